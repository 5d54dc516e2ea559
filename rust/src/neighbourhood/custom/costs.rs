//! What a user's function answers, and the exact keys that an archive compares in its place.

use crate::archive::Keys;

/// Row by row.
pub enum Costs {
    /// With the rows that are infeasible.
    Integers(Vec<i64>, Vec<usize>),
    /// A row with an infinity is infeasible.
    Reals(Vec<f64>),
}

pub enum Fault {
    /// NaN or −∞, in this row.
    NoCost(usize, f64),
    /// A fraction, where the keys are integers.
    NeedsReals,
    /// An integer that no float equals, where the keys are reals.
    Inexact(i64),
}

pub struct Keyed {
    objectives: usize,
    keys: Vec<i64>,
    feasible: Vec<bool>,
}

impl Keyed {
    #[inline]
    pub fn row(&self, row: usize) -> Option<&[i64]> {
        self.feasible[row].then(|| &self.keys[row * self.objectives..][..self.objectives])
    }
}

impl Costs {
    /// The first feasible row decides the kind of keys, if that is still open.
    pub fn keyed(self, objectives: usize, kind: &mut Option<Keys>) -> Result<Keyed, Fault> {
        let (keys, feasible) = match self {
            Self::Integers(mut costs, infeasible) => {
                let mut feasible = vec![true; costs.len() / objectives];
                infeasible.iter().for_each(|&row| feasible[row] = false);
                if feasible.contains(&true) && *kind.get_or_insert(Keys::Integers) == Keys::Reals {
                    for cost in &mut costs {
                        if *cost as f64 as i128 != i128::from(*cost) {
                            return Err(Fault::Inexact(*cost));
                        }
                        *cost = Keys::of_real(*cost as f64);
                    }
                }
                (costs, feasible)
            }
            Self::Reals(costs) => {
                if let Some(at) = costs
                    .iter()
                    .position(|cost| cost.is_nan() || *cost < f64::MIN)
                {
                    return Err(Fault::NoCost(at / objectives, costs[at]));
                }
                let rows = || costs.chunks_exact(objectives);
                let is_finite =
                    |row: &[f64]| row.iter().fold(true, |all, &cost| all & (cost <= f64::MAX));
                let feasible: Vec<_> = rows().map(is_finite).collect();
                if feasible.contains(&true) && *kind.get_or_insert(Keys::Reals) == Keys::Integers {
                    let is_whole =
                        |&cost: &f64| cost.abs() < i64::MAX as f64 && cost as i64 as f64 == cost;
                    if !rows().filter(|row| is_finite(row)).flatten().all(is_whole) {
                        return Err(Fault::NeedsReals);
                    }
                    (
                        costs.into_iter().map(|cost| cost as i64).collect(),
                        feasible,
                    )
                } else {
                    (costs.into_iter().map(Keys::of_real).collect(), feasible)
                }
            }
        };
        Ok(Keyed {
            objectives,
            keys,
            feasible,
        })
    }
}
