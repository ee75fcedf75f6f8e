//! Lets a caller that keeps the clock paused move a server's plant itself.

use std::sync::Arc;

use super::Server;
use crate::gateway::SimulatedPlant;

#[derive(Debug, thiserror::Error)]
#[error("the clock's thread has ended")]
pub struct ClockStopped;

impl Server {
    /// The plant as it is now. A reload or a restore puts another in its place.
    pub(crate) fn plant(&self) -> Arc<SimulatedPlant> {
        self.context.plant.read().clone()
    }

    /// Runs `work` on the clock's thread, where it may scan the plant. Masters are served meanwhile.
    /// It blocks, so it must not be called from inside a runtime.
    pub(crate) fn between_scans<T: Send + 'static>(
        &self,
        work: impl FnOnce(Arc<SimulatedPlant>) -> T + Send + 'static,
    ) -> Result<T, ClockStopped> {
        let plant = self.context.plant.clone();
        let done = self.clock_thread.between_scans(move || {
            let current = plant.read().clone();
            work(current)
        });
        self.modbus_runtime
            .handle
            .block_on(done)
            .ok_or(ClockStopped)
    }
}
