//! What the integers in an archive stand for.

/// An archive only compares costs, so any map that keeps their order serves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Keys {
    /// The costs themselves, in some unit.
    #[default]
    Integers,
    /// The bits of floats, which sort like them once those of negative numbers are reversed.
    Reals,
}

impl Keys {
    #[inline]
    pub fn of_real(cost: f64) -> i64 {
        // Adding zero turns -0.0 into 0.0.
        reverse_negative((cost + 0.0).to_bits() as i64)
    }

    #[inline]
    pub fn real(self, key: i64) -> f64 {
        match self {
            Self::Integers => key as f64,
            Self::Reals => f64::from_bits(reverse_negative(key) as u64),
        }
    }

    /// `key − origin`, rounded only after subtracting, and finite.
    #[inline]
    pub fn above(self, key: i64, origin: i64) -> f64 {
        match (self, key.checked_sub(origin)) {
            (Self::Integers, Some(difference)) => difference as f64,
            (Self::Integers, None) => (i128::from(key) - i128::from(origin)) as f64,
            (Self::Reals, _) => (self.real(key) - self.real(origin)).clamp(f64::MIN, f64::MAX),
        }
    }
}

#[inline]
fn reverse_negative(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}
