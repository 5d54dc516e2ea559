//! Several objectives: weighted sums advance the front, and three kinds of local search complete it.
//! It is two-phase Pareto local search (Lust and Teghem 2010), with the phases interleaved.

use super::effort::{EffortAllocation, Phase};
use super::relaxed_pareto::RelaxedPareto;
use super::tchebycheff::TchebycheffTabu;
use super::weighted_sums::WeightedSumPhase;
use crate::algorithms::tabu::ScalarizedTabu;
use crate::neighbourhood::dense::Landscape;
use crate::run::Worker;

/// The neighbours that a tabu search measures for each step. Pareto search finds most of what this misses.
const OFFER_RATE: f64 = 0.3;
/// The most work of one turn, for the searches that have no natural end.
const PARETO_TURN: u64 = 10_000_000;
const RELAXED_TURN: u64 = 1_000_000;
/// The front begins to count as settled when less than this share of the sums advance it.
const SETTLING: f64 = 0.05;
/// The most that Pareto search may take for each unit of other work: on a moving front, whose points
/// will not last, and on a settled one.
const PARETO_MOVING: f64 = 0.2;
const PARETO_SETTLED: f64 = 2.0;
/// Without structure, Tchebycheff and relaxed searches mostly find what weighted sums would.
const UNSTRUCTURED_DETAIL: f64 = 0.15;

pub fn search(worker: &mut Worker, landscape: &Landscape) {
    let mut tabu = ScalarizedTabu::new(landscape, OFFER_RATE);
    let given = (0..worker.archive.len())
        .skip(worker.index)
        .step_by(worker.workers);
    given.for_each(|index| tabu.finds.push(worker.archive.member(index)));
    let (mut weighted_sums, mut tchebycheff) = (
        WeightedSumPhase::new(landscape),
        TchebycheffTabu::new(landscape),
    );
    let (mut relaxed, mut allocation) = (RelaxedPareto::default(), EffortAllocation::default());
    let mut pareto_credit = 0;
    while worker.budget.may_restart() {
        let settled = weighted_sums.stagnation(SETTLING);
        let (before, known) = (worker.budget.work, tabu.finds.entries.len());
        let phase = allocation.neediest(match (known, weighted_sums.prefers_iterated()) {
            (0, true) => settled,
            (0, false) => settled * UNSTRUCTURED_DETAIL,
            _ => 0.0,
        });
        let ScalarizedTabu {
            explorer, finds, ..
        } = &mut tabu;
        match phase {
            Phase::WeightedSums => weighted_sums.search(worker, &mut tabu),
            Phase::Tchebycheff => tchebycheff.search(worker, explorer, finds),
            Phase::Relaxed => relaxed.advance(worker, explorer, finds, before + RELAXED_TURN),
        }
        let now = worker.budget.work;
        allocation.enter(phase, now - before, tabu.finds.entries.len() - known, now);

        let pareto_share = PARETO_MOVING + (PARETO_SETTLED - PARETO_MOVING) * settled;
        pareto_credit += ((now - before) as f64 * pareto_share) as u64;
        pareto_local_search(worker, &mut tabu, now + pareto_credit.min(PARETO_TURN));
        pareto_credit = pareto_credit.saturating_sub(worker.budget.work - now);
    }
}

/// Pareto local search from the latest finds, until none is left or the work reaches `until`.
fn pareto_local_search(worker: &mut Worker, tabu: &mut ScalarizedTabu, until: u64) {
    let ScalarizedTabu {
        explorer, finds, ..
    } = tabu;
    while worker.budget.work < until
        && worker.budget.running()
        && let Some(entry) = finds.entries.pop()
    {
        let Worker {
            archive, budget, ..
        } = worker;
        if archive.contains(entry.member)
            && let Some(added) = finds.explore(entry, explorer, archive, budget, |_| true)
        {
            let latest = finds.entries.iter().rev().take(added);
            latest.for_each(|entry| worker.share(entry.member));
            worker.count_neighbourhood();
            worker.migrate_and_thin();
        }
    }
    finds.prune(&worker.archive);
}
