use std::sync::Arc;

use proptest::prelude::*;

use super::deltas::{Cuts, FullRows, Levels, PartnerPoints};
use super::{Deltas, Lengths, Locations, Model, PartnerLists, Surrogate};
use crate::delta::Backend;
use crate::problem::{Distances, Metric, Objective, Points, Problem, Sparse};
use crate::restart::Space;
use crate::rng::Rng;
use crate::testing::{distances, objective, problems, seeded, shuffled};

/// Asymmetric flows, some negative, on a small lattice where some locations coincide.
fn on_lattice(size: usize, axes: usize, metric: Metric, rng: &mut Rng) -> Problem {
    let coordinates: Vec<_> = (0..axes * size)
        .map(|_| 7.0 * rng.below(5) as f64)
        .collect();
    let rarity = 1 + rng.below(6);
    let flow = |_, _| (rng.below(30) as i64 - 5) * i64::from(rng.below(rarity) == 0);
    let objective = Objective {
        flow: Sparse::from_fn(size - 2, size - 2, flow),
        distance: Arc::new(Distances::Points(
            Points::new(&coordinates, axes, metric).unwrap(),
        )),
        linear: None,
    };
    Problem::new(size - 2, vec![objective], None).unwrap()
}

/// Makes about half of many exchanges, and compares each delta with two full evaluations.
fn walk(model: &Model, mut deltas: impl Deltas, start: &[u16], tolerance: f64, rng: &mut Rng) {
    let size = start.len();
    let mut locations: Box<Locations> = vec![0; 1 << 16].try_into().unwrap();
    locations[..size].copy_from_slice(start);
    for _ in 0..300 {
        let (u, v) = (rng.below(size), rng.below(size));
        let mut after = locations[..size].to_vec();
        after.swap(u, v);
        let expected = model.cost(&after) - model.cost(&locations[..size]);
        let delta = f64::from(deltas.delta(&locations, u as u16, v as u16));
        assert!(
            (delta - expected).abs() <= tolerance,
            "{delta} is not {expected}"
        );
        if rng.below(2) == 0 {
            locations.swap(u, v);
            deltas.note_exchange(&locations, u as u16, v as u16);
        }
    }
}

/// The model's costs of two layouts differ as the weighted sums of their exact costs do.
fn assert_agrees(problem: &Problem, weights: &[f64], rng: &mut Rng) {
    let surrogate = Surrogate::new(problem);
    let model = surrogate.model(weights);
    let layouts = [problem.random(rng), problem.random(rng)];
    let steered = layouts
        .each_ref()
        .map(|layout| model.cost(&surrogate.translated(layout)));
    let costs = layouts.each_ref().map(|layout| problem.evaluate(layout));
    let exact: f64 = (0..weights.len())
        .map(|k| weights[k] * (costs[0][k] - costs[1][k]) as f64)
        .sum();
    let tolerance = 1e-4 * (steered[0].abs() + steered[1].abs() + exact.abs()) + 1e-3;
    assert!(
        (steered[0] - steered[1] - exact).abs() <= tolerance,
        "{steered:?} against {exact}"
    );
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn deltas_on_points_equal_full_evaluations(size in 4..40usize, axes in 1..=3usize, seed: u64) {
        let rng = &mut Rng::new(seed);
        for metric in [Metric::Manhattan, Metric::Euclidean, Metric::Chebyshev] {
            let problem = on_lattice(size, axes, metric, rng);
            let (model, start) = (Surrogate::new(&problem).model(&[1.0]), shuffled(size, rng));
            let flows = &model.terms[0].flows;
            let Lengths::Points(metric, points) = &*model.terms[0].lengths else { panic!() };
            walk(&model, PartnerLists::new(&model), &start, 0.1, rng);
            match metric {
                Metric::Manhattan => {
                    walk(&model, PartnerPoints::<3, { Metric::Manhattan as u8 }>::new(flows, points, &start), &start, 0.1, rng);
                    walk(&model, Cuts::new(flows, Levels::new(points), &start), &start, 0.1, rng);
                }
                Metric::Euclidean => walk(&model, PartnerPoints::<3, { Metric::Euclidean as u8 }>::new(flows, points, &start), &start, 0.1, rng),
                Metric::Chebyshev => walk(&model, PartnerPoints::<3, { Metric::Chebyshev as u8 }>::new(flows, points, &start), &start, 0.1, rng),
            }
        }
    }

    #[test]
    fn deltas_on_asymmetric_matrices_equal_full_evaluations(size in 2..40usize, seed: u64) {
        let rng = &mut Rng::new(seed);
        let objectives = (0..2).map(|_| objective(size, size, rng, |rng| rng.below(12) as i64)).collect();
        let problem = Problem::new(size, objectives, None).unwrap();
        let mut model = Surrogate::new(&problem).model(&[1.0, 2.0]);
        model.placement = None;
        let start = shuffled(size, rng);
        walk(&model, PartnerLists::new(&model), &start, 0.1, rng);
        for backend in Backend::available() {
            walk(&model, FullRows::new(&model, backend), &start, 0.1, rng);
        }
    }

    #[test]
    fn a_model_ranks_layouts_as_its_problem_does(problem in problems(30, 3), seed: u64) {
        let rng = &mut Rng::new(seed);
        let weights: Vec<_> = problem.objectives().iter().map(|_| rng.unit()).collect();
        assert_agrees(&problem, &weights, rng);
    }
}

#[test]
fn structure_shows_through_constants_signs_and_the_order_of_the_matrices() {
    const SIZE: usize = 40;
    let ring = |i: usize, j: usize| 3 * i64::from((i + 1) % SIZE == j);
    let line = |k: usize, l: usize| k.abs_diff(l) as i64;
    type Entry<'a> = &'a dyn Fn(usize, usize) -> i64;
    let disguises: [(Entry, Entry); 4] = [
        (&|i, j| ring(i, j) + 1_000_000, &line),
        (&ring, &|k, l| line(k, l) + 1_000_000_000_000),
        (&|i, j| -ring(i, j), &|k, l| -line(k, l)),
        (&line, &ring),
    ];
    for (flow, distance) in disguises {
        let objective = Objective {
            flow: Sparse::from_fn(SIZE, SIZE, flow),
            distance: distances(SIZE, distance),
            linear: None,
        };
        let problem = Problem::new(SIZE, vec![objective], None).unwrap();
        let model = Surrogate::new(&problem).model(&[1.0]);
        assert_eq!(model.edge_count(), 2 * SIZE);
        assert!(
            model.terms[0]
                .flows
                .pairs(0)
                .all(|(_, weight)| weight == 3.0)
        );
        assert_eq!(model.terms[0].lengths.between(2, 7), 5.0);
        assert_agrees(&problem, &[1.0], &mut Rng::new(1));
    }
}
