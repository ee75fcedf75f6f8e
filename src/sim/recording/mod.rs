//! Plays the values of a CSV file that a historian or a logger has exported.
//!
//! `table` cuts the file into cells, below the row of names that `header` finds. `columns` finds
//! the values and `time_columns` their times. `timeline` puts the rows in order, `values` reads
//! the numbers, and the result is a `track`. `library` does each of these steps once for a plant.

mod columns;
mod date_order;
mod error;
mod header;
mod heading;
mod library;
mod number;
mod number_reader;
mod numeric_time;
mod options;
mod paired_columns;
mod stamp;
mod stamped_time;
mod summer_time;
mod table;
mod time_columns;
mod timeline;
mod track;
mod values;

pub use library::{Recordings, TrackRequest};
pub use options::{DateOrder, DecimalMark, ReadOptions, TimeUnit};
pub use track::Player;
