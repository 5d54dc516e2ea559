//! One objective in single precision, for a search that is only steered by it.

use std::borrow::Cow;
use std::rc::Rc;

use super::graph::Graph;
use super::lengths::Lengths;

/// `½ Σᵢ Σⱼ flows[i,j] · lengths[p i, p j]`. Either both are symmetric, or the model has another
/// term with both transposed. So a facility's own row holds all that its move changes.
pub struct Term {
    pub flows: Graph,
    pub lengths: Rc<Lengths>,
}

/// What a facility costs at a location by itself: infinite where it is not allowed.
pub type Placement<'a> = Box<dyn Fn(usize, usize) -> f32 + 'a>;

pub struct Model<'a> {
    pub terms: Vec<Term>,
    pub placement: Option<Placement<'a>>,
    /// The facilities that have a cost and a choice. Every exchange moves one of them.
    pub movers: Vec<u16>,
}

impl Model<'_> {
    pub fn size(&self) -> usize {
        self.terms[0].flows.size()
    }

    pub fn edge_count(&self) -> usize {
        self.terms.iter().map(|term| term.flows.edge_count()).sum()
    }

    /// The flows of all terms together: who wants to be near whom.
    pub fn affinity(&self) -> Cow<'_, Graph> {
        let rest = self.terms[1..].iter();
        rest.fold(Cow::Borrowed(&self.terms[0].flows), |sum, term| {
            Cow::Owned(sum.plus(&term.flows))
        })
    }

    pub fn cost(&self, permutation: &[u16]) -> f64 {
        let mut cost = 0.0;
        for (facility, &location) in permutation.iter().enumerate() {
            for Term { flows, lengths } in &self.terms {
                let distance =
                    |to: u16| lengths.between(location.into(), permutation[usize::from(to)].into());
                let row = flows
                    .pairs(facility)
                    .map(|(to, weight)| f64::from(weight * distance(to)));
                cost += row.sum::<f64>() / 2.0;
            }
            if let Some(placement) = &self.placement {
                cost += f64::from(placement(facility, location.into()));
            }
        }
        cost
    }

    /// The counted work of `cost`, or of any other pass over the edges.
    pub fn pass_effort(&self) -> usize {
        10 * self.edge_count() + 30 * self.size()
    }
}
