//! Every back end and precision against full evaluations.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::{Explorer, Landscape, TabuState, WeightedSum};
use crate::delta::{Backend, Exchange, Form, deltas_after};
use crate::matrix::Matrix;
use crate::neighbourhood::Neighbourhood;
use crate::problem::{Problem, Sparse};
use crate::restart::Space;
use crate::rng::Rng;
use crate::testing::{self, at_most, is_feasible, on_points, problems, seeded, shuffled};

fn exchanges(size: usize) -> impl Iterator<Item = Exchange> {
    (0..size).flat_map(move |r| (r + 1..size).map(move |s| (r, s)))
}

fn exchanged(permutation: &[u16], (r, s): Exchange) -> Vec<u16> {
    let mut neighbour = permutation.to_vec();
    neighbour.swap(r, s);
    neighbour
}

fn feasible_neighbours(problem: &Problem, origin: &[u16]) -> Vec<(Exchange, Vec<u16>)> {
    let neighbours =
        exchanges(origin.len()).map(|exchange| (exchange, exchanged(origin, exchange)));
    neighbours
        .filter(|(_, neighbour)| is_feasible(problem, neighbour))
        .collect()
}

/// One objective with flows and distances below `reach`.
fn instance(size: usize, reach: usize, symmetric: bool, rng: &mut Rng) -> Problem {
    let mut objective = testing::objective(size, size, rng, |rng| rng.below(reach) as i64);
    if symmetric {
        let given = &objective.distance;
        objective.distance = testing::distances(size, |k, l| given.between(k.min(l), k.max(l)));
    }
    Problem::new(size, vec![objective], None).unwrap()
}

/// As `instance`, but small except for one flow, so that only the factors are large.
fn spiked(size: usize, flow: i64, symmetric: bool, rng: &mut Rng) -> Problem {
    let mut objective = instance(size, 10, symmetric, rng).objectives()[0].clone();
    let mut flows = objective.flow.padded(size);
    flows[(0, 1)] = flow;
    objective.flow = Sparse::from_dense(size, flows.values());
    Problem::new(size, vec![objective], None).unwrap()
}

#[test]
fn deltas_are_exact_at_the_edges_of_the_lanes_in_every_precision() {
    let (mut rng, mut precisions) = (Rng::new(1), BTreeSet::new());
    for size in [2, 3, 8, 15, 16, 17, 31, 32, 33, 49] {
        for symmetric in [false, true] {
            for problem in [
                instance(size, 100, symmetric, &mut rng),
                instance(size, 1 << 20, symmetric, &mut rng),
                spiked(size, (1 << 14) + 1, symmetric, &mut rng),
                spiked(size, (1 << 40) + 1, symmetric, &mut rng),
            ] {
                let precision = Form::all(&problem)[0].precision();
                precisions.insert((precision.wide, precision.half_factors));
                check_deltas(&problem, &mut rng);
            }
        }
    }
    assert_eq!(precisions.len(), 4);
}

fn check_deltas(problem: &Problem, rng: &mut Rng) {
    let size = problem.locations();
    let start = shuffled(size, rng);
    let path: Vec<Exchange> = (0..20)
        .map(|_| (rng.below(size), rng.below(size)))
        .collect();
    let end = path
        .iter()
        .fold(start.clone(), |at, &step| exchanged(&at, step));
    let here = problem.evaluate(&end);
    let tables = Backend::available().into_iter();
    let tables: Vec<_> = tables
        .map(|backend| {
            (
                backend,
                deltas_after(problem, backend, &start, &path).unwrap(),
            )
        })
        .collect();
    for exchange in exchanges(size) {
        let there = problem.evaluate(&exchanged(&end, exchange));
        for (backend, deltas) in &tables {
            let found = here
                .iter()
                .zip(deltas)
                .map(|(cost, delta)| cost + delta[exchange]);
            assert_eq!(found.collect::<Vec<_>>(), there, "{backend:?}, n = {size}");
        }
    }
}

/// The exchanges of a search on the first objective, each checked against all that were possible.
fn checked_path(problem: &Problem, backend: Backend, seed: u64) -> Vec<Exchange> {
    let (landscape, mut rng) = (Landscape::new(problem, backend), Rng::new(seed));
    let (mut state, mut path) = (TabuState::exact(&landscape), Vec::new());
    let cost = |permutation: &[u16]| problem.evaluate(permutation)[0];
    for _ in 0..2 {
        let start = problem.random(&mut rng);
        assert!(state.start(&start, (0.2, 0.8), &mut |_| true));
        let mut record = cost(&start);
        for _ in 0..25 {
            let Some(exchange) = state.best_exchange() else {
                break;
            };
            let neighbours = feasible_neighbours(problem, state.permutation());
            let least = neighbours.iter().map(|(_, other)| cost(other)).min();
            state.step(exchange, &mut rng);
            path.push(exchange);
            let reached = cost(state.permutation());
            assert!(is_feasible(problem, state.permutation()));
            assert_eq!(reached, cost(&start) + state.value() * landscape.unit());
            if least < Some(record) {
                assert_eq!(Some(reached), least, "a new record is never tabu");
            }
            record = record.min(reached);
        }
    }
    path
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn deltas_are_exact_for_any_problem(problem in problems(20, 3), seed: u64) {
        check_deltas(&problem, &mut Rng::new(seed));
    }

    #[test]
    fn few_facilities_on_many_locations_are_exact(k in 1..24usize, spare in 0..45usize, seed: u64) {
        let problem = on_points(k, k + spare, 2, seed);
        check_deltas(&problem, &mut Rng::new(seed));
        check_measures(&problem, seed);
    }

    #[test]
    fn a_tabu_search_is_exact_and_the_same_on_every_back_end(problem in problems(19, 1), seed: u64) {
        let portable = checked_path(&problem, Backend::Scalar, seed);
        for backend in Backend::available().into_iter().skip(1) {
            prop_assert_eq!(&checked_path(&problem, backend, seed), &portable);
        }
    }

    #[test]
    fn an_explorer_leaves_out_only_covered_neighbours(problem in problems(19, 4), seed: u64) {
        for backend in Backend::available() {
            let (landscape, mut rng) = (Landscape::new(&problem, backend), Rng::new(seed));
            let mut explorer = Explorer::new(&landscape);
            let mut origin = problem.random(&mut rng);
            for turn in 0..6 {
                let costs = problem.evaluate(&origin);
                let shelf = (turn > 1).then_some(0);
                prop_assert!(explorer.move_to(&origin, &costs, shelf, &mut |_| true));
                let (mut seen, mut written) = (vec![costs], origin.clone());
                explorer.for_each_exchange(|neighbour| {
                    neighbour.write(&mut written);
                    assert!(is_feasible(&problem, &written));
                    assert_eq!(problem.evaluate(&written), neighbour.costs);
                    seen.push(neighbour.costs.to_vec());
                    true
                });
                for (_, neighbour) in feasible_neighbours(&problem, &origin) {
                    let costs = problem.evaluate(&neighbour);
                    prop_assert!(seen.iter().any(|other| at_most(other, &costs)));
                }
                if turn % 2 == 1 {
                    explorer.shelve(0);
                }
                origin = written;
            }
        }
    }

    #[test]
    fn a_measured_exchange_is_exact(problem in problems(34, 3), seed: u64) {
        check_measures(&problem, seed);
    }
}

fn check_measures(problem: &Problem, seed: u64) {
    let origin = shuffled(problem.locations(), &mut Rng::new(seed));
    for backend in Backend::available() {
        let landscape = Landscape::new(problem, backend);
        let mut explorer = Explorer::new(&landscape);
        for exchange in exchanges(origin.len()).step_by(7) {
            let mut costs = problem.evaluate(&origin);
            explorer.measure(&origin, exchange, &mut costs);
            assert_eq!(costs, problem.evaluate(&exchanged(&origin, exchange)));
        }
    }
}

#[test]
fn a_tabu_search_lists_the_exchanges_below_a_ceiling() {
    let mut rng = Rng::new(2);
    for (size, reach) in [(9, 100), (17, 100), (33, 1 << 20)] {
        let (problem, start) = (
            instance(size, reach, false, &mut rng),
            shuffled(size, &mut rng),
        );
        let delta = |&exchange: &Exchange| {
            problem.evaluate(&exchanged(&start, exchange))[0] - problem.evaluate(&start)[0]
        };
        let expected: Vec<_> = exchanges(size).filter(|e| delta(e) < 0).collect();
        for backend in Backend::available() {
            let landscape = Landscape::new(&problem, backend);
            let (mut state, mut list) = (
                TabuState::exact(&landscape),
                Vec::with_capacity(size * size),
            );
            state.start(&start, (0.1, 0.5), &mut |_| true);
            state.list_below(0, &mut list);
            list.sort_unstable();
            assert_eq!(list, expected);
        }
    }
}

#[test]
fn a_tabu_search_does_not_undo_its_last_exchange() {
    let mut rng = Rng::new(3);
    let problem = instance(12, 100, true, &mut rng);
    let path = checked_path(&problem, Backend::Scalar, 4);
    assert_eq!(path.len(), 50);
    assert!(
        path.chunks(25)
            .all(|steps| steps.windows(2).all(|pair| pair[0] != pair[1]))
    );
}

#[test]
fn a_rounded_weighted_sum_follows_the_exact_one() {
    let mut rng = Rng::new(5);
    let objective = |reach| instance(18, reach, false, &mut rng).objectives()[0].clone();
    let problem = Problem::new(18, [50, 1 << 20].map(objective).into(), None).unwrap();
    let landscape = Landscape::new(&problem, Backend::from_env().unwrap());
    let weights: Vec<f64> = landscape
        .scales()
        .delta_bounds
        .iter()
        .map(|bound| 1.0 / bound)
        .collect();
    let sum = |permutation: &[u16]| -> f64 {
        let costs = problem.evaluate(permutation);
        costs
            .iter()
            .zip(&weights)
            .map(|(&cost, weight)| cost as f64 * weight)
            .sum()
    };
    let mut weighted = WeightedSum::new(&landscape);
    let (mut state, start) = (weighted.tabu_state(&landscape), shuffled(18, &mut rng));
    let scale = weighted.set_weights(&mut state, &weights);
    state.start(&start, (0.1, 0.5), &mut |_| true);
    for _ in 0..100 {
        state.step(state.best_exchange().unwrap(), &mut rng);
        let gain = sum(&start) - sum(state.permutation());
        assert!((gain + state.value() as f64 / scale).abs() < 0.01 * gain);
    }
}

#[test]
fn twins_are_those_whose_exchange_changes_nothing() {
    let groups = [0, 1, 0, 2, 1, 0];
    let mut matrix = Matrix::from_fn(6, |i, j| {
        if i == j {
            0
        } else {
            1 + 3 * groups[i] + groups[j]
        }
    });
    let classes = |matrix: &Matrix| super::twins::classes(6, &[matrix], |_, _| true);
    assert_eq!(classes(&matrix), [0, 1, 0, 3, 1, 0]);
    matrix.values_mut()[3 * 6 + 5] += 1;
    assert_eq!(classes(&matrix), [0, 1, 0, 3, 1, 5]);
}
