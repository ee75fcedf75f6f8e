//! What answers to one unit id.

use core::net::Ipv4Addr;
use std::sync::Arc;
use std::time::Duration;

use tokio_modbus::FunctionCode;

use super::UnitModel;
use super::faults::LineFaults;
use super::remote_points::RemotePoints;
use crate::lia::ModuleCode;
use crate::map::{Map, WordOrder};
use crate::modbus::{DecodedRequest, UnitId};

pub struct Unit {
    pub id: UnitId,
    pub model: UnitModel,
    pub tag: String,
    pub order: WordOrder,
    pub strict: bool,
    pub ip_address: Option<Ipv4Addr>,
    pub target: Target,
    pub line_faults: LineFaults,
}

/// A `link` is a position in the plant's links, and not a link's number.
pub enum Target {
    Station {
        link: usize,
        /// In the link's stations.
        position: usize,
        scan: Duration,
    },
    Module {
        link: usize,
        map: Arc<Map<ModuleCode>>,
    },
    /// A real device.
    Remote {
        /// Where it is, in words.
        description: String,
        /// Whether function 08 goes to the device, and not to the listener's counters.
        forwards_diagnostics: bool,
        /// Only if it has a map.
        points: Option<Box<RemotePoints>>,
    },
}

impl Unit {
    /// Whether the request goes to a real device. One that is known to be malformed does not.
    pub fn is_forwarded(&self, request: &DecodedRequest) -> bool {
        let Target::Remote {
            forwards_diagnostics,
            ..
        } = self.target
        else {
            return false;
        };
        if request.function == FunctionCode::Diagnostics && !forwards_diagnostics {
            return false;
        }
        request.request.is_ok() || request.has_unknown_function()
    }

    /// Whether a master has to keep to the limits of a 353's port, here or at the real device.
    pub fn has_strict_limits(&self) -> bool {
        self.strict || matches!(self.model, UnitModel::Device(model) if model.has_strict_port)
    }

    /// Only a forwarded unit that has a map has them.
    pub fn remote_points(&self) -> Option<&RemotePoints> {
        match &self.target {
            Target::Remote { points, .. } => points.as_deref(),
            Target::Station { .. } | Target::Module { .. } => None,
        }
    }

    /// A position in the plant's links. A real device is on none of them.
    pub fn link(&self) -> Option<usize> {
        match self.target {
            Target::Station { link, .. } | Target::Module { link, .. } => Some(link),
            Target::Remote { .. } => None,
        }
    }
}
