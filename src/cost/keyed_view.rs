//! The size of a keyed view, its best index, and what it costs to read and to fill.
//!
//! Its rows do not depend on the layout, so all this is estimated once, on the layout that a search starts from. The
//! query reads one table through one index, which leaves an engine's planner nothing to decide.

use std::sync::Arc;

use super::constants::{self, FALSE_HITS, PAGE, PAGE_OVERHEAD, ROW_OVERHEAD};
use super::{Alternatives, Estimator, Model, Statement};
use crate::Result;
use crate::mapping::{NodePath, NodePaths, SchemaPaths};
use crate::sql::Function;
use crate::sql::ddl::{Index, IndexKind};
use crate::translate::{
    Filter, Form, Forms, KeyedView, Output, SemiJoin, Test, Translation, ValueKind, ViewColumn,
};
use crate::xpath;

/// The assumed bytes of a number, and of text that belongs to no path of the sample.
const NUMBER_WIDTH: f64 = 6.0;
const USUAL_WIDTH: f64 = 24.0;
/// The share of an element's XML that is its string value.
const TEXT_SHARE: f64 = 0.5;
/// Nanoseconds for a filter that computes something of a column.
const OTHER_FILTER: f64 = 200.0;
/// A second copy of the columns in the index must make the query this much faster.
const COVERING_GAIN: f64 = 1.15;

#[derive(Debug)]
pub struct KeyedViewCost {
    pub view: KeyedView,
    /// It has no name and no table yet.
    pub index: Option<Index>,
    pub rows: f64,
    pub bytes: f64,
    /// Estimated nanoseconds for one run of the query, and the rows that it gives.
    pub read: f64,
    pub answer_rows: f64,
    /// Estimated nanoseconds to fill it from all the documents.
    pub fill: f64,
}

/// The statement that gives the rows of a view.
pub struct Fill {
    pub forms: Forms,
    pub statement: Statement,
    pub nanoseconds: f64,
    /// The layout has no place for any of them.
    pub is_empty: bool,
}

/// One way to read the view.
struct Access {
    index: Option<Index>,
    nanoseconds: f64,
    bytes: f64,
}

struct Sizes<'a> {
    query: &'a Alternatives<'a>,
    view: &'a KeyedView,
    rows: f64,
    /// The bytes of each column.
    widths: Vec<f64>,
    /// The rows that pass every filter.
    passing: f64,
}

impl KeyedViewCost {
    /// `None` if the query can have no view, or the layout cannot fill it by plain SQL.
    pub fn new(query: &Alternatives<'_>, paths: &SchemaPaths, has_trigrams: bool) -> Option<Self> {
        let (view, statistics) = (KeyedView::of(query.request)?, query.statistics);
        let (prices, keys) = (statistics.prices, statistics.layout.required_indexes());
        let filling = cheapest_fill(&view, query, &Model, &keys).ok()?;
        let rows = passing(&view, query, [].iter())?;
        let widths = view.columns.iter().map(|column| width(&view, column, paths)).collect();
        let is_aggregate = matches!(view.output, Output::Aggregate(..));
        let estimated = passing(&view, query, view.filters.iter())?;
        let nodes = query.rows.filter(|_| !is_aggregate).unwrap_or(estimated);
        let sizes = Sizes { query, view: &view, rows, widths, passing: nodes.min(rows) };
        let Access { index, nanoseconds, bytes } = sizes.best_access(has_trigrams)?;

        let operators = &prices.selecting;
        let (answer_rows, cells) = match &view.output {
            Output::Aggregate(..) => (1.0, 1),
            Output::Table(cells) => (nodes, cells.len()),
            Output::Values(_) | Output::Elements => (nodes, 1),
        };
        let mut read = prices.statement + prices.round_trip + operators.select + nanoseconds;
        read += answer_rows * (prices.output_row + prices.output_cell * cells as f64);
        read += if view.needs_distinct() { operators.temporary + operators.sort(nodes) } else { 0.0 };
        let table = |rows: f64, width: f64| {
            prices.storage.empty_table + rows * (width * PAGE_OVERHEAD + (prices.storage.row)(width))
        };
        let mut bytes = bytes + table(rows, sizes.row_width());
        let mut fill = filling.nanoseconds + rows * (prices.write_row + prices.write_entry);
        if matches!(view.output, Output::Elements) {
            let (count, width) = selected_elements(&view, paths);
            let elements = rows.min(count * statistics.scale);
            read += nodes * (operators.seek(elements) + operators.visit(width));
            bytes += table(elements, ROW_OVERHEAD + NUMBER_WIDTH + width);
            let fetch = view.elements(&statistics.layout, &Forms::default(), 0).ok()?;
            let fetch = query.statement(0, fetch).with_cardinality(elements);
            fill += Model.estimate(statistics, &keys, &fetch).ok()?.nanoseconds + elements * prices.write_row;
        }
        Some(Self { view, index, rows, bytes, read, answer_rows, fill })
    }
}

/// The cheapest fill under `indexes`. It reads every row, so one form for all its sites is enough.
pub fn cheapest_fill(
    view: &KeyedView,
    query: &Alternatives<'_>,
    estimator: &dyn Estimator,
    indexes: &[Index],
) -> Result<Fill> {
    let priced = |usual: Form| {
        let forms = Forms { usual, ..Forms::default() };
        let translation = view.rows(&query.statistics.layout, &forms, 0)?;
        if !translation.can_fill_keyed_view() {
            return Err(crate::Error::unsupported("no view can keep its answer"));
        }
        let (is_empty, statement) = (translation.is_empty, query.statement(0, translation));
        let usable: Vec<Index> = indexes.iter().filter(|index| statement.can_use(index)).cloned().collect();
        let nanoseconds = estimator.estimate(query.statistics, &usable, &statement)?.nanoseconds;
        Ok(Fill { forms, statement, nanoseconds, is_empty })
    };
    let mut best = priced(Form { semi_join: SemiJoin::Exists, ..Form::default() })?;
    for form in [Form::default(), Form { semi_join: SemiJoin::Exists, by_range: true, ..Form::default() }] {
        if let Some(other) = priced(form).ok().filter(|other| other.nanoseconds < best.nanoseconds) {
            best = other;
        }
    }
    Ok(best)
}

impl Sizes<'_> {
    fn row_width(&self) -> f64 {
        ROW_OVERHEAD + NUMBER_WIDTH + self.widths.iter().map(|width| width + 1.0).sum::<f64>()
    }

    fn best_access(&self, has_trigrams: bool) -> Option<Access> {
        let (view, operators) = (self.view, &self.query.statistics.prices.selecting);
        let searched = |wanted: fn(&Test) -> bool| {
            view.searches().filter(move |(_, test)| wanted(test)).map(|(column, _)| *column)
        };
        // The most selective key comes first, because an engine may search only that one.
        let mut keys = Vec::new();
        for column in searched(|test| matches!(test, Test::OneOf(_))) {
            keys.push((if view.filters.len() > 1 { self.found_by(&[column])? } else { 0.0 }, column));
        }
        keys.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let mut keys: Vec<usize> = keys.into_iter().map(|(_, column)| column).collect();
        keys.dedup();

        let nanoseconds = self.rows * (operators.visit(self.row_width()) + self.testing());
        let mut all = vec![Access { index: None, nanoseconds, bytes: 0.0 }];
        if !keys.is_empty() {
            all.push(self.by_index(&keys, None)?);
        }
        let ranges = searched(|test| matches!(test, Test::Range | Test::StartsWith(_)));
        for range in ranges.filter(|column| !keys.contains(column)) {
            all.push(self.by_index(&keys, Some(range))?);
        }
        // A trigram index knows a row by its `xml_id`.
        let texts = searched(|test| matches!(test, Test::Contains(_)));
        for text in texts.filter(|_| has_trigrams && view.has_one_row_a_node()) {
            all.push(self.by_trigrams(text)?);
        }
        // A sample with few rows says nothing for a scan, which a later load may make slow.
        let is_scan = |access: &Access| access.index.is_none() && !keys.is_empty();
        all.into_iter()
            .filter(|access| !is_scan(access))
            .min_by(|a, b| a.nanoseconds.total_cmp(&b.nanoseconds))
    }

    /// The index on `keys` and then any `range`, with the other columns too if that pays.
    fn by_index(&self, keys: &[usize], range: Option<usize>) -> Option<Access> {
        let (view, layout) = (self.view, &self.query.statistics.layout);
        let (prices, table) = (self.query.statistics.prices, view.main_table(&Arc::default()));
        let name = |&column: &usize| view.columns[column].name.clone();
        let searched: Vec<usize> = keys.iter().copied().chain(range).collect();
        let others: Vec<usize> =
            (0..view.columns.len()).filter(|column| !searched.contains(column)).collect();
        let index = |more: &[usize]| {
            let columns =
                searched.iter().map(name).chain([KeyedView::ID.into()]).chain(more.iter().map(name));
            let wanted = Index::on(&table.name, columns.collect());
            Index { columns: layout.dialect().indexable_columns(&wanted, &table), ..wanted }
        };
        let narrow = index(&[]);
        let is_b_tree = layout.dialect().is_b_tree(&narrow, &table);
        let usable = searched.iter().copied().filter(|column| narrow.holds(&name(column)));
        let found =
            self.found_by(&usable.take(if is_b_tree { usize::MAX } else { 1 }).collect::<Vec<_>>())?;
        let values = |test: &Test| if let Test::OneOf(values) = test { values.len() } else { 1 };
        let searches: usize = view.searches().map(|(_, test)| values(test)).product();
        let is_in_order = is_b_tree && range.is_none() && searches == 1;
        let needs_order = view.ordered && !matches!(view.output, Output::Aggregate(..));
        let access = |index: Index| {
            let operators = &prices.selecting;
            let held = view.columns.iter().zip(&self.widths).filter(|(column, _)| index.holds(&column.name));
            let width = ROW_OVERHEAD + NUMBER_WIDTH + held.clone().map(|(_, width)| width + 1.0).sum::<f64>();
            let row = match held.count() == view.columns.len() {
                true => 0.0,
                false => operators.locate_row(self.rows) + operators.visit(self.row_width()),
            };
            let sort = if needs_order && !is_in_order { operators.sort(self.passing) } else { 0.0 };
            let entry = prices
                .storage
                .text_entry
                .filter(|_| !is_b_tree)
                .unwrap_or((prices.storage.entry)(width, width));
            Access {
                nanoseconds: searches as f64 * operators.seek(self.rows)
                    + found * (operators.visit(width) + row + self.testing())
                    + sort,
                bytes: prices.storage.empty_index + self.rows * (width * PAGE_OVERHEAD + entry),
                index: Some(index),
            }
        };
        let (narrow, covering) = (access(narrow), access(index(&others)));
        let fixed = prices.statement + prices.round_trip + self.passing * prices.output_row;
        let pays = narrow.nanoseconds + fixed > COVERING_GAIN * (covering.nanoseconds + fixed);
        Some(if pays { covering } else { narrow })
    }

    fn by_trigrams(&self, column: usize) -> Option<Access> {
        let (prices, width) = (self.query.statistics.prices, self.widths[column]);
        let operators = &prices.selecting;
        let hits = (FALSE_HITS * self.found_by(&[column])?).min(self.rows);
        let each = operators.locate_row(self.rows) + operators.visit(self.row_width()) + self.testing();
        let columns = vec![self.view.columns[column].name.clone()];
        Some(Access {
            index: Some(Index { kind: IndexKind::Trigram, ..Index::on(&Arc::default(), columns) }),
            nanoseconds: constants::trigram_search(operators, self.rows, width, false)
                + operators.sort(hits)
                + hits * each,
            bytes: PAGE + prices.storage.trigrams * self.rows * width,
        })
    }

    /// The rows that pass the filters on these columns.
    fn found_by(&self, columns: &[usize]) -> Option<f64> {
        let is_on_them =
            |filter: &&Filter| filter.search.as_ref().is_some_and(|(column, _)| columns.contains(column));
        let filters = self.view.filters.iter().filter(is_on_them);
        if filters.clone().count() == self.view.filters.len() {
            return Some(self.passing);
        }
        Some(passing(self.view, self.query, filters)?.clamp(self.passing, self.rows))
    }

    /// The cost of testing the filters on one row.
    fn testing(&self) -> f64 {
        let operators = &self.query.statistics.prices.selecting;
        let test = |filter: &Filter| match &filter.search {
            Some((_, Test::OneOf(_) | Test::Range | Test::StartsWith(_))) => operators.operation,
            Some((column, Test::Contains(_))) => {
                constants::call(operators, &Function::Contains, self.widths[*column])
            }
            None => OTHER_FILTER,
        };
        self.view.filters.iter().map(test).sum()
    }
}

fn passing<'f>(
    view: &KeyedView,
    query: &Alternatives<'_>,
    filters: impl Iterator<Item = &'f Filter>,
) -> Option<f64> {
    let translation: Translation = view.passing(&query.statistics.layout, filters).ok()?;
    Some(query.statement(0, translation).rows)
}

/// The mean bytes of a column's values.
fn width(view: &KeyedView, column: &ViewColumn, paths: &SchemaPaths) -> f64 {
    if column.kind != ValueKind::Text {
        return NUMBER_WIDTH;
    }
    // A function of text is taken to be as long as the last text that it reads.
    let mut last = NodePaths::new();
    let context = paths.select(&view.nodes_of(column.variable));
    let selected = paths.trace(&column.value, &context, &mut |visit| {
        if !visit.nodes.is_empty() {
            last = visit.nodes.clone();
        }
    });
    let (mut values, mut bytes) = (0.0, 0.0);
    for NodePath { path, attribute } in if selected.is_empty() { last } else { selected } {
        let (count, size) = match paths[path].field(attribute) {
            Some(field) => (field.values.count, field.values.count * field.values.mean_width),
            None => (paths[path].count, paths[path].bytes * TEXT_SHARE),
        };
        (values, bytes) = (values + count, bytes + size);
    }
    if values > 0.0 { bytes / values } else { USUAL_WIDTH }
}

/// At most how many of the sample's elements the view has, and their mean bytes as XML. Only a path that has the nodes
/// which are compared with parameters counts: `//*[@id = $id]` has no row for the large elements without an `id`.
fn selected_elements(view: &KeyedView, paths: &SchemaPaths) -> (f64, f64) {
    let (mut count, mut bytes) = (0.0, 0.0);
    for path in NodePath::elements(&paths.select(&view.nodes_of(view.result))) {
        let found = |steps: &xpath::Expr| -> f64 {
            let nodes = paths.trace(steps, &[NodePath::element(path)].into(), &mut |_| {}).into_iter();
            let count = |node: NodePath| match node.attribute {
                Some(index) => paths[node.path].attributes[index].values.count,
                None => paths[node.path].count,
            };
            nodes.map(count).sum()
        };
        let elements =
            view.required_below_result().map(|steps| found(&steps)).fold(paths[path].count, f64::min);
        count += elements;
        bytes += elements * paths[path].bytes / paths[path].count.max(1.0);
    }
    (count, bytes / count.max(1.0))
}
