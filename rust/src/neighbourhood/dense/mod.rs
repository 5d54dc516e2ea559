//! The exchanges of a QAP on full tables of deltas.
//!
//! `Explorer` lists the exact costs of a solution's neighbours, and `TabuState` makes tabu moves.

mod conditioning;
mod entries;
mod explorer;
mod route;
mod shortlist;
mod tabu_state;
#[cfg(test)]
mod tests;
mod twins;
mod weighted_sum;

pub use conditioning::Scales;
pub use explorer::{Explorer, Neighbour};
pub use tabu_state::TabuState;
pub use weighted_sum::WeightedSum;

use std::sync::OnceLock;

use crate::delta::{Backend, Form, Moves, Precision, Triangle, exchange_effort};
use crate::problem::{MAX_DENSE_LOCATIONS, Problem};
use conditioning::Conditioned;
use route::Route;

/// The idle facilities that get a tabu memory of their own.
const REMEMBERED_IDLE: usize = 256;

/// What all searches of one run share: the objectives' forms, and the exchanges worth making.
pub struct Landscape<'a> {
    pub problem: &'a Problem,
    backend: Backend,
    forms: Vec<Form>,
    triangle: Triangle,
    /// The exchanges of facilities that are not twins.
    useful: Moves,
    /// `None` when no two locations are twins.
    location_classes: Option<Vec<u16>>,
    /// The cells of each objective's table.
    precisions: Vec<Precision>,
    /// Only weighted sums need these.
    conditioned: OnceLock<Vec<Conditioned>>,
}

impl<'a> Landscape<'a> {
    /// For a problem that passes `require_dense`.
    pub fn new(problem: &'a Problem, backend: Backend) -> Self {
        assert!(
            problem.locations() <= MAX_DENSE_LOCATIONS,
            "too many locations for full tables"
        );
        let (size, mask) = (problem.locations(), problem.mask());
        let forms = Form::all(problem);
        // Under a mask, even a facility without costs must be able to make room for others.
        let least = if mask.is_some() {
            problem.facilities()
        } else {
            1
        };
        let triangle = Triangle::new(size, forms.iter().map(Form::active).fold(least, usize::max));

        let terms = || forms.iter().flat_map(|form| &form.terms);
        let linear = || forms.iter().filter_map(|form| form.linear.as_ref());
        let same_terms = |one: (usize, usize), other: (usize, usize)| {
            linear().all(|costs| costs.get(one.0, one.1) == costs.get(other.0, other.1))
                && mask
                    .is_none_or(|mask| mask.allows(one.0, one.1) == mask.allows(other.0, other.1))
        };
        let flows: Vec<_> = terms().map(|term| &term.flow).collect();
        let mut distances: Vec<_> = terms().map(|term| &*term.distance).collect();
        distances.dedup_by(|one, other| std::ptr::eq(*one, *other));
        // One dummy stands for all.
        let distinct = size.min(problem.facilities() + 1);
        let mut facilities = twins::classes(distinct, &flows, |r, s| {
            (0..size).all(|l| same_terms((r, l), (s, l)))
        });
        facilities.resize(size, facilities[distinct - 1]);
        let locations = twins::classes(size, &distances, |k, l| {
            (0..distinct).all(|i| same_terms((i, k), (i, l)))
        });

        // Where everything is a twin of everything, pointless exchanges are all there is.
        let varied = |classes: &[u16]| classes.iter().any(|&class| class != 0);
        let prune = varied(&facilities) && varied(&locations);
        let has_twins = locations
            .iter()
            .zip(0..)
            .any(|(&class, location)| class != location);
        Self {
            problem,
            backend,
            useful: Moves::from_fn(&triangle, |r, s| !prune || facilities[r] != facilities[s]),
            location_classes: (prune && has_twins).then_some(locations),
            precisions: forms.iter().map(Form::precision).collect(),
            conditioned: OnceLock::new(),
            forms,
            triangle,
        }
    }

    /// Facilities from here on cost nothing and may go anywhere, so where they are is immaterial.
    pub fn active(&self) -> usize {
        self.triangle.active
    }

    /// The rows of a tabu memory. The facilities beyond share the last.
    pub fn remembered(&self) -> usize {
        self.triangle.size.min(self.active() + REMEMBERED_IDLE)
    }

    /// The cost that one step of an exact tabu search's value stands for.
    pub fn unit(&self) -> i64 {
        self.forms[0].unit
    }

    pub fn scales(&self) -> Scales {
        let objectives = self.conditioned().iter();
        Scales {
            delta_bounds: objectives.clone().map(|own| own.delta_bound).collect(),
            has_huge: objectives.clone().any(|own| own.has_huge),
        }
    }

    /// The work of building the tables of all objectives.
    pub fn set_up_effort(&self) -> u64 {
        self.exchange_effort() * Route::longest(&self.triangle) as u64
    }

    /// The work of that and of a descent from a random start, which moves each facility a few times.
    pub fn descent_effort(&self) -> u64 {
        self.set_up_effort() + self.exchange_effort() * 2 * self.active() as u64
    }

    fn exchange_effort(&self) -> u64 {
        let tables = self.forms.iter().zip(&self.precisions);
        tables
            .map(|(form, &precision)| exchange_effort(form, precision, &self.triangle) as u64)
            .sum()
    }

    fn conditioned(&self) -> &[Conditioned] {
        (self.conditioned).get_or_init(|| Conditioned::all(&self.forms, &self.triangle))
    }

    /// Whether `permits` can be false.
    fn restricts(&self) -> bool {
        self.problem.mask().is_some() || self.location_classes.is_some()
    }

    /// Whether the mask allows this exchange here, and it is not one between twin locations.
    #[inline(always)]
    fn permits(&self, permutation: &[u16], r: usize, s: usize) -> bool {
        let (k, l) = (usize::from(permutation[r]), usize::from(permutation[s]));
        self.location_classes
            .as_ref()
            .is_none_or(|classes| classes[k] != classes[l])
            && self
                .problem
                .mask()
                .is_none_or(|mask| mask.allows(r, l) & mask.allows(s, k))
    }
}
