//! The factor between a real entry and its integer.

/// `10^ten · 2^two`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Scale {
    pub ten: i32,
    pub two: i32,
}

impl Scale {
    pub fn decimal(ten: i32) -> Self {
        Self { ten, two: 0 }
    }

    /// The greatest power of two whose logarithm is at most `log2`.
    pub fn binary(log2: f64) -> Self {
        Self {
            ten: 0,
            two: log2.floor() as i32,
        }
    }

    pub fn times(self, other: Self) -> Self {
        Self {
            ten: self.ten + other.ten,
            two: self.two + other.two,
        }
    }

    pub fn log2(self) -> f64 {
        f64::from(self.ten) * std::f64::consts::LOG2_10 + f64::from(self.two)
    }

    /// What the integer 1 stands for.
    pub fn unit(self) -> f64 {
        Self {
            ten: -self.ten,
            two: -self.two,
        }
        .multiplier()(1.0)
    }

    /// Multiplies by the scale, with one rounding for powers of ten up to 22.
    pub fn multiplier(self) -> impl Fn(f64) -> f64 {
        // `powi` may round differently from one platform to the next.
        let power = (0..self.ten.abs()).fold(1.0, |power, _| power * 10.0);
        move |value| {
            let value = libm::scalbn(value, self.two);
            if self.ten < 0 {
                value / power
            } else {
                value * power
            }
        }
    }
}
