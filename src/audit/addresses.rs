//! Judges requests that reach no point, and works out which point was meant.

use super::finding::{Finding, Kind};
use super::wording::{name_and_address, span_in_words};
use crate::gateway::{Content, MapPoint, Span, UnitMap};
use crate::map::{Address, Table};

/// A read may cover spares, as long as it has a point too.
pub fn judge_read(map: UnitMap<'_>, span: Span) -> Option<Finding> {
    if let Some(finding) = judge_outside(map, span, "read") {
        return Some(finding);
    }
    if map.points_in(span).next().is_some() {
        return None;
    }
    manual_number(map, span).or_else(|| Some(nothing_there(map, span)))
}

/// A write is refused unless every one of its addresses has a point.
pub fn judge_write(map: UnitMap<'_>, span: Span) -> Option<Finding> {
    if let Some(finding) = judge_outside(map, span, "write") {
        return Some(finding);
    }
    let empty = span
        .addresses()
        .find(|&address| map.point_at(address).is_none())?;
    manual_number(map, span).or_else(|| {
        let advice = if empty == span.first {
            advice_for(map, empty)
        } else {
            "Write each value by itself, or end the write before that address.".into()
        };
        let message = format!(
            "The write of {} is refused, since {}. {advice}",
            span_in_words(span),
            describe_emptiness(map, empty)
        );
        Some(Finding::new(
            Kind::NothingThere,
            format_args!("write {empty}"),
            message,
        ))
    })
}

fn judge_outside(map: UnitMap<'_>, span: Span, verb: &str) -> Option<Finding> {
    let outside = map.first_outside(span)?;
    if let Some(finding) = manual_number(map, span) {
        return Some(finding);
    }
    let advice = if map.point_at(span.first).is_some() {
        "Check the tag's type. If the HMI joins several tags into one request, make its blocks \
         smaller, or stop it from joining them across gaps."
            .into()
    } else {
        advice_for(map, span.first)
    };
    let message = format!(
        "The {verb} of {} is refused with exception 02, since {}. {advice}",
        span_in_words(span),
        describe_emptiness(map, outside)
    );
    Some(Finding::new(Kind::OutsideMap, span.first, message))
}

fn nothing_there(map: UnitMap<'_>, span: Span) -> Finding {
    // An absent loop says more than the spares around it.
    let is_absent = |address: &Address| matches!(map.content(*address), Content::Absent(_));
    let telling = span.addresses().find(is_absent).unwrap_or(span.first);
    let message = format!(
        "The read of {} gives only zeros, since {}. {}{}",
        span_in_words(span),
        describe_emptiness(map, telling),
        advice_for(map, telling),
        other_kind_of_table(map, span)
    );
    Finding::new(Kind::NothingThere, span.first, message)
}

/// Names the coil whose number a read of registers has, or the reverse.
fn other_kind_of_table(map: UnitMap<'_>, span: Span) -> String {
    let table = if span.first.table.holds_bits() {
        Table::HoldingRegisters
    } else {
        Table::Coils
    };
    let Some(point) = point_starting_at(
        map,
        Address {
            table,
            ..span.first
        },
    ) else {
        return String::new();
    };
    format!(
        " If {} was meant, the tag names the wrong table: that is a {}, which function {:02} reads.",
        name_and_address(&point),
        table.noun(),
        table.read_function()
    )
}

/// Says why an address has no point, as a clause.
pub fn describe_emptiness(map: UnitMap<'_>, address: Address) -> String {
    let unit = map.id();
    let point = match map.content(address) {
        Content::Outside => return format!("{address} is outside the map of unit {unit}"),
        Content::Spare => return format!("{address} is a spare"),
        Content::Absent(point) | Content::Point(point) => point,
    };
    match point.in_loop() {
        Some((number, None)) => {
            format!("{address} belongs to loop {number}, which unit {unit} does not have")
        }
        Some((_, Some(_))) => {
            format!(
                "{address} is {}, whose block is not in the loop",
                point.name()
            )
        }
        None => format!(
            "{address} is {}, which unit {unit} does not have",
            point.name()
        ),
    }
}

/// Says what to do about a request that starts at an address without a point.
fn advice_for(map: UnitMap<'_>, address: Address) -> String {
    if matches!(map.content(address), Content::Absent(_)) {
        return "Check the unit id and the loop's number, or add what is missing to the plant file."
            .into();
    }
    let in_sibling = Address {
        table: address.table.sibling(),
        ..address
    };
    if let Some(point) = map.point_at(in_sibling) {
        let table = in_sibling.table;
        return format!(
            "The tag probably names the wrong table: {} is among the {}s, which function {:02} \
             reads.",
            name_and_address(&point),
            table.noun(),
            table.read_function()
        );
    }
    for (distance, direction) in [(-1, "high"), (1, "low")] {
        if let Some(point) = address
            .shifted(distance)
            .and_then(|near| point_starting_at(map, near))
        {
            return format!(
                "The address is probably one too {direction}: {} is {} on the wire. Check whether \
                 the HMI counts from 0 or from 1.",
                name_and_address(&point),
                point.first.offset
            );
        }
    }
    "Check the unit id, and the address against the list that `loopgate tags` prints.".into()
}

/// Finds a request whose wire address is a number from the manual, such as 41951 for 1950.
fn manual_number(map: UnitMap<'_>, span: Span) -> Option<Finding> {
    let sent = span.first;
    if map.point_at(sent).is_some() {
        return None;
    }
    // A master that counts from 1 takes 1 off whatever number it is given.
    let numbers = [sent.offset, sent.offset + 1];
    let meant: Vec<Address> = numbers
        .into_iter()
        .filter_map(|number| as_manual_number(number, sent))
        .collect();
    let advice = |address: Address| {
        format!(
            "The first digit of {} only names the table, and the rest counts from 1. Give the HMI \
             {} if it counts from 0, or {} if it counts from 1.",
            address.number(),
            address.offset,
            address.offset + 1
        )
    };
    if let Some(point) = meant
        .iter()
        .find_map(|&address| point_starting_at(map, address))
    {
        let message = format!(
            "The wire address {} looks like the manual's number of {}. {}",
            sent.offset,
            name_and_address(&point),
            advice(point.first)
        );
        return Some(Finding::of_point(Kind::ManualNumber, &point, message));
    }
    // A block may start with a spare.
    let has_points = |&&first: &&Address| map.points_in(Span { first, ..span }).next().is_some();
    let first = *meant.iter().find(has_points)?;
    let message = format!(
        "The wire address {} looks like the manual's number of {first}. {}",
        sent.offset,
        advice(first)
    );
    Some(Finding::new(Kind::ManualNumber, sent, message))
}

/// Reads a number of five digits as the manuals do, if it names a table like that of `sent`.
fn as_manual_number(number: usize, sent: Address) -> Option<Address> {
    // A coil's number starts with 0, so nothing tells it from a wire address.
    const FIRST_WITH_TABLE_DIGIT: usize = 10_001;
    if number < FIRST_WITH_TABLE_DIGIT {
        return None;
    }
    let address: Address = number.to_string().parse().ok()?;
    (address.table.holds_bits() == sent.table.holds_bits()).then_some(address)
}

fn point_starting_at(map: UnitMap<'_>, address: Address) -> Option<MapPoint<'_>> {
    map.point_at(address).filter(|point| point.first == address)
}
