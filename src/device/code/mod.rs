//! What a point is, to a device (UM353-1, 7.2 and 7.3).

mod names;

use super::amci::Setting;
use super::blh::Field;
use super::{Event, Window};
use crate::map::Group;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    Station(StationVar),
    /// A loop's value in engineering units.
    Loop(Var),
    /// The same value in percent of its range.
    Percent(Var),
    Window(Window),
    /// By word: the two that a PLC writes to a device in every I/O scan, and the two that it reads.
    OutputImage,
    InputImage,
    /// Whether an AMCI's keyboard is enabled.
    Keyboard,
    /// An entry of a BLH's Table 2-1.
    Field(Field),
    /// A point of a block or kind of loop that cannot be configured.
    Absent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StationVar {
    Tag,
    FileName,
    SerialNumber,
    GlobalSize,
    Loops(Group),
    CycleTime,
    Watchdog,
    Error,
    ErrorActive,
    Kept(Kept),
    Clock(ClockField),
    EventActive,
    EventUnacknowledged,
    Flashing,
    Hold,
    Run,
    OutOfService,
    ChangeCounter(u8),
    Changed(u8),
}

/// Station registers that hold what is written, and drive nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumCount)]
pub enum Kept {
    Address,
    Handshake,
    ErrorLog,
    TrendPointer,
    ModbusSequencerPointer,
    LinkSequencerPointer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClockField {
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Second,
}

/// The variables of the operator display.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shown {
    Process,
    Setpoint,
    Valve,
    X,
    Y,
}

impl Shown {
    /// Processes 1 to 4 of an analog indicator.
    pub const ANALOG: [Self; 4] = [Self::Process, Self::Setpoint, Self::Valve, Self::X];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Discrete {
    Input,
    Auto,
    Output,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AlarmVar {
    Limit,
    Type,
    /// An analog indicator counts its types without the deviations.
    IndicatorType,
    Priority,
    TypeWord,
    Enabled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Var {
    Type,
    /// Of a loop of that kind.
    Channel(Group),
    Tag,
    Hold,
    Changed,
    AnyActive,
    AnyUnacknowledged,
    Active(Event),
    Unacknowledged(Event),

    Shown(Shown),
    ScaleMin(Shown),
    ScaleMax(Shown),
    Units(Shown),
    Decimals(Shown),
    ShortUnits,
    WholeHigh,
    WholeLow,
    WholeDecimals,
    BarLabel(u8),
    Local,
    Console,
    Computer,

    Target,
    RampTime,
    RampRate,
    Ramping,
    HighLimit,
    LowLimit,
    External,
    Auto,
    Standby,
    EmergencyManual,
    /// Counted from 0.
    Alarm(u8, AlarmVar),
    OutOfService,
    /// Counted from 0.
    Button(u8),

    Gain,
    /// Negative when direct acting.
    SignedGain,
    Direct,
    Integral,
    Derivative,
    DerivativeGain,
    /// The integer reaches further than the float.
    WideDerivativeGain,
    TuneDeviation,
    TuneHysteresis,
    TuneStep,

    /// The name of an indicator's process or discrete point, counted from 0.
    PointTag(u8),
    Discrete(u8, Discrete),
    Resolver(Setting),
}

impl Var {
    pub const SETPOINT: Self = Self::Shown(Shown::Setpoint);
    pub const VALVE: Self = Self::Shown(Shown::Valve);

    pub const fn alarm_unacknowledged(alarm: u8) -> Self {
        Self::Unacknowledged(Event::alarm(alarm))
    }

    /// Has a second view, in percent of a range.
    fn is_scaled(self) -> bool {
        matches!(
            self,
            Self::Shown(_)
                | Self::Target
                | Self::RampRate
                | Self::HighLimit
                | Self::LowLimit
                | Self::Alarm(_, AlarmVar::Limit)
        )
    }

    pub fn is_source(self) -> bool {
        matches!(self, Self::Local | Self::Console | Self::Computer)
    }

    pub fn is_acknowledgement(self) -> bool {
        matches!(self, Self::Unacknowledged(_) | Self::AnyUnacknowledged)
    }

    /// Moves the loop's outputs, as against changing a setting or acknowledging.
    pub fn operates(self) -> bool {
        matches!(
            self,
            Self::Shown(_) | Self::Auto | Self::External | Self::Ramping | Self::Button(_) | Self::Discrete(..)
        )
    }

    /// Part of the configuration: variable, static or text data (7.3).
    pub fn is_setting(self) -> bool {
        let status = matches!(self, Self::OutOfService | Self::Alarm(_, AlarmVar::Enabled));
        !(status || self.operates() || self.is_source() || self.is_acknowledgement())
    }
}
