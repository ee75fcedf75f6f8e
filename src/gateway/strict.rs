//! What the Modbus port of a real 353 takes, and `strict` keeps any unit to.

use tokio_modbus::FunctionCode;

use crate::map::Table;

/// See UM353-1, 6.1.
pub const STRICT_FUNCTIONS: [FunctionCode; 8] = [
    FunctionCode::ReadCoils,
    FunctionCode::ReadDiscreteInputs,
    FunctionCode::ReadHoldingRegisters,
    FunctionCode::ReadInputRegisters,
    FunctionCode::WriteSingleCoil,
    FunctionCode::WriteSingleRegister,
    FunctionCode::Diagnostics,
    FunctionCode::WriteMultipleRegisters,
];

/// What it takes in one request (UM353-1, 7.3).
const MAX_STRICT_REGISTERS: usize = 60;
const MAX_STRICT_COILS: usize = 48;

pub fn max_strict_quantity(table: Table) -> usize {
    if table.holds_bits() {
        MAX_STRICT_COILS
    } else {
        MAX_STRICT_REGISTERS
    }
}
