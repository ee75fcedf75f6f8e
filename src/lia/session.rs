//! One master's turn on a link. The blocks of a turn apply together or not at all.

use parking_lot::MutexGuard;

use super::{Block, Exchange, Failure, Held, Link, Log, Module, StationAddress, command};
use crate::modbus::Hex;
use crate::sim::Signals;

pub struct Session<'a> {
    link: &'a Link,
    /// Declared before the module, so that it is let go first.
    held: Option<Held<'a>>,
    pub module: MutexGuard<'a, Module>,
    pub(super) signals: &'a Signals,
    log: &'a Log,
}

impl<'a> Session<'a> {
    pub fn open(link: &'a Link, signals: &'a Signals, log: &'a Log) -> Self {
        Self { link, held: None, module: link.module.lock(), signals, log }
    }

    /// Locks a station, and keeps it until another is asked for.
    pub fn station(&mut self, address: StationAddress) -> Result<&mut Held<'a>, Failure> {
        let station = self.link.station(address)?;
        self.held.take_if(|held| held.station.address != address);
        let held = self.held.get_or_insert_with(|| station.hold());
        held.device.heard();
        Ok(held)
    }

    /// Changes a station, and undoes its open writes if that fails.
    pub fn change(
        &mut self,
        address: StationAddress,
        change: impl FnOnce(&mut Held<'a>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let held = self.station(address)?;
        change(held).and_then(|()| Ok(held.device.check()?)).inspect_err(|_| held.rollback())
    }

    pub fn commit(&mut self) {
        if let Some(held) = &mut self.held {
            held.commit(self.signals);
        }
    }

    /// A block transfer write, and the block transfer read that follows it.
    pub fn transfer(&mut self, command: Block) -> Exchange {
        let command::Answer { reply, failure } = command::execute(&command, self);
        let link = self.link.number;
        tracing::debug!(link, command = %Hex(&command), reply = %Hex(&reply), "block");
        let exchange = Exchange { link, command, reply, failure };
        self.log.record(exchange.clone());
        exchange
    }
}
