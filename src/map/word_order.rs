//! The order in which Modbus carries the bytes of a number.

use super::format::join_words;
use crate::setting::deserialize_by_name;

/// The order of a number's bytes on Modbus, where `a` is the most significant. A station's IEEE REV
/// (UM353-1, 3.1.3) chooses between the first two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::VariantArray)]
pub enum WordOrder {
    #[strum(serialize = "abcd")]
    HighFirst,
    #[strum(serialize = "cdab")]
    LowFirst,
    #[strum(serialize = "badc")]
    HighFirstSwapped,
    #[strum(serialize = "dcba")]
    LowFirstSwapped,
}

deserialize_by_name!(WordOrder);

impl WordOrder {
    /// The order in the words that the settings of HMIs use.
    pub fn in_words(self) -> &'static str {
        match self {
            Self::HighFirst => "high word first (abcd)",
            Self::LowFirst => "low word first (cdab)",
            Self::HighFirstSwapped => "high word first with swapped bytes (badc)",
            Self::LowFirstSwapped => "low word first with swapped bytes (dcba)",
        }
    }

    /// Whether the two orders differ in the order of the bytes within each word.
    pub fn differs_in_bytes(self, other: Self) -> bool {
        self.arrange(1) != other.arrange(1)
    }

    /// Returns the order that has the words the other way round, and their bytes as they are.
    pub fn with_words_swapped(self) -> Self {
        match self {
            Self::HighFirst => Self::LowFirst,
            Self::LowFirst => Self::HighFirst,
            Self::HighFirstSwapped => Self::LowFirstSwapped,
            Self::LowFirstSwapped => Self::HighFirstSwapped,
        }
    }

    /// Joins the registers of a number, of which there are up to four, into its bits.
    pub fn join(self, registers: &[u16]) -> u64 {
        let mut words: Vec<u16> = registers.iter().map(|&word| self.arrange(word)).collect();
        if self.puts_low_word_first() {
            words.reverse();
        }
        join_words(&words)
    }

    pub(super) fn puts_low_word_first(self) -> bool {
        matches!(self, Self::LowFirst | Self::LowFirstSwapped)
    }

    /// Puts the two bytes of a word in this order.
    pub(super) fn arrange(self, word: u16) -> u16 {
        match self {
            Self::HighFirst | Self::LowFirst => word,
            Self::HighFirstSwapped | Self::LowFirstSwapped => word.swap_bytes(),
        }
    }

    /// Returns the two registers of a 32-bit number.
    pub fn arrange_pair(self, bits: u32) -> [u16; 2] {
        let high = self.arrange((bits >> u16::BITS) as u16);
        let low = self.arrange(bits as u16);
        if self.puts_low_word_first() {
            [low, high]
        } else {
            [high, low]
        }
    }
}
