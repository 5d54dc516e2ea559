//! Local search for the multi-objective quadratic assignment problem.

pub mod archive;
pub mod error;
pub mod matrix;
pub mod neighbourhood;
pub mod problem;
#[cfg(feature = "python")]
mod python;
pub mod restart;
pub mod rng;
pub mod search;
#[cfg(test)]
mod testing;
pub mod weights;
