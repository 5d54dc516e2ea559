//! The 2-exchange neighbourhood, on incrementally updated tables of deltas.
//!
//! `Explorer` lists the exact costs of a solution's neighbours, and `Walk` makes tabu moves. Both
//! stand on `kernel`, which is written once over the vector operations of `lanes`.

mod aligned;
mod backend;
mod blend;
mod explorer;
mod form;
mod kernel;
mod landscape;
mod lanes;
mod layout;
mod moves;
mod operands;
mod passes;
mod route;
mod shortlist;
mod table;
#[cfg(test)]
mod tests;
mod twins;
mod vectors;
mod walk;

pub use backend::Backend;
pub(crate) use blend::Blend;
pub(crate) use explorer::{Explorer, Neighbour};
pub(crate) use landscape::Landscape;
pub(crate) use table::{Exchange, Shelf};
pub(crate) use walk::Walk;

use crate::matrix::Matrix;
use crate::problem::Problem;

/// What each exchange would change each objective by, read from tables that were built at `start`
/// and then updated through `exchanges`.
pub fn deltas_after(
    problem: &Problem,
    backend: Backend,
    start: &[u16],
    exchanges: &[Exchange],
) -> Vec<Matrix> {
    let size = problem.locations();
    let deltas = |form: form::Form| {
        let layout = layout::Layout::new(size, form.active());
        let stored = |r: usize, s: usize| {
            (r != s && r.min(s) < layout.active).then_some((r.min(s), r.max(s)))
        };
        let mut table = table::new_table(&form, form.precision(), &layout, backend);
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
            stored(r, s).map_or(0, |(r, s)| form.unit * cells.get(layout.cell(r, s)))
        })
    };
    problem
        .objectives()
        .iter()
        .map(form::Form::new)
        .map(deltas)
        .collect()
}
