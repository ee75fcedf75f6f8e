//! Checks the keys of an input that plays a CSV file, and builds its player.

use encoding_rs::Encoding;

use super::{InputContext, InputSettings};
use crate::setting::{Place, SettingResult, Text};
use crate::sim::recording::{Player, ReadOptions, TrackRequest};

pub(super) fn build_player(
    settings: &InputSettings,
    place: &Place,
    context: &InputContext<'_>,
) -> SettingResult<Player> {
    let (Some(Text(file)), Some(Text(column))) = (&settings.csv, &settings.column) else {
        return Err(place.invalid("expected both `csv` and `column` for recorded values"));
    };
    let encoding = match &settings.encoding {
        Some(label) => Some(find_encoding(label, &place.key("encoding"))?),
        None => None,
    };
    let request = TrackRequest {
        file,
        folder: settings.folder.as_deref(),
        column,
        options: ReadOptions {
            time_column: settings.time_column.clone().map(|Text(name)| name),
            time_unit: settings.time_unit,
            date_order: settings.date_order,
            decimal: settings.decimal,
            encoding,
        },
        place,
    };
    Ok(Player {
        track: context.recordings.track(&request)?,
        interpolates: settings.interpolate.unwrap_or(false),
        loops: settings.loops.unwrap_or(false),
    })
}

fn find_encoding(label: &str, place: &Place) -> SettingResult<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        place.invalid(format!(
            "expected a code page such as windows-1251, found {label:?}"
        ))
    })
}
