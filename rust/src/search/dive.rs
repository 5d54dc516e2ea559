//! A dive: tabu searches on one weighted sum, which offer the archive what they pass near the front.

use super::aim::Aim;
use super::offer::{insertion_effort, lookup_effort};
use super::run::Run;
use super::tabu::Tabu;
use super::unvisited::Unvisited;
use crate::archive::Id;
use crate::neighbourhood::{Blend, Exchange, Explorer, Landscape, Walk};
use crate::t;

pub struct Diver<'a> {
    blend: Blend,
    walk: Walk<'a>,
    /// Measures exact costs, which the blend only approximates.
    pub explorer: Explorer<'a>,
    /// The assignment that was measured last, and its costs.
    anchor: Vec<u16>,
    costs: Vec<i64>,
    occupants: Vec<u16>,
    active: usize,
    /// The costs of a member that does well under the aim. Weighted sums count from these.
    origin: Vec<i64>,
    /// The walk's units in one of the weighted sum.
    scale: f64,
    /// The least weighted sum that is known.
    front: f64,
    /// A neighbour is worth measuring if its weighted sum is within this of `front`.
    margin: f64,
    promising: Vec<Exchange>,
    neighbour: Vec<i64>,
    /// The best assignment of the last descent.
    pub bottom: Vec<u16>,
    /// Takes the members that dives add.
    pub finds: Unvisited,
}

impl<'a> Diver<'a> {
    pub fn new(landscape: &'a Landscape<'a>) -> Self {
        let blend = Blend::new(landscape);
        let size = landscape.problem.locations();
        let anchor: Vec<u16> = (0..size as u16).collect();
        let costs = landscape.problem.evaluate(&anchor);
        Self {
            walk: blend.walk(landscape),
            blend,
            explorer: Explorer::new(landscape),
            occupants: anchor.clone(),
            active: landscape.active(),
            bottom: anchor.clone(),
            anchor,
            origin: costs.clone(),
            neighbour: costs.clone(),
            costs,
            scale: 1.0,
            front: 0.0,
            margin: 0.01,
            promising: Vec::with_capacity(size),
            finds: Unvisited::default(),
        }
    }

    /// The work of one step, without its harvest.
    pub fn step_effort(&self) -> usize {
        self.walk.effort()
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

    /// A tabu search that ends after `patience` steps without a record. Returns its least weighted sum.
    pub fn descend(
        &mut self,
        run: &mut Run,
        aim: &Aim,
        start: &[u16],
        tabu: &Tabu,
        patience: usize,
    ) -> (f64, u64) {
        let begun = run.budget.work;
        let mut reached = begun;
        self.bottom.copy_from_slice(start);
        self.measure_bottom(run);
        let level = aim.rise(&self.origin, &self.costs);
        if !(self.walk).start(start, tabu.tenure, &mut |work| run.budget.spend(work)) {
            return (level, 0);
        }
        let (mut idle, mut record, effort) = (0, 0, self.walk.effort());
        while idle < patience && run.budget.running() {
            let height = level + self.walk.value() as f64 / self.scale;
            self.front = self.front.min(height);
            let measured = self.harvest(
                run,
                ((self.front + self.margin - level) * self.scale) as i64,
            );
            let shortfall = (t!("HR", 0.4) - measured as f64).max(-100.0);
            self.margin = (self.margin * (1.0 + t!("ETA", 0.0003) * shortfall)).clamp(1e-6, 10.0);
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
        (aim.rise(&self.origin, &self.costs), reached - begun)
    }

    fn measure_bottom(&mut self, run: &mut Run) {
        self.catch_up(run, true);
        if let Some(member) = run.archive.insert(&self.costs, &self.bottom) {
            self.keep(run, member);
        }
    }

    /// Brings the anchor and its costs to the walk or the bottom.
    fn catch_up(&mut self, run: &mut Run, bottom: bool) {
        let target = if bottom {
            &self.bottom
        } else {
            self.walk.permutation()
        };
        let mut exchanges = 0;
        for (r, &goal) in target.iter().enumerate() {
            if self.anchor[r] != goal {
                let s = usize::from(self.occupants[usize::from(goal)]);
                if r < self.active {
                    self.explorer.measure(&self.anchor, (r, s), &mut self.costs);
                    exchanges += 1;
                }
                self.occupants.swap(self.anchor[r].into(), goal.into());
                self.anchor.swap(r, s);
            }
        }
        run.budget
            .spend(2 * target.len() + exchanges * self.explorer.measure_effort());
    }

    /// Offers the archive the neighbours whose value is below `ceiling`, and counts those measured.
    #[inline]
    fn harvest(&mut self, run: &mut Run, ceiling: i64) -> usize {
        self.walk.list_below(ceiling, &mut self.promising);
        let count = self.promising.len();
        if count == 0 {
            return 0;
        }
        self.catch_up(run, false);
        for index in 0..count {
            let (r, s) = self.promising[index];
            self.neighbour.copy_from_slice(&self.costs);
            self.explorer
                .measure(&self.anchor, (r, s), &mut self.neighbour);
            let write = |slot: &mut [u16]| {
                slot.copy_from_slice(&self.anchor);
                slot.swap(r, s);
            };
            if let Some(member) = run.archive.insert_with(&self.neighbour, write) {
                self.keep(run, member);
            }
        }
        let each = self.explorer.measure_effort() + lookup_effort(&run.archive);
        run.budget.spend(self.walk.effort() / 4 + count * each);
        count
    }

    fn keep(&mut self, run: &mut Run, member: Id) {
        self.finds.push(member);
        run.share(member);
        run.budget.spend(insertion_effort(&run.archive));
    }
}
