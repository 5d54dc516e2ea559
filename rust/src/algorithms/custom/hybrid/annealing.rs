//! Threshold accepting on permutations (Dueck and Scheuer 1990), several moves for each batch.
//!
//! A batch holds random moves. Those that lose less than the threshold, and do not overlap, are tried
//! together in the next. Exchanges, reversals and insertions of each reach are drawn by how often they
//! pass, so the search learns what suits the problem.

use std::ops::Range;

use super::batch_rows;
use super::descent::{Direction, claim, is_free};
use super::front::Front;
use crate::algorithms::custom::Worker;
use crate::neighbourhood::custom::{Batch, Kind, Move};
use crate::rng::Rng;

/// A search measures its threshold by the loss that this share of the worsening moves stay below.
const USUAL_LOSS: f64 = 0.1;
/// It begins at up to this many times that loss, and is zero for the last tenth of the search.
const MOST_HEAT: f64 = 4.0;
/// A batch holds at most this share of a class, since moves are drawn with replacement.
const MOST_OF_CLASS: f64 = 0.5;
const MOST_COMBINED: usize = 16;
/// What is kept of the counts of a class from one batch to the next.
const MEMORY: f64 = 0.95;

/// Moves of one kind whose two positions lie from `least` to less than `beyond` apart.
struct Class {
    kind: Kind,
    least: usize,
    beyond: usize,
    size: f64,
    trials: f64,
    passes: f64,
    /// Its rows in the present batch.
    rows: Range<usize>,
}

impl Class {
    fn weight(&self) -> f64 {
        self.size * (self.passes + 0.1) / (self.trials + 1.0)
    }

    #[inline]
    fn draw(&self, length: usize, rng: &mut Rng) -> Move {
        // One draw serves for the distance, the place and the direction.
        let bits = rng.bits();
        let share = |shift: u32, whole: usize| {
            ((((bits >> shift) & 0xFFF_FFFF) * whole as u64) >> 28) as usize
        };
        let distance = self.least + share(0, self.beyond - self.least);
        let first = share(28, length - distance);
        let turned = (bits >> 63) as usize * distance;
        self.kind.at(first + turned, first + distance - turned)
    }
}

pub struct Annealing {
    classes: Vec<Class>,
}

impl Annealing {
    pub fn new(length: usize) -> Self {
        let mut classes = Vec::new();
        // Between neighbours all three are the same, and one further apart the last two are.
        for (kind, mut least) in [(Kind::Insert, 1), (Kind::Exchange, 2), (Kind::Reverse, 3)] {
            while least < length {
                let beyond = (2 * least).min(length);
                let directions = if kind == Kind::Insert && least > 1 {
                    2
                } else {
                    1
                };
                let size = (directions
                    * (least..beyond)
                        .map(|distance| length - distance)
                        .sum::<usize>()) as f64;
                classes.push(Class {
                    kind,
                    least,
                    beyond,
                    size,
                    trials: 0.0,
                    passes: 0.0,
                    rows: 0..0,
                });
                least = beyond;
            }
        }
        Self { classes }
    }

    /// Reheats the best member in direction `g`, and cools it over so many evaluations.
    pub fn search(
        &mut self,
        worker: &mut Worker,
        front: &mut Front,
        batch: &mut Batch,
        g: &Direction,
        evaluations: u64,
    ) {
        let (mut solution, costs) = g.best(&worker.archive);
        let (length, began, mut own) = (solution.len(), worker.budget.evaluations, g.value(&costs));
        let heat = MOST_HEAT * worker.rng.unit();
        let (mut pending, mut claimed) = (Vec::<Move>::new(), vec![false; length + 1]);
        let (mut values, mut scale) = (Vec::new(), 0.0);
        while worker.budget.evaluations < began + evaluations {
            batch.clear();
            batch.set_origin(&solution);
            (1..=pending.len())
                .for_each(|count| batch.push_moves(pending[..count].iter().copied()));
            let combined = batch.len();
            self.propose(worker, batch, length);
            if batch.is_empty() {
                return;
            }
            values.clear();
            values.resize(batch.len(), f64::INFINITY);
            if !front.evaluate(worker, batch, |row, costs| {
                values[row] = g.value(costs) - own
            }) {
                return;
            }

            if scale == 0.0 {
                scale = usual_loss(&values[combined..]);
            }
            let left = 1.0 - (worker.budget.evaluations - began) as f64 / evaluations as f64;
            let threshold = heat * scale * (left - 0.1).max(0.0);
            self.learn(&values, threshold);
            let passed = (combined..batch.len()).filter(|&row| values[row] <= threshold);
            // A loss is forgiven up to a random share of the threshold for each move.
            let mut ranked: Vec<_> = passed
                .map(|row| (values[row] - threshold * worker.rng.unit(), row))
                .collect();
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            let together =
                (0..combined).map(|row| (values[row] - threshold * 0.75 * (row + 1) as f64, row));
            let best = together
                .chain(ranked.first().copied())
                .min_by(|a, b| a.0.total_cmp(&b.0));
            pending.clear();
            let Some((_, taken)) = best.filter(|best| best.0 <= 0.0) else {
                continue;
            };
            own += values[taken];
            claimed.fill(false);
            for &step in batch.moves(taken) {
                step.apply(&mut solution);
                claim(step, &mut claimed);
            }
            for &(_, row) in ranked.iter().filter(|each| each.0 <= 0.0) {
                let step = batch.moves(row)[0];
                if pending.len() < MOST_COMBINED && is_free(step, &claimed) {
                    claim(step, &mut claimed);
                    pending.push(step);
                }
            }
        }
    }

    fn propose(&mut self, worker: &mut Worker, batch: &mut Batch, length: usize) {
        let per_weight =
            batch_rows(worker) as f64 / self.classes.iter().map(Class::weight).sum::<f64>();
        for class in &mut self.classes {
            let count =
                (class.weight() * per_weight).min(MOST_OF_CLASS * class.size) + worker.rng.unit();
            class.rows = batch.len()..batch.len() + count as usize;
            class
                .rows
                .clone()
                .for_each(|_| batch.push_moves([class.draw(length, &mut worker.rng)]));
        }
    }

    /// A move that changes nothing passes too, but earns its class nothing.
    fn learn(&mut self, losses: &[f64], threshold: f64) {
        for class in &mut self.classes {
            let own = losses[class.rows.clone()].iter();
            let passes = own
                .filter(|&&loss| loss <= threshold && loss != 0.0)
                .count();
            class.trials = MEMORY * class.trials + class.rows.len() as f64;
            class.passes = MEMORY * class.passes + passes as f64;
        }
    }
}

fn usual_loss(changes: &[f64]) -> f64 {
    let mut losses = Vec::from_iter(
        changes
            .iter()
            .copied()
            .filter(|loss| *loss > 0.0 && loss.is_finite()),
    );
    losses.sort_by(f64::total_cmp);
    losses
        .get((USUAL_LOSS * losses.len() as f64) as usize)
        .copied()
        .unwrap_or(0.0)
}
