//! A list of weighted indices for each row, in one block of memory.

use std::num::Wrapping;

use super::Sum;

pub struct Lists {
    /// Where each row starts, and where the last one ends.
    starts: Vec<usize>,
    /// The row of each entry.
    rows: Vec<u16>,
    indices: Vec<u16>,
    weights: Vec<Sum>,
}

impl Lists {
    /// From `(row, index, weight)` in any order, all below `size`. Repeats add up. It goes over the
    /// entries twice, and so needs no copy of them.
    pub fn new<I: Iterator<Item = (usize, usize, i64)>>(
        size: usize,
        entries: impl Fn() -> I,
    ) -> Self {
        let mut starts = vec![0; size + 1];
        entries().for_each(|(row, ..)| starts[row + 1] += 1);
        (0..size).for_each(|row| starts[row + 1] += starts[row]);
        let mut lists = Self {
            rows: Vec::new(),
            indices: vec![0; starts[size]],
            weights: vec![Wrapping(0); starts[size]],
            starts: starts.clone(),
        };
        entries().for_each(|(row, index, weight)| {
            let at = &mut starts[row];
            (lists.indices[*at], lists.weights[*at]) = (index as u16, Wrapping(weight));
            *at += 1;
        });
        lists.add_up_repeats(size);
        lists
    }

    fn add_up_repeats(&mut self, size: usize) {
        let (mut kept, mut places) = (0, vec![None; size]);
        for row in 0..size {
            let (first, given) = (kept, self.starts[row]..self.starts[row + 1]);
            for at in given {
                let (index, weight) = (self.indices[at], self.weights[at]);
                let place = &mut places[usize::from(index)];
                if let Some(earlier) = place.filter(|&place| place >= first) {
                    self.weights[earlier] += weight;
                } else {
                    (self.indices[kept], self.weights[kept]) = (index, weight);
                    (*place, kept) = (Some(kept), kept + 1);
                }
            }
            self.starts[row] = first;
            self.rows.resize(kept, row as u16);
        }
        self.starts[size] = kept;
        self.indices.truncate(kept);
        self.indices.shrink_to_fit();
        self.weights.truncate(kept);
        self.weights.shrink_to_fit();
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, Sum)> {
        let range = self.starts[row]..self.starts[row + 1];
        let indices = self.indices[range.clone()]
            .iter()
            .map(|&index| index.into());
        indices.zip(self.weights[range].iter().copied())
    }

    /// Adds its product with `vector` to `sums`, from row `first` on, and counts the entries. One loop
    /// over them all spares a mispredicted branch at the end of each short row.
    #[inline(always)]
    pub fn multiply(&self, first: usize, vector: &[Sum], sums: &mut [Sum]) -> usize {
        let start = self.starts[first];
        let weights = &self.weights[start..];
        let (rows, indices) = (
            &self.rows[start..][..weights.len()],
            &self.indices[start..][..weights.len()],
        );
        for at in 0..weights.len() {
            sums[usize::from(rows[at])] += weights[at] * vector[usize::from(indices[at])];
        }
        weights.len()
    }
}
