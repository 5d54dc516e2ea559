//! The exact costs of all neighbours of one solution, for every objective.

use super::landscape::Landscape;
use super::lanes::Cells;
use super::route::Route;
use super::shortlist::Shortlist;
use super::table::{self, Exchange, Proceed, Table};
use crate::problem::MAX_OBJECTIVES;

/// The memory for copies of recent tables, in cells. Beyond the caches they save no time.
const BOOKMARK_CELLS: usize = 1 << 17;
const MOST_BOOKMARKS: usize = 64;

/// A solution one exchange away.
pub struct Neighbour<'a> {
    pub costs: &'a [i64],
    pub exchange: Exchange,
    origin: &'a [u16],
}

impl Neighbour<'_> {
    pub fn write(&self, permutation: &mut [u16]) {
        permutation.copy_from_slice(self.origin);
        permutation.swap(self.exchange.0, self.exchange.1);
    }
}

pub struct Explorer<'a> {
    landscape: &'a Landscape<'a>,
    tables: Vec<Box<dyn Table>>,
    route: Route,
    effort: usize,
    /// `None` while the tables hold nothing.
    permutation: Option<Vec<u16>>,
    costs: Vec<i64>,
    /// The permutations of the tables' saved copies, a ring.
    bookmarks: Vec<Vec<u16>>,
    bookmarks_made: usize,
    shortlist: Shortlist,
}

impl<'a> Explorer<'a> {
    pub fn new(landscape: &'a Landscape<'a>) -> Self {
        let Landscape {
            forms,
            layout,
            backend,
            ..
        } = landscape;
        let (mut tables, mut effort) = (Vec::new(), 0);
        for form in forms {
            let precision = form.precision();
            tables.push(table::new_table(form, precision, layout, *backend));
            effort += table::effort(form, precision, layout);
        }
        Self {
            landscape,
            tables,
            route: Route::new(layout),
            effort,
            permutation: None,
            costs: vec![0; forms.len()],
            bookmarks: Vec::new(),
            bookmarks_made: 0,
            shortlist: Shortlist::new(landscape),
        }
    }

    /// The work of one exchange.
    pub fn effort(&self) -> usize {
        self.effort
    }

    /// The work of `measure`.
    pub fn measure_effort(&self) -> usize {
        self.tables.len() * (100 + 4 * self.landscape.layout.size)
    }

    /// Makes `target`, which has these costs, the current solution. False if abandoned.
    pub fn move_to(&mut self, target: &[u16], costs: &[i64], proceed: Proceed) -> bool {
        let active = self.landscape.layout.active;
        let differing = |other: &[u16]| -> u16 {
            other[..active]
                .iter()
                .zip(target)
                .map(|(a, b)| u16::from(a != b))
                .sum()
        };
        let current = self.permutation.take();
        let mut from = current.as_deref();
        // A copy costs about as much as one exchange, which puts two facilities right at most.
        let worthwhile = from.map_or(u16::MAX, differing).saturating_sub(1);
        if worthwhile > 2 {
            let nearest = self.bookmarks.iter().map(|b| differing(b)).zip(0..).min();
            if let Some((_, slot)) = nearest.filter(|&(distance, _)| distance < worthwhile) {
                self.tables.iter_mut().for_each(|table| table.restore(slot));
                from = Some(&self.bookmarks[slot]);
            }
        }
        if !self
            .route
            .follow(&mut self.tables, from, target, self.effort, proceed)
        {
            return false;
        }
        let mut permutation = current.unwrap_or_else(|| target.to_vec());
        permutation.copy_from_slice(self.route.position());
        self.permutation = Some(permutation);
        self.costs.copy_from_slice(costs);
        true
    }

    /// Keeps a copy of the tables, so that coming back near this solution is cheap.
    pub fn bookmark(&mut self) {
        let cells = self.landscape.layout.cells() * self.tables.len();
        let slots = (BOOKMARK_CELLS / cells.max(1)).min(MOST_BOOKMARKS);
        let Some(permutation) = self.permutation.as_ref().filter(|_| slots > 0) else {
            return;
        };
        let slot = self.bookmarks_made % slots;
        self.bookmarks_made += 1;
        self.tables.iter_mut().for_each(|table| table.save(slot));
        match self.bookmarks.get_mut(slot) {
            Some(bookmark) => bookmark.copy_from_slice(permutation),
            None => self.bookmarks.push(permutation.clone()),
        }
    }

    /// Adds the deltas of one exchange of any permutation to `costs`, in O(n) for each.
    pub fn measure(&mut self, permutation: &[u16], exchange: Exchange, costs: &mut [i64]) {
        for ((table, form), cost) in self.tables.iter_mut().zip(&self.landscape.forms).zip(costs) {
            *cost += table.measure(permutation, exchange) * form.unit;
        }
    }

    /// Visits the allowed neighbours in (r, s) order, leaving out some that the current solution weakly
    /// dominates or another neighbour dominates. Stops when `visit` returns false.
    #[inline(always)]
    pub fn for_each_gain(&mut self, visit: impl FnMut(Neighbour) -> bool) {
        self.shortlist.draw_up(self.landscape, &mut self.tables);
        // A known number of objectives lets the compiler unroll the visitor's loops.
        match self.tables.len() {
            2 => self.visit_marked(2, visit),
            3 => self.visit_marked(3, visit),
            objectives => self.visit_marked(objectives, visit),
        }
    }

    #[inline(always)]
    fn visit_marked(&self, objectives: usize, mut visit: impl FnMut(Neighbour) -> bool) {
        let Some(origin) = self.permutation.as_deref() else {
            return;
        };
        let Landscape {
            layout,
            forms,
            problem,
            ..
        } = self.landscape;
        let mut sources = [(Cells::Narrow(&[]), 0, 0); MAX_OBJECTIVES];
        for k in 0..objectives {
            sources[k] = (self.tables[k].cells(), forms[k].unit, self.costs[k]);
        }
        let masked = problem.mask().is_some();
        let costs = &mut [0; MAX_OBJECTIVES][..objectives];
        self.shortlist.for_each(
            layout,
            #[inline(always)]
            |r, s| {
                if masked && !self.landscape.permits(origin, r, s) {
                    return true;
                }
                let cell = layout.cell(r, s);
                for (cost, (cells, unit, own)) in costs.iter_mut().zip(&sources) {
                    *cost = own + unit * cells.get(cell);
                }
                visit(Neighbour {
                    costs,
                    exchange: (r, s),
                    origin,
                })
            },
        );
    }
}
