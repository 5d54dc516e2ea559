//! The weighted-sum phase, which advances the front one direction at a time, as in two-phase local
//! search (Paquete and Stützle 2003).
//!
//! Without structure in the flows, a long tabu search does that best. With it, an iterated search of
//! perturbations and short descents does. The two race now and then, and the one in the lead gets
//! the work between.

use std::collections::VecDeque;
use std::ops::Range;

use super::perturbation;
use crate::algorithms::tabu::{Direction, Minimum, ScalarizedTabu, TabuSearch};
use crate::neighbourhood::dense::{Landscape, Scales};
use crate::restart::Space;
use crate::rng::Rng;
use crate::run::Worker;

/// The most races that one style can be ahead. A lead of k earns k² searches until the next race.
const LONGEST_LEAD: i32 = 6;
/// Directions that added members are remembered, and this share is drawn near one of them.
const FRUITFUL_DIRECTIONS: usize = 32;
const FRUITFUL_SHARE: f64 = 0.7;
/// How far such a direction strays, at most, towards a random one.
const STRAYING: f64 = 0.3;
/// Gains in the weighted sum, which is about 1 across the front, that count for a search and an iteration.
const ADVANCE: f64 = 1e-4;
const ITERATED_GAIN: f64 = 1e-3;
/// An iterated search ends after this many perturbations without a gain.
const ITERATED_PATIENCE: usize = 20;
/// Long tenures drive a short descent off the plateaus that small flows make.
const ITERATED_TABU: TabuSearch = TabuSearch {
    tenure: (0.5, 2.0),
    horizon: f64::INFINITY,
};

/// Where a kind of search starts.
struct Restarts {
    /// The share of random starts.
    fresh: f64,
    /// The parent wins a tournament of 2^k members, with k from this range.
    rounds: Range<usize>,
    /// The shares of the facilities that move.
    moved: (f64, f64),
}

const LONG: Restarts = Restarts {
    fresh: 0.0,
    rounds: 1..6,
    moved: (0.1, 0.4),
};
/// Structure makes funnels, which only a random start gets out of.
const ITERATED: Restarts = Restarts {
    fresh: 0.25,
    rounds: 2..8,
    moved: (0.1, 0.6),
};
const PATH_GUIDED_SHARE: f64 = 0.6;
const REGIONAL_SHARE: f64 = 0.3;

pub struct WeightedSumPhase {
    scales: Scales,
    /// The races that the long search won, less those that it lost.
    lead: i32,
    /// Searches left before the next race.
    until_race: u32,
    searches: u64,
    /// The share of about the last 50 searches that beat every member under their direction.
    advances: f64,
    fruitful: VecDeque<Vec<f64>>,
}

impl WeightedSumPhase {
    pub fn new(landscape: &Landscape) -> Self {
        Self {
            scales: landscape.scales(),
            lead: 0,
            // The centre and each end of the front come first.
            until_race: landscape.problem.objectives().len() as u32 + 1,
            searches: 0,
            advances: 1.0,
            fruitful: VecDeque::new(),
        }
    }

    /// 0 while at least this share of the searches advance the front, and 1 once none does.
    pub fn stagnation(&self, share: f64) -> f64 {
        (1.0 - self.advances / share).max(0.0)
    }

    /// Whether the iterated search is ahead, which it is where the flows have structure.
    pub fn prefers_iterated(&self) -> bool {
        self.lead <= 0
    }

    /// Makes one search, or the two of a race. Either counts as a restart. Returns how far the
    /// front advanced.
    pub fn search(&mut self, worker: &mut Worker, tabu: &mut ScalarizedTabu) -> f64 {
        let direction = self.draw_direction(worker);
        let (evictions, known) = (worker.archive.evictions(), tabu.finds.entries.len());
        tabu.set_direction(worker, &direction);
        worker.budget.restarts += 1;
        self.searches += 1;
        let level = if self.until_race == 0 {
            self.race(worker, tabu, &direction)
        } else {
            self.until_race -= 1;
            self.search_with_leader(worker, tabu, &direction).level
        };
        self.advances += 0.02 * (f64::from(level < -ADVANCE) - self.advances);
        worker.record(&direction.shares, worker.archive.evictions() > evictions);
        if tabu.finds.entries.len() > known {
            self.fruitful.truncate(FRUITFUL_DIRECTIONS - 1);
            self.fruitful.push_front(direction.shares.clone());
        }
        if level >= 0.0 {
            return 0.0;
        }
        // The level is measured from the best of a sample, which a known member may beat too.
        let leader = direction.leader(&worker.archive, usize::MAX);
        worker
            .budget
            .spend(Direction::leader_effort(&worker.archive, usize::MAX));
        let mut finds = tabu.finds.entries.iter().skip(known);
        if finds.any(|find| Some(find.member) == leader) {
            -level
        } else {
            0.0
        }
    }

    /// Most of a front's points often lie under a narrow range of weights, which this finds.
    fn draw_direction(&self, worker: &mut Worker) -> Direction {
        let Worker { archive, rng, .. } = worker;
        let direction = Direction::draw(self.searches, archive, &self.scales, rng);
        if self.fruitful.len() < FRUITFUL_DIRECTIONS || rng.unit() >= FRUITFUL_SHARE {
            return direction;
        }
        let (near, part) = (
            &self.fruitful[rng.below(FRUITFUL_DIRECTIONS)],
            STRAYING * rng.unit(),
        );
        let shares = near
            .iter()
            .zip(direction.shares)
            .map(|(near, far)| near + part * (far - near));
        Direction::new(shares.collect(), archive, &self.scales)
    }

    fn search_with_leader(
        &self,
        worker: &mut Worker,
        tabu: &mut ScalarizedTabu,
        direction: &Direction,
    ) -> Minimum {
        if self.prefers_iterated() {
            let start = ITERATED.start(worker, direction);
            let tries = (2 * patience(worker, tabu) / start.len()).min(ITERATED_PATIENCE);
            return iterated(worker, tabu, direction, start, tries, u64::MAX);
        }
        // Once a well-filled front stops moving, a search that roams finds more than one that digs.
        let heat = self.stagnation(0.2) * (worker.archive.len() as f64 / 100.0).min(1.0);
        let (start, extra_tenure) = (
            LONG.start(worker, direction),
            22.0 * heat * worker.rng.unit(),
        );
        long(worker, tabu, direction, &start, extra_tenure)
    }

    /// Both searches get the same random start and the same work. Returns the lower level.
    fn race(
        &mut self,
        worker: &mut Worker,
        tabu: &mut ScalarizedTabu,
        direction: &Direction,
    ) -> f64 {
        let start = worker.problem.random(&mut worker.rng);
        let before = worker.budget.work;
        let long = long(worker, tabu, direction, &start, 0.0);
        let iterated = iterated(
            worker,
            tabu,
            direction,
            start,
            usize::MAX,
            worker.budget.work - before,
        );
        let verdict = i32::from(long < iterated) - i32::from(iterated < long);
        self.lead = (self.lead + verdict).clamp(-LONGEST_LEAD, LONGEST_LEAD);
        self.until_race = self.lead.unsigned_abs().pow(2);
        long.level.min(iterated.level)
    }
}

/// The idle steps that end a long search. They grow with the run, so a short run has many directions.
fn patience(worker: &Worker, tabu: &ScalarizedTabu) -> usize {
    let steps = (worker.budget.work / tabu.step_effort() as u64) as usize;
    (2 + steps / 60).min(50 * worker.problem.locations())
}

fn long(
    worker: &mut Worker,
    tabu: &mut ScalarizedTabu,
    direction: &Direction,
    start: &[u16],
    extra_tenure: f64,
) -> Minimum {
    let parameters = TabuSearch {
        tenure: (0.03, 0.15 + (8.0 + extra_tenure) / start.len() as f64),
        horizon: f64::INFINITY,
    };
    tabu.search(
        worker,
        direction,
        start,
        &parameters,
        patience(worker, tabu),
    )
}

/// Perturbs the best assignment so far and descends, until `tries` in a row gain little or the
/// work is `limit`.
fn iterated(
    worker: &mut Worker,
    tabu: &mut ScalarizedTabu,
    direction: &Direction,
    mut start: Vec<u16>,
    tries: usize,
    limit: u64,
) -> Minimum {
    let (size, begun) = (start.len(), worker.budget.work);
    let mut best = start.clone();
    let mut least = Minimum {
        level: f64::INFINITY,
        work: 0,
    };
    let mut idle = 0;
    loop {
        let spent = worker.budget.work - begun;
        let Minimum { level, work } =
            tabu.search(worker, direction, &start, &ITERATED_TABU, 2 + size / 5);
        idle = if level < least.level - ITERATED_GAIN {
            1
        } else {
            idle + 1
        };
        if level < least.level {
            least = Minimum {
                level,
                work: spent + work,
            };
            best.copy_from_slice(tabu.best());
        }
        if idle > tries || worker.budget.work - begun >= limit || !worker.budget.running() {
            return least;
        }
        start.copy_from_slice(&best);
        let strength = perturbation::strength(size, (0.05, 0.6), &mut worker.rng);
        if worker.rng.unit() < REGIONAL_SHARE {
            perturbation::shuffle_region(worker.problem, &mut start, strength + 1, &mut worker.rng);
        } else {
            worker.problem.mutate(&mut start, strength, &mut worker.rng);
        }
    }
}

impl Restarts {
    /// A start near the members that do well in `direction`.
    fn start(&self, worker: &mut Worker, direction: &Direction) -> Vec<u16> {
        let Worker {
            problem,
            archive,
            rng,
            ..
        } = worker;
        if archive.is_empty() || rng.unit() < self.fresh {
            return problem.random(rng);
        }
        let parent = |rounds: &Range<usize>, rng: &mut Rng| {
            let entrants = 1 << (rounds.start + rng.below(rounds.len()));
            archive.permutation(direction.tournament(archive, entrants, rng))
        };
        let mut start = parent(&self.rounds, rng).to_vec();
        let strength = perturbation::strength(start.len(), self.moved, rng);
        if rng.unit() < PATH_GUIDED_SHARE {
            let other = parent(&(0..4), rng);
            problem.path_guided(&mut start, other, strength, rng);
        } else {
            problem.mutate(&mut start, strength, rng);
        }
        start
    }
}
