//! The loops that take all the time, written once over `Lanes`. `HALF` says that factors fit half
//! a cell.

use super::lanes::{BLOCK, Cell, Lanes};
use super::moves::Moves;
use super::triangle::Triangle;

/// Adds `(a_r − a_s)(b_s − b_r)` to each delta of `source`, or else of `cells`. With `SELECT`, it also
/// leaves the least open delta of each column in `least`.
#[inline(always)]
pub fn update<L: Lanes, const HALF: bool, const SELECT: bool>(
    lanes: L,
    triangle: &Triangle,
    source: Option<&[L::Cell]>,
    cells: &mut [L::Cell],
    (a, b): (&[L::Cell], &[L::Cell]),
    open: &[u16],
    least: &mut [L::Cell],
) {
    let blocks = cells.as_chunks_mut::<BLOCK>().0;
    for (index, strip) in triangle.strips.iter().enumerate() {
        let blocks = &mut blocks[strip.clone()];
        let rows = blocks.len();
        let old = source.map(|cells| &cells.as_chunks::<BLOCK>().0[strip.start..][..rows]);
        let (a_rows, b_rows) = (
            &a[triangle.padding..][..rows],
            &b[triangle.padding..][..rows],
        );
        let open = if SELECT {
            &open[strip.start..][..rows]
        } else {
            open
        };
        let (a_s, b_s) = (
            lanes.load(&a[index * BLOCK..]),
            lanes.load(&b[index * BLOCK..]),
        );
        let mut lowest = lanes.splat(L::Cell::MAX);
        for r in 0..rows {
            let (a_r, b_gap) = (
                lanes.splat(a_rows[r]),
                lanes.sub(b_s, lanes.splat(b_rows[r])),
            );
            let change = if HALF {
                lanes.half_product(a_r, a_s, b_gap)
            } else {
                lanes.mul(lanes.sub(a_r, a_s), b_gap)
            };
            let deltas = lanes.add(lanes.load(old.map_or(&blocks[r], |old| &old[r])), change);
            lanes.store(&mut blocks[r], deltas);
            if SELECT {
                lowest = lanes.min_where(open[r], 0, lowest, deltas);
            }
        }
        if SELECT {
            lanes.store(&mut least[index * BLOCK..], lowest);
        }
    }
}

/// Leaves the least open delta of each column in `least`.
#[inline(always)]
pub fn column_minima<L: Lanes>(
    lanes: L,
    triangle: &Triangle,
    cells: &[L::Cell],
    open: &[u16],
    least: &mut [L::Cell],
) {
    let blocks = cells.as_chunks::<BLOCK>().0;
    for (strip, least) in triangle.strips.iter().zip(least.as_chunks_mut::<BLOCK>().0) {
        let mut lowest = lanes.splat(L::Cell::MAX);
        for (block, &bits) in blocks[strip.clone()].iter().zip(&open[strip.clone()]) {
            lowest = lanes.min_where(bits, 0, lowest, lanes.load(block));
        }
        lanes.store(least, lowest);
    }
}

/// The open exchange with the least delta, from the columns' minima. Ties go to the least s, then r.
#[inline(always)]
pub fn locate<L: Lanes>(
    lanes: L,
    triangle: &Triangle,
    cells: &[L::Cell],
    open: &Moves,
    least: &[L::Cell],
) -> Option<(usize, usize)> {
    let columns = least.as_chunks::<BLOCK>().0;
    let mut lowest = lanes.splat(L::Cell::MAX);
    for block in columns {
        lowest = lanes.min_where(u16::MAX, 0, lowest, lanes.load(block));
    }
    let mut by_lane = [L::Cell::MAX; BLOCK];
    lanes.store(&mut by_lane, lowest);
    let delta = by_lane.into_iter().fold(L::Cell::MAX, Ord::min);
    if delta == L::Cell::MAX {
        return None;
    }
    let above = lanes.splat(delta + L::Cell::wrap(1));
    let mut lane = 0;
    for (index, block) in columns.iter().enumerate().rev() {
        let bits = lanes.less(lanes.load(block), above);
        let first = index * BLOCK + bits.trailing_zeros() as usize;
        lane = std::hint::select_unpredictable(bits != 0, first, lane);
    }
    let strip = triangle.strips[lane / BLOCK].clone();
    let rows = cells.as_chunks::<BLOCK>().0[strip.clone()]
        .iter()
        .zip(&open.bits()[strip]);
    // `position` is not inlined here, which costs a few per cent of a tabu iteration.
    for (r, (block, bits)) in rows.enumerate() {
        if block[lane % BLOCK] == delta && bits >> (lane % BLOCK) & 1 != 0 {
            return Some((r, lane - triangle.padding));
        }
    }
    None
}

/// For each bound, sets the bits of exactly the cells below it.
#[inline(always)]
pub fn mark_below<L: Lanes>(
    lanes: L,
    cells: &[L::Cell],
    bounds: [L::Cell; 2],
    [first, second]: [&mut [u16]; 2],
) {
    let bounds = (lanes.splat(bounds[0]), lanes.splat(bounds[1]));
    for ((block, first), second) in blocks(lanes, cells).zip(first).zip(second) {
        (*first, *second) = (lanes.less(block, bounds.0), lanes.less(block, bounds.1));
    }
}

/// Appends the open exchanges below `bound`, as far as `list` has the capacity.
#[inline(always)]
pub fn list_below<L: Lanes>(
    lanes: L,
    triangle: &Triangle,
    cells: &[L::Cell],
    open: &Moves,
    bound: L::Cell,
    list: &mut Vec<(usize, usize)>,
) {
    let (blocks, bound) = (cells.as_chunks::<BLOCK>().0, lanes.splat(bound));
    for (index, strip) in triangle.strips.iter().enumerate() {
        let rows = blocks[strip.clone()]
            .iter()
            .zip(&open.bits()[strip.clone()]);
        for (r, (block, open)) in rows.enumerate() {
            let mut bits = lanes.less(lanes.load(block), bound) & open;
            while bits != 0 && list.len() < list.capacity() {
                list.push((
                    r,
                    index * BLOCK + bits.trailing_zeros() as usize - triangle.padding,
                ));
                bits &= bits - 1;
            }
        }
    }
}

#[inline(always)]
pub fn blocks<L: Lanes>(lanes: L, cells: &[L::Cell]) -> impl Iterator<Item = L::Vector> {
    cells.as_chunks::<BLOCK>().0.iter().map(
        #[inline(always)]
        move |block| lanes.load(block),
    )
}

#[inline(always)]
pub fn differences<L: Lanes>(
    lanes: L,
    a: &[L::Cell],
    b: &[L::Cell],
) -> impl Iterator<Item = L::Vector> {
    let pairs = a
        .as_chunks::<BLOCK>()
        .0
        .iter()
        .zip(b.as_chunks::<BLOCK>().0);
    pairs.map(
        #[inline(always)]
        move |(a, b)| lanes.sub(lanes.load(a), lanes.load(b)),
    )
}

/// For each facility, adds `changes[x]` to the delta of its exchange with `x`.
#[inline(always)]
pub fn repair<L: Lanes>(
    lanes: L,
    triangle: &Triangle,
    cells: &mut [L::Cell],
    repairs: [(usize, &[L::Cell]); 2],
) {
    for (facility, changes) in repairs {
        add_to_row(lanes, triangle, cells, facility, changes);
    }
    for (facility, changes) in repairs {
        add_to_column(triangle, cells, facility, changes);
    }
}

/// Adds `changes[s]` to the delta of each (r, s).
#[inline(always)]
pub fn add_to_row<L: Lanes>(
    lanes: L,
    triangle: &Triangle,
    cells: &mut [L::Cell],
    r: usize,
    changes: &[L::Cell],
) {
    let blocks = cells.as_chunks_mut::<BLOCK>().0;
    for (strip, changes) in triangle.strips.iter().zip(changes.as_chunks::<BLOCK>().0) {
        if r < strip.len() {
            let block = &mut blocks[strip.start + r];
            let sum = lanes.add(lanes.load(block), lanes.load(changes));
            lanes.store(block, sum);
        }
    }
}

/// Adds `changes[r]` to the delta of each (r, s). Inlined, it would become a scatter, which is slower.
#[inline(never)]
pub fn add_to_column<C: Cell>(triangle: &Triangle, cells: &mut [C], s: usize, changes: &[C]) {
    let lane = s + triangle.padding;
    let blocks = &mut cells.as_chunks_mut::<BLOCK>().0[triangle.strips[lane / BLOCK].clone()];
    for (block, &change) in blocks.iter_mut().zip(&changes[triangle.padding..]) {
        block[lane % BLOCK] += change;
    }
}
