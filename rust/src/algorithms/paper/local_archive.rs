//! A′, the archive of one local search: the steps that Algorithms 1 and 3 have in common.

use crate::algorithms::unvisited::{Entry, Unvisited};
use crate::archive::Archive;
use crate::neighbourhood::Neighbourhood;
use crate::run::{StopReason, Worker};
use crate::weights::Scalarizer;

pub struct LocalArchive<N> {
    neighbourhood: N,
    pub members: Archive,
    unvisited: Unvisited,
    /// How many more members can join before A ∪ A′ may pass the capacity.
    room: usize,
}

impl<N: Neighbourhood> LocalArchive<N> {
    pub fn new(neighbourhood: N, members: Archive) -> Self {
        Self {
            neighbourhood,
            members,
            unvisited: Unvisited::default(),
            room: 0,
        }
    }

    /// Holds only `start`, unvisited. Returns its costs.
    pub fn reset<P>(&mut self, worker: &mut Worker<P>, start: &[u16]) -> Vec<i64> {
        let budget = &mut worker.budget;
        let costs = self
            .neighbourhood
            .evaluate(start, &mut |work| budget.spend(work));
        budget.restarts += 1;
        self.room = worker.capacity.saturating_sub(worker.archive.len());
        self.members.clear();
        self.unvisited.entries.clear();
        if let Some(member) = self.members.insert(&costs, start) {
            self.unvisited.push(member);
        }
        costs
    }

    /// Draws an unvisited member uniformly and marks it visited, while the budget lasts.
    pub fn take_unvisited<P>(&mut self, worker: &mut Worker<P>) -> Option<Entry> {
        let entries = &mut self.unvisited.entries;
        while !entries.is_empty() {
            let entry = entries.swap_remove(worker.rng.below(entries.len()));
            if self.members.contains(entry.member) {
                return worker.budget.running().then_some(entry);
            }
        }
        None
    }

    /// The member with the least value, unless it is visited. Each new member is below the one
    /// explored, so the least is new or the search is over.
    pub fn take_best<P>(&mut self, worker: &mut Worker<P>, g: &Scalarizer) -> Option<Entry> {
        let new = self.unvisited.entries.drain(..);
        new.filter(|entry| self.members.contains(entry.member))
            .min_by_key(|entry| g.value(self.members.costs(entry.member)))
            .filter(|_| worker.budget.running())
    }

    /// Adds, unvisited, the neighbours of a member that `accept` takes and no member covers, and
    /// removes the members that they dominate.
    pub fn add_neighbours<P>(
        &mut self,
        worker: &mut Worker<P>,
        entry: Entry,
        accept: impl FnMut(&[i64]) -> bool,
    ) {
        let (members, budget) = (&mut self.members, &mut worker.budget);
        let added = self
            .unvisited
            .explore(entry, &mut self.neighbourhood, members, budget, accept);
        let Some(added) = added else {
            return;
        };
        self.unvisited.prune(members);
        budget.count_neighbourhood();
        budget.points = worker.archive.len().max(members.len());
        if worker.trace.snapshot_is_due(budget.evaluations) {
            worker
                .trace
                .snapshot(budget.evaluations, &[&worker.archive, members]);
        }
        // The front is counted only when it may have passed the capacity. The start may be on it.
        self.room = self.room.saturating_sub(added);
        if self.room == 0 {
            match worker
                .capacity
                .checked_sub(worker.archive.len_with(members))
            {
                Some(room) => self.room = room,
                None => budget.stop(StopReason::Memory),
            }
        }
    }

    /// Drops the members that `keep` refuses, once the search is over.
    pub fn retain(&mut self, mut keep: impl FnMut(&[i64]) -> bool) {
        let all = self.members.clone();
        self.members.clear();
        for (costs, solution) in all.iter().filter(|(costs, _)| keep(costs)) {
            self.members.insert(costs, solution);
        }
    }

    /// Merges into the run's archive A, and says whether a member dominated one of A's.
    pub fn merge<P>(&mut self, worker: &mut Worker<P>, weights: &[f64]) -> bool {
        let mut improved = false;
        if worker.archive.is_empty() {
            std::mem::swap(&mut worker.archive, &mut self.members);
        } else {
            let before = worker.archive.evictions();
            worker.archive.merge(&self.members);
            improved = worker.archive.evictions() > before;
        }
        worker.record(weights, improved);
        improved
    }
}
