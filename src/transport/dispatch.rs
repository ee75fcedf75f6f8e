//! The one request path under every framing: from a frame to the gateway, and on to a real device
//! if the gateway says so.

use bytes::Bytes;
use tokio::time::Instant;
use tokio_modbus::server::Service;
use tokio_modbus::{ExceptionCode, FunctionCode, Response};

use super::peer::Peer;
use super::reply::{Dispatch, LateReply, Outcome, Reply};
use crate::forward::{ForwardResult, describe_write};
use crate::gateway::{Forward, RequestHandler, RequestReport};
use crate::modbus::mbap::Frame;
use crate::modbus::{DecodedRequest, ModbusException, UnitId, is_exception, only_reads};

impl Peer<'_> {
    /// Serves one request. The usual one is answered at once, with no future to box and no timer.
    pub async fn dispatch(&self, frame: &Frame<'_>, received_at: Instant) -> Dispatch<'_> {
        let request = DecodedRequest::decode(frame.unit, frame.pdu);
        let function = request.function;
        self.report_request(frame, function);
        let writes = request.writes();
        let entered = if writes {
            Some(self.context.write_gate.enter().await)
        } else {
            None
        };

        let handler = RequestHandler {
            port: &self.context.port,
            peer: self.name,
            framing: self.listener.framing,
            may_write: self.may_write,
            report: Default::default(),
        };
        let outcome = handler.call(request).into_inner();
        let report = handler.report.into_inner();
        let line_effect = report.line_effect;
        self.report_refused_broadcast(function, &report.refusals);

        let forwarded = self.forward(frame, report.forward.as_ref());
        drop(entered);
        self.audit_request(frame, writes, &outcome, &report, received_at);
        let is_delayed = !line_effect.delay.is_zero() && !line_effect.reset;
        if forwarded.is_some() || is_delayed {
            return Dispatch::Later(self.reply_later(frame, function, outcome, forwarded, report));
        }

        let reply = Reply::new(function, outcome, &line_effect);
        self.report_reply(frame, reply.as_ref(), report);
        if line_effect.reset {
            return Dispatch::Reset;
        }
        match reply {
            Some(reply) => Dispatch::Now(reply),
            None => Dispatch::Silence,
        }
    }

    /// Queues the request for real devices, and returns the result to wait for. A broadcast has
    /// none.
    fn forward(
        &self,
        frame: &Frame<'_>,
        forward: Option<&Forward>,
    ) -> Option<impl Future<Output = ForwardResult> + use<>> {
        let forwarder = &self.context.forwarder;
        match forward? {
            Forward::To(unit) => Some(forwarder.forward(*unit, frame.pdu, &self.origin)),
            Forward::Broadcast {
                units,
                as_one_frame,
            } => {
                let failures = forwarder.broadcast(units, frame.pdu, &self.origin, *as_one_frame);
                let throttle = self.context.throttle.clone();
                let peer = self.origin.name.clone();
                tokio::spawn(async move {
                    for failure in failures.await {
                        throttle.warn(&peer, &format!("a broadcast failed: {}", failure.reason));
                    }
                });
                None
            }
        }
    }

    /// Waits for the real device, if there is one, and then for a fault's delay.
    fn reply_later(
        &self,
        frame: &Frame<'_>,
        function: FunctionCode,
        local_outcome: Outcome,
        forwarded: Option<impl Future<Output = ForwardResult> + Send + 'static>,
        mut report: RequestReport,
    ) -> LateReply<'_> {
        // The frame borrows the connection's buffer, which the next read overwrites.
        let header = Frame { pdu: &[], ..*frame };
        let pdu = frame.pdu.to_vec();
        Box::pin(async move {
            let line_effect = report.line_effect;
            let outcome = match forwarded {
                Some(forwarded) => {
                    let result = forwarded.await;
                    if let (Ok(Some(reply)), Some(Forward::To(unit))) = (&result, &report.forward) {
                        report.written = self.observe(*unit, &pdu, reply).unwrap_or_default();
                        if !report.written.is_empty() {
                            let plant = self.context.port.current_plant();
                            plant.journal_write(self.name, *unit, &report.written);
                        }
                    }
                    let outcome = self.relay(result);
                    let outcome = line_effect.apply_to_reply(outcome, self.listener.framing);
                    if !matches!(outcome, Ok(Some(_))) {
                        self.audit.note_late_failure(header.unit, &pdu, &report);
                    }
                    outcome
                }
                None => local_outcome,
            };
            let reply = Reply::new(function, outcome, &line_effect);
            if !line_effect.delay.is_zero() {
                tokio::time::sleep(line_effect.delay).await;
            }
            let request = Frame {
                pdu: &pdu,
                ..header
            };
            self.report_reply(&request, reply.as_ref(), report);
            reply
        })
    }

    /// Shows a real device's reply to its unit's map, and describes what was written, if anything.
    fn observe(&self, unit: UnitId, request: &[u8], reply: &[u8]) -> Option<String> {
        let named = self.context.port.observe_forwarded(unit, request, reply);
        if only_reads(request) || is_exception(reply) {
            return None;
        }
        named.or_else(|| describe_write(request))
    }

    /// Decides what our master learns of a forwarded request.
    fn relay(&self, result: ForwardResult) -> Outcome {
        let exception = match result {
            Ok(Some(reply)) => return device_outcome(&reply),
            Ok(None) => return Ok(None),
            Err(exception) => exception,
        };
        // With a serial framing, a master hears nothing from a device that cannot be reached, just
        // as if the device were on the master's own line.
        let is_unreachable = exception.code != ExceptionCode::ServerDeviceBusy;
        if is_unreachable && self.listener.framing.is_serial() {
            self.context.warn(self.name, &exception.reason);
            return Ok(None);
        }
        Err(exception)
    }
}

/// Passes a real device's reply on byte for byte.
fn device_outcome(reply: &Bytes) -> Outcome {
    match reply[..] {
        [_, code] if is_exception(reply) => Err(ModbusException::new(
            ExceptionCode::new(code),
            "the real device refused",
        )),
        [function, ..] => Ok(Some(Response::Custom(function, reply.slice(1..)))),
        [] => Ok(None),
    }
}
