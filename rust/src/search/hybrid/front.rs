//! Several objectives: sharing out the work between the searches that build a front.

use super::fringe::Fringe;
use super::probe::Probe;
use super::pusher::Pusher;
use crate::neighbourhood::Landscape;
use crate::search::dive::Diver;
use crate::search::run::Run;
use crate::t;

/// The most work of a search that has no natural end, before the others get their turn.
const BURST: u64 = 10_000_000;

#[derive(Clone, Copy)]
enum Arm {
    Push,
    Probe,
    Fringe,
}

const ARMS: [Arm; 3] = [Arm::Push, Arm::Probe, Arm::Fringe];

/// What each arm has lately cost and found.
#[derive(Default)]
struct Ledger {
    work: [f64; 3],
    finds: [f64; 3],
}

impl Ledger {
    /// The arm that is furthest below its share. `settled` scales the shares of all but the first.
    fn neediest(&self, settled: f64) -> Arm {
        let hopes = [1.0, t!("HOPE", 0.2), t!("HOPE", 0.2)];
        let rates = [0, 1, 2].map(|arm| (self.finds[arm] + hopes[arm]) / (self.work[arm] + 1e6));
        let total: f64 = rates.iter().sum();
        let overdraft = |&arm: &Arm| {
            let rate = rates[arm as usize] / total;
            let share = match arm {
                Arm::Push => rate.max(t!("PMIN", 0.3)),
                Arm::Probe => settled * rate.max(t!("GMIN", 0.05)) * t!("PS", 1),
                Arm::Fringe => settled * rate.max(t!("GMIN", 0.05)) * t!("FS", 1),
            };
            (self.work[arm as usize] + 1.0) / share
        };
        let least = ARMS
            .into_iter()
            .min_by(|a, b| overdraft(a).total_cmp(&overdraft(b)));
        least.unwrap_or(Arm::Push)
    }

    /// Older entries fade, so that about the last quarter of the run counts.
    fn enter(&mut self, arm: Arm, work: u64, finds: usize, overall: u64) {
        let kept = 1.0 / (1.0 + t!("FADE", 3) * work as f64 / (overall + 1) as f64);
        (self.work.iter_mut().chain(&mut self.finds)).for_each(|entry| *entry *= kept);
        self.work[arm as usize] += work as f64;
        self.finds[arm as usize] += finds as f64;
    }
}

pub fn search(run: &mut Run, landscape: &Landscape) {
    let mut diver = Diver::new(landscape);
    let given = (0..run.archive.len()).skip(run.worker).step_by(run.workers);
    given.for_each(|index| diver.finds.push(run.archive.member(index)));
    let (mut pusher, mut probe) = (Pusher::new(landscape), Probe::new(landscape));
    let (mut fringe, mut ledger) = (Fringe::default(), Ledger::default());
    // The work that filling in may still take.
    let mut credit = 0;
    let mut tot = [0.0; 4];
    while run.budget.may_restart() {
        let settled = pusher.settledness();
        let arm = match diver.finds.entries.is_empty() {
            true => ledger.neediest(settled),
            false => Arm::Push,
        };
        let (before, known) = (run.budget.work, diver.finds.entries.len());
        let Diver {
            explorer, finds, ..
        } = &mut diver;
        match arm {
            Arm::Push => pusher.push(run, &mut diver),
            Arm::Probe => probe.search(run, explorer, finds),
            Arm::Fringe => fringe.advance(run, explorer, finds, before + BURST / 10),
        }
        let work = run.budget.work - before;
        ledger.enter(
            arm,
            work,
            diver.finds.entries.len() - known,
            run.budget.work,
        );
        tot[arm as usize] += work as f64;

        credit += (work as f64 * (t!("PLS", 0.2) + t!("PLS2", 2) * settled)) as u64;
        let before = run.budget.work;
        fill_in(run, &mut diver, before + credit.min(BURST));
        credit = credit.saturating_sub(run.budget.work - before);
        tot[3] += (run.budget.work - before) as f64;
    }
    if t!("V", 0) > 0.0 {
        eprintln!(
            "{:?} settled {:.2} lead {} slack {:.5} len {}",
            tot.map(|x| (100.0 * x / run.budget.work as f64) as i32),
            pusher.settledness(),
            pusher.lead,
            fringe.slack,
            run.archive.len()
        );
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
