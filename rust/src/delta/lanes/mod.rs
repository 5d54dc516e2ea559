//! The vector operations that the kernel is written over. All arithmetic wraps: a delta is right
//! whenever it fits its cell, whatever happened to the sums on the way.

mod doubled;
#[cfg(target_arch = "aarch64")]
#[allow(unsafe_code)]
pub mod neon;
pub mod portable;
mod register;
#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
pub mod x86;

use std::num::Wrapping;
use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

/// Cells in a block. It is the same on every back end, so they store deltas alike and break ties alike.
pub const BLOCK: usize = 16;

pub type Narrow = Wrapping<i32>;
pub type Wide = Wrapping<i64>;

/// The integer in one lane.
pub trait Cell:
    Copy
    + Ord
    + Default
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + AddAssign
    + SubAssign
    + 'static
{
    const MAX: Self;
    fn wrap(value: i64) -> Self;
    fn widen(self) -> i64;
    /// Two half-width values in one cell.
    fn pack(low: Self, high: Self) -> Self;
    fn view(cells: &[Self]) -> Cells<'_>;
}

/// A table's cells, of either width.
#[derive(Clone, Copy)]
pub enum Cells<'a> {
    Narrow(&'a [Narrow]),
    Wide(&'a [Wide]),
}

impl Cells<'_> {
    #[inline(always)]
    pub fn get(self, index: usize) -> i64 {
        match self {
            Self::Narrow(cells) => cells[index].widen(),
            Self::Wide(cells) => cells[index].widen(),
        }
    }
}

macro_rules! cell {
    ($name:ident, $integer:ty) => {
        impl Cell for $name {
            const MAX: Self = Wrapping(<$integer>::MAX);

            #[inline(always)]
            fn wrap(value: i64) -> Self {
                Wrapping(value as $integer)
            }

            #[inline(always)]
            fn widen(self) -> i64 {
                self.0 as i64
            }

            #[inline(always)]
            fn pack(low: Self, high: Self) -> Self {
                const HALF: u32 = <$integer>::BITS / 2;
                Wrapping(low.0 & ((1 << HALF) - 1) | high.0 << HALF)
            }

            fn view(cells: &[Self]) -> Cells<'_> {
                Cells::$name(cells)
            }
        }
    };
}
cell!(Narrow, i32);
cell!(Wide, i64);

/// An instruction set applied to one kind of cell. Holding a value proves that the CPU has it.
pub trait Lanes: Copy + Send + 'static {
    type Cell: Cell;
    type Vector: Copy;
    const WIDTH: usize;

    /// Runs `work`, which must be inlined, with this instruction set enabled.
    fn run<R>(self, work: impl FnOnce() -> R) -> R;
    fn load(self, cells: &[Self::Cell]) -> Self::Vector;
    fn store(self, cells: &mut [Self::Cell], vector: Self::Vector);
    fn splat(self, cell: Self::Cell) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `(a − b)·c` on the signed low halves. The high halves of `a` and `b` must be zero.
    fn half_product(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    /// The product of the signed low halves plus that of the signed high halves.
    fn dot_halves(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Bit `i` says whether `a < b` in lane `i`.
    fn less(self, a: Self::Vector, b: Self::Vector) -> u16;
    /// Lowers `least` to `a` in each lane `i` whose bit `first + i` is set.
    fn min_where(
        self,
        bits: u16,
        first: usize,
        least: Self::Vector,
        a: Self::Vector,
    ) -> Self::Vector;
}
