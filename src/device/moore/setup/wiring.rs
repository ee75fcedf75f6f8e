//! Turns parameters that name an output, such as `input_p: AIN1.O1`, into places on the board.

use super::directory::{DeclaredBlock, SignalType, find_loop};
use super::{LoopContext, Setup};
use crate::device::moore::block_name::NormalizedName;
use crate::device::moore::board::{InputSource, RangePointer, Wire};
use crate::device::moore::terminal::Valve;
use crate::setting::{Scalar, SettingResult, Suggestion, one_of};

/// A sequencer has hundreds of outputs, which would swamp a message.
const MAX_OUTPUTS_IN_MESSAGE: usize = 34;

/// Why the name of an output cannot be used. `found` is that name in full.
#[derive(Debug, thiserror::Error)]
enum WiringError {
    #[error("expected BLOCK.OUTPUT, found {found:?}")]
    Malformed { found: String },
    #[error("the station has no loop {tag:?}{suggestion}")]
    NoSuchLoop { tag: String, suggestion: Suggestion },
    #[error("loop {tag} has no block {block_name:?}{suggestion}")]
    NoSuchBlock {
        tag: String,
        block_name: String,
        suggestion: Suggestion,
    },
    /// The listings of section 4 leave out their analog inputs.
    #[error(
        "loop {tag} has no block {block_name:?}; expected it in the loop's `blocks` with its \
         `from`, as in `{block_name}: {{from: process}}`"
    )]
    UnlistedAnalogInput { tag: String, block_name: String },
    #[error(
        "expected {} output, of which {kind_name} has none, found {found:?}",
        with_article(*signal_type)
    )]
    NoOutputOfType {
        signal_type: SignalType,
        kind_name: &'static str,
        found: String,
    },
    #[error(
        "expected {} output of {kind_name}, {}, found {found:?}",
        with_article(*signal_type),
        one_of(choices.iter().take(MAX_OUTPUTS_IN_MESSAGE))
    )]
    NoSuchOutput {
        signal_type: SignalType,
        kind_name: &'static str,
        choices: &'static [&'static str],
        found: String,
    },
    #[error("expected the OR of a block with an output range, such as AIN1.OR, found {found:?}")]
    NotAnOutputRange { found: String },
}

fn with_article(signal_type: SignalType) -> &'static str {
    match signal_type {
        SignalType::Analog => "an analog",
        SignalType::Digital => "a digital",
    }
}

/// The name of an output, whose block has been found.
struct OutputReference<'a> {
    block: DeclaredBlock,
    output_name: &'a str,
    full_name: &'a str,
}

impl OutputReference<'_> {
    fn wire(&self, signal_type: SignalType) -> Result<Wire, WiringError> {
        if let Some(wire) = self.block.output(self.output_name, signal_type) {
            return Ok(wire);
        }
        let kind_name = self.block.kind_name;
        let found = self.full_name.into();
        match self.block.output_names(signal_type) {
            [] => Err(WiringError::NoOutputOfType {
                signal_type,
                kind_name,
                found,
            }),
            choices => Err(WiringError::NoSuchOutput {
                signal_type,
                kind_name,
                choices,
                found,
            }),
        }
    }

    fn range_pointer(&self) -> Result<RangePointer, WiringError> {
        match self.block.output_range {
            Some(pointer) if self.output_name.eq_ignore_ascii_case("OR") => Ok(pointer),
            _ => Err(WiringError::NotAnOutputRange {
                found: self.full_name.into(),
            }),
        }
    }
}

impl LoopContext<'_> {
    /// Looks up `BLOCK.OUTPUT` or `LOOP.BLOCK.OUTPUT`, and notes if it leads to another loop.
    fn resolve<'n>(&mut self, full_name: &'n str) -> Result<OutputReference<'n>, WiringError> {
        // The name is split from its end, because a tag may contain dots.
        let Some((block_path, output_name)) = full_name.rsplit_once('.') else {
            let found = full_name.into();
            return Err(WiringError::Malformed { found });
        };
        let (position, block_name) = match block_path.rsplit_once('.') {
            Some((tag, block_name)) => (self.position_of(tag)?, block_name),
            None => (self.position, block_path),
        };
        let declared_loop = &self.directory[position];
        let Some(&block) = declared_loop.block(block_name) else {
            let tag = declared_loop.tag.clone();
            let name = NormalizedName::new(block_name);
            let block_name = block_name.to_owned();
            return Err(match name.kind_name() {
                "AIN" | "AINU" | "AIP" => WiringError::UnlistedAnalogInput { tag, block_name },
                _ => WiringError::NoSuchBlock {
                    suggestion: Suggestion::nearest(&block_name, declared_loop.blocks.keys()),
                    tag,
                    block_name,
                },
            });
        };
        if position != self.position {
            self.connections.source_loops.push(position);
        }
        Ok(OutputReference {
            block,
            output_name,
            full_name,
        })
    }

    /// Looks up a range pointer, which section 4 prints with its `.OR` and 3.2 without.
    fn resolve_pointer(&mut self, name: &str) -> Result<RangePointer, WiringError> {
        let last_part = name.rsplit('.').next().unwrap_or(name);
        if last_part.eq_ignore_ascii_case("OR") {
            return self.resolve(name)?.range_pointer();
        }
        let full_name = format!("{name}.OR");
        match self.resolve(&full_name) {
            Ok(output) => OutputReference {
                full_name: name,
                ..output
            }
            .range_pointer(),
            // It may be another output of a block, for which there is a better message.
            Err(error) => self.resolve(name).map_err(|_| error)?.range_pointer(),
        }
    }

    fn position_of(&self, tag: &str) -> Result<usize, WiringError> {
        find_loop(self.directory, self.aliases, tag).ok_or_else(|| WiringError::NoSuchLoop {
            tag: tag.into(),
            suggestion: Suggestion::nearest(tag, self.directory.iter().map(|other| &other.tag)),
        })
    }
}

impl Setup<'_> {
    /// Takes a parameter that names an output, and gives what `look_up` makes of that name. Gives
    /// nothing if the input is unconfigured, which is when the parameter is missing or `none`.
    fn take_reference<T>(
        &mut self,
        key: &str,
        look_up: impl FnOnce(&mut LoopContext<'_>, &str) -> Result<T, WiringError>,
    ) -> SettingResult<Option<T>> {
        let Some((value, place)) = self.take_with_place(key) else {
            return Ok(None);
        };
        if value.is_none() {
            return Ok(None);
        }
        let name = value.text().map_err(|error| place.invalid(error))?;
        match look_up(&mut self.loop_context, &name) {
            Ok(selected) => Ok(Some(selected)),
            Err(error) => Err(place.invalid(error)),
        }
    }

    pub fn optional_analog(&mut self, key: &str) -> SettingResult<Option<Wire>> {
        let wire = self.take_reference(key, |context, name| {
            context.resolve(name)?.wire(SignalType::Analog)
        })?;
        self.input_sources.extend(wire.map(InputSource::Analog));
        Ok(wire)
    }

    pub fn optional_digital(&mut self, key: &str) -> SettingResult<Option<Wire>> {
        let wire = self.take_reference(key, |context, name| {
            context.resolve(name)?.wire(SignalType::Digital)
        })?;
        self.input_sources.extend(wire.map(InputSource::Digital));
        Ok(wire)
    }

    /// Takes an analog input that reads 0 if it is unconfigured.
    pub fn analog(&mut self, key: &str) -> SettingResult<Wire> {
        Ok(self.optional_analog(key)?.unwrap_or(Wire::LOW))
    }

    /// Takes a digital input that is low if it is unconfigured.
    pub fn digital(&mut self, key: &str) -> SettingResult<Wire> {
        Ok(self.optional_digital(key)?.unwrap_or(Wire::LOW))
    }

    /// Takes an analog input that reads `default` if it is unconfigured.
    pub fn analog_or(&mut self, key: &str, default: f64) -> SettingResult<Wire> {
        let wire = self.optional_analog(key)?;
        self.note_default(Scalar::Number(default));
        match wire {
            Some(wire) => Ok(wire),
            None => Ok(self.board.add_constant(default)),
        }
    }

    /// Takes a digital input that reads `default` if it is unconfigured.
    pub fn digital_or(&mut self, key: &str, default: bool) -> SettingResult<Wire> {
        let wire = self.optional_digital(key)?;
        self.note_default(Scalar::Number(default.into()));
        let default_wire = if default { Wire::HIGH } else { Wire::LOW };
        Ok(wire.unwrap_or(default_wire))
    }

    pub fn optional_pointer(&mut self, key: &str) -> SettingResult<Option<RangePointer>> {
        let pointer = self.take_reference(key, |context, name| context.resolve_pointer(name))?;
        self.input_sources.extend(pointer.map(InputSource::Range));
        Ok(pointer)
    }

    /// Takes a range pointer, which gives 0 to 100% if it is unconfigured.
    pub fn pointer(&mut self, key: &str) -> SettingResult<RangePointer> {
        Ok(self.optional_pointer(key)?.unwrap_or(RangePointer::PERCENT))
    }

    /// Takes an analog output together with the output range of its block.
    pub(super) fn optional_valve(&mut self, key: &str) -> SettingResult<Option<Valve>> {
        self.take_reference(key, |context, name| {
            let output = context.resolve(name)?;
            Ok(Valve {
                wire: output.wire(SignalType::Analog)?,
                range: output.block.output_range.unwrap_or(RangePointer::PERCENT),
            })
        })
    }
}
