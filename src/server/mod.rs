//! Starts a plant's listeners, clock and state file, reloads them, and stops them.

mod clock_loop;
mod clock_thread;
mod error;
mod http_listener;
mod launch;
mod reload;
mod runtime;
mod snapshots;
mod state;
mod stepping;

use std::fmt;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

use clock_thread::ClockThread;
use error::ServerError;
use http_listener::HttpListener;
use parking_lot::Mutex;
use runtime::{BackgroundRuntime, run_outside_runtime};
use snapshots::Snapshots;

pub use stepping::ClockStopped;

use crate::http::{App, SnapshotControl};
use crate::load::PlantSource;
use crate::monitor::Monitor;
use crate::sim::Clock;
use crate::store::{PeriodicSaver, SnapshotError, Store};
use crate::transport::{Listeners, ServerContext};
use crate::{Error, Plant};

/// A running plant. It has threads of its own, so it can be used with or without an async runtime.
/// Dropping it stops it.
pub struct Server {
    // Fields are dropped in this order, so the last save misses no write and no scan.
    modbus_runtime: BackgroundRuntime,
    /// HTTP has a runtime of its own, so that no browser keeps a master waiting.
    http_runtime: BackgroundRuntime,
    clock_thread: ClockThread,
    saver: Option<PeriodicSaver>,
    store: Option<Arc<Store>>,
    context: ServerContext,
    app: Arc<App>,
    listeners: Listeners,
    tcp_addresses: Vec<SocketAddr>,
    udp_addresses: Vec<SocketAddr>,
    http: Option<HttpListener>,
    /// The plant file that is in force, against which a reload finds the edits. A reload, a save
    /// of a snapshot and a restore each hold this lock throughout, so they take turns.
    source: Arc<Mutex<PlantSource>>,
    snapshots: Arc<Snapshots>,
    state_path: Option<PathBuf>,
    /// The clock as that file and the flags set it, whatever the API has made of it since.
    configured_clock: Clock,
}

impl Server {
    /// Opens the state file, the serial ports, HTTP and the network listeners. A serial port that
    /// cannot be opened is a warning in the log and is tried again; any other failure is an error.
    pub fn start(plant: Plant) -> Result<Self, Error> {
        run_outside_runtime(|| Self::launch(plant)).map_err(ServerError::into_public)
    }

    /// Where the TCP listeners are, in the order of the plant file, with the ports that the system
    /// chose for port 0.
    pub fn tcp_addresses(&self) -> &[SocketAddr] {
        &self.tcp_addresses
    }

    /// Where the UDP listeners are, in the order of the plant file, with the ports that the system
    /// chose for port 0.
    pub fn udp_addresses(&self) -> &[SocketAddr] {
        &self.udp_addresses
    }

    /// Where the console and the HTTP API are, if the plant has one.
    pub fn http_address(&self) -> Option<SocketAddr> {
        self.http.as_ref().map(|http| http.address)
    }

    /// Returns once every port and connection is closed, and the state is saved.
    pub fn stop(self) {
        drop(self);
    }

    /// Stops as [`Server::stop`] does, but gives a failure of the last save instead of logging it.
    pub(crate) fn stop_and_save(self) -> Result<(), Error> {
        drop(self.modbus_runtime);
        drop(self.http_runtime);
        drop(self.clock_thread);
        let Some(mut saver) = self.saver else {
            return Ok(());
        };
        saver
            .finish()
            .map_err(|error| ServerError::from(error).into_public())
    }

    /// Saves the plant as it is between two scans, in place of any snapshot of that name. It blocks
    /// until that is done.
    pub(crate) fn save_snapshot(&self, name: &str) -> Result<(), SnapshotError> {
        self.snapshots.save(name).map(drop)
    }

    /// Takes the plant and its clock back to a snapshot, and blocks until that is done. After an
    /// error the plant runs as it did.
    pub(crate) fn restore_snapshot(&self, name: &str) -> Result<(), SnapshotError> {
        self.snapshots.restore(name).map(drop)
    }

    /// Gives a line for each device, each loop and each place where the server listens.
    pub(crate) fn summary(&self) -> String {
        let devices = self.context.plant.read().to_string();
        let http = match self.http_address() {
            Some(address) => format!("HTTP on http://{address}\n"),
            None => String::new(),
        };
        format!("{devices}{http}{}", self.listeners)
    }

    /// What a check of its health needs. It keeps the state file open, so drop it before a stop.
    pub(crate) fn app(&self) -> Arc<App> {
        self.app.clone()
    }

    pub(crate) fn monitor(&self) -> Arc<Monitor> {
        self.context.monitor.clone()
    }

    pub(crate) fn has_state_file(&self) -> bool {
        self.state_path.is_some()
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server")
            .field("tcp", &self.tcp_addresses)
            .field("http", &self.http_address())
            .finish_non_exhaustive()
    }
}
