//! Coordinates for locations that are given only by their distances.

use std::array::from_fn;
use std::collections::VecDeque;

use super::clouds;
use super::linkage::Linkage;
use crate::matrix::Matrix;
use crate::neighbourhood::surrogate::{Graph, Lengths, Point, length};
use crate::problem::Metric;
use crate::rng::Rng;

const PIVOTS: usize = 48;
/// Points stand in for a matrix if no distance of theirs is off by more than this share.
const TOLERANCE: f32 = 2e-3;
/// Coordinates are of use if their distances correlate this well with the given ones.
const LEAST_CORRELATION: f64 = 0.9;

/// `None` if no four coordinates explain the distances, which must be symmetric.
pub fn coordinates(distances: &Matrix<f32>, linkage: &Linkage) -> Option<Vec<Point>> {
    let adjacency = linkage.adjacency(distances)?;
    let pivots = pivots(linkage.order.clone(), &mut Rng::new(0));
    let size = distances.size();
    let is_line = (0..size).all(|at| adjacency.row(at).len() <= 2);
    let has_squares = 2 * adjacency.edge_count() >= 5 * size;
    let drawn = (is_line || has_squares).then(|| Drawing::new(&adjacency, &pivots));
    drawn
        .and_then(|drawn| drawn.lattice(&adjacency))
        .or_else(|| {
            let mut rows: Vec<_> = pivots
                .iter()
                .map(|&pivot| distances.row(pivot.into()).to_vec())
                .collect();
            // A huge distance that only says "never" must not bend the whole picture.
            let mut all = rows.concat();
            let rank = all.len() * 98 / 100;
            let longest = 2.0 * *all.select_nth_unstable_by(rank, f32::total_cmp).1;
            rows.iter_mut()
                .flatten()
                .for_each(|distance| *distance = distance.min(longest));
            let points = scaling(&rows, &pivots);
            (correlation(&points, &rows, &pivots) >= LEAST_CORRELATION).then_some(points)
        })
}

/// The points, scaled, with a metric under which their distances are the given ones but for a constant.
pub fn as_points(distances: &Matrix<f32>, points: &[Point]) -> Option<Lengths> {
    let (size, row) = (distances.size(), distances.row(0));
    let by_distance = |a: &usize, b: &usize| row[*a].total_cmp(&row[*b]);
    let (nearest, farthest) = (
        (1..size).min_by(by_distance)?,
        (1..size).max_by(by_distance)?,
    );
    [Metric::Manhattan, Metric::Euclidean, Metric::Chebyshev]
        .into_iter()
        .find_map(|metric| {
            let [least, most] =
                [nearest, farthest].map(|to| length(metric, &points[0], &points[to]));
            let scale = (row[farthest] - row[nearest]) / (most - least);
            let points: Vec<_> = points
                .iter()
                .map(|&[x, y, z, _]| [scale * x, scale * y, scale * z, 0.0])
                .collect();
            let constant = row[nearest] - scale * least;
            let fits = |k: usize, l: usize| {
                let apart = length(metric, &points[k], &points[l]);
                k == l
                    || (apart + constant - distances[(k, l)]).abs()
                        <= TOLERANCE * (apart + scale * least)
            };
            (0..size)
                .all(|k| (0..size).all(|l| fits(k, l)))
                .then_some(Lengths::Points(metric, points))
        })
}

fn pivots(mut nodes: Vec<u16>, rng: &mut Rng) -> Vec<u16> {
    rng.shuffle(&mut nodes);
    nodes.truncate(PIVOTS);
    nodes
}

/// Coordinates for the nodes of a graph that reflect the `hops` between them. Of a mesh they are exact.
pub fn of_hops(hops: &Graph, rng: &mut Rng) -> Vec<Point> {
    let pivots = pivots((0..=u16::MAX).take(hops.size()).collect(), rng);
    let drawn = Drawing::new(hops, &pivots);
    let may_be_mesh = (0..hops.size()).all(|node| hops.row(node).len() <= 6);
    may_be_mesh
        .then(|| drawn.lattice(hops))
        .flatten()
        .unwrap_or(drawn.points)
}

/// A graph drawn by the lengths of its shortest paths: Isomap (Tenenbaum, de Silva and Langford 2000).
struct Drawing<'a> {
    pivots: &'a [u16],
    rows: Vec<Vec<f32>>,
    points: Vec<Point>,
}

impl<'a> Drawing<'a> {
    fn new(graph: &Graph, pivots: &'a [u16]) -> Self {
        let mut rows: Vec<_> = pivots
            .iter()
            .map(|&pivot| shortest_paths(graph, pivot))
            .collect();
        let longest = rows
            .iter()
            .flatten()
            .filter(|length| length.is_finite())
            .fold(0.0, |most, length| length.max(most));
        rows.iter_mut()
            .flatten()
            .for_each(|length| *length = length.min(longest));
        Self {
            points: scaling(&rows, pivots),
            pivots,
            rows,
        }
    }

    /// Exact coordinates, if every edge is a step along an axis. Only edges are read, so longer
    /// distances may be noise or go round walls.
    fn lattice(&self, adjacency: &Graph) -> Option<Vec<Point>> {
        let (size, pivots) = (adjacency.size(), self.pivots);
        let edges = || {
            (0..size).flat_map(|from| {
                adjacency
                    .pairs(from)
                    .map(move |(to, length)| (from, usize::from(to), length))
            })
        };
        let steps = parallel_steps(adjacency, &self.points);
        // Spare axes hold only the curvature of the others, so the fewest that fit are right.
        (1..=3).find_map(|axes| {
            let frame = aligned_axes(steps.concat(), axes);
            let (mut points, mut queue, mut done) = (vec![None; size], vec![pivots[0]], 0);
            points[usize::from(pivots[0])] = Some([0.0; 4]);
            while let Some(from) = queue.get(done).map(|&from| usize::from(from)) {
                done += 1;
                for ((to, length), step) in adjacency.pairs(from).zip(&steps[from]) {
                    let along = frame.map(|axis| dot(&axis, step));
                    let axis =
                        (0..axes).max_by(|&a, &b| along[a].abs().total_cmp(&along[b].abs()))?;
                    let mut point: Point = points[from]?;
                    point[axis] += length.copysign(along[axis]);
                    points[usize::from(to)].get_or_insert_with(|| {
                        queue.push(to);
                        point
                    });
                }
            }
            let points: Vec<Point> = points.into_iter().collect::<Option<_>>()?;
            let fits = |(from, to, step): (usize, usize, f32)| {
                (length(Metric::Manhattan, &points[from], &points[to]) - step).abs() <= 0.01 * step
            };
            let is_unfolded = || correlation(&points, &self.rows, pivots) >= 0.8;
            let is_alone =
                |([other], point): (&[u16; 1], &Point)| points[usize::from(*other)] != *point;
            let are_distinct = || clouds::nearest(&points).iter().zip(&points).all(is_alone);
            (edges().all(fits) && is_unfolded() && are_distinct()).then_some(points)
        })
    }
}

/// The direction of each edge among `points`, averaged over all that lie opposite it in a chain of
/// squares. A single edge may be bent far out of line, above all in a corner.
fn parallel_steps(adjacency: &Graph, points: &[Point]) -> Vec<Vec<Point>> {
    let end = |(from, index): (usize, usize)| usize::from(adjacency.row(from)[index].to);
    let mut steps: Vec<_> = (0..points.len())
        .map(|from| vec![None; adjacency.row(from).len()])
        .collect();
    for first in (0..points.len())
        .flat_map(|from| (0..adjacency.row(from).len()).map(move |index| (from, index)))
    {
        if steps[first.0][first.1].is_some() {
            continue;
        }
        steps[first.0][first.1] = Some([0.0; 4]);
        let (mut parallel, mut done, mut sum) = (vec![first], 0, [0.0; 4]);
        while let Some(&edge) = parallel.get(done) {
            let (from, to) = (edge.0, end(edge));
            (done, sum) = (
                done + 1,
                from_fn(|axis| sum[axis] + points[to][axis] - points[from][axis]),
            );
            for beside in adjacency
                .pairs(from)
                .map(|(beside, _)| usize::from(beside))
                .filter(|&beside| beside != to)
            {
                for (index, step) in steps[beside].iter_mut().enumerate() {
                    let corner = end((beside, index));
                    let closes = corner != from
                        && adjacency
                            .pairs(to)
                            .any(|(next, _)| usize::from(next) == corner);
                    if closes && step.is_none() {
                        *step = Some([0.0; 4]);
                        parallel.push((beside, index));
                    }
                }
            }
        }
        let mean = Some(sum.map(|total| total / done as f32));
        parallel
            .into_iter()
            .for_each(|(from, index)| steps[from][index] = mean);
    }
    steps
        .into_iter()
        .map(|row| row.into_iter().flatten().collect())
        .collect()
}

pub fn dot(a: &Point, b: &Point) -> f32 {
    (0..4).map(|axis| a[axis] * b[axis]).sum()
}

/// Breadth first, and again from wherever a shorter path turns up, which equal steps never cause.
fn shortest_paths(graph: &Graph, source: u16) -> Vec<f32> {
    let mut lengths = vec![f32::INFINITY; graph.size()];
    let mut queue = VecDeque::from([usize::from(source)]);
    lengths[usize::from(source)] = 0.0;
    while let Some(at) = queue.pop_front() {
        for (to, step) in graph.pairs(at).map(|(to, step)| (usize::from(to), step)) {
            if lengths[at] + 1.01 * step < lengths[to] {
                lengths[to] = lengths[at] + step;
                queue.push_back(to);
            }
        }
    }
    lengths
}

/// The frame along whose axes the steps mostly lie: the quartimax rotation, a plane at a time.
pub fn aligned_axes(mut vectors: Vec<Point>, axes: usize) -> [Point; 4] {
    let steps = vectors.len();
    vectors.extend((0..4).map(|axis| from_fn(|other| f32::from(axis == other))));
    for _ in 0..4 {
        for (a, b) in (0..axes).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let (mut real, mut imaginary) = (0.0, 0.0);
            for vector in &vectors[..steps] {
                let (x, y) = (f64::from(vector[a]), f64::from(vector[b]));
                let (u, v) = (x * x - y * y, 2.0 * x * y);
                (real, imaginary) = (real + u * u - v * v, imaginary + 2.0 * u * v);
            }
            let (sine, cosine) = libm::sincosf(libm::atan2(imaginary, real) as f32 / 4.0);
            for vector in &mut vectors {
                (vector[a], vector[b]) = (
                    cosine * vector[a] + sine * vector[b],
                    cosine * vector[b] - sine * vector[a],
                );
            }
        }
    }
    from_fn(|axis| from_fn(|other| vectors[steps + other][axis]))
}

/// Landmark multidimensional scaling (de Silva and Tenenbaum 2004), from the pivots' distances to all.
fn scaling(rows: &[Vec<f32>], pivots: &[u16]) -> Vec<Point> {
    let count = pivots.len();
    let square = |pivot: usize, at: usize| f64::from(rows[pivot][at]) * f64::from(rows[pivot][at]);
    let among = |a: usize, b: usize| square(a, pivots[b].into());
    let means: Vec<_> = (0..count)
        .map(|a| (0..count).map(|b| among(a, b)).sum::<f64>() / count as f64)
        .collect();
    let mean = means.iter().sum::<f64>() / count as f64;
    let gram = Matrix::from_fn(count, |a, b| {
        (means[a] + means[b] - mean - among(a, b)) / 2.0
    });
    let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();

    let (mut rng, mut axes) = (Rng::new(0), Vec::<(f64, Vec<f64>)>::new());
    for _ in 0..4 {
        // The shift keeps negative eigenvalues, which Manhattan distances have, from leading.
        let shift = axes.first().map_or(0.0, |first| first.0 / 4.0);
        let (mut value, mut vector) = (0.0, Vec::from_iter((0..count).map(|_| rng.unit() - 0.5)));
        for _ in 0..if axes.is_empty() { 60 } else { 200 } {
            vector = (0..count)
                .map(|a| product(gram.row(a), &vector) + shift * vector[a])
                .collect();
            for (_, earlier) in &axes {
                let overlap = product(earlier, &vector);
                vector
                    .iter_mut()
                    .zip(earlier)
                    .for_each(|(own, earlier)| *own -= overlap * earlier);
            }
            let length = product(&vector, &vector).sqrt().max(f64::MIN_POSITIVE);
            vector.iter_mut().for_each(|entry| *entry /= length);
            value = length - shift;
        }
        axes.push((value, vector));
    }
    let coordinate = |at: usize, (value, vector): &(f64, Vec<f64>)| {
        let pull = (0..count).map(|pivot| vector[pivot] * (means[pivot] - square(pivot, at)));
        if *value > 1e-5 * axes[0].0 {
            (pull.sum::<f64>() / (2.0 * value.sqrt())) as f32
        } else {
            0.0
        }
    };
    (0..rows[0].len())
        .map(|at| from_fn(|axis| coordinate(at, &axes[axis])))
        .collect()
}

/// Pearson's, of the distances between the points with those from the pivots.
fn correlation(points: &[Point], rows: &[Vec<f32>], pivots: &[u16]) -> f64 {
    let mut sums = [0.0; 6];
    for (row, &pivot) in rows.iter().zip(pivots) {
        for (&given, point) in row.iter().zip(points).filter(|&(&given, _)| given > 0.0) {
            let (x, y) = (
                f64::from(given),
                f64::from(length(
                    Metric::Euclidean,
                    point,
                    &points[usize::from(pivot)],
                )),
            );
            let terms = [1.0, x, y, x * x, y * y, x * y];
            sums.iter_mut()
                .zip(terms)
                .for_each(|(sum, term)| *sum += term);
        }
    }
    let [n, x, y, xx, yy, xy] = sums;
    (n * xy - x * y) / ((n * xx - x * x) * (n * yy - y * y)).sqrt()
}
