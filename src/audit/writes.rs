//! Judges a write by its values and by what became of it.

use std::time::Duration;

use tokio_modbus::ExceptionCode;

use super::finding::{Finding, Kind};
use super::wording::{name_and_address, span_in_words, type_in_words};
use super::{addresses, cuts, types, word_order};
use crate::device::code::{GroupVar, PhaseVar, SequenceVar};
use crate::device::{Code, StationVar, Var};
use crate::gateway::{MapPoint, Span, UnitMap};
use crate::map::Access;
use crate::modbus::ModbusException;

/// A master that writes the same words this many times in a row does so on every cycle, unless it
/// waits so long in between that an operator may be doing it.
const MIN_REPEATS: u32 = 10;
const MAX_REPEAT_INTERVAL: Duration = Duration::from_secs(15);

pub struct Write<'a> {
    pub map: UnitMap<'a>,
    pub span: Span,
    /// A coil is the word 0 or 1. There are none for a masked write.
    pub words: &'a [u16],
    /// Why the unit itself refused it.
    pub refusal: Option<&'a ModbusException>,
}

/// The last words that a master has written to one run of addresses.
#[derive(Clone)]
pub struct LastWrite {
    words: Vec<u16>,
    time: Duration,
    /// How many times in a row they have been written and taken.
    repeats: u32,
}

impl LastWrite {
    pub fn after(previous: Option<&Self>, words: &[u16], is_taken: bool, now: Duration) -> Self {
        let repeated = previous.filter(|previous| {
            previous.words == words && now.saturating_sub(previous.time) <= MAX_REPEAT_INTERVAL
        });
        let repeats = match repeated {
            _ if !is_taken => 0,
            Some(previous) => previous.repeats.saturating_add(1),
            None => 1,
        };
        Self {
            words: words.into(),
            time: now,
            repeats,
        }
    }
}

impl Write<'_> {
    /// `previous` and `this` are the master's last two writes to the span.
    pub fn judge(&self, previous: Option<&LastWrite>, this: &LastWrite) -> Vec<Finding> {
        // The values of a write that misses its points mean nothing.
        if let Some(finding) = self.judge_addresses() {
            return vec![finding];
        }
        let points: Vec<MapPoint<'_>> = self.map.points_in(self.span).collect();
        let mut findings = Vec::new();
        for point in points.iter().filter(|point| point.is_long_number()) {
            let start = point.first.offset - self.span.first.offset;
            let registers = start..start + point.count;
            let earlier = previous.and_then(|previous| previous.words.get(registers.clone()));
            if let Some(words) = self.words.get(registers) {
                findings.extend(
                    word_order::judge(point, words, earlier)
                        .or_else(|| types::integer_for_float(point, words)),
                );
            }
        }
        findings.extend(types::judge(&points, self.words, self.refusal.is_some()));
        match self.refusal {
            // Its order or its type is why the value is bad.
            Some(refusal)
                if refusal.code == ExceptionCode::IllegalDataValue && !findings.is_empty() => {}
            Some(refusal) => findings.extend(self.judge_refusal(&points, refusal)),
            None if this.repeats >= MIN_REPEATS => findings.extend(self.judge_repeats(&points)),
            None => {}
        }
        findings
    }

    fn judge_addresses(&self) -> Option<Finding> {
        if let Some(point) = self.map.point_at(self.span.first)
            && point.is_long_number()
            && self.span.count == 1
        {
            let kind = type_in_words(point.format);
            let message = format!(
                "{} is {kind}, and was written one register at a time. Make the tag {kind}, and \
                 have the HMI write its {} registers in one request with function 16.",
                name_and_address(&point),
                point.count
            );
            return Some(Finding::of_point(Kind::HalfWrite, &point, message));
        }
        let cuts = cuts::cuts_of(self.map, self.span);
        if let Some(cut) = cuts
            .iter()
            .find(|cut| cut.is_in_writable_point())
            .or(cuts.first())
        {
            return Some(cut.finding("write"));
        }
        // A write that was taken has had its points, and a real device's map may lack some.
        self.refusal?;
        addresses::judge_write(self.map, self.span)
    }

    fn judge_refusal(&self, points: &[MapPoint<'_>], refusal: &ModbusException) -> Option<Finding> {
        let (kind, advice) = match refusal.code {
            ExceptionCode::IllegalFunction => (
                Kind::ReadOnly,
                "Make the HMI's tags read-only, or let this master write.",
            ),
            ExceptionCode::IllegalDataAddress => (
                Kind::ReadOnly,
                "Make the tag read-only, or check whether its address is one off.",
            ),
            ExceptionCode::IllegalDataValue => (
                Kind::BadValue,
                "Check the tag's scaling, and give the HMI's entry field the same limits.",
            ),
            ExceptionCode::ServerDeviceFailure => (
                Kind::RefusedByMode,
                "Have the HMI change the mode first, or disable the control while the device is in \
                 this one.",
            ),
            _ => return None,
        };
        Some(self.finding(kind, points, |target| {
            let reason = &refusal.reason;
            format!("The write of {target} is not taken: {reason}. {advice}")
        }))
    }

    fn judge_repeats(&self, points: &[MapPoint<'_>]) -> Option<Finding> {
        if points.is_empty() || !points.iter().all(holds_what_is_written) {
            return None;
        }
        Some(self.finding(Kind::RepeatedWrite, points, |target| {
            format!(
                "The same value is written to {target} over and over, so the HMI probably writes \
                 on every cycle. That loads the line, and undoes what an operator sets at the \
                 device. Have it write on change, unless the device needs a heartbeat there."
            )
        }))
    }

    /// Makes a finding about the write's point if it has only one, and else about its addresses.
    fn finding(
        &self,
        kind: Kind,
        points: &[MapPoint<'_>],
        message: impl Fn(String) -> String,
    ) -> Finding {
        match points {
            [point] => Finding::of_point(kind, point, message(name_and_address(point))),
            _ => Finding::new(kind, self.span.first, message(span_in_words(self.span))),
        }
    }
}

/// Whether a second write of the same value is needless. It is not for a command, for a pointer
/// that several masters share, or for what a PLC sends in every scan.
fn holds_what_is_written(point: &MapPoint<'_>) -> bool {
    let Some((code, _)) = point.code() else {
        return false;
    };
    match code {
        Code::Loop(var) | Code::Percent(var) => !is_command(var),
        Code::Native(_) => point.access() != Access::Write,
        Code::Station(StationVar::Tag | StationVar::Watchdog | StationVar::Run) => true,
        Code::Station(_)
        | Code::Pointed(..)
        | Code::Window(_)
        | Code::OutputImage
        | Code::InputImage
        | Code::Remote(..)
        | Code::Global(_) => false,
    }
}

fn is_command(var: Var) -> bool {
    var.is_acknowledgement()
        || matches!(
            var,
            Var::Button(_)
                | Var::Group(_, GroupVar::Press(_))
                | Var::Phase(PhaseVar::Command(_))
                | Var::Sequence(SequenceVar::Reset | SequenceVar::Forward | SequenceVar::Back)
        )
}
