//! Facilities that have one place, and the permutations of the others.

use super::{Names, holders};
use crate::error::{Error, Result};

#[derive(Clone, Debug)]
pub(crate) struct Pins {
    /// For each facility, dummies included.
    homes: Vec<Option<u16>>,
    /// The facilities that are not pinned, ascending, and so the dummies last.
    free: Vec<usize>,
    /// How many of those are real.
    free_facilities: usize,
    /// The locations that are left for them, ascending.
    vacant: Vec<u16>,
    /// The position of each location in `vacant`.
    ranks: Vec<u16>,
}

impl Pins {
    /// From pairs of a facility and its location.
    pub(super) fn new(
        pins: &[(usize, usize)],
        facilities: usize,
        locations: usize,
        names: &Names,
    ) -> Result<Self> {
        let (mut homes, mut holders) = (vec![None; locations], vec![None; locations]);
        for &(facility, location) in pins {
            let refuse = |message| Err(Error::Invalid(message));
            if facility >= facilities || location >= locations {
                return refuse(format!(
                    "facility {facility} is pinned to location {location}, \
                     but there are {facilities} facilities and {locations} locations"
                ));
            }
            let home = homes[facility].replace(location as u16).map(usize::from);
            if let Some(other) = home.filter(|&other| other != location) {
                let (who, places) = (names.facilities(&[facility]), [other, location]);
                return refuse(format!("{who} is pinned to {}", names.locations(&places)));
            }
            if let Some(other) = holders[location]
                .replace(facility)
                .filter(|&f| f != facility)
            {
                return refuse(format!(
                    "no assignment is feasible: {} are both pinned to {}",
                    names.facilities(&[other, facility]),
                    names.locations(&[location])
                ));
            }
        }
        let mut free: Vec<_> = (0..locations).filter(|&i| homes[i].is_none()).collect();
        let vacant = (0..locations as u16).filter(|&l| holders[usize::from(l)].is_none());
        let mut vacant: Vec<_> = vacant.collect();
        // The last facility has no choice either.
        if free.len() == 1 && free[0] < facilities {
            homes[free.remove(0)] = vacant.pop();
        }
        let mut ranks = vec![0; locations];
        for (rank, &location) in vacant.iter().enumerate() {
            ranks[usize::from(location)] = rank as u16;
        }
        Ok(Self {
            free_facilities: free.partition_point(|&i| i < facilities),
            homes,
            free,
            vacant,
            ranks,
        })
    }

    #[inline]
    pub fn home(&self, facility: usize) -> Option<usize> {
        self.homes[facility].map(usize::from)
    }

    /// Whether any facility is pinned.
    #[inline]
    pub fn any(&self) -> bool {
        self.free.len() < self.homes.len()
    }

    /// How many real facilities are not pinned.
    pub fn free_facilities(&self) -> usize {
        self.free_facilities
    }

    /// Exchanges each pinned facility with the one in its place.
    pub fn enforce(&self, permutation: &mut [u16]) {
        let mut holders = holders(permutation);
        for facility in 0..permutation.len() {
            if let Some(home) = self.home(facility) {
                let from = usize::from(permutation[facility]);
                permutation.swap(facility, holders[home]);
                holders.swap(from, home);
            }
        }
    }

    /// A feasible permutation as one of a smaller problem, without the pinned and their locations.
    pub fn reduced(&self, permutation: &[u16]) -> Vec<u16> {
        let rank = |&facility: &usize| self.ranks[usize::from(permutation[facility])];
        self.free.iter().map(rank).collect()
    }

    /// Applies `change` to the reduced form of a feasible permutation.
    pub fn change_free(&self, permutation: &mut [u16], change: impl FnOnce(&mut [u16])) {
        let mut reduced = self.reduced(permutation);
        change(&mut reduced);
        for (&facility, rank) in self.free.iter().zip(reduced) {
            permutation[facility] = self.vacant[usize::from(rank)];
        }
    }
}
