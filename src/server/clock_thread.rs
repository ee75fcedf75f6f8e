//! Starts, addresses and stops the thread that moves simulated time. It is a thread of its own so
//! that a scan never holds up a connection for longer than one station's lock.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};

use tokio::sync::oneshot;

use super::clock_loop::{ClockCommand, ClockLoop, ClockRequest};
use crate::gateway::SharedPlant;
use crate::http::{ClockAnswer, ClockChange, ClockControl};
use crate::monitor::Monitor;
use crate::sim::Clock;

#[derive(Clone)]
pub struct ClockHandle {
    commands: Sender<ClockCommand>,
}

impl ClockHandle {
    /// Runs `work` on the clock's thread between two scans, and blocks until it is done. Returns
    /// `None` if the thread has ended.
    pub fn wait_between_scans<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        let (reply, output) = mpsc::channel();
        let command = ClockCommand::BetweenScans(Box::new(move || {
            let _ = reply.send(work());
        }));
        self.commands.send(command).ok()?;
        output.recv().ok()
    }

    /// The same for work that puts a plant of another time in force. If that succeeds, the clock
    /// goes on from the new plant's time.
    pub fn wait_for_restore<E: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<(), E> + Send + 'static,
    ) -> Option<Result<(), E>> {
        let (reply, output) = mpsc::channel();
        let command = ClockCommand::Restore(Box::new(move || {
            let result = work();
            let is_restored = result.is_ok();
            let _ = reply.send(result);
            is_restored
        }));
        self.commands.send(command).ok()?;
        output.recv().ok()
    }
}

impl ClockControl for ClockHandle {
    fn change(&self, change: ClockChange) -> oneshot::Receiver<ClockAnswer> {
        let (reply, state) = oneshot::channel();
        let request = ClockRequest { change, reply };
        // If the thread has ended, `reply` is dropped with the command, which tells the receiver.
        let _ = self.commands.send(ClockCommand::Change(request));
        state
    }
}

/// Dropping it stops the clock, even in the middle of an advance.
pub struct ClockThread {
    pub handle: ClockHandle,
    thread: Option<JoinHandle<()>>,
}

impl ClockThread {
    pub fn start(plant: SharedPlant, clock: Clock, monitor: Arc<Monitor>) -> io::Result<Self> {
        let (commands, inbox) = mpsc::channel();
        let thread = thread::Builder::new()
            .name("scan".into())
            .spawn(move || ClockLoop::new(plant, clock, monitor).run(&inbox))?;
        Ok(Self {
            handle: ClockHandle { commands },
            thread: Some(thread),
        })
    }

    /// Runs `work` on the clock's thread between two scans, where it may replace the plant. Returns
    /// `None` if the thread has ended.
    pub async fn between_scans<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        let (reply, output) = oneshot::channel();
        let command = ClockCommand::BetweenScans(Box::new(move || {
            let _ = reply.send(work());
        }));
        self.handle.commands.send(command).ok()?;
        output.await.ok()
    }
}

impl Drop for ClockThread {
    fn drop(&mut self) {
        // Either call fails only if the thread has already ended.
        let _ = self.handle.commands.send(ClockCommand::Stop);
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
