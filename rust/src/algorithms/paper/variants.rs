//! Two other scalarized searches, after the code that the paper's author published with a later one.

use crate::archive::{Archive, at_most};
use crate::weights::Scalarizer;

/// The least scalarized value so far in one search, which a neighbour has to beat.
pub struct Record<'a> {
    g: &'a Scalarizer,
    value: i128,
    /// The costs in A′, which ties are judged by.
    members: Archive,
}

impl<'a> Record<'a> {
    pub fn new(g: &'a Scalarizer, start: &[i64]) -> Self {
        let mut members = Archive::new(start.len(), 0);
        members.insert(start, &[]);
        let value = g.value(start);
        Self { g, value, members }
    }

    /// One that only equals the record must be incomparable with all of A′.
    #[inline]
    pub fn accepts(&mut self, costs: &[i64]) -> bool {
        let value = self.g.value(costs);
        let dominates = || self.members.iter().any(|(old, _)| at_most(costs, old));
        if value > self.value || (value == self.value && dominates()) {
            return false;
        }
        self.value = value;
        self.members.insert(costs, &[]).is_some()
    }
}

/// The front of one search in the space of a few scalarized values.
pub struct ReducedFront<'a> {
    /// Each function, with its value at the start.
    functions: Vec<(&'a Scalarizer, i128)>,
    front: Archive,
    point: Vec<i64>,
}

impl<'a> ReducedFront<'a> {
    pub fn new(functions: &'a [Scalarizer], start: &[i64]) -> Self {
        let mut reduced = Self {
            functions: functions.iter().map(|g| (g, g.value(start))).collect(),
            front: Archive::new(functions.len(), 0),
            point: vec![0; functions.len()],
        };
        reduced.accepts(start);
        reduced
    }

    #[inline]
    fn reduce(&mut self, costs: &[i64]) {
        for (key, &(g, origin)) in self.point.iter_mut().zip(&self.functions) {
            *key = g.key(costs, origin);
        }
    }

    #[inline]
    pub fn accepts(&mut self, costs: &[i64]) -> bool {
        self.reduce(costs);
        self.front.insert(&self.point, &[]).is_some()
    }

    /// Whether costs that it once accepted are still on the front: nothing lies below them.
    pub fn holds(&mut self, costs: &[i64]) -> bool {
        self.reduce(costs);
        (0..self.point.len()).all(|axis| {
            self.point[axis] -= 1;
            let dominated = self.front.covers(&self.point);
            self.point[axis] += 1;
            !dominated
        })
    }
}
