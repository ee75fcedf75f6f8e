//! Reads a scenario and its plant, and decides where that plant is to listen.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::file::ScenarioFile;
use super::program::{names_the_port, names_the_url};
use super::step::{Action, Step};
use crate::load::DiskFiles;
use crate::setting::{Place, SettingError, yaml};
use crate::transport::Medium;
use crate::{Error, Plant};

pub struct Scenario {
    pub plant: Plant,
    pub steps: Vec<Step>,
    /// Where the scenario's file is, and its programs start.
    pub folder: PathBuf,
}

pub fn load(path: &Path) -> Result<Scenario, Error> {
    let reported = |error: SettingError| Error::from_report(error.into());
    let root = Place::root(yaml::read(path, &DiskFiles::default()).map_err(Error::from_document)?);
    let file: ScenarioFile = yaml::parse(&root).map_err(reported)?;
    if file.steps.is_empty() {
        return Err(reported(
            root.key("steps").invalid("expected at least one step"),
        ));
    }
    for warning in yaml::take_warnings(&root) {
        tracing::warn!("{warning}");
    }
    let folder = path.parent().unwrap_or(Path::new("")).to_owned();
    let mut plant = Plant::load(folder.join(&file.plant))?;
    let mut steps = Vec::new();
    for (position, settings) in file.steps.into_iter().enumerate() {
        let place = root.key("steps").item(position);
        steps.push(Step::new(settings, place, &plant.devices).map_err(reported)?);
    }

    // A run starts from the plant file, and must leave the user's own state as it is.
    plant.state_path = None;
    plant.clock.set(true, 1.0, Duration::ZERO, Duration::ZERO);
    choose_addresses(&mut plant, &steps);
    Ok(Scenario {
        plant,
        steps,
        folder,
    })
}

/// Takes none of the plant's own ports unless a master may be set to them, so that a test can run
/// beside a server of the same plant.
fn choose_addresses(plant: &mut Plant, steps: &[Step]) {
    if !steps.iter().any(|step| step.action.involves_a_master()) {
        plant.listeners.clear();
        plant.http = None;
        return;
    }
    let commands = steps.iter().filter_map(|step| match &step.action {
        Action::Start(command) => Some(&command[..]),
        _ => None,
    });
    let is_told_the_port = commands.clone().any(names_the_port);
    let is_told_the_url = commands.clone().any(names_the_url);
    if is_told_the_port {
        for listener in &mut plant.listeners {
            if let Medium::Tcp(address) = &mut listener.medium {
                address.set_port(0);
            }
        }
    }
    if is_told_the_url || (is_told_the_port && plant.http.is_some()) {
        plant.http = Some(SocketAddr::from((Ipv4Addr::LOCALHOST, 0)));
    }
}
