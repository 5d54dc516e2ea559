//! What is done with each assignment: it is offered to the archive, and counted.

use crate::archive::Archive;
use crate::problem::{Evaluator, Problem};

/// The most placements priced between two reports.
const REPORT_WORK: usize = 2048;

/// Is told the assignments since its last call, and returns false to stop.
pub type Progress<'a> = &'a mut (dyn FnMut(u64, &Archive) -> bool + 'a);

/// Its methods give `None` to stop.
///
/// Where real entries were rounded, the integer costs only screen: an assignment that might belong
/// to the front is evaluated on the original numbers, and the archive holds those costs, in units.
pub(super) struct Visitor<'a> {
    pub assignment: Vec<u16>,
    problem: &'a Problem,
    archive: &'a mut Archive,
    progress: Progress<'a>,
    evaluator: Evaluator<'a>,
    rounding: Vec<i64>,
    unreported: u64,
    work: usize,
    /// A neighbourhood's worth of assignments: no algorithm passes its budget by as much.
    batch: u64,
}

impl<'a> Visitor<'a> {
    pub fn new(problem: &'a Problem, archive: &'a mut Archive, progress: Progress<'a>) -> Self {
        let size = problem.locations();
        let mut visitor = Self {
            assignment: vec![0; problem.facilities()],
            problem,
            archive,
            progress,
            evaluator: Evaluator::new(problem),
            rounding: problem.rounding_bounds(),
            unreported: 0,
            work: 0,
            batch: (size * (size - 1) / 2).max(1) as u64,
        };
        if visitor.rounds() {
            let start = visitor.archive.clone();
            visitor.archive.clear();
            start
                .iter()
                .for_each(|(costs, permutation)| visitor.offer(costs, permutation));
        }
        visitor
    }

    /// Takes the costs of `assignment`; lanes beyond the objectives are ignored.
    #[inline(always)]
    pub fn visit<const M: usize>(&mut self, lanes: &[i64; M]) -> Option<()> {
        if self.unreported == self.batch {
            self.report()?;
        }
        self.spend(1)?;
        self.unreported += 1;
        let objectives = if M <= 4 { M } else { self.rounding.len() };
        let (mut at_best, rounding) = (*lanes, &self.rounding[..objectives]);
        for index in 0..objectives {
            at_best[index] = lanes[index].saturating_sub(rounding[index]);
        }
        if !self.archive.refuses(&at_best[..objectives]) {
            self.offer(
                &lanes[..objectives],
                &self.problem.complete(&self.assignment),
            );
        }
        Some(())
    }

    fn rounds(&self) -> bool {
        self.rounding.iter().any(|&bound| bound > 0)
    }

    #[inline(never)]
    fn offer(&mut self, costs: &[i64], permutation: &[u16]) {
        let mut costs = costs.to_vec();
        if self.rounds() {
            self.evaluator.evaluate(permutation, |index| costs[index]);
            self.work += permutation.len().pow(2) / 8;
            for index in (0..costs.len()).filter(|&index| self.rounding[index] > 0) {
                costs[index] =
                    (self.evaluator.costs[index] / self.problem.units()[index]).round() as i64;
            }
        }
        self.archive.insert(&costs, permutation);
    }

    #[inline(always)]
    pub fn spend(&mut self, work: usize) -> Option<()> {
        self.work += work;
        if self.work < REPORT_WORK {
            Some(())
        } else {
            self.report()
        }
    }

    pub fn report(&mut self) -> Option<()> {
        self.work = 0;
        (self.progress)(std::mem::take(&mut self.unreported), self.archive).then_some(())
    }
}
