//! Which facility may go where.

use super::bits::Bits;
use super::matching::{Matching, Shortage, holders, usable};
use super::{MAX_DENSE_LOCATIONS, Names, Restrictions, require_dense};
use crate::error::{Error, Result};
use crate::rng::Rng;

/// A restriction that at least one permutation obeys. Dummies may go anywhere.
#[derive(Clone, Debug)]
pub struct Mask {
    /// As given, for each facility.
    allowed: Vec<Bits>,
    facilities: usize,
    /// For each facility, the locations that it has in some feasible permutation.
    choices: Vec<Bits>,
    counts: Vec<usize>,
    witness: Vec<u16>,
}

impl Mask {
    /// `None` when nothing is forbidden, or only by the pins of a problem too large for a mask.
    pub(super) fn new(
        Restrictions { allowed, pins }: &Restrictions,
        facilities: usize,
        locations: usize,
        names: &Names,
    ) -> Result<Option<Self>> {
        let mut rows: Vec<_> = match allowed {
            None if pins.is_empty() || locations > MAX_DENSE_LOCATIONS => return Ok(None),
            None => Vec::new(),
            Some(allowed) => {
                require_dense(locations, "a mask of allowed placements")?;
                if allowed.len() != facilities * locations {
                    return Err(Error::invalid(format!(
                        "allowed must have shape ({facilities}, {locations})"
                    )));
                }
                let bits = |row: &[bool]| Bits::from_fn(locations, |location| row[location]);
                allowed.chunks_exact(locations).map(bits).collect()
            }
        };
        rows.resize(locations, Bits::full(locations));
        for &(facility, home) in pins {
            if !rows[facility].contains(home) {
                return Err(Error::invalid(format!(
                    "{} is pinned to {}, where it is not allowed",
                    names.facilities(&[facility]),
                    names.locations(&[home])
                )));
            }
            rows[facility] = Bits::from_fn(locations, |location| location == home);
        }
        if rows.iter().all(|row| row.count() == locations) {
            return Ok(None);
        }
        // The most restricted go first: that saves augmenting, and makes a refusal name few.
        let mut order: Vec<_> = (0..locations).collect();
        order.sort_by_cached_key(|&facility| rows[facility].count());
        let (mut matching, mut rng) = (Matching::new(&rows), Rng::new(0));
        for facility in order {
            matching
                .add(facility, &mut rng)
                .map_err(|shortage| refusal(&shortage, names))?;
        }
        let witness = matching.permutation();
        let choices = usable(&rows, &witness);
        let counts = choices.iter().map(Bits::count).collect();
        Ok(Some(Self {
            allowed: rows,
            facilities,
            choices,
            counts,
            witness,
        }))
    }

    #[inline]
    pub fn allows(&self, facility: usize, location: usize) -> bool {
        self.allowed[facility].contains(location)
    }

    /// Whether a permutation, or the first facilities of one, obeys the mask.
    pub fn admits(&self, permutation: &[u16]) -> bool {
        let mut placements = permutation.iter().enumerate();
        placements.all(|(facility, &location)| self.allows(facility, location.into()))
    }

    /// The locations that the facility has in some feasible permutation, ascending.
    pub fn choices(&self, facility: usize) -> impl Iterator<Item = usize> {
        self.choices[facility].iter()
    }

    pub fn choice_count(&self, facility: usize) -> usize {
        self.counts[facility]
    }

    /// One feasible permutation.
    pub fn witness(&self) -> &[u16] {
        &self.witness
    }

    /// A randomised perfect matching. Any feasible permutation can come out, not equally often.
    pub fn random(&self, rng: &mut Rng) -> Vec<u16> {
        let mut matching = Matching::new(&self.choices);
        let mut order: Vec<_> = (0..self.choices.len()).collect();
        rng.shuffle(&mut order[..self.facilities]);
        order[..self.facilities].sort_by_key(|&facility| self.counts[facility]);
        for facility in order {
            matching
                .add(facility, rng)
                .expect("a mask has a perfect matching");
        }
        matching.permutation()
    }

    /// Keeps the placements that can stay, and fits the others in along shortest augmenting paths.
    pub(super) fn repair(&self, permutation: &mut [u16], rng: &mut Rng) {
        if self.admits(permutation) {
            return;
        }
        let mut matching = Matching::new(&self.choices);
        // Dummies come last, so that no facility moves to make room for one.
        for group in [0..self.facilities, self.facilities..permutation.len()] {
            let mut misplaced: Vec<_> = group
                .filter(|&facility| !matching.try_place(facility, permutation[facility].into()))
                .collect();
            rng.shuffle(&mut misplaced);
            for facility in misplaced {
                matching
                    .add(facility, rng)
                    .expect("a mask has a perfect matching");
            }
        }
        permutation.copy_from_slice(&matching.permutation());
    }

    /// Disjoint cycles of facilities, about `wanted` in all, in which each may take the next one's
    /// location. Each starts with a real facility. There is one unless nothing can move.
    pub fn cycles(&self, permutation: &[u16], wanted: usize, rng: &mut Rng) -> Vec<Vec<usize>> {
        const FAILURES: usize = 4;
        let holders = holders(permutation);
        let mut starts: Vec<_> = (0..self.facilities)
            .filter(|&i| self.counts[i] > 1)
            .collect();
        let mut untouched = Bits::full(permutation.len());
        let (mut cycles, mut moved, mut failures) = (Vec::new(), 0, 0);
        while moved + 2 <= wanted && failures < FAILURES && !starts.is_empty() {
            let home = usize::from(permutation[starts.swap_remove(rng.below(starts.len()))]);
            if !untouched.contains(home) {
                continue;
            }
            let Some(cycle) = self.cycle(&holders, home, wanted - moved, untouched.clone(), rng)
            else {
                failures += 1;
                continue;
            };
            cycle
                .iter()
                .for_each(|&location| untouched.remove(location));
            moved += cycle.len();
            cycles.push(
                cycle
                    .into_iter()
                    .map(|location| holders[location])
                    .collect(),
            );
        }
        cycles
    }

    /// Walks at random over `wanted` open locations, then takes the shortest way home, backing up
    /// until there is one. A location that led nowhere stays closed, so this is one search in all.
    fn cycle(
        &self,
        holders: &[usize],
        home: usize,
        wanted: usize,
        mut open: Bits,
        rng: &mut Rng,
    ) -> Option<Vec<usize>> {
        let moves = |location: usize| &self.choices[holders[location]];
        let (mut path, mut step) = (Vec::new(), Some(home));
        while let Some(location) = step.filter(|_| path.len() < wanted) {
            open.remove(location);
            path.push(location);
            step = moves(location).pick_common(&open, rng);
        }
        while let Some(end) = path.pop() {
            let mut queue = vec![(end, 0)];
            let mut next = 0;
            while let Some(&(location, _)) = queue.get(next) {
                if location != home && moves(location).contains(home) {
                    let back =
                        std::iter::successors(Some(next), |&at| (at > 0).then(|| queue[at].1));
                    let way: Vec<_> = back.map(|at| queue[at].0).collect();
                    path.extend(way.into_iter().rev());
                    return Some(path);
                }
                let first = queue.len();
                queue.extend(moves(location).common(&open).map(|reached| (reached, next)));
                queue[first..]
                    .iter()
                    .for_each(|&(reached, _)| open.remove(reached));
                rng.shuffle(&mut queue[first..]);
                next += 1;
            }
        }
        None
    }
}

fn refusal(shortage: &Shortage, names: &Names) -> Error {
    let facilities = names.facilities(&shortage.facilities);
    Error::Invalid(match shortage.locations.len() {
        0 => format!("no assignment is feasible: {facilities} has no allowed location"),
        count => format!(
            "no assignment is feasible: {facilities} compete for too few locations \
             ({} for {count}); they are allowed only at {}",
            count + 1,
            names.locations(&shortage.locations)
        ),
    })
}
