//! The seeded generator. Its streams are the same on every platform.

mod normal;

use rand::{Rng as _, RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

#[derive(Clone, Debug)]
pub struct Rng(Pcg64Mcg);

impl Rng {
    pub fn new(seed: u64) -> Self {
        Self(Pcg64Mcg::seed_from_u64(seed))
    }

    /// A generator for a worker or a plug-in, seeded from this one.
    pub fn fork(&mut self) -> Self {
        Self::new(self.bits())
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform on `0..bound`, drawn in 64 bits whatever the width of `usize`.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        self.0.random_range(0..bound as u64) as usize
    }

    /// From 1 to `most`, with each doubling about as likely as any other.
    #[inline]
    pub fn of_any_scale(&mut self, most: usize) -> usize {
        let least = 1 << self.below(most.ilog2() as usize + 1);
        least + self.below(least.min(most + 1 - least))
    }

    /// Uniform on `[0, 1)`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        self.0.random()
    }

    /// Normal with mean 0 and variance 1.
    pub fn normal(&mut self) -> f64 {
        normal::draw(self)
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}
