//! What an advisor finds.

use std::fmt;
use std::path::Path;

use super::Design;
use super::threads::on_large_stack;
use crate::error::Notice;
use crate::report::{self, Report};
use crate::{Result, search};

/// A design with its report.
pub struct Advice {
    found: search::Advice,
    report: Report,
}

/// Several strategies, measured side by side. Its `Display` is the table that `advise compare` prints.
pub struct Comparison {
    report: report::Comparison,
    warnings: Vec<Notice>,
}

impl Advice {
    /// Writes the design, its SQL and its report. An earlier advice in the folder is replaced, and other files stay.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        on_large_stack(|| report::write(&self.found, &self.report, folder))
    }

    /// The design, which can be loaded without writing it first.
    pub fn design(&self) -> Result<Design> {
        on_large_stack(|| Ok(Design(self.found.design())))
    }

    /// The name of the workload: for a file, its name without the extension.
    pub fn name(&self) -> &str {
        &self.found.input.workload.name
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

    pub(super) fn new(found: search::Advice) -> Self {
        Self { report: Report::new(&found), found }
    }
}

impl Comparison {
    /// What `advise compare --format json` prints.
    pub fn to_json(&self) -> Result<String> {
        self.report.to_json()
    }

    /// What the command would print on standard error.
    pub fn warnings(&self) -> Vec<Notice> {
        self.warnings.clone()
    }

    pub(super) fn new(found: search::Comparison) -> Self {
        Self { report: report::Comparison::new(&found), warnings: found.input.warnings }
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

impl fmt::Debug for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Comparison").finish_non_exhaustive()
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report.to_terminal())
    }
}
