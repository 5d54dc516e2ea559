//! Running one search on several threads, each with its own archive and part of the budget.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::Outcome;
use super::budget::{Allowance, Budget, Observer, StopReason};
use super::relay::Relay;
use super::run::Run;
use super::trace::Trace;
use crate::archive::Archive;
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::rng::Rng;

/// What all workers of a run start from.
pub struct Crew<'a> {
    pub problem: &'a Problem,
    /// The whole run's limits, and the number of workers.
    pub allowance: Allowance,
    pub start: &'a Archive,
    pub capacity: usize,
    pub seed: u64,
}

impl Crew<'_> {
    /// Runs `search` as worker 0 on the calling thread, which reports to `observer`, and `assist` as
    /// each further worker.
    pub fn run(
        &self,
        observer: Observer,
        search: impl FnOnce(&mut Run) -> Result<()>,
        assist: impl Fn(&mut Run) + Sync,
    ) -> Result<Outcome> {
        let interrupted = AtomicBool::new(false);
        let mut rng = Rng::new(self.seed);
        std::thread::scope(|scope| {
            let mut assistants = Vec::new();
            let mut relays =
                Relay::ring(self.allowance.workers as usize, self.allowance.is_counted())
                    .into_iter();
            let own_relay = relays.next();
            for worker in 1..self.allowance.workers as usize {
                let (rng, assist, interrupted) = (rng.fork(), &assist, &interrupted);
                let relay = relays.next();
                let spawned = std::thread::Builder::new().spawn_scoped(scope, move || {
                    let mut run = self.enlist(worker, rng, interrupted, None);
                    run.relay = relay;
                    assist(&mut run);
                    conclude(run, None)
                });
                assistants.push(spawned.map_err(|error| {
                    interrupted.store(true, Ordering::Relaxed);
                    Error::invalid(format!(
                        "thread {} could not be started: {error}",
                        worker + 1
                    ))
                })?);
            }
            let mut observer = |progress| observer(progress);
            let mut run = self.enlist(0, rng, &interrupted, Some(&mut observer));
            run.relay = own_relay;
            let failure = search(&mut run).err();
            // The next worker must not wait for more parcels.
            run.relay = None;
            while !assistants.iter().all(|assistant| assistant.is_finished()) {
                std::thread::sleep(Duration::from_micros(200));
                run.budget.poll();
            }
            let mut outcome = conclude(run, failure);
            for assistant in assistants {
                let other = assistant
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                outcome.absorb(other);
            }
            Ok(outcome)
        })
    }

    /// Runs the same search as every worker.
    pub fn run_alike(
        &self,
        observer: Observer,
        search: impl Fn(&mut Run) + Sync,
    ) -> Result<Outcome> {
        let first = |run: &mut Run| {
            search(run);
            Ok(())
        };
        self.run(observer, first, &search)
    }

    fn enlist<'r>(
        &'r self,
        worker: usize,
        rng: Rng,
        interrupted: &'r AtomicBool,
        observer: Option<Observer<'r>>,
    ) -> Run<'r> {
        let whole = self.allowance;
        let part =
            |total: u64| total / whole.workers + u64::from((worker as u64) < total % whole.workers);
        // Whole neighbourhoods are shared out, so the crew passes its budget by less than one.
        let neighbourhood = whole.neighbourhood.max(1);
        let evaluations =
            part(whole.evaluations.div_ceil(neighbourhood)).saturating_mul(neighbourhood);
        let allowance = Allowance {
            evaluations,
            restarts: part(whole.restarts),
            ..whole
        };
        Run {
            problem: self.problem,
            archive: self.start.clone(),
            budget: Budget::new(allowance, interrupted, observer),
            rng,
            trace: Trace::default(),
            capacity: self.capacity,
            thinned: false,
            worker,
            workers: whole.workers as usize,
            relay: None,
        }
    }
}

fn conclude(run: Run, failure: Option<Error>) -> Outcome {
    let stopped = run.budget.stop_reason().unwrap_or(StopReason::Complete);
    Outcome {
        evaluations: run.budget.evaluations,
        restarts: run.budget.restarts,
        stop_reason: if failure.is_some() {
            StopReason::Interrupted
        } else {
            stopped
        },
        archive: run.archive,
        thinned: run.thinned,
        trace: run.trace,
        failure,
    }
}

impl Outcome {
    fn absorb(&mut self, other: Self) {
        self.archive.merge(&other.archive);
        self.evaluations += other.evaluations;
        self.restarts += other.restarts;
        self.thinned |= other.thinned;
        // A run that the clock or the user cut short anywhere does not repeat, and must say so.
        let cut_short = matches!(
            other.stop_reason,
            StopReason::Seconds | StopReason::Interrupted
        );
        if cut_short && self.stop_reason != StopReason::Interrupted {
            self.stop_reason = other.stop_reason;
        }
    }
}
