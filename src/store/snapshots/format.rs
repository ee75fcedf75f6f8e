//! A snapshot as bytes: a line of JSON that says what it is, and a line with the snapshot itself.
//!
//! The first line is apart so that a list of snapshots need not read the rest.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::gateway::Snapshot;
use crate::store::tables::{MAX_SIMULATED_SECONDS, checksum};

const FORMAT_NAME: &str = "loopgate-snapshot";
const FORMAT_VERSION: u32 = 1;

/// Of all of a plant's snapshots together, and so of any one.
pub const MAX_BYTES: u64 = 256 << 20;

pub const MAX_HEADER_BYTES: u64 = 1024;

#[derive(Debug, thiserror::Error)]
pub enum FormatError {
    #[error("its file cannot be read: {0}")]
    Unreadable(#[from] io::Error),
    #[error("its file is not a loopgate snapshot")]
    NotASnapshot,
    #[error("its file is larger than {} MiB", MAX_BYTES >> 20)]
    TooLarge,
    #[error("its file has format {0}, and this release reads only format {FORMAT_VERSION}")]
    OtherVersion(u32),
    #[error("its file is damaged: the checksum is wrong")]
    WrongChecksum,
    #[error("its file is damaged: a time or a count is out of range")]
    OutOfRange,
    #[error("its file is damaged: {0}")]
    Malformed(#[from] serde_json::Error),
}

/// The part of the first line that every version has.
#[derive(Deserialize)]
struct Signature {
    format: String,
    version: u32,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Header {
    format: String,
    version: u32,
    pub time_s: f64,
    /// Of the second line, without its end.
    checksum: u32,
}

impl Header {
    /// Takes at least the first line.
    pub fn parse(bytes: &[u8]) -> Result<Self, FormatError> {
        let (line, _) = split_lines(bytes);
        let signature: Signature =
            serde_json::from_slice(line).map_err(|_| FormatError::NotASnapshot)?;
        if signature.format != FORMAT_NAME {
            return Err(FormatError::NotASnapshot);
        }
        if signature.version != FORMAT_VERSION {
            return Err(FormatError::OtherVersion(signature.version));
        }
        Ok(serde_json::from_slice(line)?)
    }
}

/// Git may give a file Windows line ends, which must not count as damage.
fn split_lines(bytes: &[u8]) -> (&[u8], &[u8]) {
    let end = bytes.iter().position(|&byte| byte == b'\n');
    let (first, rest) = bytes.split_at(end.unwrap_or(bytes.len()));
    (first, rest.trim_ascii())
}

#[derive(Clone)]
pub struct EncodedSnapshot {
    pub(super) header: Header,
    /// Both lines.
    pub(super) bytes: Arc<Vec<u8>>,
}

impl EncodedSnapshot {
    pub fn encode(snapshot: &Snapshot) -> serde_json::Result<Self> {
        let body = serde_json::to_vec(snapshot)?;
        let header = Header {
            format: FORMAT_NAME.into(),
            version: FORMAT_VERSION,
            time_s: snapshot.time.as_secs_f64(),
            checksum: checksum(&[&body]),
        };
        let first_line = serde_json::to_vec(&header)?;
        let bytes = Arc::new([&first_line[..], b"\n", &body, b"\n"].concat());
        Ok(Self { header, bytes })
    }

    pub(super) fn from_bytes(bytes: Vec<u8>) -> Result<Self, FormatError> {
        Ok(Self {
            header: Header::parse(&bytes)?,
            bytes: Arc::new(bytes),
        })
    }

    pub fn checksum(&self) -> u32 {
        self.header.checksum
    }

    pub fn decode(&self) -> Result<Snapshot, FormatError> {
        let (_, body) = split_lines(&self.bytes);
        if checksum(&[body]) != self.header.checksum {
            return Err(FormatError::WrongChecksum);
        }
        let snapshot: Snapshot = serde_json::from_slice(body)?;
        if !snapshot.is_in_range(Duration::from_secs(MAX_SIMULATED_SECONDS.cast_unsigned())) {
            return Err(FormatError::OutOfRange);
        }
        Ok(snapshot)
    }
}
