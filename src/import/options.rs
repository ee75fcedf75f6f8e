//! The flags of `loopgate import`. The doc comments on the fields are its help text.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;

use super::choices::{
    ColumnChoice, ColumnSource, Field, TypeCode, parse_column_choice, parse_type_code,
};
use super::data_type::DataType;
use super::error::CellError;
use super::{tables, words};
use crate::map::{Access, Table, WordOrder};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    pub(super) fn character(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum TextLength {
    Registers,
    Characters,
}

#[derive(Default, clap::Args)]
pub struct Options {
    /// The register list, as CSV or xlsx
    pub list: PathBuf,

    /// The table of addresses that name none: coil, discrete, input or holding
    #[arg(long, value_parser = tables::parse_table)]
    pub(super) table: Option<Table>,

    /// Read the addresses as plain numbers that count from 0, from 1, or from another number such
    /// as 40000
    #[arg(long, value_parser = RangedU64ValueParser::<usize>::new().range(0..=500_000))]
    pub(super) base: Option<usize>,

    /// Read the addresses as hexadecimal numbers
    #[arg(long)]
    pub(super) hex: bool,

    /// Say which column holds a field: FIELD=HEADING, FIELD=NUMBER (from 1) or FIELD=none. The
    /// fields are address, name, type, table, size, scale, divisor, offset, units, access,
    /// description, value, bit and order
    #[arg(long = "column", value_name = "FIELD=COLUMN", value_parser = parse_column_choice)]
    pub(super) columns: Vec<ColumnChoice>,

    /// What a vendor's own type code means, such as 2=i16*0.1
    #[arg(long = "type-code", value_name = "CODE=TYPE", value_parser = parse_type_code)]
    pub(super) type_codes: Vec<TypeCode>,

    /// The access of coils and holding registers whose rows give none: r, rw or w
    #[arg(long, value_parser = words::parse_access)]
    pub(super) access: Option<Access>,

    /// The type of rows that have none, or of all if the column of types cannot be read
    #[arg(long = "type", value_name = "TYPE")]
    pub(super) default_type: Option<String>,

    /// The order of numbers that have several words: abcd, cdab, badc or dcba
    #[arg(long, value_parser = words::parse_order)]
    pub(super) order: Option<WordOrder>,

    /// The decimal mark, where a number such as 1,000 leaves it open
    #[arg(long, value_enum)]
    pub(super) decimal: Option<DecimalMark>,

    /// What a text's length counts, where its column does not say
    #[arg(long, value_enum)]
    pub(super) text_length: Option<TextLength>,

    /// The code page of a CSV file, such as windows-1251
    #[arg(long)]
    pub(super) encoding: Option<String>,

    /// A sheet of a workbook; may be repeated [default: all that hold registers]
    #[arg(long = "sheet", value_name = "SHEET")]
    pub(super) sheets: Vec<String>,

    /// Take the rows of this unit id from a list that has several
    #[arg(long, value_name = "ID")]
    pub unit: Option<u8>,

    /// Leave out the rows that cannot be used, with a note for each, instead of failing
    #[arg(long)]
    pub skip_bad_rows: bool,
}

impl Options {
    pub(super) fn source_of(&self, field: Field) -> Option<&ColumnSource> {
        let choice = self.columns.iter().find(|choice| choice.field == field)?;
        Some(&choice.source)
    }

    /// Reads the name of a type, which may be one of `--type-code`.
    pub(super) fn data_type(&self, name: &str) -> Result<DataType, CellError> {
        let known = self
            .type_codes
            .iter()
            .find(|known| known.code.eq_ignore_ascii_case(name));
        known.map_or_else(|| DataType::parse(name), |known| Ok(known.data_type))
    }
}
