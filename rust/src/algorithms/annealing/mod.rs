//! Annealing, and the starts and moves of groups that get the large scale of a layout right before
//! it mends the small one. All of it works on a surrogate, and only offers the archive exact costs.

mod clouds;
mod cooling;
mod drawing;
mod embedding;
mod frank_wolfe;
mod geometry;
mod linkage;
mod regrouping;
mod rounds;
mod smoothing;
mod starts;
#[cfg(test)]
mod tests;
mod window;

pub use cooling::sweep_effort;
pub use rounds::Rounds;

use crate::archive::Id;
use crate::delta::Backend;
use crate::neighbourhood::surrogate::{Model, Surrogate};
use crate::problem::Problem;
use crate::run::{Budget, Worker};
use cooling::{Annealer, Roughness};
use geometry::Geometry;
use regrouping::Clustering;

/// Counts work. `None` once the run is over, which abandons whatever was under way.
fn spend(budget: &mut Budget, work: usize) -> Option<()> {
    (budget.spend(work) && budget.running()).then_some(())
}

/// What the annealings of one problem share. Its permutations are the surrogate's.
pub struct Annealing<'a> {
    surrogate: Surrogate<'a>,
    geometry: Geometry,
    annealer: Annealer,
    /// Measured when it is first needed.
    clustering: Option<Clustering>,
    /// The members that were added, for the caller to take.
    pub finds: Vec<Id>,
}

impl<'a> Annealing<'a> {
    /// About the counted work until a first layout.
    pub fn set_up_effort(problem: &Problem) -> u64 {
        (Surrogate::effort(problem) + 30_000 * problem.locations() + 5_000_000) as u64
    }

    pub fn new(worker: &mut Worker<'a>, backend: Backend) -> Option<Self> {
        let mut surrogate = Surrogate::new(worker.problem);
        spend(&mut worker.budget, Surrogate::effort(worker.problem))?;
        let geometry = Geometry::discover(&mut surrogate.lengths, &mut worker.budget)?;
        Some(Self {
            surrogate,
            geometry,
            annealer: Annealer::new(backend),
            clustering: None,
            finds: Vec::new(),
        })
    }

    /// The model of a weighted sum of the objectives.
    pub fn model(&self, worker: &mut Worker, weights: &[f64]) -> Model<'a> {
        // Single precision has a narrow range, and only the ratios matter.
        let largest = weights
            .iter()
            .fold(f64::MIN_POSITIVE, |most, &weight| most.max(weight));
        let model = self.surrogate.model(&Vec::from_iter(
            weights.iter().map(|weight| weight / largest),
        ));
        worker.budget.spend(4 * model.pass_effort());
        model
    }

    /// A permutation of the problem as the surrogate's.
    pub fn translated(&self, permutation: &[u16]) -> Vec<u16> {
        self.surrogate.translated(permutation)
    }

    pub fn roughness(
        &mut self,
        worker: &mut Worker,
        model: &Model,
        permutation: &[u16],
    ) -> Roughness {
        self.annealer
            .roughness(worker, model, &self.geometry, permutation)
    }

    /// Anneals a layout from `heat` times its softening temperature, and returns the exact costs.
    pub fn reheat(
        &mut self,
        worker: &mut Worker,
        model: &Model,
        permutation: &mut [u16],
        heat: f32,
        work: u64,
    ) -> Vec<i64> {
        let schedule = self
            .roughness(worker, model, permutation)
            .schedule(heat, work);
        self.annealer
            .anneal(worker, model, &self.geometry, permutation, schedule);
        self.offer(worker, permutation)
    }

    /// Offers the archive a feasible layout, and returns its exact costs.
    pub fn offer(&mut self, worker: &mut Worker, permutation: &[u16]) -> Vec<i64> {
        let permutation = self.surrogate.translated(permutation);
        let costs = worker.evaluate(&permutation);
        if let Some(member) = worker.archive.insert(&costs, &permutation) {
            worker.share(member);
            self.finds.push(member);
        }
        costs
    }
}
