//! Placing facilities one by one under the rules, with forward checking.
//!
//! The next facility is the one with the fewest rooms left for each dead end that it has had a part
//! in (dom/wdeg: Boussemart, Hemery, Lecoutre and Sais, 2004), so a small clash rises to the root.

use super::Rules;
use crate::problem::Problem;
use crate::rng::Rng;

const FIRST_RESTART: usize = 100_000;

#[derive(Debug, PartialEq)]
pub enum Verdict {
    /// A full permutation that obeys everything.
    Possible(Vec<u16>),
    Impossible,
    Unknown,
}

pub struct Backtracking<'a> {
    problem: &'a Problem,
    rules: &'a Rules,
    /// Valid for the facilities in `placed`.
    pub places: Vec<u16>,
    /// In the order of their placing, each with the length that `closed` had.
    placed: Vec<(usize, usize)>,
    is_placed: Vec<bool>,
    /// Facilities by rooms: whether it may still go there.
    open: Vec<bool>,
    choices: Vec<usize>,
    closed: Vec<(usize, usize)>,
    loads: Vec<i64>,
    occupants: Vec<usize>,
    dead_ends: Vec<usize>,
    /// Counted work so far.
    pub work: usize,
}

impl<'a> Backtracking<'a> {
    pub fn new(problem: &'a Problem, rules: &'a Rules) -> Self {
        let (facilities, rooms) = (problem.facilities(), rules.room_count());
        let suits = |facility, room| {
            problem.allows(facility, rules.places(room).start)
                && rules.overflow(room, rules.need(facility)) <= 0
        };
        let cells = 0..facilities * rooms;
        let open: Vec<_> = cells.map(|at| suits(at / rooms, at % rooms)).collect();
        let count = |row: &[bool]| row.iter().filter(|&&is_open| is_open).count();
        let ties = |facility| 1 + rules.ties(facility).len();
        Self {
            problem,
            rules,
            places: vec![0; facilities],
            placed: Vec::new(),
            is_placed: vec![false; facilities],
            choices: open.chunks(rooms).map(count).collect(),
            open,
            closed: Vec::new(),
            loads: vec![0; rooms],
            occupants: vec![0; rooms],
            dead_ends: (0..facilities).map(ties).collect(),
            work: 0,
        }
    }

    pub fn placed(&self) -> impl Iterator<Item = usize> {
        self.placed.iter().map(|&(facility, _)| facility)
    }

    /// The facility to place next; `None` once all are placed.
    pub fn next_facility(&self) -> Option<usize> {
        let waiting = (0..self.places.len()).filter(|&facility| !self.is_placed[facility]);
        let weighed = |a: usize, b: usize| self.choices[a] * self.dead_ends[b];
        waiting.min_by(|&a, &b| weighed(a, b).cmp(&weighed(b, a)))
    }

    pub fn is_open(&self, facility: usize, room: usize) -> bool {
        self.open[facility * self.loads.len() + room]
    }

    /// False if that leaves another facility without a room. Either way, `take_back` undoes it.
    pub fn place(&mut self, facility: usize, room: usize) -> bool {
        let rules = self.rules;
        self.placed.push((facility, self.closed.len()));
        self.is_placed[facility] = true;
        self.places[facility] = (rules.places(room).start + self.occupants[room]) as u16;
        self.occupants[room] += 1;
        self.loads[room] += rules.need(facility);
        self.work += 40 * self.places.len() + 20 * rules.ties(facility).len() * self.loads.len();
        let is_full = self.occupants[room] == rules.places(room).len();
        for other in 0..self.places.len() {
            if is_full || rules.overflow(room, self.loads[room] + rules.need(other)) > 0 {
                self.close(other, room);
            }
        }
        for &(separation, other) in rules.ties(facility) {
            for there in 0..self.loads.len() {
                if rules.gap(separation, room, there) > 0.0 {
                    self.close(other, there);
                }
            }
        }
        let Some(homeless) = self.choices.iter().position(|&count| count == 0) else {
            return true;
        };
        self.dead_ends[homeless] += 1;
        self.dead_ends[facility] += 1;
        false
    }

    fn close(&mut self, facility: usize, room: usize) {
        if !self.is_placed[facility] && self.is_open(facility, room) {
            self.open[facility * self.loads.len() + room] = false;
            self.choices[facility] -= 1;
            self.closed.push((facility, room));
        }
    }

    /// Undoes the last placing. False if there is none.
    pub fn take_back(&mut self) -> bool {
        let Some((facility, mark)) = self.placed.pop() else {
            return false;
        };
        for (other, room) in self.closed.drain(mark..) {
            self.open[other * self.loads.len() + room] = true;
            self.choices[other] += 1;
        }
        let room = self.rules.room(self.places[facility]);
        self.is_placed[facility] = false;
        self.occupants[room] -= 1;
        self.loads[room] -= self.rules.need(facility);
        true
    }

    /// Looks for a layout, or a proof that there is none, for as long as `spend` allows.
    pub fn decide(&mut self, rng: &mut Rng, spend: &mut dyn FnMut(usize) -> bool) -> Verdict {
        let mut length = FIRST_RESTART;
        loop {
            let (mut left, mut wanted) = (length, true);
            let verdict = self.descend(rng, &mut |work| {
                left = left.saturating_sub(work);
                wanted = spend(work);
                wanted && left > 0
            });
            if verdict != Verdict::Unknown || !wanted {
                return verdict;
            }
            length += length / 2;
        }
    }

    fn descend(&mut self, rng: &mut Rng, spend: &mut dyn FnMut(usize) -> bool) -> Verdict {
        let Some(facility) = self.next_facility() else {
            return Verdict::Possible(self.problem.complete(&self.places));
        };
        let (rooms, first) = (self.loads.len(), rng.below(self.loads.len()));
        for room in (first..rooms).chain(0..first) {
            if !self.is_open(facility, room) {
                continue;
            }
            let verdict = match self.place(facility, room) {
                _ if !spend(std::mem::take(&mut self.work)) => Verdict::Unknown,
                true => self.descend(rng, spend),
                false => Verdict::Impossible,
            };
            self.take_back();
            if verdict != Verdict::Impossible {
                return verdict;
            }
        }
        Verdict::Impossible
    }

    /// `decide` with a fixed amount of work.
    pub fn decide_within(&mut self, mut work: usize, rng: &mut Rng) -> Verdict {
        self.decide(rng, &mut |spent| {
            work = work.saturating_sub(spent);
            work > 0
        })
    }
}
