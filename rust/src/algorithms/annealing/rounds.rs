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
/// The same for one spell of windows, and the most spells in a round.
const WINDOWS_SHARE: f64 = 0.1;
const MOST_SPELLS: usize = 20;
/// A layout may catch up with the best if this many spells like the last would do it.
const HOPED_SPELLS: f64 = 5.0;
/// Pilots and windows are short, and start at this share of the heat.
const SHORT_HEAT: f32 = 0.6;
/// The heat of ripe annealings and of windows varies by up to this factor.
const HEAT_SPREAD: f32 = 1.7;
/// A window of whole clusters cannot lose them, so it may melt.
const CLUSTERS_HEAT: f32 = 1.7;
/// The most sweeps of a window, for each of its facilities.
const WINDOW_SWEEPS: u64 = 12;
/// The least and the most facilities of a window around a location.
const WINDOW_SIZES: (f64, f64) = (16.0, 96.0);

#[derive(Clone)]
struct Candidate {
    permutation: Vec<u16>,
    cost: f64,
}

enum Step {
    Pilots,
    /// With a pilot that is worth it.
    Long(Option<Candidate>),
    /// With the result of the long annealing, and what that gained for each unit of work.
    Windows(Option<(Candidate, f64)>),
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
            Step::Long(pilot) => Step::Windows(self.anneal_at_length(annealing, worker, pilot)),
            Step::Windows(annealed) => {
                annealed.and_then(|(layout, rate)| {
                    self.anneal_windows(annealing, worker, layout, rate)
                });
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

    /// Anneals new starts briefly, at first one of each kind, and returns the best if it
    /// is worth the long annealing.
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
        let leader = leader?;
        if self.is_ripe() || self.is_first {
            return self.is_ripe().then_some(leader);
        }
        // The best layout has had longer annealings, so it is compared after one as short as the pilots'.
        let best = self.best.as_ref()?.permutation.clone();
        let (rival, _) = self.anneal(annealing, worker, best, SHORT_HEAT * self.heat, work);
        (leader.cost < rival.cost).then_some(leader)
    }

    /// Anneals the `pilot`, or else the best layout again.
    fn anneal_at_length(
        &mut self,
        annealing: &mut Annealing,
        worker: &mut Worker,
        pilot: Option<Candidate>,
    ) -> Option<(Candidate, f64)> {
        let heat = if self.is_ripe() {
            self.varied_heat(worker)
        } else {
            self.heat
        };
        let start = pilot.or_else(|| self.best.clone())?.permutation;
        let (mut found, gain) = self.anneal(annealing, worker, start, heat, self.work);
        if self.is_ripe() {
            let usual = self.usual.get_or_insert(found.cost);
            if found.cost < *usual {
                self.heat = (self.heat * heat).sqrt();
            }
            *usual += 0.3 * (found.cost - *usual);
        } else {
            found = self.best.clone()?;
        }
        Some((found, gain / self.work as f64))
    }

    /// Anneals windows of a layout in spells, for as long as it may catch up with the best, or as a
    /// spell gains more than `rate` for its work.
    fn anneal_windows(
        &mut self,
        annealing: &mut Annealing,
        worker: &mut Worker,
        mut layout: Candidate,
        rate: f64,
    ) -> Option<()> {
        let spell = self.work as f64 * WINDOWS_SHARE;
        let (roughness, best) = (self.roughness(annealing, worker)?, self.best.as_ref()?.cost);
        for _ in 0..MOST_SPELLS {
            let (before, until) = (layout.cost, worker.budget.work + spell as u64);
            while worker.budget.work < until
                && self
                    .anneal_window(annealing, worker, &mut layout, roughness)
                    .is_some()
            {}
            let gain = before - layout.cost;
            if gain <= rate * spell || HOPED_SPELLS * gain < layout.cost - best {
                break;
            }
        }
        // Rounding has crept into the sum of the changes.
        self.adopt(worker, layout.permutation);
        Some(())
    }

    /// Anneals one window, and keeps the result unless it is worse.
    fn anneal_window(
        &self,
        annealing: &mut Annealing,
        worker: &mut Worker,
        layout: &mut Candidate,
        roughness: Roughness,
    ) -> Option<()> {
        let (model, (least, most)) = (&self.model, WINDOW_SIZES);
        if (model.movers.len() as f64) < 2.0 * least {
            return None;
        }
        let mut permutation = layout.permutation.clone();
        let clusters = annealing
            .clustering
            .as_ref()
            .and_then(|clustering| clustering.window(model, &permutation, &mut worker.rng));
        let heat = self.varied_heat(worker)
            * if clusters.is_some() {
                CLUSTERS_HEAT
            } else {
                SHORT_HEAT
            };
        let window = clusters.unwrap_or_else(|| {
            let centre =
                permutation[usize::from(model.movers[worker.rng.below(model.movers.len())])];
            let count = least * libm::pow(most / least, worker.rng.unit());
            window::around(
                model,
                &permutation,
                centre,
                (count as usize).min(model.size() * 2 / 3),
            )
        });
        let sweeps = (self.work / sweep_effort(model)).min(WINDOW_SWEEPS * window.len() as u64);
        let schedule = roughness.schedule(heat, 200 * sweeps * window.len() as u64);
        let change = window::anneal(
            annealing,
            worker,
            model,
            &mut permutation,
            &window,
            schedule,
        )?;
        if change <= 0.0 {
            *layout = Candidate {
                permutation,
                cost: layout.cost + change,
            };
        }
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
