//! The paper's algorithms: restarts of a Pareto or a scalarized local search.

use super::budget::StopReason;

use super::run::Run;
use super::unvisited::{Entry, Unvisited};
use crate::archive::Archive;
use crate::error::Result;
use crate::neighbourhood::{Explorer, Landscape};
use crate::restart::Policy;
use crate::weights::{Scalarization, Scalarizer, Strategy};

/// Which unvisited member a scalarized search explores next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Explore {
    Random,
    /// The one with the least scalarized value: steepest descent.
    Best,
}

pub enum Search {
    Pareto,
    Scalarized {
        scalarization: Scalarization,
        explore: Explore,
        weights: Box<dyn Strategy>,
    },
}

pub struct LocalSearch<'a> {
    explorer: Explorer<'a>,
    /// A′, the archive of one local search.
    found: Archive,
    unvisited: Unvisited,
}

impl<'a> LocalSearch<'a> {
    pub fn new(landscape: &'a Landscape<'a>) -> Self {
        let problem = landscape.problem;
        Self {
            explorer: Explorer::new(landscape),
            found: Archive::new(problem.objectives().len(), problem.locations()),
            unvisited: Unvisited::default(),
        }
    }

    /// The outer loop of Algorithms 1, 2 and 5.
    pub fn restart(&mut self, run: &mut Run, search: &mut Search, policy: &Policy) -> Result<()> {
        loop {
            let start = policy.next(run.problem, &run.archive, run.budget.restarts, &mut run.rng);
            self.trial(run, search, &start)?;
            if !run.budget.may_restart() {
                return Ok(());
            }
        }
    }

    /// One local search from `start`, merged into the run's archive A.
    pub fn trial(&mut self, run: &mut Run, search: &mut Search, start: &[u16]) -> Result<()> {
        let costs = run.evaluate(start);
        run.budget.restarts += 1;
        self.found.clear();
        self.unvisited.entries.clear();
        if let Some(member) = self.found.insert(&costs, start) {
            self.unvisited.push(member);
        }
        let Search::Scalarized {
            scalarization,
            explore,
            weights: strategy,
        } = search
        else {
            self.pareto(run);
            self.merge(run, &[]);
            return Ok(());
        };
        let weights = strategy
            .ask(&run.archive, &mut run.rng)
            .inspect_err(|_| run.archive.merge(&self.found))?;
        let mut ideal = costs;
        if matches!(scalarization, Scalarization::Tchebycheff { .. }) && !run.archive.is_empty() {
            let least = run.archive.bounds().0;
            ideal
                .iter_mut()
                .zip(least)
                .for_each(|(ideal, least)| *ideal = least.min(*ideal));
        }
        let scalarizer = Scalarizer::new(*scalarization, &weights, run.problem.units(), &ideal);
        match explore {
            Explore::Random => self.scalarized(run, &scalarizer),
            Explore::Best => self.steepest(run, &scalarizer),
        }
        let improved = self.merge(run, &weights);
        strategy.tell(improved, &mut run.rng)
    }

    /// Algorithm 1's inner loop: A′ is offered every neighbour.
    fn pareto(&mut self, run: &mut Run) {
        while let Some(entry) = self.take_unvisited(run) {
            self.explore(run, entry, |_| true);
        }
    }

    /// Algorithm 3: A′ is offered the neighbours that scalarize below the member being explored.
    fn scalarized(&mut self, run: &mut Run, scalarizer: &Scalarizer) {
        while let Some(entry) = self.take_unvisited(run) {
            self.explore_downhill(run, entry, scalarizer);
        }
    }

    /// Algorithm 3, exploring the member with the least value until that one is visited. Each new
    /// member is below the one explored, so the least is new or the search is over.
    fn steepest(&mut self, run: &mut Run, scalarizer: &Scalarizer) {
        loop {
            let entries = self
                .unvisited
                .entries
                .drain(..)
                .filter(|entry| self.found.contains(entry.member));
            match entries.min_by_key(|entry| scalarizer.value(self.found.costs(entry.member))) {
                Some(entry) if run.budget.running() => {
                    self.explore_downhill(run, entry, scalarizer)
                }
                _ => return,
            }
        }
    }

    /// Draws an unvisited member of A′ uniformly and marks it visited, while the budget lasts.
    fn take_unvisited(&mut self, run: &mut Run) -> Option<Entry> {
        let entries = &mut self.unvisited.entries;
        while !entries.is_empty() {
            let entry = entries.swap_remove(run.rng.below(entries.len()));
            if self.found.contains(entry.member) {
                return run.budget.running().then_some(entry);
            }
        }
        None
    }

    fn explore_downhill(&mut self, run: &mut Run, entry: Entry, scalarizer: &Scalarizer) {
        let value = scalarizer.value(self.found.costs(entry.member));
        self.explore(run, entry, |costs| scalarizer.value(costs) < value);
    }

    /// Offers A′ the neighbours of a member that `accept` takes.
    fn explore(&mut self, run: &mut Run, entry: Entry, accept: impl Fn(&[i64]) -> bool) {
        let Self {
            explorer,
            found,
            unvisited,
        } = self;
        let budget = &mut run.budget;
        if unvisited
            .explore(entry, explorer, found, budget, accept)
            .is_none()
        {
            return;
        }
        unvisited.prune(found);
        budget.count_neighbourhood();
        budget.points = run.archive.len().max(found.len());
        if run.trace.snapshot_is_due(budget.evaluations) {
            run.trace
                .snapshot(budget.evaluations, &[&run.archive, found]);
        }
        if run.archive.len() + found.len() > run.capacity {
            budget.stop(StopReason::Memory);
        }
    }

    /// Merges A′ into A, and says whether a member of A′ dominated one of A.
    fn merge(&mut self, run: &mut Run, weights: &[f64]) -> bool {
        let mut improved = false;
        if run.archive.is_empty() {
            std::mem::swap(&mut run.archive, &mut self.found);
        } else {
            let before = run.archive.evictions();
            run.archive.merge(&self.found);
            improved = run.archive.evictions() > before;
        }
        run.record(weights, improved);
        improved
    }
}
