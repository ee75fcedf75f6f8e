//! The interface module's own state: its global channels, its block transfer window and its lights.

use std::time::Duration;

use arrayvec::ArrayVec;

use super::bcd::{MAX_PERCENT_CODE, ZERO_PERCENT_CODE};
use super::configuration_buffer::ConfigurationBuffer;
use super::watchdog::Watchdog;
use super::{Block, CommandError, Diagnostic, Inbox, ModuleCode};
use crate::map::{Value, percent_of};
use crate::sim::{Archive, Persist, Signal, Signals, Tick, persist};

/// How many global channels a link has. They are numbered from 1.
pub const GLOBAL_CHANNELS: u16 = 256;

/// How long the yellow CHANNEL ACTIVE light stays on after a block.
const CHANNEL_LIGHT_TIME: Duration = Duration::from_millis(500);

/// A global channel that the module publishes as a signal, because some input follows it.
#[derive(Debug)]
pub struct Export {
    pub channel: u16,
    /// Whether the signal is the percentage that the word stands for, or the word itself.
    pub percent: bool,
    pub signal: Signal,
}

/// The last command that came through the block transfer window, and its acknowledge. It is saved
/// as a pair.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
#[serde(from = "[Block; 2]", into = "[Block; 2]")]
struct WindowBlocks {
    command: Block,
    reply: Block,
}

impl From<[Block; 2]> for WindowBlocks {
    fn from([command, reply]: [Block; 2]) -> Self {
        Self { command, reply }
    }
}

impl From<WindowBlocks> for [Block; 2] {
    fn from(window: WindowBlocks) -> Self {
        [window.command, window.reply]
    }
}

#[derive(Debug)]
pub struct Module {
    pub tag: String,
    /// Whether it has the global access command, which the older 1771-LIA lacks.
    pub global_access: bool,
    pub inbox: Inbox,
    /// While a fault is injected, every block is refused with this diagnostic.
    pub fault: Option<Diagnostic>,
    pub(super) buffer: ConfigurationBuffer,
    /// The words of the link's global channels, starting with channel 1.
    channels: ArrayVec<u16, { GLOBAL_CHANNELS as usize }>,
    exports: Vec<Export>,
    window: WindowBlocks,
    watchdog: Watchdog,
    /// The simulated time of the last step.
    now: Duration,
    last_block_time: Option<Duration>,
    /// The diagnostic of the last block, unless that was the module's own `fault`.
    last_block_error: Option<Diagnostic>,
}

impl Module {
    pub fn new() -> Self {
        Self {
            tag: String::new(),
            global_access: true,
            inbox: Inbox::default(),
            fault: None,
            buffer: ConfigurationBuffer::default(),
            channels: [ZERO_PERCENT_CODE; GLOBAL_CHANNELS as usize].into(),
            exports: Vec::new(),
            window: WindowBlocks::default(),
            watchdog: Watchdog::Off,
            now: Duration::ZERO,
            last_block_time: None,
            last_block_error: None,
        }
    }

    pub fn export(&mut self, export: Export) {
        self.exports.push(export);
    }

    fn channel_word(&self, channel: u16) -> Option<u16> {
        let index = usize::from(channel).checked_sub(1)?;
        self.channels.get(index).copied()
    }

    /// Copies the exported channels to their signals.
    pub fn publish(&self, signals: &Signals) {
        for export in &self.exports {
            let word = self.channel_word(export.channel).unwrap_or(0);
            let value = if export.percent {
                // The PLC may write any word, including those above the percent codes.
                percent_of(word.min(MAX_PERCENT_CODE))
            } else {
                word.into()
            };
            signals.set(export.signal, value);
        }
    }

    /// Inputs do not see the new words until they are [published](Self::publish).
    pub(super) fn set_channels(&mut self, first_channel: u16, words: &[u16]) {
        let first_index = usize::from(first_channel) - 1;
        for (channel, word) in self.channels.iter_mut().skip(first_index).zip(words) {
            *channel = *word;
        }
    }

    pub fn persist(&mut self, archive: &mut Archive<'_>) {
        persist!(archive, self, channels, window, watchdog);
        self.last_block_time.persist("last_block", archive);
        self.inbox.persist(archive);
        self.buffer.persist(archive);
    }

    /// Saves or restores what a restart begins anew but a snapshot must keep.
    pub fn persist_transient(&mut self, archive: &mut Archive<'_>) {
        let present = self.now;
        persist!(archive, self, now);
        // Only a forged record has a time that is still to come.
        self.now = self.now.min(present);

        let mut code = self.last_block_error.map(|diagnostic| diagnostic as u8);
        code.persist("last_block_error", archive);
        self.last_block_error = code.and_then(Diagnostic::from_repr);
        self.inbox.persist_transient(archive);
    }

    pub fn step(&mut self, tick: Tick, signals: &Signals) {
        self.now = tick.now;
        if tick.time_passes() {
            self.inbox.collect_changes(signals);
        } else {
            self.inbox.skip_changes(signals);
        }
        self.watchdog.expire_if_due(self.now);
    }

    pub(super) fn set_watchdog(&mut self, half_seconds: u16) -> Result<(), CommandError> {
        self.watchdog.set(half_seconds, self.now)
    }

    /// Shows a block, and the diagnostic of its acknowledge, on the lights.
    pub(super) fn flash_lights(&mut self, diagnostic: Option<Diagnostic>) {
        self.last_block_time = Some(self.now);
        // The module's own fault shows for just as long as it lasts.
        self.last_block_error = diagnostic.filter(|_| self.fault.is_none());
    }

    /// Keeps a PLC's command and its acknowledge for reading back. The watchdog watches the way from
    /// the PLC to the ICI, so any block feeds it unless the ICI is lost.
    pub(super) fn record_plc_exchange(&mut self, command: Block, reply: Block) {
        self.window = WindowBlocks { command, reply };
        if !self.fault.is_some_and(Diagnostic::is_ici_failure) {
            self.watchdog.feed(self.now);
        }
    }

    fn channel_light_is_on(&self) -> bool {
        self.last_block_time
            .is_some_and(|time| self.now < time + CHANNEL_LIGHT_TIME)
    }

    /// Why the red MODULE FAULT light is on, or `None` while it is off.
    pub fn fault_light_cause(&self) -> Option<Diagnostic> {
        let recent_error = self.last_block_error.filter(|_| self.channel_light_is_on());
        for diagnostic in [self.fault, recent_error].into_iter().flatten() {
            if diagnostic.is_ici_failure() {
                return Some(diagnostic);
            }
        }
        self.watchdog
            .has_expired()
            .then_some(Diagnostic::DatabaseNotUpdating)
    }

    pub fn read(&self, code: ModuleCode, index: u16) -> Option<Value> {
        let value = match code {
            ModuleCode::Tag => self.tag.as_str().into(),
            ModuleCode::Global => self.channel_word(index)?.into(),
            ModuleCode::Window(window) => {
                window.read(index, &self.window.command, &self.window.reply)
            }
            // A module that answers has passed its power-up test.
            ModuleCode::ActiveLight => true.into(),
            ModuleCode::FaultLight => self.fault_light_cause().is_some().into(),
            ModuleCode::ChannelLight => self.channel_light_is_on().into(),
        };
        Some(value)
    }
}
