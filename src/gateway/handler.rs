//! The request path under every transport: finds the unit, applies its faults and the listener's
//! rules, and has the request served.

use std::cell::RefCell;
use std::future::{Ready, ready};

use tokio_modbus::server::Service;
use tokio_modbus::{ExceptionCode, FunctionCode, Request, Response};

use super::faults::Strike;
use super::port::DEFAULT_UNIT_IDS;
use super::strict::STRICT_FUNCTIONS;
use super::unit::Unit;
use super::{Forward, Port, PortRules, RequestReport, SimulatedPlant, diagnostics, identification};
use crate::modbus::{DecodedRequest, Framing, ModbusException};

/// Serves one request of a master on a port.
pub struct RequestHandler<'a> {
    pub port: &'a Port,
    pub peer: &'a str,
    pub framing: Framing,
    /// False if its certificate has no role that may write.
    pub may_write: bool,
    /// In a cell because [`Service::call`] takes `&self`.
    pub report: RefCell<RequestReport>,
}

/// No response means silence.
type HandlerResult = Result<Option<Response>, ModbusException>;

impl Service for RequestHandler<'_> {
    type Request = DecodedRequest;
    type Response = Option<Response>;
    type Exception = ModbusException;
    type Future = Ready<HandlerResult>;

    #[inline(always)]
    fn call(&self, request: DecodedRequest) -> Self::Future {
        ready(self.handle(&request))
    }
}

impl RequestHandler<'_> {
    #[inline(always)]
    fn handle(&self, request: &DecodedRequest) -> HandlerResult {
        let plant = self.port.plant.read();
        let rules = self.port.rules.read();
        self.port.bus.messages.increment();
        if rules.is_broadcast(request.unit, self.framing) {
            self.broadcast(&plant, &rules, request);
            return Ok(None);
        }
        let Some(unit) = rules.addressed_unit(&plant, request.unit, self.framing) else {
            return self.absent("there is no such unit");
        };

        self.report.borrow_mut().unit = Some(unit.id);
        if unit.id.get() != request.unit && !DEFAULT_UNIT_IDS.contains(&request.unit) {
            self.report.borrow_mut().renumbered_unit = Some(unit.id);
        }
        let Strike {
            effect,
            nan_filters,
        } = unit.line_faults.strike(request);
        self.report.borrow_mut().line_effect = effect;
        if effect.offline {
            return self.absent("a fault has taken the unit offline");
        }
        let mut reply = if effect.reset {
            Ok(None)
        } else if let Some(code) = effect.exception {
            Err(ModbusException::new(
                ExceptionCode::new(code),
                "a fault was injected",
            ))
        } else {
            self.deliver(&plant, &rules, unit, request)
        };
        // The transport gets the real device's reply, and applies the effect to it.
        if self.report.borrow().forward.is_some() {
            return Ok(None);
        }

        if !nan_filters.is_empty()
            && let Ok(Some(response)) = &mut reply
        {
            plant.spoil_floats(unit, request, &nan_filters, response);
        }
        let reply = effect.apply_to_reply(reply, self.framing);
        match reply {
            Ok(Some(_)) => {}
            Ok(None) => self.port.diagnostics(unit).unanswered.increment(),
            Err(_) => self.port.diagnostics(unit).exceptions.increment(),
        }
        reply
    }

    /// A gateway reports a unit that does not answer. On a serial line there is only silence.
    fn absent(&self, reason: &'static str) -> HandlerResult {
        match self.framing {
            Framing::Tcp => Err(ModbusException::new(
                ExceptionCode::GatewayTargetDevice,
                reason,
            )),
            Framing::Rtu | Framing::Ascii => Ok(None),
        }
    }

    /// Only a write that asks for no data can be a broadcast (Serial Line 2.1).
    fn broadcast(&self, plant: &SimulatedPlant, rules: &PortRules, request: &DecodedRequest) {
        let is_transparent = rules.broadcast == Some(true);
        let is_write =
            request.writes() && request.function != FunctionCode::ReadWriteMultipleRegisters;
        // Only a real device can know what to do with a vendor's function.
        let is_vendors = is_transparent && request.has_unknown_function() && !request.only_reads;
        if !is_write && !is_vendors {
            return;
        }
        let mut recipients: Vec<&Unit> = rules.served(plant, self.framing).collect();
        recipients.retain(|unit| is_write || unit.is_forwarded(request));
        // A unit that has two ids here is still to get the write once.
        recipients.sort_by_key(|unit| unit.id);
        recipients.dedup_by_key(|unit| unit.id);

        let mut forwarded_units = Vec::new();
        for unit in recipients {
            if !unit
                .line_faults
                .strike(request)
                .effect
                .lets_request_arrive()
            {
                continue;
            }
            self.port.diagnostics(unit).unanswered.increment();
            let result = self.deliver(plant, rules, unit, request);
            let mut report = self.report.borrow_mut();
            if report.forward.take().is_some() {
                forwarded_units.push(unit.id);
            }
            if let Err(exception) = result {
                self.port.diagnostics(unit).exceptions.increment();
                report.refusals.push((unit.id, exception));
            }
        }
        if !forwarded_units.is_empty() {
            self.report.borrow_mut().forward = Some(Forward::Broadcast {
                units: forwarded_units,
                as_one_frame: is_transparent,
            });
        }
    }

    #[inline(always)]
    fn deliver(
        &self,
        plant: &SimulatedPlant,
        rules: &PortRules,
        unit: &Unit,
        request: &DecodedRequest,
    ) -> HandlerResult {
        let unit_diagnostics = self.port.diagnostics(unit);
        unit_diagnostics.note_request(rules.is_broadcast(request.unit, self.framing));
        let result = self.carry_out(plant, rules, unit, request);
        let exception = result.as_ref().err().map(|exception| exception.code);
        unit_diagnostics.note_result(request, exception);
        result
    }

    #[inline(always)]
    fn carry_out(
        &self,
        plant: &SimulatedPlant,
        rules: &PortRules,
        unit: &Unit,
        request: &DecodedRequest,
    ) -> HandlerResult {
        let unit_diagnostics = self.port.diagnostics(unit);
        if unit_diagnostics.is_listening_only() {
            if let Some(data) = diagnostics::request_data(request) {
                unit_diagnostics.listen_for_restart(data, &self.port.bus);
            }
            return Ok(None);
        }
        self.check_permission(rules, unit, request)?;
        if unit.is_forwarded(request) {
            self.report.borrow_mut().forward = Some(Forward::To(unit.id));
            return Ok(None);
        }
        if let Some(data) = diagnostics::request_data(request) {
            return unit_diagnostics.serve(data, &self.port.bus);
        }

        // A malformed request gets its exception only now, since a unit that is absent or only
        // listens answers nothing, and a function that is not permitted is refused as such.
        let well_formed = request.request.as_ref().map_err(ModbusException::clone)?;
        let mut report = self.report.borrow_mut();

        let response = match (request.function, well_formed) {
            (FunctionCode::ReadExceptionStatus, _) => plant.exception_status(unit)?,
            (FunctionCode::GetCommEventCounter, _) => unit_diagnostics.event_counter(),
            (FunctionCode::GetCommEventLog, _) => unit_diagnostics.event_log(&self.port.bus),
            (FunctionCode::ReportServerId, _) => identification::report_server_id(unit),
            (_, Request::ReadDeviceIdentification(code, object)) => {
                identification::identify(unit, *code, *object)?
            }
            _ => plant.serve(unit, well_formed, &mut report)?,
        };
        if request.writes() {
            tracing::info!(
                peer = self.peer,
                unit = unit.id.get(),
                "wrote {}",
                report.written
            );
            plant.journal_write(self.peer, unit.id, &report.written);
        }
        Ok(Some(response))
    }

    fn check_permission(
        &self,
        rules: &PortRules,
        unit: &Unit,
        request: &DecodedRequest,
    ) -> Result<(), ModbusException> {
        let changes_the_unit = || {
            // Listen-only mode would silence the unit for every other master of the listener.
            request.writes()
                || diagnostics::forces_listen_only(request)
                || (unit.is_forwarded(request) && !request.only_reads)
        };
        if rules.read_only && changes_the_unit() {
            return Err(ModbusException::illegal_function(
                "the listener is read-only",
            ));
        }
        if !self.may_write && changes_the_unit() {
            return Err(ModbusException::illegal_function(
                "the client's certificate has none of the `write_roles`",
            ));
        }
        if unit.strict && !STRICT_FUNCTIONS.contains(&request.function) {
            return Err(ModbusException::illegal_function(
                "`strict` keeps the unit to functions 01-06, 08 and 16",
            ));
        }
        Ok(())
    }
}
