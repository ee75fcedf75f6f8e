//! What the clock's thread does: it runs the scans that are due, and serves commands in between.
//!
//! Scans run in slices of real time. A look at the clock, a reload and a stop are served after the
//! current slice, even during a long advance. Changes of the clock wait their turn, except that a
//! pause or the restore of a snapshot gives up the advances that are ahead of it.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use tokio::sync::oneshot;

use crate::gateway::{Scheduler, SharedPlant};
use crate::http::{
    AdvanceGivenUp, AdvanceSpan, ClockAnswer, ClockChange, ClockState, Interruption,
};
use crate::monitor::Monitor;
use crate::sim::Clock;

/// The longest that a run of scans keeps a command waiting.
const SLICE: Duration = Duration::from_millis(20);

pub enum ClockCommand {
    Change(ClockRequest),
    /// The work runs between two scans, and may replace the plant.
    BetweenScans(Box<dyn FnOnce() + Send>),
    /// The same for work that puts a plant of another time in force. It gives whether it has.
    Restore(Box<dyn FnOnce() -> bool + Send>),
    Stop,
}

pub struct ClockRequest {
    pub change: ClockChange,
    pub reply: oneshot::Sender<ClockAnswer>,
}

/// The change that is under way. Its time is simulated first, as fast as the machine can, and then
/// its pause and speed take effect.
struct Advance {
    /// The simulated time at which it began.
    start: Duration,
    /// The simulated time at which it is done.
    end: Duration,
    request: ClockRequest,
}

pub struct ClockLoop {
    plant: SharedPlant,
    monitor: Arc<Monitor>,
    scheduler: Scheduler,
    clock: Clock,
    /// The real times that `clock` works with count from this moment.
    origin: Instant,
    advance: Option<Advance>,
    waiting_changes: VecDeque<ClockRequest>,
}

impl ClockLoop {
    pub fn new(plant: SharedPlant, mut clock: Clock, monitor: Arc<Monitor>) -> Self {
        let scheduler = Scheduler::new(plant.read().clone());
        // A plant that has resumed from its state file is not at time zero.
        clock.set(
            clock.paused(),
            clock.speed(),
            Duration::ZERO,
            scheduler.now(),
        );
        Self {
            plant,
            monitor,
            scheduler,
            clock,
            origin: Instant::now(),
            advance: None,
            waiting_changes: VecDeque::new(),
        }
    }

    pub fn run(mut self, inbox: &Receiver<ClockCommand>) {
        loop {
            let command = self.wait_for_command(inbox);
            // Time catches up first, so that the command finds the plant at the present.
            self.run_slice();
            self.finish_advance_if_done();
            match command {
                Some(ClockCommand::Change(request)) => self.receive_change(request),
                Some(ClockCommand::BetweenScans(work)) => {
                    work();
                    self.scheduler = Scheduler::new(self.plant.read().clone());
                }
                Some(ClockCommand::Restore(work)) => {
                    let is_restored = work();
                    if is_restored {
                        self.go_on_from_restored_time();
                    }
                }
                Some(ClockCommand::Stop) => return,
                None => {}
            }
            self.start_next_advance();
        }
    }

    /// Returns `None` if a scan is due before a command comes.
    fn wait_for_command(&self, inbox: &Receiver<ClockCommand>) -> Option<ClockCommand> {
        let time_limit = match self.advance {
            Some(_) => Some(Duration::ZERO),
            None => time_to_next_scan(&self.scheduler, &self.clock, self.origin.elapsed()),
        };
        match time_limit {
            Some(time_limit) => inbox.recv_timeout(time_limit).ok(),
            None => Some(inbox.recv().unwrap_or(ClockCommand::Stop)),
        }
    }

    /// Runs the scans that are due, or as many of them as fit into one slice.
    fn run_slice(&mut self) {
        let slice_start = self.origin.elapsed();
        let target = match &self.advance {
            Some(advance) => advance.end,
            None => self.clock.due(slice_start, self.scheduler.now()),
        };
        let metrics = &self.monitor.metrics;
        let mut scan_start = slice_start;
        self.scheduler.run_to(target, |scheduler| {
            let real_now = self.origin.elapsed();
            metrics.scans.observe((real_now - scan_start).as_secs_f64());
            scan_start = real_now;

            // An advance does not follow the wall clock, so it cannot fall behind.
            if self.advance.is_none()
                && time_to_next_scan(scheduler, &self.clock, real_now) == Some(Duration::ZERO)
            {
                metrics.overruns.inc();
            }

            // After the last scan it goes on regardless, since only then is `target` reached.
            real_now < slice_start + SLICE || scheduler.next_scan().is_none_or(|next| next > target)
        });
    }

    fn finish_advance_if_done(&mut self) {
        let now = self.scheduler.now();
        let Some(Advance { request, .. }) = self.advance.take_if(|advance| now >= advance.end)
        else {
            return;
        };
        let paused = request.change.paused.unwrap_or(self.clock.paused());
        let speed = request.change.speed.unwrap_or(self.clock.speed());
        self.clock.set(paused, speed, self.origin.elapsed(), now);
        self.answer(request);
    }

    /// The pause and the speed stay as they are.
    fn go_on_from_restored_time(&mut self) {
        self.scheduler = Scheduler::new(self.plant.read().clone());
        // With the old anchor, or an advance to its old end, the plant would race away again.
        self.give_up_advances(Interruption::Restore);
        self.clock.set(
            self.clock.paused(),
            self.clock.speed(),
            self.origin.elapsed(),
            self.scheduler.now(),
        );
    }

    fn receive_change(&mut self, request: ClockRequest) {
        let only_looks = request.change == ClockChange::default();
        if only_looks {
            self.answer(request);
            return;
        }
        if request.change.gives_up_advances() {
            self.give_up_advances(Interruption::Pause);
        }
        self.waiting_changes.push_back(request);
    }

    /// The time that has been simulated stays. The pause and speed that came with an advance do not
    /// take effect, and changes without an advance keep their turn.
    fn give_up_advances(&mut self, by: Interruption) {
        let time_s = self.scheduler.now().as_secs_f64();
        let under_way = self.advance.take().map(|advance| advance.request);
        let waiting = std::mem::take(&mut self.waiting_changes);
        for request in under_way.into_iter().chain(waiting) {
            if request.change.advance.is_zero() {
                self.waiting_changes.push_back(request);
            } else {
                let _ = request.reply.send(Err(AdvanceGivenUp { by, time_s }));
            }
        }
    }

    fn start_next_advance(&mut self) {
        if self.advance.is_none()
            && let Some(request) = self.waiting_changes.pop_front()
        {
            let start = self.scheduler.now();
            let end = start + request.change.advance;
            self.advance = Some(Advance {
                start,
                end,
                request,
            });
        }
    }

    fn answer(&self, request: ClockRequest) {
        let advance = self.advance.as_ref().map(|advance| AdvanceSpan {
            from_s: advance.start.as_secs_f64(),
            to_s: advance.end.as_secs_f64(),
        });
        // Whoever asked may have gone.
        let _ = request.reply.send(Ok(ClockState {
            time_s: self.scheduler.now().as_secs_f64(),
            paused: self.clock.paused(),
            speed: self.clock.speed(),
            advance,
        }));
    }
}

/// The real time that is left, or `None` while the clock is paused or there is nothing to scan.
fn time_to_next_scan(scheduler: &Scheduler, clock: &Clock, real_now: Duration) -> Option<Duration> {
    clock.until(real_now, scheduler.next_scan()?)
}
