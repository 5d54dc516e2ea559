"""Asking for memory before the core does, which aborts the process if it is refused."""

import mmap

# The address space of a thread's stack and heap, which counts under `ulimit -v`.
THREAD_BYTES = 76_000_000


def is_available(size: int) -> bool:
    """The pages are never touched, so this costs the same for any size."""
    try:
        mmap.mmap(-1, max(size, 1), access=mmap.ACCESS_COPY).close()
    except (MemoryError, OSError, OverflowError):
        return False
    return True


def require(size: int, what: str, advice: str = "") -> None:
    if not is_available(size):
        amount = f"{size / 1e9:.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"
        raise MemoryError(
            f"{what} needs up to {amount} more memory, which this process cannot get{advice}"
        )
