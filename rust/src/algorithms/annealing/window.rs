//! Annealing a part of a layout while the rest stays: large neighbourhood search (Shaw 1998).

use std::rc::Rc;

use super::cooling::Schedule;
use super::{Annealing, spend};
use crate::matrix::Matrix;
use crate::neighbourhood::surrogate::{Graph, Lengths, Model, Term};
use crate::run::Worker;

/// The `count` facilities nearest to a location.
pub fn around(model: &Model, permutation: &[u16], centre: u16, count: usize) -> Vec<u16> {
    let lengths = &model.terms[0].lengths;
    let mut ranked: Vec<_> = (permutation.iter().zip(0..=u16::MAX))
        .map(|(&at, facility)| (lengths.between(centre.into(), at.into()), at, facility))
        .collect();
    ranked.select_nth_unstable_by(count - 1, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut window: Vec<_> = ranked[..count].iter().map(|entry| entry.2).collect();
    window.sort_unstable();
    window
}

/// Anneals the `window` of facilities over the locations that they have. Returns the change of cost.
pub fn anneal(
    annealing: &mut Annealing,
    worker: &mut Worker,
    model: &Model,
    permutation: &mut [u16],
    window: &[u16],
    schedule: Schedule,
) -> Option<f64> {
    let places: Vec<_> = window
        .iter()
        .map(|&facility| permutation[usize::from(facility)])
        .collect();
    let partners: usize = model
        .terms
        .iter()
        .flat_map(|term| {
            window
                .iter()
                .map(|&facility| term.flows.row(facility.into()).len())
        })
        .sum();
    spend(
        &mut worker.budget,
        30 * model.size() + window.len() * (6 * partners + 20 * window.len() + 500),
    )?;
    let part = restricted(model, permutation, window, &places);
    let mut order: Vec<_> = (0..window.len() as u16).collect();
    let before = part.cost(&order);
    annealing.annealer.anneal(
        worker,
        &part,
        &annealing.geometry.restricted(&places),
        &mut order,
        schedule,
    )?;
    for (&facility, &place) in window.iter().zip(&order) {
        permutation[usize::from(facility)] = places[usize::from(place)];
    }
    Some(part.cost(&order) - before)
}

/// The rank of each of `size` numbers among the `chosen`.
pub fn ranks(chosen: &[u16], size: usize) -> Vec<Option<u16>> {
    let mut ranks = vec![None; size];
    (0..)
        .zip(chosen)
        .for_each(|(rank, &number)| ranks[usize::from(number)] = Some(rank));
    ranks
}

/// The problem of the window alone. Its flows to the rest become costs of each location.
fn restricted(
    model: &Model,
    permutation: &[u16],
    window: &[u16],
    places: &[u16],
) -> Model<'static> {
    let (size, ranks) = (window.len(), ranks(window, model.size()));
    let term = |Term { flows, lengths }: &Term| Term {
        flows: Graph::from_rows(size, |rank| {
            flows
                .pairs(window[rank].into())
                .filter_map(|(to, weight)| Some((ranks[usize::from(to)]?, weight)))
        }),
        lengths: Rc::new(match &**lengths {
            Lengths::Matrix(matrix) => Lengths::Matrix(Matrix::from_fn(size, |k, l| {
                matrix[(places[k].into(), places[l].into())]
            })),
            Lengths::Points(metric, points) => Lengths::Points(
                *metric,
                places.iter().map(|&at| points[usize::from(at)]).collect(),
            ),
        }),
    };
    let mut costs = Matrix::from_fn(size, |rank, place| {
        model
            .placement
            .as_ref()
            .map_or(0.0, |cost| cost(window[rank].into(), places[place].into()))
    });
    for (row, &facility) in costs.values_mut().chunks_exact_mut(size).zip(window) {
        for Term { flows, lengths } in &model.terms {
            for (to, weight) in flows
                .pairs(facility.into())
                .filter(|&(to, _)| ranks[usize::from(to)].is_none())
            {
                let length =
                    |from: u16| lengths.between(from.into(), permutation[usize::from(to)].into());
                // Counting from where it is keeps the sums small, and so precise.
                let now = length(permutation[usize::from(facility)]);
                row.iter_mut()
                    .zip(places)
                    .for_each(|(cost, &place)| *cost += weight * (length(place) - now));
            }
        }
    }
    let mut movers: Vec<_> = model
        .movers
        .iter()
        .filter_map(|&mover| ranks[usize::from(mover)])
        .collect();
    movers.sort_unstable();
    Model {
        terms: model.terms.iter().map(term).collect(),
        placement: Some(Box::new(move |rank, place| costs[(rank, place)])),
        movers,
    }
}
