use std::collections::BTreeSet;
use std::sync::Arc;

use proptest::prelude::*;

use super::{Objective, Problem};
use crate::matrix::Matrix;
use crate::rng::Rng;
use crate::testing::*;

fn wide_cost(objective: &Objective, placed: &[u16]) -> i128 {
    let at = |i: usize| usize::from(placed[i]);
    let mut cost = 0;
    for i in 0..placed.len() {
        cost += objective
            .linear
            .as_ref()
            .map_or(0, |linear| i128::from(linear[(i, at(i))]));
        for j in 0..placed.len() {
            cost +=
                i128::from(objective.flow[(i, j)]) * i128::from(objective.distance[(at(i), at(j))]);
        }
    }
    cost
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
        flow: Matrix::from_fn(1, |_, _| flow),
        distance: Arc::new(Matrix::from_fn(1, |_, _| 2)),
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
fn shapes_are_checked() {
    let ones = |size| objective(size, size, &mut Rng::new(0), |_| 1);
    assert!(refusal(2, vec![]).contains("1 to 16 objectives, not 0"));
    assert!(refusal(2, vec![ones(2); 17]).contains("not 17"));
    assert!(refusal(3, vec![ones(2)]).contains("1 to 2 facilities, not 3"));
    assert!(refusal(2, vec![ones(2), ones(3)]).contains("objective 1 has a matrix of size 3"));
    assert!(refusal(2, vec![ones(3)]).contains("beyond its 2 facilities"));
}
