//! Two registers acting as one, so that a narrow instruction set spans a block.
#![cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]

use super::Lanes;

#[derive(Clone, Copy)]
pub struct Doubled<L>(pub L);

macro_rules! on_both_registers {
    ($($name:ident($($vector:ident),+);)+) => {$(
        #[inline(always)]
        fn $name(self, $($vector: Self::Vector),+) -> Self::Vector {
            (self.0.$name($($vector.0),+), self.0.$name($($vector.1),+))
        }
    )+};
}

impl<L: Lanes> Lanes for Doubled<L> {
    type Cell = L::Cell;
    type Vector = (L::Vector, L::Vector);
    const WIDTH: usize = 2 * L::WIDTH;

    on_both_registers! {
        add(a, b);
        sub(a, b);
        mul(a, b);
        half_product(a, b, c);
        dot_halves(a, b);
    }

    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.run(work)
    }

    #[inline(always)]
    fn load(self, cells: &[Self::Cell]) -> Self::Vector {
        (self.0.load(cells), self.0.load(&cells[L::WIDTH..]))
    }

    #[inline(always)]
    fn store(self, cells: &mut [Self::Cell], vector: Self::Vector) {
        self.0.store(cells, vector.0);
        self.0.store(&mut cells[L::WIDTH..], vector.1);
    }

    #[inline(always)]
    fn splat(self, cell: Self::Cell) -> Self::Vector {
        (self.0.splat(cell), self.0.splat(cell))
    }

    #[inline(always)]
    fn less(self, a: Self::Vector, b: Self::Vector) -> u16 {
        self.0.less(a.0, b.0) | self.0.less(a.1, b.1) << L::WIDTH
    }

    #[inline(always)]
    fn min_where(
        self,
        bits: u16,
        first: usize,
        least: Self::Vector,
        a: Self::Vector,
    ) -> Self::Vector {
        (
            self.0.min_where(bits, first, least.0, a.0),
            self.0.min_where(bits, first + L::WIDTH, least.1, a.1),
        )
    }
}
