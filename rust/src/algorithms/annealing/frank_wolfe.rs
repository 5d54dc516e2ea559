//! A start from the relaxation to doubly stochastic matrices, which the method of Frank and Wolfe
//! descends in (FAQ; Vogelstein and others 2015). It matches graphs, where there is no geometry to use.

use super::spend;
use crate::matrix::Matrix;
use crate::neighbourhood::surrogate::{Lengths, Model, Term, larger};
use crate::run::Budget;

const MOST_STEPS: usize = 30;
/// A shorter step towards the next permutation ends the descent.
const LEAST_STEP: f64 = 0.01;

/// About the counted work of `relaxed`.
pub fn effort(model: &Model) -> u64 {
    let size = model.size();
    (MOST_STEPS * size * (model.edge_count() + size * size / 4)) as u64
}

/// Descends from the barycentre, or from halfway between it and `towards`. The result may need a repair.
pub fn relaxed(model: &Model, towards: Option<&[u16]>, budget: &mut Budget) -> Option<Vec<u16>> {
    let size = model.size();
    let mut shares = Matrix::from_fn(size, |_, _| 1.0 / size as f32);
    let mut gradient = central_gradient(model);
    let placement = finite_placement(model, &gradient);
    let (mut prices, mut vertex) = (vec![0.0; size], towards.map(<[u16]>::to_vec));
    for _ in 0..MOST_STEPS {
        let given = vertex.is_some();
        let slopes = Matrix::from_fn(size, |i, l| gradient[(i, l)] + placement[(i, l)]);
        let vertex = vertex
            .take()
            .or_else(|| assignment(&slopes, &mut prices, budget))?;
        let there = vertex_gradient(model, &vertex, budget)?;
        let at_vertex = |matrix: &Matrix<f32>| {
            (0..size)
                .map(|i| f64::from(matrix[(i, vertex[i].into())]))
                .sum::<f64>()
        };
        let here = |matrix: &Matrix<f32>| {
            matrix
                .values()
                .iter()
                .zip(shares.values())
                .map(|(&a, &b)| f64::from(a * b))
                .sum::<f64>()
        };
        let slope = at_vertex(&slopes) - here(&slopes);
        let curvature = at_vertex(&there) - 2.0 * at_vertex(&gradient) + here(&gradient);
        let step = match given {
            true => 0.5,
            false if slope >= 0.0 => break,
            false if curvature > -slope => -slope / curvature,
            false => 1.0,
        };
        gradient
            .values_mut()
            .iter_mut()
            .zip(there.values())
            .for_each(|(own, there)| *own += step as f32 * (there - *own));
        shares
            .values_mut()
            .iter_mut()
            .for_each(|share| *share *= 1.0 - step as f32);
        (0..size).for_each(|i| shares[(i, vertex[i].into())] += step as f32);
        spend(budget, 15 * size * size)?;
        if step < LEAST_STEP {
            break;
        }
    }
    shares
        .values_mut()
        .iter_mut()
        .for_each(|share| *share = -*share);
    assignment(&shares, &mut vec![0.0; size], budget)
}

/// What each facility's flows cost at each location, while all the others are spread evenly.
fn central_gradient(model: &Model) -> Matrix<f32> {
    let size = model.size();
    let mut gradient = Matrix::zeros(size);
    for Term { flows, lengths } in &model.terms {
        let length = relaxed_lengths(lengths);
        let means: Vec<_> = (0..size)
            .map(|k| (0..size).map(|l| length(k, l)).sum::<f32>() / size as f32)
            .collect();
        for (facility, row) in gradient.values_mut().chunks_exact_mut(size).enumerate() {
            add_multiple(
                row,
                flows.pairs(facility).map(|(_, weight)| weight).sum(),
                &means,
            );
        }
    }
    gradient
}

/// The same while the others are at `permutation`.
fn vertex_gradient(model: &Model, permutation: &[u16], budget: &mut Budget) -> Option<Matrix<f32>> {
    let size = model.size();
    let mut gradient = Matrix::zeros(size);
    for Term { flows, lengths } in &model.terms {
        let length = relaxed_lengths(lengths);
        let to_partners =
            Matrix::from_fn(size, |partner, l| length(l, permutation[partner].into()));
        for (facility, row) in gradient.values_mut().chunks_exact_mut(size).enumerate() {
            flows
                .pairs(facility)
                .for_each(|(to, weight)| add_multiple(row, weight, to_partners.row(to.into())));
            spend(budget, size * (8 + flows.row(facility).len() / 2))?;
        }
    }
    Some(gradient)
}

/// No layout uses a location's distance to itself, but the relaxation does. The median favours
/// neither sharing a location nor avoiding that, whatever constant the distances have.
fn relaxed_lengths(lengths: &Lengths) -> impl Fn(usize, usize) -> f32 {
    let size = lengths.size();
    let mut sample: Vec<_> = (0..size)
        .map(|k| lengths.between(k, (k * 37 + 1) % size))
        .collect();
    let median = *sample.select_nth_unstable_by(size / 2, f32::total_cmp).1;
    move |k, l| {
        if k == l {
            median
        } else {
            lengths.between(k, l)
        }
    }
}

fn add_multiple(sums: &mut [f32], factor: f32, values: &[f32]) {
    sums.iter_mut()
        .zip(values)
        .for_each(|(sum, value)| *sum += factor * value);
}

/// A forbidden location costs well above any other.
fn finite_placement(model: &Model, gradient: &Matrix<f32>) -> Matrix<f32> {
    let mut costs = Matrix::from_fn(model.size(), |i, l| {
        model.placement.as_ref().map_or(0.0, |cost| cost(i, l))
    });
    let finite = costs
        .values()
        .iter()
        .chain(gradient.values())
        .filter(|cost| cost.is_finite());
    let penalty = 20.0 * finite.fold(0.0, |most, cost| larger(most, cost.abs()));
    costs
        .values_mut()
        .iter_mut()
        .for_each(|cost| *cost = cost.min(penalty));
    costs
}

/// The linear assignment of least cost, by shortest augmenting paths (Jonker and Volgenant 1987).
/// Any `prices` of the columns will do, and those of a similar problem save most of the work.
pub fn assignment(
    costs: &Matrix<f32>,
    prices: &mut [f32],
    budget: &mut Budget,
) -> Option<Vec<u16>> {
    let size = costs.size();
    let (mut columns, mut rows) = (vec![0; size], vec![None::<usize>; size]);
    let (mut lengths, mut from, mut open) = (vec![0.0; size], vec![0; size], Vec::new());
    for first in 0..size {
        lengths.fill(f32::INFINITY);
        from.fill(first);
        open.clear();
        open.extend(0..size);
        let (mut row, mut offset, mut closed) = (first, 0.0, Vec::new());
        let mut column = loop {
            let (costs_of_row, mut least, mut nearest) = (costs.row(row), f32::INFINITY, 0);
            for (index, &column) in open.iter().enumerate() {
                let length = offset + costs_of_row[column] - prices[column];
                if length < lengths[column] {
                    (lengths[column], from[column]) = (length, row);
                }
                if lengths[column] < least || lengths[column] == least && rows[column].is_none() {
                    (least, nearest) = (lengths[column], index);
                }
            }
            spend(budget, 5 * open.len() + 20)?;
            let column = open.swap_remove(nearest);
            let Some(holder) = rows[column] else {
                break column;
            };
            closed.push(column);
            (row, offset) = (holder, least - (costs[(holder, column)] - prices[column]));
        };
        closed
            .into_iter()
            .for_each(|other| prices[other] += lengths[other] - lengths[column]);
        loop {
            let row = from[column];
            rows[column] = Some(row);
            column = std::mem::replace(&mut columns[row], column);
            if row == first {
                break;
            }
        }
    }
    Some(columns.into_iter().map(|column| column as u16).collect())
}
