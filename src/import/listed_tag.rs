//! A row of an HMI's tag list. Unlike the points of a map, tags may overlap and share names.

use super::column::Column;
use super::error::RowPlace;
use super::point::{ImportedPoint, Scaling};
use super::row_reader::RowReader;

/// A cell may be far longer, and one row may give many tags.
const MAX_NAME_CHARACTERS: usize = 256;

pub struct ListedTag {
    /// Such as "row 7".
    pub place: String,
    /// As the list spells it.
    pub name: String,
    /// The unit id in its row, if the list has a column for that.
    pub unit: Option<u8>,
    /// Its `order` is that of its row or of `--order`, and nothing if neither gives one.
    pub point: ImportedPoint,
    /// Whether the list says how tags are scaled, so that one without a scale has none in the HMI.
    pub states_scale: bool,
}

impl ListedTag {
    pub(super) fn new(mut point: ImportedPoint, reader: &RowReader<'_>, place: &RowPlace) -> Self {
        let layout = &reader.list.layout;
        let mut scale_columns = Column::SCALES
            .into_iter()
            .chain([Column::ScalingKind, Column::RawHigh]);
        let has_scale_column = scale_columns.any(|column| layout.position(column).is_some());
        if point.lacks_word_order() {
            point.order = reader.list.options.order;
        }
        let name = match layout.cell(reader.row, Column::Name) {
            "" => point.name.clone(),
            listed => listed.chars().take(MAX_NAME_CHARACTERS).collect(),
        };
        Self {
            place: place.to_string(),
            name,
            unit: layout.cell(reader.row, Column::UnitId).parse().ok(),
            states_scale: has_scale_column || point.scaling != Scaling::NONE,
            point,
        }
    }
}
