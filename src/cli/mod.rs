//! The command line: parses the arguments, sets up the log and runs one command.

mod audit;
mod check;
mod decode;
pub mod import;
pub mod learn;
mod log;
mod output;
mod serve;
mod serve_options;
mod serve_outputs;
mod signals;
mod systemd;
mod tags;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use clap::{CommandFactory, Parser, Subcommand};
use output::{create_file, error_line, print_checked, print_ignoring_errors};
use tracing::level_filters::LevelFilter;

use crate::load::schema;

const STARTER_PLANT: &str = include_str!("../../maps/plants/starter.yaml");

#[derive(Parser)]
#[command(version, about)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// How much to log: error, warn, info or debug, which adds every frame and block
    /// [default: RUST_LOG, or info]
    #[arg(long, global = true, value_name = "LEVEL")]
    log: Option<LevelFilter>,
}

#[derive(Subcommand)]
enum Command {
    /// Run a plant until SIGINT or SIGTERM; SIGHUP reloads its file
    Serve(serve_options::Options),
    /// Check a plant file and list its devices
    Check {
        /// The plant file
        plant: PathBuf,
    },
    /// Write a starter plant file
    Init {
        /// It must not exist yet
        #[arg(default_value = "plant.yaml")]
        plant: PathBuf,
    },
    /// List the points of a plant, for an HMI
    Tags(tags::Options),
    /// Hold an HMI's tag list against a plant, and name each tag that is wrong
    Audit(audit::Options),
    /// Make the map of a generic device from a register list
    Import {
        #[command(flatten)]
        options: crate::import::Options,
        /// Write the map to this new file, instead of printing it
        #[arg(long, short, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Make the map of a generic device from a capture, or by reading a running device
    Learn(learn::Options),
    /// Print the JSON Schema that gives an editor completion
    Schema {
        /// The kind of file
        #[arg(value_enum, default_value = "plant")]
        of: schema::FileKind,
    },
    /// Explain a 1771-LIA2 command block or acknowledge, word by word
    Decode(decode::Options),
    /// Print a shell's completions
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages into a folder
    Man { folder: PathBuf },
}

/// Runs the `loopgate` command with the arguments of this process.
pub fn run_command_line() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(exit_code) => exit_code,
        Err(error) => {
            // Unlike `eprint!`, this does not panic if standard error is closed.
            let _ = io::stderr().write_all(error_line(&error).as_bytes());
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: Arguments) -> anyhow::Result<ExitCode> {
    // Only a server drops lines rather than wait for their reader, and it sets up its own log.
    if !matches!(arguments.command, Command::Serve(_)) {
        log::log_to(io::stderr, arguments.log);
    }
    match arguments.command {
        Command::Serve(options) => return serve::run(options, arguments.log),
        Command::Check { plant } => check::run(&plant)?,
        Command::Init { plant } => create_file(&plant, STARTER_PLANT)?,
        Command::Tags(options) => print_checked(&tags::run(&options)?)?,
        Command::Audit(options) => return audit::run(&options),
        Command::Import { options, output } => import::run(&options, output.as_deref())?,
        Command::Learn(options) => learn::run(&options)?,
        Command::Schema { of } => print_checked(&format!("{:#}\n", schema::of(of).to_value()))?,
        Command::Decode(options) => print_ignoring_errors(&decode::run(&options)?),
        Command::Completions { shell } => print_completions(shell)?,
        Command::Man { folder } => clap_mangen::generate_to(Arguments::command(), &folder)
            .with_context(|| format!("cannot write into {folder:?}"))?,
    }
    Ok(ExitCode::SUCCESS)
}

fn print_completions(shell: clap_complete::Shell) -> anyhow::Result<()> {
    // The generator panics if a write fails, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "loopgate", &mut script);
    print_checked(&String::from_utf8_lossy(&script))
}
