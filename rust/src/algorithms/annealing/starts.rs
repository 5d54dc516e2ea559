//! The kinds of start, and the choice among them by how they have done.

use super::regrouping::Clustering;
use super::smoothing::Springs;
use super::{Annealing, drawing, frank_wolfe};
use crate::neighbourhood::surrogate::Model;
use crate::restart::Space;
use crate::run::Worker;

/// Each smoothing reaches this share as far as the one before.
const NARROWING: f32 = 0.85;
/// A start may cost this much however young the run is: a quarter of a second.
const EARLY_WORK: u64 = 1_000_000_000;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Start {
    /// A drawing of the flows, laid over the locations.
    Drawn,
    /// That, smoothed over ever shorter ranges.
    Smoothed,
    /// From the relaxation to doubly stochastic matrices.
    Relaxed,
    /// The facilities' clusters in the locations'.
    Clustered,
    /// A random layout, cooled from where no order is left.
    Molten,
}

pub const STARTS: [Start; 5] = [
    Start::Drawn,
    Start::Smoothed,
    Start::Relaxed,
    Start::Clustered,
    Start::Molten,
];

impl Start {
    /// A feasible layout. `None` if this kind does not suit the problem, or costs too much as yet.
    /// Only a molten start is as good as the `work` that it gets.
    pub fn make(
        self,
        annealing: &mut Annealing,
        worker: &mut Worker,
        model: &Model,
        is_first: bool,
        work: u64,
    ) -> Option<Vec<u16>> {
        // Hops say nothing where nearly all facilities are partners.
        let is_sparse = 4 * model.edge_count() < model.terms.len() * model.movers.len().pow(2);
        let has_points = annealing.geometry.points().is_some();
        let mut start = match self {
            Self::Drawn if is_sparse => {
                drawing::drawn(worker, &annealing.surrogate, model, &annealing.geometry)?
            }
            Self::Smoothed if has_points => smoothed(annealing, worker, model, is_sparse)?,
            Self::Relaxed
                if !has_points
                    && frank_wolfe::effort(model) < worker.budget.work.max(EARLY_WORK) =>
            {
                let towards = (!is_first).then(|| random(annealing, worker));
                frank_wolfe::relaxed(model, towards.as_deref(), &mut worker.budget)?
            }
            Self::Clustered if !has_points => {
                if annealing.clustering.is_none() {
                    annealing.clustering = Clustering::measure(worker, model);
                }
                annealing
                    .clustering
                    .as_mut()?
                    .start(&mut annealing.annealer, worker, model)?
            }
            Self::Molten => {
                let mut start = random(annealing, worker);
                let schedule = annealing.roughness(worker, model, &start).melting(work);
                annealing
                    .annealer
                    .anneal(worker, model, &annealing.geometry, &mut start, schedule);
                start
            }
            _ => return None,
        };
        annealing.surrogate.repair(&mut start, &mut worker.rng);
        Some(start)
    }
}

fn random(annealing: &Annealing, worker: &mut Worker) -> Vec<u16> {
    annealing.translated(&worker.problem.random(&mut worker.rng))
}

/// Meshes want the longest ranges, and trees short ones, so the first range is drawn.
fn smoothed(
    annealing: &Annealing,
    worker: &mut Worker,
    model: &Model,
    is_sparse: bool,
) -> Option<Vec<u16>> {
    let (mut start, mut range) = match is_sparse {
        true => (
            drawing::drawn(worker, &annealing.surrogate, model, &annealing.geometry)?,
            libm::powf(
                model.movers.len() as f32,
                0.2 + 0.45 * worker.rng.unit() as f32,
            ),
        ),
        false => (random(annealing, worker), 2.0),
    };
    // The ranges together take about 13 passes for each hop of the first, which a young run cannot pay.
    range =
        range.min((worker.budget.work.max(EARLY_WORK) / (13 * model.pass_effort() as u64)) as f32);
    let springs = Springs::new(model, !is_sparse || worker.rng.below(2) == 0);
    while range > 1.0
        && springs
            .relax(
                &mut start,
                annealing.geometry.points()?,
                range,
                &mut worker.budget,
            )
            .is_some()
    {
        range *= NARROWING;
    }
    Some(start)
}

/// What each kind of start has cost, and how it has done.
#[derive(Default)]
pub struct Standings {
    spent: [f64; STARTS.len()],
    /// The share, up to 1, by which its cost lately trailed the best kind's.
    handicaps: [f64; STARTS.len()],
}

impl Standings {
    /// The kind that is furthest below its share of the work. One that trails by 2% gets a quarter.
    pub fn neediest(&self) -> Start {
        let overdraft = |kind: &Start| {
            self.spent[*kind as usize] * (0.02 + self.handicaps[*kind as usize]).powi(2)
        };
        let least = STARTS
            .into_iter()
            .min_by(|a, b| overdraft(a).total_cmp(&overdraft(b)));
        least.unwrap_or(Start::Molten)
    }

    pub fn is_untried(&self, kind: Start) -> bool {
        self.spent[kind as usize] == 0.0
    }

    pub fn charge(&mut self, kind: Start, work: u64) {
        self.spent[kind as usize] += work as f64;
    }

    /// Charges a kind that gave no start, so that it is asked again only much later.
    pub fn pass_over(&mut self, kind: Start, work: u64) {
        self.charge(kind, work);
        self.handicaps[kind as usize] = 1.0;
    }

    /// Enters the costs that some starts reached with equal annealings. The first ones count in full.
    pub fn compare(&mut self, results: &[(Start, f64)], are_first: bool) {
        let least = results
            .iter()
            .map(|result| result.1)
            .fold(f64::INFINITY, f64::min);
        for &(kind, cost) in results.iter().filter(|_| results.len() > 1) {
            let handicap = ((cost - least) / least.abs().max(f64::MIN_POSITIVE)).min(1.0);
            let known = &mut self.handicaps[kind as usize];
            *known = if are_first {
                handicap
            } else {
                (*known + handicap) / 2.0
            };
        }
    }
}
