//! The ten algorithms of M. M. Drugan, "Sets of interacting scalarization functions in local search
//! for multi-objective combinatorial optimization problems".
//!
//! Algorithms 1, 2, 3 and 5 are here, with the paper's lines as comments. Algorithm 4 is in
//! `weights/pursuit.rs`, and Algorithm 6 in `weights/genetic.rs`. docs/algorithms.md gives each
//! departure from the printed pseudo-code, with its reason.

mod local_archive;
#[cfg(test)]
mod tests;
mod variants;

use super::unvisited::Entry;
use crate::archive::{Archive, Keys};
use crate::error::Result;
use crate::neighbourhood::Neighbourhood;
use crate::restart::{Policy, Space};
use crate::run::Worker;
use crate::weights::{Scalarization, Scalarizer, Strategy};
use local_archive::LocalArchive;
use variants::{Record, ReducedFront};

/// Algorithm 1: stochastic Pareto local search (SPLS), or with random restarts MPLS.
fn pareto_local_search<P>(
    worker: &mut Worker<P>,
    mut local: LocalArchive<impl Neighbourhood>,
    mut starts: impl Restarts<P>,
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
    fn restarts<P>(
        &mut self,
        worker: &mut Worker<P>,
        mut local: LocalArchive<impl Neighbourhood>,
        mut starts: impl Restarts<P>,
    ) -> Result<()> {
        let mut earlier = Vec::new();
        // While the budget lasts, generate a solution s from A.
        while let Some(s) = starts.next(worker) {
            let costs = local.reset(worker, &s);
            // 2: select gᵢ in proportion to Pᵢ. 5: generate g′ᵢ using RGA, Algorithm 6.
            let asked = self.weights.ask(&worker.archive, &mut worker.rng);
            let weights = asked.inspect_err(|_| worker.archive.merge(&local.members))?;
            let g = self.function(&weights, costs.clone(), &worker.archive);
            // A′ ← SLS(s, g)
            match self.variant {
                Variant::Paper => self.scalarized_local_search(worker, &mut local, &g),
                Variant::Record => self.record_search(worker, &mut local, &g, &costs),
                Variant::Reduced(k) => {
                    earlier.push(g);
                    earlier.drain(..earlier.len().saturating_sub(k));
                    reduced_search(worker, &mut local, &earlier, &costs);
                }
            }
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
        while let Some(member) = self.take(worker, local, g) {
            // For all s″ ∈ N(s′): if g(s″) < g(s′), add s″ to A′, less the dominated solutions.
            let value = g.value(local.members.costs(member.member));
            local.add_neighbours(worker, member, |costs| g.value(costs) < value);
        }
    }

    /// Algorithm 3, where a neighbour must beat the best of the whole search.
    fn record_search<P>(
        &self,
        worker: &mut Worker<P>,
        local: &mut LocalArchive<impl Neighbourhood>,
        g: &Scalarizer,
        start: &[i64],
    ) {
        let mut record = Record::new(g, start);
        while let Some(member) = self.take(worker, local, g) {
            local.add_neighbours(worker, member, |costs| record.accepts(costs));
        }
    }

    fn take<P>(
        &self,
        worker: &mut Worker<P>,
        local: &mut LocalArchive<impl Neighbourhood>,
        g: &Scalarizer,
    ) -> Option<Entry> {
        match self.explore {
            Explore::Random => local.take_unvisited(worker),
            Explore::Best => local.take_best(worker, g),
        }
    }

    /// The function g for one search. Its ideal point is that of A and the start.
    fn function(&self, weights: &[f64], mut ideal: Vec<i64>, archive: &Archive) -> Scalarizer {
        for (ideal, least) in ideal.iter_mut().zip(archive.bounds().0) {
            *ideal = least.min(*ideal);
        }
        match archive.keys {
            Keys::Integers => Scalarizer::new(self.scalarization, weights, &self.units, &ideal),
            Keys::Reals => Scalarizer::of_reals(self.scalarization, weights, &ideal),
        }
    }
}

/// Algorithm 1's search, with dominance judged on the values of `functions`.
fn reduced_search<P>(
    worker: &mut Worker<P>,
    local: &mut LocalArchive<impl Neighbourhood>,
    functions: &[Scalarizer],
    start: &[i64],
) {
    let mut reduced = ReducedFront::new(functions, start);
    while let Some(member) = local.take_unvisited(worker) {
        if reduced.holds(local.members.costs(member.member)) {
            local.add_neighbours(worker, member, |costs| reduced.accepts(costs));
        }
    }
    local.retain(|costs| reduced.holds(costs));
}

pub enum Search {
    Pareto,
    Scalarized(Scalarized),
}

pub struct Scalarized {
    pub scalarization: Scalarization,
    pub explore: Explore,
    pub variant: Variant,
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

/// Which neighbours a scalarized search accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    /// Those below the member that is explored.
    Paper,
    /// Those below the least value so far.
    Record,
    /// Those not dominated in the values of this many functions: the search's own, and those of
    /// the searches before it.
    Reduced(usize),
}

impl Search {
    pub fn run<P: Space>(
        self,
        worker: &mut Worker<P>,
        mut neighbourhood: impl Neighbourhood,
        starts: impl Restarts<P>,
    ) -> Result<()> {
        if matches!(&self, Self::Scalarized(search) if search.variant == Variant::Record) {
            // A neighbour sets the record even if a later one dominates it.
            neighbourhood.keep_dominated();
        }
        let mut members = Archive::new(worker.archive.objectives(), worker.problem.length());
        members.keys = worker.archive.keys;
        let local = LocalArchive::new(neighbourhood, members);
        match self {
            Self::Pareto => pareto_local_search(worker, local, starts),
            Self::Scalarized(mut search) => search.restarts(worker, local, starts)?,
        }
        Ok(())
    }
}

/// Where the local searches of a run begin.
pub trait Restarts<P> {
    /// `None` once the budget is spent.
    fn next(&mut self, worker: &mut Worker<P>) -> Option<Vec<u16>>;
}

pub enum Starts {
    Policy(Policy),
    Once(Option<Vec<u16>>),
}

impl<P: Space> Restarts<P> for Starts {
    /// The first always comes, so that no result is empty.
    fn next(&mut self, worker: &mut Worker<P>) -> Option<Vec<u16>> {
        let done = worker.budget.restarts;
        match self {
            Self::Once(start) => start.take(),
            Self::Policy(policy) => (done == 0 || worker.budget.may_restart())
                .then(|| policy.next(worker.problem, &worker.archive, done, &mut worker.rng)),
        }
    }
}
