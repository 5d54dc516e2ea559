//! Where the next local search starts. Every restart obeys the mask.

mod mutation;
mod path;
#[cfg(test)]
mod tests;

pub use mutation::{mutate, mutate_in};
pub use path::{distance, path_guided, path_guided_in};

use crate::archive::Archive;
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::rng::Rng;

/// A uniform permutation; under a mask, a randomised perfect matching.
pub fn random(problem: &Problem, rng: &mut Rng) -> Vec<u16> {
    if let Some(mask) = problem.mask() {
        return mask.random(rng);
    }
    let mut permutation: Vec<_> = (0..problem.locations() as u16).collect();
    rng.shuffle(&mut permutation);
    permutation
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
    /// Stochastic restarts with the paper's parameters.
    pub const STOCHASTIC: Self = Self::Stochastic {
        random_restarts: 10,
        path_guided: 0.5,
        q_min: 3,
        q_max: None,
    };

    pub fn validate(&self) -> Result<()> {
        let &Self::Stochastic {
            path_guided,
            q_min,
            q_max,
            ..
        } = self
        else {
            return Ok(());
        };
        Err(Error::Invalid(if !(0.0..=1.0).contains(&path_guided) {
            format!("path_guided must be a probability from 0 to 1, not {path_guided}")
        } else if q_min < 2 {
            format!("q_min must be at least 2, not {q_min}")
        } else if let Some(q_max) = q_max.filter(|&q_max| q_max < q_min) {
            format!("q_max must be at least q_min ({q_min}), not {q_max}")
        } else {
            return Ok(());
        }))
    }

    /// The start of the next local search, after `restarts_done` of them.
    pub fn next(
        &self,
        problem: &Problem,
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
            return random(problem, rng);
        };
        if restarts_done < random_restarts || archive.is_empty() {
            return random(problem, rng);
        }
        let size = problem.locations();
        let least = q_min.min(size);
        let greatest = q_max.unwrap_or(size / 3).clamp(least, size);
        let q = least + rng.below(greatest - least + 1);

        let member = |index| archive.permutation(archive.member(index));
        let first = rng.below(archive.len());
        let mut start = member(first).to_vec();
        if rng.unit() < path_guided && archive.len() > 1 {
            let second = (first + 1 + rng.below(archive.len() - 1)) % archive.len();
            path_guided_in(problem, &mut start, member(second), q, rng);
        } else {
            mutate_in(problem, &mut start, q, rng);
        }
        start
    }
}
