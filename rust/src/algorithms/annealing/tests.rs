use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use proptest::prelude::*;

use super::linkage::Linkage;
use super::{clouds, embedding, frank_wolfe};
use crate::algorithms::tests::{checked, options};
use crate::algorithms::{Algorithm, Options, allowance};
use crate::delta::Backend;
use crate::matrix::Matrix;
use crate::neighbourhood::surrogate::{Point, length};
use crate::problem::{Metric, Objective, Problem, Sparse};
use crate::rng::Rng;
use crate::run::Budget;
use crate::testing::{
    chain, distances, feasible_mask, on_points, placements, seeded, shuffled, sorted_costs,
};

/// The points of a lattice that are `inside`, in a random order.
fn lattice(sides: [usize; 3], inside: impl Fn(&Point) -> bool, rng: &mut Rng) -> Vec<Point> {
    let point = |at: usize| {
        [
            at % sides[0],
            at / sides[0] % sides[1],
            at / sides[0] / sides[1],
            0,
        ]
        .map(|x| x as f32)
    };
    let mut points: Vec<_> = (0..sides.iter().product())
        .map(point)
        .filter(inside)
        .collect();
    rng.shuffle(&mut points);
    points
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_linear_assignment_is_the_cheapest_from_any_prices(size in 1..7usize, seed: u64) {
        let mut rng = Rng::new(seed);
        let costs = Matrix::from_fn(size, |_, _| rng.below(9) as f32 - 3.0);
        let mut prices: Vec<_> = (0..size).map(|_| rng.below(20) as f32).collect();
        let problem = Problem::new(2, vec![chain(2, 2)], None).unwrap();
        let (allowance, interrupted) = (allowance(&problem, &Algorithm::Hybrid, &options(Some(1), 1, 1)).unwrap(), AtomicBool::new(false));
        let found = frank_wolfe::assignment(&costs, &mut prices, &mut Budget::new(allowance, &interrupted, None)).unwrap();
        let cost = |columns: &Vec<u16>| (0..size).map(|row| costs[(row, columns[row].into())]).sum::<f32>();
        let all = placements(size, size, |_, _| true);
        prop_assert!(all.contains(&found));
        prop_assert_eq!(cost(&found), all.iter().map(cost).fold(f32::INFINITY, f32::min));
    }

    #[test]
    fn the_nearest_points_are_those_of_a_full_search(size in 5..80usize, seed: u64) {
        let mut rng = Rng::new(seed);
        let points: Vec<Point> = (0..size).map(|_| [rng.below(6) as f32, rng.below(9) as f32, 0.0, 0.0]).collect();
        for (own, found) in clouds::nearest::<4>(&points).into_iter().enumerate() {
            let apart = |other: usize| length(Metric::Euclidean, &points[own], &points[other]);
            let mut all: Vec<_> = (0..size).filter(|&other| other != own).map(apart).collect();
            all.sort_by(f32::total_cmp);
            prop_assert_eq!(&found.map(|other| apart(other.into()))[..], &all[..4]);
        }
    }

    #[test]
    fn annealing_keeps_to_masks_on_every_back_end(size in 24..60usize, objectives in 1..3usize, threads in 1..3usize, seed: u64) {
        let mut rng = Rng::new(seed);
        let facilities = size - rng.below(size / 2);
        let mask = feasible_mask(size, [0.1, 0.9, 1.0][rng.below(3)], &mut rng);
        let objectives = on_points(facilities, size, objectives, seed).objectives().to_vec();
        let problem = Problem::new(facilities, objectives, Some(mask)).unwrap();
        let front = |backend| {
            let mut options = Options { backend, ..options(None, threads, seed) };
            options.limits.work = Some(120_000_000);
            sorted_costs(&checked(&problem, Algorithm::Hybrid, &options).archive)
        };
        let portable = front(Backend::Scalar);
        for backend in Backend::available().into_iter().skip(1) {
            prop_assert_eq!(&front(backend), &portable);
        }
    }
}

#[test]
fn coordinates_are_recovered_from_distances() {
    let rng = &mut Rng::new(1);
    let shapes = [
        (Metric::Manhattan, lattice([50, 1, 1], |_| true, rng)),
        (
            Metric::Manhattan,
            lattice([12, 14, 1], |point| point[0] < 6.0 || point[1] < 5.0, rng),
        ),
        (Metric::Manhattan, lattice([4, 5, 6], |_| true, rng)),
        (Metric::Euclidean, lattice([9, 11, 1], |_| true, rng)),
    ];
    for (metric, points) in shapes {
        let given = Matrix::from_fn(points.len(), |k, l| {
            2.5 * length(metric, &points[k], &points[l])
        });
        let found = embedding::coordinates(&given, &Linkage::new(&given)).unwrap();
        let lengths = embedding::as_points(&given, &found).unwrap();
        assert!(
            (1..points.len()).all(|l| (lengths.between(l - 1, l) - given[(l - 1, l)]).abs() < 0.01)
        );
    }
    let machine = Matrix::from_fn(128, |k: usize, l: usize| {
        (k ^ l)
            .checked_ilog2()
            .map_or(0.0, |level| [1.0, 10.0, 30.0][level as usize / 3])
    });
    let linkage = Linkage::new(&machine);
    assert!(embedding::coordinates(&machine, &linkage).is_none());
    assert_eq!(linkage.clusters(20), Vec::from_iter((0..=128).step_by(16)));
}

#[test]
fn a_shuffled_chain_is_laid_straight_among_spare_locations() {
    let (line, names) = (chain(300, 5000), shuffled(300, &mut Rng::new(1)));
    let flow = Sparse::from_fn(300, 300, |i, j| i64::from(names[i] + 1 == names[j]));
    let on_matrix = distances(320, |k, l| k.abs_diff(l) as i64);
    for distance in [Arc::clone(&line.distance), on_matrix] {
        let problem = Problem::new(
            300,
            vec![Objective {
                flow: flow.clone(),
                distance,
                linear: None,
            }],
            None,
        )
        .unwrap();
        let outcome = checked(&problem, Algorithm::Hybrid, &options(Some(100_000), 1, 1));
        assert_eq!(sorted_costs(&outcome.archive), [[299]]);
    }
}
