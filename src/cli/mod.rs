//! The command line: parses the arguments, sets up the log and runs one command.

mod audit;
mod check;
mod decode;
pub mod import;
mod init;
pub mod learn;
mod log;
mod output;
mod schema;
mod serve;
mod serve_options;
mod serve_outputs;
mod signals;
mod systemd;
mod tags;
mod test;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use clap::{CommandFactory, Parser, Subcommand};
use output::{error_line, print_checked, print_ignoring_errors};
use tracing::level_filters::LevelFilter;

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
    /// Write a starter plant file, or an example with its scenario
    Init(init::Options),
    /// Run scenarios, which upset a plant and say what it and its masters must do
    Test(test::Options),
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
    match arguments.command {
        Command::Serve(_) => {}
        // The steps say what happens, and a line for every write would bury them.
        Command::Test(_) => log::log_to(io::stderr, arguments.log.or(Some(LevelFilter::WARN))),
        _ => log::log_to(io::stderr, arguments.log),
    }
    match arguments.command {
        Command::Serve(options) => return serve::run(options, arguments.log),
        Command::Check { plant } => check::run(&plant)?,
        Command::Init(options) => init::run(&options)?,
        Command::Test(options) => return test::run(&options),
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
