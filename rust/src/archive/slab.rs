//! Where the members live. They never move, so the indexes shuffle only slot numbers.

pub(super) type Slot = u32;

/// Names a member while it lives, and nothing in its archive afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id {
    slot: Slot,
    birth: u64,
}

impl Id {
    #[inline]
    pub(super) fn slot(self) -> Slot {
        self.slot
    }
}

const VACANT: u64 = 0;

#[derive(Clone, Debug, Default)]
pub(super) struct Slab {
    objectives: usize,
    width: usize,
    costs: Vec<i64>,
    permutations: Vec<u16>,
    /// For each slot, the serial number of its member, or `VACANT`.
    births: Vec<u64>,
    /// For each slot, its place in `members`.
    places: Vec<u32>,
    members: Vec<Slot>,
    vacant: Vec<Slot>,
    additions: u64,
}

impl Slab {
    pub fn new(objectives: usize, width: usize) -> Self {
        Self {
            objectives,
            width,
            ..Self::default()
        }
    }

    /// Vectors grow by doubling.
    pub fn bytes_per_member(objectives: usize, width: usize) -> usize {
        2 * (8 * objectives + 2 * width + 8 + 3 * 4)
    }

    pub fn clear(&mut self) {
        self.costs.clear();
        self.permutations.clear();
        self.births.clear();
        self.places.clear();
        self.members.clear();
        self.vacant.clear();
    }

    /// The new member's permutation is left for the caller to write.
    pub fn add(&mut self, costs: &[i64]) -> Slot {
        let slot = self.vacant.pop().unwrap_or_else(|| self.grow());
        let at = slot as usize;
        self.additions += 1;
        self.costs[at * self.objectives..][..self.objectives].copy_from_slice(costs);
        self.births[at] = self.additions;
        self.places[at] = self.members.len() as u32;
        self.members.push(slot);
        slot
    }

    fn grow(&mut self) -> Slot {
        let slots = self.births.len() + 1;
        self.costs.resize(slots * self.objectives, 0);
        self.permutations.resize(slots * self.width, 0);
        self.births.push(VACANT);
        self.places.push(0);
        Slot::try_from(slots - 1).expect("an archive holds fewer than 2^32 members")
    }

    pub fn remove(&mut self, slot: Slot) {
        let place = self.places[slot as usize];
        self.members.swap_remove(place as usize);
        if let Some(&moved) = self.members.get(place as usize) {
            self.places[moved as usize] = place;
        }
        self.births[slot as usize] = VACANT;
        self.vacant.push(slot);
    }

    #[inline]
    pub fn objectives(&self) -> usize {
        self.objectives
    }

    #[inline]
    pub fn members(&self) -> &[Slot] {
        &self.members
    }

    /// How many members were ever added.
    #[inline]
    pub fn additions(&self) -> u64 {
        self.additions
    }

    #[inline]
    pub fn id(&self, slot: Slot) -> Id {
        let birth = self.births[slot as usize];
        Id { slot, birth }
    }

    #[inline]
    pub fn contains(&self, id: Id) -> bool {
        self.births.get(id.slot as usize) == Some(&id.birth)
    }

    pub fn is_live(&self, slot: Slot) -> bool {
        self.births[slot as usize] != VACANT
    }

    #[inline]
    pub fn costs(&self, slot: Slot) -> &[i64] {
        &self.costs[slot as usize * self.objectives..][..self.objectives]
    }

    #[inline]
    pub fn permutation(&self, slot: Slot) -> &[u16] {
        &self.permutations[slot as usize * self.width..][..self.width]
    }

    #[inline]
    pub fn permutation_mut(&mut self, slot: Slot) -> &mut [u16] {
        &mut self.permutations[slot as usize * self.width..][..self.width]
    }
}
