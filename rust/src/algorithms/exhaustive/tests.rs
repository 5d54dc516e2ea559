use proptest::prelude::*;

use super::choices::Choices;
use super::{count, enumerate};
use crate::archive::Archive;
use crate::matrix::Matrix;
use crate::problem::Problem;
use crate::rng::Rng;
use crate::testing::*;

fn counted(
    facilities: usize,
    size: usize,
    allows: impl Fn(usize, usize) -> bool,
) -> Result<u64, String> {
    count(&masked(facilities, Matrix::from_fn(size, allows)).unwrap())
        .map_err(|error| error.to_string())
}

fn visit_all(problem: &Problem) -> (Archive, u64) {
    let (mut archive, mut visited) = (
        Archive::new(problem.objectives().len(), problem.locations()),
        0,
    );
    assert!(enumerate(problem, &mut archive, &mut |assignments, _| {
        visited += assignments;
        true
    }));
    (archive, visited)
}

fn check_against_plain_enumeration(problem: &Problem) {
    let all = assignments(problem);
    let (archive, visited) = visit_all(problem);
    assert_eq!(
        (visited, count(problem).unwrap()),
        (all.len() as u64, all.len() as u64)
    );
    assert_eq!(
        sorted_costs(&archive),
        front(all.iter().map(|p| problem.evaluate(p)).collect())
    );
    for (costs, permutation) in archive.iter() {
        assert!(is_feasible(problem, permutation));
        assert_eq!(costs, problem.evaluate(permutation));
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn finds_the_front_of_a_plain_enumeration(problem in problems(6, 10)) {
        check_against_plain_enumeration(&problem);
    }

    #[test]
    fn follows_tight_masks_on_larger_problems(size in 8..15usize, spare in 0..3usize, seed: u64) {
        let (facilities, mut rng) = (size - spare, Rng::new(seed));
        let objectives = (0..2).map(|_| objective(facilities, size, &mut rng, |rng| rng.below(50) as i64)).collect();
        let allowed = feasible_mask(size, 2.0 / size as f64, &mut rng);
        check_against_plain_enumeration(&Problem::new(facilities, objectives, Some(allowed)).unwrap());
    }

    #[test]
    fn fixes_exactly_the_placements_that_lead_somewhere(problem in problems(7, 1), seed: u64) {
        let (mut choices, mut rng, mut left) = (Choices::new(&problem), Rng::new(seed), assignments(&problem));
        for (depth, facility) in choices.order.clone().into_iter().enumerate() {
            for location in choices.locations[depth].clone() {
                prop_assert_eq!(choices.fix(depth, location), left.iter().any(|p| p[facility] == location));
            }
            let location = left[rng.below(left.len())][facility];
            prop_assert!(choices.fix(depth, location));
            left.retain(|p| p[facility] == location);
        }
    }
}

#[test]
fn the_limit_is_twelve_factorial_however_it_arises() {
    assert_eq!(counted(12, 12, |_, _| true), Ok(479_001_600));
    assert_eq!(
        counted(200, 200, |i, l| i == l || i.max(l) < 12),
        Ok(479_001_600)
    );
    assert_eq!(counted(3, 700, |_, _| true), Ok(700 * 699 * 698));
    assert_eq!(counted(56, 56, |i, l| i / 2 == l / 2), Ok(1 << 28));
    // A band of three diagonals counts as the Fibonacci numbers do.
    assert_eq!(counted(42, 42, |i, l| i.abs_diff(l) <= 1), Ok(433_494_437));
    assert!(
        counted(43, 43, |i, l| i.abs_diff(l) <= 1)
            .unwrap_err()
            .contains("701,408,733")
    );
    assert!(
        counted(13, 13, |_, _| true)
            .unwrap_err()
            .contains("6,227,020,800")
    );
    assert!(
        counted(13, 13, |i, l| i != l)
            .unwrap_err()
            .contains("2,290,792,932")
    );
    assert!(
        counted(100, 100, |_, _| true)
            .unwrap_err()
            .contains("more than 10^19")
    );
}

#[test]
fn an_estimate_decides_where_counting_is_hard() {
    assert!(
        counted(100, 100, |i, l| i != l)
            .unwrap_err()
            .contains("estimated")
    );
    assert!(
        counted(5, 58, |i, l| i != l)
            .unwrap_err()
            .contains("estimated")
    );
    // Inclusion and exclusion over the five forbidden placements gives 418,912,259.
    assert!(counted(5, 56, |i, l| i != l).unwrap() >= 418_912_259);
}

#[test]
fn a_deep_tree_with_few_assignments_is_quick() {
    let ring = masked(
        600,
        Matrix::from_fn(600, |i, l| l == i || l == (i + 1) % 600),
    )
    .unwrap();
    assert_eq!((count(&ring).unwrap(), visit_all(&ring).1), (2, 2));
}

#[test]
fn stops_within_a_neighbourhood_of_being_told() {
    let problem = masked(9, Matrix::from_fn(9, |_, _| true)).unwrap();
    let mut visited = 0;
    let finished = enumerate(&problem, &mut Archive::new(1, 9), &mut |assignments, _| {
        visited += assignments;
        visited < 1000
    });
    assert!(!finished && (1000..1036).contains(&visited));
}
