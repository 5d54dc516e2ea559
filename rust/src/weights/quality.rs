//! The paper's Equation 1, and selection in proportion to it.

use crate::rng::Rng;

#[derive(Clone, Copy, Debug)]
pub(super) struct Quality {
    improvements: u64,
    trials: u64,
}

impl Quality {
    pub const START: Self = Self {
        improvements: 1,
        trials: 2,
    };

    pub fn value(&self) -> f64 {
        self.improvements as f64 / self.trials as f64
    }

    pub fn record(&mut self, improved: bool) {
        self.improvements += u64::from(improved);
        self.trials += 1;
    }

    pub fn forget(&mut self, improved: bool) {
        self.improvements -= u64::from(improved);
        self.trials -= 1;
    }
}

/// An index drawn in proportion to its share. One with no share is never drawn.
pub fn roulette(shares: &[f64], rng: &mut Rng) -> usize {
    let mut rest = rng.unit() * shares.iter().sum::<f64>();
    let mut drawn = 0;
    for (index, share) in shares.iter().enumerate().filter(|&(_, &share)| share > 0.0) {
        drawn = index;
        rest -= share;
        if rest < 0.0 {
            break;
        }
    }
    drawn
}
