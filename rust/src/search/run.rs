//! The state that every algorithm works on.

use super::budget::Budget;
use super::relay::Relay;
use super::trace::{Step, Trace};
use crate::archive::{Archive, Id};
use crate::problem::Problem;
use crate::rng::Rng;

/// However few points the user wants back, a search needs about this many to work with.
const LEAST_WORKING_POINTS: usize = 2000;

/// One worker's run.
pub struct Run<'a> {
    pub problem: &'a Problem,
    pub archive: Archive,
    pub budget: Budget<'a>,
    pub rng: Rng,
    pub trace: Trace,
    /// The most points that the result may hold.
    pub capacity: usize,
    pub thinned: bool,
    /// Which of how many workers this is.
    pub worker: usize,
    pub workers: usize,
    pub relay: Option<Relay>,
}

impl Run<'_> {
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
        let evaluations = self.budget.overall_evaluations();
        if self.trace.snapshot_is_due(evaluations) {
            self.trace.snapshot(evaluations, &[&self.archive]);
        }
    }

    /// The costs of an assignment, with the work of finding them counted.
    pub fn evaluate(&mut self, permutation: &[u16]) -> Vec<i64> {
        let costs = self.problem.evaluate(permutation);
        self.budget
            .spend(4 * permutation.len().pow(2) * costs.len() + 4000);
        costs
    }

    /// Marks a new member for the other workers. A search that does so must call `tend`.
    #[inline]
    pub fn share(&mut self, member: Id) {
        if let Some(relay) = &mut self.relay {
            relay.note(member);
        }
    }

    /// Trades with the other workers when that is due, and thins an archive that has outgrown its
    /// capacity. The slack makes that rare.
    #[inline]
    pub fn tend(&mut self) {
        while let Some(relay) = self
            .relay
            .as_mut()
            .filter(|relay| relay.is_due(&self.budget))
        {
            relay.trade(&mut self.archive, &mut self.budget);
        }
        let keep = self.capacity.max(LEAST_WORKING_POINTS);
        if self.archive.len() > keep.saturating_add(keep / 4) {
            self.archive.thin(keep);
            self.thinned = true;
        }
    }
}
