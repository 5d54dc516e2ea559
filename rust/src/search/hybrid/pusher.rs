//! Pushing the front outwards, one weighted sum at a time.
//!
//! Without structure in the flows, a long tabu search does that best. With it, a chain of kicks and
//! short descents does. The two duel now and then, and the one in the lead gets the work between.

use super::kick;
use crate::neighbourhood::Landscape;
use crate::restart;
use crate::search::aim::Aim;
use crate::search::dive::Diver;
use crate::search::run::Run;
use crate::search::tabu::Tabu;
use crate::t;

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Deep,
    Chain,
}

/// The least weighted sum that a dive reached, and the work until then.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Depth {
    pub level: f64,
    pub work: u64,
}

pub struct Pusher {
    delta_bounds: Vec<f64>,
    /// The deep search's duels won less those lost, within limits.
    pub lead: i32,
    /// Dives left before the next duel.
    truce: u32,
    /// The recent share of dives that beat every member under their aim.
    advances: f64,
}

impl Pusher {
    pub fn new(landscape: &Landscape) -> Self {
        Self {
            delta_bounds: landscape.delta_bounds(),
            lead: 0,
            truce: landscape.problem.objectives().len() as u32 + 1,
            advances: 1.0,
        }
    }

    /// From 0 while dives often advance the front, to 1 once they never do.
    pub fn settledness(&self) -> f64 {
        (1.0 - self.advances / t!("ADV", 0.05)).max(0.0)
    }

    /// Makes one dive, or the two of a duel.
    pub fn push(&mut self, run: &mut Run, diver: &mut Diver) {
        let aim = Aim::draw(
            run.budget.restarts,
            &run.archive,
            &self.delta_bounds,
            &mut run.rng,
        );
        let evictions = run.archive.evictions();
        diver.steer(run, &aim);
        run.budget.restarts += 1;
        let level = match self.truce.checked_sub(1) {
            Some(truce) if self.lead > 0 => {
                self.truce = truce;
                let start = offspring(run, &aim, Style::Deep);
                deep(run, diver, &aim, &start).level
            }
            Some(truce) => {
                self.truce = truce;
                let start = offspring(run, &aim, Style::Chain);
                let kicks = (patience(run, diver) * t!("RM", 2) as usize / start.len())
                    .min(t!("R", 20) as usize);
                chain(run, diver, &aim, start, kicks, u64::MAX).level
            }
            None => self.duel(run, diver, &aim),
        };
        self.advances += t!("AE", 0.02) * (f64::from(level < -t!("AT", 1e-4)) - self.advances);
        run.record(&aim.shares, run.archive.evictions() > evictions);
    }

    /// Both styles get the same random start and the same work. Returns the lower level.
    fn duel(&mut self, run: &mut Run, diver: &mut Diver, aim: &Aim) -> f64 {
        let start = restart::random(run.problem, &mut run.rng);
        let before = run.budget.work;
        let deep = deep(run, diver, aim, &start);
        let chain = chain(run, diver, aim, start, usize::MAX, run.budget.work - before);
        let most = t!("LEAD", 6) as i32;
        self.lead =
            (self.lead + i32::from(deep < chain) - i32::from(chain < deep)).clamp(-most, most);
        self.truce = self.lead.unsigned_abs().pow(2) / t!("TD", 1) as u32;
        deep.level.min(chain.level)
    }
}

/// The idle steps that end a deep search. They grow with the run, so that a short run still has many aims.
fn patience(run: &Run, diver: &Diver) -> usize {
    let steps = (run.budget.work / diver.step_effort() as u64) as usize;
    (2 + steps / t!("DIV", 60) as usize).min(t!("L", 40) as usize * run.problem.locations())
}

fn deep(run: &mut Run, diver: &mut Diver, aim: &Aim, start: &[u16]) -> Depth {
    let tabu = Tabu {
        tenure: (
            t!("T0", 0.03),
            t!("T1", 0.15) + t!("TA", 9) / start.len() as f64,
        ),
        horizon: 1e9,
    };
    let (level, work) = diver.descend(run, aim, start, &tabu, patience(run, diver));
    Depth { level, work }
}

/// Kicks the best assignment so far and descends, until `kicks` in a row gain little or `work` is spent.
fn chain(
    run: &mut Run,
    diver: &mut Diver,
    aim: &Aim,
    mut start: Vec<u16>,
    kicks: usize,
    work: u64,
) -> Depth {
    let tabu = Tabu {
        tenure: (t!("T2", 0.5), t!("T3", 2)),
        horizon: 1e9,
    };
    let patience = 2 + (start.len() as f64 * t!("L0", 0.2)) as usize;
    let begun = run.budget.work;
    let mut best = start.clone();
    let mut depth = Depth {
        level: f64::INFINITY,
        work: 0,
    };
    let mut idle = 0;
    while idle <= kicks && run.budget.work - begun < work && run.budget.running() {
        let spent = run.budget.work - begun;
        let (level, work) = diver.descend(run, aim, &start, &tabu, patience);
        idle = if level < depth.level - t!("RE", 1e-3) {
            1
        } else {
            idle + 1
        };
        if level < depth.level {
            depth = Depth {
                level,
                work: spent + work,
            };
            best.copy_from_slice(&diver.bottom);
        }
        start.copy_from_slice(&best);
        let strength = kick::strength(start.len(), (t!("R0", 0.05), t!("R1", 0.6)), &mut run.rng);
        if run.rng.unit() < t!("RS", 0.3) {
            kick::stir(run.problem, &mut start, strength + 1, &mut run.rng);
        } else {
            restart::mutate_in(run.problem, &mut start, strength, &mut run.rng);
        }
    }
    depth
}

/// A start near the members that do well under `aim`.
fn offspring(run: &mut Run, aim: &Aim, style: Style) -> Vec<u16> {
    let Run {
        problem,
        archive,
        rng,
        ..
    } = run;
    let (fresh, entrants, shares) = match style {
        Style::Deep => (
            0.0,
            (t!("E0", 4), t!("E1", 3)),
            (t!("Q0", 0.1), t!("Q1", 0.4)),
        ),
        Style::Chain => (
            t!("RND", 0.25),
            (t!("E4", 2), t!("E5", 6)),
            (t!("Q2", 0.1), t!("Q3", 0.6)),
        ),
    };
    if archive.is_empty() || rng.unit() < fresh {
        return restart::random(problem, rng);
    }
    let parent = |rng: &mut crate::rng::Rng, (least, most): (f64, f64)| {
        let entrants = 1 << (least as usize + rng.below(most as usize));
        archive.permutation(aim.tournament(archive, entrants, rng))
    };
    let mut start = parent(rng, entrants).to_vec();
    let strength = kick::strength(start.len(), shares, rng);
    if rng.unit() < t!("PG", 0.7) {
        let other = parent(rng, (0.0, t!("E2", 4)));
        restart::path_guided_in(problem, &mut start, other, strength, rng);
    } else {
        restart::mutate_in(problem, &mut start, strength, rng);
    }
    start
}
