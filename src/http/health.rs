//! Checks that the plant is being served, for `/healthz` and for systemd's watchdog.

use std::time::Duration;

use tokio::task::spawn_blocking;
use tokio::time::{Instant, timeout_at};

use super::{App, ClockChange};

/// A part that has not answered after this time counts as stuck.
const TIME_LIMIT: Duration = Duration::from_secs(2);

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Unhealthy {
    #[error("the clock has stopped")]
    ClockStopped,
    #[error("the clock has not answered for {TIME_LIMIT:?}")]
    ClockStuck,
    #[error("the listener on {0} does not answer")]
    ListenerStuck(String),
    #[error("a write or a reload has held the plant for {TIME_LIMIT:?}")]
    PlantLocked,
}

/// Never blocks its thread, whatever is stuck.
pub async fn check_health(app: &App) -> Result<(), Unhealthy> {
    let deadline = Instant::now() + TIME_LIMIT;
    let (clock, listeners, locks) = tokio::join!(
        check_clock(app, deadline),
        app.listeners.find_stuck(deadline),
        check_locks(app, deadline),
    );
    // A lock that is held stops the others too, so it is the likeliest cause.
    locks?;
    clock?;
    match listeners {
        Some(name) => Err(Unhealthy::ListenerStuck(name)),
        None => Ok(()),
    }
}

async fn check_clock(app: &App, deadline: Instant) -> Result<(), Unhealthy> {
    match timeout_at(deadline, app.clock.change(ClockChange::default())).await {
        Ok(Ok(_)) => Ok(()),
        Ok(Err(_)) => Err(Unhealthy::ClockStopped),
        Err(_) => Err(Unhealthy::ClockStuck),
    }
}

/// A paused clock and an idle listener take no lock, so they would not show a write that hangs.
async fn check_locks(app: &App, deadline: Instant) -> Result<(), Unhealthy> {
    let shared_plant = app.plant.clone();
    let check = spawn_blocking(move || {
        let plant = shared_plant
            .try_read_for(TIME_LIMIT)
            .map(|plant| plant.clone());
        plant.is_some_and(|plant| plant.links_are_free_within(TIME_LIMIT))
    });
    match timeout_at(deadline, check).await {
        Ok(Ok(true)) => Ok(()),
        _ => Err(Unhealthy::PlantLocked),
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use parking_lot::{Mutex, RwLock};
    use tokio::sync::oneshot;

    use super::*;
    use crate::gateway::SimulatedPlant;
    use crate::http::SnapshotControl;
    use crate::http::{ClockAnswer, ClockControl, ClockState};
    use crate::store::{SnapshotError, SnapshotView, WriteGate};
    use crate::transport::ServerContext;

    struct WorkingClock;

    impl ClockControl for WorkingClock {
        fn change(&self, _: ClockChange) -> oneshot::Receiver<ClockAnswer> {
            let (reply, answer) = oneshot::channel();
            let state = ClockState {
                time_s: 0.0,
                paused: true,
                speed: 1.0,
                advance: None,
            };
            reply.send(Ok(state)).unwrap();
            answer
        }
    }

    /// Keeps each question, and answers none.
    #[derive(Default)]
    struct StuckClock(Mutex<Vec<oneshot::Sender<ClockAnswer>>>);

    impl ClockControl for StuckClock {
        fn change(&self, _: ClockChange) -> oneshot::Receiver<ClockAnswer> {
            let (reply, answer) = oneshot::channel();
            self.0.lock().push(reply);
            answer
        }
    }

    /// A check of health must not touch the snapshots, since they wait for the disk.
    struct NoSnapshots;

    impl SnapshotControl for NoSnapshots {
        fn list(&self) -> Result<Vec<SnapshotView>, SnapshotError> {
            unreachable!()
        }

        fn save(&self, _: &str) -> Result<SnapshotView, SnapshotError> {
            unreachable!()
        }

        fn restore(&self, _: &str) -> Result<SnapshotView, SnapshotError> {
            unreachable!()
        }

        fn delete(&self, _: &str) -> Result<SnapshotView, SnapshotError> {
            unreachable!()
        }
    }

    fn app(clock: impl ClockControl + 'static) -> Arc<App> {
        let plant: SimulatedPlant = crate::Plant::demo().unwrap().devices;
        let plant = Arc::new(RwLock::new(Arc::new(plant)));
        let server = ServerContext {
            plant,
            write_gate: WriteGate::default(),
            monitor: Arc::default(),
            forwarder: Arc::default(),
            probes: Arc::default(),
        };
        App::new(&server, clock, Arc::new(NoSnapshots), None)
    }

    #[tokio::test]
    async fn a_clock_that_does_not_answer_is_unhealthy() {
        let app = app(StuckClock::default());
        assert_eq!(check_health(&app).await, Err(Unhealthy::ClockStuck));
    }

    #[tokio::test]
    async fn a_listener_that_has_ended_is_unhealthy() {
        let app = app(WorkingClock);
        assert_eq!(check_health(&app).await, Ok(()));
        let (_probe, listener) = app.listeners.watch("COM1", async {});
        listener.await;
        let expected = Unhealthy::ListenerStuck("COM1".into());
        assert_eq!(check_health(&app).await, Err(expected));
    }

    #[test]
    fn a_plant_that_stays_locked_is_unhealthy() {
        let app = app(WorkingClock);
        let _locked = app.plant.write();
        let runtime = tokio::runtime::Runtime::new().unwrap();
        let health = runtime.block_on(check_health(&app));
        assert_eq!(health, Err(Unhealthy::PlantLocked));
    }
}
