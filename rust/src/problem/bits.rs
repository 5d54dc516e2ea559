//! Sets of locations, 64 to a word, which keep graph searches quick at 4,096 locations.

use crate::rng::Rng;

#[derive(Clone, Debug)]
pub(super) struct Bits(Vec<u64>);

impl Bits {
    pub fn from_fn(size: usize, mut holds: impl FnMut(usize) -> bool) -> Self {
        let mut words = vec![0; size.div_ceil(64)];
        for index in 0..size {
            words[index / 64] |= u64::from(holds(index)) << (index % 64);
        }
        Self(words)
    }

    pub fn full(size: usize) -> Self {
        let words = (0..size).step_by(64);
        Self(
            words
                .map(|start| u64::MAX >> (64 - (size - start).min(64)))
                .collect(),
        )
    }

    #[inline]
    pub fn contains(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    pub fn remove(&mut self, index: usize) {
        self.0[index / 64] &= !(1 << (index % 64));
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.common(self)
    }

    /// The members of both sets, ascending.
    pub fn common(&self, other: &Self) -> impl Iterator<Item = usize> {
        let words = self.common_words(other).enumerate();
        words.flat_map(|(index, word)| ones(word).map(move |bit| index * 64 + bit))
    }

    /// A member of both sets, uniformly at random.
    pub fn pick_common(&self, other: &Self, rng: &mut Rng) -> Option<usize> {
        let total: u32 = self.common_words(other).map(u64::count_ones).sum();
        let mut rank = (total > 0).then(|| rng.below(total as usize))?;
        for (index, word) in self.common_words(other).enumerate() {
            match rank.checked_sub(word.count_ones() as usize) {
                Some(rest) => rank = rest,
                None => return ones(word).nth(rank).map(|bit| index * 64 + bit),
            }
        }
        None
    }

    fn common_words(&self, other: &Self) -> impl Iterator<Item = u64> {
        self.0.iter().zip(&other.0).map(|(a, b)| a & b)
    }
}

fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
    })
}
