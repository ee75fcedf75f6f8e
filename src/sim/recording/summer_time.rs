//! Takes the changes of summer time out of local times that carry no offset.

use jiff::SignedDuration;
use jiff::civil::Weekday;

use super::date_order::EPOCH;
use super::options::{DAY_S, HOUR_S};

/// A logger's period may vary by this much from row to row.
const MAX_JITTER_S: f64 = 2.0;

/// Corrects `times`, which are oldest first. Gives the position of the first row after each change.
pub fn remove_changes(times: &mut [f64]) -> Vec<usize> {
    let written = times.to_vec();
    let mut positions = Vec::new();
    // The written time after each change, and the correction from then on.
    let mut corrections: Vec<(f64, f64)> = Vec::new();
    let mut usual_step = 0.0;
    for position in 1..written.len() {
        let (before, now) = (written[position - 1], written[position]);
        // A file that is sorted by tag starts over, and passes the same changes again.
        while corrections
            .last()
            .is_some_and(|&(since, _)| now < since - HOUR_S)
        {
            corrections.pop();
        }
        let (last_change, mut correction) = corrections.last().copied().unwrap_or((f64::MIN, 0.0));
        if now - last_change > DAY_S
            && let Some(change) = change_between(before, now, usual_step)
        {
            correction += change;
            corrections.push((now, correction));
            positions.push(position);
        } else if now > before {
            usual_step = now - before;
        }
        times[position] = now + correction;
    }
    positions
}

/// Gives the seconds to add from `now` on, if the clocks were changed between the two times.
fn change_between(before: f64, now: f64, usual_step: f64) -> Option<f64> {
    let step = now - before;
    let hour = now.rem_euclid(DAY_S) / HOUR_S;
    // Irregular rows show the repeated hour too, but one that is a moment late does not.
    let went_back = (-HOUR_S..-HOUR_S / 2.0).contains(&step)
        || (step <= 0.0 && (step + HOUR_S - usual_step).abs() <= MAX_JITTER_S);
    if went_back && (1.0..4.0).contains(&hour) && is_day_of_change(now) {
        return Some(HOUR_S);
    }
    // The hour that is left out ends on the hour, and the next row comes within its usual step.
    let went_forward = usual_step > 0.0
        && (step - HOUR_S - usual_step).abs() <= MAX_JITTER_S
        && now.rem_euclid(HOUR_S) <= usual_step;
    (went_forward && (2.0..5.0).contains(&hour) && is_day_of_change(now)).then_some(-HOUR_S)
}

/// Europe, North America, Australia and New Zealand change on a Sunday in spring and in autumn.
fn is_day_of_change(time: f64) -> bool {
    let whole_days = SignedDuration::from_secs(((time / DAY_S).floor() * DAY_S) as i64);
    let Ok(date) = EPOCH.checked_add(whole_days) else {
        return false;
    };
    let is_in_season = matches!(
        (date.month(), date.day()),
        (3, 8..=14 | 25..) | (4 | 10 | 11, ..=7) | (9, 24..) | (10, 25..)
    );
    is_in_season && date.weekday() == Weekday::Sunday
}
