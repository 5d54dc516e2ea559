//! The record of a run for plots. Its size is bounded however long the run is.

use crate::archive::Archive;

const MOST_STEPS: usize = 4096;
const MOST_SNAPSHOT_POINTS: usize = 2000;
/// Larger fronts are sampled before they are thinned, so that a snapshot stays quick.
const MOST_SNAPSHOT_CANDIDATES: usize = 4 * MOST_SNAPSHOT_POINTS;

/// The state after one local search.
#[derive(Clone, Debug)]
pub struct Step {
    /// With several workers, an estimate: see `Budget::overall_evaluations`.
    pub evaluations: u64,
    pub seconds: f64,
    pub points: usize,
    /// Empty for Pareto search.
    pub weights: Vec<f64>,
    pub improved: bool,
}

/// The front's vectors, row by row.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub evaluations: u64,
    pub costs: Vec<i64>,
}

#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// Every step at first, then every second one, every fourth, and so on.
    pub steps: Vec<Step>,
    /// One for each doubling of the evaluations, and the final front.
    pub fronts: Vec<Snapshot>,
    steps_seen: u64,
    halvings: u32,
    next_snapshot: u64,
}

impl Trace {
    pub fn record(&mut self, step: impl FnOnce() -> Step) {
        if self.steps_seen.is_multiple_of(1 << self.halvings) {
            if self.steps.len() == MOST_STEPS {
                self.steps = std::mem::take(&mut self.steps)
                    .into_iter()
                    .step_by(2)
                    .collect();
                self.halvings += 1;
            }
            self.steps.push(step());
        }
        self.steps_seen += 1;
    }

    /// Adds the final front, at the exact count. No estimate before it stays higher.
    pub fn conclude(&mut self, evaluations: u64, front: &Archive) {
        for step in &mut self.steps {
            step.evaluations = step.evaluations.min(evaluations);
        }
        self.snapshot(evaluations, &[front]);
    }

    #[inline]
    pub fn snapshot_is_due(&self, evaluations: u64) -> bool {
        evaluations >= self.next_snapshot.max(1)
    }

    /// Records the front of these archives together.
    #[cold]
    pub fn snapshot(&mut self, evaluations: u64, archives: &[&Archive]) {
        let mut front = Archive::new(archives[0].objectives(), 0);
        front.keys = archives[0].keys;
        for archive in archives {
            let stride = archive.len().div_ceil(MOST_SNAPSHOT_CANDIDATES).max(1);
            let least = if stride > 1 {
                archive.bounds().0
            } else {
                Vec::new()
            };
            for (index, (costs, _)) in archive.iter().enumerate() {
                if index % stride == 0
                    || costs.iter().zip(&least).any(|(cost, least)| cost == least)
                {
                    front.insert(costs, &[]);
                }
            }
        }
        front.thin(MOST_SNAPSHOT_POINTS);
        let costs = front
            .sorted()
            .into_iter()
            .flat_map(|id| front.costs(id))
            .copied()
            .collect();
        self.fronts
            .retain(|earlier| earlier.evaluations < evaluations);
        self.fronts.push(Snapshot { evaluations, costs });
        self.next_snapshot = evaluations.saturating_mul(2);
    }
}
