//! The last exchanges of all links.

use std::collections::VecDeque;

use parking_lot::Mutex;

use super::{Block, Failure};

const KEPT: usize = 256;

#[derive(Clone, Debug)]
pub struct Exchange {
    pub link: u16,
    pub command: Block,
    pub reply: Block,
    pub failure: Option<Failure>,
}

#[derive(Debug, Default)]
pub struct Log(Mutex<VecDeque<Exchange>>);

impl Log {
    pub(super) fn record(&self, exchange: Exchange) {
        let mut exchanges = self.0.lock();
        if exchanges.len() == KEPT {
            exchanges.pop_front();
        }
        exchanges.push_back(exchange);
    }

    /// Oldest first.
    pub fn exchanges(&self) -> Vec<Exchange> {
        self.0.lock().iter().cloned().collect()
    }
}
