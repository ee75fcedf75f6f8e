//! Takes a time stamp apart. Which of a date's numbers is the day is left to `date_order`.

use super::options::{DAY_S, HOUR_S};

const MAX_STAMP_BYTES: usize = 80;

/// How the months start in English, German, French, Spanish, Italian, Dutch and Portuguese.
const MONTHS: [&str; 12] = [
    "jan jän ene gen",
    "feb fév fev",
    "mar mär mrz mrt maa",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aoû ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez déc dic",
];

/// Words that say nothing about the time: the weekdays, ISO's `T`, the endings of `1st` and the
/// like, and the Chinese, Japanese and Korean for year, month and day.
const FILLERS: &str = "mon tue wed thu fri sat sun monday tuesday wednesday thursday friday \
    saturday sunday t at de uhr st nd rd th 年 月 日 년 월 일";

/// Zones with their hours east of Greenwich. Only the differences within one file matter, so it
/// does no harm that China's CST is taken for America's.
const ZONES: [(&str, f64); 15] = [
    ("z utc gmt wet", 0.0),
    ("cet mez bst west", 1.0),
    ("cest mesz eet sast", 2.0),
    ("eest msk", 3.0),
    ("ist", 5.5),
    ("awst sgt hkt", 8.0),
    ("jst kst", 9.0),
    ("aest", 10.0),
    ("aedt", 11.0),
    ("adt brt", -3.0),
    ("edt ast", -4.0),
    ("est cdt", -5.0),
    ("cst mdt", -6.0),
    ("mst pdt", -7.0),
    ("pst", -8.0),
];

/// It has a date, a time of day or both.
#[derive(Clone, Copy, Default)]
pub struct Stamp {
    pub date: Option<WrittenDate>,
    pub clock: Option<Clock>,
    /// Seconds east of Greenwich.
    pub offset_s: Option<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum WrittenDate {
    /// A month's name, or a year that comes first, shows the order.
    Clear {
        year: i16,
        month: i16,
        day: i16,
    },
    Numbers {
        fields: [i16; 3],
        has_dots: bool,
    },
}

#[derive(Clone, Copy)]
pub struct Clock {
    pub seconds: f64,
    /// After this time the clock starts again at zero.
    pub period_s: f64,
}

/// What the text around the time of day has.
#[derive(Default)]
struct Parts<'a> {
    numbers: Vec<&'a str>,
    month: Option<i16>,
    is_afternoon: Option<bool>,
    zone_s: Option<f64>,
}

impl Stamp {
    pub fn parse(cell: &str) -> Option<Self> {
        if cell.len() > MAX_STAMP_BYTES || !cell.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let text = in_usual_form(cell);
        let (before, clock_text, after) = split_at_clock(&text);
        let (after, offset_s) = take_offset(after)?;
        let around = format!("{before} {after}");
        let parts = Parts::read(&around)?;

        let mut stamp = Self {
            offset_s: offset_s.or(parts.zone_s),
            ..Self::default()
        };
        if !parts.numbers.is_empty() || parts.month.is_some() || clock_text.is_empty() {
            // Without a time of day, `1,234.5` and `1 234 567` would pass for dates.
            let marks = around.matches(['-', '/', '.', '年', '月']).count();
            if clock_text.is_empty() && parts.month.is_none() && marks < 2 {
                return None;
            }
            // A tag such as `GEN1_02` starts like a month, but has no full year.
            let has_full_year = parts.numbers.iter().any(|number| number.len() == 4);
            if clock_text.is_empty() && text.starts_with(char::is_alphabetic) && !has_full_year {
                return None;
            }
            stamp.date =
                Some(parts.date(around.matches('.').count() >= 2 && !around.contains('/'))?);
        }
        if !clock_text.is_empty() {
            let clock = parse_clock(clock_text, parts.is_afternoon)?;
            // Only a time that has elapsed can be longer than a day.
            if stamp.date.is_some() && (clock.seconds > DAY_S + 1.0 || clock.period_s < DAY_S) {
                return None;
            }
            stamp.clock = Some(clock);
        }
        Some(stamp)
    }
}

/// Gives the stamp in lower case, with marks between its fields and colons in its time of day.
fn in_usual_form(cell: &str) -> String {
    let text = cell
        .to_lowercase()
        .replace("a.m.", "am")
        .replace("p.m.", "pm");
    let text = text.replace("a. m.", "am").replace("p. m.", "pm");
    // An offset says all that is needed, so a zone's name in brackets after it is dropped.
    let text = text.split(['[', '(']).next().unwrap_or("").trim();

    let compact = text.trim_end_matches('z').replacen(['t', ' ', '_'], "", 1);
    let is_compact = matches!(compact.len(), 8 | 12 | 14)
        && compact.bytes().all(|byte| byte.is_ascii_digit())
        && (compact.starts_with("19") || compact.starts_with("20"))
        && ("01"..="12").contains(&&compact[4..6])
        && ("01"..="31").contains(&&compact[6..8]);
    if is_compact {
        let date = format!("{}-{}-{}", &compact[..4], &compact[4..6], &compact[6..8]);
        let pairs = (8..compact.len()).step_by(2).map(|at| &compact[at..at + 2]);
        return format!("{date} {}", pairs.collect::<Vec<_>>().join(":"));
    }
    // Finland and Italy write 23.59.30.
    if let Some((date, time)) = text.split_once(' ')
        && !text.contains(':')
        && date.matches(['-', '/', '.']).count() == 2
        && time.contains('.')
    {
        return format!("{date} {}", time.replacen('.', ":", 2));
    }
    text.into()
}

/// Gives the text before the time of day, the time itself, and the text after it.
fn split_at_clock(text: &str) -> (&str, &str, &str) {
    let Some(colon) = text.find(':') else {
        return (text, "", "");
    };
    let before = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let rest = &text[before.len()..];
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit() || ":.,".contains(c));
    let clock = rest[..rest.len() - after.len()].trim_end_matches(['.', ',']);
    (before, clock, after)
}

/// Takes an offset such as `+01:00`, `-0500` or `GMT+1` out of the text after the time of day.
fn take_offset(after: &str) -> Option<(String, Option<f64>)> {
    let Some(sign) = after.find(['+', '-']) else {
        return Some((after.into(), None));
    };
    let (before, signed) = after.split_at(sign);
    // After a digit it is the dash of a date that follows the time.
    if before.ends_with(|c: char| c.is_ascii_digit()) {
        return Some((after.into(), None));
    }
    let (offset, rest) = signed[1..].split_once(' ').unwrap_or((&signed[1..], ""));
    let (hours, minutes) = match offset.split_once(':') {
        Some(fields) => fields,
        None if offset.len() == 4 => offset.split_at_checked(2)?,
        None => (offset, "0"),
    };
    let size_s = f64::from(hours.parse::<u8>().ok()?) * HOUR_S
        + f64::from(minutes.parse::<u8>().ok()?) * 60.0;
    let offset_s = if signed.starts_with('-') {
        -size_s
    } else {
        size_s
    };
    Some((format!("{before} {rest}"), Some(offset_s)))
}

fn parse_clock(text: &str, is_afternoon: Option<bool>) -> Option<Clock> {
    let text = text.replace(',', ".");
    let fields = text.split(':').map(|field| field.parse().ok());
    let fields: Vec<f64> = fields.collect::<Option<_>>()?;
    let (mut hours, minutes, seconds, period_s) = match fields[..] {
        // Excel shows a time that has fractions of a second as 59:30.5.
        [minutes, seconds] if text.contains('.') => (0.0, minutes, seconds, HOUR_S),
        [hours, minutes] => (hours, minutes, 0.0, DAY_S),
        [hours, minutes, seconds] => (hours, minutes, seconds, DAY_S),
        [hours, minutes, seconds, ms] if ms < 1e3 => (hours, minutes, seconds + ms / 1e3, DAY_S),
        _ => return None,
    };
    match is_afternoon {
        Some(true) if hours < 12.0 => hours += 12.0,
        Some(false) if hours == 12.0 => hours = 0.0,
        _ => {}
    }
    // A leap second is the 61st of its minute.
    (hours < 1e6 && minutes < 60.0 && seconds < 61.0).then_some(Clock {
        seconds: hours * HOUR_S + minutes * 60.0 + seconds,
        period_s,
    })
}

impl<'a> Parts<'a> {
    /// Gives nothing if the text has a word that no time stamp has.
    fn read(text: &'a str) -> Option<Self> {
        let mut parts = Self::default();
        let numbers = text.split(|c: char| !c.is_ascii_digit());
        parts
            .numbers
            .extend(numbers.filter(|number| !number.is_empty()));
        for word in text.split(|c: char| !c.is_alphabetic()) {
            let is_in = |list: &str| list.split_whitespace().any(|entry| entry == word);
            let starts_word = |list: &&str| list.split(' ').any(|start| word.starts_with(start));
            if word.is_empty() || is_in(FILLERS) {
                continue;
            } else if is_in("am 上午 午前 오전") {
                parts.is_afternoon = Some(false);
            } else if is_in("pm 下午 午後 오후") {
                parts.is_afternoon = Some(true);
            } else if let Some((_, hours)) = ZONES.iter().find(|(names, _)| is_in(names)) {
                parts.zone_s = Some(hours * HOUR_S);
            } else {
                parts.month = Some(1 + MONTHS.iter().position(starts_word)? as i16);
            }
        }
        Some(parts)
    }

    fn date(&self, has_dots: bool) -> Option<WrittenDate> {
        let number = |text: &str| text.parse::<i16>().ok();
        let clear = |year, month, day| {
            let (year, day) = (number(year)?, number(day)?);
            Some(WrittenDate::Clear { year, month, day })
        };
        match (self.month, &self.numbers[..]) {
            (Some(month), &[year, day]) if year.len() == 4 => clear(year, month, day),
            (Some(month), &[day, year]) if day.len() <= 2 => clear(year, month, day),
            (None, &[year, month, day]) if year.len() == 4 && month.len() <= 2 => {
                clear(year, number(month)?, day)
            }
            (None, &[first, second, third])
                if first.len() <= 2 && second.len() <= 2 && third.len() != 3 =>
            {
                let fields = [number(first)?, number(second)?, number(third)?];
                Some(WrittenDate::Numbers { fields, has_dots })
            }
            _ => None,
        }
    }
}
