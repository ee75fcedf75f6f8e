//! A plant that is checked and ready to start.

use std::fmt;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use super::devices::Devices;
use super::files::{DiskFiles, FileInMemory};
use super::plant_file::PlantFile;
use super::source::schedule_faults;
use super::{PlantSource, lines, read_token};
use crate::Error;
use crate::forward::Route;
use crate::gateway::SimulatedPlant;
use crate::http::Token;
use crate::setting::yaml::{self, DocumentError};
use crate::setting::{Document, FileReader, Place, SettingResult};
use crate::sim::Clock;
use crate::transport::Listener;

const DEMO: &str = include_str!("../../maps/plants/demo.yaml");

/// Finding the line of each means parsing its file again.
const MAX_WIRING_WARNINGS: usize = 10;

/// A checked plant at time zero, ready for [`Server::start`](crate::Server::start).
pub struct Plant {
    /// As they were built. They have yet to come to rest, since a start must first compare what
    /// the file gives them with what it gave before.
    pub(crate) devices: SimulatedPlant,
    pub(crate) listeners: Vec<Listener>,
    pub(crate) routes: Vec<Route>,
    pub(crate) http: Option<SocketAddr>,
    pub(crate) token: Option<Token>,
    pub(crate) capture: Option<PathBuf>,
    pub(crate) clock: Clock,
    pub(crate) state_path: Option<PathBuf>,
    pub(crate) snapshot_folder: Option<PathBuf>,
    /// Whether to ignore what the state file holds.
    pub(crate) fresh: bool,
    pub(crate) source: PlantSource,
}

impl Plant {
    /// Loads a plant file. Paths in it are relative to its folder.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let document = yaml::read(path, &DiskFiles::default());
        Self::new(
            document,
            path.parent().unwrap_or(Path::new("")),
            DiskFiles::default(),
        )
    }

    /// Loads the text of a plant file. Paths in it are relative to the working directory.
    pub fn from_yaml(text: &str) -> Result<Self, Error> {
        let document = yaml::decode("plant".into(), text.as_bytes());
        Self::new(document, Path::new(""), DiskFiles::default())
    }

    pub(crate) fn demo() -> Result<Self, Error> {
        let document = yaml::decode("the demo plant".into(), DEMO.as_bytes());
        Self::new(document, Path::new(""), DiskFiles::default())
    }

    /// Any file that the plant names holds `other_file`.
    pub(crate) fn from_bytes(plant_file: &[u8], other_file: &[u8]) -> Result<Self, Error> {
        let document = yaml::decode("plant".into(), plant_file);
        Self::new(document, Path::new(""), FileInMemory(other_file.into()))
    }

    fn new(
        document: Result<Document, DocumentError>,
        folder: &Path,
        files: impl FileReader + 'static,
    ) -> Result<Self, Error> {
        let source = PlantSource {
            document: document.map_err(Error::from_document)?,
            folder: folder.into(),
            files: Box::new(files),
        };
        Self::assemble(source).map_err(|error| Error::from_report(error.into()))
    }

    fn assemble(source: PlantSource) -> SettingResult<Self> {
        let (
            root,
            file,
            Devices {
                plant: mut devices,
                routes,
            },
        ) = source.parse()?;
        let listeners = lines::listeners(
            file.listen.as_deref(),
            &root.key("listen"),
            &source,
            &devices,
        )?;
        let token = http_token(&file, &root, &source)?;
        schedule_faults(&devices, &file, &root)?;
        if file
            .state
            .as_ref()
            .is_some_and(|path| path.file_name().is_none())
        {
            return Err(root.key("state").invalid("expected the name of a file"));
        }
        if file
            .snapshots
            .as_ref()
            .is_some_and(|path| path.as_os_str().is_empty())
        {
            return Err(root
                .key("snapshots")
                .invalid("expected the name of a folder"));
        }

        // They are logged here and not where they arise, since the devices may be built again.
        for warning in yaml::take_warnings(&root) {
            tracing::warn!("{warning}");
        }
        for warning in std::mem::take(&mut devices.warnings)
            .into_iter()
            .take(MAX_WIRING_WARNINGS)
        {
            tracing::warn!("{}", yaml::Report::from(warning));
        }
        Ok(Self {
            routes: lines::check_routes(routes, &listeners, &devices)?,
            devices,
            listeners,
            http: file.http.map(|endpoint| endpoint.0),
            token,
            capture: None,
            clock: Clock::new(&file.clock, &root.key("clock"))?,
            state_path: file.state.map(|path| source.folder.join(path)),
            snapshot_folder: file.snapshots.map(|path| source.folder.join(path)),
            fresh: false,
            source,
        })
    }
}

/// Reads the token, and requires one where the HTTP address needs it.
fn http_token(
    file: &PlantFile,
    root: &Place,
    source: &PlantSource,
) -> SettingResult<Option<Token>> {
    let mut token = None;
    if let Some(path) = &file.http_token_file {
        let read = read_token(&source.folder.join(path), &*source.files);
        token = Some(read.map_err(|error| root.key("http_token_file").error(error.kind(), error))?);
    }
    if let Some(endpoint) = file.http {
        Token::require(token.as_ref(), endpoint.0)
            .map_err(|error| root.key("http").invalid(error))?;
    }
    Ok(token)
}

impl fmt::Debug for Plant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plant")
            .field("listeners", &self.listeners)
            .finish_non_exhaustive()
    }
}
