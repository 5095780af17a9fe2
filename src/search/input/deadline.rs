//! The deadline of a search: its time limit, or an interrupt.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::search::Options;

#[derive(Clone)]
pub struct Deadline {
    stop: Arc<AtomicBool>,
    limit: Option<Duration>,
    started: Instant,
}

impl Deadline {
    pub fn start(options: &Options) -> Self {
        Self { stop: options.stop.clone(), limit: options.time_limit, started: Instant::now() }
    }

    /// The same deadline, as if `spent` had already elapsed.
    pub fn advanced_by(self, spent: Duration) -> Self {
        Self { limit: self.limit.map(|limit| limit.saturating_sub(spent)), ..self }
    }

    pub fn is_limited(&self) -> bool {
        self.limit.is_some()
    }

    pub fn has_passed(&self) -> bool {
        self.stop.load(Ordering::Relaxed) || self.limit.is_some_and(|limit| self.started.elapsed() >= limit)
    }
}
