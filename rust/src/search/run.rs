//! The state that every algorithm works on.

use super::budget::Budget;
use super::trace::{Step, Trace};
use crate::archive::Archive;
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

    /// Thins an archive that has outgrown its capacity. The slack makes that rare.
    #[inline]
    pub fn make_room(&mut self) {
        let keep = self.capacity.max(LEAST_WORKING_POINTS);
        if self.archive.len() > keep.saturating_add(keep / 4) {
            self.archive.thin(keep);
            self.thinned = true;
        }
    }
}
