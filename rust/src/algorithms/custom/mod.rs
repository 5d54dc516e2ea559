//! Which search runs an algorithm on a problem of the user's own, and for how long by default.

mod enumeration;
mod hybrid;
mod starts;

use std::cell::RefCell;
use std::time::Instant;

use super::paper::Starts;
use super::{Algorithm, Options, refuse_unfit};
use crate::archive::Archive;
use crate::error::{Error, Result};
use crate::neighbourhood::custom::{Batch, CustomProblem, Neighbours};
use crate::restart::Space;
use crate::run::{Allowance, Limits, Meter, Observer, Outcome, Workers, capacity};
use starts::FeasibleStarts;

type Worker<'a> = crate::run::Worker<'a, CustomProblem>;

/// The default budget: a few seconds of a numpy function. Long solutions get fewer evaluations.
const DEFAULT_EVALUATIONS: u64 = 1_000_000;
const DEFAULT_ENTRIES: u64 = 200_000_000;
const DEFAULT_EVALUATIONS_PER_SOLUTION: u64 = 100;
/// A space written in Python is slower.
const DEFAULT_OWN_EVALUATIONS: u64 = 200_000;

impl Meter for CustomProblem {
    fn read(&self) -> (u64, bool) {
        (self.evaluations(), self.has_failed())
    }
}

/// Runs the algorithm that `make` gives. The front is empty if nothing feasible was found.
pub fn solve(
    problem: &CustomProblem,
    make: impl Fn() -> Result<Algorithm>,
    options: &Options,
    observer: Observer,
) -> Result<Outcome> {
    let algorithm = make()?;
    let resumes = !matches!(algorithm, Algorithm::Once(_));
    let mut allowance = allowance(problem, &algorithm, options)?;
    problem.limit(
        allowance.evaluations,
        allowance.started,
        options.limits.seconds,
    );
    let mut outcome = run(problem, algorithm, options, allowance, observer)?;
    if outcome.failure.is_none() && problem.turn_to_reals() {
        // The costs began as integers, whose keys cannot hold a fraction. It goes on from the front.
        let (mut options, done) = (options.clone(), outcome.restarts.saturating_sub(1));
        let found = outcome.archive.iter().filter(|_| resumes);
        options
            .start
            .extend(found.map(|(_, solution)| solution.to_vec()));
        allowance.restarts -= done;
        outcome = run(problem, make()?, &options, allowance, observer)?;
        outcome.restarts += done;
    }
    outcome
        .trace
        .conclude(outcome.evaluations, &outcome.archive);
    Ok(outcome)
}

fn allowance(
    problem: &CustomProblem,
    algorithm: &Algorithm,
    options: &Options,
) -> Result<Allowance> {
    if matches!(algorithm, Algorithm::TabuSearch(_)) {
        return Err(Error::invalid(
            "TabuSearch needs a quadratic assignment problem; a custom problem takes Hybrid, \
             Exhaustive, or a LocalSearch such as SPLS",
        ));
    }
    if options.threads > 1 {
        return Err(Error::invalid(
            "a custom problem runs on one thread; an Experiment runs several seeds side by side",
        ));
    }
    refuse_unfit(algorithm, options)?;
    let Limits {
        evaluations,
        restarts,
        seconds,
        ..
    } = options.limits;
    let ends = restarts.is_some()
        || seconds.is_some()
        || matches!(algorithm, Algorithm::Once(_) | Algorithm::Exhaustive);
    let usual = match problem.built_in() {
        Some(space) => DEFAULT_EVALUATIONS.min(
            space
                .size()
                .saturating_mul(DEFAULT_EVALUATIONS_PER_SOLUTION),
        ),
        None => DEFAULT_OWN_EVALUATIONS,
    };
    let default = usual.min(DEFAULT_ENTRIES / problem.length() as u64);
    Ok(Allowance {
        evaluations: evaluations.unwrap_or(if ends { u64::MAX } else { default }),
        restarts: restarts.unwrap_or(u64::MAX),
        work: u64::MAX,
        seconds: seconds.unwrap_or(f64::INFINITY),
        started: Instant::now(),
        workers: 1,
        neighbourhood: 0,
        counts_singly: false,
    })
}

fn run(
    problem: &CustomProblem,
    algorithm: Algorithm,
    options: &Options,
    allowance: Allowance,
    observer: Observer,
) -> Result<Outcome> {
    let (objectives, length) = (problem.objectives, problem.length());
    let fitting = || capacity::fitting(objectives, length, 1) + options.start.len();
    let workers = Workers {
        problem,
        allowance,
        start: &Archive::new(objectives, length),
        capacity: options.max_points.unwrap_or_else(fitting),
        seed: options.seed,
    };
    let search = |worker: &mut Worker| {
        worker.budget.read_from(worker.problem);
        let done = search(worker, algorithm, &options.start, allowance.evaluations);
        problem.take_failure().map_or(done, Err)
    };
    let mut outcome = workers.run(observer, search, |_| {})?;
    outcome.evaluations = problem.evaluations();
    Ok(outcome)
}

fn search(
    worker: &mut Worker,
    algorithm: Algorithm,
    given: &[Vec<u16>],
    evaluations: u64,
) -> Result<()> {
    let problem = worker.problem;
    if !matches!(algorithm, Algorithm::Once(_)) {
        let mut batch = Batch::new(problem.length());
        given.iter().for_each(|solution| batch.push(solution));
        problem.evaluate_all(&batch, |row, costs| {
            worker.archive.insert(costs, &given[row]);
        });
        worker.archive.keys = problem.keys();
        worker.budget.poll();
    }
    // If none of them is feasible, something near them may be.
    let hint = given.first().filter(|_| worker.archive.is_empty()).cloned();
    let has_one_solution = problem.built_in().is_some_and(|space| space.size() == 1);
    let (search, starts) = match algorithm {
        Algorithm::Local { search, restart } if !has_one_solution => {
            (search, Starts::Policy(restart))
        }
        Algorithm::Once(search) => (search, Starts::Once(None)),
        Algorithm::Hybrid if !has_one_solution => return hybrid::search(worker, hint, evaluations),
        _ => return enumeration::search(worker),
    };
    let start_costs = RefCell::default();
    let starts = FeasibleStarts::new(worker, starts, hint, &start_costs);
    search.run(worker, Neighbours::new(problem, &start_costs), starts)
}

/// Notes the size of the front for reports, and the front itself for the trace when that is due.
fn note_front(worker: &mut Worker) {
    worker.archive.keys = worker.problem.keys();
    worker.budget.points = worker.archive.len().min(worker.capacity);
    worker.count_neighbourhood();
}
