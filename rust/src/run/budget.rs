//! What a run may spend, and the decision to stop. No search adapts to the clock.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Work between two looks at the clock: some tens of microseconds.
const POLL_WORK: u64 = 250_000;
const REPORT_INTERVAL: Duration = Duration::from_millis(40);

/// The first limit reached stops a run. With none, it gets a default amount of counted work.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub evaluations: Option<u64>,
    pub restarts: Option<u64>,
    pub seconds: Option<f64>,
    /// Each thread's counted work, for one round of a longer run.
    pub work: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StopReason {
    Evaluations,
    Restarts,
    Seconds,
    Complete,
    Memory,
    Interrupted,
}

impl StopReason {
    pub fn name(self) -> &'static str {
        match self {
            Self::Evaluations => "evaluations",
            Self::Restarts => "restarts",
            Self::Seconds => "seconds",
            Self::Complete => "complete",
            Self::Memory => "memory",
            Self::Interrupted => "interrupted",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub evaluations: u64,
    pub restarts: u64,
    pub seconds: f64,
    pub points: usize,
    /// The share of the budget that is spent.
    pub fraction: f64,
}

/// Returns false to interrupt the run.
pub type Observer<'a> = &'a mut (dyn FnMut(Progress) -> bool + 'a);

/// A problem that counts its own evaluations.
pub trait Meter {
    /// The evaluations so far, and whether one has failed.
    fn read(&self) -> (u64, bool);
}

/// One worker's part of a run's limits.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub evaluations: u64,
    pub restarts: u64,
    /// Counted work, in the units of the neighbourhood's cost model.
    pub work: u64,
    pub seconds: f64,
    pub started: Instant,
    pub workers: u64,
    /// The evaluations that one neighbourhood counts for.
    pub neighbourhood: u64,
    /// Whether the search also counts neighbours one by one.
    pub counts_singly: bool,
}

impl Allowance {
    /// Whether anything but the clock can end the run.
    pub fn is_counted(&self) -> bool {
        self.evaluations.min(self.restarts).min(self.work) < u64::MAX
    }
}

pub struct Budget<'a> {
    allowance: Allowance,
    pub evaluations: u64,
    pub restarts: u64,
    pub work: u64,
    /// The size of the front, for reports.
    pub points: usize,
    next_poll: u64,
    next_report: Duration,
    stop: Option<StopReason>,
    interrupted: &'a AtomicBool,
    observer: Option<Observer<'a>>,
    meter: Option<&'a dyn Meter>,
}

impl<'a> Budget<'a> {
    pub fn new(
        allowance: Allowance,
        interrupted: &'a AtomicBool,
        observer: Option<Observer<'a>>,
    ) -> Self {
        Self {
            allowance,
            evaluations: 0,
            restarts: 0,
            work: 0,
            points: 0,
            next_poll: 0,
            next_report: REPORT_INTERVAL,
            stop: None,
            interrupted,
            observer,
            meter: None,
        }
    }

    /// Takes the count of evaluations from `meter` at each poll.
    pub fn read_from(&mut self, meter: &'a dyn Meter) {
        self.meter = Some(meter);
    }

    pub fn seconds(&self) -> f64 {
        self.allowance.started.elapsed().as_secs_f64()
    }

    /// The evaluations of all workers, taking the others to be as far as this one.
    pub fn overall_evaluations(&self) -> u64 {
        self.evaluations.saturating_mul(self.allowance.workers)
    }

    pub fn stop_reason(&self) -> Option<StopReason> {
        self.stop
    }

    /// The first reason given stands.
    pub fn stop(&mut self, reason: StopReason) {
        self.stop.get_or_insert(reason);
    }

    /// A search that has seen everything is complete, even if a limit was reached at that moment.
    pub fn complete(&mut self) {
        if self.stop != Some(StopReason::Interrupted) {
            self.stop = Some(StopReason::Complete);
        }
    }

    /// Lets progress be measured against the most evaluations that the search can take.
    pub fn expect(&mut self, evaluations: u64) {
        self.allowance.evaluations = self.allowance.evaluations.min(evaluations + 1);
    }

    /// Whether another neighbourhood may be explored.
    #[inline]
    pub fn running(&mut self) -> bool {
        if self.evaluations >= self.allowance.evaluations || self.work >= self.allowance.work {
            self.stop(StopReason::Evaluations);
        }
        self.stop.is_none()
    }

    /// Whether another restart may follow.
    pub fn may_restart(&mut self) -> bool {
        if self.restarts >= self.allowance.restarts {
            self.stop(StopReason::Restarts);
        }
        self.running()
    }

    #[inline]
    pub fn count_neighbourhood(&mut self) {
        self.evaluations += self.allowance.neighbourhood;
    }

    /// Counts work. False once the time is up or the run is interrupted, which may cut a step short.
    #[inline]
    pub fn spend(&mut self, work: usize) -> bool {
        self.work += work as u64;
        if self.work >= self.next_poll {
            self.poll();
        }
        self.stop.is_none()
    }

    /// Looks at the clock, and reports if that is due.
    #[cold]
    pub fn poll(&mut self) {
        self.next_poll = self.work + POLL_WORK;
        if let Some((evaluations, failed)) = self.meter.map(Meter::read) {
            self.evaluations = evaluations;
            self.interrupted.fetch_or(failed, Ordering::Relaxed);
        }
        let elapsed = self.allowance.started.elapsed();
        if elapsed >= self.next_report {
            self.next_report = elapsed + REPORT_INTERVAL;
            let progress = self.progress(elapsed.as_secs_f64());
            if self
                .observer
                .as_mut()
                .is_some_and(|observer| !observer(progress))
            {
                self.interrupted.store(true, Ordering::Relaxed);
                self.observer = None;
            }
        }
        if self.interrupted.load(Ordering::Relaxed) {
            self.stop = Some(StopReason::Interrupted);
        } else if elapsed.as_secs_f64() >= self.allowance.seconds {
            self.stop(StopReason::Seconds);
        }
    }

    fn progress(&self, seconds: f64) -> Progress {
        let limits = &self.allowance;
        let counted = [
            (self.evaluations, limits.evaluations),
            (self.restarts, limits.restarts),
            (self.work, limits.work),
        ];
        let shares = counted.map(|(spent, limit)| spent as f64 / limit as f64);
        Progress {
            evaluations: self.overall_evaluations(),
            restarts: self.restarts * limits.workers,
            seconds,
            points: self.points,
            fraction: shares
                .into_iter()
                .fold(seconds / limits.seconds, f64::max)
                .min(1.0),
        }
    }
}
