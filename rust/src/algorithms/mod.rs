//! The algorithms, and `solve`, which runs one.

mod annealing;
pub mod custom;
mod exhaustive;
mod hybrid;
pub mod paper;
mod qap;
pub mod ruled;
mod tabu;
#[cfg(test)]
mod tests;
mod unvisited;

use std::time::Instant;

pub use tabu::TabuSearch;

use crate::archive::Archive;
use crate::delta::Backend;
use crate::error::{Error, Result};
use crate::problem::{Problem, Rules};
use crate::restart::Policy;
use crate::run::{
    Allowance, Handover, Limits, Observer, Outcome, StopReason, Worker, Workers, capacity,
};
use paper::Search;

pub const MAX_THREADS: usize = 256;

pub enum Algorithm {
    /// The paper's ten.
    Local {
        search: Search,
        restart: Policy,
    },
    /// One local search from the first start, to its end.
    Once(Search),
    TabuSearch(TabuSearch),
    Hybrid,
    Exhaustive,
}

#[derive(Clone)]
pub struct Options {
    pub limits: Limits,
    pub seed: u64,
    pub threads: usize,
    /// `TabuSearch` and `Hybrid` thin their front to this size; the others stop at it.
    pub max_points: Option<usize>,
    /// Feasible full permutations that the archive starts with.
    pub start: Vec<Vec<u16>>,
    pub backend: Backend,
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
    let workers = Workers {
        problem,
        allowance,
        start: &start,
        capacity,
        seed: options.seed,
    };
    let thins = matches!(algorithm, Algorithm::TabuSearch(_) | Algorithm::Hybrid);
    let mut handover = Handover::new(&workers, options.limits.seconds);
    let (mut wanted, mut out_of_time) = (true, false);
    let observer = &mut |progress| {
        wanted &= observer(progress);
        out_of_time |= handover.is_due(&progress);
        wanted && !out_of_time
    };

    let mut outcome = match problem.only_assignment() {
        Some(only) => {
            let report = |worker: &mut Worker| {
                worker.archive.insert(&problem.evaluate(&only), &only);
                Ok(())
            };
            workers.run(observer, report, |_| {})?
        }
        None => match (problem.rules(), algorithm) {
            (Some(rules), Algorithm::Hybrid) => ruled::run(&workers, rules, observer)?,
            (_, algorithm) => qap::search(&workers, algorithm, options, observer)?,
        },
    };
    let failed = outcome.failure.is_some();
    if wanted && !failed && outcome.stop_reason == StopReason::Interrupted {
        outcome.stop_reason = StopReason::Seconds;
    }
    if thins {
        outcome.thinned |= outcome.archive.len() > capacity;
        if outcome.thinned {
            capacity::fit(&mut outcome.archive, &start, capacity);
        }
    }
    outcome
        .trace
        .conclude(outcome.evaluations, &outcome.archive);
    Ok(outcome)
}

/// Checks the options against the algorithm, and starts the clock.
fn allowance(problem: &Problem, algorithm: &Algorithm, options: &Options) -> Result<Allowance> {
    let started = Instant::now();
    let Limits {
        evaluations,
        restarts,
        seconds,
        work,
    } = options.limits;
    refuse_unfit(algorithm, options)?;
    if problem.rules().is_some_and(Rules::restrict)
        && !matches!(algorithm, Algorithm::Hybrid | Algorithm::Exhaustive)
    {
        return Err(Error::invalid(
            "this algorithm cannot obey rules on distances, or the area of a shared location; \
             use Hybrid or Exhaustive",
        ));
    }
    let size = problem.locations() as u64;
    let unlimited = evaluations.is_some()
        || restarts.is_some()
        || seconds.is_some()
        || matches!(algorithm, Algorithm::Once(_) | Algorithm::Exhaustive);
    let enumerates = matches!(algorithm, Algorithm::Exhaustive);
    Ok(Allowance {
        evaluations: evaluations.unwrap_or(u64::MAX),
        restarts: restarts.unwrap_or(u64::MAX),
        work: work.unwrap_or_else(|| {
            if unlimited {
                u64::MAX
            } else {
                qap::default_work(problem, algorithm)
            }
        }),
        seconds: seconds.unwrap_or(f64::INFINITY),
        started,
        workers: options.threads as u64,
        neighbourhood: if enumerates { 1 } else { size * (size - 1) / 2 },
        counts_singly: false,
    })
}

fn refuse_unfit(algorithm: &Algorithm, options: &Options) -> Result<()> {
    let refuse = |condition: bool, message: &str| {
        if condition {
            Err(Error::invalid(message))
        } else {
            Ok(())
        }
    };
    refuse(
        !(1..=MAX_THREADS).contains(&options.threads),
        &format!("threads must be from 1 to {MAX_THREADS}"),
    )?;
    refuse(
        options.threads > 1 && !matches!(algorithm, Algorithm::TabuSearch(_) | Algorithm::Hybrid),
        "this algorithm is sequential; only Hybrid and TabuSearch take several threads",
    )?;
    refuse(
        options.limits.restarts.is_some()
            && matches!(algorithm, Algorithm::TabuSearch(_) | Algorithm::Exhaustive),
        "this algorithm makes no restarts; give it evaluations or seconds",
    )
}
