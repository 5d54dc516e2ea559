//! Every assignment, one by one.

use crate::archive::Archive;
use crate::error::{Error, Result};
use crate::problem::Problem;

const MOST_ASSIGNMENTS: u64 = 479_001_600;

pub fn count(problem: &Problem) -> Result<u64> {
    let choices = (0..problem.facilities()).map(|placed| (problem.locations() - placed) as u64);
    let count = choices.fold(1, u64::saturating_mul);
    (count <= MOST_ASSIGNMENTS)
        .then_some(count)
        .ok_or_else(|| Error::invalid("this problem has more than 12! assignments"))
}

/// False if `progress` stopped it.
pub fn enumerate(
    problem: &Problem,
    archive: &mut Archive,
    progress: &mut dyn FnMut(u64, &Archive) -> bool,
) -> bool {
    place(problem, &mut problem.complete(&[]), 0, archive, progress)
}

fn place(
    problem: &Problem,
    permutation: &mut [u16],
    facility: usize,
    archive: &mut Archive,
    progress: &mut dyn FnMut(u64, &Archive) -> bool,
) -> bool {
    if facility == problem.facilities() {
        archive.insert(&problem.evaluate(permutation), permutation);
        return progress(1, archive);
    }
    (facility..permutation.len()).all(|other| {
        permutation.swap(facility, other);
        let allowed = problem
            .mask()
            .is_none_or(|mask| mask.allows(facility, permutation[facility].into()));
        let going = !allowed || place(problem, permutation, facility + 1, archive, progress);
        permutation.swap(facility, other);
        going
    })
}
