//! What a local search needs of a problem, and the QAP's exchanges behind that trait.

pub mod custom;
pub mod dense;
pub mod partners;
pub mod surrogate;

pub use crate::delta::{Exchange, Proceed, Shelf};

/// Writes a neighbour out. Most are refused by their costs alone, and never are.
pub type Write<'a> = &'a dyn Fn(&mut [u16]);

/// The paper's `f` and `N`. Together with [`crate::restart::Space`], it is all that Algorithms 1 to 3
/// know of a problem.
pub trait Neighbourhood {
    /// The costs of any solution.
    fn evaluate(&mut self, solution: &[u16], proceed: Proceed) -> Vec<i64>;

    /// Makes `solution`, which has these costs, the current one. `near` is a shelf that holds a
    /// neighbour of it. False if abandoned.
    fn move_to(
        &mut self,
        solution: &[u16],
        costs: &[i64],
        near: Option<Shelf>,
        proceed: Proceed,
    ) -> bool;

    /// Visits the costs of the current solution's feasible neighbours in a fixed order, until `visit`
    /// returns false. It may leave out any that the current solution or another neighbour covers.
    fn for_each_neighbour(&mut self, visit: impl FnMut(&[i64], Write) -> bool);

    /// A neighbourhood that takes long comes in parts, and `for_each_neighbour` visits one. This goes
    /// on to the next, and says whether there was one. `None` if abandoned.
    fn next_part(&mut self, _: Proceed) -> Option<bool> {
        Some(false)
    }

    /// From now on it leaves out only those that the current solution covers. One that never leaves
    /// out others has nothing to do.
    fn keep_dominated(&mut self) {}

    /// The work of `for_each_neighbour`, without that of `visit`.
    fn scan_effort(&self) -> usize;

    /// For how many solutions it can keep what makes a move to one of their neighbours quick.
    fn shelves(&self) -> usize {
        0
    }

    /// Keeps that for the current solution. A move must follow.
    fn shelve(&mut self, _: Shelf) {}
}
