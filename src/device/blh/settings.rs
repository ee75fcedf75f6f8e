//! A transmitter's keys in the plant file, and the registers that they set. docs/blh-lcp.md
//! describes each key. Weights in the file are in display units, and those in registers in counts.

use std::ops::RangeInclusive;

use indexmap::IndexMap;
use serde::Deserialize;

use super::format::is_tag_character;
use super::outputs::{DRIBBLE, ON_ABOVE, TAG_CHARACTERS, TRACK_NET};
use super::registers::Registers;
use super::table::Field;
use super::units::{MAX_COUNTS, WEIGHT_UNITS, signal_from_mv_v, step_size};
use super::view::{ALARMS_PER_PROCESS, Process};
use crate::device::DisplayVar;
use crate::device::alarm::{Alarm, INDICATOR_TYPES};
use crate::device::alarm_bank::{AlarmBank, RangedAlarm};
use crate::device::parameters::ParameterValues;
use crate::setting::{
    Number, Place, SettingResult, Text, deserialize_by_name, one_of, short_number,
};
use crate::sim::InputSettings;

const DECIMAL_PLACES: RangeInclusive<u8> = 0..=6;
const COUNT_BY_CODES: RangeInclusive<i32> = 0..=6;
const RATED_MV_V_RANGE: RangeInclusive<f64> = 0.1..=8.0;
const DEAD_LOAD_MV_V_RANGE: RangeInclusive<f64> = -8.0..=8.0;
/// The counts that fit in one register.
const WORD_COUNTS: RangeInclusive<i32> = 0..=0xFFFF;

const DEFAULT_CAPACITY_COUNTS: i32 = 10_000;
const DEFAULT_RATED_MV_V: f64 = 2.0;
/// The default zero limit is the capacity divided by this, which makes 2%.
const ZERO_LIMIT_DIVISOR: i32 = 50;

#[derive(Clone, Copy, Debug, Default, PartialEq, strum::Display, strum::VariantArray)]
#[strum(serialize_all = "lowercase")]
enum Track {
    #[default]
    Gross,
    Net,
}

deserialize_by_name!(Track);

#[derive(Clone, Copy, Debug, Default, PartialEq, strum::Display, strum::VariantArray)]
#[strum(serialize_all = "lowercase")]
enum Side {
    #[default]
    Below,
    Above,
}

deserialize_by_name!(Side);

#[derive(Debug, Default, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a setpoint output")]
struct Setpoint {
    tag: Option<Text>,
    value: Number,
    in_flight: Number,
    deadband: Number,
    dribble: bool,
    track: Track,
    on: Side,
}

#[derive(Debug, Default, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub(super) load: Option<InputSettings>,
    capacity: Option<Number>,
    units: Option<String>,
    decimal_point: u8,
    count_by: Option<Number>,
    zero_limit: Option<Number>,
    overload: Option<Number>,
    rated_mv_v: Option<f64>,
    dead_load_mv_v: f64,
    setpoints: Vec<Setpoint>,
    alarms: Vec<ParameterValues>,
    registers: IndexMap<u16, i32>,
}

impl Settings {
    /// Sets the calibration, the limits and the display.
    pub(super) fn apply_scale(
        &self,
        registers: &mut Registers,
        place: &Place,
    ) -> SettingResult<()> {
        // The decimal point comes first, because it decides how weights turn into counts.
        let decimals = place
            .key("decimal_point")
            .check_range(self.decimal_point, DECIMAL_PLACES)?;
        registers.set(Field::Decimals, decimals.into());
        self.apply_calibration(registers, place)?;
        self.apply_limits(registers, place)?;
        if let Some(units) = &self.units {
            registers.set(Field::Units, units_code(units, &place.key("units"))?);
        }
        if let Some(Number(count_by)) = self.count_by {
            let code = count_by_code(count_by, &place.key("count_by"))?;
            registers.set(Field::CountBy, code);
        }
        Ok(())
    }

    fn apply_calibration(&self, registers: &mut Registers, place: &Place) -> SettingResult<()> {
        let capacity = match self.capacity {
            Some(weight) => to_counts(weight, 1..=MAX_COUNTS, registers, &place.key("capacity"))?,
            None => DEFAULT_CAPACITY_COUNTS,
        };
        let rated_mv_v = place
            .check_optional("rated_mv_v", self.rated_mv_v, RATED_MV_V_RANGE)?
            .unwrap_or(DEFAULT_RATED_MV_V);
        let dead_load_mv_v = place
            .key("dead_load_mv_v")
            .check_range(self.dead_load_mv_v, DEAD_LOAD_MV_V_RANGE)?;

        let rated_signal = signal_from_mv_v(rated_mv_v);
        registers.set(Field::Capacity, capacity);
        registers.set(Field::RatedMvv, rated_signal);
        registers.set(Field::ZeroMvv, signal_from_mv_v(dead_load_mv_v));
        // One span point, at the capacity, makes the transmitter read the load exactly.
        registers.set(Field::SpanUnits, capacity);
        registers.set(Field::SpanMvv, rated_signal);
        Ok(())
    }

    fn apply_limits(&self, registers: &mut Registers, place: &Place) -> SettingResult<()> {
        let capacity = registers.get(Field::Capacity);
        let zero_limit = match self.zero_limit {
            Some(weight) => to_counts(weight, 0..=MAX_COUNTS, registers, &place.key("zero_limit"))?,
            None => (capacity / ZERO_LIMIT_DIVISOR).max(1),
        };
        let overload = match self.overload {
            Some(weight) => to_counts(weight, 0..=MAX_COUNTS, registers, &place.key("overload"))?,
            None => capacity,
        };
        registers.set(Field::ZeroLimit, zero_limit);
        registers.set(Field::Overload, overload);
        Ok(())
    }

    pub(super) fn apply_setpoints(
        &self,
        registers: &mut Registers,
        place: &Place,
    ) -> SettingResult<()> {
        for (output, setpoint) in self.setpoints.iter().enumerate() {
            setpoint.apply(output, registers, &place.item(output))?;
        }
        Ok(())
    }

    /// Writes the entries of `registers` as a master would, with the same checks.
    pub(super) fn apply_registers(
        &self,
        registers: &mut Registers,
        place: &Place,
    ) -> SettingResult<()> {
        for (&number, &value) in &self.registers {
            let place = place.key(&number.to_string());
            let Some((field, element)) = registers.entry_starting_at(number.into()) else {
                let message = "expected the number at which an entry of Table 2-1 starts";
                return Err(place.invalid(message));
            };
            if let Err(error) = registers.write(field, element, value) {
                return Err(place.invalid(format!("{error}; expected what Table 2-1 allows")));
            }
        }
        Ok(())
    }

    /// Builds alarms A and B of each process in turn.
    pub(super) fn build_alarms(
        &self,
        registers: &Registers,
        place: &Place,
    ) -> SettingResult<AlarmBank> {
        let mut defaults = Vec::new();
        for variable in DisplayVar::ANALOG {
            let Some(Process { range, .. }) = Process::read(registers, variable as usize) else {
                break;
            };
            for position in 0..ALARMS_PER_PROCESS {
                let alarm = Alarm::for_indicator(position, range);
                defaults.push(RangedAlarm { alarm, range });
            }
        }
        let bank = AlarmBank::new(defaults, &self.alarms, place)?;

        // An indicator has no setpoint to deviate from.
        for (index, RangedAlarm { alarm, .. }) in bank.alarms.iter().enumerate() {
            if !INDICATOR_TYPES.contains(&alarm.kind) {
                let message = "expected one of `none`, `hi`, `lo`, `or`";
                return Err(place.item(index).key("type").invalid(message));
            }
        }
        Ok(bank)
    }
}

impl Setpoint {
    /// Sets the registers of `output`, which is counted from 0.
    fn apply(&self, output: usize, registers: &mut Registers, place: &Place) -> SettingResult<()> {
        if !registers.has(Field::OutputMain, output) {
            let message = "expected at most eight setpoints, and only on a blh-lcp-200";
            return Err(place.invalid(message));
        }
        if self.dribble && output == 0 {
            let message = "expected a main output before its dribble output";
            return Err(place.key("dribble").invalid(message));
        }

        let counts = |key, weight, allowed| to_counts(weight, allowed, registers, &place.key(key));
        let main = counts("value", self.value, -MAX_COUNTS..=MAX_COUNTS)?;
        let in_flight = counts("in_flight", self.in_flight, WORD_COUNTS)?;
        let deadband = counts("deadband", self.deadband, WORD_COUNTS)?;
        registers.set_element(Field::OutputMain, output, main);
        registers.set_element(Field::OutputInFlight, output, in_flight);
        registers.set_element(Field::OutputDeadband, output, deadband);
        registers.set_element(Field::OutputConfig, output, self.config_bits());

        if let Some(Text(tag)) = &self.tag {
            check_output_tag(tag, &place.key("tag"))?;
            let padded = format!("{tag:TAG_CHARACTERS$}");
            registers.set_text(Field::OutputTagA, output, &padded);
        }
        Ok(())
    }

    fn config_bits(&self) -> i32 {
        let mut bits = 0;
        if self.dribble {
            bits |= DRIBBLE;
        }
        if self.track == Track::Net {
            bits |= TRACK_NET;
        }
        if self.on == Side::Above {
            bits |= ON_ABOVE;
        }
        bits
    }
}

/// Converts a weight in display units to counts. An error gives the range in display units.
fn to_counts(
    Number(weight): Number,
    allowed_counts: RangeInclusive<i32>,
    registers: &Registers,
    place: &Place,
) -> SettingResult<i32> {
    let counts_per_unit = registers.counts_per_unit();
    let min = f64::from(*allowed_counts.start()) / counts_per_unit;
    let max = f64::from(*allowed_counts.end()) / counts_per_unit;
    place.check_range(weight, min..=max)?;
    Ok((weight * counts_per_unit).round() as i32)
}

fn units_code(units: &str, place: &Place) -> SettingResult<i32> {
    for (name, code) in WEIGHT_UNITS.iter().zip(0..) {
        if name.eq_ignore_ascii_case(units) {
            return Ok(code);
        }
    }
    let choices = one_of(WEIGHT_UNITS);
    Err(place.invalid(format!("expected {choices}, found {units:?}")))
}

fn count_by_code(count_by: f64, place: &Place) -> SettingResult<i32> {
    for code in COUNT_BY_CODES {
        if step_size(code) == count_by {
            return Ok(code);
        }
    }
    let choices = one_of(COUNT_BY_CODES.map(step_size));
    Err(place.invalid(format!(
        "expected {choices}, found {}",
        short_number(count_by)
    )))
}

fn check_output_tag(tag: &str, place: &Place) -> SettingResult<()> {
    place.check_ascii(tag, TAG_CHARACTERS)?;
    if !tag.bytes().all(is_tag_character) {
        return Err(place.invalid(format!("expected A-Z, 0-9, minus and space, found {tag:?}")));
    }
    Ok(())
}
