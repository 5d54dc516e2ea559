//! A start that gets the large scale right: draw the flows as a graph, and lay that over the locations.

use std::f32::consts::TAU;

use super::geometry::{Geometry, Shape};
use super::window::ranks;
use super::{clouds, embedding, spend};
use crate::neighbourhood::surrogate::{
    Graph, Model, Point, Surrogate, by_axis, dimensions, larger,
};
use crate::rng::Rng;
use crate::run::Worker;

/// The ways to turn a drawing that are tried: along its axes, at random, and then ever closer to the best.
const ALIGNED_TRIES: usize = 8;
const RANDOM_TRIES: usize = 4;
const REFINING_TRIES: usize = 10;

/// The best of some ways to turn the drawing. `None` also if no flow attracts.
pub fn drawn(
    worker: &mut Worker,
    surrogate: &Surrogate,
    model: &Model,
    geometry: &Geometry,
) -> Option<Vec<u16>> {
    let flows = model.affinity();
    let partners = |node: usize| flows.pairs(node).filter(|&(_, weight)| weight > 0.0);
    let linked: Vec<_> = (0..=u16::MAX)
        .take(flows.size())
        .filter(|&node| partners(node.into()).next().is_some())
        .collect();
    linked.first()?;
    let ranks = ranks(&linked, flows.size());
    let hops = Graph::from_rows(linked.len(), |rank| {
        partners(linked[rank].into()).filter_map(|(to, _)| Some((ranks[usize::from(to)]?, 1.0)))
    });
    let points = embedding::of_hops(&hops, &mut worker.rng);
    spend(
        &mut worker.budget,
        48 * (15 * hops.edge_count() + 150 * hops.size()) + 2_000_000,
    )?;
    let axes = geometry.points().map_or(3, dimensions);
    let aligned = along_flows(&hops, &points, axes);
    let (mut least, mut best, mut best_frame) = (f64::INFINITY, None, aligned);
    for turn in 0..ALIGNED_TRIES + RANDOM_TRIES + REFINING_TRIES {
        let rng = &mut worker.rng;
        let frame = match turn.checked_sub(ALIGNED_TRIES + RANDOM_TRIES) {
            None if turn < ALIGNED_TRIES => mirrored(aligned, axes, turn, rng),
            None => (0..3).fold(mirrored(aligned, axes, turn, rng), |frame, _| {
                turned(frame, axes + 1, TAU * rng.unit() as f32, rng)
            }),
            // An eighth of a turn, then half as much after each try to either side.
            Some(step) => turned(
                best_frame,
                axes,
                [-TAU, TAU][step % 2] / (8 << step.div_ceil(2)) as f32,
                rng,
            ),
        };
        let drawing: Vec<_> = points
            .iter()
            .map(|point| frame.map(|axis| embedding::dot(&axis, point)))
            .collect();
        let places = match &geometry.shape {
            Shape::Clusters(linkage) => clouds::dissected(&drawing, linkage),
            Shape::Points(locations) => {
                let region = region(locations, &drawing, &mut worker.rng);
                let targets: Vec<_> = region
                    .iter()
                    .map(|&at| locations[usize::from(at)])
                    .collect();
                clouds::matched(&drawing, &targets)
                    .into_iter()
                    .map(|rank| region[usize::from(rank)])
                    .collect()
            }
        };
        let mut permutation = completed(&linked, &places, flows.size());
        surrogate.repair(&mut permutation, &mut worker.rng);
        let cost = model.cost(&permutation);
        if cost < least {
            (least, best, best_frame) = (cost, Some(permutation), frame);
        }
        if spend(
            &mut worker.budget,
            2 * clouds::effort(linked.len()) + 3 * model.pass_effort(),
        )
        .is_none()
        {
            break;
        }
    }
    best
}

/// The frame along whose axes the flows mostly lie.
fn along_flows(flows: &Graph, points: &[Point], axes: usize) -> [Point; 4] {
    let step =
        |from: usize, to: u16| by_axis(|axis| points[usize::from(to)][axis] - points[from][axis]);
    let steps = (0..flows.size())
        .flat_map(|from| flows.pairs(from).take(8).map(move |(to, _)| step(from, to)));
    embedding::aligned_axes(steps.collect(), axes)
}

/// Reorders and mirrors the first `axes`. Eight turns have all orders, and in a plane all mirror images.
fn mirrored(mut frame: [Point; 4], axes: usize, turn: usize, rng: &mut Rng) -> [Point; 4] {
    frame[..axes].rotate_left(turn % axes);
    if axes > 2 && turn / 3 % 2 == 1 {
        frame.swap(0, 1);
    }
    let flips = if axes > 2 { rng.below(16) } else { turn / axes };
    for (index, axis) in frame.iter_mut().enumerate() {
        *axis = axis.map(|entry| {
            if flips >> index & 1 == 1 {
                -entry
            } else {
                entry
            }
        });
    }
    frame
}

/// Turns the frame in the plane of two of its first `axes`, or of its first two.
fn turned(mut frame: [Point; 4], axes: usize, angle: f32, rng: &mut Rng) -> [Point; 4] {
    let b = 1 + rng.below(axes.clamp(2, 4) - 1);
    let a = rng.below(b);
    let ((sine, cosine), first, second) = (libm::sincosf(angle), frame[a], frame[b]);
    frame[a] = by_axis(|i| cosine * first[i] + sine * second[i]);
    frame[b] = by_axis(|i| cosine * second[i] - sine * first[i]);
    frame
}

/// As many locations as the drawing has points: a box or an oval of its proportions, about the centre.
fn region(locations: &[Point], drawing: &[Point], rng: &mut Rng) -> Vec<u16> {
    let mut numbers: Vec<_> = (0..=u16::MAX).take(locations.len()).collect();
    if drawing.len() == locations.len() {
        return numbers;
    }
    let deviations = |points: &[Point]| {
        let mean = |of: &dyn Fn(&Point) -> f32| {
            (points.iter().map(|point| f64::from(of(point))).sum::<f64>() / points.len() as f64)
                as f32
        };
        let centre = by_axis(|axis| mean(&|point| point[axis]));
        (
            centre,
            by_axis(|axis| {
                mean(&|point| (point[axis] - centre[axis]) * (point[axis] - centre[axis])).sqrt()
            }),
        )
    };
    let ((middle, _), (_, widths)) = (deviations(locations), deviations(drawing));
    let widest = widths.into_iter().fold(f32::MIN_POSITIVE, larger);
    // The middle may be a courtyard, and a lattice has to be met between the right rows.
    let (other, way) = (
        locations[rng.below(locations.len())],
        libm::powf(rng.unit() as f32, 3.0),
    );
    let centre = by_axis(|axis| middle[axis] + way * (other[axis] - middle[axis]));
    let boxed = rng.below(2) == 0;
    let reach = |point: &Point| {
        let gaps = by_axis(|axis| {
            (point[axis] - centre[axis]).abs() / larger(widths[axis] / widest, 0.01)
        });
        if boxed {
            gaps.into_iter().fold(0.0, larger)
        } else {
            embedding::dot(&gaps, &gaps)
        }
    };
    let reaches: Vec<_> = locations.iter().map(reach).collect();
    numbers.select_nth_unstable_by(drawing.len(), |&a, &b| {
        reaches[usize::from(a)]
            .total_cmp(&reaches[usize::from(b)])
            .then(a.cmp(&b))
    });
    numbers.truncate(drawing.len());
    numbers.sort_unstable();
    numbers
}

/// Puts `facilities` at `places`, and the others wherever there is room.
fn completed(facilities: &[u16], places: &[u16], size: usize) -> Vec<u16> {
    let (mut permutation, mut free) = (vec![None; size], vec![true; size]);
    for (&facility, &place) in facilities.iter().zip(places) {
        (permutation[usize::from(facility)], free[usize::from(place)]) = (Some(place), false);
    }
    let mut vacant = (0..size)
        .filter(|&place| free[place])
        .map(|place| place as u16);
    permutation
        .into_iter()
        .filter_map(|place| place.or_else(|| vacant.next()))
        .collect()
}
