//! What every algorithm runs on: workers, each with an archive, a generator and part of the budget.

mod budget;
pub(crate) mod capacity;
mod handover;
mod migration;
#[cfg(test)]
mod tests;
mod trace;
mod workers;

pub use budget::{Allowance, Budget, Limits, Meter, Observer, Progress, StopReason};
pub use handover::Handover;
pub use trace::{Snapshot, Step, Trace};
pub use workers::{Outcome, Workers};

use crate::archive::{Archive, Id};
use crate::problem::Problem;
use crate::rng::Rng;
use migration::Migration;

/// However few points the user wants back, a search needs about this many to work with.
const LEAST_WORKING_POINTS: usize = 2000;

/// One thread's part of a run.
pub struct Worker<'a, P = Problem> {
    pub problem: &'a P,
    pub archive: Archive,
    pub budget: Budget<'a>,
    pub rng: Rng,
    pub trace: Trace,
    /// The most points that the result may hold.
    pub capacity: usize,
    pub thinned: bool,
    /// Which of how many workers this is.
    pub index: usize,
    pub workers: usize,
    migration: Option<Migration>,
}

impl Worker<'_> {
    /// The costs of an assignment, with the work of finding them counted.
    pub fn evaluate(&mut self, permutation: &[u16]) -> Vec<i64> {
        self.budget.spend(self.problem.evaluation_effort());
        self.problem.evaluate(permutation)
    }
}

impl<P> Worker<'_, P> {
    /// Notes the end of a local search in the trace.
    pub fn record(&mut self, weights: &[f64], improved: bool) {
        self.budget.points = self.archive.len().min(self.capacity);
        self.trace.record(|| Step {
            evaluations: self.budget.overall_evaluations(),
            seconds: self.budget.seconds(),
            points: self.budget.points,
            weights: weights.to_vec(),
            improved,
        });
    }

    /// Counts a neighbourhood, after what was found in it has been offered to the archive.
    #[inline]
    pub fn count_neighbourhood(&mut self) {
        self.budget.count_neighbourhood();
        self.count_evaluations(0);
    }

    /// The same for single neighbours.
    #[inline]
    pub fn count_evaluations(&mut self, neighbours: u64) {
        self.budget.evaluations += neighbours;
        let evaluations = self.budget.overall_evaluations();
        if self.trace.snapshot_is_due(evaluations) && !self.archive.is_empty() {
            self.trace.snapshot(evaluations, &[&self.archive]);
        }
    }

    /// Marks a new member for the other workers. A search that does so must call `migrate_and_thin`.
    #[inline]
    pub fn share(&mut self, member: Id) {
        if let Some(migration) = &mut self.migration {
            migration.note(member);
        }
    }

    /// Exchanges members with the other workers when that is due, and thins an archive that has outgrown its
    /// capacity. The slack makes that rare.
    #[inline]
    pub fn migrate_and_thin(&mut self) {
        while let Some(migration) = self
            .migration
            .as_mut()
            .filter(|migration| migration.is_due(&self.budget))
        {
            migration.migrate(&mut self.archive, &mut self.budget);
        }
        let keep = self.capacity.max(LEAST_WORKING_POINTS);
        if self.archive.len() > keep.saturating_add(keep / 4) {
            self.archive.thin(keep);
            self.thinned = true;
        }
    }
}
