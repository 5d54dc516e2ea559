//! A set of exchanges: one bit for each cell of a table.

use super::lanes::BLOCK;
use super::triangle::Triangle;

#[derive(Clone)]
pub struct Moves(Vec<u16>);

impl Moves {
    pub fn from_fn(triangle: &Triangle, mut contains: impl FnMut(usize, usize) -> bool) -> Self {
        let mut moves = Self(vec![0; triangle.cells() / BLOCK]);
        for r in 0..triangle.active {
            for s in r + 1..triangle.size {
                moves.set(triangle.cell(r, s), contains(r, s));
            }
        }
        moves
    }

    #[inline(always)]
    pub fn set(&mut self, cell: usize, present: bool) {
        let bits = &mut self.0[cell / BLOCK];
        *bits = *bits & !(1 << (cell % BLOCK)) | u16::from(present) << (cell % BLOCK);
    }

    #[inline(always)]
    pub fn contains(&self, cell: usize) -> bool {
        self.0[cell / BLOCK] >> (cell % BLOCK) & 1 != 0
    }

    #[inline(always)]
    pub fn combine(&mut self, other: &Self, operation: impl Fn(u16, u16) -> u16) {
        for (bits, &other) in self.0.iter_mut().zip(&other.0) {
            *bits = operation(*bits, other);
        }
    }

    #[inline(always)]
    pub fn bits(&self) -> &[u16] {
        &self.0
    }

    #[inline(always)]
    pub fn bits_mut(&mut self) -> &mut [u16] {
        &mut self.0
    }
}
