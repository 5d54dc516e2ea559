//! A start that gets the large scale right: draw the flows as a graph, and lay that over the locations.

use super::geometry::{Geometry, Shape};
use super::{clouds, embedding, spend};
use crate::neighbourhood::surrogate::{
    Graph, Model, Point, Surrogate, by_axis, dimensions, larger,
};
use crate::rng::Rng;
use crate::run::Worker;

const TRIES: usize = 16;

/// The best of some ways to turn the drawing. `None` also if no flow attracts.
pub fn drawn(
    worker: &mut Worker,
    surrogate: &Surrogate,
    model: &Model,
    geometry: &Geometry,
) -> Option<Vec<u16>> {
    let flows = model.affinity();
    let points = embedding::of_flows(&flows, &mut worker.rng);
    spend(
        &mut worker.budget,
        48 * (20 * flows.edge_count() + 200 * flows.size()) + 2_000_000,
    )?;
    let linked: Vec<_> = (0..flows.size())
        .filter(|&node| !flows.row(node).is_empty())
        .collect();
    let axes = geometry.points().map_or(3, dimensions);
    let aligned = along_flows(&flows, &points, axes);
    let mut best = (f64::INFINITY, None);
    for turn in (0..TRIES).filter(|_| !linked.is_empty()) {
        let frame = turned(aligned, axes, 2 * turn >= TRIES, &mut worker.rng);
        let drawing: Vec<_> = linked
            .iter()
            .map(|&node| frame.map(|axis| embedding::dot(&axis, &points[node])))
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
        if cost < best.0 {
            best = (cost, Some(permutation));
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
    best.1
}

/// The frame along whose axes the flows mostly lie.
fn along_flows(flows: &Graph, points: &[Point], axes: usize) -> [Point; 4] {
    let step =
        |from: usize, to: u16| by_axis(|axis| points[usize::from(to)][axis] - points[from][axis]);
    let steps = (0..flows.size())
        .flat_map(|from| flows.pairs(from).take(8).map(move |(to, _)| step(from, to)));
    embedding::aligned_axes(steps.collect(), axes)
}

/// Shuffles and mirrors the first `axes`, and may then turn them by any angles.
fn turned(mut frame: [Point; 4], axes: usize, freely: bool, rng: &mut Rng) -> [Point; 4] {
    rng.shuffle(&mut frame[..axes]);
    for axis in &mut frame {
        let sign = [1.0, -1.0][rng.below(2)];
        *axis = axis.map(|entry| sign * entry);
    }
    for _ in 0..if freely { 3 } else { 0 } {
        let (a, b) = (rng.below(axes), rng.below((axes + 1).min(4)));
        if a != b {
            let (sine, cosine) = libm::sincosf(rng.unit() as f32 * std::f32::consts::TAU);
            let (first, second) = (frame[a], frame[b]);
            frame[a] = by_axis(|i| cosine * first[i] + sine * second[i]);
            frame[b] = by_axis(|i| cosine * second[i] - sine * first[i]);
        }
    }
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
fn completed(facilities: &[usize], places: &[u16], size: usize) -> Vec<u16> {
    let (mut permutation, mut free) = (vec![None; size], vec![true; size]);
    for (&facility, &place) in facilities.iter().zip(places) {
        (permutation[facility], free[usize::from(place)]) = (Some(place), false);
    }
    let mut vacant = (0..size)
        .filter(|&place| free[place])
        .map(|place| place as u16);
    permutation
        .into_iter()
        .filter_map(|place| place.or_else(|| vacant.next()))
        .collect()
}
