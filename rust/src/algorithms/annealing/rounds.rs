//! The search for one weighted sum, in rounds of growing length, so that it can stop at any time.
//!
//! A round tries new starts in short pilot annealings, anneals one layout at length, and then
//! anneals windows of the best.

use super::cooling::{Roughness, sweep_effort};
use super::starts::{STARTS, Standings};
use super::{Annealing, window};
use crate::neighbourhood::surrogate::Model;
use crate::run::Worker;

/// The least sweeps of a pilot, and those of the first long annealing.
const PILOT_SWEEPS: u64 = 30;
const FIRST_SWEEPS: u64 = 240;
/// An annealing is ripe with this many sweeps for each facility: another start then gains more than
/// slower cooling would.
const RIPE_SWEEPS: u64 = 15;
/// How much longer each round is than the last, before that and after.
const GROWTH: f64 = 2.5;
const RIPE_GROWTH: f64 = 1.1;
/// The work of one pilot and of all, in that of the long annealing.
const PILOT_SHARE: f64 = 0.04;
const PILOTS_SHARE: f64 = 0.12;
/// The same for the windows: usually, and while they pay better than the long annealing.
const WINDOWS_SHARES: [f64; 2] = [0.1, 0.5];
/// Pilots and windows are short, and start at this share of the heat.
const SHORT_HEAT: f32 = 0.6;
/// The heat of ripe annealings and of windows varies by up to this factor.
const HEAT_SPREAD: f32 = 1.7;
/// The least and the most facilities of a window.
const WINDOW_SIZES: (f64, f64) = (16.0, 96.0);

#[derive(Clone)]
struct Candidate {
    permutation: Vec<u16>,
    cost: f64,
}

enum Step {
    Pilots,
    /// With the best of the pilots.
    Long(Option<Candidate>),
    Windows,
}

/// What a step has lately gained, and for how much work.
#[derive(Clone, Copy, Default)]
struct Yield {
    gain: f64,
    work: f64,
}

pub struct Rounds<'a> {
    model: Model<'a>,
    step: Step,
    is_first: bool,
    /// The counted work of this round's long annealing.
    work: u64,
    /// It follows the heats of the ripe annealings that end below the `usual` cost of those.
    heat: f32,
    usual: Option<f64>,
    best: Option<Candidate>,
    standings: Standings,
    pilot_credit: f64,
    long: Yield,
    windows: Yield,
}

impl<'a> Rounds<'a> {
    pub fn new(model: Model<'a>) -> Self {
        Self {
            work: FIRST_SWEEPS * sweep_effort(&model),
            model,
            step: Step::Pilots,
            is_first: true,
            heat: 1.0,
            usual: None,
            best: None,
            standings: Standings::default(),
            pilot_credit: 0.0,
            long: Yield::default(),
            windows: Yield::default(),
        }
    }

    /// Takes a feasible layout as the best, if it is.
    pub fn adopt(&mut self, worker: &mut Worker, permutation: Vec<u16>) {
        let candidate = self.costed(worker, permutation);
        self.keep(&candidate);
    }

    /// Makes one step of a round, offers the archive the best layout, and returns its exact costs.
    pub fn advance(&mut self, annealing: &mut Annealing, worker: &mut Worker) -> Option<Vec<i64>> {
        self.step = match std::mem::replace(&mut self.step, Step::Pilots) {
            Step::Pilots => Step::Long(self.try_starts(annealing, worker)),
            Step::Long(pilot) => {
                self.anneal_at_length(annealing, worker, pilot);
                Step::Windows
            }
            Step::Windows => {
                self.anneal_windows(annealing, worker);
                let growth = if self.is_ripe() { RIPE_GROWTH } else { GROWTH };
                (self.work, self.is_first) = ((self.work as f64 * growth) as u64, false);
                Step::Pilots
            }
        };
        Some(annealing.offer(worker, &self.best.as_ref()?.permutation))
    }

    fn is_ripe(&self) -> bool {
        self.work / sweep_effort(&self.model) >= RIPE_SWEEPS * self.model.movers.len() as u64
    }

    /// Anneals new starts briefly, at first one of each kind, and returns the best.
    fn try_starts(&mut self, annealing: &mut Annealing, worker: &mut Worker) -> Option<Candidate> {
        let work =
            (self.work as f64 * PILOT_SHARE) as u64 + PILOT_SWEEPS * sweep_effort(&self.model);
        self.pilot_credit += self.work as f64 * PILOTS_SHARE;
        let (mut results, mut leader) = (Vec::new(), None::<Candidate>);
        while worker.budget.running() {
            let untried = STARTS
                .into_iter()
                .find(|&kind| self.standings.is_untried(kind));
            let goes_on = self.pilot_credit > 0.0 || self.is_ripe() && leader.is_none();
            let Some(kind) = untried.or(goes_on.then(|| self.standings.neediest())) else {
                break;
            };
            let before = worker.budget.work;
            let Some(start) = kind.make(annealing, worker, &self.model, self.is_first, work) else {
                self.standings.pass_over(kind, work);
                continue;
            };
            // A start may be exact, and annealing it would only spoil that.
            self.adopt(worker, start.clone());
            let (found, _) = self.anneal(annealing, worker, start, SHORT_HEAT * self.heat, work);
            let spent = worker.budget.work - before;
            self.standings.charge(kind, spent);
            self.pilot_credit -= if self.is_first { work } else { spent } as f64;
            results.push((kind, found.cost));
            leader = leader
                .filter(|leader| leader.cost <= found.cost)
                .or(Some(found));
        }
        self.standings.compare(&results, self.is_first);
        leader
    }

    /// Anneals the best layout again or, once that gains little, the best of this round's pilots.
    fn anneal_at_length(
        &mut self,
        annealing: &mut Annealing,
        worker: &mut Worker,
        pilot: Option<Candidate>,
    ) -> Option<()> {
        let fresh = pilot.filter(|_| self.is_ripe());
        let heat = if fresh.is_some() {
            self.varied_heat(worker)
        } else {
            self.heat
        };
        let start = fresh.or_else(|| self.best.clone())?.permutation;
        let (found, gain) = self.anneal(annealing, worker, start, heat, self.work);
        (self.long.gain, self.long.work) =
            (self.long.gain + gain, self.long.work + self.work as f64);
        if self.is_ripe() {
            let usual = self.usual.get_or_insert(found.cost);
            if found.cost < *usual {
                self.heat = (self.heat * heat).sqrt();
            }
            *usual += 0.3 * (found.cost - *usual);
        }
        Some(())
    }

    fn anneal_windows(&mut self, annealing: &mut Annealing, worker: &mut Worker) -> Option<()> {
        let (size, movers, (least, most)) =
            (self.model.size(), self.model.movers.len(), WINDOW_SIZES);
        if (movers as f64) < 2.0 * least {
            return None;
        }
        let (roughness, begun) = (self.roughness(annealing, worker)?, worker.budget.work);
        loop {
            let rate = |step: Yield| step.gain / (step.work + 0.2 * self.work as f64);
            let share = WINDOWS_SHARES[usize::from(rate(self.windows) > rate(self.long))];
            let before = worker.budget.work;
            if (before - begun) as f64 >= share * self.work as f64 {
                break;
            }
            let Candidate {
                mut permutation,
                cost,
            } = self.best.clone()?;
            let centre = permutation[usize::from(self.model.movers[worker.rng.below(movers)])];
            let count =
                ((least * libm::pow(most / least, worker.rng.unit())) as usize).min(size * 2 / 3);
            let window = window::around(&self.model, &permutation, centre, count);
            let sweeps = (self.work / sweep_effort(&self.model)).min(10 * count as u64);
            let schedule = roughness.schedule(
                SHORT_HEAT * self.varied_heat(worker),
                200 * sweeps * count as u64,
            );
            let change = window::anneal(
                annealing,
                worker,
                &self.model,
                &mut permutation,
                &window,
                schedule,
            )?;
            self.windows.gain += self.keep(&Candidate {
                permutation,
                cost: cost + change,
            });
            self.windows.work += (worker.budget.work - before) as f64;
        }
        for step in [&mut self.long, &mut self.windows] {
            (step.gain, step.work) = (0.3 * step.gain, 0.3 * step.work);
        }
        // Rounding has crept into the sum of the changes.
        let best = self.best.take()?;
        self.adopt(worker, best.permutation);
        Some(())
    }

    /// Returns the result, and what it gains on the best. There must be a best.
    fn anneal(
        &mut self,
        annealing: &mut Annealing,
        worker: &mut Worker,
        mut permutation: Vec<u16>,
        heat: f32,
        work: u64,
    ) -> (Candidate, f64) {
        if let Some(roughness) = self.roughness(annealing, worker) {
            annealing.annealer.anneal(
                worker,
                &self.model,
                &annealing.geometry,
                &mut permutation,
                roughness.schedule(heat, work),
            );
        }
        let found = self.costed(worker, permutation);
        let gain = self.keep(&found);
        (found, gain)
    }

    /// Measured in the best layout, since a start may be far rougher.
    fn roughness(&self, annealing: &mut Annealing, worker: &mut Worker) -> Option<Roughness> {
        Some(annealing.roughness(worker, &self.model, &self.best.as_ref()?.permutation))
    }

    fn varied_heat(&self, worker: &mut Worker) -> f32 {
        self.heat * libm::powf(HEAT_SPREAD, 2.0 * worker.rng.unit() as f32 - 1.0)
    }

    fn costed(&self, worker: &mut Worker, permutation: Vec<u16>) -> Candidate {
        worker.budget.spend(self.model.pass_effort());
        Candidate {
            cost: self.model.cost(&permutation),
            permutation,
        }
    }

    /// Makes a candidate the best unless it is worse, and returns what that gains.
    fn keep(&mut self, candidate: &Candidate) -> f64 {
        let gain = self
            .best
            .as_ref()
            .map_or(0.0, |best| best.cost - candidate.cost);
        if gain >= 0.0 {
            self.best = Some(candidate.clone());
        }
        gain.max(0.0)
    }
}
