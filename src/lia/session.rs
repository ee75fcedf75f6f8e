//! One write's exclusive use of a link: the locks that it holds, and the commit of its changes.
//!
//! [`Session::transfer`], which executes a command block, is in `command::dispatch`.

use parking_lot::MutexGuard;

use super::{CommandError, Exchange, Link, Log, Module, StationAddress, StationGuard};
use crate::device::Notice;
use crate::sim::{Archive, Extent, SaveError, SavedRecord, Signals, StateChange, StateStore};

/// Who has made a command block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Originator {
    /// The gateway has made it from a Modbus write. The write's blocks apply together or not at
    /// all. They leave alone what belongs to the PLC: the window, the watchdog and the values that
    /// stations have sent.
    Gateway,
    /// A master has written it to the block transfer window, as a PLC would. Each block, and each
    /// segment of a set control, is committed by itself.
    Plc,
}

/// Holds the lock of a link's module, and that of at most one station.
pub struct Session<'a> {
    pub(super) originator: Originator,
    pub(super) link: &'a Link,
    /// This is declared before the module, so that it is unlocked first.
    guard: Option<StationGuard<'a>>,
    pub module: MutexGuard<'a, Module>,
    signals: &'a Signals,
    pub(super) log: &'a Log,
    store: Option<&'a dyn StateStore>,
    /// The module's earlier state, to restore if its changes cannot be saved. It is `None` if the
    /// session does not change the module.
    module_before: Option<SavedRecord>,
    /// Why accepted changes had to be undone. [`Session::commit`] reports it.
    save_error: Option<SaveError>,
    /// Whether the request has more blocks to come. The device then checks the result only after
    /// the last, since the two ends of a range may travel in different blocks.
    pub more_blocks_follow: bool,
    /// The blocks that the session has executed.
    pub exchanges: Vec<Exchange>,
}

impl<'a> Session<'a> {
    /// Waits for the link's module, and locks it.
    pub fn open(
        link: &'a Link,
        signals: &'a Signals,
        log: &'a Log,
        store: Option<&'a dyn StateStore>,
    ) -> Self {
        Self {
            originator: Originator::Gateway,
            link,
            guard: None,
            module: link.module.lock(),
            signals,
            log,
            store,
            module_before: None,
            save_error: None,
            more_blocks_follow: false,
            exchanges: Vec::new(),
        }
    }

    /// Locks a station on behalf of a command block, which an injected fault stops.
    pub(super) fn reach_station(
        &mut self,
        address: StationAddress,
    ) -> Result<&mut StationGuard<'a>, CommandError> {
        let fault = *self.link.station(address)?.fault.lock();
        match fault {
            Some(fault) => Err(fault.because(format!("a fault was injected at station {address}"))),
            None => self.lock(address),
        }
    }

    /// Locks a station, and keeps it locked until another is asked for.
    pub fn lock(&mut self, address: StationAddress) -> Result<&mut StationGuard<'a>, CommandError> {
        let station = self.link.station(address)?;
        // Only one station may be locked at a time, so any other must be unlocked first.
        if let Some(guard) = &self.guard
            && guard.station.address != address
        {
            self.guard = None;
        }
        let guard = self.guard.get_or_insert_with(|| station.lock());
        guard.device.notify(Notice::Addressed);
        Ok(guard)
    }

    /// Runs `write` on a station, and has the device check the result. If either fails, all of the
    /// station's uncommitted writes are undone.
    pub fn change(
        &mut self,
        address: StationAddress,
        write: impl FnOnce(&mut StationGuard<'a>) -> Result<(), CommandError>,
    ) -> Result<(), CommandError> {
        let is_last = !self.more_blocks_follow;
        let signals = self.signals;
        let guard = self.reach_station(address)?;
        if let Err(error) = write(guard) {
            guard.rollback();
            return Err(error);
        }
        if is_last
            && let Err(error) = guard
                .device
                .check()
                .and_then(|()| guard.device.react_to_writes(signals))
        {
            guard.rollback();
            return Err(error.into());
        }
        if self.originator == Originator::Plc {
            self.commit_station();
        }
        Ok(())
    }

    /// Call this before blocks that change the module itself, so that the commit covers it too.
    pub fn begin_module_change(&mut self) {
        // Without a store no save can fail, so there is never anything to restore.
        self.module_before = Some(match self.store {
            Some(_) => self.module_record(),
            None => SavedRecord::default(),
        });
    }

    fn module_record(&mut self) -> SavedRecord {
        SavedRecord::collect(Extent::Fields, |archive| self.module.persist(archive))
    }

    /// Saves the session's changes and puts them into force. What cannot be saved is undone.
    pub fn commit(&mut self) -> Result<(), SaveError> {
        self.commit_station();
        self.commit_module();
        match self.save_error.take() {
            Some(error) => Err(error),
            None => Ok(()),
        }
    }

    fn commit_station(&mut self) {
        let Some(guard) = &mut self.guard else {
            return;
        };
        if let Some(store) = self.store
            && let Err(error) = store.save(&guard.state_changes(), self.signals.now())
        {
            guard.rollback();
            self.save_error = Some(error);
            return;
        }
        guard.commit(self.signals);
    }

    fn commit_module(&mut self) {
        let Some(module_before) = self.module_before.take() else {
            return;
        };
        // If a station's changes were undone, the module must not keep their acknowledge either.
        if self.save_error.is_none()
            && let Err(error) = self.save_module()
        {
            self.save_error = Some(error);
        }
        if self.save_error.is_some() {
            let mut archive = Archive::restoring(&module_before, self.signals.now());
            self.module.persist(&mut archive);
        }
        self.module.publish(self.signals);
    }

    fn save_module(&mut self) -> Result<(), SaveError> {
        let Some(store) = self.store else {
            return Ok(());
        };
        let change = StateChange::Fields(self.link.record_key(), self.module_record().fields);
        store.save(&[change], self.signals.now())
    }
}
