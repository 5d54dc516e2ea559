//! What of an objective tells good layouts apart, for searches that round it or weigh it against others.
//!
//! Two things can dwarf that: a constant in every entry of a matrix, which is taken out where that
//! changes no delta, and huge entries ("big M"), which are left out of the objective's scale.

use std::sync::Arc;

use super::entries::Entries;
use crate::delta::{Adjustment, Form, Term, Triangle, span};
use crate::matrix::Matrix;
use crate::rng::Rng;

/// A median counts as a constant, and an entry as huge, when it is this many binary orders above the rest.
const GAP: usize = 4;
/// The entries that a median is taken from.
const SAMPLE: usize = 255;

/// A scale for each objective that needs no solution.
#[derive(Clone, Default)]
pub struct Scales {
    /// Bounds on what one exchange changes each objective by, huge entries aside.
    pub delta_bounds: Vec<f64>,
    pub has_huge: bool,
}

pub struct Conditioned {
    /// The form less its constants, if it has any. The deltas are the same.
    pub centred: Option<Form>,
    /// In costs, and without the huge entries.
    pub delta_bound: f64,
    pub has_huge: bool,
    pub has_huge_flows: bool,
    /// The size of an ordinary flow and distance, about their centres. Infinite where there is none.
    pub typical: [f64; 2],
}

impl Conditioned {
    pub fn all(forms: &[Form], triangle: &Triangle) -> Vec<Self> {
        let mut distances: Vec<Magnitudes> = Vec::new();
        for (index, form) in forms.iter().enumerate() {
            let lengths = &form.terms[0].distance;
            let shares = |other: &Form| Arc::ptr_eq(&other.terms[0].distance, lengths);
            distances.push(match forms[..index].iter().position(shares) {
                Some(first) => distances[first],
                None => Magnitudes::of(triangle.size, &**lengths),
            });
        }
        let pairs = forms.iter().zip(distances);
        pairs
            .map(|(form, own)| Self::new(form, own, triangle))
            .collect()
    }

    fn new(form: &Form, distances: Magnitudes, triangle: &Triangle) -> Self {
        let term = &form.terms[0];
        let flows = Magnitudes::of(triangle.active, &term.flow);
        let adjusted = |flow: Adjustment, distance: Adjustment| Term {
            flow: Matrix::from_fn(triangle.active, |i, j| match i == j {
                true => 0,
                false => flow.apply(term.flow[(i, j)]),
            }),
            distance: term.distance.adjusted(distance),
        };
        // While locations stay empty, a constant in the flows draws the facilities together.
        let filled = triangle.active == triangle.size;
        let has_huge_flows = flows.limit.is_some() || flows.centre != 0 && !filled;
        let is_plain = flows.is_plain() && distances.is_plain();
        let quadratic = match is_plain {
            true => term.delta_bound(),
            false => adjusted(flows.ordinary(), distances.ordinary()).delta_bound(),
        };

        let reduced = form.linear.as_ref().map(|costs| reduced(costs, filled));
        let costs = reduced.as_ref().map_or(&[][..], Matrix::values);
        let mut orders = Orders::NONE;
        orders.add(costs, 0);
        let limit = orders.limit(match quadratic {
            0 => orders.of_rank(triangle.active),
            bound => order(bound.min(u64::MAX.into()) as u64),
        });
        let given = form.linear.as_ref().map_or(0, |costs| span(costs.values()));
        let reduces = limit.is_some() || span(costs) << GAP < given;
        let ordinary = costs
            .iter()
            .filter(|&&cost| cost <= limit.unwrap_or(i64::MAX));
        let linear = match reduces {
            true => ordinary.max().map_or(0, |&cost| cost as u128),
            false => given,
        };

        let flow_centre = if filled { flows.centre } else { 0 };
        let centred = (reduces || flow_centre != 0 || distances.centre != 0).then(|| Form {
            terms: vec![adjusted(centring(flow_centre), centring(distances.centre))],
            linear: reduced,
            unit: form.unit,
        });
        Self {
            centred,
            delta_bound: quadratic.saturating_add(2 * linear) as f64 * form.unit as f64,
            has_huge: has_huge_flows || distances.limit.is_some() || limit.is_some(),
            has_huge_flows,
            typical: [flows.typical, distances.typical],
        }
    }
}

fn centring(centre: i64) -> Adjustment {
    Adjustment {
        centre,
        ..Adjustment::NONE
    }
}

/// Linear costs less the least of each facility and, if every location is `filled`, of each location.
fn reduced(costs: &Matrix, filled: bool) -> Matrix {
    let (mut costs, mut columns) = (costs.clone(), vec![i64::MAX; costs.size()]);
    for row in costs.rows_mut() {
        let least = row.iter().copied().min().unwrap_or(0);
        for (cost, column) in row.iter_mut().zip(&mut columns) {
            *cost = cost.saturating_sub(least);
            *column = (*column).min(*cost);
        }
    }
    for row in costs.rows_mut().filter(|_| filled) {
        row.iter_mut()
            .zip(&columns)
            .for_each(|(cost, least)| *cost -= least);
    }
    costs
}

/// Of the entries off a matrix's diagonal.
#[derive(Clone, Copy)]
struct Magnitudes {
    /// The constant in them, or zero.
    centre: i64,
    /// How far the ordinary ones lie from the centre at most, if some are huge.
    limit: Option<i64>,
    typical: f64,
}

impl Magnitudes {
    fn of(size: usize, matrix: &impl Entries) -> Self {
        let about = |centre: i64| {
            let (mut orders, mut row) = (Orders::NONE, vec![0; size]);
            for i in 0..size {
                matrix.write_row(i, &mut row);
                row[i] = centre;
                orders.add(&row, centre);
            }
            orders
        };
        let mut rng = Rng::new(0);
        let mut draw = || {
            let i = rng.below(size);
            matrix.entry(i, (i + 1 + rng.below(size - 1)) % size)
        };
        let mut sample = [(); SAMPLE].map(|()| if size > 1 { draw() } else { 0 });
        let mut centre = *sample.select_nth_unstable(SAMPLE / 2).1;
        let mut orders = about(centre);
        let spread = orders.of_rank(orders.count() / 2);
        if centre != 0 && (orders.count() == 0 || order(centre.unsigned_abs()) < spread + GAP) {
            (centre, orders) = (0, about(0));
        }
        // Most entries may be huge, as long as there are enough others for a layout.
        let limit = orders.limit(orders.of_rank(size.min(orders.count() / 2)));
        let ordinary = &orders.0[..=order(limit.unwrap_or(i64::MAX) as u64)];
        let typical = match ordinary.iter().sum::<usize>() {
            0 => f64::INFINITY,
            count => (1u128 << orders.of_rank(count.div_ceil(2))) as f64 / 2.0,
        };
        Self {
            centre,
            limit,
            typical,
        }
    }

    fn is_plain(self) -> bool {
        self.centre == 0 && self.limit.is_none()
    }

    /// Brings huge entries down to the ordinary ones.
    fn ordinary(self) -> Adjustment {
        Adjustment {
            limit: self.limit.unwrap_or(i64::MAX),
            ..centring(self.centre)
        }
    }
}

/// The number of binary digits.
fn order(magnitude: u64) -> usize {
    (u64::BITS - magnitude.leading_zeros()) as usize
}

/// How many magnitudes there are of each order. Zeros do not count.
struct Orders([usize; 65]);

impl Orders {
    const NONE: Self = Self([0; 65]);

    fn add(&mut self, entries: &[i64], centre: i64) {
        for entry in entries.iter().filter(|&&entry| entry != centre) {
            self.0[order(entry.abs_diff(centre))] += 1;
        }
    }

    fn count(&self) -> usize {
        self.0.iter().sum()
    }

    /// The order of the magnitude of that rank, from 1 for the least; past the last, of the last.
    fn of_rank(&self, rank: usize) -> usize {
        let (rank, mut seen) = (rank.max(1).min(self.count()), 0);
        let reaches = |count: &usize| {
            seen += count;
            seen >= rank
        };
        self.0.iter().position(reaches).unwrap_or(0)
    }

    /// A bound on the magnitudes below the first gap above the order `last`, if any lie beyond it.
    fn limit(&self, mut last: usize) -> Option<i64> {
        for next in (last + 1..self.0.len()).filter(|&next| self.0[next] > 0) {
            if next > last + GAP {
                return Some((1 << last) - 1);
            }
            last = next;
        }
        None
    }
}
