//! `loopgate init` writes a plant file to start from, or an example with its scenario.

use std::path::PathBuf;

use anyhow::ensure;

use super::output::create_file;

const STARTER_PLANT: &str = include_str!("../../maps/plants/starter.yaml");

#[derive(clap::Args)]
pub struct Options {
    /// It must not exist yet
    #[arg(default_value = "plant.yaml")]
    plant: PathBuf,

    /// Write this piece of equipment instead, and beside it a scenario that tests it
    #[arg(long, value_enum, value_name = "NAME")]
    example: Option<Example>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Example {
    /// A motor starter with an overload trip
    Motor,
    /// An on-off valve with limit switches
    Valve,
    /// A variable-speed drive with a command word
    Drive,
    /// A three-phase power meter
    Meter,
    /// A tank with an inflow, an outflow and a level controller
    Tank,
    /// A cascade across two stations
    Cascade,
}

macro_rules! example_files {
    ($name:literal) => {
        [
            include_str!(concat!("../../maps/examples/", $name, ".yaml")),
            include_str!(concat!("../../maps/examples/", $name, ".test.yaml")),
        ]
    };
}

impl Example {
    /// The texts of its plant file and of its scenario.
    fn files(self) -> [&'static str; 2] {
        match self {
            Self::Motor => example_files!("motor"),
            Self::Valve => example_files!("valve"),
            Self::Drive => example_files!("drive"),
            Self::Meter => example_files!("meter"),
            Self::Tank => example_files!("tank"),
            Self::Cascade => example_files!("cascade"),
        }
    }
}

pub fn run(options: &Options) -> anyhow::Result<()> {
    let Some(example) = options.example else {
        return create_file(&options.plant, STARTER_PLANT);
    };
    let [plant, scenario] = example.files();
    let scenario_path = options.plant.with_extension("test.yaml");
    // Half of an example would be in the way of the next try.
    ensure!(
        !scenario_path.exists(),
        "cannot create {scenario_path:?}: it exists already"
    );
    create_file(&options.plant, plant)?;

    // A JSON string is also a YAML string.
    let file_name = serde_json::Value::from(
        options
            .plant
            .file_name()
            .unwrap_or_default()
            .to_string_lossy(),
    );
    let lines = scenario.lines().map(|line| {
        if line.starts_with("plant:") {
            format!("plant: {file_name}\n")
        } else {
            format!("{line}\n")
        }
    });
    create_file(&scenario_path, &lines.collect::<String>())
}
