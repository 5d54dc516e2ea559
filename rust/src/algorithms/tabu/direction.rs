//! A direction to search the front in, and the members that lie that way.

use crate::archive::{Archive, Id};
use crate::neighbourhood::dense::Scales;
use crate::rng::Rng;

/// What is taken off each share, so that the front's edges get some of the searches.
const WIDENING: f64 = 0.07;
/// No share is zero: an objective without weight would be left to drift.
const LEAST_SHARE: f64 = 0.002;
/// The least range of an objective, in its bounds on one exchange: a small front's is mere chance.
const LEAST_RANGE: f64 = 0.01;

/// With huge entries, a range ends at this many times the median member's rise above the least cost.
const FENCE: f64 = 6.0;
const RANGE_SAMPLE: usize = 256;

#[derive(Clone)]
pub struct Direction {
    /// On the simplex, for objectives scaled to the front's ranges.
    pub shares: Vec<f64>,
    /// The same for the costs as they are.
    pub weights: Vec<f64>,
}

impl Direction {
    /// The direction of a run's search number `turn`: the centre, each objective alone, then at random.
    pub fn draw(turn: u64, archive: &Archive, scales: &Scales, rng: &mut Rng) -> Self {
        let objectives = archive.objectives();
        let mut shares: Vec<f64> = (1..=objectives as u64)
            .map(|objective| match turn {
                0 => 1.0,
                turn if turn <= objectives as u64 => f64::from(turn == objective),
                _ => -libm::log(1.0 - rng.unit()),
            })
            .collect();
        normalize(&mut shares);
        for share in &mut shares {
            *share = (*share - WIDENING / objectives as f64).max(LEAST_SHARE);
        }
        Self::new(shares, archive, scales)
    }

    /// Scales `shares` by the ranges of the archive.
    pub fn new(mut shares: Vec<f64>, archive: &Archive, scales: &Scales) -> Self {
        let objectives = shares.len();
        normalize(&mut shares);
        let (ranges, delta_bounds) = (Self::ranges(archive, scales), &scales.delta_bounds);
        let weight = |k: usize| shares[k] / (ranges[k] + LEAST_RANGE * delta_bounds[k]);
        // A constant objective has no range to scale by, and nothing to gain.
        let weights = (0..objectives)
            .map(|k| {
                if delta_bounds[k] > 0.0 {
                    weight(k)
                } else {
                    0.0
                }
            })
            .collect();
        Self { shares, weights }
    }

    /// How far the front reaches in each objective. A member can pay a huge entry in one objective
    /// for a slight gain in another, and is then left out.
    pub fn ranges(archive: &Archive, scales: &Scales) -> Vec<f64> {
        let (least, greatest) = archive.bounds();
        if !scales.has_huge || archive.is_empty() {
            let range = |(low, high): (&i64, &i64)| (*high as f64 - *low as f64).max(0.0);
            return least.iter().zip(&greatest).map(range).collect();
        }
        let stride = archive.len().div_ceil(RANGE_SAMPLE);
        let rises = |k: usize| {
            let members = (0..archive.len()).step_by(stride);
            let costs = members.map(|index| archive.costs(archive.member(index))[k]);
            let mut rises: Vec<_> = costs.map(|cost| cost.abs_diff(least[k])).collect();
            rises.sort_unstable();
            rises
        };
        let rises: Vec<_> = (0..least.len()).map(rises).collect();
        let objectives = || rises.iter().zip(&scales.delta_bounds);
        // Members that crowd at one objective's end lie far out in another, so the widest counts.
        let middle = objectives()
            .filter(|&(_, &bound)| bound > 0.0)
            .map(|(rises, bound)| rises[(rises.len() - 1) / 2] as f64 / bound)
            .fold(0.0, f64::max);
        let range = |(rises, bound): (&Vec<u64>, &f64)| {
            let fence = bound * FENCE * (middle + LEAST_RANGE);
            let within = rises.iter().rfind(|&&rise| rise as f64 <= fence);
            within.map_or(0.0, |&rise| rise as f64)
        };
        objectives().map(range).collect()
    }

    /// How far `costs` lie above `origin` in the weighted sum.
    #[inline]
    pub fn rise(&self, origin: &[i64], costs: &[i64]) -> f64 {
        let gaps = costs.iter().zip(origin).map(|(a, b)| a.saturating_sub(*b));
        gaps.zip(&self.weights).map(|(gap, w)| gap as f64 * w).sum()
    }

    /// The best member or, if there are more than `sample`, the best of an even sample of them.
    pub fn leader(&self, archive: &Archive, sample: usize) -> Option<Id> {
        let stride = archive.len().div_ceil(sample).max(1);
        let members = (0..archive.len())
            .step_by(stride)
            .map(|index| archive.member(index));
        members.reduce(|best, rival| self.better(archive, best, rival))
    }

    pub fn leader_effort(archive: &Archive, sample: usize) -> usize {
        10 * archive.objectives() * archive.len().min(sample)
    }

    fn better(&self, archive: &Archive, best: Id, rival: Id) -> Id {
        if self.rise(archive.costs(best), archive.costs(rival)) < 0.0 {
            rival
        } else {
            best
        }
    }

    /// The best of `entrants` random members of an archive that has some.
    pub fn tournament(&self, archive: &Archive, entrants: usize, rng: &mut Rng) -> Id {
        let mut draw = || archive.member(rng.below(archive.len()));
        let first = draw();
        (1..entrants).fold(first, |best, _| self.better(archive, best, draw()))
    }
}

fn normalize(shares: &mut [f64]) {
    let sum = shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    shares.iter_mut().for_each(|share| *share /= sum);
}
