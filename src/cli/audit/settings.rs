//! Judges the order, the scale and the access of a tag that has found its point.

use super::fault::{Aspect, Fault};
use crate::audit::short;
use crate::gateway::Tag;
use crate::import::{ListedTag, Scaling};
use crate::map::{Access, Format, WordOrder, percent_code, percent_of};
use crate::modbus::UnitId;

/// Two scales are the same if they differ by less than this share of the range. Lists round them.
const SCALE_TOLERANCE: f64 = 0.001;

pub fn judge(tag: &ListedTag, point: &Tag) -> Vec<Fault> {
    let faults = [
        order_fault(tag, point),
        scale_fault(tag, point),
        access_fault(tag, point),
    ];
    faults.into_iter().flatten().collect()
}

fn order_fault(tag: &ListedTag, point: &Tag) -> Option<Fault> {
    let listed = tag.point.order?;
    let right = point.order.unwrap_or(WordOrder::HighFirst);
    let message = if tag.point.format.is_long() {
        if listed == right {
            return None;
        }
        format!(
            "{} has the {}, and the tag the {}",
            point.name,
            right.in_words(),
            listed.in_words()
        )
    } else {
        // A list may give every row the order of its long numbers, which says nothing of the rest.
        if listed != WordOrder::HighFirstSwapped
            || !listed.differs_in_bytes(right)
            || point.table.holds_bits()
        {
            return None;
        }
        format!(
            "{} has the high byte first, and the tag swaps its bytes",
            point.name
        )
    };
    Some(Fault::new(Aspect::Order, message))
}

/// A tuning code has a scale for each of its ranges, which no list can give.
fn has_linear_scale(tag: &ListedTag, point: &Tag) -> bool {
    let is_bit_of_word = tag.point.bit_field.is_some() && point.bit.is_none();
    !point.format.has_several_bands() && !is_bit_of_word
}

fn scale_fault(tag: &ListedTag, point: &Tag) -> Option<Fault> {
    if !tag.states_scale || !has_linear_scale(tag, point) {
        return None;
    }
    let listed = &tag.point;
    let (scale, offset) = listed
        .format
        .register_scale(listed.scaling.scale, listed.scaling.offset);
    let shown = |raw: f64| raw * scale + offset;
    let right = |raw: f64| raw * point.scale.unwrap_or(1.0) + point.offset.unwrap_or(0.0);

    // For a percentage, these are the ends of its range. For any other, they only fix the line.
    let ends = match point.format {
        Format::Percent => [0.0, 100.0].map(|percent| f64::from(percent_code(percent))),
        _ => [0.0, 1000.0],
    };
    let agrees_with = |line: &dyn Fn(f64) -> f64| {
        let tolerance = SCALE_TOLERANCE * (line(ends[1]) - line(ends[0])).abs();
        ends.iter()
            .all(|&raw| (shown(raw) - line(raw)).abs() <= tolerance)
    };
    let is_in_percent =
        point.format == Format::Percent && agrees_with(&|raw| percent_of(raw as u16));
    let converts_units = listed.scaling != Scaling::NONE
        && has_other_units(tag, point)
        && point.format != Format::Percent;
    if agrees_with(&right) || is_in_percent || converts_units {
        return None;
    }

    let message = match point.scaling_in_words() {
        Some(scaling) => format!(
            "the tag shows a raw {} as {}, and {} means {} by it ({scaling})",
            short(ends[1]),
            short(shown(ends[1])),
            point.name,
            short(right(ends[1]))
        ),
        None => format!(
            "the tag shows {} as {}, and {} needs no scale",
            short(ends[1]),
            short(shown(ends[1])),
            point.name
        ),
    };
    Some(Fault::new(Aspect::Scale, message))
}

/// An HMI may show watts as kilowatts on purpose.
fn has_other_units(tag: &ListedTag, point: &Tag) -> bool {
    let plain = |units: &str| {
        units
            .to_lowercase()
            .replace("deg", "")
            .replace(|c: char| !c.is_alphanumeric() && c != '%', "")
    };
    let (listed, right) = (plain(&tag.point.units), plain(&point.units));
    !listed.is_empty() && !right.is_empty() && listed != right
}

/// A tag that only reads a writable point is the HMI's own choice.
fn access_fault(tag: &ListedTag, point: &Tag) -> Option<Fault> {
    let table = tag.point.address.table;
    let message = if point.reads_locked_out {
        format!("the station has locked out reads of {}", point.name)
    } else if tag.point.access == Access::Read {
        return None;
    } else if point.access == Access::Read {
        format!("{} is read-only, and the tag writes to it", point.name)
    } else if table != table.folded() {
        format!(
            "Modbus cannot write to {}s; use {}",
            table.noun(),
            tag.point.address.folded().number()
        )
    } else {
        return None;
    };
    Some(Fault::new(Aspect::Access, message))
}

/// Counts the tags whose order or scale matters, and is not in the list.
#[derive(Default)]
pub struct Unchecked {
    orders: Vec<WordOrder>,
    scales: usize,
}

impl Unchecked {
    pub fn add(&mut self, tag: &ListedTag, point: &Tag) {
        if tag.point.lacks_word_order()
            && let Some(order) = point.order
            && !self.orders.contains(&order)
        {
            self.orders.push(order);
        }
        let is_checked = tag.states_scale && has_linear_scale(tag, point);
        self.scales += usize::from(point.scaling_in_words().is_some() && !is_checked);
    }

    pub fn aspects(&self) -> impl Iterator<Item = &'static str> {
        let aspects = [
            ("word orders", !self.orders.is_empty()),
            ("scales", self.scales > 0),
        ];
        aspects
            .into_iter()
            .filter_map(|(aspect, is_unchecked)| is_unchecked.then_some(aspect))
    }

    pub fn notes(&self, unit: UnitId) -> Vec<String> {
        let mut notes = Vec::new();
        if !self.orders.is_empty() {
            let orders: Vec<&str> = self.orders.iter().map(|order| order.in_words()).collect();
            notes.push(format!(
                "word orders are not checked, since the list gives none; unit {unit} has the {}, \
                 and --order names the HMI's",
                orders.join(" and the ")
            ));
        }
        if self.scales > 0 {
            notes.push(format!(
                "the list gives no scale that could be checked for {} of the tags of unit {unit} \
                 that need one; `loopgate tags` has the right ones",
                self.scales
            ));
        }
        notes
    }
}
