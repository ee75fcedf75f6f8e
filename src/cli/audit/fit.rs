//! Finds the point that a tag reaches, and judges its address and its type.

use super::fault::{Aspect, Fault};
use super::unit_points::UnitPoints;
use crate::audit::{describe_emptiness, name_and_address, type_in_words};
use crate::gateway::{MapPoint, Tag};
use crate::import::{ImportedPoint, ListedTag};
use crate::map::{Address, Format, WORD_BITS};

/// `address` is the tag's own, or what it would be without a shift.
pub fn find_point<'a>(
    points: &'a UnitPoints<'_>,
    tag: &ListedTag,
    address: Address,
) -> Result<&'a Tag, Fault> {
    let found = point_at(points, &tag.point, address);
    // An address that is wrong may well have a point of the same type, and then only a name tells.
    if let Some(named) = points.named(&tag.point.name)
        && !is_reached(points, named, &tag.point, address)
        && !found.as_ref().is_ok_and(|found| is_namesake(found, named))
    {
        let bit = named.bit.map(|bit| format!(".{bit}")).unwrap_or_default();
        let reached = found
            .map(|other| format!(", and the tag reaches {}", other.name))
            .unwrap_or_default();
        let message = format!("{} is at {}{bit}{reached}", named.name, named.address);
        return Err(Fault::new(Aspect::Address, message));
    }
    let point = found?;
    match type_fault(&tag.point, point) {
        Some(fault) => Err(fault),
        None => Ok(point),
    }
}

/// A register list may have one name many times, and its later points then get a suffix.
fn is_namesake(point: &Tag, named: &Tag) -> bool {
    let (base, suffix) = point
        .name
        .split_at_checked(named.name.len())
        .unwrap_or_default();
    base == named.name
        && suffix.starts_with('_')
        && suffix
            .bytes()
            .all(|byte| byte == b'_' || byte.is_ascii_digit())
}

/// Whether a tag at `address` shows the `named` point, or a bit of it.
fn is_reached(
    points: &UnitPoints<'_>,
    named: &Tag,
    listed: &ImportedPoint,
    address: Address,
) -> bool {
    let Some(point) = points.map.point_at(address) else {
        return false;
    };
    let is_at_start = point.first == address || point.format == Format::Flags;
    let listed_bit = listed.bit_field.map(|field| field.lowest);
    let has_same_bit = named.bit.is_none_or(|bit| listed_bit == Some(bit.into()));
    is_at_start && has_same_bit && point.own_address() == Some(named.first_address())
}

fn point_at<'a>(
    points: &'a UnitPoints<'_>,
    listed: &ImportedPoint,
    address: Address,
) -> Result<&'a Tag, Fault> {
    let wrong_address = |message| Fault::new(Aspect::Address, message);
    let Some(point) = points.map.point_at(address) else {
        let reason = describe_emptiness(points.map, address);
        return Err(wrong_address(format!(
            "{reason}{}",
            suggest(points, listed, address)
        )));
    };
    // Part of a text is a shorter text, and a long integer may be a list of flags.
    let may_be_part = match point.format {
        Format::Text => listed.format == Format::Text,
        Format::U32 | Format::U64 => listed.bit_field.is_some(),
        _ => !point.is_long_number(),
    };
    if point.first != address && !may_be_part {
        let message = format!(
            "it starts inside {}{}",
            name_and_address(&point),
            suggest(points, listed, address)
        );
        return Err(wrong_address(message));
    }
    if point.format == Format::Text && address.plus(listed.address_count()) > point.end() {
        let message = format!(
            "it runs past the end of {}, which is a text of {} characters",
            name_and_address(&point),
            2 * point.count
        );
        return Err(Fault::new(Aspect::Type, message));
    }
    part_of(points, &point, listed).map_err(wrong_address)
}

/// Chooses the bit field that a tag names, or else the whole point.
fn part_of<'a>(
    points: &'a UnitPoints<'_>,
    point: &MapPoint<'_>,
    listed: &ImportedPoint,
) -> Result<&'a Tag, String> {
    let (fields, whole): (Vec<&Tag>, Vec<&Tag>) =
        points.tags_of(point).partition(|tag| tag.bit.is_some());
    let Some(&whole) = whole.first() else {
        return Err(format!(
            "{} is of a loop that the plant file does not give the unit",
            point.name()
        ));
    };
    let Some(listed_bits) = listed.bit_field else {
        return Ok(whole);
    };
    let covers = |field: &&Tag| {
        let lowest = usize::from(field.bit.unwrap_or(0));
        (lowest..lowest + usize::from(field.width.unwrap_or(1))).contains(&listed_bits.lowest)
    };
    match fields.iter().copied().find(covers) {
        Some(field) => Ok(field),
        // A register that is made of bit fields has nothing in its other bits.
        None if !fields.is_empty() && whole.format == Format::Bits => Err(format!(
            "bit {} of {} has no point",
            listed_bits.lowest, point.first
        )),
        None => Ok(whole),
    }
}

/// Names the points of the tag's type that a usual slip would have missed.
fn suggest(points: &UnitPoints<'_>, listed: &ImportedPoint, address: Address) -> String {
    let in_sibling = Address {
        table: address.table.sibling(),
        ..address
    };
    let fitting = [address.shifted(-1), address.shifted(1), Some(in_sibling)]
        .into_iter()
        .flatten()
        .filter_map(|near| {
            points
                .map
                .point_at(near)
                .filter(|point| point.first == near)
        })
        .filter(|point| Shape::of(point.format) == Shape::of(listed.format));
    let names: Vec<String> = fitting.map(|point| name_and_address(&point)).collect();
    if names.is_empty() {
        return String::new();
    }
    format!("; {} may be meant", names.join(" or "))
}

/// A format, apart from its sign.
#[derive(PartialEq)]
enum Shape {
    Text,
    Float { words: usize },
    Bcd { words: usize },
    Integer { words: usize },
}

impl Shape {
    fn of(format: Format) -> Self {
        let words = format.words(0);
        match format {
            Format::Text => Self::Text,
            Format::F32 | Format::F64 => Self::Float { words },
            Format::Bcd | Format::Bcd32 => Self::Bcd { words },
            _ => Self::Integer { words },
        }
    }
}

fn is_signed(format: Format) -> bool {
    matches!(format, Format::I16 | Format::I32 | Format::I64)
}

fn type_fault(listed: &ImportedPoint, point: &Tag) -> Option<Fault> {
    if point.table.holds_bits() {
        return None;
    }
    let expected = match (listed.bit_field, point.bit) {
        (Some(field), Some(bit)) => {
            let width = point.width.unwrap_or(1);
            if (field.lowest, field.width) == (bit.into(), width.into()) {
                return None;
            }
            format!("{width} of the register's {WORD_BITS} bits, from bit {bit}")
        }
        (Some(_), None) => {
            let has_flags = matches!(Shape::of(point.format), Shape::Integer { .. })
                && !point.format.is_coded();
            if has_flags {
                return None;
            }
            type_in_words(point.format)
        }
        (None, _) => {
            if Shape::of(listed.format) == Shape::of(point.format)
                && has_right_sign(listed.format, point)
            {
                return None;
            }
            type_in_words(point.format)
        }
    };
    let found = match listed.bit_field {
        Some(field) if field.width > 1 => format!("{} bits", field.width),
        _ => type_in_words(listed.format),
    };
    let message = format!("{} is {expected}, and the tag is {found}", point.name);
    Some(Fault::new(Aspect::Type, message))
}

/// The unsigned words of the built-in maps are codes, small counts and flags, which a signed tag
/// shows as well. A user's own unsigned point may need its highest bit.
fn has_right_sign(listed: Format, point: &Tag) -> bool {
    let needs_highest_bit =
        point.is_generic && matches!(point.format, Format::U16 | Format::U32 | Format::U64);
    if is_signed(point.format) {
        is_signed(listed)
    } else {
        !is_signed(listed) || !needs_highest_bit
    }
}
