//! Presents a station to the link and the gateway as a [`Device`].

use std::time::Duration;

use super::MooreDevice;
use super::undo::UndoLog;
use crate::device::{
    Code, Device, Event, EventDetail, Events, NamedInput, Notice, Source, Var, WriteError,
};
use crate::map::Value;
use crate::sim::{Archive, Review, Signals, StartType, Tick};

impl Device for MooreDevice {
    fn read(&self, code: Code, index: u16) -> Option<Value> {
        self.read_point(code, index)
    }

    fn percent_ends(&self, var: Var, index: u16) -> Option<[f64; 2]> {
        let control_loop = &self.loops[self.position_of(index)?];
        let value_at = |percent| {
            let value = control_loop.value_at_percent(var, percent, self.shown_board());
            Some(value.ok()?.number())
        };
        Some([value_at(0.0)?, value_at(100.0)?])
    }

    fn events(&self, number: u16) -> Option<Events> {
        Some(self.shown_loop(self.position_of(number)?).events)
    }

    fn event_detail(&self, number: u16, event: Event) -> Option<EventDetail> {
        let control_loop = self.shown_loop(self.position_of(number)?);
        control_loop.event_detail(event, self.shown_board())
    }

    fn is_writable(&self, code: Code, index: u16) -> bool {
        let (Code::Loop(var) | Code::Percent(var)) = code else {
            return true;
        };
        self.position_of(index)
            .is_some_and(|position| self.loops[position].is_writable(var))
    }

    fn write(
        &mut self,
        code: Code,
        index: u16,
        value: Value,
        source: Source,
    ) -> Result<(), WriteError> {
        self.write_point(code, index, value, source)
    }

    fn check(&self) -> Result<(), WriteError> {
        self.board.check_written_ranges()
    }

    fn commit(&mut self) {
        self.undo = UndoLog::default();
    }

    fn rollback(&mut self) {
        let undo = std::mem::take(&mut self.undo);
        undo.restore(&mut self.data, &mut self.board, &mut self.loops);
        self.show_all_writes();
    }

    fn step(&mut self, tick: Tick, signals: &Signals) {
        self.scan(tick, signals);
    }

    fn inputs(&mut self) -> Vec<NamedInput<'_>> {
        self.field_inputs
            .iter_mut()
            .map(|field_input| NamedInput {
                number: field_input.loop_number,
                name: &field_input.name,
                input: &mut field_input.input,
            })
            .collect()
    }

    fn persist(&mut self, number: u16, archive: &mut Archive<'_>) {
        // No loop has the number 0, which stands for the station itself.
        let Some(position) = self.position_of(number) else {
            self.data.persist(archive);
            return;
        };
        self.loops[position].persist(&mut self.board, archive);
        for field_input in &self.field_inputs {
            if field_input.loop_number == number {
                let key = format!("terminal.{}", field_input.name);
                self.board.persist_wire(field_input.terminal, &key, archive);
            }
        }
    }

    fn persist_transient(&mut self, archive: &mut Archive<'_>) {
        self.data.persist_transient(archive);
    }

    fn review(&mut self, number: u16, review: &mut Review<'_>) {
        if let Some(position) = self.position_of(number) {
            self.loops[position].review(&self.board, review);
        }
    }

    fn touched(&self, number: u16) -> bool {
        // Any write may change the station's own registers.
        let Some(position) = self.position_of(number) else {
            return true;
        };
        // Loops that are wired together are saved together. Restored from different moments, one
        // would meet a pulse or a mode of the other again.
        let is_written = |&position: &usize| self.undo.has_loop(position);
        let is_coupled_to_written =
            self.coupled_loops.contains(&position) && self.coupled_loops.iter().any(is_written);
        // Through a range pointer, a write to one loop can change a range of another.
        is_written(&position) || is_coupled_to_written || self.undo.scales_changed(&self.board)
    }

    fn resume(&mut self, now: Duration, time_off: Option<Duration>) -> StartType {
        let start = self.data.resume(now, time_off);
        if start != StartType::Hot {
            for control_loop in &mut self.loops {
                control_loop.power_up(start, &mut self.board);
            }
        }
        self.show_all_writes();
        start
    }

    fn notify(&mut self, notice: Notice) -> bool {
        match notice {
            Notice::Addressed => self.data.feed_watchdog(),
            Notice::LatchingRead => {
                self.latch_trends();
                true
            }
            Notice::InjectedError(code) => {
                self.data.errors.inject(code);
                true
            }
        }
    }
}
