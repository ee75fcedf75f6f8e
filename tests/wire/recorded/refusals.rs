//! What stops a plant from loading, and what is only warned of.

use proptest::prelude::*;

use super::{device, folder_with};
use crate::support::{load, run, seeded_config};

#[test]
fn an_error_names_the_line_the_value_and_the_way_out() {
    for (file, keys, expected) in [
        (
            "Time,A\n01/02/2024,1\n02/02/2024,2\n",
            "column: A",
            "log.csv: line 3: `02/02/2024` can be read as more than one date; set `date_order`",
        ),
        (
            "Time,A\n13/02/2024,1\n02/14/2024,2\n",
            "column: A",
            "line 3: `02/14/2024` is no date",
        ),
        (
            "Time;A\n0;7\n\n1;1.234\n",
            "column: A",
            "line 4: `1.234` may have a decimal mark or a thousands mark; set `decimal`",
        ),
        (
            "Time;A\n0;1.5\n",
            "column: A, decimal: comma",
            "line 2: `1.5` does not have",
        ),
        (
            "Time,A\n45322,1\n45323,2\n",
            "column: A",
            "set `time_unit` to `s` or `d`",
        ),
        (
            "N,A\n1,1\n",
            "column: A",
            "set `time_column` to one of `N`, `A`",
        ),
        (
            "Time,FLOW\n0,1\n",
            "column: FLWO",
            "expected one of `Time`, `FLOW`, found `FLWO`; did you mean `FLOW`?",
        ),
        (
            "Time,A,A\n0,1,2\n",
            "column: A",
            "`A` fits more than one column",
        ),
        (
            "Time,Tag,Value\n0,A,1\n0,B,2\n",
            "column: Value",
            "set `column` to one of `A`, `B`",
        ),
        (
            "Time,A\n0,1,5\n",
            "column: A",
            "line 2: `5` stands beyond the last named column",
        ),
        (
            "Time,A\n0,1\n1,\"2\n2,3\n",
            "column: A",
            "line 3: a quotation mark is not closed",
        ),
        (
            "Time,A\n0,900 W\n1,1.1 kW\n",
            "column: A",
            "line 3: `1.1 kW` has other units",
        ),
        (
            "Time,A,B\n0,1,2\nTime,B,A\n1,2,1\n",
            "column: A",
            "line 3: a second table",
        ),
        (
            "Time,A\n0,B\u{1B}ad\n",
            "column: A",
            r"(line 2: `B\u{1b}ad`)",
        ),
        (
            "N,T,Cycle time,A\n1,20,3,1\n",
            "column: A",
            "set `time_column`",
        ),
        ("", "column: A", "expected a row of column names"),
        ("", "loop: true", "expected both `csv` and `column`"),
        ("", "column: A, lag_s: 1", "does not go with `csv`"),
        ("", "column: A, encoding: klingon", "expected a code page"),
    ] {
        let error = load(&[("plant.yaml", &device(keys)), ("log.csv", file)]).err();
        let error = error.unwrap_or_else(|| panic!("{file} loads"));
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_missing_file_is_named() {
    let error = load(&[("plant.yaml", &device("column: A"))]).err().unwrap();
    assert!(error.contains("cannot read log.csv"), "{error}");
}

#[test]
fn what_is_skipped_gets_one_warning_however_many_inputs_play_it() {
    let devices = "devices: [{unit: 1, model: generic, points: [{name: P, address: 40001, \
        type: u16, last: 5, input: {csv: log.csv, column: A}}]}]";
    let folder = folder_with("Time,A\n0,1\n1,Bad\n2,\n3,4\nTotal,5\n", devices);
    let (code, _, log) = run(&["check", folder.file("plant.yaml").to_str().unwrap()]);
    let warning = "log.csv: skipped 1 row without a time (line 6: `Total`); \
        skipped 2 rows without a number for `A` (first on line 3: `Bad`)";
    assert_eq!((code, log.matches(warning).count()), (0, 1), "{log}");
}

proptest! {
    #![proptest_config(seeded_config(300))]

    #[test]
    fn any_cells_play_or_are_refused_by_the_name_of_their_file(
        rows in prop::collection::vec(
            "([0-9]{1,4}|2024-10-27|1e308|[-+:.,/ T(é年]|pm|Jan){1,9};([0-9]{1,3}|[-.,e é]){1,5}",
            1..5,
        )
    ) {
        let file = format!("Time;A\n{}", rows.join("\n"));
        let plant = device("column: A, interpolate: true, loop: true");
        if let Err(error) = load(&[("plant.yaml", &plant), ("log.csv", &file)]) {
            prop_assert!(error.contains("log.csv: "), "{}", error);
        }
    }
}

#[test]
fn a_value_without_a_tag_is_warned_of() {
    let folder = folder_with("Time,Tag,Value\n0,A,1\n1,,2\n", &device("column: A"));
    let (_, _, log) = run(&["check", folder.file("plant.yaml").to_str().unwrap()]);
    assert!(
        log.contains("found 1 row without a tag (line 3: `2`)"),
        "{log}"
    );
}
