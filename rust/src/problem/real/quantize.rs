//! Turns real matrices into integer ones, and reports what that loses.

use std::sync::Arc;

use super::plan::{Demand, Plan};
use super::profile::{Profile, reach};
use super::scale::Scale;
use super::{NOISE, Part, points};
use crate::error::{Error, Result};
use crate::matrix::Matrix;
use crate::problem::{Distances, Names, Objective, bounds};

/// Up to this many locations speed is no concern, and every bit goes to precision.
const SMALL: usize = 12;

#[derive(Default)]
pub(super) struct Quantized {
    pub objectives: Vec<Objective>,
    pub plans: Vec<Plan>,
    pub warnings: Vec<String>,
}

pub(super) fn all(reals: &[Objective<f64>], names: &Names) -> Result<Quantized> {
    let mut demands: Vec<Demand> = Vec::new();
    for (index, real) in reals.iter().enumerate() {
        let reach = reach(real);
        if !reach.is_finite() {
            return Err(Error::invalid(format!(
                "the costs of {} could overflow floating-point numbers; scale its matrices down",
                names.objective(index)
            )));
        }
        let earlier = sharers(reals, index)
            .next()
            .and_then(|first| demands.get(first));
        demands.push(Demand {
            flow: Profile::of(real.flow.values()),
            distance: earlier.map_or_else(
                || Profile::of_distances(&real.distance),
                |first| first.distance,
            ),
            linear: real
                .linear
                .as_ref()
                .and_then(|costs| Profile::of(costs.values())),
            // The unit must stay a normal float.
            limit: (62.9 - libm::log2(reach)).min(1000.0),
            narrow: real.distance.size() > SMALL,
        });
    }
    let mut done = Quantized::default();
    for index in 0..reals.len() {
        let (plan, integers) = done.fit(reals, &demands, index);
        if !plan.exact {
            done.warnings
                .extend(loss(&reals[index], plan, names).map(|loss| {
                    format!(
                        "the entries of {} span too wide a range for the search: {loss}. \
                     Reported costs are accurate, but points of the front may be missed",
                        names.objective(index)
                    )
                }));
        }
        done.plans.push(plan);
        done.objectives.push(integers);
    }
    // An objective that is linear only can use any distances, and sharing them is fastest.
    if let Some(lender) = demands.iter().position(|demand| demand.flow.is_some()) {
        for index in (0..reals.len()).filter(|&index| demands[index].flow.is_none()) {
            done.objectives[index].distance = Arc::clone(&done.objectives[lender].distance);
        }
    }
    Ok(done)
}

/// The objectives that have this one's distances, itself included.
fn sharers(reals: &[Objective<f64>], index: usize) -> impl Iterator<Item = usize> {
    (0..reals.len())
        .filter(move |&other| Arc::ptr_eq(&reals[other].distance, &reals[index].distance))
}

/// Gives up a few bits that the distances do not need, if another objective then shares them.
fn shared_scale(reals: &[Objective<f64>], demands: &[Demand], index: usize) -> Scale {
    let own = demands[index].distance_scale();
    let Some(profile) = demands[index]
        .distance
        .filter(|p| p.decimals != Some(own.ten) || own.two != 0)
    else {
        return own;
    };
    let least = profile.need.max(profile.bits(own) - 6.0);
    let others = sharers(reals, index).map(|other| demands[other].distance_scale());
    let fine_enough = others.filter(|&scale| profile.bits(scale) >= least);
    fine_enough.fold(own, |a, b| if b.log2() < a.log2() { b } else { a })
}

impl Quantized {
    /// The best plan whose integers are proven to fit.
    fn fit(&self, reals: &[Objective<f64>], demands: &[Demand], index: usize) -> (Plan, Objective) {
        let (real, mut demand) = (&reals[index], demands[index]);
        let mut distance = shared_scale(reals, demands, index);
        let mut exact = demand.exact();
        loop {
            let plan = exact.take().unwrap_or_else(|| demand.rounded(distance));
            let twin = sharers(reals, index)
                .find(|&other| other < index && self.plans[other].distance == plan.distance);
            let integers = Objective {
                flow: real.flow.map(converter(demand.flow, plan.flow)),
                distance: match twin {
                    Some(twin) => Arc::clone(&self.objectives[twin].distance),
                    None => Arc::new(convert_distances(
                        &real.distance,
                        demand.distance,
                        plan.distance,
                    )),
                },
                linear: real
                    .linear
                    .as_ref()
                    .map(|costs| costs.map(converter(demand.linear, plan.cost()))),
            };
            if bounds::fits(&integers) {
                return (plan, integers);
            }
            // Rounding up can pass the limit.
            if !plan.exact {
                demand.limit -= 1.0;
                distance = demand.distance_scale();
            }
        }
    }
}

fn convert_distances(real: &Distances<f64>, profile: Option<Profile>, scale: Scale) -> Distances {
    match real {
        Distances::Matrix(matrix) => {
            let values = matrix
                .values()
                .iter()
                .copied()
                .map(converter(profile, scale));
            Distances::Matrix(Matrix::from_values(matrix.size(), values.collect()))
        }
        Distances::Points(points) => Distances::Points(points::convert(points, profile, scale)),
    }
}

/// A non-zero entry keeps at least one unit.
fn converter(profile: Option<Profile>, scale: Scale) -> impl Fn(f64) -> i64 {
    // Where an entry is whole at a lower scale, the rest is multiplied on without rounding.
    let split = profile
        .and_then(|profile| profile.decimals)
        .and_then(|ten| {
            let tens = 10i64.checked_pow((scale.ten - ten).try_into().ok()?)?;
            let twos = 2i64.checked_pow(scale.two.try_into().ok()?)?;
            Some((Scale::decimal(ten), tens.checked_mul(twos)?))
        });
    let (scale, factor) = split.unwrap_or((scale, 1));
    let scaled = scale.multiplier();
    move |value| match value {
        0.0 => 0,
        value => {
            (scaled(value).abs().round().max(1.0).copysign(value) as i64).saturating_mul(factor)
        }
    }
}

/// Describes the first matrix that loses an entry, or has over 1% of them off by over 0.1%.
fn loss(real: &Objective<f64>, plan: Plan, names: &Names) -> Option<String> {
    real.parts().find_map(|(part, values)| {
        if let (Part::Coordinate, Distances::Points(points)) = (part, &*real.distance) {
            return points::loss(points, plan.distance, names);
        }
        let scale = match part {
            Part::Flow => plan.flow,
            Part::Distance | Part::Coordinate => plan.distance,
            Part::Linear => plan.cost(),
        };
        let scaled = scale.multiplier();
        let greatest = values.iter().fold(0.0, |most, value| value.abs().max(most));
        let entry = |at: usize| format!("{} ({:e})", real.cell(part, at, names), values[at]);
        let (mut count, mut coarse, mut worst) = (0, 0, (0.0, 0));
        for (position, value) in values
            .iter()
            .enumerate()
            .filter(|&(_, &value)| value != 0.0)
        {
            let units = scaled(value.abs());
            if units < 0.5 || value.abs() < NOISE * greatest {
                return Some(format!(
                    "{} is too small to count beside the rest",
                    entry(position)
                ));
            }
            let error = (units.round() - units).abs() / units;
            count += 1;
            coarse += usize::from(error > 1e-3);
            if error > worst.0 {
                worst = (error, position);
            }
        }
        (coarse * 100 > count).then(|| {
            format!(
                "{coarse} of {count} are rounded by more than 0.1%, most of all {}",
                entry(worst.1)
            )
        })
    })
}
