//! What the listeners of a server share, and what the connections of a listener share.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::probe::ListenerProbes;
use super::throttle::Throttle;
use crate::audit::MasterAudit;
use crate::forward::Forwarder;
use crate::gateway::{Port, PortRules, SharedPlant};
use crate::monitor::{ListenerMetrics, Monitor};
use crate::store::WriteGate;

/// What all listeners share.
pub struct ServerContext {
    pub plant: SharedPlant,
    pub write_gate: WriteGate,
    pub monitor: Arc<Monitor>,
    pub forwarder: Arc<Forwarder>,
    pub probes: Arc<ListenerProbes>,
}

/// What a listener's connections share.
pub struct ListenerContext {
    pub port: Port,
    pub write_gate: WriteGate,
    pub metrics: ListenerMetrics,
    pub monitor: Arc<Monitor>,
    pub forwarder: Arc<Forwarder>,
    pub throttle: Arc<Throttle>,
    activity_count: AtomicU64,
}

impl ListenerContext {
    /// `name` labels the listener's metrics.
    pub fn new(server: &ServerContext, rules: PortRules, name: &str) -> Self {
        Self {
            port: Port::new(server.plant.clone(), rules),
            write_gate: server.write_gate.clone(),
            metrics: server.monitor.metrics.of_listener(name),
            monitor: server.monitor.clone(),
            forwarder: server.forwarder.clone(),
            throttle: Arc::default(),
            activity_count: AtomicU64::new(0),
        }
    }

    /// Returns a higher number each time. It puts the connections in order of idleness without
    /// reading the clock for every reply.
    pub fn next_activity_number(&self) -> u64 {
        self.activity_count.fetch_add(1, Ordering::Relaxed)
    }

    /// Finds what the audit keeps of a master on the network.
    pub fn audit_of(&self, master: SocketAddr) -> Arc<MasterAudit> {
        self.monitor
            .audit
            .master(&master.ip().to_canonical().to_string())
    }

    /// Logs a message unless it has just been logged, for this peer or another.
    pub fn warn(&self, peer: &str, message: &str) {
        self.throttle.warn(peer, message);
    }
}
