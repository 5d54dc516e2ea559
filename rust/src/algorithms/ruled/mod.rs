//! `Hybrid` under rules: annealing in random directions, and Pareto local search from what it finds.
//!
//! Only feasible layouts enter the archive. Until there is one, backtracking looks for one too, and
//! may prove that there is none.

mod annealing;
mod layout;
mod prices;

use std::time::Instant;

use super::unvisited::Unvisited;
use crate::archive::Archive;
use crate::error::Result;
use crate::neighbourhood::partners::Partners;
use crate::problem::{Backtracking, Problem, Rules, Verdict};
use crate::restart::Space;
use crate::run::{Allowance, Observer, Outcome, Worker, Workers};
use annealing::{Annealing, Schedule};
use layout::Layout;

/// About two milliseconds, and a quarter of a second.
const FIRST_BACKTRACKING_WORK: usize = 8_000_000;
const NEAREST_WORK: u64 = 1_000_000_000;
const SAMPLED_EXCHANGES: usize = 400;
/// Temperatures, as shares of a typical exchange's change.
const HOT: f64 = 0.6;
const COLD: f64 = 0.05;
/// A member is reheated by at least this share of the way from cold to hot, on a log scale.
const LEAST_REHEATING: f64 = 0.3;
/// The shares of the rounds that start at random, and that favour few objectives.
const FRESH_SHARE: f64 = 0.2;
const EDGE_SHARE: f64 = 0.3;
/// Pareto local search gets this share of the work of annealing.
const EXPLORING_SHARE: f64 = 0.25;
/// The sweeps of a round grow by the first for each facility that can move, up to the second.
const SWEEPS_STEP: f64 = 0.5;
const MOST_SWEEPS: f64 = 4000.0;
/// Every so many rounds a short walk ignores the costs, and meets layouts that no weights favour.
const ROUNDS_PER_WALK: u64 = 2;

pub fn run(workers: &Workers, rules: &Rules, observer: Observer) -> Result<Outcome> {
    let partners = Partners::new(workers.problem);
    workers.run_alike(observer, |worker| {
        Search::new(worker, rules, &partners).run(worker);
    })
}

/// The full permutation that breaks the rules least, of those that a short search meets.
pub fn nearest_layout(problem: &Problem, rules: &Rules) -> Result<Vec<u16>> {
    let workers = Workers {
        problem,
        allowance: Allowance {
            evaluations: u64::MAX,
            restarts: u64::MAX,
            work: NEAREST_WORK,
            seconds: f64::INFINITY,
            started: Instant::now(),
            workers: 1,
            neighbourhood: 1,
            counts_singly: false,
        },
        start: &Archive::new(problem.objectives().len(), problem.locations()),
        capacity: 1,
        seed: 0,
    };
    let (partners, mut nearest) = (Partners::new(problem), (f64::INFINITY, Vec::new()));
    let search = |worker: &mut Worker| {
        let mut search = Search::new(worker, rules, &partners);
        while nearest.1.is_empty() || (nearest.0 > 0.0 && worker.budget.running()) {
            search.satisfy(worker, 1000, |_, layout, _| {
                if layout.total_excess() < nearest.0 {
                    nearest = (layout.total_excess(), layout.permutation.clone());
                }
            });
        }
        Ok(())
    };
    workers.run(&mut |_| true, search, |_| {})?;
    Ok(nearest.1)
}

struct Search<'a> {
    problem: &'a Problem,
    rules: &'a Rules,
    partners: &'a Partners<'a>,
    annealing: Annealing<'a>,
    unvisited: Unvisited,
    /// For each objective, its changes in a sample of exchanges.
    changes: Vec<Vec<f64>>,
}

impl<'a> Search<'a> {
    fn new<'w: 'a>(worker: &mut Worker<'w>, rules: &'a Rules, partners: &'a Partners<'a>) -> Self {
        let (problem, rng) = (worker.problem, &mut worker.rng);
        let annealing = Annealing::new(problem, rules, partners, rng);
        let mut changes = vec![Vec::new(); problem.objectives().len()];
        let mut permutation = problem.random(rng);
        for (first, places) in annealing.movers.iter().cycle().take(SAMPLED_EXCHANGES) {
            let place = places[rng.below(places.len())];
            let second = permutation.iter().position(|&own| own == place);
            if let Some(second) = second.filter(|second| second != first) {
                let mut deltas = vec![0; changes.len()];
                partners.measure(&permutation, (*first, second), &mut deltas);
                permutation.swap(*first, second);
                for (sample, delta) in changes.iter_mut().zip(deltas) {
                    sample.push(delta as f64);
                }
            }
        }
        Self {
            problem,
            rules,
            partners,
            annealing,
            unvisited: Unvisited::default(),
            changes,
        }
    }

    fn run(&mut self, worker: &mut Worker) {
        if !self.find_first(worker) {
            return;
        }
        if self.annealing.movers.is_empty() {
            return worker.budget.complete();
        }
        for member in worker.archive.sorted() {
            self.unvisited.push(member);
        }
        let step = SWEEPS_STEP * self.annealing.movers.len() as f64;
        while worker.budget.may_restart() {
            let (began, evictions) = (worker.budget.work, worker.archive.evictions());
            let round = worker.budget.restarts;
            let weights = self.direction(worker);
            let (hot, cold) = (HOT, COLD);
            let heat = 1.0 - (1.0 - LEAST_REHEATING) * worker.rng.unit();
            let (start, hot) = match worker.rng.unit() < FRESH_SHARE {
                true => (self.problem.random(&mut worker.rng), hot),
                false => (
                    best_member(&worker.archive, &weights),
                    cold * libm::pow(hot / cold, heat),
                ),
            };
            worker
                .budget
                .spend(10 * weights.len() * worker.archive.len());
            let sweeps = (20.0 + round as f64 * step).min(MOST_SWEEPS) as usize;
            let schedule = Schedule { hot, cold, sweeps };
            let unvisited = &mut self.unvisited;
            self.annealing.run(
                worker,
                &start,
                &weights,
                &schedule,
                |worker, layout, costs| {
                    offer(unvisited, worker, layout, costs);
                },
            );
            if round.is_multiple_of(ROUNDS_PER_WALK) {
                let mut unvisited = std::mem::take(&mut self.unvisited);
                self.satisfy(worker, 20, |worker, layout, costs| {
                    offer(&mut unvisited, worker, layout, costs);
                });
                self.unvisited = unvisited;
            }
            let until =
                worker.budget.work + ((worker.budget.work - began) as f64 * EXPLORING_SHARE) as u64;
            self.explore(worker, until);
            worker.budget.restarts += 1;
            let total: f64 = weights.iter().sum();
            let shares: Vec<_> = weights.iter().map(|weight| weight / total).collect();
            worker.record(&shares, worker.archive.evictions() > evictions);
        }
    }

    /// Whether the archive has a member. If there can be none, the run is complete.
    fn find_first(&mut self, worker: &mut Worker) -> bool {
        let mut tree = Backtracking::new(self.problem, self.rules);
        let (mut work, mut sweeps, mut turn) = (FIRST_BACKTRACKING_WORK, 50, 0);
        let mut is_first = true;
        while worker.archive.is_empty() && (is_first || worker.budget.may_restart()) {
            let (budget, until) = (&mut worker.budget, work as u64);
            let until = budget.work + until;
            // However small the budget, the first attempt is made.
            let mut spend = |work| (budget.spend(work) || is_first) && budget.work < until;
            match tree.decide(&mut worker.rng, &mut spend) {
                Verdict::Possible(permutation) => {
                    let costs = worker.evaluate(&permutation);
                    worker.archive.insert(&costs, &permutation);
                }
                Verdict::Impossible => worker.budget.complete(),
                Verdict::Unknown => {
                    let began = worker.budget.work;
                    // An annealing that is stuck stays so, and many short ones beat a long one.
                    loop {
                        self.satisfy(worker, sweeps, |worker, layout, costs| {
                            if layout.is_feasible() {
                                worker.archive.insert(costs, &layout.permutation);
                            }
                        });
                        worker.budget.restarts += 1;
                        sweeps += sweeps / 25;
                        let goes_on =
                            worker.budget.work < began + turn && worker.archive.is_empty();
                        if !goes_on || !worker.budget.may_restart() {
                            break;
                        }
                    }
                    let spent = worker.budget.work - began;
                    (work, turn) = (spent as usize / 4, spent + spent / 4);
                }
            }
            is_first = false;
        }
        !worker.archive.is_empty()
    }

    /// Anneals on the penalties alone.
    fn satisfy(
        &mut self,
        worker: &mut Worker,
        sweeps: usize,
        visit: impl FnMut(&mut Worker, &Layout, &[i64]),
    ) {
        let (start, weights) = (
            self.problem.random(&mut worker.rng),
            vec![0.0; self.changes.len()],
        );
        let schedule = Schedule {
            hot: 1.0,
            cold: 0.2,
            sweeps,
        };
        // The weights that annealing on the costs has learnt are kept for it.
        let learnt = std::mem::replace(
            &mut self.annealing.layout,
            Layout::new(self.problem, self.rules),
        );
        self.annealing
            .run(worker, &start, &weights, &schedule, visit);
        self.annealing.layout = learnt;
    }

    /// Random weights for the front's ranges, under which a typical exchange changes the sum by 1.
    fn direction(&self, worker: &mut Worker) -> Vec<f64> {
        let (least, greatest) = worker.archive.bounds();
        let power = if worker.rng.unit() < EDGE_SHARE {
            3.0
        } else {
            1.0
        };
        let weight = |index: usize| {
            let range = greatest[index].abs_diff(least[index]) as f64;
            let share = libm::pow(-libm::log(1.0 - worker.rng.unit()), power) + 1e-9;
            share / range.max(typical(self.changes[index].iter().copied()))
        };
        let weights: Vec<_> = (0..least.len()).map(weight).collect();
        let change = |sample: usize| {
            let terms = self.changes.iter().zip(&weights);
            terms.map(|(own, weight)| weight * own[sample]).sum()
        };
        let unit = typical((0..self.changes[0].len()).map(change));
        worker
            .budget
            .spend(20 * least.len() * (SAMPLED_EXCHANGES + worker.archive.len()));
        weights.iter().map(|weight| weight / unit).collect()
    }

    /// Offers the feasible neighbours of unvisited members, until the work reaches `until`.
    fn explore(&mut self, worker: &mut Worker, until: u64) {
        let Annealing {
            layout,
            movers,
            measuring,
            ..
        } = &mut self.annealing;
        let entries = &mut self.unvisited.entries;
        if entries.len() > 2 * worker.archive.len() {
            entries.retain(|entry| worker.archive.contains(entry.member));
        }
        while worker.budget.work < until && !self.unvisited.entries.is_empty() {
            let entries = &mut self.unvisited.entries;
            let member = entries.swap_remove(worker.rng.below(entries.len())).member;
            if !worker.archive.contains(member) {
                continue;
            }
            let own = worker.archive.costs(member).to_vec();
            let mut costs = own.clone();
            layout.set(worker.archive.permutation(member));
            for &(first, ref places) in movers.iter() {
                if !worker.budget.running() {
                    return;
                }
                let (mut work, mut neighbours) = (0, 0);
                for &place in places {
                    let second = usize::from(layout.holders[usize::from(place)]);
                    let is_allowed = self
                        .problem
                        .allows(second, layout.permutation[first].into());
                    if second < first || !is_allowed || layout.room(first) == layout.room(second) {
                        continue;
                    }
                    (work, neighbours) = (work + 100, neighbours + 1);
                    if layout.stays_feasible(first, second) {
                        costs.copy_from_slice(&own);
                        self.partners
                            .measure(&layout.permutation, (first, second), &mut costs);
                        work += *measuring + worker.archive.lookup_effort();
                        self.unvisited.offer(worker, &costs, |permutation| {
                            permutation.copy_from_slice(&layout.permutation);
                            permutation.swap(first, second);
                        });
                    }
                }
                worker.count_evaluations(neighbours);
                worker.budget.spend(work);
            }
            worker.migrate_and_thin();
        }
    }
}

#[inline]
fn offer(unvisited: &mut Unvisited, worker: &mut Worker, layout: &Layout, costs: &[i64]) {
    if layout.is_feasible() {
        worker.budget.spend(worker.archive.lookup_effort());
        unvisited.offer(worker, costs, |own| {
            own.copy_from_slice(&layout.permutation)
        });
    }
}

fn best_member(archive: &Archive, weights: &[f64]) -> Vec<u16> {
    let sum = |costs: &[i64]| -> f64 {
        let terms = costs.iter().zip(weights);
        terms.map(|(&cost, weight)| cost as f64 * weight).sum()
    };
    let sums = archive.iter().map(|(costs, own)| (sum(costs), own));
    let best = sums.min_by(|a, b| a.0.total_cmp(&b.0));
    best.expect("the archive has a member").1.to_vec()
}

/// The median size of the changes that are not 0, which a few huge costs do not move; or else 1.
fn typical(changes: impl Iterator<Item = f64>) -> f64 {
    let mut sizes: Vec<_> = changes.map(f64::abs).filter(|&size| size > 0.0).collect();
    match sizes.len() {
        0 => 1.0,
        count => *sizes.select_nth_unstable_by(count / 2, f64::total_cmp).1,
    }
}
