//! Keeps searches on daemon threads away from an interpreter that is shutting down.
//!
//! Python ends such a thread when it next takes the GIL, by unwinding its stack, which aborts the
//! process if the stack has Rust frames. So the thread sleeps until the process ends.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// How long the exit waits for a function of the user's to return.
const PATIENCE: Duration = Duration::from_secs(1);

static EXITING: OnceLock<ThreadId> = OnceLock::new();
static PASSES: AtomicUsize = AtomicUsize::new(0);

/// Held while taking the GIL or calling Python. The exit waits until none is left.
pub struct Pass(());

impl Pass {
    /// Call it without the GIL. Once the exit has begun, it returns only on the exiting thread.
    pub fn take() -> Self {
        PASSES.fetch_add(1, SeqCst);
        let pass = Self(());
        if EXITING.get().is_none_or(|&id| id == thread::current().id()) {
            return pass;
        }
        drop(pass);
        loop {
            thread::park();
        }
    }
}

impl Drop for Pass {
    fn drop(&mut self) {
        PASSES.fetch_sub(1, SeqCst);
    }
}

/// `Python::attach` for a thread that is searching.
pub fn attach<T>(work: impl FnOnce(Python<'_>) -> T) -> T {
    let _pass = Pass::take();
    Python::attach(work)
}

/// For `atexit`.
#[pyfunction]
pub fn halt_threads(py: Python<'_>) {
    EXITING.get_or_init(|| thread::current().id());
    py.detach(|| {
        let began = Instant::now();
        while PASSES.load(SeqCst) > 0 && began.elapsed() < PATIENCE {
            thread::sleep(Duration::from_millis(1));
        }
    });
}
