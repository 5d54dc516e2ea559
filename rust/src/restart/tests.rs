use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;

use super::{Policy, Space, distance, mutate, path_guided};
use crate::archive::Archive;
use crate::matrix::Matrix;
use crate::problem::{MAX_LOCATIONS, Problem};
use crate::rng::Rng;
use crate::testing::*;

fn changed(a: &[u16], b: &[u16]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

fn free(size: usize) -> Problem {
    masked(size, Matrix::from_fn(size, |_, _| true)).unwrap()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn distance_counts_the_exchanges_of_a_selection_sort(size in 1..30usize, seed: u64) {
        let mut rng = Rng::new(seed);
        let (a, b) = (shuffled(size, &mut rng), shuffled(size, &mut rng));
        let (mut sorted, mut exchanges) = (a.clone(), 0);
        for (index, wanted) in b.iter().enumerate() {
            let holder = sorted.iter().position(|location| location == wanted).unwrap();
            sorted.swap(index, holder);
            exchanges += usize::from(index != holder);
        }
        prop_assert_eq!(distance(&a, &b), exchanges);
    }

    #[test]
    fn restarts_land_at_the_stated_distance(size in 2..40usize, q in 2..20usize, seed: u64) {
        let (mut rng, q) = (Rng::new(seed), q.min(size));
        let (parent, other) = (shuffled(size, &mut rng), shuffled(size, &mut rng));
        let (mut mutant, mut child) = (parent.clone(), parent.clone());
        mutate(&mut mutant, size, q, None, &mut rng);
        prop_assert_eq!((changed(&parent, &mutant), distance(&parent, &mutant)), (q, q - 1));
        path_guided(&mut child, &other, size, q, None, &mut rng);
        prop_assert_eq!(distance(&parent, &child), q - 1);
        match distance(&parent, &other) {
            apart if apart < q + 2 => prop_assert_eq!(changed(&parent, &child), q),
            apart => prop_assert_eq!(distance(&child, &other), apart - (q - 1)),
        }
    }

    #[test]
    fn restarts_obey_the_mask_and_move_a_real_facility(problem in problems(24, 1), q in 2..12usize, seed: u64) {
        let (mut rng, facilities) = (Rng::new(seed), problem.facilities());
        let (parent, other) = (problem.random(&mut rng), problem.random(&mut rng));
        let (mut mutant, mut child) = (parent.clone(), parent.clone());
        problem.mutate(&mut mutant, q, &mut rng);
        problem.path_guided(&mut child, &other, q, &mut rng);
        prop_assert!(is_feasible(&problem, &parent));
        for start in [mutant, child] {
            prop_assert!(is_feasible(&problem, &start));
            prop_assert_eq!(start[..facilities] == parent[..facilities], problem.only_assignment().is_some());
        }
    }

    #[test]
    fn every_feasible_assignment_can_be_reached(problem in problems(4, 1), seed: u64) {
        let (mut rng, facilities) = (Rng::new(seed), problem.facilities());
        let all: BTreeSet<_> = assignments(&problem).into_iter().collect();
        let drawn = (0..600).map(|_| problem.random(&mut rng)[..facilities].to_vec());
        prop_assert_eq!(&drawn.collect::<BTreeSet<_>>(), &all);
        let mut walker = problem.random(&mut rng);
        let walked = (0..600).map(|step| {
            problem.mutate(&mut walker, 2 + step % 3, &mut rng);
            walker[..facilities].to_vec()
        });
        prop_assert_eq!(&walked.collect::<BTreeSet<_>>(), &all);
    }
}

#[test]
fn a_random_restart_is_uniform() {
    let (problem, mut rng, mut counts) = (free(3), Rng::new(1), BTreeMap::new());
    (0..6000).for_each(|_| *counts.entry(problem.random(&mut rng)).or_insert(0) += 1);
    assert!(counts.len() == 6 && counts.values().all(|count| (880..1120).contains(count)));
}

#[test]
fn pins_hold_with_and_without_a_mask() {
    for (facilities, size) in [(20, 20), (9, 30), (4, 5000), (MAX_LOCATIONS, MAX_LOCATIONS)] {
        let pins = [(0, size - 1), (2, 0), (facilities - 1, 2)];
        let (problem, mut rng) = (pinned(chain(facilities, size), &pins).unwrap(), Rng::new(1));
        assert_eq!((problem.pin(0), problem.pin(1)), (Some(size - 1), None));
        let (parent, other) = (problem.random(&mut rng), problem.random(&mut rng));
        let unrepaired = shuffled(size, &mut rng);
        let (mut mutant, mut child, mut repaired) =
            (parent.clone(), parent.clone(), unrepaired.clone());
        problem.mutate(&mut mutant, 5, &mut rng);
        problem.path_guided(&mut child, &other, 5, &mut rng);
        problem.repair(&mut repaired, &mut rng);
        assert!(
            repaired
                .iter()
                .zip(&unrepaired)
                .filter(|(a, b)| a != b)
                .count()
                <= 6
        );
        for made in [other, mutant, child, repaired] {
            assert!(is_feasible(&problem, &made) && made[..facilities] != parent[..facilities]);
            assert!(pins.iter().all(|&(i, l)| usize::from(made[i]) == l));
        }
    }
}

#[test]
fn mutation_goes_round_a_cycle_longer_than_asked_for() {
    let ring = masked(9, Matrix::from_fn(9, |i, l| l == i || l == (i + 1) % 9)).unwrap();
    let mut permutation: Vec<_> = (0..9).collect();
    ring.mutate(&mut permutation, 3, &mut Rng::new(1));
    assert_eq!(permutation, [1, 2, 3, 4, 5, 6, 7, 8, 0]);
}

#[test]
fn stochastic_restarts_are_random_ten_times_and_then_of_strength_three_to_a_third() {
    let (problem, mut rng, mut archive) = (free(30), Rng::new(1), Archive::new(1, 30));
    let parent = shuffled(30, &mut rng);
    archive.insert(&[0], &parent);
    let policy = Policy::Stochastic {
        random_restarts: 10,
        path_guided: 0.5,
        q_min: 3,
        q_max: None,
    };
    let mut strengths = |done| -> BTreeSet<_> {
        (0..200)
            .map(|_| changed(&parent, &policy.next(&problem, &archive, done, &mut rng)))
            .collect()
    };
    assert!(strengths(9).iter().all(|&moved| moved > 20));
    assert_eq!(strengths(10), (3..=10).collect());
}
