//! A weighted sum of the objectives as one form, so that a long scalarized search updates one table.
//!
//! The sum is rounded to fit the fastest cells. It only steers: a search measures the exact costs of
//! the solutions it passes.

use super::{Landscape, TabuState};
use crate::delta::{Form, Precision, Term, span};
use crate::matrix::Matrix;

/// Rounding must leave the median entry of a matrix at least this many steps.
const LEAST_RESOLUTION: f64 = 8.0;

/// How far entries and deltas may reach in one precision, with room for rounding.
struct Reach {
    precision: Precision,
    distance: f64,
    flow: f64,
    delta: f64,
}

const NARROW: Reach = Reach {
    precision: Precision {
        wide: false,
        half_factors: true,
    },
    distance: 2048.0,
    flow: 16000.0,
    delta: 1.6e9,
};
const WIDE: Reach = Reach {
    precision: Precision {
        wide: true,
        half_factors: true,
    },
    distance: 1e7,
    flow: 1e9,
    delta: 2e15,
};

/// One objective's share of the sum.
struct Part {
    /// The term of the sum that has its distances.
    term: usize,
    /// In cost per step of the rounded distances.
    flow: Vec<f64>,
    linear: Option<Vec<f64>>,
    /// The share of the reach that it takes at weight 1.
    load: f64,
}

pub struct WeightedSum {
    form: Form,
    precision: Precision,
    parts: Vec<Part>,
    sums: Vec<f64>,
}

impl WeightedSum {
    pub fn new(landscape: &Landscape) -> Self {
        let resolved = |form: &Form| {
            let Term { flow, distance, .. } = &form.terms[0];
            let distance_scale = distance_scale(distance, &NARROW);
            let flow_scale = 1.0 / (load(form, distance_scale, &NARROW) * distance_scale);
            resolves(distance, distance_scale) && resolves(flow, flow_scale)
        };
        let reach = if landscape.forms.iter().all(resolved) {
            NARROW
        } else {
            WIDE
        };
        let size = landscape.triangle.size;
        let zeros = || Matrix::from_fn(size, |_, _| 0);
        let mut terms: Vec<Term> = Vec::new();
        let mut parts = Vec::new();
        for form in &landscape.forms {
            let Term {
                flow,
                distance,
                symmetric,
            } = &form.terms[0];
            let scale = distance_scale(distance, &reach);
            let distance = Matrix::from_fn(size, |k, l| round(distance[(k, l)] as f64 * scale));
            let same = |term: &Term| term.symmetric == *symmetric && term.distance == distance;
            let term = terms.iter().position(same).unwrap_or(terms.len());
            if term == terms.len() {
                terms.push(Term {
                    flow: zeros(),
                    distance,
                    symmetric: *symmetric,
                });
            }
            let unit = form.unit as f64;
            let reals = |matrix: &Matrix, factor: f64| {
                matrix.values().iter().map(|&x| x as f64 * factor).collect()
            };
            parts.push(Part {
                term,
                flow: reals(flow, unit / scale),
                linear: form.linear.as_ref().map(|linear| reals(linear, unit)),
                load: load(form, scale, &reach) * unit,
            });
        }
        let linear = parts.iter().any(|part| part.linear.is_some()).then(zeros);
        Self {
            form: Form {
                terms,
                linear,
                unit: 1,
            },
            precision: reach.precision,
            parts,
            sums: vec![0.0; size * size],
        }
    }

    /// A tabu search on this sum.
    pub fn tabu_state<'a>(&self, landscape: &'a Landscape<'a>) -> TabuState<'a> {
        TabuState::new(landscape, &self.form, self.precision)
    }

    /// Makes `state` minimise `Σ weights[k] · cost[k]`. Returns the table's units in one of that sum.
    pub fn set_weights(&mut self, state: &mut TabuState, weights: &[f64]) -> f64 {
        let Self {
            form, parts, sums, ..
        } = self;
        let load: f64 = parts
            .iter()
            .zip(weights)
            .map(|(part, weight)| part.load * weight)
            .sum();
        let scale = if load > 0.0 { 1.0 / load } else { 1.0 };
        let mut mix = |target: &mut Matrix, source: &dyn Fn(&Part) -> Option<&Vec<f64>>| {
            sums.fill(0.0);
            for (part, weight) in parts.iter().zip(weights) {
                let factor = weight * scale;
                let entries = source(part).map_or(&[][..], Vec::as_slice);
                sums.iter_mut()
                    .zip(entries)
                    .for_each(|(sum, x)| *sum += factor * x);
            }
            target
                .values_mut()
                .iter_mut()
                .zip(&*sums)
                .for_each(|(entry, &sum)| *entry = round(sum));
        };
        for (index, term) in form.terms.iter_mut().enumerate() {
            mix(&mut term.flow, &|part| {
                (part.term == index).then_some(&part.flow)
            });
        }
        if let Some(linear) = &mut form.linear {
            mix(linear, &|part| part.linear.as_ref());
        }
        state.load_flows(form);
        scale
    }

    /// The work of `set_weights`.
    pub fn effort(&self) -> usize {
        self.sums.len() * (6 + 2 * self.parts.len())
    }
}

fn distance_scale(distance: &Matrix, reach: &Reach) -> f64 {
    (reach.distance / span(distance) as f64).min(1.0)
}

/// The share of `reach` that a form takes, in its own units, once its distances are scaled.
fn load(form: &Form, distance_scale: f64, reach: &Reach) -> f64 {
    let flow = span(&form.terms[0].flow) as f64 / distance_scale;
    (flow / reach.flow).max(form.delta_bound() as f64 / reach.delta)
}

fn resolves(matrix: &Matrix, scale: f64) -> bool {
    let blurred = |x: &&i64| (x.unsigned_abs() as f64) * scale < LEAST_RESOLUTION;
    let entries = || matrix.values().iter().filter(|&&x| x != 0);
    scale >= 1.0 || 2 * entries().filter(blurred).count() <= entries().count()
}

/// To the nearest integer. Adding a large constant rounds without a call, so the loop vectorises.
#[inline(always)]
fn round(value: f64) -> i64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    (value + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i64
}
