//! `report.html`: one file that needs no network and no script. The template escapes all that it is given.

use std::borrow::Borrow;

use askama::Template;
use indicatif::HumanCount;

use super::{Column, Grid, Report, Table, figures};
use crate::workload::Parameter;
use crate::{Error, Result};

impl Report {
    pub fn to_html(&self) -> Result<String> {
        let page = Page { report: self }.render();
        Ok(page.map_err(|cause| Error::bug(format!("the report cannot be written as HTML: {cause}")))? + "\n")
    }
}

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    report: &'a Report,
}

/// Templates hand over their values by reference.
impl Page<'_> {
    fn time(&self, nanoseconds: &u64) -> String {
        figures::time(*nanoseconds)
    }

    fn size(&self, bytes: &u64) -> String {
        figures::size(*bytes)
    }

    fn count(&self, count: &u64) -> HumanCount {
        HumanCount(*count)
    }

    fn percent(&self, share: &f64) -> String {
        figures::percent(*share)
    }

    fn change(&self, before: &u64, after: &u64) -> String {
        figures::change(*before, *after)
    }

    /// The length of a bar in percent, where the longer of two fills the room.
    fn bar(&self, own: &u64, other: &u64) -> String {
        format!("{:.1}", *own as f64 * 100.0 / *own.max(other).max(&1) as f64)
    }

    fn values_and_structure<'t>(&self, table: &'t Table) -> (Vec<&'t Column>, Vec<&'t Column>) {
        table.columns.iter().partition(|column| !column.paths.is_empty())
    }

    fn is_figure(&self, grid: &Grid, column: impl Borrow<usize>) -> bool {
        grid.figures.contains(column.borrow())
    }

    fn typical(&self, parameter: &Parameter) -> String {
        parameter.typical.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
    }
}
