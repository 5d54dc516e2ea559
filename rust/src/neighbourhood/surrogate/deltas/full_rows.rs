//! Single deltas of a model with dense flows, as dot products of rows of 16-bit integers.

use super::{Deltas, Locations};
use crate::delta::Backend;
use crate::neighbourhood::surrogate::model::{Model, Term};

/// The largest rounded entries. Their differences fit 16 bits.
const LONGEST: f32 = 1023.0;
pub const HEAVIEST: f32 = 16383.0;

const CHUNK: usize = 16;

pub struct FullRows {
    backend: Backend,
    size: usize,
    /// The length of a row with its padding.
    stride: usize,
    terms: Vec<Rows>,
    /// The exchanges made, and how many of them each location's row has seen. A row catches up when
    /// it is read, because changing a column would miss the cache in every row.
    exchanges: Vec<(u16, u16)>,
    seen: Vec<usize>,
}

struct Rows {
    flows: Vec<i16>,
    distances: Vec<i16>,
    /// The distance from each location to each facility.
    to_facilities: Vec<i16>,
    unit: f32,
}

/// A factor that brings magnitudes within `limit`: a whole one where it can, so that small integers
/// stay exact. A few entries far above the rest are cut off, lest they round the rest away.
pub fn scale(values: &[f32], limit: f32) -> f32 {
    let mut sample: Vec<_> = values
        .iter()
        .step_by((values.len() / 2000) | 1)
        .map(|value| value.abs())
        .collect();
    sample.retain(|&value| value > 0.0);
    sample.sort_unstable_by(f32::total_cmp);
    let usual = sample
        .get(sample.len() * 98 / 100)
        .map_or(f32::INFINITY, |value| 16.0 * value);
    let greatest = values.iter().fold(0.0, |most, value| value.abs().max(most));
    match limit / greatest.min(usual) {
        f32::INFINITY => 1.0,
        factor if factor >= 1.0 => factor.floor(),
        factor => factor,
    }
}

pub fn rounded(values: &[f32], scale: f32, limit: f32) -> Vec<i16> {
    let round = |value: f32| (value + 0.5f32.copysign(value)) as i16;
    values
        .iter()
        .map(|value| round((value * scale).clamp(-limit, limit)))
        .collect()
}

impl Rows {
    fn new(
        Term {
            flows: graph,
            lengths,
        }: &Term,
    ) -> Self {
        let (size, stride) = (graph.size(), graph.size().next_multiple_of(CHUNK));
        let mut values = Vec::with_capacity(size * stride);
        for k in 0..size {
            values.extend((0..size).map(|l| lengths.between(k, l)));
            values.resize((k + 1) * stride, 0.0);
        }
        let distance_scale = scale(&values, LONGEST);
        let distances = rounded(&values, distance_scale, LONGEST);
        let values = graph.padded_rows(stride);
        // A delta meets two rows of flows with differences of distances, and must fit 32 bits.
        let flow_scale = scale(&values, HEAVIEST);
        let load = |row: &[f32]| {
            row.iter()
                .map(|flow| (flow.abs() * flow_scale).min(HEAVIEST))
                .sum::<f32>()
        };
        let heaviest = values.chunks_exact(stride).map(load).fold(1.0, f32::max);
        let limit = HEAVIEST * (i32::MAX as f32 / (5.0 * LONGEST * heaviest)).min(1.0);
        let flow_scale = scale(&values, limit);
        Self {
            flows: rounded(&values, flow_scale, limit),
            to_facilities: distances.clone(),
            distances,
            unit: 1.0 / (flow_scale * distance_scale),
        }
    }
}

impl FullRows {
    pub fn new(model: &Model, backend: Backend) -> Self {
        let size = model.size();
        Self {
            backend,
            size,
            stride: size.next_multiple_of(CHUNK),
            terms: model.terms.iter().map(Rows::new).collect(),
            // So many unseen exchanges make each row start from the locations themselves.
            exchanges: vec![(0, 0); size],
            seen: vec![0; size],
        }
    }

    #[inline(always)]
    fn catch_up(&mut self, location: usize, locations: &Locations) {
        let (size, unseen) = (self.size, &self.exchanges[self.seen[location]..]);
        self.seen[location] = self.exchanges.len();
        for rows in self.terms.iter_mut().filter(|_| !unseen.is_empty()) {
            let row = &mut rows.to_facilities[location * self.stride..][..size];
            if 2 * unseen.len() < size {
                unseen
                    .iter()
                    .for_each(|&(u, v)| row.swap(u.into(), v.into()));
            } else {
                let distances = &rows.distances[location * self.stride..][..size];
                row.iter_mut()
                    .zip(locations)
                    .for_each(|(entry, &at)| *entry = distances[usize::from(at)]);
            }
        }
    }
}

impl Deltas for FullRows {
    fn effort(&self) -> usize {
        self.terms.len() * (50 + self.size / 4)
    }

    #[inline(always)]
    fn delta(&mut self, locations: &Locations, u: u16, v: u16) -> f32 {
        let (stride, r, s) = (self.stride, usize::from(u), usize::from(v));
        let (k, l) = (usize::from(locations[r]), usize::from(locations[s]));
        self.catch_up(k, locations);
        self.catch_up(l, locations);
        let mut delta = 0.0;
        for rows in &self.terms {
            let (from_r, from_s) = (
                &rows.flows[r * stride..][..stride],
                &rows.flows[s * stride..][..stride],
            );
            let (at_k, at_l) = (
                &rows.to_facilities[k * stride..][..stride],
                &rows.to_facilities[l * stride..][..stride],
            );
            let chunks = [
                from_r.as_chunks().0,
                from_s.as_chunks().0,
                at_l.as_chunks().0,
                at_k.as_chunks().0,
            ];
            let mut sum = self.backend.dot_of_differences(chunks);
            // The sum took the distance between the two to become zero.
            sum = sum.wrapping_add(
                i32::from(from_r[s]) * i32::from(at_l[r])
                    + i32::from(from_s[r]) * i32::from(at_l[r]),
            );
            delta += sum as f32 * rows.unit;
        }
        delta
    }

    #[inline(always)]
    fn note_exchange(&mut self, _: &Locations, u: u16, v: u16) -> usize {
        self.exchanges.push((u, v));
        if self.exchanges.len() >= 64 * self.size {
            let forgotten = self.exchanges.drain(..63 * self.size).len();
            self.seen
                .iter_mut()
                .for_each(|seen| *seen = seen.saturating_sub(forgotten));
        }
        5 * self.terms.len() * self.size
    }
}
