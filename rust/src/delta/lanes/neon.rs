//! NEON, the vector instructions of 64-bit ARM.

use std::arch::aarch64::*;
use std::arch::is_aarch64_feature_detected;

use super::doubled::Doubled;
use super::register::register;
use super::{Lanes, Narrow, Wide};

/// A proof that the CPU has NEON: `detect` is the only way to get one.
#[derive(Clone, Copy)]
pub struct Neon(());

impl Neon {
    pub fn detect() -> Option<Self> {
        is_aarch64_feature_detected!("neon").then_some(Self(()))
    }

    /// NEON is part of the target's baseline, so there is nothing to enable.
    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    pub fn narrow(self) -> impl Lanes<Cell = Narrow> {
        Doubled(Doubled(NeonNarrow(self)))
    }

    pub fn wide(self) -> impl Lanes<Cell = Wide> {
        Doubled(Doubled(Doubled(NeonWide(self))))
    }

    /// As `Backend::dot_of_differences`.
    #[inline(always)]
    pub fn dot_of_differences(self, [a, b, c, d]: [&[[i16; 16]]; 4]) -> i32 {
        // SAFETY: `self` proves that the CPU has NEON, and any bits are vectors.
        unsafe {
            let vectors = std::mem::transmute::<[i16; 16], [int16x8_t; 2]>;
            // Four sums, so that no multiplication waits for the one before it.
            let mut sums = [[vdupq_n_s32(0); 2]; 2];
            for ((a, b), (c, d)) in a.iter().zip(b).zip(c.iter().zip(d)) {
                for (i, [low, high]) in sums.iter_mut().enumerate() {
                    let first = vsubq_s16(vectors(*a)[i], vectors(*b)[i]);
                    let second = vsubq_s16(vectors(*c)[i], vectors(*d)[i]);
                    *low = vmlal_s16(*low, vget_low_s16(first), vget_low_s16(second));
                    *high = vmlal_high_s16(*high, first, second);
                }
            }
            let [[s, t], [u, v]] = sums;
            vaddvq_s32(vaddq_s32(vaddq_s32(s, t), vaddq_s32(u, v)))
        }
    }
}

// NEON has no masks of bits: a lane stands for its bit by these values.
// SAFETY: any bits are a vector.
const NARROW_BITS: uint32x4_t = unsafe { std::mem::transmute([1_u32, 2, 4, 8]) };
// SAFETY: any bits are a vector.
const WIDE_BITS: uint64x2_t = unsafe { std::mem::transmute([1_u64, 2]) };

register! {
    NeonNarrow(Neon): int32x4_t = [Narrow; 4];
    fn splat(cell: Narrow) -> int32x4_t { vdupq_n_s32(cell.0) }
    fn add(a: int32x4_t, b: int32x4_t) -> int32x4_t { vaddq_s32(a, b) }
    fn sub(a: int32x4_t, b: int32x4_t) -> int32x4_t { vsubq_s32(a, b) }
    fn mul(a: int32x4_t, b: int32x4_t) -> int32x4_t { vmulq_s32(a, b) }
    fn half_product(a: int32x4_t, b: int32x4_t, c: int32x4_t) -> int32x4_t {
        vmull_s16(vmovn_s32(vsubq_s32(a, b)), vmovn_s32(c))
    }
    fn dot_halves(a: int32x4_t, b: int32x4_t) -> int32x4_t {
        let low = vmull_s16(vmovn_s32(a), vmovn_s32(b));
        vmlal_s16(low, vshrn_n_s32::<16>(a), vshrn_n_s32::<16>(b))
    }
    fn less(a: int32x4_t, b: int32x4_t) -> u16 {
        vaddvq_u32(vandq_u32(vcltq_s32(a, b), NARROW_BITS)) as u16
    }
    fn min_where(bits: u16, first: usize, least: int32x4_t, a: int32x4_t) -> int32x4_t {
        let own = vshlq_u32(NARROW_BITS, vdupq_n_s32(first as i32));
        vbslq_s32(vtstq_u32(vdupq_n_u32(bits.into()), own), vminq_s32(least, a), least)
    }
}

register! {
    NeonWide(Neon): int64x2_t = [Wide; 2];
    fn splat(cell: Wide) -> int64x2_t { vdupq_n_s64(cell.0) }
    fn add(a: int64x2_t, b: int64x2_t) -> int64x2_t { vaddq_s64(a, b) }
    fn sub(a: int64x2_t, b: int64x2_t) -> int64x2_t { vsubq_s64(a, b) }
    fn mul(a: int64x2_t, b: int64x2_t) -> int64x2_t {
        // There is no 64-bit multiplication: add low·high and high·low, shifted, to low·low.
        let crossed = vmulq_u32(vreinterpretq_u32_s64(a), vrev64q_u32(vreinterpretq_u32_s64(b)));
        let crossed = vshlq_n_u64::<32>(vpaddlq_u32(crossed));
        let (a, b) = (vreinterpretq_u64_s64(a), vreinterpretq_u64_s64(b));
        vreinterpretq_s64_u64(vmlal_u32(crossed, vmovn_u64(a), vmovn_u64(b)))
    }
    fn half_product(a: int64x2_t, b: int64x2_t, c: int64x2_t) -> int64x2_t {
        vmull_s32(vmovn_s64(vsubq_s64(a, b)), vmovn_s64(c))
    }
    fn dot_halves(a: int64x2_t, b: int64x2_t) -> int64x2_t {
        let low = vmull_s32(vmovn_s64(a), vmovn_s64(b));
        vmlal_s32(low, vshrn_n_s64::<32>(a), vshrn_n_s64::<32>(b))
    }
    fn less(a: int64x2_t, b: int64x2_t) -> u16 {
        vaddvq_u64(vandq_u64(vcltq_s64(a, b), WIDE_BITS)) as u16
    }
    fn min_where(bits: u16, first: usize, least: int64x2_t, a: int64x2_t) -> int64x2_t {
        let own = vshlq_u64(WIDE_BITS, vdupq_n_s64(first as i64));
        let open = vtstq_u64(vdupq_n_u64(bits.into()), own);
        vbslq_s64(vandq_u64(open, vcltq_s64(a, least)), a, least)
    }
}
