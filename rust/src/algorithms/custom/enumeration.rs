//! The exact front of a small space, by evaluating all of it.

use super::{Worker, note_front};
use crate::error::{Error, Result};
use crate::neighbourhood::custom::{AnySpace, Batch};
use crate::restart::Space;
use crate::run::StopReason;

/// 12!, as for a QAP.
pub const MOST_SOLUTIONS: u64 = 479_001_600;

pub fn search(worker: &mut Worker) -> Result<()> {
    if let Some(space) = worker.problem.built_in() {
        if space.size() > MOST_SOLUTIONS {
            return Err(Error::invalid(format!(
                "Exhaustive takes permutations of at most 12 items, or 28 bits, not {}",
                space.length
            )));
        }
        worker
            .budget
            .expect(worker.problem.evaluations() + space.size());
    }
    enumerate(worker, |worker| {
        if worker.archive.len() > worker.capacity {
            worker.budget.stop(StopReason::Memory);
        }
    });
    Ok(())
}

/// Offers the archive every solution. `bound` is called after each batch.
pub fn enumerate(worker: &mut Worker, bound: impl Fn(&mut Worker)) {
    let problem = worker.problem;
    let mut batch = Batch::new(problem.length());
    let (mut next, mut done) = (problem.built_in().map(|space| space.first()), 0);
    loop {
        batch.clear();
        match &problem.space {
            AnySpace::BuiltIn(space) => {
                while batch.len() < problem.batch_size
                    && let Some(solution) = &mut next
                {
                    batch.push(solution);
                    next.take_if(|solution| !space.advance(solution));
                }
            }
            AnySpace::Own(space) => {
                let Some(rows) = problem.guarded(|| space.enumerate(done, problem.batch_size))
                else {
                    break;
                };
                rows.chunks_exact(space.length())
                    .for_each(|row| batch.push(row));
            }
        }
        if batch.is_empty() {
            worker.budget.complete();
            break;
        }
        if done > 0 && !worker.budget.running() {
            break;
        }
        let Worker {
            archive, budget, ..
        } = worker;
        let whole = problem.evaluate(&batch, &mut |work| budget.spend(work), |row, costs| {
            archive.insert(costs, batch.origin(row));
        });
        done += batch.len() as u64;
        note_front(worker);
        bound(worker);
        if !whole {
            worker.budget.running();
            break;
        }
    }
    worker.record(&[], false);
}
