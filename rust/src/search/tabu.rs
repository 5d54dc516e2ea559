//! Robust tabu search, on one objective or on weighted sums of several.

use super::run::Run;
use crate::error::{Error, Result};
use crate::neighbourhood::{Blend, Exchange, Explorer, Landscape, Walk};
use crate::restart;

/// Under a mask, the steps for each location after which a walk that finds nothing better leaves
/// along a feasible cycle: exchanges alone may not connect the assignments.
const MASKED_PATIENCE: usize = 20;
/// The steps for each location on one weighted sum.
const STEPS_PER_WEIGHT: usize = 20;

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
            _ => self.scalarized(run, landscape, false),
        }
    }

    fn choose(&self, walk: &Walk) -> Option<Exchange> {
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

    /// Walks on one random weighted sum after another, offering the archive each solution passed.
    pub(super) fn scalarized(&self, run: &mut Run, landscape: &Landscape, counts: bool) {
        let (problem, size) = (run.problem, run.problem.locations());
        let mut blend = Blend::new(landscape);
        let mut walk = blend.walk(landscape);
        let mut explorer = Explorer::new(landscape);
        let scales = landscape.delta_bounds();
        loop {
            let mut start = any_member(run);
            let strength = 3 + run.rng.below(size / 3 + 1);
            restart::mutate_in(problem, &mut start, strength, &mut run.rng);
            let mut costs = problem.evaluate(&start);
            run.archive.insert(&costs, &start);
            if !run.budget.may_restart() {
                return;
            }
            run.budget.restarts += u64::from(counts);
            let shares: Vec<f64> = scales.iter().map(|_| run.rng.unit()).collect();
            let weights: Vec<f64> = shares
                .iter()
                .zip(&scales)
                .map(|(share, scale)| share / scale.max(1.0))
                .collect();
            blend.steer(&mut walk, &weights);
            run.budget.spend(blend.effort());
            let evictions = run.archive.evictions();
            walk.start(&start, self.tenure, &mut |work| run.budget.spend(work));
            for _ in 0..STEPS_PER_WEIGHT * size {
                if !run.budget.running() {
                    break;
                }
                let Some(exchange) = self.choose(&walk) else {
                    run.count_neighbourhood();
                    break;
                };
                explorer.measure(walk.permutation(), exchange, &mut costs);
                walk.step(exchange, &mut run.rng);
                run.archive.insert(&costs, walk.permutation());
                run.make_room();
                run.count_neighbourhood();
                run.budget.spend(walk.effort());
            }
            run.record(&shares, run.archive.evictions() > evictions);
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
