//! Deltas of any model, from the lists of the two facilities' partners.

use super::{Deltas, Locations};
use crate::neighbourhood::surrogate::lengths::{Lengths, length};
use crate::neighbourhood::surrogate::model::{Model, Term};

pub struct PartnerLists<'a> {
    terms: &'a [Term],
    effort: usize,
}

impl<'a> PartnerLists<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self {
            terms: &model.terms,
            effort: 40 + 8 * model.edge_count() / model.movers.len().max(1),
        }
    }
}

/// What a facility's flows gain in cost when it takes the location of the `other`, which takes its own.
#[inline(always)]
fn change(Term { flows, lengths }: &Term, locations: &Locations, mover: u16, other: u16) -> f32 {
    let location = |facility: u16| usize::from(locations[usize::from(facility)]);
    let (from, to, mut sum) = (location(mover), location(other), 0.0);
    match &**lengths {
        Lengths::Matrix(matrix) => {
            let (before, after) = (matrix.row(from), matrix.row(to));
            for edge in flows.row(mover.into()) {
                let at = location(edge.to);
                // Both ends of the flow between the two report its turning round.
                let change = if edge.to == other {
                    (after[from] - before[at]) / 2.0
                } else {
                    after[at] - before[at]
                };
                sum += edge.weight * change;
            }
        }
        Lengths::Points(metric, points) => {
            for edge in flows
                .row(mover.into())
                .iter()
                .filter(|edge| edge.to != other)
            {
                let at = &points[location(edge.to)];
                sum += edge.weight
                    * (length(*metric, &points[to], at) - length(*metric, &points[from], at));
            }
        }
    }
    sum
}

impl Deltas for PartnerLists<'_> {
    fn effort(&self) -> usize {
        self.effort
    }

    #[inline(always)]
    fn delta(&mut self, locations: &Locations, u: u16, v: u16) -> f32 {
        let mut delta = 0.0;
        for term in self.terms {
            delta += change(term, locations, u, v) + change(term, locations, v, u);
        }
        delta
    }

    #[inline(always)]
    fn note_exchange(&mut self, _: &Locations, _: u16, _: u16) -> usize {
        0
    }
}
