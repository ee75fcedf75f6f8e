//! Reports a master's requests to the log, the metrics, the capture file, the live traffic and the
//! audit.

use std::time::Instant;

use tokio_modbus::FunctionCode;

use super::peer::Peer;
use super::reply::{Outcome, Reply};
use crate::audit::ServedRequest;
use crate::gateway::RequestReport;
use crate::modbus::mbap::Frame;
use crate::modbus::rtu::CRC_BYTES;
use crate::modbus::{BROADCAST, FrameEvent, Framing, Hex, ModbusException, UnitId};
use crate::monitor::TrafficEntry;

impl Peer<'_> {
    /// Reports a request as it arrives.
    pub fn report_request(&self, frame: &Frame<'_>, function: FunctionCode) {
        tracing::debug!(peer = self.name, frame.unit, pdu = %Hex(frame.pdu), "request");
        self.context.metrics.count_request(function);
        if let Some(capture) = &self.context.monitor.capture {
            // All serial lines have the same made-up IP address there, so a comment names the port.
            let comment = self.listener.medium.is_serial().then_some(self.name);
            capture.record(self.conversation, frame, false, comment);
        }
    }

    /// Shows the audit a request that the gateway has served or passed on.
    #[inline(always)]
    pub fn audit_request(
        &self,
        frame: &Frame<'_>,
        writes: bool,
        outcome: &Outcome,
        report: &RequestReport,
        received_at: tokio::time::Instant,
    ) {
        // A broadcast is due no reply, and a real device's is still to come.
        let is_reply_due = report.unit.is_some() && report.forward.is_none();
        let has_failed = match outcome {
            Ok(reply) => reply.is_none() && is_reply_due,
            Err(_) => true,
        };
        self.audit.note_request(&ServedRequest {
            port: &self.context.port,
            framing: self.listener.framing,
            id: frame.unit,
            pdu: frame.pdu,
            writes,
            report,
            exception: outcome.as_ref().err(),
            has_failed,
            time: received_at.into_std(),
        });
    }

    /// Counts what a serial framer found that is no request to us.
    pub fn report_other_bytes(&self, event: &FrameEvent) {
        match event {
            FrameEvent::Request { .. } => {}
            FrameEvent::Other(frame) => {
                tracing::debug!(peer = self.name, frame = %Hex(frame), "not for us");
                self.context.port.count_bus_message();
                let framing = self.listener.framing;
                // The ASCII framer has taken its checksum off already.
                let checksum_bytes = if framing == Framing::Rtu {
                    CRC_BYTES
                } else {
                    0
                };
                let message = &frame[..frame.len().saturating_sub(checksum_bytes)];
                self.audit
                    .note_other_frame(&self.context.port, framing, message);
            }
            FrameEvent::Garbled(bytes) => {
                tracing::debug!(peer = self.name, bytes = %Hex(bytes), "no frame");
                self.context.port.count_bus_error();
                self.context.metrics.crc_errors.inc();
                self.audit.note_stray_bytes(self.listener.framing, bytes);
            }
        }
    }

    /// Reports what became of a request, also if it gets no reply.
    pub fn report_reply(&self, request: &Frame<'_>, reply: Option<&Reply>, report: RequestReport) {
        let unit = report.renumbered_unit.map_or(request.unit, UnitId::get);
        let mut exception_reason = None;
        if let Some(reply) = reply
            && let Some(exception) = reply.exception()
        {
            self.report_exception(unit, reply.function, exception);
            exception_reason = Some(&*exception.reason);
        }

        // A successful read, which is nearly every request, ends here unless someone is watching.
        let monitor = &self.context.monitor;
        let is_live_traffic = exception_reason.is_some()
            || !report.written.is_empty()
            || monitor.traffic.wants_reads();
        if !is_live_traffic && monitor.capture.is_none() {
            return;
        }

        let mut pdu = Vec::new();
        if let Some(reply) = reply {
            reply.encode(&mut pdu);
            if let Some(capture) = &monitor.capture {
                let frame = Frame {
                    pdu: &pdu,
                    ..*request
                };
                capture.record(self.conversation, &frame, true, exception_reason);
            }
        }
        if is_live_traffic {
            monitor.traffic.record(TrafficEntry {
                // The traffic log numbers its entries itself.
                id: 0,
                time_s: self.context.port.now().as_secs_f64(),
                peer: self.name.into(),
                unit,
                reached_unit: report.unit,
                request: request.pdu.into(),
                reply: pdu,
                written: report.written,
                blocks: report.blocks.into_iter().map(Into::into).collect(),
                reason: exception_reason.map(Into::into),
            });
        }
    }

    /// Logs one line for all units, since they are likely to have the same reason. Its repeats are
    /// at the debug level.
    pub fn report_refused_broadcast(
        &self,
        function: FunctionCode,
        refusals: &[(UnitId, ModbusException)],
    ) {
        let Some((unit, exception)) = refusals.first() else {
            return;
        };
        let peer = self.name;
        let unit = unit.get();
        let function = function.value();
        let units = refusals.len();
        let reason = &exception.reason;
        let error = (BROADCAST, function, reason);
        match self.context.throttle.allow(error, Instant::now()) {
            Some(suppressed) => tracing::warn!(
                peer,
                unit,
                function,
                units,
                "refused a broadcast: {reason}{suppressed}"
            ),
            None => tracing::debug!(peer, unit, function, units, "refused a broadcast: {reason}"),
        }
    }

    /// Logs an exception as a warning, and its repeats at the debug level.
    fn report_exception(&self, unit: u8, function: FunctionCode, exception: &ModbusException) {
        let peer = self.name;
        let function = function.value();
        let code = u8::from(exception.code);
        let reason = &exception.reason;
        self.context.metrics.count_exception(code);
        match self
            .context
            .throttle
            .allow((unit, function, reason), Instant::now())
        {
            Some(suppressed) => tracing::warn!(
                peer,
                unit,
                function,
                "refused with exception {code:02X}: {reason}{suppressed}"
            ),
            None => tracing::debug!(
                peer,
                unit,
                function,
                "refused with exception {code:02X}: {reason}"
            ),
        }
    }
}
