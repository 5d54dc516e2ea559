//! Annealing for several objectives. Each end of the front has rounds of its own, and so has the
//! centre, whose best layouts need not resemble the ends'. Between those anchors, deep annealings
//! advance the front and shallow ones fill it in, each from the member that leads in its direction.

use crate::algorithms::annealing::{Annealing, Rounds, sweep_effort};
use crate::algorithms::tabu::Direction;
use crate::archive::Id;
use crate::delta::Backend;
use crate::neighbourhood::dense::Scales;
use crate::restart::Space;
use crate::run::Worker;

/// The shares of the work: of all anchors together, of the deep and of the shallow annealings.
const ANCHORS_SHARE: f64 = 0.55;
const DEEP_SHARE: f64 = 0.33;
const SHALLOW_SHARE: f64 = 0.12;
/// A deep annealing takes this share of the work of all before it.
const DEEP_LENGTH: f64 = 0.15;
const DEEP_HEATS: (f64, f64) = (0.3, 1.5);
const SHALLOW_HEAT: f32 = 0.1;
const SHALLOW_SWEEPS: (f64, f64) = (10.0, 100.0);

#[derive(Clone, Copy)]
enum Task {
    /// An objective alone, or after those the centre.
    Anchor(usize),
    Deep,
    Shallow,
}

struct Account {
    task: Task,
    share: f64,
    spent: f64,
}

pub struct AnnealedSums<'a> {
    annealing: Annealing<'a>,
    scales: Scales,
    anchors: Vec<(Direction, Rounds<'a>)>,
    accounts: Vec<Account>,
}

impl<'a> AnnealedSums<'a> {
    pub fn new(worker: &mut Worker<'a>, backend: Backend) -> Option<Self> {
        let mut annealing = Annealing::new(worker, backend)?;
        let objectives = worker.problem.objectives().len();
        let random = worker.problem.random(&mut worker.rng);
        let bound = |objective: usize| {
            let model = annealing.model(worker, &alone(objective, objectives));
            annealing.roughness(worker, &model, &random).bound()
        };
        // A sample cannot tell that there are no huge entries.
        let scales = Scales {
            delta_bounds: (0..objectives).map(bound).collect(),
            has_huge: true,
        };
        let anchors = (0..=objectives).map(|anchor| {
            (
                Task::Anchor(anchor),
                ANCHORS_SHARE / (objectives + 1) as f64,
            )
        });
        let tasks = anchors.chain([(Task::Deep, DEEP_SHARE), (Task::Shallow, SHALLOW_SHARE)]);
        let accounts = tasks
            .map(|(task, share)| Account {
                task,
                share,
                spent: 0.0,
            })
            .collect();
        Some(Self {
            annealing,
            scales,
            anchors: Vec::new(),
            accounts,
        })
    }

    /// The members that were added since the last call.
    pub fn take_finds(&mut self) -> Vec<Id> {
        std::mem::take(&mut self.annealing.finds)
    }

    /// Does the task that is furthest below its share, and returns how far that advanced the front.
    pub fn search(&mut self, worker: &mut Worker) -> Option<f64> {
        let overdraft = |&index: &usize| self.accounts[index].spent / self.accounts[index].share;
        let index =
            (0..self.accounts.len()).min_by(|a, b| overdraft(a).total_cmp(&overdraft(b)))?;
        let Account { task, spent, .. } = self.accounts[index];
        let (begun, evictions) = (worker.budget.work, worker.archive.evictions());
        let direction = match task {
            Task::Anchor(anchor) => self.anchor_direction(worker, anchor),
            _ => Direction::draw(u64::MAX, &worker.archive, &self.scales, &mut worker.rng),
        };
        // Against the best of a sample, finding a known member again would count as an advance.
        let leader = direction.leader(&worker.archive, usize::MAX);
        let origin = leader.map(|leader| worker.archive.costs(leader).to_vec());
        let start = leader.map(|leader| {
            self.annealing
                .translated(worker.archive.permutation(leader))
        });
        worker.budget.restarts += 1;
        worker
            .budget
            .spend(1000 + Direction::leader_effort(&worker.archive, usize::MAX));
        let costs = if let Task::Anchor(anchor) = task {
            let rounds = &mut self.anchors[anchor].1;
            start
                .into_iter()
                .for_each(|start| rounds.adopt(worker, start));
            rounds.advance(&mut self.annealing, worker)?
        } else {
            let model = self.annealing.model(worker, &direction.weights);
            let mut between =
                |(least, most): (f64, f64)| least * libm::pow(most / least, worker.rng.unit());
            let (heat, work) = match task {
                Task::Deep => (
                    between(DEEP_HEATS) as f32,
                    100 * sweep_effort(&model) + (DEEP_LENGTH * spent) as u64,
                ),
                _ => (
                    SHALLOW_HEAT,
                    between(SHALLOW_SWEEPS) as u64 * sweep_effort(&model),
                ),
            };
            self.annealing
                .reheat(worker, &model, &mut start?, heat, work)
        };
        worker.record(&direction.shares, worker.archive.evictions() > evictions);
        worker.migrate_and_thin();
        self.accounts[index].spent += (worker.budget.work - begun) as f64;
        Some(origin.map_or(0.0, |origin| direction.rise(&costs, &origin).max(0.0)))
    }

    /// Anchors begin in their order, so the centre is scaled by the ends. It then keeps its weights.
    fn anchor_direction(&mut self, worker: &mut Worker, anchor: usize) -> Direction {
        let objectives = self.scales.delta_bounds.len();
        let shares = if anchor < objectives {
            alone(anchor, objectives)
        } else {
            vec![1.0; objectives]
        };
        let direction = Direction::new(shares, &worker.archive, &self.scales);
        if anchor == self.anchors.len() {
            let rounds = Rounds::new(self.annealing.model(worker, &direction.weights));
            self.anchors.push((direction.clone(), rounds));
        }
        if anchor < objectives {
            direction
        } else {
            self.anchors[anchor].0.clone()
        }
    }
}

fn alone(objective: usize, objectives: usize) -> Vec<f64> {
    (0..objectives).map(|k| f64::from(k == objective)).collect()
}
