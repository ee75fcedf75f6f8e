//! Gives each loop its number, tag and link channels (6.2.2).

use std::ops::RangeInclusive;

use crate::device::LoopInfo;
use crate::device::moore::settings::LoopSettings;
use crate::device::moore::variant::Variant;
use crate::map::Group;
use crate::setting::{Checked, Place};

fn channels_from(first: u16) -> RangeInclusive<u16> {
    first..=first + 4
}

fn overlap(a: &RangeInclusive<u16>, b: &RangeInclusive<u16>) -> bool {
    a.start() <= b.end() && b.start() <= a.end()
}

pub fn assign(variant: Variant, loops: &[LoopSettings], list: &Place) -> Checked<Vec<LoopInfo>> {
    let mut numbers: Vec<u16> = Vec::new();
    // Stated channels come first, so that a loop without one never takes a later loop's.
    let mut taken: Vec<(RangeInclusive<u16>, Place)> = Vec::new();
    for (position, settings) in loops.iter().enumerate() {
        let place = list.item(position);
        let next = numbers.last().map_or(1, |last| last + 1);
        let number = place.key("number").within(settings.number.unwrap_or(next), 1..=variant.most_loops())?;
        if let Some(other) = numbers.iter().position(|&other| other == number) {
            let message = format!("loop number {number} is taken by {}; expected one of its own", list.item(other));
            return Err(place.key("number").invalid(message));
        }
        numbers.push(number);
        let Some(first) = place.optional("channel", settings.channel, variant.first_channels(number))? else {
            continue;
        };
        if let Some((other, owner)) = taken.iter().find(|(other, _)| overlap(other, &channels_from(first))) {
            let (low, high) = (other.start(), other.end());
            let message = format!("channels {low} to {high} belong to {owner}; expected five free channels");
            return Err(place.key("channel").invalid(message));
        }
        taken.push((channels_from(first), place));
    }

    let mut infos: Vec<LoopInfo> = Vec::new();
    for (position, (settings, number)) in loops.iter().zip(numbers).enumerate() {
        let place = list.item(position);
        let tag = settings.tag.as_ref().map_or_else(|| format!("Loop{number:02}"), |tag| tag.0.clone());
        place.key("tag").ascii(&tag, 12)?;
        if let Some(other) = infos.iter().position(|other| other.tag == tag) {
            let message = format!("tag {tag:?} is taken by {}; expected one of its own", list.item(other));
            return Err(place.key("tag").invalid(message));
        }
        let free = |&first: &u16| taken.iter().all(|(other, _)| !overlap(other, &channels_from(first)));
        let first = settings.channel.or_else(|| variant.first_channels(number).find(free));
        let channels = channels_from(first.ok_or_else(|| place.invalid("expected five free channels in a row"))?);
        taken.push((channels.clone(), place));
        infos.push(LoopInfo { number, tag, channels, group: Group::Controller, kind: String::new() });
    }
    Ok(infos)
}
