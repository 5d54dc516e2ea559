//! Offering a neighbourhood to an archive.

use super::budget::Budget;
use crate::archive::{Archive, Id};
use crate::neighbourhood::{Explorer, Neighbour};

/// Neighbours between two entries in the budget; a large archive makes each of them slow.
const BATCH: usize = 64;

/// A model of the work of one look-up. Beyond three objectives the archive's sieve is too coarse to
/// spare most of them a search of the tree.
pub fn lookup_effort(archive: &Archive) -> usize {
    let depth = (archive.len() + 1).ilog2() as usize;
    match archive.objectives() {
        ..=2 => 50,
        3 => 30 + 6 * depth,
        objectives => 30 + objectives * objectives * depth * depth / 4,
    }
}

/// A model of the work of one insertion.
pub fn insertion_effort(archive: &Archive) -> usize {
    match archive.objectives() {
        ..=2 => 500 + archive.len() / 2,
        _ => 60 * lookup_effort(archive),
    }
}

/// Offers `archive` the explorer's neighbours that `accept` takes, and tells `kept` of each new member.
#[inline(always)]
pub fn offer_neighbours(
    explorer: &mut Explorer,
    archive: &mut Archive,
    budget: &mut Budget,
    accept: impl Fn(&[i64]) -> bool,
    mut kept: impl FnMut(Id),
) {
    let (lookup, insertion) = (lookup_effort(archive), insertion_effort(archive));
    let mut seen = 0;
    explorer.for_each_gain(
        #[inline(always)]
        |neighbour: Neighbour| {
            if accept(neighbour.costs) && !archive.refuses(neighbour.costs) {
                archive
                    .insert_with(neighbour.costs, |slot| neighbour.write(slot))
                    .map(&mut kept);
                budget.spend(insertion);
            }
            seen += 1;
            seen % BATCH != 0 || budget.spend(BATCH * lookup)
        },
    );
    budget.spend(seen % BATCH * lookup + explorer.effort() / 2);
}
