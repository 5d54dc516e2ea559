//! Feasible starts. An infinite cost does not say which way to go, so they are found by trial.

use std::cell::RefCell;
use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::Worker;
use crate::algorithms::paper::{Restarts, Starts};
use crate::neighbourhood::custom::{Batch, CustomProblem};
use crate::restart::{Policy, Space};

/// The solutions that are tried on the way from an infeasible start to a member of the archive.
const WAYPOINTS: usize = 16;
/// While nothing feasible is known, one restart makes this many rounds of guesses, each twice as large.
const ROUNDS: u32 = 10;
const MOST_REMEMBERED: usize = 1 << 20;
const MOST_FURTHER_MUTATIONS: usize = 8;

/// A feasible solution and its costs.
pub type Found = (Vec<u16>, Vec<i64>);

/// The paper's restarts, moved to a feasible solution where they are not at one.
pub struct FeasibleStarts<'a> {
    starts: Starts,
    first: Option<Found>,
    costs: &'a RefCell<Vec<i64>>,
    /// Hashes of the perturbed members that searches began at.
    used: HashSet<u64>,
}

impl<'a> FeasibleStarts<'a> {
    /// Finds the first at once, since its costs tell the archive what its keys are.
    pub fn new(
        worker: &mut Worker,
        starts: Starts,
        hint: Option<Vec<u16>>,
        costs: &'a RefCell<Vec<i64>>,
    ) -> Self {
        let mut own = Self {
            starts,
            first: None,
            costs,
            used: HashSet::new(),
        };
        own.first = hint
            .and_then(|hint| feasible(worker, hint))
            .or_else(|| own.find(worker));
        own
    }

    fn find(&mut self, worker: &mut Worker) -> Option<Found> {
        loop {
            let mut start = self.starts.next(worker)?;
            if let Starts::Policy(Policy::Stochastic { q_min, .. }) = self.starts {
                self.vary(worker, &mut start, q_min);
            }
            if let Some(found) = feasible(worker, start) {
                return Some(found);
            }
            worker.budget.running().then_some(())?;
        }
    }

    /// In a small space, the perturbations of the front are soon used up. A start that was used
    /// before is mutated again, so that the searches spread.
    fn vary(&mut self, worker: &mut Worker, start: &mut [u16], q: usize) {
        if self.used.len() == MOST_REMEMBERED {
            self.used.clear();
        }
        for more in 0..MOST_FURTHER_MUTATIONS {
            let mut hasher = DefaultHasher::new();
            start.hash(&mut hasher);
            if self.used.insert(hasher.finish()) {
                return;
            }
            worker.problem.mutate(start, q + more, &mut worker.rng);
        }
    }
}

impl Restarts<CustomProblem> for FeasibleStarts<'_> {
    fn next(&mut self, worker: &mut Worker) -> Option<Vec<u16>> {
        let goes_on = |worker: &mut Worker| worker.budget.running();
        let (start, costs) = self
            .first
            .take()
            .or_else(|| goes_on(worker).then(|| self.find(worker))?)?;
        self.costs.replace(costs);
        Some(start)
    }
}

/// `start` if it is feasible, or else something feasible, near it if possible. An attempt that finds
/// nothing counts as a restart.
pub fn feasible(worker: &mut Worker, start: Vec<u16>) -> Option<Found> {
    let mut batch = Batch::new(start.len());
    batch.push(&start);
    let found = first_feasible(worker, &batch).or_else(|| {
        if worker.archive.is_empty() {
            guess(worker, &mut batch, &start)
        } else {
            approach_front(worker, &mut batch, start)
        }
    });
    worker.archive.keys = worker.problem.keys();
    worker.budget.restarts += u64::from(found.is_none());
    found
}

pub fn first_feasible(worker: &mut Worker, batch: &Batch) -> Option<Found> {
    let mut found = None;
    worker.problem.evaluate(
        batch,
        &mut |work| worker.budget.spend(work),
        |row, costs| {
            found.get_or_insert_with(|| (batch.solution(row), costs.to_vec()));
        },
    );
    found
}

/// The first feasible solution on the way to a random member, or else that member.
fn approach_front(worker: &mut Worker, batch: &mut Batch, mut solution: Vec<u16>) -> Option<Found> {
    worker.budget.running().then_some(())?;
    let Worker {
        problem,
        archive,
        rng,
        ..
    } = worker;
    let member = archive.member(rng.below(archive.len()));
    let goal = (
        archive.permutation(member).to_vec(),
        archive.costs(member).to_vec(),
    );
    batch.clear();
    if let Some(space) = problem.built_in() {
        let path = space.path(&solution, &goal.0, rng);
        let length = path.len();
        for (taken, step) in (1..length).zip(path) {
            step.apply(&mut solution);
            if taken % length.div_ceil(WAYPOINTS) == 0 {
                batch.push(&solution);
            }
        }
    } else {
        for _ in 0..WAYPOINTS {
            problem.path_guided(
                &mut solution,
                &goal.0,
                1 + goal.0.len().div_ceil(WAYPOINTS),
                rng,
            );
            batch.push(&solution);
        }
    }
    first_feasible(worker, batch).or(Some(goal))
}

/// Tries the neighbours of `start`, the two ends of the space, then mutations and random solutions.
fn guess(worker: &mut Worker, batch: &mut Batch, start: &[u16]) -> Option<Found> {
    let (problem, mut found) = (worker.problem, None);
    let mut scanned = false;
    for round in 0..ROUNDS {
        worker.budget.running().then_some(())?;
        // The more neighbours there are, the later their turn.
        let size = problem
            .built_in()
            .map_or(0, |space| space.neighbourhood_size());
        if !scanned && size <= 256 << round {
            scanned = true;
            let budget = &mut worker.budget;
            problem.scan(
                batch,
                (start, &[]),
                &mut |work| budget.spend(work),
                |batch, row, costs| {
                    found.get_or_insert_with(|| (batch.solution(row), costs.to_vec()));
                },
            );
            if found.is_some() || !budget.running() {
                break;
            }
        }
        let rng = &mut worker.rng;
        batch.clear();
        for _ in 0..(4 << round).min(problem.batch_size.max(4)) {
            let mut near = start.to_vec();
            problem.mutate(&mut near, 1 + rng.of_any_scale(start.len()), rng);
            batch.push(&near);
            batch.push(&match problem.built_in() {
                Some(space) => space.scattered(rng),
                None => problem.random(rng),
            });
        }
        if let (0, Some(space)) = (round, problem.built_in()) {
            batch.push(&space.first());
            batch.push(&space.last());
        }
        found = first_feasible(worker, batch);
        if found.is_some() {
            break;
        }
    }
    found
}
