//! The audit of a server: its masters, and what they share.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use parking_lot::Mutex;

use super::master::{MasterAudit, Shared};

/// Any further masters share one entry, under this name.
const MAX_MASTERS: usize = 256;
const OTHER_MASTERS: &str = "other masters";

pub struct Audit {
    pub(super) shared: Arc<Shared>,
    masters: Mutex<BTreeMap<Arc<str>, Arc<MasterAudit>>>,
}

impl Default for Audit {
    fn default() -> Self {
        Self {
            shared: Arc::new(Shared {
                origin: Instant::now(),
                findings: Mutex::default(),
                poll_count: 0.into(),
                has_overflowed: false.into(),
            }),
            masters: Mutex::default(),
        }
    }
}

impl Audit {
    /// Finds or adds the master that has this IP address or serial port. A master on a network is
    /// known by its address alone, since each of its connections comes from another port.
    pub fn master(&self, name: &str) -> Arc<MasterAudit> {
        let mut masters = self.masters.lock();
        let has_room = masters.len() < MAX_MASTERS || masters.contains_key(name);
        let name: Arc<str> = if has_room { name } else { OTHER_MASTERS }.into();
        let master = masters
            .entry(name.clone())
            .or_insert_with(|| MasterAudit::new(name, self.shared.clone()).into());
        master.clone()
    }

    /// In the order of their names.
    pub(super) fn masters(&self) -> Vec<Arc<MasterAudit>> {
        self.masters.lock().values().cloned().collect()
    }

    /// Forgets all polls and findings.
    pub fn clear(&self) {
        let mut masters = self.masters.lock();
        // Each open connection holds its master.
        masters.retain(|_, master| Arc::strong_count(master) > 1);
        // Polls refer to findings, so no request may come between the clearing of the two.
        let mut histories: Vec<_> = masters
            .values()
            .map(|master| master.history.lock())
            .collect();
        for history in &mut histories {
            **history = Default::default();
        }
        *self.shared.findings.lock() = Default::default();
        self.shared.poll_count.store(0, Relaxed);
        self.shared.has_overflowed.store(false, Relaxed);
    }
}
