//! Perturbations beyond the paper's two.

use crate::problem::{Problem, holders};
use crate::rng::Rng;

/// Shuffles the occupants of the `reach` locations nearest to a random one, as far as the mask
/// allows. It rearranges one corner of a layout, and leaves the whole as it is.
pub fn shuffle_region(problem: &Problem, permutation: &mut [u16], reach: usize, rng: &mut Rng) {
    let size = permutation.len();
    let objective = &problem.objectives()[rng.below(problem.objectives().len())];
    let centre = permutation[rng.below(problem.facilities())].into();
    let mut nearest: Vec<usize> = (0..size).collect();
    nearest.sort_unstable_by_key(|&facility| {
        (
            objective
                .distance
                .between(centre, permutation[facility].into()),
            facility,
        )
    });
    for last in (1..reach.min(size)).rev() {
        let (r, s) = (nearest[last], nearest[rng.below(last + 1)]);
        let (k, l) = (permutation[r].into(), permutation[s].into());
        if problem.allows(r, l) && problem.allows(s, k) {
            permutation.swap(r, s);
        }
    }
}

/// Gives the half of the locations nearest to a random one the occupants that they have in `other`,
/// as far as the mask allows: cohesive merging (Drezner 2003). If the matrices came `reversed`, the
/// flows are what says which are near.
pub fn graft_region(
    problem: &Problem,
    permutation: &mut [u16],
    other: &[u16],
    reversed: bool,
    rng: &mut Rng,
) {
    let (size, objective, centre) = (
        permutation.len(),
        &problem.objectives()[0],
        rng.below(problem.facilities()),
    );
    let distance = |facility: usize| match reversed {
        true => objective.flow.get(centre, facility),
        false => objective
            .distance
            .between(other[centre].into(), other[facility].into()),
    };
    let mut nearest: Vec<_> = (0..size).collect();
    nearest.sort_by_cached_key(|&facility| distance(facility));
    let mut holders = holders(permutation);
    for &r in &nearest[..size / 2] {
        let (k, l) = (usize::from(permutation[r]), usize::from(other[r]));
        let s = holders[l];
        if problem.allows(s, k) {
            permutation.swap(r, s);
            holders.swap(k, l);
        }
    }
}

/// How many facilities to move: at least three, and between two shares of `size`.
pub fn strength(size: usize, (least, most): (f64, f64), rng: &mut Rng) -> usize {
    let least = 3.max((least * size as f64) as usize);
    least + rng.below(((most * size as f64) as usize).saturating_sub(least) + 2)
}
