//! The diagnostic codes of Table C, with which an acknowledge says why a command failed.

use std::fmt::{self, Display};

use super::block::word_or_zero;
use crate::device::WriteError;

/// Defines [`Diagnostic`] from rows of a variant, its code and its name in the manual.
macro_rules! diagnostics {
    ($($variant:ident = $code:literal, $name:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, strum::FromRepr)]
        #[repr(u8)]
        pub enum Diagnostic {
            $($variant = $code,)*
        }

        impl Diagnostic {
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

diagnostics! {
    InvalidCommand = 0x01, "invalid command";
    InvalidStation = 0x02, "invalid station address";
    InvalidLoopCount = 0x03, "invalid number of loops";
    OutOfRange = 0x04, "data value out of range";
    DualCommand = 0x05, "dual command error";
    InvalidLoop = 0x06, "invalid loop number";
    InvalidBcd = 0x07, "invalid BCD digit";
    InvalidParameterCount = 0x08, "number of parameters invalid";
    TooMuchReadData = 0x09, "too much read data";
    TooMuchWriteData = 0x0A, "too much write data";
    ChecksumError = 0x0C, "checksum error";
    DataOverrun = 0x0D, "data overrun";
    CommunicationsTimeout = 0x0E, "communications timeout";
    BufferOverrun = 0x0F, "buffer overrun";
    StationMismatch = 0x13, "non-matching station address";
    InvalidRecord = 0x14, "invalid record number";
    TooManyRecords = 0x15, "too many requested records";
    BufferBoundary = 0x16, "buffer boundary exceeded";
    DatabaseNotUpdating = 0x19, "LIL database not updating";
    InterfaceOffline = 0x1A, "LIL interface not online";
    DataNotReady = 0x1C, "data not ready";
    DownloadError = 0x25, "ICI download error";
    UnknownError = 0x26, "unknown error code";
    InvalidChannelCount = 0x28, "invalid number of channels";
    InvalidPlcWordCount = 0x29, "invalid number of PLC words";
    InvalidDataType = 0x2A, "invalid data type";
    InvalidSourceType = 0x2B, "invalid source type from LIL";
    InvalidLinkAccess = 0x2C, "invalid database access by the LIL";
    InvalidPlcAccess = 0x2D, "invalid database access by the PLC";
    CharacterTimeout = 0x80, "timeout between characters";
    InvalidData = 0x81, "invalid data or bad character";
    InvalidIciCommand = 0x82, "invalid ICI command";
    InvalidRequest = 0x83, "invalid request";
    WordCountError = 0x84, "word count error";
    IciChecksumError = 0x85, "ICI checksum error";
    MessageOverflow = 0x86, "message overflow";
    FramingError = 0x87, "parity or framing error";
    TransferInProgress = 0x88, "transfer prevents command execution";
    StationNotInDatabase = 0x89, "station not in global database";
    DataNotAvailable = 0x8A, "data not available";
    LinkBuffersFull = 0x8B, "local link buffers full";
    DatabaseNotReady = 0x8C, "global database not ready";
    ParameterSendAbort = 0x8D, "parameter send abort (timeout)";
    RecordTimeout = 0x8E, "record transfer abort (timeout)";
    RecordNotReady = 0x8F, "record transfer abort (not ready)";
    LinkNotPresent = 0x90, "link not present";
    OnBoardDualPort = 0x91, "on-board dual-port board";
    LinkRam = 0x92, "LIL local RAM";
    LinkRom = 0x93, "LIL ROM check";
    PhysicalInterface = 0x94, "link physical interface failure";
    OffBoardDualPort = 0x97, "off-board dual-port RAM";
    IciBufferRam = 0x99, "ICI buffer RAM";
    IciRam = 0x9A, "ICI local RAM";
    IciRom = 0x9B, "ICI ROM check";
    PiggybackBoard = 0x9C, "piggyback board";
    ReceiveTimeout = 0x9D, "receive timeout";
    TransmitTimeout = 0x9E, "transmit timeout";
    TransmissionProblem = 0xA1, "transmission problem";
    DestinationBuffersFull = 0xA2, "destination buffers full";
    StationOffline = 0xA3, "destination station offline";
    GatewayOffline = 0xA4, "gateway offline";
    LinkChecksumError = 0xA5, "link command checksum error";
}

impl Diagnostic {
    /// Makes an error with this code.
    pub fn because(self, reason: impl Display) -> CommandError {
        CommandError {
            exception: None,
            diagnostic: self,
            reason: reason.to_string(),
        }
    }

    /// Whether the module has lost communication with the ICI, which lights MODULE FAULT (Table B).
    /// With any other code the ICI still answers, if only to refuse a command.
    pub fn is_ici_failure(self) -> bool {
        matches!(
            self,
            // The module hears no answer, or a damaged one.
            Self::ChecksumError
                | Self::DataOverrun
                | Self::CommunicationsTimeout
                | Self::BufferOverrun
                // The ICI hears a damaged command.
                | Self::CharacterTimeout
                | Self::IciChecksumError
                | Self::MessageOverflow
                | Self::FramingError
                // The ICI's hardware has failed.
                | Self::IciBufferRam
                | Self::IciRam
                | Self::IciRom
                | Self::PiggybackBoard
                | Self::ReceiveTimeout
                | Self::TransmitTimeout
        )
    }

    /// Returns word 4 of an acknowledge, which carries the code in its high byte.
    pub fn word(self) -> u16 {
        u16::from(self as u8) << 8
    }

    /// Returns `None` if the acknowledge reports success, or a code that is not in Table C.
    pub fn in_acknowledge(words: &[u16]) -> Option<Self> {
        let [code, _segment] = word_or_zero(words, 4).to_be_bytes();
        Self::from_repr(code)
    }
}

impl Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02X}H {}", *self as u8, self.name())
    }
}

/// Why a command failed. The acknowledge carries only the diagnostic; the reason is for people.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{reason} ({diagnostic})")]
pub struct CommandError {
    pub diagnostic: Diagnostic,
    pub reason: String,
    /// The Modbus exception, if it is not to follow from the diagnostic.
    pub exception: Option<u8>,
}

impl CommandError {
    /// Puts the name of what failed before the reason.
    pub fn about(self, subject: &str) -> Self {
        Self {
            reason: format!("{subject}: {}", self.reason),
            ..self
        }
    }
}

impl From<WriteError> for CommandError {
    fn from(error: WriteError) -> Self {
        let diagnostic = match error {
            WriteError::NotWritable => Diagnostic::DataNotAvailable,
            WriteError::OutOfRange(_) => Diagnostic::OutOfRange,
            WriteError::State(_) => Diagnostic::InvalidRequest,
            WriteError::Scripted { code, reason } => {
                return Self {
                    exception: Some(code),
                    ..Diagnostic::InvalidRequest.because(reason)
                };
            }
        };
        diagnostic.because(error.to_string())
    }
}
