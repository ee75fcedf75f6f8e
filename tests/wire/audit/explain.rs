//! The misreadings that `/api/explain` finds for a number on a screen.

use serde_json::Value;

use super::{kinds_of, plant};
use crate::support::TestPlant;

fn guesses(plant: &TestPlant, unit: u8, shown: &str) -> Vec<Value> {
    let reply = plant
        .api()
        .get(&format!("/api/explain?unit={unit}&value={shown}"));
    reply.as_array().unwrap().clone()
}

#[track_caller]
fn assert_among_first(guesses: &[Value], expected: &str) {
    assert!(
        kinds_of(guesses)
            .iter()
            .take(3)
            .any(|guess| guess == expected),
        "{expected}: {guesses:#?}"
    );
}

#[test]
fn each_usual_misreading_is_found() {
    let plant = plant();
    // 300 is 43960000H, 250.5 is 437A8000H, and 18.7 is 4195999AH.
    for (unit, shown, expected) in [
        (1, "2.4245e-41", "word_order TC1.SF"),
        (1, "5.3904e-41", "byte_order TC1.SF"),
        (1, "2.4206e-41", "one_register_off TC1.PF"),
        (1, "1133903872", "integer_for_float TC1.SF"),
        (1, "1.1339e+09", "integer_for_float TC1.SF"),
        (1, "17302", "integer_for_float TC1.SF"),
        (1, "2048", "unscaled_code TC1.SI"),
        (1, "300.05", "wrong_scale TC1.SI"),
        (1, "12.5", "right_value FC2.PF"),
        (5, "-1.595e-23", "word_order FLOW"),
        (5, "6541.3", "sign COLD"),
        (5, "65413", "sign COLD"),
        (5, "-123", "unscaled_code COLD"),
        (5, "4,56", "wrong_scale SPEED"),
        (5, "3795845121", "word_order ENERGY"),
        (5, "57920", "wrong_length ENERGY"),
        (5, "1.73e-40", "float_for_integer ENERGY"),
        (5, "5120.1", "byte_order SPEED"),
    ] {
        assert_among_first(&guesses(&plant, unit, shown), expected);
    }
}

#[test]
fn a_guess_gives_the_right_value_the_cause_and_the_cure() {
    let plant = plant();
    assert_eq!(
        guesses(&plant, 1, "2.4245e-41")[0]["message"],
        "TC1.SF (41953) is 300. If it is read high word first (abcd), it shows as 2.42453e-41. \
         Set the HMI to low word first (cdab)."
    );
}

#[test]
fn a_value_that_has_moved_since_is_still_found() {
    let plant = plant();
    // This is 250.7 with its words swapped, and the process is now 250.5.
    let swapped = f32::from_bits(250.7_f32.to_bits().rotate_left(16));
    let found = guesses(&plant, 1, &format!("{swapped:.5e}"));
    assert_among_first(&found, "word_order TC1.PF");
    assert!(
        found[0]["message"]
            .as_str()
            .unwrap()
            .contains("a value close to that")
    );
}

#[test]
fn a_zero_may_be_nothing_or_a_tiny_float() {
    let found = kinds_of(&guesses(&plant(), 1, "0.00"));
    assert_eq!(
        found[..3],
        ["nothing_there", "word_order TC1.PF", "word_order TC1.SF"]
    );
    assert_eq!(found.len(), 20);
}

#[test]
fn a_number_that_nothing_gives_has_no_guess_and_a_word_is_refused() {
    let plant = plant();
    assert_eq!(guesses(&plant, 5, "777.777"), Vec::<Value>::new());
    for (query, status, words) in [
        ("unit=1&value=high", 400, "found \"high\""),
        ("unit=9&value=1", 404, "found 9"),
        ("unit=1", 400, "value"),
    ] {
        let (code, reply) = plant.http(&format!("/api/explain?{query}"), &[], None);
        assert_eq!(code, status);
        assert!(reply["error"].as_str().unwrap().contains(words), "{reply}");
    }
}

#[test]
fn a_nan_is_put_down_to_the_fault_that_serves_it() {
    let plant = plant();
    assert!(!kinds_of(&guesses(&plant, 1, "NaN")).contains(&"injected_fault".into()));
    plant.api().send(
        "POST",
        "/api/faults",
        serde_json::json!({"unit": 1, "kind": "nan"}),
    );
    assert_eq!(kinds_of(&guesses(&plant, 1, "NaN"))[0], "injected_fault");
}
