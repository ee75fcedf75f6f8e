//! The totals of a whole plant. Repeats, aliases and shared maps multiply what a file describes,
//! so a limit on each of them alone would not bound the memory and the time of a load.

use std::cell::Cell;

use strum::EnumCount;

use super::{Place, SettingResult};

const MAX_TEXT_MIB: usize = 256;
const MAX_RECORDED_MIB: usize = 64;
const MAX_PROGRAM_MIB: usize = 8;

/// What is counted over all the devices of a plant. `docs/plant-file.md` lists the limits.
#[derive(Clone, Copy, Debug, EnumCount)]
pub enum Total {
    Points,
    /// The inputs that generic points follow, with those nested in them.
    Inputs,
    /// The `steps` of those inputs.
    InputSteps,
    /// The CSV files that inputs play.
    RecordedBytes,
    /// The rows of each column that is played, and of its time column.
    RecordedValues,
    /// A dead time can come to hold a value for each of its scans.
    DeadTimeScans,
    /// Expressions and scripts.
    Programs,
    /// The text of those.
    ProgramBytes,
    Blocks,
    SequencerSteps,
    /// The values that stations send to the PLC.
    Sends,
    /// The keys and values of map files, each time that one is read.
    MapValues,
    /// Map files each time that one is read, and the names, descriptions, units and signals of
    /// points.
    TextBytes,
}

impl Total {
    fn max(self) -> usize {
        match self {
            Self::Points => 1_000_000,
            Self::Inputs => 500_000,
            Self::InputSteps => 10_000_000,
            Self::RecordedBytes => MAX_RECORDED_MIB << 20,
            Self::RecordedValues => 20_000_000,
            Self::DeadTimeScans => 50_000_000,
            Self::Programs => 100_000,
            Self::ProgramBytes => MAX_PROGRAM_MIB << 20,
            Self::Blocks => 400_000,
            Self::SequencerSteps => 2_000_000,
            Self::Sends => 20_000,
            Self::MapValues => 16_000_000,
            Self::TextBytes => MAX_TEXT_MIB << 20,
        }
    }

    fn limit_in_words(self) -> String {
        let max = self.max();
        match self {
            Self::Points => format!("{max} points, counting every repeat in every device"),
            Self::Inputs => format!("{max} inputs of points, counting every repeat"),
            Self::InputSteps => format!("{max} steps in inputs, counting every repeat"),
            Self::RecordedBytes => format!("{MAX_RECORDED_MIB} MiB of CSV files"),
            Self::RecordedValues => format!("{max} recorded values and times"),
            Self::DeadTimeScans => format!("{max} scans of dead time, counting every repeat"),
            Self::Programs => format!("{max} expressions and scripts, counting every repeat"),
            Self::ProgramBytes => {
                format!("{MAX_PROGRAM_MIB} MiB of expressions and scripts, counting every repeat")
            }
            Self::Blocks => format!("{max} function blocks"),
            Self::SequencerSteps => format!("{max} sequencer steps, counting every recipe"),
            Self::Sends => format!("{max} values in `sends`"),
            Self::MapValues => format!("{max} keys and values in maps, counting every use"),
            Self::TextBytes => format!(
                "{MAX_TEXT_MIB} MiB of maps, names, descriptions and units, \
                 counting every repeat and use"
            ),
        }
    }
}

/// How much of each total the plant has used so far.
#[derive(Default)]
pub struct Budget {
    used: [Cell<usize>; Total::COUNT],
}

impl Budget {
    /// Counts `amount` more, and blames `place` if that is too much.
    pub fn spend(&self, total: Total, amount: usize, place: &Place) -> SettingResult<()> {
        let used = &self.used[total as usize];
        used.set(used.get().saturating_add(amount));
        if used.get() > total.max() {
            let limit = total.limit_in_words();
            return Err(place.invalid(format!(
                "this makes the plant too large; expected at most {limit}"
            )));
        }
        Ok(())
    }
}
