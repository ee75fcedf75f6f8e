//! Judges requests that the Modbus port of a real 353 would refuse.

use tokio_modbus::FunctionCode;

use super::finding::{Finding, Kind};
use super::wording::span_in_words;
use crate::gateway::{STRICT_FUNCTIONS, Span, UnitMap, max_strict_quantity};

pub fn judge(map: UnitMap<'_>, function: FunctionCode, span: Option<Span>) -> Option<Finding> {
    if !map.has_strict_limits() {
        return None;
    }
    let outcome = if map.is_strict() {
        "is refused, because the unit is `strict`. A real 353"
    } else {
        "works here, but a real 353"
    };
    let code = function.value();
    if !STRICT_FUNCTIONS.contains(&function) {
        let message = format!(
            "Function {code:02} {outcome} has only functions 01 to 06, 08 and 16. {}",
            replacement_for(function)
        );
        return Some(Finding::new(Kind::BeyondDevice, code, message));
    }

    let span = span?;
    let limit = max_strict_quantity(span.first.table);
    if span.count <= limit {
        return None;
    }
    let message = format!(
        "A request for {} {outcome} takes at most {limit} at a time. Set the HMI's block size to \
         {limit} or less.",
        span_in_words(span)
    );
    // One setting of the HMI mends all such requests, so they share a finding.
    Some(Finding::new(Kind::BeyondDevice, code, message))
}

fn replacement_for(function: FunctionCode) -> &'static str {
    match function {
        FunctionCode::WriteMultipleCoils => "Have the HMI write each coil with function 05.",
        FunctionCode::MaskWriteRegister => "Turn off the HMI's masked writes.",
        FunctionCode::ReadWriteMultipleRegisters => {
            "Have the HMI write with function 16 and read with function 03."
        }
        _ => "Turn off the HMI's use of it.",
    }
}
