//! A direction to search the front in, and the members that lie that way.

use crate::archive::{Archive, Id};
use crate::rng::Rng;

/// What is taken off each share, so that the front's edges get some of the searches.
const WIDENING: f64 = 0.07;
/// No share is zero: an objective without weight would be left to drift.
const LEAST_SHARE: f64 = 0.002;
/// The least range of an objective, in its bounds on one exchange: a small front's is mere chance.
const LEAST_RANGE: f64 = 0.01;

/// The most members that are compared to find the best.
const LEADER_SAMPLE: usize = 4096;

pub struct Direction {
    /// On the simplex, for objectives scaled to the front's ranges.
    pub shares: Vec<f64>,
    /// The same for the costs as they are.
    pub weights: Vec<f64>,
}

impl Direction {
    /// The direction of a run's search number `turn`: the centre, each objective alone, then at random.
    pub fn draw(turn: u64, archive: &Archive, delta_bounds: &[f64], rng: &mut Rng) -> Self {
        let objectives = delta_bounds.len();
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
        Self::new(shares, archive, delta_bounds)
    }

    /// Scales `shares` by the ranges of the archive.
    pub fn new(mut shares: Vec<f64>, archive: &Archive, delta_bounds: &[f64]) -> Self {
        let objectives = shares.len();
        normalize(&mut shares);
        let (least, greatest) = archive.bounds();
        let weight = |k: usize| {
            let range = (greatest[k] as f64 - least[k] as f64).max(0.0);
            shares[k] / (range + LEAST_RANGE * delta_bounds[k])
        };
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

    /// How far `costs` lie above `origin` in the weighted sum.
    #[inline]
    pub fn rise(&self, origin: &[i64], costs: &[i64]) -> f64 {
        let gaps = costs.iter().zip(origin).map(|(a, b)| a.saturating_sub(*b));
        gaps.zip(&self.weights).map(|(gap, w)| gap as f64 * w).sum()
    }

    /// The best member or, in a large archive, the best of an even sample.
    pub fn leader(&self, archive: &Archive) -> Option<Id> {
        let stride = archive.len().div_ceil(LEADER_SAMPLE).max(1);
        let members = (0..archive.len())
            .step_by(stride)
            .map(|index| archive.member(index));
        members.reduce(|best, rival| self.better(archive, best, rival))
    }

    pub fn leader_effort(archive: &Archive) -> usize {
        10 * archive.objectives() * archive.len().min(LEADER_SAMPLE)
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
