//! Checks an input's settings, and builds it.

use std::time::Duration;

use rand::SeedableRng;
use rand_pcg::Pcg32;

use super::recorded::build_player;
use super::settings::InputKind;
use super::{Input, InputContext, InputSettings, InputSource, Noise, Overrides, ProcessModel};

use crate::setting::{MAX_MAGNITUDE, Number, Place, SettingResult, Text, Total, short_number};
use crate::sim::dead_time::DeadTime;
use crate::sim::process::{Lag, Process};
use crate::sim::script::Expression;
use crate::sim::wave::{Step, Steps, Wave};
use crate::sim::{Range, SignalName, in_f32_range};

const DAY_S: f64 = 86_400.0;
const MAX_DEAD_TIME_S: f64 = DAY_S;
const MAX_TIME_CONSTANT_S: f64 = 100.0 * DAY_S;

/// Whoever gives a model this much gain has allowed for a drive of 1%.
const MIN_GAIN_FOR_A_BIT: f64 = 10.0;
const BIT_DRIVES_MODEL: &str = "it is only ever 0 or 1, and a model takes that as 0% or 1%; \
    give a signal `scale: 100`, or multiply an expression by 100";

impl Input {
    /// A process model whose settings have no `initial` starts at `default_initial`.
    pub fn new(
        settings: &InputSettings,
        place: &Place,
        range: Range,
        default_initial: f64,
        context: &mut InputContext<'_>,
    ) -> SettingResult<Self> {
        Self::build(settings, place, range, default_initial, None, context)
    }

    /// `warning_for_a_bit` is logged if the input turns out to be only 0 or 1.
    fn build(
        settings: &InputSettings,
        place: &Place,
        range: Range,
        default_initial: f64,
        warning_for_a_bit: Option<&'static str>,
        context: &mut InputContext<'_>,
    ) -> SettingResult<Self> {
        let source = match settings.kind(place)? {
            InputKind::Value => InputSource::Constant(number_or(settings.value, 0.0)),
            InputKind::Signal => build_signal(settings, place, warning_for_a_bit, context)?,
            InputKind::Expression => {
                let source = settings.expr.as_ref().map_or("", |Text(source)| source);
                let mut expression = Expression::new(source, &place.key("expr"), context)?;
                expression.warning_for_a_bit = warning_for_a_bit;
                InputSource::Expression(Box::new(expression))
            }
            InputKind::Steps => InputSource::Steps(build_steps(settings, place)?),
            InputKind::Wave => InputSource::Wave(build_wave(settings, place, range)?),
            InputKind::Recorded => InputSource::Recorded(build_player(settings, place, context)?),
            InputKind::Model => {
                let model = build_model(settings, place, range, default_initial, context)?;
                InputSource::Model(Box::new(model))
            }
        };
        let mut input = Self::from_source(source, range);
        if let Some(percent) = place.check_optional("noise", settings.noise, 0.0..=100.0)? {
            input.noise = Some(Noise {
                standard_deviation: range.relative().value(percent),
                generator: Pcg32::from_rng(&mut context.seeds),
            });
        }
        Ok(input)
    }

    /// Makes an input that follows the word on a channel of another station of the same link.
    pub fn on_link(
        station: u8,
        channel: u16,
        place: Place,
        context: &mut InputContext<'_>,
    ) -> Self {
        let name = SignalName::Link { station, channel };
        let signal = context.wiring.add(name, None, context.unit, place).signal;
        Self::from_source(InputSource::Signal { signal, scale: 1.0 }, Range::PERCENT)
    }

    fn from_source(source: InputSource, range: Range) -> Self {
        Self {
            source,
            range,
            overrides: Overrides::default(),
            reading: 0.0,
            noise: None,
        }
    }
}

fn number_or(setting: Option<Number>, default: f64) -> f64 {
    setting.map_or(default, |Number(value)| value)
}

fn build_signal(
    settings: &InputSettings,
    place: &Place,
    warning_for_a_bit: Option<&'static str>,
    context: &mut InputContext<'_>,
) -> SettingResult<InputSource> {
    let Some(name) = &settings.signal else {
        return Err(place.invalid("missing field `signal`"));
    };
    let scale = place.check_optional("scale", settings.scale, -1e9..=1e9)?;
    let scale = scale.unwrap_or(1.0);
    let subscription = context
        .wiring
        .subscribe(name, context.unit, place.key("signal"))?;
    subscription.warning_for_a_bit = warning_for_a_bit.filter(|_| settings.scale.is_none());
    let signal = subscription.signal;
    match subscription.name {
        SignalName::Global(_) => Ok(InputSource::GlobalChannel { signal, scale }),
        _ => Ok(InputSource::Signal { signal, scale }),
    }
}

fn build_steps(settings: &InputSettings, place: &Place) -> SettingResult<Steps> {
    let pairs = settings.steps.as_deref().unwrap_or_default();
    let steps = pairs
        .iter()
        .map(|&[Number(time_s), Number(value)]| Step { time_s, value });
    Steps::new(steps.collect()).ok_or_else(|| {
        let message = "expected [seconds, value] pairs whose times ascend from 0";
        place.key("steps").invalid(message)
    })
}

fn build_wave(settings: &InputSettings, place: &Place, range: Range) -> SettingResult<Wave> {
    let period_s = place.check_optional("period_s", settings.period_s, 0.001..=1e9)?;
    let (Some(shape), Some(period_s)) = (settings.wave, period_s) else {
        return Err(place.invalid("expected both `wave` and `period_s` in a waveform"));
    };
    let phase_deg = place.check_optional("phase_deg", settings.phase_deg, -360.0..=360.0)?;
    Ok(Wave {
        shape,
        min: number_or(settings.min, range.min()),
        max: number_or(settings.max, range.max()),
        period_s,
        phase_deg: phase_deg.unwrap_or(0.0),
    })
}

fn build_model(
    settings: &InputSettings,
    place: &Place,
    range: Range,
    default_initial: f64,
    context: &mut InputContext<'_>,
) -> SettingResult<ProcessModel> {
    let expects_a_bit = settings
        .gain
        .is_some_and(|gain| gain.abs() >= MIN_GAIN_FOR_A_BIT);
    let warning = (!expects_a_bit).then_some(BIT_DRIVES_MODEL);
    Ok(ProcessModel {
        process: build_process(settings, place, range, default_initial, context)?,
        drive: build_nested_input(
            settings.drive.as_deref(),
            &place.key("drive"),
            warning,
            context,
        )?,
        load: build_nested_input(
            settings.load.as_deref(),
            &place.key("load"),
            warning,
            context,
        )?,
        last_drive: 0.0,
    })
}

/// Builds a model's drive or its load, which are inputs in percent.
fn build_nested_input(
    settings: Option<&InputSettings>,
    place: &Place,
    warning_for_a_bit: Option<&'static str>,
    context: &mut InputContext<'_>,
) -> SettingResult<Option<Input>> {
    let Some(settings) = settings else {
        return Ok(None);
    };
    let input = Input::build(
        settings,
        place,
        Range::PERCENT,
        0.0,
        warning_for_a_bit,
        context,
    )?;
    Ok(Some(input))
}

/// The settings are in the engineering units of `range`, and the process works in percent.
fn build_process(
    settings: &InputSettings,
    place: &Place,
    range: Range,
    default_initial: f64,
    context: &InputContext<'_>,
) -> SettingResult<Process> {
    let scan = context.scan;
    let integrator_s = place.check_optional(
        "integrator_s",
        settings.integrator_s,
        0.001..=MAX_TIME_CONSTANT_S,
    )?;
    let mut limits = settings.limits;
    if limits.is_none() && integrator_s.is_some() {
        // A tank is never less than empty or more than full.
        limits = Some(range);
    }
    let initial = number_or(settings.initial, default_initial);
    if let Some(limits) = limits
        && !in_f32_range(initial, limits.min(), limits.max())
    {
        let message = format!("expected {limits}, found {}", short_number(initial));
        return Err(place.key("initial").invalid(message));
    }

    let gain = place.check_optional("gain", settings.gain, -1e6..=1e6)?;
    let dead_time_s = check_seconds(place, "dead_time_s", settings.dead_time_s, MAX_DEAD_TIME_S)?;
    let dead_time_scans = (dead_time_s / scan.as_secs_f64()).round() as usize;
    context.budget.spend(
        Total::DeadTimeScans,
        dead_time_scans,
        &place.key("dead_time_s"),
    )?;
    let lag_s = check_seconds(place, "lag_s", settings.lag_s, MAX_TIME_CONSTANT_S)?;
    let lag2_s = check_seconds(place, "lag2_s", settings.lag2_s, MAX_TIME_CONSTANT_S)?;
    let balance = settings.balance.map(|Number(balance)| balance);
    Ok(Process {
        gain: gain.unwrap_or(1.0),
        dead_time: DeadTime::new(Duration::from_secs_f64(dead_time_s), scan),
        first_lag: Lag::new(lag_s, scan),
        second_lag: Lag::new(lag2_s, scan),
        integrator_s,
        initial: range.percent(initial),
        min_output: limits.map_or(-MAX_MAGNITUDE, |limits| range.percent(limits.min())),
        max_output: limits.map_or(MAX_MAGNITUDE, |limits| range.percent(limits.max())),
        balance,
        resting_drive: balance.unwrap_or(0.0),
        output: range.percent(initial),
    })
}

/// Checks a time that is 0 if it is left out.
fn check_seconds(place: &Place, key: &str, seconds: Option<f64>, max: f64) -> SettingResult<f64> {
    let seconds = place.check_optional(key, seconds, 0.0..=max)?;
    Ok(seconds.unwrap_or(0.0))
}
