//! Effort allocation by probability matching: each phase gets work in proportion to the members
//! that it has lately found with it.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    WeightedSums,
    Tchebycheff,
    Relaxed,
}

const PHASES: [Phase; 3] = [Phase::WeightedSums, Phase::Tchebycheff, Phase::Relaxed];
/// The finds that each phase is credited with in advance, so that none is written off.
const PRIOR_FINDS: [f64; 3] = [1.0, 0.2, 0.2];
const LEAST_RATES: [f64; 3] = [0.3, 0.05, 0.05];

/// What older entries keep after a turn of `work`, so that about the last quarter of the `overall` counts.
pub fn fading(work: u64, overall: u64) -> f64 {
    1.0 / (1.0 + 3.0 * work as f64 / (overall + 1) as f64)
}

#[derive(Default)]
pub struct EffortAllocation {
    work: [f64; 3],
    finds: [f64; 3],
}

impl EffortAllocation {
    /// The phase that is furthest below its share. `detail`, from 0 to 1, scales all but the weighted sums'.
    pub fn neediest(&self, detail: f64) -> Phase {
        let rates = [0, 1, 2]
            .map(|phase| (self.finds[phase] + PRIOR_FINDS[phase]) / (self.work[phase] + 1e6));
        let total: f64 = rates.iter().sum();
        // A Tchebycheff search's find often opens up a stretch of the front; a relaxed one's seldom.
        let worth = [1.0, 2.0 * detail, detail];
        let overdraft = |phase: Phase| {
            let phase = phase as usize;
            (self.work[phase] + 1.0)
                / (worth[phase] * (rates[phase] / total).max(LEAST_RATES[phase]))
        };
        let needier = |a, b| if overdraft(b) < overdraft(a) { b } else { a };
        PHASES.into_iter().fold(Phase::WeightedSums, needier)
    }

    pub fn enter(&mut self, phase: Phase, work: u64, finds: usize, overall: u64) {
        let kept = fading(work, overall);
        (self.work.iter_mut().chain(&mut self.finds)).for_each(|entry| *entry *= kept);
        self.work[phase as usize] += work as f64;
        self.finds[phase as usize] += finds as f64;
    }
}

#[cfg(test)]
mod tests {
    use super::{EffortAllocation, Phase};

    /// The turns of each phase among the last thousand, when only `paying(turn)` finds anything.
    fn turns(detail: f64, paying: impl Fn(u64) -> Phase) -> [usize; 3] {
        let (mut allocation, mut turns) = (EffortAllocation::default(), [0; 3]);
        for turn in 0..10_000 {
            let phase = allocation.neediest(detail);
            allocation.enter(
                phase,
                1_000_000,
                usize::from(phase == paying(turn)),
                1_000_000 * (turn + 1),
            );
            turns[phase as usize] += usize::from(turn >= 9000);
        }
        turns
    }

    #[test]
    fn work_goes_to_what_pays_now() {
        let [sums, tchebycheff, relaxed] = turns(1.0, |turn| {
            if turn < 2000 {
                Phase::Tchebycheff
            } else {
                Phase::Relaxed
            }
        });
        assert!(relaxed > 600 && sums > 100 && tchebycheff < sums);
        assert!(turns(1.0, |_| Phase::WeightedSums)[0] > 800);
    }

    #[test]
    fn a_moving_front_gets_only_weighted_sums() {
        assert_eq!(turns(0.0, |_| Phase::Tchebycheff), [1000, 0, 0]);
    }
}
