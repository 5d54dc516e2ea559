//! Real-valued input. It is searched as scaled integers, which keeps one kernel, exact ties and
//! no drift; what is reported comes from the original numbers.

mod evaluate;
mod front;
mod plan;
mod points;
mod profile;
mod quantize;
mod scale;
mod temper;
#[cfg(test)]
mod tests;

pub(crate) use evaluate::Evaluator;
pub use front::{RealFront, filter_front};

use super::{
    Distances, Names, Number, Objective, Problem, Restrictions, Sparse, check_shapes,
    share_distances,
};
use crate::error::{Error, Result};

/// Costs closer than this share of their terms' magnitudes differ by rounding alone.
const NOISE: f64 = 1e-13;

/// An objective in the numbers that were given.
#[derive(Clone, Debug)]
pub(super) struct Original {
    numbers: Objective<f64>,
    /// The power of ten that makes every cost whole, if the integers lose nothing.
    decimals: Option<i32>,
    /// Whether terms can cancel.
    signed: bool,
    /// Whether the flows lie in the lower triangle alone.
    folded: bool,
}

#[derive(Clone, Copy)]
enum Part {
    Flow,
    Distance,
    Coordinate,
    Linear,
}

impl Objective<f64> {
    /// The stored numbers of each part.
    fn parts(&self) -> impl Iterator<Item = (Part, &[f64])> {
        let distance = match &*self.distance {
            Distances::Matrix(matrix) => (Part::Distance, matrix.values()),
            Distances::Points(points) => (Part::Coordinate, points.positions().as_flattened()),
        };
        let linear = self
            .linear
            .iter()
            .map(|costs| (Part::Linear, costs.values()));
        [(Part::Flow, self.flow.values()), distance]
            .into_iter()
            .chain(linear)
    }

    /// Names the entry at `position` in the numbers of a part.
    fn cell(&self, part: Part, position: usize, names: &Names) -> String {
        let facility = |index| names.facilities(&[index]);
        let location = |index| names.locations(&[index]);
        let cell = |matrix: &Sparse<f64>| matrix.cell(position);
        match part {
            Part::Flow => {
                let (from, to) = cell(&self.flow);
                format!("the flow from {} to {}", facility(from), facility(to))
            }
            Part::Distance => {
                let size = self.distance.size();
                let (from, to) = (position / size, position % size);
                format!("the distance from {} to {}", location(from), location(to))
            }
            Part::Coordinate => {
                let axis = ['x', 'y', 'z'][position % 3];
                format!("the {axis} coordinate of {}", location(position / 3))
            }
            Part::Linear => {
                let (who, at) = self.linear.as_ref().map(cell).unwrap_or_default();
                format!("the linear cost of {} at {}", facility(who), location(at))
            }
        }
    }
}

impl Problem {
    /// As `named`, for real numbers. Look at `warnings` afterwards.
    pub fn real(
        facilities: usize,
        mut objectives: Vec<Objective<f64>>,
        restrictions: &Restrictions,
        names: &Names,
    ) -> Result<Self> {
        check_shapes(facilities, &objectives, names)?;
        check_finite(&objectives, names)?;
        objectives.iter_mut().for_each(profile::drop_idle_entries);
        share_distances(&mut objectives);
        let quantized = quantize::all(&objectives, names)?;

        let mut problem = Self::named(facilities, quantized.objectives, restrictions, names)?;
        problem.warnings = quantized.warnings;
        problem.units = quantized
            .plans
            .iter()
            .map(|plan| plan.cost().unit())
            .collect();
        for (mut numbers, plan) in objectives.into_iter().zip(quantized.plans) {
            let signed = numbers.parts().any(|(part, values)| {
                !matches!(part, Part::Coordinate) && values.iter().any(|&value| value < 0.0)
            });
            let decimals = plan.exact.then_some(plan.cost().ten);
            problem.originals.push(Original {
                folded: numbers.fold(),
                numbers,
                decimals,
                signed,
            });
        }
        Ok(problem)
    }

    /// How many units each integer cost may lie from the real one: 0 where nothing was rounded.
    pub fn rounding_bounds(&self) -> Vec<i64> {
        let bound = |(index, Objective { flow, distance, .. }): (usize, &Objective)| {
            let Some(original) = self
                .originals
                .get(index)
                .filter(|own| own.decimals.is_none())
            else {
                return 0;
            };
            let size = |entry: &i64| entry.unsigned_abs() as f64;
            let longest = match &**distance {
                Distances::Matrix(matrix) => matrix.values().iter().map(size).fold(0.0, f64::max),
                Distances::Points(points) => size(&i64::from_length(points.diameter())),
            };
            // Each entry is off by at most one unit, and floating-point sums by their noise.
            let flows = flow.values().iter().filter(|&&entry| entry != 0);
            let entries: f64 = flows.map(|entry| size(entry) + longest + 1.0).sum();
            let noise = NOISE * profile::reach(&original.numbers) / self.units[index];
            (entries + noise + self.facilities as f64 + 1.0) as i64
        };
        self.objectives.iter().enumerate().map(bound).collect()
    }

    /// Where the search cannot see real input to full effect. Each text names a cell.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

fn check_finite(objectives: &[Objective<f64>], names: &Names) -> Result<()> {
    for (index, objective) in objectives.iter().enumerate() {
        for (part, values) in objective.parts() {
            if let Some(position) = values.iter().position(|value| !value.is_finite()) {
                return Err(Error::invalid(format!(
                    "in {}, {} is {}; every entry must be finite",
                    names.objective(index),
                    objective.cell(part, position, names),
                    values[position]
                )));
            }
        }
        if let Distances::Points(points) = &*objective.distance {
            points::check_extent(points)?;
        }
    }
    Ok(())
}
