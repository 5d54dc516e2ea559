//! Real coordinates, scaled so that their distances can be rounded to integers as they are needed.

use super::profile::{LEAST_BITS, Profile, decimals};
use super::scale::Scale;
use crate::error::{Error, Result};
use crate::problem::{Metric, Names, Points};

/// With more bits, the rounding of the floats would show in the integers.
const MOST_BITS: f64 = 48.0;

/// Refuses points whose squared distances would overflow, or vanish.
pub(super) fn check_extent(points: &Points) -> Result<()> {
    let [least, greatest] = points.bounding_box();
    match Metric::Chebyshev.length(least, greatest) {
        0.0 | 1e-100..=1e100 => Ok(()),
        extent => Err(Error::invalid(format!(
            "the coordinates span {extent:e}; scale them to span between 1e-100 and 1e100"
        ))),
    }
}

/// A sample of short distances, ascending: from each point to the next in lexicographic order.
fn gaps(points: &Points) -> Vec<(f64, [usize; 2])> {
    let at = points.positions();
    let mut order: Vec<_> = (0..at.len()).collect();
    order.sort_by(|&k, &l| at[k].partial_cmp(&at[l]).expect("coordinates are finite"));
    let gap = |pair: &[usize]| (points.length(pair[0], pair[1]), [pair[0], pair[1]]);
    let mut gaps: Vec<_> = order
        .windows(2)
        .map(gap)
        .filter(|gap| gap.0 > 0.0)
        .collect();
    gaps.sort_by(|a, b| a.0.total_cmp(&b.0));
    gaps
}

/// `None` if all points are one.
pub(super) fn profile(points: &Points) -> Option<Profile> {
    let (gaps, top) = (gaps(points), libm::log2(points.diameter()));
    let below_top = |rank: usize| Some(top - libm::log2(gaps.get(rank)?.0));
    let need = f64::max(
        below_top(gaps.len() / 100)? + 2.0,
        below_top(gaps.len() / 2)? + 10.0,
    );
    let coordinates = points.positions().as_flattened();
    let greatest = coordinates.iter().fold(0.0, |most, x| x.abs().max(most));
    Some(Profile {
        top,
        need: need.clamp(LEAST_BITS, MOST_BITS),
        most: MOST_BITS,
        decimals: match points.metric {
            Metric::Euclidean => None,
            _ => decimals(coordinates, libm::log2(greatest)),
        },
    })
}

pub(super) fn convert(points: &Points, profile: Option<Profile>, scale: Scale) -> Points {
    let scaled = scale.multiplier();
    match profile
        .and_then(|profile| profile.decimals)
        .map(Scale::decimal)
        == Some(scale)
    {
        true => points.map(|x, least| scaled(x).round() - scaled(least).round()),
        false => points.map(|x, least| scaled(x - least)),
    }
}

/// Some points of many are close by chance, so only the loss of a tenth of the gaps counts.
pub(super) fn loss(points: &Points, scale: Scale, names: &Names) -> Option<String> {
    let gaps = gaps(points);
    let &(gap, pair) = gaps.get(gaps.len() / 10)?;
    (scale.multiplier()(gap) < 1.0).then(|| {
        format!(
            "the distance between {} ({gap:e}) is too small to count beside the rest",
            names.locations(&pair)
        )
    })
}
