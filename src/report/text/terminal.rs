//! The summary that advising prints.

use super::figures::counted;
use crate::report::{Report, printable};

/// With cells of at most this width, the tables fit in about 120 columns.
const CELL_WIDTH: usize = 48;

impl Report {
    /// Warnings are only counted: they go to standard error, with their excerpts.
    pub fn to_terminal(&self) -> String {
        let mut text = format!("{}\n\n{}\n", printable(&self.title()), self.verdict());
        text.extend(self.remarks().iter().map(|remark| format!("{}\n", printable(remark))));
        for (_, grid) in self.grids() {
            text += &format!("\n{}", grid.wrapped_at(CELL_WIDTH));
        }
        let warnings = (!self.warnings.is_empty()).then(|| {
            format!("See the {} above, or in the report.", counted(self.warnings.len() as u64, "warning"))
        });
        let cautions: String =
            self.risks.iter().chain(&warnings).map(|caution| format!("- {}\n", printable(caution))).collect();
        if !cautions.is_empty() {
            text += &format!("\nBefore deploying:\n{cautions}");
        }
        text
    }
}
