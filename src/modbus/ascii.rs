//! ASCII framing (Serial Line 2.5.2): a colon, the message and its LRC in hexadecimal, CR and LF.

use std::collections::VecDeque;
use std::time::Duration;

use super::rtu::{Timing, is_request};
use super::{BROADCAST, EXCEPTION_FLAG, FrameEvent, SlaveFramer};

/// See Serial Line 2.5.2.1.
pub const MAX_FRAME: usize = 513;

const START: u8 = b':';
const END: &[u8] = b"\r\n";
const DIGITS: &[u8; 16] = b"0123456789ABCDEF";

/// Appends a frame to or from `unit`.
pub fn wrap(out: &mut Vec<u8>, unit: u8, pdu: &[u8]) {
    let lrc = sum(pdu).wrapping_add(unit).wrapping_neg();
    out.push(START);
    for byte in [unit].iter().chain(pdu).chain([&lrc]) {
        out.extend([byte >> 4, byte & 0x0F].map(|digit| DIGITS[usize::from(digit)]));
    }
    out.extend(END);
}

/// Makes the LRC of the last frame in `frames` wrong. It stays hexadecimal.
pub fn spoil_lrc(frames: &mut [u8]) {
    if let [.., last_digit, _cr, _lf] = frames {
        *last_digit = if *last_digit == b'0' { b'1' } else { b'0' };
    }
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

#[derive(Debug, PartialEq)]
pub enum Piece {
    /// The unit id and the data unit of a valid frame.
    Message(Vec<u8>),
    /// The characters of a frame that ended with a wrong LRC, or is not hexadecimal.
    Damaged(Vec<u8>),
    /// Characters outside any frame, or those of a frame that did not end.
    Noise(Vec<u8>),
}

/// Cuts characters into frames, for a master or a slave.
#[derive(Default)]
pub struct Decoder {
    /// What has come since the last colon or the last line feed.
    unfinished: Vec<u8>,
    pieces: VecDeque<Piece>,
}

impl Decoder {
    pub fn push(&mut self, characters: &[u8]) {
        for &character in characters {
            // A colon starts a frame wherever it stands.
            if character == START || self.unfinished.len() == MAX_FRAME {
                self.drop_unfinished();
            }
            self.unfinished.push(character);
            if character == b'\n' && self.unfinished[0] == START {
                let frame = std::mem::take(&mut self.unfinished);
                self.pieces.push_back(match decode(&frame) {
                    Some(message) => Piece::Message(message),
                    None => Piece::Damaged(frame),
                });
            }
        }
    }

    pub fn next_piece(&mut self) -> Option<Piece> {
        self.pieces.pop_front()
    }

    fn drop_unfinished(&mut self) {
        if !self.unfinished.is_empty() {
            let characters = std::mem::take(&mut self.unfinished);
            self.pieces.push_back(Piece::Noise(characters));
        }
    }
}

/// Returns the unit id and the data unit of a valid frame.
pub fn decode(frame: &[u8]) -> Option<Vec<u8>> {
    let digits = frame.strip_prefix(&[START])?.strip_suffix(END)?;
    let mut message: Vec<u8> = digits.chunks(2).map(decode_byte).collect::<Option<_>>()?;
    // The shortest has a unit id, a function code and the LRC.
    if message.len() < 3 || sum(&message) != 0 {
        return None;
    }
    message.pop();
    Some(message)
}

/// The specification has only capitals, but some masters send small letters.
fn decode_byte(digits: &[u8]) -> Option<u8> {
    let &[high, low] = digits else { return None };
    let value = char::from(high).to_digit(16)? << 4 | char::from(low).to_digit(16)?;
    u8::try_from(value).ok()
}

/// Returns the length of the frame around a data unit.
pub fn frame_length(pdu_length: usize) -> usize {
    // The unit id and the LRC are in hexadecimal too.
    1 + 2 * (pdu_length + 2) + END.len()
}

/// Returns the unit id that a damaged frame names.
pub fn claimed_unit(frame: &[u8]) -> Option<u8> {
    decode_byte(frame.get(1..3)?)
}

/// The ASCII framing of a slave.
pub struct Framer<'a> {
    timing: Timing,
    serves_unit: Box<dyn Fn(u8) -> bool + Send + Sync + 'a>,
    decoder: Decoder,
    last_byte_time: Duration,
    /// The unit id and the data unit. Some adapters hand back what we send.
    last_reply: Vec<u8>,
    last_request: Vec<u8>,
}

impl<'a> Framer<'a> {
    pub fn new(timing: Timing, serves_unit: impl Fn(u8) -> bool + Send + Sync + 'a) -> Self {
        Self {
            timing,
            serves_unit: Box::new(serves_unit),
            decoder: Decoder::default(),
            last_byte_time: Duration::ZERO,
            last_reply: Vec::new(),
            last_request: Vec::new(),
        }
    }

    fn classify(&mut self, message: Vec<u8>) -> FrameEvent {
        // Some replies equal their request, and a master may well repeat that.
        let is_echo =
            message == self.last_reply && message != self.last_request && !is_request(&message);
        match message[..] {
            [unit, function, ..]
                if (unit == BROADCAST || (self.serves_unit)(unit))
                    && function < EXCEPTION_FLAG
                    && !is_echo =>
            {
                let pdu = message[1..].to_vec();
                self.last_request = message;
                FrameEvent::Request { unit, pdu }
            }
            _ => FrameEvent::Other(message),
        }
    }
}

impl SlaveFramer for Framer<'_> {
    fn push(&mut self, bytes: &[u8], now: Duration) {
        self.last_byte_time = now;
        self.decoder.push(bytes);
    }

    fn next(&mut self, now: Duration) -> Option<FrameEvent> {
        if self.deadline(now).is_some_and(|deadline| now >= deadline) {
            self.decoder.drop_unfinished();
        }
        Some(match self.decoder.next_piece()? {
            Piece::Message(message) => self.classify(message),
            Piece::Damaged(characters) | Piece::Noise(characters) => {
                FrameEvent::Garbled(characters)
            }
        })
    }

    fn deadline(&self, _now: Duration) -> Option<Duration> {
        // Only a frame is worth waiting for. Noise must not hold up a reply that is due.
        let silence = match *self.decoder.unfinished.first()? {
            START => self.timing.hold,
            _ => self.timing.gap,
        };
        Some(self.last_byte_time + silence)
    }

    /// ASCII needs no gap, but the master's RS-485 transmitter needs time to let go of the line.
    fn quiet_at(&self) -> Duration {
        self.last_byte_time + self.timing.gap
    }

    fn wrap(&mut self, out: &mut Vec<u8>, unit: u8, pdu: &[u8]) {
        self.last_reply = [&[unit], pdu].concat();
        wrap(out, unit, pdu);
    }
}
