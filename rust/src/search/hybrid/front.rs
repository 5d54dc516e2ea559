//! Several objectives: dives push the front, and Pareto local search fills it in.

use crate::neighbourhood::Landscape;
use crate::restart;
use crate::search::aim::Aim;
use crate::search::dive::Diver;

use crate::search::run::Run;
use crate::search::tabu::Tabu;
use crate::t;

pub fn search(run: &mut Run, landscape: &Landscape) {
    let size = run.problem.locations();
    let delta_bounds = landscape.delta_bounds();
    let mut diver = Diver::new(landscape);
    let given = (0..run.archive.len()).skip(run.worker).step_by(run.workers);
    given.for_each(|index| diver.finds.push(run.archive.member(index)));
    let lengths: Vec<usize> = (0..t!("K", 3) as i32)
        .map(|k| (size as f64 * t!("L0", 1.5) * t!("LR", 8).powi(k)) as usize)
        .collect();
    let mut spent = vec![0; lengths.len()];
    let mut filling = 0;
    while run.budget.may_restart() {
        let due = |&class: &usize| {
            spent[class] + (t!("DUE", 4) as usize * lengths[class] * diver.step_effort()) as u64
        };
        let class = (0..lengths.len()).min_by_key(due).unwrap_or(0);
        let aim = Aim::draw(
            run.budget.restarts,
            &run.archive,
            &delta_bounds,
            &mut run.rng,
        );
        let start = offspring(run, &aim);
        let tabu = Tabu {
            horizon: 1e9,
            tenure: if class == 0 {
                (t!("T0", 0.1), t!("T1", 0.6))
            } else {
                (t!("T2", 0.1), t!("T3", 0.4))
            },
        };
        run.budget.restarts += 1;
        diver.patient = t!("PAT", 0) > 0.0;
        let before = run.budget.work;
        diver.dive(run, &aim, &start, &tabu, lengths[class]);
        spent[class] += run.budget.work - before;

        let before = run.budget.work;
        let allowed = ((spent.iter().sum::<u64>() as f64 * t!("PLS", 0.5)) as u64)
            .saturating_sub(filling + t!("WAIT", 0) as u64);
        fill_in(
            run,
            &mut diver,
            before + allowed.min(t!("BURST", 1e7) as u64),
        );
        filling += run.budget.work - before;
    }
}

/// A start near the members that do well under `aim`.
fn offspring(run: &mut Run, aim: &Aim) -> Vec<u16> {
    let Run {
        problem,
        archive,
        rng,
        ..
    } = run;
    if archive.is_empty() || rng.unit() < t!("RND", 0.02) {
        return restart::random(problem, rng);
    }
    let size = problem.locations();
    let parent = |rng: &mut crate::rng::Rng, most: f64| {
        let entrants = 1 << rng.below(most as usize);
        archive.permutation(aim.tournament(archive, entrants, rng))
    };
    let mut start = parent(rng, t!("E1", 6)).to_vec();
    let least = 3.max((size as f64 * t!("Q0", 0.1)) as usize);
    let strength = least + rng.below((size as f64 * t!("Q1", 0.4)) as usize + 1);
    if rng.unit() < t!("PG", 0.5) {
        let other = parent(rng, t!("E2", 4));
        restart::path_guided_in(problem, &mut start, other, strength, rng);
    } else {
        restart::mutate_in(problem, &mut start, strength, rng);
    }
    start
}

/// Pareto local search from the latest finds, until none is left or the work reaches `until`.
fn fill_in(run: &mut Run, diver: &mut Diver, until: u64) {
    let Diver {
        explorer, finds, ..
    } = diver;
    while run.budget.work < until
        && run.budget.running()
        && let Some(entry) = finds.entries.pop()
    {
        let Run {
            archive, budget, ..
        } = run;
        if archive.contains(entry.member)
            && let Some(added) = finds.explore(entry, explorer, archive, budget, |_| true)
        {
            let latest = finds.entries.iter().rev().take(added);
            latest.for_each(|entry| run.share(entry.member));
            run.count_neighbourhood();
            run.tend();
        }
    }
    finds.prune(&run.archive);
}
