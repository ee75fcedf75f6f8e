//! Judges requests to unit ids that nothing answers to.

use std::collections::HashMap;

use tokio_modbus::FunctionCode;

use super::finding::{Finding, Kind};
use crate::modbus::rtu::is_request;

/// How many of a listener's ids a message names.
const MAX_LISTED_IDS: usize = 12;

/// Another slave may miss a request, or have its reply lost in noise, but not this many in a row.
const UNANSWERED_REQUESTS: u8 = 3;

pub fn unknown_unit(unit: u8, served_ids: &[u8]) -> Finding {
    let message = format!(
        "There is no unit {unit}, and {}. Correct the HMI's unit id, which it may call the slave \
         or device address, or add the unit to the plant file.",
        describe_served(served_ids)
    );
    Finding::new(Kind::UnknownUnit, unit, message)
}

/// With a serial framing, the id may be that of another slave on the line.
pub fn unanswered_unit(unit: u8, served_ids: &[u8]) -> Finding {
    let mut finding = unknown_unit(unit, served_ids);
    finding.message +=
        " No other slave was heard to answer, though on a four-wire line none can be.";
    finding
}

fn describe_served(ids: &[u8]) -> String {
    let listed: Vec<String> = ids.iter().take(MAX_LISTED_IDS).map(u8::to_string).collect();
    match ids.len() {
        0 => "the listener serves none".into(),
        count if count > MAX_LISTED_IDS => {
            format!(
                "the listener serves {} and {} more",
                listed.join(", "),
                count - MAX_LISTED_IDS
            )
        }
        _ => format!("the listener serves {}", listed.join(", ")),
    }
}

/// Listens to the frames of a line that are not for us.
#[derive(Default)]
pub struct OtherSlaves {
    /// How many requests each unit has had in a row, or nothing once it has been heard to answer.
    unanswered: HashMap<u8, Option<u8>>,
}

impl OtherSlaves {
    /// Takes a unit id and a data unit. Gives how many more requests have now turned out to go
    /// unanswered.
    pub fn hear(&mut self, unit: u8, message: &[u8]) -> u64 {
        let unanswered = self.unanswered.entry(unit).or_insert(Some(0));
        if !is_request(message) || could_be_reply(message) {
            *unanswered = None;
        }
        let Some(count) = unanswered else {
            return 0;
        };
        // The latest request may yet get its reply.
        let earlier = *count;
        *count = count.saturating_add(1);
        match earlier {
            ..UNANSWERED_REQUESTS => 0,
            UNANSWERED_REQUESTS => earlier.into(),
            _ => 1,
        }
    }
}

/// Whether a frame that has the length of a request has that of a reply too.
fn could_be_reply(message: &[u8]) -> bool {
    let &[_unit, function, first_byte, ..] = message else {
        return false;
    };
    match FunctionCode::new(function) {
        // This would be the byte count of a reply with 17 to 24 bits.
        FunctionCode::ReadCoils | FunctionCode::ReadDiscreteInputs => first_byte == 3,
        // The reply to these repeats the request.
        FunctionCode::WriteSingleCoil
        | FunctionCode::WriteSingleRegister
        | FunctionCode::MaskWriteRegister
        | FunctionCode::Diagnostics => true,
        _ => false,
    }
}
