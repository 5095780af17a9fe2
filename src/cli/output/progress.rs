//! A progress bar on standard error, drawn only on a terminal.

use indicatif::{ProgressBar, ProgressStyle};
use shredwise::error::Notice;
use shredwise::{Progress, Stage};

use super::Console;
use super::console::print_warning;

const BYTES: &str = "{msg} {wide_bar} {decimal_bytes}/{decimal_total_bytes}";
const ITEMS: &str = "{msg} {wide_bar} {pos}/{len}";

/// It is erased when it is dropped.
pub struct Bar {
    bar: ProgressBar,
    is_quiet: bool,
}

impl Bar {
    pub fn new(console: &Console) -> Self {
        let is_quiet = console.is_quiet();
        Self { bar: if is_quiet { ProgressBar::hidden() } else { ProgressBar::no_length() }, is_quiet }
    }

    /// A function that shows the library's reports of progress on this bar.
    pub fn follower(&self) -> impl Fn(&Progress) + use<> {
        let bar = self.bar.clone();
        move |progress| {
            if progress.done == 0 {
                begin(&bar, &progress.stage, progress.total);
            }
            bar.set_position(progress.done);
        }
    }

    /// A function that prints a warning above this bar.
    pub fn warner(&self) -> impl Fn(&Notice) + use<> {
        let (bar, is_quiet) = (self.bar.clone(), self.is_quiet);
        move |notice| {
            if !is_quiet {
                bar.suspend(|| print_warning(notice));
            }
        }
    }

    pub fn begin_reading(&self, bytes: u64) {
        begin(&self.bar, &Stage::Reading, bytes);
    }

    pub fn advance(&self, bytes: u64) {
        self.bar.inc(bytes);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

fn begin(bar: &ProgressBar, stage: &Stage, total: u64) {
    let (label, template) = match stage {
        Stage::Reading => ("Reading".into(), BYTES),
        Stage::Searching { round, strategy: Some(strategy), .. } => {
            (format!("Round {round} of {strategy}"), ITEMS)
        }
        Stage::Searching { round, .. } => (format!("Round {round} (Ctrl-C takes the best so far)"), ITEMS),
        Stage::Measuring => ("Measuring".into(), ITEMS),
        Stage::Loading => ("Loading".into(), BYTES),
        Stage::Migrating => ("Migrating".into(), ITEMS),
        Stage::Exporting => ("Exporting".into(), ITEMS),
        _ => (String::new(), ITEMS),
    };
    bar.set_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()));
    bar.update(|state| {
        state.set_len(total);
        state.set_pos(0);
    });
    bar.set_message(label);
}
