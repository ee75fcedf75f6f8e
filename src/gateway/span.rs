//! The coils or registers that a request covers.

use tokio_modbus::Request;

use crate::map::{Address, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub first: Address,
    pub count: usize,
}

impl Span {
    pub fn new(table: Table, offset: u16, count: impl Into<usize>) -> Self {
        Self {
            first: Address {
                table,
                offset: offset.into(),
            },
            count: count.into(),
        }
    }

    /// The address that follows its last.
    pub fn end(self) -> Address {
        self.first.plus(self.count)
    }

    pub fn addresses(self) -> impl Iterator<Item = Address> {
        (0..self.count).map(move |distance| self.first.plus(distance))
    }
}

pub fn read_span(request: &Request<'_>) -> Option<Span> {
    let (table, offset, count) = match *request {
        Request::ReadCoils(offset, count) => (Table::Coils, offset, count),
        Request::ReadDiscreteInputs(offset, count) => (Table::DiscreteInputs, offset, count),
        Request::ReadInputRegisters(offset, count) => (Table::InputRegisters, offset, count),
        Request::ReadHoldingRegisters(offset, count)
        | Request::ReadWriteMultipleRegisters(offset, count, ..) => {
            (Table::HoldingRegisters, offset, count)
        }
        _ => return None,
    };
    Some(Span::new(table, offset, count))
}

pub fn write_span(request: &Request<'_>) -> Option<Span> {
    let (table, offset, count) = match request {
        Request::WriteSingleCoil(offset, _) => (Table::Coils, offset, 1),
        Request::WriteMultipleCoils(offset, bits) => (Table::Coils, offset, bits.len()),
        Request::WriteSingleRegister(offset, _) | Request::MaskWriteRegister(offset, ..) => {
            (Table::HoldingRegisters, offset, 1)
        }
        Request::WriteMultipleRegisters(offset, words)
        | Request::ReadWriteMultipleRegisters(_, _, offset, words) => {
            (Table::HoldingRegisters, offset, words.len())
        }
        _ => return None,
    };
    Some(Span::new(table, *offset, count))
}

/// The data of [`write_span`], in which a coil is the word 0 or 1. Function 22 has none, since its
/// masks do not say what the register will hold.
pub fn written_words(request: &Request<'_>) -> Option<Vec<u16>> {
    Some(match request {
        Request::WriteSingleCoil(_, on) => vec![u16::from(*on)],
        Request::WriteMultipleCoils(_, bits) => bits.iter().map(|&on| on.into()).collect(),
        Request::WriteSingleRegister(_, word) => vec![*word],
        Request::WriteMultipleRegisters(_, words)
        | Request::ReadWriteMultipleRegisters(_, _, _, words) => words.to_vec(),
        _ => return None,
    })
}
