//! A form's matrices as padded rows of cells.

use std::sync::Arc;

use super::aligned::Aligned;
use super::form::{Form, Term};
use super::lanes::{BLOCK, Cell};
use super::lengths::{Lengths, Symmetry};
use super::strips::Strips;
use super::triangle::Triangle;
use crate::matrix::Matrix;

/// Facilities that share one reading of the flow matrix in a rebuild.
pub const BATCH: usize = 4;
/// Distances are stored up to this many locations, and beyond while there are at most
/// `LOCATIONS_PER_FACILITY`. Otherwise they would dwarf the deltas, and a step reads the two rows it needs.
const STORED_LOCATIONS: usize = if cfg!(test) { 16 } else { 1024 };
const LOCATIONS_PER_FACILITY: usize = if cfg!(test) { 2 } else { 16 };

pub struct Rows<C> {
    cells: Aligned<C>,
    stride: usize,
}

impl<C: Cell> Rows<C> {
    pub fn new(rows: usize, stride: usize) -> Self {
        Self {
            cells: Aligned::zeros(rows * stride),
            stride,
        }
    }

    /// Fills a row after its padding or, if `transposed`, the column that follows the padding.
    #[inline(always)]
    pub fn set(&mut self, index: usize, transposed: bool, padding: usize, entries: &[i64]) {
        let put = |(cell, &x): (&mut C, &i64)| *cell = C::wrap(x);
        if transposed {
            let column = self.cells[padding + index..].iter_mut();
            column.step_by(self.stride).zip(entries).for_each(put);
        } else {
            let row = &mut self.cells[index * self.stride..][padding..self.stride];
            row.iter_mut().zip(entries).for_each(put);
        }
    }

    /// Takes the rows of the active facilities.
    #[inline(always)]
    fn load(&mut self, matrix: &Matrix, transposed: bool, triangle: &Triangle) {
        for (index, row) in matrix.rows().take(triangle.active).enumerate() {
            self.set(index, transposed, triangle.padding, row);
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
    /// A row for each active facility, and one of zeros for all others.
    flow: Rows<C>,
    active: usize,
    pub lengths: Arc<Lengths>,
    /// Those of `lengths` that `Operands::fetch` made ready.
    pub distance: Arc<Rows<C>>,
    pub strips: Strips<C>,
    /// The orientation that holds the transposes; itself, if symmetric.
    pub opposite: usize,
}

impl<C: Cell> Orientation<C> {
    #[inline(always)]
    pub fn flows(&self, facility: usize) -> &[C] {
        self.flow.row(facility.min(self.active))
    }
}

pub struct Operands<C> {
    pub orientations: Vec<Orientation<C>>,
    /// A row for each location, which ends with the block of the last active facility.
    pub linear: Option<Rows<C>>,
    /// Blocks in each strip of a flow.
    pub depth: usize,
    half_factors: bool,
    /// Whether all distances are stored.
    pub stored: bool,
    fetched: Vec<i64>,
}

impl<C: Cell> Operands<C> {
    /// Holds the distances of `form`; `load_flows` brings the rest.
    pub fn new(form: &Form, triangle: &Triangle, half_factors: bool) -> Self {
        let depth = triangle
            .active
            .div_ceil(if half_factors { 2 } else { 1 })
            .max(1);
        let strips = (triangle.padding + triangle.active).div_ceil(BLOCK);
        // A problem's columns are slow to read, and only symmetric distances do without them.
        let lazy = |term: &Term| term.distance.symmetry == Symmetry::Given;
        let most = STORED_LOCATIONS.max(LOCATIONS_PER_FACILITY * triangle.active);
        let stored = triangle.size <= most || !form.terms.iter().all(lazy);
        let orientation = |(index, (term, transposed)): (usize, (&Term, bool))| Orientation {
            flow: Rows::new(triangle.active + 1, triangle.stride()),
            active: triangle.active,
            lengths: Arc::clone(&term.distance),
            distance: match stored {
                true => term.distance.rows(triangle, transposed),
                false => Arc::new(Rows::new(BATCH, triangle.stride())),
            },
            strips: Strips::new(strips, depth),
            opposite: match (term.is_symmetric(), transposed) {
                (true, _) => index,
                (false, false) => index + 1,
                (false, true) => index - 1,
            },
        };
        Self {
            orientations: orientations(form).enumerate().map(orientation).collect(),
            linear: form
                .linear
                .as_ref()
                .map(|_| Rows::new(triangle.size, strips * BLOCK)),
            depth,
            half_factors,
            stored,
            fetched: vec![0; triangle.size],
        }
    }

    /// The rows of each orientation's `distance` that hold those from these locations.
    #[inline(always)]
    pub fn fetch<const N: usize>(&mut self, locations: [usize; N], padding: usize) -> [usize; N] {
        if self.stored {
            return locations;
        }
        for orientation in &mut self.orientations {
            let rows =
                Arc::get_mut(&mut orientation.distance).expect("only stored rows are shared");
            for (index, location) in locations.into_iter().enumerate() {
                orientation.lengths.read(location, &mut self.fetched);
                rows.set(index, false, padding, &self.fetched);
            }
        }
        std::array::from_fn(|index| index)
    }

    /// Sets a padded vector to the linear costs at a location.
    #[inline(always)]
    pub fn read_linear(&self, location: usize, costs: &mut [C]) {
        let row = self
            .linear
            .as_ref()
            .map_or(&[][..], |rows| rows.row(location));
        let (active, idle) = costs.split_at_mut(row.len());
        active.copy_from_slice(row);
        idle.fill(C::default());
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
            let columns = &self.orientations[self.orientations[index].opposite];
            strips.load(
                #[inline(always)]
                |strip, j| {
                    let column = |j: usize| columns.flows(j).as_chunks::<BLOCK>().0[strip];
                    if !self.half_factors {
                        return column(j);
                    }
                    let (low, high) = (column(2 * j), column(2 * j + 1));
                    std::array::from_fn(|i| C::pack(low[i], high[i]))
                },
            );
            self.orientations[index].strips = strips;
        }
    }
}

/// Each orientation's term, and whether it is the transposed one.
fn orientations(form: &Form) -> impl Iterator<Item = (&Term, bool)> {
    form.terms.iter().flat_map(|term| {
        let count = if term.is_symmetric() { 1 } else { 2 };
        [(term, false), (term, true)].into_iter().take(count)
    })
}
