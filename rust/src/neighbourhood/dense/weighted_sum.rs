//! A weighted sum of the objectives as one form, so that a long scalarized search updates one table.
//!
//! The sum is rounded to fit the fastest cells. It only steers: a search measures the exact costs of
//! the solutions it passes.

use std::sync::Arc;

use super::conditioning::Conditioned;
use super::{Landscape, TabuState};
use crate::delta::{Adjustment, Form, Lengths, Precision, Term, round, span};
use crate::matrix::Matrix;

/// Rounding must leave the median entry of a matrix at least this many steps.
const LEAST_RESOLUTION: f64 = 8.0;
/// Beside huge entries, the steps that a typical ordinary entry needs, and the bound on ordinary
/// deltas. They are more, because a flow that rounds to zero would hide a huge distance.
const ORDINARY_RESOLUTION: f64 = 256.0;
const ORDINARY_DELTA_RESOLUTION: f64 = 1e6;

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

/// For huge entries. It bounds whole costs too, which the others do by their margin to 64 bits.
const FULL: Reach = Reach {
    precision: Precision {
        wide: true,
        half_factors: false,
    },
    distance: f64::INFINITY,
    flow: 4e18,
    delta: 4e18,
};

impl Reach {
    fn distance_scale(&self, form: &Form) -> f64 {
        (self.distance / form.terms[0].distance.extent().span as f64).min(1.0)
    }

    /// The share of the reach that a form takes, in its own units, once its distances are scaled.
    fn load(&self, form: &Form) -> f64 {
        let flow = span(form.terms[0].flow.values()) as f64 / self.distance_scale(form);
        let bound = match self.precision.half_factors {
            true => form.delta_bound(),
            false => form.delta_bound().max(form.cost_bound()),
        };
        (flow / self.flow).max(bound as f64 / self.delta)
    }

    /// Whether rounding to this reach leaves enough of an objective.
    fn resolves(&self, form: &Form, conditioned: &Conditioned) -> bool {
        let (distance_scale, load) = (self.distance_scale(form), self.load(form));
        let flow_scale = 1.0 / (load * distance_scale);
        if !conditioned.has_huge {
            let Term { flow, distance } = &form.terms[0];
            let flows = flow.values().iter().copied();
            return self.precision.wide
                || is_sharp(distance.entries(), distance_scale) && is_sharp(flows, flow_scale);
        }
        let [flow, distance] = conditioned.typical;
        // A huge flow would magnify the least error in a distance.
        let may_round = !conditioned.has_huge_flows;
        (distance_scale >= 1.0 || may_round && distance * distance_scale >= ORDINARY_RESOLUTION)
            && flow * flow_scale >= ORDINARY_RESOLUTION
            && conditioned.delta_bound >= ORDINARY_DELTA_RESOLUTION * load * form.unit as f64
    }
}

fn is_sharp(entries: impl Iterator<Item = i64>, scale: f64) -> bool {
    let blurred = |x: i64| (x.unsigned_abs() as f64) * scale < LEAST_RESOLUTION;
    let vote = |x: i64| if blurred(x) { -1 } else { 1 };
    scale >= 1.0 || entries.filter(|&x| x != 0).map(vote).sum::<i64>() >= 0
}

/// One objective's share of the sum.
struct Part<'a> {
    form: &'a Form,
    /// The term of the sum that has its distances.
    term: usize,
    /// The cost of a unit of flow over one step of the rounded distances.
    step: f64,
    /// The share of the reach that it takes at weight 1.
    load: f64,
}

pub struct WeightedSum<'a> {
    form: Form,
    precision: Precision,
    parts: Vec<Part<'a>>,
    /// One row.
    sums: Vec<f64>,
}

impl<'a> WeightedSum<'a> {
    pub fn new(landscape: &'a Landscape) -> Self {
        let objectives = || {
            let pairs = landscape.forms.iter().zip(landscape.conditioned());
            pairs.map(|(form, own)| (own.centred.as_ref().unwrap_or(form), own))
        };
        let enough = |reach: &Reach| objectives().all(|(form, own)| reach.resolves(form, own));
        let reach = [NARROW, WIDE].into_iter().find(enough).unwrap_or(FULL);
        let (facilities, size) = (landscape.problem.facilities(), landscape.triangle.size);
        let (mut terms, mut parts) = (Vec::<Term>::new(), Vec::new());
        for (form, _) in objectives() {
            let (exact, scale) = (&form.terms[0].distance, reach.distance_scale(form));
            let distance: Arc<Lengths> = exact.adjusted(Adjustment {
                scale,
                ..exact.adjustment()
            });
            let same = terms.iter().position(|term| term.distance == distance);
            let unit = form.unit as f64;
            parts.push(Part {
                form,
                term: same.unwrap_or(terms.len()),
                step: unit / scale,
                load: reach.load(form) * unit,
            });
            if same.is_none() {
                let flow = Matrix::zeros(facilities);
                terms.push(Term { flow, distance });
            }
        }
        let linear = parts.iter().any(|part| part.form.linear.is_some());
        Self {
            form: Form {
                terms,
                linear: linear.then(|| Matrix::from_shape(facilities, size, |_, _| 0)),
                unit: 1,
            },
            precision: reach.precision,
            parts,
            sums: vec![0.0; size],
        }
    }

    /// A tabu search on this sum.
    pub fn tabu_state(&self, landscape: &'a Landscape<'a>) -> TabuState<'a> {
        TabuState::new(landscape, &self.form, self.precision)
    }

    /// Makes `state` minimise `Σ weights[k] · cost[k]`. Returns the table's units in one of that sum.
    pub fn set_weights(&mut self, state: &mut TabuState, weights: &[f64]) -> f64 {
        let parts = || self.parts.iter().zip(weights);
        let load: f64 = parts().map(|(part, weight)| part.load * weight).sum();
        let scale = if load > 0.0 { 1.0 / load } else { 1.0 };
        let full = !self.precision.half_factors;
        let mut mix =
            |target: &mut Matrix, source: &dyn Fn(&Part<'a>) -> Option<(&'a Matrix, f64)>| {
                for (index, row) in target.rows_mut().enumerate() {
                    let sums = &mut self.sums[..row.len()];
                    sums.fill(0.0);
                    for (part, weight) in parts() {
                        if let Some((matrix, step)) = source(part) {
                            let factor = weight * scale;
                            let entries = sums.iter_mut().zip(matrix.row(index));
                            entries.for_each(|(sum, &x)| *sum += factor * (x as f64 * step));
                        }
                    }
                    let entries = row.iter_mut().zip(&*sums);
                    match full {
                        true => entries.for_each(|(entry, sum)| *entry = sum.round() as i64),
                        false => entries.for_each(|(entry, &sum)| *entry = round(sum)),
                    }
                }
            };
        for (index, term) in self.form.terms.iter_mut().enumerate() {
            mix(&mut term.flow, &|part| {
                (part.term == index).then_some((&part.form.terms[0].flow, part.step))
            });
        }
        if let Some(linear) = &mut self.form.linear {
            mix(linear, &|part| {
                Some((part.form.linear.as_ref()?, part.form.unit as f64))
            });
        }
        state.load_flows(&self.form);
        scale
    }

    /// The work of `set_weights`.
    pub fn effort(&self) -> usize {
        self.sums.len().pow(2) * (6 + 2 * self.parts.len())
    }
}
