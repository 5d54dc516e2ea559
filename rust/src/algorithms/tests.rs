//! The heuristics against exhaustive search, and against themselves on other back ends.

use std::sync::Mutex;

use proptest::prelude::*;

use super::hybrid::Hybrid;
use super::paper::{Search, Starts};
use super::{Algorithm, Options, TabuSearch, allowance, solve};
use crate::archive::Archive;
use crate::delta::Backend;
use crate::neighbourhood::dense::{Explorer, Landscape};
use crate::neighbourhood::partners::{Partners, Scan};
use crate::problem::Problem;
use crate::restart::Policy;
use crate::rng::Rng;
use crate::run::{Limits, Outcome, Worker, Workers};
use crate::testing::{is_feasible, objective, problems, seeded, sorted_costs};

const TABU: TabuSearch = TabuSearch {
    tenure: (0.1, 0.6),
    horizon: 5.0,
};

fn heuristics() -> [Algorithm; 2] {
    [Algorithm::Hybrid, Algorithm::TabuSearch(TABU)]
}

pub fn options(evaluations: Option<u64>, threads: usize, seed: u64) -> Options {
    Options {
        limits: Limits {
            evaluations,
            ..Limits::default()
        },
        seed,
        threads,
        max_points: None,
        start: Vec::new(),
        backend: Backend::from_env().unwrap(),
    }
}

/// Also checks that every member is feasible and has its true costs.
pub fn checked(problem: &Problem, algorithm: Algorithm, options: &Options) -> Outcome {
    let outcome = solve(problem, algorithm, options, &mut |_| true).unwrap();
    for (costs, permutation) in outcome.archive.iter() {
        assert!(is_feasible(problem, permutation));
        assert_eq!(problem.evaluate(permutation), costs);
    }
    outcome
}

fn uniform(size: usize, objectives: usize) -> Problem {
    let mut rng = Rng::new(1);
    let objectives =
        (0..objectives).map(|_| objective(size, size, &mut rng, |rng| rng.below(100) as i64));
    Problem::new(size, objectives.collect(), None).unwrap()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn hybrid_finds_the_exact_front(problem in problems(6, 3), threads in 1..=3usize, seed: u64) {
        let exact = checked(&problem, Algorithm::Exhaustive, &options(None, 1, seed));
        let found = checked(&problem, Algorithm::Hybrid, &options(Some(300_000), threads, seed));
        prop_assert_eq!(sorted_costs(&found.archive), sorted_costs(&exact.archive));
    }

    #[test]
    fn tabu_search_finds_the_optimum(problem in problems(7, 1), threads in 1..=2usize, seed: u64) {
        let exact = checked(&problem, Algorithm::Exhaustive, &options(None, 1, seed));
        let found = checked(&problem, Algorithm::TabuSearch(TABU), &options(Some(200_000), threads, seed));
        prop_assert_eq!(sorted_costs(&found.archive), sorted_costs(&exact.archive));
    }
}

#[test]
fn a_seeded_run_repeats_on_threads_and_on_every_back_end() {
    for (objectives, threads) in [(1, 1), (2, 1), (2, 3), (3, 2)] {
        let problem = uniform(18, objectives);
        let fronts = |backend| {
            let options = Options {
                backend,
                ..options(Some(3_000_000), threads, 5)
            };
            heuristics()
                .map(|algorithm| sorted_costs(&checked(&problem, algorithm, &options).archive))
        };
        let portable = fronts(Backend::Scalar);
        for backend in Backend::available() {
            assert_eq!(fronts(backend), portable, "{backend:?}");
        }
    }
}

#[test]
fn the_searches_of_a_front_send_their_finds_to_other_workers() {
    let problem = uniform(16, 2);
    let landscape = Landscape::new(&problem, Backend::from_env().unwrap());
    let hybrid = Hybrid::new(&problem, Backend::from_env().unwrap());
    let searches: [&dyn Fn(&mut Worker); 2] = [&|worker| hybrid.search(worker), &|worker| {
        TABU.search(worker, &landscape)
    }];
    for search in searches {
        let options = options(Some(6_000_000), 2, 1);
        let workers = Workers {
            problem: &problem,
            allowance: allowance(&problem, &Algorithm::Hybrid, &options).unwrap(),
            start: &Archive::new(2, 16),
            capacity: 1000,
            seed: 1,
        };
        let received = Mutex::new(0);
        let only_listen = |worker: &mut Worker| {
            for _ in 0..20 {
                worker.budget.spend(10_000_000);
                worker.migrate_and_thin();
            }
            *received.lock().unwrap() = worker.archive.len();
        };
        let search = |worker: &mut Worker| {
            search(worker);
            Ok(())
        };
        workers.run(&mut |_| true, search, only_listen).unwrap();
        assert!(received.into_inner().unwrap() > 10);
    }
}

#[test]
fn a_local_search_is_the_same_on_partners_as_on_tables() {
    for objectives in 1..=3 {
        let (problem, options) = (uniform(14, objectives), options(Some(60_000), 1, 1));
        let workers = Workers {
            problem: &problem,
            allowance: allowance(&problem, &Algorithm::Hybrid, &options).unwrap(),
            start: &Archive::new(objectives, 14),
            capacity: 10_000,
            seed: 1,
        };
        let landscape = Landscape::new(&problem, options.backend);
        let partners = Partners::new(&problem);
        let [dense, sparse] = [true, false].map(|dense| {
            let starts = Starts::Policy(Policy::Random);
            let search = |worker: &mut Worker| match dense {
                true => Search::Pareto.run(worker, Explorer::new(&landscape), starts),
                false => Search::Pareto.run(worker, Scan::new(&partners, options.backend), starts),
            };
            let outcome = workers.run(&mut |_| true, search, |_| {}).unwrap();
            let members = outcome
                .archive
                .iter()
                .map(|(costs, at)| (costs.to_vec(), at.to_vec()));
            (
                outcome.evaluations,
                outcome.restarts,
                members.collect::<Vec<_>>(),
            )
        });
        assert_eq!(dense, sparse);
    }
}
