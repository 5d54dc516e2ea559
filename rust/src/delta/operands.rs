//! A form's matrices as padded rows of cells.

use super::aligned::Aligned;
use super::form::{Form, Term};
use super::lanes::{BLOCK, Cell};
use super::triangle::Triangle;
use crate::matrix::Matrix;

pub struct Rows<C> {
    cells: Aligned<C>,
    stride: usize,
}

impl<C: Cell> Rows<C> {
    fn new(triangle: &Triangle) -> Self {
        let stride = triangle.stride();
        Self {
            cells: Aligned::zeros(triangle.size * stride),
            stride,
        }
    }

    #[inline(always)]
    fn load(&mut self, matrix: &Matrix, transposed: bool, triangle: &Triangle) {
        for (i, row) in self.cells.chunks_exact_mut(self.stride).enumerate() {
            let row = row[triangle.padding..].iter_mut();
            if transposed {
                row.enumerate()
                    .for_each(|(j, cell)| *cell = C::wrap(matrix[(j, i)]));
            } else {
                row.zip(matrix.row(i))
                    .for_each(|(cell, &x)| *cell = C::wrap(x));
            }
        }
    }

    #[inline(always)]
    pub fn row(&self, index: usize) -> &[C] {
        &self.cells[index * self.stride..][..self.stride]
    }
}

/// One orientation of a term: it adds `Σ_j flow[i,j]·distance[l, p j]` to the cost of having
/// facility `i` at location `l`. An asymmetric term has a second one, with both matrices transposed.
pub struct Orientation<C> {
    pub flow: Rows<C>,
    pub distance: Rows<C>,
    /// `flow` in strips of 16 rows: a block for each column or, with half factors, two columns.
    pub strips: Aligned<C>,
    /// The orientation that holds the transposes; itself, if symmetric.
    pub opposite: usize,
}

pub struct Operands<C> {
    pub orientations: Vec<Orientation<C>>,
    /// A row for each location.
    pub linear: Option<Rows<C>>,
    /// Blocks in each strip of a flow.
    pub depth: usize,
    half_factors: bool,
}

impl<C: Cell> Operands<C> {
    /// Holds the distances of `form`; `load_flows` brings the rest.
    pub fn new(form: &Form, triangle: &Triangle, half_factors: bool) -> Self {
        let depth = triangle
            .active
            .div_ceil(if half_factors { 2 } else { 1 })
            .max(1);
        let strips = (triangle.padding + triangle.active).div_ceil(BLOCK);
        let orientation = |(index, (term, transposed)): (usize, (&Term, bool))| {
            let mut distance = Rows::new(triangle);
            distance.load(&term.distance, transposed, triangle);
            Orientation {
                flow: Rows::new(triangle),
                distance,
                strips: Aligned::zeros(strips * depth * BLOCK),
                opposite: match (term.symmetric, transposed) {
                    (true, _) => index,
                    (false, false) => index + 1,
                    (false, true) => index - 1,
                },
            }
        };
        Self {
            orientations: orientations(form).enumerate().map(orientation).collect(),
            linear: form.linear.as_ref().map(|_| Rows::new(triangle)),
            depth,
            half_factors,
        }
    }

    #[inline(always)]
    pub fn load_flows(&mut self, form: &Form, triangle: &Triangle) {
        for (orientation, (term, transposed)) in
            self.orientations.iter_mut().zip(orientations(form))
        {
            orientation.flow.load(&term.flow, transposed, triangle);
        }
        if let (Some(rows), Some(linear)) = (&mut self.linear, &form.linear) {
            rows.load(linear, true, triangle);
        }
        for index in 0..self.orientations.len() {
            let mut strips = std::mem::take(&mut self.orientations[index].strips);
            let columns = &self.orientations[self.orientations[index].opposite].flow;
            for (strip, blocks) in strips.chunks_exact_mut(self.depth * BLOCK).enumerate() {
                // Of an odd size, the column past the last repeats it and meets a zero factor.
                let column =
                    |j: usize| &columns.row(j.min(triangle.size - 1))[strip * BLOCK..][..BLOCK];
                for (j, block) in blocks.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
                    if self.half_factors {
                        let (low, high) = (column(2 * j), column(2 * j + 1));
                        *block = std::array::from_fn(|i| C::pack(low[i], high[i]));
                    } else {
                        block.copy_from_slice(column(j));
                    }
                }
            }
            self.orientations[index].strips = strips;
        }
    }
}

/// Each orientation's term, and whether it is the transposed one.
fn orientations(form: &Form) -> impl Iterator<Item = (&Term, bool)> {
    form.terms.iter().flat_map(|term| {
        let count = if term.symmetric { 1 } else { 2 };
        [(term, false), (term, true)].into_iter().take(count)
    })
}
