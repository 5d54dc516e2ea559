//! Pushing the front outwards, one weighted sum at a time.
//!
//! Without structure in the flows, a long tabu search does that best. With it, a chain of kicks and
//! short descents does. The two duel now and then, and the one in the lead gets the work between.

use std::collections::VecDeque;
use std::ops::Range;

use super::kick;
use crate::neighbourhood::Landscape;
use crate::restart;
use crate::rng::Rng;
use crate::search::aim::Aim;
use crate::search::dive::{Depth, Diver};
use crate::search::run::Run;
use crate::search::tabu::Tabu;

/// The most duels that one style can be ahead. A lead of k earns k² dives until the next duel.
const LONGEST_LEAD: i32 = 6;
/// Dives that added members are remembered, and this share of the aims is drawn near one of theirs.
const FRUITFUL_AIMS: usize = 32;
const FRUITFUL_SHARE: f64 = 0.7;
/// How far such an aim strays, at most, towards a random one.
const STRAYING: f64 = 0.3;
/// Gains in the weighted sum, which is about 1 across the front, that count for a dive and in a chain.
const ADVANCE: f64 = 1e-4;
const CHAIN_GAIN: f64 = 1e-3;
/// A chain ends after this many kicks without a gain.
const CHAIN_PATIENCE: usize = 20;
/// Long tenures drive a short descent off the plateaus that small flows make.
const CHAIN_TABU: Tabu = Tabu {
    tenure: (0.5, 2.0),
    horizon: f64::INFINITY,
};

/// Where a style of dive starts.
struct Breeding {
    /// The share of random starts.
    fresh: f64,
    /// The parent wins a tournament of 2^k members, with k from this range.
    rounds: Range<usize>,
    /// The shares of the facilities that move.
    moved: (f64, f64),
}

const DEEP: Breeding = Breeding {
    fresh: 0.0,
    rounds: 1..6,
    moved: (0.1, 0.4),
};
/// Structure makes funnels, which only a random start gets out of.
const CHAIN: Breeding = Breeding {
    fresh: 0.25,
    rounds: 2..8,
    moved: (0.1, 0.6),
};
const PATH_GUIDED_SHARE: f64 = 0.6;
const STIRRED_SHARE: f64 = 0.3;

pub struct Pusher {
    delta_bounds: Vec<f64>,
    /// The duels that the long search won, less those that it lost.
    lead: i32,
    /// Dives left before the next duel.
    truce: u32,
    /// The share of about the last 50 dives that beat every member under their aim.
    advances: f64,
    fruitful: VecDeque<Vec<f64>>,
}

impl Pusher {
    pub fn new(landscape: &Landscape) -> Self {
        Self {
            delta_bounds: landscape.delta_bounds(),
            lead: 0,
            // The centre and each end of the front come first.
            truce: landscape.problem.objectives().len() as u32 + 1,
            advances: 1.0,
            fruitful: VecDeque::new(),
        }
    }

    /// 0 while at least this share of the dives advance the front, and 1 once none does.
    pub fn calm(&self, share: f64) -> f64 {
        (1.0 - self.advances / share).max(0.0)
    }

    /// Whether chains are ahead, which they are where the flows have structure.
    pub fn prefers_chains(&self) -> bool {
        self.lead <= 0
    }

    /// Makes one dive, or the two of a duel. Either counts as a restart.
    pub fn push(&mut self, run: &mut Run, diver: &mut Diver) {
        let aim = self.draw_aim(run);
        let (evictions, known) = (run.archive.evictions(), diver.finds.entries.len());
        diver.steer(run, &aim);
        run.budget.restarts += 1;
        let level = if self.truce == 0 {
            self.duel(run, diver, &aim)
        } else {
            self.truce -= 1;
            self.dive(run, diver, &aim).level
        };
        self.advances += 0.02 * (f64::from(level < -ADVANCE) - self.advances);
        run.record(&aim.shares, run.archive.evictions() > evictions);
        if diver.finds.entries.len() > known {
            self.fruitful.truncate(FRUITFUL_AIMS - 1);
            self.fruitful.push_front(aim.shares);
        }
    }

    /// Most of a front's points often lie under a narrow range of weights, which this finds.
    fn draw_aim(&self, run: &mut Run) -> Aim {
        let Run { archive, rng, .. } = run;
        let aim = Aim::draw(run.budget.restarts, archive, &self.delta_bounds, rng);
        if self.fruitful.len() < FRUITFUL_AIMS || rng.unit() >= FRUITFUL_SHARE {
            return aim;
        }
        let (near, part) = (
            &self.fruitful[rng.below(FRUITFUL_AIMS)],
            STRAYING * rng.unit(),
        );
        let shares = near
            .iter()
            .zip(aim.shares)
            .map(|(near, far)| near + part * (far - near));
        Aim::new(shares.collect(), archive, &self.delta_bounds)
    }

    fn dive(&self, run: &mut Run, diver: &mut Diver, aim: &Aim) -> Depth {
        if self.prefers_chains() {
            let start = CHAIN.offspring(run, aim);
            let kicks = (2 * patience(run, diver) / start.len()).min(CHAIN_PATIENCE);
            return chain(run, diver, aim, start, kicks, u64::MAX);
        }
        // Once a well-filled front stops moving, a search that roams finds more than one that digs.
        let heat = self.calm(0.2) * (run.archive.len() as f64 / 100.0).min(1.0);
        let (start, extra_tenure) = (DEEP.offspring(run, aim), 22.0 * heat * run.rng.unit());
        deep(run, diver, aim, &start, extra_tenure)
    }

    /// Both styles get the same random start and the same work. Returns the lower level.
    fn duel(&mut self, run: &mut Run, diver: &mut Diver, aim: &Aim) -> f64 {
        let start = restart::random(run.problem, &mut run.rng);
        let before = run.budget.work;
        let deep = deep(run, diver, aim, &start, 0.0);
        let chain = chain(run, diver, aim, start, usize::MAX, run.budget.work - before);
        let verdict = i32::from(deep < chain) - i32::from(chain < deep);
        self.lead = (self.lead + verdict).clamp(-LONGEST_LEAD, LONGEST_LEAD);
        self.truce = self.lead.unsigned_abs().pow(2);
        deep.level.min(chain.level)
    }
}

/// The idle steps that end a long search. They grow with the run, so a short run has many aims too.
fn patience(run: &Run, diver: &Diver) -> usize {
    let steps = (run.budget.work / diver.step_effort() as u64) as usize;
    (2 + steps / 60).min(50 * run.problem.locations())
}

fn deep(run: &mut Run, diver: &mut Diver, aim: &Aim, start: &[u16], extra_tenure: f64) -> Depth {
    let tabu = Tabu {
        tenure: (0.03, 0.15 + (8.0 + extra_tenure) / start.len() as f64),
        horizon: f64::INFINITY,
    };
    diver.descend(run, aim, start, &tabu, patience(run, diver))
}

/// Kicks the best assignment so far and descends, until `kicks` in a row gain little or the work is `limit`.
fn chain(
    run: &mut Run,
    diver: &mut Diver,
    aim: &Aim,
    mut start: Vec<u16>,
    kicks: usize,
    limit: u64,
) -> Depth {
    let (size, begun) = (start.len(), run.budget.work);
    let mut best = start.clone();
    let mut deepest = Depth {
        level: f64::INFINITY,
        work: 0,
    };
    let mut idle = 0;
    loop {
        let spent = run.budget.work - begun;
        let Depth { level, work } = diver.descend(run, aim, &start, &CHAIN_TABU, 2 + size / 5);
        idle = if level < deepest.level - CHAIN_GAIN {
            1
        } else {
            idle + 1
        };
        if level < deepest.level {
            deepest = Depth {
                level,
                work: spent + work,
            };
            best.copy_from_slice(diver.bottom());
        }
        if idle > kicks || run.budget.work - begun >= limit || !run.budget.running() {
            return deepest;
        }
        start.copy_from_slice(&best);
        let strength = kick::strength(size, (0.05, 0.6), &mut run.rng);
        if run.rng.unit() < STIRRED_SHARE {
            kick::stir(run.problem, &mut start, strength + 1, &mut run.rng);
        } else {
            restart::mutate_in(run.problem, &mut start, strength, &mut run.rng);
        }
    }
}

impl Breeding {
    /// A start near the members that do well under `aim`.
    fn offspring(&self, run: &mut Run, aim: &Aim) -> Vec<u16> {
        let Run {
            problem,
            archive,
            rng,
            ..
        } = run;
        if archive.is_empty() || rng.unit() < self.fresh {
            return restart::random(problem, rng);
        }
        let parent = |rounds: &Range<usize>, rng: &mut Rng| {
            let entrants = 1 << (rounds.start + rng.below(rounds.len()));
            archive.permutation(aim.tournament(archive, entrants, rng))
        };
        let mut start = parent(&self.rounds, rng).to_vec();
        let strength = kick::strength(start.len(), self.moved, rng);
        if rng.unit() < PATH_GUIDED_SHARE {
            let other = parent(&(0..4), rng);
            restart::path_guided_in(problem, &mut start, other, strength, rng);
        } else {
            restart::mutate_in(problem, &mut start, strength, rng);
        }
        start
    }
}
