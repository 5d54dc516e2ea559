//! Robust tabu search (É. Taillard 1991, "Robust taboo search for the quadratic assignment problem",
//! Parallel Computing 17), on one objective or on weighted sums of several.

mod direction;
mod exact_costs;
mod scalarized;

pub use direction::Direction;
pub use scalarized::{Minimum, ScalarizedTabu};

use crate::neighbourhood::Exchange;
use crate::neighbourhood::dense::{Landscape, TabuState};
use crate::restart::Space;
use crate::run::Worker;

/// Under a mask, the steps for each location after which a search that finds nothing better leaves
/// along a feasible cycle: exchanges alone may not connect the assignments.
const MASKED_PATIENCE: usize = 20;
/// The steps for each location without a record that end the search on one weighted sum.
const STEPS_PER_WEIGHT: usize = 20;
/// The neighbours measured for each step. No other search fills in the front, so it is generous.
const OFFER_RATE: f64 = 3.0;
/// The members from which the start for a weighted sum is chosen.
const TOURNAMENT: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct TabuSearch {
    /// The least and greatest tenure, in multiples of n.
    pub tenure: (f64, f64),
    /// A placement unused for this many times n² steps is forced.
    pub horizon: f64,
}

impl TabuSearch {
    pub(super) fn search(&self, worker: &mut Worker, landscape: &Landscape) {
        match worker.problem.objectives().len() {
            1 => self.plain(worker, landscape),
            _ => self.scalarized(worker, landscape),
        }
    }

    #[inline]
    fn choose(&self, state: &TabuState) -> Option<Exchange> {
        let horizon = self.horizon * state.permutation().len().pow(2) as f64;
        state
            .overdue_exchange(horizon as u64)
            .or_else(|| state.best_exchange())
    }

    /// One search on the exact costs, for the whole budget.
    fn plain(&self, worker: &mut Worker, landscape: &Landscape) {
        let (problem, size) = (worker.problem, worker.problem.locations());
        let patience = problem
            .mask()
            .map_or(usize::MAX, |_| MASKED_PATIENCE * size);
        let mut state = TabuState::exact(landscape);
        let mut start = any_member(worker);
        loop {
            let origin = problem.evaluate(&start)[0];
            worker.archive.insert(&[origin], &start);
            if !worker.budget.running()
                || !state.start(&start, self.tenure, &mut |work| worker.budget.spend(work))
            {
                return worker.record(&[1.0], false);
            }
            let (mut record, mut idle) = (0, 0);
            while idle < patience && worker.budget.running() {
                idle = idle.saturating_add(1);
                match self.choose(&state) {
                    Some(exchange) => state.step(exchange, &mut worker.rng),
                    None => idle = usize::MAX,
                }
                if state.value() < record {
                    (record, idle) = (state.value(), 0);
                    if worker
                        .archive
                        .insert(&[origin + record * landscape.unit()], state.permutation())
                        .is_some()
                    {
                        worker.record(&[1.0], true);
                    }
                }
                worker.count_neighbourhood();
                worker.budget.spend(state.effort());
            }
            start.copy_from_slice(state.permutation());
            let strength = 3 + worker.rng.below(size / 3 + 1);
            problem.mutate(&mut start, strength, &mut worker.rng);
        }
    }

    /// Searches one weighted sum after another, each from a mutation of a member that suits it.
    fn scalarized(&self, worker: &mut Worker, landscape: &Landscape) {
        let (problem, size) = (worker.problem, worker.problem.locations());
        let (mut tabu, scales) = (
            ScalarizedTabu::new(landscape, OFFER_RATE),
            landscape.scales(),
        );
        for turn in 0.. {
            if !worker.budget.running() {
                return;
            }
            let direction = Direction::draw(turn, &worker.archive, &scales, &mut worker.rng);
            let mut start = match worker.archive.is_empty() {
                true => problem.random(&mut worker.rng),
                false => {
                    let parent = direction.tournament(&worker.archive, TOURNAMENT, &mut worker.rng);
                    worker.archive.permutation(parent).to_vec()
                }
            };
            let strength = 3 + worker.rng.below(size / 2 + 1);
            problem.mutate(&mut start, strength, &mut worker.rng);
            let evictions = worker.archive.evictions();
            tabu.set_direction(worker, &direction);
            tabu.search(worker, &direction, &start, self, STEPS_PER_WEIGHT * size);
            worker.record(&direction.shares, worker.archive.evictions() > evictions);
            tabu.finds.entries.clear();
        }
    }
}

/// A random member of the archive or, while it is empty, a random assignment.
fn any_member(worker: &mut Worker) -> Vec<u16> {
    match worker.archive.len() {
        0 => worker.problem.random(&mut worker.rng),
        members => worker
            .archive
            .permutation(worker.archive.member(worker.rng.below(members)))
            .to_vec(),
    }
}
