//! A layout that may break rules, and by how much it breaks each.
//!
//! The rooms' areas and the separations form one list of constraints. Each has an excess, which is 0
//! where it is met, and a weight that the search adapts. The mask is never broken.

use crate::problem::{Problem, Rules};

/// The excess of the slightest breach.
const LEAST_EXCESS: f64 = 0.5;
/// What a breach by a facility's mean area adds to that, and one by the mean distance.
const AREA_SLOPE: f64 = 2.0;
const LENGTH_SLOPE: f64 = 2.0;

pub struct Layout<'a> {
    rules: &'a Rules,
    /// The place of each facility, and then of each dummy.
    pub permutation: Vec<u16>,
    /// The facility or dummy at each place.
    pub holders: Vec<u16>,
    loads: Vec<i64>,
    /// Of the rooms, and then of the separations.
    excesses: Vec<f64>,
    weights: Vec<f64>,
    broken: usize,
    /// The weighted sum of the excesses: no exchange can lower the penalty by more.
    pub penalty: f64,
    per_area: f64,
    per_length: f64,
}

impl<'a> Layout<'a> {
    pub fn new(problem: &Problem, rules: &'a Rules) -> Self {
        let (facilities, lengths) = (problem.facilities(), rules.lengths().values());
        let constraints = rules.room_count() + rules.separations().len();
        let needed: i64 = (0..facilities).map(|facility| rules.need(facility)).sum();
        let length = lengths.iter().map(|length| length.abs()).sum::<f64>();
        Self {
            rules,
            permutation: Vec::new(),
            holders: vec![0; problem.locations()],
            loads: vec![0; rules.room_count()],
            excesses: vec![0.0; constraints],
            weights: vec![1.0; constraints],
            broken: 0,
            penalty: 0.0,
            per_area: AREA_SLOPE * facilities as f64 / needed.max(1) as f64,
            per_length: LENGTH_SLOPE * lengths.len() as f64 / length.max(1e-200),
        }
    }

    pub fn set(&mut self, permutation: &[u16]) {
        let (rules, rooms) = (self.rules, self.loads.len());
        permutation.clone_into(&mut self.permutation);
        self.loads.fill(0);
        for (facility, &place) in permutation.iter().enumerate() {
            self.holders[usize::from(place)] = facility as u16;
            self.loads[rules.room(place)] += rules.need(facility);
        }
        let separations = rules.separations().iter().enumerate();
        let apart = separations.map(|(index, separation)| {
            let [a, b] = separation.ends.map(|end| self.room(end));
            self.of_separation(index, a, b)
        });
        let filled = (0..rooms).map(|room| self.of_room(room, self.loads[room]));
        self.excesses = filled.chain(apart).collect();
        self.broken = self.excesses.iter().filter(|&&excess| excess > 0.0).count();
        self.reweigh(|weight, _| weight);
    }

    #[inline]
    pub fn room(&self, facility: usize) -> usize {
        self.rules.room(self.permutation[facility])
    }

    pub fn is_feasible(&self) -> bool {
        self.broken == 0
    }

    /// How far it is from feasible, with all constraints weighted alike.
    pub fn total_excess(&self) -> f64 {
        self.excesses.iter().sum()
    }

    pub fn constraint_count(&self) -> usize {
        self.weights.len()
    }

    /// Gives each constraint a new weight, from its weight and whether it is broken.
    pub fn reweigh(&mut self, change: impl Fn(f64, bool) -> f64) {
        self.penalty = 0.0;
        for (weight, &excess) in self.weights.iter_mut().zip(&self.excesses) {
            *weight = change(*weight, excess > 0.0);
            self.penalty += *weight * excess;
        }
    }

    #[inline]
    fn of_room(&self, room: usize, load: i64) -> f64 {
        excess(self.rules.overflow(room, load) as f64, self.per_area)
    }

    #[inline]
    fn of_separation(&self, separation: usize, a: usize, b: usize) -> f64 {
        excess(self.rules.gap(separation, a, b), self.per_length)
    }

    /// Gives each constraint that an exchange between two rooms concerns, with its new excess.
    #[inline(always)]
    fn concerned(&self, first: usize, second: usize, mut visit: impl FnMut(usize, f64)) {
        let (rules, rooms) = (self.rules, self.loads.len());
        for (leaver, comer) in [(first, second), (second, first)] {
            let (from, place) = (self.room(leaver), self.permutation[comer]);
            let load = self.loads[from] - rules.need(leaver) + rules.need(comer);
            visit(from, self.of_room(from, load));
            // A separation holds both ways, so it does not notice its ends changing places.
            for &(index, other) in rules.ties(leaver).iter().filter(|tie| tie.1 != comer) {
                let apart = self.of_separation(index, rules.room(place), self.room(other));
                visit(rooms + index, apart);
            }
        }
    }

    #[inline]
    pub fn penalty_change(&self, first: usize, second: usize) -> f64 {
        let mut change = 0.0;
        self.concerned(first, second, |index, excess| {
            change += self.weights[index] * (excess - self.excesses[index]);
        });
        change
    }

    /// Whether a feasible layout is still so after an exchange.
    #[inline]
    pub fn stays_feasible(&self, first: usize, second: usize) -> bool {
        let mut total = 0.0;
        self.concerned(first, second, |_, excess| total += excess);
        total == 0.0
    }

    pub fn exchange(&mut self, first: usize, second: usize) {
        if self.room(first) != self.room(second) {
            self.change_rooms(first, second);
        }
        self.permutation.swap(first, second);
        for facility in [first, second] {
            self.holders[usize::from(self.permutation[facility])] = facility as u16;
        }
    }

    fn change_rooms(&mut self, first: usize, second: usize) {
        let mut excesses = std::mem::take(&mut self.excesses);
        let (mut broken, mut penalty) = (self.broken, self.penalty);
        self.concerned(first, second, |index, excess| {
            let old = std::mem::replace(&mut excesses[index], excess);
            broken = broken + usize::from(excess > 0.0) - usize::from(old > 0.0);
            penalty += self.weights[index] * (excess - old);
        });
        (self.excesses, self.broken, self.penalty) = (excesses, broken, penalty);
        let (from, to) = (self.room(first), self.room(second));
        let shifted = self.rules.need(first) - self.rules.need(second);
        self.loads[from] -= shifted;
        self.loads[to] += shifted;
    }
}

#[inline]
fn excess(amount: f64, scale: f64) -> f64 {
    if amount > 0.0 {
        LEAST_EXCESS + (amount * scale).min(1e3)
    } else {
        0.0
    }
}
