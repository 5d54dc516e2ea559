//! Which search runs an algorithm on a QAP, and for how long by default.

use super::hybrid::Hybrid;
use super::paper::Starts;
use super::{Algorithm, Options, exhaustive};
use crate::error::Result;
use crate::neighbourhood::dense::{Explorer, Landscape};
use crate::neighbourhood::partners::{Partners, Scan};
use crate::problem::{MAX_DENSE_LOCATIONS, Problem};
use crate::run::{Observer, Outcome, Worker, Workers};

/// The default budget of each thread, in counted work: two to three seconds on a recent CPU.
const DEFAULT_WORK: u64 = 10_000_000_000;
/// A tiny problem needs less: the work of some hundred neighbourhoods for each permutation.
const DEFAULT_WORK_PER_PERMUTATION: u64 = 200_000;
/// What a large problem gets at most: under a minute, even where it outgrows the caches.
const MOST_DEFAULT_WORK: u64 = 60_000_000_000;

pub fn default_work(problem: &Problem, _: &Algorithm) -> u64 {
    let size = problem.locations() as u64;
    DEFAULT_WORK.min((1..=size).fold(DEFAULT_WORK_PER_PERMUTATION, u64::saturating_mul))
}

pub fn search(
    workers: &Workers,
    algorithm: Algorithm,
    options: &Options,
    observer: Observer,
) -> Result<Outcome> {
    let problem = workers.problem;
    let landscape = || Landscape::new(problem, options.backend);
    // A default budget is raised to the `work` that a large problem needs, but a given one stands.
    let extended = |work: u64| {
        let mut allowance = workers.allowance;
        if options.limits.work.is_none() {
            allowance.work = allowance.work.max(work.min(MOST_DEFAULT_WORK));
        }
        Workers {
            allowance,
            ..*workers
        }
    };
    let (search, starts) = match algorithm {
        Algorithm::Local { search, restart } => (search, Starts::Policy(restart)),
        Algorithm::Once(search) => (search, Starts::Once(options.start.first().cloned())),
        Algorithm::TabuSearch(tabu) => {
            problem.require_dense("TabuSearch")?;
            let landscape = landscape();
            let workers = extended(landscape.descent_effort());
            return workers.run_alike(observer, |worker| tabu.search(worker, &landscape));
        }
        Algorithm::Hybrid => {
            let hybrid = Hybrid::new(problem, options.backend);
            let mut workers = extended(Hybrid::default_work(problem));
            workers.allowance.counts_singly = Hybrid::anneals(problem);
            return workers.run_alike(observer, |worker| hybrid.search(worker));
        }
        Algorithm::Exhaustive => return workers.run(observer, exhaustive::search, |_| {}),
    };
    if problem.locations() > MAX_DENSE_LOCATIONS {
        let partners = Partners::new(problem);
        let scan = Scan::new(&partners, options.backend);
        let workers = extended(scan.descent_effort());
        return workers.run(observer, |worker| search.run(worker, scan, starts), |_| {});
    }
    let landscape = landscape();
    let search = |worker: &mut Worker| search.run(worker, Explorer::new(&landscape), starts);
    workers.run(observer, search, |_| {})
}
