//! The run's archive as the default search sees it: scaled, with its gains and unvisited members.

use super::batch_rows;
use crate::algorithms::custom::Worker;
use crate::archive::{Archive, Id, Keys};
use crate::neighbourhood::custom::Batch;

/// The hypervolume is estimated along rays from the reference point (Deng and Zhang 2019).
const RAYS: usize = 128;
const REFERENCE: f64 = 1.1;
/// The scale follows the archive once a bound has moved by this share of its range.
const DRIFT: f64 = 0.05;

/// Each objective from 0 to 1 over the archive.
#[derive(Clone)]
pub struct Scale {
    keys: Keys,
    least: Vec<i64>,
    pub factors: Vec<f64>,
}

impl Scale {
    #[inline]
    pub fn apply(&self, costs: &[i64]) -> impl Iterator<Item = f64> {
        let axes = costs.iter().zip(&self.least).zip(&self.factors);
        axes.map(|((&cost, &least), factor)| self.keys.above(cost, least) * factor)
    }
}

pub struct Front {
    pub scale: Scale,
    /// For each objective, the length of each ray for a unit along it.
    slopes: Vec<[f32; RAYS]>,
    /// How far each ray runs through the dominated region.
    reach: [f32; RAYS],
    gain: f64,
    /// Some may have left the archive since.
    unvisited: Vec<Id>,
}

impl Front {
    pub fn new(worker: &mut Worker) -> Self {
        let Worker { archive, rng, .. } = worker;
        let objectives = archive.objectives();
        let mut slopes = vec![[0.0; RAYS]; objectives];
        for ray in 0..RAYS {
            let direction: Vec<_> = (0..objectives).map(|_| rng.normal().abs() + 1e-6).collect();
            let norm = direction.iter().map(|x| x * x).sum::<f64>().sqrt();
            for (slopes, part) in slopes.iter_mut().zip(direction) {
                slopes[ray] = (norm / part) as f32;
            }
        }
        let mut front = Self {
            scale: Scale {
                keys: archive.keys,
                least: archive.bounds().0,
                factors: vec![1.0; objectives],
            },
            slopes,
            reach: [0.0; RAYS],
            gain: 0.0,
            unvisited: (0..archive.len())
                .map(|index| archive.member(index))
                .collect(),
        };
        front.measure(archive);
        front
    }

    /// An objective in which all members agree keeps the range that it had.
    pub fn rescale(&mut self, archive: &Archive) {
        let ((least, greatest), scale) = (archive.bounds(), &mut self.scale);
        let mut moved = scale.apply(&least).any(|least| least.abs() > DRIFT);
        let mut factors = scale.factors.clone();
        for k in (0..least.len()).filter(|&k| least[k] < greatest[k]) {
            factors[k] = 1.0 / scale.keys.above(greatest[k], least[k]).clamp(1e-300, 1e300);
            moved |= (factors[k] / scale.factors[k] - 1.0).abs() > DRIFT;
        }
        if moved {
            (scale.least, scale.factors) = (least, factors);
            self.measure(archive);
        }
        if self.unvisited.len() > 2 * archive.len() {
            self.unvisited.retain(|&member| archive.contains(member));
        }
    }

    fn measure(&mut self, archive: &Archive) {
        self.reach.fill(0.0);
        archive
            .iter()
            .for_each(|(costs, _)| self.extend_rays(costs));
        self.gain = 0.0;
    }

    fn extend_rays(&mut self, costs: &[i64]) {
        // The bound keeps a point far beyond the old front from swamping all later gains.
        let mut lengths = [4.0; RAYS];
        for (cost, slopes) in self.scale.apply(costs).zip(&self.slopes) {
            let room = (REFERENCE - cost) as f32;
            for (length, slope) in lengths.iter_mut().zip(slopes) {
                *length = if room * slope < *length {
                    room * slope
                } else {
                    *length
                };
            }
        }
        let volume = |length: f32| {
            costs
                .iter()
                .fold(1.0, |volume, _| volume * f64::from(length))
        };
        for (reach, &length) in self.reach.iter_mut().zip(&lengths) {
            if length > *reach {
                self.gain += volume(length) - volume(*reach);
                *reach = length;
            }
        }
    }

    /// The growth of the hypervolume since the last call, in no particular unit.
    pub fn take_gain(&mut self) -> f64 {
        std::mem::take(&mut self.gain)
    }

    #[inline(always)]
    fn offer(&mut self, archive: &mut Archive, batch: &Batch, row: usize, costs: &[i64]) {
        if !archive.refuses(costs) {
            self.unvisited
                .extend(archive.insert_with(costs, |target| batch.write(row, target)));
            self.extend_rays(costs);
        }
    }

    /// Offers the archive every feasible row, and visits it. False if it was cut short.
    pub fn evaluate(
        &mut self,
        worker: &mut Worker,
        batch: &Batch,
        mut visit: impl FnMut(usize, &[i64]),
    ) -> bool {
        let Worker {
            problem,
            archive,
            budget,
            ..
        } = worker;
        budget.running()
            && problem.evaluate(batch, &mut |work| budget.spend(work), |row, costs| {
                self.offer(archive, batch, row, costs);
                visit(row, costs);
            })
    }

    /// The same for the neighbours of a solution.
    pub fn scan(
        &mut self,
        worker: &mut Worker,
        batch: &mut Batch,
        centre: (&[u16], &[i64]),
        mut visit: impl FnMut(&Batch, usize, &[i64]),
    ) -> bool {
        let Worker {
            problem,
            archive,
            budget,
            ..
        } = worker;
        budget.running()
            && problem.scan(
                batch,
                centre,
                &mut |work| budget.spend(work),
                |batch, row, costs| {
                    self.offer(archive, batch, row, costs);
                    visit(batch, row, costs);
                },
            )
    }

    pub fn has_unvisited(&self) -> bool {
        !self.unvisited.is_empty()
    }

    /// Pareto local search, for about one batch.
    pub fn explore(&mut self, worker: &mut Worker, batch: &mut Batch) {
        let end = worker.budget.evaluations + batch_rows(worker) as u64;
        while self.has_unvisited() && worker.budget.evaluations < end {
            let member = self
                .unvisited
                .swap_remove(worker.rng.below(self.unvisited.len()));
            let archive = &worker.archive;
            if archive.contains(member) {
                let (solution, costs) = (
                    archive.permutation(member).to_vec(),
                    archive.costs(member).to_vec(),
                );
                if !self.scan(worker, batch, (&solution, &costs), |_, _, _| {}) {
                    return;
                }
            }
        }
    }
}
