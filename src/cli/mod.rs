//! The command line.

mod decode;
mod serve;
mod signals;

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::EnvFilter;

use crate::Plant;

#[derive(Parser)]
#[command(version, about)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// How much to log: error, warn, info or debug, which adds every frame and block [default: RUST_LOG, or info]
    #[arg(long, global = true, value_name = "LEVEL")]
    log: Option<LevelFilter>,
}

#[derive(Subcommand)]
enum Command {
    /// Run a plant until SIGINT or SIGTERM; SIGHUP reloads its file
    Serve(serve::Options),
    /// Check a plant file and list its devices
    Check {
        /// The plant file
        plant: PathBuf,
    },
    /// Explain a 1771-LIA2 command block or acknowledge, word by word
    Decode(decode::Options),
}

/// Runs the `loopgate` command with the arguments of this process.
pub fn run_command_line() -> ExitCode {
    let arguments = Arguments::parse();
    start_logging(arguments.log);
    let outcome = match arguments.command {
        Command::Serve(options) => serve::run(&options),
        Command::Decode(options) => decode::run(&options).map(|text| print(&text)),
        Command::Check { plant } => Plant::load(plant).map(|plant| print(&plant.devices)).map_err(Into::into),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let _ = writeln!(io::stderr(), "error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

/// A reader that has gone, as `head` does, is no reason to stop.
fn print(text: &impl std::fmt::Display) {
    let _ = io::stdout().write_all(text.to_string().as_bytes());
}

fn start_logging(level: Option<LevelFilter>) {
    let builder = EnvFilter::builder().with_default_directive(level.unwrap_or(LevelFilter::INFO).into());
    let filter = if level.is_some() { builder.parse_lossy("") } else { builder.from_env_lossy() };
    let subscriber = tracing_subscriber::fmt().with_env_filter(filter).with_target(false).log_internal_errors(false);
    // This fails only in a program that already has a subscriber, which then gets our logs.
    let _ = subscriber.with_ansi(io::stderr().is_terminal()).with_writer(io::stderr).try_init();
}
