//! A term's distances. They are read from the problem's own, so that no form holds a copy.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use super::extent::Extent;
use super::lanes::Cell;
use super::operands::Rows;
use super::triangle::Triangle;
use crate::problem::{Distances, Number};

/// A change to each entry off the diagonal, in this order.
#[derive(Clone, Copy, PartialEq)]
pub struct Adjustment {
    /// Is subtracted.
    pub centre: i64,
    /// No magnitude stays above it.
    pub limit: i64,
    /// At most 1. The product is rounded.
    pub scale: f64,
}

impl Adjustment {
    pub const NONE: Self = Self {
        centre: 0,
        limit: i64::MAX,
        scale: 1.0,
    };

    #[inline(always)]
    pub fn apply(self, entry: i64) -> i64 {
        let entry = entry.saturating_sub(self.centre);
        let entry = entry.min(self.limit).max(-self.limit);
        match self.scale < 1.0 {
            true => round(entry as f64 * self.scale),
            false => entry,
        }
    }
}

/// To the nearest integer, below 2⁵¹. Adding a large constant rounds without a call, so loops vectorise.
#[inline(always)]
pub fn round(value: f64) -> i64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    (value + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i64
}

/// How a term's distances come from the problem's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Symmetry {
    Given,
    /// The way back is added to each.
    Folded,
    Lacking,
}

/// Distances with a zero diagonal.
pub struct Lengths {
    pub(super) source: Arc<Distances>,
    pub(super) symmetry: Symmetry,
    adjustment: Adjustment,
    extent: OnceLock<Extent>,
    /// As `Rows`, by width of cell and by orientation. All tables on all threads share them.
    stored: [[OnceLock<Arc<dyn Any + Send + Sync>>; 2]; 2],
}

impl Lengths {
    pub(super) fn new(source: &Arc<Distances>, symmetry: Symmetry) -> Self {
        Self {
            source: Arc::clone(source),
            symmetry,
            adjustment: Adjustment::NONE,
            extent: OnceLock::new(),
            stored: Default::default(),
        }
    }

    /// With this adjustment in place of its own.
    pub fn adjusted(self: &Arc<Self>, adjustment: Adjustment) -> Arc<Self> {
        if adjustment == self.adjustment {
            return Arc::clone(self);
        }
        Arc::new(Self {
            adjustment,
            ..Self::new(&self.source, self.symmetry)
        })
    }

    pub fn adjustment(&self) -> Adjustment {
        self.adjustment
    }

    pub fn size(&self) -> usize {
        self.source.size()
    }

    pub fn is_symmetric(&self) -> bool {
        self.symmetry != Symmetry::Lacking
    }

    pub fn extent(&self) -> Extent {
        let read = |from, row: &mut [i64]| self.read(from, row);
        let measure = || Extent::of_rows(self.size(), self.is_symmetric(), read);
        *self.extent.get_or_init(measure)
    }

    #[inline(always)]
    pub fn between(&self, from: usize, to: usize) -> i64 {
        let there = self.source.between(from, to);
        match self.symmetry {
            _ if from == to => 0,
            Symmetry::Folded => {
                let back = self.source.between(to, from);
                self.adjustment.apply(there.wrapping_add(back))
            }
            _ => self.adjustment.apply(there),
        }
    }

    /// Writes out the distances from one location.
    #[inline(always)]
    pub fn read(&self, from: usize, row: &mut [i64]) {
        match &*self.source {
            Distances::Matrix(matrix) => row.copy_from_slice(matrix.row(from)),
            Distances::Points(points) => points.lengths(
                points.position(from),
                points.positions(),
                row,
                |x, length| *x = i64::from_length(length),
            ),
        }
        if self.symmetry == Symmetry::Folded {
            for (to, x) in row.iter_mut().enumerate() {
                *x = x.wrapping_add(self.source.between(to, from));
            }
        }
        if self.adjustment != Adjustment::NONE {
            row.iter_mut().for_each(|x| *x = self.adjustment.apply(*x));
        }
        row[from] = 0;
    }

    /// All of them, row by row.
    pub fn entries(&self) -> impl Iterator<Item = i64> {
        (0..self.size()).flat_map(|from| {
            let mut row = vec![0; self.size()];
            self.read(from, &mut row);
            row
        })
    }

    pub(super) fn rows<C: Cell>(&self, triangle: &Triangle, transposed: bool) -> Arc<Rows<C>> {
        let store = || -> Arc<dyn Any + Send + Sync> {
            let mut rows = Rows::<C>::new(triangle.size, triangle.stride());
            let mut row = vec![0; triangle.size];
            for from in 0..triangle.size {
                self.read(from, &mut row);
                rows.set(from, transposed, triangle.padding, &row);
            }
            Arc::new(rows)
        };
        let slot = &self.stored[size_of::<C>() / 8][usize::from(transposed)];
        let rows = Arc::clone(slot.get_or_init(store));
        rows.downcast().expect("each width of cell has its slot")
    }
}

impl PartialEq for Lengths {
    fn eq(&self, other: &Self) -> bool {
        let twin = Arc::ptr_eq(&self.source, &other.source)
            && (self.symmetry, self.adjustment) == (other.symmetry, other.adjustment);
        let size = self.size();
        let same_row = |k| (0..size).all(|l| self.between(k, l) == other.between(k, l));
        twin || self.is_symmetric() == other.is_symmetric() && (0..size).all(same_row)
    }
}
