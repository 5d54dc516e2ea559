//! Iterated local search in one direction, made for costs that come a batch at a time.
//!
//! A batch holds the moves at a few *active* positions: those where something has changed (the
//! don't-look bits of Bentley 1992). Its best row is taken. The other improving moves are not lost:
//! the next batch tries them together.

use super::batch_rows;
use super::breeding::{mate, shift_block};
use super::front::{Front, Scale};
use crate::algorithms::custom::Worker;
use crate::algorithms::custom::starts::Found;
use crate::archive::Archive;
use crate::neighbourhood::custom::{Batch, BuiltIn, Kind, Move};
use crate::restart::Space;
use crate::rng::Rng;

/// The weight of the other objectives in a search for the best in one. It breaks ties.
const SLIGHT: f64 = 1e-3;
/// The share of the searches that are for the best in one objective.
const EXTREME: f64 = 0.25;
/// The share of the searches that begin with a descent from the best member as it is.
const UNPERTURBED: f64 = 0.25;
/// A search iterates for the evaluations so far, divided by this.
const TURN: u64 = 100;
/// A worse local optimum may be accepted if it loses less than this share of the usual loss.
const TEMPERATURE: f64 = 0.3;
/// Perturbations are tried this many at once, in case some are infeasible.
const PERTURBATIONS: usize = 4;
const MOST_COMBINED: usize = 24;
/// The bits that an active one is flipped together with. Under a constraint, single flips soon stall.
const PARTNERS: usize = 8;

pub struct Direction {
    weights: Vec<f64>,
    is_sum: bool,
    scale: Scale,
}

impl Direction {
    pub fn new(weights: Vec<f64>, is_sum: bool, front: &Front) -> Self {
        Self {
            weights,
            is_sum,
            scale: front.scale.clone(),
        }
    }

    #[inline]
    pub fn value(&self, costs: &[i64]) -> f64 {
        let terms = self
            .scale
            .apply(costs)
            .zip(&self.weights)
            .map(|(cost, weight)| weight * (cost + 0.1));
        if self.is_sum {
            return terms.sum();
        }
        let (greatest, sum) = terms.fold((f64::MIN, 0.0), |(greatest, sum), term| {
            (term.max(greatest), sum + term)
        });
        greatest + 0.05 * sum
    }

    /// The member with the least value.
    pub fn best(&self, archive: &Archive) -> Found {
        let values = archive
            .iter()
            .map(|(costs, solution)| (self.value(costs), solution, costs));
        let (_, solution, costs) = values
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .expect("the search began with a member");
        (solution.to_vec(), costs.to_vec())
    }

    /// As they apply to the user's costs.
    pub fn raw_weights(&self) -> Vec<f64> {
        let raw = || {
            self.weights
                .iter()
                .zip(&self.scale.factors)
                .map(|(weight, factor)| weight * factor)
        };
        let sum: f64 = raw().sum();
        raw().map(|weight| weight / sum).collect()
    }
}

#[derive(Default)]
pub struct IteratedDescent {
    searches: usize,
    /// The searches in a row, from the start, whose descent reached a local optimum.
    settled: usize,
}

impl IteratedDescent {
    /// The opening descends to the middle of the front and to each end, in turns of growing length.
    pub fn is_opening(&self, objectives: usize) -> bool {
        self.settled <= objectives
    }

    pub fn weights(&mut self, worker: &mut Worker) -> Vec<f64> {
        let (objectives, rng) = (worker.problem.objectives, &mut worker.rng);
        let favoured = if self.is_opening(objectives) {
            self.searches += 1;
            (self.searches - 1) % (objectives + 1)
        } else if rng.unit() < EXTREME {
            1 + rng.below(objectives)
        } else {
            // Exponential draws are uniform on the simplex.
            let draws: Vec<_> = (0..objectives)
                .map(|_| SLIGHT - libm::log(1.0 - rng.unit()))
                .collect();
            return draws
                .iter()
                .map(|draw| draw / draws.iter().sum::<f64>())
                .collect();
        };
        (1..=objectives)
            .map(|k| {
                if favoured == 0 || favoured == k {
                    1.0
                } else {
                    SLIGHT
                }
            })
            .collect()
    }

    pub fn search(
        &mut self,
        worker: &mut Worker,
        front: &mut Front,
        batch: &mut Batch,
        g: &Direction,
    ) {
        let mut current = g.best(&worker.archive);
        let (began, length) = (worker.budget.evaluations, current.0.len());
        let mut descent = Descent {
            front,
            batch,
            g,
            end: began + (began / 2).max(256),
        };
        if self.is_opening(worker.problem.objectives) {
            let settled = descent.run(worker, &mut current, vec![true; length + 1]);
            self.settled = if settled { self.settled + 1 } else { 0 };
            return;
        }
        if worker.rng.unit() < UNPERTURBED {
            descent.run(worker, &mut current, vec![true; length + 1]);
        }
        let (mut losses, mut lost) = (0.0, 0.0);
        while worker.budget.evaluations <= began + began / TURN && worker.budget.running() {
            let Some((mut next, active)) = descent.perturbed(worker, &current) else {
                continue;
            };
            descent.run(worker, &mut next, active);
            let loss = g.value(&next.1) - g.value(&current.1);
            if loss > 0.0 {
                (losses, lost) = (losses + 1.0, lost + loss);
            }
            if loss * losses <= TEMPERATURE * lost * worker.rng.unit() {
                current = next;
            }
        }
    }
}

struct Descent<'a> {
    front: &'a mut Front,
    batch: &'a mut Batch,
    g: &'a Direction,
    /// The count of evaluations at which it gives up.
    end: u64,
}

impl Descent<'_> {
    /// A feasible solution a few moves away, and the positions that they touched.
    fn perturbed(
        &mut self,
        worker: &mut Worker,
        (solution, _): &Found,
    ) -> Option<(Found, Vec<bool>)> {
        let Worker {
            problem,
            archive,
            rng,
            ..
        } = worker;
        let (batch, length) = (&mut *self.batch, solution.len());
        batch.clear();
        batch.set_origin(solution);
        // Mostly small, and now and then large enough to leave any basin.
        let most = length.min(if rng.below(8) == 0 { 128 } else { 3 });
        let q = 1 + rng.of_any_scale(most);
        match problem.built_in() {
            None => {
                let mut child = solution.clone();
                problem.mutate(&mut child, q + 1, rng);
                batch.push(&child);
            }
            Some(space) => {
                for attempt in 0..PERTURBATIONS {
                    let mut moves = Vec::new();
                    if space.kind == Kind::Reverse {
                        (0..q / 2).for_each(|_| moves.extend(shift_block(length, length / 2, rng)));
                    } else if attempt == 0 && rng.below(3) == 0 {
                        let member = archive.member(rng.below(archive.len()));
                        let other = archive.permutation(mate(archive, self.front, member, rng));
                        moves.extend(space.path(solution, other, rng).take(q));
                    }
                    moves.extend((moves.len()..q).map(|_| space.kind.random(length, rng)));
                    batch.push_moves(moves);
                }
            }
        }
        let mut first = None;
        self.front.evaluate(worker, batch, |row, costs| {
            first.get_or_insert_with(|| (row, costs.to_vec()));
        });
        let (row, costs) = first?;
        let mut active = vec![false; length + 1];
        batch
            .moves(row)
            .iter()
            .for_each(|&step| follow(step, &mut active));
        Some(((batch.solution(row), costs), active))
    }

    /// Whether it came to a local optimum.
    fn run(&mut self, worker: &mut Worker, current: &mut Found, active: Vec<bool>) -> bool {
        match worker.problem.built_in() {
            Some(space) => self.by_positions(worker, space, current, active),
            None => self.steepest(worker, current),
        }
    }

    fn steepest(&mut self, worker: &mut Worker, current: &mut Found) -> bool {
        while worker.budget.evaluations < self.end {
            let (mut least, mut best) = (self.g.value(&current.1), None);
            let whole = self.front.scan(
                worker,
                self.batch,
                (&current.0, &current.1),
                |batch, row, costs| {
                    if self.g.value(costs) < least {
                        (least, best) = (
                            self.g.value(costs),
                            Some((batch.solution(row), costs.to_vec())),
                        );
                    }
                },
            );
            match best {
                Some(best) => *current = best,
                None => return whole,
            }
        }
        false
    }

    fn by_positions(
        &mut self,
        worker: &mut Worker,
        space: BuiltIn,
        (solution, costs): &mut Found,
        mut active: Vec<bool>,
    ) -> bool {
        let (batch, length) = (&mut *self.batch, space.length);
        // The positions whose moves were tried on the solution as it is.
        let mut tried = vec![false; length + 1];
        let mut order = Vec::from_iter(0..length);
        // The moves of the improving rows that were not taken, best first, and where each row ends.
        let (mut pending, mut pending_ends) = (Vec::new(), Vec::new());
        let mut improving = Vec::new();
        while active[..length].contains(&true) {
            if worker.budget.evaluations >= self.end {
                return false;
            }
            batch.surround(solution, costs);
            for &end in &pending_ends {
                batch.push_moves(pending[..end].iter().copied());
            }
            let (combined, rows) = (batch.len(), batch_rows(worker));
            // Other positions fill the batch up, since a call has a price of its own.
            for (wanted, rows) in [(true, rows), (false, rows / 2)] {
                for index in 0..length {
                    if batch.len() >= rows {
                        break;
                    }
                    order.swap(index, index + worker.rng.below(length - index));
                    let at = order[index];
                    if active[at] == wanted && !tried[at] {
                        push_moves_at(batch, space, solution, at, &tried, &mut worker.rng);
                        (active[at], tried[at]) = (false, true);
                    }
                }
            }

            let (own, mut best) = (self.g.value(costs), (f64::INFINITY, 0));
            improving.clear();
            let whole = self.front.evaluate(worker, batch, |row, found| {
                let value = self.g.value(found);
                if value < own {
                    improving.push((value, row));
                    if value < best.0 {
                        best = (value, row);
                        costs.copy_from_slice(found);
                    }
                }
            });
            pending.clear();
            pending_ends.clear();
            if !improving.is_empty() {
                let taken = batch.moves(best.1);
                tried.fill(false);
                taken.iter().for_each(|&step| claim(step, &mut tried));
                improving.sort_by(|a, b| a.0.total_cmp(&b.0));
                for &(_, row) in improving
                    .iter()
                    .filter(|(_, row)| *row >= combined)
                    .take(8 * MOST_COMBINED)
                {
                    let moves = batch.moves(row);
                    active[moves[0].ends().0] = true;
                    if pending_ends.len() < MOST_COMBINED
                        && moves.iter().all(|&step| is_free(step, &tried))
                    {
                        moves.iter().for_each(|&step| claim(step, &mut tried));
                        pending.extend(moves);
                        pending_ends.push(pending.len());
                    }
                }
                tried.fill(false);
                for &step in taken {
                    step.apply(solution);
                    follow(step, &mut active);
                }
            }
            if !whole {
                return false;
            }
        }
        true
    }
}

/// The moves of one position, but for those that another has `tried`. For reversals, a position is
/// the gap before an item.
fn push_moves_at(
    batch: &mut Batch,
    space: BuiltIn,
    solution: &[u16],
    at: usize,
    tried: &[bool],
    rng: &mut Rng,
) {
    let BuiltIn { kind, length } = space;
    match kind {
        Kind::Exchange => (0..length)
            .filter(|&to| to != at && !tried[to])
            .for_each(|to| batch.push_moves([kind.at(at, to)])),
        Kind::Insert => (0..length)
            .filter(|&to| to != at && !(to.abs_diff(at) == 1 && tried[to]))
            .for_each(|to| batch.push_moves([kind.at(at, to)])),
        Kind::Reverse => (0..=length)
            .filter(|&gap| gap.abs_diff(at) > 1 && !tried[gap])
            .for_each(|gap| batch.push_moves([kind.at(at.min(gap), at.max(gap) - 1)])),
        Kind::Flip => {
            batch.push_moves([kind.at(at, at)]);
            for _ in 0..(2 * PARTNERS).min(length) {
                let other = rng.below(length);
                if solution[other] != solution[at] {
                    batch.push_moves([kind.at(at, at), kind.at(other, other)]);
                }
            }
        }
    }
}

/// Carries the marks along with a move, and marks where it changed something.
fn follow(step: Move, active: &mut [bool]) {
    let (from, to) = step.ends();
    let last = match step.kind {
        Kind::Reverse => {
            active[from + 1..=to].reverse();
            to + 1
        }
        Kind::Insert => {
            step.apply(active);
            to
        }
        Kind::Exchange | Kind::Flip => to,
    };
    (active[from], active[last]) = (true, true);
}

/// The positions that a move changes.
fn footprint(step: Move) -> impl Iterator<Item = usize> {
    let (from, to) = step.ends();
    let (first, last) = (from.min(to), from.max(to));
    match step.kind {
        Kind::Reverse => (first..last + 2).step_by(1),
        Kind::Insert => (first..last + 1).step_by(1),
        Kind::Exchange | Kind::Flip => (first..last + 1).step_by((last - first).max(1)),
    }
}

pub fn claim(step: Move, claimed: &mut [bool]) {
    footprint(step).for_each(|at| claimed[at] = true);
}

pub fn is_free(step: Move, claimed: &[bool]) -> bool {
    footprint(step).all(|at| !claimed[at])
}
