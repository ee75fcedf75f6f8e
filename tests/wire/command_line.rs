//! The `loopgate` binary.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Output, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::{Master, Terminal, Wire};

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_loopgate"));
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")).env_remove("RUST_LOG");
    command
}

/// The exit code, standard output and standard error.
pub fn run(arguments: &[&str]) -> (i32, String, String) {
    let Output { status, stdout, stderr } = command(arguments).output().unwrap();
    (status.code().unwrap(), String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap())
}

/// The demo plant, on ports of the system's choosing.
struct Demo {
    child: Child,
    announced: String,
    master: Master,
}

impl Demo {
    fn start(options: &[&str]) -> Self {
        let mut command = command(&["serve", "--tcp", "0", "--http", "0", "--paused"]);
        let mut child = command.args(options).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut output, mut announced) = (BufReader::new(child.stdout.take().unwrap()), String::new());
        while !announced.contains("Modbus TCP on ") && output.read_line(&mut announced).unwrap() > 0 {}
        let address = announced.split("Modbus TCP on ").nth(1).unwrap().trim().parse().unwrap();
        Self { child, announced, master: Master::new(Wire::tcp(address), 1) }
    }

    /// Returns the log.
    fn stop(mut self, signal: Signal) -> String {
        kill(Pid::from_raw(self.child.id().cast_signed()), signal).unwrap();
        let mut log = String::new();
        self.child.stderr.take().unwrap().read_to_string(&mut log).unwrap();
        assert_eq!(self.child.wait().unwrap().code(), Some(0), "{log}");
        log
    }
}

impl Drop for Demo {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn help_and_version() {
    assert_eq!(run(&["--version"]).1, format!("loopgate {}\n", env!("CARGO_PKG_VERSION")));
    let (code, help, _) = run(&["--help"]);
    assert!(code == 0 && help.contains("serve") && help.contains("check"), "{help}");
}

#[test]
fn check_lists_the_devices() {
    let (code, listing, _) = run(&["check", "maps/plants/demo.yaml"]);
    assert_eq!(code, 0);
    assert!(
        listing.starts_with("unit 1: moore-353 BOILER, link 1, station 1\n  loop 1: TC2053, FCO 101, channel 8\n"),
        "{listing}"
    );
    assert!(listing.ends_with("unit 100: 1771-lia2, link 1, interface module\n"), "{listing}");
}

#[test]
fn errors_are_plain_and_the_exit_code_says_so() {
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    for (arguments, expected) in [
        (&["check", "none.yaml"][..], "error: cannot read none.yaml: No such file".to_owned()),
        (&["serve", "maps/fco/101.yaml"], "error: maps/fco/101.yaml:2:1: blocks: unknown field".to_owned()),
        (
            &["serve", "--http", "0", "--tcp", &address],
            format!("error: cannot listen for Modbus TCP on {address}: Address already in use"),
        ),
        (&["serve", "--http", "0.0.0.0:0"], "error: --http: the API has no login".to_owned()),
        (&["serve", "--speed", "0"], "error: --speed: expected 0.001 to".to_owned()),
    ] {
        let (code, _, error) = run(arguments);
        assert!(code == 1 && error.starts_with(&expected), "{error}");
    }
}

#[test]
fn the_demo_serves_an_added_port_and_warns_of_a_missing_one() {
    let terminal = Terminal::new();
    let path = terminal.path.to_str().unwrap();
    let demo = Demo::start(&["--serial", path, "--serial", "/no/such/tty", "--baud", "9600"]);
    assert!(demo.announced.contains(&format!("Modbus RTU on {path} at 9600 baud, parity none, 1 stop bit\n")));
    assert!(demo.announced.contains("loop 1: TC2053") && demo.announced.contains("HTTP on http://127.0.0.1:"));
    terminal.wire.expect(1, "03 00C9 0001", "03 02 0800");
    assert!(demo.stop(Signal::SIGINT).contains("WARN cannot open serial port \"/no/such/tty\""));
}

#[test]
fn the_log_gives_every_refusal_and_at_debug_level_frames_and_blocks() {
    for (options, detailed) in [(&[][..], false), (&["--log", "debug"], true)] {
        let demo = Demo::start(options);
        assert_eq!(demo.master.write(40203, &[0x0400]), Err(4));
        let log = demo.stop(Signal::SIGTERM);
        assert!(log.contains("refused with exception 04: loop 1, new valve: the valve cannot be set in auto"), "{log}");
        assert_eq!(log.contains("pdu=06 00 CA 04 00"), detailed, "{log}");
        assert_eq!(log.contains("command=0001 0001 8001 0000 0101 0000 8000 0000 0400"), detailed, "{log}");
    }
}
