//! Clouds of points, by halving them along their longest side again and again: k-d trees.

use super::linkage::Linkage;
use crate::neighbourhood::surrogate::{Point, by_axis, length};
use crate::problem::Metric;

/// A point and its number.
type Item = (Point, u16);

fn items(points: &[Point]) -> Vec<Item> {
    points.iter().copied().zip(0..=u16::MAX).collect()
}

fn longest_axis(items: &[Item]) -> usize {
    let (mut least, mut most) = (items[0].0, items[0].0);
    for (point, _) in items {
        least = by_axis(|axis| {
            if point[axis] < least[axis] {
                point[axis]
            } else {
                least[axis]
            }
        });
        most = by_axis(|axis| {
            if point[axis] > most[axis] {
                point[axis]
            } else {
                most[axis]
            }
        });
    }
    (1..4).fold(0, |best, axis| {
        if most[axis] - least[axis] > most[best] - least[best] {
            axis
        } else {
            best
        }
    })
}

/// Puts the `count` least along `axis` first. The order is total, so the halves do not depend on
/// how the standard library selects.
fn split(items: &mut [Item], axis: usize, count: usize) {
    items.select_nth_unstable_by(count, |a, b| {
        let by = |shift: usize| a.0[(axis + shift) % 4].total_cmp(&b.0[(axis + shift) % 4]);
        by(0).then_with(|| by(1).then(by(2)).then(by(3)).then(a.1.cmp(&b.1)))
    });
}

/// The counted work of any function here.
pub fn effort(size: usize) -> usize {
    70 * size * (size + 1).ilog2() as usize
}

/// An order in which each 2, 4, 8, … in a row lie close together.
pub fn order(points: &[Point]) -> Vec<u16> {
    fn arrange(items: &mut [Item]) {
        if items.len() > 1 {
            let count = items.len().next_power_of_two() / 2;
            split(items, longest_axis(items), count);
            let (first, second) = items.split_at_mut(count);
            arrange(first);
            arrange(second);
        }
    }
    let mut items = items(points);
    arrange(&mut items);
    items.into_iter().map(|(_, number)| number).collect()
}

/// For each of `points`, one of as many `targets`, so that the two clouds' orders agree.
pub fn matched(points: &[Point], targets: &[Point]) -> Vec<u16> {
    fn pair_up(points: &mut [Item], targets: &mut [Item]) {
        let size = points.len();
        if size < 2 {
            return;
        }
        let axis = longest_axis(targets);
        split(targets, axis, size / 2);
        // A cut through a row of level targets would share that row out by noise.
        let median = targets[size / 2].0[axis];
        let below = targets
            .iter()
            .filter(|target| target.0[axis] < median)
            .count();
        let through = targets
            .iter()
            .filter(|target| target.0[axis] <= median)
            .count();
        let between_rows = [below, through]
            .into_iter()
            .filter(|count| (size.div_ceil(5)..size - size / 5).contains(count));
        let count = between_rows
            .min_by_key(|count| count.abs_diff(size / 2))
            .unwrap_or(size / 2);
        if count != size / 2 {
            split(targets, axis, count);
        }
        split(points, axis, count);
        let (points, targets) = (points.split_at_mut(count), targets.split_at_mut(count));
        pair_up(points.0, targets.0);
        pair_up(points.1, targets.1);
    }
    let (mut points, mut targets) = (items(points), items(targets));
    pair_up(&mut points, &mut targets);
    let mut matches = vec![0; points.len()];
    for (point, target) in points.iter().zip(targets) {
        matches[usize::from(point.1)] = target.1;
    }
    matches
}

/// For each of `points`, one of the linkage's first locations, so that its clusters get compact parts.
pub fn dissected(points: &[Point], linkage: &Linkage) -> Vec<u16> {
    let (mut points, mut matches) = (items(points), vec![0; points.len()]);
    let mut waiting = Vec::from_iter(Some(0..points.len()));
    while let Some(range) = waiting.pop() {
        let part = &mut points[range.clone()];
        if let [(_, number)] = part {
            matches[usize::from(*number)] = linkage.order[range.start];
        } else if !part.is_empty() {
            // Peeling off one location at a time would take time in n².
            let cut = linkage.cut(range.clone()) - range.start;
            let cut = if cut.min(part.len() - cut) < part.len() / 32 {
                part.len() / 2
            } else {
                cut
            };
            split(part, longest_axis(part), cut);
            waiting.extend([range.start..range.start + cut, range.start + cut..range.end]);
        }
    }
    matches
}

/// For each point, the `COUNT` nearest others, nearest first, and repeated if there are too few.
pub fn nearest<const COUNT: usize>(points: &[Point]) -> Vec<[u16; COUNT]> {
    fn build(items: &mut [Item], axes: &mut [usize]) {
        if items.len() > 1 {
            let middle = items.len() / 2;
            axes[middle] = longest_axis(items);
            split(items, axes[middle], middle);
            build(&mut items[..middle], &mut axes[..middle]);
            build(&mut items[middle + 1..], &mut axes[middle + 1..]);
        }
    }
    fn search<const COUNT: usize>(
        items: &[Item],
        axes: &[usize],
        query: &Item,
        found: &mut Nearest<COUNT>,
    ) {
        let middle = items.len() / 2;
        let Some((point, number)) = items.get(middle) else {
            return;
        };
        if *number != query.1 {
            found.offer(length(Metric::Euclidean, point, &query.0), *number);
        }
        let gap = query.0[axes[middle]] - point[axes[middle]];
        let mut sides = [0..middle, middle + 1..items.len()];
        if (gap, query.1) > (0.0, *number) {
            sides.reverse();
        }
        for (side, least) in sides.into_iter().zip([0.0, gap.abs()]) {
            if least < found.reach() {
                search(&items[side.clone()], &axes[side], query, found);
            }
        }
    }
    let (mut items, mut axes) = (items(points), vec![0; points.len()]);
    build(&mut items, &mut axes);
    let mut lists = vec![[0; COUNT]; points.len()];
    for query in &items {
        let mut found = Nearest::new();
        search(&items, &axes, query, &mut found);
        lists[usize::from(query.1)] = found.numbers();
    }
    lists
}

/// The nearest of those offered so far. Of equals, the first stays.
pub struct Nearest<const COUNT: usize>([(f32, u16); COUNT]);

impl<const COUNT: usize> Nearest<COUNT> {
    pub fn new() -> Self {
        Self([(f32::INFINITY, 0); COUNT])
    }

    #[inline]
    fn reach(&self) -> f32 {
        self.0[COUNT - 1].0
    }

    #[inline]
    pub fn offer(&mut self, distance: f32, number: u16) {
        if distance < self.reach() {
            let rank = self.0.partition_point(|kept| kept.0 <= distance);
            self.0.copy_within(rank..COUNT - 1, rank + 1);
            self.0[rank] = (distance, number);
        }
    }

    pub fn numbers(&self) -> [u16; COUNT] {
        let found = self.0.partition_point(|kept| kept.0 < f32::INFINITY).max(1);
        std::array::from_fn(|rank| self.0[rank % found].1)
    }
}
