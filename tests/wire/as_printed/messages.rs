//! What a user is told about a printed form that cannot be taken, or that may be misread.

use nix::sys::signal::Signal;

use crate::support::{PlantFolder, load, run};

/// A station whose `blocks` start on line 7.
fn station(blocks: &str) -> String {
    let head =
        "devices:\n- unit: 1\n  model: moore-353\n  loops:\n  - display: sequencer\n    blocks:\n";
    let lines = blocks.lines().map(|line| format!("      {line}\n"));
    head.to_owned() + lines.collect::<String>().as_str()
}

#[track_caller]
fn assert_refused(blocks: &str, line: usize, expected: &str) {
    let error = load(&[("plant.yaml", &station(blocks))]).unwrap_err();
    let is_on_line = error.starts_with(&format!("plant.yaml:{line}:"));
    assert!(is_on_line && error.contains(expected), "{blocks}: {error}");
}

/// Runs `check`, which must pass, and returns its standard error.
fn warnings(blocks: &str) -> String {
    let folder = PlantFolder::new("");
    let path = folder.file("plant.yaml");
    std::fs::write(&path, station(blocks)).unwrap();
    let (code, _, log) = run(&["check", path.to_str().unwrap()]);
    assert_eq!(code, 0, "{log}");
    log
}

#[test]
fn a_key_that_yaml_cannot_read_is_to_be_quoted() {
    for (blocks, line, key) in [
        ("ODS:\n  LOOP #: 01", 8, "LOOP #"),
        ("ODS:\n  LOOP #: 01\n  LIL CHAN: 008", 8, "LOOP #"),
        ("ODS:\n  LIL CHAN: 008\n  loop # : 01", 9, "LOOP #"),
        ("ODS: {LOOP #: 01}", 7, "LOOP #"),
        ("ODS: {\n  LOOP #: 01\n  }", 8, "LOOP #"),
        ("ODS: {LOOP #: 01,\n  LIL CHAN: 008}", 7, "LOOP #"),
        ("PID:\n  PG: 2\n  % DEV: 5", 9, "% DEV"),
        ("PID: {'% DEV': 5, % HYS: 1}", 7, "% HYS"),
        ("PID: {% STEP: 5}", 7, "% STEP"),
        ("ODS: {# PMSG: 3}", 7, "# PMSG"),
        ("ODS: {RMSG1: A, # CMSG: 3}", 7, "# CMSG"),
    ] {
        assert_refused(blocks, line, &format!("put the key in quotes, as '{key}'"));
    }
}

#[test]
fn a_comment_or_a_quoted_key_is_not_blamed_for_another_mistake() {
    for line in [
        "# LOOP #: 01",
        "# PMSG: 3",
        "ODS: {'LOOP #': 01} # or {LOOP #: 02}",
        "ODS: {RMSG1: 'A, % DEV: 1'}",
    ] {
        assert_refused(&format!("{line}\nADD01: {{PG: 1}}"), 8, "unknown field");
        assert_refused(&format!("{line}\nADD01: {{A: 1, A: 2}}"), 8, "duplicate");
    }
}

#[test]
fn near_misses_are_refused() {
    for (blocks, expected) in [
        ("PID: {TI: 30 sec}", "found \"30 sec\""),
        ("PID: {PG: 5%}", "found \"5%\""),
        ("HLD01: {HOLD VAL: 1E99}", "expected a number between"),
        ("BATOT: {TB: 2-hr}", "expected one of `1-sec`, `2-min`"),
        ("TOT01: {EDGETRIG: 1-NO}", "expected true or false"),
        ("ADD01: {INPUT Z: null}", "unknown field `INPUT Z`"),
        ("QHD01: {DPP: 0.01}", "from 0 to 5"),
        ("RTT01: {DAYS: 10000000}", "from 0 to 127"),
        (
            "PRSEQ: {STEPS: 1, GROUPS: 1, S001 G0I: 010}",
            "four hex digits",
        ),
        ("ODS: {LOOP#: 01, MB INDEX: 02}", "is also set at"),
        ("SETPT: {RG PTR: PRSEQ.AO}", "expected the OR of a block"),
        ("SETPT: {RG PTR: Loop01.SCL01}", "has no block \"SCL01\""),
        (
            "SETPT: {INPUT TV: Loop01.AIN1.O1}",
            "`AIN1: {from: process}`",
        ),
    ] {
        assert_refused(blocks, 7, expected);
    }
}

#[test]
fn what_may_be_misread_gets_a_warning_at_its_line() {
    let log = warnings(
        "PRSEQ:
  STEPS: 1
  GROUPS: 1
  1 S001 G0I: 8000
  1 S001 G0O: 1000
RTT01: {DAYS: 11}
AINU1: {from: process, SEN TYPE: 1, ENGUNITS: 2}
ODS:
  PMSG01: FILL
  # RMSG: 0",
    );
    for (line, words) in [
        (10, ["0x1F40", "0x8000"]),
        (11, ["0x03E8", "0x1000"]),
        (12, ["0001011", "0000011"]),
        (13, ["Deg F", "`DTM UNITS: 2`"]),
        (15, ["never shown", "`pm01_ss`"]),
        (16, ["in quotes", "'# RMSG'"]),
    ] {
        let place = format!("plant.yaml:{line}:");
        let warning = log.lines().find(|text| text.contains(&place));
        let has_words = warning.is_some_and(|text| words.iter().all(|word| text.contains(word)));
        assert!(has_words, "line {line} in {log}");
    }
}

#[test]
fn what_is_clear_gets_no_warning() {
    let log = warnings(
        "PRSEQ: {STEPS: 2, GROUPS: 1, S001 G0I: 0x1F40, S001 G0O: 0010, S002 G0I: 255, \
         S002 G0O: 1E00}
RTT01: {DAYS: 1}
RTT02: {DAYS: 0000011}
AINU1: {from: process, ENGUNITS: 2}
ODS:
  # PMSG: 3
  '# RMSG': 0",
    );
    assert_eq!(log, "");
}

#[test]
fn serve_warns_once_for_each_load() {
    // Without a state file, a reload builds the old plant again to see what was edited.
    let folder = PlantFolder::new(
        "devices: [{unit: 1, model: moore-353, loops: [
           {display: sequencer, program: [{outputs: [8000]}]}]}]",
    );
    let mut server = folder.serve(&[]);
    assert_eq!(server.output.matches("0x8000").count(), 1);
    assert!(server.output.contains("plant.yaml:5:"), "{}", server.output);
    server.signal(Signal::SIGHUP);
    server.wait_for("reloaded the plant file");
    assert_eq!(server.stop(Signal::SIGTERM).matches("0x8000").count(), 2);
}
