//! Generates the `devices` of large plant files.

/// Returns 353s of 25 loops each.
///
/// Every loop is written out, and has a noisy process, so that all of them keep moving.
pub fn stations(count: u16) -> String {
    let mut loops = String::new();
    for number in 1..=25 {
        loops += &format!(
            "    - {{tag: TC{number}, fco: 102, setpoint: 50, pid: {{gain: 2, integral_min: 0.5}}, \
             process: {{lag_s: 30, dead_time_s: 2, noise: 0.1}}}}\n"
        );
    }
    let mut text = String::from("devices:\n");
    for unit in 1..=count {
        text += &format!("- unit: {unit}\n  model: moore-353\n  loops:\n{loops}");
    }
    text
}

/// Returns one loop whose valve keeps moving, so that its dead time takes in a change at every scan.
pub fn long_dead_time(seconds: f64) -> String {
    format!(
        "devices:\n- unit: 1\n  model: moore-353\n  loops:\n\
         \x20 - {{process: {{gain: 1, lag_s: 1, noise: 0.1, dead_time_s: {seconds}}}}}\n"
    )
}

/// Returns one generic device, half of whose points are writable and half of which follow signals.
pub fn writable_points(count: u32) -> String {
    let half = count / 2;
    format!(
        "devices:\n- unit: 1\n  model: generic\n  points:\n\
         \x20 - {{name: W, address: 400001, type: u16, access: rw, last: {half}}}\n\
         \x20 - {{name: F, address: 300001, type: u16, signal: W1, last: {half}}}\n"
    )
}

/// Returns one generic device, in which every other point follows the one before it.
pub fn points(count: u32) -> String {
    let mut text = String::from("devices:\n- unit: 1\n  model: generic\n  points:\n");
    for number in 1..=count {
        let source = if number % 2 == 1 {
            "access: rw".into()
        } else {
            format!("signal: P{}", number - 1)
        };
        let address = 400_000 + number;
        text += &format!("  - {{name: P{number}, address: {address}, type: u16, {source}}}\n");
    }
    text
}

/// Returns motors of five expressions each, fifty to a device. No two have the same text, and half
/// of them start and stop all the time.
pub fn expressions(count: u32) -> String {
    const MOTORS_PER_DEVICE: u32 = 50;
    let mut text = String::from("devices:\n");
    for motor in 0..count / 5 {
        let n = motor % MOTORS_PER_DEVICE;
        if n == 0 {
            let unit = 1 + motor / MOTORS_PER_DEVICE;
            text += &format!("- unit: {unit}\n  model: generic\n  points:\n");
        }
        let start = if motor % 2 == 0 {
            "{wave: square, period_s: 10}"
        } else {
            "{value: 0}"
        };
        text += &format!("  - {{name: START{n}, address: none, type: bool, input: {start}}}\n");
        for (name, format, expression) in [
            (
                "RUN",
                "bool",
                format!("on_delay(START{n} && !TRIP{n}, 2.{motor:04})"),
            ),
            (
                "TRIP",
                "bool",
                format!("latch(AMPS{n} > 30.{motor:04}, !START{n})"),
            ),
            ("AMPS", "f32", format!("lag(RUN{n} * 12.{motor:04}, 0.5)")),
            (
                "POWER",
                "f32",
                format!("AMPS{n} * 400.{motor:04} * 1.73 / 1000"),
            ),
            (
                "ENERGY",
                "f32",
                format!("integrate(POWER{n} / 3600, {motor})"),
            ),
        ] {
            text += &format!(
                "  - {{name: {name}{n}, address: none, type: {format}, input: {{expr: '{expression}'}}}}\n"
            );
        }
    }
    text
}
