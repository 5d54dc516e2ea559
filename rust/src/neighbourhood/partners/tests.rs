//! The partners' deltas against full evaluations, and their lists against the dense tables'.

use proptest::prelude::*;

use super::{Partners, Scan};
use crate::delta::Backend;
use crate::neighbourhood::Neighbourhood;
use crate::neighbourhood::dense::{Explorer, Landscape};
use crate::problem::Problem;
use crate::restart::Space;
use crate::rng::Rng;
use crate::testing::{self, at_most, is_feasible, on_points, problems, seeded, shuffled};

fn any_problem() -> impl Strategy<Value = Problem> {
    let points = (1..20usize, 0..4usize, 1..4usize, any::<u64>());
    let points = points.prop_map(|(k, spare, m, seed)| on_points(k, k + spare, m, seed));
    prop_oneof![problems(19, 4), points]
}

/// The costs and the permutation of each listed neighbour.
fn listed(
    neighbourhood: &mut impl Neighbourhood,
    problem: &Problem,
    origin: &[u16],
) -> Vec<(Vec<i64>, Vec<u16>)> {
    assert!(neighbourhood.move_to(origin, &problem.evaluate(origin), None, &mut |_| true));
    let mut list = Vec::new();
    loop {
        neighbourhood.for_each_neighbour(|costs, write| {
            let mut neighbour = vec![0; origin.len()];
            write(&mut neighbour);
            list.push((costs.to_vec(), neighbour));
            true
        });
        if !neighbourhood.next_part(&mut |_| true).unwrap() {
            return list;
        }
    }
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn a_measured_exchange_is_exact(problem in any_problem(), seed: u64) {
        let (partners, size) = (Partners::new(&problem), problem.locations());
        let origin = shuffled(size, &mut Rng::new(seed));
        for (r, s) in (0..size * size).map(|pair| (pair / size, pair % size)) {
            let (mut costs, mut neighbour) = (problem.evaluate(&origin), origin.clone());
            partners.measure(&origin, (r, s), &mut costs);
            neighbour.swap(r, s);
            prop_assert_eq!(costs, problem.evaluate(&neighbour));
        }
    }

    #[test]
    fn a_scan_leaves_out_only_covered_neighbours(problem in any_problem(), seed: u64) {
        let (partners, size) = (Partners::new(&problem), problem.locations());
        let origin = problem.random(&mut Rng::new(seed));
        let list = listed(&mut Scan::new(&partners, Backend::Scalar), &problem, &origin);
        for (costs, neighbour) in &list {
            prop_assert!(is_feasible(&problem, neighbour));
            prop_assert_eq!(&problem.evaluate(neighbour), costs);
        }
        let own = problem.evaluate(&origin);
        for pair in 0..size * size {
            let mut neighbour = origin.clone();
            neighbour.swap(pair / size, pair % size);
            let costs = problem.evaluate(&neighbour);
            let covered = at_most(&own, &costs) || list.iter().any(|other| at_most(&other.0, &costs));
            prop_assert!(covered || !is_feasible(&problem, &neighbour));
        }
    }

    #[test]
    fn a_scan_lists_what_the_dense_tables_do(problem in any_problem(), keep: bool, seed: u64) {
        let (partners, origin) = (Partners::new(&problem), problem.random(&mut Rng::new(seed)));
        for backend in Backend::available() {
            let landscape = Landscape::new(&problem, backend);
            let (mut dense, mut scan) = (Explorer::new(&landscape), Scan::new(&partners, backend));
            if keep {
                dense.keep_dominated();
                scan.keep_dominated();
            }
            let (found, expected) = (listed(&mut scan, &problem, &origin), listed(&mut dense, &problem, &origin));
            prop_assert_eq!(found, expected);
        }
    }
}

#[test]
fn a_scan_of_many_locations_obeys_pins_and_can_be_abandoned() {
    let problem = testing::pinned(testing::chain(5, 9000), &[(1, 70), (3, 8000)]).unwrap();
    let (partners, origin) = (Partners::new(&problem), problem.random(&mut Rng::new(1)));
    let mut scan = Scan::new(&partners, Backend::from_env().unwrap());
    let list = listed(&mut scan, &problem, &origin);
    assert!(list.len() > 100);
    for (costs, neighbour) in list.iter().step_by(97) {
        assert!(is_feasible(&problem, neighbour));
        assert_eq!(&problem.evaluate(neighbour), costs);
    }
    let costs = problem.evaluate(&origin);
    assert!(!scan.move_to(&origin, &costs, None, &mut |_| false));
    assert!(scan.move_to(&origin, &costs, None, &mut |_| true));
    assert_eq!(scan.next_part(&mut |_| false), None);
}
