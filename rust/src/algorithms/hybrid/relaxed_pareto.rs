//! Pareto local search under ε-dominance (Laumanns, Thiele, Deb and Zitzler 2002), which takes in
//! the dominated solutions just behind the front.
//!
//! The last members to be found are neighbours of no other member, and best under no weighted sum.
//! They are reached through solutions that are nearly good enough. A round explores, once each, all
//! that connect to a member and lie within a slack of the front; the next round has more slack.

use crate::algorithms::unvisited::Unvisited;
use crate::archive::Id;
use crate::neighbourhood::dense::{Explorer, Neighbour};
use crate::neighbourhood::{Neighbourhood, Shelf};
use crate::run::Worker;

/// The most numbers that the waiting solutions may take up.
const STACK_CELLS: usize = 1 << 22;

const FIRST_SLACK: f64 = 1e-5;
const ROUND_GROWTH: f64 = 3.0;

/// Recognises cost vectors. It forgets some once it is crowded, which only repeats work.
#[derive(Default)]
struct Memory(Vec<u32>);

impl Memory {
    fn reset(&mut self, expected: usize) {
        self.0.clear();
        let slots = (4 * expected).clamp(1 << 12, 1 << 23).next_power_of_two();
        self.0.resize(slots, 0);
    }

    /// Notes `costs`, and says whether they are new.
    #[inline]
    fn learns(&mut self, costs: &[i64]) -> bool {
        let hash = costs.iter().fold(0u64, |hash, &cost| {
            let product = u128::from(hash ^ cost as u64) * 0x9e37_79b9_7f4a_7c15;
            (product >> 64) as u64 ^ product as u64
        });
        let (first, mark) = ((hash >> 32) as usize & (self.0.len() - 4), hash as u32 | 1);
        let bucket = &mut self.0[first..first + 4];
        let new = !bucket.contains(&mark);
        if new {
            bucket.copy_within(..3, 1);
            bucket[0] = mark;
        }
        new
    }
}

#[derive(Default)]
pub struct RelaxedPareto {
    memory: Memory,
    /// The solutions that wait, the latest last, and the shelf of a neighbour of each.
    costs: Vec<i64>,
    permutations: Vec<u16>,
    shelves: Vec<Option<Shelf>>,
    /// As a share of the front's ranges, and in each objective's costs.
    slack: f64,
    allowances: Vec<i64>,
    shifted: Vec<i64>,
    /// The members that this round has yet to start from.
    seeds: Vec<Id>,
    explored: usize,
    explored_before: usize,
    /// What the slack last grew by, as a share of itself.
    growth: f64,
}

impl RelaxedPareto {
    /// Explores until the work reaches `until`. New members go to `finds`.
    pub fn advance(
        &mut self,
        worker: &mut Worker,
        explorer: &mut Explorer,
        finds: &mut Unvisited,
        until: u64,
    ) {
        while worker.budget.work < until && worker.budget.running() {
            if !self.shelves.is_empty() {
                self.explore(worker, explorer, finds);
            } else if let Some(member) = self.seeds.pop() {
                if worker.archive.contains(member)
                    && self.memory.learns(worker.archive.costs(member))
                {
                    self.costs.extend(worker.archive.costs(member));
                    self.permutations.extend(worker.archive.permutation(member));
                    self.shelves.push(None);
                }
            } else {
                self.begin_round(worker);
            }
        }
    }

    fn begin_round(&mut self, worker: &mut Worker) {
        self.widen();
        let (least, greatest) = worker.archive.bounds();
        let allowance =
            |(low, high): (&i64, &i64)| (high.abs_diff(*low) as f64 * self.slack) as i64;
        self.allowances = least.iter().zip(&greatest).map(allowance).collect();
        self.shifted.resize(least.len(), 0);
        let share = (0..worker.archive.len())
            .skip(worker.index)
            .step_by(worker.workers);
        self.seeds
            .extend(share.map(|index| worker.archive.member(index)));
        worker.rng.shuffle(&mut self.seeds);
        self.memory.reset(3 * self.explored + worker.archive.len());
        worker
            .budget
            .spend(self.memory.0.len() + 20 * self.seeds.len());
        (self.explored_before, self.explored) = (self.explored, 0);
    }

    /// Sets a slack at which the next round should be about `ROUND_GROWTH` times the last.
    fn widen(&mut self) {
        let ratio = (self.explored + 1) as f64 / (self.explored_before + 1) as f64;
        let correction = libm::log(ROUND_GROWTH) / libm::log(ratio.max(1.01));
        self.growth = match self.explored_before {
            0 => 1.0,
            _ => (self.growth * correction.min(2.0)).clamp(0.02, 1.0),
        };
        self.slack = (self.slack * (1.0 + self.growth)).clamp(FIRST_SLACK, 1e3);
    }

    #[inline(always)]
    fn is_near(&mut self, worker: &mut Worker, costs: &[i64]) -> bool {
        let shifted = &mut self.shifted[..costs.len()];
        for ((shifted, cost), allowance) in shifted.iter_mut().zip(costs).zip(&self.allowances) {
            *shifted = cost.saturating_sub(*allowance);
        }
        !worker.archive.refuses(shifted)
    }

    fn push(&mut self, neighbour: &Neighbour, size: usize, shelf: Option<Shelf>) {
        let end = self.permutations.len();
        if end < STACK_CELLS {
            self.costs.extend(neighbour.costs);
            self.permutations.resize(end + size, 0);
            neighbour.write(&mut self.permutations[end..]);
            self.shelves.push(shelf);
        }
    }

    fn explore(&mut self, worker: &mut Worker, explorer: &mut Explorer, finds: &mut Unvisited) {
        let (objectives, size) = (self.shifted.len(), worker.problem.locations());
        let near = self.shelves.pop().flatten();
        let waiting = self.shelves.len();
        let (costs, permutation) = (
            &self.costs[waiting * objectives..],
            &self.permutations[waiting * size..],
        );
        let arrived = explorer.move_to(permutation, costs, near, &mut |work| {
            worker.budget.spend(work)
        });
        self.costs.truncate(waiting * objectives);
        self.permutations.truncate(waiting * size);
        if !arrived {
            return;
        }
        let below = self.shelves.last().copied().flatten();
        let shelf = below
            .map_or(0, |below| below + 1)
            .checked_rem(explorer.shelves());
        let lookup = worker.archive.lookup_effort();
        explorer.for_each_exchange(
            #[inline(always)]
            |neighbour: Neighbour| {
                if self.is_near(worker, neighbour.costs) {
                    worker.budget.spend(4 * lookup);
                    if self.memory.learns(neighbour.costs) {
                        finds.offer(worker, neighbour.costs, |slot| neighbour.write(slot));
                        self.push(&neighbour, size, shelf);
                    }
                }
                worker.budget.spend(lookup / 2)
            },
        );
        if let Some(shelf) = shelf.filter(|_| self.shelves.len() > waiting) {
            explorer.shelve(shelf);
        }
        self.explored += 1;
        worker.count_neighbourhood();
        worker.migrate_and_thin();
    }
}
