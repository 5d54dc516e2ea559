//! The archive against a plain list.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Archive, Id};
use crate::rng::Rng;

fn covers(a: &[i64], b: &[i64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

/// An archive and the list that it must agree with.
struct Checked {
    archive: Archive,
    members: Vec<(Vec<i64>, u16, Id)>,
    departed: Vec<Id>,
    evictions: u64,
}

impl Checked {
    fn new(objectives: usize) -> Self {
        Self {
            archive: Archive::new(objectives, 1),
            members: Vec::new(),
            departed: Vec::new(),
            evictions: 0,
        }
    }

    fn ask(&mut self, costs: &[i64]) -> bool {
        let covered = self.members.iter().any(|member| covers(&member.0, costs));
        assert_eq!(self.archive.covers(costs), covered);
        assert_eq!(self.archive.refuses(costs), covered);
        covered
    }

    fn insert(&mut self, costs: Vec<i64>, tag: u16) {
        let covered = self.members.iter().any(|member| covers(&member.0, &costs));
        let id = self.archive.insert(&costs, &[tag]);
        assert_eq!(id.is_none(), covered);
        if let Some(id) = id {
            self.evictions += self.drop_where(|other, _| covers(&costs, other));
            self.members.push((costs, tag, id));
        }
    }

    fn drop_where(&mut self, gone: impl Fn(&[i64], Id) -> bool) -> u64 {
        let before = self.departed.len();
        let leaving = (self.members).extract_if(.., |member| gone(&member.0, member.2));
        self.departed.extend(leaving.map(|member| member.2));
        (self.departed.len() - before) as u64
    }

    fn thin(&mut self, keep: usize) {
        let (least, kept) = (self.archive.bounds().0, self.archive.spread(keep));
        assert_eq!(kept.len(), keep.min(self.members.len()));
        self.archive.thin(keep);
        self.drop_where(|_, id| !kept.contains(&id));
        if keep >= least.len() {
            assert_eq!(self.archive.bounds().0, least);
        }
    }

    fn compare(&mut self) {
        let archive = &self.archive;
        self.members.sort_by(|a, b| a.0.cmp(&b.0));
        let ids: Vec<Id> = self.members.iter().map(|member| member.2).collect();
        assert_eq!(archive.sorted(), ids);
        assert_eq!(archive.evictions(), self.evictions);
        assert!(self.departed.iter().all(|&id| !archive.contains(id)));
        for (index, (costs, tag, id)) in self.members.iter().enumerate() {
            assert_eq!(archive.costs(*id), costs);
            assert_eq!(archive.permutation(*id), [*tag]);
            assert!(costs.len() > 2 || archive.member(index) == *id);
        }
        let (least, greatest) = archive.bounds();
        for axis in 0..archive.objectives() {
            let costs = || self.members.iter().map(|member| member.0[axis]);
            assert_eq!(least[axis], costs().min().unwrap_or(i64::MAX));
            assert_eq!(greatest[axis], costs().max().unwrap_or(i64::MIN));
        }
    }
}

/// A point up to `noise` above the plane on which the costs sum to 0.
fn near_plane(objectives: usize, range: usize, noise: usize, rng: &mut Rng) -> Vec<i64> {
    let mut costs: Vec<i64> = (1..objectives)
        .map(|_| rng.below(2 * range + 1) as i64 - range as i64)
        .collect();
    costs.push(rng.below(noise + 1) as i64 - costs.iter().sum::<i64>());
    costs
}

fn archive_of(points: impl IntoIterator<Item = Vec<i64>>, objectives: usize) -> Archive {
    let mut archive = Archive::new(objectives, 0);
    for costs in points {
        archive.insert(&costs, &[]);
    }
    archive
}

fn costs_of(archive: &Archive, ids: Vec<Id>) -> Vec<Vec<i64>> {
    ids.into_iter()
        .map(|id| archive.costs(id).to_vec())
        .collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn agrees_with_a_list(
        objectives in prop::sample::select(vec![1, 2, 2, 2, 3, 3, 4, 5, 6, 8, 9, 17]),
        range in prop::sample::select(vec![2, 30, 1000]),
        noise in prop::sample::select(vec![0, 3, 100]),
        // The larger scales reach and pass the ends of `i64`.
        scale in prop::sample::select(vec![1, 1, 1000, i64::MAX / 900, i64::MAX]),
        drift in 0..3_i64,
        seed: u64,
    ) {
        let rng = &mut Rng::new(seed);
        let mut checked = Checked::new(objectives);
        let draw = |noise, gain: i64, rng: &mut Rng| -> Vec<i64> {
            let costs = near_plane(objectives, range, noise, rng).into_iter();
            costs.map(|cost| (cost - gain).saturating_mul(scale)).collect()
        };
        for step in 0..600 {
            let gain = drift * step / 100;
            match rng.below(400) {
                0 => {
                    checked.archive.clear();
                    checked.drop_where(|_, _| true);
                }
                1 | 2 => checked.thin(rng.below(checked.members.len() + 2)),
                3..8 => checked.insert(draw(0, gain + rng.below(range / 4 + 1) as i64, rng), 0),
                _ => {
                    let costs = draw(noise, gain, rng);
                    if step % 2 == 0 {
                        checked.ask(&costs);
                    }
                    checked.insert(costs.clone(), step as u16);
                    prop_assert!(checked.ask(&costs));
                }
            }
            for _ in 0..10 {
                checked.ask(&draw(range / 2, gain - rng.below(range / 2) as i64, rng));
            }
            if step % 10 == 9 {
                checked.compare();
            }
        }
    }

    #[test]
    fn merging_gives_the_front_of_the_union(objectives in 1..6_usize, seed: u64) {
        let rng = &mut Rng::new(seed);
        let points: Vec<_> = (0..200).map(|_| near_plane(objectives, 50, 20, rng)).collect();
        let whole = archive_of(points.clone(), objectives);
        let mut merged = archive_of(points[120..].to_vec(), objectives);
        merged.merge(&archive_of(points[..120].to_vec(), objectives));
        prop_assert_eq!(costs_of(&merged, merged.sorted()), costs_of(&whole, whole.sorted()));
    }

    #[test]
    fn spread_ignores_units(objectives in 2..6_usize, keep in 0..80_usize, seed: u64) {
        let rng = &mut Rng::new(seed);
        let points: Vec<_> = (0..150).map(|_| near_plane(objectives, 200, 20, rng)).collect();
        let rescale = |mut costs: Vec<i64>| {
            costs[1] = 1000 * costs[1] + 7;
            costs
        };
        let plain = archive_of(points.clone(), objectives);
        let scaled = archive_of(points.into_iter().map(rescale), objectives);
        let expected: Vec<_> = costs_of(&plain, plain.spread(keep)).into_iter().map(rescale).collect();
        prop_assert_eq!(costs_of(&scaled, scaled.spread(keep)), expected);
    }
}

#[test]
fn a_line_is_thinned_evenly() {
    for objectives in [2, 3] {
        let line = (0..=120).map(|x| [x, -x, x][..objectives].to_vec());
        let mut archive = archive_of(line, objectives);
        archive.thin(5);
        let kept = costs_of(&archive, archive.sorted());
        let firsts: Vec<i64> = kept.iter().map(|costs| costs[0]).collect();
        assert_eq!(firsts, [0, 30, 60, 90, 120]);
    }
}

#[test]
fn thinning_takes_from_the_crowd() {
    for objectives in [2, 3] {
        let firsts = (0..2000).chain((1..=50).map(|x| x * 100_000));
        let mut archive = archive_of(
            firsts.map(|x| [x, -x, x][..objectives].to_vec()),
            objectives,
        );
        archive.thin(60);
        let lonely = archive.iter().filter(|(costs, _)| costs[0] >= 100_000);
        assert_eq!(lonely.count(), 50);
    }
}

#[test]
fn thinning_tells_apart_what_floats_cannot() {
    for (objectives, keep) in [(2, 150), (3, 5), (3, 150)] {
        let firsts = (0..200).chain([i64::MAX, -i64::MAX]);
        let mut archive = archive_of(
            firsts.map(|x| [x, -x, x][..objectives].to_vec()),
            objectives,
        );
        archive.thin(keep);
        assert_eq!(archive.len(), keep);
    }
}

/// Without rebalancing, this would take quadratic time and overflow the stack.
#[test]
fn sorted_insertion_and_one_sweeping_eviction() {
    for (objectives, direction) in [(2, 1), (2, -1), (3, 1), (3, -1)] {
        let line = (0..30_000).map(|x| [x * direction, -x * direction, 0][..objectives].to_vec());
        let mut archive = archive_of(line, objectives);
        assert_eq!(archive.len(), 30_000);
        archive.insert(&vec![i64::MIN; objectives], &[]);
        assert_eq!((archive.len(), archive.evictions()), (1, 30_000));
    }
}

#[test]
fn the_sieve_learns_to_answer_dominated_queries() {
    for objectives in 2..=4 {
        let rng = &mut Rng::new(1);
        let front = (0..500).map(|_| near_plane(objectives, 1000, 0, rng));
        let mut archive = archive_of(front, objectives);
        let mut sieved = 0;
        for _ in 0..20_000 {
            let mut costs = near_plane(objectives, 1000, 0, rng);
            costs.iter_mut().for_each(|cost| *cost += 300);
            sieved += usize::from(archive.grid_filter.covers(&costs));
            archive.refuses(&costs);
        }
        assert!(sieved > 15_000, "{sieved} with {objectives} objectives");
    }
}

impl Archive {
    /// The members that `thin` would keep, in the order of `member`.
    fn spread(&self, keep: usize) -> Vec<super::Id> {
        let chosen = super::thinning::choose(self, keep);
        let indices = (0..self.len()).filter(|&index| chosen[index]);
        indices.map(|index| self.member(index)).collect()
    }
}
