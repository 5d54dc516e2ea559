//! Chooses well-spread members, with each objective scaled to the archive's range.

use std::ops::Range;

use super::{Archive, extent};

/// Farthest-point selection spreads best, and is used while it takes at most about 10 ms.
const FARTHEST_WORK: usize = if cfg!(test) { 1 << 12 } else { 1 << 23 };

/// Marks `keep` members, in the order of `Archive::member`.
pub(super) fn choose(archive: &Archive, keep: usize) -> Vec<bool> {
    let (size, m) = (archive.len(), archive.objectives());
    if keep >= size {
        return vec![true; size];
    }
    let mut chosen = vec![false; size];
    let extremes = extremes(archive);
    for &index in extremes.iter().take(keep) {
        chosen[index] = true;
    }
    if keep > extremes.len() {
        let points = scaled(archive);
        if m == 2 {
            along_curve(&points, keep, &mut chosen);
        } else if keep.saturating_mul(points.len()) <= FARTHEST_WORK {
            farthest_first(&points, m, extremes, keep, &mut chosen);
        } else {
            by_cells(points, m, keep - extremes.len(), &mut chosen);
        }
    }
    chosen
}

/// The best member in each objective, without repeats. Ties go to the lexicographically least.
fn extremes(archive: &Archive) -> Vec<usize> {
    let mut best: Vec<(usize, &[i64])> = Vec::new();
    for (index, (costs, _)) in archive.iter().enumerate() {
        best.resize(costs.len(), (index, costs));
        for (axis, best) in best.iter_mut().enumerate() {
            if (costs[axis], costs) < (best.1[axis], best.1) {
                *best = (index, costs);
            }
        }
    }
    let mut distinct = Vec::new();
    for (index, _) in best {
        if !distinct.contains(&index) {
            distinct.push(index);
        }
    }
    distinct
}

/// The costs in the unit cube, row by row.
fn scaled(archive: &Archive) -> Vec<f64> {
    let (least, greatest) = archive.bounds();
    let mut points = Vec::with_capacity(archive.len() * least.len());
    for (costs, _) in archive.iter() {
        points.extend(costs.iter().enumerate().map(|(axis, cost)| {
            let range = archive.keys.above(greatest[axis], least[axis]);
            archive.keys.above(*cost, least[axis]) / range.max(f64::MIN_POSITIVE)
        }));
    }
    points
}

fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

/// Two objectives: bisects for the widest least gap, along the front, that leaves `keep` points.
fn along_curve(points: &[f64], keep: usize, chosen: &mut [bool]) {
    let mut positions = vec![0.0];
    let mut length = 0.0;
    for pair in points.windows(4).step_by(2) {
        length += squared_distance(&pair[..2], &pair[2..]).sqrt();
        positions.push(length);
    }
    let spaced = |gap: f64| {
        let (positions, mut next) = (&positions, 0.0);
        (0..positions.len()).filter(move |&index| {
            let taken = positions[index] >= next;
            next = if taken { positions[index] + gap } else { next };
            taken
        })
    };
    let (mut fits, mut too_wide) = (0.0, length);
    for _ in 0..48 {
        let gap = f64::midpoint(fits, too_wide);
        match spaced(gap).nth(keep - 1) {
            Some(_) => fits = gap,
            None => too_wide = gap,
        }
    }
    // Equal gaps can leave a surplus, which is dropped evenly. Both ends are already chosen.
    let candidates: Vec<usize> = spaced(fits).collect();
    let (steps, kept_steps) = (candidates.len() as u64 - 1, keep as u64 - 1);
    for step in 1..kept_steps {
        chosen[candidates[((step * steps + kept_steps / 2) / kept_steps) as usize]] = true;
    }
}

/// Again and again, takes the point that is farthest from all those taken.
fn farthest_first(
    points: &[f64],
    m: usize,
    mut taken: Vec<usize>,
    keep: usize,
    chosen: &mut [bool],
) {
    let mut clearances = vec![f64::INFINITY; chosen.len()];
    for turn in 0..keep - 1 {
        let newest = &points[taken[turn] * m..][..m];
        clearances[taken[turn]] = -1.0;
        let mut farthest = (-1.0, 0);
        for (index, (clearance, point)) in
            (clearances.iter_mut().zip(points.chunks_exact(m))).enumerate()
        {
            *clearance = clearance.min(squared_distance(point, newest));
            if *clearance > farthest.0 {
                farthest = (*clearance, index);
            }
        }
        if turn + 1 == taken.len() {
            taken.push(farthest.1);
            chosen[farthest.1] = true;
        }
    }
}

/// Halves the bounding box down to single points. A half without a delegate names its most
/// central point, and the `wanted` delegates that came from the largest cells are chosen.
fn by_cells(points: Vec<f64>, m: usize, wanted: usize, chosen: &mut [bool]) {
    let labels = chosen.iter().copied().zip(0..).collect();
    let mut cloud = Cloud { points, m, labels };
    let mut delegates: Vec<(f64, u32)> = Vec::with_capacity(chosen.len());
    let mut cells = vec![(0..chosen.len(), f64::INFINITY)];
    let (mut centre, mut widths) = (vec![0.0; m], vec![0.0; m]);
    while let Some((cell, parent_size)) = cells.pop() {
        cloud.measure(cell.clone(), &mut centre, &mut widths);
        if !cloud.labels[cell.clone()].iter().any(|label| label.0) {
            let central = cloud.nearest(cell.clone(), &centre);
            cloud.labels[central].0 = true;
            delegates.push((parent_size, cloud.labels[central].1));
        }
        if cell.len() > 1 {
            let axis = (0..m).fold(0, |a, b| if widths[b] > widths[a] { b } else { a });
            let cut = cloud.split(cell.clone(), axis, centre[axis]);
            let size = widths.iter().map(|width| width * width).sum();
            cells.extend([(cut..cell.end, size), (cell.start..cut, size)]);
        }
    }
    // Reversing the bits scatters the winners of a tie over the front.
    delegates.select_nth_unstable_by(wanted, |a, b| {
        (b.0.total_cmp(&a.0)).then(a.1.reverse_bits().cmp(&b.1.reverse_bits()))
    });
    for &(_, index) in &delegates[..wanted] {
        chosen[index as usize] = true;
    }
}

/// Points that are reordered so that each cell is a range.
struct Cloud {
    points: Vec<f64>,
    m: usize,
    /// For each point, whether it is a delegate, and its index in the archive.
    labels: Vec<(bool, u32)>,
}

impl Cloud {
    fn rows(&self, cell: Range<usize>) -> impl Iterator<Item = &[f64]> {
        self.points[cell.start * self.m..cell.end * self.m].chunks_exact(self.m)
    }

    fn measure(&self, cell: Range<usize>, centre: &mut [f64], widths: &mut [f64]) {
        for axis in 0..self.m {
            // Floats of one sign are ordered like their bits, which compare faster.
            let bits = cell
                .clone()
                .map(|at| self.points[at * self.m + axis].to_bits() as i64);
            let [least, greatest] =
                <[i64; 2]>::from(extent(bits)).map(|bits| f64::from_bits(bits as u64));
            centre[axis] = (least + greatest) / 2.0;
            widths[axis] = greatest - least;
        }
    }

    fn nearest(&self, cell: Range<usize>, target: &[f64]) -> usize {
        let distances = self
            .rows(cell.clone())
            .map(|point| squared_distance(point, target).to_bits());
        distances.zip(cell).min().map_or(0, |(_, at)| at)
    }

    /// Moves the points below `threshold` to the front, and gives a cut that leaves no side empty.
    fn split(&mut self, cell: Range<usize>, axis: usize, threshold: f64) -> usize {
        let mut cut = cell.start;
        for at in cell.clone() {
            let below = self.points[at * self.m + axis] < threshold;
            // Swapping every point costs less than an unpredictable branch.
            for axis in 0..self.m {
                self.points.swap(at * self.m + axis, cut * self.m + axis);
            }
            self.labels.swap(at, cut);
            cut += usize::from(below);
        }
        if cut == cell.start {
            cell.start + cell.len() / 2
        } else {
            cut
        }
    }
}
