//! What every part needs to read and check its own settings: YAML text as typed values, the place
//! of each value in its file, and errors that point there.

mod ascii;
mod budget;
pub mod encoding;
mod files;
mod literal;
mod map_chain;
mod nearest;
mod pitfall;
mod place;
mod printable;
mod scalar;
mod short_number;
pub mod spreadsheet;
mod wording;
pub mod yaml;

pub use budget::{Budget, Total};
pub use files::{FileError, FileReader, MAX_FILE_BYTES, MAX_PLANT_BYTES};
pub use literal::{Digits, JsonLiteral, Literal, Number, Text, deserialize_with_spelling};
pub use map_chain::MapChain;
pub use nearest::{Suggestion, nearest_first};
pub use place::{Document, Place, Position, SettingError, SettingErrorKind, SettingResult};
pub use printable::{Unprintable, printable};
pub use scalar::{MAX_MAGNITUDE, Scalar, UnknownChoice, parse_choice};
pub(crate) use scalar::{deserialize_by_name, schema};
pub use short_number::short_number;
pub use wording::one_of;
