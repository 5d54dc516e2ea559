//! The algorithms, and `solve`, which runs one.

mod aim;
mod anchor;
mod budget;
mod capacity;
mod crew;
mod dive;
pub mod exhaustive;
mod hybrid;
mod local;
mod offer;
mod relay;
mod run;
mod tabu;
mod trace;
mod unvisited;

use std::time::Instant;

pub use budget::{Limits, Progress, StopReason};
pub use local::{Explore, Search};
pub use tabu::Tabu;
pub use trace::{Snapshot, Step, Trace};

use crate::archive::Archive;
use crate::error::{Error, Result};
use crate::neighbourhood::{Backend, Landscape};
use crate::problem::Problem;
use crate::restart::Policy;
use budget::{Allowance, Observer};
use crew::Crew;
use local::LocalSearch;
use run::Run;

pub const MAX_THREADS: usize = 256;
/// The default budget of each thread, in counted work: two to three seconds on a recent CPU.
const DEFAULT_WORK: u64 = 10_000_000_000;
/// A tiny problem needs less: the work of some hundred neighbourhoods for each permutation.
const DEFAULT_WORK_PER_PERMUTATION: u64 = 200_000;

pub enum Algorithm {
    /// The paper's ten.
    Local {
        search: Search,
        restart: Policy,
    },
    /// One local search from the first start, to its end.
    Once(Search),
    Tabu(Tabu),
    Hybrid,
    Exhaustive,
}

#[derive(Clone)]
pub struct Options {
    pub limits: Limits,
    pub seed: u64,
    pub threads: usize,
    /// `Tabu` and `Hybrid` thin their front to this size; the others stop at it.
    pub max_points: Option<usize>,
    /// Feasible full permutations that the archive starts with.
    pub start: Vec<Vec<u16>>,
    pub backend: Backend,
}

pub struct Outcome {
    pub archive: Archive,
    pub evaluations: u64,
    pub restarts: u64,
    pub stop_reason: StopReason,
    pub thinned: bool,
    pub trace: Trace,
    /// What a weight strategy failed with; the archive holds what was found until then.
    pub failure: Option<Error>,
}

/// Runs `algorithm`. The observer is called on this thread about every 40 ms.
pub fn solve(
    problem: &Problem,
    algorithm: Algorithm,
    options: &Options,
    observer: Observer,
) -> Result<Outcome> {
    let allowance = allowance(problem, &algorithm, options)?;
    let mut start = Archive::new(problem.objectives().len(), problem.locations());
    if !matches!(algorithm, Algorithm::Once(_)) {
        for permutation in &options.start {
            start.insert(&problem.evaluate(permutation), permutation);
        }
    }
    let default_capacity = || capacity::default_capacity(problem, options.threads) + start.len();
    let capacity = options.max_points.unwrap_or_else(default_capacity);
    let crew = Crew {
        problem,
        allowance,
        start: &start,
        capacity,
        seed: options.seed,
    };
    let thins = matches!(algorithm, Algorithm::Tabu(_) | Algorithm::Hybrid);

    let mut outcome = match problem.only_assignment() {
        Some(only) => {
            let report = |run: &mut Run| {
                run.archive.insert(&problem.evaluate(&only), &only);
                Ok(())
            };
            crew.run(observer, report, |_| {})?
        }
        None => dispatch(&crew, algorithm, options, observer)?,
    };
    if thins {
        outcome.thinned |= outcome.archive.len() > capacity;
        if outcome.thinned {
            capacity::fit(&mut outcome.archive, &start, capacity);
        }
    }
    outcome
        .trace
        .snapshot(outcome.evaluations, &[&outcome.archive]);
    Ok(outcome)
}

fn dispatch(
    crew: &Crew,
    algorithm: Algorithm,
    options: &Options,
    observer: Observer,
) -> Result<Outcome> {
    let landscape = || Landscape::new(crew.problem, options.backend);
    let alone = |_: &mut Run| {};
    match algorithm {
        Algorithm::Local {
            mut search,
            restart,
        } => {
            let landscape = landscape();
            crew.run(
                observer,
                |run| LocalSearch::new(&landscape).restart(run, &mut search, &restart),
                alone,
            )
        }
        Algorithm::Once(mut search) => {
            let start = options
                .start
                .first()
                .ok_or_else(|| Error::invalid("a local search needs a start"))?;
            let landscape = landscape();
            crew.run(
                observer,
                |run| LocalSearch::new(&landscape).trial(run, &mut search, start),
                alone,
            )
        }
        Algorithm::Tabu(tabu) => {
            let landscape = landscape();
            crew.run_alike(observer, |run| tabu.search(run, &landscape))
        }
        Algorithm::Hybrid => {
            let landscape = landscape();
            crew.run_alike(observer, |run| hybrid::search(run, &landscape))
        }
        Algorithm::Exhaustive => crew.run(observer, enumerate, alone),
    }
}

fn enumerate(run: &mut Run) -> Result<()> {
    let Run {
        problem,
        archive,
        budget,
        trace,
        capacity,
        ..
    } = run;
    budget.expect(exhaustive::count(problem)?);
    let finished = exhaustive::enumerate(problem, archive, &mut |assignments, archive| {
        budget.evaluations += assignments;
        budget.points = archive.len();
        if trace.snapshot_is_due(budget.evaluations) {
            trace.snapshot(budget.evaluations, &[archive]);
        }
        if archive.len() > *capacity {
            budget.stop(StopReason::Memory);
        }
        budget.poll();
        budget.running() || archive.is_empty()
    });
    if finished {
        budget.complete();
    }
    run.record(&[], false);
    Ok(())
}

/// Checks the options against the algorithm, and starts the clock.
fn allowance(problem: &Problem, algorithm: &Algorithm, options: &Options) -> Result<Allowance> {
    let started = Instant::now();
    let Limits {
        evaluations,
        restarts,
        seconds,
    } = options.limits;
    let refuse = |condition: bool, message: &str| {
        if condition {
            Err(Error::invalid(message))
        } else {
            Ok(())
        }
    };
    let positive = |seconds: f64| seconds > 0.0 && seconds.is_finite();
    refuse(
        evaluations == Some(0) || restarts == Some(0) || !seconds.is_none_or(positive),
        "budgets must be positive and finite",
    )?;
    refuse(
        options.max_points == Some(0),
        "max_points must be at least 1",
    )?;
    refuse(
        !(1..=MAX_THREADS).contains(&options.threads),
        &format!("threads must be from 1 to {MAX_THREADS}"),
    )?;
    refuse(
        options.threads > 1 && !matches!(algorithm, Algorithm::Tabu(_) | Algorithm::Hybrid),
        "this algorithm is sequential; only Hybrid and TabuSearch take several threads",
    )?;
    refuse(
        restarts.is_some() && matches!(algorithm, Algorithm::Tabu(_) | Algorithm::Exhaustive),
        "this algorithm makes no restarts; give it evaluations or seconds",
    )?;
    if let Algorithm::Tabu(tabu) = algorithm {
        tabu.check()?;
    }
    if let Algorithm::Local { restart, .. } = algorithm {
        restart.validate()?;
    }
    if let Algorithm::Local { search, .. } | Algorithm::Once(search) = algorithm
        && let Search::Scalarized { scalarization, .. } = search
    {
        scalarization.validate()?;
    }

    let size = problem.locations() as u64;
    let unlimited = evaluations.is_some()
        || restarts.is_some()
        || seconds.is_some()
        || matches!(algorithm, Algorithm::Once(_) | Algorithm::Exhaustive);
    let tiny = (1..=size).fold(DEFAULT_WORK_PER_PERMUTATION, u64::saturating_mul);
    let enumerates = matches!(algorithm, Algorithm::Exhaustive);
    Ok(Allowance {
        evaluations: evaluations.unwrap_or(u64::MAX),
        restarts: restarts.unwrap_or(u64::MAX),
        work: if unlimited {
            u64::MAX
        } else {
            DEFAULT_WORK.min(tiny)
        },
        seconds: seconds.unwrap_or(f64::INFINITY),
        started,
        workers: options.threads as u64,
        neighbourhood: if enumerates { 1 } else { size * (size - 1) / 2 },
    })
}
