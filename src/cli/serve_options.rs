//! The flags of `loopgate serve`, and what they change in a plant.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{anyhow, ensure};

use crate::Plant;
use crate::http::Token;
use crate::load::{DiskFiles, read_token};
use crate::medium::{Parity, SerialLine};
use crate::setting::short_number;
use crate::sim::{Clock, SPEEDS};
use crate::transport::{Endpoint, Listener, Medium};

#[derive(clap::Args)]
pub struct Options {
    /// The plant file [default: the built-in demo]
    plant: Option<PathBuf>,

    /// Listen here instead of at the plant's first TCP address; repeat for the next ones
    #[arg(long, value_name = "ADDRESS")]
    tcp: Vec<Endpoint>,

    /// Serve the console and the HTTP API here instead
    #[arg(long, value_name = "ADDRESS")]
    http: Option<Endpoint>,

    /// Require the token in this file of every HTTP client
    #[arg(long, value_name = "FILE")]
    http_token_file: Option<PathBuf>,

    /// Write every request and reply to this pcapng file
    #[arg(long, value_name = "FILE")]
    capture: Option<PathBuf>,

    /// Serve Modbus RTU on this serial port as well; may be repeated
    #[arg(long, value_name = "DEVICE")]
    serial: Vec<PathBuf>,

    /// The speed of the --serial ports
    #[arg(long, requires = "serial", default_value_t = SerialLine::DEFAULT_BAUD)]
    #[arg(value_parser = clap::value_parser!(u32).range(50..=4_000_000))]
    baud: u32,

    /// The parity of the --serial ports: none, even or odd
    #[arg(long, requires = "serial", default_value_t)]
    parity: Parity,

    /// The stop bits of the --serial ports
    #[arg(long, requires = "serial", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=2))]
    stop_bits: u32,

    /// Start with the clock paused
    #[arg(long)]
    paused: bool,

    /// Simulated seconds for each real one
    #[arg(long)]
    speed: Option<f64>,

    /// Start from the plant file, whatever its state file holds
    #[arg(long)]
    fresh: bool,

    /// Once it listens, write its addresses to this file, as JSON
    #[arg(long, value_name = "FILE")]
    pub addresses: Option<PathBuf>,
}

impl Options {
    /// Loads the plant file and applies the flags to it, at the start and at every reload.
    pub fn load_plant(&self) -> anyhow::Result<Plant> {
        let mut plant = match &self.plant {
            Some(path) => Plant::load(path)?,
            None => Plant::demo()?,
        };
        self.apply_tcp_flags(&mut plant.listeners);
        self.apply_serial_flags(&mut plant.listeners);
        ensure!(
            !plant.listeners.is_empty(),
            "the plant has no listener; add one to `listen`, or give --tcp or --serial"
        );
        self.apply_http_flags(&mut plant)?;
        self.apply_clock_flags(&mut plant.clock)?;
        plant.fresh = self.fresh;
        plant.capture = self.capture.clone();
        Ok(plant)
    }

    /// Each `--tcp` moves the plant's next TCP listener, or adds one when there is no next.
    fn apply_tcp_flags(&self, listeners: &mut Vec<Listener>) {
        let mut addresses = self.tcp.iter();
        for listener in listeners.iter_mut() {
            if listener.medium.is_tcp()
                && let Some(&Endpoint(address)) = addresses.next()
            {
                listener.medium = Medium::Tcp(address);
            }
        }
        for &Endpoint(address) in addresses {
            listeners.push(Listener::with_defaults(Medium::Tcp(address)));
        }
    }

    fn apply_serial_flags(&self, listeners: &mut Vec<Listener>) {
        for path in &self.serial {
            let line = SerialLine {
                path: path.clone(),
                baud: self.baud,
                data_bits: SerialLine::DEFAULT_DATA_BITS,
                parity: self.parity,
                stop_bits: self.stop_bits,
                echo: false,
                rs485: false,
            };
            listeners.push(Listener::with_defaults(Medium::Serial(line)));
        }
    }

    fn apply_http_flags(&self, plant: &mut Plant) -> anyhow::Result<()> {
        if let Some(path) = &self.http_token_file {
            let token = read_token(path, &DiskFiles::default())
                .map_err(|error| anyhow!("--http-token-file: {error}"))?;
            plant.token = Some(token);
        }
        if let Some(Endpoint(address)) = self.http {
            Token::require(plant.token.as_ref(), address)
                .map_err(|error| anyhow!("--http: {error}"))?;
            plant.http = Some(address);
        }
        Ok(())
    }

    fn apply_clock_flags(&self, clock: &mut Clock) -> anyhow::Result<()> {
        let speed = self.speed.unwrap_or(clock.speed());
        ensure!(
            SPEEDS.contains(&speed),
            "--speed: expected {} to {}, found {}",
            SPEEDS.start(),
            SPEEDS.end(),
            short_number(speed)
        );
        let paused = self.paused || clock.paused();
        clock.set(paused, speed, Duration::ZERO, Duration::ZERO);
        Ok(())
    }
}
