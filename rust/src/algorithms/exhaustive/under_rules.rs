//! Every layout that obeys a problem's rules, each once however many places its rooms have.

use super::count::{LIMIT, PROBES, refusal};
use super::visitor::{Progress, Visitor};
use crate::archive::Archive;
use crate::error::Result;
use crate::matrix::Matrix;
use crate::problem::{Backtracking, MAX_OBJECTIVES, Problem, Rules, Verdict};
use crate::rng::Rng;

/// For showing that there is no layout at all, which an estimate of their number would miss.
const PROOF_WORK: usize = 40_000_000;

/// Whether there may be a layout. Refuses a tree whose widest level, by Knuth's estimate from random
/// descents, is beyond the limit.
pub fn check_size(problem: &Problem, rules: &Rules) -> Result<bool> {
    let rng = &mut Rng::new(0);
    if Backtracking::new(problem, rules).decide_within(PROOF_WORK, rng) == Verdict::Impossible {
        return Ok(false);
    }
    let mut tree = Backtracking::new(problem, rules);
    let mut widths = vec![0.0; problem.facilities()];
    for _ in 0..PROBES {
        let mut width = 1.0 / PROBES as f64;
        for total in &mut widths {
            let facility = tree.next_facility().expect("one for each level");
            let rooms = (0..rules.room_count()).filter(|&room| tree.is_open(facility, room));
            let rooms: Vec<_> = rooms.collect();
            width *= rooms.len() as f64;
            *total += width;
            if *total > 1.001 * LIMIT as f64 {
                return Err(refusal(problem, "an estimated number above that"));
            }
            if rooms.is_empty() || !tree.place(facility, rooms[rng.below(rooms.len())]) {
                break;
            }
        }
        while tree.take_back() {}
    }
    Ok(true)
}

/// Says whether it came to the end.
pub fn enumerate(
    problem: &Problem,
    rules: &Rules,
    archive: &mut Archive,
    progress: Progress,
) -> bool {
    let flows = problem.objectives().iter().map(|own| &own.flow);
    let mut walk = Walk {
        problem,
        rules,
        flows: flows.map(|own| own.padded(problem.facilities())).collect(),
        tree: Backtracking::new(problem, rules),
        visitor: Visitor::new(problem, archive, progress),
    };
    let finished = walk.descend(&[0; MAX_OBJECTIVES]).is_some();
    walk.visitor.report();
    finished
}

struct Walk<'a> {
    problem: &'a Problem,
    rules: &'a Rules,
    flows: Vec<Matrix<i64>>,
    tree: Backtracking<'a>,
    visitor: Visitor<'a>,
}

impl Walk<'_> {
    /// `costs` are those among the placed facilities. `None` if it was stopped.
    fn descend(&mut self, costs: &[i64; MAX_OBJECTIVES]) -> Option<()> {
        let Some(facility) = self.tree.next_facility() else {
            self.visitor.assignment.copy_from_slice(&self.tree.places);
            return self.visitor.visit(costs);
        };
        for room in 0..self.rules.room_count() {
            if self.tree.is_open(facility, room) {
                self.visitor.spend(1)?;
                if self.tree.place(facility, room) {
                    self.descend(&self.with(facility, *costs))?;
                }
                self.tree.take_back();
            }
        }
        Some(())
    }

    /// Adds what the facility that was placed last costs.
    fn with(&self, facility: usize, mut costs: [i64; MAX_OBJECTIVES]) -> [i64; MAX_OBJECTIVES] {
        let place = |facility: usize| usize::from(self.tree.places[facility]);
        let objectives = self.problem.objectives().iter().zip(&self.flows);
        for (cost, (objective, flows)) in costs.iter_mut().zip(objectives) {
            let term = |from, to| {
                let length = objective.distance.between(place(from), place(to));
                flows.get(from, to).wrapping_mul(length)
            };
            *cost = cost.wrapping_add(objective.linear_cost(facility, place(facility)));
            for other in self.tree.placed() {
                *cost = cost.wrapping_add(term(facility, other));
                if other != facility {
                    *cost = cost.wrapping_add(term(other, facility));
                }
            }
        }
        costs
    }
}
