//! Which facility may go where.

use super::Names;
use super::bits::Bits;
use super::matching::{Matching, Shortage, holders, usable};
use crate::error::{Error, Result};
use crate::matrix::Matrix;
use crate::rng::Rng;

/// A restriction that at least one permutation obeys. Dummies may go anywhere.
#[derive(Clone, Debug)]
pub struct Mask {
    allowed: Matrix<bool>,
    facilities: usize,
    /// For each facility, the locations that it has in some feasible permutation.
    choices: Vec<Bits>,
    counts: Vec<usize>,
    witness: Vec<u16>,
}

impl Mask {
    /// `None` when nothing is forbidden.
    pub(super) fn new(
        allowed: Matrix<bool>,
        facilities: usize,
        locations: usize,
        names: &Names,
    ) -> Result<Option<Self>> {
        if allowed.size() != locations {
            return Err(Error::invalid(format!(
                "allowed has size {}, but there are {locations} locations",
                allowed.size()
            )));
        }
        let allowed = Matrix::from_fn(locations, |i, l| i >= facilities || allowed[(i, l)]);
        if !allowed.values().contains(&false) {
            return Ok(None);
        }
        let rows: Vec<_> = (0..locations)
            .map(|facility| Bits::from_fn(locations, |location| allowed[(facility, location)]))
            .collect();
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
            allowed,
            facilities,
            choices,
            counts,
            witness,
        }))
    }

    #[inline]
    pub fn allows(&self, facility: usize, location: usize) -> bool {
        self.allowed[(facility, location)]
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
