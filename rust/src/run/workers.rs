//! Running one search on several threads, each with its own archive and part of the budget.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::Worker;
use super::budget::{Allowance, Budget, Observer, StopReason};
use super::migration::Migration;
use super::trace::Trace;
use crate::archive::Archive;
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::rng::Rng;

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

/// What all workers of a run start from.
pub struct Workers<'a, P = Problem> {
    pub problem: &'a P,
    /// The whole run's limits, and the number of workers.
    pub allowance: Allowance,
    pub start: &'a Archive,
    pub capacity: usize,
    pub seed: u64,
}

impl<P: Sync> Workers<'_, P> {
    /// Runs `search` as worker 0 on the calling thread, which reports to `observer`, and `assist` as
    /// each further worker.
    pub fn run(
        &self,
        observer: Observer,
        search: impl FnOnce(&mut Worker<P>) -> Result<()>,
        assist: impl Fn(&mut Worker<P>) + Sync,
    ) -> Result<Outcome> {
        let interrupted = AtomicBool::new(false);
        let mut rng = Rng::new(self.seed);
        std::thread::scope(|scope| {
            let mut assistants = Vec::new();
            let mut ring =
                Migration::ring(self.allowance.workers as usize, self.allowance.is_counted())
                    .into_iter();
            let own_link = ring.next();
            for index in 1..self.allowance.workers as usize {
                let (rng, assist, interrupted) = (rng.fork(), &assist, &interrupted);
                let migration = ring.next();
                let spawned = std::thread::Builder::new().spawn_scoped(scope, move || {
                    let mut worker = self.worker(index, rng, interrupted, None);
                    worker.migration = migration;
                    assist(&mut worker);
                    conclude(worker, None)
                });
                assistants.push(spawned.map_err(|error| {
                    interrupted.store(true, Ordering::Relaxed);
                    Error::invalid(format!(
                        "thread {} could not be started: {error}",
                        index + 1
                    ))
                })?);
            }
            let mut observer = |progress| observer(progress);
            let mut worker = self.worker(0, rng, &interrupted, Some(&mut observer));
            worker.migration = own_link;
            let failure = search(&mut worker).err();
            // The next worker must not wait for more migrants.
            worker.migration = None;
            while !assistants.iter().all(|assistant| assistant.is_finished()) {
                std::thread::sleep(Duration::from_micros(200));
                worker.budget.poll();
            }
            let mut outcome = conclude(worker, failure);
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
        search: impl Fn(&mut Worker<P>) + Sync,
    ) -> Result<Outcome> {
        let first = |worker: &mut Worker<P>| {
            search(worker);
            Ok(())
        };
        self.run(observer, first, &search)
    }

    fn worker<'r>(
        &'r self,
        index: usize,
        rng: Rng,
        interrupted: &'r AtomicBool,
        observer: Option<Observer<'r>>,
    ) -> Worker<'r, P> {
        let whole = self.allowance;
        let part =
            |total: u64| total / whole.workers + u64::from((index as u64) < total % whole.workers);
        // Whole neighbourhoods are shared out, so the run passes its budget by less than one.
        let neighbourhood = if whole.counts_singly {
            1
        } else {
            whole.neighbourhood.max(1)
        };
        let evaluations =
            part(whole.evaluations.div_ceil(neighbourhood)).saturating_mul(neighbourhood);
        let allowance = Allowance {
            evaluations,
            restarts: part(whole.restarts),
            ..whole
        };
        Worker {
            problem: self.problem,
            archive: self.start.clone(),
            budget: Budget::new(allowance, interrupted, observer),
            rng,
            trace: Trace::default(),
            capacity: self.capacity,
            thinned: false,
            index,
            workers: whole.workers as usize,
            migration: None,
        }
    }
}

fn conclude<P>(worker: Worker<P>, failure: Option<Error>) -> Outcome {
    let stopped = worker.budget.stop_reason().unwrap_or(StopReason::Complete);
    Outcome {
        evaluations: worker.budget.evaluations,
        restarts: worker.budget.restarts,
        stop_reason: if failure.is_some() {
            StopReason::Interrupted
        } else {
            stopped
        },
        archive: worker.archive,
        thinned: worker.thinned,
        trace: worker.trace,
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
