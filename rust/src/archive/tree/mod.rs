//! The index for three or more objectives: a k-d tree whose nodes know their exact bounding box.
//!
//! As in an ND-tree (Jaszkiewicz and Lust), the corners of a box rule out whole subtrees. As in a
//! scapegoat tree, a lopsided subtree is built anew, so recursion stays logarithmic in depth
//! whatever the order of insertion.

mod build;

use super::at_most;
use super::slab::{Slab, Slot};

/// The most members in a leaf. Tests take few, to get deep trees.
const LEAF: usize = if cfg!(test) { 4 } else { 16 };
const ROOT: usize = 0;
const NO_AXIS: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    /// Lower costs on `axis` go to the first child. Only the boxes are relied on for answers.
    threshold: i64,
    /// `NO_AXIS` in a leaf.
    axis: u32,
    /// A leaf's bucket, or the first of a branch's two adjacent children.
    link: u32,
    size: u32,
}

impl Node {
    #[inline]
    fn is_leaf(&self) -> bool {
        self.axis == NO_AXIS
    }

    /// Where a leaf's members are in the buckets.
    #[inline]
    fn entries(&self) -> std::ops::Range<usize> {
        let start = self.link as usize * LEAF;
        start..start + self.size as usize
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tree {
    objectives: usize,
    /// Empty while there is no member.
    nodes: Vec<Node>,
    /// The corners of each node's box.
    least: Vec<i64>,
    greatest: Vec<i64>,
    /// Buckets of `LEAF` entries. The costs are copied here so that a leaf is scanned in one piece.
    slots: Vec<Slot>,
    costs: Vec<i64>,
    vacant_pairs: Vec<u32>,
    vacant_buckets: Vec<u32>,
    /// The members of a subtree being rebuilt, each with a sort key.
    loose: Vec<(i64, Slot)>,
}

/// Calls a method with the number of objectives as a constant where that is small, and else 0.
macro_rules! unrolled {
    ($tree:ident.$method:ident($($argument:expr),*)) => {
        match $tree.objectives {
            3 => $tree.$method::<3>($($argument),*),
            4 => $tree.$method::<4>($($argument),*),
            5 => $tree.$method::<5>($($argument),*),
            _ => $tree.$method::<0>($($argument),*),
        }
    };
}
use unrolled;

#[inline(always)]
fn row(rows: &[i64], index: usize, length: usize) -> &[i64] {
    &rows[index * length..][..length]
}

impl Tree {
    pub fn new(objectives: usize) -> Self {
        Self {
            objectives,
            ..Self::default()
        }
    }

    /// Allows for half-empty buckets, two nodes a leaf, and vectors that grow by doubling.
    pub fn bytes_per_member(objectives: usize) -> usize {
        let leaf = LEAF * (8 * objectives + 4) + 2 * (size_of::<Node>() + 16 * objectives) + 8;
        2 * (leaf.div_ceil(LEAF / 2) + size_of::<(i64, Slot)>())
    }

    pub fn clear(&mut self) {
        self.nodes.clear();
        self.least.clear();
        self.greatest.clear();
        self.slots.clear();
        self.costs.clear();
        self.vacant_pairs.clear();
        self.vacant_buckets.clear();
    }

    #[inline(always)]
    fn dimension<const M: usize>(&self) -> usize {
        if M == 0 { self.objectives } else { M }
    }

    /// The box of a tree that has members.
    pub fn bounds(&self) -> (Vec<i64>, Vec<i64>) {
        let corner = |corners| row(corners, ROOT, self.objectives).to_vec();
        (corner(&self.least), corner(&self.greatest))
    }

    pub fn find_cover(&self, costs: &[i64]) -> Option<Slot> {
        if self.nodes.is_empty() || !at_most(row(&self.least, ROOT, self.objectives), costs) {
            return None;
        }
        unrolled!(self.find_below(ROOT, costs))
    }

    fn find_below<const M: usize>(&self, mut at: usize, costs: &[i64]) -> Option<Slot> {
        let m = self.dimension::<M>();
        let costs = &costs[..m];
        loop {
            let node = &self.nodes[at];
            if node.is_leaf() {
                let entries = node.entries();
                let mut members = self.costs[entries.start * m..entries.end * m].chunks_exact(m);
                let found = members.position(|member| at_most(member, costs))?;
                return Some(self.slots[entries.start + found]);
            }
            let (lower, upper) = (node.link as usize, node.link as usize + 1);
            let may_cover = |child| at_most(row(&self.least, child, m), costs);
            at = match (may_cover(lower), may_cover(upper)) {
                (false, false) => return None,
                // The upper child is the nearer, so it has more room on the other axes.
                (true, true) => match self.find_below::<M>(upper, costs) {
                    None => lower,
                    found => return found,
                },
                (_, only_upper) => lower + usize::from(only_upper),
            };
        }
    }

    /// Adds an uncovered member of the slab, and appends the slots that it dominates to `evicted`.
    pub fn insert(&mut self, slot: Slot, slab: &Slab, evicted: &mut Vec<Slot>) {
        if self.nodes.is_empty() {
            self.plant();
        } else {
            unrolled!(self.evict_below(ROOT, slab.costs(slot), slab, evicted));
        }
        unrolled!(self.place(slot, slab));
    }

    fn evict_below<const M: usize>(
        &mut self,
        at: usize,
        costs: &[i64],
        slab: &Slab,
        evicted: &mut Vec<Slot>,
    ) {
        let m = self.dimension::<M>();
        let costs = &costs[..m];
        let (node, before) = (self.nodes[at], evicted.len());
        if node.is_leaf() {
            let mut end = node.entries().end;
            for entry in node.entries().rev() {
                if at_most(costs, row(&self.costs, entry, m)) {
                    end -= 1;
                    evicted.push(self.slots[entry]);
                    self.slots[entry] = self.slots[end];
                    self.costs.copy_within(end * m..(end + 1) * m, entry * m);
                }
            }
        } else {
            for child in [node.link as usize, node.link as usize + 1] {
                if at_most(costs, row(&self.greatest, child, m)) {
                    self.evict_below::<M>(child, costs, slab, evicted);
                }
            }
        }
        if evicted.len() > before {
            self.nodes[at].size -= (evicted.len() - before) as u32;
            if self.is_misshapen(at) {
                self.rebuild(at, None, slab);
            } else {
                self.fit_box::<M>(at);
            }
        }
    }

    fn place<const M: usize>(&mut self, slot: Slot, slab: &Slab) {
        let m = self.dimension::<M>();
        let costs = &slab.costs(slot)[..m];
        let mut at = ROOT;
        loop {
            let node = self.nodes[at];
            if self.is_misshapen(at) || (node.is_leaf() && node.size as usize == LEAF) {
                return self.rebuild(at, Some(slot), slab);
            }
            self.nodes[at].size += 1;
            let (least, greatest) = self.box_mut::<M>(at);
            widen(least, greatest, costs);
            if node.is_leaf() {
                return self.write_entry::<M>(node.entries().end, slot, costs);
            }
            at = node.link as usize + usize::from(costs[node.axis as usize] >= node.threshold);
        }
    }

    /// Whether a branch is lopsided, or has so few members that a leaf would do.
    #[inline]
    fn is_misshapen(&self, at: usize) -> bool {
        let node = &self.nodes[at];
        if node.is_leaf() {
            return false;
        }
        let (size, lower) = (node.size, self.nodes[node.link as usize].size);
        size as usize <= LEAF * 3 / 4 || lower.min(size - lower) <= size / 6
    }

    #[inline(always)]
    fn write_entry<const M: usize>(&mut self, entry: usize, slot: Slot, costs: &[i64]) {
        let m = self.dimension::<M>();
        self.slots[entry] = slot;
        self.costs[entry * m..][..m].copy_from_slice(&costs[..m]);
    }

    #[inline(always)]
    fn box_mut<const M: usize>(&mut self, at: usize) -> (&mut [i64], &mut [i64]) {
        let m = self.dimension::<M>();
        (
            &mut self.least[at * m..][..m],
            &mut self.greatest[at * m..][..m],
        )
    }

    /// Sets a node's box from its members or its children.
    fn fit_box<const M: usize>(&mut self, at: usize) {
        let (m, node) = (self.dimension::<M>(), self.nodes[at]);
        for axis in 0..m {
            let (least, greatest) = if node.is_leaf() {
                let costs = node.entries().map(|entry| self.costs[entry * m + axis]);
                super::extent(costs)
            } else {
                let lower = node.link as usize * m + axis;
                (
                    self.least[lower].min(self.least[lower + m]),
                    self.greatest[lower].max(self.greatest[lower + m]),
                )
            };
            self.least[at * m + axis] = least;
            self.greatest[at * m + axis] = greatest;
        }
    }
}

#[inline(always)]
fn widen(least: &mut [i64], greatest: &mut [i64], costs: &[i64]) {
    for ((least, greatest), &cost) in least.iter_mut().zip(greatest).zip(costs) {
        *least = cost.min(*least);
        *greatest = cost.max(*greatest);
    }
}
