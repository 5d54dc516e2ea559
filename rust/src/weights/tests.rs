use proptest::prelude::{prop_assert, prop_assert_eq, proptest};

use super::operators::rotate_unrepaired;
use super::*;
use crate::testing::seeded;

// The paper's parameters.
const VARIANCE: f64 = 0.05;
const PURSUIT: PursuitParameters = PursuitParameters {
    beta: 0.1,
    p_min: None,
    window: Some(500),
};
const GENETIC: GeneticParameters = GeneticParameters {
    rotation: 0.33,
    translation: 0.33,
    variance: VARIANCE,
    initial_plays: 1,
};

fn on_simplex(weights: &[f64]) -> bool {
    weights.iter().all(|weight| (0.0..=1.0).contains(weight))
        && (weights.iter().sum::<f64>() - 1.0).abs() < 1e-12
}

/// Often on an edge or at a corner.
fn point(objectives: usize, rng: &mut Rng) -> Vec<f64> {
    let mut weights: Vec<_> = (0..objectives)
        .map(|_| rng.unit() * rng.below(2) as f64)
        .collect();
    weights[rng.below(objectives)] += 0.1;
    normalized(&weights, objectives).unwrap()
}

fn apart(a: &[f64], b: &[f64]) -> f64 {
    a.iter()
        .zip(b)
        .map(|(a, b)| (a - b).powi(2))
        .sum::<f64>()
        .sqrt()
}

fn archive_of(points: &[[i64; 2]]) -> Archive {
    let mut archive = Archive::new(2, 0);
    for point in points {
        archive.insert(point, &[]);
    }
    archive
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_strategy_stays_on_the_simplex(objectives in 1..=16usize, variance in 0.0..3.0, seed: u64) {
        let (set, archive, mut rng) = (lattice(objectives, 11), Archive::new(objectives, 0), Rng::new(seed));
        let strategies: [Box<dyn Strategy>; 3] = [
            Box::new(Uniform::new(&set).unwrap()),
            Box::new(Pursuit::new(&set, PURSUIT).unwrap()),
            Box::new(Genetic::new(&set, GeneticParameters { variance, initial_plays: 0, ..GENETIC }).unwrap()),
        ];
        for mut strategy in strategies {
            for _ in 0..30 {
                let weights = strategy.ask(&archive, &mut rng).unwrap();
                prop_assert!(weights.len() == objectives && on_simplex(&weights));
                strategy.tell(rng.below(2) == 0, &mut rng).unwrap();
            }
        }
    }

    #[test]
    fn rotation_keeps_its_radius_before_repair(objectives in 2..=16usize, seed: u64) {
        let mut rng = Rng::new(seed);
        let parent = point(objectives, &mut rng);
        let others: Vec<_> = (0..objectives).map(|_| point(objectives, &mut rng)).collect();
        let centre: Vec<_> = (0..objectives).map(|j| others.iter().map(|other| other[j]).sum::<f64>() / objectives as f64).collect();
        let (child, radius) = (rotate_unrepaired(&parent, &others, VARIANCE, &mut rng).unwrap(), apart(&parent, &centre));
        prop_assert!(child != parent);
        prop_assert!(radius < 1e-12 || (apart(&child, &centre) - radius).abs() < 1e-12);
    }

    #[test]
    fn pursuit_stays_a_distribution_and_converges_to_its_targets(winner in 0..11usize, seed: u64) {
        let (set, archive, mut rng) = (lattice(2, 11), archive_of(&[]), Rng::new(seed));
        let mut pursuit = Pursuit::new(&set, PURSUIT).unwrap();
        for _ in 0..600 {
            let weights = pursuit.ask(&archive, &mut rng).unwrap();
            pursuit.tell(weights == set[winner], &mut rng).unwrap();
            prop_assert!(on_simplex(pursuit.probabilities()));
        }
        let targets: Vec<_> = (0..11).map(|index| if index == winner { 0.25 } else { 0.075 }).collect();
        prop_assert!(apart(pursuit.probabilities(), &targets) < 1e-9);
    }

    #[test]
    fn scalarized_values_compare_exactly(tenths in 0..=10i64, base in -(1i64 << 62)..1 << 62, steps: [i8; 4], linear: bool) {
        let (a, b) = ([base + i64::from(steps[0] / 16), i64::from(steps[1] / 16) - base], [base + i64::from(steps[2] / 16), i64::from(steps[3] / 16) - base]);
        let (whole, ideal) = ([tenths, 10 - tenths], [base, -base]);
        let exact = |costs: [i64; 2]| {
            let terms = (0..2).filter(|&j| whole[j] > 0).map(|j| whole[j] * (costs[j] - ideal[j] + 1));
            if linear { terms.sum() } else { terms.max().unwrap() }
        };
        let kind = if linear { Scalarization::Linear } else { Scalarization::Tchebycheff { epsilon: 1.0 } };
        let scalarizer = Scalarizer::new(kind, &whole.map(|part| part as f64 / 10.0), &[1.0; 2], &ideal);
        prop_assert_eq!(scalarizer.value(&a).cmp(&scalarizer.value(&b)), exact(a).cmp(&exact(b)));
    }
}

#[test]
fn weights_apply_to_raw_values_whatever_the_units() {
    let scalarizer = Scalarizer::new(Scalarization::Linear, &[0.5, 0.5], &[1.0, 0.01], &[0, 0]);
    assert_eq!(scalarizer.value(&[1, 0]), scalarizer.value(&[0, 100]));
    assert!(scalarizer.value(&[1, 0]) < scalarizer.value(&[0, 101]));
}

#[test]
fn the_starting_sets_are_the_smallest_lattices() {
    let sizes = [1, 2, 3, 4, 5, 11, 16].map(|objectives| lattice(objectives, 11).len());
    assert_eq!(sizes, [1, 11, 15, 20, 15, 66, 136]);
    assert_eq!(lattice(2, 11)[..2], [[1.0, 0.0], [0.9, 0.1]]);
}

#[test]
fn the_operators_draw_with_the_stated_variance() {
    let (mut rng, parent, others) = (Rng::new(1), [0.5, 0.5], [vec![0.2, 0.8], vec![0.2, 0.8]]);
    let mut mean_square = |draw: &dyn Fn(&mut Rng) -> f64| {
        (0..4000).map(|_| draw(&mut rng).powi(2)).sum::<f64>() / 4000.0
    };
    let near = |measured: f64, expected: f64| (measured / expected - 1.0).abs() < 0.1;
    // The chord of a small angle is the radius times it; repair halves the variance of a small step.
    let (variance, quarter_turn) = (1e-4, std::f64::consts::FRAC_PI_2);
    let turned = mean_square(&|rng| {
        apart(
            &rotate_unrepaired(&parent, &others, variance, rng).unwrap(),
            &parent,
        )
    });
    assert!(near(turned, 0.18 * variance * quarter_turn.powi(2)));
    assert!(near(
        mean_square(&|rng| mutate(&parent, variance, rng).unwrap()[0] - 0.5),
        variance / 2.0
    ));
    let moved = mean_square(&|rng| translate(&parent, &others, variance, rng).unwrap()[0] - 0.5);
    assert!(near(moved, 0.08 * variance / 2.0));
}

#[test]
fn pursuit_forgets_trials_beyond_its_window() {
    let (archive, mut rng) = (archive_of(&[]), Rng::new(1));
    let parameters = PursuitParameters {
        window: Some(3),
        ..PURSUIT
    };
    let mut pursuit = Pursuit::new(&[vec![1.0, 0.0]], parameters).unwrap();
    for improved in [true, true, true, false, false] {
        pursuit.ask(&archive, &mut rng).unwrap();
        pursuit.tell(improved, &mut rng).unwrap();
    }
    assert_eq!(pursuit.qualities(), [2.0 / 5.0]);
}

#[test]
fn a_genetic_child_replaces_its_parent_only_on_an_improvement() {
    let (set, archive, mut rng) = (lattice(2, 11), archive_of(&[]), Rng::new(1));
    let mut genetic = Genetic::new(&set, GENETIC).unwrap();
    for weights in &set {
        assert_eq!(&genetic.ask(&archive, &mut rng).unwrap(), weights);
        genetic.tell(false, &mut rng).unwrap();
    }
    let child = genetic.ask(&archive, &mut rng).unwrap();
    let mut failed = genetic.clone();
    failed.tell(false, &mut rng).unwrap();
    genetic.tell(true, &mut rng).unwrap();
    let parent = genetic
        .qualities()
        .iter()
        .position(|&quality| quality == 2.0 / 4.0)
        .unwrap();
    assert_eq!(
        (failed.population(), failed.qualities()[parent]),
        (&set[..], 1.0 / 4.0)
    );
    assert_eq!(
        genetic.population(),
        [&set[..parent], &[child], &set[parent + 1..]].concat()
    );
}

#[test]
fn dichotomic_weights_measure_segments_in_the_range_of_the_archive() {
    // The first segment is the longer in raw values, the second once both ranges are 1.
    let (archive, mut rng) = (archive_of(&[[0, 10], [600, 9], [1000, 0]]), Rng::new(1));
    let mut dichotomic = Dichotomic::new(&[1.0; 2]).unwrap();
    let firsts = [(); 3].map(|()| dichotomic.ask(&archive, &mut rng).unwrap()[0]);
    assert_eq!(firsts, [1.0, 0.0, 9.0 / 409.0]);
    assert!(Dichotomic::new(&[1.0; 3]).is_err());
}
