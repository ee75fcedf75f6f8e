//! `loopgate audit` holds an HMI's tag list against a plant, without running either.

mod fault;
mod fit;
mod settings;
mod shift;
mod unit_points;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use super::import::{print_notes, read_list};
use super::output::print_checked;
use crate::Plant;
use crate::gateway::SimulatedPlant;
use crate::import::{self, ListedTag, TagList};
use crate::setting::{Unprintable, one_of, printable};
use fault::{Aspect, Fault};
use shift::Shift;
use unit_points::UnitPoints;

#[derive(clap::Args)]
// clap names a group after its type, and the flags of `import` have taken that name.
#[group(skip)]
#[command( mut_arg("list", |list| list.help("The HMI's tag list, as CSV or xlsx")),
    mut_arg("unit", |unit| unit.help(
        "The plant's unit that the tags are for; of a list that has a column of unit ids, only \
         that unit's rows are taken"
    )),
    mut_arg("order", |order| order.help(
        "The word order that the HMI is set to, where the list does not say: abcd, cdab, badc or \
         dcba"
    ))
)]
pub struct Options {
    /// The plant file
    plant: PathBuf,

    #[command(flatten)]
    list: import::Options,
}

#[derive(Debug, thiserror::Error)]
enum AuditError {
    #[error("the list does not say which unit {0} is for; give --unit with {ids}", ids = one_of(.1))]
    NoUnit(String, Vec<u8>),
    #[error("--unit: expected {ids}, found {0}", ids = one_of(.1))]
    UnknownUnit(u8, Vec<u8>),
    #[error("unit {0} is forwarded and has no `map`, so there is nothing to hold its tags against")]
    NoMap(u8),
}

/// What has been found so far.
#[derive(Default)]
struct Report {
    text: String,
    notes: Vec<String>,
    wrong_tags: usize,
    /// What the list does not give for some of its tags.
    unchecked: BTreeSet<&'static str>,
}

/// Exits with 1 if any tag is wrong, or any row cannot be read.
pub fn run(options: &Options) -> anyhow::Result<ExitCode> {
    let plant = Plant::load(&options.plant)?.devices;
    plant.come_to_rest();
    let TagList {
        tags,
        bad_row_count,
        bad_rows,
        notes,
    } = read_list(&options.list, "audit", import::read_tags)?;
    print_notes(&notes);

    let mut report = Report::default();
    for (unit, tags) in group_by_unit(&plant, &tags, options.list.unit)? {
        match UnitPoints::of(&plant, unit, &tags) {
            Some(points) if points.are_unknown() => return Err(AuditError::NoMap(unit).into()),
            Some(points) => report.add_unit(&points, &tags),
            None => report.add_unknown_unit(&plant, unit, &tags),
        }
    }
    print_notes(&report.notes);

    let skips_bad_rows = options.list.skip_bad_rows;
    if !skips_bad_rows {
        for row in &bad_rows {
            report.add_line(row);
        }
    }
    report.add_verdict(tags.len(), bad_row_count);
    print_checked(&report.text)?;
    let has_passed = report.wrong_tags == 0 && (bad_row_count == 0 || skips_bad_rows);
    Ok(if has_passed {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

fn unit_ids(plant: &SimulatedPlant) -> Vec<u8> {
    plant.unit_ids().map(|id| id.get()).collect()
}

/// A tag is for the unit that its row names, or else that of `--unit`, or else the plant's only one.
fn group_by_unit<'a>(
    plant: &SimulatedPlant,
    tags: &'a [ListedTag],
    given_unit: Option<u8>,
) -> Result<BTreeMap<u8, Vec<&'a ListedTag>>, AuditError> {
    let ids = unit_ids(plant);
    let default_unit = match (given_unit, &ids[..]) {
        (Some(unit), _) if !ids.contains(&unit) => return Err(AuditError::UnknownUnit(unit, ids)),
        (Some(unit), _) | (None, &[unit]) => Some(unit),
        (None, _) => None,
    };
    let mut groups: BTreeMap<u8, Vec<&ListedTag>> = BTreeMap::new();
    for tag in tags {
        let Some(unit) = tag.unit.or(default_unit) else {
            return Err(AuditError::NoUnit(tag.place.clone(), ids));
        };
        groups.entry(unit).or_default().push(tag);
    }
    Ok(groups)
}

impl Report {
    fn add_unit(&mut self, points: &UnitPoints<'_>, tags: &[&ListedTag]) {
        let shift = Shift::common_to(points, tags);
        if let Some(shift) = &shift {
            self.add_line(&format!("unit {}: {shift}", points.map.id()));
        }
        let mut unchecked = settings::Unchecked::default();
        for tag in tags {
            let listed = tag.point.address;
            // Its other settings are held against the point that it was meant to reach.
            let meant = shift.as_ref().and_then(|shift| shift.correct(listed));
            let mut faults = Vec::new();
            if let Some(meant) = meant {
                faults.push(Fault::new(
                    Aspect::Address,
                    format!("it has the common shift; use {}", meant.number()),
                ));
            }
            match fit::find_point(points, tag, meant.unwrap_or(listed)) {
                Ok(point) => {
                    faults.extend(settings::judge(tag, point));
                    unchecked.add(tag, point);
                }
                Err(fault) => faults.push(fault),
            }
            self.add_tag(tag, &faults);
        }
        self.unchecked.extend(unchecked.aspects());
        self.notes.extend(unchecked.notes(points.map.id()));
    }

    fn add_unknown_unit(&mut self, plant: &SimulatedPlant, unit: u8, tags: &[&ListedTag]) {
        let message = format!(
            "the plant has no unit {unit}; expected {}",
            one_of(unit_ids(plant))
        );
        let faults = [Fault::new(Aspect::Unit, message)];
        for tag in tags {
            self.add_tag(tag, &faults);
        }
    }

    fn add_tag(&mut self, tag: &ListedTag, faults: &[Fault]) {
        self.wrong_tags += usize::from(!faults.is_empty());
        let ListedTag {
            place, name, point, ..
        } = tag;
        let bit = point
            .bit_field
            .map(|field| format!(".{}", field.lowest))
            .unwrap_or_default();
        for fault in faults {
            self.add_line(&format!(
                "{place}: {name} ({}{bit}): {fault}",
                point.address.number()
            ));
        }
    }

    fn add_verdict(&mut self, count: usize, bad_rows: usize) {
        let wrong = self.wrong_tags;
        let mut verdict = match (wrong, count) {
            (0, 1) => "The tag agrees with the plant.".into(),
            (0, _) => format!("All {count} tags agree with the plant."),
            (1, _) => format!("1 of {count} tags is wrong."),
            _ => format!("{wrong} of {count} tags are wrong."),
        };
        match bad_rows {
            0 => {}
            1 => verdict.push_str(" 1 more row cannot be read."),
            _ => verdict.push_str(&format!(" {bad_rows} more rows cannot be read.")),
        }
        if !self.unchecked.is_empty() {
            let aspects = Vec::from_iter(self.unchecked.iter().copied()).join(" and ");
            verdict.push_str(&format!(" Some {aspects} could not be checked."));
        }
        self.add_line(&verdict);
    }

    /// The line quotes the list, whose control characters must not reach a terminal.
    fn add_line(&mut self, line: &str) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{}", printable(line, Unprintable::Blank));
    }
}
