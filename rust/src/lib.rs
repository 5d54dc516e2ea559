//! Local search for the multi-objective quadratic assignment problem.

pub mod archive;
pub mod error;
pub mod matrix;
pub mod rng;
