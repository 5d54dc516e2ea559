//! What one exchange changes a model's flow costs by, in four ways that suit different models.
//!
//! Sums are taken in a fixed order, so every back end gives the same bits.

mod cuts;
mod full_rows;
mod partner_lists;
mod partner_points;

pub use cuts::{Cuts, Levels};
pub use full_rows::FullRows;
pub use partner_lists::PartnerLists;
pub use partner_points::PartnerPoints;

use super::lengths::{Lengths, dimensions};
use super::model::{Model, Term};
use crate::delta::Backend;
use crate::problem::{MAX_DENSE_LOCATIONS, Metric};

/// The location of each facility. Every `u16` is an index, which spares the hot loops a check.
pub type Locations = [u16; 1 << 16];

pub trait Deltas {
    /// The counted work of one delta.
    fn effort(&self) -> usize;

    /// `locations` must change only by the exchanges that are noted.
    fn delta(&mut self, locations: &Locations, u: u16, v: u16) -> f32;

    /// `locations` already has the two exchanged. Returns the counted work that this causes.
    fn note_exchange(&mut self, locations: &Locations, u: u16, v: u16) -> usize;
}

/// A computation that is compiled for each kind of deltas.
pub trait WithDeltas {
    type Output;

    /// `set_up` is the counted work that making `deltas` took.
    fn run(self, deltas: impl Deltas, set_up: usize) -> Self::Output;
}

/// Runs `job` with the quickest deltas for the model, starting from `permutation`.
pub fn with_deltas<J: WithDeltas>(
    model: &Model,
    permutation: &[u16],
    backend: Backend,
    job: J,
) -> J::Output {
    let (size, terms) = (model.size(), model.terms.len());
    let set_up = 4 * model.pass_effort();
    let degree = model.edge_count() / (terms * model.movers.len().max(1));
    // A row of all facilities is read this many times as fast as a list of partners.
    let rows_pay =
        |speed: usize| (24..=MAX_DENSE_LOCATIONS).contains(&size) && speed * degree > size + 100;
    if let [Term { flows, lengths }] = &model.terms[..]
        && let Lengths::Points(Metric::Manhattan, points) = &**lengths
        && size <= MAX_DENSE_LOCATIONS
        && 10 * degree > 40 + size / 8
        && let levels = Levels::new(points)
        && 3 * levels.cuts() <= size
    {
        return job.run(Cuts::new(flows, levels, permutation), 20 * size * size);
    }
    if let [Term { flows, lengths }] = &model.terms[..]
        && !rows_pay(5)
        && let Lengths::Points(metric, points) = &**lengths
    {
        macro_rules! run {
            ($axes:literal, $metric:ident) => {
                job.run(
                    PartnerPoints::<$axes, { Metric::$metric as u8 }>::new(
                        flows,
                        points,
                        permutation,
                    ),
                    set_up,
                )
            };
        }
        match (dimensions(points), metric) {
            (1, _) => run!(1, Manhattan),
            (2, Metric::Manhattan) => run!(2, Manhattan),
            (_, Metric::Manhattan) => run!(3, Manhattan),
            (_, Metric::Euclidean) => run!(3, Euclidean),
            (_, Metric::Chebyshev) => run!(3, Chebyshev),
        }
    } else if rows_pay(20) {
        job.run(FullRows::new(model, backend), 30 * terms * size * size)
    } else {
        job.run(PartnerLists::new(model), 0)
    }
}
