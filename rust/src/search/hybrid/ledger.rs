//! Sharing out the work between searches, by the members that each has lately found for it.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arm {
    Push,
    Probe,
    Fringe,
}

const ARMS: [Arm; 3] = [Arm::Push, Arm::Probe, Arm::Fringe];
/// The finds that each arm is credited with in advance, so that none is written off.
const HOPES: [f64; 3] = [1.0, 0.2, 0.2];
const LEAST_RATES: [f64; 3] = [0.3, 0.05, 0.05];

#[derive(Default)]
pub struct Ledger {
    work: [f64; 3],
    finds: [f64; 3],
}

impl Ledger {
    /// The arm that is furthest below its share. `detail`, from 0 to 1, scales all but `Push`'s.
    pub fn neediest(&self, detail: f64) -> Arm {
        let rates = [0, 1, 2].map(|arm| (self.finds[arm] + HOPES[arm]) / (self.work[arm] + 1e6));
        let total: f64 = rates.iter().sum();
        // A probe's find often opens up a whole stretch of the front; one in the fringe seldom does.
        let worth = [1.0, 2.0 * detail, detail];
        let overdraft = |arm: Arm| {
            let arm = arm as usize;
            (self.work[arm] + 1.0) / (worth[arm] * (rates[arm] / total).max(LEAST_RATES[arm]))
        };
        let needier = |a, b| if overdraft(b) < overdraft(a) { b } else { a };
        ARMS.into_iter().fold(Arm::Push, needier)
    }

    /// Older entries fade, so that about the last quarter of the `overall` work counts.
    pub fn enter(&mut self, arm: Arm, work: u64, finds: usize, overall: u64) {
        let kept = 1.0 / (1.0 + 3.0 * work as f64 / (overall + 1) as f64);
        (self.work.iter_mut().chain(&mut self.finds)).for_each(|entry| *entry *= kept);
        self.work[arm as usize] += work as f64;
        self.finds[arm as usize] += finds as f64;
    }
}

#[cfg(test)]
mod tests {
    use super::{Arm, Ledger};

    /// The turns of each arm among the last thousand, when only `paying(turn)` finds anything.
    fn turns(detail: f64, paying: impl Fn(u64) -> Arm) -> [usize; 3] {
        let (mut ledger, mut turns) = (Ledger::default(), [0; 3]);
        for turn in 0..10_000 {
            let arm = ledger.neediest(detail);
            ledger.enter(
                arm,
                1_000_000,
                usize::from(arm == paying(turn)),
                1_000_000 * (turn + 1),
            );
            turns[arm as usize] += usize::from(turn >= 9000);
        }
        turns
    }

    #[test]
    fn work_goes_to_what_pays_now() {
        let [push, probe, fringe] = turns(
            1.0,
            |turn| if turn < 2000 { Arm::Probe } else { Arm::Fringe },
        );
        assert!(fringe > 600 && push > 100 && probe < push);
        assert!(turns(1.0, |_| Arm::Push)[0] > 800);
    }

    #[test]
    fn a_moving_front_gets_only_dives() {
        assert_eq!(turns(0.0, |_| Arm::Probe), [1000, 0, 0]);
    }
}
