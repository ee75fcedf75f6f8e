//! The plant as one listener shows it: the request path under every transport.

use std::future::{Ready, ready};
use std::sync::Arc;
use std::time::Duration;

use tokio_modbus::server::Service;
use tokio_modbus::{ExceptionCode, Request, Response};

use super::diagnostics::{self, Bus, Diagnostics};
use super::plant::Unit;
use super::{Plant, identification};
use crate::modbus::rtu::BROADCAST;
use crate::modbus::{Call, Framing, Rejection, UnitId};

#[derive(Clone, Debug, Default)]
pub struct PortRules {
    pub framing: Framing,
    /// All of the plant's, if not given.
    pub units: Option<Vec<UnitId>>,
    pub default_unit: Option<UnitId>,
    pub read_only: bool,
}

struct Seat {
    /// A position in the plant's units.
    unit: usize,
    diagnostics: Diagnostics,
}

pub struct Port {
    plant: Arc<Plant>,
    /// By unit id.
    seats: [Option<Seat>; 256],
    default_unit: u8,
    framing: Framing,
    read_only: bool,
    bus: Bus,
}

type Reply = Result<Option<Response>, Rejection>;

impl Port {
    pub fn new(plant: Arc<Plant>, rules: &PortRules) -> Self {
        let mut seats = [const { None }; 256];
        for (unit, id) in plant.unit_ids().enumerate() {
            if rules.units.as_ref().is_none_or(|units| units.contains(&id)) {
                seats[usize::from(id.get())] = Some(Seat { unit, diagnostics: Diagnostics::default() });
            }
        }
        let lowest = seats.iter().position(Option::is_some).unwrap_or(0) as u8;
        let default_unit = rules.default_unit.map_or(lowest, UnitId::get);
        Self { plant, seats, default_unit, framing: rules.framing, read_only: rules.read_only, bus: Bus::default() }
    }

    pub fn framing(&self) -> Framing {
        self.framing
    }

    pub fn unit_ids(&self) -> impl Iterator<Item = u8> {
        self.seats.iter().flatten().map(|seat| self.plant.units[seat.unit].id.get())
    }

    /// The unit's own wait before an RTU reply.
    pub fn delay(&self, unit: u8) -> Duration {
        let station =
            self.seats[usize::from(unit)].as_ref().and_then(|seat| self.plant.station(&self.plant.units[seat.unit]));
        station.map_or(Duration::ZERO, |station| station.hold().device.port_delay())
    }

    /// Counts a whole frame that was not for us.
    pub fn overheard(&self) {
        self.bus.messages.count();
    }

    pub fn garbled(&self) {
        self.bus.errors.count();
    }

    fn answer(&self, call: &Call) -> Reply {
        self.bus.messages.count();
        let id = match (self.framing, call.unit) {
            (Framing::Rtu, BROADCAST) => {
                self.broadcast(call);
                return Ok(None);
            }
            (Framing::Tcp, 0 | 255) => self.default_unit,
            (_, id) => id,
        };
        let Some(seat) = &self.seats[usize::from(id)] else {
            let missing = Rejection::new(ExceptionCode::GatewayTargetDevice, "there is no such unit");
            return if self.framing == Framing::Tcp { Err(missing) } else { Ok(None) };
        };
        let reply = self.deliver(seat, call);
        match reply {
            Ok(Some(_)) => {}
            Ok(None) => seat.diagnostics.unanswered.count(),
            Err(_) => seat.diagnostics.exceptions.count(),
        }
        reply
    }

    /// Only a write that asks for no data can be a broadcast (Serial Line 2.1).
    fn broadcast(&self, call: &Call) {
        if !call.writes() || call.function == 23 {
            return;
        }
        for seat in self.seats.iter().flatten() {
            seat.diagnostics.unanswered.count();
            if let Err(rejection) = self.deliver(seat, call) {
                seat.diagnostics.exceptions.count();
                let unit = self.plant.units[seat.unit].id.get();
                tracing::warn!(unit, function = call.function, "refused a broadcast: {}", rejection.reason);
            }
        }
    }

    fn deliver(&self, seat: &Seat, call: &Call) -> Reply {
        seat.diagnostics.messages.count();
        if seat.diagnostics.listening_only() {
            if let Ok(Request::Custom(diagnostics::FUNCTION, data)) = &call.request {
                seat.diagnostics.overhear(data, &self.bus);
            }
            return Ok(None);
        }
        let unit = &self.plant.units[seat.unit];
        self.admit(unit, call)?;
        match call.request.as_ref().map_err(Rejection::clone)? {
            Request::Custom(diagnostics::FUNCTION, data) => seat.diagnostics.serve(data, &self.bus),
            Request::ReadDeviceIdentification(code, object) => identification::identify(unit, *code, *object).map(Some),
            request => self.plant.serve(unit, request).map(Some),
        }
    }

    fn admit(&self, unit: &Unit, call: &Call) -> Result<(), Rejection> {
        if self.read_only && call.writes() {
            return Err(Rejection::function("the listener is read-only"));
        }
        // UM353-1, 6.1.
        if unit.strict && !matches!(call.function, 1..=6 | 8 | 16) {
            return Err(Rejection::function("`strict` keeps the unit to functions 01-06, 08 and 16"));
        }
        Ok(())
    }
}

impl Service for Port {
    type Request = Call;
    type Response = Option<Response>;
    type Exception = Rejection;
    type Future = Ready<Reply>;

    fn call(&self, call: Call) -> Self::Future {
        ready(self.answer(&call))
    }
}
