//! A memetic algorithm (Merz and Freisleben 2000): a population of local optima that recombine. It
//! suits instances with structure, where good assignments share their parts.

use super::perturbation;
use super::single::{Elite, Improver, Length};
use crate::neighbourhood::surrogate::has_matrices_reversed;
use crate::restart::{self, Space};
use crate::run::Worker;

const FIRST_CAPACITY: usize = 10;
const LARGEST_CAPACITY: usize = 300;
/// A population has settled when this many children for each member fail to join in a row.
const PATIENCE: usize = 3;
/// Two assignments resemble each other if less than this share of the facilities differ.
const RESEMBLANCE: f64 = 0.3;

pub struct Population {
    members: Vec<Elite>,
    capacity: usize,
    /// Children since the last one that joined.
    barren: usize,
    reversed: bool,
}

impl Population {
    /// Begins with the run's best start, if it has one.
    pub fn new(worker: &Worker) -> Self {
        Self {
            members: Elite::best_of(worker).into_iter().collect(),
            capacity: FIRST_CAPACITY,
            barren: 0,
            reversed: has_matrices_reversed(worker.problem),
        }
    }

    /// Makes one child, and returns its cost.
    pub fn breed(&mut self, worker: &mut Worker, improver: &mut Improver) -> i64 {
        let size = worker.problem.locations();
        let start = match self.members.len() < self.capacity {
            true => worker.problem.random(&mut worker.rng),
            false => self.recombine(worker),
        };

        let child = improver.improve(worker, &start, (0.2, 1.0), Length::Idle(5 + size / 15));
        let cost = child.cost;
        worker.budget.spend(self.members.len() * size);
        self.barren = if self.admit(child, improver.active) {
            0
        } else {
            self.barren + 1
        };
        if self.barren > PATIENCE * self.capacity {
            // A larger population settles later, and deeper.
            self.members.clear();
            self.capacity = (self.capacity * 3 / 2)
                .max(size * 2 / 3)
                .min(LARGEST_CAPACITY);
            self.barren = 0;
        }
        cost
    }

    /// One half of a member and the other half of another or, where that is much like either, an
    /// assignment two fifths of the way between them.
    fn recombine(&self, worker: &mut Worker) -> Vec<u16> {
        let Worker { problem, rng, .. } = worker;
        let count = self.members.len();
        let first = rng.below(count);
        let other = &self.members[(first + 1 + rng.below(count - 1)) % count].permutation;
        let parent = &self.members[first].permutation;
        let mut child = parent.clone();
        perturbation::graft_region(problem, &mut child, other, self.reversed, rng);
        if restart::distance(&child, parent).min(restart::distance(&child, other))
            > child.len() / 10
        {
            return child;
        }
        let least = (child.len() / 5).max(3);
        let strength = (restart::distance(&child, other) * 2 / 5).max(least);
        problem.path_guided(&mut child, other, strength, rng);
        child
    }

    /// A child competes with a member that it resembles, or else with the worst.
    fn admit(&mut self, child: Elite, active: usize) -> bool {
        if self.members.len() < self.capacity {
            self.members.push(child);
            return true;
        }
        let differing = |member: &Elite| {
            let pairs = member.permutation[..active].iter().zip(&child.permutation);
            pairs.filter(|(a, b)| a != b).count()
        };
        if self.members.iter().any(|member| member.cost == child.cost) {
            return false;
        }
        let radius = (RESEMBLANCE * active as f64) as usize;
        let rank = |member: &&mut Elite| (radius.saturating_sub(differing(member)), member.cost);
        match self.members.iter_mut().max_by_key(rank) {
            Some(rival) if child.cost < rival.cost => {
                *rival = child;
                true
            }
            _ => false,
        }
    }
}
