//! A problem of the user's own: a space, and a function that gives the costs of a batch of solutions.
//!
//! The searches have no path for errors. The first one is kept here, nothing is evaluated after it,
//! and the budget, which reads its count of evaluations from here too, then ends the run.

mod batch;
mod costs;
mod deltas;
mod moves;
mod neighbours;
#[cfg(test)]
mod tests;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

pub use batch::Batch;
pub use costs::Costs;
pub use moves::{BuiltIn, Kind, Move};
pub use neighbours::Neighbours;

use super::Proceed;
use crate::archive::Keys;
use crate::error::{Error, Result};
use crate::restart::Space;
use crate::rng::Rng;
use costs::{Fault, Keyed};

/// A call counts as so much work that the budget looks at the clock and the count after each.
const CALL_WORK: usize = 1 << 20;

pub trait Functions: Send + Sync {
    /// The costs of these rows.
    fn evaluate(&self, batch: &Batch, rows: &[usize]) -> Result<Costs>;
    fn has_deltas(&self) -> bool;
    /// What each move adds to the costs of `solution`.
    fn deltas(&self, solution: &[u16], moves: &[Move]) -> Result<Costs>;
}

/// A space that the user wrote. It has its own generator. Several solutions come row by row.
pub trait OwnSpace: Send + Sync {
    fn length(&self) -> usize;
    fn random(&self) -> Result<Vec<u16>>;
    fn neighbours(&self, solution: &[u16]) -> Result<Vec<u16>>;
    fn mutate(&self, solution: &[u16], q: usize) -> Result<Vec<u16>>;
    fn path_guided(&self, solution: &[u16], other: &[u16], q: usize) -> Result<Vec<u16>>;
    /// Up to `count` of all solutions, after the first `done`.
    fn enumerate(&self, done: u64, count: usize) -> Result<Vec<u16>>;
}

pub enum AnySpace {
    BuiltIn(BuiltIn),
    Own(Box<dyn OwnSpace>),
}

/// A problem, for the length of one run.
pub struct CustomProblem {
    pub space: AnySpace,
    pub objectives: usize,
    /// The most rows of one call.
    pub batch_size: usize,
    functions: Box<dyn Functions>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    evaluations: u64,
    /// Those of them that were deltas.
    deltas: u64,
    most_evaluations: Option<u64>,
    /// When the run began, and its limit in seconds.
    clock: Option<(Instant, f64)>,
    /// The seconds for a row in the last call of `evaluate`, and of `deltas`.
    pace: [Option<f64>; 2],
    keys: Option<Keys>,
    needs_reals: bool,
    failure: Option<Error>,
}

impl State {
    fn has_failed(&self) -> bool {
        self.needs_reals || self.failure.is_some()
    }
}

impl CustomProblem {
    pub fn new(
        space: AnySpace,
        functions: Box<dyn Functions>,
        objectives: usize,
        batch_size: usize,
    ) -> Self {
        Self {
            space,
            objectives,
            batch_size,
            functions,
            state: Mutex::default(),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn built_in(&self) -> Option<BuiltIn> {
        match self.space {
            AnySpace::BuiltIn(space) => Some(space),
            AnySpace::Own(_) => None,
        }
    }

    pub fn has_deltas(&self) -> bool {
        self.functions.has_deltas()
    }

    /// Batches are cut to fit these limits.
    pub fn limit(&self, evaluations: u64, began: Instant, seconds: Option<f64>) {
        let mut state = self.state();
        state.most_evaluations = Some(evaluations);
        state.clock = seconds.map(|seconds| (began, seconds));
    }

    pub fn evaluations(&self) -> u64 {
        self.state().evaluations
    }

    /// They are known once a feasible solution is.
    pub fn keys(&self) -> Keys {
        self.state().keys.unwrap_or_default()
    }

    pub fn has_failed(&self) -> bool {
        self.state().has_failed()
    }

    pub fn take_failure(&self) -> Option<Error> {
        self.state().failure.take()
    }

    fn fail(&self, error: Error) {
        self.state().failure.get_or_insert(error);
    }

    /// The answer of the user's space, unless it or anything before it has failed.
    pub fn guarded(&self, ask: impl FnOnce() -> Result<Vec<u16>>) -> Option<Vec<u16>> {
        if self.has_failed() {
            return None;
        }
        ask().map_err(|error| self.fail(error)).ok()
    }

    /// Whether the run was ended by a fraction among integer costs. If so, costs are now reals.
    pub fn turn_to_reals(&self) -> bool {
        let mut state = self.state();
        let needed = std::mem::take(&mut state.needs_reals);
        if needed {
            state.keys = Some(Keys::Reals);
        }
        needed
    }

    /// Visits the feasible rows with their costs. False if it was cut short.
    pub fn evaluate(
        &self,
        batch: &Batch,
        proceed: Proceed,
        mut visit: impl FnMut(usize, &[i64]),
    ) -> bool {
        let mut rows = Vec::from_iter(0..batch.len());
        if self.has_deltas() {
            let neighbours: Vec<_>;
            (neighbours, rows) = rows.iter().partition(|&&row| batch.is_neighbour(row));
            if !neighbours.is_empty()
                && !self.evaluate_by_deltas(batch, &neighbours, proceed, &mut visit)
            {
                return false;
            }
        }
        let mut rest = &rows[..];
        while !rest.is_empty() {
            let part;
            (part, rest) = rest.split_at(self.affordable(rest.len().min(self.batch_size), false));
            let done = self.evaluate_counted(batch, part, &mut visit);
            if !proceed(CALL_WORK) || !done {
                return done && rest.is_empty();
            }
        }
        true
    }

    /// The same for what the user gave to start from, whatever the limits.
    pub fn evaluate_all(&self, batch: &Batch, mut visit: impl FnMut(usize, &[i64])) {
        let rows = Vec::from_iter(0..batch.len());
        let (first, rest) = rows.split_at(rows.len().min(1));
        for part in [first, rest] {
            self.evaluate_counted(batch, part, &mut visit);
        }
    }

    fn evaluate_counted(
        &self,
        batch: &Batch,
        rows: &[usize],
        visit: &mut impl FnMut(usize, &[i64]),
    ) -> bool {
        let done = self.evaluate_rows(batch, rows, &mut |at, costs| {
            costs.inspect(|costs| visit(rows[at], costs));
        });
        self.count(done, false);
        done > 0
    }

    /// Visits each index into `rows` with that row's costs, and says how many it visited.
    fn evaluate_rows(
        &self,
        batch: &Batch,
        rows: &[usize],
        visit: &mut impl FnMut(usize, Option<&[i64]>),
    ) -> usize {
        let mut done = 0;
        for part in rows.chunks(self.batch_size) {
            let Some(costs) =
                self.call(batch, part, false, || self.functions.evaluate(batch, part))
            else {
                break;
            };
            (0..part.len()).for_each(|at| visit(done + at, costs.row(at)));
            done += part.len();
        }
        done
    }

    /// Returns the number of deltas before these.
    fn count(&self, rows: usize, by_deltas: bool) -> u64 {
        let mut state = self.state();
        let before = state.deltas;
        state.evaluations += rows as u64;
        state.deltas += if by_deltas { rows as u64 } else { 0 };
        before
    }

    /// How many of `rows` the limits leave room for. A function's first call has one row: that
    /// gauges its pace, and an answer of (objectives, rows) cannot pass for (rows, objectives).
    fn affordable(&self, rows: usize, by_deltas: bool) -> usize {
        let state = self.state();
        let in_time = match (state.pace[usize::from(by_deltas)], state.clock) {
            (None, _) => 1,
            (_, None) => rows,
            (Some(pace), Some((began, seconds))) => {
                (((seconds - began.elapsed().as_secs_f64()) / pace) as usize).max(1)
            }
        };
        let left = state
            .most_evaluations
            .map_or(u64::MAX, |most| most.saturating_sub(state.evaluations));
        left.min(rows.min(in_time) as u64) as usize
    }

    /// One call of one of the user's functions. `None` if there is no answer.
    fn call(
        &self,
        batch: &Batch,
        rows: &[usize],
        by_deltas: bool,
        ask: impl FnOnce() -> Result<Costs>,
    ) -> Option<Keyed> {
        if rows.is_empty() || self.has_failed() {
            return None;
        }
        let began = Instant::now();
        let costs = ask().map_err(|error| self.fail(error)).ok()?;
        let mut state = self.state();
        state.pace[usize::from(by_deltas)] =
            Some(began.elapsed().as_secs_f64() / rows.len() as f64);
        let name = if by_deltas { "deltas" } else { "evaluate" };
        let message = match costs.keyed(self.objectives, &mut state.keys) {
            Ok(keyed) => return Some(keyed),
            Err(Fault::NeedsReals) => {
                state.needs_reals = true;
                return None;
            }
            Err(Fault::NoCost(at, value)) => format!(
                "{name} gave {value} for the solution {}; a cost is a finite number, or inf for an \
                 infeasible solution",
                shown(&batch.solution(rows[at]))
            ),
            Err(Fault::Inexact(cost)) => format!(
                "{name} gave the integer {cost}, which no float equals, and other costs were floats; \
                 give only integers, in a list or an array of objects where some rows are inf"
            ),
        };
        state.failure = Some(Error::invalid(message));
        None
    }
}

fn shown(solution: &[u16]) -> String {
    match solution.split_at_checked(30) {
        Some((head, [_, ..])) => format!("{head:?}").replace(']', ", ...]"),
        _ => format!("{solution:?}"),
    }
}

/// Unlike those of a QAP, these solutions may be infeasible.
impl Space for CustomProblem {
    fn length(&self) -> usize {
        match &self.space {
            AnySpace::BuiltIn(space) => space.length,
            AnySpace::Own(space) => space.length(),
        }
    }

    fn random(&self, rng: &mut Rng) -> Vec<u16> {
        match &self.space {
            AnySpace::BuiltIn(space) => space.random(rng),
            AnySpace::Own(space) => self
                .guarded(|| space.random())
                .unwrap_or_else(|| vec![0; space.length()]),
        }
    }

    fn mutate(&self, solution: &mut [u16], q: usize, rng: &mut Rng) {
        match &self.space {
            AnySpace::BuiltIn(space) => space.mutate(solution, q, rng),
            AnySpace::Own(space) => {
                if let Some(child) = self.guarded(|| space.mutate(solution, q)) {
                    solution.copy_from_slice(&child);
                }
            }
        }
    }

    fn path_guided(&self, solution: &mut [u16], other: &[u16], q: usize, rng: &mut Rng) {
        match &self.space {
            AnySpace::BuiltIn(space) => space.path_guided(solution, other, q, rng),
            AnySpace::Own(space) => {
                if let Some(child) = self.guarded(|| space.path_guided(solution, other, q)) {
                    solution.copy_from_slice(&child);
                }
            }
        }
    }
}
