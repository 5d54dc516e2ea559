//! Weight vectors: non-negative, with sum 1.

use crate::error::{Error, Result};

/// The smallest simplex lattice with at least `max(least, m + 1)` points.
/// For two objectives and 11 points that is (1, 0), (0.9, 0.1), … (0, 1); for one it is (1) alone.
pub fn lattice(objectives: usize, least: usize) -> Vec<Vec<f64>> {
    if objectives <= 1 {
        return vec![vec![1.0; objectives]];
    }
    let (mut steps, mut size) = (1, objectives);
    while size < least.max(objectives + 1) {
        steps += 1;
        size = size * (steps + objectives - 1) / steps;
    }
    let shares = |parts: Vec<usize>| {
        parts
            .iter()
            .map(|&part| part as f64 / steps as f64)
            .collect()
    };
    compositions(steps, objectives)
        .into_iter()
        .map(shares)
        .collect()
}

/// Every way to write `total` as a sum of `parts` terms, in descending order.
fn compositions(total: usize, parts: usize) -> Vec<Vec<usize>> {
    if parts == 1 {
        return vec![vec![total]];
    }
    let starting_with = |first: usize| {
        let rests = compositions(total - first, parts - 1).into_iter();
        rests.map(move |rest| [&[first], &rest[..]].concat())
    };
    (0..=total).rev().flat_map(starting_with).collect()
}

/// Checks a user's weights and scales them to sum 1.
pub fn normalized(weights: &[f64], objectives: usize) -> Result<Vec<f64>> {
    if weights.len() != objectives {
        return Err(Error::invalid(format!(
            "weights need one value for each of the {objectives} objectives, not {}: {weights:?}",
            weights.len()
        )));
    }
    let sum: f64 = weights.iter().sum();
    if !(weights.iter().all(|&weight| weight >= 0.0) && sum > 0.0 && sum.is_finite()) {
        return Err(Error::invalid(format!(
            "weights must be finite, non-negative and not all zero, not {weights:?}"
        )));
    }
    // Weights that miss 1 only by rounding come back exactly as they were given.
    let divisor = if (sum - 1.0).abs() < 1e-15 { 1.0 } else { sum };
    Ok(weights.iter().map(|weight| weight / divisor).collect())
}

pub(super) fn normalized_set(set: &[Vec<f64>]) -> Result<Vec<Vec<f64>>> {
    let first = set
        .first()
        .ok_or_else(|| Error::invalid("the set of weights is empty"))?;
    set.iter()
        .map(|weights| normalized(weights, first.len()))
        .collect()
}
