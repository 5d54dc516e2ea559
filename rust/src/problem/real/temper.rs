//! A stand-in for a problem whose huge entries ("big M") leave too few bits for the others.
//!
//! A distance or linear cost that is a million times the rest is avoided as surely as a larger one.
//! So the search can take it at that size, while the reported costs still come from the original.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::profile::reach;
use super::quantize;
use crate::matrix::Matrix;
use crate::problem::{Distances, Names, Objective, Problem, Row, share_distances};

/// The binary orders that stay between a huge distance and the next below, and between a huge linear
/// cost and all that the flows can cost.
const DISTANCE_GAP: i32 = 20;
const LINEAR_GAP: i32 = 12;

impl Problem {
    /// The same problem with its huge entries searched at a smaller size, if that saves precision.
    /// Its integer costs understate what a layout pays for such an entry.
    pub fn tempered(&self) -> Option<Self> {
        if self.warnings.is_empty() {
            return None;
        }
        let rounded = self.originals.iter().enumerate();
        let rounded = rounded.filter(|(_, original)| original.decimals.is_none());
        let changed = rounded.filter_map(|(index, own)| Some((index, temper(&own.numbers)?)));
        let (indices, mut reals): (Vec<_>, Vec<_>) = changed.unzip();
        if indices.is_empty() {
            return None;
        }
        share_distances(&mut reals);
        let quantized = quantize::all(&reals, &Names::default()).ok()?;
        let mut problem = self.clone();
        let replacements = quantized.objectives.into_iter().zip(quantized.plans);
        for (index, (objective, plan)) in indices.into_iter().zip(replacements) {
            (problem.objectives[index], problem.units[index]) = (objective, plan.cost().unit());
        }
        share_distances(&mut problem.objectives);
        Some(problem)
    }
}

/// `None` if it has no huge entries.
fn temper(given: &Objective<f64>) -> Option<Objective<f64>> {
    let mut quadratic = Objective {
        flow: given.flow.clone(),
        distance: Arc::clone(&given.distance),
        linear: None,
    };
    if let Distances::Matrix(matrix) = &*given.distance {
        let mut orders: Vec<_> = orders(matrix.values()).collect();
        let middle = orders.len() / 2;
        let median = (middle > 0).then(|| *orders.select_nth_unstable(middle - 1).1);
        if let Some(shrink) =
            median.and_then(|median| narrowing(matrix.values(), median, DISTANCE_GAP))
        {
            let entries = matrix.values().iter().map(|&x| shrink(x)).collect();
            quadratic.distance = Arc::new(Distances::Matrix(Matrix::from_values(
                matrix.size(),
                entries,
            )));
        }
    }
    let linear = given.linear.as_ref().and_then(|costs| {
        // What a facility pays wherever it goes cannot be avoided, and stays.
        let least = |row: Row<f64>| match row.entries().count() == costs.width() {
            true => row
                .values
                .iter()
                .map(|x| x.abs())
                .fold(f64::INFINITY, f64::min),
            false => 0.0,
        };
        let kept = costs.rows().map(least).fold(reach(&quadratic), f64::max);
        let kept = orders(&[kept])
            .next()
            .or_else(|| orders(costs.values()).min())?;
        narrowing(costs.values(), kept, LINEAR_GAP).map(|shrink| costs.map(shrink))
    });
    let changed = linear.is_some() || !Arc::ptr_eq(&quadratic.distance, &given.distance);
    changed.then(|| Objective {
        linear: linear.or_else(|| given.linear.clone()),
        ..quadratic
    })
}

/// The binary exponents of those that are not zero.
fn orders(values: &[f64]) -> impl Iterator<Item = i32> {
    values
        .iter()
        .filter(|&&x| x != 0.0)
        .map(|&x| libm::ilogb(x))
}

/// A function that narrows each gap in the values' orders above `kept` to `widest`, if any is wider.
/// Values on the same side of all gaps keep their ratios.
fn narrowing(values: &[f64], kept: i32, widest: i32) -> Option<impl Fn(f64) -> f64 + use<>> {
    let above: BTreeSet<_> = orders(values).filter(|&order| order > kept).collect();
    let (mut last, mut gaps) = (kept, Vec::new());
    for order in above {
        if order - last > widest {
            gaps.push((order, order - last - widest));
        }
        last = order;
    }
    (!gaps.is_empty()).then_some(move |value| {
        let below = gaps
            .iter()
            .filter(|&&(order, _)| order <= libm::ilogb(value));
        libm::scalbn(value, -below.map(|&(_, excess)| excess).sum::<i32>())
    })
}
