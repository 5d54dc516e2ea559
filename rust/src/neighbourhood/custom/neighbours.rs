//! The neighbourhood of a custom problem, a batch at a time.

use std::cell::RefCell;

use super::deltas::MOST_MOVES;
use super::{AnySpace, Batch, CALL_WORK, CustomProblem};
use crate::archive::at_most;
use crate::neighbourhood::{Neighbourhood, Proceed, Shelf, Write};
use crate::restart::Space;

impl CustomProblem {
    /// Visits the feasible neighbours of a solution as rows of `batch`, in a fixed order. With
    /// deltas, some that are covered are left out. `costs` are empty for an infeasible solution.
    pub fn scan(
        &self,
        batch: &mut Batch,
        (solution, costs): (&[u16], &[i64]),
        proceed: Proceed,
        mut visit: impl FnMut(&Batch, usize, &[i64]),
    ) -> bool {
        let mut evaluate = |batch: &Batch, proceed: Proceed| {
            self.evaluate(batch, proceed, |row, costs| visit(batch, row, costs))
        };
        match &self.space {
            AnySpace::Own(space) => {
                let Some(rows) = self.guarded(|| space.neighbours(solution)) else {
                    return proceed(CALL_WORK);
                };
                batch.clear();
                rows.chunks_exact(solution.len())
                    .for_each(|row| batch.push(row));
                evaluate(batch, proceed)
            }
            AnySpace::BuiltIn(space) => {
                let most = if self.has_deltas() {
                    MOST_MOVES
                } else {
                    self.batch_size
                };
                // Equal parts, so that no call is left with a few rows.
                let size = space.neighbourhood_size();
                let parts = size.div_ceil(most as u64);
                let mut moves = space.moves();
                (0..parts).all(|part| {
                    batch.surround(solution, costs);
                    let steps = moves.by_ref().take(size.div_ceil(parts) as usize);
                    steps.for_each(|step| batch.push_moves([step]));
                    (part == 0 || proceed(0)) && evaluate(batch, proceed)
                })
            }
        }
    }
}

pub struct Neighbours<'a> {
    problem: &'a CustomProblem,
    /// Whoever finds a feasible start has evaluated it, and leaves its costs here.
    start_costs: &'a RefCell<Vec<i64>>,
    batch: Batch,
    /// The neighbours that the current solution does not cover, and their costs row by row.
    kept: Batch,
    kept_costs: Vec<i64>,
}

impl<'a> Neighbours<'a> {
    pub fn new(problem: &'a CustomProblem, start_costs: &'a RefCell<Vec<i64>>) -> Self {
        Self {
            problem,
            start_costs,
            batch: Batch::new(problem.length()),
            kept: Batch::new(problem.length()),
            kept_costs: Vec::new(),
        }
    }
}

impl Neighbourhood for Neighbours<'_> {
    fn evaluate(&mut self, _: &[u16], _: Proceed) -> Vec<i64> {
        self.start_costs.take()
    }

    /// It is never abandoned: what was evaluated before a limit or a failure still counts.
    fn move_to(
        &mut self,
        solution: &[u16],
        own: &[i64],
        _: Option<Shelf>,
        proceed: Proceed,
    ) -> bool {
        self.kept.surround(solution, own);
        self.kept_costs.clear();
        self.problem.scan(
            &mut self.batch,
            (solution, own),
            proceed,
            |batch, row, costs| {
                if !at_most(own, costs) {
                    match *batch.moves(row) {
                        [step] => self.kept.push_moves([step]),
                        _ => self.kept.push(batch.origin(row)),
                    }
                    self.kept_costs.extend(costs.iter().copied());
                }
            },
        );
        true
    }

    fn for_each_neighbour(&mut self, mut visit: impl FnMut(&[i64], Write) -> bool) {
        // Offering them takes far less time than their costs did, so it does not stop early.
        for (row, costs) in self
            .kept_costs
            .chunks_exact(self.problem.objectives)
            .enumerate()
        {
            visit(costs, &|target| self.kept.write(row, target));
        }
    }

    fn keep_dominated(&mut self) {
        self.batch.keeps_dominated = true;
    }

    fn scan_effort(&self) -> usize {
        0
    }
}
