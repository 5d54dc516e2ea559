//! Robust tabu search, on one objective or on weighted sums of several.

use super::aim::Aim;
use super::dive::Diver;
use super::run::Run;
use crate::error::{Error, Result};
use crate::neighbourhood::{Exchange, Landscape, Walk};
use crate::restart;

/// Under a mask, the steps for each location after which a walk that finds nothing better leaves
/// along a feasible cycle: exchanges alone may not connect the assignments.
const MASKED_PATIENCE: usize = 20;
/// The steps for each location without a record that end the search on one weighted sum.
const STEPS_PER_WEIGHT: usize = 20;
/// The neighbours measured for each step. No other search fills in the front, so it is generous.
const HARVEST_RATE: f64 = 3.0;
/// The members from which the start for a weighted sum is chosen.
const TOURNAMENT: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Tabu {
    /// The least and greatest tenure, in multiples of n.
    pub tenure: (f64, f64),
    /// A placement unused for this many times n² steps is forced.
    pub horizon: f64,
}

impl Default for Tabu {
    fn default() -> Self {
        Self {
            tenure: (0.1, 0.6),
            horizon: 5.0,
        }
    }
}

impl Tabu {
    pub(super) fn check(&self) -> Result<()> {
        let (least, greatest) = self.tenure;
        if !(0.0 <= least && least <= greatest && greatest.is_finite()) {
            return Err(Error::invalid(
                "tenure must be a finite pair with 0 ≤ least ≤ greatest",
            ));
        }
        if !(self.horizon > 0.0 && self.horizon.is_finite()) {
            return Err(Error::invalid("horizon must be positive and finite"));
        }
        Ok(())
    }

    pub(super) fn search(&self, run: &mut Run, landscape: &Landscape) {
        match run.problem.objectives().len() {
            1 => self.plain(run, landscape),
            _ => self.scalarized(run, landscape),
        }
    }

    #[inline]
    pub(super) fn choose(&self, walk: &Walk) -> Option<Exchange> {
        let horizon = self.horizon * walk.permutation().len().pow(2) as f64;
        walk.overdue_exchange(horizon as u64)
            .or_else(|| walk.best_exchange())
    }

    /// One walk on the exact costs, for the whole budget.
    fn plain(&self, run: &mut Run, landscape: &Landscape) {
        let (problem, size) = (run.problem, run.problem.locations());
        let patience = problem
            .mask()
            .map_or(usize::MAX, |_| MASKED_PATIENCE * size);
        let mut walk = Walk::exact(landscape);
        let mut start = any_member(run);
        loop {
            let origin = problem.evaluate(&start)[0];
            run.archive.insert(&[origin], &start);
            if !run.budget.running()
                || !walk.start(&start, self.tenure, &mut |work| run.budget.spend(work))
            {
                return run.record(&[1.0], false);
            }
            let (mut record, mut idle) = (0, 0);
            while idle < patience && run.budget.running() {
                idle = idle.saturating_add(1);
                match self.choose(&walk) {
                    Some(exchange) => walk.step(exchange, &mut run.rng),
                    None => idle = usize::MAX,
                }
                if walk.value() < record {
                    (record, idle) = (walk.value(), 0);
                    if run
                        .archive
                        .insert(&[origin + record * landscape.unit()], walk.permutation())
                        .is_some()
                    {
                        run.record(&[1.0], true);
                    }
                }
                run.count_neighbourhood();
                run.budget.spend(walk.effort());
            }
            start.copy_from_slice(walk.permutation());
            let strength = 3 + run.rng.below(size / 3 + 1);
            restart::mutate_in(problem, &mut start, strength, &mut run.rng);
        }
    }

    /// Dives on one weighted sum after another, each from a mutation of a member that suits it.
    fn scalarized(&self, run: &mut Run, landscape: &Landscape) {
        let (problem, size) = (run.problem, run.problem.locations());
        let (mut diver, delta_bounds) = (
            Diver::new(landscape, HARVEST_RATE),
            landscape.delta_bounds(),
        );
        for turn in 0.. {
            if !run.budget.running() {
                return;
            }
            let aim = Aim::draw(turn, &run.archive, &delta_bounds, &mut run.rng);
            let mut start = match run.archive.is_empty() {
                true => restart::random(problem, &mut run.rng),
                false => {
                    let parent = aim.tournament(&run.archive, TOURNAMENT, &mut run.rng);
                    run.archive.permutation(parent).to_vec()
                }
            };
            let strength = 3 + run.rng.below(size / 2 + 1);
            restart::mutate_in(problem, &mut start, strength, &mut run.rng);
            let evictions = run.archive.evictions();
            diver.steer(run, &aim);
            diver.descend(run, &aim, &start, self, STEPS_PER_WEIGHT * size);
            run.record(&aim.shares, run.archive.evictions() > evictions);
            diver.finds.entries.clear();
        }
    }
}

/// A random member of the archive or, while it is empty, a random assignment.
fn any_member(run: &mut Run) -> Vec<u16> {
    match run.archive.len() {
        0 => restart::random(run.problem, &mut run.rng),
        members => run
            .archive
            .permutation(run.archive.member(run.rng.below(members)))
            .to_vec(),
    }
}
