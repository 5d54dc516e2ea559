//! Plain arrays, which the compiler vectorises as far as the baseline of the target allows.

use std::array::from_fn;
use std::marker::PhantomData;

use super::{BLOCK, Cell, Lanes};

#[derive(Clone, Copy, Default)]
pub struct Portable<C>(PhantomData<C>);

/// The signed low and high halves of a cell.
#[inline(always)]
fn halves<C: Cell>(cell: C) -> (C, C) {
    let half = 4 * size_of::<C>();
    let value = cell.widen();
    (
        C::wrap(value << (64 - half) >> (64 - half)),
        C::wrap(value >> half),
    )
}

impl<C: Cell> Lanes for Portable<C> {
    type Cell = C;
    type Vector = [C; BLOCK];
    const WIDTH: usize = BLOCK;

    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn load(self, cells: &[C]) -> Self::Vector {
        let cells = &cells[..BLOCK];
        from_fn(|i| cells[i])
    }

    #[inline(always)]
    fn store(self, cells: &mut [C], vector: Self::Vector) {
        cells[..BLOCK].copy_from_slice(&vector);
    }

    #[inline(always)]
    fn splat(self, cell: C) -> Self::Vector {
        [cell; BLOCK]
    }

    #[inline(always)]
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        from_fn(|i| a[i] + b[i])
    }

    #[inline(always)]
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        from_fn(|i| a[i] - b[i])
    }

    #[inline(always)]
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        from_fn(|i| a[i] * b[i])
    }

    #[inline(always)]
    fn half_product(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector {
        from_fn(|i| halves(a[i] - b[i]).0 * halves(c[i]).0)
    }

    #[inline(always)]
    fn dot_halves(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        from_fn(|i| {
            let (a, b) = (halves(a[i]), halves(b[i]));
            a.0 * b.0 + a.1 * b.1
        })
    }

    #[inline(always)]
    fn less(self, a: Self::Vector, b: Self::Vector) -> u16 {
        (0..BLOCK).fold(0, |bits, i| bits | u16::from(a[i] < b[i]) << i)
    }

    #[inline(always)]
    fn min_where(
        self,
        bits: u16,
        first: usize,
        least: Self::Vector,
        a: Self::Vector,
    ) -> Self::Vector {
        from_fn(|i| {
            let lower = (bits & 1 << (first + i) != 0) & (a[i] < least[i]);
            if lower { a[i] } else { least[i] }
        })
    }
}
