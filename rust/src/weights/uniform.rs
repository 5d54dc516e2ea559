//! The weights of MSLS and SSLS.

use super::Strategy;
use super::simplex::normalized_set;
use crate::archive::Archive;
use crate::error::Result;
use crate::rng::Rng;

/// One of a fixed set, uniformly at random.
#[derive(Clone, Debug)]
pub struct Uniform {
    set: Vec<Vec<f64>>,
}

impl Uniform {
    pub fn new(set: &[Vec<f64>]) -> Result<Self> {
        Ok(Self {
            set: normalized_set(set)?,
        })
    }
}

impl Strategy for Uniform {
    fn ask(&mut self, _: &Archive, rng: &mut Rng) -> Result<Vec<f64>> {
        Ok(self.set[rng.below(self.set.len())].clone())
    }
}
