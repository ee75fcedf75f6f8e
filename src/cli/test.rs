//! `loopgate test` runs scenarios, and prints each step.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;

use super::output::print_ignoring_errors;
use crate::Server;
use crate::scenario::{self, ScenarioOutcome, StepOutcome, Verdict, junit_report};
use crate::setting::{Unprintable, printable};

#[derive(clap::Args)]
pub struct Options {
    /// The scenarios, which run one after the other
    #[arg(required = true, value_name = "SCENARIO")]
    scenarios: Vec<PathBuf>,

    /// Write the results to this file too, as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

/// Exits with 1 unless every step of every scenario passes.
pub fn run(options: &Options) -> anyhow::Result<ExitCode> {
    let mut outcomes = Vec::new();
    for path in &options.scenarios {
        print_lines("", &path.display().to_string());
        let outcome = scenario::run(path, print_addresses, print_step);
        if let Some(error) = &outcome.error {
            print_lines("  ", &format!("error: {error}"));
        }
        outcomes.push(outcome);
    }
    print_lines("", &summary(&outcomes));

    if let Some(path) = &options.junit {
        junit_report(&outcomes)
            .and_then(|xml| std::fs::write(path, xml))
            .with_context(|| format!("cannot write {path:?}"))?;
    }
    let have_passed = outcomes.iter().all(ScenarioOutcome::has_passed);
    Ok(if have_passed {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

/// The text quotes users' files, whose control characters must not reach a terminal.
fn print_lines(indent: &str, text: &str) {
    for line in text.lines() {
        print_ignoring_errors(&format!(
            "{indent}{}\n",
            printable(line, Unprintable::Blank)
        ));
    }
}

fn print_addresses(server: &Server) {
    for address in server.tcp_addresses() {
        print_lines("  ", &format!("Modbus TCP on {address}"));
    }
    if let Some(address) = server.http_address() {
        print_lines("  ", &format!("HTTP on http://{address}"));
    }
}

fn print_step(step: &StepOutcome) {
    let StepOutcome { title, verdict, .. } = step;
    let time = format!("{:.1} s", step.plant_time.as_secs_f64());
    match verdict {
        Verdict::Passed => print_lines("  ", &format!("ok      {time:>9}  {title}")),
        Verdict::Skipped => print_lines("  ", &format!("not run {:>9}  {title}", "")),
        Verdict::Failed(message) => {
            print_lines("  ", &format!("FAILED  {time:>9}  {title}"));
            print_lines("    ", message);
        }
    }
}

fn summary(outcomes: &[ScenarioOutcome]) -> String {
    let failed = outcomes
        .iter()
        .filter(|outcome| !outcome.has_passed())
        .count();
    match (failed, outcomes.len()) {
        (0, 1) => "The scenario has passed.".into(),
        (_, 1) => "The scenario has failed.".into(),
        (0, count) => format!("All {count} scenarios have passed."),
        (_, count) => format!("{failed} of {count} scenarios have failed."),
    }
}
