//! The words that operators use for a loop's points, where Section 7 has other codes.

/// Each code of Section 7 with the words for it. A word may lead to a code of each kind of loop.
const WORDS_BY_CODE: [(&str, &[&str]); 13] = [
    ("PF", &["PV", "PROCESS", "MEAS", "VALUE"]),
    ("P1F", &["PV", "PROCESS", "MEAS", "VALUE"]),
    ("SF", &["SP", "SV", "SETPOINT"]),
    ("VF", &["OP", "CV", "CO", "MV", "OUT", "OUTPUT", "VALVE"]),
    ("A", &["MODE", "AUTO", "MAN", "MANUAL", "AM"]),
    ("E", &["CAS", "CASCADE", "REMOTE", "EXTERNAL"]),
    ("PGF", &["GAIN", "KP", "KC", "PG"]),
    ("TIF", &["TI", "RESET", "INTEGRAL"]),
    ("TDF", &["TD", "RATE", "DERIVATIVE"]),
    ("PU", &["UNITS", "EU", "EGU"]),
    ("RF", &["RATIO"]),
    ("BF", &["BIAS"]),
    ("SSNF", &["STEP"]),
];

/// The codes that `word` may mean, in any letter case.
pub fn codes_for(word: &str) -> impl Iterator<Item = &'static str> {
    let is_word = |other: &&str| other.eq_ignore_ascii_case(word);
    WORDS_BY_CODE
        .iter()
        .filter(move |(_, words)| words.iter().any(is_word))
        .map(|&(code, _)| code)
}
