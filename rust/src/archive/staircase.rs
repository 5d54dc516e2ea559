//! The index for one or two objectives: first costs ascend, so second costs descend.
//!
//! The sorted list is cut into blocks, which bounds what an insertion moves.

use super::slab::Slot;

/// The most steps in a block. Tests take few, to reach the splits and joins.
const BLOCK: usize = if cfg!(test) { 8 } else { 256 };

#[derive(Clone, Copy, Debug)]
struct Step {
    first: i64,
    second: i64,
    slot: Slot,
}

/// There is always a block, and any two neighbours hold over `BLOCK / 2` steps between them.
#[derive(Clone, Debug)]
pub(super) struct Staircase {
    /// Only a lone block can be empty.
    blocks: Vec<Vec<Step>>,
    /// The least first cost of each block after the first.
    fences: Vec<i64>,
    /// How many steps come before each block after the first.
    ranks: Vec<u32>,
    spare: Vec<Vec<Step>>,
}

#[inline]
fn pair(costs: &[i64]) -> (i64, i64) {
    (costs[0], costs.get(1).copied().unwrap_or(0))
}

impl Staircase {
    /// Blocks are at least a quarter full on average.
    pub const BYTES_PER_MEMBER: usize = 4 * size_of::<Step>() + 2;

    pub fn new() -> Self {
        Self {
            blocks: vec![Vec::new()],
            fences: Vec::new(),
            ranks: Vec::new(),
            spare: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.blocks.iter_mut().for_each(Vec::clear);
        self.spare.extend(self.blocks.drain(1..));
        self.fences.clear();
        self.ranks.clear();
    }

    #[inline]
    pub fn slot(&self, index: usize) -> Slot {
        let block = self.ranks.partition_point(|&rank| rank as usize <= index);
        self.blocks[block][index - self.rank(block)].slot
    }

    #[inline]
    fn rank(&self, block: usize) -> usize {
        block.checked_sub(1).map_or(0, |at| self.ranks[at] as usize)
    }

    #[inline]
    fn block_of(&self, first: i64) -> usize {
        self.fences.partition_point(|&fence| fence <= first)
    }

    #[inline]
    pub fn find_cover(&self, costs: &[i64]) -> Option<Slot> {
        let (first, second) = pair(costs);
        let steps = &self.blocks[self.block_of(first)];
        let after = steps.partition_point(|step| step.first <= first);
        let step = steps.get(after.wrapping_sub(1))?;
        (step.second <= second).then_some(step.slot)
    }

    /// Adds uncovered costs, and appends the slots that they dominate to `evicted`.
    pub fn insert(&mut self, costs: &[i64], slot: Slot, evicted: &mut Vec<Slot>) {
        let (first, second) = pair(costs);
        let before = evicted.len();
        let mut evict = |steps: &[Step]| {
            let known = evicted.len();
            let dominated = steps.iter().take_while(|step| step.second >= second);
            evicted.extend(dominated.map(|step| step.slot));
            evicted.len() - known
        };

        let home = self.block_of(first);
        let steps = &mut self.blocks[home];
        let start = steps.partition_point(|step| step.first < first);
        let end = start + evict(&steps[start..]);
        let reached_end = end == steps.len();
        let step = Step {
            first,
            second,
            slot,
        };
        if start == end {
            steps.insert(start, step);
        } else {
            steps[start] = step;
            steps.drain(start + 1..end);
        }
        if self.fences.is_empty() && steps.len() < BLOCK {
            return;
        }

        while reached_end && let Some(next) = self.blocks.get_mut(home + 1) {
            let count = evict(next);
            next.drain(..count);
            if !next.is_empty() {
                break;
            }
            self.remove_block(home + 1);
        }
        let growth = 1u32.wrapping_sub((evicted.len() - before) as u32);
        if growth != 0 {
            for rank in &mut self.ranks[home..] {
                *rank = rank.wrapping_add(growth);
            }
        }
        self.describe_successor(home);
        self.even_out(home);
    }

    /// Brings the fence and the rank of the block after `block` up to date.
    fn describe_successor(&mut self, block: usize) {
        if let Some(next) = self.blocks.get(block + 1) {
            self.fences[block] = next[0].first;
            self.ranks[block] = (self.rank(block) + self.blocks[block].len()) as u32;
        }
    }

    fn even_out(&mut self, home: usize) {
        for left in (home.saturating_sub(1)..=home + 1).rev() {
            if let Some([kept, next]) = self.blocks.get_mut(left..left + 2)
                && kept.len() + next.len() <= BLOCK / 2
            {
                kept.append(next);
                self.remove_block(left + 1);
            }
        }
        if let Some(full) = self.blocks.get_mut(home)
            && full.len() >= BLOCK
        {
            let mut upper = (self.spare.pop()).unwrap_or_else(|| Vec::with_capacity(BLOCK));
            upper.extend(full.drain(BLOCK / 2..));
            self.blocks.insert(home + 1, upper);
            self.fences.insert(home, 0);
            self.ranks.insert(home, 0);
            self.describe_successor(home);
        }
    }

    /// Removes an emptied block other than the first.
    fn remove_block(&mut self, block: usize) {
        self.spare.push(self.blocks.remove(block));
        self.fences.remove(block - 1);
        self.ranks.remove(block - 1);
    }

    pub fn retain(&mut self, keep: impl Fn(Slot) -> bool) {
        let mut steps = self.blocks.concat();
        steps.retain(|step| keep(step.slot));
        self.clear();
        for step in steps {
            self.insert(&[step.first, step.second], step.slot, &mut Vec::new());
        }
    }
}
