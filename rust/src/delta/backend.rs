//! The instruction sets, chosen at run time.

#[cfg(target_arch = "aarch64")]
use super::lanes::neon::Neon;
#[cfg(target_arch = "x86_64")]
use super::lanes::x86;
use crate::error::{Error, Result};

/// Every back end gives the same results; only the speed differs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    /// The portable path.
    Scalar,
    Neon,
    Avx2,
    Avx512,
}

impl Backend {
    const SLOWEST_FIRST: [Self; 4] = [Self::Scalar, Self::Neon, Self::Avx2, Self::Avx512];

    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Neon => "neon",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }

    /// The back ends that this CPU runs, slowest first.
    pub fn available() -> Vec<Self> {
        let supported = |backend: &Self| match backend {
            Self::Scalar => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => x86::Avx2::detect().is_some(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => x86::Avx512::detect().is_some(),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => Neon::detect().is_some(),
            _ => false,
        };
        Self::SLOWEST_FIRST.into_iter().filter(supported).collect()
    }

    /// Runs `work`, which must be inlined, where the compiler may use AVX2 if this back end has it.
    #[inline(always)]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if let Some(set) = x86::Avx2::detect().filter(|_| self != Self::Scalar) {
            return set.run(work);
        }
        work()
    }

    /// `Σ (a − b) · (c − d)`, wrapping. It is quick only within `run`.
    #[inline(always)]
    pub fn dot_of_differences(self, rows: [&[[i16; 16]]; 4]) -> i32 {
        #[cfg(target_arch = "x86_64")]
        if let Some(set) = x86::Avx2::detect().filter(|_| self != Self::Scalar) {
            return set.dot_of_differences(rows);
        }
        #[cfg(target_arch = "aarch64")]
        if let Some(set) = Neon::detect().filter(|_| self != Self::Scalar) {
            return set.dot_of_differences(rows);
        }
        let [a, b, c, d] = rows.map(<[_]>::as_flattened);
        let gap = |(x, y): (&i16, &i16)| i32::from(x.wrapping_sub(*y));
        let pairs = a.iter().zip(b).map(gap).zip(c.iter().zip(d).map(gap));
        pairs.fold(0, |sum, (first, second)| sum.wrapping_add(first * second))
    }

    /// The back end that `MQAP_SIMD` names, or else the fastest.
    pub fn from_env() -> Result<Self> {
        let wanted = std::env::var_os("MQAP_SIMD").unwrap_or_default();
        Self::choose(wanted.to_string_lossy().trim(), &Self::available())
    }

    fn choose(wanted: &str, available: &[Self]) -> Result<Self> {
        if wanted.is_empty() {
            return Ok(available[available.len() - 1]);
        }
        let named = |backend: &&Self| backend.name().eq_ignore_ascii_case(wanted);
        available.iter().find(named).copied().ok_or_else(|| {
            let fault = match Self::SLOWEST_FIRST.iter().find(named) {
                Some(_) => "not supported by this CPU",
                None => "an unknown back end",
            };
            let names: Vec<_> = available.iter().map(|backend| backend.name()).collect();
            Error::invalid(format!(
                "MQAP_SIMD={wanted} is {fault}; choose from {}",
                names.join(", ")
            ))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Backend::{self, Avx2, Scalar};

    #[test]
    fn a_forced_back_end_must_be_known_and_supported() {
        let choose = |name| Backend::choose(name, &[Scalar, Avx2]).map_err(|e| e.to_string());
        assert_eq!(choose(""), Ok(Avx2));
        assert_eq!(choose("scalar"), Ok(Scalar));
        assert!(choose("avx512").unwrap_err().contains("not supported"));
        assert!(choose("neon").unwrap_err().contains("not supported"));
        assert!(choose("mmx").unwrap_err().contains("unknown"));
    }
}
