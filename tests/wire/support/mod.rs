//! A plant with its clock paused, and masters that share no code with it.

mod master;
mod wire;

use std::ops::Deref;
use std::path::Path;

use loopgate::{Plant, Server};
pub use master::Master;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};
pub use wire::{Terminal, Wire, mbap, rtu};

pub fn bytes(hex: &str) -> Vec<u8> {
    let digits: String = hex.split_whitespace().collect();
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

pub fn words(hex: &str) -> Vec<u16> {
    hex.split_whitespace().map(|word| u16::from_str_radix(word, 16).unwrap()).collect()
}

pub fn hex(words: &[u16]) -> String {
    words.iter().map(|word| format!("{word:04X}")).collect::<Vec<_>>().join(" ")
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1771), failure_persistence: None, ..Config::default() }
}

#[track_caller]
pub fn near(value: f32, expected: f32, within: f32) {
    assert!((value - expected).abs() <= within, "{value} is not within {within} of {expected}");
}

/// Loads `plant.yaml` from a folder that holds these files. Errors lose the folder's path.
pub fn load(files: &[(&str, &str)]) -> Result<Plant, String> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let prefix = format!("{}/", folder.path().display());
    Plant::load(folder.path().join("plant.yaml")).map_err(|error| error.to_string().replace(&prefix, ""))
}

pub fn repository_file(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

/// Talks to unit 1 on the first listener, unless asked for another.
pub struct Bench {
    master: Master,
    pub server: Server,
}

impl Bench {
    /// `rest` holds the plant file's `devices`, and any other key but `listen`, `http` and `clock`.
    pub fn with_files(listeners: &str, rest: &str, files: &[(&str, &str)]) -> Self {
        let text =
            format!("listen: [{listeners}]\nhttp: 0\nclock: {{paused: true, start: 2024-01-31T23:59:30}}\n{rest}");
        let plant = load(&[&[("plant.yaml", text.as_str())], files].concat()).unwrap_or_else(|error| panic!("{error}"));
        let server = Server::start(plant).unwrap();
        Self { master: Master::new(Wire::tcp(server.tcp_addresses()[0]), 1), server }
    }

    /// Devices in flow style, separated by commas.
    pub fn new(devices: &str) -> Self {
        Self::with_files("{tcp: 0}", &format!("devices: [{devices}]"), &[])
    }

    /// A 353 as unit 1 with these loops, and its module as unit 100.
    pub fn with_loops(loops: &str) -> Self {
        Self::new(&format!("{{unit: 1, model: moore-353, loops: [{loops}]}}, {{unit: 100, model: 1771-lia2}}"))
    }

    pub fn unit(&self, unit: u8) -> Master {
        Master::new(Wire::tcp(self.server.tcp_addresses()[0]), unit)
    }

    /// A POST if there is a body. Returns the status and the JSON.
    pub fn http(&self, path: &str, headers: &[(&str, &str)], body: Option<&str>) -> (u16, Value) {
        let agent: ureq::Agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
        let mut request = ureq::http::Request::builder()
            .method(if body.is_some() { "POST" } else { "GET" })
            .uri(format!("http://{}{path}", self.server.http_address().unwrap()))
            .header("Content-Type", "application/json");
        for (name, value) in headers {
            request = request.header(*name, *value);
        }
        let mut reply = agent.run(request.body(body.unwrap_or("")).unwrap()).unwrap();
        (reply.status().as_u16(), serde_json::from_str(&reply.body_mut().read_to_string().unwrap()).unwrap())
    }

    pub fn advance(&self, seconds: f64) {
        assert_eq!(self.http("/api/clock", &[], Some(&json!({ "advance_s": seconds }).to_string())).0, 200);
    }

    /// The block log, as pairs of command and reply in hex.
    pub fn blocks(&self) -> Vec<[String; 2]> {
        let hex = |words: &Value| hex(&serde_json::from_value::<Vec<u16>>(words.clone()).unwrap());
        let (_, log) = self.http("/api/blocks", &[], None);
        log.as_array().unwrap().iter().map(|entry| [hex(&entry["command"]), hex(&entry["reply"])]).collect()
    }

    pub fn last_command(&self) -> String {
        self.blocks().last().unwrap()[0].clone()
    }

    pub fn last_reply(&self) -> String {
        self.blocks().last().unwrap()[1].clone()
    }

    /// Sets a global channel to a whole percentage that its code holds exactly, and scans once.
    pub fn drive(&self, channel: u32, percent: u16) {
        assert_eq!(percent % 5, 0);
        self.unit(100).write(49300 + channel, &[128 + percent / 5 * 192]).unwrap();
        self.advance(0.1);
    }
}

impl Deref for Bench {
    type Target = Master;

    fn deref(&self) -> &Master {
        &self.master
    }
}
