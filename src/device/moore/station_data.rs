//! The station's own registers (7.2), apart from those that sum up its loops.

use std::ops::RangeInclusive;
use std::time::Duration;

use jiff::civil::DateTime;
use strum::{EnumCount, VariantArray};

use super::board::RangePointer;
use super::station_errors::StationErrors;
use crate::device::code::{ClockField, StationVar, StoredRegister};
use crate::device::{Identity, WriteError, whole};
use crate::map::{Label, Value};
use crate::sim::{Archive, ArchiveMode, Persist, StartType, persist};

/// The longest time of the WATCHDOG parameter (3.1.3).
pub const MAX_WATCHDOG_S: u16 = 1000;

/// The number of masters that have a "configuration changed" flag of their own.
const CHANGE_FLAGS: usize = 3;

#[derive(Clone, Debug)]
pub struct StationData {
    pub file_name: Label,
    pub serial_number: Label,

    /// A loss of power that lasts this long ends in a warm start. 0 stands for never.
    pub warm_timer_s: u32,
    /// The start is cold if this timer has run out too. 0 stands for never.
    pub cold_timer_s: u32,

    /// Whether the calendar follows the host's, instead of starting where the plant file says.
    host_time: bool,
    /// The date and time at time zero.
    pub epoch: DateTime,
    /// The time of the latest scan.
    pub now: Duration,

    /// 0 turns the watchdog off.
    pub watchdog_s: u16,
    /// When a master last addressed the station.
    last_addressed: Duration,
    pub errors: StationErrors,

    stored_registers: [u16; StoredRegister::COUNT],
    /// The loops do not execute while this is false, which is called configuration hold.
    pub running: bool,
    /// The ranges that have been changed, and that the outputs are not in yet. That lasts only
    /// while the station is in configuration hold.
    pub changed_ranges: Vec<RangePointer>,
    out_of_service: bool,
    change_counter: u8,
    /// A change of configuration sets all of these flags, and each master clears its own.
    changed: [bool; CHANGE_FLAGS],
}

fn writable_range(register: StoredRegister) -> RangeInclusive<u16> {
    match register {
        StoredRegister::Address => 0..=250,
        StoredRegister::Handshake => 1..=3,
        StoredRegister::ErrorLog => 0..=32_767,
        StoredRegister::TrendPointer
        | StoredRegister::ModbusSequencerPointer
        | StoredRegister::LinkSequencerPointer => 0..=25,
    }
}

fn has_run_out(timer_s: u32, time_off: Duration) -> bool {
    timer_s != 0 && time_off.as_secs() >= timer_s.into()
}

impl StationData {
    pub fn new(identity: &Identity) -> Self {
        let mut stored_registers = [0; StoredRegister::COUNT];
        stored_registers[StoredRegister::Address as usize] = identity.unit.get().into();
        stored_registers[StoredRegister::Handshake as usize] = 1;
        Self {
            file_name: Label::new(),
            serial_number: Label::new(),

            warm_timer_s: 0,
            cold_timer_s: 0,
            host_time: identity.host_time,
            epoch: identity.epoch,
            now: Duration::ZERO,
            watchdog_s: 0,
            last_addressed: Duration::ZERO,
            errors: StationErrors::default(),
            stored_registers,
            running: true,
            changed_ranges: Vec::new(),
            out_of_service: false,
            change_counter: 0,
            changed: [false; CHANGE_FLAGS],
        }
    }

    /// Moves the station's time on, and checks the watchdog.
    pub fn step(&mut self, now: Duration) {
        self.now = now;
        if self.watchdog_s != 0
            && now >= self.last_addressed + Duration::from_secs(self.watchdog_s.into())
        {
            self.errors.time_out();
        }
    }

    pub fn persist(&mut self, archive: &mut Archive<'_>) {
        persist!(archive, self, watchdog_s, running);
        self.errors.persist(archive);
        persist!(archive, self, out_of_service, change_counter, changed);
        for &register in StoredRegister::VARIANTS {
            self.stored_registers[register as usize].persist(register.into(), archive);
        }
        // The host's time differs at every start, which must not look like an edited plant file.
        if !(self.host_time && archive.mode == ArchiveMode::Settings) {
            persist!(archive, self, epoch);
        }
    }

    pub fn persist_transient(&mut self, archive: &mut Archive<'_>) {
        let present = self.now;
        persist!(archive, self, now, last_addressed);
        // Only a forged record has times that are still to come.
        self.now = self.now.min(present);
        self.last_addressed = self.last_addressed.min(present);
    }

    /// Goes on at `now`, and decides the type of start by how long the power was off (3.1.3).
    pub fn resume(&mut self, now: Duration, time_off: Option<Duration>) -> StartType {
        self.now = now;
        self.last_addressed = now;
        let Some(time_off) = time_off else {
            return StartType::Hot;
        };
        // A calendar that follows the host's runs on without power, as if it had a battery.
        if self.host_time {
            self.epoch = self.epoch.saturating_add(time_off);
        }
        if !has_run_out(self.warm_timer_s, time_off) {
            StartType::Hot
        } else if has_run_out(self.cold_timer_s, time_off) {
            StartType::Cold
        } else {
            StartType::Warm
        }
    }

    /// Restarts the watchdog, and gives whether it had run out.
    pub fn feed_watchdog(&mut self) -> bool {
        self.last_addressed = self.now;
        self.errors.end_time_out()
    }

    /// Tells the masters that the configuration has changed.
    pub fn note_change(&mut self) {
        self.change_counter = self.change_counter.wrapping_add(1);
        self.changed = [true; CHANGE_FLAGS];
    }

    pub fn stored(&self, register: StoredRegister) -> u16 {
        self.stored_registers[register as usize]
    }

    /// Gives the date and time that the station's clock shows.
    pub fn calendar(&self) -> DateTime {
        self.epoch.saturating_add(self.now)
    }

    pub fn read(&self, var: StationVar) -> Option<Value> {
        Some(match var {
            StationVar::FileName => Value::from(self.file_name),
            StationVar::SerialNumber => Value::from(self.serial_number),
            StationVar::Watchdog => self.watchdog_s.into(),
            StationVar::Error => self.errors.code().into(),
            StationVar::ErrorActive => self.errors.has_error().into(),
            StationVar::Stored(register) => self.stored(register).into(),
            StationVar::Clock(field) => {
                ClockField::values_of(self.calendar())[field as usize].into()
            }

            StationVar::Hold => (!self.running).into(),
            StationVar::Run => self.running.into(),
            StationVar::OutOfService => self.out_of_service.into(),
            StationVar::ChangeCounter(bit) => ((self.change_counter >> bit) & 1 != 0).into(),
            StationVar::Changed(master) => (*self.changed.get(usize::from(master))?).into(),
            _ => return None,
        })
    }

    pub fn write(&mut self, var: StationVar, value: Value) -> Result<(), WriteError> {
        match var {
            // A master can only acknowledge an error, by writing 0.
            StationVar::Error => {
                whole(value, 0..=0)?;
                self.errors.acknowledge();
            }
            StationVar::Stored(register) => {
                self.stored_registers[register as usize] = whole(value, writable_range(register))?;
            }
            StationVar::Clock(field) => self.set_clock(field, value)?,
            StationVar::Run => self.running = value.on(),
            StationVar::OutOfService => self.out_of_service = value.on(),
            StationVar::Changed(master) => {
                self.changed[usize::from(master).min(CHANGE_FLAGS - 1)] = value.on();
            }
            _ => return Err(WriteError::NotWritable),
        }
        Ok(())
    }

    fn set_clock(&mut self, field: ClockField, value: Value) -> Result<(), WriteError> {
        let present = self.calendar();
        let range = match field {
            ClockField::Year => 1997..=9998,
            ClockField::Month => 1..=12,
            ClockField::Day => 1..=present.days_in_month().unsigned_abs().into(),
            ClockField::Hour => 0..=23,
            ClockField::Minute | ClockField::Second => 0..=59,
        };
        let mut fields = ClockField::values_of(present);
        fields[field as usize] = whole(value, range)?;
        let calendar = date_time(fields, present.subsec_nanosecond())
            .map_err(|error| WriteError::OutOfRange(error.to_string().into()))?;
        self.epoch = calendar.saturating_sub(self.now);
        Ok(())
    }
}

/// Joins the clock's fields. A master sets them one at a time, so a new month or year may leave
/// the day beyond the end of the month. It then becomes the month's last day.
fn date_time(fields: [u16; 6], nanosecond: i32) -> Result<DateTime, jiff::Error> {
    let [year, month, day, hour, minute, second] = fields;
    let first_of_month = DateTime::new(
        year.cast_signed(),
        month as i8,
        1,
        hour as i8,
        minute as i8,
        second as i8,
        nanosecond,
    )?;
    let day = first_of_month.days_in_month().min(day as i8);
    first_of_month.with().day(day).build()
}
