//! The weights of MGSLS and SGSLS: the paper's Algorithms 5 and 6.

use super::operators::{mutate, rotate, translate};
use super::quality::{Quality, roulette};
use super::simplex::normalized_set;
use super::{Strategy, tell_without_ask};
use crate::archive::Archive;
use crate::error::{Error, Result};
use crate::rng::Rng;

#[derive(Clone, Copy, Debug)]
pub struct GeneticParameters {
    /// The probability α_R.
    pub rotation: f64,
    /// The probability α_T. Mutation has what is left.
    pub translation: f64,
    /// Of the operators' normal draws.
    pub variance: f64,
    /// How often each starting weight is played before breeding begins.
    pub initial_plays: usize,
}

/// Breeds new weights from those that have improved the archive.
#[derive(Clone, Debug)]
pub struct Genetic {
    parameters: GeneticParameters,
    population: Vec<Vec<f64>>,
    qualities: Vec<Quality>,
    trials: usize,
    /// The main parent's index, and the weights being tried.
    playing: Option<(usize, Vec<f64>)>,
}

impl Genetic {
    pub fn new(set: &[Vec<f64>], parameters: GeneticParameters) -> Result<Self> {
        let population = normalized_set(set)?;
        let (size, objectives) = (population.len(), population[0].len());
        if objectives > 1 && size <= objectives {
            return Err(Error::invalid(format!(
                "genetic weights for {objectives} objectives need at least {} starting vectors \
                 as parents, not {size}",
                objectives + 1
            )));
        }
        Ok(Self {
            parameters,
            population,
            qualities: vec![Quality::START; size],
            trials: 0,
            playing: None,
        })
    }

    /// Algorithm 6: real-coded GA (RGA). Returns the main parent's index and the child.
    fn real_coded_ga(&self, rng: &mut Rng) -> Result<(usize, Vec<f64>)> {
        let mut shares = self.qualities();
        let mut select = || {
            let drawn = roulette(&shares, rng);
            shares[drawn] = 0.0;
            drawn
        };
        let main = select(); // The main parent, in proportion to Q, and then m more.
        let parent = &self.population[main];
        let others: Vec<_> = parent
            .iter()
            .map(|_| self.population[select()].clone())
            .collect();

        let GeneticParameters {
            rotation,
            translation,
            variance,
            ..
        } = self.parameters;
        let child = match rng.unit() {
            alpha if alpha < rotation => rotate(parent, &others, variance, rng),
            alpha if alpha < rotation + translation => translate(parent, &others, variance, rng),
            _ => mutate(parent, variance, rng),
        };
        Ok((main, child?))
    }
}

/// Algorithm 5: genetic scalarized local search (GSLS). Its loop, in `algorithms::paper`, calls
/// `ask`, runs `A′ ← SLS(s, g′)`, merges A′ into A, and calls `tell`.
impl Strategy for Genetic {
    fn ask(&mut self, _: &Archive, rng: &mut Rng) -> Result<Vec<f64>> {
        let (round, turn) = (
            self.trials / self.population.len(),
            self.trials % self.population.len(),
        );
        let (main, child) = if round < self.parameters.initial_plays {
            (turn, self.population[turn].clone())
        } else {
            self.real_coded_ga(rng)? // Generate g′ᵢ from g using RGA(g)
        };
        self.playing = Some((main, child.clone()));
        Ok(child)
    }

    fn tell(&mut self, improved: bool, _: &mut Rng) -> Result<()> {
        let (main, child) = self.playing.take().ok_or_else(tell_without_ask)?;
        if improved {
            self.population[main] = child; // gᵢ ← g′ᵢ
        }
        self.qualities[main].record(improved); // #improve i, #trials i
        self.trials += 1;
        Ok(())
    }

    fn population(&self) -> &[Vec<f64>] {
        &self.population
    }

    fn qualities(&self) -> Vec<f64> {
        self.qualities.iter().map(Quality::value).collect()
    }
}
