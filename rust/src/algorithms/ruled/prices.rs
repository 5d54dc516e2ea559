//! A weighted sum of the objectives: what each facility would cost in each room, the others staying.

use std::sync::Arc;

use super::layout::Layout;
use crate::matrix::Matrix;
use crate::problem::{Problem, Rules};

/// The flows of the objectives that share their distances, in one direction or in both.
struct Term {
    objectives: Vec<usize>,
    /// Whether it takes the flows as they run, and reversed.
    ways: [bool; 2],
    /// Row `j` has each facility's flow to `j`. One more row and column stand for every dummy.
    flows: Matrix<f64>,
    /// Row `b` has each room's distance to `b`, and 0 on the diagonal.
    lengths: Matrix<f64>,
}

pub struct Prices<'a> {
    problem: &'a Problem,
    rules: &'a Rules,
    terms: Vec<Term>,
    /// Facilities by rooms, with a row of zeros for the dummies.
    table: Vec<f64>,
    shift: Vec<f64>,
}

impl<'a> Prices<'a> {
    pub fn new(problem: &'a Problem, rules: &'a Rules) -> Self {
        let (all, rooms) = (problem.objectives(), rules.room_count());
        let mut terms = Vec::new();
        for (index, own) in all.iter().enumerate() {
            let shares = |&other: &usize| {
                Arc::ptr_eq(&all[other].distance, &own.distance) && all[other].flow_count() > 0
            };
            let objectives: Vec<_> = (0..all.len()).filter(shares).collect();
            if objectives.first() != Some(&index) {
                continue;
            }
            let length = |from, to| match from == to {
                true => 0.0,
                false => {
                    let [from, to] = [from, to].map(|room| rules.places(room).start);
                    own.distance.between(from, to) as f64
                }
            };
            let ways: &[_] = match own.distance.is_symmetric() {
                true => &[[true, true]],
                false => &[[true, false], [false, true]],
            };
            terms.extend(ways.iter().map(|&ways| Term {
                objectives: objectives.clone(),
                ways,
                flows: Matrix::zeros(problem.facilities() + 1),
                lengths: Matrix::from_fn(rooms, |b, a| match ways[0] {
                    true => length(a, b),
                    false => length(b, a),
                }),
            }));
        }
        Self {
            problem,
            rules,
            terms,
            table: vec![0.0; (problem.facilities() + 1) * rooms],
            shift: vec![0.0; rooms],
        }
    }

    /// Builds the table, for as long as `spend` allows.
    pub fn set(&mut self, weights: &[f64], layout: &Layout, mut spend: impl FnMut(usize) -> bool) {
        let (facilities, rooms) = (self.problem.facilities(), self.shift.len());
        let objectives = self.problem.objectives();
        for (facility, row) in self.table.chunks_mut(rooms).take(facilities).enumerate() {
            row.fill(0.0);
            for (own, weight) in objectives.iter().zip(weights) {
                let to_itself = own.flow.get(facility, facility) as f64;
                for (room, price) in row.iter_mut().enumerate() {
                    let place = self.rules.places(room).start;
                    let within = to_itself * own.distance.between(place, place) as f64;
                    *price += weight * (own.linear_cost(facility, place) as f64 + within);
                }
            }
            spend(30 * rooms * objectives.len());
        }
        for term in &mut self.terms {
            let flows = term.flows.values_mut();
            flows.fill(0.0);
            for &index in &term.objectives {
                for (i, j, flow) in objectives[index].flows().filter(|&(i, j, _)| i != j) {
                    for (is_taken, (from, to)) in term.ways.into_iter().zip([(i, j), (j, i)]) {
                        if is_taken {
                            flows[to * (facilities + 1) + from] += weights[index] * flow as f64;
                        }
                    }
                }
            }
            for other in 0..facilities {
                let flows = term.flows.row(other).iter().copied();
                let lengths = term.lengths.row(layout.room(other));
                if !spend(add_products(&mut self.table, flows, lengths)) {
                    return;
                }
            }
        }
    }

    /// The change when `first` in room `from` and `second` in room `to` change places.
    #[inline(always)]
    pub fn delta(&self, (first, from): (usize, usize), (second, to): (usize, usize)) -> f64 {
        let (rooms, second) = (self.shift.len(), second.min(self.problem.facilities()));
        let price = |facility: usize, room: usize| self.table[facility * rooms + room];
        let mut delta = price(first, to) - price(first, from);
        delta += price(second, from) - price(second, to);
        for Term { flows, lengths, .. } in &self.terms {
            delta += flows.get(first, second) * (lengths.get(from, to) + lengths.get(to, from));
        }
        delta
    }

    /// Follows that exchange, and returns the work.
    pub fn exchange(
        &mut self,
        (first, from): (usize, usize),
        (second, to): (usize, usize),
    ) -> usize {
        let second = second.min(self.problem.facilities());
        let mut work = 0;
        for Term { flows, lengths, .. } in &self.terms {
            let ends = lengths.row(to).iter().zip(lengths.row(from));
            for (shift, (new, old)) in self.shift.iter_mut().zip(ends) {
                *shift = new - old;
            }
            let pairs = flows.row(first).iter().zip(flows.row(second));
            work += add_products(&mut self.table, pairs.map(|(a, b)| a - b), &self.shift);
        }
        work
    }
}

/// Adds an outer product to a table, and returns the work.
#[inline]
fn add_products(table: &mut [f64], flows: impl Iterator<Item = f64>, lengths: &[f64]) -> usize {
    let mut work = 0;
    for (row, flow) in table.chunks_exact_mut(lengths.len()).zip(flows) {
        work += 6;
        if flow != 0.0 {
            work += 20 + lengths.len();
            for (price, length) in row.iter_mut().zip(lengths) {
                *price += flow * length;
            }
        }
    }
    work
}
