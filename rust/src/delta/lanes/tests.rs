//! Each instruction set against the portable path, operation by operation.

use proptest::prelude::*;

use super::portable::Portable;
use super::{BLOCK, Cell, Lanes};
use crate::delta::Backend;

type Block = [i64; BLOCK];

/// Any values, with the ends of every width among them, and so with ties.
fn block() -> impl Strategy<Value = Block> {
    let end = (0..4, -1..=1_i64).prop_map(|(width, step)| {
        [0, i16::MIN.into(), i32::MIN.into(), i64::MIN][width as usize].wrapping_add(step)
    });
    prop::array::uniform(prop_oneof![any::<i64>(), end])
}

fn outcomes<L: Lanes>(lanes: L, blocks: [Block; 3], bits: u16) -> (Vec<Block>, u16) {
    let cells = blocks.map(|block| block.map(L::Cell::wrap));
    let [a, b, c] = cells.map(|block| lanes.load(&block));
    let low_half = |cell| L::Cell::pack(cell, L::Cell::default());
    let [low_a, low_b, _] = cells.map(|block| lanes.load(&block.map(low_half)));
    let vectors = [
        lanes.splat(cells[0][0]),
        lanes.add(a, b),
        lanes.sub(a, b),
        lanes.mul(a, b),
        lanes.half_product(low_a, low_b, c),
        lanes.dot_halves(a, b),
        lanes.min_where(bits, 0, a, b),
    ];
    let stored = vectors.map(|vector| {
        let mut block = [L::Cell::default(); BLOCK];
        lanes.store(&mut block, vector);
        block.map(Cell::widen)
    });
    (stored.to_vec(), lanes.less(a, b))
}

fn check<L: Lanes>(lanes: L, blocks: [Block; 3], bits: u16) {
    let portable = outcomes(Portable::<L::Cell>::default(), blocks, bits);
    assert_eq!(outcomes(lanes, blocks, bits), portable);
}

proptest! {
    #![proptest_config(crate::testing::seeded(256))]

    #[test]
    fn every_operation_matches_the_portable_one(
        blocks in [block(), block(), block()],
        bits: u16,
    ) {
        macro_rules! check_set {
            ($set:ty) => {
                if let Some(set) = <$set>::detect() {
                    check(set.narrow(), blocks, bits);
                    check(set.wide(), blocks, bits);
                }
            };
        }
        #[cfg(target_arch = "aarch64")]
        check_set!(super::neon::Neon);
        #[cfg(target_arch = "x86_64")]
        check_set!(super::x86::Avx2);
        #[cfg(target_arch = "x86_64")]
        check_set!(super::x86::Avx512);
    }

    #[test]
    fn a_dot_of_differences_wraps_alike_on_every_back_end(
        columns in prop::collection::vec([block(), block(), block(), block()], 0..5),
    ) {
        let rows = [0, 1, 2, 3].map(|row| {
            let blocks = columns.iter().map(|column| column[row].map(|value| value as i16));
            blocks.collect::<Vec<_>>()
        });
        let rows = rows.each_ref().map(Vec::as_slice);
        for backend in Backend::available() {
            prop_assert_eq!(backend.dot_of_differences(rows), Backend::Scalar.dot_of_differences(rows));
        }
    }
}
