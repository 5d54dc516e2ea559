//! A dive: tabu searches on one weighted sum, which offer the archive what they pass near the front.

use super::aim::Aim;
use super::anchor::Anchor;
use super::offer::lookup_effort;
use super::run::Run;
use super::tabu::Tabu;
use super::unvisited::Unvisited;

use crate::neighbourhood::{Blend, Exchange, Explorer, Landscape, Walk};

/// How fast the margin adapts.
const MARGIN_PACE: f64 = 0.0003;

/// The least weighted sum that a search reached, and its work until then. Less is better.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Depth {
    pub level: f64,
    pub work: u64,
}

pub struct Diver<'a> {
    blend: Blend,
    walk: Walk<'a>,
    /// Measures exact costs, which the blend only approximates.
    pub explorer: Explorer<'a>,
    anchor: Anchor,
    /// The costs of a member that does well under the aim. Weighted sums count from these.
    origin: Vec<i64>,
    /// The walk's units in one of the weighted sum.
    scale: f64,
    /// The least weighted sum that is known.
    front: f64,
    /// A neighbour is worth measuring if its weighted sum is within this of `front`.
    margin: f64,
    /// Neighbours to measure for each step, on average. The margin adapts to hold this.
    harvest_rate: f64,
    promising: Vec<Exchange>,
    neighbour: Vec<i64>,
    bottom: Vec<u16>,
    /// Takes the members that dives add.
    pub finds: Unvisited,
}

impl<'a> Diver<'a> {
    pub fn new(landscape: &'a Landscape<'a>, harvest_rate: f64) -> Self {
        let blend = Blend::new(landscape);
        let size = landscape.problem.locations();
        let anchor = Anchor::new(landscape);
        Self {
            walk: blend.walk(landscape),
            blend,
            explorer: Explorer::new(landscape),
            bottom: vec![0; size],
            origin: anchor.costs.clone(),
            neighbour: anchor.costs.clone(),
            anchor,
            scale: 1.0,
            front: 0.0,
            margin: 0.01,
            harvest_rate,
            promising: Vec::with_capacity(size),
            finds: Unvisited::default(),
        }
    }

    /// The work of one step, without its harvest.
    pub fn step_effort(&self) -> usize {
        self.walk.effort()
    }

    /// The best assignment of the last descent.
    pub fn bottom(&self) -> &[u16] {
        &self.bottom
    }

    /// Sets the weighted sum for the descents that follow.
    pub fn steer(&mut self, run: &mut Run, aim: &Aim) {
        self.front = f64::INFINITY;
        if let Some(leader) = aim.leader(&run.archive) {
            self.origin.copy_from_slice(run.archive.costs(leader));
            self.front = 0.0;
        }
        self.scale = self.blend.steer(&mut self.walk, &aim.weights);
        run.budget
            .spend(self.blend.effort() + Aim::leader_effort(&run.archive));
    }

    /// A tabu search that ends after `patience` steps without a record.
    pub fn descend(
        &mut self,
        run: &mut Run,
        aim: &Aim,
        start: &[u16],
        tabu: &Tabu,
        patience: usize,
    ) -> Depth {
        let begun = run.budget.work;
        let mut reached = begun;
        self.bottom.copy_from_slice(start);
        self.measure_bottom(run);
        let level = aim.rise(&self.origin, &self.anchor.costs);
        if !(self.walk).start(start, tabu.tenure, &mut |work| run.budget.spend(work)) {
            return Depth { level, work: 0 };
        }
        let (mut idle, mut record, effort) = (0, 0, self.walk.effort());
        while idle < patience && run.budget.running() {
            let height = level + self.walk.value() as f64 / self.scale;
            self.front = self.front.min(height);
            let measured = self.harvest(
                run,
                ((self.front + self.margin - level) * self.scale) as i64,
            );
            let shortfall = (self.harvest_rate - measured as f64).max(-100.0);
            self.margin = (self.margin * (1.0 + MARGIN_PACE * shortfall)).clamp(1e-6, 10.0);
            run.count_neighbourhood();
            run.budget.spend(effort);
            run.tend();
            let Some(exchange) = tabu.choose(&self.walk) else {
                break;
            };
            self.walk.step(exchange, &mut run.rng);
            idle += 1;
            if self.walk.value() < record {
                (idle, record, reached) = (0, self.walk.value(), run.budget.work);
                self.bottom.copy_from_slice(self.walk.permutation());
            }
        }
        self.measure_bottom(run);
        Depth {
            level: aim.rise(&self.origin, &self.anchor.costs),
            work: reached - begun,
        }
    }

    fn measure_bottom(&mut self, run: &mut Run) {
        run.budget
            .spend(self.anchor.move_to(&self.bottom, &mut self.explorer));
        self.finds.offer(run, &self.anchor.costs, |slot| {
            slot.copy_from_slice(&self.bottom)
        });
    }

    /// Offers the archive the neighbours whose value is below `ceiling`, and counts those measured.
    #[inline]
    fn harvest(&mut self, run: &mut Run, ceiling: i64) -> usize {
        self.walk.list_below(ceiling, &mut self.promising);
        let count = self.promising.len();
        if count == 0 {
            return 0;
        }
        let origin = self.walk.permutation();
        run.budget
            .spend(self.anchor.move_to(origin, &mut self.explorer));
        for &(r, s) in &self.promising {
            self.neighbour.copy_from_slice(&self.anchor.costs);
            self.explorer.measure(origin, (r, s), &mut self.neighbour);
            let write = |slot: &mut [u16]| {
                slot.copy_from_slice(origin);
                slot.swap(r, s);
            };
            self.finds.offer(run, &self.neighbour, write);
        }
        let each = self.explorer.measure_effort() + lookup_effort(&run.archive);
        run.budget.spend(self.walk.effort() / 4 + count * each);
        count
    }
}
