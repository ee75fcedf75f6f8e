//! The faults of a plant that are active or still to come.

use std::time::Duration;

use schemars::JsonSchema;
use serde::Serialize;

use super::FaultSettings;
use super::line::LineRule;
use crate::lia::Diagnostic;
use crate::setting::{Place, SettingResult};
use crate::sim::InputFault;

pub(super) const MAX_FAULTS: usize = 1000;

#[derive(Serialize, JsonSchema)]
pub struct FaultView {
    pub id: u64,
    /// False while it waits for its time.
    pub active: bool,
    #[serde(flatten)]
    pub settings: FaultSettings,
}

/// What a fault acts on.
#[derive(Clone, Copy)]
pub enum Effect {
    Line(LineRule),
    /// The link reports it, instead of reaching the station.
    Diagnostic(Diagnostic),
    StationError(u16),
    /// A position in the device's inputs.
    Input(usize),
}

pub struct Fault {
    pub id: u64,
    pub settings: FaultSettings,
    pub effect: Effect,
    pub from: Duration,
    pub until: Duration,
    pub active: bool,
    /// Once it has started on an input. A frozen sensor must keep the reading of that moment.
    pub input_fault: Option<InputFault>,
    /// As against injected through the API.
    pub in_plant_file: bool,
}

impl Fault {
    pub fn view(&self) -> FaultView {
        FaultView {
            id: self.id,
            active: self.active,
            settings: self.settings.clone(),
        }
    }
}

#[derive(Default)]
pub struct FaultList {
    pub(super) faults: Vec<Fault>,
    pub(super) last_id: u64,
    /// All those of the plant file, also if they are over. By them a restore tells a fault that had
    /// ended from one that an edit has added since.
    pub(super) in_plant_file: Vec<FaultSettings>,
    /// The plant's, from which faults draw their chances and their jitter.
    pub(super) seed: u64,
    /// No fault starts or ends before this time, so most scans need not look at the list.
    pub(super) next_change: Duration,
}

impl FaultList {
    /// Gives the fault the next id, and returns that.
    pub(super) fn add(&mut self, fault: Fault, place: &Place) -> SettingResult<u64> {
        if self.faults.len() >= MAX_FAULTS {
            return Err(place
                .key("kind")
                .invalid(format!("expected at most {MAX_FAULTS} faults at a time")));
        }
        self.last_id += 1;
        self.faults.push(Fault {
            id: self.last_id,
            ..fault
        });
        self.next_change = Duration::ZERO;
        Ok(self.last_id)
    }

    /// Makes a fault overdue to end.
    pub(super) fn end(&mut self, id: u64) -> Option<FaultView> {
        let fault = self.faults.iter_mut().find(|fault| fault.id == id)?;
        fault.until = Duration::ZERO;
        self.next_change = Duration::ZERO;
        Some(FaultView {
            active: false,
            ..fault.view()
        })
    }

    pub(super) fn is_active(&self, id: u64) -> bool {
        self.faults
            .iter()
            .any(|fault| fault.id == id && fault.active)
    }
}
