use std::sync::Arc;

use proptest::prelude::*;

use super::filter_front;
use crate::archive::Archive;
use crate::problem::{Distances, Metric, Names, Objective, Points, Problem, Restrictions, Sparse};
use crate::rng::Rng;
use crate::testing::*;

fn real(facilities: usize, objectives: &[Objective<f64>]) -> Problem {
    Problem::real(
        facilities,
        objectives.to_vec(),
        &Restrictions::default(),
        &Names::default(),
    )
    .unwrap()
}

/// The cost, and the sum of its terms' magnitudes.
fn plain_cost(objective: &Objective<f64>, placed: &[u16]) -> (f64, f64) {
    let at = |i: usize| usize::from(placed[i]);
    let mut terms = Vec::new();
    for i in 0..placed.len() {
        terms.extend(objective.linear.as_ref().map(|linear| linear.get(i, at(i))));
        terms.extend(
            (0..placed.len())
                .map(|j| objective.flow.get(i, j) * objective.distance.between(at(i), at(j))),
        );
    }
    (
        terms.iter().sum(),
        terms.iter().map(|term| term.abs()).sum(),
    )
}

/// Facilities, and objectives with entries of many kinds, some of them on the same distances.
fn inputs() -> impl Strategy<Value = (usize, Vec<Objective<f64>>)> {
    (2..20usize, 0..2usize, 1..4usize, any::<u64>()).prop_map(|(size, spare, count, seed)| {
        let mut rng = Rng::new(seed);
        let mut objectives: Vec<Objective<f64>> = Vec::new();
        for _ in 0..count {
            let (kind, scale) = (rng.below(5), libm::exp10(rng.below(201) as f64 - 100.0));
            let mut next = objective(size - spare, size, &mut rng, |rng| match kind {
                0 => rng.below(100_000) as f64 / 100.0,
                1 => rng.unit(),
                2 => scale * rng.normal(),
                3 => libm::exp10(8.0 * rng.normal()),
                _ => rng.below(2) as f64 / 3.0,
            });
            let own = Arc::clone(&next.distance);
            next.distance = match (rng.below(3), objectives.first()) {
                (0, Some(first)) => Arc::clone(&first.distance),
                (1, _) => own,
                _ => distances(size, |k, l| own.between(k.min(l), k.max(l))),
            };
            objectives.push(next);
        }
        (size - spare, objectives)
    })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn costs_and_deltas_agree_with_a_plain_sum((facilities, objectives) in inputs(), seed: u64) {
        let (problem, mut rng) = (real(facilities, &objectives), Rng::new(seed));
        let placed = &shuffled(problem.locations(), &mut rng)[..facilities];
        let (mut other, r, s) = (placed.to_vec(), rng.below(facilities), rng.below(facilities));
        other.swap(r, s);
        let (costs, deltas) = (problem.real_costs(placed), problem.real_deltas(placed).unwrap());
        for (index, objective) in objectives.iter().enumerate() {
            let ((cost, magnitude), after) = (plain_cost(objective, placed), plain_cost(objective, &other));
            prop_assert!((costs[index] - cost).abs() <= 1e-14 * magnitude);
            prop_assert!((deltas[index][(r, s)] - (after.0 - cost)).abs() <= 1e-14 * (magnitude + after.1));
        }
    }

    #[test]
    fn searched_costs_are_within_their_bound_and_close_unless_warned((facilities, objectives) in inputs(), seed: u64) {
        let problem = real(facilities, &objectives);
        let placed = &shuffled(problem.locations(), &mut Rng::new(seed))[..facilities];
        let (searched, bounds) = (problem.evaluate(placed), problem.rounding_bounds());
        for (index, objective) in objectives.iter().enumerate() {
            let ((cost, magnitude), unit) = (plain_cost(objective, placed), problem.units()[index]);
            let error = (searched[index] as f64 * unit - cost).abs();
            prop_assert!(error <= bounds[index] as f64 * unit + 1e-14 * magnitude);
            prop_assert!(error <= 2e-3 * magnitude || !problem.warnings().is_empty());
        }
    }

    #[test]
    fn the_reported_front_is_that_of_the_real_costs(count in 2..5usize, seed: u64) {
        // Thirds and sevenths tie often, and their integers break those ties at random.
        let mut rng = Rng::new(seed);
        let entry = |rng: &mut Rng| rng.below(3) as f64 / 3.0 + rng.below(2) as f64 / 7.0;
        let objectives: Vec<_> = (0..count).map(|_| objective(4, 4, &mut rng, entry)).collect();
        let (problem, mut archive) = (real(4, &objectives), Archive::new(count, 4));
        for permutation in assignments(&problem) {
            archive.insert(&problem.evaluate(&permutation), &permutation);
        }
        let exact = |costs: &[f64]| costs.iter().map(|cost| (cost * 441.0).round() as i64).collect::<Vec<_>>();
        let mut reported: Vec<_> = problem.real_front(&archive).costs.chunks(count).map(exact).collect();
        reported.sort();
        prop_assert_eq!(reported, front(archive.iter().map(|(_, p)| exact(&problem.real_costs(p))).collect()));
    }
}

#[test]
fn any_number_of_objectives_can_share_their_distances() {
    let mut rng = Rng::new(1);
    let mut objectives: Vec<_> = (0..9)
        .map(|_| objective(11, 11, &mut rng, Rng::normal))
        .collect();
    let (distance, placed) = (Arc::clone(&objectives[0].distance), shuffled(11, &mut rng));
    objectives
        .iter_mut()
        .for_each(|objective| objective.distance = Arc::clone(&distance));
    let alone: Vec<_> = objectives
        .chunks(1)
        .map(|one| real(11, one).real_costs(&placed)[0])
        .collect();
    for count in 2..=9 {
        assert_eq!(
            real(11, &objectives[..count]).real_costs(&placed),
            alone[..count]
        );
    }
}

fn with_flows(flow: impl Fn(usize, usize) -> f64) -> Objective<f64> {
    let distance = distances(4, |k, l| k.abs_diff(l) as f64 * 0.1);
    Objective {
        flow: Sparse::from_fn(4, 4, flow),
        distance,
        linear: None,
    }
}

#[test]
fn decimals_are_searched_exactly() {
    let problem = real(4, &[with_flows(|i, j| if i == j { 0.0 } else { 0.07 })]);
    assert_eq!(
        (problem.evaluate(&[0, 1, 2, 3]), problem.rounding_bounds()),
        (vec![140], vec![0])
    );
    assert_eq!(problem.real_costs(&[0, 1, 2, 3]), [0.14]);
}

#[test]
fn a_lost_entry_and_a_bad_one_are_named() {
    let with =
        |entry: f64| with_flows(move |i, j| if (i, j) == (2, 1) { entry } else { 1.0 / 3.0 });
    assert!(real(4, &[with(1e-9)]).warnings().is_empty());
    assert!(
        real(4, &[with(1e-25)]).warnings()[0]
            .contains("the flow from facility 2 to facility 1 (1e-25)")
    );
    for entry in [f64::NAN, f64::INFINITY] {
        let error = Problem::real(
            4,
            vec![with(entry)],
            &Restrictions::default(),
            &Names::default(),
        )
        .unwrap_err();
        assert!(error.to_string().contains(&format!(
            "the flow from facility 2 to facility 1 is {entry}"
        )));
    }
}

#[test]
fn bad_coordinates_are_named() {
    let with = |last: f64| {
        let points = Points::new(
            &[0.0, 0.0, 1.0, 1.0, 2.0, 0.5, 3.0, last],
            2,
            Metric::Euclidean,
        );
        let objective = Objective {
            distance: Arc::new(Distances::Points(points.unwrap())),
            ..with_flows(|_, _| 1.0)
        };
        let problem = Problem::real(
            4,
            vec![objective],
            &Restrictions::default(),
            &Names::default(),
        );
        problem.map_or_else(
            |error| error.to_string(),
            |problem| problem.warnings().concat(),
        )
    };
    assert_eq!(with(1e6), "");
    assert!(with(1e30).contains("locations 1, 2 (1.118033988749895e0) is too small"));
    assert!(with(1e200).contains("span 1e200"));
    assert!(with(f64::NAN).contains("the y coordinate of location 3 is NaN"));
}

#[test]
fn merging_takes_noise_for_a_tie_and_nothing_more() {
    assert_eq!(filter_front(&[0.1 + 0.2, 1.5, 0.3, 2.5], 2), [0]);
    assert_eq!(filter_front(&[0.3 + 1e-12, 1.5, 0.3, 2.5], 2), [1, 0]);
    assert_eq!(filter_front(&[1e14 + 1.0, 1.0, 1e14, 2.0], 2), [1, 0]);
    assert!(filter_front(&[], 2).is_empty());
}
