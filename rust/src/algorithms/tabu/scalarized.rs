//! Scalarized tabu search: it minimises one weighted sum, and offers the archive what it passes near the front.

use super::exact_costs::ExactCosts;
use super::{Direction, TabuSearch};
use crate::algorithms::unvisited::Unvisited;
use crate::neighbourhood::Exchange;
use crate::neighbourhood::dense::{Explorer, Landscape, TabuState, WeightedSum};
use crate::run::Worker;

/// The members among which a search looks for the one to measure its level from.
const LEADER_SAMPLE: usize = 4096;
/// How fast the margin adapts.
const MARGIN_PACE: f64 = 0.0003;
/// The rounding error of one huge term can exceed the whole front, which is about this wide.
const DRIFT: f64 = 1.0;

/// The least weighted sum that a search reached, and its work until then. Less is better.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Minimum {
    pub level: f64,
    pub work: u64,
}

pub struct ScalarizedTabu<'a> {
    weighted_sum: WeightedSum<'a>,
    state: TabuState<'a>,
    /// Measures exact costs, which the rounded sum only approximates.
    pub explorer: Explorer<'a>,
    exact: ExactCosts,
    /// The costs of a member that does well in the direction. Weighted sums count from these.
    origin: Vec<i64>,
    /// The table's units in one of the weighted sum.
    scale: f64,
    /// How far the rounded sum may move before the exact one is measured again.
    drift: f64,
    /// The least weighted sum that is known.
    front: f64,
    /// A neighbour is worth measuring if its weighted sum is within this of `front`.
    margin: f64,
    /// Neighbours to measure for each step, on average. The margin adapts to hold this.
    offer_rate: f64,
    promising: Vec<Exchange>,
    neighbour: Vec<i64>,
    best: Vec<u16>,
    /// Takes the members that the searches add.
    pub finds: Unvisited,
}

impl<'a> ScalarizedTabu<'a> {
    pub fn new(landscape: &'a Landscape<'a>, offer_rate: f64) -> Self {
        let weighted_sum = WeightedSum::new(landscape);
        let size = landscape.problem.locations();
        let exact = ExactCosts::new(landscape);
        Self {
            state: weighted_sum.tabu_state(landscape),
            weighted_sum,
            explorer: Explorer::new(landscape),
            best: vec![0; size],
            origin: exact.costs.clone(),
            neighbour: exact.costs.clone(),
            exact,
            scale: 1.0,
            drift: match landscape.scales().has_huge {
                true => DRIFT,
                false => f64::INFINITY,
            },
            front: 0.0,
            margin: 0.01,
            offer_rate,
            promising: Vec::with_capacity(size),
            finds: Unvisited::default(),
        }
    }

    /// The work of one step, without its offers.
    pub fn step_effort(&self) -> usize {
        self.state.effort()
    }

    /// The best assignment of the last search.
    pub fn best(&self) -> &[u16] {
        &self.best
    }

    /// Sets the weighted sum for the searches that follow.
    pub fn set_direction(&mut self, worker: &mut Worker, direction: &Direction) {
        self.front = f64::INFINITY;
        if let Some(leader) = direction.leader(&worker.archive, LEADER_SAMPLE) {
            self.origin.copy_from_slice(worker.archive.costs(leader));
            self.front = 0.0;
        }
        self.scale = self
            .weighted_sum
            .set_weights(&mut self.state, &direction.weights);
        worker.budget.spend(
            self.weighted_sum.effort() + Direction::leader_effort(&worker.archive, LEADER_SAMPLE),
        );
    }

    /// A tabu search that ends after `patience` steps without a record.
    pub fn search(
        &mut self,
        worker: &mut Worker,
        direction: &Direction,
        start: &[u16],
        tabu: &TabuSearch,
        patience: usize,
    ) -> Minimum {
        let begun = worker.budget.work;
        let mut reached = begun;
        self.best.copy_from_slice(start);
        self.offer_best(worker);
        // The exact weighted sum where it was last measured, and the table's value there.
        let (mut level, mut anchor) = (direction.rise(&self.origin, &self.exact.costs), 0);
        if !(self.state).start(start, tabu.tenure, &mut |work| worker.budget.spend(work)) {
            return Minimum { level, work: 0 };
        }
        let (mut idle, mut record, effort) = (0, 0, self.state.effort());
        while idle < patience && worker.budget.running() {
            let mut climb = (self.state.value() - anchor) as f64 / self.scale;
            if climb.abs() > self.drift {
                let work = self
                    .exact
                    .move_to(self.state.permutation(), &mut self.explorer);
                worker.budget.spend(work);
                level = direction.rise(&self.origin, &self.exact.costs);
                (anchor, climb) = (self.state.value(), 0.0);
            }
            self.front = self.front.min(level + climb);
            let room = (self.front + self.margin - level) * self.scale;
            let measured = self.offer_below(worker, anchor.saturating_add(room as i64));
            let shortfall = (self.offer_rate - measured as f64).max(-100.0);
            self.margin = (self.margin * (1.0 + MARGIN_PACE * shortfall)).clamp(1e-6, 10.0);
            worker.count_neighbourhood();
            worker.budget.spend(effort);
            worker.migrate_and_thin();
            let Some(exchange) = tabu.choose(&self.state) else {
                break;
            };
            self.state.step(exchange, &mut worker.rng);
            idle += 1;
            if self.state.value() < record {
                (idle, record, reached) = (0, self.state.value(), worker.budget.work);
                self.best.copy_from_slice(self.state.permutation());
            }
        }
        self.offer_best(worker);
        Minimum {
            level: direction.rise(&self.origin, &self.exact.costs),
            work: reached - begun,
        }
    }

    fn offer_best(&mut self, worker: &mut Worker) {
        worker
            .budget
            .spend(self.exact.move_to(&self.best, &mut self.explorer));
        self.finds.offer(worker, &self.exact.costs, |slot| {
            slot.copy_from_slice(&self.best)
        });
    }

    /// Offers the archive the neighbours whose value is below `ceiling`, and counts those measured.
    #[inline]
    fn offer_below(&mut self, worker: &mut Worker, ceiling: i64) -> usize {
        self.state.list_below(ceiling, &mut self.promising);
        let count = self.promising.len();
        if count == 0 {
            return 0;
        }
        let origin = self.state.permutation();
        worker
            .budget
            .spend(self.exact.move_to(origin, &mut self.explorer));
        for &(r, s) in &self.promising {
            self.neighbour.copy_from_slice(&self.exact.costs);
            self.explorer.measure(origin, (r, s), &mut self.neighbour);
            let write = |slot: &mut [u16]| {
                slot.copy_from_slice(origin);
                slot.swap(r, s);
            };
            self.finds.offer(worker, &self.neighbour, write);
        }
        let each = self.explorer.measure_effort() + worker.archive.lookup_effort();
        worker.budget.spend(self.state.effort() / 4 + count * each);
        count
    }
}
