//! Inputs that play a CSV file.

mod exports;
mod playing;
mod refusals;

use crate::support::{PlantFolder, TestPlant};

/// A device whose point at 40001 plays `log.csv`. `keys` are the input's other keys.
fn device(keys: &str) -> String {
    format!(
        "devices: [{{unit: 1, model: generic, scan_ms: 1000, points: [{{name: PV, \
         address: 40001, type: f32, order: cdab, input: {{csv: log.csv, {keys}}}}}]}}]"
    )
}

fn folder_with(file: impl AsRef<[u8]>, other_keys: &str) -> PlantFolder {
    let folder = PlantFolder::new(other_keys);
    std::fs::write(folder.file("log.csv"), file).unwrap();
    folder
}

/// Gives the value at 40001 at each of these simulated times, which ascend.
fn values_at(plant: &TestPlant, times: &[u32]) -> Vec<f32> {
    let mut now = 0;
    let mut values = Vec::new();
    for &time in times {
        if time > now {
            plant.advance((time - now).into());
        }
        now = time;
        values.push(plant.unit(1).real(40001));
    }
    values
}

fn play(file: impl AsRef<[u8]>, keys: &str, times: &[u32]) -> Vec<f32> {
    values_at(&folder_with(file, &device(keys)).start(), times)
}
