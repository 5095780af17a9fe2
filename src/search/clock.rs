//! When a search must give what it has.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Options;

#[derive(Clone)]
pub(super) struct Clock {
    stop: Arc<AtomicBool>,
    limit: Option<Duration>,
    started: Instant,
}

impl Clock {
    pub fn start(options: &Options) -> Self {
        Self { stop: options.stop.clone(), limit: options.time_limit, started: Instant::now() }
    }

    /// As if `spent` had gone by already.
    pub fn advanced_by(self, spent: Duration) -> Self {
        Self { limit: self.limit.map(|limit| limit.saturating_sub(spent)), ..self }
    }

    pub fn is_limited(&self) -> bool {
        self.limit.is_some()
    }

    pub fn has_run_out(&self) -> bool {
        self.stop.load(Ordering::Relaxed) || self.limit.is_some_and(|limit| self.started.elapsed() >= limit)
    }
}
