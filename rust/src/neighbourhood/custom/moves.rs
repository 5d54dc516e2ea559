//! The built-in spaces: permutations under three kinds of move, and bits.

use std::ops::BitXor;

use crate::problem::holders;
use crate::restart::{self, Space};
use crate::rng::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The items at two positions change places.
    Exchange,
    /// The items from one position to another, both included, are reversed: 2-opt.
    Reverse,
    /// The item at one position is taken out, and put back so that it has the other.
    Insert,
    /// One bit changes.
    Flip,
}

#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub kind: Kind,
    from: u16,
    to: u16,
}

impl Kind {
    /// Only an insertion has a direction, and a flip has no `to`.
    #[inline]
    pub fn at(self, from: usize, to: usize) -> Move {
        let (from, to) = match self {
            Self::Insert => (from, to),
            Self::Flip => (from, from),
            Self::Exchange | Self::Reverse => (from.min(to), from.max(to)),
        };
        Move {
            kind: self,
            from: from as u16,
            to: to as u16,
        }
    }

    /// A permutation needs a length of at least 2.
    #[inline]
    pub fn random(self, length: usize, rng: &mut Rng) -> Move {
        let from = rng.below(length);
        match self {
            Self::Flip => self.at(from, from),
            _ => self.at(from, (from + 1 + rng.below(length - 1)) % length),
        }
    }
}

impl Move {
    #[inline]
    pub fn ends(self) -> (usize, usize) {
        (self.from.into(), self.to.into())
    }

    #[inline]
    pub fn apply<T: Copy + From<bool> + BitXor<Output = T>>(self, solution: &mut [T]) {
        let (from, to) = self.ends();
        match self.kind {
            Kind::Exchange => solution.swap(from, to),
            Kind::Reverse => solution[from..=to].reverse(),
            Kind::Flip => solution[from] = solution[from] ^ T::from(true),
            Kind::Insert => {
                let item = solution[from];
                if from < to {
                    solution.copy_within(from + 1..=to, from);
                } else {
                    solution.copy_within(to..from, to + 1);
                }
                solution[to] = item;
            }
        }
    }
}

/// Bits if the moves are flips, and otherwise permutations.
#[derive(Clone, Copy, Debug)]
pub struct BuiltIn {
    pub kind: Kind,
    pub length: usize,
}

impl BuiltIn {
    /// The number of solutions, or `u64::MAX` if there are more.
    pub fn size(self) -> u64 {
        let factor = |place| if self.kind == Kind::Flip { 2 } else { place };
        (1..=self.length as u64)
            .map(factor)
            .fold(1, u64::saturating_mul)
    }

    pub fn neighbourhood_size(self) -> u64 {
        let n = self.length as u64;
        match self.kind {
            Kind::Exchange | Kind::Reverse => n * (n - 1) / 2,
            Kind::Insert => (n - 1) * (n - 1),
            Kind::Flip => n,
        }
    }

    /// One move for each neighbour, in the order of their positions.
    pub fn moves(self) -> impl Iterator<Item = Move> {
        let (mut from, mut to) = (0, 0);
        (0..self.neighbourhood_size()).map(move |number| {
            if self.kind == Kind::Flip {
                return self.kind.at(number as usize, 0);
            }
            to += 1;
            if to == self.length {
                from += 1;
                to = if self.kind == Kind::Insert {
                    0
                } else {
                    from + 1
                };
            }
            // One step back is the other item's step forward.
            if to + 1 == from {
                to = from + 1;
            }
            self.kind.at(from, to)
        })
    }

    /// The lexicographically least solution.
    pub fn first(self) -> Vec<u16> {
        match self.kind {
            Kind::Flip => vec![0; self.length],
            _ => (0..self.length as u16).collect(),
        }
    }

    pub fn last(self) -> Vec<u16> {
        match self.kind {
            Kind::Flip => vec![1; self.length],
            _ => (0..self.length as u16).rev().collect(),
        }
    }

    /// Steps to the lexicographic successor. False at the last solution.
    pub fn advance(self, solution: &mut [u16]) -> bool {
        if self.kind == Kind::Flip {
            let zero = solution.iter().rposition(|&bit| bit == 0);
            return zero.is_some_and(|zero| {
                solution[zero..].iter_mut().for_each(|bit| *bit ^= 1);
                true
            });
        }
        let Some(pivot) = solution.windows(2).rposition(|pair| pair[0] < pair[1]) else {
            return false;
        };
        let greater = solution[pivot + 1..].partition_point(|&item| item > solution[pivot]);
        solution.swap(pivot, pivot + greater);
        solution[pivot + 1..].reverse();
        true
    }

    /// A random solution. Bits may be mostly 0 or mostly 1, where constraints often want them.
    pub fn scattered(self, rng: &mut Rng) -> Vec<u16> {
        if self.kind != Kind::Flip {
            return self.random(rng);
        }
        let mut bits = vec![rng.below(2) as u16; self.length];
        self.mutate(&mut bits, rng.of_any_scale(self.length), rng);
        bits
    }

    /// A random shortest way from `start` to `goal`: of flips, or else of insertions, which keep
    /// every order of two items that both ends agree on.
    pub fn path(
        self,
        start: &[u16],
        goal: &[u16],
        rng: &mut Rng,
    ) -> impl ExactSizeIterator<Item = Move> + use<> {
        let flips = self.kind == Kind::Flip;
        let (mut ranks, mut settled): (Vec<u16>, Vec<bool>) = if flips {
            (
                Vec::new(),
                start.iter().zip(goal).map(|(a, b)| a == b).collect(),
            )
        } else {
            let places = holders(goal);
            let ranks: Vec<_> = start
                .iter()
                .map(|&item| places[usize::from(item)] as u16)
                .collect();
            let settled = longest_ascent(&ranks);
            (ranks, settled)
        };
        let mut open: Vec<_> = (0..self.length).filter(|&index| !settled[index]).collect();
        rng.shuffle(&mut open);
        open.into_iter().map(move |index| {
            if flips {
                return Kind::Flip.at(index, index);
            }
            let place = |rank: usize| {
                ranks
                    .iter()
                    .take_while(|&&other| usize::from(other) != rank)
                    .count()
            };
            let before = settled[..index]
                .iter()
                .rposition(|&settled| settled)
                .map(place);
            let after = (index..self.length).find(|&rank| settled[rank]).map(place);
            // The nearest place between the settled items on either side of it.
            let from = place(index);
            let to = from
                .max(before.unwrap_or(0))
                .min(after.unwrap_or(usize::MAX));
            settled[index] = true;
            let step = Kind::Insert.at(from, to);
            step.apply(&mut ranks);
            step
        })
    }
}

/// Marks, by value, a longest ascending subsequence of a permutation.
fn longest_ascent(permutation: &[u16]) -> Vec<bool> {
    let (mut ends, mut previous) = (Vec::new(), vec![None; permutation.len()]);
    for value in permutation.iter().map(|&value| usize::from(value)) {
        let length = ends.partition_point(|&end| end < value);
        previous[value] = ends[..length].last().copied();
        match ends.get_mut(length) {
            Some(end) => *end = value,
            None => ends.push(value),
        }
    }
    let mut marks = vec![false; permutation.len()];
    std::iter::successors(ends.last().copied(), |&value| previous[value])
        .for_each(|value| marks[value] = true);
    marks
}

/// The neighbours in `goal` that `start` keeps apart.
fn missing_pairs(start: &[u16], goal: &[u16]) -> Vec<(usize, usize)> {
    let places = holders(start);
    let pairs = goal
        .windows(2)
        .map(|pair| (places[usize::from(pair[0])], places[usize::from(pair[1])]));
    pairs
        .filter(|(a, b)| a.abs_diff(*b) > 1)
        .map(|(a, b)| (a.min(b), a.max(b)))
        .collect()
}

/// Reversals, each of which joins two items that `goal` has side by side. Of the two that would,
/// it takes one that parts no such pair, where it can.
fn reverse_towards(solution: &mut [u16], goal: &[u16], steps: usize, rng: &mut Rng) {
    let places = holders(goal);
    for _ in 0..steps {
        let pairs = missing_pairs(solution, goal);
        if pairs.is_empty() {
            return;
        }
        let (first, second) = pairs[rng.below(pairs.len())];
        let shared = |cut: usize| {
            let place = |at: usize| places[usize::from(solution[at])];
            usize::from(
                (1..solution.len()).contains(&cut) && place(cut - 1).abs_diff(place(cut)) == 1,
            )
        };
        let shift =
            usize::from(shared(first + 1) + shared(second + 1) < shared(first) + shared(second));
        solution[first + shift..second + shift].reverse();
    }
}

impl Space for BuiltIn {
    fn length(&self) -> usize {
        self.length
    }

    fn random(&self, rng: &mut Rng) -> Vec<u16> {
        let mut solution = self.first();
        match self.kind {
            Kind::Flip => solution.fill_with(|| rng.below(2) as u16),
            _ => rng.shuffle(&mut solution),
        }
        solution
    }

    /// The paper's cycle of `q` items, `q` flips, or `q − 1` other moves.
    fn mutate(&self, solution: &mut [u16], q: usize, rng: &mut Rng) {
        let q = q.min(self.length);
        match self.kind {
            Kind::Exchange => restart::mutate(solution, self.length, q, None, rng),
            Kind::Flip => {
                let mut places: Vec<_> = (0..self.length).collect();
                for index in 0..q {
                    places.swap(index, index + rng.below(self.length - index));
                    solution[places[index]] ^= 1;
                }
            }
            kind => (1..q).for_each(|_| kind.random(self.length, rng).apply(solution)),
        }
    }

    /// As in the paper, parents closer than `q + 2` get a mutation instead.
    fn path_guided(&self, solution: &mut [u16], other: &[u16], q: usize, rng: &mut Rng) {
        let (steps, far) = (q.saturating_sub(1), q.saturating_add(2));
        match self.kind {
            Kind::Exchange => {
                return restart::path_guided(solution, other, self.length, q, None, rng);
            }
            Kind::Reverse if missing_pairs(solution, other).len() >= far => {
                return reverse_towards(solution, other, steps, rng);
            }
            Kind::Reverse => {}
            Kind::Insert | Kind::Flip => {
                let path = self.path(solution, other, rng);
                if path.len() >= far {
                    return path.take(steps).for_each(|step| step.apply(solution));
                }
            }
        }
        self.mutate(solution, q, rng);
    }
}
