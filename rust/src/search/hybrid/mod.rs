//! The default algorithm. docs/hybrid.md describes it.

mod fringe;
mod front;
mod kick;
mod ledger;
mod memetic;
mod probe;
mod pusher;
mod single;

use super::run::Run;
use crate::neighbourhood::Landscape;

pub fn search(run: &mut Run, landscape: &Landscape) {
    match run.problem.objectives().len() {
        1 => single::search(run, landscape),
        _ => front::search(run, landscape),
    }
}
