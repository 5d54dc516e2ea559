//! Several objectives: weighted sums advance the front, and three kinds of local search complete it.
//! It is two-phase Pareto local search (Lust and Teghem 2010), with the phases interleaved.

use super::Hybrid;
use super::annealed_sums::AnnealedSums;
use super::effort::{self, EffortAllocation, Phase};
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

/// The least shares of annealing and of the tables, on a small dense problem.
const LEAST_SHARES: [f64; 2] = [0.02, 0.25];
/// The advance that finding a whole front's worth of members counts as, on such a problem. Without
/// it, one lucky annealing would take the work from tables that are still filling the front in.
const RENEWAL: f64 = 0.05;

/// Annealing and the searches on tables get work in proportion to how fast they lately advanced the front.
pub fn search(worker: &mut Worker, hybrid: &Hybrid) -> Option<()> {
    let (mut annealed, mut tables) = (None, None::<TableSearches>);
    let handicap = hybrid.table_handicap();
    let least = [
        (LEAST_SHARES[0] * handicap).min(1.0),
        LEAST_SHARES[1] / handicap,
    ];
    let entries = hybrid.entry_charges();
    let mut charged = [0, 1].map(|arm| entries[arm] / LEAST_SHARES[arm]);
    let (mut advances, mut efforts) = ([0.0; 2], [1.0; 2]);
    while worker.budget.may_restart() {
        let (arm, before) = (usize::from(charged[1] < charged[0]), worker.budget.work);
        let advance = if arm == 0 {
            let annealed = match &mut annealed {
                Some(started) => started,
                None => annealed.insert(AnnealedSums::new(worker, hybrid.backend)?),
            };
            let advance = annealed.search(worker)?;
            for member in annealed.take_finds() {
                tables
                    .iter_mut()
                    .for_each(|tables| tables.tabu.finds.push(member));
            }
            advance
        } else {
            let (advance, finds) = tables
                .get_or_insert_with(|| TableSearches::new(worker, hybrid.landscape()))
                .search(worker);
            let renewed = finds as f64 / worker.archive.len().max(1) as f64;
            advance + RENEWAL * renewed / (handicap * handicap)
        };
        let work = (worker.budget.work - before) as f64;
        let kept = effort::fading(worker.budget.work - before, worker.budget.work);
        advances
            .iter_mut()
            .chain(&mut efforts)
            .for_each(|sum| *sum *= kept);
        (advances[arm], efforts[arm]) = (advances[arm] + advance, efforts[arm] + work);
        let rates = [0, 1].map(|arm| advances[arm] / efforts[arm]);
        let share = rates[arm] / (rates[0] + rates[1]).max(f64::MIN_POSITIVE);
        charged[arm] += work / share.max(least[arm]);
    }
    Some(())
}

/// The searches that keep the deltas of all exchanges.
struct TableSearches<'a> {
    tabu: ScalarizedTabu<'a>,
    weighted_sums: WeightedSumPhase,
    tchebycheff: TchebycheffTabu,
    relaxed: RelaxedPareto,
    allocation: EffortAllocation,
    pareto_credit: u64,
}

impl<'a> TableSearches<'a> {
    fn new(worker: &Worker, landscape: &'a Landscape<'a>) -> Self {
        let mut tabu = ScalarizedTabu::new(landscape, OFFER_RATE);
        let given = (0..worker.archive.len())
            .skip(worker.index)
            .step_by(worker.workers);
        given.for_each(|index| tabu.finds.push(worker.archive.member(index)));
        Self {
            tabu,
            weighted_sums: WeightedSumPhase::new(landscape),
            tchebycheff: TchebycheffTabu::new(landscape),
            relaxed: RelaxedPareto::default(),
            allocation: EffortAllocation::default(),
            pareto_credit: 0,
        }
    }

    /// One turn of the neediest phase, then Pareto local search. Returns how far the front advanced,
    /// and the members that were found.
    fn search(&mut self, worker: &mut Worker) -> (f64, usize) {
        let Self {
            tabu,
            weighted_sums,
            allocation,
            pareto_credit,
            ..
        } = self;
        let settled = weighted_sums.stagnation(SETTLING);
        let (before, known) = (worker.budget.work, tabu.finds.entries.len());
        let phase = allocation.neediest(match (known, weighted_sums.prefers_iterated()) {
            (0, true) => settled,
            (0, false) => settled * UNSTRUCTURED_DETAIL,
            _ => 0.0,
        });
        let (
            ScalarizedTabu {
                explorer, finds, ..
            },
            mut advance,
        ) = (&mut *tabu, 0.0);
        match phase {
            Phase::WeightedSums => advance = weighted_sums.search(worker, tabu),
            Phase::Tchebycheff => self.tchebycheff.search(worker, explorer, finds),
            Phase::Relaxed => self
                .relaxed
                .advance(worker, explorer, finds, before + RELAXED_TURN),
        }
        let now = worker.budget.work;
        let found = tabu.finds.entries.len() - known;
        allocation.enter(phase, now - before, found, now);

        let pareto_share = PARETO_MOVING + (PARETO_SETTLED - PARETO_MOVING) * settled;
        *pareto_credit += ((now - before) as f64 * pareto_share) as u64;
        pareto_local_search(worker, tabu, now + (*pareto_credit).min(PARETO_TURN));
        *pareto_credit = pareto_credit.saturating_sub(worker.budget.work - now);
        (advance, found)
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
