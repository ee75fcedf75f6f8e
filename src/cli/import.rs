//! `loopgate import` makes the map of a generic device from a register list.

use std::io::{self, Write};
use std::path::Path;

use anyhow::anyhow;

use super::output::{create_file, print_checked};
use crate::Plant;
use crate::import::{self, Imported, Options, Refusal};
use crate::load::read_file;
use crate::setting::{Unprintable, printable};

/// The list was read, and the importer made a mistake of its own.
#[derive(Debug, thiserror::Error)]
#[error("its map would not load")]
pub struct UnloadableMap(#[source] crate::Error);

/// Writes the map to `output`, or else prints it. All else goes to standard error.
pub fn run(options: &Options, output: Option<&Path>) -> anyhow::Result<()> {
    let imported = read_list(options, "import", convert)?;
    print_notes(&imported.notes);
    match output {
        Some(path) => create_file(path, &imported.map),
        None => print_checked(&imported.map),
    }
}

/// Has `read` make something of the list, and prints how it understood it. An error ends with a
/// command to try.
pub fn read_list<T>(
    options: &Options,
    command: &str,
    read: impl FnOnce(&[u8], &Options, &mut Vec<String>) -> anyhow::Result<T>,
) -> anyhow::Result<T> {
    let list = read_file(&options.list)?;
    let mut explanation = Vec::new();
    let result = read(&list, options, &mut explanation);
    for line in &explanation {
        let _ = writeln!(io::stderr(), "{}", printable(line, Unprintable::Blank));
    }
    result.map_err(|error| {
        anyhow!(
            "{}: {error:#}\ntry: {}",
            options.list.display(),
            command_to_try(&error, command)
        )
    })
}

pub fn print_notes(notes: &[String]) {
    for note in notes {
        let _ = writeln!(io::stderr(), "note: {note}");
    }
}

/// Converts the list, and loads the map once, so that nobody gets one that `serve` would refuse.
pub fn convert(
    list: &[u8],
    options: &Options,
    explanation: &mut Vec<String>,
) -> anyhow::Result<Imported> {
    let imported = import::convert(list, options, explanation)?;
    let plant = b"devices: [{unit: 1, model: generic, map: the map}]";
    Plant::from_bytes(plant, imported.map.as_bytes()).map_err(UnloadableMap)?;
    Ok(imported)
}

/// Gives the user's own command with the flags that the refusal suggests.
fn command_to_try(error: &anyhow::Error, command: &str) -> String {
    let flags = error
        .downcast_ref::<Refusal>()
        .map_or(&[][..], |refusal| &refusal.flags);
    if flags.is_empty() {
        return format!("loopgate {command} --help");
    }
    let given = std::env::args_os()
        .skip(1)
        .map(|argument| argument.to_string_lossy().into_owned());
    let arguments: Vec<String> = given
        .chain(flags.iter().cloned())
        .map(|argument| quoted(&argument))
        .collect();
    format!("loopgate {}", arguments.join(" "))
}

/// Double quotes serve in every shell, on Windows too. A list's own text may be in the argument, so
/// whatever a shell would act on inside them is replaced.
fn quoted(argument: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./=:".contains(c);
    if !argument.is_empty() && argument.chars().all(is_plain) {
        return argument.into();
    }
    let harmless = printable(argument, Unprintable::Blank).replace(['"', '$', '`', '%', '!'], "?");
    format!("\"{harmless}\"")
}
