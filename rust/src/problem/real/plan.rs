//! How an objective's 63 bits are shared between its matrices.

use super::profile::Profile;
use super::scale::Scale;

/// The kernel is fastest while differences of four entries fit 32 bits.
const NARROW_BITS: f64 = 27.99;
pub(super) const ENTRY_BITS: f64 = 62.0;
const LINEAR_BITS: f64 = 32.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Plan {
    pub flow: Scale,
    pub distance: Scale,
    /// Whether every entry becomes whole without rounding.
    pub exact: bool,
}

impl Plan {
    /// The scale of the costs, and so of the linear term.
    pub fn cost(&self) -> Scale {
        self.flow.times(self.distance)
    }
}

/// What one objective asks for. A matrix of zeros has no profile.
#[derive(Clone, Copy, Debug)]
pub(super) struct Demand {
    pub flow: Option<Profile>,
    pub distance: Option<Profile>,
    pub linear: Option<Profile>,
    /// The binary logarithm of the greatest scale of the costs that is sure to fit.
    pub limit: f64,
    /// Whether precision beyond a matrix's need is given up for speed.
    pub narrow: bool,
}

impl Demand {
    /// The plan by powers of ten, if there is one that may fit.
    pub fn exact(&self) -> Option<Plan> {
        let decimals = |profile: Option<Profile>| profile.map_or(Some(0), |p| p.decimals);
        let (mut flow, distance) = (decimals(self.flow)?, decimals(self.distance)?);
        if let Some(linear) = self.linear {
            flow = flow.max(linear.decimals? - distance);
        }
        let plan = Plan {
            flow: Scale::decimal(flow),
            distance: Scale::decimal(distance),
            exact: true,
        };
        // The limit is cautious; the integer bound has the last word.
        (plan.cost().log2() <= self.limit + 2.0).then_some(plan)
    }

    /// The scale that this objective would give its distances if it must round.
    pub fn distance_scale(&self) -> Scale {
        let (Some(flow), Some(distance)) = (self.flow, self.distance) else {
            return Scale::decimal(0);
        };
        let total = self.limit + flow.top + distance.top;
        let share = share(total, distance.need, flow.need);
        let mut bits = share;
        if let Some(scale) = exact_within(&distance, share.max(total - flow.need.max(NARROW_BITS)))
        {
            return scale;
        }
        if let Some(scale) = exact_within(
            &flow,
            (total - share).max(total - distance.need.max(NARROW_BITS)),
        ) {
            bits = total - flow.bits(scale);
        } else if self.stays_narrow(&flow) {
            bits = bits.max(total - NARROW_BITS);
        }
        self.rounded_scale(&distance, bits)
    }

    /// The plan that gives the flows and the linear term what these distances leave.
    pub fn rounded(&self, distance: Scale) -> Plan {
        let mut room = self.limit - distance.log2();
        let mut flow = Scale::binary(room);
        if let Some(profile) = &self.flow {
            room = room.min(ENTRY_BITS - profile.top);
            let bits = room + profile.top;
            flow = exact_within(profile, bits).unwrap_or_else(|| self.rounded_scale(profile, bits));
        }
        if let Some(linear) = &self.linear {
            let wanted = if self.narrow {
                linear.need.max(LINEAR_BITS)
            } else {
                ENTRY_BITS
            };
            let missing = wanted - linear.bits(flow.times(distance));
            flow = flow.times(Scale::binary(
                (missing + 1.0).min(room - flow.log2()).max(0.0),
            ));
        }
        Plan {
            flow,
            distance,
            exact: false,
        }
    }

    fn stays_narrow(&self, profile: &Profile) -> bool {
        self.narrow && profile.need <= NARROW_BITS
    }

    fn rounded_scale(&self, profile: &Profile, bits: f64) -> Scale {
        let most = if self.stays_narrow(profile) {
            NARROW_BITS
        } else {
            profile.most
        };
        Scale::binary(bits.min(most) - profile.top)
    }
}

fn exact_within(profile: &Profile, bits: f64) -> Option<Scale> {
    profile
        .decimals
        .map(Scale::decimal)
        .filter(|&scale| profile.bits(scale) <= bits)
}

/// One matrix's part of `total` bits: as near to half as both needs allow.
fn share(total: f64, own_need: f64, other_need: f64) -> f64 {
    let half = total / 2.0;
    // When both cannot be met, the modest need is, with a margin, and the other has the rest.
    let modest = |need: f64| need.max(24.0).min(half);
    if own_need + other_need <= total {
        half.max(own_need).min(total - other_need)
    } else if own_need <= other_need {
        modest(own_need)
    } else {
        total - modest(other_need)
    }
}
