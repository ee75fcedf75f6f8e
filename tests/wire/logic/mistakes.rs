//! What `check` says of expressions and scripts.

use crate::support::{PlantFolder, load, run};

const DEVICE: &str = "\
devices:
  - unit: 1
    model: generic
    points:
      - {name: START, address: 00001, access: rw}
      - {name: SPEED, address: 30001, type: u16, signal: START}
";

fn error_of(rest: &str) -> String {
    load(&[("plant.yaml", &format!("{DEVICE}{rest}"))]).unwrap_err()
}

#[test]
fn a_mistake_in_a_script_is_reported_on_its_own_line() {
    for (key, line, message) in [
        ("on_scan", "START = STRAT;", "did you mean `START`?"),
        (
            "on_scan",
            "STRAT = true;",
            "`STRAT` is neither; did you mean `START`?",
        ),
        ("on_scan", "SPEED = 1;", "`SPEED` follows a signal"),
        ("on_scan", "let START = 1;", "would hide the point"),
        (
            "on_scan",
            "START = ondelay(START, 1);",
            "did you mean `on_delay`?",
        ),
        (
            "on_scan",
            "START = on_delay(START);",
            "expected on_delay(x, seconds), found 1",
        ),
        ("on_scan", "START = (SPEED + ;", "Unexpected ';'"),
        ("on_scan", "START = SPEED ^ 2;", "`**` for a power"),
        ("on_scan", "START = 101PC.PF;", "signal(\"101PC.PF\")"),
        ("on_scan", "START = signal(SPEED);", "in double quotes"),
        ("on_scan", "refuse(3);", "only `on_write`"),
        ("on_scan", "START = value;", "no signal \"value\""),
        (
            "on_scan",
            "fn is_on() { START }",
            "a function of your own cannot use `START`",
        ),
        ("on_write", "START = rise(value);", "belongs in `on_scan`"),
        ("on_write", "sleep(10);", "no function `sleep`"),
        ("on_write", "eval(\"1\");", "no function `eval`"),
        ("on_write", "let code = `1`;", "in double quotes"),
        ("on_write", "import \"other\" as other;", "Expecting ';'"),
    ] {
        let error = error_of(&format!(
            "    {key}: |\n      // A comment\n\n      {line}\n      let last = 0;\n"
        ));
        assert!(
            error.starts_with(&format!("plant.yaml:10:7: devices[0].{key}: ")),
            "{error}"
        );
        assert!(error.contains(message) && error.ends_with(line), "{error}");
    }
}

#[test]
fn a_mistake_in_an_expression_is_reported_at_its_key() {
    for (expression, message) in [
        ("START = 1", "to compare, write `==`"),
        ("TC1.PF > 3", "no signal \"TC1.PF\""),
        ("1 +", "incomplete"),
        (" ", "expected an expression"),
        (
            &format!("{}1{}", "(".repeat(200), ")".repeat(200)),
            "nested too deeply",
        ),
    ] {
        let error = error_of(&format!(
            "      - {{name: X, address: 10001, input: {{expr: '{expression}'}}}}\n"
        ));
        assert!(
            error.starts_with("plant.yaml:7:43: devices[0].points[2].input.expr: "),
            "{error}"
        );
        assert!(error.contains(message), "{error}");
    }
}

/// Gives the warnings of a plant that is accepted.
fn warnings_of(rest: &str) -> String {
    let folder = PlantFolder::new(&format!("{DEVICE}{rest}"));
    let (code, _, warnings) = run(&["check", folder.file("plant.yaml").to_str().unwrap()]);
    assert_eq!(code, 0, "{warnings}");
    warnings
}

#[test]
fn check_warns_of_what_fails_only_when_it_runs() {
    let warnings =
        warnings_of("    on_scan: |\n      let name = \"x\";\n      START = name * SPEED;\n");
    assert!(
        warnings.contains(
            "plant.yaml:12:7: devices[0].on_scan: it fails: these types do not go together"
        ),
        "{warnings}"
    );
}

#[test]
fn check_warns_of_a_model_that_a_bit_drives_as_one_percent() {
    let model = |keys: &str| {
        warnings_of(&format!(
            "      - {{name: FLOW, address: 30002, type: u16, input: {{lag_s: 3, {keys}}}}}\n"
        ))
    };
    for keys in [
        "drive: {signal: START}",
        "load: {signal: START}",
        "drive: {expr: 'SPEED > 1'}",
    ] {
        let warnings = model(keys);
        assert!(
            warnings.contains("plant.yaml:10:") && warnings.contains("0% or 1%"),
            "{warnings}"
        );
    }
    for keys in [
        "drive: {signal: START, scale: 100}",
        "drive: {expr: 'START * 100'}",
        "drive: {signal: START}, gain: 80",
        "drive: {signal: SPEED}",
    ] {
        assert_eq!(model(keys), "", "{keys}");
    }
}
