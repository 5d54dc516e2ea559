//! Path-guided mutation: part of a shortest way from one parent to another (Drugan and
//! Thierens 2010, "Path-guided mutation for stochastic Pareto local search algorithms", PPSN XI).

use super::mutation::mutate;
use crate::problem::{Mask, holders};
use crate::rng::Rng;

/// The least number of exchanges that turn `a` into `b`: n less the number of cycles.
pub fn distance(a: &[u16], b: &[u16]) -> usize {
    let holders = holders(a);
    let mut seen = vec![false; a.len()];
    let mut cycles = 0;
    for mut facility in 0..a.len() {
        cycles += usize::from(!seen[facility]);
        while !std::mem::replace(&mut seen[facility], true) {
            facility = holders[usize::from(b[facility])];
        }
    }
    a.len() - cycles
}

/// Makes `q − 1` exchanges, each of which puts a random differing facility where `other` has it.
/// Parents closer than `q + 2` get a mutation instead.
///
/// Under a mask, which both parents must obey, a facility that is displaced to a forbidden
/// location is the next to be put right, so there may be more exchanges.
/// No step or distance is spent on which dummy, from `facilities` on, is where.
pub fn path_guided(
    permutation: &mut [u16],
    other: &[u16],
    facilities: usize,
    q: usize,
    mask: Option<&Mask>,
    rng: &mut Rng,
) {
    let goal = with_nearest_dummies(other, permutation, facilities);
    if distance(permutation, &goal) < q.saturating_add(2) {
        return mutate(permutation, facilities, q, mask, rng);
    }
    let mut holders = holders(permutation);
    let mut candidates: Vec<_> = (0..goal.len()).collect();
    let mut exchanges = 0;
    while exchanges + 1 < q {
        let mut facility = candidates.swap_remove(rng.below(candidates.len()));
        while permutation[facility] != goal[facility] {
            let (from, to) = (
                usize::from(permutation[facility]),
                usize::from(goal[facility]),
            );
            let displaced = holders[to];
            permutation.swap(facility, displaced);
            holders.swap(from, to);
            exchanges += 1;
            if mask.is_some_and(|mask| !mask.allows(displaced, from)) {
                facility = displaced;
            }
        }
    }
    // A tight mask can force the whole way, and the other parent has been searched already.
    if *permutation == *goal {
        mutate(permutation, facilities, q, mask, rng);
    }
}

/// `goal`, with its dummies relabelled to lie the fewest exchanges from `start`.
fn with_nearest_dummies(goal: &[u16], start: &[u16], facilities: usize) -> Vec<u16> {
    let arriving = holders(goal);
    let mut nearest = goal.to_vec();
    for dummy in facilities..goal.len() {
        // Follow the facilities that move up behind this dummy, to the location they leave empty.
        let mut location = start[dummy];
        while arriving[usize::from(location)] < facilities {
            location = start[arriving[usize::from(location)]];
        }
        nearest[dummy] = location;
    }
    nearest
}
