//! The default search for a custom problem. Nothing is known of it but its costs, so five kinds of
//! step share the evaluations, each by the hypervolume that it has lately gained for them.

mod annealing;
mod breeding;
mod descent;
mod front;

use super::enumeration::{MOST_SOLUTIONS, enumerate};
use super::starts::feasible;
use super::{Worker, note_front};
use crate::error::Result;
use crate::neighbourhood::custom::{Batch, Kind};
use crate::restart::Space;
use crate::run::capacity;
use annealing::Annealing;
use descent::{Direction, IteratedDescent};
use front::Front;

/// One search by annealing takes the evaluations so far, divided by this.
const ANNEALING_TURN: u64 = 10;
/// Gains are forgotten over this share of the evaluations so far.
const MEMORY: f64 = 0.05;
/// A row of `evaluate` is taken to cost as much as this many deltas.
const DELTAS_PER_ROW: f64 = 4.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    /// Iterated local search on a weighted sum.
    Sum,
    /// The same on a Tchebycheff function, which reaches the hollows of the front.
    Tchebycheff,
    /// Threshold accepting on a weighted sum.
    Annealing,
    /// Pareto local search.
    Pareto,
    /// Recombination and mutation of members.
    Breeding,
}

impl Step {
    /// The share of the evaluations that it keeps, however little it gains.
    fn least_share(self) -> f64 {
        match self {
            // Its gains are rare and large: it is what moves a front that has settled.
            Self::Annealing => 0.15,
            _ => 0.06,
        }
    }
}

struct Account {
    step: Step,
    gain: f64,
    effort: f64,
    /// Its effort, divided by its share at the time. The step with the least goes next.
    debt: f64,
}

impl Account {
    fn rate(&self) -> f64 {
        self.gain / self.effort.max(1.0)
    }
}

/// The rows of one batch: few at first, for those whose budget is small.
fn batch_rows(worker: &Worker) -> usize {
    let most = if worker.problem.has_deltas() {
        2048
    } else {
        512
    };
    (worker.budget.evaluations / 16).clamp(16, most) as usize
}

/// `evaluations` is the run's limit. A space that fits in it is enumerated after a while.
pub fn search(worker: &mut Worker, hint: Option<Vec<u16>>, evaluations: u64) -> Result<()> {
    let given = worker.archive.clone();
    let size = worker.problem.built_in().map(|space| space.size());
    let spare = |size| {
        evaluations
            .checked_sub(size)?
            .checked_sub(worker.problem.evaluations())
    };
    let small = size.filter(|&size| size <= MOST_SOLUTIONS);
    // The step under way then may take as much again, and one search for a feasible start.
    let patience =
        small.and_then(|size| Some((spare(size)?.saturating_sub(1 << 14) / 4).min(size / 4)));
    if patience != Some(0) {
        improve(worker, hint, patience.unwrap_or(u64::MAX));
    }
    if patience == Some(0) || (patience.is_some() && worker.budget.may_restart()) {
        enumerate(worker, |worker| worker.migrate_and_thin());
    }
    worker.thinned |= worker.archive.len() > worker.capacity;
    if worker.thinned {
        capacity::fit(&mut worker.archive, &given, worker.capacity);
    }
    Ok(())
}

fn improve(worker: &mut Worker, mut hint: Option<Vec<u16>>, patience: u64) {
    let problem = worker.problem;
    let goes_on =
        |worker: &mut Worker| worker.budget.may_restart() && worker.budget.evaluations < patience;
    while worker.archive.is_empty() {
        let start = hint
            .take()
            .unwrap_or_else(|| problem.random(&mut worker.rng));
        if let Some((solution, costs)) = feasible(worker, start) {
            worker.archive.insert(&costs, &solution);
        } else if !goes_on(worker) {
            return;
        }
    }
    let (mut front, mut batch) = (Front::new(worker), Batch::new(problem.length()));
    let mut annealing = Annealing::new(problem.length());
    let mut descent = IteratedDescent::default();
    let mut accounts = [
        Step::Annealing,
        Step::Sum,
        Step::Tchebycheff,
        Step::Pareto,
        Step::Breeding,
    ]
    .map(|step| Account {
        step,
        gain: 0.0,
        effort: 0.0,
        debt: 0.0,
    });
    // A first batch shows the scale of each objective.
    if worker.budget.running() {
        breeding::breed(worker, &mut front, &mut batch);
    }
    while goes_on(worker) {
        let (before, evictions) = (worker.budget.evaluations, worker.archive.evictions());
        front.rescale(&worker.archive);
        let is_open = |step| match step {
            Step::Sum => true,
            _ if descent.is_opening(problem.objectives) => false,
            Step::Tchebycheff => problem.objectives > 1,
            Step::Pareto => {
                front.has_unvisited()
                    && problem
                        .built_in()
                        .is_none_or(|space| space.neighbourhood_size() <= before / 8)
            }
            Step::Breeding => true,
            Step::Annealing => problem
                .built_in()
                .is_some_and(|space| space.kind != Kind::Flip),
        };
        let open = accounts.iter().filter(|account| is_open(account.step));
        let all_rates: f64 = open.clone().map(Account::rate).sum();
        let turn = open
            .min_by(|a, b| a.debt.total_cmp(&b.debt))
            .unwrap_or(&accounts[0]);
        let (step, now) = (turn.step, turn.debt);

        let mut weights = Vec::new();
        match step {
            Step::Pareto => front.explore(worker, &mut batch),
            Step::Breeding => breeding::breed(worker, &mut front, &mut batch),
            Step::Annealing => {
                let direction = Direction::new(descent.weights(worker), true, &front);
                annealing.search(
                    worker,
                    &mut front,
                    &mut batch,
                    &direction,
                    before / ANNEALING_TURN,
                );
                weights = direction.raw_weights();
            }
            Step::Sum | Step::Tchebycheff => {
                let direction = Direction::new(descent.weights(worker), step == Step::Sum, &front);
                descent.search(worker, &mut front, &mut batch, &direction);
                weights = direction.raw_weights();
            }
        }

        let mut effort = (worker.budget.evaluations - before).max(1) as f64;
        if matches!(step, Step::Breeding | Step::Annealing) && problem.has_deltas() {
            effort *= DELTAS_PER_ROW;
        }
        for account in &mut accounts {
            // A step that had to wait saves up nothing.
            account.debt = account.debt.max(now);
            if account.step == step {
                let kept = 1.0 / (1.0 + effort / (MEMORY * before as f64 + 1.0));
                let others = (all_rates - account.rate()).max(0.0);
                account.gain = kept * account.gain + front.take_gain();
                account.effort = kept * account.effort + effort;
                let share = account.rate() / (others + account.rate()).max(f64::MIN_POSITIVE);
                account.debt += effort / share.max(step.least_share());
            }
        }
        worker.budget.restarts += 1;
        worker.migrate_and_thin();
        note_front(worker);
        worker.record(&weights, worker.archive.evictions() > evictions);
        // A space of the user's may have given nothing to evaluate.
        worker.budget.poll();
    }
}
