//! Scans the stations as simulated time passes: each at its own period, in the order of the plant
//! file. The modules follow, to collect what the stations send, and the trends take their samples
//! last.

use std::sync::Arc;
use std::time::Duration;

use super::SimulatedPlant;
use super::history::SAMPLE_PERIOD;
use super::unit::Target;
use crate::sim::Tick;

/// Bounds a chain of signals that runs against the scan order, or a ring that never settles.
const MAX_START_PASSES: usize = 256;

const MODULE_PERIOD: Duration = Duration::from_millis(100);

/// Each number is a position: in the plant's units, in its links, or in the link's stations.
#[derive(Clone, Copy)]
enum Scanned {
    Station {
        unit: usize,
        link: usize,
        position: usize,
    },
    Module {
        link: usize,
    },
    Trends,
}

/// Something that is scanned, and when.
struct ScanTask {
    scanned: Scanned,
    period: Duration,
    due: Duration,
}

impl ScanTask {
    /// Scans fall on multiples of the period, so a restart or a reload does not shift them.
    fn new(scanned: Scanned, period: Duration, now: Duration) -> Self {
        let since_last_scan = Duration::from_nanos((now.as_nanos() % period.as_nanos()) as u64);
        Self {
            scanned,
            period,
            due: now - since_last_scan + period,
        }
    }
}

pub struct Scheduler {
    plant: Arc<SimulatedPlant>,
    tasks: Vec<ScanTask>,
}

impl Scheduler {
    /// Goes on from the plant's present time.
    pub fn new(plant: Arc<SimulatedPlant>) -> Self {
        Self {
            tasks: plant.scan_tasks(),
            plant,
        }
    }

    pub fn now(&self) -> Duration {
        self.plant.now()
    }

    pub fn next_scan(&self) -> Option<Duration> {
        self.tasks.iter().map(|task| task.due).min()
    }

    /// Stops early, between two scans, when `go_on` says no.
    pub fn run_to(&mut self, end: Duration, mut go_on: impl FnMut(&Self) -> bool) {
        while let Some(now) = self.next_scan()
            && now <= end
        {
            self.plant.signals.set_now(now);
            self.plant.update_faults();
            for task in self.tasks.iter_mut().filter(|task| task.due == now) {
                self.plant.scan(task, Tick::scan(now, task.period));
                task.due += task.period;
            }
            if !go_on(self) {
                return;
            }
        }
        // A fault may be due between the last scan and the end.
        self.plant.signals.set_now(self.now().max(end));
        self.plant.update_faults();
    }
}

impl SimulatedPlant {
    fn scan_tasks(&self) -> Vec<ScanTask> {
        let now = self.now();
        let mut tasks = Vec::new();
        for (unit_position, unit) in self.units.iter().enumerate() {
            if let Target::Station {
                link,
                position,
                scan,
            } = unit.target
            {
                let station = Scanned::Station {
                    unit: unit_position,
                    link,
                    position,
                };
                tasks.push(ScanTask::new(station, scan, now));
            }
        }
        for link in 0..self.links.len() {
            tasks.push(ScanTask::new(Scanned::Module { link }, MODULE_PERIOD, now));
        }
        if self.history.is_some() {
            tasks.push(ScanTask::new(Scanned::Trends, SAMPLE_PERIOD, now));
        }
        tasks
    }

    fn scan(&self, task: &ScanTask, tick: Tick) {
        match task.scanned {
            Scanned::Station {
                unit,
                link,
                position,
            } => {
                let mut guard = self.links[link].stations[position].lock();
                guard.step(tick, &self.signals);
                // Here the station is still locked, and its loops are in the processor's cache.
                if let Some(history) = &self.history {
                    history.watch_alarms(unit, guard.station, &*guard.device, tick.now);
                }
            }
            Scanned::Module { link } => self.links[link].module.lock().step(tick, &self.signals),
            Scanned::Trends => self.sample_trends(),
        }
    }

    /// Lets signals spread and controllers find their reset, then raises the alarms of that state.
    pub fn come_to_rest(&self) {
        let tasks = self.scan_tasks();
        let scan_all = |tick| {
            for task in &tasks {
                self.scan(task, tick);
            }
        };
        scan_all(Tick::START);
        let mut unchanged_passes = 0;
        for _ in 0..MAX_START_PASSES {
            let before = self.signals.snapshot();
            scan_all(Tick::START);
            if before == self.signals.snapshot() {
                unchanged_passes += 1;
            } else {
                unchanged_passes = 0;
            }
            // A process model sees its valve one pass late, so the signals must stand still for
            // two.
            if unchanged_passes == 2 {
                break;
            }
        }
        scan_all(Tick::instant(Duration::ZERO));
    }
}
