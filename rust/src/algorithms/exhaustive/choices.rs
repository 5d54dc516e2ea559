//! The order in which facilities are placed, and which placements lead to an assignment.

use crate::problem::Problem;

const NOBODY: usize = usize::MAX;

/// Facilities are known here by their depth: their position in `order`.
pub(super) struct Choices {
    pub order: Vec<usize>,
    /// Where each may go.
    pub locations: Vec<Vec<u16>>,
    /// A feasible assignment that agrees with everything fixed so far.
    witness: Vec<u16>,
    holders: Vec<usize>,
    /// The number of the last search that reached each location.
    reached: Vec<u64>,
    searches: u64,
    /// Facilities that might move, each with the position here of the one that displaces it.
    queue: Vec<(usize, usize)>,
}

impl Choices {
    pub fn new(problem: &Problem) -> Self {
        let size = problem.locations();
        let allowed = |facility| match problem.mask() {
            Some(mask) => mask
                .choices(facility)
                .map(|location| location as u16)
                .collect(),
            None => (0..size as u16).collect(),
        };
        let mut lists: Vec<Vec<u16>> = (0..problem.facilities()).map(allowed).collect();
        let order = rivals_together(&lists, size);
        let home = |&facility: &usize| {
            problem
                .mask()
                .map_or(facility as u16, |mask| mask.witness()[facility])
        };
        let witness: Vec<_> = order.iter().map(home).collect();
        let mut holders = vec![NOBODY; size];
        for (depth, &location) in witness.iter().enumerate() {
            holders[usize::from(location)] = depth;
        }
        Self {
            locations: order
                .iter()
                .map(|&facility| std::mem::take(&mut lists[facility]))
                .collect(),
            order,
            witness,
            holders,
            reached: vec![0; size],
            searches: 0,
            queue: Vec::new(),
        }
    }

    /// Fixes the facility at `depth` there, if the later ones can then all be placed while the
    /// earlier ones stay where they were last fixed.
    pub fn fix(&mut self, depth: usize, location: u16) -> bool {
        let holder = self.holders[usize::from(location)];
        if holder < depth {
            return false;
        }
        self.queue.clear();
        self.queue.push((depth, 0));
        let vacant = |holder: usize| holder == NOBODY || holder == depth;
        if vacant(holder) {
            self.shift(0, location);
            return true;
        }
        self.searches += 1;
        self.reached[usize::from(location)] = self.searches;
        self.queue.push((holder, 0));
        let mut next = 1;
        while let Some(&(mover, _)) = self.queue.get(next) {
            for &target in &self.locations[mover] {
                let holder = self.holders[usize::from(target)];
                if vacant(holder) {
                    self.shift(next, target);
                    return true;
                }
                let last = std::mem::replace(&mut self.reached[usize::from(target)], self.searches);
                if holder > depth && last != self.searches {
                    self.queue.push((holder, next));
                }
            }
            next += 1;
        }
        false
    }

    /// Moves a facility of the queue to `target`, and each displacer to the location so vacated.
    fn shift(&mut self, mut position: usize, mut target: u16) {
        self.holders[usize::from(self.witness[self.queue[0].0])] = NOBODY;
        loop {
            let (mover, displacer) = self.queue[position];
            self.holders[usize::from(target)] = mover;
            std::mem::swap(&mut self.witness[mover], &mut target);
            if position == 0 {
                return;
            }
            position = displacer;
        }
    }
}

/// Next comes the facility that brings the fewest new locations into play. The pinned lead, the
/// freest come last, and those that compete follow one another.
fn rivals_together(lists: &[Vec<u16>], size: usize) -> Vec<usize> {
    let mut wanted_by = vec![Vec::new(); size];
    for (facility, list) in lists.iter().enumerate() {
        for &location in list {
            wanted_by[usize::from(location)].push(facility as u16);
        }
    }
    let mut fresh: Vec<_> = lists.iter().map(Vec::len).collect();
    let mut waiting: Vec<_> = (0..lists.len()).collect();
    let mut order = Vec::new();
    while let Some(position) = (0..waiting.len()).min_by_key(|&at| fresh[waiting[at]]) {
        let facility = waiting.remove(position);
        for &location in &lists[facility] {
            for rival in wanted_by[usize::from(location)].drain(..) {
                fresh[usize::from(rival)] -= 1;
            }
        }
        order.push(facility);
    }
    order
}
