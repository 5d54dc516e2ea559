use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::{BuiltIn, Kind};
use crate::restart::Space;
use crate::rng::Rng;

const KINDS: [Kind; 4] = [Kind::Exchange, Kind::Reverse, Kind::Insert, Kind::Flip];

fn neighbours(space: BuiltIn, solution: &[u16]) -> Vec<Vec<u16>> {
    let moved = |step: super::Move| {
        let mut neighbour = solution.to_vec();
        step.apply(&mut neighbour);
        neighbour
    };
    space.moves().map(moved).collect()
}

/// The least number of moves to every solution.
fn distances(space: BuiltIn, start: &[u16]) -> BTreeMap<Vec<u16>, usize> {
    let (mut known, mut queue) = (BTreeMap::new(), VecDeque::from([(start.to_vec(), 0)]));
    while let Some((solution, distance)) = queue.pop_front() {
        known.entry(solution.clone()).or_insert_with(|| {
            queue.extend(
                neighbours(space, &solution)
                    .into_iter()
                    .map(|next| (next, distance + 1)),
            );
            distance
        });
    }
    known
}

#[test]
fn moves_give_distinct_neighbours_and_reach_what_is_enumerated() {
    for (kind, length) in KINDS
        .into_iter()
        .flat_map(|kind| (1..=5).map(move |n| (kind, n)))
    {
        let space = BuiltIn { kind, length };
        let mut all = vec![space.first()];
        let mut around = BTreeSet::from_iter(neighbours(space, &all[0]));
        assert!(around.insert(space.first()));
        assert_eq!(around.len(), space.moves().count() + 1);
        assert_eq!(around.len() as u64, space.neighbourhood_size() + 1);

        let mut solution = space.first();
        while space.advance(&mut solution) {
            all.push(solution.clone());
        }
        assert_eq!((all.len() as u64, solution), (space.size(), space.last()));
        assert!(distances(space, &all[0]).keys().eq(&all));
    }
}

#[test]
fn a_path_is_a_shortest_one() {
    let rng = &mut Rng::new(1);
    for kind in [Kind::Insert, Kind::Flip] {
        let space = BuiltIn { kind, length: 6 };
        let start = space.random(rng);
        for (goal, distance) in distances(space, &start) {
            let (mut solution, path) = (start.clone(), space.path(&start, &goal, rng));
            assert_eq!(path.len(), distance);
            path.for_each(|step| step.apply(&mut solution));
            assert_eq!(solution, goal);
        }
    }
}

#[test]
fn path_guided_mutation_leads_towards_the_other_parent() {
    let rng = &mut Rng::new(2);
    for kind in KINDS {
        let space = BuiltIn { kind, length: 40 };
        let distance = |a: &[u16], b: &[u16]| match kind {
            Kind::Exchange => crate::restart::distance(a, b),
            Kind::Reverse => {
                let apart = |pair: &&[u16]| {
                    !b.windows(2)
                        .any(|other| other.iter().all(|item| pair.contains(item)))
                };
                a.windows(2).filter(apart).count()
            }
            _ => space.path(a, b, &mut Rng::new(0)).len(),
        };
        for _ in 0..50 {
            let (start, other) = (space.random(rng), space.random(rng));
            let mut child = start.clone();
            space.path_guided(&mut child, &other, 5, rng);
            let gain = distance(&start, &other) - distance(&child, &other);
            assert!(
                gain == 4 || (kind == Kind::Reverse && gain > 0),
                "{kind:?}: {gain}"
            );
        }
    }
}
