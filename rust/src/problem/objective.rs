//! One objective, and its exact cost.

use std::sync::Arc;

use super::{Distances, Row, Sparse};

/// An entry of an objective: `i64` for the search, `f64` for real input.
pub trait Number: Copy + Default + PartialEq + 'static {
    /// A distance between points, which is not negative and below 2⁵².
    fn from_length(length: f64) -> Self;
}

impl Number for i64 {
    /// Adding a large constant rounds to the nearest without a call or a check of range.
    #[inline(always)]
    fn from_length(length: f64) -> Self {
        const SHIFT: f64 = (1u64 << 52) as f64;
        (length + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i64
    }
}

impl Number for f64 {
    #[inline(always)]
    fn from_length(length: f64) -> Self {
        length
    }
}

/// `Σ_i Σ_j flow[i,j] · distance[p[i],p[j]] + Σ_i linear[i,p[i]]`.
#[derive(Clone, Debug)]
pub struct Objective<T = i64> {
    /// Facilities by facilities, without the dummies.
    pub flow: Sparse<T>,
    pub distance: Arc<Distances<T>>,
    /// Facilities by locations.
    pub linear: Option<Sparse<T>>,
}

impl<T: Number> Objective<T> {
    /// The flows that are not zero, as `(from, to, flow)` in row-major order.
    pub fn flows(&self) -> impl Iterator<Item = (usize, usize, T)> {
        self.flow.entries()
    }

    pub fn flow_count(&self) -> usize {
        self.flow.count()
    }

    pub fn has_linear(&self) -> bool {
        self.linear.as_ref().is_some_and(|costs| costs.count() > 0)
    }

    /// Zero for a dummy.
    #[inline]
    pub fn linear_cost(&self, facility: usize, location: usize) -> T {
        let linear = self.linear.as_ref();
        linear.map_or(T::default(), |costs| costs.get(facility, location))
    }
}

impl Objective {
    /// `placed` has the locations of the real facilities.
    pub(super) fn cost(&self, placed: &[u16]) -> i64 {
        let share = |(facility, &location): (usize, &u16)| {
            let (flows, from) = (self.flow.row(facility), usize::from(location));
            let quadratic = match &*self.distance {
                Distances::Matrix(matrix) => {
                    let distances = matrix.row(from);
                    dot(flows, placed, |to| distances[to])
                }
                Distances::Points(points) => dot(flows, placed, |to| {
                    i64::from_length(points.length(from, to))
                }),
            };
            quadratic.wrapping_add(self.linear_cost(facility, from))
        };
        let shares = placed.iter().enumerate().map(share);
        shares.fold(0, i64::wrapping_add)
    }
}

#[inline(always)]
fn dot(flows: Row<i64>, placed: &[u16], distance: impl Fn(usize) -> i64) -> i64 {
    let add = |sum: i64, (flow, &to): (&i64, &u16)| {
        sum.wrapping_add(flow.wrapping_mul(distance(to.into())))
    };
    if flows.is_full() {
        return flows.values.iter().zip(placed).fold(0, add);
    }
    let partners = flows.columns.iter().map(|&j| &placed[usize::from(j)]);
    flows.values.iter().zip(partners).fold(0, add)
}
