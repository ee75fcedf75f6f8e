//! What every HTTP handler can reach.

use std::sync::Arc;

use parking_lot::RwLock;
use tokio::sync::Semaphore;

use super::{ClockControl, SnapshotControl, Token};
use crate::forward::Forwarder;
use crate::gateway::{SharedPlant, SimulatedPlant};
use crate::monitor::Monitor;
use crate::store::WriteGate;
use crate::transport::{ListenerProbes, ServerContext};

pub(super) const MAX_EVENT_STREAMS: usize = 32;

pub struct App {
    /// A handler that changes the plant holds this lock meanwhile, so that no reload loses the
    /// change.
    pub(super) plant: SharedPlant,
    /// A handler that changes a device enters this first.
    pub(super) write_gate: WriteGate,
    pub(super) clock: Box<dyn ClockControl>,
    pub(super) snapshots: Arc<dyn SnapshotControl>,
    pub(super) listeners: Arc<ListenerProbes>,
    pub(super) monitor: Arc<Monitor>,
    pub(super) forwarder: Arc<Forwarder>,
    /// A reload replaces it.
    pub token: RwLock<Option<Token>>,
    /// Each open event stream holds a permit.
    pub(super) event_streams: Arc<Semaphore>,
}

impl App {
    pub fn new(
        server: &ServerContext,
        clock: impl ClockControl + 'static,
        snapshots: Arc<dyn SnapshotControl>,
        token: Option<Token>,
    ) -> Arc<Self> {
        Arc::new(Self {
            plant: server.plant.clone(),
            write_gate: server.write_gate.clone(),
            clock: Box::new(clock),
            snapshots,
            listeners: server.probes.clone(),
            monitor: server.monitor.clone(),
            forwarder: server.forwarder.clone(),
            token: token.into(),
            event_streams: Semaphore::new(MAX_EVENT_STREAMS).into(),
        })
    }

    /// For a handler that only looks, and so need not keep a reload waiting.
    pub(super) fn current_plant(&self) -> Arc<SimulatedPlant> {
        self.plant.read().clone()
    }
}
