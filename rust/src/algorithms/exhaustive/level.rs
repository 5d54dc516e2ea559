//! Partial assignments, and what each further placement would cost.

use super::visitor::Visitor;

/// As `std::array::from_fn`, which is not always inlined.
#[inline(always)]
fn lanes<const M: usize>(value: impl Fn(usize) -> i64) -> [i64; M] {
    let mut lanes = [0; M];
    for (index, lane) in lanes.iter_mut().enumerate() {
        *lane = value(index);
    }
    lanes
}

#[inline(always)]
fn sum<const M: usize>(a: [i64; M], b: [i64; M]) -> [i64; M] {
    lanes(|lane| a[lane].wrapping_add(b[lane]))
}

pub(super) struct Prices<'a, const M: usize> {
    pub facilities: usize,
    pub size: usize,
    pub flows: [&'a [i64]; M],
    pub distances: [&'a [i64]; M],
}

impl<const M: usize> Prices<'_, M> {
    /// What two facilities cost together, as a function of their locations.
    #[inline(always)]
    fn between(&self, first: usize, second: usize) -> impl Fn(u16, u16) -> [i64; M] {
        let (facilities, size) = (self.facilities, self.size);
        let out: [i64; M] = lanes(|lane| self.flows[lane][first * facilities + second]);
        let back: [i64; M] = lanes(|lane| self.flows[lane][second * facilities + first]);
        #[inline(always)]
        move |from, to| {
            let (from, to) = (usize::from(from), usize::from(to));
            lanes(|lane| {
                let distances = self.distances[lane];
                let there = out[lane].wrapping_mul(distances[from * size + to]);
                there.wrapping_add(back[lane].wrapping_mul(distances[to * size + from]))
            })
        }
    }
}

/// A free location that a facility may take, and what that would add to the costs.
#[derive(Clone, Copy)]
pub(super) struct Placement<const M: usize> {
    pub location: u16,
    pub costs: [i64; M],
}

/// A partial assignment.
pub(super) struct Level<const M: usize> {
    pub costs: [i64; M],
    /// The placements of the facilities that are left, one facility after another.
    pub open: Vec<Placement<M>>,
    /// Where each facility's placements end.
    pub ends: Vec<usize>,
    /// How many placements of the first have been followed.
    pub tried: usize,
}

impl<const M: usize> Level<M> {
    pub fn empty() -> Self {
        Self {
            costs: [0; M],
            open: Vec::new(),
            ends: Vec::new(),
            tried: 0,
        }
    }

    /// Becomes `parent` with the first of the facilities `left` placed as `chosen`.
    #[inline(always)]
    pub fn follow(
        &mut self,
        parent: &Self,
        chosen: Placement<M>,
        prices: &Prices<M>,
        left: &[usize],
    ) {
        self.costs = sum(parent.costs, chosen.costs);
        self.tried = 0;
        self.open.clear();
        self.ends.clear();
        for (&facility, span) in left[1..].iter().zip(parent.ends.windows(2)) {
            let together = prices.between(left[0], facility);
            for &Placement { location, costs } in &parent.open[span[0]..span[1]] {
                if location != chosen.location {
                    let costs = sum(costs, together(chosen.location, location));
                    self.open.push(Placement { location, costs });
                }
            }
            self.ends.push(self.open.len());
        }
    }

    /// Visits every way to place the last one or two facilities.
    #[inline(always)]
    pub fn finish(&self, prices: &Prices<M>, left: &[usize], visitor: &mut Visitor) -> Option<()> {
        let (firsts, seconds) = self.open.split_at(self.ends[0]);
        let last = left[left.len() - 1];
        let together = prices.between(left[0], last);
        for first in firsts {
            visitor.assignment[left[0]] = first.location;
            let costs = sum(self.costs, first.costs);
            if left.len() == 1 {
                visitor.visit(&costs)?;
            }
            for second in seconds
                .iter()
                .filter(|second| second.location != first.location)
            {
                visitor.assignment[last] = second.location;
                let added = sum(second.costs, together(first.location, second.location));
                visitor.visit(&sum(costs, added))?;
            }
        }
        Some(())
    }
}
