//! How many assignments a problem has. Under a mask that is a permanent, which can be hard.

use std::collections::HashMap;

use super::choices::Choices;
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::rng::Rng;

/// 12!
pub const LIMIT: u64 = 479_001_600;
/// Exact counting gives up after writing so many locations.
const EXACT_WORK: usize = 6_000_000;
pub const PROBES: usize = 200;
/// An estimate this far over the limit needs no error bar.
const BEYOND_DOUBT: f64 = 8.0 * LIMIT as f64;

/// The number of feasible assignments, or a refusal if there are more than 12!.
///
/// Where exact counting is too hard, an estimate decides, with the benefit of its doubt, and the
/// number returned is an upper bound.
pub fn count(problem: &Problem) -> Result<u64> {
    let (facilities, size) = (problem.facilities(), problem.locations());
    let total = if problem.mask().is_none() {
        (size - facilities + 1..=size)
            .fold(1, |total, free| u64::saturating_mul(total, free as u64))
    } else {
        let mut choices = Choices::new(problem);
        match exact(&choices.locations, size) {
            Some(total) => total,
            None if seems_too_many(&mut choices) => {
                return Err(refusal(problem, "an estimated number above that"));
            }
            None => return Ok(upper_bound(&choices)),
        }
    };
    match total {
        ..=LIMIT => Ok(total),
        u64::MAX => Err(refusal(problem, "more than 10^19")),
        _ => Err(refusal(problem, &grouped(total))),
    }
}

pub fn refusal(problem: &Problem, number: &str) -> Error {
    Error::invalid(format!(
        "Exhaustive takes at most 12! = {} assignments, but {} facilities in {} locations{} have \
         {number}; use Hybrid, or allow fewer placements",
        grouped(LIMIT),
        problem.facilities(),
        problem.locations(),
        if problem.mask().is_some() {
            ", placed as allowed,"
        } else {
            ""
        },
    ))
}

fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// Counts together the partial assignments that take the same locations from later facilities.
fn exact(lists: &[Vec<u16>], size: usize) -> Option<u64> {
    let mut last_wanted = vec![0; size];
    for (depth, list) in lists.iter().enumerate() {
        list.iter()
            .for_each(|&location| last_wanted[usize::from(location)] = depth);
    }
    let mut ways = HashMap::from([(Vec::<u16>::new(), 1u64)]);
    let mut work = EXACT_WORK;
    for (depth, list) in lists.iter().enumerate() {
        let written: usize = ways.keys().map(|taken| taken.len() + 4).sum();
        work = work.checked_sub(written.saturating_mul(list.len()))?;
        let mut longer: HashMap<Vec<u16>, u64> = HashMap::new();
        for (taken, &number) in &ways {
            for &location in list {
                let Err(position) = taken.binary_search(&location) else {
                    continue;
                };
                let mut taken = [&taken[..position], &[location], &taken[position..]].concat();
                taken.retain(|&location| last_wanted[usize::from(location)] > depth);
                let total = longer.entry(taken).or_default();
                *total = total.saturating_add(number);
            }
        }
        ways = longer;
    }
    ways.into_values().next()
}

/// Knuth's estimate: the mean, over random paths down the tree, of the product of the branchings.
fn seems_too_many(choices: &mut Choices) -> bool {
    let (mut rng, probes) = (Rng::new(0), PROBES as f64);
    let (mut mean, mut mean_square) = (0.0, 0.0);
    for _ in 0..PROBES {
        let mut leaves = 1.0;
        for depth in 0..choices.order.len() {
            let mut viable = choices.locations[depth].clone();
            viable.retain(|&location| choices.fix(depth, location));
            choices.fix(depth, viable[rng.below(viable.len())]);
            leaves *= viable.len() as f64;
            if mean + leaves / probes > BEYOND_DOUBT {
                return true;
            }
        }
        mean += leaves / probes;
        mean_square += leaves * leaves / probes;
    }
    let error = ((mean_square - mean * mean).max(0.0) / probes).sqrt();
    mean - 4.0 * error > LIMIT as f64
}

fn upper_bound(choices: &Choices) -> u64 {
    let sizes = choices.locations.iter().map(|list| list.len() as u64);
    sizes.fold(1, u64::saturating_mul).min(u64::MAX / 2)
}
