//! Simulated annealing on a weighted sum plus penalties.
//!
//! A constraint's weight grows while it is broken and fades while it is met. So the search keeps
//! crossing infeasible layouts, and reaches those that no chain of feasible exchanges leads to.

use super::layout::Layout;
use super::prices::Prices;
use crate::neighbourhood::partners::Partners;
use crate::problem::{Problem, Rules};
use crate::rng::Rng;
use crate::run::Worker;

/// Exponential variates, from a random stretch of which a facility's proposals take their thresholds.
const THRESHOLDS: usize = 4096;
/// The facilities that have their turn between two changes of the weights.
const TURNS: usize = 8;
const GROWTH: f64 = 1.05;
const FADING: f64 = 0.999;
const WEIGHTS: (f64, f64) = (1e-3, 1e12);
const PROPOSAL_WORK: usize = 24;
const PENALTY_WORK: usize = 100;

/// Temperatures are in the unit of the weighted sum.
pub struct Schedule {
    pub hot: f64,
    pub cold: f64,
    /// How many turns each facility has.
    pub sweeps: usize,
}

pub struct Annealing<'a> {
    problem: &'a Problem,
    rules: &'a Rules,
    partners: &'a Partners<'a>,
    pub layout: Layout<'a>,
    prices: Prices<'a>,
    /// The facilities that can change rooms, each with the places that the mask allows it.
    pub movers: Vec<(usize, Vec<u16>)>,
    thresholds: Vec<f64>,
    /// The counted work of one exact delta.
    pub measuring: usize,
}

impl<'a> Annealing<'a> {
    pub fn new(
        problem: &'a Problem,
        rules: &'a Rules,
        partners: &'a Partners,
        rng: &mut Rng,
    ) -> Self {
        let (facilities, places) = (problem.facilities(), problem.locations());
        let allowed = |facility: usize| {
            let own = (0..places as u16).filter(|&place| problem.allows(facility, place.into()));
            (facility, own.collect::<Vec<_>>())
        };
        let can_move =
            |(_, own): &(_, Vec<u16>)| rules.room(own[0]) != rules.room(own[own.len() - 1]);
        let flows = problem.objectives().iter().map(|own| own.flow_count());
        let threshold = |_| -libm::log(1.0 - rng.unit());
        Self {
            problem,
            rules,
            partners,
            layout: Layout::new(problem, rules),
            prices: Prices::new(problem, rules),
            movers: (0..facilities).map(allowed).filter(can_move).collect(),
            thresholds: (0..THRESHOLDS + places).map(threshold).collect(),
            measuring: flows.map(|count| 150 + 40 * count / facilities).sum(),
        }
    }

    /// Anneals from `start`, and gives `visit` each layout on the way with its exact costs.
    pub fn run(
        &mut self,
        worker: &mut Worker,
        start: &[u16],
        weights: &[f64],
        schedule: &Schedule,
        mut visit: impl FnMut(&mut Worker, &Layout, &[i64]),
    ) {
        let mut costs = worker.evaluate(start);
        self.layout.set(start);
        visit(worker, &self.layout, &costs);
        if self.movers.is_empty() {
            return;
        }
        let spend = |work| worker.budget.spend(work);
        self.prices.set(weights, &self.layout, spend);
        let (growth, fading) = (GROWTH, FADING);
        let stages = (schedule.sweeps * self.movers.len()).div_ceil(TURNS);
        let cooling = libm::pow(schedule.cold / schedule.hot, 1.0 / stages as f64);
        let (mut temperature, mut next) = (schedule.hot, 0);
        worker.rng.shuffle(&mut self.movers);
        for _ in 0..stages {
            for _ in 0..TURNS {
                if !worker.budget.running() {
                    return;
                }
                next = (next + 1) % self.movers.len();
                if next == 0 {
                    self.rotate(worker, weights, temperature, &mut costs, &mut visit);
                }
                self.turn(worker, next, temperature, &mut costs, &mut visit);
            }
            self.layout.reweigh(|weight, is_broken| {
                (weight * if is_broken { growth } else { fading }).clamp(WEIGHTS.0, WEIGHTS.1)
            });
            worker.budget.spend(6 * self.layout.constraint_count());
            worker.migrate_and_thin();
            temperature *= cooling;
        }
    }

    /// Proposes to move some facilities round a cycle, since a mask may leave no exchange open.
    fn rotate(
        &mut self,
        worker: &mut Worker,
        weights: &[f64],
        temperature: f64,
        costs: &mut [i64],
        visit: &mut impl FnMut(&mut Worker, &Layout, &[i64]),
    ) {
        let cycle = self.cycle(&mut worker.rng);
        let layout = &mut self.layout;
        let (penalty, mut changes) = (layout.penalty, vec![0; costs.len()]);
        let mut exchanges = Vec::new();
        for pair in cycle.windows(2) {
            let (first, second) = (pair[0], pair[1]);
            exchanges.push(((first, layout.room(first)), (second, layout.room(second))));
            self.partners
                .measure(&layout.permutation, (first, second), &mut changes);
            layout.exchange(first, second);
        }
        let terms = changes.iter().zip(weights);
        let change: f64 = terms.map(|(&change, weight)| change as f64 * weight).sum();
        let leeway = temperature * self.thresholds[worker.rng.below(THRESHOLDS)];
        let mut work = 1000 + cycle.len() * (self.measuring + 2 * PENALTY_WORK);
        if change + layout.penalty - penalty > leeway {
            for &((first, _), (second, _)) in exchanges.iter().rev() {
                layout.exchange(first, second);
            }
        } else {
            for (first, second) in exchanges {
                work += self.prices.exchange(first, second);
            }
            for (cost, change) in costs.iter_mut().zip(changes) {
                *cost = cost.wrapping_add(change);
            }
            visit(worker, layout, costs);
        }
        worker.budget.spend(work);
    }

    /// Facilities of which each may take the next one's place: a random walk, from where it closes.
    /// A dummy, which may go anywhere, closes it at once and comes last.
    fn cycle(&self, rng: &mut Rng) -> Vec<usize> {
        let mut walk = vec![self.movers[rng.below(self.movers.len())].0];
        loop {
            let last = walk[walk.len() - 1];
            let is_closed = self
                .problem
                .allows(last, self.layout.permutation[walk[0]].into());
            if is_closed && walk.len() > 2 {
                return walk;
            }
            let Some((_, places)) = self.movers.iter().find(|mover| mover.0 == last) else {
                return if is_closed { walk } else { Vec::new() };
            };
            let next = self.layout.holders[usize::from(places[rng.below(places.len())])].into();
            match walk.iter().position(|&earlier| earlier == next) {
                Some(_) if next == last => {}
                Some(first) => return walk.split_off(first),
                None => walk.push(next),
            }
        }
    }

    /// Proposes a mover's places in turn, until one is accepted.
    #[inline]
    fn turn(
        &mut self,
        worker: &mut Worker,
        mover: usize,
        temperature: f64,
        costs: &mut [i64],
        visit: &mut impl FnMut(&mut Worker, &Layout, &[i64]),
    ) {
        let (&(first, ref places), layout) = (&self.movers[mover], &mut self.layout);
        // Where it ends up must not depend on the order of the places.
        let (early, late) = places.split_at(worker.rng.below(places.len()));
        let thresholds = &self.thresholds[worker.rng.below(THRESHOLDS)..];
        let (from, mut work) = (layout.room(first), 100);
        let (own, mut proposals) = (usize::from(layout.permutation[first]), 0);
        for (&place, threshold) in late.iter().chain(early).zip(thresholds) {
            let (second, to) = (
                layout.holders[usize::from(place)].into(),
                self.rules.room(place),
            );
            if to == from || !self.problem.allows(second, own) {
                continue;
            }
            proposals += 1;
            let leeway = temperature * threshold - self.prices.delta((first, from), (second, to));
            if leeway + layout.penalty < 0.0 {
                continue;
            }
            work += PENALTY_WORK;
            if layout.penalty_change(first, second) <= leeway {
                let exchange = (first, second);
                self.partners.measure(&layout.permutation, exchange, costs);
                work += self.measuring + self.prices.exchange((first, from), (second, to));
                layout.exchange(first, second);
                visit(worker, layout, costs);
                break;
            }
        }
        // A turn counts even where the mask leaves it nothing, so that a counted run ends.
        worker.count_evaluations(proposals.max(1));
        worker.budget.spend(work + PROPOSAL_WORK * places.len());
    }
}
