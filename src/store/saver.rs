//! Saves what changes by itself, such as processes, timers and totals. A master's writes do not
//! wait for this: they are saved as they come.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::{Store, StoreError, WriteGate};
use crate::gateway::SharedPlant;
use crate::sim::{Extent, SaveError};

const MIN_PERIOD: Duration = Duration::from_secs(5);

/// The wait after a save is at least this many times as long as the save took, so a large plant is
/// saved less often.
const WAIT_FACTOR: u32 = 50;

/// The thread that saves. Dropping this saves once more, and logs any failure.
pub struct PeriodicSaver {
    stop: Sender<()>,
    thread: Option<JoinHandle<Result<(), SaveError>>>,
}

impl PeriodicSaver {
    /// The whole plant has just been saved.
    pub fn start(plant: SharedPlant, store: Arc<Store>, write_gate: WriteGate) -> io::Result<Self> {
        let (stop, stop_receiver) = mpsc::channel();
        let saved_until = plant.read().now();
        let saver = Saver {
            plant,
            store,
            write_gate,
            saved_until,
        };
        let thread = thread::Builder::new()
            .name("state".into())
            .spawn(move || saver.save_until_stopped(&stop_receiver))?;
        Ok(Self {
            stop,
            thread: Some(thread),
        })
    }

    /// Saves once more, waits for that, and saves no more.
    pub fn finish(&mut self) -> Result<(), StoreError> {
        let Some(thread) = self.thread.take() else {
            return Ok(());
        };
        // This fails only if the thread has already ended.
        let _ = self.stop.send(());
        match thread.join() {
            Ok(result) => result.map_err(StoreError::LastSave),
            Err(_) => Err(StoreError::SaverFailed),
        }
    }
}

impl Drop for PeriodicSaver {
    fn drop(&mut self) {
        if let Err(error) = self.finish() {
            tracing::error!("{error}");
        }
    }
}

struct Saver {
    plant: SharedPlant,
    store: Arc<Store>,
    write_gate: WriteGate,
    /// What entered a dead time before this simulated time is in the file.
    saved_until: Duration,
}

impl Saver {
    /// Gives the result of the last save.
    fn save_until_stopped(mut self, stop: &Receiver<()>) -> Result<(), SaveError> {
        let mut period = MIN_PERIOD;
        let mut was_failing = false;
        if let Err(error) = self.flush() {
            tracing::error!("{error}");
            was_failing = true;
        }
        while stop.recv_timeout(period) == Err(RecvTimeoutError::Timeout) {
            let began = Instant::now();
            let result = self.save_and_flush();
            // A lasting failure is logged when it begins and when it ends.
            match &result {
                Err(error) if !was_failing => tracing::error!("{error}"),
                Ok(()) if was_failing => tracing::info!("the state file can be written again"),
                _ => {}
            }
            was_failing = result.is_err();
            period = MIN_PERIOD.max(began.elapsed() * WAIT_FACTOR);
        }
        self.save_and_flush()
    }

    fn save_and_flush(&mut self) -> Result<(), SaveError> {
        let save_result = self.save_members();
        // The flush follows a failed save too, since it may free the space that was lacking.
        save_result.and(self.flush())
    }

    fn flush(&self) -> Result<(), SaveError> {
        let _closed = self.write_gate.close();
        let now = self.plant.read().now();
        self.store.flush(now)
    }

    /// Saves the modules and stations one by one. Each is locked only while it is copied.
    fn save_members(&mut self) -> Result<(), SaveError> {
        let mut began_at = self.plant.read().now();
        for member in 0.. {
            // While the gate is closed, no write or reload can save anything newer, which these
            // records would then overwrite. It opens between members, so that neither waits long.
            let _closed = self.write_gate.close();
            // After a restore, the file has the dead times only up to the snapshot's moment.
            if let Some(time) = self.store.take_rewound_time() {
                self.saved_until = self.saved_until.min(time);
                began_at = began_at.min(time);
            }
            let plant = self.plant.read().clone();
            if member >= plant.member_count() {
                break;
            }
            let records = plant.member_records(member, Extent::Since(self.saved_until));
            self.store.in_background(|| {
                let mut update = self.store.update()?;
                for (key, record) in &records {
                    update.save(key, record)?;
                }
                update.commit(plant.now())
            })?;
        }
        self.saved_until = began_at;
        Ok(())
    }
}
