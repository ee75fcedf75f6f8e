//! Starts a server's parts in order.

use std::path::Path;
use std::sync::Arc;
use std::thread;

use parking_lot::{Mutex, RwLock};

use super::Server;
use super::clock_thread::ClockThread;
use super::error::ServerError;
use super::http_listener::HttpSocket;
use super::runtime::BackgroundRuntime;
use super::snapshots::Snapshots;
use super::state::resume_from_file;
use crate::Plant;
use crate::http::App;
use crate::monitor::{Capture, Monitor};
use crate::store::{PeriodicSaver, SnapshotStore, Store, WriteGate};
use crate::transport::{Listeners, ServerContext};

impl Server {
    /// Blocks on the new runtime, so it must not be called from inside another.
    pub(super) fn launch(mut plant: Plant) -> Result<Self, ServerError> {
        let store = match &plant.state_path {
            Some(path) => Some(Arc::new(Store::open(path, plant.fresh)?)),
            None => None,
        };
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let modbus_runtime = BackgroundRuntime::start("modbus", cores)?;
        let http_runtime = BackgroundRuntime::start("http", 1)?;
        let modbus_handle = modbus_runtime.handle.clone();
        let _entered = modbus_handle.enter();

        // Binding comes before any save: a port that is in use must leave the state file as it was.
        let mut listeners = Listeners::default();
        let http_socket = HttpSocket::bind(plant.http, &http_runtime)?;
        let listener_plan = listeners.plan(std::mem::take(&mut plant.listeners))?;
        let monitor = Arc::new(create_monitor(plant.capture.as_deref())?);

        match &store {
            Some(store) => resume_from_file(&mut plant.devices, store.clone(), plant.fresh)?,
            None => plant.devices.come_to_rest(),
        }
        plant.devices.update_faults();
        if plant.http.is_some() {
            plant.devices.start_history(None);
        }
        let write_gate = WriteGate::default();
        let shared_plant = Arc::new(RwLock::new(Arc::new(plant.devices)));

        let clock_thread =
            ClockThread::start(shared_plant.clone(), plant.clock.clone(), monitor.clone())
                .map_err(ServerError::StartClock)?;
        let saver = match &store {
            Some(store) => {
                let started =
                    PeriodicSaver::start(shared_plant.clone(), store.clone(), write_gate.clone());
                Some(started.map_err(ServerError::StartSaver)?)
            }
            None => None,
        };

        // Nothing can fail from here on, so masters are let in.
        let context = ServerContext {
            plant: shared_plant,
            write_gate,
            monitor,
            forwarder: Arc::default(),
            probes: Arc::default(),
        };
        context.forwarder.set_routes(plant.routes);
        modbus_handle.block_on(listeners.apply(listener_plan, &context));
        let source = Arc::new(Mutex::new(plant.source));
        let snapshots = Arc::new(Snapshots {
            source: source.clone(),
            saved: Mutex::new(SnapshotStore::new(plant.snapshot_folder)),
            plant: context.plant.clone(),
            write_gate: context.write_gate.clone(),
            clock: clock_thread.handle.clone(),
            state_file: store.clone(),
        });
        let app = App::new(
            &context,
            clock_thread.handle.clone(),
            snapshots.clone(),
            plant.token,
        );
        let http = http_socket.map(|socket| socket.serve(app.clone(), &http_runtime));

        Ok(Self {
            modbus_runtime,
            http_runtime,
            clock_thread,
            saver,
            store,
            context,
            app,
            tcp_addresses: listeners.tcp_addresses(),
            udp_addresses: listeners.udp_addresses(),
            listeners,
            http,
            source,
            snapshots,
            state_path: plant.state_path,
            configured_clock: plant.clock,
        })
    }
}

fn create_monitor(capture_path: Option<&Path>) -> Result<Monitor, ServerError> {
    let mut monitor = Monitor::default();
    if let Some(path) = capture_path {
        monitor.capture = Some(Capture::create(path).map_err(ServerError::Capture)?);
    }
    Ok(monitor)
}
