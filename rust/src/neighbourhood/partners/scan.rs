//! All neighbours of one solution, one facility's exchanges at a time.
//!
//! It lists the same neighbours in the same order as the dense `Explorer`, but keeps no deltas from
//! one solution to the next.

use std::num::Wrapping;

use super::{Costs, Orientation, Partners, Sum};
use crate::delta::Backend;
use crate::neighbourhood::{Neighbourhood, Proceed, Shelf, Write};
use crate::problem::{Distances, MAX_OBJECTIVES, Number, holders};

/// The counted work of one distance times a flow, and of one exchange in one objective besides.
const PRODUCT_EFFORT: usize = 4;
const EXCHANGE_EFFORT: usize = 8;

/// The current solution.
struct Layout {
    permutation: Vec<u16>,
    holders: Vec<usize>,
}

/// One objective's side of a scan. Every vector is indexed by facility.
#[derive(Clone, Default)]
struct Row {
    /// `L[x][p x]`.
    shares: Vec<Sum>,
    /// Where each facility is, if the distances come from points.
    positions: Vec<[f64; 3]>,
    /// The distances from the location of the row's facility.
    lengths: Vec<Sum>,
    /// Those of its exchanges with the later facilities.
    deltas: Vec<Sum>,
}

impl Row {
    fn place(&mut self, costs: &Costs, permutation: &[u16]) {
        let places = permutation.iter().map(|&location| usize::from(location));
        self.shares.clear();
        let shares = places
            .clone()
            .enumerate()
            .map(|(x, l)| costs.at(permutation, x, l));
        self.shares.extend(shares);
        if let Distances::Points(points) = &*costs.objective.distance {
            self.positions.clear();
            self.positions.extend(places.map(|l| points.position(l)));
        }
        self.lengths.resize(permutation.len(), Wrapping(0));
        self.deltas.resize(permutation.len(), Wrapping(0));
    }

    /// Computes the deltas of the exchanges (r, s) for all s > r. False if abandoned.
    #[inline(always)]
    fn fill(&mut self, costs: &Costs, layout: &Layout, r: usize, proceed: Proceed) -> bool {
        let (permutation, size) = (&*layout.permutation, layout.permutation.len());
        let (home, real) = (usize::from(permutation[r]), costs.objective.flow.height());
        let own = self.shares[r];
        for (delta, share) in self.deltas[r + 1..].iter_mut().zip(&self.shares[r + 1..]) {
            *delta = -(share + own);
        }
        self.add_lone_costs(costs, layout, r);
        for orientation in &costs.orientations {
            let Orientation {
                flows, distances, ..
            } = orientation;
            // L[r][p s], a partner of r at a time.
            for (partner, flow) in flows.row(r) {
                let (there, deltas) = (permutation[partner].into(), &mut self.deltas[r + 1..]);
                if let Distances::Points(points) = distances {
                    let (from, others) = (points.position(there), &self.positions[r + 1..]);
                    let add = |delta: &mut Sum, length| {
                        *delta += flow * Wrapping(i64::from_length(length))
                    };
                    points.lengths(from, others, deltas, add);
                } else {
                    for (delta, &location) in deltas.iter_mut().zip(&permutation[r + 1..]) {
                        *delta += flow * orientation.length(location.into(), there);
                    }
                }
                self.deltas[partner] += flow * orientation.round_trip(home, there);
                if !proceed(PRODUCT_EFFORT * (size - r)) {
                    return false;
                }
            }
            // L[s][p r], from one vector of distances.
            let lengths = &mut self.lengths[..real];
            if let Distances::Points(points) = distances {
                let set = |slot: &mut Sum, length| slot.0 = i64::from_length(length);
                points.lengths(self.positions[r], &self.positions, lengths, set);
            } else {
                for (length, &location) in lengths.iter_mut().zip(permutation) {
                    *length = orientation.length(home, location.into());
                }
            }
            let products = flows.multiply(r + 1, lengths, &mut self.deltas);
            if !proceed(PRODUCT_EFFORT * (real + products)) {
                return false;
            }
        }
        proceed(EXCHANGE_EFFORT * (size - r))
    }

    /// Adds what `r` and each other facility pay at each other's location, partners aside.
    #[inline(always)]
    fn add_lone_costs(&mut self, costs: &Costs, layout: &Layout, r: usize) {
        let (objective, permutation) = (costs.objective, &layout.permutation);
        for (location, cost) in objective.linear.iter().flat_map(|all| all.row(r).entries()) {
            self.deltas[layout.holders[location]] += cost;
        }
        for (s, cost) in costs.linear.row(permutation[r].into()) {
            self.deltas[s] += cost;
        }
        let cost = |x: usize, l: u16| {
            costs.loops[x].wrapping_mul(objective.distance.between(l.into(), l.into()))
        };
        for s in r + 1..costs.loops.len() {
            self.deltas[s] += cost(r, permutation[s]).wrapping_add(cost(s, permutation[r]));
        }
    }
}

pub struct Scan<'a> {
    partners: &'a Partners<'a>,
    backend: Backend,
    layout: Layout,
    costs: Vec<i64>,
    rows: Vec<Row>,
    /// The real facilities that are not pinned. Each has a part: its exchanges with the later ones.
    movable: Vec<usize>,
    part: usize,
    /// A neighbour with a delta above these is dominated by another.
    nadir: [i64; 2],
    keeps_dominated: bool,
}

impl<'a> Scan<'a> {
    pub fn new(partners: &'a Partners<'a>, backend: Backend) -> Self {
        let problem = partners.problem;
        let movable = (0..problem.facilities()).filter(|&r| problem.pin(r).is_none());
        Self {
            partners,
            backend,
            layout: Layout {
                permutation: Vec::new(),
                holders: Vec::new(),
            },
            costs: Vec::new(),
            rows: vec![Row::default(); partners.objectives.len()],
            movable: movable.collect(),
            part: 0,
            nadir: [i64::MAX; 2],
            keeps_dominated: false,
        }
    }

    /// About the work of a descent from a random start, which moves each facility a few times.
    pub fn descent_effort(&self) -> u64 {
        let problem = self.partners.problem;
        let products = 4 * problem
            .objectives()
            .iter()
            .map(|own| own.flow_count())
            .sum::<usize>();
        let exchanges = self.movable.len() * self.rows.len();
        let scan = (PRODUCT_EFFORT * products + EXCHANGE_EFFORT * exchanges) as u64;
        (scan * problem.locations() as u64).saturating_mul(2 * self.movable.len() as u64)
    }

    fn fill(&mut self, r: usize, proceed: Proceed) -> bool {
        self.backend.run(
            #[inline(always)]
            || {
                for (row, costs) in self.rows.iter_mut().zip(&self.partners.objectives) {
                    if !row.fill(costs, &self.layout, r, proceed) {
                        return false;
                    }
                }
                true
            },
        )
    }

    /// With two objectives, the delta in each of the best exchange for the other. Ties go to the
    /// least s, then r. `None` if abandoned.
    fn find_nadir(&mut self, proceed: Proceed) -> Option<[i64; 2]> {
        let problem = self.partners.problem;
        if self.rows.len() != 2 || problem.is_restricted() || self.keeps_dominated {
            return Some([i64::MAX; 2]);
        }
        let (mut best, mut nadir) = ([(i64::MAX, 0); 2], [i64::MAX; 2]);
        for r in 0..problem.facilities() {
            self.fill(r, proceed).then_some(())?;
            for (own, other) in [(0, 1), (1, 0)] {
                for (s, delta) in self.rows[own].deltas.iter().enumerate().skip(r + 1) {
                    if (delta.0, s) < best[own] {
                        (best[own], nadir[other]) = ((delta.0, s), self.rows[other].deltas[s].0);
                    }
                }
            }
        }
        Some(nadir)
    }
}

impl Neighbourhood for Scan<'_> {
    fn evaluate(&mut self, solution: &[u16], proceed: Proceed) -> Vec<i64> {
        proceed(self.partners.problem.evaluation_effort());
        self.partners.problem.evaluate(solution)
    }

    fn move_to(
        &mut self,
        solution: &[u16],
        costs: &[i64],
        _: Option<Shelf>,
        proceed: Proceed,
    ) -> bool {
        solution.clone_into(&mut self.layout.permutation);
        costs.clone_into(&mut self.costs);
        (self.layout.holders, self.part) = (holders(solution), 0);
        for (row, costs) in self.rows.iter_mut().zip(&self.partners.objectives) {
            row.place(costs, solution);
        }
        proceed(self.partners.problem.evaluation_effort())
            && self
                .find_nadir(proceed)
                .map(|nadir| self.nadir = nadir)
                .is_some()
            && (self.movable.first().copied()).is_none_or(|r| self.fill(r, proceed))
    }

    #[inline(always)]
    fn for_each_neighbour(&mut self, mut visit: impl FnMut(&[i64], Write) -> bool) {
        let Some(&r) = self.movable.get(self.part) else {
            return;
        };
        let (problem, origin) = (self.partners.problem, &*self.layout.permutation);
        let restricted = problem.is_restricted();
        let allows = |x: usize, other: usize| problem.allows(x, origin[other].into());
        let costs = &mut [0; MAX_OBJECTIVES][..self.rows.len()];
        for s in r + 1..origin.len() {
            let deltas = || self.rows.iter().map(|row| row.deltas[s].0);
            // Which exchanges gain is unpredictable, so there is one branch for all tests.
            let gains = deltas().fold(0, |signs, delta| signs | delta) < 0;
            let listed = deltas()
                .zip(self.nadir)
                .fold(gains, |all, (delta, most)| all & (delta <= most));
            if !listed || restricted && !(allows(r, s) && allows(s, r)) {
                continue;
            }
            for ((cost, own), delta) in costs.iter_mut().zip(&self.costs).zip(deltas()) {
                *cost = own + delta;
            }
            let write = |slot: &mut [u16]| {
                slot.copy_from_slice(origin);
                slot.swap(r, s);
            };
            if !visit(costs, &write) {
                return;
            }
        }
    }

    fn next_part(&mut self, proceed: Proceed) -> Option<bool> {
        self.part += 1;
        match self.movable.get(self.part) {
            Some(&r) => self.fill(r, proceed).then_some(true),
            None => Some(false),
        }
    }

    fn keep_dominated(&mut self) {
        self.keeps_dominated = true;
    }

    fn scan_effort(&self) -> usize {
        EXCHANGE_EFFORT * self.layout.permutation.len() / 2
    }
}
