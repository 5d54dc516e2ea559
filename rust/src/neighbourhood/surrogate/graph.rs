//! Flows as lists of partners.

use std::ops::AddAssign;

#[derive(Clone, Copy)]
pub struct Edge<W = f32> {
    pub to: u16,
    pub weight: W,
}

/// A directed graph in compressed rows. It has no loops, and no two edges have the same ends.
#[derive(Clone)]
pub struct Graph<W = f32> {
    starts: Vec<usize>,
    edges: Vec<Edge<W>>,
}

impl<W: Copy + Default + PartialEq + AddAssign> Graph<W> {
    /// Adds up the edges that `row` gives each node, and drops loops and zeros.
    pub fn from_rows<Row: Iterator<Item = (u16, W)>>(
        size: usize,
        mut row: impl FnMut(usize) -> Row,
    ) -> Self {
        let (mut starts, mut edges) = (vec![0], Vec::new());
        let (mut sums, mut touched) = (vec![W::default(); size], Vec::new());
        for node in 0..size {
            for (to, weight) in row(node) {
                let sum = &mut sums[usize::from(to)];
                if *sum == W::default() {
                    touched.push(to);
                }
                *sum += weight;
            }
            for to in touched.drain(..) {
                let weight = std::mem::take(&mut sums[usize::from(to)]);
                if weight != W::default() && usize::from(to) != node {
                    edges.push(Edge { to, weight });
                }
            }
            starts.push(edges.len());
        }
        Self { starts, edges }
    }

    /// From (row, column, weight) in the order of the rows.
    pub fn from_entries(size: usize, entries: impl Iterator<Item = (usize, usize, W)>) -> Self {
        let (mut starts, mut edges) = (Vec::with_capacity(size + 1), Vec::new());
        for (from, to, weight) in entries.filter(|&(i, j, weight)| i != j && weight != W::default())
        {
            starts.resize(from + 1, edges.len());
            edges.push(Edge {
                to: to as u16,
                weight,
            });
        }
        starts.resize(size + 1, edges.len());
        Self { starts, edges }
    }

    pub fn transposed(&self) -> Self {
        let mut starts = vec![0; self.starts.len()];
        self.edges
            .iter()
            .for_each(|edge| starts[usize::from(edge.to) + 1] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let (mut edges, mut next) = (self.edges.clone(), starts.clone());
        for node in 0..self.size() {
            for (to, weight) in self.pairs(node) {
                let slot = &mut next[usize::from(to)];
                edges[*slot] = Edge {
                    to: node as u16,
                    weight,
                };
                *slot += 1;
            }
        }
        Self { starts, edges }
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::from_rows(self.size(), |node| {
            self.pairs(node).chain(other.pairs(node))
        })
    }

    /// The graph between groups of nodes.
    pub fn contracted(&self, groups: &Partition) -> Self {
        let members = |group| groups.members(group).iter();
        Self::from_rows(groups.len(), |group| {
            let edges = members(group).flat_map(|&node| self.pairs(node.into()));
            edges.map(|(to, weight)| (groups.part[usize::from(to)], weight))
        })
    }

    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    #[inline(always)]
    pub fn row(&self, node: usize) -> &[Edge<W>] {
        &self.edges[self.starts[node]..self.starts[node + 1]]
    }

    pub fn pairs(&self, node: usize) -> impl Iterator<Item = (u16, W)> {
        self.row(node).iter().map(|edge| (edge.to, edge.weight))
    }
}

impl Graph {
    /// The full matrix, with rows of `stride` entries.
    pub fn padded_rows(&self, stride: usize) -> Vec<f32> {
        let mut values = vec![0.0; self.size() * stride];
        for (from, row) in values.chunks_exact_mut(stride).enumerate() {
            self.pairs(from)
                .for_each(|(to, weight)| row[usize::from(to)] = weight);
        }
        values
    }
}

/// Items in numbered parts: facilities in groups, or locations in cells.
#[derive(Clone)]
pub struct Partition {
    /// The items, part after part.
    pub order: Vec<u16>,
    /// Where each part begins in `order`, and where the last one ends.
    pub starts: Vec<usize>,
    /// The part of each item.
    pub part: Vec<u16>,
}

impl Partition {
    pub fn new(order: Vec<u16>, starts: Vec<usize>) -> Self {
        let mut part = vec![0; order.len()];
        for (index, range) in starts.windows(2).enumerate() {
            order[range[0]..range[1]]
                .iter()
                .for_each(|&item| part[usize::from(item)] = index as u16);
        }
        Self {
            order,
            starts,
            part,
        }
    }

    /// Each two in a row, and an odd last one alone.
    pub fn pairs(order: Vec<u16>) -> Self {
        let starts = (0..order.len()).step_by(2).chain([order.len()]).collect();
        Self::new(order, starts)
    }

    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn members(&self, part: usize) -> &[u16] {
        &self.order[self.starts[part]..self.starts[part + 1]]
    }
}
