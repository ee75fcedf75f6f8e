//! What the name of a column says about its contents.

use super::options::TimeUnit;

/// Names of the column that has the time of each row, in lower case and without spaces.
const TIME_NAMES: &str = "time timestamp datetime date dateandtime tstamp timestring t ts \
    elapsed elapsedtime epoch unixtime seconds zeit zeitstempel datum uhrzeit datumzeit \
    datumuhrzeit heure horodatage fecha hora fechahora tijd tempo";

/// Names that the long form gives to the column of tags, the likeliest first.
const TAG_NAMES: &str = "tagname tag varname tagpath pointname field series variable name \
    point metric signal sensor item path tagindex tagid";

/// Names that the long form gives to the column of values.
const VALUE_NAMES: &str =
    "value varvalue tagvalue tagval val realvalue floatvalue wert valeur valor";

/// Splits a name into words in lower case, also where a capital starts one, as in `DateTime`.
fn words(heading: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut follows_small_letter = false;
    for character in heading.chars() {
        if follows_small_letter && character.is_uppercase() {
            spaced.push(' ');
        }
        follows_small_letter = character.is_lowercase();
        spaced.extend(character.to_lowercase());
    }
    let parts = spaced.split(|c: char| !c.is_alphanumeric());
    parts
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}

/// Leaves out the units and remarks of a name such as `Flow [m3/h]` or `Temp, °C`.
pub fn without_units(heading: &str) -> &str {
    heading.split([',', '(', '[']).next().unwrap_or("").trim()
}

fn rank_in(names: &str, heading: &str) -> Option<usize> {
    let joined = words(without_units(heading)).concat();
    names.split_whitespace().position(|name| name == joined)
}

/// Whether the name means the time and nothing else, as `Timestamp` does and `Start time` does not.
pub fn is_time(heading: &str) -> bool {
    rank_in(TIME_NAMES, heading).is_some()
}

pub fn mentions_time(heading: &str) -> bool {
    let words = words(heading);
    // These are the labels of title rows.
    if heading.ends_with(':') || words.iter().any(|word| word == "zone") {
        return false;
    }
    // A single T is more often a temperature.
    is_time(heading) || words.iter().any(|word| word.len() > 2 && is_time(word))
}

pub fn mentions_date(heading: &str) -> bool {
    let is_date = |word: &String| ["date", "datetime", "datum", "fecha"].contains(&word.as_str());
    words(heading).iter().any(is_date)
}

/// The lower the rank, the likelier it is that the column has tags.
pub fn tag_rank(heading: &str) -> Option<usize> {
    rank_in(TAG_NAMES, heading)
}

pub fn is_value(heading: &str) -> bool {
    rank_in(VALUE_NAMES, heading).is_some()
}

pub fn is_quality(heading: &str) -> bool {
    let last_word = words(heading).pop().unwrap_or_default();
    ["quality", "validity"].contains(&last_word.as_str())
}

/// FactoryTalk keeps the milliseconds of each time in a column of their own.
pub fn is_milliseconds(heading: &str) -> bool {
    rank_in("millitm milliseconds millisecond msec", heading).is_some()
}

/// Finds the unit in a name such as `time_s` or `Elapsed (min)`.
pub fn time_unit(heading: &str) -> Option<TimeUnit> {
    let unit_of = |word: &String| match word.as_str() {
        "ns" | "nanoseconds" => Some(TimeUnit::Nanoseconds),
        "us" | "µs" | "μs" | "microseconds" => Some(TimeUnit::Microseconds),
        "ms" | "msec" | "millis" | "milliseconds" => Some(TimeUnit::Milliseconds),
        "s" | "sec" | "secs" | "second" | "seconds" => Some(TimeUnit::Seconds),
        "min" | "mins" | "minute" | "minutes" => Some(TimeUnit::Minutes),
        "h" | "hr" | "hrs" | "hour" | "hours" => Some(TimeUnit::Hours),
        "d" | "day" | "days" => Some(TimeUnit::Days),
        _ => None,
    };
    words(heading).iter().find_map(unit_of)
}
