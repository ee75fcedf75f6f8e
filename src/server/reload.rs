//! Moves a running server to an edited plant file.

use super::Server;
use super::error::ServerError;
use super::http_listener::HttpSocket;
use super::runtime::run_outside_runtime;
use super::state::Replacement;
use crate::gateway::Records;
use crate::http::{ClockChange, ClockControl};
use crate::load::PlantSource;
use crate::sim::Clock;
use crate::{Error, Plant};

impl Server {
    /// Goes on with a plant from an edited file. After an error the old one runs as it did.
    pub(crate) fn reload(&mut self, plant: Plant) -> Result<(), Error> {
        let runtime = self.modbus_runtime.handle.clone();
        let source = self.source.clone();
        run_outside_runtime(|| runtime.block_on(self.change_to(plant, &mut source.lock())))
            .map_err(ServerError::into_public)
    }

    async fn change_to(
        &mut self,
        mut plant: Plant,
        source: &mut PlantSource,
    ) -> Result<(), ServerError> {
        if plant.state_path != self.state_path {
            return Err(ServerError::StatePathChanged);
        }
        let http_has_moved = plant.http != self.http.as_ref().map(|http| http.requested_address);
        let new_http_socket = if http_has_moved {
            HttpSocket::bind(plant.http, &self.http_runtime)?
        } else {
            None
        };
        let listener_plan = self.listeners.plan(std::mem::take(&mut plant.listeners))?;

        let old_settings = match self.store {
            Some(_) => Records::new(),
            None => source.settings()?,
        };
        let replacement = Replacement {
            old_settings,

            devices: plant.devices,
            store: self.store.clone(),
            keeps_history: plant.http.is_some(),
        };
        let shared_plant = self.context.plant.clone();
        let write_gate = self.context.write_gate.clone();
        let install = move || replacement.install(&shared_plant, &write_gate);
        match self.clock_thread.between_scans(install).await {
            Some(installed) => installed?,
            None => return Err(ServerError::ClockStopped),
        }

        // The new plant is in force, and nothing can fail from here on.
        self.context.forwarder.set_routes(plant.routes);
        self.listeners.apply(listener_plan, &self.context).await;
        // What was a mistake against the old plant may be right now, and the reverse.
        self.context.monitor.audit.clear();
        self.tcp_addresses = self.listeners.tcp_addresses();
        self.udp_addresses = self.listeners.udp_addresses();
        *source = plant.source;
        self.snapshots
            .saved
            .lock()
            .set_folder(plant.snapshot_folder);

        // The old address must not be open for a moment with the new token, which may be none.
        if http_has_moved && let Some(old_http) = self.http.take() {
            old_http.close().await;
        }
        *self.app.token.write() = plant.token;
        if let Some(socket) = new_http_socket {
            self.http = Some(socket.serve(self.app.clone(), &self.http_runtime));
        }

        self.apply_clock_edits(plant.clock);
        Ok(())
    }

    /// What the API has made of the clock stays, unless the file now says something else.
    fn apply_clock_edits(&mut self, edited: Clock) {
        let mut change = ClockChange::default();
        if edited.paused() != self.configured_clock.paused() {
            change.paused = Some(edited.paused());
        }
        if edited.speed() != self.configured_clock.speed() {
            change.speed = Some(edited.speed());
        }
        self.configured_clock = edited;
        // The answer is not waited for, since a long advance may be ahead of this change.
        drop(self.clock_thread.handle.change(change));
    }
}
