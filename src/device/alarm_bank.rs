//! The alarms of an instrument's loop. The real instruments have none, but a loop in the Section 7
//! view is expected to.

use super::alarm::{self, Alarm};
use super::code::PhaseVar;
use super::events::{Event, Events};
use super::parameters::{ParameterValues, Parameters};
use super::{AlarmVar, EventDetail, Var, WriteError};
use crate::map::{Label, Value};
use crate::setting::{Place, SettingResult};
use crate::sim::{Archive, Persist, Range, Review, Tick, persist};

/// An alarm, with the range of the process that it watches.
#[derive(Clone, Debug)]
pub struct RangedAlarm {
    pub alarm: Alarm,
    pub range: Range,
}

impl RangedAlarm {
    /// Keeps the limit at the same percentage of the range.
    fn set_range(&mut self, range: Range) {
        self.alarm.rescale(self.range, range);
        self.range = range;
    }
}

/// What an alarm watches in one scan.
pub struct AlarmInputs {
    pub process: f64,
    /// The value that deviations are measured from.
    pub reference: f64,
    pub range: Range,
}

#[derive(Clone, Debug)]
pub struct AlarmBank {
    pub alarms: Vec<RangedAlarm>,
    pub events: Events,
    out_of_service: bool,
}

impl AlarmBank {
    /// Applies the plant file's list of alarm `settings`, found at `place`, to the `defaults`.
    pub fn new(
        defaults: Vec<RangedAlarm>,
        settings: &[ParameterValues],
        place: &Place,
    ) -> SettingResult<Self> {
        let mut parameters = Parameters::new(place.clone());
        let prefixes = &alarm::INDICATOR_PREFIXES[..defaults.len()];
        alarm::set_parameters_from_list(&mut parameters, settings, prefixes, place)?;

        let mut alarms = Vec::with_capacity(defaults.len());
        for (RangedAlarm { alarm, range }, prefix) in defaults.into_iter().zip(prefixes) {
            let alarm = alarm.configured(prefix, range, &mut parameters)?;
            alarms.push(RangedAlarm { alarm, range });
        }
        Ok(Self {
            alarms,
            events: Events::default(),
            out_of_service: false,
        })
    }

    /// Follows a write that may have changed the ranges. `range_of` is called with the position of
    /// each alarm, from 0.
    pub fn set_ranges(&mut self, range_of: impl Fn(u8) -> Range) {
        for (ranged, position) in self.alarms.iter_mut().zip(0..) {
            ranged.set_range(range_of(position));
        }
    }

    /// Runs one scan, which alone trips alarms and times their delays. `inputs_of` is called with
    /// the position of each alarm, from 0.
    pub fn execute(&mut self, tick: Tick, inputs_of: impl Fn(u8) -> AlarmInputs) {
        for (ranged, position) in self.alarms.iter_mut().zip(0..) {
            let inputs = inputs_of(position);
            ranged.set_range(inputs.range);
            ranged.alarm.execute(
                [inputs.process, inputs.reference],
                inputs.range,
                tick,
                Event::alarm(position),
                &mut self.events,
            );
        }
    }

    /// Describes the alarm at `position`, which watches `inputs`.
    pub fn detail(&self, position: u8, inputs: &AlarmInputs, units: Label) -> Option<EventDetail> {
        let alarm = &self.alarms.get(usize::from(position))?.alarm;
        alarm.detail([inputs.process, inputs.reference], inputs.range, units)
    }

    pub fn persist(&mut self, archive: &mut Archive<'_>) {
        persist!(archive, self, events, out_of_service);
        for (RangedAlarm { alarm, range }, number) in self.alarms.iter_mut().zip(1..) {
            archive.with_prefix(format_args!("alarm{number}"), |archive| {
                alarm.persist(archive);
                range.persist("range", archive);
            });
        }
    }

    pub fn review(&mut self, review: &mut Review<'_>) {
        for (RangedAlarm { alarm, range }, number) in self.alarms.iter_mut().zip(1..) {
            review.with_prefix(format_args!("alarm{number}"), |review| {
                alarm.review(*range, review)
            });
        }
    }

    /// The range that an alarm's limit is a percentage of. Other points give `None`.
    pub fn range(&self, var: Var) -> Option<Range> {
        let Var::Alarm(position, _) = var else {
            return None;
        };
        let RangedAlarm { alarm, range } = self.alarms.get(usize::from(position))?;
        Some(alarm.kind.limit_range(*range))
    }

    pub fn read(&self, var: Var) -> Option<Value> {
        match var {
            Var::Alarm(position, alarm_var) => {
                let alarm = &self.alarms.get(usize::from(position))?.alarm;
                Some(alarm.read(alarm_var))
            }
            Var::OutOfService => Some(self.out_of_service.into()),
            Var::Active(event) | Var::Unacknowledged(event) if self.has_alarm_for(event) => {
                self.events.read(var)
            }
            Var::AnyActive | Var::AnyUnacknowledged => self.events.read(var),
            // An instrument has no PCOM block, but the name ACTIVEPCOM has been released. The coil
            // is read-only and always 0, so a master cannot tell it from a spare.
            Var::Phase(PhaseVar::AnyActive) => Some(false.into()),
            _ => None,
        }
    }

    fn has_alarm_for(&self, event: Event) -> bool {
        (0..self.alarms.len() as u8).any(|position| Event::alarm(position) == event)
    }

    pub fn write(&mut self, var: Var, value: Value) -> Result<(), WriteError> {
        match var {
            Var::Alarm(position, alarm_var) => {
                let RangedAlarm { alarm, range } = self
                    .alarms
                    .get_mut(usize::from(position))
                    .ok_or(WriteError::NotWritable)?;
                alarm.write(alarm_var, value, *range)?;
                // An alarm that is switched off needs no scan to end. Type code 0 is "none".
                let is_in_use =
                    alarm.read(AlarmVar::Enabled).on() && alarm.read(AlarmVar::Type).on();
                if !is_in_use {
                    self.events.clear(Event::alarm(position));
                }
            }
            Var::OutOfService => self.out_of_service = value.on(),
            Var::Unacknowledged(_) | Var::AnyUnacknowledged => self.events.write(var, value),
            _ => return Err(WriteError::NotWritable),
        }
        Ok(())
    }
}
