//! Follows the alarms of one station, and journals each change.
//!
//! A device knows which of its events are active and which are unacknowledged, but not since when.
//! The watch compares those sets with the last that it saw, which is all that most scans cost.

use std::time::Duration;

use super::alarm::{Alarm, AlarmState};
use super::alarm_names::AlarmNames;
use super::journal::{EntryKind, Journal};
use crate::device::{Code, Device, Event, Events, LoopInfo, StationVar};
use crate::lia::Station;
use crate::map::Value;
use crate::modbus::UnitId;

#[derive(Clone)]
pub struct AlarmWatch {
    unit: UnitId,
    /// In the order of the station's loops.
    loops: Vec<LoopWatch>,
    /// Made at the station's first error.
    error: Option<Alarm>,
}

#[derive(Clone)]
struct LoopWatch {
    number: u16,
    /// Nothing until the first look.
    seen: Option<Events>,
    /// Each event that has ever been pending. One that is over stays, so that an alarm which
    /// chatters has its names looked up only once.
    alarms: Vec<(Event, Alarm)>,
}

impl AlarmWatch {
    pub fn new(unit: UnitId, loops: &[LoopInfo]) -> Self {
        let loops = loops.iter().map(|info| LoopWatch {
            number: info.number,
            seen: None,
            alarms: Vec::new(),
        });
        Self {
            unit,
            loops: loops.collect(),
            error: None,
        }
    }

    /// `device` is that of `station`, which the caller has locked.
    pub fn update(
        &mut self,
        station: &Station,
        device: &dyn Device,
        now: Duration,
        journal: &Journal,
    ) {
        for (watch, info) in self.loops.iter_mut().zip(&station.loops) {
            let events = device.events(watch.number).unwrap_or_default();
            if watch.seen == Some(events) {
                continue;
            }
            watch.seen = Some(events);
            for event in events.pending() {
                if watch.alarms.iter().all(|(known, _)| *known != event) {
                    let names = AlarmNames::of_event(self.unit, station, info, event);
                    watch.alarms.push((event, Alarm::new(names)));
                }
            }
            watch.read_details(device);
            for (event, alarm) in &mut watch.alarms {
                let state = AlarmState {
                    active: events.is_active(*event),
                    unacknowledged: events.is_unacknowledged(*event),
                };
                change_state(alarm, state, now, journal);
            }
        }
        self.update_error(station, device, now, journal);
    }

    fn update_error(
        &mut self,
        station: &Station,
        device: &dyn Device,
        now: Duration,
        journal: &Journal,
    ) {
        let read = |var| device.read(Code::Station(var), 1);
        let active = read(StationVar::ErrorActive).is_some_and(Value::on);
        if !active && self.error.is_none() {
            return;
        }
        let error = self
            .error
            .get_or_insert_with(|| Alarm::new(AlarmNames::of_station_error(self.unit, station)));
        // The error register holds the code only until it is acknowledged (UM353-1, 11.4).
        let code = read(StationVar::Error).map_or(0, |code| code.number() as u16);
        let unacknowledged = code != 0;
        if unacknowledged {
            error.error_code = Some(code);
        }
        change_state(
            error,
            AlarmState {
                active,
                unacknowledged,
            },
            now,
            journal,
        );
    }

    /// Brings limits, values and priorities up to date, which change without any event changing.
    pub fn read_details(&mut self, device: &dyn Device) {
        for watch in &mut self.loops {
            watch.read_details(device);
        }
    }

    /// The alarms that are active or unacknowledged.
    pub fn pending(&self) -> impl Iterator<Item = &Alarm> {
        let of_loops = self.loops.iter().flat_map(|watch| &watch.alarms);
        let all = of_loops.map(|(_, alarm)| alarm).chain(&self.error);
        all.filter(|alarm| alarm.state.is_pending())
    }

    /// Takes over the alarms of the same unit from before a reload, as far as `station` still has
    /// their loops. The next update then journals only what the reload has changed.
    pub fn take_over(&mut self, station: &Station, old: &mut Self, old_station: &Station) {
        self.error = old.error.take();
        for (old_watch, old_info) in old.loops.iter_mut().zip(&old_station.loops) {
            let mut loops = self.loops.iter_mut().zip(&station.loops);
            let Some((watch, info)) = loops.find(|(_, info)| info.tag == old_info.tag) else {
                continue;
            };
            for (event, mut alarm) in old_watch.alarms.drain(..) {
                // The loop may have another display now, and so other points.
                alarm.names = AlarmNames::of_event(self.unit, station, info, event).into();
                watch.alarms.push((event, alarm));
            }
        }
    }

    /// Journals the end of the alarms that no new watch has taken over.
    pub fn end_all(&self, now: Duration, journal: &Journal) {
        for alarm in self.pending().filter(|alarm| alarm.state.active) {
            change_state(&mut alarm.clone(), AlarmState::default(), now, journal);
        }
    }

    /// For alarms that were restored from a state file, which does not say when they came on.
    pub fn forget_onsets(&mut self) {
        let of_loops = self.loops.iter_mut().flat_map(|watch| &mut watch.alarms);
        for alarm in of_loops.map(|(_, alarm)| alarm).chain(&mut self.error) {
            alarm.onset = None;
        }
    }
}

impl LoopWatch {
    fn read_details(&mut self, device: &dyn Device) {
        for (event, alarm) in &mut self.alarms {
            // An alarm whose type has just been set to none is journalled as what it last was.
            if let Some(detail) = device.event_detail(self.number, *event) {
                alarm.detail = detail;
            }
        }
    }
}

fn change_state(alarm: &mut Alarm, state: AlarmState, now: Duration, journal: &Journal) {
    let before = std::mem::replace(&mut alarm.state, state);
    let Some(kind) = kind_of_change(before, state) else {
        return;
    };
    if kind == EntryKind::On {
        alarm.onset = Some(now);
    }
    journal.record_alarm(now, kind, alarm);
}

fn kind_of_change(before: AlarmState, after: AlarmState) -> Option<EntryKind> {
    // An alarm may acknowledge itself as it clears, or ring back. Neither is an operator's doing,
    // so it is journalled only as going off.
    if before.active != after.active {
        return Some(if after.active {
            EntryKind::On
        } else {
            EntryKind::Off
        });
    }
    match (before.unacknowledged, after.unacknowledged) {
        // This is a further station error, or a report of autotune, which is never active.
        (false, true) => Some(EntryKind::On),
        (true, false) => Some(EntryKind::Acknowledged),
        _ => None,
    }
}
