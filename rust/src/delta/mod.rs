//! The table of the deltas of all exchanges, updated in O(n²) after each (Taillard 1991, "Robust
//! taboo search for the quadratic assignment problem", Parallel Computing 17).
//!
//! `kernel` is written once over the vector operations of `lanes`.

mod aligned;
mod backend;
mod extent;
mod form;
mod kernel;
mod lanes;
mod lengths;
mod moves;
mod operands;
mod passes;
mod strips;
mod table;
mod triangle;
mod vectors;

pub use backend::Backend;
pub(crate) use extent::span;
pub(crate) use form::{Form, Precision, Term};
pub(crate) use lanes::{BLOCK, Cells};
pub(crate) use lengths::{Adjustment, Lengths, round};
pub(crate) use moves::Moves;
pub(crate) use table::{DeltaTable, exchange_effort, new_table};
pub use table::{Exchange, Proceed, Shelf};
pub(crate) use triangle::Triangle;

use crate::error::Result;
use crate::matrix::Matrix;
use crate::problem::Problem;

/// What each exchange would change each objective by, read from tables that were built at `start`
/// and then updated through `exchanges`.
pub fn deltas_after(
    problem: &Problem,
    backend: Backend,
    start: &[u16],
    exchanges: &[Exchange],
) -> Result<Vec<Matrix>> {
    problem.require_dense("a table of deltas")?;
    let size = problem.locations();
    let deltas = |form: Form| {
        let triangle = Triangle::new(size, form.active());
        let stored = |r: usize, s: usize| {
            (r != s && r.min(s) < triangle.active).then_some((r.min(s), r.max(s)))
        };
        let mut table = new_table(&form, form.precision(), &triangle, backend);
        let mut permutation = start.to_vec();
        table.rebuild(&permutation, &mut |_| true);
        for &(r, s) in exchanges {
            match stored(r, s) {
                Some(exchange) => {
                    table.exchange(&permutation, exchange);
                    permutation.swap(r, s);
                }
                // The table has no cell for two idle facilities, and no search exchanges them.
                None => {
                    permutation.swap(r, s);
                    table.rebuild(&permutation, &mut |_| true);
                }
            }
        }
        let cells = table.cells();
        Matrix::from_fn(size, |r, s| {
            stored(r, s).map_or(0, |(r, s)| form.unit * cells.get(triangle.cell(r, s)))
        })
    };
    Ok(Form::all(problem).into_iter().map(deltas).collect())
}
