//! Values that stations send to the PLC. They wait here for a global access acknowledge.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::StationAddress;
use crate::map::percent_code;
use crate::sim::{Archive, Persist, Range, Review, Signal, Signals, persist};

const MAX_WAITING: usize = 256;

/// The numbers that fit in a word, whether the PLC takes it as signed or as unsigned.
const WORD_VALUES: RangeInclusive<f64> = -32_768.0..=65_535.0;

/// A new value from a station, for one of the PLC's channels.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Message {
    pub station: StationAddress,
    pub channel: u16,
    /// Whether its data type is control rather than analog (figure 32).
    pub control: bool,
    /// This is `None` if the value does not fit in 16 bits.
    pub word: Option<u16>,
}

impl Message {
    /// Only the latest analog value of a channel matters, but the PLC must see every change of a
    /// control value.
    fn supersedes(&self, older: &Self) -> bool {
        let both_analog = !self.control && !older.control;
        both_analog && self.station == older.station && self.channel == older.channel
    }
}

/// A signal that a station sends whenever its word changes.
#[derive(Debug)]
pub struct Sender {
    pub station: StationAddress,
    pub channel: u16,
    pub control: bool,
    pub signal: Signal,
    /// With a range, the word is a percent code. Without one, it is the rounded value.
    pub range: Option<Range>,
}

impl Sender {
    fn message(&self, signals: &Signals) -> Message {
        Message {
            station: self.station,
            channel: self.channel,
            control: self.control,
            word: self.encode(signals.get(self.signal)),
        }
    }

    fn encode(&self, value: f64) -> Option<u16> {
        if let Some(range) = self.range {
            return Some(percent_code(range.percent(value)));
        }
        let rounded = value.round();
        // By way of `i32`, a negative number becomes its two's complement instead of 0.
        WORD_VALUES
            .contains(&rounded)
            .then_some(rounded as i32 as u16)
    }
}

#[derive(Debug)]
struct WatchedSender {
    sender: Sender,
    last_sent: Option<Message>,
}

#[derive(Debug, Default)]
pub struct Inbox {
    senders: Vec<WatchedSender>,
    waiting: VecDeque<Message>,
}

impl Inbox {
    pub fn add(&mut self, sender: Sender) {
        self.senders.push(WatchedSender {
            sender,
            last_sent: None,
        });
    }

    /// Queues a message for each sender whose word has changed.
    pub fn collect_changes(&mut self, signals: &Signals) {
        for WatchedSender { sender, last_sent } in &mut self.senders {
            let message = sender.message(signals);
            if *last_sent == Some(message) {
                continue;
            }
            if let Some(older) = self.waiting.iter_mut().find(|old| message.supersedes(old)) {
                *older = message;
            } else if self.waiting.len() < MAX_WAITING {
                self.waiting.push_back(message);
            } else {
                // The sender tries again at the next step, so its latest value is never lost.
                continue;
            }
            *last_sent = Some(message);
        }
    }

    /// Counts the present words as sent, since the values that a plant starts with are no changes.
    pub fn skip_changes(&mut self, signals: &Signals) {
        for WatchedSender { sender, last_sent } in &mut self.senders {
            *last_sent = Some(sender.message(signals));
        }
    }

    pub fn persist(&mut self, archive: &mut Archive<'_>) {
        persist!(archive, self, waiting);
    }

    /// A word may have changed since the last step, and then it has yet to be sent.
    pub fn persist_transient(&mut self, archive: &mut Archive<'_>) {
        for (position, watched) in self.senders.iter_mut().enumerate() {
            watched
                .last_sent
                .persist(&format!("sent{position}"), archive);
        }
    }

    /// Drops the messages that no station sends any longer.
    pub fn review(&mut self, review: &mut Review<'_>) {
        let mut waiting = self.waiting.clone();
        waiting.retain(|message| {
            self.senders.iter().any(|WatchedSender { sender, .. }| {
                sender.station == message.station
                    && sender.channel == message.channel
                    && sender.control == message.control
            })
        });
        review.replace("waiting", &mut self.waiting, waiting);
    }

    pub fn take_oldest(&mut self) -> Option<Message> {
        self.waiting.pop_front()
    }
}
