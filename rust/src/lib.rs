//! Local search for the multi-objective quadratic assignment problem.

pub mod error;
pub mod matrix;
pub mod rng;
