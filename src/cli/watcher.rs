//! Shows how a search goes, and lets Ctrl-C end it.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, Once, PoisonError};

use shredwise::error::Notice;
use shredwise::search::{Progress, Strategy};
use signal_hook::consts::SIGINT;

use super::console::Console;
use super::progress::Bar;

pub struct Watcher<'a> {
    console: &'a Console,
    bar: Bar,
    /// What the first Ctrl-C sets. With none, it exits.
    stop: Option<Arc<AtomicBool>>,
    listening: Once,
    /// What is said after the number of a round.
    remark: Mutex<String>,
}

impl<'a> Watcher<'a> {
    pub fn new(console: &'a Console, stop: Option<Arc<AtomicBool>>) -> Self {
        let remark = Mutex::new("(Ctrl-C takes the best so far)".into());
        Self { console, bar: Bar::new(console), stop, listening: Once::new(), remark }
    }
}

impl Progress for Watcher<'_> {
    fn reading(&self, bytes: u64) {
        self.bar.begin_bytes("Reading", bytes);
    }

    fn read(&self, bytes: u64) {
        self.bar.advance(bytes);
    }

    fn strategy(&self, strategy: Strategy) {
        *self.remark.lock().unwrap_or_else(PoisonError::into_inner) = format!("of {strategy}");
    }

    fn round(&self, number: usize, candidates: usize) {
        // Before the first round there is no design to keep, and Ctrl-C simply exits. So it does if this fails.
        if let Some(stop) = &self.stop {
            self.listening.call_once(|| {
                _ = signal_hook::flag::register_conditional_default(SIGINT, stop.clone())
                    .and_then(|_| signal_hook::flag::register(SIGINT, stop.clone()));
            });
        }
        let remark = self.remark.lock().unwrap_or_else(PoisonError::into_inner);
        self.bar.begin_items(&format!("Round {number} {remark}"), candidates);
    }

    fn measuring(&self, designs: usize) {
        // The search is over, so Ctrl-C has nothing left to end but the program.
        self.stop.iter().for_each(|stop| stop.store(true, std::sync::atomic::Ordering::Relaxed));
        self.bar.begin_items("Measuring", designs);
    }

    fn costed(&self) {
        self.bar.advance(1);
    }

    fn warn(&self, notice: &Notice) {
        self.bar.aside(|| self.console.warn(notice));
    }
}
