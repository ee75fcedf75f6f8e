//! The command blocks of Table A. Each has a type that encodes to words and decodes from them, and
//! an acknowledge.

pub mod global_access;
mod loop_status;
pub mod modify;
pub mod set_control;

use global_access::GlobalAccess;
use modify::Modify;
use set_control::SetControl;

use super::{Block, Diagnostic, Failure, Session, bcd};

pub struct Answer {
    pub reply: Block,
    pub failure: Option<Failure>,
}

impl Answer {
    fn good(words: impl IntoIterator<Item = u16>) -> Self {
        Self { reply: words.into_iter().collect(), failure: None }
    }
}

pub fn execute(words: &[u16], session: &mut Session<'_>) -> Answer {
    let [header, second] = [0, 1].map(|at| words.get(at).copied().unwrap_or(0));
    let page = second & 0xF000;
    let (answer, echo) = match header {
        set_control::HEADER => (SetControl::decode(words).map(|block| block.execute(session)), page),
        modify::HEADER => (Modify::decode(words).and_then(|block| block.execute(session)), second),
        global_access::HEADER => (GlobalAccess::decode(words).map(|block| block.execute(session)), page),
        _ => (Err(Diagnostic::InvalidCommand.because(format!("there is no command {header:04X}"))), 0),
    };
    answer.unwrap_or_else(|failure| Answer {
        reply: [header, echo, 0, failure.diagnostic.word()].into_iter().collect(),
        failure: Some(failure),
    })
}

/// Takes a block's words in order. Words left over are padding: a PLC may always send 64.
struct Reader<'a>(&'a [u16]);

impl<'a> Reader<'a> {
    fn after_header(words: &'a [u16]) -> Self {
        Self(words.get(1..).unwrap_or_default())
    }

    fn take(&mut self, count: usize) -> Result<&'a [u16], Failure> {
        self.0.split_off(..count).ok_or_else(|| Diagnostic::WordCountError.because("the block ends too early"))
    }

    fn word(&mut self) -> Result<u16, Failure> {
        Ok(self.take(1)?[0])
    }
}

/// A BCD field that must lie from `least` to `most`.
fn counted(word: u16, [least, most]: [u16; 2], diagnostic: Diagnostic, what: &str) -> Result<u16, Failure> {
    let number = bcd::decode(word).filter(|number| (least..=most).contains(number));
    number.ok_or_else(|| diagnostic.because(format!("{what} {word:X} is not {least} to {most} in BCD")))
}
