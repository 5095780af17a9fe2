//! A progress bar on standard error, drawn only on a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::console::Console;

/// It leaves no trace when it is dropped.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new(console: &Console) -> Self {
        let bar = if console.is_quiet() { ProgressBar::hidden() } else { ProgressBar::no_length() };
        Self(bar.with_finish(ProgressFinish::AndClear))
    }

    pub fn begin_bytes(&self, task: &str, bytes: u64) {
        self.begin(task, bytes, "{msg} {wide_bar} {decimal_bytes}/{decimal_total_bytes}");
    }

    pub fn begin_items(&self, task: &str, items: usize) {
        self.begin(task, items as u64, "{msg} {wide_bar} {pos}/{len}");
    }

    pub fn advance(&self, amount: u64) {
        self.0.inc(amount);
    }

    /// Takes the bar away while `speak` writes.
    pub fn aside(&self, speak: impl FnOnce()) {
        self.0.suspend(speak);
    }

    fn begin(&self, task: &str, length: u64, template: &str) {
        self.0.set_style(
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
        );
        self.0.update(|state| {
            state.set_len(length);
            state.set_pos(0);
        });
        self.0.set_message(task.to_owned());
    }
}
