//! Sends changes as command blocks, and turns an acknowledge's diagnostic into an exception.

use arrayvec::ArrayVec;
use tokio_modbus::ExceptionCode;

use super::changes::{Change, window_block};
use crate::device::code::WriteTurn;
use crate::device::{Code, Source, StationVar, StoredRegister, Var, Window};
use crate::lia::command::global_access::GlobalAccess;
use crate::lia::command::modify::{Item, ModifyParameter};
use crate::lia::command::set_control::{Action, Segment, SetControl};
use crate::lia::{
    Block, CommandError, Diagnostic, ModuleCode, Originator, Session, Station, StationGuard,
};
use crate::map::{Format, Group, ValueSource};
use crate::modbus::ModbusException;

/// A set control block can name only loops 1 and 2.
const LAST_SET_CONTROL_LOOP: u16 = 2;

impl From<CommandError> for ModbusException {
    fn from(error: CommandError) -> Self {
        if let Some(code) = error.exception {
            return Self::new(ExceptionCode::new(code), error.reason);
        }
        let code = match error.diagnostic {
            Diagnostic::DataNotAvailable | Diagnostic::InvalidPlcAccess => {
                ExceptionCode::IllegalDataAddress
            }
            Diagnostic::OutOfRange | Diagnostic::DualCommand => ExceptionCode::IllegalDataValue,
            Diagnostic::StationOffline => ExceptionCode::GatewayTargetDevice,
            _ => ExceptionCode::ServerDeviceFailure,
        };
        Self::new(code, error.to_string())
    }
}

fn send(session: &mut Session<'_>, command: Block) -> Result<(), ModbusException> {
    match session.transfer(Originator::Gateway, command) {
        Some(error) => Err(error.into()),
        None => Ok(()),
    }
}

/// The changes stay open in the session.
pub fn send_to_station(
    session: &mut Session<'_>,
    station: &Station,
    changes: &[Change<'_, Code>],
) -> Result<(), ModbusException> {
    if let Some(block) = window_block(changes, Code::Window(Window::Write))? {
        session.lock(station.address)?.transfer(&block);
        return Ok(());
    }
    session.more_blocks_follow = true;
    let mut sender = BlockSender {
        session,
        station,
        segment: None,
        modify: ModifyParameter {
            station: station.address,
            items: ArrayVec::new(),
        },
        sequencer_pointer: None,
    };
    for change in in_order_of_action(changes) {
        sender.add_change(change)?;
    }
    sender.finish()
}

/// Orders the changes as a set control block orders its actions, so that the answer is the same
/// whichever kind of block they travel in. That block checks all its codes before it acts, so a
/// code that stands for no value comes first.
fn in_order_of_action<'c, 'a>(changes: &'c [Change<'a, Code>]) -> Vec<&'c Change<'a, Code>> {
    let mut ordered: Vec<_> = changes.iter().collect();
    ordered.sort_by_cached_key(|Change { slot, words }| {
        let is_valid = slot.point.decode(words).is_ok();
        (is_valid, WriteTurn::of(&slot.point.source, words[0] != 0))
    });
    ordered
}

/// The changes stay open in the session.
pub fn send_to_module(
    session: &mut Session<'_>,
    changes: &[Change<'_, ModuleCode>],
) -> Result<(), ModbusException> {
    session.begin_module_change();
    if let Some(block) = window_block(changes, ModuleCode::Window(Window::Write))? {
        // What the module makes of the block is in the block transfer read.
        session.transfer(Originator::Plc, block);
        return Ok(());
    }
    // All else that a module lets a master write is a global channel, and a block takes a run of
    // them.
    let mut blocks: Vec<GlobalAccess> = Vec::new();
    for Change { slot, words } in changes {
        let channel = slot.index;
        if let Some(block) = blocks.last_mut()
            && !block.data.is_full()
            && block.first_channel + block.data.len() as u16 == channel
        {
            block.data.push(words[0]);
        } else {
            let mut block = GlobalAccess::starting_at(channel);
            block.data.push(words[0]);
            blocks.push(block);
        }
    }
    for block in &blocks {
        send(session, block.encode())?;
    }
    Ok(())
}

/// Packs changes into as few blocks as keep their order. At most one of `segment` and `modify` has
/// anything in it.
struct BlockSender<'s, 'a> {
    session: &'s mut Session<'a>,
    station: &'s Station,
    segment: Option<Segment>,
    modify: ModifyParameter,
    /// Nothing until a change has needed it.
    sequencer_pointer: Option<MovedPointer>,
}

/// The loops that the link's sequencer pointer, LSLCP, names.
#[derive(Clone, Copy)]
struct MovedPointer {
    original: u16,
    /// Once the items so far have been sent.
    present: u16,
}

impl BlockSender<'_, '_> {
    fn add_change(&mut self, change: &Change<'_, Code>) -> Result<(), ModbusException> {
        let Change { slot, ref words } = *change;
        let point = slot.point;
        let code = match point.source {
            ValueSource::Code(code) => Some(code),
            ValueSource::Constant(_) | ValueSource::Bits(_) => None,
        };
        let guard = self.session.lock(self.station.address)?;
        let loop_number = match code {
            Some(Code::Pointed(pointer, _)) => stored_register(guard, pointer),
            _ if point.group == Group::Device => 0,
            _ => slot.index,
        };
        let source = source_for(guard, loop_number);

        // Set control counts as coming from the console.
        let fits_set_control = point.group == Group::Controller
            && loop_number <= LAST_SET_CONTROL_LOOP
            && source == Source::Console;
        if fits_set_control
            && let Some(code) = code
            && let Some(action) = Action::writing(code, point.format, words[0])
        {
            self.add_action(loop_number, action, words[0])?;
        } else if let Some(link) = point.link_of(slot.index)
            && let Some(parameter) = self.station.parameter(link, slot.index)
        {
            if point.pointed {
                self.move_sequencer_pointer(loop_number)?;
            }
            self.add_item(Item::setting(
                parameter,
                link.bit,
                point.format,
                words,
                source,
            ))?;
        } else {
            // No block can carry a point that Section 7 gives no link address.
            self.flush()?;
            self.session.change(self.station.address, |guard| {
                guard.write_words(slot, words, source)
            })?;
        }

        // The source of the next change depends on who has the loop by then. A status word has no
        // code of its own, and may hold the bits that say so.
        let may_change_source = match code {
            Some(Code::Loop(var)) => var.is_source(),
            Some(_) => false,
            None => true,
        };
        if may_change_source {
            self.flush()?;
        }
        Ok(())
    }

    fn add_action(
        &mut self,
        loop_number: u16,
        action: &Action,
        word: u16,
    ) -> Result<(), ModbusException> {
        let empty = Segment::new(self.station.address, loop_number);
        if self
            .segment
            .is_none_or(|segment| segment.target != empty.target)
        {
            self.flush()?;
        }
        self.segment.get_or_insert(empty).add(action, word);
        Ok(())
    }

    fn add_item(&mut self, item: Item) -> Result<(), ModbusException> {
        if self.segment.is_some() || !self.modify.has_room_for(&item) {
            self.flush()?;
        }
        self.modify.items.push(item);
        Ok(())
    }

    /// On the link, a sequencer's step parameters are those of the loop that LSLCP names.
    fn move_sequencer_pointer(&mut self, loop_number: u16) -> Result<(), ModbusException> {
        let guard = self.session.lock(self.station.address)?;
        let stored = stored_register(guard, StoredRegister::LinkSequencerPointer);
        let pointer = self.sequencer_pointer.get_or_insert(MovedPointer {
            original: stored,
            present: stored,
        });
        if pointer.present == loop_number {
            return Ok(());
        }
        pointer.present = loop_number;

        let link = self
            .station
            .map
            .slot_named("LSLCP", None)
            .and_then(|slot| slot.point.link);
        let Some(parameter) = link.and_then(|link| self.station.parameter(link, 1)) else {
            return Err(ModbusException::illegal_address(
                "the map gives LSLCP no link address",
            ));
        };
        let words = [loop_number].into_iter().collect();
        self.add_item(Item::setting(
            parameter,
            None,
            Format::U16,
            &words,
            Source::Console,
        ))
    }

    fn flush(&mut self) -> Result<(), ModbusException> {
        if let Some(segment) = self.segment.take() {
            send(self.session, SetControl::single(segment).encode())?;
        }
        if !self.modify.items.is_empty() {
            send(self.session, self.modify.encode())?;
            self.modify.items.clear();
        }
        Ok(())
    }

    /// Sends the last block. A PLC program may rely on LSLCP, so that is put back.
    fn finish(mut self) -> Result<(), ModbusException> {
        if let Some(pointer) = self.sequencer_pointer {
            self.move_sequencer_pointer(pointer.original)?;
        }
        self.session.more_blocks_follow = false;
        if self.segment.is_none() && self.modify.items.is_empty() {
            // Everything has been sent, and only the check of the result is left.
            return Ok(self.session.change(self.station.address, |_| Ok(()))?);
        }
        self.flush()
    }
}

fn stored_register(guard: &StationGuard<'_>, register: StoredRegister) -> u16 {
    let value = guard
        .device
        .read(Code::Station(StationVar::Stored(register)), 1);
    value.map_or(0, |value| value.number() as u16)
}

/// A master counts as the console, or as the computer while the loop is on computer only.
fn source_for(guard: &StationGuard<'_>, loop_number: u16) -> Source {
    let is_on = |var| guard.is_on(Code::Loop(var), loop_number);
    if is_on(Var::Computer) && !is_on(Var::Console) {
        Source::Computer
    } else {
        Source::Console
    }
}
