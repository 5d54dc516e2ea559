//! Where the next local search starts: the restarting strategies of the paper's Section II.

mod mutation;
mod path;
#[cfg(test)]
mod tests;

pub use mutation::mutate;
pub use path::{distance, path_guided};

use crate::archive::Archive;
use crate::problem::Problem;
use crate::rng::Rng;

/// The solutions of a problem, as far as a restart needs them. All that it makes are feasible.
pub trait Space {
    /// The numbers in one solution.
    fn length(&self) -> usize;
    fn random(&self, rng: &mut Rng) -> Vec<u16>;
    /// Changes about `q` positions.
    fn mutate(&self, solution: &mut [u16], q: usize, rng: &mut Rng);
    /// Makes about `q − 1` moves towards `other`.
    fn path_guided(&self, solution: &mut [u16], other: &[u16], q: usize, rng: &mut Rng);
}

impl Space for Problem {
    fn length(&self) -> usize {
        self.locations()
    }

    /// A uniform permutation; under a mask, a randomised perfect matching.
    fn random(&self, rng: &mut Rng) -> Vec<u16> {
        if let Some(mask) = self.mask() {
            return mask.random(rng);
        }
        let mut permutation: Vec<_> = (0..self.locations() as u16).collect();
        match self.bare_pins() {
            None => rng.shuffle(&mut permutation),
            Some(pins) => {
                pins.enforce(&mut permutation);
                pins.change_free(&mut permutation, |free| rng.shuffle(free));
            }
        }
        permutation
    }

    fn mutate(&self, solution: &mut [u16], q: usize, rng: &mut Rng) {
        let Some(pins) = self.bare_pins() else {
            return mutate(solution, self.facilities(), q, self.mask(), rng);
        };
        pins.change_free(solution, |free| {
            mutate(free, pins.free_facilities(), q, None, rng)
        });
    }

    fn path_guided(&self, solution: &mut [u16], other: &[u16], q: usize, rng: &mut Rng) {
        let Some(pins) = self.bare_pins() else {
            return path_guided(solution, other, self.facilities(), q, self.mask(), rng);
        };
        pins.change_free(solution, |free| {
            path_guided(
                free,
                &pins.reduced(other),
                pins.free_facilities(),
                q,
                None,
                rng,
            );
        });
    }
}

#[derive(Clone, Debug)]
pub enum Policy {
    /// The paper's multi-restart algorithms.
    Random,
    /// The paper's stochastic algorithms, which perturb members of the archive.
    Stochastic {
        /// How many local searches start at random before the first perturbation.
        random_restarts: u64,
        /// The probability of path-guided mutation; otherwise mutation.
        path_guided: f64,
        /// The least strength `q`.
        q_min: usize,
        /// The greatest strength; `None` is `max(q_min, ⌊n/3⌋)`.
        q_max: Option<usize>,
    },
}

impl Policy {
    /// The start of the next local search, after `restarts_done` of them.
    pub fn next(
        &self,
        space: &impl Space,
        archive: &Archive,
        restarts_done: u64,
        rng: &mut Rng,
    ) -> Vec<u16> {
        let &Self::Stochastic {
            random_restarts,
            path_guided,
            q_min,
            q_max,
        } = self
        else {
            return space.random(rng);
        };
        if restarts_done < random_restarts || archive.is_empty() {
            return space.random(rng);
        }
        let size = space.length();
        let least = q_min.min(size);
        let greatest = q_max.unwrap_or(size / 3).clamp(least, size);
        let q = least + rng.below(greatest - least + 1);

        let member = |index| archive.permutation(archive.member(index));
        let first = rng.below(archive.len());
        let mut start = member(first).to_vec();
        if rng.unit() < path_guided && archive.len() > 1 {
            let second = (first + 1 + rng.below(archive.len() - 1)) % archive.len();
            space.path_guided(&mut start, member(second), q, rng);
        } else {
            space.mutate(&mut start, q, rng);
        }
        start
    }
}
