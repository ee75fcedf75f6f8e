//! Time stamps, numbers and layouts, as historians, loggers and spreadsheets save them.

use super::play;

/// Checks that `file` has 1.5 for a minute, and then 2.5.
fn assert_steps_after_a_minute(file: &str, keys: &str) {
    assert_eq!(play(file, keys, &[0, 59, 60]), [1.5, 1.5, 2.5], "{file}");
}

#[test]
fn time_stamps() {
    for (first, second) in [
        ("2024-01-31T23:59:30Z", "2024-02-01T00:00:30.000Z"),
        ("2024-03-31 01:59:30+01:00", "2024-03-31 03:00:30+02:00"),
        (
            "Sun Nov 03 01:59:30 EDT 2024",
            "Sun Nov 03 01:00:30 EST 2024",
        ),
        ("1/31/2024 11:59:30 PM", "2/1/2024 12:00:30 AM"),
        ("01/02/24 11:59:30 AM", "01/02/24 12:00:30 PM"),
        ("31/01/24 23:59", "01/02/24 00:00"),
        ("01.02.2024 23:59:30,5", "02.02.2024 00:00:30,5"),
        ("31.1.2024 23.59.30", "1.2.2024 0.00.30"),
        ("31-Jan-24 23:59:30", "01-Feb-24 00:00:30"),
        ("February 29, 2024 11:59 p.m.", "March 1, 2024 12:00 a.m."),
        ("31. Dez 2023 23:59", "1. Jan 2024"),
        ("2024年1月31日 下午11:59", "2024年2月1日 上午12:00"),
        ("20240131235930", "20240201000030"),
        ("23:59:30", "00:00:30"),
        ("59:30.0", "00:30.0"),
        ("1706745570", "1706745630"),
        ("1706745570000", "1706745630000"),
        ("45322.999653", "45323.000347"),
        ("-10", "50"),
    ] {
        let file = format!("Time\tA\n{first}\t1.5\n{second}\t2.5\n");
        assert_steps_after_a_minute(&file, "column: A");
    }
}

#[test]
fn the_hour_that_the_end_of_summer_time_repeats_is_played_in_order() {
    let file = "Time,A\n2024-10-27 02:58,1\n2024-10-27 02:59,2\n2024-10-27 02:00,3\n\
        2024-10-27 02:01,4\n";
    assert_eq!(play(file, "column: A", &[0, 119, 120]), [1.0, 2.0, 3.0]);
}

#[test]
fn the_hour_that_summer_time_leaves_out_is_not_waited_for() {
    let file = "Time,A\n3/10/2024 1:58,1\n3/10/2024 1:59,2\n3/10/2024 3:00,3\n";
    let values = play(file, "column: A, date_order: mdy", &[119, 120]);
    assert_eq!(values, [2.0, 3.0]);
}

#[test]
fn numbers() {
    for (cell, expected) in [
        ("1,5", 1.5),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234.567", 1_234_567.0),
        ("1\u{A0}234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("−0,125", -0.125),
        ("1.234E+03", 1234.0),
        ("(2.5)", -2.5),
        ("21.5 °C", 21.5),
        ("１２．５", 12.5),
        ("7\0\0", 7.0),
        ("TRUE", 1.0),
        ("Off", 0.0),
    ] {
        let file = format!("time;A\n0;{cell}\n");
        assert_eq!(play(file, "column: A", &[0]), [expected], "{cell}");
    }
}

#[test]
fn layouts() {
    for file in [
        // Titles, a row of units and a total.
        "Boiler report\nExported,2024-02-05 08:00\n\nTime,A\n,m3/h\n10:00,1.5\n10:01,2.5\nSum,4\n",
        // Newest first.
        "sep=;\nZeit;A\n01.02.2024 10:01;2,5\n01.02.2024 10:00;1,5\n",
        // A stamp that repeats, and a row out of order.
        "t,A\n0,9\n0,1.5\n70,3\n60,2.5\n80,4\n",
        "Elapsed (min),A [bar]\n0,1.5\n1,2.5\n",
        ",A\n2024-01-31 10:00:00,1.5\n2024-01-31 10:01:00,2.5\n",
        "Time,GEN1_02,A\n0,7,1.5\n60,7,2.5\n",
        // HOBOware.
        "\"Plot Title: Tank\"\n\"#\",\"Date Time, GMT-05:00\",\"A, °F (LGR S/N: 1)\",Stopped\n\
         1,01/31/24 11:59:00 PM,1.5,\n2,02/01/24 12:00:00 AM,2.5,Logged\n",
        // FactoryTalk.
        ";Date,Time,Millitm,A\n1/31/2024,10:00:00,900,1.5\n1/31/2024,10:01:00,100,2.5\n",
        // A time column for each tag.
        "Time,B,Time,A\n10:00,7,10:00,1.5\n10:30,8,10:01,2.5\n",
        "B Time,B ValueY,A Time,A (1) ValueY\n1/13/2024 0:00:00,7,1/13/2024 0:00:20,1.5\n\
         1/13/2024 0:00:10,8,1/13/2024 0:01:00,2.5\n1/13/2024 0:00:20,9,,\n",
        // WinCC.
        "VarName;TimeString;VarValue;Validity;Time_ms\nB;31.01.2024 10:00:00;7;1;45322416666,7\n\
         A;31.01.2024 10:00:00;1,5;1;45322416666,7\nA;31.01.2024 10:00:30;0;0;45322417013,9\n\
         A;31.01.2024 10:01:00;2,5;1;45322417361,1\n",
        // Wonderware, in whose codes 0 is good.
        "DateTime,TagName,Value,Quality,StartDateTime\n2024-01-31 10:00,A,1.5,0,2024-01-30 08:00\n\
         2024-01-31 10:01,A,2.5,0,2024-01-30 08:00\n2024-01-31 10:00,B,7,0,2024-01-30 08:00\n",
        // InfluxDB.
        "#group,false,true,false,false,true\n,result,_start,_time,_value,_field\n\
         ,,2024-01-01T00:00:00Z,2024-01-31T10:00:00Z,1.5,A\n\
         ,,2024-01-01T00:00:00Z,2024-01-31T10:01:00Z,2.5,A\n",
    ] {
        assert_steps_after_a_minute(file, "column: A");
    }
}

#[test]
fn keys_settle_what_a_file_leaves_open() {
    for (file, keys) in [
        (
            "Time,A\n01/02/2024 23:59,1.5\n02/02/2024 00:00,2.5\n",
            "date_order: dmy",
        ),
        ("Time;A\n0;1,500\n60;2,500\n", "decimal: comma"),
        ("Time,A\n36000,1.5\n36060,2.5\n", "time_unit: s"),
        (
            "N,Tick,A\n1,0,1.5\n2,60000,2.5\n",
            "time_column: Tick, time_unit: ms",
        ),
    ] {
        assert_steps_after_a_minute(file, &format!("column: A, {keys}"));
    }
}

#[test]
fn encodings() {
    let text = "\u{FEFF}Time\tÖl\r\n0\t7\r\n";
    let utf_16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (file, keys) in [
        (text.as_bytes(), "column: Öl"),
        (&utf_16, "column: Öl"),
        (b"Time,\xD6l\n0,7\n", "column: Öl"),
        (
            b"Time,\xD2\xEE\xEA\n0,7\n",
            "column: Ток, encoding: windows-1251",
        ),
    ] {
        assert_eq!(play(file, keys, &[0]), [7.0], "{keys}");
    }
}
