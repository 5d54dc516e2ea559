//! A flow matrix laid out for its products with vectors.

use super::aligned::Aligned;
use super::lanes::{BLOCK, Cell, Lanes};

/// Blocks of zeros are left out if that leaves at most one in so many.
const SPARSE: usize = 4;

/// Strips of 16 rows, each with a block for each column or, with half factors, two columns.
#[derive(Default)]
pub struct Strips<C> {
    blocks: Aligned<C>,
    count: usize,
    /// Blocks in each strip.
    depth: usize,
    /// The strip and the depth of each block, if those of zeros are left out.
    places: Option<Vec<(u16, u16)>>,
}

impl<C: Cell> Strips<C> {
    pub fn new(count: usize, depth: usize) -> Self {
        Self {
            blocks: Aligned::zeros(count * depth * BLOCK),
            count,
            depth,
            places: None,
        }
    }

    /// Takes each block from its strip and depth.
    #[inline(always)]
    pub fn load(&mut self, block: impl Fn(usize, usize) -> [C; BLOCK]) {
        let blocks = self.blocks.as_chunks_mut::<BLOCK>().0;
        let mut places = Vec::new();
        'sparse: for strip in 0..self.count {
            for j in 0..self.depth {
                blocks[places.len()] = block(strip, j);
                if blocks[places.len()] != [C::default(); BLOCK] {
                    places.push((strip as u16, j as u16));
                    if places.len() > blocks.len() / SPARSE {
                        break 'sparse;
                    }
                }
            }
        }
        self.places = (places.len() <= blocks.len() / SPARSE).then_some(places);
        if self.places.is_none() {
            for (strip, blocks) in blocks.chunks_exact_mut(self.depth).enumerate() {
                for (j, slot) in blocks.iter_mut().enumerate() {
                    *slot = block(strip, j);
                }
            }
        }
    }

    /// Adds the matrix times each of `N` vectors to `sums`. The vectors are packed as the strips are.
    #[inline(always)]
    pub fn multiply<L: Lanes<Cell = C>, const HALF: bool, const N: usize>(
        &self,
        lanes: L,
        vectors: [&[C]; N],
        mut sums: [&mut [C]; N],
    ) {
        let depth = self.depth;
        let vectors = vectors.map(|vector| &vector[..depth]);
        let mut strips = self.blocks.as_chunks::<BLOCK>().0;
        if let Some(places) = &self.places {
            for (block, &(strip, j)) in strips.iter().zip(places) {
                for (sum, vector) in sums.iter_mut().zip(vectors) {
                    let sum = &mut sum[usize::from(strip) * BLOCK..];
                    let product = product::<L, HALF>(lanes, block, vector[usize::from(j)]);
                    lanes.store(sum, lanes.add(lanes.load(sum), product));
                }
            }
            return;
        }
        let mut first = 0;
        while let Some((blocks, rest)) = strips.split_at_checked(depth) {
            let mut totals = [lanes.splat(C::default()); N];
            for j in 0..depth {
                for i in 0..N {
                    totals[i] = lanes.add(
                        totals[i],
                        product::<L, HALF>(lanes, &blocks[j], vectors[i][j]),
                    );
                }
            }
            for (sum, total) in sums.iter_mut().zip(totals) {
                let sum = &mut sum[first..];
                lanes.store(sum, lanes.add(lanes.load(sum), total));
            }
            (strips, first) = (rest, first + BLOCK);
        }
    }
}

#[inline(always)]
fn product<L: Lanes, const HALF: bool>(lanes: L, flows: &[L::Cell], factor: L::Cell) -> L::Vector {
    match HALF {
        true => lanes.dot_halves(lanes.load(flows), lanes.splat(factor)),
        false => lanes.mul(lanes.load(flows), lanes.splat(factor)),
    }
}
