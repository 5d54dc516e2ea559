//! The default algorithm. docs/hybrid.md describes it.

mod annealed_sums;
mod effort;
mod front;
mod memetic;
mod perturbation;
mod relaxed_pareto;
mod single;
mod tchebycheff;
mod weighted_sums;

use std::sync::OnceLock;

use crate::algorithms::annealing::Annealing;
use crate::delta::Backend;
use crate::neighbourhood::dense::Landscape;
use crate::problem::{MAX_DENSE_LOCATIONS, Problem};
use crate::restart::Space;
use crate::run::Worker;

/// Below this many locations, the tables of all deltas are so small that nothing else pays.
const FEWEST_ANNEALED: usize = 24;

/// What the workers of a run share: annealing, or searches on tables of all deltas, or both.
pub struct Hybrid<'a> {
    problem: &'a Problem,
    backend: Backend,
    /// Made on first use, which a large problem never comes to.
    landscape: OnceLock<Landscape<'a>>,
}

impl<'a> Hybrid<'a> {
    pub fn new(problem: &'a Problem, backend: Backend) -> Self {
        Self {
            problem,
            backend,
            landscape: OnceLock::new(),
        }
    }

    pub fn anneals(problem: &Problem) -> bool {
        problem.locations() >= FEWEST_ANNEALED
    }

    /// What a large problem needs for a good layout: some thousand proposals for each facility.
    pub fn default_work(problem: &Problem) -> u64 {
        let flows = problem
            .objectives()
            .iter()
            .map(|objective| objective.flow_count())
            .sum::<usize>();
        let sweep = 100 * problem.facilities() + 2 * flows;
        let sweeps = if Self::anneals(problem) {
            20_000 * problem.objectives().len().min(3)
        } else {
            0
        };
        (sweeps * sweep) as u64
    }

    pub fn search(&self, worker: &mut Worker) {
        match self.problem.objectives().len() {
            1 => single::search(worker, self),
            _ => front::search(worker, self),
        };
        if worker.archive.is_empty() && worker.index == 0 {
            let random = self.problem.random(&mut worker.rng);
            worker
                .archive
                .insert(&self.problem.evaluate(&random), &random);
        }
    }

    fn landscape(&self) -> &Landscape<'a> {
        (self.landscape).get_or_init(|| Landscape::new(self.problem, self.backend))
    }

    /// How many times less the tables are worth than on a small, dense problem. A step on them reads
    /// every pair of facilities, while annealing reads only partners, and it wins on large problems.
    fn table_handicap(&self) -> f64 {
        let problem = self.problem;
        let flows = problem
            .objectives()
            .iter()
            .map(|objective| objective.flow_count())
            .sum::<usize>();
        let partners = (flows as f64 / problem.facilities() as f64).clamp(1.0, 25.0);
        (problem.locations() as f64 / (8.0 * partners)).max(1.0)
    }

    /// The work that annealing and the tables owe before their first turns, which are cheaper for one
    /// on large problems and for the other on small ones. Infinite for what cannot run.
    fn entry_charges(&self) -> [f64; 2] {
        let (problem, size) = (self.problem, self.problem.locations());
        let annealing = if Self::anneals(problem) {
            Annealing::set_up_effort(problem) as f64
        } else {
            f64::INFINITY
        };
        let descent = 2.0 * problem.facilities() as f64 * (size as f64).powi(2);
        [
            annealing,
            if size <= MAX_DENSE_LOCATIONS {
                descent * self.table_handicap().powi(2)
            } else {
                f64::INFINITY
            },
        ]
    }
}
