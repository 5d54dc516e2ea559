//! An island model: new members migrate round a ring of workers, at points fixed by counted work, so
//! that a run on several threads repeats exactly.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use super::budget::Budget;
use crate::archive::{Archive, Id};

/// The work between two migrations: a few milliseconds.
const INTERVAL: u64 = 10_000_000;
/// Migrations under way. A worker waits only when it is this far ahead of its sender.
const LAG: u64 = 8;

#[derive(Default)]
struct Migrants {
    costs: Vec<i64>,
    permutations: Vec<u16>,
}

pub struct Migration {
    to_next: Sender<Migrants>,
    from_previous: Receiver<Migrants>,
    /// Whether the next worker is another than the previous one.
    forwards: bool,
    /// Whether to wait for migrants. A run that only the clock ends cannot repeat anyway, and
    /// waiting would hold every worker to the pace of the slowest core.
    in_step: bool,
    unsent: Vec<Id>,
    sent: u64,
}

impl Migration {
    /// One for each worker, and none for a lone one.
    pub fn ring(workers: usize, in_step: bool) -> Vec<Self> {
        let links = if workers > 1 { workers } else { 0 };
        let (mut senders, receivers): (Vec<_>, Vec<_>) = (0..links).map(|_| channel()).unzip();
        senders.rotate_left(links.min(1));
        let link = |(to_next, from_previous)| Self {
            to_next,
            from_previous,
            forwards: workers > 2,
            in_step,
            unsent: Vec::new(),
            sent: 0,
        };
        senders.into_iter().zip(receivers).map(link).collect()
    }

    #[inline]
    pub fn note(&mut self, member: Id) {
        self.unsent.push(member);
    }

    #[inline]
    pub fn is_due(&self, budget: &Budget) -> bool {
        budget.work >= (self.sent + 1) * INTERVAL
    }

    /// Sends the new members on, and takes in the previous worker's.
    #[cold]
    pub fn migrate(&mut self, archive: &mut Archive, budget: &mut Budget) {
        let mut migrants = Migrants::default();
        for member in self.unsent.drain(..).filter(|&id| archive.contains(id)) {
            migrants.costs.extend(archive.costs(member));
            migrants.permutations.extend(archive.permutation(member));
        }
        // A worker that has finished takes no more migrants, and needs none.
        let _ = self.to_next.send(migrants);
        self.sent += 1;
        if !self.in_step {
            while budget.stop_reason().is_none()
                && let Ok(migrants) = self.from_previous.try_recv()
            {
                self.admit(&migrants, archive, budget);
            }
        } else if self.sent > LAG
            && let Some(migrants) = self.receive(budget)
        {
            self.admit(&migrants, archive, budget);
        }
    }

    fn admit(&mut self, migrants: &Migrants, archive: &mut Archive, budget: &mut Budget) {
        if migrants.costs.is_empty() {
            return;
        }
        let vectors = migrants.costs.chunks_exact(archive.objectives());
        let size = migrants.permutations.len() / vectors.len();
        for (costs, permutation) in vectors.zip(migrants.permutations.chunks_exact(size)) {
            let kept = archive.insert(costs, permutation);
            self.unsent.extend(kept.filter(|_| self.forwards));
            budget.spend(archive.insertion_effort());
        }
    }

    /// `None` once the sender has finished, or this run has to stop.
    fn receive(&self, budget: &mut Budget) -> Option<Migrants> {
        while budget.stop_reason().is_none() {
            match self.from_previous.recv_timeout(Duration::from_millis(2)) {
                Err(RecvTimeoutError::Timeout) => budget.poll(),
                received => return received.ok(),
            }
        }
        None
    }
}
