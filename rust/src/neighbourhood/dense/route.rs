//! The cheapest way to bring tables from one permutation to another.

use crate::delta::{DeltaTable, Exchange, Proceed, Shelf, Triangle};

pub struct Route {
    exchanges: Vec<Exchange>,
    position: Vec<u16>,
    occupant: Vec<u16>,
    active: usize,
    longest: usize,
}

impl Route {
    pub fn new(triangle: &Triangle) -> Self {
        Self {
            exchanges: Vec::with_capacity(triangle.size),
            position: vec![0; triangle.size],
            occupant: vec![0; triangle.size],
            active: triangle.active,
            longest: Self::longest(triangle),
        }
    }

    /// From this many exchanges on, a rebuild is cheaper.
    pub fn longest(triangle: &Triangle) -> usize {
        triangle.size / 4 + 2
    }

    /// Brings `tables` to `to` from the permutation that they hold, if any, or from one on a shelf.
    /// `effort` is the work of one exchange on all of them. False if abandoned, which leaves them
    /// holding nothing.
    pub fn follow(
        &mut self,
        tables: &mut [Box<dyn DeltaTable>],
        from: Option<&[u16]>,
        mut shelf: Option<Shelf>,
        to: &[u16],
        effort: usize,
        proceed: Proceed,
    ) -> bool {
        let Some(from) = from
            .filter(|from| self.plan(from, to) && (shelf.is_none() || !self.exchanges.is_empty()))
        else {
            self.position.copy_from_slice(to);
            let share = effort * self.longest / (tables.len() * to.len());
            return tables
                .iter_mut()
                .all(|table| table.rebuild(to, &mut |rows| proceed(rows * share)));
        };
        self.position.copy_from_slice(from);
        self.exchanges.iter().all(|&(r, s)| {
            for table in tables.iter_mut() {
                match shelf {
                    Some(shelf) => table.exchange_from(shelf, &self.position, (r, s)),
                    None => table.exchange(&self.position, (r, s)),
                }
            }
            shelf = None;
            self.position.swap(r, s);
            proceed(effort)
        })
    }

    /// Finds the exchanges that lead from one to the other; false if there are too many.
    fn plan(&mut self, from: &[u16], to: &[u16]) -> bool {
        self.exchanges.clear();
        self.position.copy_from_slice(from);
        for (facility, &location) in from.iter().enumerate() {
            self.occupant[usize::from(location)] = facility as u16;
        }
        for (r, &goal) in to[..self.active].iter().enumerate() {
            if self.position[r] != goal {
                let s = self.occupant[usize::from(goal)];
                self.occupant[usize::from(self.position[r])] = s;
                self.position.swap(r, s.into());
                self.exchanges.push((r, s.into()));
            }
        }
        self.exchanges.len() < self.longest
    }

    /// Where everything stands after `follow`. Inactive facilities may differ from the goal.
    pub fn position(&self) -> &[u16] {
        &self.position
    }
}
