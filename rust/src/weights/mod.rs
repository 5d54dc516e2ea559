//! Scalarizations, and the strategies that choose their weights.

mod dichotomic;
mod genetic;
mod operators;
mod pursuit;
mod quality;
mod scalarize;
mod simplex;
#[cfg(test)]
mod tests;
mod uniform;

pub use dichotomic::Dichotomic;
pub use genetic::{Genetic, GeneticParameters};
pub use operators::{mutate, rotate, translate};
pub use pursuit::{Pursuit, PursuitParameters};
pub(crate) use quality::roulette;
pub use scalarize::{Scalarization, Scalarizer};
pub use simplex::{lattice, normalized};
pub use uniform::Uniform;

use crate::archive::Archive;
use crate::error::{Error, Result};
use crate::rng::Rng;

/// Chooses the weights of each scalarized local search.
pub trait Strategy: Send + Sync {
    /// The weights of the next local search, given the run's archive.
    fn ask(&mut self, archive: &Archive, rng: &mut Rng) -> Result<Vec<f64>>;

    /// Whether that search found a solution that dominates a member of the archive.
    fn tell(&mut self, _improved: bool, _: &mut Rng) -> Result<()> {
        Ok(())
    }

    /// The paper's P, where the strategy has it.
    fn probabilities(&self) -> &[f64] {
        &[]
    }

    /// The paper's Q, where the strategy has it.
    fn qualities(&self) -> Vec<f64> {
        Vec::new()
    }

    /// The weight vectors that it breeds, if it does.
    fn population(&self) -> &[Vec<f64>] {
        &[]
    }
}

/// Fixed weights, for one local search on its own.
impl Strategy for Vec<f64> {
    fn ask(&mut self, _: &Archive, _: &mut Rng) -> Result<Vec<f64>> {
        Ok(self.clone())
    }
}

fn tell_without_ask() -> Error {
    Error::invalid("tell must follow ask: there are no weights to report on")
}
