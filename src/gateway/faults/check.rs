//! Checks a fault against the device that it is for.

use std::time::Duration;

use super::filter::RequestFilter;
use super::line::LineRule;
use super::list::{Effect, Fault};
use super::nan::has_float;
use super::settings::FaultKind;
use super::{FaultSettings, FramePoint, LineEffect};
use crate::device::NamedInput;
use crate::gateway::SimulatedPlant;
use crate::gateway::inputs::{in_terms_of_inputs, name_in_unit};
use crate::gateway::unit::Unit;
use crate::lia::{Diagnostic, Station};
use crate::setting::{MAX_MAGNITUDE, Place, SettingResult, Suggestion, one_of};
use crate::sim::{Input, InputFault};

const MAX_TIME_S: f64 = 1e12;
const MAX_DELAY_MS: u64 = 600_000;

/// Longer than the gap between frames at 2,400 baud and above, and like a USB adapter's pauses.
const DEFAULT_SPLIT_MS: u64 = 20;

/// A broken 4-20 mA loop carries no current.
const FAILED_SENSOR_PERCENT: f64 = -25.0;

/// The names of the inputs that a kind of fault is made for. The first two are faults themselves.
const TRANSDUCER_INPUT: &str = "transducer_fault";
const NVRAM_INPUT: &str = "nvram_fault";
const LOAD_INPUT: &str = "load";

impl SimulatedPlant {
    /// Gives a fault that has no id yet. Without `at_s` it starts at `now`.
    pub(super) fn check_fault(
        &self,
        settings: &FaultSettings,
        place: &Place,
        now: Duration,
    ) -> SettingResult<Fault> {
        let unit = self
            .require_unit(settings.unit)
            .map_err(|error| place.key("unit").invalid(error))?;
        let from = check_time(place, "at_s", settings.at_s)?.unwrap_or(now);
        let until = match check_time(place, "for_s", settings.for_s)? {
            Some(length) => from + length,
            None => Duration::MAX,
        };
        settings.check_keys(place)?;
        let Some(effect) = effect(settings, unit, self.station(unit), place)? else {
            return Err(place.key("kind").invalid(format!(
                "unit {}, a {}, cannot have a `{}` fault",
                unit.id, unit.model, settings.kind
            )));
        };
        Ok(Fault {
            id: 0,
            settings: settings.clone(),
            effect,
            from,
            until,
            active: false,
            input_fault: None,
            in_plant_file: false,
        })
    }
}

/// Rounds to microseconds, so that 0.3 s falls on its scan and not just before it.
fn check_time(place: &Place, key: &str, seconds: Option<f64>) -> SettingResult<Option<Duration>> {
    let seconds = place.check_optional(key, seconds, 0.0..=MAX_TIME_S)?;
    Ok(seconds.map(|seconds| Duration::from_micros((seconds * 1e6).round() as u64)))
}

/// Nothing if the unit cannot have that kind of fault.
fn effect(
    settings: &FaultSettings,
    unit: &Unit,
    station: Option<&Station>,
    place: &Place,
) -> SettingResult<Option<Effect>> {
    let every = place
        .check_optional("every", settings.every, 1..=1_000_000)?
        .unwrap_or(1);
    let probability = place.check_optional("probability", settings.probability, 0.0..=1.0)?;
    let filter = RequestFilter::new(settings, unit.model, place)?;
    let delay_ms = place.check_optional("delay_ms", settings.delay_ms, 1..=MAX_DELAY_MS)?;
    let jitter_ms = place.check_optional("jitter_ms", settings.jitter_ms, 1..=MAX_DELAY_MS)?;
    let frame_point = FramePoint(place.check_optional("bytes", settings.bytes, 1..=u16::MAX)?);
    let code = settings.code.unwrap_or(0);
    let mut line = LineEffect::default();
    match settings.kind {
        FaultKind::Offline => line.offline = true,
        FaultKind::Drop => line.dropped = true,
        FaultKind::BadCrc => line.bad_crc = true,
        FaultKind::Reset => line.reset = true,
        FaultKind::Exception => {
            line.exception = Some(place.key("code").check_range(code, 1..=255)? as u8)
        }
        FaultKind::Delay => line.delay = Duration::from_millis(delay_ms.unwrap_or(0)),
        FaultKind::WrongUnit => line.wrong_unit = true,
        FaultKind::WrongTransaction => line.wrong_transaction = true,
        FaultKind::Cut => line.cut = Some(frame_point),
        FaultKind::Split => {
            let pause = Duration::from_millis(delay_ms.unwrap_or(DEFAULT_SPLIT_MS));
            line.split = Some((frame_point, pause));
        }
        FaultKind::Nan => {
            let Some(station) = station else {
                return Ok(None);
            };
            if filter
                .addresses
                .is_some_and(|range| !has_float(station, &range))
            {
                return Err(place.key("address").invalid(format!(
                    "unit {} has no float there, and only a float can be NaN",
                    unit.id
                )));
            }
        }
        FaultKind::Diagnostic => {
            if unit.link().is_none() {
                return Ok(None);
            }
            let Some(diagnostic) = u8::try_from(code).ok().and_then(Diagnostic::from_repr) else {
                return Err(place.key("code").invalid(format!(
                    "expected a diagnostic of Table C, found {code}, which is {code:02X}H"
                )));
            };
            return Ok(Some(Effect::Diagnostic(diagnostic)));
        }
        FaultKind::StationError => {
            let Some(codes) = station.and_then(|station| station.features.error_codes.clone())
            else {
                return Ok(None);
            };
            place.key("code").check_range(code, codes)?;
            return Ok(Some(Effect::StationError(code)));
        }
        FaultKind::StuckValve
        | FaultKind::FrozenSensor
        | FaultKind::DriftingSensor
        | FaultKind::FailedSensor
        | FaultKind::Transducer
        | FaultKind::Nvram
        | FaultKind::LoadCell => {
            let Some(station) = station else {
                return Ok(None);
            };
            return Ok(find_input(settings, station, place)?.map(Effect::Input));
        }
    }
    Ok(Some(Effect::Line(LineRule {
        effect: line,
        jitter: Duration::from_millis(jitter_ms.unwrap_or(0)),
        serves_nan: settings.kind == FaultKind::Nan,
        filter,
        every,
        probability: probability.unwrap_or(1.0),
    })))
}

/// The position of the input that the fault is for. Nothing if the device has none that suits it.
fn find_input(
    settings: &FaultSettings,
    station: &Station,
    place: &Place,
) -> SettingResult<Option<usize>> {
    let loop_number = find_loop(settings, station, place)?;
    let mut guard = station.lock();
    let mut candidates = Vec::new();
    for (position, input) in guard.device.inputs().into_iter().enumerate() {
        // An input of the device itself acts on every loop.
        let is_in_loop =
            input.number == 0 || loop_number.is_none_or(|number| number == input.number);
        if is_in_loop && suits(settings.kind, &input) {
            candidates.push((position, input));
        }
    }
    if candidates.is_empty() {
        return Ok(None);
    }

    let Some(name) = &settings.input else {
        // The first loop's process, or else its first input.
        let first = candidates
            .iter()
            .min_by_key(|(_, input)| (input.number, input.name != "process"));
        return Ok(first.map(|(position, _)| *position));
    };
    for (position, input) in &candidates {
        if input.name == name || name_in_unit(station, input) == *name {
            return Ok(Some(*position));
        }
    }
    let full_names: Vec<String> = candidates
        .iter()
        .map(|(_, input)| name_in_unit(station, input))
        .collect();
    let short_names = candidates.iter().map(|(_, input)| input.name);
    let all_names = short_names.chain(full_names.iter().map(String::as_str));
    let suggestion = Suggestion::nearest(&in_terms_of_inputs(name), all_names);
    let names = one_of(&full_names);
    Err(place
        .key("input")
        .invalid(format!("expected {names}, found {name:?}{suggestion}")))
}

/// The number of the loop that `loop` names by its tag or number. Nothing without that key.
fn find_loop(
    settings: &FaultSettings,
    station: &Station,
    place: &Place,
) -> SettingResult<Option<u16>> {
    let Some(name) = settings.loop_name.as_ref().map(|name| &name.0) else {
        return Ok(None);
    };
    let by_tag = station.loops.iter().find(|info| info.tag == *name);
    let by_number = || {
        station
            .loops
            .iter()
            .find(|info| name.parse() == Ok(f64::from(info.number)))
    };
    match by_tag.or_else(by_number) {
        Some(info) => Ok(Some(info.number)),
        None => Err(place.key("loop").invalid(format!(
            "expected a loop of unit {}, found {name:?}{}",
            settings.unit,
            Suggestion::nearest(name, station.loop_tags())
        ))),
    }
}

fn suits(kind: FaultKind, input: &NamedInput<'_>) -> bool {
    match kind {
        FaultKind::Transducer => input.name == TRANSDUCER_INPUT,
        FaultKind::Nvram => input.name == NVRAM_INPUT,
        FaultKind::LoadCell => input.name == LOAD_INPUT,
        // Only a process model has a valve.
        FaultKind::StuckValve => input.input.drive().is_some(),
        _ => input.name != TRANSDUCER_INPUT && input.name != NVRAM_INPUT,
    }
}

/// What a fault does to an input, given the input as it is when the fault starts.
pub fn input_fault(settings: &FaultSettings, input: &Input, since: Duration) -> InputFault {
    let value = settings.value.map(|value| value.0);
    match settings.kind {
        FaultKind::StuckValve => InputFault::Stuck(value.or(input.drive()).unwrap_or(0.0)),
        FaultKind::FrozenSensor => InputFault::Reads(input.reading),
        FaultKind::DriftingSensor => InputFault::Drifts {
            per_s: settings.rate_per_s.unwrap_or_default().0,
            since,
        },
        FaultKind::FailedSensor => {
            InputFault::Reads(value.unwrap_or(input.range.value(FAILED_SENSOR_PERCENT)))
        }
        FaultKind::LoadCell => InputFault::Reads(value.unwrap_or(MAX_MAGNITUDE)),
        // The input is a condition, which holds while it is not 0.
        _ => InputFault::Reads(1.0),
    }
}
