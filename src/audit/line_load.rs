//! Works out how long a poll would take on a serial line in RTU.

use std::time::Duration;

use tokio_modbus::FunctionCode;

use crate::gateway::Span;
use crate::modbus::rtu::Timing;

/// A start bit, eight data bits, and a parity and a stop bit or two stop bits (Serial Line 2.5.1).
const CHARACTER_BITS: u32 = 11;

/// The unit id, the function code and the CRC.
const FRAME_BYTES: usize = 4;
/// An address and a quantity, or an address and a value.
const FIELDS_BYTES: usize = 4;

/// The time for a request and its reply, each with the gap that must follow it. It leaves out the
/// time that the device and the master take to turn round.
pub fn exchange_time(function: u8, read: Option<Span>, write: Option<Span>, baud: u32) -> Duration {
    let counted_bytes = |span: Option<Span>| span.map_or(0, |span| 1 + data_bytes(span));
    let (request, reply) = match FunctionCode::new(function) {
        FunctionCode::WriteMultipleCoils | FunctionCode::WriteMultipleRegisters => {
            (FIELDS_BYTES + counted_bytes(write), FIELDS_BYTES)
        }
        FunctionCode::ReadWriteMultipleRegisters => {
            (2 * FIELDS_BYTES + counted_bytes(write), counted_bytes(read))
        }
        // An address and two masks, which the reply repeats.
        FunctionCode::MaskWriteRegister => (6, 6),
        _ if read.is_some() => (FIELDS_BYTES, counted_bytes(read)),
        // This is exact for single writes and most diagnostics, and near enough for the rest.
        _ => (FIELDS_BYTES, FIELDS_BYTES),
    };
    let bits = (2 * FRAME_BYTES + request + reply) as u32 * CHARACTER_BITS;
    let gap = Timing::serial(baud, CHARACTER_BITS, Duration::ZERO).gap;
    Duration::from_secs(bits.into()) / baud.max(1) + 2 * gap
}

fn data_bytes(span: Span) -> usize {
    if span.first.table.holds_bits() {
        span.count.div_ceil(8)
    } else {
        2 * span.count
    }
}

#[test]
fn an_exchange_takes_its_characters_and_two_gaps() {
    use crate::map::Table;

    let characters =
        |function, read, write| exchange_time(function, read, write, 1100).as_millis() / 10;
    let registers = |count: usize| Some(Span::new(Table::HoldingRegisters, 0, count));
    let coils = |count: usize| Some(Span::new(Table::Coils, 0, count));
    assert_eq!(characters(3, registers(60), None), 8 + 125 + 7);
    assert_eq!(characters(1, coils(17), None), 8 + 8 + 7);
    assert_eq!(characters(6, None, registers(1)), 8 + 8 + 7);
    assert_eq!(characters(16, None, registers(2)), 13 + 8 + 7);
    assert_eq!(characters(23, registers(1), registers(2)), 17 + 7 + 7);
}
