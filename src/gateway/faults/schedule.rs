//! Adds and removes faults, and puts each into force while it is due.

use std::time::Duration;

use super::check::input_fault;
use super::line::LineFault;
use super::list::{Effect, Fault, MAX_FAULTS};
use super::settings::FaultKind;
use super::{FaultSettings, FaultView};
use crate::device::Notice;
use crate::gateway::SimulatedPlant;
use crate::gateway::unit::{Target, Unit};
use crate::lia::Diagnostic;
use crate::modbus::UnitId;
use crate::setting::{Place, SettingResult};

impl SimulatedPlant {
    pub fn faults(&self) -> Vec<FaultView> {
        self.faults.lock().faults.iter().map(Fault::view).collect()
    }

    /// Whether a `nan` fault of the unit is active.
    pub fn serves_nan(&self, unit: UnitId) -> bool {
        let is_nan = |fault: &FaultView| {
            fault.active && fault.settings.unit == unit && fault.settings.kind == FaultKind::Nan
        };
        self.faults().iter().any(is_nan)
    }

    pub fn seed_faults(&self, seed: u64) {
        self.faults.lock().seed = seed;
    }

    /// A fault of the plant file. It starts with the first [`SimulatedPlant::update_faults`].
    pub fn schedule_fault(&self, settings: &FaultSettings, place: &Place) -> SettingResult<()> {
        let mut fault = self.check_fault(settings, place, Duration::ZERO)?;
        fault.in_plant_file = true;
        let mut list = self.faults.lock();
        list.add(fault, place)?;
        list.in_plant_file.push(settings.clone());
        Ok(())
    }

    /// Checks a fault that is to be injected later.
    pub fn validate_fault(&self, settings: &FaultSettings, place: &Place) -> SettingResult<()> {
        self.check_fault(settings, place, Duration::ZERO).map(drop)
    }

    /// A fault of the API.
    pub fn inject_fault(&self, settings: &FaultSettings) -> SettingResult<FaultView> {
        let place = Place::nowhere();
        let now = self.now();
        let fault = self.check_fault(settings, &place, now)?;
        if fault.until <= now {
            return Err(place
                .key("for_s")
                .invalid(format!("the fault would be over by now, {now:?}")));
        }
        let id = self.faults.lock().add(fault, &place)?;
        self.update_faults();
        let active = self.faults.lock().is_active(id);
        Ok(FaultView {
            id,
            active,
            settings: settings.clone(),
        })
    }

    pub fn remove_fault(&self, id: u64) -> Option<FaultView> {
        let view = self.faults.lock().end(id)?;
        self.update_faults();
        Some(view)
    }

    /// Injected faults go on after a reload, with their ids, if they still fit the plant and
    /// there is room. Those of the file start anew.
    pub(in crate::gateway) fn inherit_faults(&self, old_plant: &Self) {
        let old = old_plant.faults.lock();
        let mut list = self.faults.lock();
        // No id is given twice, so the new file's faults are numbered after all the old ones.
        for fault in &mut list.faults {
            fault.id += old.last_id;
        }
        list.last_id += old.last_id;
        // A fault of the file that is already over must not take another's room.
        list.faults.retain(|fault| old_plant.now() < fault.until);
        for fault in old.faults.iter().filter(|fault| !fault.in_plant_file) {
            if list.faults.len() >= MAX_FAULTS {
                let id = fault.id;
                tracing::warn!("fault {id} ends: a plant takes {MAX_FAULTS} faults at a time");
                continue;
            }
            match self.check_fault(&fault.settings, &Place::nowhere(), fault.from) {
                Ok(checked) => list.faults.push(Fault {
                    id: fault.id,
                    input_fault: fault.input_fault,
                    ..checked
                }),
                Err(error) => tracing::warn!("fault {} ends: {}", fault.id, error.message),
            }
        }
    }

    /// Starts and ends the faults whose time has come.
    pub fn update_faults(&self) {
        let mut list = self.faults.lock();
        let now = self.now();
        if now < list.next_change {
            return;
        }
        let mut changed_units = Vec::new();
        for fault in &mut list.faults {
            let is_due = (fault.from..fault.until).contains(&now);
            if fault.active == is_due {
                continue;
            }
            fault.active = is_due;
            let FaultSettings { unit, kind, .. } = fault.settings;
            let change = if is_due { "starts" } else { "ends" };
            tracing::info!(
                unit = unit.get(),
                "fault {}, {kind}, {change} at {now:?}",
                fault.id
            );
            if let Some(unit) = self.unit(unit.get()) {
                changed_units.push(unit);
            }
        }
        list.faults.retain(|fault| now < fault.until);
        let seed = list.seed;
        for unit in changed_units {
            let of_unit = list
                .faults
                .iter_mut()
                .filter(|fault| fault.settings.unit == unit.id);
            self.set_faults(unit, of_unit.filter(|fault| fault.active), seed);
        }
        let changes = list.faults.iter().map(|fault| {
            if fault.active {
                fault.until
            } else {
                fault.from
            }
        });
        list.next_change = changes.min().unwrap_or(Duration::MAX);
    }

    /// Gives a unit these faults and no others. Of two codes of one kind, the later wins.
    pub(super) fn set_faults<'a>(
        &self,
        unit: &Unit,
        faults: impl Iterator<Item = &'a mut Fault>,
        seed: u64,
    ) {
        let mut guard = self.station(unit).map(|station| station.lock());
        let mut inputs = guard
            .as_mut()
            .map_or_else(Vec::new, |guard| guard.device.inputs());
        for named in &mut inputs {
            named.input.overrides.faults.clear();
        }

        let mut line_faults = Vec::new();
        let mut diagnostic = None;
        let mut station_error = None;
        for fault in faults {
            match fault.effect {
                Effect::Line(rule) => line_faults.push(LineFault::new(fault.id, rule, seed)),
                Effect::Diagnostic(code) => diagnostic = Some(code),
                Effect::StationError(code) => station_error = Some(code),
                Effect::Input(position) => {
                    let input = &mut inputs[position].input;
                    let started = fault
                        .input_fault
                        .get_or_insert_with(|| input_fault(&fault.settings, input, fault.from));
                    input.overrides.faults.push(*started);
                }
            }
        }
        let is_offline = line_faults.iter().any(|fault| fault.rule.effect.offline);
        unit.line_faults.replace(line_faults);

        if let Some(mut guard) = guard {
            guard.device.notify(Notice::InjectedError(station_error));
            // A station that is offline to masters is offline to its link too.
            *guard.station.fault.lock() = if is_offline {
                Some(Diagnostic::StationOffline)
            } else {
                diagnostic
            };
            guard.publish(&self.signals);
        } else if let Target::Module { link, .. } = unit.target {
            self.links[link].module.lock().fault = diagnostic;
        }
    }
}
