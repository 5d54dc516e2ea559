//! Several objectives: dives push the front, and three kinds of local search complete it.

use super::fringe::Fringe;
use super::ledger::{Arm, Ledger};
use super::probe::Probe;
use super::pusher::Pusher;
use crate::neighbourhood::Landscape;
use crate::search::dive::Diver;
use crate::search::run::Run;

/// The neighbours that a dive measures for each step. Filling in finds most of what this misses.
const HARVEST_RATE: f64 = 0.3;
/// The most work of one turn, for the searches that have no natural end.
const FILL_TURN: u64 = 10_000_000;
const FRINGE_TURN: u64 = 1_000_000;
/// The front begins to count as settled when less than this share of the dives advance it.
const SETTLING: f64 = 0.05;
/// The most that filling in may take for each unit of other work: on a moving front, whose points
/// will not last, and on a settled one.
const FILL_MOVING: f64 = 0.2;
const FILL_SETTLED: f64 = 2.0;
/// Without structure, probes and the fringe mostly find what dives would have found anyway.
const UNSTRUCTURED_DETAIL: f64 = 0.15;

pub fn search(run: &mut Run, landscape: &Landscape) {
    let mut diver = Diver::new(landscape, HARVEST_RATE);
    let given = (0..run.archive.len()).skip(run.worker).step_by(run.workers);
    given.for_each(|index| diver.finds.push(run.archive.member(index)));
    let (mut pusher, mut probe) = (Pusher::new(landscape), Probe::new(landscape));
    let (mut fringe, mut ledger) = (Fringe::default(), Ledger::default());
    let mut fill_credit = 0;
    while run.budget.may_restart() {
        let settled = pusher.calm(SETTLING);
        let (before, known) = (run.budget.work, diver.finds.entries.len());
        let arm = ledger.neediest(match (known, pusher.prefers_chains()) {
            (0, true) => settled,
            (0, false) => settled * UNSTRUCTURED_DETAIL,
            _ => 0.0,
        });
        let Diver {
            explorer, finds, ..
        } = &mut diver;
        match arm {
            Arm::Push => pusher.push(run, &mut diver),
            Arm::Probe => probe.search(run, explorer, finds),
            Arm::Fringe => fringe.advance(run, explorer, finds, before + FRINGE_TURN),
        }
        let now = run.budget.work;
        ledger.enter(arm, now - before, diver.finds.entries.len() - known, now);

        let fill_share = FILL_MOVING + (FILL_SETTLED - FILL_MOVING) * settled;
        fill_credit += ((now - before) as f64 * fill_share) as u64;
        fill_in(run, &mut diver, now + fill_credit.min(FILL_TURN));
        fill_credit = fill_credit.saturating_sub(run.budget.work - now);
    }
}

/// Pareto local search from the latest finds, until none is left or the work reaches `until`.
fn fill_in(run: &mut Run, diver: &mut Diver, until: u64) {
    let Diver {
        explorer, finds, ..
    } = diver;
    while run.budget.work < until
        && run.budget.running()
        && let Some(entry) = finds.entries.pop()
    {
        let Run {
            archive, budget, ..
        } = run;
        if archive.contains(entry.member)
            && let Some(added) = finds.explore(entry, explorer, archive, budget, |_| true)
        {
            let latest = finds.entries.iter().rev().take(added);
            latest.for_each(|entry| run.share(entry.member));
            run.count_neighbourhood();
            run.tend();
        }
    }
    finds.prune(&run.archive);
}
