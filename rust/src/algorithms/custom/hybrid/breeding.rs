//! Children of members that lie close on the front, which are often alike.

use super::batch_rows;
use super::front::Front;
use crate::algorithms::custom::Worker;
use crate::archive::{Archive, Id};
use crate::neighbourhood::custom::{Batch, Kind, Move};
use crate::problem::holders;
use crate::restart::Space;
use crate::rng::Rng;

/// The children of one pair, which share the work of comparing the parents.
const CHILDREN: usize = 64;
/// How many of the mate's bits a child takes.
const TAKEN: [usize; 8] = [2, 2, 2, 3, 3, 4, 5, 6];
/// A mate is the nearest of up to this many members.
const MOST_CANDIDATES: usize = 48;
/// A space written in Python makes its children one at a time, so it makes few.
const OWN_CHILDREN: usize = 8;

/// Evaluates one batch of children.
pub fn breed(worker: &mut Worker, front: &mut Front, batch: &mut Batch) {
    let (rows, length) = (batch_rows(worker), worker.problem.length());
    let Worker {
        problem,
        archive,
        rng,
        ..
    } = worker;
    let space = problem.built_in();
    batch.clear();
    while batch.len() < space.map_or(OWN_CHILDREN, |_| rows) {
        let member = archive.member(rng.below(archive.len()));
        let parent = archive.permutation(member);
        let mate = archive.permutation(mate(archive, front, member, rng));
        let children = (rows / 8).clamp(4, CHILDREN);
        match space.map(|space| space.kind) {
            Some(Kind::Flip) => cross_bits(batch, parent, mate, children, rng),
            Some(kind) => cross_orders(batch, kind, (parent, mate), children, rng),
            None => {
                let mut child = parent.to_vec();
                problem.path_guided(
                    &mut child,
                    mate,
                    2 + rng.of_any_scale(length.div_ceil(4)),
                    rng,
                );
                batch.push(&child);
            }
        }
    }
    front.evaluate(worker, batch, |_, _| {});
}

/// Another member, if one was drawn.
pub fn mate(archive: &Archive, front: &Front, member: Id, rng: &mut Rng) -> Id {
    let own: Vec<_> = front.scale.apply(archive.costs(member)).collect();
    let (mut nearest, mut least) = (member, f64::INFINITY);
    for _ in 0..rng.of_any_scale(MOST_CANDIDATES) {
        let other = archive.member(rng.below(archive.len()));
        let axes = front.scale.apply(archive.costs(other)).zip(&own);
        let distance: f64 = axes.map(|(a, b)| (a - b).abs()).sum();
        if other != member && distance < least {
            (nearest, least) = (other, distance);
        }
    }
    nearest
}

/// Each child takes a few of the mate's bits, and may flip one or two others.
fn cross_bits(batch: &mut Batch, parent: &[u16], mate: &[u16], children: usize, rng: &mut Rng) {
    let (mut differing, mut count) = (vec![0; parent.len() + 1], 0);
    for (at, (own, other)) in parent.iter().zip(mate).enumerate() {
        differing[count] = at as u16;
        count += usize::from(own != other);
    }
    batch.set_origin(parent);
    for _ in 0..children {
        let bits = rng.bits();
        let taken = count.min(TAKEN[bits as usize % TAKEN.len()]);
        // Neither parent is worth another evaluation.
        let random = usize::from(taken == count) + (bits >> 63) as usize;
        batch.push_moves((0..taken + random).map(|index| {
            if index >= taken {
                return Kind::Flip.random(parent.len(), rng);
            }
            differing.swap(index, index + rng.below(count - index));
            Kind::Flip.at(differing[index].into(), 0)
        }));
    }
}

/// Some children make a move of any kind. The others put a stretch into the mate's order.
fn cross_orders(
    batch: &mut Batch,
    kind: Kind,
    (parent, mate): (&[u16], &[u16]),
    children: usize,
    rng: &mut Rng,
) {
    let length = parent.len();
    // A tour is the same from any city on, so the order of two items means little in it.
    let crossed = children / if kind == Kind::Reverse { 8 } else { 2 };
    batch.set_origin(parent);
    for _ in crossed..children {
        match rng.below(4) {
            0 => batch.push_moves([Kind::Exchange.random(length, rng)]),
            1 => batch.push_moves([Kind::Insert.random(length, rng)]),
            2 => batch.push_moves([(); 2].map(|()| kind.random(length, rng))),
            _ => batch.push_moves(shift_block(length, 3, rng)),
        }
    }
    let holders = holders(parent);
    let places = Vec::from_iter(mate.iter().map(|&item| holders[usize::from(item)]));
    let (mut child, mut stretch) = (parent.to_vec(), vec![0; length + 1]);
    for _ in 0..crossed {
        let (from, to) = Kind::Reverse.random(length, rng).ends();
        let mut count = 0;
        for (&item, place) in mate.iter().zip(&places) {
            stretch[count] = item;
            count += usize::from(place.wrapping_sub(from) <= to - from);
        }
        child.copy_from_slice(parent);
        child[from..=to].copy_from_slice(&stretch[..count]);
        if child == parent || child == mate {
            kind.random(length, rng).apply(&mut child);
        }
        batch.push(&child);
    }
}

/// Three reversals that move up to `most` neighbouring items elsewhere: or-opt, or a double bridge.
pub fn shift_block(length: usize, most: usize, rng: &mut Rng) -> [Move; 3] {
    let (from, to) = Kind::Reverse.random(length, rng).ends();
    let block = 1 + rng.below(most.min(to - from));
    let cut = if rng.below(2) == 0 {
        from + block
    } else {
        to + 1 - block
    };
    [(from, cut - 1), (cut, to), (from, to)].map(|(from, to)| Kind::Reverse.at(from, to))
}
