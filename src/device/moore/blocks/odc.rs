//! ODC, the operator display for controllers (3.2.62): what the network sees of a loop, and who may
//! change it.

use std::time::Duration;

use super::{Block, Edge, Kind, Role, Scan, Stage};
use crate::device::events::Event;
use crate::device::moore::board::{Board, RangePointer, Wire};
use crate::device::moore::setup::Setup;
use crate::device::{Refusal, Shown, Source, Var, whole_range};
use crate::map::{Label, Value};
use crate::setting::Checked;
use crate::sim::Range;

pub const KIND: Kind = Kind {
    role: Some(Role::Display),
    stage: Stage::Output,
    digital: &["LO", "NL", "CN", "CM", "LE", "SE", "WD", "PN", "PF"],
    ..Kind::new("ODC", Display::build)
};

const PULSE: Duration = Duration::from_millis(500);

#[derive(Clone)]
struct Display {
    /// By [`Shown`].
    variables: [Option<(Wire, RangePointer)>; 5],
    valve_reversed: bool,
    bar_labels: [Label; 2],
    /// Inputs U1 and U2, with their priorities.
    user: [(Wire, u8); 2],
    console_local: Edge,
    emergency_local: Edge,
    acknowledge: Edge,
    /// None for a loop that does not arbitrate.
    source: Option<Source>,
    /// Whether the bargraph flashes, and when that last changed.
    flashing: (bool, Option<Duration>),
    outputs: [Wire; 9],
}

impl Display {
    fn build(setup: &mut Setup<'_>) -> Checked<Box<dyn Block>> {
        let process = setup.pointer("p_rg_ptr")?;
        let variables = [
            Some((setup.analog("input_p")?, process)),
            Some((setup.analog("input_s")?, process)),
            Some((setup.analog("input_v")?, setup.pointer("v_rg_ptr")?)),
            setup.optional_analog("input_x")?.zip(Some(setup.pointer("x_rg_ptr")?)),
            setup.optional_analog("input_y")?.zip(Some(setup.pointer("y_rg_ptr")?)),
        ];
        let console_local = setup.optional_digital("input_cl")?;
        let source = setup.choice("source", &["local", "console", "computer"])?;
        let source = source.map(|position| [Source::Local, Source::Console, Source::Computer][position]);
        Ok(Box::new(Self {
            variables,
            valve_reversed: setup.choice("v_net_ac", &["dir", "rev"])? == Some(1),
            bar_labels: [setup.text("hbar_ld", "CLOSE", 5)?, setup.text("hbar_rd", "OPEN", 5)?],
            user: [
                (setup.digital("input_u1")?, setup.whole("u1_prior", 5, 0..=5)?),
                (setup.digital("input_u2")?, setup.whole("u2_prior", 5, 0..=5)?),
            ],
            console_local: Edge::new(console_local.unwrap_or(Wire::LOW)),
            emergency_local: Edge::new(setup.digital("input_el")?),
            acknowledge: Edge::new(setup.digital("input_a")?),
            source: source.or(console_local.map(|_| Source::Console)),
            flashing: (false, None),
            outputs: setup.outputs(),
        }))
    }

    fn variable(&self, shown: Shown) -> Option<(Wire, RangePointer)> {
        self.variables[shown as usize]
    }

    /// L, CN and CM. A loop in local shows console too, since that is where it returns to.
    fn source_bits(&self) -> [bool; 3] {
        match self.owner() {
            None | Some(Source::Any) => [true, true, true],
            Some(Source::Local) => [true, true, false],
            Some(Source::Console) => [false, true, false],
            Some(Source::Computer) => [false, false, true],
        }
    }

    fn change_source(&mut self, var: Var, on: bool) {
        self.source = self.source.map(|present| match (var, on, present) {
            (Var::Local, true, _) => Source::Local,
            (Var::Computer, true, _) | (Var::Console, false, Source::Console) => Source::Computer,
            (Var::Console, true, _) | (Var::Local, false, Source::Local) => Source::Console,
            (Var::Computer, false, Source::Computer) => Source::Console,
            _ => present,
        });
    }
}

impl Block for Display {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        if self.console_local.rose(scan) {
            self.change_source(Var::Local, self.source != Some(Source::Local));
        }
        self.emergency_local.changed(scan);
        scan.station.acknowledge |= self.acknowledge.rose(scan);
        for ((input, priority), status) in self.user.into_iter().zip(0..) {
            scan.events.update(Event::user(status), scan.board.high(input) && !scan.tick.starting, priority, false);
        }
        if self.flashing.0 != scan.station.flashing {
            self.flashing = (scan.station.flashing, Some(scan.tick.now));
        }
        let pulse = self.flashing.1.is_some_and(|since| scan.tick.now < since + PULSE);
        let [local, console, computer] = self.source_bits();
        let [event, error, watchdog] = [scan.events.any_active(), scan.station.error, scan.station.watchdog];
        let [pulse_on, pulse_off] = [pulse && self.flashing.0, pulse && !self.flashing.0];
        let levels = [local, !local, console, computer, event, error, watchdog, pulse_on, pulse_off];
        for (output, on) in self.outputs.into_iter().zip(levels) {
            scan.board.set(output, on);
        }
    }

    fn read(&self, var: Var, board: &Board) -> Option<Value> {
        let scale = |shown| self.variable(shown).map(|(_, pointer)| board.scale(pointer));
        Some(match var {
            Var::Shown(shown) => board.get(self.variable(shown)?.0).into(),
            Var::ScaleMin(shown) => scale(shown)?.ends[0].into(),
            Var::ScaleMax(shown) => scale(shown)?.ends[1].into(),
            Var::Units(shown) => Value::Text(scale(shown)?.units),
            Var::ShortUnits => Value::Text(scale(Shown::Process)?.units),
            Var::Decimals(shown) => u16::from(scale(shown)?.decimals).into(),
            Var::BarLabel(side) => Value::Text(*self.bar_labels.get(usize::from(side))?),
            Var::Local => self.source_bits()[0].into(),
            Var::Console => self.source_bits()[1].into(),
            Var::Computer => self.source_bits()[2].into(),
            _ => return scale(Shown::Process).and_then(|scale| whole_range(var, scale.range, scale.decimals)),
        })
    }

    fn write(&mut self, var: Var, value: Value, board: &mut Board) -> Result<(), Refusal> {
        let pointer = |shown| self.variable(shown).map(|(_, pointer)| pointer).ok_or(Refusal::NotWritable);
        match var {
            Var::ScaleMin(shown) => board.scale_mut(pointer(shown)?)?.ends[0] = value.number(),
            Var::ScaleMax(shown) => board.scale_mut(pointer(shown)?)?.ends[1] = value.number(),
            Var::Units(shown) => board.scale_mut(pointer(shown)?)?.units = value.text(),
            Var::ShortUnits => board.scale_mut(pointer(Shown::Process)?)?.units = value.text(),
            Var::BarLabel(side) => self.bar_labels[usize::from(side != 0)] = value.text(),
            Var::Local | Var::Console | Var::Computer => self.change_source(var, value.on()),
            _ => return Err(Refusal::NotWritable),
        }
        Ok(())
    }

    fn range(&self, var: Var, board: &Board) -> Range {
        let variable = if let Var::Shown(shown) = var { self.variable(shown) } else { None };
        variable.map_or(Range::PERCENT, |(_, pointer)| board.range(pointer))
    }

    fn reversed(&self, var: Var) -> bool {
        var == Var::VALVE && self.valve_reversed
    }

    fn owner(&self) -> Option<Source> {
        if self.emergency_local.level { Some(Source::Local) } else { self.source }
    }
}
