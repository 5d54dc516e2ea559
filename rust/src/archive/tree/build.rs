//! Builds balanced subtrees, and recycles their nodes and buckets.

use super::{LEAF, NO_AXIS, Node, ROOT, Slab, Slot, Tree, unrolled, widen};

impl Tree {
    /// Gives a cleared tree an empty leaf as its root.
    pub(super) fn plant(&mut self) {
        self.add_nodes(1);
        self.nodes[ROOT] = self.new_leaf(0);
    }

    /// Indexes the slab's members from scratch.
    pub fn reindex(&mut self, slab: &Slab) {
        self.clear();
        if !slab.members().is_empty() {
            self.add_nodes(1);
            (self.loose).extend(slab.members().iter().map(|&slot| (0, slot)));
            self.build_loose(ROOT, slab);
        }
    }

    /// Replaces a subtree by a balanced one of its members and the `newcomer`.
    pub(super) fn rebuild(&mut self, at: usize, newcomer: Option<Slot>, slab: &Slab) {
        self.dismantle(at);
        self.loose.extend(newcomer.map(|slot| (0, slot)));
        self.build_loose(at, slab);
    }

    fn dismantle(&mut self, at: usize) {
        let node = self.nodes[at];
        if node.is_leaf() {
            (self.loose).extend(self.slots[node.entries()].iter().map(|&slot| (0, slot)));
            self.vacant_buckets.push(node.link);
        } else {
            // The order hands the lower child its own storage back first.
            self.dismantle(node.link as usize + 1);
            self.dismantle(node.link as usize);
            self.vacant_pairs.push(node.link);
        }
    }

    fn build_loose(&mut self, at: usize, slab: &Slab) {
        let mut loose = std::mem::take(&mut self.loose);
        unrolled!(self.build(at, &mut loose, slab));
        loose.clear();
        self.loose = loose;
    }

    fn build<const M: usize>(&mut self, at: usize, members: &mut [(i64, Slot)], slab: &Slab) {
        let m = self.dimension::<M>();
        let (least, greatest) = self.box_mut::<M>(at);
        least.fill(i64::MAX);
        greatest.fill(i64::MIN);
        for &(_, slot) in members.iter() {
            widen(least, greatest, &slab.costs(slot)[..m]);
        }
        let size = members.len() as u32;
        if members.len() <= LEAF {
            self.nodes[at] = self.new_leaf(size);
            for (entry, &(_, slot)) in self.nodes[at].entries().zip(members.iter()) {
                self.write_entry::<M>(entry, slot, slab.costs(slot));
            }
            return;
        }
        let axis = self.widest_axis(at);
        for (key, slot) in members.iter_mut() {
            *key = slab.costs(*slot)[axis];
        }
        let middle = members.len() / 2;
        members.select_nth_unstable_by_key(middle, |&(key, _)| key);
        let link = (self.vacant_pairs.pop()).unwrap_or_else(|| self.add_nodes(2));
        self.nodes[at] = Node {
            threshold: members[middle].0,
            axis: axis as u32,
            link,
            size,
        };
        let (lower, upper) = members.split_at_mut(middle);
        self.build::<M>(link as usize, lower, slab);
        self.build::<M>(link as usize + 1, upper, slab);
    }

    /// Widths are shares of the root's, so that no objective wins by its unit.
    fn widest_axis(&self, at: usize) -> usize {
        let width = |node: usize, axis: usize| {
            let corner = node * self.objectives + axis;
            self.greatest[corner].abs_diff(self.least[corner]) as f64
        };
        let share = |axis| width(at, axis) / width(ROOT, axis).max(1.0);
        (0..self.objectives)
            .max_by(|&a, &b| share(a).total_cmp(&share(b)))
            .unwrap_or(0)
    }

    /// Appends nodes with empty boxes, and gives the first.
    fn add_nodes(&mut self, count: usize) -> u32 {
        let first = self.nodes.len();
        let corners = (first + count) * self.objectives;
        self.nodes.resize(first + count, Node::default());
        self.least.resize(corners, i64::MAX);
        self.greatest.resize(corners, i64::MIN);
        first as u32
    }

    fn new_leaf(&mut self, size: u32) -> Node {
        let link = self.vacant_buckets.pop().unwrap_or_else(|| {
            let entries = self.slots.len() + LEAF;
            self.slots.resize(entries, 0);
            self.costs.resize(entries * self.objectives, 0);
            (entries / LEAF - 1) as u32
        });
        Node {
            threshold: 0,
            axis: NO_AXIS,
            link,
            size,
        }
    }
}
