//! What the tests share: seeded random problems, and slow, obvious answers.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::archive::Archive;
use crate::matrix::Matrix;
use crate::problem::{
    Distances, Metric, Names, Number, Objective, Points, Problem, Restrictions, Sparse,
};
use crate::rng::Rng;

impl Problem {
    pub fn new(
        facilities: usize,
        objectives: Vec<Objective>,
        allowed: Option<Matrix<bool>>,
    ) -> crate::error::Result<Self> {
        let allowed = allowed.map(|full| full.values()[..facilities * full.size()].to_vec());
        let restrictions = Restrictions {
            allowed,
            pins: Vec::new(),
        };
        Self::named(facilities, objectives, &restrictions, &Names::default())
    }
}

impl<T: Number> Sparse<T> {
    pub fn from_fn(height: usize, width: usize, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        let values = (0..height * width).map(|at| entry(at / width, at % width));
        Self::from_dense(width, &values.collect::<Vec<_>>())
    }
}

pub fn distances<T: Copy>(size: usize, entry: impl FnMut(usize, usize) -> T) -> Arc<Distances<T>> {
    Arc::new(Distances::Matrix(Matrix::from_fn(size, entry)))
}

#[test]
fn layers_look_downwards() {
    const LOWEST_FIRST: [&str; 8] = [
        "archive",
        "problem",
        "restart",
        "weights",
        "delta",
        "neighbourhood",
        "run",
        "algorithms",
    ];
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("rust/src");
    for (level, layer) in LOWEST_FIRST.iter().enumerate() {
        let mut paths = vec![root.join(layer)];
        while let Some(path) = paths.pop() {
            if path.is_dir() {
                paths.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
                continue;
            }
            let source = std::fs::read_to_string(&path).unwrap();
            for above in LOWEST_FIRST[level + 1..].iter().chain(&["python"]) {
                let used = source.contains(&format!("crate::{above}"));
                assert!(!used, "{} uses {above}", path.display());
            }
        }
    }
}

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

pub fn shuffled(size: usize, rng: &mut Rng) -> Vec<u16> {
    let mut permutation: Vec<_> = (0..size as u16).collect();
    rng.shuffle(&mut permutation);
    permutation
}

/// Asymmetric, with diagonals, distances of its own and perhaps a linear term.
pub fn objective<T: Number>(
    facilities: usize,
    size: usize,
    rng: &mut Rng,
    entry: impl Fn(&mut Rng) -> T,
) -> Objective<T> {
    let linear = rng.below(2) == 0;
    Objective {
        flow: Sparse::from_fn(facilities, facilities, |_, _| entry(rng)),
        distance: distances(size, |_, _| entry(rng)),
        linear: linear.then(|| Sparse::from_fn(facilities, size, |_, _| entry(rng))),
    }
}

/// Allows one random permutation, and each other placement with that probability.
pub fn feasible_mask(size: usize, density: f64, rng: &mut Rng) -> Matrix<bool> {
    let witness = shuffled(size, rng);
    Matrix::from_fn(size, |i, l| {
        usize::from(witness[i]) == l || rng.unit() < density
    })
}

pub fn pinned(objective: Objective, pins: &[(usize, usize)]) -> crate::error::Result<Problem> {
    let restrictions = Restrictions {
        allowed: None,
        pins: pins.to_vec(),
    };
    Problem::named(
        objective.flow.height(),
        vec![objective],
        &restrictions,
        &Names::default(),
    )
}

/// A chain of facilities on a line.
pub fn chain(facilities: usize, locations: usize) -> Objective {
    let line: Vec<_> = (0..locations as i64).collect();
    let points = Points::whole(&line, 1, Metric::Euclidean).unwrap();
    Objective {
        flow: Sparse::from_entries(
            facilities,
            facilities,
            (1..facilities).map(|i| (i, i - 1, 1)),
        ),
        distance: Arc::new(Distances::Points(points)),
        linear: None,
    }
}

/// Sparse, asymmetric flows and linear costs on points.
pub fn on_points(facilities: usize, size: usize, objectives: usize, seed: u64) -> Problem {
    let mut rng = Rng::new(seed);
    let metric = [Metric::Manhattan, Metric::Euclidean, Metric::Chebyshev][rng.below(3)];
    let coordinates: Vec<_> = (0..3 * size).map(|_| 1e4 * rng.unit()).collect();
    let points = Points::new(&coordinates, 3, metric).unwrap();
    let distance = Arc::new(Distances::Points(points));
    let rarity = [3, facilities.pow(2) / 4 + 1][rng.below(2)];
    let mut entry = |_, _| (rng.below(1000) as i64 - 100) * i64::from(rng.below(rarity) == 0);
    let objective = |_| Objective {
        flow: Sparse::from_fn(facilities, facilities, &mut entry),
        distance: Arc::clone(&distance),
        linear: Some(Sparse::from_fn(facilities, size, &mut entry)),
    };
    Problem::new(facilities, (0..objectives).map(objective).collect(), None).unwrap()
}

/// A problem without costs.
pub fn masked(facilities: usize, allowed: Matrix<bool>) -> crate::error::Result<Problem> {
    let objective = Objective {
        flow: Sparse::from_entries(facilities, facilities, []),
        distance: distances(allowed.size(), |_, _| 0),
        linear: None,
    };
    Problem::new(facilities, vec![objective], Some(allowed))
}

/// Problems with every feature of the model. Small entries make ties common.
pub fn problems(most_locations: usize, most_objectives: usize) -> impl Strategy<Value = Problem> {
    let density = prop_oneof![Just(1.0), 0.1..0.9];
    let shape = (1..=most_locations, 0..3usize, 1..=most_objectives, density);
    (
        shape,
        prop_oneof![Just(2), Just(40), Just(1 << 24)],
        any::<u64>(),
    )
        .prop_map(|((size, spare, objectives, density), reach, seed)| {
            let (facilities, mut rng) = (size.saturating_sub(spare).max(1), Rng::new(seed));
            let entry = |rng: &mut Rng| rng.below(2 * reach) as i64 - reach as i64 / 2;
            let objectives = (0..objectives)
                .map(|_| objective(facilities, size, &mut rng, entry))
                .collect();
            Problem::new(
                facilities,
                objectives,
                Some(feasible_mask(size, density, &mut rng)),
            )
            .unwrap()
        })
}

/// Every way to give the facilities distinct locations that `allows` takes.
pub fn placements(
    facilities: usize,
    size: usize,
    allows: impl Fn(usize, usize) -> bool,
) -> Vec<Vec<u16>> {
    let mut partial = vec![Vec::new()];
    for facility in 0..facilities {
        let extend = |start: &Vec<u16>| -> Vec<_> {
            let free = (0..size as u16)
                .filter(|l| !start.contains(l) && allows(facility, usize::from(*l)));
            free.map(|location| [start, &[location][..]].concat())
                .collect()
        };
        partial = partial.iter().flat_map(extend).collect();
    }
    partial
}

pub fn assignments(problem: &Problem) -> Vec<Vec<u16>> {
    let allows = |facility, location| problem.allows(facility, location);
    placements(problem.facilities(), problem.locations(), allows)
}

pub fn is_feasible(problem: &Problem, permutation: &[u16]) -> bool {
    let mut sorted = permutation.to_vec();
    sorted.sort_unstable();
    sorted.into_iter().eq(0..problem.locations() as u16)
        && (0..permutation.len()).all(|i| problem.allows(i, permutation[i].into()))
}

pub fn at_most(a: &[i64], b: &[i64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

/// The distinct non-dominated points, sorted.
pub fn front(mut points: Vec<Vec<i64>>) -> Vec<Vec<i64>> {
    points.sort();
    let mut kept: Vec<Vec<i64>> = Vec::new();
    for point in points {
        if !kept.iter().any(|earlier| at_most(earlier, &point)) {
            kept.push(point);
        }
    }
    kept
}

pub fn sorted_costs(archive: &Archive) -> Vec<Vec<i64>> {
    archive
        .sorted()
        .into_iter()
        .map(|id| archive.costs(id).to_vec())
        .collect()
}
