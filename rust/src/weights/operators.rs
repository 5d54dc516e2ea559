//! The real-coded genetic operators. Each `z` is a fresh normal draw with the given variance.

use std::f64::consts::FRAC_PI_2;

use super::simplex::normalized;
use crate::error::{Error, Result};
use crate::rng::Rng;

/// A shorter vector has no direction to speak of.
const DEGENERATE: f64 = 1e-12;

/// Adds a `z` to each weight.
pub fn mutate(weights: &[f64], variance: f64, rng: &mut Rng) -> Result<Vec<f64>> {
    let (weights, deviation) = (normalized(weights, weights.len())?, variance.sqrt());
    repaired(|| Ok(scatter(&weights, deviation, rng)))
}

/// Turns the weights about the mean of the other parents by the angle `z·π/2`.
pub fn rotate(
    weights: &[f64],
    others: &[Vec<f64>],
    variance: f64,
    rng: &mut Rng,
) -> Result<Vec<f64>> {
    repaired(|| rotate_unrepaired(weights, others, variance, rng))
}

/// `rotate` before it is brought back to the simplex: the distance to the mean is kept.
pub(super) fn rotate_unrepaired(
    weights: &[f64],
    others: &[Vec<f64>],
    variance: f64,
    rng: &mut Rng,
) -> Result<Vec<f64>> {
    let (parents, deviation) = (parents(weights, others)?, variance.sqrt());
    let (weights, centre) = (&parents[0], mean(&parents[1..]));
    let arm = add_scaled(weights, -1.0, &centre);
    let radius = norm(&arm);
    if radius < DEGENERATE {
        return Ok(scatter(weights, deviation, rng));
    }
    let across = perpendicular(&arm, rng);
    let angle = deviation * rng.normal() * FRAC_PI_2;
    let along = add_scaled(&centre, libm::cos(angle), &arm);
    Ok(add_scaled(&along, libm::sin(angle) * radius, &across))
}

/// Moves the weights by `z·‖w − c‖` along `w − c` and along each of `m − 1` perpendiculars,
/// where `c` is the mean of all parents.
pub fn translate(
    weights: &[f64],
    others: &[Vec<f64>],
    variance: f64,
    rng: &mut Rng,
) -> Result<Vec<f64>> {
    let (parents, deviation) = (parents(weights, others)?, variance.sqrt());
    let radius = norm(&add_scaled(&parents[0], -1.0, &mean(&parents)));
    if radius < DEGENERATE {
        return mutate(weights, variance, rng);
    }
    // Independent normal steps have one distribution in every orthonormal basis, so the axes serve.
    repaired(|| Ok(scatter(&parents[0], deviation * radius, rng)))
}

/// Clips to [0, 1] and divides by the sum; draws again if the sum is 0.
fn repaired(mut draw: impl FnMut() -> Result<Vec<f64>>) -> Result<Vec<f64>> {
    loop {
        let clipped: Vec<_> = draw()?
            .iter()
            .map(|weight| weight.clamp(0.0, 1.0))
            .collect();
        let sum: f64 = clipped.iter().sum();
        if sum > 0.0 {
            return Ok(clipped.iter().map(|weight| weight / sum).collect());
        }
    }
}

/// All parents on the simplex, the main one first.
fn parents(weights: &[f64], others: &[Vec<f64>]) -> Result<Vec<Vec<f64>>> {
    if others.is_empty() {
        return Err(Error::invalid(
            "recombination needs at least one other parent",
        ));
    }
    let all = std::iter::once(weights).chain(others.iter().map(Vec::as_slice));
    all.map(|parent| normalized(parent, weights.len()))
        .collect()
}

fn scatter(point: &[f64], deviation: f64, rng: &mut Rng) -> Vec<f64> {
    point
        .iter()
        .map(|value| value + deviation * rng.normal())
        .collect()
}

/// A random unit vector at right angles to `arm`, which has two or more dimensions.
fn perpendicular(arm: &[f64], rng: &mut Rng) -> Vec<f64> {
    loop {
        let draw: Vec<_> = arm.iter().map(|_| rng.normal()).collect();
        let across = add_scaled(&draw, -dot(&draw, arm) / dot(arm, arm), arm);
        let length = norm(&across);
        // What is left of a draw nearly along the arm is mostly rounding error.
        if length > 1e-2 {
            return across.iter().map(|value| value / length).collect();
        }
    }
}

fn mean(points: &[Vec<f64>]) -> Vec<f64> {
    let total = |axis: usize| points.iter().map(|point| point[axis]).sum::<f64>();
    (0..points[0].len())
        .map(|axis| total(axis) / points.len() as f64)
        .collect()
}

fn add_scaled(a: &[f64], factor: f64, b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + factor * b).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}
