//! One running loop, which executes its blocks and hands each point to the block that has it.

use std::ops::Range;
use std::sync::Arc;

use jiff::civil::DateTime;

use super::blocks::{Block, Role, Scan, StationStatus};
use super::board::{Board, RangeChange};
use super::layout::{Layout, RoleKey};
use super::read_index::ReadIndex;
use crate::device::code::PhaseVar;
use crate::device::events::{Event, Events};
use crate::device::{AlarmVar, EventDetail, Source, TuneVar, Var, WriteError};
use crate::map::Group;
use crate::map::Value;
use crate::sim::{Archive, Review, StartType, Tick, persist};

#[derive(Clone)]
pub struct Loop {
    /// The blocks in execution order, as in the layout.
    blocks: Vec<Box<dyn Block>>,
    /// Every write copies the loop, and the copies share the layout.
    pub layout: Arc<Layout>,
    read_index: ReadIndex,
    pub events: Events,
    /// Whether a setting has been written since a master last cleared the flag.
    pub changed: bool,
    /// See [`Scan::to_manual`].
    to_manual: bool,
    /// The positions of the blocks that have been written since the last scan. Their outputs on
    /// the station's board do not show those writes yet.
    pub written_blocks: Vec<usize>,
}

impl Loop {
    pub fn new(blocks: Vec<Box<dyn Block>>, layout: Layout) -> Self {
        Self {
            read_index: ReadIndex::new(&blocks, &layout),
            blocks,
            layout: Arc::new(layout),
            events: Events::default(),
            changed: false,
            to_manual: false,
            written_blocks: Vec::new(),
        }
    }

    #[inline(always)]
    fn block(&self, key: RoleKey) -> Option<&dyn Block> {
        let position = self.read_index.position(key, &self.layout)?;
        Some(&*self.blocks[position])
    }

    pub fn execute(&mut self, tick: Tick, board: &mut Board, station: &mut StationStatus) {
        let mut scan = Scan {
            tick,
            board,
            events: &mut self.events,
            station,
            to_manual: &mut self.to_manual,
            shows_write: false,
        };
        for block in &mut self.blocks {
            block.execute(&mut scan);
        }
        self.written_blocks.clear();
    }

    /// Executes one block between two scans. Gives the position of another block of the loop that
    /// this has affected without a wire, if there is one.
    pub fn execute_block(
        &mut self,
        position: usize,
        tick: Tick,
        shows_write: bool,
        board: &mut Board,
        mut station: StationStatus,
    ) -> Option<usize> {
        let had_events = self.events.any_active();
        self.blocks[position].execute(&mut Scan {
            tick,
            board,
            events: &mut self.events,
            station: &mut station,
            to_manual: &mut self.to_manual,
            shows_write,
        });
        if self.to_manual {
            self.layout.position(RoleKey::unnumbered(Role::AutoManual))
        } else if self.events.any_active() != had_events {
            self.layout.position(RoleKey::unnumbered(Role::Display))
        } else {
            None
        }
    }

    /// Takes the state of one block from a copy of this loop.
    pub fn copy_block_from(&mut self, copy: &Self, position: usize) {
        self.blocks[position].clone_from(&copy.blocks[position]);
    }

    /// Gives the part of the board that holds the blocks' outputs.
    pub fn output_wires(&self) -> Range<usize> {
        self.layout.output_wires()
    }

    pub fn persist(&mut self, board: &mut Board, archive: &mut Archive<'_>) {
        persist!(archive, self, events, changed, to_manual);
        for (block, placed) in self.blocks.iter_mut().zip(&self.layout.blocks) {
            archive.with_prefix(placed.name(), |archive| {
                block.persist(archive);
                if let Some(range) = placed.output_range {
                    archive.with_prefix("OR", |archive| board.persist_scale(range, archive));
                }
                for (name, wire) in placed.outputs() {
                    board.persist_wire(wire, name, archive);
                }
            });
        }
        self.persist_written_blocks(archive);
    }

    /// They are saved by name, since an edited plant file may give them other positions.
    fn persist_written_blocks(&mut self, archive: &mut Archive<'_>) {
        let blocks = &self.layout.blocks;
        let written = self.written_blocks.iter();
        let mut names: Vec<String> = written.map(|&position| blocks[position].name()).collect();
        archive.unless_default("written_blocks", &mut names);
        self.written_blocks = names
            .iter()
            .filter_map(|name| blocks.iter().position(|block| block.name() == *name))
            .collect();
    }

    pub fn review(&mut self, board: &Board, review: &mut Review<'_>) {
        for (block, placed) in self.blocks.iter_mut().zip(&self.layout.blocks) {
            review.with_prefix(placed.name(), |review| block.review(review, board));
        }
        // Only its own block ends an event, so that of a block which has gone would stay for ever.
        let mut events = self.events;
        for event in self.events.pending() {
            if !self.can_raise(event, board) {
                events.clear(event);
            }
        }
        review.replace("events", &mut self.events, events);
    }

    fn can_raise(&self, event: Event, board: &Board) -> bool {
        let key = RoleKey::for_read(Var::Active(event));
        let Some(position) = self.layout.position(key) else {
            return false;
        };
        if let Some(alarm) = event.alarm_position() {
            // An ODA has eight alarms, and an ALARM block only four.
            return self
                .read(Var::Alarm(alarm, AlarmVar::Limit), board)
                .is_some();
        }
        // Of the displays, only a controller's has user statuses.
        !event.is_user_status()
            || self.layout.blocks[position].kind.group == Some(Group::Controller)
    }

    pub fn event_detail(&self, event: Event, board: &Board) -> Option<EventDetail> {
        if event.is_autotune() {
            return Some(EventDetail::ERROR);
        }
        let block = self.block(RoleKey::for_read(Var::Active(event)))?;
        block.event_detail(event, board)
    }

    pub fn power_up(&mut self, start: StartType, board: &mut Board) {
        // After a cold start, all block outputs are 0 (1.2.2).
        if start == StartType::Cold {
            board.clear(self.output_wires());
            self.events = Events::default();
        }
        for block in &mut self.blocks {
            block.power_up(start);
        }
    }

    pub fn rescale(&mut self, change: &RangeChange) {
        for block in &mut self.blocks {
            block.rescale(change);
        }
    }

    pub fn latch_trends(&mut self, calendar: DateTime) {
        for block in &mut self.blocks {
            block.latch(calendar);
        }
    }

    #[inline(always)]
    pub fn read(&self, var: Var, board: &Board) -> Option<Value> {
        if let Var::Display(variable) = var {
            return Some(board.get(self.read_index.displayed_wire(variable)?).into());
        }
        // The loop holds the events of all its blocks, but an event exists only if its block does.
        let block = self.block(RoleKey::for_read(var))?;
        match var {
            Var::Changed => Some(self.changed.into()),
            // This coil is the block's output OS, whatever the event's priority (7.3.8).
            Var::Active(Event::OVERRIDE) => block.read(var, board),
            Var::Trends => Some((self.layout.count(Role::Trend) as u16).into()),
            Var::Active(_)
            | Var::Unacknowledged(_)
            | Var::AnyActive
            | Var::AnyUnacknowledged
            | Var::Phase(PhaseVar::AnyActive | PhaseVar::AnyUnacknowledged) => {
                self.events.read(var)
            }
            _ => block.read(var, board),
        }
    }

    /// Reads `var` in percent of its range, as the integer registers show it.
    #[inline(never)]
    pub fn read_percent(&self, var: Var, board: &Board) -> Option<Value> {
        let number = self.read(var, board)?.number();
        let block = self.block(RoleKey::for_read(var))?;
        let mut percent = block.range(var, board).percent(number);
        if block.reversed(var) {
            percent = 100.0 - percent;
        }
        Some(percent.into())
    }

    /// Gives the value in engineering units that [`Loop::read_percent`] would show as `percent`.
    pub fn value_at_percent(
        &self,
        var: Var,
        mut percent: f64,
        board: &Board,
    ) -> Result<Value, WriteError> {
        let key = RoleKey::for_read(var);
        let block = self.block(key).ok_or(WriteError::NotWritable)?;
        if block.reversed(var) {
            percent = 100.0 - percent;
        }
        Ok(block.range(var, board).value(percent).into())
    }

    /// A loop without an A/M block is neither in manual nor in auto.
    pub fn is_in_manual(&self, board: &Board) -> bool {
        self.read(Var::Auto, board).is_some_and(|auto| !auto.on())
    }

    /// Fails if the loop takes its changes from another source (3.2.62). Any source may still ask
    /// for the loop, and acknowledge its events and changes.
    pub fn check_source(&self, var: Var, source: Source) -> Result<(), WriteError> {
        let display = self.block(RoleKey::unnumbered(Role::Display));
        let Some(owner) = display.and_then(|display| display.owner()) else {
            return Ok(());
        };
        let is_open_to_all = var.is_source() || var.is_acknowledgement() || var == Var::Changed;
        if source == owner || source == Source::Any || is_open_to_all {
            return Ok(());
        }
        let message = format!("the loop is on {owner}, and the change comes from {source}");
        Err(WriteError::State(message.into()))
    }

    /// A loop may show a setpoint or a valve without having the block that would take one.
    pub fn is_writable(&self, var: Var) -> bool {
        self.block(RoleKey::for_write(var))
            .is_some_and(|block| block.is_writable(var))
    }

    pub fn write(&mut self, var: Var, value: Value, board: &mut Board) -> Result<(), WriteError> {
        let key = RoleKey::for_write(var);
        let position = self.layout.position(key).ok_or(WriteError::NotWritable)?;
        if var.is_acknowledgement() {
            self.events.write(var, value);
            return Ok(());
        }
        if var == Var::Changed {
            // A master can only reset the bit (3.2.12).
            self.changed &= value.on();
            return Ok(());
        }
        match var {
            Var::Auto => self.write_mode(value.on(), board),
            Var::Tune(TuneVar::Running) if value.on() => self.start_autotune(position, board),
            _ => self.write_block(position, var, value, board),
        }
    }

    /// A loop without an A/M block is in auto for good.
    fn write_mode(&mut self, auto: bool, board: &mut Board) -> Result<(), WriteError> {
        let Some(switch) = self.layout.position(RoleKey::unnumbered(Role::AutoManual)) else {
            return Ok(());
        };
        let was_manual = self.is_in_manual(board);
        self.write_block(switch, Var::Auto, auto.into(), board)?;
        // What an exercise has asked for gives way to the master.
        self.to_manual = false;

        let Some(controller) = self.layout.position(RoleKey::unnumbered(Role::Controller)) else {
            return Ok(());
        };
        if !auto {
            // The controller hears of manual only a scan later, by when the loop may be in auto.
            self.blocks[controller].abandon_autotune();
        } else if was_manual {
            // The next scan lets the controller track the valve once more before the switch takes
            // its output, and so must the preview.
            self.mark_written(controller);
        }
        Ok(())
    }

    fn write_block(
        &mut self,
        position: usize,
        var: Var,
        value: Value,
        board: &mut Board,
    ) -> Result<(), WriteError> {
        self.blocks[position].write(var, value, board)?;
        self.mark_written(position);
        Ok(())
    }

    fn mark_written(&mut self, position: usize) {
        if !self.written_blocks.contains(&position) {
            self.written_blocks.push(position);
        }
    }

    /// Also puts the A/M block in auto, so that the controller's output reaches the valve (3.2.75).
    fn start_autotune(&mut self, controller: usize, board: &mut Board) -> Result<(), WriteError> {
        let was_auto = !self.is_in_manual(board);
        self.blocks[controller].start_autotune(was_auto)?;
        self.mark_written(controller);

        let is_on = |var| self.read(var, board).is_some_and(Value::on);
        if is_on(Var::Standby) || is_on(Var::EmergencyManual) {
            return Err(WriteError::state(
                "autotune cannot have the valve in standby or emergency manual",
            ));
        }
        self.write_mode(true, board)
    }
}
