//! Solutions that wait for their costs, each as an origin and a few moves.

use std::ops::Range;

use super::moves::Move;

pub struct Batch {
    length: usize,
    origins: Vec<u16>,
    moves: Vec<Move>,
    /// Where each row's origin begins, and its moves.
    rows: Vec<(usize, Range<usize>)>,
    /// The costs of the first origin, which deltas are added to. Empty if they are not known.
    pub(super) centre: Vec<i64>,
    /// Whether a row matters even if another one dominates it.
    pub(super) keeps_dominated: bool,
}

impl Batch {
    pub fn new(length: usize) -> Self {
        Self {
            length,
            origins: Vec::new(),
            moves: Vec::new(),
            rows: Vec::new(),
            centre: Vec::new(),
            keeps_dominated: false,
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn clear(&mut self) {
        self.origins.clear();
        self.moves.clear();
        self.rows.clear();
        self.centre.clear();
    }

    /// Empties it, for rows that lie some moves from a solution with these costs.
    pub fn surround(&mut self, solution: &[u16], costs: &[i64]) {
        self.clear();
        self.set_origin(solution);
        self.centre.extend(costs);
    }

    /// Where the moves of the following rows begin.
    pub fn set_origin(&mut self, solution: &[u16]) {
        self.origins.extend_from_slice(solution);
    }

    #[inline]
    pub fn push_moves(&mut self, moves: impl IntoIterator<Item = Move>) {
        let first = self.moves.len();
        self.moves.extend(moves);
        self.rows
            .push((self.origins.len() - self.length, first..self.moves.len()));
    }

    pub fn push(&mut self, solution: &[u16]) {
        self.set_origin(solution);
        self.push_moves([]);
    }

    #[inline]
    pub fn moves(&self, row: usize) -> &[Move] {
        &self.moves[self.rows[row].1.clone()]
    }

    #[inline]
    pub fn origin(&self, row: usize) -> &[u16] {
        &self.origins[self.rows[row].0..][..self.length]
    }

    /// Whether a row is one move from the centre.
    #[inline]
    pub(super) fn is_neighbour(&self, row: usize) -> bool {
        !self.centre.is_empty() && self.rows[row].0 == 0 && self.rows[row].1.len() == 1
    }

    pub fn write(&self, row: usize, target: &mut [u16]) {
        target.copy_from_slice(self.origin(row));
        self.moves(row).iter().for_each(|step| step.apply(target));
    }

    pub fn solution(&self, row: usize) -> Vec<u16> {
        let mut solution = vec![0; self.length];
        self.write(row, &mut solution);
        solution
    }

    /// Writes rows one after another, as the user's function gets them.
    pub fn write_wide(&self, rows: &[usize], target: &mut [i64]) {
        let (mut wide, mut widened) = (vec![0; self.length], usize::MAX);
        for (&row, target) in rows.iter().zip(target.chunks_exact_mut(self.length)) {
            if widened != self.rows[row].0 {
                widened = self.rows[row].0;
                let pairs = wide.iter_mut().zip(self.origin(row));
                pairs.for_each(|(wide, &entry)| *wide = entry.into());
            }
            target.copy_from_slice(&wide);
            self.moves(row).iter().for_each(|step| step.apply(target));
        }
    }
}
