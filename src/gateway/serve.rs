//! The Modbus functions that read and write a unit's coils and registers.

use tokio_modbus::{ExceptionCode, FunctionCode, Request, Response};

use super::changes::{outside_the_map, require_inside};
use super::span::Span;
use super::strict::max_strict_quantity;
use super::tables::{ModuleTables, StationTables, Tables, Write, WriteData};
use super::unit::{Target, Unit};
use super::{RequestReport, SimulatedPlant};
use crate::device::Notice;
use crate::lia::Station;
use crate::map::Table;
use crate::modbus::ModbusException;

impl SimulatedPlant {
    #[inline(always)]
    pub(super) fn serve(
        &self,
        unit: &Unit,
        request: &Request<'_>,
        report: &mut RequestReport,
    ) -> Result<Response, ModbusException> {
        Ok(match *request {
            Request::ReadCoils(offset, count) => {
                let span = Span::new(Table::Coils, offset, count);
                Response::ReadCoils(self.read_bits(unit, span)?)
            }
            Request::ReadDiscreteInputs(offset, count) => {
                let span = Span::new(Table::DiscreteInputs, offset, count);
                Response::ReadDiscreteInputs(self.read_bits(unit, span)?)
            }
            Request::ReadHoldingRegisters(offset, count) => {
                let span = Span::new(Table::HoldingRegisters, offset, count);
                Response::ReadHoldingRegisters(self.read(unit, span)?)
            }
            Request::ReadInputRegisters(offset, count) => {
                let span = Span::new(Table::InputRegisters, offset, count);
                Response::ReadInputRegisters(self.read(unit, span)?)
            }
            Request::WriteSingleCoil(offset, on) => {
                self.write(
                    unit,
                    Write::words(Table::Coils, offset, &[u16::from(on)]),
                    report,
                )?;
                Response::WriteSingleCoil(offset, on)
            }
            Request::WriteSingleRegister(offset, word) => {
                self.write(
                    unit,
                    Write::words(Table::HoldingRegisters, offset, &[word]),
                    report,
                )?;
                Response::WriteSingleRegister(offset, word)
            }
            Request::WriteMultipleCoils(offset, ref bits) => {
                let words: Vec<u16> = bits.iter().map(|&on| u16::from(on)).collect();
                self.write(unit, Write::words(Table::Coils, offset, words), report)?;
                Response::WriteMultipleCoils(offset, bits.len() as u16)
            }
            Request::WriteMultipleRegisters(offset, ref words) => {
                self.write(
                    unit,
                    Write::words(Table::HoldingRegisters, offset, &words[..]),
                    report,
                )?;
                Response::WriteMultipleRegisters(offset, words.len() as u16)
            }
            Request::MaskWriteRegister(offset, and, or) => {
                let write = Write {
                    span: Span::new(Table::HoldingRegisters, offset, 1_usize),
                    data: WriteData::Masks { and, or },
                    then_read: None,
                };
                self.write(unit, write, report)?;
                Response::MaskWriteRegister(offset, and, or)
            }
            Request::ReadWriteMultipleRegisters(read_offset, count, offset, ref words) => {
                let write = Write {
                    then_read: Some(Span::new(Table::HoldingRegisters, read_offset, count)),
                    ..Write::words(Table::HoldingRegisters, offset, &words[..])
                };
                Response::ReadWriteMultipleRegisters(self.write(unit, write, report)?)
            }
            _ => {
                return Err(ModbusException::illegal_function(
                    "the function is not supported",
                ));
            }
        })
    }

    /// Answers function 07. The specification leaves its eight bits to the device, and ours are the
    /// first eight coils: a station's status. Those that a device lacks read 0.
    pub(super) fn exception_status(&self, unit: &Unit) -> Result<Response, ModbusException> {
        let read_coils =
            |first, count: usize| self.read(unit, Span::new(Table::Coils, first, count));
        let coils = match read_coils(0, 8) {
            Err(refusal) if refusal.code == ExceptionCode::IllegalDataAddress => (0..8)
                .flat_map(|coil| read_coils(coil, 1).unwrap_or(vec![0]))
                .collect(),
            all_eight => all_eight?,
        };
        let status = coils
            .iter()
            .rfold(0, |byte, &coil| byte << 1 | u8::from(coil != 0));
        let function = FunctionCode::ReadExceptionStatus.value();
        Ok(Response::Custom(function, vec![status].into()))
    }

    fn read_bits(&self, unit: &Unit, span: Span) -> Result<Vec<bool>, ModbusException> {
        Ok(self
            .read(unit, span)?
            .iter()
            .map(|&word| word != 0)
            .collect())
    }

    /// A read takes the one lock of its station or module, and no session.
    #[inline(always)]
    fn read(&self, unit: &Unit, span: Span) -> Result<Vec<u16>, ModbusException> {
        check_strict_quantity(unit, span)?;
        match unit.target {
            Target::Station { link, position, .. } => {
                let station = &self.links[link].stations[position];
                require_readable(station)?;
                station
                    .read(span.first, span.count, unit.order)
                    .map_err(outside_the_map)
            }
            Target::Module { link, ref map } => {
                require_inside(map, span.first, span.count)?;
                let module = self.links[link].module.lock();
                Ok(map.read(span.first, span.count, unit.order, |code, index| {
                    module.read(code, index)
                }))
            }
            Target::Remote { .. } => Err(not_simulated()),
        }
    }

    fn write(
        &self,
        unit: &Unit,
        write: Write<'_>,
        report: &mut RequestReport,
    ) -> Result<Vec<u16>, ModbusException> {
        check_strict_quantity(unit, write.span)?;
        let order = unit.order;
        match unit.target {
            Target::Station { link, position, .. } => {
                let station = &self.links[link].stations[position];
                if write.also_reads() {
                    require_readable(station)?;
                }
                StationTables { station, order }.write(self.session(link), write, report)
            }
            Target::Module { link, ref map } => {
                ModuleTables { map, order }.write(self.session(link), write, report)
            }
            Target::Remote { .. } => Err(not_simulated()),
        }
    }
}

fn require_readable(station: &Station) -> Result<(), ModbusException> {
    if !station.features.parameter_lockout.reads {
        return Ok(());
    }
    // The master has been heard all the same, which feeds the watchdog.
    station.lock().device.notify(Notice::Addressed);
    Err(ModbusException::new(
        ExceptionCode::ServerDeviceFailure,
        "the station's parameters are locked out",
    ))
}

fn not_simulated() -> ModbusException {
    ModbusException::new(
        ExceptionCode::GatewayPathUnavailable,
        "a forwarded unit has no tables here",
    )
}

fn check_strict_quantity(unit: &Unit, span: Span) -> Result<(), ModbusException> {
    let limit = max_strict_quantity(span.first.table);
    if unit.strict && span.count > limit {
        return Err(ModbusException::illegal_value(format!(
            "quantity {} is over the {limit} that `strict` allows",
            span.count
        )));
    }
    Ok(())
}
