//! AVX2 and AVX-512.

use std::arch::x86_64::*;

use super::doubled::Doubled;
use super::register::register;
use super::{Lanes, Narrow, Wide};

/// Declares a proof that the CPU has some features: `detect` is the only way to get one.
macro_rules! instruction_set {
    ($name:ident: $($feature:tt),+) => {
        #[derive(Clone, Copy)]
        pub struct $name(());

        impl $name {
            pub fn detect() -> Option<Self> {
                ($(is_x86_feature_detected!($feature))&&+).then_some(Self(()))
            }

            #[inline(always)]
            pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
                $(#[target_feature(enable = $feature)])+
                fn enabled<R>(work: impl FnOnce() -> R) -> R {
                    work()
                }
                // SAFETY: `self` exists, so `detect` found these features.
                unsafe { enabled(work) }
            }
        }
    };
}
instruction_set!(Avx2: "avx2");
instruction_set!(Avx512: "avx512f", "avx512bw", "avx512dq", "avx512vl");

impl Avx2 {
    pub fn narrow(self) -> impl Lanes<Cell = Narrow> {
        Doubled(Avx2Narrow(self))
    }

    pub fn wide(self) -> impl Lanes<Cell = Wide> {
        Doubled(Doubled(Avx2Wide(self)))
    }

    /// As `Backend::dot_of_differences`. The compiler would use half of each register.
    #[inline(always)]
    pub fn dot_of_differences(self, [a, b, c, d]: [&[[i16; 16]]; 4]) -> i32 {
        // SAFETY: `self` proves that the CPU has AVX2, and any bits are a vector or integers.
        let sums: [i32; 8] = unsafe {
            let vector = std::mem::transmute::<[i16; 16], __m256i>;
            let mut sums = _mm256_setzero_si256();
            for ((a, b), (c, d)) in a.iter().zip(b).zip(c.iter().zip(d)) {
                let first = _mm256_sub_epi16(vector(*a), vector(*b));
                let second = _mm256_sub_epi16(vector(*c), vector(*d));
                sums = _mm256_add_epi32(sums, _mm256_madd_epi16(first, second));
            }
            std::mem::transmute(sums)
        };
        sums.into_iter().fold(0, i32::wrapping_add)
    }
}

impl Avx512 {
    pub fn narrow(self) -> impl Lanes<Cell = Narrow> {
        Avx512Narrow(self)
    }

    pub fn wide(self) -> impl Lanes<Cell = Wide> {
        Doubled(Avx512Wide(self))
    }
}

register! {
    Avx512Narrow(Avx512): __m512i = [Narrow; 16];
    fn splat(cell: Narrow) -> __m512i { _mm512_set1_epi32(cell.0) }
    fn add(a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi32(a, b) }
    fn sub(a: __m512i, b: __m512i) -> __m512i { _mm512_sub_epi32(a, b) }
    fn mul(a: __m512i, b: __m512i) -> __m512i { _mm512_mullo_epi32(a, b) }
    fn half_product(a: __m512i, b: __m512i, c: __m512i) -> __m512i {
        _mm512_madd_epi16(_mm512_sub_epi16(a, b), c)
    }
    fn dot_halves(a: __m512i, b: __m512i) -> __m512i { _mm512_madd_epi16(a, b) }
    fn less(a: __m512i, b: __m512i) -> u16 { _mm512_cmplt_epi32_mask(a, b) }
    fn min_where(bits: u16, first: usize, least: __m512i, a: __m512i) -> __m512i {
        _mm512_mask_min_epi32(least, bits >> first, least, a)
    }
}

register! {
    Avx512Wide(Avx512): __m512i = [Wide; 8];
    fn splat(cell: Wide) -> __m512i { _mm512_set1_epi64(cell.0) }
    fn add(a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi64(a, b) }
    fn sub(a: __m512i, b: __m512i) -> __m512i { _mm512_sub_epi64(a, b) }
    fn mul(a: __m512i, b: __m512i) -> __m512i { _mm512_mullo_epi64(a, b) }
    fn half_product(a: __m512i, b: __m512i, c: __m512i) -> __m512i {
        _mm512_mul_epi32(_mm512_sub_epi32(a, b), c)
    }
    fn dot_halves(a: __m512i, b: __m512i) -> __m512i {
        let high = _mm512_mul_epi32(_mm512_srli_epi64::<32>(a), _mm512_srli_epi64::<32>(b));
        _mm512_add_epi64(_mm512_mul_epi32(a, b), high)
    }
    fn less(a: __m512i, b: __m512i) -> u16 { _mm512_cmplt_epi64_mask(a, b).into() }
    fn min_where(bits: u16, first: usize, least: __m512i, a: __m512i) -> __m512i {
        _mm512_mask_min_epi64(least, (bits >> first) as u8, least, a)
    }
}

register! {
    Avx2Narrow(Avx2): __m256i = [Narrow; 8];
    fn splat(cell: Narrow) -> __m256i { _mm256_set1_epi32(cell.0) }
    fn add(a: __m256i, b: __m256i) -> __m256i { _mm256_add_epi32(a, b) }
    fn sub(a: __m256i, b: __m256i) -> __m256i { _mm256_sub_epi32(a, b) }
    fn mul(a: __m256i, b: __m256i) -> __m256i { _mm256_mullo_epi32(a, b) }
    fn half_product(a: __m256i, b: __m256i, c: __m256i) -> __m256i {
        _mm256_madd_epi16(_mm256_sub_epi16(a, b), c)
    }
    fn dot_halves(a: __m256i, b: __m256i) -> __m256i { _mm256_madd_epi16(a, b) }
    fn less(a: __m256i, b: __m256i) -> u16 {
        _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(b, a))) as u16
    }
    fn min_where(bits: u16, first: usize, least: __m256i, a: __m256i) -> __m256i {
        // Each lane shifts its own bit into the sign, which is what a blend reads.
        let shifts = _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24);
        let shifts = _mm256_sub_epi32(shifts, _mm256_set1_epi32(first as i32));
        let signs = _mm256_castsi256_ps(_mm256_sllv_epi32(_mm256_set1_epi16(bits as i16), shifts));
        let never = _mm256_castsi256_ps(_mm256_set1_epi32(i32::MAX));
        let offered = _mm256_blendv_ps(never, _mm256_castsi256_ps(a), signs);
        _mm256_min_epi32(least, _mm256_castps_si256(offered))
    }
}

register! {
    Avx2Wide(Avx2): __m256i = [Wide; 4];
    fn splat(cell: Wide) -> __m256i { _mm256_set1_epi64x(cell.0) }
    fn add(a: __m256i, b: __m256i) -> __m256i { _mm256_add_epi64(a, b) }
    fn sub(a: __m256i, b: __m256i) -> __m256i { _mm256_sub_epi64(a, b) }
    fn mul(a: __m256i, b: __m256i) -> __m256i {
        let high_low = _mm256_mul_epu32(_mm256_srli_epi64::<32>(a), b);
        let low_high = _mm256_mul_epu32(a, _mm256_srli_epi64::<32>(b));
        let crossed = _mm256_slli_epi64::<32>(_mm256_add_epi64(high_low, low_high));
        _mm256_add_epi64(_mm256_mul_epu32(a, b), crossed)
    }
    fn half_product(a: __m256i, b: __m256i, c: __m256i) -> __m256i {
        _mm256_mul_epi32(_mm256_sub_epi32(a, b), c)
    }
    fn dot_halves(a: __m256i, b: __m256i) -> __m256i {
        let high = _mm256_mul_epi32(_mm256_srli_epi64::<32>(a), _mm256_srli_epi64::<32>(b));
        _mm256_add_epi64(_mm256_mul_epi32(a, b), high)
    }
    fn less(a: __m256i, b: __m256i) -> u16 {
        _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpgt_epi64(b, a))) as u16
    }
    fn min_where(bits: u16, first: usize, least: __m256i, a: __m256i) -> __m256i {
        let shifts = _mm256_setr_epi64x(63, 62, 61, 60);
        let shifts = _mm256_sub_epi64(shifts, _mm256_set1_epi64x(first as i64));
        let signs = _mm256_sllv_epi64(_mm256_set1_epi16(bits as i16), shifts);
        let lower = _mm256_castsi256_pd(_mm256_and_si256(signs, _mm256_cmpgt_epi64(least, a)));
        let chosen = _mm256_blendv_pd(_mm256_castsi256_pd(least), _mm256_castsi256_pd(a), lower);
        _mm256_castpd_si256(chosen)
    }
}
