//! The main job: from a workload to a folder of advice.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Once};

use shredwise::Result;
use shredwise::engine::Target;
use shredwise::report::{self, Report};
use shredwise::search::{self, Options, Progress};
use shredwise::workload::Workload;
use signal_hook::consts::SIGINT;

use super::arguments::Advise;
use super::console::Console;
use super::progress::Bar;

pub fn advise(arguments: Advise, console: &mut Console) -> Result<()> {
    let mut options = Options::default();
    options.strategy = arguments.strategy.as_deref().map(str::parse).transpose()?.unwrap_or_default();
    options.target = arguments.db.as_deref().map(Target::parse).transpose()?;
    options.seed = arguments.seed.unwrap_or_default();
    options.time_limit = arguments.time_limit;
    let workload = Workload::read(&arguments.workload.unwrap_or_default())?;
    let folder = arguments.out.unwrap_or_else(|| Path::new("reports").join(&workload.name));

    let watcher = Watcher { bar: Bar::new(console), stop: options.stop.clone(), listening: Once::new() };
    let advice = search::advise(workload, &options, &watcher)?;
    drop(watcher);

    report::warnings(&advice).iter().for_each(|warning| console.warn(warning));
    let report = Report::new(&advice);
    report::write(&advice, &report, &folder)?;
    if !console.is_quiet() {
        console.print(&(report.to_terminal() + "\n"))?;
        console.finish()?;
    }
    console.status(&format!("The design is in {}, with its report in report.html.", folder.display()));
    Ok(())
}

struct Watcher {
    bar: Bar,
    stop: Arc<AtomicBool>,
    listening: Once,
}

impl Progress for Watcher {
    fn reading(&self, bytes: u64) {
        self.bar.begin_bytes("Reading", bytes);
    }

    fn read(&self, bytes: u64) {
        self.bar.advance(bytes);
    }

    fn round(&self, number: usize, candidates: usize) {
        // Before the first round there is no design to keep, and Ctrl-C simply exits. So it does if this fails.
        self.listening.call_once(|| {
            _ = signal_hook::flag::register_conditional_default(SIGINT, self.stop.clone())
                .and_then(|_| signal_hook::flag::register(SIGINT, self.stop.clone()));
        });
        self.bar.begin_items(&format!("Round {number} (Ctrl-C takes the best so far)"), candidates);
    }

    fn costed(&self) {
        self.bar.advance(1);
    }
}
