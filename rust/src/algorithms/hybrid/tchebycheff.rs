//! A short tabu search towards one member's costs, from a perturbation of that member.
//!
//! A weighted sum slides past the hollows of a front. This minimises an augmented Tchebycheff
//! distance (Steuer and Choo 1983), so it ends near its target, and it offers the archive every
//! neighbour.

use super::perturbation;
use crate::algorithms::tabu::Direction;
use crate::algorithms::unvisited::Unvisited;
use crate::neighbourhood::dense::{Explorer, Landscape, Neighbour, Scales};
use crate::neighbourhood::{Exchange, Neighbourhood};
use crate::restart::Space;
use crate::run::Worker;

/// The weight of the sum beside the largest rise. Without it, a search sticks on the ridges.
const AUGMENTATION: f64 = 0.3;
const REGIONAL_SHARE: f64 = 0.6;

pub struct TchebycheffTabu {
    scales: Scales,
    target: Vec<i64>,
    position: Vec<u16>,
    costs: Vec<i64>,
    /// When each facility may return to each location. Empty until the first search.
    until: Vec<u64>,
    /// The last row of `until`.
    last_row: usize,
    clock: u64,
}

impl TchebycheffTabu {
    pub fn new(landscape: &Landscape) -> Self {
        Self {
            scales: landscape.scales(),
            target: Vec::new(),
            position: Vec::new(),
            costs: Vec::new(),
            until: Vec::new(),
            last_row: landscape.remembered() - 1,
            clock: 0,
        }
    }

    /// New members go to `finds`. The archive must have a member.
    pub fn search(&mut self, worker: &mut Worker, explorer: &mut Explorer, finds: &mut Unvisited) {
        let size = worker.problem.locations();
        let direction = Direction::draw(u64::MAX, &worker.archive, &self.scales, &mut worker.rng);
        self.begin(worker);
        let (mut record, mut idle) = (f64::INFINITY, 0);
        while idle <= size / 2
            && worker.budget.running()
            && explorer.move_to(&self.position, &self.costs, None, &mut |work| {
                worker.budget.spend(work)
            })
        {
            self.position.copy_from_slice(explorer.permutation());
            let best = self.scan(worker, explorer, finds, &direction, record);
            worker.count_neighbourhood();
            worker.migrate_and_thin();
            let Some((distance, (r, s))) = best else {
                break;
            };
            self.clock += 1;
            for facility in [r, s] {
                let tenure = 2 + worker.rng.below(size) as u64;
                self.until
                    [facility.min(self.last_row) * size + usize::from(self.position[facility])] =
                    self.clock + tenure;
            }
            self.position.swap(r, s);
            idle = if distance < record { 0 } else { idle + 1 };
            record = record.min(distance);
        }
    }

    /// Takes a random member as the target, and starts from a perturbation of it.
    fn begin(&mut self, worker: &mut Worker) {
        let Worker {
            problem,
            archive,
            rng,
            ..
        } = worker;
        let [parent, other] = [(); 2].map(|()| archive.member(rng.below(archive.len())));
        archive.costs(parent).clone_into(&mut self.target);
        archive.permutation(parent).clone_into(&mut self.position);
        let (start, size) = (&mut self.position, problem.locations());
        let strength = perturbation::strength(size, (0.0, 0.5), rng);
        if rng.unit() < REGIONAL_SHARE {
            perturbation::shuffle_region(problem, start, strength + 1, rng);
        } else if rng.unit() < 0.5 {
            problem.path_guided(start, archive.permutation(other), strength, rng);
        } else {
            problem.mutate(start, strength, rng);
        }
        self.costs = worker.evaluate(start);
        self.until.resize((self.last_row + 1) * size, 0);
        self.clock += size as u64 + 2;
    }

    /// Offers the archive the neighbours. Returns the nearest to the target that is not tabu or beats
    /// `record`, and takes its costs.
    fn scan(
        &mut self,
        worker: &mut Worker,
        explorer: &mut Explorer,
        finds: &mut Unvisited,
        direction: &Direction,
        record: f64,
    ) -> Option<(f64, Exchange)> {
        let Self {
            target,
            position,
            costs,
            until,
            last_row,
            clock,
            ..
        } = self;
        let is_free = |r: usize, s: usize| {
            until[r.min(*last_row) * position.len() + usize::from(position[s])] <= *clock
        };
        let lookup = worker.archive.lookup_effort();
        let (mut least, mut nearest) = (f64::INFINITY, None);

        explorer.for_each_exchange(
            #[inline(always)]
            |neighbour: Neighbour| {
                let (mut sum, mut worst) = (0.0, f64::MIN);
                for ((cost, goal), weight) in
                    neighbour.costs.iter().zip(&*target).zip(&direction.weights)
                {
                    let rise = cost.wrapping_sub(*goal) as f64 * weight;
                    sum += rise;
                    worst = if rise > worst { rise } else { worst };
                }
                let (distance, (r, s)) = (worst + AUGMENTATION * sum, neighbour.exchange);
                if distance < least && (distance < record || is_free(r, s) || is_free(s, r)) {
                    (least, nearest) = (distance, Some((r, s)));
                    costs.copy_from_slice(neighbour.costs);
                }
                finds.offer(worker, neighbour.costs, |slot| neighbour.write(slot));
                worker.budget.spend(lookup)
            },
        );
        nearest.map(|exchange| (least, exchange))
    }
}
