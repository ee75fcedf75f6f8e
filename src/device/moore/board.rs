//! The values that a station's function blocks share: their outputs, and their output ranges.
//!
//! Blocks refer to both by index, so a scan looks up no names.

use std::ops;

use crate::device::WriteError;
use crate::map::Label;
use crate::setting::short_number;
use crate::sim::{Archive, Persist, Range, persist};

/// The index of a value on the board, such as a block's output. A digital value is 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Wire(pub u32);

impl Wire {
    /// This wire is always 0, which is what an unconfigured input reads.
    pub const LOW: Self = Self(0);
    /// This wire is always 1.
    pub const HIGH: Self = Self(1);

    /// Gives a later output of the same block.
    pub fn after(self, count: usize) -> Self {
        Self(self.0 + count as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The index of a [`Scale`] on the board, which the manual calls RG PTR.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RangePointer(u32);

impl RangePointer {
    /// An unconfigured pointer reads 0 to 100 PRCT (3.0).
    pub const PERCENT: Self = Self(0);

    pub fn is_configured(self) -> bool {
        self != Self::PERCENT
    }
}

/// What an input of a block is wired to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InputSource {
    Analog(Wire),
    Digital(Wire),
    Range(RangePointer),
}

impl InputSource {
    pub fn wire(self) -> Option<Wire> {
        match self {
            Self::Analog(wire) | Self::Digital(wire) => Some(wire),
            Self::Range(_) => None,
        }
    }
}

/// A block's output range, OR.
#[derive(Clone, Debug, PartialEq)]
pub struct Scale {
    pub range: Range,
    /// The minimum and maximum as last written. A master writes them one after the other, so in
    /// between they may make no valid range, and differ from `range`.
    pub written_min: f64,
    pub written_max: f64,
    pub units: Label,
    pub decimals: u8,
}

impl Scale {
    pub fn new(range: Range, units: Label, decimals: u8) -> Self {
        Self {
            range,
            written_min: range.min(),
            written_max: range.max(),
            units,
            decimals,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Board {
    wires: Vec<f64>,
    scales: Vec<Scale>,
}

impl Board {
    /// Makes a board with only [`Wire::LOW`], [`Wire::HIGH`] and [`RangePointer::PERCENT`].
    pub fn new() -> Self {
        let percent = Scale::new(Range::PERCENT, Label::from("PRCT").unwrap_or_default(), 2);
        Self {
            wires: vec![0.0, 1.0],
            scales: vec![percent],
        }
    }

    pub fn add_wire(&mut self) -> Wire {
        self.add_constant(0.0)
    }

    /// Adds `count` wires in a row, and gives the first.
    pub fn add_wires(&mut self, count: usize) -> Wire {
        let first = self.wires.len();
        self.wires.resize(first + count, 0.0);
        Wire(first as u32)
    }

    pub fn add_constant(&mut self, value: f64) -> Wire {
        self.wires.push(value);
        Wire(self.wires.len() as u32 - 1)
    }

    pub fn add_scale(&mut self, scale: Scale) -> RangePointer {
        self.scales.push(scale);
        RangePointer(self.scales.len() as u32 - 1)
    }

    pub fn get(&self, wire: Wire) -> f64 {
        self.wires[wire.index()]
    }

    /// Reads a wire that may belong to no block of this station.
    pub fn try_get(&self, wire: Wire) -> Option<f64> {
        self.wires.get(wire.index()).copied()
    }

    pub fn values(&self, indices: ops::Range<usize>) -> &[f64] {
        &self.wires[indices]
    }

    pub fn all_values(&self) -> &[f64] {
        &self.wires
    }

    pub fn copy_values_from(&mut self, other: &Self, indices: ops::Range<usize>) {
        self.wires[indices.clone()].copy_from_slice(&other.wires[indices]);
    }

    pub fn copy_scales_from(&mut self, other: &Self) {
        self.scales.clone_from(&other.scales);
    }

    pub fn clear(&mut self, indices: ops::Range<usize>) {
        self.wires[indices].fill(0.0);
    }

    pub fn is_high(&self, wire: Wire) -> bool {
        self.get(wire) != 0.0
    }

    pub fn set(&mut self, wire: Wire, value: impl Into<f64>) {
        self.wires[wire.index()] = value.into();
    }

    /// Sets a computed value, limited to what the controller's 32-bit real numbers can hold.
    pub fn set_real(&mut self, wire: Wire, value: f64) {
        let limited = if value.is_nan() {
            0.0
        } else {
            value.clamp(f32::MIN.into(), f32::MAX.into())
        };
        self.set(wire, limited);
    }

    pub fn set_all(&mut self, wires: &[Wire], values: impl IntoIterator<Item = impl Into<f64>>) {
        for (&wire, value) in wires.iter().zip(values) {
            self.set(wire, value);
        }
    }

    pub fn scale(&self, pointer: RangePointer) -> &Scale {
        &self.scales[pointer.0 as usize]
    }

    pub fn range(&self, pointer: RangePointer) -> Range {
        self.scale(pointer).range
    }

    /// Fails for the default range, which all unconfigured pointers share.
    pub fn scale_mut(&mut self, pointer: RangePointer) -> Result<&mut Scale, WriteError> {
        if !pointer.is_configured() {
            return Err(WriteError::NotWritable);
        }
        Ok(&mut self.scales[pointer.0 as usize])
    }

    pub fn persist_wire(&mut self, wire: Wire, key: &str, archive: &mut Archive<'_>) {
        self.wires[wire.index()].persist(key, archive);
    }

    pub fn persist_scale(&mut self, pointer: RangePointer, archive: &mut Archive<'_>) {
        let scale = &mut self.scales[pointer.0 as usize];
        persist!(archive, scale, range, units, decimals);
        scale.written_min = scale.range.min();
        scale.written_max = scale.range.max();
    }

    pub fn same_scales(&self, other: &Self) -> bool {
        self.scales == other.scales
    }

    /// Finds a scale whose written ends make a new and valid range, and puts that into force.
    pub fn apply_written_range(&mut self) -> Option<RangeChange> {
        for (index, scale) in self.scales.iter_mut().enumerate() {
            if let Some(new) = Range::new(scale.written_min, scale.written_max)
                && new != scale.range
            {
                return Some(RangeChange {
                    pointer: RangePointer(index as u32),
                    old: std::mem::replace(&mut scale.range, new),
                    new,
                });
            }
        }
        None
    }

    /// Fails if the writes of a request have left a scale with ends that make no range.
    pub fn check_written_ranges(&self) -> Result<(), WriteError> {
        for scale in &self.scales {
            let min = scale.written_min;
            let max = scale.written_max;
            if min != scale.range.min() || max != scale.range.max() {
                let [min, max] = [min as f32, max as f32].map(short_number);
                let message = format!("{min} to {max} is not a range");
                return Err(WriteError::OutOfRange(message.into()));
            }
        }
        Ok(())
    }
}

/// Tells the blocks that a master has changed the range at `pointer`.
#[derive(Clone, Copy, Debug)]
pub struct RangeChange {
    pub pointer: RangePointer,
    pub old: Range,
    pub new: Range,
}

impl RangeChange {
    /// Gives the same change for differences and rates, which depend only on the span.
    pub fn relative(&self) -> Self {
        Self {
            old: self.old.relative(),
            new: self.new.relative(),
            ..*self
        }
    }

    /// Converts `values` so that they keep their percentage, if it is their range that has changed
    /// (4.0).
    pub fn rescale<const N: usize>(&self, pointer: RangePointer, values: [&mut f64; N]) {
        if pointer == self.pointer {
            for value in values {
                *value = self.old.convert(*value, self.new);
            }
        }
    }
}
