//! Writes the CSV file that Kepware imports into one device of its Modbus TCP/IP Ethernet driver.

use super::error::{ExportError, Omission};
use super::export::Export;
use super::list::spreadsheet_text;
use super::names::UniqueNames;
use super::notes::Notes;
use super::point::Point;
use crate::map::{Format, WordOrder};
use crate::setting::encoding::BYTE_ORDER_MARK;

const HEADER: &str = "Tag Name,Address,Data Type,Respect Data Type,Client Access,Scan Rate,Scaling,\
    Raw Low,Raw High,Scaled Low,Scaled High,Scaled Data Type,Clamp Low,Clamp High,Eng Units,\
    Description,Negate Value";

const SCAN_RATE_MS: u32 = 1000;
const MAX_DESCRIPTION_CHARACTERS: usize = 255;

pub fn write(export: &Export, notes: &mut Notes) -> Result<String, ExportError> {
    let points = export.points();
    let first = points.first().ok_or(ExportError::NoPoints)?;
    let mut units: Vec<u8> = points.iter().map(|point| point.unit).collect();
    units.dedup();
    if units.len() > 1 {
        return Err(ExportError::KepwareWithSeveralUnits(units));
    }

    let order = device_order(points);
    let mut names = UniqueNames::default();
    let rows = export.convert(notes, |point| row(point, order, &mut names))?;
    // The file has no place for the device's own settings.
    notes.add(format!(
        "give the Kepware device the ID <{}>.{} and the port {}, and {} First Word Low and First \
         DWord Low",
        export.server.host,
        first.id,
        export.server.port,
        match order {
            WordOrder::LowFirst => "enable",
            _ => "disable",
        }
    ));

    let mut csv = format!("{HEADER}\r\n");
    for (_, row) in rows {
        csv += &row;
    }
    if !csv.is_ascii() {
        csv.insert_str(0, BYTE_ORDER_MARK);
    }
    Ok(csv)
}

/// Chooses the word order that more points have. Low word first is Kepware's default.
fn device_order(points: &[Point]) -> WordOrder {
    let count = |order| {
        let has_order = |point: &&Point| point.format.is_long() && point.order == order;
        points.iter().filter(has_order).count()
    };
    if count(WordOrder::HighFirst) > count(WordOrder::LowFirst) {
        WordOrder::HighFirst
    } else {
        WordOrder::LowFirst
    }
}

fn row(point: &Point, order: WordOrder, names: &mut UniqueNames) -> Result<String, Omission> {
    let data_type = match point.single_bit()? {
        Some(_) => "Boolean",
        None => data_type(point.format)?,
    };
    let address = address(point, order)?;
    let scaling = scaling(point)?;
    let name = names.claim(&tag_name(&point.name));
    let access = if point.writable { "R/W" } else { "RO" };
    let units = text_cell(&point.units);
    let description = text_cell(&point.description);
    let negate = if point.is_scaled() { "0" } else { "" };
    Ok(format!(
        "\"{name}\",\"{address}\",{data_type},1,{access},{SCAN_RATE_MS},{scaling},{units},\
         {description},{negate}\r\n"
    ))
}

/// A dot would start a group, and a name cannot start with an underscore.
fn tag_name(name: &str) -> String {
    let plain = name.replace(|c: char| !c.is_alphanumeric(), "_");
    if plain.starts_with('_') {
        format!("tag{plain}")
    } else {
        plain
    }
}

fn text_cell(text: &str) -> String {
    let text = spreadsheet_text(text.into());
    let cut: String = text.chars().take(MAX_DESCRIPTION_CHARACTERS).collect();
    format!("\"{}\"", cut.replace('"', "\"\""))
}

/// Gives six digits, and after them a bit, or a text's length and byte order.
fn address(point: &Point, device_order: WordOrder) -> Result<String, Omission> {
    let mut address = point.address.number();
    if address.len() < 6 {
        address.insert(1, '0');
    }
    if let Some(bit) = point.single_bit()? {
        return Ok(format!("{address}.{bit}"));
    }
    let characters = 2 * point.count;
    match (point.format, point.order) {
        (Format::Text, WordOrder::HighFirst) => Ok(format!("{address}.{characters}H")),
        (Format::Text, _) => Ok(format!("{address}.{characters}L")),
        (format, order @ (WordOrder::HighFirstSwapped | WordOrder::LowFirstSwapped)) => {
            Err(Omission::Order(format, order))
        }
        (format, order) if format.is_long() && order != device_order => {
            Err(Omission::OtherOrder(device_order))
        }
        _ => Ok(address),
    }
}

fn data_type(format: Format) -> Result<&'static str, Omission> {
    Ok(match format {
        Format::Bool => "Boolean",
        Format::U16 => "Word",
        Format::I16 => "Short",
        Format::U32 => "DWord",
        Format::I32 => "Long",
        Format::F32 => "Float",
        Format::F64 => "Double",
        Format::Bcd => "BCD",
        Format::Bcd32 => "LBCD",
        Format::Text => "String",
        other => return Err(Omission::Type(other)),
    })
}

/// Gives the eight cells from Scaling to Clamp High.
fn scaling(point: &Point) -> Result<String, Omission> {
    if !point.is_scaled() {
        return Ok(",".repeat(7));
    }
    if point.scale < 0.0 {
        return Err(Omission::NegativeScale);
    }
    // Nothing is clamped, so any two raw values that the type can hold give the same line.
    let (raw_low, raw_high): (f64, f64) = match point.format {
        Format::U16 => (0.0, u16::MAX.into()),
        Format::I16 => (i16::MIN.into(), i16::MAX.into()),
        Format::U32 => (0.0, u32::MAX.into()),
        Format::Bcd => (0.0, 9999.0),
        Format::Bcd32 => (0.0, 99_999_999.0),
        _ => (i32::MIN.into(), i32::MAX.into()),
    };
    let [low, high] = [raw_low, raw_high].map(|raw| raw * point.scale + point.offset);
    Ok(format!(
        "Linear,{raw_low},{raw_high},{low},{high},Double,0,0"
    ))
}
