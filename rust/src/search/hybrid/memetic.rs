//! A population of local optima that recombine. It suits instances with structure, where good
//! assignments share their parts.

use super::single::{Elite, Improver};
use crate::restart;
use crate::search::run::Run;
use crate::t;

pub struct Population {
    members: Vec<Elite>,
    capacity: usize,
    /// Children since the last one that joined.
    barren: usize,
}

impl Population {
    /// Begins with the run's best start, if it has one.
    pub fn new(run: &Run) -> Self {
        Self {
            members: Elite::best_of(run).into_iter().collect(),
            capacity: t!("P0", 8) as usize,
            barren: 0,
        }
    }

    /// Makes one child, and returns its cost.
    pub fn breed(&mut self, run: &mut Run, improver: &mut Improver) -> i64 {
        let size = run.problem.locations();
        let start = match self.members.len() < self.capacity {
            true => restart::random(run.problem, &mut run.rng),
            false => self.recombine(run),
        };
        let steps = (t!("ML", 4) * size as f64) as usize;
        let child = improver.improve(run, &start, (t!("MT0", 0.2), t!("MT1", 1.0)), steps);
        let cost = child.cost;
        run.budget.spend(self.members.len() * size);
        self.barren = if self.admit(child, improver.active) {
            0
        } else {
            self.barren + 1
        };
        if self.barren > (t!("BAR", 3) * self.capacity as f64) as usize {
            // The population has settled. A larger one settles later, and deeper.
            self.members.clear();
            self.capacity =
                ((self.capacity as f64 * t!("PGR", 1.5)) as usize).min(t!("PM", 100) as usize);
            self.barren = 0;
        }
        cost
    }

    /// An assignment about halfway between two members.
    fn recombine(&self, run: &mut Run) -> Vec<u16> {
        let Run { problem, rng, .. } = run;
        let count = self.members.len();
        let first = rng.below(count);
        let other = &self.members[(first + 1 + rng.below(count - 1)) % count].permutation;
        let mut child = self.members[first].permutation.clone();
        let least = (t!("MQ", 0.15) * child.len() as f64) as usize;
        let strength = ((restart::distance(&child, other) as f64 * t!("MH", 0.5)) as usize)
            .max(least)
            .max(3);
        restart::path_guided_in(problem, &mut child, other, strength, rng);
        child
    }

    /// A child competes with a member that it resembles, or else with the worst.
    fn admit(&mut self, child: Elite, active: usize) -> bool {
        if self.members.len() < self.capacity {
            self.members.push(child);
            return true;
        }
        let differing = |member: &Elite| {
            let pairs = member.permutation[..active].iter().zip(&child.permutation);
            pairs.filter(|(a, b)| a != b).count()
        };
        if self.members.iter().any(|member| member.cost == child.cost) {
            return false;
        }
        let radius = (t!("MR", 0.2) * active as f64) as usize;
        let rank = |member: &&mut Elite| (radius.saturating_sub(differing(member)), member.cost);
        match self.members.iter_mut().max_by_key(rank) {
            Some(rival) if child.cost < rival.cost => {
                *rival = child;
                true
            }
            _ => false,
        }
    }
}
