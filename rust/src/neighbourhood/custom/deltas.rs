//! The user's deltas only pick the neighbours that are worth an evaluation. So every cost in an
//! archive is `evaluate`'s own, rounding cannot pile up, and a wrong delta comes to light.

use super::{Batch, CALL_WORK, CustomProblem, Kind, shown};
use crate::archive::{Archive, Keys, at_most};
use crate::error::Error;
use crate::neighbourhood::Proceed;

pub const MOST_MOVES: usize = 1 << 14;
/// How far a real delta may be off, as a share of the cost and the greatest delta: float32 passes.
const TOLERANCE: f64 = 2e-6;

/// Whether the move with this number is checked even if it promises nothing.
fn is_spot_checked(number: u64) -> bool {
    number < 64 || number.is_multiple_of(if number < 1 << 14 { 61 } else { 1021 })
}

impl CustomProblem {
    /// Like `evaluate` for rows that are one move from the centre, but it leaves out those that the
    /// centre or an earlier one covers.
    pub(super) fn evaluate_by_deltas(
        &self,
        batch: &Batch,
        mut rows: &[usize],
        proceed: Proceed,
        visit: &mut impl FnMut(usize, &[i64]),
    ) -> bool {
        let (centre, keys) = (&batch.centre, self.keys());
        let mut front = Archive::new(self.objectives, 0);
        front.insert(centre, &[]);
        let mut expected = centre.clone();
        while !rows.is_empty() {
            let (part, rest) = rows.split_at(self.affordable(rows.len().min(MOST_MOVES), true));
            let ask = || {
                let moves: Vec<_> = part.iter().map(|&row| batch.moves(row)[0]).collect();
                self.functions.deltas(batch.origin(part[0]), &moves)
            };
            let Some(deltas) = self.call(batch, part, true, ask) else {
                proceed(CALL_WORK);
                return false;
            };
            let earlier = self.count(part.len(), true);
            let (mut picked, mut indices) = (Vec::new(), Vec::new());
            for (index, &row) in part.iter().enumerate() {
                let promising = deltas.row(index).is_some_and(|delta| {
                    add(keys, centre, delta, &mut expected);
                    !at_most(centre, &expected)
                        && (batch.keeps_dominated || front.insert(&expected, &[]).is_some())
                });
                if promising || is_spot_checked(earlier + index as u64) {
                    picked.push(row);
                    indices.push(index);
                }
            }

            let slack = |k: usize| {
                let all = (0..part.len()).filter_map(|index| deltas.row(index));
                let greatest = all
                    .map(|delta| keys.real(delta[k]).abs())
                    .fold(0.0, f64::max);
                TOLERANCE * (greatest + keys.real(centre[k]).abs())
            };
            let mut slacks = Vec::new();
            self.evaluate_rows(batch, &picked, &mut |at, costs| {
                let promised = deltas.row(indices[at]).map(|delta| {
                    add(keys, centre, delta, &mut expected);
                    &*expected
                });
                let agrees = match (promised, costs) {
                    _ if promised == costs => true,
                    (Some(promised), Some(costs)) if keys == Keys::Reals => {
                        slacks.extend((slacks.len()..self.objectives).map(slack));
                        (0..self.objectives)
                            .all(|k| keys.above(costs[k], promised[k]).abs() <= slacks[k])
                    }
                    _ => false,
                };
                if !agrees {
                    self.fail(disagreement(batch, picked[at], keys, promised, costs));
                }
                costs.inspect(|costs| visit(picked[at], costs));
            });
            if !proceed(CALL_WORK) {
                return false;
            }
            rows = rest;
        }
        true
    }
}

#[inline]
fn add(keys: Keys, costs: &[i64], deltas: &[i64], sums: &mut [i64]) {
    for ((sum, &cost), &delta) in sums.iter_mut().zip(costs).zip(deltas) {
        *sum = match keys {
            Keys::Integers => cost.wrapping_add(delta),
            Keys::Reals => Keys::of_real(keys.real(cost) + keys.real(delta)),
        };
    }
}

fn disagreement(
    batch: &Batch,
    row: usize,
    keys: Keys,
    promised: Option<&[i64]>,
    found: Option<&[i64]>,
) -> Error {
    let show = |costs: Option<&[i64]>| match (costs, keys) {
        (None, _) => "inf".to_owned(),
        (Some(costs), Keys::Integers) => format!("{costs:?}"),
        (Some(costs), Keys::Reals) => format!(
            "{:?}",
            Vec::from_iter(costs.iter().map(|&cost| keys.real(cost)))
        ),
    };
    let step = batch.moves(row)[0];
    let step = match step.kind {
        Kind::Flip => step.ends().0.to_string(),
        _ => format!("{:?}", step.ends()),
    };
    Error::invalid(format!(
        "deltas disagrees with evaluate: the solution {} costs {}, and after the move {step} it \
         costs {} by deltas, but {} by evaluate",
        shown(batch.origin(row)),
        show(Some(&batch.centre)),
        show(promised),
        show(found),
    ))
}
