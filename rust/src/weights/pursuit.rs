//! The weights of MASLS and SASLS: the paper's Algorithms 2 and 4.

use std::collections::VecDeque;

use super::quality::{Quality, roulette};
use super::simplex::normalized_set;
use super::{Strategy, tell_without_ask};
use crate::archive::Archive;
use crate::error::{Error, Result};
use crate::rng::Rng;

#[derive(Clone, Copy, Debug)]
pub struct PursuitParameters {
    /// The learning rate β.
    pub beta: f64,
    /// The target p_m of all but the best weights; `None` is `0.825 / ℓ`.
    pub p_min: Option<f64>,
    /// How many of the run's latest trials Q counts; `None` is all of them.
    pub window: Option<usize>,
}

/// Draws from a fixed set, favouring the weights that have lately improved the archive.
#[derive(Clone, Debug)]
pub struct Pursuit {
    set: Vec<Vec<f64>>,
    beta: f64,
    p_min: f64,
    window: Option<usize>,
    probabilities: Vec<f64>,
    qualities: Vec<Quality>,
    recent: VecDeque<(usize, bool)>,
    playing: Option<usize>,
}

impl Pursuit {
    pub fn new(set: &[Vec<f64>], parameters: PursuitParameters) -> Result<Self> {
        let set = normalized_set(set)?;
        let PursuitParameters {
            beta,
            p_min,
            window,
        } = parameters;
        let size = set.len();
        let even = 1.0 / size as f64;
        let p_min = p_min.unwrap_or(0.825 / size as f64);
        if !(0.0..=even).contains(&p_min) {
            return Err(Error::invalid(format!(
                "with {size} weight vectors, p_min must lie between 0 and 1/{size}, not {p_min}"
            )));
        }
        Ok(Self {
            set,
            beta,
            p_min,
            window,
            probabilities: vec![even; size],
            qualities: vec![Quality::START; size],
            recent: VecDeque::new(),
            playing: None,
        })
    }

    /// Algorithm 4: adaptive pursuit (AP), after Thierens (2005).
    fn adaptive_pursuit(&mut self, played: usize, improved: bool, rng: &mut Rng) {
        self.reward(played, improved); // Update Q with the reward R
        let best = self.highest_quality(rng); // High-rank Q
        let p_max = 1.0 - (self.set.len() - 1) as f64 * self.p_min;
        for (index, probability) in self.probabilities.iter_mut().enumerate() {
            // The printed loop moves every one toward p_M, which is no distribution.
            let target = if index == best { p_max } else { self.p_min };
            *probability += self.beta * (target - *probability);
        }
    }

    fn reward(&mut self, played: usize, improved: bool) {
        self.qualities[played].record(improved);
        let Some(window) = self.window else { return };
        self.recent.push_back((played, improved));
        if self.recent.len() > window
            && let Some((played, improved)) = self.recent.pop_front()
        {
            self.qualities[played].forget(improved);
        }
    }

    fn highest_quality(&self, rng: &mut Rng) -> usize {
        let qualities = self.qualities();
        let highest = qualities.iter().copied().fold(0.0, f64::max);
        let tied: Vec<_> = (0..qualities.len())
            .filter(|&i| qualities[i] == highest)
            .collect();
        tied[rng.below(tied.len())]
    }
}

impl Strategy for Pursuit {
    fn ask(&mut self, _: &Archive, rng: &mut Rng) -> Result<Vec<f64>> {
        let drawn = roulette(&self.probabilities, rng);
        self.playing = Some(drawn);
        Ok(self.set[drawn].clone())
    }

    fn tell(&mut self, improved: bool, rng: &mut Rng) -> Result<()> {
        let played = self.playing.take().ok_or_else(tell_without_ask)?;
        self.adaptive_pursuit(played, improved, rng);
        Ok(())
    }

    fn probabilities(&self) -> &[f64] {
        &self.probabilities
    }

    fn qualities(&self) -> Vec<f64> {
        self.qualities.iter().map(Quality::value).collect()
    }
}
