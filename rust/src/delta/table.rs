//! A table of deltas as the searches see it, whatever its instruction set and cells.

use super::backend::Backend;
use super::form::{Form, Precision};
use super::kernel::Kernel;
#[cfg(target_arch = "aarch64")]
use super::lanes::neon::Neon;
use super::lanes::portable::Portable;
#[cfg(target_arch = "x86_64")]
use super::lanes::x86::{Avx2, Avx512};
use super::lanes::{Cells, Lanes, Narrow, Wide};
use super::moves::Moves;
use super::triangle::Triangle;

/// Two facilities, the lesser first.
pub type Exchange = (usize, usize);

/// A place where a table keeps earlier deltas.
pub type Shelf = usize;

/// Told how much work was done; returns false to abandon a long step.
pub type Proceed<'a> = &'a mut dyn FnMut(usize) -> bool;

/// The delta of every exchange for one form, in its units. The caller keeps the permutation and
/// passes it as it stands *before* an exchange.
pub trait DeltaTable {
    /// Takes new flows and linear costs of the same shape and precision. A rebuild must follow.
    fn load_flows(&mut self, form: &Form);
    /// Computes all deltas afresh, in O(n³), reporting the facilities done. False if abandoned.
    fn rebuild(&mut self, permutation: &[u16], proceed: Proceed) -> bool;
    /// Updates all deltas, in O(n²).
    fn exchange(&mut self, permutation: &[u16], exchange: Exchange);
    /// `exchange` and `select` in one pass.
    fn exchange_and_select(
        &mut self,
        permutation: &[u16],
        exchange: Exchange,
        open: &Moves,
    ) -> Option<Exchange>;
    /// The open exchange with the least delta.
    fn select(&mut self, open: &Moves) -> Option<Exchange>;
    /// For each bound, which must fit a cell, marks the exchanges below it, and some junk cells.
    fn mark_below(&self, bounds: [i64; 2], marks: [&mut Moves; 2]);
    /// Appends the open exchanges below `bound`, as far as `list` has the capacity.
    fn list_below(&self, bound: i64, open: &Moves, list: &mut Vec<Exchange>);
    /// One delta of any permutation, in O(n), without the stored ones.
    fn measure(&mut self, permutation: &[u16], exchange: Exchange) -> i64;
    /// Puts the deltas away, which leaves the table empty. Shelves are first used in ascending order.
    fn shelve(&mut self, shelf: Shelf);
    /// Takes the deltas on a shelf, which stay there, through one exchange.
    fn exchange_from(&mut self, shelf: Shelf, permutation: &[u16], exchange: Exchange);
    fn cells(&self) -> Cells<'_>;
}

/// Falls back on the portable path if the CPU lacks `backend`.
pub fn new_table(
    form: &Form,
    precision: Precision,
    triangle: &Triangle,
    backend: Backend,
) -> Box<dyn DeltaTable> {
    #[cfg(target_arch = "x86_64")]
    match (backend, Avx2::detect(), Avx512::detect()) {
        (Backend::Avx512, _, Some(set)) => {
            return vectorised(set.narrow(), set.wide(), form, precision, triangle);
        }
        (Backend::Avx2, Some(set), _) => {
            return vectorised(set.narrow(), set.wide(), form, precision, triangle);
        }
        _ => {}
    }
    #[cfg(target_arch = "aarch64")]
    if let (Backend::Neon, Some(set)) = (backend, Neon::detect()) {
        // NEON multiplies whole narrow cells in one instruction, so only wide ones gain by halves.
        let precision = Precision {
            half_factors: precision.half_factors && precision.wide,
            ..precision
        };
        return vectorised(set.narrow(), set.wide(), form, precision, triangle);
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = backend;
    // Without an instruction for them, half factors only cost unpacking.
    match precision.wide {
        false => Box::new(Kernel::<_, false>::new(
            Portable::<Narrow>::default(),
            form,
            triangle,
        )),
        true => Box::new(Kernel::<_, false>::new(
            Portable::<Wide>::default(),
            form,
            triangle,
        )),
    }
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn vectorised(
    narrow: impl Lanes,
    wide: impl Lanes,
    form: &Form,
    precision: Precision,
    triangle: &Triangle,
) -> Box<dyn DeltaTable> {
    match (precision.wide, precision.half_factors) {
        (false, true) => Box::new(Kernel::<_, true>::new(narrow, form, triangle)),
        (false, false) => Box::new(Kernel::<_, false>::new(narrow, form, triangle)),
        (true, true) => Box::new(Kernel::<_, true>::new(wide, form, triangle)),
        (true, false) => Box::new(Kernel::<_, false>::new(wide, form, triangle)),
    }
}

/// A model of what one exchange costs on a table, in units of about a narrow cell. It is the same on
/// every back end, so that searches can share out their effort by it and still repeat exactly.
pub fn exchange_effort(form: &Form, precision: Precision, triangle: &Triangle) -> usize {
    let orientations: usize = form
        .terms
        .iter()
        .map(|term| if term.is_symmetric() { 1 } else { 2 })
        .sum();
    let slowdown = (1 + usize::from(precision.wide)) * (3 - usize::from(precision.half_factors));
    orientations * (triangle.cells() * slowdown / 2 + 8 * triangle.size) + 1200
}
