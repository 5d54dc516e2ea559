//! One objective: an iterated tabu search and a population compete for the effort.

use super::memetic::Population;
use super::perturbation;
use crate::neighbourhood::dense::{Landscape, TabuState};
use crate::restart::Space;
use crate::run::Worker;

/// The method with the worse record pays this many times its work, and so gets a seventh of it.
const TRAILING_CHARGE: u64 = 6;
/// The steps for each location that the iterated searches grow to.
const ITERATED_STEPS: usize = 50;

#[derive(Clone)]
pub struct Elite {
    pub cost: i64,
    pub permutation: Vec<u16>,
}

impl Elite {
    pub fn best_of(worker: &Worker) -> Option<Self> {
        worker
            .archive
            .iter()
            .next()
            .map(|(costs, permutation)| Self {
                cost: costs[0],
                permutation: permutation.to_vec(),
            })
    }
}

pub fn search(worker: &mut Worker, landscape: &Landscape) {
    let mut improver = Improver {
        state: TabuState::exact(landscape),
        unit: landscape.unit(),
        active: landscape.active(),
    };
    let mut population = Population::new(worker);
    let mut iterated = IteratedTabu {
        incumbent: Elite::best_of(worker),
        rounds: 0,
    };
    // For the population and the iterated search: the work charged, and the least cost reached.
    let (mut charged, mut records) = ([0; 2], [i64::MAX; 2]);
    while worker.budget.may_restart() {
        let arm = usize::from(charged[1] < charged[0]);
        let before = worker.budget.work;
        let cost = match arm {
            0 => population.breed(worker, &mut improver),
            _ => iterated.extend(worker, &mut improver),
        };
        records[arm] = records[arm].min(cost);
        let rate = if records[arm] > records[1 - arm] {
            TRAILING_CHARGE
        } else {
            1
        };
        charged[arm] += rate * (worker.budget.work - before);
    }
}

/// Iterated tabu search (Misevičius, Lenkevičius and Rubliauskas 2006): long searches, each from a
/// mutation of the last one's best. It suits instances without structure, where only depth pays.
struct IteratedTabu {
    incumbent: Option<Elite>,
    rounds: usize,
}

impl IteratedTabu {
    /// Runs one search, and returns its least cost.
    fn extend(&mut self, worker: &mut Worker, improver: &mut Improver) -> i64 {
        let size = worker.problem.locations();
        let start = match &self.incumbent {
            Some(incumbent) => {
                let mut start = incumbent.permutation.clone();
                let strength = perturbation::strength(size, (0.2, 0.4), &mut worker.rng);
                worker.problem.mutate(&mut start, strength, &mut worker.rng);
                start
            }
            None => worker.problem.random(&mut worker.rng),
        };
        self.rounds += 1;
        let steps = size * (4 * self.rounds).min(ITERATED_STEPS);
        let found = improver.improve(worker, &start, (0.05, 0.14 + 4.0 / size as f64), steps);
        let cost = found.cost;
        self.incumbent = Some(found);
        cost
    }
}

pub struct Improver<'a> {
    state: TabuState<'a>,
    unit: i64,
    pub active: usize,
}

impl Improver<'_> {
    /// The best assignment of one tabu search, which counts as a restart.
    pub fn improve(
        &mut self,
        worker: &mut Worker,
        start: &[u16],
        tenure: (f64, f64),
        steps: usize,
    ) -> Elite {
        let state = &mut self.state;
        let origin = worker.evaluate(start)[0];
        let mut best = Elite {
            cost: origin,
            permutation: start.to_vec(),
        };
        let evictions = worker.archive.evictions();
        worker.archive.insert(&[origin], start);
        worker.budget.restarts += 1;
        let mut moving = state.start(start, tenure, &mut |work| worker.budget.spend(work));
        let effort = state.effort();
        for _ in 0..steps {
            if !moving || !worker.budget.running() {
                break;
            }
            match state.best_exchange() {
                Some(exchange) => state.step(exchange, &mut worker.rng),
                None => moving = false,
            }
            let cost = origin + state.value() * self.unit;
            if cost < best.cost {
                best.cost = cost;
                best.permutation.copy_from_slice(state.permutation());
                worker.archive.insert(&[cost], state.permutation());
            }
            worker.count_neighbourhood();
            worker.budget.spend(effort);
        }
        worker.record(&[1.0], worker.archive.evictions() > evictions);
        best
    }
}
