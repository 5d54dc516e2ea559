//! Mutation: `q` facilities move round one cycle.

use crate::problem::Mask;
use crate::rng::Rng;

/// Changes exactly `min(q, n)` positions, or none if that is below 2. Under a mask, which the
/// permutation must obey, it follows feasible cycles of about `q` facilities.
/// Dummies, from `facilities` on, never move alone.
pub fn mutate(
    permutation: &mut [u16],
    facilities: usize,
    q: usize,
    mask: Option<&Mask>,
    rng: &mut Rng,
) {
    let size = permutation.len();
    let q = q.min(size);
    if q < 2 || facilities == 0 {
        return;
    }
    if let Some(mask) = mask {
        for cycle in mask.cycles(permutation, q, rng) {
            turn(permutation, &cycle);
        }
        return;
    }
    let mut cycle: Vec<_> = (0..size).collect();
    cycle.swap(0, rng.below(facilities));
    for index in 1..q {
        cycle.swap(index, index + rng.below(size - index));
    }
    turn(permutation, &cycle[..q]);
}

/// Each facility takes the location of the next, and the last that of the first.
fn turn(permutation: &mut [u16], cycle: &[usize]) {
    for pair in cycle.windows(2) {
        permutation.swap(pair[0], pair[1]);
    }
}
