//! The module's own state, and its points.

use crate::map::{Group, Value, percent_of};
use crate::sim::{Signal, Signals};

pub const CHANNELS: u16 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModuleCode {
    Tag,
    /// By channel.
    Global,
}

impl ModuleCode {
    pub fn parse(group: Group, name: &str) -> Option<Self> {
        match (group, name) {
            (Group::Device, "STAG") => Some(Self::Tag),
            (Group::Device, "STATUS" | "GLOBAL") => Some(Self::Global),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub struct Module {
    pub tag: String,
    /// The link's global channels, from channel 1.
    channels: [u16; CHANNELS as usize],
    /// The channels that inputs follow.
    exports: Vec<(u16, Signal)>,
}

impl Module {
    pub fn new() -> Self {
        Self { tag: String::new(), channels: [0x0080; CHANNELS as usize], exports: Vec::new() }
    }

    pub fn export(&mut self, channel: u16, signal: Signal, signals: &Signals) {
        self.exports.push((channel, signal));
        signals.set(signal, self.percent(channel));
    }

    fn channel(&self, channel: u16) -> Option<u16> {
        self.channels.get(usize::from(channel).checked_sub(1)?).copied()
    }

    /// A word above the percent codes counts as the highest of them.
    fn percent(&self, channel: u16) -> f64 {
        percent_of(self.channel(channel).unwrap_or(0).min(0x0FFF))
    }

    pub(super) fn set_channels(&mut self, first: u16, words: &[u16], signals: &Signals) {
        for (channel, word) in self.channels.iter_mut().skip(usize::from(first) - 1).zip(words) {
            *channel = *word;
        }
        self.exports.iter().for_each(|&(channel, signal)| signals.set(signal, self.percent(channel)));
    }

    pub fn read(&self, code: ModuleCode, index: u16) -> Option<Value> {
        match code {
            ModuleCode::Tag => Some(self.tag.as_str().into()),
            ModuleCode::Global => self.channel(index).map(Value::from),
        }
    }
}
