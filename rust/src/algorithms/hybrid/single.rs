//! One objective: an iterated tabu search, a population and annealing compete for the effort.

use super::memetic::Population;
use super::{Hybrid, perturbation};
use crate::algorithms::annealing::{Annealing, Rounds};
use crate::neighbourhood::dense::{Landscape, TabuState};
use crate::restart::Space;
use crate::run::Worker;

/// The method with the worse record pays this many times its work, and so gets a seventh of it.
const TRAILING_CHARGE: f64 = 6.0;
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

pub fn search(worker: &mut Worker, hybrid: &Hybrid) -> Option<()> {
    let (mut improver, mut annealing) = (None, None);
    let mut population = Population::new(worker);
    let given = Elite::best_of(worker);
    let mut iterated = IteratedTabu {
        incumbent: given.clone(),
        rounds: 0,
    };
    // For the population, the iterated search and annealing: the work charged, and the least cost reached.
    let [for_annealing, for_tables] = hybrid.entry_charges();
    let mut charged =
        [for_tables, for_tables, for_annealing].map(|charge| TRAILING_CHARGE * charge);
    let mut records = [i64::MAX; 3];
    let handicap = hybrid.table_handicap();
    while worker.budget.may_restart() {
        let arm = (0..3).min_by(|&a, &b| charged[a].total_cmp(&charged[b]))?;
        let before = worker.budget.work;
        let cost = if arm == 2 {
            let (annealing, rounds) = match &mut annealing {
                Some(started) => started,
                None => annealing.insert(start_annealing(worker, hybrid, given.as_ref())?),
            };
            anneal(worker, annealing, rounds)?
        } else {
            let improver = improver.get_or_insert_with(|| Improver::new(hybrid.landscape()));
            match arm {
                0 => population.breed(worker, improver),
                _ => iterated.extend(worker, improver),
            }
        };
        records[arm] = records[arm].min(cost);
        let trails = records.iter().any(|&record| record < records[arm]);
        let rate = match (trails, records[2] < records[0].min(records[1])) {
            (false, _) => 1.0,
            (true, false) if arm == 2 => 2.0 * TRAILING_CHARGE,
            (true, false) => TRAILING_CHARGE,
            (true, true) if records[arm].abs_diff(records[2]) > records[2].unsigned_abs() / 50 => {
                4.0 * TRAILING_CHARGE * handicap
            }
            (true, true) => TRAILING_CHARGE * handicap,
        };
        charged[arm] += rate * (worker.budget.work - before) as f64;
    }
    Some(())
}

fn start_annealing<'a>(
    worker: &mut Worker<'a>,
    hybrid: &Hybrid,
    given: Option<&Elite>,
) -> Option<(Annealing<'a>, Rounds<'a>)> {
    let annealing = Annealing::new(worker, hybrid.backend)?;
    let mut rounds = Rounds::new(annealing.model(worker, &[1.0]));
    if let Some(given) = given {
        rounds.adopt(worker, annealing.translated(&given.permutation));
    }
    Some((annealing, rounds))
}

/// One step of a round, which counts as a restart. Returns the least cost so far.
fn anneal(worker: &mut Worker, annealing: &mut Annealing, rounds: &mut Rounds) -> Option<i64> {
    let evictions = worker.archive.evictions();
    worker.budget.restarts += 1;
    let costs = rounds.advance(annealing, worker);
    annealing.finds.clear();
    worker.record(&[1.0], worker.archive.evictions() > evictions);
    Some(costs?[0])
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
        let found = improver.improve(
            worker,
            &start,
            (0.05, 0.14 + 4.0 / size as f64),
            Length::Steps(steps),
        );
        let cost = found.cost;
        self.incumbent = Some(found);
        cost
    }
}

/// When a tabu search ends: after some steps in all, or some in a row without a record.
#[derive(Clone, Copy)]
pub enum Length {
    Steps(usize),
    Idle(usize),
}

pub struct Improver<'a> {
    state: TabuState<'a>,
    unit: i64,
    pub active: usize,
}

impl<'a> Improver<'a> {
    fn new(landscape: &'a Landscape<'a>) -> Self {
        Self {
            state: TabuState::exact(landscape),
            unit: landscape.unit(),
            active: landscape.active(),
        }
    }

    /// The best assignment of one tabu search, which counts as a restart.
    pub fn improve(
        &mut self,
        worker: &mut Worker,
        start: &[u16],
        tenure: (f64, f64),
        length: Length,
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
        let (Length::Steps(mut last) | Length::Idle(mut last)) = length;
        for step in 0.. {
            if step == last || !moving || !worker.budget.running() {
                break;
            }
            match state.best_exchange() {
                Some(exchange) => state.step(exchange, &mut worker.rng),
                None => moving = false,
            }
            let cost = origin + state.value() * self.unit;
            if cost < best.cost {
                if let Length::Idle(idle) = length {
                    last = step + 1 + idle;
                }
                best.cost = cost;
                best.permutation.copy_from_slice(state.permutation());
                worker.archive.insert(&[cost], state.permutation());
            }
            worker.count_neighbourhood();
            worker.budget.spend(effort);
            worker.migrate_and_thin();
        }
        worker.record(&[1.0], worker.archive.evictions() > evictions);
        best
    }
}
