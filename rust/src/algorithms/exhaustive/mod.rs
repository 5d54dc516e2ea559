//! The exact front, by visiting every feasible assignment.
//!
//! Facilities are placed depth first. Each level of the tree knows what every open placement would
//! add to the costs so far, so an assignment takes a few multiplications whatever the problem's size.

mod choices;
mod count;
mod level;
#[cfg(test)]
mod tests;
mod under_rules;
mod visitor;

use std::cell::OnceCell;
use std::sync::Arc;

use crate::archive::Archive;
use crate::error::Result;
use crate::problem::{MAX_OBJECTIVES, Objective, Problem};
use crate::run::{StopReason, Worker};
use choices::Choices;
use count::count;
use level::{Level, Placement, Prices};
use visitor::{Progress, Visitor};

/// With this few facilities left, running into a dead end is cheaper than foreseeing it.
const SHALLOW: usize = 6;

pub fn search(worker: &mut Worker) -> Result<()> {
    let Worker {
        problem,
        archive,
        budget,
        trace,
        capacity,
        ..
    } = worker;
    problem.require_dense("Exhaustive")?;
    let is_possible = match problem.rules() {
        Some(rules) => under_rules::check_size(problem, rules)?,
        None => count(problem)
            .map(|all| budget.expect(all))
            .map(|()| true)?,
    };
    let progress = &mut |assignments, archive: &Archive| {
        budget.evaluations += assignments;
        budget.points = archive.len();
        if trace.snapshot_is_due(budget.evaluations) {
            trace.snapshot(budget.evaluations, &[archive]);
        }
        if archive.len() > *capacity {
            budget.stop(StopReason::Memory);
        }
        budget.poll();
        budget.running() || (archive.is_empty() && problem.rules().is_none())
    };
    let finished = match problem.rules() {
        Some(rules) => !is_possible || under_rules::enumerate(problem, rules, archive, progress),
        None => enumerate(problem, archive, progress),
    };
    if finished {
        budget.complete();
    }
    worker.record(&[], false);
    Ok(())
}

/// Offers `archive` every feasible assignment, and says whether it came to the end.
fn enumerate(problem: &Problem, archive: &mut Archive, progress: Progress) -> bool {
    let run = match problem.objectives().len() {
        1 => run::<1>,
        2 => run::<2>,
        3 => run::<3>,
        4 => run::<4>,
        5..=8 => run::<8>,
        _ => run::<MAX_OBJECTIVES>,
    };
    run(problem, archive, progress)
}

/// `M` is at least the number of objectives; spare lanes repeat the last.
fn run<const M: usize>(problem: &Problem, archive: &mut Archive, progress: Progress) -> bool {
    let lane = |lane: usize| &problem.objectives()[lane.min(problem.objectives().len() - 1)];
    let objectives = || problem.objectives().iter();
    let flows: Vec<_> = objectives()
        .map(|own| own.flow.padded(problem.facilities()))
        .collect();
    // Objectives that share their distances share one matrix.
    let first = |index: usize| {
        let shares = |other: &Objective| Arc::ptr_eq(&other.distance, &lane(index).distance);
        objectives().position(shares).unwrap_or(index)
    };
    let matrices = [(); M].map(|()| OnceCell::new());
    let matrix = |index| matrices[first(index)].get_or_init(|| lane(index).distance.matrix());
    let prices = Prices::<M> {
        facilities: problem.facilities(),
        size: problem.locations(),
        flows: std::array::from_fn(|index| flows[index.min(flows.len() - 1)].values()),
        distances: std::array::from_fn(|index| matrix(index).values()),
    };
    let alone = |facility: usize, location: u16| Placement {
        location,
        costs: std::array::from_fn(|index| {
            let (objective, at) = (lane(index), usize::from(location));
            let own = objective.flow.get(facility, facility);
            own.wrapping_mul(objective.distance.between(at, at))
                .wrapping_add(objective.linear_cost(facility, at))
        }),
    };
    let choices = Choices::new(problem);
    let mut root = Level::empty();
    for (&facility, locations) in choices.order.iter().zip(&choices.locations) {
        root.open
            .extend(locations.iter().map(|&location| alone(facility, location)));
        root.ends.push(root.open.len());
    }
    let mut visitor = Visitor::new(problem, archive, progress);
    let finished = descend(&prices, choices, root, &mut visitor).is_some();
    visitor.report();
    finished
}

/// `None` if it was stopped. A mask can make the tree thousands of levels deep, so no recursion.
fn descend<const M: usize>(
    prices: &Prices<M>,
    mut choices: Choices,
    root: Level<M>,
    visitor: &mut Visitor,
) -> Option<()> {
    let order = choices.order.clone();
    if order.len() <= 2 {
        return root.finish(prices, &order, visitor);
    }
    let mut levels = vec![root];
    levels.resize_with(order.len() - 1, Level::empty);
    let mut depth = 0;
    loop {
        let (above, below) = levels.split_at_mut(depth + 1);
        let (level, next) = (&mut above[depth], &mut below[0]);
        if level.tried == level.ends[0] {
            let Some(parent) = depth.checked_sub(1) else {
                return Some(());
            };
            depth = parent;
            continue;
        }
        let (chosen, left) = (level.open[level.tried], &order[depth..]);
        level.tried += 1;
        if left.len() > SHALLOW && !choices.fix(depth, chosen.location) {
            continue;
        }
        visitor.assignment[left[0]] = chosen.location;
        visitor.spend(level.open.len())?;
        next.follow(level, chosen, prices, left);
        match left.len() {
            3 => next.finish(prices, &left[1..], visitor)?,
            _ => depth += 1,
        }
    }
}
