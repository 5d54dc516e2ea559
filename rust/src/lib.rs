//! Local search for the multi-objective quadratic assignment problem.
//!
//! Each layer uses only those below it, which `testing::layers_look_downwards` checks.
//!
//! | Layer | Job |
//! | --- | --- |
//! | `python` | The extension module, which only converts. |
//! | [`algorithms`] | The paper's ten, tabu search, annealing, `Hybrid` and exhaustive search; `solve` runs one. |
//! | [`run`] | A run's budget and trace, its workers, and the migration of members between them. |
//! | [`neighbourhood`] | What a local search needs of a problem, and the QAP behind that trait. |
//! | [`delta`] | The dense table of deltas and its vector kernel; the only `unsafe`. |
//! | [`weights`], [`restart`] | The paper's operators on weights and on solutions. |
//! | [`problem`] | The matrices, their checks and exact evaluation. |
//! | [`archive`] | Sets of non-dominated solutions. |
//! | [`error`], [`matrix`], [`rng`] | What all of them share. |

pub mod algorithms;
pub mod archive;
pub mod delta;
pub mod error;
pub mod matrix;
pub mod neighbourhood;
pub mod problem;
#[cfg(feature = "python")]
mod python;
pub mod restart;
pub mod rng;
pub mod run;
#[cfg(test)]
mod testing;
pub mod weights;
