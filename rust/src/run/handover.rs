//! Ends a timed search early enough that handing over a large front fits in the limit too.

use std::time::Instant;

use super::{Progress, Workers};
use crate::archive::Archive;
use crate::problem::Problem;

/// Low estimates of sorting a point, and of copying and checking one of its numbers.
const SECONDS_PER_POINT: f64 = 3e-7;
const SECONDS_PER_NUMBER: f64 = 8e-9;
/// The same of merging a point of another thread's archive, and of thinning a full one.
const MERGING_SECONDS_PER_OBJECTIVE: f64 = 2e-7;
const THINNING_SECONDS: f64 = 2e-6;
/// A smaller front is not worth timing, and less time is not worth reserving.
const LEAST_POINTS: usize = 32;
const LEAST_RESERVE: f64 = 0.02;

pub struct Handover<'a> {
    problem: &'a Problem,
    limit: Option<f64>,
    threads: u64,
    capacity: usize,
    seconds_per_point: Option<f64>,
}

impl<'a> Handover<'a> {
    pub fn new(workers: &Workers<'a>, limit: Option<f64>) -> Self {
        Self {
            problem: workers.problem,
            limit,
            threads: workers.allowance.workers,
            capacity: workers.capacity,
            seconds_per_point: None,
        }
    }

    /// Whether the rest of the time is needed to hand over the front.
    pub fn is_due(&mut self, progress: &Progress) -> bool {
        let Some(limit) = self.limit.filter(|_| progress.points >= LEAST_POINTS) else {
            return false;
        };
        let each = self.seconds_per_point.unwrap_or_else(|| self.estimate());
        self.seconds_per_point = Some(each);
        let merging = MERGING_SECONDS_PER_OBJECTIVE * self.problem.objectives().len() as f64;
        let is_full = progress.points >= self.capacity;
        let thinning = if is_full { THINNING_SECONDS } else { 0.0 };
        let each = each + merging * (self.threads - 1) as f64 + thinning;
        let reserve = each * progress.points as f64;
        reserve >= LEAST_RESERVE && progress.seconds + reserve >= limit
    }

    fn estimate(&self) -> f64 {
        let (objectives, size) = (self.problem.objectives().len(), self.problem.locations());
        let numbers = objectives + self.problem.facilities();
        let copying = SECONDS_PER_POINT + SECONDS_PER_NUMBER * numbers as f64;
        if self.problem.is_integer() {
            return copying;
        }
        // Real costs may need a full evaluation, whose time is measured on a front of one point.
        let mut sample = Archive::new(objectives, size);
        sample.insert(&vec![0; objectives], &Vec::from_iter(0..size as u16));
        let time = |_| {
            let began = Instant::now();
            std::hint::black_box(self.problem.real_front(&sample));
            began.elapsed().as_secs_f64()
        };
        copying + (0..3).map(time).fold(f64::INFINITY, f64::min)
    }
}
