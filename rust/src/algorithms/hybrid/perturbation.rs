//! Perturbations beyond the paper's two.

use crate::problem::Problem;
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

/// How many facilities to move: at least three, and between two shares of `size`.
pub fn strength(size: usize, (least, most): (f64, f64), rng: &mut Rng) -> usize {
    let least = 3.max((least * size as f64) as usize);
    least + rng.below(((most * size as f64) as usize).saturating_sub(least) + 2)
}
