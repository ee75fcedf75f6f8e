//! Bytes to text, in the encodings that editors and spreadsheets save.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Excel needs this to read a file as UTF-8.
pub const BYTE_ORDER_MARK: &str = "\u{FEFF}";

const UTF_32_MARKS: [&[u8]; 2] = [b"\xFF\xFE\0\0", b"\0\0\xFE\xFF"];

#[derive(Debug, thiserror::Error)]
pub enum EncodingError {
    #[error("the file is in UTF-32; save it as UTF-8")]
    Utf32,
    #[error("the text is not {}; save the file as UTF-8", encoding.name())]
    Malformed {
        encoding: &'static Encoding,
        line: usize,
    },
}

impl EncodingError {
    /// Counted from 1.
    pub fn line(&self) -> usize {
        match self {
            Self::Utf32 => 1,
            Self::Malformed { line, .. } => *line,
        }
    }
}

/// UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252.
pub fn detect(bytes: &[u8]) -> &'static Encoding {
    if let Some((marked, _)) = Encoding::for_bom(bytes) {
        return marked;
    }
    // Most characters of these files are ASCII, so in UTF-16 every other byte is mostly zero.
    let mostly_zero_from = |first: usize| {
        let every_other_byte = bytes.iter().skip(first).step_by(2);
        every_other_byte.filter(|&&byte| byte == 0).count() > bytes.len() / 4
    };
    match (mostly_zero_from(0), mostly_zero_from(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// For a file that is taken for Windows-1252, the first line that is not UTF-8, counted from 1.
pub fn first_line_not_utf8(bytes: &[u8]) -> Option<usize> {
    let valid = &bytes[..str::from_utf8(bytes).err()?.valid_up_to()];
    if detect(bytes) != WINDOWS_1252 {
        return None;
    }
    let count = |line_end: u8| valid.iter().filter(|&&byte| byte == line_end).count();
    Some(1 + count(b'\n').max(count(b'\r')))
}

/// A byte-order mark overrules the `stated` encoding. Every line of the text ends with a line feed
/// alone.
pub fn decode(bytes: &[u8], stated: Option<&'static Encoding>) -> Result<String, EncodingError> {
    // The little-endian mark starts as UTF-16's does, and would pass for it.
    if UTF_32_MARKS.iter().any(|mark| bytes.starts_with(mark)) {
        return Err(EncodingError::Utf32);
    }
    let (encoding, body) = match Encoding::for_bom(bytes) {
        Some((marked, mark_length)) => (marked, &bytes[mark_length..]),
        None => (stated.unwrap_or_else(|| detect(bytes)), bytes),
    };
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let capacity = decoder.max_utf8_buffer_length_without_replacement(body.len());
    let mut text = String::with_capacity(capacity.unwrap_or(0));
    let (outcome, _) = decoder.decode_to_string_without_replacement(body, &mut text, true);
    if outcome != DecoderResult::InputEmpty {
        // The text holds all that came before the bad byte.
        let line = 1 + text.matches('\n').count();
        return Err(EncodingError::Malformed { encoding, line });
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
