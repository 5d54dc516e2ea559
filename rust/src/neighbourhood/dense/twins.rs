//! Facilities or locations that can stand in for each other. Exchanging twins changes no cost, and
//! a tabu search left free to do so would do nothing else.

use super::entries::Entries;
use crate::rng::Rng;

/// For each index, the first one that is its twin: exchanging the two leaves every matrix as it is,
/// and `alike` holds for them.
pub fn classes<M: Entries>(
    size: usize,
    matrices: &[&M],
    alike: impl Fn(usize, usize) -> bool,
) -> Vec<u16> {
    // Hashes of the rows rule out nearly every pair in O(1); a match is then checked in full.
    let mut rng = Rng::new(0);
    let keys: Vec<i64> = (0..size).map(|_| rng.bits() as i64).collect();
    let mut row = vec![0; size];
    let mut hash = |matrix: &M, i: usize| {
        matrix.write_row(i, &mut row);
        let products = row.iter().zip(&keys).map(|(x, key)| x.wrapping_mul(*key));
        products.fold(0, i64::wrapping_add)
    };
    let hashes: Vec<Vec<i64>> = matrices
        .iter()
        .map(|matrix| (0..size).map(|i| hash(matrix, i)).collect())
        .collect();
    let twins = |r: usize, s: usize| {
        let may_match = |(matrix, hashes): (&&M, &Vec<i64>)| {
            let between = matrix
                .entry(s, r)
                .wrapping_mul(keys[s].wrapping_sub(keys[r]));
            hashes[r].wrapping_sub(hashes[s]) == between
        };
        let matches = |matrix: &&M| {
            let same = |j| {
                matrix.entry(r, j) == matrix.entry(s, j) && matrix.entry(j, r) == matrix.entry(j, s)
            };
            matrix.entry(r, s) == matrix.entry(s, r)
                && (0..size).all(|j| j == r || j == s || same(j))
        };
        matrices.iter().zip(&hashes).all(may_match) && alike(r, s) && matrices.iter().all(matches)
    };
    let mut firsts: Vec<usize> = Vec::new();
    let mut class_of = |s: usize| {
        firsts
            .iter()
            .copied()
            .find(|&r| twins(r, s))
            .unwrap_or_else(|| {
                firsts.push(s);
                s
            })
    };
    (0..size).map(|s| class_of(s) as u16).collect()
}
