//! Workers: their shares of the budget, and the members that they send each other.

use std::sync::Mutex;
use std::time::Instant;

use super::{Allowance, Outcome, StopReason, Worker, Workers};
use crate::archive::Archive;

fn allowance(workers: u64) -> Allowance {
    Allowance {
        evaluations: 1000,
        restarts: 7,
        work: u64::MAX,
        seconds: f64::INFINITY,
        started: Instant::now(),
        workers,
        neighbourhood: 6,
        counts_singly: false,
    }
}

fn run(allowance: Allowance, search: impl Fn(&mut Worker<()>) + Sync) -> Outcome {
    let workers = Workers {
        problem: &(),
        allowance,
        start: &Archive::new(2, 1),
        capacity: 10,
        seed: 1,
    };
    workers.run_alike(&mut |_| true, search).unwrap()
}

#[test]
fn every_shared_member_reaches_every_worker_with_its_solution() {
    for count in 2..=4 {
        let held = Mutex::new(Vec::new());
        run(allowance(count), |worker| {
            let own = worker.index as i64;
            let member = worker.archive.insert(&[own, -own], &[own as u16]);
            worker.share(member.unwrap());
            for _ in 0..400 {
                worker.budget.spend(1_000_000);
                worker.migrate_and_thin();
            }
            let members = worker
                .archive
                .iter()
                .map(|(costs, solution)| (costs[0], solution[0]));
            held.lock().unwrap().push(members.collect::<Vec<_>>());
        });
        let all: Vec<_> = (0..count).map(|own| (own as i64, own as u16)).collect();
        assert_eq!(held.into_inner().unwrap(), vec![all; count as usize]);
    }
}

#[test]
fn the_outcome_has_every_workers_members_and_counts() {
    let outcome = run(allowance(3), |worker| {
        let draw = (worker.rng.bits() >> 2) as i64;
        worker.archive.insert(&[draw, -draw], &[0]);
        while worker.budget.running() {
            worker.count_neighbourhood();
        }
    });
    assert_eq!(outcome.archive.len(), 3, "each has its own generator");
    assert_eq!(
        (outcome.evaluations, outcome.stop_reason),
        (1002, StopReason::Evaluations)
    );

    let outcome = run(allowance(3), |worker| {
        while worker.budget.may_restart() {
            worker.budget.restarts += 1;
        }
    });
    assert_eq!(outcome.restarts, 7);
}

#[test]
fn a_run_that_the_clock_cut_short_on_any_worker_says_so() {
    let outcome = run(allowance(2), |worker| {
        worker
            .budget
            .stop([StopReason::Evaluations, StopReason::Seconds][worker.index]);
    });
    assert_eq!(outcome.stop_reason, StopReason::Seconds);
}
