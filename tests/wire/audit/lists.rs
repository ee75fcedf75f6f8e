//! `loopgate audit`.

use super::DEVICES;
use crate::support::{PlantFolder, run};

const HEADER: &str = "Tag Name,Address,Data Type,Access\n";

/// Returns the exit code, standard output and standard error.
fn audit(list: &str, flags: &[&str]) -> (i32, String, String) {
    let folder = PlantFolder::new(&format!("devices: [{DEVICES}]"));
    let [plant, hmi] = ["plant.yaml", "hmi.csv"].map(|name| folder.file(name));
    std::fs::write(&hmi, list).unwrap();
    run(&[
        &["audit", plant.to_str().unwrap(), hmi.to_str().unwrap()],
        flags,
    ]
    .concat())
}

/// Audits each row by itself, and checks that its one fault has the words.
fn assert_faults(header: &str, flags: &[&str], rows: &[(&str, &str)]) {
    for (row, words) in rows {
        let (code, out, errors) = audit(&format!("{header}{row}\n"), flags);
        let lines: Vec<&str> = out.lines().collect();
        assert_eq!((code, lines.len()), (1, 2), "{row}: {out}{errors}");
        assert!(
            lines[0].starts_with("row 2: X (") && lines[0].contains(words),
            "{row}: {out}"
        );
    }
}

#[test]
fn a_right_list_passes_even_if_its_tags_overlap() {
    let rows = "PV,41951,Float,R\nPV again,31951,Float,R\nSP,41953,Float,R\nSP%,40202,Short,R/W\n\
                Auto,00296,Boolean,R/W\nTC1_LL,10297,Boolean,R\nName,45451.12H,String,R\nError bit,40002.3,Boolean,R\n";
    let (code, out, errors) = audit(&format!("{HEADER}{rows}"), &["--unit", "1"]);
    assert_eq!(
        (code, out.as_str()),
        (
            0,
            "All 8 tags agree with the plant. Some scales and word orders could not be checked.\n"
        ),
        "{errors}"
    );
    assert!(errors.contains("word orders are not checked"), "{errors}");
    assert!(
        errors.contains("no scale that could be checked for 1 of"),
        "{errors}"
    );
}

#[test]
fn a_wrong_address_type_or_access_is_named() {
    assert_faults(
        HEADER,
        &["--unit", "1"],
        &[
            (
                "X,41952,Float,R",
                "wrong address: it starts inside TC1.PF (41951); TC1.PF (41951) or TC1.SF (41953) may be meant",
            ),
            (
                "X,41950,Float,R",
                "register 41950 is a spare; TC1.PF (41951) may be meant",
            ),
            ("X,41991,Float,R", "loop 3, which unit 1 does not have"),
            (
                "X,41951,Word,R",
                "wrong type: TC1.PF is a 32-bit float, and the tag is an unsigned 16-bit",
            ),
            ("X,41951,Long,R", "wrong type"),
            ("X,40201,Float,R", "wrong type"),
            ("X,41951.3,Boolean,R", "wrong type"),
            ("X,41207,Word,R", "TC1.RLI is a signed 16-bit integer"),
            ("X,45451.20H,String,R", "runs past the end of TC1.TAG"),
            ("X,41951,Float,R/W", "wrong access: TC1.PF is read-only"),
            (
                "X,31953,Float,R/W",
                "cannot write to input registers; use 41953",
            ),
        ],
    );
    assert_faults(
        HEADER,
        &["--unit", "5"],
        &[
            (
                "X,40003,Short,R",
                "outside the map of unit 5; COLD (30003) may be meant",
            ),
            ("X,40001,Short,R", "SPEED is an unsigned 16-bit integer"),
            (
                "X,40031.3,Boolean,R",
                "bit 3 of register 40031 has no point",
            ),
            ("X,40031.2,Boolean,R/W", "READY is read-only"),
        ],
    );
}

#[test]
fn an_order_is_checked_where_a_column_or_a_flag_gives_one() {
    let wrong =
        "wrong order: TC1.PF has the low word first (cdab), and the tag the high word first";
    assert_faults(
        HEADER,
        &["--unit=1", "--order=abcd"],
        &[("X,41951,Float,R", wrong)],
    );
    assert_faults(
        "Name,Address,Type,Word order\n",
        &["--unit=1"],
        &[("X,41951,Float,ABCD", wrong)],
    );
    let list = format!("{HEADER}A,41951,Float,R\nB,40201,Word,R\n");
    assert_eq!(audit(&list, &["--unit=1", "--order=cdab"]).0, 0);
}

#[test]
fn a_scale_is_checked_where_the_list_has_scales() {
    let header = "Name,Address,Type,Raw Low,Raw High,Scaled Low,Scaled High\n";
    let right = "A,40201,Word,128,3968,100,500\nB,40202,Word,128,3968,0,100\nC,41951,Float,,,,\n";
    assert_eq!(audit(&format!("{header}{right}"), &["--unit=1"]).0, 0);
    assert_faults(
        header,
        &["--unit=1"],
        &[
            (
                "X,40201,Word,0,4095,100,500",
                "wrong scale: the tag shows a raw 3968 as 487.595, and TC1.PI means 500",
            ),
            ("X,40201,Word,128,3968,0,500", "128 is 100, 3968 is 500"),
            ("X,40201,Word,,,,", "wrong scale"),
            ("X,41951,Float,0,100,0,10", "TC1.PF needs no scale"),
        ],
    );
    let header = "Name,Address,Type,Multiplier,Units\n";
    assert_faults(
        header,
        &["--unit=5"],
        &[("X,30003,int16,0.01,°C", "(raw × 0.1)")],
    );
    assert_eq!(
        audit(
            &format!("{header}X,30001,float,3.79,l/min\n"),
            &["--unit=5"]
        )
        .0,
        0
    );
}

#[test]
fn a_shift_that_is_common_to_all_is_noticed_and_other_faults_still_are() {
    let rows =
        "PV,41952,Float,R/W\nSP,41954,Float,R/W\nOut,41956,Float,R/W\nAuto,00297,Boolean,R/W\n";
    let (code, out, _) = audit(&format!("{HEADER}{rows}"), &["--unit=1"]);
    assert_eq!(code, 1);
    for words in [
        "unit 1: the addresses of all coils and registers have a common shift: they are 1 too high.",
        "row 2: PV (41952): wrong access: TC1.PF is read-only",
        "row 3: SP (41954): wrong address: it has the common shift; use 41953",
        "row 5: Auto (00297): wrong address: it has the common shift; use 00296",
        "4 of 4 tags are wrong.",
    ] {
        assert!(out.contains(words), "{words}: {out}");
    }
    for (first, words) in [(41950, "1 too low"), (441_951, "40000 too high")] {
        let rows: String = [0, 2, 4]
            .map(|step| format!("T{step},{},Float,R\n", first + step))
            .concat();
        let (_, out, _) = audit(&format!("{HEADER}{rows}"), &["--unit=1"]);
        assert!(out.contains(words), "{out}");
    }
}

#[test]
fn a_few_slips_in_a_right_list_are_no_common_shift() {
    let rows =
        "A,41951,Float,R\nB,41953,Float,R\nC,41955,Float,R\nD,41972,Float,R\nE,41974,Float,R\n";
    let (_, out, _) = audit(&format!("{HEADER}{rows}"), &["--unit=1"]);
    assert!(
        !out.contains("shift") && out.contains("2 of 5 tags are wrong."),
        "{out}"
    );
}

#[test]
fn a_list_with_the_plants_names_shows_a_tag_on_the_wrong_point() {
    let rows = "TC1_PF,41951,Float,R\nTC1_SF,41955,Float,R\nFC2_PF,41971,Float,R\n";
    let (_, out, _) = audit(&format!("{HEADER}{rows}"), &["--unit=1"]);
    assert_eq!(
        out,
        "row 3: TC1_SF (41955): wrong address: TC1.SF is at 41953, and the tag reaches TC1.VF\n1 of 3 tags is wrong. Some word orders could not be checked.\n"
    );
}

#[test]
fn rows_go_to_the_units_that_they_name() {
    let list = "Name,Slave ID,Address,Type\nA,1,41951,Float\nB,5,30001,Float\nC,9,40001,Word\n";
    let (code, out, _) = audit(list, &[]);
    assert_eq!(code, 1);
    assert!(
        out.starts_with("row 4: C (40001): wrong unit: the plant has no unit 9"),
        "{out}"
    );
    assert_eq!(
        audit(list, &["--unit=5", "--order=abcd"]).1,
        "The tag agrees with the plant.\n"
    );

    let list = format!("{HEADER}A,41951,Float,R\n");
    assert!(
        audit(&list, &[])
            .2
            .contains("give --unit with one of `1`, `5`, `100`")
    );
    assert!(
        audit(&list, &["--unit=9"])
            .2
            .contains("--unit: expected one of")
    );
}

#[test]
fn our_own_exports_agree_with_their_plant() {
    let folder = PlantFolder::new(&format!("devices: [{DEVICES}]"));
    let own = folder.file("plant.yaml");
    let list = folder.file("tags.csv");
    for (plant, units) in [
        ("maps/plants/demo.yaml", &["1", "2", "3", "4", "100"][..]),
        (own.to_str().unwrap(), &["5"]),
    ] {
        let mut exports = vec![(vec!["--format=csv"], vec![])];
        for &unit in units {
            exports.push((
                vec!["--format=kepware", "--port=502", "--unit", unit],
                vec!["--unit", unit],
            ));
        }
        for (export_flags, audit_flags) in exports {
            std::fs::write(
                &list,
                run(&[&["tags", plant][..], &export_flags].concat()).1,
            )
            .unwrap();
            let (code, out, errors) =
                run(&[&["audit", plant, list.to_str().unwrap()][..], &audit_flags].concat());
            assert!(
                code == 0 && out.starts_with("All "),
                "{export_flags:?}: {out}{errors}"
            );
        }
    }
}

#[test]
fn writable_tags_on_read_only_points_are_no_shift_onto_their_neighbours() {
    for rows in [
        "A,41951,Float,R/W\nB,41953,Float,R/W\nC,41971,Float,R/W\nD,41973,Float,R/W\n",
        "A,40201,Word,R/W\nB,40211,Word,R/W\n",
        "A,00312,Boolean,R/W\nB,00315,Boolean,R/W\n",
    ] {
        let (_, out, _) = audit(&format!("{HEADER}{rows}"), &["--unit=1"]);
        assert!(
            !out.contains("wrong address") && out.matches("wrong access").count() == 2,
            "{out}"
        );
    }
}

#[test]
fn a_list_that_repeats_its_names_agrees_with_the_map_that_is_made_of_it() {
    let folder = PlantFolder::new("devices: [{unit: 1, model: generic, map: map.yaml}]");
    let [plant, list, map] = ["plant.yaml", "list.csv", "map.yaml"]
        .map(|name| folder.file(name).to_str().unwrap().to_owned());
    let rows = "Name,Address,Type\nTemp (in),1,u16\nTemp (in),2,u16\nFlow,3,u16\nLevel,4,u16\nFlow,5,u16\n";
    std::fs::write(&list, rows).unwrap();
    assert_eq!(
        run(&["import", &list, "--table=holding", "--base=0", "-o", &map]).0,
        0
    );
    let audit = |base| run(&["audit", &plant, &list, "--table=holding", base]).1;
    assert_eq!(audit("--base=0"), "All 5 tags agree with the plant.\n");
    assert!(audit("--base=1").contains("they are 1 too low"));
}

#[test]
fn a_row_that_cannot_be_read_fails_the_list_but_does_not_hide_the_others() {
    let list = format!("{HEADER}A,41951,Float,R/W\nB,4O1953,Float,R\nC,41955,Float,R\n");
    let (code, out, _) = audit(&list, &["--unit=1", "--order=cdab"]);
    assert!(
        code == 1 && out.contains("row 2: A (41951): wrong access"),
        "{out}"
    );
    assert!(
        out.contains("row 3: expected an address") && out.ends_with("1 more row cannot be read.\n"),
        "{out}"
    );

    let list = list.replace("R/W", "R");
    assert_eq!(audit(&list, &["--unit=1"]).0, 1);
    let (code, out, _) = audit(&list, &["--unit=1", "--order=cdab", "--skip-bad-rows"]);
    assert_eq!(
        (code, out.as_str()),
        (
            0,
            "All 2 tags agree with the plant. 1 more row cannot be read.\n"
        )
    );
}

#[test]
fn the_scales_of_citect_and_intouch_lists_are_checked() {
    let wrong = "wrong scale: the tag shows a raw 3968";
    assert_faults(
        "NAME,TYPE,ADDR,RAW_ZERO,RAW_FULL,ENG_ZERO,ENG_FULL\n",
        &["--unit=1"],
        &[("X,INT,40201,0,4095,100,500", wrong)],
    );
    assert_faults(
        "Tagname,MinEU,MaxEU,MinRaw,MaxRaw,ItemName\n",
        &["--unit=1", "--type=u16"],
        &[("X,100,500,0,4095,40201", wrong)],
    );
}
