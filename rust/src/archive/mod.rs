//! Sets of mutually non-dominated cost vectors, each with its permutation.

mod encoding;
mod grid_filter;
mod slab;
mod staircase;
#[cfg(test)]
mod tests;
mod thinning;
mod tree;

pub use encoding::Keys;
use grid_filter::GridFilter;
pub use slab::Id;
use slab::{Slab, Slot};
use staircase::Staircase;
use tree::Tree;

/// Whether `a` is nowhere worse than `b`. It does not stop early: that branch is unpredictable.
#[inline(always)]
pub fn at_most(a: &[i64], b: &[i64]) -> bool {
    a.iter().zip(b).fold(true, |all, (a, b)| all & (a <= b))
}

/// The least and the greatest value.
#[inline]
fn extent(values: impl Iterator<Item = i64>) -> (i64, i64) {
    values.fold((i64::MAX, i64::MIN), |(least, greatest), value| {
        (least.min(value), greatest.max(value))
    })
}

#[derive(Clone, Debug)]
enum Index {
    Staircase(Staircase),
    Tree(Tree),
}

/// Refuses a vector that a member weakly dominates, so the first of equal vectors stays.
#[derive(Clone, Debug)]
pub struct Archive {
    /// For those who measure distances between members.
    pub keys: Keys,
    slab: Slab,
    index: Index,
    grid_filter: GridFilter,
    /// The costs that last covered a query, or empty. Whatever evicts them covers no less.
    witness: Vec<i64>,
    /// The query last found uncovered, or empty: inserting it needs no second search.
    admitted: Vec<i64>,
    evicted: Vec<Slot>,
    evictions: u64,
}

impl Archive {
    /// `width` is the length of a permutation, and may be 0.
    pub fn new(objectives: usize, width: usize) -> Self {
        assert!(objectives > 0, "an archive needs an objective");
        Self {
            keys: Keys::Integers,
            slab: Slab::new(objectives, width),
            index: match objectives {
                1 | 2 => Index::Staircase(Staircase::new()),
                _ => Index::Tree(Tree::new(objectives)),
            },
            grid_filter: GridFilter::default(),
            witness: Vec::new(),
            admitted: Vec::new(),
            evicted: Vec::new(),
            evictions: 0,
        }
    }

    /// An upper estimate of the memory that a member of a large archive takes.
    pub fn bytes_per_member(objectives: usize, width: usize) -> usize {
        let index = match objectives {
            0..=2 => Staircase::BYTES_PER_MEMBER,
            _ => Tree::bytes_per_member(objectives),
        };
        Slab::bytes_per_member(objectives, width) + index + GridFilter::BYTES_PER_MEMBER
    }

    /// A model of the work of one look-up. Beyond three objectives the grid filter is too coarse to
    /// spare most of them a search of the tree.
    pub fn lookup_effort(&self) -> usize {
        let depth = (self.len() + 1).ilog2() as usize;
        match self.objectives() {
            ..=2 => 50,
            3 => 30 + 6 * depth,
            objectives => 30 + objectives * objectives * depth * depth / 4,
        }
    }

    /// A model of the work of one insertion.
    pub fn insertion_effort(&self) -> usize {
        match self.objectives() {
            ..=2 => 500 + self.len() / 2,
            _ => 60 * self.lookup_effort(),
        }
    }

    /// Drops every member, and keeps the allocations and the count of evictions.
    pub fn clear(&mut self) {
        self.slab.clear();
        match &mut self.index {
            Index::Staircase(staircase) => staircase.clear(),
            Index::Tree(tree) => tree.clear(),
        }
        self.forget_shortcuts();
    }

    /// The shortcuts hold only while the covered region grows.
    fn forget_shortcuts(&mut self) {
        self.grid_filter.clear();
        self.witness.clear();
        self.admitted.clear();
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.slab.members().len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn objectives(&self) -> usize {
        self.slab.objectives()
    }

    /// How many members were ever dropped because they were dominated.
    pub fn evictions(&self) -> u64 {
        self.evictions
    }

    /// Whether a member weakly dominates `costs`.
    #[inline]
    pub fn covers(&self, costs: &[i64]) -> bool {
        self.grid_filter.covers(costs) || self.find_cover(costs).is_some()
    }

    /// The same answer as [`Self::covers`], learning from each query to answer the next faster.
    #[inline(always)]
    pub fn refuses(&mut self, costs: &[i64]) -> bool {
        debug_assert_eq!(costs.len(), self.objectives());
        self.grid_filter.covers(costs)
            || (self.witness.len() == costs.len() && at_most(&self.witness, costs))
            || self.search(costs)
    }

    #[inline(never)]
    fn search(&mut self, costs: &[i64]) -> bool {
        let Some(slot) = self.find_cover(costs) else {
            self.admitted.clear();
            self.admitted.extend(costs.iter().copied());
            return false;
        };
        self.witness.clear();
        self.witness.extend(self.slab.costs(slot).iter().copied());
        self.grid_filter.missed(&self.slab);
        true
    }

    #[inline]
    fn find_cover(&self, costs: &[i64]) -> Option<Slot> {
        match &self.index {
            Index::Staircase(staircase) => staircase.find_cover(costs),
            Index::Tree(tree) => tree.find_cover(costs),
        }
    }

    /// Takes `costs` unless they are covered, and drops the members that they dominate.
    #[inline]
    pub fn insert(&mut self, costs: &[i64], permutation: &[u16]) -> Option<Id> {
        self.insert_with(costs, |target| target.copy_from_slice(permutation))
    }

    /// Like [`Self::insert`]; `fill` writes the whole permutation, and runs only if it is kept.
    #[inline]
    pub fn insert_with(&mut self, costs: &[i64], fill: impl FnOnce(&mut [u16])) -> Option<Id> {
        if !self.admitted.iter().eq(costs) && self.refuses(costs) {
            return None;
        }
        let slot = self.admit(costs);
        fill(self.slab.permutation_mut(slot));
        Some(self.slab.id(slot))
    }

    fn admit(&mut self, costs: &[i64]) -> Slot {
        self.admitted.clear();
        let slot = self.slab.add(costs);
        match &mut self.index {
            Index::Staircase(staircase) => staircase.insert(costs, slot, &mut self.evicted),
            Index::Tree(tree) => {
                tree.insert(slot, &self.slab, &mut self.evicted);
                // The order of the members must not depend on the shape of the tree.
                self.evicted.sort_unstable();
            }
        }
        self.evictions += self.evicted.len() as u64;
        for slot in self.evicted.drain(..) {
            self.slab.remove(slot);
        }
        slot
    }

    pub fn merge(&mut self, other: &Archive) {
        for (costs, permutation) in other.iter() {
            self.insert(costs, permutation);
        }
    }

    /// How many members a merge with `other` would leave.
    pub fn len_with(&self, other: &Archive) -> usize {
        let mut new = Archive::new(self.objectives(), 0);
        for (costs, _) in other.iter().filter(|(costs, _)| !self.covers(costs)) {
            new.insert(costs, &[]);
        }
        if new.is_empty() {
            return self.len();
        }
        new.len() + self.iter().filter(|(costs, _)| !new.covers(costs)).count()
    }

    /// The members are in ascending order of the first cost for up to two objectives, and in a
    /// repeatable order otherwise.
    #[inline]
    pub fn member(&self, index: usize) -> Id {
        self.slab.id(self.slot(index))
    }

    #[inline]
    fn slot(&self, index: usize) -> Slot {
        match &self.index {
            Index::Staircase(staircase) => staircase.slot(index),
            Index::Tree(_) => self.slab.members()[index],
        }
    }

    #[inline]
    pub fn contains(&self, id: Id) -> bool {
        self.slab.contains(id)
    }

    #[inline]
    pub fn costs(&self, id: Id) -> &[i64] {
        debug_assert!(self.contains(id));
        self.slab.costs(id.slot())
    }

    #[inline]
    pub fn permutation(&self, id: Id) -> &[u16] {
        debug_assert!(self.contains(id));
        self.slab.permutation(id.slot())
    }

    /// Costs and permutations, in the order of [`Self::member`].
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[i64], &[u16])> {
        (0..self.len())
            .map(|index| self.slot(index))
            .map(|slot| (self.slab.costs(slot), self.slab.permutation(slot)))
    }

    /// The members in lexicographic order of cost.
    pub fn sorted(&self) -> Vec<Id> {
        let slab = &self.slab;
        let mut keyed: Vec<_> = (0..self.len())
            .map(|index| self.slot(index))
            .map(|slot| (slab.costs(slot)[0], slot))
            .collect();
        keyed.sort_unstable_by(|a, b| {
            (a.0.cmp(&b.0)).then_with(|| slab.costs(a.1).cmp(slab.costs(b.1)))
        });
        keyed.into_iter().map(|(_, slot)| slab.id(slot)).collect()
    }

    /// The least and the greatest of each objective: `i64::MAX` and `i64::MIN` while empty.
    pub fn bounds(&self) -> (Vec<i64>, Vec<i64>) {
        let objectives = self.objectives();
        match &self.index {
            _ if self.is_empty() => (vec![i64::MAX; objectives], vec![i64::MIN; objectives]),
            Index::Tree(tree) => tree.bounds(),
            Index::Staircase(_) => {
                let ends = [0, self.len() - 1].map(|index| self.slab.costs(self.slot(index)));
                let pairs = ends[0].iter().zip(ends[1]);
                pairs.map(|(&a, &b)| (a.min(b), a.max(b))).unzip()
            }
        }
    }

    /// Keeps `keep` well-spread members, first the best in each objective. The choice does not
    /// depend on the objectives' scales.
    pub fn thin(&mut self, keep: usize) {
        if keep >= self.len() {
            return;
        }
        let chosen = thinning::choose(self, keep);
        let slots: Vec<Slot> = (0..self.len()).map(|index| self.slot(index)).collect();
        for (&slot, _) in slots.iter().zip(chosen).filter(|(_, kept)| !kept) {
            self.slab.remove(slot);
        }
        match &mut self.index {
            Index::Staircase(staircase) => staircase.retain(|slot| self.slab.is_live(slot)),
            Index::Tree(tree) => tree.reindex(&self.slab),
        }
        self.forget_shortcuts();
    }
}

/// The non-dominated rows of `costs`, at most `keep` well-spread ones, in lexicographic order.
pub fn select(costs: &[i64], objectives: usize, keep: usize) -> Vec<usize> {
    const SHIFTS: [u32; 4] = [0, 16, 32, 48];
    // Each member carries its row's number in place of a permutation.
    let mut archive = Archive::new(objectives, SHIFTS.len());
    for (row, point) in (0u64..).zip(costs.chunks_exact(objectives)) {
        archive.insert(point, &SHIFTS.map(|shift| (row >> shift) as u16));
    }
    archive.thin(keep);
    let join = |row, &part| row << 16 | usize::from(part);
    let row = |id| archive.permutation(id).iter().rfold(0, join);
    archive.sorted().into_iter().map(row).collect()
}
