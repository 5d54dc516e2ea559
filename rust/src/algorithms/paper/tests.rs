//! The paper's Algorithms 1 and 3 and their outer loop, as plainly as possible, against the real ones.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::{Explore, Scalarized, Search, Variant};
use crate::algorithms::{Algorithm, Options, solve};
use crate::archive::Archive;
use crate::delta::Backend;
use crate::problem::Problem;
use crate::restart::{Policy, Space};
use crate::rng::Rng;
use crate::run::{Limits, Outcome};
use crate::testing::{at_most, objective, problems, seeded};
use crate::weights::{Scalarization, Uniform, lattice};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Member {
    costs: Vec<i64>,
    permutation: Vec<u16>,
    visited: bool,
}

/// Lattice weights times this are whole, so the oracle's values are exact.
const STEPS: f64 = 60.0;

/// The function that a scalarized search minimises; `z` is `None` for the linear one.
struct Goal {
    weights: Vec<f64>,
    z: Option<Vec<i64>>,
}

impl Goal {
    fn new(weights: &[f64], tchebycheff: bool, known: &[&Member]) -> Self {
        let least = |j: usize| known.iter().map(|member| member.costs[j]).min().unwrap();
        let z = tchebycheff.then(|| (0..weights.len()).map(|j| least(j) - 1).collect());
        Self {
            weights: weights.to_vec(),
            z,
        }
    }

    fn value(&self, costs: &[i64]) -> i128 {
        let weight = |j: usize| (self.weights[j] * STEPS).round() as i128;
        let weighted = (0..costs.len()).filter(|&j| weight(j) > 0);
        match &self.z {
            None => weighted.map(|j| weight(j) * i128::from(costs[j])).sum(),
            Some(z) => weighted
                .map(|j| weight(j) * i128::from(costs[j] - z[j]))
                .max()
                .unwrap(),
        }
    }
}

fn member(problem: &Problem, permutation: Vec<u16>) -> Member {
    Member {
        costs: problem.evaluate(&permutation),
        permutation,
        visited: false,
    }
}

fn add(archive: &mut Vec<Member>, new: Member) {
    if !archive.iter().any(|old| at_most(&old.costs, &new.costs)) {
        archive.retain(|old| !at_most(&new.costs, &old.costs));
        archive.push(new);
    }
}

/// One turn of Algorithm 3's loop, or without a goal of Algorithm 1's.
fn explore(problem: &Problem, archive: &mut Vec<Member>, index: usize, goal: Option<&Goal>) {
    archive[index].visited = true;
    let current = archive[index].clone();
    for r in 0..problem.facilities() {
        for s in r + 1..problem.locations() {
            let mut permutation = current.permutation.clone();
            permutation.swap(r, s);
            let neighbour = member(problem, permutation);
            if problem
                .mask()
                .is_none_or(|mask| mask.admits(&neighbour.permutation))
                && goal.is_none_or(|goal| goal.value(&neighbour.costs) < goal.value(&current.costs))
            {
                add(archive, neighbour);
            }
        }
    }
}

/// The evaluations, and the sorted costs with their assignments.
type Ending = (u64, BTreeSet<(Vec<i64>, Vec<u16>)>);

fn ending(problem: &Problem, neighbourhoods: u64, members: &[Member]) -> Ending {
    let size = problem.locations() as u64;
    let point = |member: &Member| {
        (
            member.costs.clone(),
            member.permutation[..problem.facilities()].to_vec(),
        )
    };
    (
        neighbourhoods * size * (size - 1) / 2,
        members.iter().map(point).collect(),
    )
}

fn ending_of(problem: &Problem, outcome: &Outcome) -> Ending {
    let point = |(costs, permutation): (&[i64], &[u16])| {
        (costs.to_vec(), permutation[..problem.facilities()].to_vec())
    };
    (
        outcome.evaluations,
        outcome.archive.iter().map(point).collect(),
    )
}

/// How a local search can end, over every order of taking the unvisited members.
fn all_endings(problem: &Problem, start: Member, goal: Option<&Goal>) -> BTreeSet<Ending> {
    let (mut endings, mut archives, mut turns) =
        (BTreeSet::new(), BTreeSet::from([vec![start]]), 0);
    while !archives.is_empty() {
        for archive in std::mem::take(&mut archives) {
            if archive.iter().all(|member| member.visited) {
                endings.insert(ending(problem, turns, &archive));
            }
            for index in (0..archive.len()).filter(|&index| !archive[index].visited) {
                let mut next = archive.clone();
                explore(problem, &mut next, index, goal);
                next.sort();
                archives.insert(next);
            }
        }
        turns += 1;
    }
    endings
}

/// The private archive, and the neighbourhoods explored.
fn steepest(problem: &Problem, start: Member, goal: &Goal) -> (Vec<Member>, u64) {
    let (mut archive, mut turns) = (vec![start], 0);
    loop {
        let best = (0..archive.len())
            .min_by_key(|&index| goal.value(&archive[index].costs))
            .unwrap();
        if archive[best].visited {
            return (archive, turns);
        }
        explore(problem, &mut archive, best, Some(goal));
        turns += 1;
    }
}

fn scalarized(set: &[Vec<f64>], tchebycheff: bool, explore: Explore) -> Search {
    Search::Scalarized(Scalarized {
        scalarization: if tchebycheff {
            Scalarization::Tchebycheff { epsilon: 1.0 }
        } else {
            Scalarization::Linear
        },
        explore,
        variant: Variant::Paper,
        weights: Box::new(Uniform::new(set).unwrap()),
        units: vec![1.0; set[0].len()],
    })
}

fn run(
    problem: &Problem,
    algorithm: Algorithm,
    start: &[Vec<u16>],
    restarts: Option<u64>,
    seed: u64,
    backend: Backend,
) -> Outcome {
    let limits = Limits {
        restarts,
        ..Limits::default()
    };
    let options = Options {
        limits,
        seed,
        threads: 1,
        max_points: None,
        start: start.to_vec(),
        backend,
    };
    solve(problem, algorithm, &options, &mut |_| true).unwrap()
}

/// With two dummies, which of two tied neighbours is first depends on how they are labelled.
fn searchable(most_locations: usize, most_objectives: usize) -> impl Strategy<Value = Problem> {
    problems(most_locations, most_objectives).prop_filter(
        "needs a choice, and no ties among dummies",
        |problem| {
            let varied = |values: &[i64]| values.iter().any(|&entry| entry > 1 << 16);
            problem.only_assignment().is_none()
                && (problem.locations() < problem.facilities() + 2
                    || varied(problem.objectives()[0].distance.matrix().values()))
        },
    )
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn a_local_search_ends_as_some_order_of_exploring_would(problem in searchable(5, 2), kind in 0..3, seed: u64) {
        let (mut rng, set) = (Rng::new(seed), lattice(problem.objectives().len(), 11));
        let start = member(&problem, problem.random(&mut rng));
        let weights = &set[rng.below(set.len())..][..1];
        let goal = (kind > 0).then(|| Goal::new(&weights[0], kind == 2, &[&start]));
        let endings = all_endings(&problem, start.clone(), goal.as_ref());
        for backend in Backend::available() {
            let search = if kind == 0 { Search::Pareto } else { scalarized(weights, kind == 2, Explore::Random) };
            let outcome = run(&problem, Algorithm::Once(search), std::slice::from_ref(&start.permutation), None, rng.bits(), backend);
            prop_assert!(endings.contains(&ending_of(&problem, &outcome)));
        }
    }

    #[test]
    fn restarted_steepest_descent_agrees_step_by_step(problem in searchable(19, 4), tchebycheff: bool, seed: u64) {
        const RESTARTS: u64 = 5;
        let set = lattice(problem.objectives().len(), 11);
        let (mut rng, mut strategy) = (Rng::new(seed), Uniform::new(&set).unwrap());
        let (mut archive, mut turns, mut steps) = (Vec::<Member>::new(), 0, Vec::new());
        for _ in 0..RESTARTS {
            let start = member(&problem, problem.random(&mut rng));
            let weights = crate::weights::Strategy::ask(&mut strategy, &Archive::new(1, 0), &mut rng).unwrap();
            let goal = Goal::new(&weights, tchebycheff, &archive.iter().chain([&start]).collect::<Vec<_>>());
            let (found, explored) = steepest(&problem, start, &goal);
            let dominates = |new: &Member, old: &Member| new.costs != old.costs && at_most(&new.costs, &old.costs);
            let improved = found.iter().any(|new| archive.iter().any(|old| dominates(new, old)));
            found.into_iter().for_each(|new| add(&mut archive, new));
            turns += explored;
            steps.push((weights, improved, archive.len()));
        }
        for backend in Backend::available() {
            let algorithm = Algorithm::Local { search: scalarized(&set, tchebycheff, Explore::Best), restart: Policy::Random };
            let outcome = run(&problem, algorithm, &[], Some(RESTARTS), seed, backend);
            prop_assert_eq!(ending_of(&problem, &outcome), ending(&problem, turns, &archive));
            let traced: Vec<_> = outcome.trace.steps.into_iter().map(|step| (step.weights, step.improved, step.points)).collect();
            prop_assert_eq!(&traced, &steps);
        }
    }
}

#[test]
fn the_seed_decides_the_order_of_exploring() {
    let mut rng = Rng::new(3);
    let objectives = (0..2).map(|_| objective(5, 5, &mut rng, |rng| rng.below(100) as i64));
    let problem = Problem::new(5, objectives.collect(), None).unwrap();
    let start = [vec![0, 1, 2, 3, 4]];
    let seen = |seed| {
        ending_of(
            &problem,
            &run(
                &problem,
                Algorithm::Once(Search::Pareto),
                &start,
                None,
                seed,
                Backend::Scalar,
            ),
        )
    };
    let possible = all_endings(&problem, member(&problem, start[0].clone()), None);
    assert!(possible.len() > 1);
    assert_eq!((0..2000).map(seen).collect::<BTreeSet<_>>(), possible);
}
