//! The default algorithm. docs/hybrid.md describes it.

mod effort;
mod front;
mod memetic;
mod perturbation;
mod relaxed_pareto;
mod single;
mod tchebycheff;
mod weighted_sums;

use crate::neighbourhood::dense::Landscape;
use crate::run::Worker;

pub fn search(worker: &mut Worker, landscape: &Landscape) {
    match worker.problem.objectives().len() {
        1 => single::search(worker, landscape),
        _ => front::search(worker, landscape),
    }
}
