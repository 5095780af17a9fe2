//! The data and the helper functions that the HTML templates use.

use std::borrow::Borrow;

use askama::Template;

use super::axis::Axis;
use super::charts::Chart;
use super::{diagram, tiles, tree};
use crate::report::text::figures;
use crate::report::{Family, Grid, Index, Query, Report, SpacePoint, Storage, Table, printable};
use crate::workload::Parameter;
use crate::{Error, Result};

/// Longer SQL is folded away.
const SHORT_SQL: usize = 20;

impl Report {
    pub fn to_html(&self) -> Result<String> {
        let queries = self.queries.iter().flat_map(|query| [query.baseline_ns, query.estimated_ns]);
        let writes = self.writes.iter().flat_map(|write| [write.baseline_ns, write.estimated_ns]);
        let page = Page { report: self, times: Axis::of_times(&queries.chain(writes).collect::<Vec<_>>()) };
        let text = page.render();
        let text =
            text.map_err(|cause| Error::bug(format!("the report cannot be written as HTML: {cause}")))?;
        // Escape bidirectional overrides, so that no name can reverse the text around it.
        let line = |line: &str| line.split('\t').map(printable).collect::<Vec<_>>().join("\t") + "\n";
        Ok(text.lines().map(line).collect())
    }
}

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    report: &'a Report,
    /// The time axis of the chart of all queries and writes.
    times: Axis,
}

/// The templates pass their values by reference.
impl Page<'_> {
    fn time(&self, nanoseconds: &u64) -> String {
        figures::time(*nanoseconds)
    }

    fn size(&self, bytes: &u64) -> String {
        figures::size(*bytes)
    }

    fn rows(&self, count: &u64) -> String {
        figures::counted(*count, "row")
    }

    fn counted(&self, count: impl Borrow<usize>, noun: &str) -> String {
        figures::counted(*count.borrow() as u64, noun)
    }

    fn percent(&self, share: &f64) -> String {
        figures::percent(*share)
    }

    fn change(&self, before: &u64, after: &u64) -> String {
        figures::change(*before, *after)
    }

    /// The CSS class for a text from [`figures::change`].
    fn trend(&self, change: impl AsRef<str>) -> &'static str {
        ["faster", "slower"].into_iter().find(|word| change.as_ref().ends_with(word)).unwrap_or("same")
    }

    /// The length of a bar in percent, scaled so that the longer of the two values is 100.
    fn bar(&self, value: &u64, other: &u64) -> String {
        format!("{:.1}", *value as f64 * 100.0 / *value.max(other).max(&1) as f64)
    }

    fn at(&self, nanoseconds: &u64) -> f64 {
        self.times.at(*nanoseconds)
    }

    fn is_figure(&self, grid: &Grid, column: impl Borrow<usize>) -> bool {
        grid.figures.contains(column.borrow())
    }

    fn is_short(&self, sql: &str) -> bool {
        sql.lines().count() <= SHORT_SQL
    }

    fn typical(&self, parameter: &Parameter) -> String {
        parameter.typical.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
    }

    /// The indexes on parent keys, or else all the other indexes, largest first.
    fn indexes(&self, is_key: bool) -> Vec<&Index> {
        let mut indexes: Vec<_> = self.report.indexes.iter().filter(|index| index.is_key == is_key).collect();
        indexes.sort_by_key(|index| std::cmp::Reverse(index.estimated_bytes));
        indexes
    }

    fn bytes_of(&self, indexes: &[&Index]) -> String {
        figures::size(indexes.iter().map(|index| index.estimated_bytes).sum())
    }

    fn largest_index(&self) -> u64 {
        self.report.indexes.iter().map(|index| index.estimated_bytes).max().unwrap_or_default()
    }

    fn tables_of(&self, query: &Query) -> Vec<&Table> {
        self.report.tables.iter().filter(|table| table.users.contains(&query.name)).collect()
    }

    /// Each point of the space chart, with the indexes that it adds to the previous point with the same tables.
    fn space_steps(&self) -> Vec<(&SpacePoint, Vec<&String>)> {
        let all = &self.report.space;
        let added = |number: usize| {
            let point = &all[number];
            let like = all[..number]
                .iter()
                .rfind(|other| (other.tables, &other.change) == (point.tables, &point.change));
            (
                point,
                point
                    .indexes
                    .iter()
                    .filter(|index| like.is_none_or(|like| !like.indexes.contains(index)))
                    .collect(),
            )
        };
        (0..all.len()).map(added).collect()
    }

    fn storages(&self) -> Vec<Storage> {
        Storage::ALL
            .into_iter()
            .filter(|storage| self.report.paths.iter().any(|path| path.storage == *storage))
            .collect()
    }
}
