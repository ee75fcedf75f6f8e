//! Moves simulated time. It has a thread of its own, so a scan never holds up a connection for
//! longer than one station's lock.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use tokio::sync::oneshot;

use crate::gateway::{Live, Timeline};
use crate::monitor::{Metrics, Monitor};
use crate::sim::Clock;

/// The longest that catching up with the wall clock keeps a command waiting.
const SLICE: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, Debug, Default)]
pub struct ClockChange {
    pub advance: Duration,
    pub paused: Option<bool>,
    pub speed: Option<f64>,
}

#[derive(Clone, Copy, Debug, serde::Serialize, schemars::JsonSchema)]
pub struct ClockState {
    /// Simulated seconds since time zero.
    time_s: f64,
    paused: bool,
    speed: f64,
}

enum Command {
    Change(ClockChange, oneshot::Sender<ClockState>),
    /// Runs between two scans, and may replace the plant.
    Pause(Box<dyn FnOnce() + Send>),
    Nothing,
    Stop,
}

#[derive(Clone)]
pub struct ClockControl(Sender<Command>);

impl ClockControl {
    /// Whether the thread that scans is still there.
    pub fn running(&self) -> bool {
        self.0.send(Command::Nothing).is_ok()
    }

    /// Answers once the time has been simulated, and with nothing if the server stops first.
    pub async fn change(&self, change: ClockChange) -> Option<ClockState> {
        let (reply, state) = oneshot::channel();
        self.0.send(Command::Change(change, reply)).ok()?;
        state.await.ok()
    }
}

/// Dropping it stops the clock, in the middle of an advance too.
pub struct Pacer {
    pub control: ClockControl,
    stopping: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Pacer {
    pub fn start(plant: Live, clock: Clock, monitor: Arc<Monitor>) -> io::Result<Self> {
        let (commands, inbox) = mpsc::channel();
        let stopping = Arc::new(AtomicBool::new(false));
        let flag = stopping.clone();
        let thread = thread::Builder::new()
            .name("scan".into())
            .spawn(move || run(&plant, clock, &inbox, &flag, &monitor.metrics))?;
        Ok(Self { control: ClockControl(commands), stopping, thread: Some(thread) })
    }

    /// Waits for `work`, which runs between two scans and may replace the plant.
    pub async fn between_scans<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
        let (reply, outcome) = oneshot::channel();
        self.control.0.send(Command::Pause(Box::new(move || drop(reply.send(work()))))).ok()?;
        outcome.await.ok()
    }
}

impl Drop for Pacer {
    fn drop(&mut self) {
        self.stopping.store(true, Ordering::Relaxed);
        // Either fails only if the thread has already ended.
        let _ = self.control.0.send(Command::Stop);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn run(plant: &Live, mut clock: Clock, inbox: &Receiver<Command>, stopping: &AtomicBool, metrics: &Metrics) {
    let (mut timeline, origin) = (Timeline::new(plant.read().clone()), Instant::now());
    clock.set(clock.paused(), clock.speed(), Duration::ZERO, timeline.now());
    loop {
        let command = match timeline.next_scan().and_then(|scan| clock.until(origin.elapsed(), scan)) {
            Some(wait) => inbox.recv_timeout(wait).ok(),
            None => Some(inbox.recv().unwrap_or(Command::Stop)),
        };
        let began = origin.elapsed();
        let mut last = began;
        let mut time_scan = || {
            let now = origin.elapsed();
            metrics.scans.observe((now - std::mem::replace(&mut last, now)).as_secs_f64());
            now
        };
        timeline.run_to(clock.due(began, timeline.now()), |timeline| {
            let now = time_scan();
            if timeline.next_scan().and_then(|next| clock.until(now, next)) == Some(Duration::ZERO) {
                metrics.overruns.inc();
            }
            now < began + SLICE
        });
        let (change, reply) = match command {
            None | Some(Command::Nothing) => continue,
            Some(Command::Stop) => return,
            Some(Command::Pause(work)) => {
                work();
                timeline = Timeline::new(plant.read().clone());
                continue;
            }
            Some(Command::Change(change, reply)) => (change, reply),
        };
        timeline.run_to(timeline.now() + change.advance, |_| {
            time_scan();
            !stopping.load(Ordering::Relaxed)
        });
        if stopping.load(Ordering::Relaxed) {
            return;
        }
        let (paused, speed) = (change.paused.unwrap_or(clock.paused()), change.speed.unwrap_or(clock.speed()));
        clock.set(paused, speed, if change.advance.is_zero() { began } else { origin.elapsed() }, timeline.now());
        // Whoever asked may have gone.
        let _ = reply.send(ClockState { time_s: timeline.now().as_secs_f64(), paused, speed });
    }
}
