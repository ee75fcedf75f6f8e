//! Finds in a station's map the points that show an event and acknowledge it.

use crate::device::{Code, Event, LoopInfo, StationVar, Var};
use crate::lia::Station;
use crate::map::{Slot, ValueSource};
use crate::modbus::UnitId;

/// What does not change about an alarm while a plant runs. Names have their unit in front.
#[derive(Debug)]
pub struct AlarmNames {
    pub unit: UnitId,
    pub name: String,
    pub description: String,
    /// The point that acknowledges it when 0 is written there.
    pub acknowledge: Option<String>,
    pub is_station_error: bool,
}

impl AlarmNames {
    pub fn of_event(unit: UnitId, station: &Station, info: &LoopInfo, event: Event) -> Self {
        let in_loop = |var| find_point(station, Some(info.number), Code::Loop(var));
        let own_acknowledge = in_loop(Var::Unacknowledged(event));
        // Autotune's warnings and errors are never active, so they have only the other coil.
        let shown_by = in_loop(active_var(event)).or(own_acknowledge);
        // An event without a coil of its own can only be acknowledged together with others.
        let acknowledge = own_acknowledge
            .or_else(|| in_loop(Var::AnyUnacknowledged))
            .or_else(|| {
                find_point(
                    station,
                    None,
                    Code::Station(StationVar::EventUnacknowledged),
                )
            });

        let (code, description) = match shown_by {
            Some(slot) => (
                slot.point.name.as_str(),
                without_state(&slot.point.description),
            ),
            None => event.code_and_description(),
        };
        Self {
            unit,
            name: format!("{unit}/{}.{code}", info.tag),
            description: description.into(),
            acknowledge: acknowledge.map(|slot| format!("{unit}/{}", station.name_of(slot))),
            is_station_error: false,
        }
    }

    pub fn of_station_error(unit: UnitId, station: &Station) -> Self {
        let register = find_point(station, None, Code::Station(StationVar::Error));
        let acknowledge = register.map(|slot| format!("{unit}/{}", slot.name()));
        Self {
            unit,
            name: acknowledge.clone().unwrap_or_else(|| format!("{unit}/SE")),
            description: "Station error".into(),
            acknowledge,
            is_station_error: true,
        }
    }
}

/// Standby and emergency manual have no coil for the event, only one for the mode.
fn active_var(event: Event) -> Var {
    match event {
        Event::STANDBY => Var::Standby,
        Event::EMERGENCY_MANUAL => Var::EmergencyManual,
        _ => Var::Active(event),
    }
}

fn find_point(station: &Station, loop_number: Option<u16>, code: Code) -> Option<Slot<'_, Code>> {
    let source = ValueSource::Code(code);
    let mut slots = station.map.slots(loop_number);
    slots.find(|slot| slot.point.source == source)
}

/// A coil is described as "Alarm 1 active", which would be wrong beside an alarm that has cleared.
fn without_state(description: &str) -> &str {
    description
        .trim_end_matches(" active")
        .trim_end_matches(" not acknowledged")
}
