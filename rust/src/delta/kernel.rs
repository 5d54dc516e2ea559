//! The table of deltas for one kind of lanes.
//!
//! Write `L[x][l]` for the cost of facility `x` at location `l`, the others staying put. Then
//! `delta(r, s) = L[r][p s] − L[s][p s] + L[s][p r] − L[r][p r] + flow[r,s]·(there + back)`, with the
//! distances between `p r` and `p s`. Exchanging `u` and `v` adds `(a_r − a_s)(b_s − b_r)` to it, where
//! `a_x = flow[x,u] − flow[x,v]` and `b_x = distance[p x, p v] − distance[p x, p u]`. The pairs of `u`
//! and `v` also need `L[x][p v] − L[x][p u]` for all `x`. That is a single product of the unchanging
//! flow matrix with a vector, so `L` is never stored.

use super::aligned::Aligned;
use super::form::Form;
use super::lanes::{BLOCK, Cell, Cells, Lanes};
use super::moves::Moves;
use super::operands::{BATCH, Operands};
use super::passes;
use super::table::{DeltaTable, Exchange, Proceed, Shelf};
use super::triangle::Triangle;
use super::vectors::{carve, gather, pack};
use crate::problem::MAX_DENSE_LOCATIONS;

pub struct Kernel<L: Lanes, const HALF: bool> {
    lanes: L,
    triangle: Triangle,
    operands: Operands<L::Cell>,
    cells: Aligned<L::Cell>,
    shelves: Vec<Aligned<L::Cell>>,
    /// Padded vectors, kept so that no step allocates.
    scratch: Aligned<L::Cell>,
    by_location: Box<[L::Cell; MAX_DENSE_LOCATIONS]>,
}

/// What an update does besides.
#[derive(Clone, Copy)]
enum Pass<'a> {
    Plain,
    /// Finds the best of these exchanges.
    Select(&'a Moves),
    /// Reads the old deltas from a shelf.
    From(Shelf),
}

impl<L: Lanes, const HALF: bool> Kernel<L, HALF> {
    pub fn new(lanes: L, form: &Form, triangle: &Triangle) -> Self {
        const { assert!(L::WIDTH == BLOCK) };
        let operands = Operands::new(form, triangle, HALF);
        let vectors = 3 * BATCH + (BATCH + 1) * operands.orientations.len();
        let mut kernel = Self {
            lanes,
            triangle: triangle.clone(),
            operands,
            cells: Aligned::zeros(triangle.cells()),
            shelves: Vec::new(),
            scratch: Aligned::zeros(vectors * triangle.stride()),
            by_location: Box::new([L::Cell::default(); MAX_DENSE_LOCATIONS]),
        };
        kernel.load_flows(form);
        kernel
    }

    /// Adds what facilities `first..first + BATCH` give to the deltas of their pairs.
    #[inline(always)]
    fn add_batch(&mut self, permutation: &[u16], first: usize) {
        let Self {
            lanes,
            triangle,
            operands,
            cells,
            by_location,
            ..
        } = self;
        let (stride, padding) = (triangle.stride(), triangle.padding);
        let scratch = &mut &mut *self.scratch;
        let batch: [usize; BATCH] = std::array::from_fn(|i| (first + i).min(triangle.size - 1));
        // For each facility r of the batch: L[·][p r], and its distances in each orientation.
        let mut costs = batch.map(|_| carve(scratch, stride));
        let distances = batch.map(|_| carve(scratch, stride * operands.orientations.len()));
        let packed = batch.map(|_| carve(scratch, operands.depth));
        for (costs, r) in costs.iter_mut().zip(batch) {
            operands.read_linear(permutation[r].into(), costs);
        }
        let rows = operands.fetch(batch.map(|r| permutation[r].into()), padding);
        for (index, orientation) in operands.orientations.iter().enumerate() {
            for i in 0..BATCH {
                let row = orientation.distance.row(rows[i]);
                let distances = &mut distances[i][index * stride..][..stride];
                gather(
                    *lanes,
                    by_location,
                    passes::blocks(*lanes, row),
                    permutation,
                    distances,
                );
                pack::<_, HALF>(&distances[padding..], packed[i]);
            }
            let (vectors, sums) = (
                packed.each_ref().map(|v| &**v),
                costs.each_mut().map(|v| &mut **v),
            );
            orientation
                .strips
                .multiply::<L, HALF, BATCH>(*lanes, vectors, sums);
        }
        for ((costs, distances), r) in costs.into_iter().zip(distances).zip(first..triangle.size) {
            let own = costs[padding + r];
            costs.iter_mut().for_each(|cost| *cost -= own);
            passes::add_to_column(triangle, cells, r, costs);
            for (index, orientation) in operands.orientations.iter().enumerate() {
                let there = &distances[index * stride..][..stride];
                let back = &distances[orientation.opposite * stride..][..stride];
                let flows = orientation.flows(r);
                for x in 0..stride {
                    costs[x] += flows[x] * (there[x] + back[x]);
                }
            }
            passes::add_to_row(*lanes, triangle, cells, r, costs);
        }
    }

    /// As `add_batch`, for an idle facility. Only the distances to the active ones matter.
    #[inline(always)]
    fn add_idle(&mut self, permutation: &[u16], s: usize) {
        let (triangle, operands) = (&self.triangle, &self.operands);
        let scratch = &mut &mut *self.scratch;
        let width = (triangle.padding + triangle.active).next_multiple_of(BLOCK);
        let lengths = [width, triangle.active, operands.depth];
        let [costs, distances, packed] = lengths.map(|length| carve(scratch, length));
        let location = permutation[s].into();
        operands.read_linear(location, costs);
        for orientation in &operands.orientations {
            for (distance, &other) in distances.iter_mut().zip(permutation) {
                *distance = L::Cell::wrap(orientation.lengths.between(location, other.into()));
            }
            pack::<_, HALF>(distances, packed);
            orientation
                .strips
                .multiply::<L, HALF, 1>(self.lanes, [packed], [costs]);
        }
        passes::add_to_column(triangle, &mut self.cells, s, costs);
    }

    #[inline(always)]
    fn apply(&mut self, permutation: &[u16], (u, v): Exchange, pass: Pass) -> Option<Exchange> {
        let Self {
            lanes,
            shelves,
            triangle,
            operands,
            cells,
            by_location,
            ..
        } = self;
        let (lanes, stride, padding) = (*lanes, triangle.stride(), triangle.padding);
        let (from, to) = (permutation[u].into(), permutation[v].into());
        let scratch = &mut &mut *self.scratch;
        let [shifts, repair_u, repair_v, a, least] = [(); 5].map(|()| carve(scratch, stride));
        let count = operands.orientations.len();
        let (gaps, packed) = (
            carve(scratch, stride * count),
            carve(scratch, operands.depth),
        );

        // shifts[x] = L[x][to] − L[x][from]
        operands.read_linear(to, shifts);
        if let Some(linear) = &operands.linear {
            let costs = shifts.iter_mut().zip(linear.row(from));
            costs.for_each(|(shift, &cost)| *shift -= cost);
        }
        let [from, to] = operands.fetch([from, to], padding);
        for (index, orientation) in operands.orientations.iter().enumerate() {
            let gaps = &mut gaps[index * stride..][..stride];
            let change = passes::differences(
                lanes,
                orientation.distance.row(to),
                orientation.distance.row(from),
            );
            gather(lanes, by_location, change, permutation, gaps);
            pack::<_, HALF>(&gaps[padding..], packed);
            orientation
                .strips
                .multiply::<L, HALF, 1>(lanes, [packed], [shifts]);
        }

        let (shift_u, shift_v) = (
            lanes.splat(shifts[padding + u]),
            lanes.splat(shifts[padding + v]),
        );
        for at in (0..stride).step_by(BLOCK) {
            let shifts = lanes.load(&shifts[at..]);
            let (mut for_u, mut for_v) = (lanes.sub(shifts, shift_u), lanes.sub(shift_v, shifts));
            for (index, orientation) in operands.orientations.iter().enumerate() {
                let there = lanes.load(&gaps[index * stride + at..]);
                let both = lanes.add(
                    there,
                    lanes.load(&gaps[orientation.opposite * stride + at..]),
                );
                for_u = lanes.add(
                    for_u,
                    lanes.mul(lanes.load(&orientation.flows(u)[at..]), both),
                );
                for_v = lanes.sub(
                    for_v,
                    lanes.mul(lanes.load(&orientation.flows(v)[at..]), both),
                );
            }
            lanes.store(&mut repair_u[at..], for_u);
            lanes.store(&mut repair_v[at..], for_v);
        }
        let own_cell = triangle.cell(u, v);
        let source = match pass {
            Pass::From(shelf) => Some(&*shelves[shelf]),
            _ => None,
        };
        // The exchange's own delta only changes sign.
        let undo = L::Cell::default() - source.unwrap_or(cells)[own_cell];
        let repairs = [(u, &*repair_u), (v, &*repair_v)];
        // A pass that selects must come last, and one that reads a shelf first.
        if source.is_none() {
            passes::repair(lanes, triangle, cells, repairs);
        }
        for (index, orientation) in operands.orientations.iter().enumerate() {
            let columns = &operands.orientations[orientation.opposite];
            let b = &mut gaps[orientation.opposite * stride..][..stride];
            let (b_u, b_v) = (b[padding + v], b[padding + u]);
            (b[padding + u], b[padding + v]) = (b_u, b_v);
            let blocks = a.as_chunks_mut::<BLOCK>().0.iter_mut();
            for (a, change) in blocks.zip(passes::differences(
                lanes,
                columns.flows(u),
                columns.flows(v),
            )) {
                lanes.store(a, change);
                if HALF {
                    *a = a.map(|cell| L::Cell::pack(cell, L::Cell::default()));
                }
            }
            let factors = (&*a, &*b);
            match (pass, source) {
                (Pass::Select(open), _) if index + 1 == count => {
                    let a_gap = columns.flows(u)[padding + v] + columns.flows(v)[padding + u];
                    cells[own_cell] = undo + a_gap * (b_v - b_u);
                    passes::update::<L, HALF, true>(
                        lanes,
                        triangle,
                        None,
                        cells,
                        factors,
                        open.bits(),
                        least,
                    );
                    return passes::locate(lanes, triangle, cells, open, least);
                }
                (_, Some(_)) if index == 0 => passes::update::<L, HALF, false>(
                    lanes,
                    triangle,
                    source,
                    cells,
                    factors,
                    &[],
                    least,
                ),
                _ => passes::update::<L, HALF, false>(
                    lanes,
                    triangle,
                    None,
                    cells,
                    factors,
                    &[],
                    least,
                ),
            }
        }
        if source.is_some() {
            passes::repair(lanes, triangle, cells, repairs);
        }
        cells[own_cell] = undo;
        None
    }

    #[inline(always)]
    fn delta(&mut self, permutation: &[u16], (u, v): Exchange) -> L::Cell {
        let (stride, padding) = (self.triangle.stride(), self.triangle.padding);
        let (from, to) = (permutation[u].into(), permutation[v].into());
        let gaps = &mut self.scratch[..stride];
        let (lanes, mut delta) = (self.lanes, L::Cell::default());
        let mut sums = lanes.splat(delta);
        if let Some(linear) = &self.operands.linear {
            let cost = |x: usize, l| linear.row(l).get(padding + x).copied().unwrap_or_default();
            let shift = |x: usize| cost(x, to) - cost(x, from);
            delta += shift(u) - shift(v);
        }
        for orientation in &self.operands.orientations {
            let (flows_u, flows_v) = (orientation.flows(u), orientation.flows(v));
            if !self.operands.stored {
                let length = |k, l: usize| L::Cell::wrap(orientation.lengths.between(k, l));
                for (x, &at) in (padding..).zip(&permutation[..self.triangle.active]) {
                    let gap = length(to, at.into()) - length(from, at.into());
                    delta += (flows_u[x] - flows_v[x]) * gap;
                }
                delta += flows_u[padding + v] * (length(from, to) + length(to, from));
                continue;
            }
            let (at_from, at_to) = (orientation.distance.row(from), orientation.distance.row(to));
            let changes = passes::differences(lanes, at_to, at_from);
            gather(lanes, &mut self.by_location, changes, permutation, gaps);
            for (flows, gaps) in
                passes::differences(lanes, flows_u, flows_v).zip(passes::blocks(lanes, gaps))
            {
                sums = lanes.add(sums, lanes.mul(flows, gaps));
            }
            delta += flows_u[padding + v] * (at_from[padding + to] + at_to[padding + from]);
        }
        let mut by_lane = [delta; BLOCK];
        lanes.store(&mut by_lane, sums);
        by_lane.into_iter().fold(delta, |total, sum| total + sum)
    }
}

impl<L: Lanes, const HALF: bool> DeltaTable for Kernel<L, HALF> {
    fn load_flows(&mut self, form: &Form) {
        self.lanes.run(
            #[inline(always)]
            || self.operands.load_flows(form, &self.triangle),
        );
    }

    fn rebuild(&mut self, permutation: &[u16], proceed: Proceed) -> bool {
        self.cells.fill(L::Cell::default());
        (0..self.triangle.size).step_by(BATCH).all(|first| {
            self.lanes.run(
                #[inline(always)]
                || {
                    if self.operands.stored || first < self.triangle.active {
                        return self.add_batch(permutation, first);
                    }
                    for s in first..permutation.len().min(first + BATCH) {
                        self.add_idle(permutation, s);
                    }
                },
            );
            proceed(BATCH)
        })
    }

    fn exchange(&mut self, permutation: &[u16], exchange: Exchange) {
        self.lanes.run(
            #[inline(always)]
            || self.apply(permutation, exchange, Pass::Plain),
        );
    }

    fn exchange_and_select(
        &mut self,
        permutation: &[u16],
        exchange: Exchange,
        open: &Moves,
    ) -> Option<Exchange> {
        self.lanes.run(
            #[inline(always)]
            || self.apply(permutation, exchange, Pass::Select(open)),
        )
    }

    fn select(&mut self, open: &Moves) -> Option<Exchange> {
        let Self {
            lanes,
            triangle,
            cells,
            scratch,
            ..
        } = self;
        let least = &mut scratch[..triangle.stride()];
        lanes.run(
            #[inline(always)]
            || {
                passes::column_minima(*lanes, triangle, cells, open.bits(), least);
                passes::locate(*lanes, triangle, cells, open, least)
            },
        )
    }

    fn mark_below(&self, bounds: [i64; 2], marks: [&mut Moves; 2]) {
        let (bounds, marks) = (bounds.map(L::Cell::wrap), marks.map(Moves::bits_mut));
        self.lanes.run(
            #[inline(always)]
            || passes::mark_below(self.lanes, &self.cells, bounds, marks),
        );
    }

    fn list_below(&self, bound: i64, open: &Moves, list: &mut Vec<Exchange>) {
        let most = L::Cell::MAX.widen();
        let bound = L::Cell::wrap(bound.clamp(-most, most));
        self.lanes.run(
            #[inline(always)]
            || passes::list_below(self.lanes, &self.triangle, &self.cells, open, bound, list),
        );
    }

    fn measure(&mut self, permutation: &[u16], exchange: Exchange) -> i64 {
        self.lanes.run(
            #[inline(always)]
            || self.delta(permutation, exchange).widen(),
        )
    }

    fn shelve(&mut self, shelf: Shelf) {
        if shelf == self.shelves.len() {
            self.shelves.push(Aligned::zeros(self.cells.len()));
        }
        std::mem::swap(&mut self.shelves[shelf], &mut self.cells);
    }

    fn exchange_from(&mut self, shelf: Shelf, permutation: &[u16], exchange: Exchange) {
        self.lanes.run(
            #[inline(always)]
            || self.apply(permutation, exchange, Pass::From(shelf)),
        );
    }

    fn cells(&self) -> Cells<'_> {
        L::Cell::view(&self.cells)
    }
}
