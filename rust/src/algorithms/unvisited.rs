//! The members whose neighbourhoods are still to be explored.
//!
//! Each is one move away from the member that it was found at. The neighbourhood keeps that member's
//! tables while any of its finds wait here, so a jump across the archive costs a single update.

use crate::archive::{Archive, Id};
use crate::neighbourhood::{Neighbourhood, Shelf};
use crate::run::{Budget, Worker};

/// Neighbours between two entries in the budget; a large archive makes each of them slow.
const BATCH: usize = 64;

#[derive(Clone, Copy)]
pub struct Entry {
    pub member: Id,
    /// Where the tables of a neighbour are kept.
    shelf: Option<Shelf>,
}

#[derive(Default)]
pub struct Unvisited {
    /// The latest last. Some may have left the archive since.
    pub entries: Vec<Entry>,
    /// Whether each shelf so far was needed at the last sweep.
    needed: Vec<bool>,
    free: Vec<Shelf>,
    /// Explorations to go before a sweep is worth its cost again.
    rest: usize,
}

impl Unvisited {
    pub fn push(&mut self, member: Id) {
        self.entries.push(Entry {
            member,
            shelf: None,
        });
    }

    /// Offers the run's archive one solution, and appends it if it joins.
    #[inline(always)]
    pub fn offer(&mut self, worker: &mut Worker, costs: &[i64], write: impl FnOnce(&mut [u16])) {
        if !worker.archive.refuses(costs)
            && let Some(member) = worker.archive.insert_with(costs, write)
        {
            self.push(member);
            worker.share(member);
            worker.budget.spend(worker.archive.insertion_effort());
        }
    }

    /// Offers `archive` the neighbours of a member that `accept` takes, and appends the new members.
    /// Returns how many those are, or `None` if the budget cut it short.
    #[inline(always)]
    pub fn explore(
        &mut self,
        Entry { member, shelf }: Entry,
        neighbourhood: &mut impl Neighbourhood,
        archive: &mut Archive,
        budget: &mut Budget,
        mut accept: impl FnMut(&[i64]) -> bool,
    ) -> Option<usize> {
        let (permutation, costs) = (archive.permutation(member), archive.costs(member));
        if !neighbourhood.move_to(permutation, costs, shelf, &mut |work| budget.spend(work)) {
            return None;
        }
        let known = self.entries.len();
        let (lookup, insertion) = (archive.lookup_effort(), archive.insertion_effort());
        loop {
            let mut seen = 0;
            neighbourhood.for_each_neighbour(
                #[inline(always)]
                |costs, write| {
                    if accept(costs) && !archive.refuses(costs) {
                        archive
                            .insert_with(costs, write)
                            .inspect(|&id| self.push(id));
                        budget.spend(insertion);
                    }
                    seen += 1;
                    seen % BATCH != 0 || budget.spend(BATCH * lookup)
                },
            );
            budget.spend(seen % BATCH * lookup + neighbourhood.scan_effort());
            if !neighbourhood.next_part(&mut |work| budget.spend(work))? {
                break;
            }
        }
        if self.entries.len() > known
            && let Some(shelf) = self.vacant_shelf(archive, neighbourhood.shelves())
        {
            neighbourhood.shelve(shelf);
            self.entries[known..]
                .iter_mut()
                .for_each(|entry| entry.shelf = Some(shelf));
        }
        Some(self.entries.len() - known)
    }

    /// Keeps the list in proportion to the archive.
    pub fn prune(&mut self, archive: &Archive) {
        if self.entries.len() > 2 * archive.len() + 64 {
            self.entries.retain(|entry| archive.contains(entry.member));
        }
    }

    /// Old shelves go before new ones, because they are still in the caches.
    fn vacant_shelf(&mut self, archive: &Archive, shelves: usize) -> Option<Shelf> {
        self.rest = self.rest.saturating_sub(1);
        if self.free.is_empty() && self.rest == 0 {
            self.rest = self.entries.len() / 64;
            self.needed.fill(false);
            for entry in self
                .entries
                .iter()
                .filter(|entry| archive.contains(entry.member))
            {
                entry.shelf.inspect(|&shelf| self.needed[shelf] = true);
            }
            self.free
                .extend((0..self.needed.len()).filter(|&shelf| !self.needed[shelf]));
        }
        self.free.pop().or_else(|| {
            let shelf = self.needed.len();
            (shelf < shelves).then(|| {
                self.needed.push(true);
                shelf
            })
        })
    }
}
