//! One objective: an iterated tabu search and a population compete for the effort.

use super::kick;
use super::memetic::Population;
use crate::neighbourhood::{Landscape, Walk};
use crate::restart;
use crate::search::run::Run;

/// The method with the worse record pays this many times its work, and so gets a seventh of it.
const TRAILING_CHARGE: u64 = 6;
/// The steps for each location that the chain's searches grow to.
const CHAIN_STEPS: usize = 50;

#[derive(Clone)]
pub struct Elite {
    pub cost: i64,
    pub permutation: Vec<u16>,
}

impl Elite {
    pub fn best_of(run: &Run) -> Option<Self> {
        run.archive.iter().next().map(|(costs, permutation)| Self {
            cost: costs[0],
            permutation: permutation.to_vec(),
        })
    }
}

pub fn search(run: &mut Run, landscape: &Landscape) {
    let mut improver = Improver {
        walk: Walk::exact(landscape),
        unit: landscape.unit(),
        active: landscape.active(),
    };
    let mut population = Population::new(run);
    let mut chain = Chain {
        incumbent: Elite::best_of(run),
        rounds: 0,
    };
    // For the population and the chain: the work charged, and the least cost reached.
    let (mut charged, mut records) = ([0; 2], [i64::MAX; 2]);
    while run.budget.may_restart() {
        let arm = usize::from(charged[1] < charged[0]);
        let before = run.budget.work;
        let cost = match arm {
            0 => population.breed(run, &mut improver),
            _ => chain.extend(run, &mut improver),
        };
        records[arm] = records[arm].min(cost);
        let rate = if records[arm] > records[1 - arm] {
            TRAILING_CHARGE
        } else {
            1
        };
        charged[arm] += rate * (run.budget.work - before);
    }
}

/// Long tabu searches, each from a mutation of the last one's best. It suits instances without
/// structure, where only depth pays.
struct Chain {
    incumbent: Option<Elite>,
    rounds: usize,
}

impl Chain {
    /// Runs one search, and returns its least cost.
    fn extend(&mut self, run: &mut Run, improver: &mut Improver) -> i64 {
        let size = run.problem.locations();
        let start = match &self.incumbent {
            Some(incumbent) => {
                let mut start = incumbent.permutation.clone();
                let strength = kick::strength(size, (0.2, 0.4), &mut run.rng);
                restart::mutate_in(run.problem, &mut start, strength, &mut run.rng);
                start
            }
            None => restart::random(run.problem, &mut run.rng),
        };
        self.rounds += 1;
        let steps = size * (4 * self.rounds).min(CHAIN_STEPS);
        let found = improver.improve(run, &start, (0.05, 0.14 + 4.0 / size as f64), steps);
        let cost = found.cost;
        self.incumbent = Some(found);
        cost
    }
}

pub struct Improver<'a> {
    walk: Walk<'a>,
    unit: i64,
    pub active: usize,
}

impl Improver<'_> {
    /// The best assignment of one tabu search, which counts as a restart.
    pub fn improve(
        &mut self,
        run: &mut Run,
        start: &[u16],
        tenure: (f64, f64),
        steps: usize,
    ) -> Elite {
        let walk = &mut self.walk;
        let origin = run.evaluate(start)[0];
        let mut best = Elite {
            cost: origin,
            permutation: start.to_vec(),
        };
        let evictions = run.archive.evictions();
        run.archive.insert(&[origin], start);
        run.budget.restarts += 1;
        let mut walking = walk.start(start, tenure, &mut |work| run.budget.spend(work));
        let effort = walk.effort();
        for _ in 0..steps {
            if !walking || !run.budget.running() {
                break;
            }
            match walk.best_exchange() {
                Some(exchange) => walk.step(exchange, &mut run.rng),
                None => walking = false,
            }
            let cost = origin + walk.value() * self.unit;
            if cost < best.cost {
                best.cost = cost;
                best.permutation.copy_from_slice(walk.permutation());
                run.archive.insert(&[cost], walk.permutation());
            }
            run.count_neighbourhood();
            run.budget.spend(effort);
        }
        run.record(&[1.0], run.archive.evictions() > evictions);
        best
    }
}
