//! The weights of MDSLS and SDSLS: the dichotomic scheme that the paper compares with (Section IV).

use super::Strategy;
use crate::archive::Archive;
use crate::error::{Error, Result};
use crate::rng::Rng;

/// (1, 0), then (0, 1), then the normal of the longest segment between neighbours in the archive.
#[derive(Clone, Debug)]
pub struct Dichotomic {
    units: [f64; 2],
    asked: u64,
}

impl Dichotomic {
    /// `units` are the problem's, one for each objective: weights apply to raw values.
    pub fn new(units: &[f64]) -> Result<Self> {
        let units = units.try_into().map_err(|_| not_two(units.len()))?;
        Ok(Self { units, asked: 0 })
    }

    fn first_weight(&self, archive: &Archive) -> f64 {
        let costs = |index| archive.costs(archive.member(index));
        let gap = |from, to| [0, 1].map(|k| archive.keys.above(costs(from)[k], costs(to)[k]).abs());
        let range = gap(0, archive.len() - 1);
        let (mut longest, mut greatest) = (range, 0.0);
        for segment in (1..archive.len()).map(|index| gap(index - 1, index)) {
            let (x, y) = (segment[0] / range[0], segment[1] / range[1]);
            if x * x + y * y > greatest {
                (longest, greatest) = (segment, x * x + y * y);
            }
        }
        let [first, second] = [0, 1].map(|k| longest[k] * self.units[k]);
        second / (first + second)
    }
}

impl Strategy for Dichotomic {
    fn ask(&mut self, archive: &Archive, rng: &mut Rng) -> Result<Vec<f64>> {
        if archive.objectives() != 2 {
            return Err(not_two(archive.objectives()));
        }
        self.asked += 1;
        let first = match self.asked {
            1 => 1.0,
            2 => 0.0,
            _ if archive.len() < 2 => rng.unit(),
            _ => self.first_weight(archive),
        };
        Ok(vec![first, 1.0 - first])
    }
}

fn not_two(objectives: usize) -> Error {
    Error::invalid(format!(
        "dichotomic weights need exactly two objectives, not {objectives}"
    ))
}
