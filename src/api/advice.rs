//! From a workload file to a folder of advice.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::stacks::{alone, in_parallel};
use crate::Result;
use crate::engine::Target;
use crate::error::Notice;
use crate::report::{self, Report};
use crate::search::{self, Options};
use crate::workload::Workload;

/// A request for advice. Each setting is the option of `advise` that has its name, with the same default.
#[derive(Clone)]
#[must_use]
pub struct Advisor {
    workload: PathBuf,
    strategy: Option<String>,
    db: Option<String>,
    options: Options,
}

/// A design with its report.
pub struct Advice {
    found: search::Advice,
    report: Report,
}

impl Advisor {
    /// For the workload in this YAML file.
    pub fn new(workload: impl Into<PathBuf>) -> Self {
        Self { workload: workload.into(), strategy: None, db: None, options: Options::default() }
    }

    /// A search or a fixed strategy, such as `it-gr` or `hybrid+indexes`.
    pub fn strategy(self, name: impl Into<String>) -> Self {
        Self { strategy: Some(name.into()), ..self }
    }

    /// The database to advise for: a SQLite file or a `postgres://` URL. It is left as it is.
    pub fn db(self, target: impl Into<String>) -> Self {
        Self { db: Some(target.into()), ..self }
    }

    /// Starts from the deployed design in this folder.
    pub fn baseline(mut self, folder: impl Into<PathBuf>) -> Self {
        self.options.deployed = Some(folder.into());
        self
    }

    /// Times the finalists on the sample, and recommends the fastest.
    pub fn verify(mut self, is_on: bool) -> Self {
        self.options.verify = is_on;
        self
    }

    /// Ends the search after this long, with the best design so far.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.options.time_limit = Some(limit);
        self
    }

    /// For sampling the documents, and for the searches that draw.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = seed;
        self
    }

    /// Reads the workload and its documents, and searches on all cores. It writes nothing.
    pub fn advise(&self) -> Result<Advice> {
        let mut options = self.options.clone();
        options.strategy = self.strategy.as_deref().map(str::parse).transpose()?.unwrap_or_default();
        options.target = self.db.as_deref().map(Target::parse).transpose()?;
        in_parallel(|| {
            let found = search::advise(Workload::read(&self.workload)?, &options, &())?;
            Ok(Advice { report: Report::new(&found), found })
        })
    }
}

impl Advice {
    /// Writes the design, its SQL and its report. An earlier advice in the folder is replaced, and other files stay.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        alone(|| report::write(&self.found, &self.report, folder))
    }

    /// The text of `report.json`, whose shape has a version.
    pub fn report_json(&self) -> Result<String> {
        self.report.to_json()
    }

    /// What the command would print on standard error.
    pub fn warnings(&self) -> Vec<Notice> {
        self.found.input.warnings.clone()
    }

    /// With a baseline: whether a change is worth making, for which `--check` exits with 3.
    pub fn recommends_change(&self) -> Option<bool> {
        self.found.revision.as_ref().map(|revision| revision.reason.is_some())
    }
}

impl fmt::Debug for Advisor {
    /// Without the database, whose URL may have a password.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Advisor").field("workload", &self.workload).finish_non_exhaustive()
    }
}

impl fmt::Debug for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Advice").finish_non_exhaustive()
    }
}

impl fmt::Display for Advice {
    /// The summary that the command prints.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report.to_terminal())
    }
}
