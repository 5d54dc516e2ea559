//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983; for the QAP, Connolly 1990).

use std::array::from_fn;
use std::sync::LazyLock;

use super::geometry::{Geometry, NEAR};
use super::spend;
use crate::delta::Backend;
use crate::neighbourhood::surrogate::{
    Deltas, Locations, Model, PartnerLists, WithDeltas, with_deltas,
};
use crate::rng::Rng;
use crate::run::Worker;
use crate::weights::roulette;

/// Proposals for one facility in a row, while its partners are in the cache.
const BURST: usize = 4;
/// Facilities between two choices of a kind of move, and two entries in the budget.
const BATCH: usize = 32;
const MOST_STAGES: usize = 100;
/// The softening temperature, in the median change of a far move or of a near one, whichever is more.
/// The first decides on lines, and the second with dense flows.
const SOFTENING_FAR: f32 = 0.018;
const SOFTENING_NEAR: f32 = 0.8;
/// The same without coordinates, where even a near move may break up a cluster.
const SOFTENING_CLUSTERS: f32 = 0.15;
/// The last temperature, in the slight change.
const FREEZING: f32 = 0.12;

/// The quantiles of −ln U. A move is accepted if its delta is below the temperature times one.
static THRESHOLDS: LazyLock<[f32; 4096]> =
    LazyLock::new(|| from_fn(|rank| -libm::logf((rank as f32 + 0.5) / 4096.0)));

/// About the counted work of a sweep: one proposal for each facility.
pub fn sweep_effort(model: &Model) -> u64 {
    let movers = model.movers.len().max(1);
    (movers * 100 + (2 * model.edge_count()).min(movers * model.size() / 2)) as u64
}

/// Where a facility is proposed to go.
#[derive(Clone, Copy)]
enum Move {
    Adjacent,
    Near,
    /// Three steps to a near location.
    Farther,
    BesidePartner,
    Anywhere,
}

const MOVES: [Move; 5] = [
    Move::Adjacent,
    Move::Near,
    Move::Farther,
    Move::BesidePartner,
    Move::Anywhere,
];

/// Geometric cooling, and at the end a descent.
#[derive(Clone, Copy)]
pub struct Schedule {
    pub hot: f32,
    pub cold: f32,
    /// The counted work to cool in.
    pub work: u64,
}

/// The changes of cost that moves make in some layout, which temperatures are measured by.
#[derive(Clone, Copy)]
pub struct Roughness {
    /// The tenth percentile in moves to near locations.
    slight: f32,
    /// The median in moves to anywhere.
    far: f32,
    /// The temperature at which parts of the layout flow, but the whole keeps its shape.
    softening: f32,
}

impl Roughness {
    /// Starts at `heat` times the softening temperature.
    pub fn schedule(self, heat: f32, work: u64) -> Schedule {
        let hot = heat * self.softening;
        Schedule {
            hot,
            cold: (FREEZING * self.slight).min(hot / 4.0),
            work,
        }
    }

    /// About the most that one exchange changes the cost by, huge entries aside; 0 if it changes nothing.
    pub fn bound(self) -> f64 {
        if self.far > f32::MIN_POSITIVE {
            20.0 * f64::from(self.far)
        } else {
            0.0
        }
    }

    /// Starts where no order is left.
    pub fn melting(self, work: u64) -> Schedule {
        self.schedule(self.far / self.softening, work)
    }
}

pub struct Annealer {
    backend: Backend,
    locations: Box<Locations>,
    holders: Box<Locations>,
}

impl Annealer {
    pub fn new(backend: Backend) -> Self {
        let zeros = || vec![0; 1 << 16].try_into().expect("the length is right");
        Self {
            backend,
            locations: zeros(),
            holders: zeros(),
        }
    }

    fn load(&mut self, permutation: &[u16]) {
        for (facility, &location) in (0..=u16::MAX).zip(permutation) {
            self.locations[usize::from(facility)] = location;
            self.holders[usize::from(location)] = facility;
        }
    }

    /// Samples moves in a feasible `permutation`.
    pub fn roughness(
        &mut self,
        worker: &mut Worker,
        model: &Model,
        geometry: &Geometry,
        permutation: &[u16],
    ) -> Roughness {
        self.load(permutation);
        let Self {
            locations, holders, ..
        } = self;
        let mut chain = Chain {
            model,
            near: &geometry.near,
            beside: &geometry.near,
            deltas: PartnerLists::new(model),
            locations,
            holders,
        };
        let draws = (8 * model.movers.len()).min(256);
        worker
            .budget
            .spend(2 * draws * (chain.deltas.effort() + 200) + 10 * model.size());
        let mut sample = |kind| {
            let mut change = |_| {
                let u = model.movers[worker.rng.below(model.movers.len())];
                chain
                    .delta(u, chain.holders[chain.target(u, kind, worker.rng.bits())])
                    .abs()
            };
            let mut changes: Vec<_> = (0..draws)
                .map(&mut change)
                .filter(|change| change.is_normal())
                .collect();
            changes.sort_unstable_by(f32::total_cmp);
            changes
        };
        let (near, far) = (sample(Move::Near), sample(Move::Anywhere));
        // Where near locations are all alike, only far moves change anything.
        let near = if 8 * near.len() > far.len() {
            &near
        } else {
            &far
        };
        let quantile = |changes: &[f32], share: usize| {
            changes
                .get(changes.len() * share / 100)
                .map_or(f32::MIN_POSITIVE, |&change| change)
        };
        let usual = quantile(near, 50);
        let far = quantile(&far, 50).max(usual);
        let softening = if geometry.points().is_some() {
            (far * SOFTENING_FAR).max(usual * SOFTENING_NEAR)
        } else {
            usual * SOFTENING_CLUSTERS
        };
        Roughness {
            slight: quantile(near, 10),
            far,
            softening,
        }
    }

    /// Cools a feasible `permutation`. If the run ends first, it is left as it then was.
    pub fn anneal(
        &mut self,
        worker: &mut Worker,
        model: &Model,
        geometry: &Geometry,
        permutation: &mut [u16],
        schedule: Schedule,
    ) -> Option<()> {
        if model.movers.is_empty() {
            return Some(());
        }
        self.load(permutation);
        let backend = self.backend;
        let cooling = Cooling {
            annealer: self,
            worker,
            model,
            geometry,
            schedule,
        };
        let finished = with_deltas(model, permutation, backend, cooling);
        permutation.copy_from_slice(&self.locations[..permutation.len()]);
        finished
    }
}

struct Cooling<'a, 'w> {
    annealer: &'a mut Annealer,
    worker: &'a mut Worker<'w>,
    model: &'a Model<'a>,
    geometry: &'a Geometry,
    schedule: Schedule,
}

impl WithDeltas for Cooling<'_, '_> {
    type Output = Option<()>;

    #[inline(never)]
    fn run(self, deltas: impl Deltas, set_up: usize) -> Option<()> {
        let Annealer {
            backend,
            locations,
            holders,
        } = self.annealer;
        spend(
            &mut self.worker.budget,
            set_up + 20 * self.model.size() + 20_000,
        )?;
        let mut chain = Chain {
            model: self.model,
            near: &self.geometry.near,
            beside: self.geometry.beside(),
            deltas,
            locations,
            holders,
        };
        backend.run(
            #[inline(always)]
            || chain.cool(self.worker, &self.geometry.order, self.schedule),
        )
    }
}

/// A Markov chain over the layouts.
struct Chain<'a, D> {
    model: &'a Model<'a>,
    near: &'a [[u16; NEAR]],
    beside: &'a [[u16; NEAR]],
    deltas: D,
    locations: &'a mut Locations,
    holders: &'a mut Locations,
}

impl<D: Deltas> Chain<'_, D> {
    #[inline(always)]
    fn cool(&mut self, worker: &mut Worker, order: &[u16], schedule: Schedule) -> Option<()> {
        let model = self.model;
        let each = 50 + 40 * usize::from(model.placement.is_some()) + self.deltas.effort();
        let Schedule { hot, cold, work } = schedule;
        let stages =
            (work as usize / (each * 2 * BURST * model.movers.len())).clamp(4, MOST_STAGES);
        let last_warm = stages - stages.div_ceil(30) - 1;
        let mut queue = model.movers.clone();
        let mut moves = vec![false; model.size()];
        queue
            .iter()
            .for_each(|&facility| moves[usize::from(facility)] = true);
        let (mut mix, mut next) = (Mix::default(), 0);
        for stage in 0..stages {
            let progress = stage as f32 / last_warm as f32;
            let temperature = if stage > last_warm {
                0.0
            } else {
                hot * libm::powf(cold / hot, progress)
            };
            if 2 * queue.len() > model.size() {
                // In the order of the locations, what one facility reads the next one needs.
                queue.clear();
                let occupants = order
                    .iter()
                    .map(|&location| self.holders[usize::from(location)]);
                queue.extend(occupants.filter(|&facility| moves[usize::from(facility)]));
            }
            let shares = mix.shares();
            let until = worker.budget.work + 1 + work / stages as u64;
            while worker.budget.work < until {
                let kind = roulette(&shares, &mut worker.rng);
                let (mut rng, mut accepted) = (worker.rng.clone(), Accepted::default());
                for _ in 0..BATCH {
                    next = if next + 1 < queue.len() { next + 1 } else { 0 };
                    self.burst(
                        queue[next],
                        MOVES[kind],
                        temperature,
                        &mut rng,
                        &mut accepted,
                    );
                }
                worker.rng = rng;
                let spent = BURST * BATCH * each + accepted.work;
                mix.enter(kind, accepted.change, spent);
                worker.count_evaluations((BURST * BATCH) as u64);
                worker.migrate_and_thin();
                spend(&mut worker.budget, spent)?;
            }
        }
        Some(())
    }

    /// Proposes some moves of one facility.
    #[inline(always)]
    fn burst(
        &mut self,
        u: u16,
        kind: Move,
        temperature: f32,
        rng: &mut Rng,
        accepted: &mut Accepted,
    ) {
        let thresholds = &*THRESHOLDS;
        for _ in 0..BURST {
            let bits = rng.bits();
            let v = self.holders[self.target(u, kind, bits)];
            let delta = self.delta(u, v);
            if delta <= temperature * thresholds[(bits >> 52) as usize] && u != v {
                self.locations.swap(u.into(), v.into());
                self.holders[usize::from(self.locations[usize::from(u)])] = u;
                self.holders[usize::from(self.locations[usize::from(v)])] = v;
                accepted.work += 80 + self.deltas.note_exchange(self.locations, u, v);
                accepted.change += delta.abs();
            }
        }
    }

    #[inline(always)]
    fn target(&self, u: u16, kind: Move, bits: u64) -> usize {
        let near =
            |location: usize, bits: u64| usize::from(self.near[location][bits as usize % NEAR]);
        let below = |count: usize| ((u64::from((bits >> 20) as u32) * count as u64) >> 32) as usize;
        let own = usize::from(self.locations[usize::from(u)]);
        match kind {
            Move::Adjacent => near(own, bits % 4),
            Move::Near => near(own, bits),
            Move::Farther => near(near(near(own, bits), bits >> 4), bits >> 8),
            Move::BesidePartner => {
                let terms = &self.model.terms;
                let partners = terms[((bits >> 8 & 255) as usize * terms.len()) >> 8]
                    .flows
                    .row(u.into());
                let partner = partners
                    .get(below(partners.len()))
                    .map_or(u, |edge| edge.to);
                self.beside[usize::from(self.locations[usize::from(partner)])][bits as usize % 8]
                    .into()
            }
            Move::Anywhere => below(self.near.len()),
        }
    }

    /// Infinite if the exchange is not allowed.
    #[inline(always)]
    fn delta(&mut self, u: u16, v: u16) -> f32 {
        let mut delta = 0.0;
        if let Some(cost) = &self.model.placement {
            let (r, s) = (usize::from(u), usize::from(v));
            let (k, l) = (
                usize::from(self.locations[r]),
                usize::from(self.locations[s]),
            );
            delta = (cost(r, l) - cost(r, k)) + (cost(s, k) - cost(s, l));
            if delta == f32::INFINITY {
                return delta;
            }
        }
        delta + self.deltas.delta(self.locations, u, v)
    }
}

#[derive(Default)]
struct Accepted {
    work: usize,
    /// How far the cost went, up and down.
    change: f32,
}

/// Each kind of move is drawn by how far it has lately moved the cost for its work (Hustin 1988).
#[derive(Default)]
struct Mix {
    moved: [f64; MOVES.len()],
    tried: [f64; MOVES.len()],
}

impl Mix {
    #[inline(always)]
    fn enter(&mut self, kind: usize, moved: f32, work: usize) {
        self.moved[kind] += f64::from(moved);
        self.tried[kind] += work as f64;
    }

    /// The shares for the next stage. What was entered so far fades.
    fn shares(&mut self) -> [f64; MOVES.len()] {
        let rates: [f64; MOVES.len()] = from_fn(|kind| self.moved[kind] / (self.tried[kind] + 0.1));
        let best = rates.into_iter().fold(f64::MIN_POSITIVE, f64::max);
        self.moved
            .iter_mut()
            .chain(&mut self.tried)
            .for_each(|sum| *sum *= 0.7);
        rates.map(|rate| rate / best + 0.03)
    }
}
