//! Exact costs for a search that knows only rounded ones, caught up only when they are needed.

use crate::neighbourhood::dense::{Explorer, Landscape};

/// The assignment that was measured last.
pub struct ExactCosts {
    permutation: Vec<u16>,
    pub costs: Vec<i64>,
    occupants: Vec<u16>,
    active: usize,
}

impl ExactCosts {
    pub fn new(landscape: &Landscape) -> Self {
        let identity: Vec<u16> = (0..landscape.problem.locations() as u16).collect();
        Self {
            costs: landscape.problem.evaluate(&identity),
            occupants: identity.clone(),
            permutation: identity,
            active: landscape.active(),
        }
    }

    /// Takes O(n) for each facility that has moved, and returns the work.
    pub fn move_to(&mut self, target: &[u16], explorer: &mut Explorer) -> usize {
        let mut measured = 0;
        for (r, &goal) in target.iter().enumerate() {
            if self.permutation[r] != goal {
                let s = usize::from(self.occupants[usize::from(goal)]);
                if r < self.active {
                    explorer.measure(&self.permutation, (r, s), &mut self.costs);
                    measured += 1;
                }
                self.occupants.swap(self.permutation[r].into(), goal.into());
                self.permutation.swap(r, s);
            }
        }
        2 * target.len() + measured * explorer.measure_effort()
    }
}
