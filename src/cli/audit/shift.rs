//! Notices that all of a unit's tags are off by the same distance, which one setting then mends.

use std::fmt::{self, Display};

use super::unit_points::UnitPoints;
use super::{fit, settings};
use crate::import::ListedTag;
use crate::map::{Address, Table};

/// What a list's addresses may be too high by, the likeliest first. The large ones come from taking
/// the manual's number, such as 40201 or 30201, for the place in the table.
const DISTANCES: [isize; 10] = [1, -1, 2, -2, 40_000, 40_001, 30_000, 30_001, 10_000, 10_001];

/// A shift is common if it leaves no more than one tag in this many without a point.
const TAGS_PER_EXCEPTION: usize = 5;

/// One tag that a shift mends is a slip of its own.
const MIN_MENDED_TAGS: usize = 2;

pub struct Shift {
    /// How much too high the addresses are.
    distance: isize,
    /// Those whose tags have it.
    tables: Vec<Table>,
    /// Whether the opposite shift fits as well.
    is_ambiguous: bool,
}

/// How badly some tags fit. The first field counts first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Misfit {
    /// How many have a wrong address or type.
    without_point: usize,
    /// How many of the others have a wrong order, scale or access. That only chooses between two
    /// shifts, since a list may well make every tag writable and have every address right.
    with_wrong_settings: usize,
}

impl Misfit {
    fn of(points: &UnitPoints<'_>, tags: &[&ListedTag], distance: isize) -> Self {
        let mut misfit = Self::default();
        for tag in tags {
            let address = tag.point.address.shifted(-distance);
            match address.and_then(|address| fit::find_point(points, tag, address).ok()) {
                Some(point) => {
                    misfit.with_wrong_settings +=
                        usize::from(!settings::judge(tag, point).is_empty())
                }
                None => misfit.without_point += 1,
            }
        }
        misfit
    }
}

impl Shift {
    pub fn common_to(points: &UnitPoints<'_>, tags: &[&ListedTag]) -> Option<Self> {
        let (bits, registers): (Vec<&ListedTag>, Vec<&ListedTag>) = tags
            .iter()
            .partition(|tag| tag.point.address.table.holds_bits());
        // A coil that is one off is nearly always another coil, so the registers decide.
        let (deciding, others) = if registers.is_empty() {
            (bits, registers)
        } else {
            (registers, bits)
        };

        let as_listed = Misfit::of(points, &deciding, 0);
        if as_listed.without_point < MIN_MENDED_TAGS {
            return None;
        }
        let misfits = DISTANCES.map(|distance| (distance, Misfit::of(points, &deciding, distance)));
        let (distance, shifted) = misfits.into_iter().min_by_key(|&(_, misfit)| misfit)?;
        let fits_nearly_all = shifted.without_point * TAGS_PER_EXCEPTION <= deciding.len();
        let mends_several = shifted.without_point + MIN_MENDED_TAGS <= as_listed.without_point;
        if !fits_nearly_all || !mends_several {
            return None;
        }

        let mut shifted_tags = deciding;
        if Misfit::of(points, &others, distance).without_point
            <= Misfit::of(points, &others, 0).without_point
        {
            shifted_tags.extend(others);
        }
        let mut tables: Vec<Table> = shifted_tags
            .iter()
            .map(|tag| tag.point.address.table)
            .collect();
        tables.sort();
        tables.dedup();
        Some(Self {
            distance,
            tables,
            is_ambiguous: misfits.contains(&(-distance, shifted)),
        })
    }

    /// Gives the address that was meant, if this one has the shift.
    pub fn correct(&self, listed: Address) -> Option<Address> {
        listed
            .shifted(-self.distance)
            .filter(|_| self.tables.contains(&listed.table))
    }
}

impl Display for Shift {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = self.distance.unsigned_abs();
        let (direction, opposite) = if self.distance > 0 {
            ("high", "low")
        } else {
            ("low", "high")
        };
        let tables: Vec<String> = self
            .tables
            .iter()
            .map(|table| format!("{}s", table.noun()))
            .collect();
        write!(
            f,
            "the addresses of all {} have a common shift: they are {size} too {direction}",
            tables.join(" and ")
        )?;
        if self.is_ambiguous {
            write!(f, ", or else {size} too {opposite}, which fits as well")?;
        }
        if size > 2 {
            f.write_str(". The first digit of a number such as 40201 only names the table, and is not part of the address.")
        } else if size == 2 {
            f.write_str(". The step from 0 to 1 may have been allowed for twice, in the list and by the HMI.")
        } else {
            f.write_str(". Check whether the HMI counts from 0 or from 1. If the list was read with the wrong count, give --base.")
        }
    }
}
