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
pub use operators::{VARIANCE, mutate, rotate, rotate_unrepaired, translate};
pub use pursuit::{Pursuit, PursuitParameters};
pub use scalarize::{Scalarization, Scalarizer};
pub use simplex::{lattice, lattice_of, normalized};
pub use uniform::Uniform;

use crate::archive::Archive;
use crate::error::{Error, Result};
use crate::rng::Rng;

/// Chooses the weights of each scalarized local search.
pub trait Strategy: Send {
    /// The weights of the next local search, given the run's archive.
    fn ask(&mut self, archive: &Archive, rng: &mut Rng) -> Result<Vec<f64>>;

    /// Whether that search found a solution that dominates a member of the archive.
    fn tell(&mut self, improved: bool, rng: &mut Rng) -> Result<()>;
}

fn check_fraction(name: &str, value: f64) -> Result<()> {
    if (0.0..=1.0).contains(&value) {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "{name} must lie between 0 and 1, not {value}"
    )))
}

fn tell_without_ask() -> Error {
    Error::invalid("tell must follow ask: there are no weights to report on")
}
