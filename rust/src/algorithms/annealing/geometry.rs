//! What is known of the locations: which are near each other, and their coordinates if they have any.

use std::rc::Rc;

use super::clouds::{self, Nearest};
use super::embedding;
use super::linkage::Linkage;
use super::spend;
use super::window::ranks;
use crate::matrix::Matrix;
use crate::neighbourhood::surrogate::{Lengths, Point};
use crate::run::Budget;

pub const NEAR: usize = 16;
/// The most locations whose likeness is measured, which takes time in n³.
pub const MOST_COMPARED: usize = 1500;

pub struct Geometry {
    /// For each location, those that a facility there would like about as well, the likest first.
    pub near: Vec<[u16; NEAR]>,
    /// The nearest by distance, if those are others.
    nearest: Option<Vec<[u16; NEAR]>>,
    /// The locations, with those in a row close together.
    pub order: Vec<u16>,
    pub shape: Shape,
}

pub enum Shape {
    Points(Vec<Point>),
    /// No few coordinates explain the distances, as in a machine of nodes, sockets and cores.
    Clusters(Linkage),
}

impl Geometry {
    /// A matrix that turns out to hold the distances of points is replaced by those, which are quicker.
    pub fn discover(lengths: &mut [Rc<Lengths>], budget: &mut Budget) -> Option<Self> {
        let first = Rc::clone(&lengths[0]);
        let Lengths::Matrix(given) = &*first else {
            return Self::plain(&first, budget);
        };
        let size = given.size();
        let both_ways = (lengths.len() > 1)
            .then(|| Matrix::from_fn(size, |k, l| (given[(k, l)] + given[(l, k)]) / 2.0));
        let matrix = both_ways.as_ref().unwrap_or(given);
        let linkage = Linkage::new(matrix);
        spend(budget, 4 * size * size)?;
        let points = embedding::coordinates(matrix, &linkage);
        spend(budget, 8 * size * size + 20_000 * size + 2_000_000)?;
        let Some(points) = points else {
            let nearest = nearest_in(matrix, budget)?;
            if size > MOST_COMPARED {
                return Some(Self {
                    nearest: None,
                    near: nearest,
                    order: linkage.order.clone(),
                    shape: Shape::Clusters(linkage),
                });
            }
            let alike = Self::plain(&Lengths::Matrix(unlikeness(&first, budget)?), budget)?;
            return Some(Self {
                nearest: Some(nearest),
                ..alike
            });
        };
        if let Some(exact) = embedding::as_points(given, &points) {
            lengths[0] = Rc::new(exact);
            return Self::plain(&lengths[0], budget);
        }
        Some(Self {
            nearest: None,
            near: nearest_in(matrix, budget)?,
            order: clouds::order(&points),
            shape: Shape::Points(points),
        })
    }

    /// Takes the lengths as they come. A matrix must be symmetric.
    pub fn plain(lengths: &Lengths, budget: &mut Budget) -> Option<Self> {
        Some(match lengths {
            Lengths::Points(_, points) => {
                spend(
                    budget,
                    2 * clouds::effort(points.len()) + 5000 * points.len(),
                )?;
                Self {
                    nearest: None,
                    near: clouds::nearest(points),
                    order: clouds::order(points),
                    shape: Shape::Points(points.clone()),
                }
            }
            Lengths::Matrix(matrix) => {
                let linkage = Linkage::new(matrix);
                Self {
                    nearest: None,
                    near: nearest_in(matrix, budget)?,
                    order: linkage.order.clone(),
                    shape: Shape::Clusters(linkage),
                }
            }
        })
    }

    /// For each location, where a partner of its occupant would like to be.
    pub fn beside(&self) -> &[[u16; NEAR]] {
        self.nearest.as_ref().unwrap_or(&self.near)
    }

    /// The same among some locations, by their ranks.
    pub fn restricted(&self, places: &[u16]) -> Self {
        let ranks = ranks(places, self.near.len());
        let among = |lists: &[[u16; NEAR]]| {
            let list = |(rank, &place): (u16, &u16)| {
                let kept: Vec<_> = lists[usize::from(place)]
                    .iter()
                    .filter_map(|&other| ranks[usize::from(other)])
                    .collect();
                std::array::from_fn(|index| {
                    kept.get(index % kept.len().max(1))
                        .map_or(rank, |&other| other)
                })
            };
            (0..).zip(places).map(list).collect()
        };
        Self {
            near: among(&self.near),
            nearest: self.nearest.as_deref().map(among),
            order: (0..places.len() as u16).collect(),
            shape: Shape::Points(Vec::new()),
        }
    }

    pub fn points(&self) -> Option<&[Point]> {
        match &self.shape {
            Shape::Points(points) => Some(points),
            Shape::Clusters(_) => None,
        }
    }
}

fn nearest_in(matrix: &Matrix<f32>, budget: &mut Budget) -> Option<Vec<[u16; NEAR]>> {
    let size = matrix.size();
    let nearest_to = |k: usize| {
        // Starting behind the location itself spreads the choice among equals.
        let mut nearest = Nearest::new();
        (k + 1..size)
            .chain(0..k)
            .for_each(|l| nearest.offer(matrix[(k, l)], l as u16));
        spend(budget, 10 * size + 2000).map(|()| nearest.numbers())
    };
    (0..size).map(nearest_to).collect()
}

/// How much two locations' distances to all others differ. Clusters show in this even where the
/// distances are no metric, and members of a cluster are far apart.
pub fn unlikeness(lengths: &Lengths, budget: &mut Budget) -> Option<Matrix<f32>> {
    let size = lengths.size();
    let rows = Matrix::from_fn(size, |k, l| lengths.between(k, l));
    let mut unlikeness = Matrix::zeros(size);
    for k in 0..size {
        for l in 0..k {
            let apart = squared_distance(rows.row(k), rows.row(l))
                - rows[(k, l)] * rows[(k, l)]
                - rows[(l, k)] * rows[(l, k)];
            (unlikeness[(k, l)], unlikeness[(l, k)]) = (apart, apart);
        }
        spend(budget, k * (size / 2 + 20))?;
    }
    Some(unlikeness)
}

/// In eight runs, which vectorise.
fn squared_distance(a: &[f32], b: &[f32]) -> f32 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        for run in 0..8 {
            sums[run] += (a[run] - b[run]) * (a[run] - b[run]);
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| (a - b) * (a - b));
    sums.into_iter().chain(rest).sum()
}
