//! Reads a plant file and the maps that it names, and hands each part its settings.

mod devices;
mod locate;
mod maps;
mod yaml;

use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;

use crate::device::Code;
use crate::gateway::Model;
use crate::map::{Kinds, Map};
use crate::setting::{Checked, Document, Invalid, Place};
use crate::sim::{Clock, ClockSettings};
use crate::transport::{Endpoint, Listener, ListenerSettings, Medium};
use crate::{Error, gateway, http};

const DEMO: &str = include_str!("../../maps/plants/demo.yaml");
const DEFAULT_PORT: u16 = 5020;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a plant file, with `version`, `listen` and `devices`")]
struct PlantFile {
    #[serde(rename = "version")]
    _version: Option<u32>,
    listen: Option<Vec<ListenerSettings>>,
    http: Option<Endpoint>,
    #[serde(default)]
    clock: ClockSettings,
    #[serde(default)]
    seed: u64,
    devices: Vec<yaml::Section>,
}

/// A checked plant at time zero, ready for [`Server::start`](crate::Server::start).
pub struct Plant {
    pub(crate) devices: gateway::Plant,
    pub(crate) listeners: Vec<Listener>,
    pub(crate) http: Option<SocketAddr>,
    pub(crate) clock: Clock,
}

impl Plant {
    /// Loads a plant file. Paths in it are relative to its folder.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::from_document(yaml::read(path).map_err(Error::new)?, path.parent().unwrap_or(Path::new("")))
    }

    /// Loads the text of a plant file. Paths in it are relative to the working directory.
    pub fn from_yaml(text: &str) -> Result<Self, Error> {
        Self::from_document(Document { name: "plant".into(), text: text.into() }, Path::new(""))
    }

    pub(crate) fn demo() -> Result<Self, Error> {
        Self::from_document(Document { name: "the demo plant".into(), text: DEMO.into() }, Path::new(""))
    }

    fn from_document(document: Document, folder: &Path) -> Result<Self, Error> {
        assemble(&Place::root(document), folder).map_err(explained)
    }
}

impl std::fmt::Debug for Plant {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Plant").field("listeners", &self.listeners).finish_non_exhaustive()
    }
}

/// A station model's own map.
pub fn built_in_map(model: Model) -> Result<Arc<Map<Code>>, Error> {
    let nowhere = Place::root(Document { name: model.to_string(), text: String::new() });
    maps::Maps::new(Code::parse).get(model, Kinds::new([]), None, &nowhere, Path::new("")).map_err(explained)
}

fn explained(invalid: Invalid) -> Error {
    Error::new(locate::explain(&invalid))
}

fn assemble(place: &Place, folder: &Path) -> Checked<Plant> {
    let file: PlantFile = yaml::parse(place)?;
    let epoch = file.clock.start.unwrap_or_else(|| jiff::ZonedDateTime::now().datetime());
    let devices = devices::build(file.devices, &place.key("devices"), folder, file.seed, epoch)?;
    let listeners = match &file.listen {
        None => vec![Listener::on(Medium::Tcp((Ipv4Addr::LOCALHOST, DEFAULT_PORT).into()))],
        Some(list) => listeners(list, &place.key("listen"), folder, &devices)?,
    };
    let http = file.http.map(|endpoint| http::require_loopback(endpoint.0)).transpose();
    Ok(Plant {
        devices,
        listeners,
        http: http.map_err(|why| place.key("http").invalid(why))?,
        clock: Clock::new(&file.clock, &place.key("clock"))?,
    })
}

fn listeners(
    list: &[ListenerSettings],
    place: &Place,
    folder: &Path,
    devices: &gateway::Plant,
) -> Checked<Vec<Listener>> {
    let units: Vec<_> = devices.unit_ids().collect();
    let mut listeners: Vec<Listener> = Vec::new();
    for (position, settings) in list.iter().enumerate() {
        let listener = Listener::new(settings, &place.item(position), folder, &units)?;
        let clashes = |other: &Listener| match (&other.medium, &listener.medium) {
            (Medium::Tcp(a), Medium::Tcp(b)) => a == b && a.port() != 0,
            (Medium::Serial(a), Medium::Serial(b)) => a.path == b.path,
            _ => false,
        };
        if let Some(other) = listeners.iter().position(clashes) {
            return Err(place
                .item(position)
                .invalid(format!("repeats {}; expected a port of its own", place.item(other))));
        }
        listeners.push(listener);
    }
    Ok(listeners)
}
