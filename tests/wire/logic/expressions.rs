//! What expressions give.

use super::{following, get, out_after, script_errors, set};
use crate::support::TestPlant;

#[test]
fn arithmetic_and_logic_mean_what_an_engineer_expects() {
    let cases = [
        ("1 / 2", 0.5),
        ("2 ** -1 + 7 % 4", 3.5),
        ("let half = 5; half /= 2; half", 2.5),
        ("1e3 + 0x10 - 0.5", 1015.5),
        ("A * 50 + B * 20 + A + A", 52.0),
        ("A == 1 && B != 1 && A > 0.5 && 0 == B", 1.0),
        ("X && A", 1.0),
        ("0.1 + 0.2 == 0.3 && \"on\" != \"off\" && \"on\" != 1", 1.0),
        ("100 / 8 / 2 * 2 ** 2 - 3 * 3 / 2 + A / 2", 21.0),
        ("!X || B", 0.0),
        ("A AND NOT B or B", 1.0),
        ("B && B || A", 1.0),
        ("if X { 3 } else { 4 }", 3.0),
        ("if X > 20 { 1 } else if X > 10 { 2 } else { 3 }", 2.0),
        ("switch round(X) { 13 => 1, _ => 0 }", 1.0),
        ("min(X, 3) + max(A, 0) + abs(-2) + X.abs()", 18.5),
        ("clamp(X / B, 0, 100) + floor(X) + ceil(X)", 125.0),
        ("sqrt(16) + log(1000) + ln(exp(2)) + cos(0)", 10.0),
        ("bit(6, 2) + bit(6, 0) + (6 & 3) + (1 << 3)", 11.0),
        ("signal(\"1/X\") /* twice */ * 2 // and no more", 25.0),
        ("time() + dt()", 0.3),
    ];
    for (expression, expected) in cases {
        let plant = following(expression);
        set(&plant, "A", true);
        set(&plant, "X", 12.5);
        let found = out_after(&plant, 0.2);
        assert!(
            (found - expected).abs() < 1e-6,
            "{expression} gives {found}"
        );
        assert_eq!(script_errors(&plant), [""; 0], "{expression}");
    }
}

#[test]
fn an_on_delay_starts_again_whenever_its_input_drops() {
    let plant = following("on_delay(A, 2)");
    set(&plant, "A", true);
    assert_eq!(out_after(&plant, 1.9), 0.0);
    set(&plant, "A", false);
    plant.advance(0.1);
    set(&plant, "A", true);
    assert_eq!([out_after(&plant, 1.9), out_after(&plant, 0.1)], [0.0, 1.0]);
    set(&plant, "A", false);
    assert_eq!(out_after(&plant, 0.1), 0.0);
}

#[test]
fn an_off_delay_holds_its_output_for_its_time() {
    let plant = following("off_delay(A, 3)");
    assert_eq!(out_after(&plant, 0.1), 0.0);
    set(&plant, "A", true);
    assert_eq!(out_after(&plant, 0.1), 1.0);
    set(&plant, "A", false);
    assert_eq!([out_after(&plant, 2.9), out_after(&plant, 0.1)], [1.0, 0.0]);
}

#[test]
fn a_latch_cannot_be_reset_while_it_is_being_set() {
    let plant = following("latch(A, B)");
    for (set_input, reset, expected) in [
        (1, 0, 1.0),
        (0, 0, 1.0),
        (1, 1, 1.0),
        (0, 1, 0.0),
        (0, 0, 0.0),
    ] {
        set(&plant, "A", set_input);
        set(&plant, "B", reset);
        assert_eq!(out_after(&plant, 0.1), expected);
    }
}

#[test]
fn an_edge_lasts_for_one_scan() {
    let plant = following("rise(A) + 2 * fall(A)");
    set(&plant, "A", true);
    assert_eq!([out_after(&plant, 0.1), out_after(&plant, 0.1)], [1.0, 0.0]);
    set(&plant, "A", false);
    assert_eq!([out_after(&plant, 0.1), out_after(&plant, 0.1)], [2.0, 0.0]);
}

#[test]
fn a_ramp_a_lag_and_an_integral_follow_their_formulas() {
    for (expression, after_2_s, after_200_s) in [
        ("ramp(X, 3)", 6.0, 10.0),
        ("lag(X, 2)", 10.0 * (1.0 - (-1.0_f64).exp()), 10.0),
        ("integrate(X, 5)", 25.0, 2005.0),
        ("integrate(-X, 50, 0, 100)", 30.0, 0.0),
    ] {
        let plant = following(expression);
        set(&plant, "X", 10);
        assert!(
            (out_after(&plant, 2.0) - after_2_s).abs() < 1e-4,
            "{expression}"
        );
        assert!(
            (out_after(&plant, 198.0) - after_200_s).abs() < 1e-3,
            "{expression}"
        );
    }
}

#[test]
fn a_timer_runs_whatever_stands_to_its_left() {
    let plant = following("B && on_delay(A, 2)");
    set(&plant, "A", true);
    plant.advance(5.0);
    set(&plant, "B", true);
    assert_eq!(out_after(&plant, 0.1), 1.0);
}

#[test]
fn every_function_is_at_rest_at_time_zero() {
    let plant = following(
        "on_delay(true, 9) + off_delay(false, 9) + rise(true) + lag(10, 9) + ramp(100, 1) + integrate(5, 1000)",
    );
    assert_eq!(get(&plant, "OUT"), 1111);
    assert_eq!(out_after(&plant, 0.1), 1111.5);
}

#[test]
fn every_kind_of_device_takes_an_expression_of_any_signal() {
    let plant = TestPlant::new(
        "{unit: 1, model: moore-353, loops: [
           {tag: TC-1, range: [100, 500], setpoint: 300, process: {value: 250}},
           {tag: TC2, process: {expr: 'signal(\"TC-1.PF\") / 10 + TC2.A + 0 * TC2.PID.O1 + global.7'}}]},
         {unit: 2, model: blh-lcp-100, tag: W, load: {expr: 'TC2.PF * 2'}},
         {unit: 3, model: generic, points: [
           {name: 'IN##', address: 40001, type: u16, last: 2, access: rw, value: 4},
           {name: 'SUM#', address: 30001, type: u16, last: 2, input: {expr: 'IN## + IN## * 10 + #'}}]},
         {unit: 100, model: 1771-lia2}",
    );
    assert_eq!([get(&plant, "TC2.PF"), get(&plant, "W.P1F")], [26, 52]);
    assert_eq!([get(&plant, "SUM1"), get(&plant, "SUM2")], [45, 46]);
    plant.drive(7, 10);
    assert_eq!(get(&plant, "TC2.PF"), 36);
    assert_eq!(plant.api().get("/api/inputs/2/load")["kind"], "expr");
}

#[test]
fn a_failing_expression_holds_its_value_and_shows_a_fault_until_it_recovers() {
    let plant = following("integrate(1 / (X - 1), 7)");
    set(&plant, "X", 1);
    assert_eq!(out_after(&plant, 1.0), 7.0);
    assert_eq!(
        script_errors(&plant),
        [
            "devices[0].points[3].input.expr, line 1: expected a number, found inf; is there a division by 0?"
        ]
    );
    assert_eq!(plant.api().get("/api/devices")[0]["faults"][0], "script");
    set(&plant, "X", 2);
    assert!((out_after(&plant, 1.0) - 8.0).abs() < 1e-6);
    assert_eq!(script_errors(&plant), [""; 0]);
}

#[test]
fn random_numbers_repeat_from_the_seed() {
    let draws = |seed: u8| {
        let keys = format!(
            "seed: {seed}\ndevices: [{}]",
            super::device_following("random()")
        );
        let plant = TestPlant::with_files("{tcp: 0}", &keys, &[]);
        [out_after(&plant, 0.1), out_after(&plant, 0.1)]
    };
    let [first, second] = draws(1);
    assert!(first != second && (0.0..1.0).contains(&first));
    assert_eq!(draws(1), [first, second]);
    assert_ne!(draws(2), [first, second]);
}

#[test]
fn an_expression_may_name_hundreds_of_signals() {
    let names: Vec<String> = (1..=200)
        .map(|number| format!("sum += P{number};"))
        .collect();
    let plant = TestPlant::new(&format!(
        "{{unit: 1, model: generic, points: [
           {{name: P, address: 40001, type: u16, last: 200, value: 2}},
           {{name: OUT, address: none, type: u16, input: {{expr: 'let sum = 0; {} sum'}}}}]}}",
        names.concat()
    ));
    assert_eq!(get(&plant, "OUT"), 400);
}
