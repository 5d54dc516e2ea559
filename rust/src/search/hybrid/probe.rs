//! A short tabu search towards one member's costs, from a kick of that member.
//!
//! A weighted sum slides past the hollows of a front. A probe minimises an augmented Tchebycheff
//! distance instead, so it comes down where it was aimed, and it offers the archive every neighbour.

use super::kick;
use crate::neighbourhood::{Exchange, Explorer, Landscape, Neighbour};
use crate::restart;
use crate::search::aim::Aim;
use crate::search::offer::lookup_effort;
use crate::search::run::Run;
use crate::search::unvisited::Unvisited;

/// The weight of the sum beside the largest rise. Without it, a search sticks on the ridges.
const AUGMENTATION: f64 = 0.3;
const STIRRED_SHARE: f64 = 0.6;

pub struct Probe {
    delta_bounds: Vec<f64>,
    target: Vec<i64>,
    position: Vec<u16>,
    costs: Vec<i64>,
    /// When each facility may return to each location. Empty until the first search.
    until: Vec<u64>,
    clock: u64,
}

impl Probe {
    pub fn new(landscape: &Landscape) -> Self {
        Self {
            delta_bounds: landscape.delta_bounds(),
            target: Vec::new(),
            position: Vec::new(),
            costs: Vec::new(),
            until: Vec::new(),
            clock: 0,
        }
    }

    /// New members go to `finds`. The archive must have a member.
    pub fn search(&mut self, run: &mut Run, explorer: &mut Explorer, finds: &mut Unvisited) {
        let size = run.problem.locations();
        let aim = Aim::draw(u64::MAX, &run.archive, &self.delta_bounds, &mut run.rng);
        self.begin(run);
        let (mut record, mut idle) = (f64::INFINITY, 0);
        while idle <= size / 2
            && run.budget.running()
            && explorer.move_to(&self.position, &self.costs, None, &mut |work| {
                run.budget.spend(work)
            })
        {
            self.position.copy_from_slice(explorer.permutation());
            let best = self.survey(run, explorer, finds, &aim, record);
            run.count_neighbourhood();
            run.tend();
            let Some((distance, (r, s))) = best else {
                break;
            };
            self.clock += 1;
            for facility in [r, s] {
                let tenure = 2 + run.rng.below(size) as u64;
                self.until[facility * size + usize::from(self.position[facility])] =
                    self.clock + tenure;
            }
            self.position.swap(r, s);
            idle = if distance < record { 0 } else { idle + 1 };
            record = record.min(distance);
        }
    }

    /// Aims at a random member, and starts from a kick of it.
    fn begin(&mut self, run: &mut Run) {
        let Run {
            problem,
            archive,
            rng,
            ..
        } = run;
        let [parent, other] = [(); 2].map(|()| archive.member(rng.below(archive.len())));
        archive.costs(parent).clone_into(&mut self.target);
        archive.permutation(parent).clone_into(&mut self.position);
        let (start, size) = (&mut self.position, problem.locations());
        let strength = kick::strength(size, (0.0, 0.5), rng);
        if rng.unit() < STIRRED_SHARE {
            kick::stir(problem, start, strength + 1, rng);
        } else if rng.unit() < 0.5 {
            restart::path_guided_in(problem, start, archive.permutation(other), strength, rng);
        } else {
            restart::mutate_in(problem, start, strength, rng);
        }
        self.costs = run.evaluate(start);
        self.until.resize(size * size, 0);
        self.clock += size as u64 + 2;
    }

    /// Offers the archive the neighbours. Returns the nearest to the target that is not tabu or beats
    /// `record`, and takes its costs.
    fn survey(
        &mut self,
        run: &mut Run,
        explorer: &mut Explorer,
        finds: &mut Unvisited,
        aim: &Aim,
        record: f64,
    ) -> Option<(f64, Exchange)> {
        let Self {
            target,
            position,
            costs,
            until,
            clock,
            ..
        } = self;
        let is_free =
            |r: usize, s: usize| until[r * position.len() + usize::from(position[s])] <= *clock;
        let lookup = lookup_effort(&run.archive);
        let (mut least, mut nearest) = (f64::INFINITY, None);

        explorer.for_each_gain(
            #[inline(always)]
            |neighbour: Neighbour| {
                let (mut sum, mut worst) = (0.0, f64::MIN);
                for ((cost, goal), weight) in neighbour.costs.iter().zip(&*target).zip(&aim.weights)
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
                finds.offer(run, neighbour.costs, |slot| neighbour.write(slot));
                run.budget.spend(lookup)
            },
        );
        nearest.map(|exchange| (least, exchange))
    }
}
