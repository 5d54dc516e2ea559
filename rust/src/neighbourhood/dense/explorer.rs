//! The exact costs of all neighbours of one solution, for every objective.

use super::Landscape;
use super::route::Route;
use super::shortlist::Shortlist;
use crate::delta::{Cells, DeltaTable, Exchange, Proceed, Shelf, new_table};
use crate::neighbourhood::{Neighbourhood, Write};
use crate::problem::MAX_OBJECTIVES;

/// The memory for shelved tables, in cells.
const SHELF_CELLS: usize = 1 << 22;
const MOST_SHELVES: usize = 1024;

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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Held {
    Nowhere,
    InTables,
    On(Shelf),
}

pub struct Explorer<'a> {
    landscape: &'a Landscape<'a>,
    tables: Vec<Box<dyn DeltaTable>>,
    route: Route,
    /// The work of one exchange.
    effort: usize,
    permutation: Vec<u16>,
    costs: Vec<i64>,
    /// Where the deltas of `permutation` are.
    held: Held,
    /// The permutation on each shelf.
    shelved: Vec<Vec<u16>>,
    shortlist: Shortlist,
}

impl<'a> Explorer<'a> {
    pub fn new(landscape: &'a Landscape<'a>) -> Self {
        let Landscape {
            forms,
            triangle,
            backend,
            ..
        } = landscape;
        let table = |(form, &precision)| new_table(form, precision, triangle, *backend);
        let tables = forms.iter().zip(&landscape.precisions).map(table).collect();
        Self {
            landscape,
            tables,
            route: Route::new(triangle),
            effort: landscape.exchange_effort() as usize,
            permutation: vec![0; triangle.size],
            held: Held::Nowhere,
            costs: vec![0; forms.len()],
            shelved: Vec::new(),
            shortlist: Shortlist::new(landscape),
        }
    }

    /// The work of `measure`.
    pub fn measure_effort(&self) -> usize {
        self.tables.len() * (100 + 4 * self.landscape.triangle.size)
    }

    /// The current solution. Facilities without costs may lie elsewhere than `move_to` was told.
    pub fn permutation(&self) -> &[u16] {
        &self.permutation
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
    pub fn for_each_exchange(&mut self, visit: impl FnMut(Neighbour) -> bool) {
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
        debug_assert!(self.held == Held::InTables);
        let origin = &*self.permutation;
        let Landscape {
            triangle,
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
            triangle,
            #[inline(always)]
            |r, s| {
                if masked && !self.landscape.permits(origin, r, s) {
                    return true;
                }
                let cell = triangle.cell(r, s);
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

impl Neighbourhood for Explorer<'_> {
    fn evaluate(&mut self, solution: &[u16], proceed: Proceed) -> Vec<i64> {
        proceed(self.landscape.problem.evaluation_effort());
        self.landscape.problem.evaluate(solution)
    }

    fn move_to(
        &mut self,
        target: &[u16],
        costs: &[i64],
        near: Option<Shelf>,
        proceed: Proceed,
    ) -> bool {
        let (from, shelf) = match near.map_or(self.held, Held::On) {
            Held::Nowhere => (None, None),
            Held::InTables => (Some(&*self.permutation), None),
            Held::On(shelf) => (Some(&*self.shelved[shelf]), Some(shelf)),
        };
        let arrived =
            self.route
                .follow(&mut self.tables, from, shelf, target, self.effort, proceed);
        self.held = if arrived {
            Held::InTables
        } else {
            Held::Nowhere
        };
        self.permutation.copy_from_slice(self.route.position());
        self.costs.copy_from_slice(costs);
        arrived
    }

    #[inline(always)]
    fn for_each_neighbour(&mut self, mut visit: impl FnMut(&[i64], Write) -> bool) {
        self.for_each_exchange(
            #[inline(always)]
            |neighbour| visit(neighbour.costs, &|slot| neighbour.write(slot)),
        );
    }

    fn keep_dominated(&mut self) {
        self.shortlist.keeps_dominated = true;
    }

    fn scan_effort(&self) -> usize {
        self.effort / 2
    }

    fn shelves(&self) -> usize {
        let cells = self.landscape.triangle.cells() * self.tables.len();
        (SHELF_CELLS / cells.max(1)).min(MOST_SHELVES)
    }

    fn shelve(&mut self, shelf: Shelf) {
        debug_assert!(self.held == Held::InTables);
        self.held = Held::On(shelf);
        self.tables.iter_mut().for_each(|table| table.shelve(shelf));
        match self.shelved.get_mut(shelf) {
            Some(permutation) => permutation.copy_from_slice(&self.permutation),
            None => self.shelved.push(self.permutation.clone()),
        }
    }
}
