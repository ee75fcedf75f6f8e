//! The YAML examples of the docs load.

use crate::support::{load, repository_file};

#[test]
fn every_example_is_a_plant_or_a_map_of_a_353() {
    let pages = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs")).unwrap();
    let text: String = pages
        .map(|page| page.unwrap().path().to_str().unwrap().to_owned())
        .filter(|path| path.ends_with(".md"))
        .map(|path| repository_file(&path))
        .collect();
    let examples: Vec<_> = text
        .split("```yaml\n")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap())
        .collect();
    assert!(examples.len() >= 3);

    let (_, from_recording) = text.split_once("```csv\nTimestamp,").unwrap();
    let recording = format!("Timestamp,{}", from_recording.split("```").next().unwrap());

    // `tests/clients` runs the scenarios, which need a master.
    for example in examples
        .into_iter()
        .filter(|example| !example.starts_with("plant:"))
    {
        let plant = if example.contains("devices:") {
            example
        } else {
            "devices: [{unit: 1, model: moore-353, map: m.yaml}]"
        };
        assert_eq!(
            load(&[
                ("plant.yaml", plant),
                ("m.yaml", example),
                ("shift.csv", &recording)
            ])
            .err(),
            None
        );
    }
}
