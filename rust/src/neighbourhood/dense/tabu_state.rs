//! The current solution and the memory of a robust tabu search (Taillard 1991), on one table.
//!
//! A facility that leaves a location is barred from it for a random tenure, and an exchange is tabu
//! while both facilities are barred from where it would put them. Few exchanges are, so they are
//! kept in a list, and the vector pass sees only one bit for each.

use super::Landscape;
use super::route::Route;
use crate::delta::{
    DeltaTable, Exchange, Form, Moves, Precision, Proceed, exchange_effort, new_table,
};
use crate::rng::Rng;

#[derive(Clone, Copy, Default)]
struct TabuExchange {
    r: u16,
    s: u16,
    cell: u32,
    until: u64,
}

pub struct TabuState<'a> {
    landscape: &'a Landscape<'a>,
    table: [Box<dyn DeltaTable>; 1],
    route: Route,
    effort: usize,
    permutation: Vec<u16>,
    /// Whether the table holds the deltas of `permutation`.
    current: bool,
    /// The cost in the form's units, counted from the start of the search, and its least value.
    value: i64,
    record: i64,
    /// The least tenure, and how many there are to draw from.
    tenure: (u64, u64),
    clock: u64,
    /// When each facility may return to each location.
    until: Vec<u64>,
    /// The last row of `until`.
    last_row: usize,
    /// The facilities that may still be barred from each location.
    barred: Vec<Vec<u16>>,
    tabu: Vec<TabuExchange>,
    open: Moves,
    best_open: Option<Exchange>,
}

impl<'a> TabuState<'a> {
    /// A search on the exact costs of the first objective.
    pub fn exact(landscape: &'a Landscape<'a>) -> Self {
        Self::new(landscape, &landscape.forms[0], landscape.precisions[0])
    }

    pub(super) fn new(landscape: &'a Landscape<'a>, form: &Form, precision: Precision) -> Self {
        let triangle = &landscape.triangle;
        let rows = landscape.remembered();
        Self {
            landscape,
            table: [new_table(form, precision, triangle, landscape.backend)],
            route: Route::new(triangle),
            effort: exchange_effort(form, precision, triangle),
            permutation: vec![0; triangle.size],
            current: false,
            value: 0,
            record: 0,
            tenure: (0, 1),
            clock: 0,
            until: vec![0; rows * triangle.size],
            last_row: rows - 1,
            barred: (0..triangle.size).map(|_| Vec::with_capacity(16)).collect(),
            tabu: Vec::with_capacity(triangle.size),
            open: landscape.useful.clone(),
            best_open: None,
        }
    }

    pub(super) fn load_flows(&mut self, form: &Form) {
        self.table[0].load_flows(form);
        self.current = false;
    }

    pub fn permutation(&self) -> &[u16] {
        &self.permutation
    }

    /// The change of cost since `start`, in the table's units.
    pub fn value(&self) -> i64 {
        self.value
    }

    /// The work of one step.
    pub fn effort(&self) -> usize {
        self.effort
            + if self.landscape.restricts() {
                16 * self.permutation.len()
            } else {
                0
            }
    }

    /// Begins at `start` with nothing tabu. Tenures are drawn from `tenure`, in multiples of the
    /// size. False if abandoned.
    pub fn start(&mut self, start: &[u16], tenure: (f64, f64), proceed: Proceed) -> bool {
        let from = self.current.then_some(&*self.permutation);
        self.current = self
            .route
            .follow(&mut self.table, from, None, start, self.effort, proceed);
        if !self.current {
            return false;
        }
        self.permutation.copy_from_slice(self.route.position());
        (self.value, self.record) = (0, 0);
        self.clock += self.tenure.0 + self.tenure.1;
        let steps = |share: f64| ((share * start.len() as f64) as u64).min(u32::MAX.into());
        let least = steps(tenure.0).max(1);
        self.tenure = (least, steps(tenure.1).max(least + 2) - least + 1);
        self.tabu.clear();
        self.open
            .bits_mut()
            .copy_from_slice(self.landscape.useful.bits());
        if self.landscape.restricts() {
            (0..self.landscape.active()).for_each(|facility| self.refresh(facility));
        }
        self.best_open = self.table[0].select(&self.open);
        true
    }

    /// The best exchange that is not tabu or that leads to a new record; failing that, the best
    /// tabu one. `None` when the mask allows no exchange at all.
    #[inline]
    pub fn best_exchange(&self) -> Option<Exchange> {
        let cells = self.table[0].cells();
        let mut bound = self.best_open.map_or(i64::MAX, |(r, s)| {
            cells
                .get(self.landscape.triangle.cell(r, s))
                .min(self.record - self.value)
        });
        let mut best = self.best_open;
        for tabu in &self.tabu {
            let delta = cells.get(tabu.cell as usize);
            if delta < bound {
                (bound, best) = (delta, Some((tabu.r.into(), tabu.s.into())));
            }
        }
        best
    }

    /// Sets `list` to the exchanges that are not tabu and lead to a value below `ceiling`, as far as it has the capacity.
    #[inline]
    pub fn list_below(&self, ceiling: i64, list: &mut Vec<Exchange>) {
        list.clear();
        let bound = ceiling.saturating_sub(self.value);
        let delta = |(r, s)| {
            self.table[0]
                .cells()
                .get(self.landscape.triangle.cell(r, s))
        };
        if self.best_open.is_some_and(|best| delta(best) < bound) {
            self.table[0].list_below(bound, &self.open, list);
        }
    }

    /// The exchange, if one is allowed, that makes a placement which has gone unused for `horizon`
    /// steps. Each step looks at one placement, in turn.
    #[inline]
    pub fn overdue_exchange(&self, horizon: u64) -> Option<Exchange> {
        let size = self.permutation.len();
        if self.clock <= horizon {
            return None;
        }
        let placement = (self.clock % (self.landscape.active() * size) as u64) as usize;
        if self.until[placement] >= self.clock - horizon {
            return None;
        }
        let (facility, location) = (placement / size, placement % size);
        let other = self
            .permutation
            .iter()
            .position(|&l| usize::from(l) == location)?;
        let (r, s) = (facility.min(other), facility.max(other));
        (r != s && self.open.contains(self.landscape.triangle.cell(r, s))).then_some((r, s))
    }

    /// Makes an exchange, and finds the best one after it.
    pub fn step(&mut self, (u, v): Exchange, rng: &mut Rng) {
        let size = self.permutation.len();
        self.value += self.table[0]
            .cells()
            .get(self.landscape.triangle.cell(u, v));
        self.record = self.record.min(self.value);
        self.clock += 1;
        let bits = rng.bits();
        for (facility, draw) in [(u, bits >> 32), (v, bits & u64::from(u32::MAX))] {
            let location = usize::from(self.permutation[facility]);
            let tenure = self.tenure.0 + ((draw * self.tenure.1) >> 32);
            self.until[facility.min(self.last_row) * size + location] = self.clock + tenure;
            self.barred[location].push(facility as u16);
        }
        self.permutation.swap(u, v);
        self.release(u as u16, v as u16);
        if self.landscape.restricts() {
            self.refresh(u);
            self.refresh(v);
        }
        self.forbid_returns(u);
        self.forbid_returns(v);
        self.permutation.swap(u, v);
        self.best_open = self.table[0].exchange_and_select(&self.permutation, (u, v), &self.open);
        self.permutation.swap(u, v);
    }

    /// Opens the tabu exchanges that have expired or that involve a facility which just moved.
    fn release(&mut self, u: u16, v: u16) {
        let mut kept = 0;
        for index in 0..self.tabu.len() {
            let tabu = self.tabu[index];
            let moved = (tabu.r == u) | (tabu.r == v) | (tabu.s == u) | (tabu.s == v);
            let free = moved | (tabu.until <= self.clock);
            self.open.set(tabu.cell as usize, free);
            self.tabu[kept] = tabu;
            kept += usize::from(!free);
        }
        self.tabu.truncate(kept);
    }

    /// Opens exactly the permitted exchanges of `facility`.
    fn refresh(&mut self, facility: usize) {
        let Landscape {
            triangle, useful, ..
        } = self.landscape;
        let lesser = (0..facility.min(triangle.active)).map(|r| (r, facility));
        let end = if facility < triangle.active {
            triangle.size
        } else {
            0
        };
        lesser
            .chain((facility + 1..end).map(|s| (facility, s)))
            .for_each(|(r, s)| {
                let cell = triangle.cell(r, s);
                self.open.set(
                    cell,
                    useful.contains(cell) & self.landscape.permits(&self.permutation, r, s),
                );
            });
    }

    /// Makes tabu the exchanges of `facility` that would send both sides back.
    fn forbid_returns(&mut self, facility: usize) {
        let (triangle, size) = (&self.landscape.triangle, self.permutation.len());
        let location = usize::from(self.permutation[facility]);
        let (barred, own) = (
            &mut self.barred[location],
            &self.until[facility.min(self.last_row) * size..][..size],
        );
        let mut kept = 0;
        // Which bars have expired is unpredictable, so the list is compacted without a branch.
        for index in 0..barred.len() {
            let other = usize::from(barred[index]);
            let other_until = self.until[other.min(self.last_row) * size + location];
            barred[kept] = other as u16;
            kept += usize::from(other_until > self.clock);
            let until = other_until.min(own[usize::from(self.permutation[other])]);
            let (r, s) = (facility.min(other), facility.max(other));
            if until > self.clock
                && r != s
                && r < triangle.active
                && self.open.contains(triangle.cell(r, s))
            {
                let cell = triangle.cell(r, s);
                self.open.set(cell, false);
                self.tabu.push(TabuExchange {
                    r: r as u16,
                    s: s as u16,
                    cell: cell as u32,
                    until,
                });
            }
        }
        barred.truncate(kept);
    }
}
