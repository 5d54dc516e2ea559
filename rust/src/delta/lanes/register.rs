//! What the instruction sets share. This file and theirs hold all of the crate's `unsafe` code.
#![cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]

/// Implements `Lanes` for one register from the intrinsics of each operation.
macro_rules! register {
    (
        $name:ident($set:ident): $vector:ty = [$cell:ty; $width:literal];
        $(fn $operation:ident($($argument:ident: $type:ty),+) -> $output:ty $body:block)+
    ) => {
        #[derive(Clone, Copy)]
        struct $name($set);

        const _: () = assert!(size_of::<$vector>() == size_of::<[$cell; $width]>());

        impl Lanes for $name {
            type Cell = $cell;
            type Vector = $vector;
            const WIDTH: usize = $width;

            #[inline(always)]
            fn run<R>(self, work: impl FnOnce() -> R) -> R {
                self.0.run(work)
            }

            #[inline(always)]
            fn load(self, cells: &[$cell]) -> $vector {
                let source = cells[..$width].as_ptr().cast::<$vector>();
                // SAFETY: the checked slice has the vector's size, and any bits are a vector.
                unsafe { source.read_unaligned() }
            }

            #[inline(always)]
            fn store(self, cells: &mut [$cell], vector: $vector) {
                let target = cells[..$width].as_mut_ptr().cast::<$vector>();
                // SAFETY: the checked slice has the vector's size, and any bits are cells.
                unsafe { target.write_unaligned(vector) }
            }

            $(
                #[inline(always)]
                fn $operation(self, $($argument: $type),+) -> $output {
                    // SAFETY: the intrinsics touch no memory, and `self` proves the CPU has them.
                    unsafe { $body }
                }
            )+
        }
    };
}
pub(super) use register;
