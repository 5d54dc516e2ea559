use std::collections::BTreeSet;

use proptest::prelude::*;

use super::*;
use crate::matrix::Matrix;
use crate::rng::Rng;
use crate::testing::*;

fn wide_cost(objective: &Objective, placed: &[u16]) -> i128 {
    let at = |i: usize| usize::from(placed[i]);
    let mut cost = 0;
    for i in 0..placed.len() {
        cost += i128::from(objective.linear_cost(i, at(i)));
        for j in 0..placed.len() {
            cost += i128::from(objective.flow.get(i, j))
                * i128::from(objective.distance.between(at(i), at(j)));
        }
    }
    cost
}

/// Flows and linear costs whose rows are empty, sparse and full, on these points.
fn on_points<T: Number>(
    points: Points,
    facilities: usize,
    rng: &mut Rng,
    entry: impl Fn(&mut Rng) -> T,
) -> Objective<T> {
    let mut matrix = |width| {
        let present = |i, _| match rng.below(3) < i % 4 {
            true => entry(rng),
            false => T::default(),
        };
        Sparse::from_fn(facilities, width, present)
    };
    Objective {
        flow: matrix(facilities),
        linear: Some(matrix(points.positions().len())),
        distance: Arc::new(Distances::Points(points)),
    }
}

fn refusal(facilities: usize, objectives: Vec<Objective>) -> String {
    Problem::new(facilities, objectives, None)
        .unwrap_err()
        .to_string()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn an_accepted_problem_never_overflows(size in 1..5usize, bits in 27..34u32, seed: u64) {
        let objective = objective(size, size, &mut Rng::new(seed), |rng| rng.bits() as i64 >> (63 - bits));
        let Ok(problem) = Problem::new(size, vec![objective.clone()], None) else {
            prop_assert!(bits > 28);
            return Ok(());
        };
        let mut costs = BTreeSet::new();
        for assignment in assignments(&problem) {
            prop_assert_eq!(i128::from(problem.evaluate(&assignment)[0]), wide_cost(&objective, &assignment));
            costs.insert(wide_cost(&objective, &assignment));
        }
        prop_assert!(costs.last().unwrap() - costs.first().unwrap() < i128::from(i64::MAX));
    }

    #[test]
    fn whole_coordinates_give_exact_costs_or_a_refusal(size in 1..9usize, dimensions in 1..4usize, bits in 1..50u32, chebyshev: bool, seed: u64) {
        let (mut rng, facilities) = (Rng::new(seed), 1 + seed as usize % size);
        let xy: Vec<_> = (0..size * dimensions).map(|_| i64::MIN + (rng.bits() >> (65 - bits).min(63)) as i64).collect();
        let metric = if chebyshev { Metric::Chebyshev } else { Metric::Manhattan };
        let given = on_points(Points::whole(&xy, dimensions, metric).unwrap(), facilities, &mut rng, |rng| rng.bits() as i64 >> 44);
        let plain = Objective { distance: distances(size, |k, l| {
            let steps = (0..dimensions).map(|axis| (xy[k * dimensions + axis] - xy[l * dimensions + axis]).abs());
            if chebyshev { steps.max().unwrap() } else { steps.sum() }
        }), ..given.clone() };
        prop_assert_eq!(given.distance.matrix(), plain.distance.matrix());
        let Ok(problem) = pinned(given, &[]) else {
            prop_assert!(bits > 36);
            return Ok(());
        };
        let placed = &shuffled(size, &mut rng)[..facilities];
        prop_assert_eq!(i128::from(problem.evaluate(placed)[0]), wide_cost(&plain, placed));
    }

    #[test]
    fn real_coordinates_cost_what_their_matrix_does(size in 2..30usize, dimensions in 1..4usize, metric in 0..3usize, kind in 0..3usize, seed: u64) {
        let (mut rng, metric) = (Rng::new(seed), [Metric::Manhattan, Metric::Euclidean, Metric::Chebyshev][metric]);
        let entry = |rng: &mut Rng| [rng.below(1000) as f64 / 8.0 - 50.0, 1e6 + rng.unit(), 1e-30 * rng.normal()][kind];
        let xy: Vec<_> = (0..size * dimensions).map(|_| entry(&mut rng)).collect();
        let given = on_points(Points::new(&xy, dimensions, metric).unwrap(), size - 1, &mut rng, |rng| 1.0 + rng.below(99) as f64);
        let given = Objective { linear: given.linear.filter(|_| kind < 2), ..given };
        let matrix = Objective { distance: distances(size, |k, l| given.distance.between(k, l)), ..given.clone() };
        let real = |objective| Problem::real(size - 1, vec![objective], &Restrictions::default(), &Names::default()).unwrap();
        let (problem, placed) = (real(given), shuffled(size, &mut rng));
        let (cost, unit) = (real(matrix).real_costs(&placed)[0], problem.units()[0]);
        prop_assert!((problem.real_costs(&placed)[0] - cost).abs() <= 1e-14 * cost);
        let error = (problem.evaluate(&placed)[0] as f64 * unit - cost).abs();
        prop_assert!(error <= (problem.rounding_bounds()[0] as f64 * unit).min(1e-5 * cost) + 1e-14 * cost);
        prop_assert!(problem.warnings().is_empty());
    }

    #[test]
    fn repair_keeps_a_feasible_permutation_and_mends_any_other(problem in problems(12, 1), seed: u64) {
        let mut rng = Rng::new(seed);
        let mut permutation = shuffled(problem.locations(), &mut rng);
        problem.repair(&mut permutation, &mut rng);
        prop_assert!(is_feasible(&problem, &permutation));
        let mut again = permutation.clone();
        problem.repair(&mut again, &mut rng);
        prop_assert_eq!(again, permutation);
    }

    #[test]
    fn a_mask_is_refused_exactly_when_nothing_obeys_it(size in 1..7usize, spare in 0..2usize, density in 0.2..0.8, seed: u64) {
        let (facilities, mut rng) = ((size - spare).max(1), Rng::new(seed));
        let allowed = Matrix::from_fn(size, |_, _| rng.unit() < density);
        let all = placements(facilities, size, |i, l| allowed[(i, l)]);
        let Ok(problem) = masked(facilities, allowed) else {
            prop_assert!(all.is_empty());
            return Ok(());
        };
        prop_assert!(!all.is_empty());
        prop_assert_eq!(problem.only_assignment(), (all.len() == 1).then(|| problem.complete(&all[0])));
        for (facility, mask) in (0..facilities).zip(problem.mask().iter().cycle()) {
            let used: BTreeSet<_> = all.iter().map(|p| usize::from(p[facility])).collect();
            prop_assert!(mask.choices(facility).eq(used));
        }
    }
}

#[test]
fn an_impossible_mask_names_only_those_that_compete() {
    let allowed = Matrix::from_fn(6, |i, l| i % 2 == 0 || l >= 4);
    assert_eq!(
        masked(6, allowed).unwrap_err().to_string(),
        "no assignment is feasible: facilities 1, 3, 5 compete for too few locations (3 for 2); \
         they are allowed only at locations 4, 5"
    );
}

#[test]
fn the_largest_cost_that_fits_is_accepted() {
    let single = |flow| Objective {
        flow: Sparse::from_dense(1, &[flow]),
        distance: distances(1, |_, _| 2),
        linear: None,
    };
    let problem = Problem::new(1, vec![single(i64::MAX / 2)], None).unwrap();
    assert_eq!(problem.evaluate(&[0]), [i64::MAX - 1]);
    assert!(
        refusal(1, vec![single(1), single(1 << 62)])
            .contains("objective 1 or their differences could overflow")
    );
}

#[test]
fn pins_that_leave_no_choice_or_clash_are_found_at_any_size() {
    for size in [5, 5000] {
        let pins: Vec<_> = (1..size).map(|i| (i, i)).collect();
        let problem = pinned(chain(size, size), &pins).unwrap();
        assert_eq!(
            problem.evaluate(&problem.only_assignment().unwrap()),
            [size as i64 - 1]
        );
        let error = pinned(chain(3, size), &[(0, 4), (2, 4)]).unwrap_err();
        assert!(
            error
                .to_string()
                .contains("facilities 0, 2 are both pinned to location 4")
        );
    }
}

#[test]
fn shapes_are_checked() {
    let ones = |size| objective(size, size, &mut Rng::new(0), |_| 1);
    assert!(refusal(2, vec![]).contains("1 to 16 objectives, not 0"));
    assert!(refusal(2, vec![ones(2); 17]).contains("not 17"));
    assert!(refusal(3, vec![ones(2)]).contains("1 to 2 facilities, not 3"));
    assert!(refusal(2, vec![ones(2), ones(3)]).contains("objective 1 has a matrix of size 3"));
    assert!(refusal(2, vec![ones(3)]).contains("have shape (3, "));
}
