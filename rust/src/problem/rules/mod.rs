//! Rules that tie facilities together: the area of a shared room, and bounds on distances.
//!
//! The problem's locations are then places, of which a room has one for each facility that it holds.

mod backtracking;

use std::ops::Range;

pub use backtracking::{Backtracking, Verdict};

use super::Problem;
use crate::error::{Error, Result};
use crate::matrix::Matrix;

/// An area that no set of facilities exceeds.
const NO_LIMIT: i64 = 1 << 62;

/// Bounds on the distance between two facilities, which hold in both directions.
#[derive(Clone, Debug)]
pub struct Separation {
    pub ends: [usize; 2],
    pub least: f64,
    pub most: f64,
}

#[derive(Clone, Debug)]
pub struct Rules {
    /// The room of each place, ascending.
    rooms: Vec<u16>,
    /// The first place of each room, and then the number of places.
    starts: Vec<usize>,
    /// The area that each facility needs; 0 for the dummies.
    needs: Vec<i64>,
    areas: Vec<i64>,
    separations: Vec<Separation>,
    /// For each facility or dummy, its separations and their other ends.
    ties: Vec<Vec<(usize, usize)>>,
    /// Between rooms.
    lengths: Matrix<f64>,
}

impl Rules {
    #[inline]
    pub fn room(&self, place: u16) -> usize {
        self.rooms[usize::from(place)].into()
    }

    pub fn room_count(&self) -> usize {
        self.areas.len()
    }

    pub fn places(&self, room: usize) -> Range<usize> {
        self.starts[room]..self.starts[room + 1]
    }

    #[inline]
    pub fn need(&self, facility: usize) -> i64 {
        self.needs[facility]
    }

    pub fn separations(&self) -> &[Separation] {
        &self.separations
    }

    /// Each separation of a facility, with its other end.
    #[inline]
    pub fn ties(&self, facility: usize) -> &[(usize, usize)] {
        &self.ties[facility]
    }

    pub fn lengths(&self) -> &Matrix<f64> {
        &self.lengths
    }

    /// By how much `load` exceeds a room's area; not positive if it fits.
    #[inline]
    pub fn overflow(&self, room: usize, load: i64) -> i64 {
        load - self.areas[room]
    }

    /// By how much two rooms miss a separation's bounds; not positive if they meet them.
    #[inline]
    pub fn gap(&self, separation: usize, a: usize, b: usize) -> f64 {
        let Separation { least, most, .. } = self.separations[separation];
        let (there, back) = (self.lengths.get(a, b), self.lengths.get(b, a));
        (least - there.min(back)).max(there.max(back) - most)
    }

    /// Whether some permutations that obey the mask break these rules.
    pub fn restrict(&self) -> bool {
        !self.separations.is_empty() || self.areas.iter().any(|&area| area < NO_LIMIT)
    }
}

impl Problem {
    /// This problem with its locations as places in `rooms`. `needs` may be empty.
    pub fn with_rules(
        &self,
        rooms: Vec<u16>,
        mut needs: Vec<i64>,
        areas: Vec<i64>,
        separations: Vec<Separation>,
        lengths: Matrix<f64>,
    ) -> Result<Self> {
        self.require_dense("a problem with rules")?;
        let mut listed = rooms.clone();
        listed.dedup();
        let is_pair = |&Separation { ends: [a, b], .. }: &_| a != b && a.max(b) < self.facilities;
        let is_valid = rooms.len() == self.locations
            && listed.into_iter().map(usize::from).eq(0..areas.len())
            && lengths.size() == areas.len()
            && [0, self.facilities].contains(&needs.len())
            && needs.iter().all(|need| (0..1 << 48).contains(need))
            && areas.iter().all(|&area| area >= 0)
            && separations.iter().all(is_pair);
        if !is_valid {
            return Err(Error::invalid("the rules do not match the problem"));
        }
        needs.resize(self.locations, 0);
        let mut ties = vec![Vec::new(); self.locations];
        for (index, &Separation { ends: [a, b], .. }) in separations.iter().enumerate() {
            ties[a].push((index, b));
            ties[b].push((index, a));
        }
        let start = |room| rooms.partition_point(|&other| usize::from(other) < room);
        let rules = Rules {
            starts: (0..=areas.len()).map(start).collect(),
            rooms,
            needs,
            areas,
            separations,
            ties,
            lengths,
        };
        Ok(Self {
            rules: Some(rules),
            ..self.clone()
        })
    }

    pub fn rules(&self) -> Option<&Rules> {
        self.rules.as_ref()
    }

    /// Whether the places of the facilities obey the mask and the rules.
    pub fn admits(&self, placed: &[u16]) -> bool {
        let placed = &placed[..self.facilities];
        let is_allowed = |(facility, &place): (_, &u16)| self.allows(facility, place.into());
        if !placed.iter().enumerate().all(is_allowed) {
            return false;
        }
        self.rules().is_none_or(|rules| {
            let rooms: Vec<_> = placed.iter().map(|&place| rules.room(place)).collect();
            let mut loads = vec![0; rules.room_count()];
            for (facility, &room) in rooms.iter().enumerate() {
                loads[room] += rules.need(facility);
            }
            let is_met = |(index, &Separation { ends: [a, b], .. }): (_, &_)| {
                rules.gap(index, rooms[a], rooms[b]) <= 0.0
            };
            (0..loads.len()).all(|room| rules.overflow(room, loads[room]) <= 0)
                && rules.separations.iter().enumerate().all(is_met)
        })
    }
}
