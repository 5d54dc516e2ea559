//! A start for problems with clusters on both sides, as in multilevel methods (Walshaw 2004): each
//! cluster of facilities is merged, and so is each of locations, and that small problem is annealed.

use std::rc::Rc;

use super::cooling::{Annealer, sweep_effort};
use super::geometry::{Geometry, MOST_COMPARED, unlikeness};
use super::linkage::Linkage;
use super::spend;
use crate::matrix::Matrix;
use crate::neighbourhood::surrogate::{Lengths, Model, Partition, Term};
use crate::problem::holders;
use crate::rng::Rng;
use crate::run::{Budget, Worker};

/// Fewer cells leave no choice worth making.
const FEWEST_CELLS: usize = 4;
/// Smaller groups move well enough one facility at a time.
const SMALLEST_CELL: usize = 8;
const COARSE_TRIES: usize = 4;
const COARSE_SWEEPS: u64 = 200;

/// The natural clusters of the locations at each coarseness, and of the facilities.
pub struct Clustering {
    /// The finest first.
    levels: Vec<Cells>,
    facilities: Linkage,
    /// The level that gave the best start. Later ones use only that.
    fitting: Option<usize>,
}

impl Clustering {
    /// `None` while the run is too young for the n³ that it takes.
    pub fn measure(worker: &mut Worker, model: &Model) -> Option<Self> {
        let (size, budget) = (model.size(), &mut worker.budget);
        if size > MOST_COMPARED || size.pow(3) as u64 > budget.work.max(500_000_000) {
            return None;
        }
        let flows = Lengths::Matrix(Matrix::from_values(
            size,
            model.affinity().padded_rows(size),
        ));
        let lengths: Vec<_> = model
            .terms
            .iter()
            .map(|term| Rc::clone(&term.lengths))
            .collect();
        Some(Self {
            facilities: Linkage::new(&unlikeness(&flows, budget)?),
            fitting: None,
            levels: Cells::by_likeness(&lengths, budget)?,
        })
    }

    /// Fills cells with clusters of facilities, at a level where they fit, and anneals those groups.
    pub fn start(
        &mut self,
        annealer: &mut Annealer,
        worker: &mut Worker,
        model: &Model,
    ) -> Option<Vec<u16>> {
        let mut best = (f64::INFINITY, None);
        let levels = self
            .fitting
            .map_or(0..self.levels.len(), |level| level..level + 1);
        for level in levels.flat_map(|level| [level; COARSE_TRIES]) {
            let cells = &self.levels[level];
            let Some(groups) = cells.fitting(&self.facilities, &mut worker.rng) else {
                continue;
            };
            spend(&mut worker.budget, 4 * model.pass_effort())?;
            let (mut places, coarse) = (
                Vec::from_iter(0..groups.len() as u16),
                cells.contracted(model, &groups),
            );
            let roughness = annealer.roughness(worker, &coarse, &cells.geometry, &places);
            annealer.anneal(
                worker,
                &coarse,
                &cells.geometry,
                &mut places,
                roughness.melting(COARSE_SWEEPS * sweep_effort(&coarse)),
            )?;
            let permutation = cells.expanded(&groups, &places);
            let cost = model.cost(&permutation);
            if best.1.is_none() || cost < best.0 {
                (best, self.fitting) = ((cost, Some(permutation)), Some(level));
            }
        }
        best.1
    }

    /// The occupants of a random cell, and those of the cell that matters most to their arrangement:
    /// where both the flows and the distances to it vary the most.
    pub fn window(&self, model: &Model, permutation: &[u16], rng: &mut Rng) -> Option<Vec<u16>> {
        let (cells, occupants) = (
            &self.levels.get(self.fitting?)?.partition,
            holders(permutation),
        );
        let own = rng.below(cells.len());
        let Term { flows, lengths } = &model.terms[0];
        // For each cell, the sums of the flows, their squares, the distances and their squares.
        let mut sums = vec![[0.0; 4]; cells.len()];
        let mut add = |location: u16, offset: usize, value: f32| {
            let sums = &mut sums[usize::from(cells.part[usize::from(location)])];
            (sums[offset], sums[offset + 1]) = (
                sums[offset] + f64::from(value),
                sums[offset + 1] + f64::from(value * value),
            );
        };
        for from in cells.members(own).iter().map(|&from| usize::from(from)) {
            flows
                .pairs(occupants[from])
                .for_each(|(to, weight)| add(permutation[usize::from(to)], 0, weight));
            (0..permutation.len()).for_each(|to| add(to as u16, 2, lengths.between(from, to)));
        }
        let coupling = |cell: usize| {
            let ([a, aa, b, bb], pairs) = (
                sums[cell],
                (cells.members(own).len() * cells.members(cell).len()) as f64,
            );
            (aa - a * a / pairs) * (bb - b * b / pairs) * (0.5 + rng.unit())
        };
        let others = (0..cells.len()).filter(|&cell| cell != own);
        let (_, other) = others
            .clone()
            .map(coupling)
            .zip(others)
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        let places = cells.members(own).iter().chain(cells.members(other));
        Some(
            places
                .map(|&place| occupants[usize::from(place)] as u16)
                .collect(),
        )
    }
}

/// The locations at one coarseness.
struct Cells {
    partition: Partition,
    /// Between the cells, for each term of a model.
    lengths: Vec<Rc<Lengths>>,
    /// Within each cell, on average, for each term.
    spans: Vec<Vec<f32>>,
    geometry: Geometry,
}

impl Cells {
    /// Natural clusters of locations that are alike, from the finest to the coarsest. Two are alike if
    /// their distances to all others differ little. That needs no geometry, but time in n³.
    fn by_likeness(lengths: &[Rc<Lengths>], budget: &mut Budget) -> Option<Vec<Self>> {
        let size = lengths[0].size();
        let unlikeness = unlikeness(&lengths[0], budget)?;
        let (linkage, unlikeness) = (Linkage::new(&unlikeness), Lengths::Matrix(unlikeness));
        let (mut levels, mut most, mut count) = (Vec::new(), SMALLEST_CELL, size);
        while most < size {
            let starts = linkage.clusters(most);
            if starts.len() > FEWEST_CELLS
                && SMALLEST_CELL * starts.len() <= size
                && 4 * starts.len() <= 3 * count
            {
                count = starts.len();
                levels.push(Self::new(
                    Partition::new(linkage.order.clone(), starts),
                    lengths,
                    &unlikeness,
                    budget,
                )?);
            }
            most = most * 3 / 2;
        }
        Some(levels)
    }

    fn new(
        partition: Partition,
        lengths: &[Rc<Lengths>],
        nearness: &Lengths,
        budget: &mut Budget,
    ) -> Option<Self> {
        let span = |lengths: &Lengths, members: &[u16]| {
            let from = |&k: &u16| {
                members
                    .iter()
                    .map(|&l| lengths.between(k.into(), l.into()))
                    .sum::<f32>()
            };
            members.iter().map(from).sum::<f32>()
                / (members.len() * (members.len() - 1)).max(1) as f32
        };
        let spans = |lengths: &Rc<Lengths>| {
            (0..partition.len())
                .map(|cell| span(lengths, partition.members(cell)))
                .collect()
        };
        spend(
            budget,
            10 * (lengths.len() + 1) * partition.order.len().pow(2),
        )?;
        Some(Self {
            lengths: lengths
                .iter()
                .map(|lengths| Rc::new(lengths.averaged(&partition)))
                .collect(),
            spans: lengths.iter().map(spans).collect(),
            geometry: Geometry::plain(&nearness.averaged(&partition), budget)?,
            partition,
        })
    }

    /// The facilities' own clusters, in a random order in which each has the size of its cell.
    fn fitting(&self, facilities: &Linkage, rng: &mut Rng) -> Option<Partition> {
        let cells = &self.partition;
        let sizes = || (0..cells.len()).map(|cell| cells.members(cell).len());
        let bounds = facilities.clusters(sizes().max()?);
        let mut clusters: Vec<_> = bounds
            .windows(2)
            .map(|range| &facilities.order[range[0]..range[1]])
            .collect();
        rng.shuffle(&mut clusters);
        let mut order = Vec::new();
        for size in sizes() {
            let index = clusters.iter().position(|cluster| cluster.len() == size)?;
            order.extend(clusters.swap_remove(index));
        }
        Some(Partition::new(order, cells.starts.clone()))
    }

    /// The layout with each group in its place.
    fn expanded(&self, groups: &Partition, places: &[u16]) -> Vec<u16> {
        let mut permutation = vec![0; groups.order.len()];
        for (group, &cell) in places.iter().enumerate() {
            for (&member, &room) in groups
                .members(group)
                .iter()
                .zip(self.partition.members(cell.into()))
            {
                permutation[usize::from(member)] = room;
            }
        }
        permutation
    }

    /// The problem of placing `groups`, which start in the cells of their own numbers.
    fn contracted<'a>(&'a self, model: &'a Model, groups: &'a Partition) -> Model<'a> {
        let term = |(term, lengths): (&Term, &Rc<Lengths>)| Term {
            flows: term.flows.contracted(groups),
            lengths: Rc::clone(lengths),
        };
        let inner = |term: &Term| {
            let within = |group: usize| {
                let flows = groups
                    .members(group)
                    .iter()
                    .flat_map(|&member| term.flows.pairs(member.into()));
                flows
                    .filter(|&(to, _)| usize::from(groups.part[usize::from(to)]) == group)
                    .map(|(_, weight)| weight / 2.0)
                    .sum::<f32>()
            };
            Vec::from_iter((0..groups.len()).map(within))
        };
        let inner: Vec<_> = model.terms.iter().map(inner).collect();
        let placement = move |group: usize, cell: usize| {
            let (members, rooms) = (groups.members(group), self.partition.members(cell));
            if members.len() != rooms.len() {
                return f32::INFINITY;
            }
            // What is forbidden is left to the repair.
            let own = |cost: &dyn Fn(usize, usize) -> f32| {
                members
                    .iter()
                    .zip(rooms)
                    .map(|(&member, &room)| cost(member.into(), room.into()))
                    .filter(|cost| cost.is_finite())
                    .sum()
            };
            let flows = inner
                .iter()
                .zip(&self.spans)
                .map(|(inner, spans)| inner[group] * spans[cell]);
            flows.sum::<f32>() + model.placement.as_deref().map_or(0.0, own)
        };
        let mut movers: Vec<_> = model
            .movers
            .iter()
            .map(|&mover| groups.part[usize::from(mover)])
            .collect();
        movers.sort_unstable();
        movers.dedup();
        Model {
            terms: model.terms.iter().zip(&self.lengths).map(term).collect(),
            placement: Some(Box::new(placement)),
            movers,
        }
    }
}
