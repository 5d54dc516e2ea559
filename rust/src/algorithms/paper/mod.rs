//! The ten algorithms of M. M. Drugan, "Sets of interacting scalarization functions in local search
//! for multi-objective combinatorial optimization problems".
//!
//! Algorithms 1, 2, 3 and 5 are here, with the paper's lines as comments. Algorithm 4 is in
//! `weights/pursuit.rs`, and Algorithm 6 in `weights/genetic.rs`. docs/algorithms.md gives each
//! departure from the printed pseudo-code, with its reason.

mod local_archive;
#[cfg(test)]
mod tests;

use crate::archive::Archive;
use crate::error::Result;
use crate::neighbourhood::Neighbourhood;
use crate::restart::{Policy, Space};
use crate::run::Worker;
use crate::weights::{Scalarization, Scalarizer, Strategy};
use local_archive::LocalArchive;

/// Algorithm 1: stochastic Pareto local search (SPLS), or with random restarts MPLS.
fn pareto_local_search(
    worker: &mut Worker<impl Space>,
    mut local: LocalArchive<impl Neighbourhood>,
    mut starts: Starts,
) {
    // While the budget lasts, generate a solution s from A.
    while let Some(s) = starts.next(worker) {
        // A′ ← {s}
        local.reset(worker, &s);
        // While some s′ ∈ A′ is unvisited, mark it, and add each non-dominated s″ ∈ N(s′) to A′.
        while let Some(member) = local.take_unvisited(worker) {
            local.add_neighbours(worker, member, |_| true);
        }
        // A ← A ∪ A′, less the dominated solutions
        local.merge(worker, &[]);
    }
}

impl Scalarized {
    /// Algorithm 2: adaptive scalarized local search (ASLS), when the weights are `Pursuit`.
    /// Algorithm 5: genetic scalarized local search (GSLS), when they are `Genetic`.
    fn restarts(
        &mut self,
        worker: &mut Worker<impl Space>,
        mut local: LocalArchive<impl Neighbourhood>,
        mut starts: Starts,
    ) -> Result<()> {
        // While the budget lasts, generate a solution s from A.
        while let Some(s) = starts.next(worker) {
            let costs = local.reset(worker, &s);
            // 2: select gᵢ in proportion to Pᵢ. 5: generate g′ᵢ using RGA, Algorithm 6.
            let asked = self.weights.ask(&worker.archive, &mut worker.rng);
            let weights = asked.inspect_err(|_| worker.archive.merge(&local.members))?;
            let g = self.function(&weights, costs, &worker.archive);
            // A′ ← SLS(s, g)
            self.scalarized_local_search(worker, &mut local, &g);
            // A ← A′ ∪ A, less the dominated solutions
            let improved = local.merge(worker, &weights);
            // 2: update the reward, and P ← AP, Algorithm 4.
            // 5: on an improvement, gᵢ ← g′ᵢ and count it; count the trial.
            self.weights.tell(improved, &mut worker.rng)?;
        }
        Ok(())
    }

    /// Algorithm 3: scalarized local search (SLS), from A′ = {s}.
    fn scalarized_local_search<P>(
        &self,
        worker: &mut Worker<P>,
        local: &mut LocalArchive<impl Neighbourhood>,
        g: &Scalarizer,
    ) {
        // While some s′ ∈ A′ is unvisited
        while let Some(member) = match self.explore {
            Explore::Random => local.take_unvisited(worker),
            Explore::Best => local.take_best(worker, g),
        } {
            // For all s″ ∈ N(s′): if g(s″) < g(s′), add s″ to A′, less the dominated solutions.
            let value = g.value(local.members.costs(member.member));
            local.add_neighbours(worker, member, |costs| g.value(costs) < value);
        }
    }

    /// The function g for one search. Its ideal point is that of A and the start.
    fn function(&self, weights: &[f64], mut ideal: Vec<i64>, archive: &Archive) -> Scalarizer {
        for (ideal, least) in ideal.iter_mut().zip(archive.bounds().0) {
            *ideal = least.min(*ideal);
        }
        Scalarizer::new(self.scalarization, weights, &self.units, &ideal)
    }
}

pub enum Search {
    Pareto,
    Scalarized(Scalarized),
}

pub struct Scalarized {
    pub scalarization: Scalarization,
    pub explore: Explore,
    pub weights: Box<dyn Strategy>,
    /// What one integer step of each objective is worth: weights apply to the user's costs.
    pub units: Vec<f64>,
}

/// Which unvisited member a scalarized search explores next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Explore {
    Random,
    /// The one with the least scalarized value: steepest descent.
    Best,
}

impl Search {
    pub fn run<P: Space>(
        self,
        worker: &mut Worker<P>,
        neighbourhood: impl Neighbourhood,
        starts: Starts,
    ) -> Result<()> {
        let members = Archive::new(worker.archive.objectives(), worker.problem.length());
        let local = LocalArchive::new(neighbourhood, members);
        match self {
            Self::Pareto => pareto_local_search(worker, local, starts),
            Self::Scalarized(mut search) => search.restarts(worker, local, starts)?,
        }
        Ok(())
    }
}

/// Where the local searches of a run begin.
pub enum Starts {
    Policy(Policy),
    Once(Option<Vec<u16>>),
}

impl Starts {
    /// `None` once the budget is spent. The first always comes, so that no result is empty.
    fn next(&mut self, worker: &mut Worker<impl Space>) -> Option<Vec<u16>> {
        let done = worker.budget.restarts;
        match self {
            Self::Once(start) => start.take(),
            Self::Policy(policy) => (done == 0 || worker.budget.may_restart())
                .then(|| policy.next(worker.problem, &worker.archive, done, &mut worker.rng)),
        }
    }
}
