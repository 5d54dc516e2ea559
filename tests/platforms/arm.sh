#!/usr/bin/env bash
# `make test-arm`: the Rust tests and the frozen seeded results on an emulated 64-bit ARM.
# With `rust` or `results`, only that part; further arguments go to cargo test or to pytest.
set -euo pipefail
cd "$(dirname "$0")/../.."
. tests/platforms/tools.sh
part=${1:-all}
shift || true
[[ $part =~ ^(all|rust|results)$ ]] || fail "Unknown part $part: choose rust or results."

target=aarch64-unknown-linux-gnu
home=$PWD/build/arm
need qemu-aarch64 "Debian's qemu-user has it"
need aarch64-linux-gnu-gcc "Debian's gcc-aarch64-linux-gnu has it, with libc6-dev-arm64-cross"
libc=$(realpath "$(aarch64-linux-gnu-gcc -print-file-name=libc.so.6)")
[[ -f $libc ]] || fail "This needs the C library for ARM: Debian's libc6-dev-arm64-cross has it."
export QEMU_LD_PREFIX=${libc%/lib*/libc.so.6}
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-aarch64
export CARGO_TARGET_DIR=$home/target

if [[ ! -d $(rustc --print target-libdir --target $target 2>/dev/null) ]]; then
    # The compiler and its library must match. The oldest that we support is thus tried as well.
    version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    from_conda_forge "$home/rust-$version" "Rust for ARM (rustup target add $target)" \
        "rust=$version" "rust-std-$target=$version"
    PATH=$home/rust-$version/bin:$PATH
fi

if [[ $part != results ]]; then
    cargo test --locked --lib --target $target "$@"
fi

if [[ $part != rust ]]; then
    from_conda_forge "$home/python" "a Python for ARM" --platform linux-aarch64 python=3.12
    "$UV" pip install --quiet --target "$home/packages" --only-binary :all: --python-version 3.12 \
        --python-platform aarch64-manylinux_2_28 --requirements pyproject.toml pytest pytest-timeout
    env -u PYO3_PYTHON PYO3_NO_PYTHON=1 PYO3_BUILD_EXTENSION_MODULE=1 \
        cargo build --locked --release --lib --features python --target $target
    rm -rf "$home/packages/mqap"
    cp -R python/mqap "$home/packages"
    cp "$CARGO_TARGET_DIR/$target/release/libmqap.so" "$home/packages/mqap/_core.abi3.so"
    for backend in ${MQAP_SIMD:-neon scalar}; do
        echo "The frozen results on the $backend back end:"
        MQAP_SIMD=$backend PYTHONPATH=$home/packages qemu-aarch64 "$home/python/bin/python" \
            -m pytest --noconftest --timeout 0 tests/test_release.py \
            -k "keep_their_seeded_results or change_only_on_purpose" "$@"
    done
fi
