//! Configuration records in our own layout, since Moore's is not published. PLC programs store
//! them, so a released layout must stay readable. docs/1771-lia.md describes it.
//!
//! A record holds [`MAGIC`], [`VERSION`] and its own number, then entries of an id and a value,
//! then zeros, and last a checksum.

use std::fmt::Display;

use crc::{CRC_16_MODBUS, Crc};

use crate::device::{
    AlarmVar, Code, Digits, DisplayVar, QuicksetVar, Source, TuneVar, Var, WriteError,
};
use crate::lia::configuration_buffer::{RECORD_BYTES, RECORD_NUMBERS, Record};
use crate::lia::{CommandError, Diagnostic, StationGuard};
use crate::map::{DecodeError, Format, Value};

const MAGIC: [u8; 2] = *b"LG";
const VERSION: u8 = 1;
const CHECKSUM_OFFSET: usize = RECORD_BYTES - 2;

/// Ids start at 1, so the zeros after the last entry end the list.
const END_OF_ENTRIES: u8 = 0;

const TEXT_CHARACTERS: usize = 6;

/// A bar label is shorter than the other texts, although its entry is as long.
const BAR_LABEL_CHARACTERS: usize = 5;

/// An entry's id is its position here plus one, so rows may only be added at the end. Ranges come
/// before what they scale, and an alarm's type before its limit.
const NUMBER_SETTINGS: [Var; 50] = [
    Var::ScaleMin(DisplayVar::Process),
    Var::ScaleMax(DisplayVar::Process),
    Var::ScaleMin(DisplayVar::Valve),
    Var::ScaleMax(DisplayVar::Valve),
    Var::ScaleMin(DisplayVar::X),
    Var::ScaleMax(DisplayVar::X),
    Var::ScaleMin(DisplayVar::Y),
    Var::ScaleMax(DisplayVar::Y),
    Var::SignedGain,
    Var::Integral,
    Var::Derivative,
    Var::WideDerivativeGain,
    Var::Tune(TuneVar::Deviation),
    Var::Tune(TuneVar::Hysteresis),
    Var::Tune(TuneVar::Step),
    Var::Target,
    Var::RampTime,
    Var::RampRate,
    Var::HighLimit,
    Var::LowLimit,
    Var::Alarm(0, AlarmVar::TypeWord),
    Var::Alarm(0, AlarmVar::Limit),
    Var::Alarm(0, AlarmVar::Priority),
    Var::Alarm(0, AlarmVar::Enabled),
    Var::Alarm(1, AlarmVar::TypeWord),
    Var::Alarm(1, AlarmVar::Limit),
    Var::Alarm(1, AlarmVar::Priority),
    Var::Alarm(1, AlarmVar::Enabled),
    Var::Alarm(2, AlarmVar::TypeWord),
    Var::Alarm(2, AlarmVar::Limit),
    Var::Alarm(2, AlarmVar::Priority),
    Var::Alarm(2, AlarmVar::Enabled),
    Var::Alarm(3, AlarmVar::TypeWord),
    Var::Alarm(3, AlarmVar::Limit),
    Var::Alarm(3, AlarmVar::Priority),
    Var::Alarm(3, AlarmVar::Enabled),
    Var::ManualReset,
    Var::OnOff(0),
    Var::OnOff(1),
    Var::OnOff(2),
    Var::Preset(0, Digits::All),
    Var::Preset(1, Digits::All),
    Var::BatchSwitch(0),
    Var::BatchSwitch(1),
    Var::BatchSwitch(2),
    Var::BatchSwitch(3),
    Var::Quickset(1, QuicksetVar::Min),
    Var::Quickset(1, QuicksetVar::Max),
    Var::Quickset(2, QuicksetVar::Min),
    Var::Quickset(2, QuicksetVar::Max),
];

/// Ids are given as in [`NUMBER_SETTINGS`].
const TEXT_SETTINGS: [Var; 9] = [
    Var::Units(DisplayVar::Process),
    Var::Units(DisplayVar::Valve),
    Var::Units(DisplayVar::X),
    Var::Units(DisplayVar::Y),
    Var::BarLabel(0),
    Var::BarLabel(1),
    Var::TotalUnits,
    Var::Quickset(1, QuicksetVar::Units),
    Var::Quickset(2, QuicksetVar::Units),
];

/// What a record with a given number holds.
struct RecordContents {
    loop_number: u16,
    settings: &'static [Var],
    format: Format,
}

impl RecordContents {
    /// Each loop has two records: first its numbers, and then its texts.
    fn of(record_number: u8) -> Self {
        let position = u16::from(record_number.saturating_sub(*RECORD_NUMBERS.start()));
        let loop_number = 1 + position / 2;
        if position % 2 == 0 {
            Self {
                loop_number,
                settings: &NUMBER_SETTINGS,
                format: Format::F32,
            }
        } else {
            Self {
                loop_number,
                settings: &TEXT_SETTINGS,
                format: Format::Text,
            }
        }
    }
}

fn checksum(record: &Record) -> [u8; 2] {
    const CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_MODBUS);
    CRC.checksum(&record[..CHECKSUM_OFFSET]).to_be_bytes()
}

/// Makes record `number` from the station's present settings.
pub fn save(guard: &StationGuard<'_>, number: u8) -> Record {
    let RecordContents {
        loop_number,
        settings,
        format,
    } = RecordContents::of(number);
    let mut writer = RecordWriter::new();
    writer.append(&MAGIC);
    writer.append(&[VERSION, number]);
    for (&var, id) in settings.iter().zip(1..) {
        // The settings of blocks that the loop lacks get no entry.
        let Some(value) = guard.device.read(Code::Loop(var), loop_number) else {
            continue;
        };
        writer.append(&[id]);
        for word in format.encode(value, TEXT_CHARACTERS) {
            writer.append(&word.to_be_bytes());
        }
    }
    writer.finish()
}

/// Fills a record from its start.
struct RecordWriter {
    record: Record,
    length: usize,
}

impl RecordWriter {
    fn new() -> Self {
        Self {
            record: [0; RECORD_BYTES],
            length: 0,
        }
    }

    fn append(&mut self, bytes: &[u8]) {
        for (place, byte) in self.record[self.length..].iter_mut().zip(bytes) {
            *place = *byte;
            self.length += 1;
        }
    }

    fn finish(mut self) -> Record {
        let checksum = checksum(&self.record);
        self.record[CHECKSUM_OFFSET..].copy_from_slice(&checksum);
        self.record
    }
}

/// Writes the settings in record `number` to the station.
pub fn restore(
    guard: &mut StationGuard<'_>,
    number: u8,
    record: &Record,
) -> Result<(), CommandError> {
    let mut entries = checked_entries(number, record)?;
    let RecordContents {
        loop_number,
        settings,
        format,
    } = RecordContents::of(number);
    let value_bytes = 2 * format.words(TEXT_CHARACTERS);

    while let Some(&id) = entries.split_off_first()
        && id != END_OF_ENTRIES
    {
        let setting = settings.get(usize::from(id) - 1);
        let (Some(&var), Some(bytes)) = (setting, entries.split_off(..value_bytes)) else {
            return Err(bad_record(
                number,
                format!("has an unknown or cut-off entry {id}"),
            ));
        };
        if guard
            .device
            .read(Code::Loop(Var::Tag), loop_number)
            .is_none()
        {
            let problem = format!("is for loop {loop_number}, which the station lacks");
            return Err(bad_record(number, problem));
        }
        let station = guard.station;
        let bad_entry = |error: &dyn Display| {
            let problem = match station.name_of_code(Code::Loop(var), loop_number) {
                Some(name) => format!("entry {id}: {name}: {error}"),
                None => format!("entry {id}: {error}"),
            };
            bad_record(number, problem)
        };
        let value = decode_value(bytes, var, format).map_err(|error| bad_entry(&error))?;
        match guard.write(Code::Loop(var), loop_number, value, Source::Any) {
            Ok(()) => {}
            // The loop lacks this setting's block. Passing over it lets a loop be set from one
            // that has another factory configured option (FCO).
            Err(WriteError::NotWritable) => {}
            Err(error) => return Err(bad_entry(&error)),
        }
    }
    Ok(())
}

/// Checks a record's checksum and its first four bytes, and returns the bytes between them.
fn checked_entries(number: u8, record: &Record) -> Result<&[u8], CommandError> {
    let (body, stored_checksum) = record.split_at(CHECKSUM_OFFSET);
    if stored_checksum != checksum(record) {
        return Err(bad_record(number, "fails its checksum"));
    }
    let Some([VERSION, saved_number, entries @ ..]) = body.strip_prefix(&MAGIC) else {
        return Err(bad_record(number, format!("is not in layout {VERSION}")));
    };
    if *saved_number != number {
        return Err(bad_record(
            number,
            format!("was saved as record {saved_number:X}"),
        ));
    }
    Ok(entries)
}

fn decode_value(bytes: &[u8], var: Var, format: Format) -> Result<Value, DecodeError> {
    let (pairs, _) = bytes.as_chunks();
    let words: Vec<u16> = pairs.iter().copied().map(u16::from_be_bytes).collect();
    let max_characters = match var {
        Var::BarLabel(_) => BAR_LABEL_CHARACTERS,
        _ => TEXT_CHARACTERS,
    };
    format.decode(&words, max_characters)
}

fn bad_record(number: u8, problem: impl Display) -> CommandError {
    Diagnostic::DownloadError.because(format!("record {number:X} {problem}"))
}
