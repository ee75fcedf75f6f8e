//! The samples of some points that are read together: a column for each point, and a row for each
//! time.
//!
//! Samples fall on multiples of their period, so no time is stored. NaN stands for no value.

use std::ops::Range;

use super::retention::Retention;

#[derive(Clone)]
pub struct SampleTable {
    /// From the shortest period to the longest.
    rings: Vec<Ring>,
}

/// The newest rows of one period. Row number N is that of N periods after time zero.
#[derive(Clone)]
struct Ring {
    period_s: u64,
    /// How many rows it holds when it is full.
    depth: u64,
    columns: usize,
    /// The numbers of all the rows that it has been given, including those that are overwritten.
    given: Range<u64>,
    /// Row after row, so that a sample of many points touches little memory.
    values: Vec<f64>,
}

impl SampleTable {
    pub fn new(columns: usize, retention: Retention) -> Self {
        let rings = retention.periods_s.iter().map(|&period_s| Ring {
            period_s,
            depth: retention.depth as u64,
            columns,
            given: 0..0,
            // It never grows, and the system supplies its pages only as they are filled.
            values: Vec::with_capacity(retention.depth * columns),
        });
        Self {
            rings: rings.collect(),
        }
    }

    /// Offers a value for each column. A ring takes them if `second` is a multiple of its period.
    pub fn push(&mut self, second: u64, row: &[f64]) {
        for ring in &mut self.rings {
            if second.is_multiple_of(ring.period_s) {
                ring.push(second / ring.period_s, row);
            }
        }
    }

    /// Fills a new table up to `last_second`, with what `value_at` gives for a column and a second.
    pub fn fill(&mut self, last_second: u64, value_at: impl Fn(usize, u64) -> Option<f64>) {
        let mut row = Vec::new();
        for ring in &mut self.rings {
            let end = last_second / ring.period_s + 1;
            for number in end.saturating_sub(ring.depth)..end {
                let second = number * ring.period_s;
                row.clear();
                row.extend(
                    (0..ring.columns).map(|column| value_at(column, second).unwrap_or(f64::NAN)),
                );
                ring.push(number, &row);
            }
        }
    }

    /// Gives the sample of exactly that second, if one was taken and is still kept.
    pub fn value_at(&self, column: usize, second: u64) -> Option<f64> {
        let mut rings = self.rings.iter();
        rings.find_map(|ring| ring.value_at(column, second))
    }
}

impl Ring {
    fn push(&mut self, number: u64, row: &[f64]) {
        // A row's place tells its time only if none is left out.
        if number != self.given.end {
            self.given = number..number;
            self.values.clear();
        }
        self.given.end += 1;
        let start = self.start_of(number);
        match self.values.get_mut(start..start + self.columns) {
            Some(oldest) => oldest.copy_from_slice(row),
            None => self.values.extend_from_slice(row),
        }
    }

    fn start_of(&self, number: u64) -> usize {
        ((number - self.given.start) % self.depth) as usize * self.columns
    }

    fn value_at(&self, column: usize, second: u64) -> Option<f64> {
        let number = second / self.period_s;
        let is_kept = second.is_multiple_of(self.period_s)
            && self.given.contains(&number)
            && self.given.end - number <= self.depth;
        if !is_kept {
            return None;
        }
        let value = self.values[self.start_of(number) + column];
        (!value.is_nan()).then_some(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const THREE_DEEP: Retention = Retention {
        periods_s: &[1, 10],
        depth: 3,
    };

    fn kept_seconds(table: &SampleTable) -> Vec<u64> {
        let is_kept = |&second: &u64| table.value_at(1, second) == Some(second as f64);
        (0..100).filter(is_kept).collect()
    }

    #[test]
    fn the_past_is_thinned_and_then_dropped_in_a_fixed_memory() {
        let mut table = SampleTable::new(2, THREE_DEEP);
        for second in 7..=54 {
            table.push(second, &[0.0, second as f64]);
        }
        assert_eq!(kept_seconds(&table), [30, 40, 50, 52, 53, 54]);
        assert!(table.rings.iter().all(|ring| ring.values.capacity() == 6));
    }

    #[test]
    fn a_filled_table_goes_on_from_its_last_second() {
        let mut table = SampleTable::new(2, THREE_DEEP);
        table.fill(21, |_, second| (second != 10).then_some(second as f64));
        table.push(22, &[0.0, 22.0]);
        assert_eq!(kept_seconds(&table), [0, 20, 21, 22]);
    }
}
