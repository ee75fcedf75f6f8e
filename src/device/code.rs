//! Section 7's point codes (UM353-1, 7.2 and 7.3), without their `L#`.

use super::events::Event;
use crate::map::Group;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    Station(StationVar),
    /// A loop's value in engineering units.
    Loop(Var),
    /// The same value in percent of its range.
    Percent(Var),
    /// A point of a block or kind of loop that cannot be configured.
    Absent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StationVar {
    Tag,
    FileName,
    SerialNumber,
    GlobalSize,
    ControlLoops,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AlarmVar {
    Limit,
    Type,
    Priority,
    TypeWord,
    Enabled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Var {
    Type,
    Channel,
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
}

impl Var {
    pub const SETPOINT: Self = Self::Shown(Shown::Setpoint);
    pub const VALVE: Self = Self::Shown(Shown::Valve);

    pub const fn alarm_unacknowledged(alarm: u8) -> Self {
        Self::Unacknowledged(Event::alarm(alarm))
    }

    pub fn is_source(self) -> bool {
        matches!(self, Self::Local | Self::Console | Self::Computer)
    }

    pub fn is_acknowledgement(self) -> bool {
        matches!(self, Self::Unacknowledged(_) | Self::AnyUnacknowledged)
    }

    /// Moves the loop's outputs, as against changing a setting or acknowledging.
    pub fn operates(self) -> bool {
        matches!(self, Self::Shown(_) | Self::Auto | Self::External | Self::Ramping | Self::Button(_))
    }

    /// Part of the configuration: variable, static or text data (7.3).
    pub fn is_setting(self) -> bool {
        let status = matches!(self, Self::OutOfService | Self::Alarm(_, AlarmVar::Enabled));
        !(status || self.operates() || self.is_source() || self.is_acknowledgement())
    }
}

impl Code {
    pub fn parse(group: Group, name: &str) -> Option<Self> {
        match group {
            Group::Device => station(name).map(Self::Station),
            Group::Controller => (percent(name).map(Self::Percent))
                .or_else(|| controller(name).or_else(|| alarm(name)).map(Self::Loop))
                .or_else(|| ABSENT.split_whitespace().any(|code| code == name).then_some(Self::Absent)),
        }
    }
}

/// RATIO, BIAS, BATOT, QHD, BATSW, ON/OFF, PD, PCOM, the autotuner, and the starting channels
/// of the other kinds of loop.
const ABSENT: &str = "RI RF BI BF TLmI TLlI TLF TLU T1mI T1lI T2mI T2lI T1F T2F
    Q1F Q1N Q1U Q1MNF Q1MXF Q2F Q2N Q2U Q2MNF Q2MXF BHLF BLLF BPLF BGF HDF LDF DBF MRI MRF PCSW
    AT XAT APGF ATIF ATDF NW1 NW2 NW3 NE1 NE2 NE3 S_S A_S D_S P_S LZ LZ25";

fn station(name: &str) -> Option<StationVar> {
    use StationVar as V;
    Some(match name {
        "STAG" => V::Tag,
        "CFN" | "CFNR" => V::FileName,
        "SN" => V::SerialNumber,
        "GDS" => V::GlobalSize,
        "NCL" => V::ControlLoops,
        "CT" => V::CycleTime,
        "CWT" => V::Watchdog,
        "SE" => V::Error,
        "SEB" => V::ErrorActive,
        "SA" => V::Kept(Kept::Address),
        "RTS" => V::Kept(Kept::Handshake),
        "AASEL" => V::Kept(Kept::ErrorLog),
        "MLTP" => V::Kept(Kept::TrendPointer),
        "MSLCP" => V::Kept(Kept::ModbusSequencerPointer),
        "LSLCP" => V::Kept(Kept::LinkSequencerPointer),
        "STY" => V::Clock(ClockField::Year),
        "STM" => V::Clock(ClockField::Month),
        "STD" => V::Clock(ClockField::Day),
        "STH" => V::Clock(ClockField::Hour),
        "STMN" => V::Clock(ClockField::Minute),
        "STSC" => V::Clock(ClockField::Second),
        "ASE" => V::EventActive,
        "SEN" => V::EventUnacknowledged,
        "FSB" => V::Flashing,
        "SCH" => V::Hold,
        "SRB" => V::Run,
        "OOS" => V::OutOfService,
        "CCL" => V::ChangeCounter(0),
        "CCH" => V::ChangeCounter(1),
        "CC1" => V::Changed(0),
        "CC2" => V::Changed(1),
        "CC3" => V::Changed(2),
        _ => return None,
    })
}

/// The integer view of a scaled float ends in I where the float ends in F.
fn percent(name: &str) -> Option<Var> {
    let float = format!("{}F", name.strip_suffix('I')?);
    controller(&float).or_else(|| alarm(&float)).filter(|var| {
        matches!(
            var,
            Var::Shown(_)
                | Var::Target
                | Var::RampRate
                | Var::HighLimit
                | Var::LowLimit
                | Var::Alarm(_, AlarmVar::Limit)
        )
    })
}

fn controller(name: &str) -> Option<Var> {
    Some(match name {
        "LT" => Var::Type,
        "C_S" => Var::Channel,
        "TAG" => Var::Tag,
        "CH" => Var::Hold,
        "CC" => Var::Changed,
        "AE" => Var::AnyActive,
        "NA" => Var::AnyUnacknowledged,
        "HL" => Var::Active(Event::HIGH_LIMIT),
        "LL" => Var::Active(Event::LOW_LIMIT),
        "OR" => Var::Active(Event::OVERRIDE),
        "NOR" => Var::Unacknowledged(Event::OVERRIDE),
        "U1S" => Var::Active(Event::user(0)),
        "U2S" => Var::Active(Event::user(1)),
        "NSS" => Var::Unacknowledged(Event::STANDBY),
        "NEM" => Var::Unacknowledged(Event::EMERGENCY_MANUAL),
        "NHL" => Var::Unacknowledged(Event::HIGH_LIMIT),
        "NLL" => Var::Unacknowledged(Event::LOW_LIMIT),
        "NU1" => Var::Unacknowledged(Event::user(0)),
        "NU2" => Var::Unacknowledged(Event::user(1)),
        "SF" => Var::SETPOINT,
        "PUR" => Var::ShortUnits,
        "RHI" => Var::WholeHigh,
        "RLI" => Var::WholeLow,
        "DPPI" => Var::WholeDecimals,
        "LHM" => Var::BarLabel(0),
        "RHM" => Var::BarLabel(1),
        "L" => Var::Local,
        "CN" => Var::Console,
        "CM" => Var::Computer,
        "TSPF" => Var::Target,
        "RTI" | "RTF" => Var::RampTime,
        "RRF" => Var::RampRate,
        "RS" => Var::Ramping,
        "HLF" => Var::HighLimit,
        "LLF" => Var::LowLimit,
        "E" => Var::External,
        "A" => Var::Auto,
        "SS" => Var::Standby,
        "EM" => Var::EmergencyManual,
        "OS" | "OS2" => Var::OutOfService,
        "PB1C" => Var::Button(0),
        "PB2C" => Var::Button(1),
        "PGF" => Var::Gain,
        "PGI" => Var::SignedGain,
        "CAI" => Var::Direct,
        "TII" | "TIF" => Var::Integral,
        "TDI" | "TDF" => Var::Derivative,
        "DGF" => Var::DerivativeGain,
        "DGI" => Var::WideDerivativeGain,
        "ADF" => Var::TuneDeviation,
        "AHF" => Var::TuneHysteresis,
        "ASF" => Var::TuneStep,
        _ => return scaled(name),
    })
}

fn scaled(name: &str) -> Option<Var> {
    let (letter, rest) = name.split_at_checked(1)?;
    let shown = match letter {
        "P" => Shown::Process,
        "V" => Shown::Valve,
        "X" => Shown::X,
        "Y" => Shown::Y,
        _ => return None,
    };
    Some(match rest {
        "F" => Var::Shown(shown),
        "MNF" => Var::ScaleMin(shown),
        "MXF" => Var::ScaleMax(shown),
        "U" => Var::Units(shown),
        "DPPI" => Var::Decimals(shown),
        _ => return None,
    })
}

fn alarm(name: &str) -> Option<Var> {
    let [letter, digit @ b'1'..=b'4', ref rest @ ..] = *name.as_bytes() else { return None };
    let alarm = digit - b'1';
    Some(match (letter, rest) {
        (b'A', b"") => Var::Active(Event::alarm(alarm)),
        (b'N', b"") => Var::alarm_unacknowledged(alarm),
        (b'E', b"") => Var::Alarm(alarm, AlarmVar::Enabled),
        (b'A', b"LF") => Var::Alarm(alarm, AlarmVar::Limit),
        (b'A', b"TI") => Var::Alarm(alarm, AlarmVar::Type),
        (b'A', b"PI") => Var::Alarm(alarm, AlarmVar::Priority),
        (b'A', b"TW") => Var::Alarm(alarm, AlarmVar::TypeWord),
        _ => return None,
    })
}
