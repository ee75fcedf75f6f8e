//! Recognises a request in another framing than its listener's.

use super::finding::{Finding, Kind};
use crate::modbus::mbap::{self, MODBUS_PROTOCOL};
use crate::modbus::{Framing, ascii, rtu};

/// Takes bytes that were no request to a listener. Gives the unit that they ask for too.
pub fn judge(expected: Framing, bytes: &[u8]) -> Option<(u8, Finding)> {
    let (found, unit) = recognise(bytes).filter(|&(found, _)| found != expected)?;
    let name = |framing: Framing| framing.to_string().to_uppercase();
    let message = format!(
        "The master sends Modbus {} frames, and the listener expects Modbus {}. Change the HMI's \
         protocol, or give the listener `framing: {found}`.",
        name(found),
        name(expected)
    );
    Some((unit, Finding::new(Kind::WrongFraming, found, message)))
}

fn recognise(bytes: &[u8]) -> Option<(Framing, u8)> {
    if rtu::request_length(bytes).complete_in(bytes).is_some() {
        return Some((Framing::Rtu, *bytes.first()?));
    }
    if let Some(message) = ascii::decode(bytes) {
        return Some((Framing::Ascii, *message.first()?));
    }
    let mut rest = bytes;
    let frame = mbap::take(&mut rest).ok()??;
    let message = [&[frame.unit], frame.pdu].concat();
    (frame.protocol == MODBUS_PROTOCOL && rtu::is_request(&message))
        .then_some((Framing::Tcp, frame.unit))
}
