//! The small steps that prepare the vectors of a pass.

use super::lanes::{BLOCK, Cell, Lanes};
use crate::problem::MAX_DENSE_LOCATIONS;

/// Hands out consecutive pieces of the scratch space.
#[inline(always)]
pub fn carve<'a, C>(scratch: &mut &'a mut [C], length: usize) -> &'a mut [C] {
    scratch
        .split_off_mut(..length)
        .expect("scratch space is sized for every step")
}

/// Sets `out[x]` to the entry of a padded vector over locations at the location of `x`.
#[inline(always)]
pub fn gather<L: Lanes>(
    lanes: L,
    by_location: &mut [L::Cell; MAX_DENSE_LOCATIONS],
    blocks: impl Iterator<Item = L::Vector>,
    permutation: &[u16],
    out: &mut [L::Cell],
) {
    let padding = out.len() - permutation.len();
    for (slots, block) in by_location
        .as_chunks_mut::<BLOCK>()
        .0
        .iter_mut()
        .zip(blocks)
    {
        lanes.store(slots, block);
    }
    out[..BLOCK].fill(L::Cell::default());
    for (cell, &location) in out[padding..].iter_mut().zip(permutation) {
        // The remainder changes nothing but spares a bounds check.
        *cell = by_location[(location as usize + padding) % MAX_DENSE_LOCATIONS];
    }
}

/// Lays a vector over facilities out like the columns of a flow's strips.
#[inline(always)]
pub fn pack<C: Cell, const HALF: bool>(entries: &[C], packed: &mut [C]) {
    if !HALF {
        return packed.copy_from_slice(&entries[..packed.len()]);
    }
    let (pairs, odd) = entries.as_chunks::<2>();
    packed
        .iter_mut()
        .zip(pairs)
        .for_each(|(cell, pair)| *cell = C::pack(pair[0], pair[1]));
    if let (Some(cell), Some(&last)) = (packed.get_mut(pairs.len()), odd.first()) {
        *cell = C::pack(last, C::default());
    }
}
