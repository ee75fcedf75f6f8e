//! The names that maps give to codes: Section 7's, without their `L#`, and the instruments' own.

use super::{AlarmVar, ClockField, Code, Discrete, Kept, Shown, StationVar, Var};
use crate::device::amci::Setting;
use crate::device::blh::Field;
use crate::device::{Event, Window};
use crate::map::Group;

impl Code {
    pub fn parse(group: Group, name: &str) -> Option<Self> {
        let var = match group {
            Group::Device => return device(name),
            Group::Every => every,
            Group::Controller => |name: &str| controller(name).or_else(|| alarm(name)),
            Group::Analog => analog,
            Group::Discrete => discrete,
        };
        // The integer view of a scaled float ends in I where the float ends in F.
        let percent = name.strip_suffix('I').and_then(|stem| var(&format!("{stem}F"))).filter(|var| var.is_scaled());
        (percent.map(Self::Percent))
            .or_else(|| var(name).or_else(|| common(name)).map(Self::Loop))
            .or_else(|| ABSENT.split_whitespace().any(|code| code == name).then_some(Self::Absent))
    }
}

/// RATIO, BIAS, BATOT, QHD, BATSW, ON/OFF, PD, PCOM, the autotuner, and the starting channels
/// of sequencers and pushbutton loops.
const ABSENT: &str = "RI RF BI BF TLmI TLlI TLF TLU T1mI T1lI T2mI T2lI T1F T2F
    Q1F Q1N Q1U Q1MNF Q1MXF Q2F Q2N Q2U Q2MNF Q2MXF BHLF BLLF BPLF BGF HDF LDF DBF MRI MRF PCSW
    AT XAT APGF ATIF ATDF NW1 NW2 NW3 NE1 NE2 NE3 S_S P_S LZ LZ25
    Q3F Q3N Q3U Q3MNF Q3MXF Q4F Q4N Q4U Q4MNF Q4MXF";

fn device(name: &str) -> Option<Code> {
    match name {
        "OUTPUT" => Some(Code::OutputImage),
        "INPUT" => Some(Code::InputImage),
        "KEYBOARD" => Some(Code::Keyboard),
        _ => (station(name).map(Code::Station))
            .or_else(|| Window::parse(name).map(Code::Window))
            .or_else(|| Field::parse(name).map(Code::Field)),
    }
}

fn station(name: &str) -> Option<StationVar> {
    use StationVar as V;
    Some(match name {
        "STAG" => V::Tag,
        "CFN" | "CFNR" => V::FileName,
        "SN" => V::SerialNumber,
        "GDS" => V::GlobalSize,
        "NCL" => V::Loops(Group::Controller),
        "NAL" => V::Loops(Group::Analog),
        "NDL" => V::Loops(Group::Discrete),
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

fn every(name: &str) -> Option<Var> {
    Some(match name {
        "LT" => Var::Type,
        "C_S" => Var::Channel(Group::Controller),
        "A_S" => Var::Channel(Group::Analog),
        "D_S" => Var::Channel(Group::Discrete),
        _ => return None,
    })
}

/// What several kinds of loop have.
fn common(name: &str) -> Option<Var> {
    Some(match name {
        "TAG" => Var::Tag,
        "CC" => Var::Changed,
        "AE" => Var::AnyActive,
        "NA" => Var::AnyUnacknowledged,
        "OS" | "OS1" | "OS2" => Var::OutOfService,
        "PB1" | "PB1C" => Var::Button(0),
        "PB2" | "PB2C" => Var::Button(1),
        "PB3" => Var::Button(2),
        _ => return None,
    })
}

fn controller(name: &str) -> Option<Var> {
    Some(match name {
        "CH" => Var::Hold,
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
        _ => return scaled(name).or_else(|| Setting::parse(name).map(Var::Resolver)),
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

/// Processes 1 to 4 stand on the link where a controller has its process, setpoint, valve and X.
fn analog(name: &str) -> Option<Var> {
    let [b'P', digit @ b'1'..=b'4', ref rest @ ..] = *name.as_bytes() else { return None };
    let process = digit - b'1';
    let shown = Shown::ANALOG[usize::from(process)];
    Some(match rest {
        b"F" => Var::Shown(shown),
        b"MNF" => Var::ScaleMin(shown),
        b"MXF" => Var::ScaleMax(shown),
        b"U" => Var::Units(shown),
        b"T" => Var::PointTag(process),
        [letter @ (b'A' | b'B'), rest @ ..] => {
            let alarm = 2 * process + (letter - b'A');
            match rest {
                b"A" => Var::Active(Event::alarm(alarm)),
                b"N" => Var::alarm_unacknowledged(alarm),
                b"E" => Var::Alarm(alarm, AlarmVar::Enabled),
                b"LF" => Var::Alarm(alarm, AlarmVar::Limit),
                b"TI" => Var::Alarm(alarm, AlarmVar::IndicatorType),
                b"PI" => Var::Alarm(alarm, AlarmVar::Priority),
                _ => return None,
            }
        }
        _ => return None,
    })
}

fn discrete(name: &str) -> Option<Var> {
    let [first, digit, last] = *name.as_bytes() else { return None };
    let point = char::from(digit).to_digit(16)? as u8;
    Some(match (first, last) {
        (b'I', b'T') => Var::PointTag(point),
        (b'D', b'I') => Var::Discrete(point, Discrete::Input),
        (b'D', b'S') => Var::Discrete(point, Discrete::Auto),
        (b'D', b'O') => Var::Discrete(point, Discrete::Output),
        _ => return None,
    })
}
