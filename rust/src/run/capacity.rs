//! How many points a run may hold, and cutting a result down to that.

use crate::archive::Archive;
use crate::problem::Problem;

const DEFAULT_BYTES: usize = 1_200_000_000;

pub fn default_capacity(problem: &Problem, workers: usize) -> usize {
    fitting(problem.objectives().len(), problem.locations(), workers)
}

/// The points that fit the default memory: each worker's archive, with its slack before thinning,
/// and the arrays that the caller makes of the result.
pub fn fitting(objectives: usize, size: usize, workers: usize) -> usize {
    let held = Archive::bytes_per_member(objectives, size) * 5 / 4;
    let copies = if workers > 1 { 2 * workers } else { 1 };
    DEFAULT_BYTES / (held * copies + 8 * (size + objectives))
}

/// Thins `archive` to `capacity`. Where `start` fits, every point of it stays weakly dominated.
pub fn fit(archive: &mut Archive, start: &Archive, capacity: usize) {
    archive.merge(start);
    if start.len() > capacity {
        return archive.thin(capacity);
    }
    let mut keep = capacity;
    while archive.len() > capacity {
        archive.thin(keep);
        archive.merge(start);
        // Thinning to `capacity − start.len()` always leaves room, so this ends.
        let excess = archive.len().saturating_sub(capacity);
        keep = keep
            .saturating_sub(excess.max(capacity - keep))
            .max(capacity - start.len());
    }
}
