//! Linear and Tchebycheff scalarization in integer arithmetic, so that comparisons are exact.
//! Only costs that are floats in their own right are scalarized as floats.

use crate::archive::Keys;

/// The weight 1 in fixed point. Every whole number up to 16 divides it, and so does 10¹⁰: ties
/// under lattice weights and short decimals are exact.
const ONE: f64 = 720_720e9;

#[derive(Clone, Copy, Debug)]
pub enum Scalarization {
    /// `Σ w_j f_j`.
    Linear,
    /// `max w_j (f_j − z_j)` over `w_j > 0`, where `z` lies `epsilon` below the ideal point.
    Tchebycheff { epsilon: f64 },
}

/// The function that one local search minimises. It never falls when a cost rises.
#[derive(Clone, Debug)]
pub struct Scalarizer {
    linear: bool,
    terms: Vec<Term>,
    /// In place of `terms`, for `Keys::Reals`.
    real_terms: Vec<RealTerm>,
}

/// `weight · (cost − origin)`.
#[derive(Clone, Debug)]
struct RealTerm {
    objective: usize,
    weight: f64,
    origin: f64,
}

/// `(factor · cost >> shift) + offset`. Only objectives in unlike units need the shift.
#[derive(Clone, Debug)]
struct Term {
    objective: usize,
    factor: i64,
    shift: u32,
    offset: i128,
}

impl Term {
    #[inline]
    fn value(&self, costs: &[i64]) -> i128 {
        let product = i128::from(self.factor) * i128::from(costs[self.objective]);
        (product >> self.shift) + self.offset
    }
}

impl Scalarizer {
    /// `weights` lie on the simplex. `ideal` is the least of each objective over the run's
    /// archive and the restart solution; linear scalarization ignores it.
    pub fn new(kind: Scalarization, weights: &[f64], units: &[f64], ideal: &[i64]) -> Self {
        let weighted = || (0..weights.len()).filter(|&objective| weights[objective] > 0.0);
        let coarsest = weighted()
            .map(|objective| units[objective])
            .fold(0.0, f64::max);
        let term = |objective: usize| {
            let weight = (weights[objective] * ONE).round().max(1.0);
            let (factor, shift) = fixed_point(weight * (units[objective] / coarsest));
            let mut term = Term {
                objective,
                factor,
                shift,
                offset: 0,
            };
            if let Scalarization::Tchebycheff { epsilon } = kind {
                // Far beyond any cost, a larger epsilon changes nothing but would overflow.
                let steps = snapped((epsilon / coarsest).min(1e22));
                let margin =
                    weight as i128 * steps as i128 + (weight * steps.fract()).round() as i128;
                term.offset = margin - term.value(ideal);
            }
            term
        };
        Self {
            linear: matches!(kind, Scalarization::Linear),
            terms: weighted().map(term).collect(),
            real_terms: Vec::new(),
        }
    }

    /// The same for `Keys::Reals`.
    pub fn of_reals(kind: Scalarization, weights: &[f64], ideal: &[i64]) -> Self {
        let term = |objective: usize| RealTerm {
            objective,
            weight: weights[objective],
            origin: match kind {
                Scalarization::Linear => 0.0,
                Scalarization::Tchebycheff { epsilon } => {
                    Keys::Reals.real(ideal[objective]) - epsilon
                }
            },
        };
        let weighted = (0..weights.len()).filter(|&objective| weights[objective] > 0.0);
        Self {
            linear: matches!(kind, Scalarization::Linear),
            terms: Vec::new(),
            real_terms: weighted.map(term).collect(),
        }
    }

    /// The value as a key for an archive. `origin` is a value nearby, which keeps it precise.
    #[inline]
    pub fn key(&self, costs: &[i64], origin: i128) -> i64 {
        if self.real_terms.is_empty() {
            Keys::of_real((self.value(costs) - origin) as f64)
        } else {
            self.real_value(costs)
        }
    }

    #[inline(never)]
    fn real_value(&self, costs: &[i64]) -> i64 {
        let value =
            |term: &RealTerm| term.weight * (Keys::Reals.real(costs[term.objective]) - term.origin);
        let terms = self.real_terms.iter().map(value);
        Keys::of_real(if self.linear {
            terms.sum()
        } else {
            terms.fold(f64::MIN, f64::max)
        })
    }

    #[inline]
    pub fn value(&self, costs: &[i64]) -> i128 {
        if self.terms.is_empty() {
            return self.real_value(costs).into();
        }
        let terms = self.terms.iter().map(|term| term.value(costs));
        if self.linear {
            terms.sum()
        } else {
            terms.max().unwrap_or(0)
        }
    }
}

/// Removes the rounding error of a decimal unit from a value that is meant to be whole.
fn snapped(value: f64) -> f64 {
    let whole = value.round();
    if (value - whole).abs() <= 2.0 * f64::EPSILON * value {
        whole
    } else {
        value
    }
}

/// `value` as `factor / 2^shift`.
fn fixed_point(value: f64) -> (i64, u32) {
    let value = snapped(value);
    if value.fract() == 0.0 {
        return (value as i64, 0);
    }
    let shift = (52 - libm::ilogb(value)).min(126);
    (libm::scalbn(value, shift) as i64, shift as u32)
}
