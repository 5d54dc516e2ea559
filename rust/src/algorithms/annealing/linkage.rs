//! Single-linkage clusters of the locations.

use std::ops::Range;

use crate::matrix::Matrix;
use crate::neighbourhood::surrogate::Graph;

/// Distances within this share of each other are taken to differ by rounding.
const TOLERANCE: f32 = 1e-4;

/// A minimum spanning tree in the order in which Prim's algorithm grows it. Every cluster of single
/// linkage is a range of that order, cut off by longer links than those inside.
pub struct Linkage {
    pub order: Vec<u16>,
    /// The distance at which each joined the earlier ones.
    pub links: Vec<f32>,
}

impl Linkage {
    pub fn new(distances: &Matrix<f32>) -> Self {
        let size = distances.size();
        let (mut order, mut links) = (Vec::new(), Vec::new());
        let mut waiting: Vec<_> = (0..size).map(|at| (f32::INFINITY, at as u16)).collect();
        let mut next = 0;
        while !waiting.is_empty() {
            let (link, joined) = waiting.swap_remove(next);
            order.push(joined);
            links.push(link);
            let (row, mut least) = (distances.row(joined.into()), f32::INFINITY);
            next = 0;
            for (index, (link, at)) in waiting.iter_mut().enumerate() {
                let distance = row[usize::from(*at)];
                *link = if distance < *link { distance } else { *link };
                if *link < least {
                    (least, next) = (*link, index);
                }
            }
        }
        Self { order, links }
    }

    /// The union of all minimum spanning trees, which on a lattice is its edges. `None` if that is
    /// dense, as it is for a hierarchy in which all members of a cluster are equally far apart.
    pub fn adjacency(&self, distances: &Matrix<f32>) -> Option<Graph> {
        let (size, mut edges) = (self.order.len(), Vec::new());
        for (index, &from) in self.order.iter().enumerate() {
            let (row, mut bottleneck) = (distances.row(from.into()), 0.0);
            for (&to, &link) in self.order[index + 1..].iter().zip(&self.links[index + 1..]) {
                bottleneck = if link > bottleneck { link } else { bottleneck };
                let distance = row[usize::from(to)];
                if distance <= bottleneck * (1.0 + TOLERANCE) {
                    edges.push((usize::from(from), usize::from(to), distance));
                }
            }
            if edges.len() > 8 * size {
                return None;
            }
        }
        edges.sort_by_key(|edge| edge.0);
        let forward = Graph::from_entries(size, edges.into_iter());
        Some(forward.plus(&forward.transposed()))
    }

    /// Where a range of at least two falls apart: at its longest link, and of those the most central.
    pub fn cut(&self, range: Range<usize>) -> usize {
        let off_centre = |at: usize| (2 * at).abs_diff(range.start + range.end);
        let longer = |&a: &usize, &b: &usize| {
            self.links[a]
                .total_cmp(&self.links[b])
                .then(off_centre(b).cmp(&off_centre(a)))
        };
        (range.start + 1..range.end)
            .max_by(longer)
            .expect("two or more have a link")
    }

    /// The bounds of the largest clusters that have at most `most` members.
    pub fn clusters(&self, most: usize) -> Vec<usize> {
        let (mut waiting, mut bounds) = (Vec::from_iter(Some(0..self.order.len())), vec![0]);
        while let Some(range) = waiting.pop() {
            if range.len() <= most {
                bounds.push(range.end);
            } else {
                let cut = self.cut(range.clone());
                waiting.extend([cut..range.end, range.start..cut]);
            }
        }
        bounds
    }
}
