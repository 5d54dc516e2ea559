//! Matchings of facilities to locations. Nothing here recurses.

use super::bits::Bits;
use crate::rng::Rng;

/// Facilities that have fewer locations between them than they need (Hall's condition).
#[derive(Debug)]
pub(super) struct Shortage {
    pub facilities: Vec<usize>,
    pub locations: Vec<usize>,
}

/// A partial assignment that grows along shortest augmenting paths.
pub(super) struct Matching<'a> {
    choices: &'a [Bits],
    locations: Vec<Option<usize>>,
    holders: Vec<usize>,
    free: Bits,
}

impl<'a> Matching<'a> {
    pub fn new(choices: &'a [Bits]) -> Self {
        let size = choices.len();
        Self {
            choices,
            locations: vec![None; size],
            holders: vec![0; size],
            free: Bits::full(size),
        }
    }

    /// Places the facility there if it is free and allowed.
    pub fn try_place(&mut self, facility: usize, location: usize) -> bool {
        let possible = self.free.contains(location) && self.choices[facility].contains(location);
        if possible {
            self.place(facility, location);
        }
        possible
    }

    /// Places the facility at random, moving as few others as possible.
    pub fn add(&mut self, facility: usize, rng: &mut Rng) -> Result<(), Shortage> {
        // Each entry is a facility, and the position in the queue of the one that displaces it.
        let mut queue = vec![(facility, 0)];
        let mut unseen = Bits::full(self.choices.len());
        let mut next = 0;
        while let Some(&(mover, _)) = queue.get(next) {
            if let Some(location) = self.choices[mover].pick_common(&self.free, rng) {
                let mut vacated = Some(location);
                while let Some(location) = vacated {
                    let (mover, displacer) = queue[next];
                    vacated = self.place(mover, location);
                    next = displacer;
                }
                return Ok(());
            }
            let reached: Vec<_> = self.choices[mover].common(&unseen).collect();
            for location in reached {
                unseen.remove(location);
                queue.push((self.holders[location], next));
            }
            next += 1;
        }
        let mut facilities: Vec<_> = queue.iter().map(|&(facility, _)| facility).collect();
        facilities.sort_unstable();
        let locations = (0..self.choices.len())
            .filter(|&l| !unseen.contains(l))
            .collect();
        Err(Shortage {
            facilities,
            locations,
        })
    }

    pub fn permutation(&self) -> Vec<u16> {
        self.locations
            .iter()
            .flatten()
            .map(|&location| location as u16)
            .collect()
    }

    /// Returns where the facility was before.
    fn place(&mut self, facility: usize, location: usize) -> Option<usize> {
        self.free.remove(location);
        self.holders[location] = facility;
        self.locations[facility].replace(location)
    }
}

/// The facility at each location.
pub(crate) fn holders(permutation: &[u16]) -> Vec<usize> {
    let mut holders = vec![0; permutation.len()];
    for (facility, &location) in permutation.iter().enumerate() {
        holders[usize::from(location)] = facility;
    }
    holders
}

/// Keeps only the choices that occur in some perfect matching, given one such matching.
///
/// Let a location point to those that its holder may move to. A choice can be used exactly when
/// it lies on a cycle, that is, within a strongly connected component (Kosaraju's algorithm).
pub(super) fn usable(choices: &[Bits], matching: &[u16]) -> Vec<Bits> {
    let size = choices.len();
    let holders = holders(matching);
    let forward: Vec<_> = holders
        .iter()
        .map(|&holder| choices[holder].clone())
        .collect();
    let backward: Vec<_> = (0..size)
        .map(|to| Bits::from_fn(size, |from| forward[from].contains(to)))
        .collect();

    let mut unseen = Bits::full(size);
    let finished: Vec<_> = (0..size)
        .flat_map(|root| postorder(&forward, root, &mut unseen))
        .collect();
    let mut unseen = Bits::full(size);
    let mut component = vec![0; size];
    for &root in finished.iter().rev() {
        for location in postorder(&backward, root, &mut unseen) {
            component[location] = root;
        }
    }
    let restrict = |(row, &own): (&Bits, &u16)| {
        let own = component[usize::from(own)];
        Bits::from_fn(size, |location| {
            row.contains(location) && component[location] == own
        })
    };
    choices.iter().zip(matching).map(restrict).collect()
}

fn postorder(edges: &[Bits], root: usize, unseen: &mut Bits) -> Vec<usize> {
    let mut finished = Vec::new();
    let mut stack = Vec::from_iter(unseen.contains(root).then_some(root));
    while let Some(&node) = stack.last() {
        unseen.remove(node);
        match edges[node].common(unseen).next() {
            Some(child) => stack.push(child),
            None => finished.extend(stack.pop()),
        }
    }
    finished
}
