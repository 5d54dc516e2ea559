//! A dive: one tabu search on a weighted sum, which offers the archive what it passes.

use super::aim::Aim;
use super::offer::{insertion_effort, lookup_effort};
use super::run::Run;
use super::tabu::Tabu;
use super::unvisited::Unvisited;
use crate::archive::Id;
use crate::neighbourhood::{Blend, Exchange, Explorer, Landscape, Walk};

/// Members sampled to learn where the front lies in a dive's direction.
const FRONT_SAMPLE: usize = 64;
/// Neighbours measured for each step, on average. The margin adapts to hold this.
const HARVEST_RATE: f64 = 1.0;

pub struct Diver<'a> {
    blend: Blend,
    walk: Walk<'a>,
    /// Measures exact costs, which the blend only approximates.
    pub explorer: Explorer<'a>,
    /// A neighbour is worth measuring if its weighted sum is within this of the front's least.
    margin: f64,
    pub patient: bool,
    promising: Vec<Exchange>,
    costs: Vec<i64>,
    neighbour: Vec<i64>,
    /// Takes the members that dives add.
    pub finds: Unvisited,
}

impl<'a> Diver<'a> {
    pub fn new(landscape: &'a Landscape<'a>) -> Self {
        let blend = Blend::new(landscape);
        Self {
            walk: blend.walk(landscape),
            blend,
            explorer: Explorer::new(landscape),
            margin: 0.01,
            patient: false,
            promising: Vec::with_capacity(landscape.problem.locations()),
            costs: Vec::new(),
            neighbour: vec![0; landscape.problem.objectives().len()],
            finds: Unvisited::default(),
        }
    }

    /// The work of one step, without its harvest.
    pub fn step_effort(&self) -> usize {
        self.walk.effort() + self.explorer.measure_effort()
    }

    pub fn dive(&mut self, run: &mut Run, aim: &Aim, start: &[u16], tabu: &Tabu, steps: usize) {
        let evictions = run.archive.evictions();
        self.costs = run.evaluate(start);
        if let Some(member) = run.archive.insert(&self.costs, start) {
            self.keep(run, member);
        }
        let leader = aim.tournament(&run.archive, FRONT_SAMPLE, &mut run.rng);
        let front = aim.rise(&self.costs, run.archive.costs(leader));
        let scale = self.blend.steer(&mut self.walk, &aim.weights);
        if run.budget.spend(self.blend.effort() + 100 * FRONT_SAMPLE)
            && (self.walk).start(start, tabu.tenure, &mut |work| run.budget.spend(work))
        {
            self.descend(run, tabu, steps, (front * scale) as i64, scale);
        }
        run.record(&aim.shares, run.archive.evictions() > evictions);
    }

    /// Takes the steps. `front` is in the walk's units, and `scale` converts the margin to those.
    fn descend(&mut self, run: &mut Run, tabu: &Tabu, steps: usize, mut front: i64, scale: f64) {
        let effort = self.step_effort();
        let (mut idle, mut record) = (0, 0);
        while idle < steps {
            idle += 1;
            if self.patient && self.walk.value() < record {
                (idle, record) = (0, self.walk.value());
            }
            if !run.budget.running() {
                break;
            }
            let exchange = tabu.choose(&self.walk);
            if let Some(exchange) = exchange {
                (self.explorer).measure(self.walk.permutation(), exchange, &mut self.costs);
                self.walk.step(exchange, &mut run.rng);
                if let Some(member) = run.archive.insert(&self.costs, self.walk.permutation()) {
                    self.keep(run, member);
                }
                front = front.min(self.walk.value());
                let measured =
                    self.harvest(run, front.saturating_add((self.margin * scale) as i64));
                let shortfall = (crate::t!("HR", HARVEST_RATE) - measured as f64).max(-100.0);
                self.margin =
                    (self.margin * (1.0 + crate::t!("ETA", 0.0003) * shortfall)).clamp(1e-6, 10.0);
            }
            run.count_neighbourhood();
            run.budget.spend(effort + lookup_effort(&run.archive));
            run.tend();
            if exchange.is_none() {
                break;
            }
        }
    }

    /// Offers the archive the neighbours whose weighted sum is below `ceiling`, and counts them.
    #[inline]
    fn harvest(&mut self, run: &mut Run, ceiling: i64) -> usize {
        let mut promising = std::mem::take(&mut self.promising);
        self.walk.list_below(ceiling, &mut promising);
        for &(r, s) in &promising {
            let origin = self.walk.permutation();
            self.neighbour.copy_from_slice(&self.costs);
            self.explorer.measure(origin, (r, s), &mut self.neighbour);
            let write = |slot: &mut [u16]| {
                slot.copy_from_slice(origin);
                slot.swap(r, s);
            };
            if let Some(member) = run.archive.insert_with(&self.neighbour, write) {
                self.keep(run, member);
            }
        }
        let count = promising.len();
        self.promising = promising;
        if count > 0 {
            let each = self.explorer.measure_effort() + lookup_effort(&run.archive);
            run.budget.spend(self.walk.effort() / 4 + count * each);
        }
        count
    }

    fn keep(&mut self, run: &mut Run, member: Id) {
        self.finds.push(member);
        run.share(member);
        run.budget.spend(insertion_effort(&run.archive));
    }
}
