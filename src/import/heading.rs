//! What a heading says about its column. The cells below it may overrule that.

use super::column::Column;
use super::words::{Spellings, look_up, normalize, split_words};

/// A remark in a heading starts with one of these, as in "Length (words)".
const REMARK_BRACKETS: [char; 2] = ['(', '['];

/// A longer text is a sentence, in which a known word means nothing.
const MAX_HEADING_CHARACTERS: usize = 60;

/// How a column came by its meaning. Of two columns with the same meaning, the higher is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ground {
    Contents,
    /// Its heading has a telling word among others.
    Keyword,
    Heading,
    Flag,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Meaning {
    pub column: Column,
    pub ground: Ground,
}

const HEADINGS: &Spellings<Column> = &[
    (
        Column::Name,
        "name tag tagname point pointname parameter parametername variable variablename signal \
         signalname registername symbol mnemonic label item nickname bezeichnung nom nombre",
    ),
    (
        Column::Address,
        "address addr adr register reg registers registeraddress regaddress regaddr \
         registernumber registerno regno modbusaddress modbusaddr modbusregister startaddress \
         startregister start manualnumber plcaddress reference adresse dirección registeradresse \
         modbusadresse startadresse hex dec itemname",
    ),
    (
        Column::AddressFrom(0),
        "wireaddress pduaddress protocoladdress",
    ),
    (
        Column::LastAddress,
        "end ende endaddress addrend addressend endregister lastaddress",
    ),
    (Column::Offset, "offset"),
    (
        Column::Table,
        "table registertype regtype objecttype modbustype area function functioncode fc \
         readfunction registertyp funktionscode",
    ),
    (Column::UnitId, "unitid slave slaveid slaveaddress deviceid"),
    (
        Column::Type,
        "type datatype dtype format dataformat valuetype typ datentyp tipo",
    ),
    (Column::Bit, "bit bitno bitnumber bitposition"),
    (Column::Width, "width bitwidth"),
    (
        Column::Registers,
        "words wordcount registercount numberofregisters noofregisters quantity count regs",
    ),
    (Column::Characters, "characters chars bytes"),
    (Column::Length, "length len size länge"),
    (Column::Order, "order wordorder byteorder endian endianness"),
    (
        Column::WordSwap,
        "mixedendian wordswap swapwords swap swapped",
    ),
    (
        Column::Signed,
        "signed sign issigned signedunsigned vorzeichen",
    ),
    (
        Column::Scale,
        "multiplier multiplikator resolution auflösung",
    ),
    (
        Column::Factor,
        "scale scalefactor scalingfactor scaling factor faktor skalierung sf gain precision genauigkeit",
    ),
    (Column::Divisor, "divisor divider teiler"),
    (
        Column::Decimals,
        "decimals decimalplaces nachkommastellen dezimalstellen",
    ),
    (Column::Exponent, "exponent"),
    (Column::Formula, "formula transform formel conversion"),
    (Column::RawLow, "rawlow rawmin rawzero minraw"),
    (Column::RawHigh, "rawhigh rawmax rawfull maxraw"),
    (Column::ScaledLow, "scaledlow scaledmin engzero mineu"),
    (Column::ScaledHigh, "scaledhigh scaledmax engfull maxeu"),
    (Column::Negate, "negatevalue"),
    (Column::Range, "range wertebereich"),
    (
        Column::Units,
        "units unit uom engunits engunit engineeringunits engineeringunit einheit unité",
    ),
    (
        Column::Access,
        "access rw readwrite accesstype accessmode clientaccess permission permissions zugriff \
         writable writeable write",
    ),
    (Column::ReadOnly, "readonly"),
    (
        Column::Description,
        "description desc comment comments remark remarks notes note meaning beschreibung \
         kommentar",
    ),
    (
        Column::Value,
        "value currentvalue actualvalue presentvalue initialvalue initvalue wert istwert aktuellerwert",
    ),
];

/// Words that give a longer heading its meaning. The first row that has one wins, so "Register
/// name" is a name. A word of up to four letters must stand alone, and a longer one may be part of
/// another, as German needs.
const KEYWORDS: &Spellings<Option<Column>> = &[
    (
        None,
        "ip respect scaled clamp unitid slave step schritt information editor decimalscale",
    ),
    (
        Some(Column::Description),
        "descri beschreib comment kommentar remark bemerk meaning content 描述 说明 описание",
    ),
    (
        Some(Column::Name),
        "name objektname bezeichnung designation title topic datenpunkt nom 名称",
    ),
    (Some(Column::Divisor), "divis divid teiler"),
    (
        Some(Column::Decimals),
        "decimals decimalplace decimalpoint nachkomma",
    ),
    (
        Some(Column::Length),
        "size length len länge count quantity qty anzahl numberof 长度",
    ),
    (
        Some(Column::Table),
        "function funktion fc registertyp modbustable 功能码",
    ),
    (
        Some(Column::Access),
        "access zugriff rw readwrite writeread writable writeable editable 读写",
    ),
    (Some(Column::Type), "type typ datatyp datentyp format 类型"),
    (Some(Column::Bit), "bit"),
    (Some(Column::Scale), "multipl resolution auflösung accuracy"),
    (
        Some(Column::Factor),
        "scale scaling skalier factor faktor gain coefficient ratio 系数 增益",
    ),
    (Some(Column::Units), "unit units einheit 单位"),
    (Some(Column::Range), "range bereich max maximum"),
    (Some(Column::Value), "default standardwert werkseinstellung"),
    (Some(Column::LastAddress), "end last"),
    (
        Some(Column::Address),
        "addr address adres adr regist reg modbus indirizzo direcci endereço 地址 адрес",
    ),
    (
        Some(Column::Name),
        "tag parameter variable signal label point",
    ),
];

/// The longest keyword that must be a word of its own.
const MAX_WHOLE_WORD_BYTES: usize = 4;

pub fn meaning_of(heading: &str) -> Option<Meaning> {
    if heading.chars().nth(MAX_HEADING_CHARACTERS).is_some() {
        return None;
    }
    let (title, _remark) = heading.split_once(REMARK_BRACKETS).unwrap_or((heading, ""));
    let known = look_up(HEADINGS, &normalize(heading))
        .or_else(|| look_up(HEADINGS, &normalize(title)))
        .or_else(|| look_up(HEADINGS, without_radix(&normalize(title))));
    let (column, ground) = match known {
        Some(column) => (column, Ground::Heading),
        None => (
            by_keyword(title).or_else(|| by_keyword(heading))?,
            Ground::Keyword,
        ),
    };
    let column = refine(column, heading);
    Some(Meaning { column, ground })
}

fn by_keyword(heading: &str) -> Option<Column> {
    let joined = normalize(heading);
    let words = split_words(heading);
    let is_there = |keyword: &str| {
        if keyword.len() <= MAX_WHOLE_WORD_BYTES {
            words.iter().any(|word| word == keyword)
        } else {
            joined.contains(keyword)
        }
    };
    // "No. of bytes" has no telling word, and would be taken for something else.
    if joined.starts_with("noof") || joined.starts_with("nrof") {
        return Some(Column::Length);
    }
    let (column, _) = KEYWORDS
        .iter()
        .find(|(_, keywords)| keywords.split(' ').any(is_there))?;
    *column
}

/// Takes in what the rest of the heading adds, as in "Length (words)".
fn refine(column: Column, heading: &str) -> Column {
    let joined = normalize(heading);
    let has = |parts: &str| parts.split(' ').any(|part| joined.contains(part));
    match column {
        Column::Address | Column::Offset if has("0based base0 zerobased 0start from0 pdu") => {
            Column::AddressFrom(0)
        }
        Column::Address | Column::Offset if has("1based base1 onebased 1start from1") => {
            Column::AddressFrom(1)
        }
        Column::Factor if has("10n 10x power exponent") => Column::Exponent,
        Column::Offset if has("hex") => Column::Address,
        Column::Scale | Column::Factor if has("div") => Column::Divisor,
        Column::Factor if has("mult") => Column::Scale,
        Column::Length if has("byte char") => Column::Characters,
        Column::Length if has("word wort reg") => Column::Registers,
        Column::Length if has("bit") => Column::Width,
        _ => column,
    }
}

/// Turns "hexaddress" or "addressdec" into "address".
fn without_radix(mut title: &str) -> &str {
    for radix in ["hex", "decimal", "dec"] {
        title = title.trim_start_matches(radix).trim_end_matches(radix);
    }
    title
}
