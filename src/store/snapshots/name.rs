//! The name of a snapshot, which is also the name of a file on any system.

use std::fmt::{self, Display};
use std::str::FromStr;

const MAX_NAME_LENGTH: usize = 64;

/// Two names are the same if they differ only in letter case, as they are to Windows.
#[derive(Clone, Debug)]
pub struct SnapshotName(String);

#[derive(Debug, thiserror::Error)]
pub enum NameError {
    #[error("expected a snapshot name of 1 to {MAX_NAME_LENGTH} characters, found {0}")]
    Length(usize),
    #[error(
        "expected a snapshot name of the letters A to Z, digits, `-`, `_` and inner spaces, \
         found {0:?}"
    )]
    Character(String),
    #[error("a snapshot cannot be named {0:?}, which is a device to Windows")]
    Reserved(String),
}

impl FromStr for SnapshotName {
    type Err = NameError;

    fn from_str(text: &str) -> Result<Self, NameError> {
        let length = text.chars().count();
        if !(1..=MAX_NAME_LENGTH).contains(&length) {
            return Err(NameError::Length(length));
        }
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_ ".contains(&byte);
        if !text.bytes().all(is_allowed) || text.trim() != text {
            return Err(NameError::Character(text.into()));
        }
        if is_windows_device(text) {
            return Err(NameError::Reserved(text.into()));
        }
        Ok(Self(text.into()))
    }
}

/// Windows opens the device instead of a file, whatever the extension.
fn is_windows_device(name: &str) -> bool {
    matches!(
        name.to_ascii_uppercase().as_bytes(),
        b"CON"
            | b"PRN"
            | b"AUX"
            | b"NUL"
            | [b'C', b'O', b'M', b'0'..=b'9']
            | [b'L', b'P', b'T', b'0'..=b'9']
    )
}

impl PartialEq for SnapshotName {
    fn eq(&self, other: &Self) -> bool {
        self.0.eq_ignore_ascii_case(&other.0)
    }
}

impl Display for SnapshotName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
