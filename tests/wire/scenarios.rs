//! `loopgate test`, and the examples that `init` writes.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use crate::support::{Master, PlantFolder, Wire, command, run};

const PLANT: &str = "state: plant.db
devices:
  - unit: 1
    model: moore-353
    loops: [{tag: TC1, setpoint: 50, pid: {integral_min: 0.5}, alarms: [{type: hi, limit: 80}]}]
  - unit: 2
    model: generic
    points:
      - {name: GO, address: 40001, bit: 2, access: rw}
      - {name: PULSE, address: 10001, input: {expr: 'rise(on_delay(GO, 3))'}}
      - {name: RATIO, address: none, type: f32, input: {expr: '1 / (TC1.SF - 10)'}}
";

fn folder_with(steps: &str) -> (PlantFolder, String) {
    let folder = PlantFolder::new(PLANT);
    let path = folder.file("drill.yaml");
    std::fs::write(&path, format!("plant: plant.yaml\nsteps:\n{steps}")).unwrap();
    (folder, path.to_str().unwrap().into())
}

/// Gives the exit code and the output, without the folder's path.
fn test(steps: &str) -> (i32, String) {
    let (folder, path) = folder_with(steps);
    let (code, out, _) = run(&["test", &path]);
    assert!(!folder.file("plant.db").exists());
    (code, out.replace(&path, "drill.yaml"))
}

/// Runs a scenario, and has `master` act once a line with `cue` has been printed.
fn test_with_master(
    steps: &str,
    cue: &str,
    master: impl FnOnce(&dyn Fn(u8) -> Master),
) -> (i32, String) {
    let (_folder, path) = folder_with(steps);
    let mut child = command(&["test", &path])
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    let mut text = String::new();
    while !text.contains(cue) {
        assert!(output.read_line(&mut text).unwrap() > 0, "{text}");
    }
    let (_, address) = text
        .lines()
        .find_map(|line| line.split_once("Modbus TCP on "))
        .unwrap();
    let address = address.parse().unwrap();
    master(&|unit| Master::new(Wire::tcp(address), unit));
    output.read_to_string(&mut text).unwrap();
    (child.wait().unwrap().code().unwrap(), text)
}

#[test]
fn each_step_is_printed_and_a_failure_has_its_line_and_the_values_seen() {
    let (code, out) = test(
        "  - set: {TC1.SF: 60, GO: 1}
  - {expect: PULSE, within_s: 10}
  - {name: settle, wait_s: 3600}
  - force: {TC1.process: 12.5}
  - {expect: 'TC1.PF > 50 && TC1.A', for_s: 5}
  - wait_s: 1
",
    );
    assert_eq!(code, 1);
    assert_eq!(
        out,
        "drill.yaml
  ok          0.0 s  set TC1.SF = 60, GO = true
  ok          3.0 s  expect PULSE within 10 s
  ok       3603.0 s  settle
  ok       3603.0 s  force TC1.process to 12.5
  FAILED   3603.1 s  expect TC1.PF > 50 && TC1.A for 5 s
    drill.yaml:7: it is false after 0.1 s; TC1.PF = 12.5, TC1.A = true
  not run            wait 1 s
The scenario has failed.
"
    );
}

#[test]
fn faults_are_injected_and_cleared() {
    let steps = "  - fault: {unit: 1, kind: failed_sensor, value: 99}
  - {expect: TC1.A1, within_s: 1}
  - clear_faults: true
  - {expect: '!TC1.A1', within_s: 1}
  - expect_no_findings: true
";
    assert_eq!(test(steps).0, 0);
}

#[test]
fn a_refused_set_and_a_plant_whose_logic_fails_are_failures() {
    for (steps, cause) in [
        ("  - set: {TC1.VF: 10}\n", "it is refused: TC1.VF"),
        (
            "  - set: {TC1.SF: 10}\n  - wait_s: 1\n",
            "own logic is failing: devices[1].points[2].input.expr",
        ),
        ("  - expect: 'TC1.TAG'\n", "it gives a text"),
        ("  - restore: nowhere\n", "nowhere"),
        (
            "  - start: [no-such-program]\n",
            "cannot start no-such-program",
        ),
        (
            "  - start: [sh, -c, 'exit 3']\n  - expect_poll: any\n",
            "sh has failed with exit status: 3",
        ),
    ] {
        let (code, out) = test(steps);
        assert!(
            code == 1 && out.contains("FAILED") && out.contains(cause),
            "{out}"
        );
    }
}

#[test]
fn a_mistake_in_any_step_is_found_before_the_first_runs() {
    for (step, message) in [
        ("set: {TC1.SP: 5}", "did you mean `TC1.SF`?"),
        ("set: {GO: 7}", "does not fit"),
        ("force: {TC1.proces: 5}", "did you mean"),
        ("fault: {unit: 9, kind: offline}", "found 9"),
        ("expect: 'TC1.PV > 1'", "did you mean `TC1.PF`?"),
        ("expect_write: RATIO", "no Modbus address"),
        ("{wait_s: 1, expect: GO}", "give it a step of its own"),
        ("{wait_s: 1, within_s: 2}", "does not go with `wait_s`"),
        (
            "{expect: GO, within_s: 2, for_s: 2}",
            "does not go with `within_s`",
        ),
        ("wait_s: -1", "expected 0 to 604800"),
        ("name: nothing", "expected one of `set`"),
    ] {
        let (code, out) = test(&format!("  - wait_s: 1\n  - {step}\n"));
        assert!(code == 1 && !out.contains("ok "), "{out}");
        assert!(
            out.contains("error: drill.yaml:4:") && out.contains(message),
            "{out}"
        );
    }
}

#[test]
fn a_masters_writes_meet_steps_in_any_order_but_each_only_once() {
    let steps = "  - {name: ready, wait_s: 0}
  - {expect_write: GO, value: true}
  - {expect_write: TC1.SF, value: 60.1}
  - {expect_write: TC1.SF, value: 60.1, within_s: 0}
";
    let (code, out) = test_with_master(steps, "ready", |unit| {
        unit(1).write_real(41953, 60.1).unwrap();
        unit(1).write_real(41953, 70.0).unwrap();
        assert_eq!(unit(1).write_real(41953, 900.0), Err(3));
        // The scenario may end before this write is answered.
        unit(2).wire.send_request(2, "06 0000 0004");
    });
    assert_eq!((code, out.matches("  ok ").count()), (1, 3), "{out}");
    assert!(
        out.contains(
            "no master wrote it; the writes that came instead: TC1.SF = 70; a refused write ("
        ),
        "{out}"
    );
}

#[test]
fn a_poll_must_cover_its_point_and_findings_fail_a_drill() {
    let steps = "  - {name: ready, wait_s: 0}
  - expect_poll: TC1.SF
  - {expect_no_findings: true, except: [split_value]}
  - expect_no_findings: true
";
    let (code, out) = test_with_master(steps, "ready", |unit| {
        let master = unit(1);
        master.read(41952, 2);
        master.wire.send_request(1, "04 079E 0006");
    });
    assert_eq!((code, out.matches("  ok ").count()), (1, 3), "{out}");
    assert!(
        out.contains("split_value: The read of 2 registers from 41952"),
        "{out}"
    );
}

#[test]
fn a_started_program_is_told_the_ports_and_is_stopped_at_the_end() {
    // It writes to GO through bash's own network files, and would then run for ever.
    let script = r"test $LOOPGATE_PORT = {port} && exec 3<>/dev/tcp/{host}/{port} && printf \\0\\1\\0\\0\\0\\6\\2\\6\\0\\0\\0\\4 >&3 && exec sleep 1000";
    let (code, out) = test(&format!(
        "  - start: [bash, -c, '{script}']\n  - expect_write: GO\n"
    ));
    assert_eq!(code, 0, "{out}");
}

#[test]
fn junit_has_a_suite_for_each_scenario_and_keeps_text_as_text() {
    let (folder, path) = folder_with(
        "  - {name: \"<a>\\x01\", wait_s: 1}\n  - expect: 'TC1.PF < 0'\n  - wait_s: 1\n",
    );
    let report = folder.file("report.xml");
    let (code, out, _) = run(&[
        "test",
        &path,
        "missing.yaml",
        "--junit",
        report.to_str().unwrap(),
    ]);
    assert!(
        code == 1 && out.ends_with("2 of 2 scenarios have failed.\n"),
        "{out}"
    );
    let xml = std::fs::read_to_string(report).unwrap();
    for part in [
        r#"tests="3" failures="1" errors="0" skipped="1""#,
        r#"name="1. &lt;a&gt; ""#,
        "drill.yaml:4: it is false; TC1.PF = 50",
        r#"<testsuite name="missing.yaml" tests="1" failures="0" errors="1""#,
    ] {
        assert!(xml.contains(part), "{xml}");
    }
}

#[test]
fn every_example_passes_its_own_scenario_without_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["motor", "valve", "drive", "meter", "tank", "cascade"] {
        let [plant, scenario] = ["yaml", "test.yaml"]
            .map(|end| format!("{}/my #{name}.{end}", folder.path().display()));
        assert_eq!(run(&["init", "--example", name, &plant]).0, 0);
        let (code, out, warnings) = run(&["test", &scenario]);
        assert_eq!((code, warnings.as_str()), (0, ""), "{out}");

        std::fs::remove_file(&plant).unwrap();
        assert_eq!(run(&["init", "--example", name, &plant]).0, 1);
        assert!(!std::fs::exists(&plant).unwrap());
    }
}

#[test]
fn the_demos_pump_runs_trips_and_resets() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pump.yaml");
    let steps = "[{set: {PUMP.START: 1}}, {expect: 'PUMP.FLOW > 110', within_s: 12}, {force: {JAMMED: 1}},
      {expect: 'TRIPPED && !START', within_s: 4}, {wait_s: 1}, {set: {RESET: 1}}, {expect: '!TRIPPED && STARTS == 1', within_s: 1}]";
    std::fs::write(
        &path,
        format!(
            "plant: {}/maps/plants/demo.yaml\nsteps: {steps}",
            env!("CARGO_MANIFEST_DIR")
        ),
    )
    .unwrap();
    let (code, out, _) = run(&["test", path.to_str().unwrap()]);
    assert_eq!(code, 0, "{out}");
}
