//! How often trends are sampled and how much of them is kept, which bounds their memory.

use std::time::Duration;

/// The scan offers the trends a sample this often.
pub const SAMPLE_PERIOD: Duration = Duration::from_secs(1);

/// A point has a ring of samples for each of these periods, so its older past is thinner. Each is
/// a multiple of the one before.
pub const PERIODS_S: [u64; 4] = [1, 10, 60, 600];

/// The most samples in one ring: an hour of the shortest period, and 25 days of the longest.
pub const MAX_DEPTH: usize = 3600;
/// The fewest samples in one ring. At one a minute, they still cover an hour.
const MIN_DEPTH: usize = 64;

/// What all the points that are recorded from the start have together. A sample takes 8 bytes, so
/// this is 28.8 MB.
const MAX_SAMPLES: usize = 3_600_000;

/// This many points can each have all that a point can have.
pub const MAX_FULL_POINTS: usize = MAX_SAMPLES / (PERIODS_S.len() * MAX_DEPTH);
/// More points than this are not sampled every second, which would slow a large plant's scan.
const MAX_FAST_POINTS: usize = 2000;
/// The most points that are recorded from the start. 247 stations of 25 controllers have 18,525.
pub const MAX_POINTS: usize = MAX_SAMPLES / ((PERIODS_S.len() - 1) * MIN_DEPTH);

/// The most points that are recorded on request. They take 7.4 MB more.
pub const MAX_REQUESTED_POINTS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Retention {
    pub periods_s: &'static [u64],
    /// How many samples of each period are kept.
    pub depth: usize,
}

impl Retention {
    pub const FULL: Self = Self {
        periods_s: &PERIODS_S,
        depth: MAX_DEPTH,
    };

    /// Shares the memory evenly among `count` points, which are [`MAX_POINTS`] at most.
    pub fn shared_by(count: usize) -> Self {
        let periods_s = if count <= MAX_FAST_POINTS {
            &PERIODS_S[..]
        } else {
            &PERIODS_S[1..]
        };
        let rings = periods_s.len() * count.max(1);
        Self {
            periods_s,
            depth: (MAX_SAMPLES / rings).min(MAX_DEPTH),
        }
    }

    /// Whether any ring takes a sample at this second.
    pub fn samples_at(self, second: u64) -> bool {
        self.periods_s
            .iter()
            .any(|&period_s| second.is_multiple_of(period_s))
    }

    pub fn samples_every_second(self) -> bool {
        self.periods_s.contains(&SAMPLE_PERIOD.as_secs())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_number_of_points_fits_the_memory_and_keeps_an_hour() {
        for count in 0..=MAX_POINTS {
            let Retention { periods_s, depth } = Retention::shared_by(count);
            assert!(count * periods_s.len() * depth * size_of::<f64>() <= 28_800_000);
            assert!(periods_s.contains(&60) && depth > 60, "{count}");
        }
    }
}
