//! Turns a station's settings into a running one. Every name becomes an index here.

mod numbering;

use std::collections::HashMap;

use strum::EnumCount;

use super::blocks::{Role, Stage};
use super::board::{Board, Wire};
use super::control_loop::Loop;
use super::recipe::{Fcos, Recipe};
use super::settings::{LoopSettings, Settings};
use super::setup::{Declared, Directory, Setup, Terminal, output_range};
use super::station::{Field, Outputs, Station, Undo};
use super::station_data::StationData;
use super::variant::Variant;
use crate::device::events::Events;
use crate::device::{Built, Identity, LoopInfo, Roster};
use crate::map::{Label, MOST_LOOPS};
use crate::setting::{Checked, Place};
use crate::sim::{Input, InputSettings, Site};

/// Execution sequence numbers run to 250.
const MOST_BLOCKS: usize = 250;

/// One loop on its way from settings to blocks.
struct Draft<'a> {
    settings: &'a LoopSettings,
    place: Place,
    info: &'a LoopInfo,
    recipe: Recipe,
    declared: Vec<Declared>,
}

pub fn build(
    variant: Variant,
    settings: &Settings,
    place: &Place,
    identity: &Identity,
    fcos: &Fcos,
    site: &mut Site<'_>,
) -> Checked<Built> {
    let list = place.key("loops");
    let mut infos = numbering::assign(variant, &settings.loops, &list)?;
    let mut station = Station {
        variant,
        data: station_data(settings, place, identity)?,
        board: Board::new(),
        loops: Vec::new(),
        numbers: [None; 1 + MOST_LOOPS as usize],
        fields: Vec::new(),
        outputs: Vec::new(),
        roster: Roster::new(identity, &infos),
        undo: Undo::default(),
    };

    // Wires may lead to later blocks and loops, so all outputs are declared before any is used.
    let mut directory = Directory::new();
    let mut drafts = Vec::new();
    for (position, (settings, info)) in settings.loops.iter().zip(&infos).enumerate() {
        let place = list.item(position);
        let recipe = Recipe::new(variant, settings, &place, fcos)?;
        let mut draft = Draft { settings, place, info, recipe, declared: Vec::new() };
        directory.insert(info.tag.clone(), declare(&mut draft, &mut station)?);
        drafts.push(draft);
    }
    for draft in &mut drafts {
        let mut terminals = Vec::new();
        let built = assemble(draft, &directory, &mut station.board, &mut terminals)?;
        station.numbers[usize::from(draft.info.number)] = Some(station.loops.len() as u8);
        station.loops.push(built);
        connect(draft, &terminals, site, &mut station.fields)?;
    }

    let fcos: Vec<Option<u16>> = drafts.iter().map(|draft| draft.recipe.fco).collect();
    for (info, fco) in infos.iter_mut().zip(fcos) {
        info.kind = fco.map_or("own blocks".into(), |fco| format!("FCO {fco}"));
    }
    Ok(Built { device: Box::new(station), loops: infos })
}

fn station_data(settings: &Settings, place: &Place, identity: &Identity) -> Checked<StationData> {
    let label = |key, text, length| Ok(Label::from(place.key(key).ascii(text, length)?).unwrap_or_default());
    let mut data = StationData::new(identity);
    data.file_name = label("file_name", &settings.file_name.0, 20)?;
    let serial_number = format!("{:0>8}", settings.serial_number.0);
    data.serial_number = label("serial_number", &serial_number, 8)?;
    data.watchdog_s = place.key("watchdog_s").within(settings.watchdog_s, 0..=1000)?;
    Ok(data)
}

fn declare(draft: &mut Draft<'_>, station: &mut Station) -> Checked<HashMap<String, Declared>> {
    if draft.recipe.blocks.len() > MOST_BLOCKS {
        return Err(draft.place.key("blocks").invalid(format!("expected at most {MOST_BLOCKS} blocks")));
    }
    let mut names = HashMap::new();
    for (name, recipe) in &mut draft.recipe.blocks {
        let (kind, board) = (recipe.kind, &mut station.board);
        let mut declared = Declared { kind, first: Wire(board.wires.len() as u32), range: None };
        for _ in kind.analog.iter().chain(kind.digital) {
            board.add_wire();
        }
        if let Some(decimals) = kind.decimals {
            declared.range = Some(board.add_scale(output_range(&mut recipe.parameters, decimals)?));
        }
        station.outputs.push(Outputs { number: draft.info.number, block: name.clone(), kind, first: declared.first });
        draft.declared.push(declared);
        names.insert(name.clone(), declared);
    }
    Ok(names)
}

fn assemble(
    draft: &mut Draft<'_>,
    directory: &Directory,
    board: &mut Board,
    terminals: &mut Vec<Terminal>,
) -> Checked<Loop> {
    let initial_process = draft.settings.process.as_ref().and_then(InputSettings::initial);
    let tag = &draft.info.tag;
    let (mut ordered, mut sequence) = (Vec::new(), 1);
    for (recipe, &declared) in draft.recipe.blocks.values_mut().zip(&draft.declared) {
        let mut setup =
            Setup { parameters: &mut recipe.parameters, declared, tag, directory, board, terminals, initial_process };
        if declared.kind.stage == Stage::Sequenced {
            sequence = setup.whole("esn", sequence, 1..=MOST_BLOCKS as u8)?;
        }
        ordered.push((declared.kind, sequence, (declared.kind.build)(&mut setup)?));
        setup.finish()?;
    }
    ordered.sort_by_key(|(kind, sequence, _)| (kind.stage, *sequence));

    let mut roles = [None; Role::COUNT];
    for ((kind, ..), position) in ordered.iter().zip(0..) {
        kind.role.inspect(|&role| roles[role as usize] = Some(position));
    }
    let first = draft.declared.first().map_or(0, |declared| declared.first.0 as usize);
    let count: usize = ordered.iter().map(|(kind, ..)| kind.analog.len() + kind.digital.len()).sum();
    Ok(Loop {
        blocks: ordered.into_iter().map(|(.., block)| block).collect(),
        roles,
        wires: first..first + count,
        events: Events::default(),
        changed: false,
    })
}

/// Wires the loop's inputs to its terminals, and its first analog output to their process models.
fn connect(draft: &Draft<'_>, terminals: &[Terminal], site: &mut Site<'_>, fields: &mut Vec<Field>) -> Checked<()> {
    let valve =
        draft.declared.iter().find(|declared| declared.kind.name == "AOUT").map_or(Wire::LOW, |aout| aout.first);
    let settings = draft.settings;
    for (key, given, process) in
        [("process", &settings.process, true), ("external_setpoint", &settings.external_setpoint, false)]
    {
        let place = draft.place.key(key);
        let mut terminals = terminals.iter().filter(|terminal| terminal.process == process).peekable();
        if given.is_some() && terminals.peek().is_none() {
            return Err(place.invalid("no analog input of the loop takes it; expected an `fco` that has one"));
        }
        for terminal in terminals {
            let initial = settings.process.as_ref().and_then(InputSettings::initial);
            let rest = settings.setpoint.map(|setpoint| setpoint.0).or(initial).unwrap_or(terminal.range.value(50.0));
            let default = if process { InputSettings::lagging() } else { InputSettings::constant(rest) };
            let input = Input::new(given.as_ref().unwrap_or(&default), &place, terminal.range, rest, site)?;
            fields.push(Field { input, terminal: terminal.wire, valve });
        }
    }
    Ok(())
}
