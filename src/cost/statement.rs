//! A translated query, analysed once so that it can be priced under many sets of indexes.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHasher};

use super::cardinality::{Analysis, Block, Loop, Selection};
use super::constants::{MIN_REFRESHES, PAGE, PAGE_OVERHEAD, REPLANNED, ROW_OVERHEAD, UNPACK_ROW};
use super::{Estimate, KeyedViewCost, Skew, Statistics};
use crate::engine::{Arguments, Prices};
use crate::mapping::{ColumnId, Layout, NodeKind, Role, SlotId};
use crate::sql::ddl::Index;
use crate::sql::{Expr, Function, Printed, Query};
use crate::translate::{Answer, Fetch, RowShape, Translation, UNPACKED, name_indexes};
use crate::workload::Parameter;

/// For a query that fetches whole elements, only their selection is planned, because no index affects the rest.
#[derive(Debug, Clone)]
pub struct Statement {
    pub(super) analysis: Analysis,
    /// The loops over each table, by their block, selection and position.
    loops: FxHashMap<Arc<str>, Vec<[usize; 3]>>,
    prices: Prices,
    /// The estimated cardinality.
    pub rows: f64,
    pub printed: Printed,
    /// False if it reads tables of the user's own. Only the model can price it then.
    pub(super) can_be_planned: bool,
    /// Whether it is the user's own SQL.
    pub is_written: bool,
    /// The indexes that come with the element views, whatever the search chooses.
    given_indexes: Vec<Index>,
    pub parameters: Vec<Parameter>,
    pub tables: Vec<Arc<str>>,
    /// Whether it is plain SQL, which calls none of our user-defined functions.
    pub is_plain: bool,
    /// The trigram indexes that it names.
    pub trigrams: Vec<Arc<str>>,
    /// If it fills a materialised view, the refreshes per read of the view.
    refreshes: Option<f64>,
    /// If it only stands in for a query that reads a keyed view: that, and the cost of keeping it up for each read.
    pub keyed_view: Option<(Arc<KeyedViewCost>, f64)>,
    pub reads_general_storage: bool,
    /// Whether it fetches elements with no children, as rows that a client must turn back into XML.
    pub rebuilds_leaves: bool,
    /// The version of the layout that it reads.
    pub version: usize,
    /// A table that it reads only through a temporary copy, on which only the keys are indexed.
    unpacked: Option<Arc<str>>,
    /// The cost beyond that of the plan: per run, and per result row.
    pub fixed: f64,
    pub for_each_row: f64,
    /// What `for_each_row` would be if each result were one finished row.
    pub(super) handing_over: f64,
    /// The cost of planning it. Zero if it has no parameters, because it is then planned only once.
    planning: f64,
    /// The sources that only the fetch of whole elements reads.
    pub(super) fetch_sources: usize,
    /// Statements with equal fingerprints cost the same under the same indexes, even on different layouts.
    pub fingerprint: u64,
}

impl Statement {
    pub fn new(
        statistics: &Statistics,
        version: usize,
        translation: Translation,
        parameters: &[Parameter],
        skew: &Skew,
    ) -> Self {
        let (statistics, mut query) = (statistics.version(version), translation.query);
        let nodes = statistics
            .table(&statistics.layout[Layout::NODES].tables[0].name)
            .filter(|_| translation.unpacks);
        nodes.iter().for_each(|nodes| query.rename_table(&UNPACKED.into(), &nodes.table.name));
        let unpacking = nodes.map_or(0.0, |nodes| UNPACK_ROW * nodes.rows);
        let (mut trigrams, mut is_plain) = (Vec::new(), true);
        query.each_function(&mut |function| match function {
            Function::ContainsIndexed { index, .. } => trigrams.push(index.clone()),
            other => is_plain &= *other != Function::Inflate,
        });
        let prices = statistics.prices;
        let output = prices.output_row + prices.output_cell * query.selects[0].columns.len() as f64;
        let sources = count_sources(&query);
        let planning = if parameters.is_empty() { 0.0 } else { prices.planned_table * sources as f64 };
        let is_fetch = matches!(translation.answer, Answer::Nodes(_));
        let (fixed, for_each_row) = match &translation.answer {
            Answer::Nodes(fetch) if !query.with.is_empty() => {
                let costs = content_costs(statistics, fetch, &query);
                let selection = query.with.pop().map(|common| common.query).unwrap_or_default();
                query = Query { with: query.with, ..selection };
                costs
            }
            _ => (0.0, output),
        };
        let fixed = fixed + unpacking + prices.further_list * count_lists(&query).saturating_sub(2) as f64;
        let fetch_sources = sources.saturating_sub(count_sources(&query));
        let (printed, can_be_planned) = match &translation.answer {
            Answer::Written(written) => {
                (written.planned.as_ref().unwrap_or(&written.statement).clone(), written.planned.is_some())
            }
            _ => (query.print(statistics.layout.dialect()), true),
        };
        let tables: Vec<Arc<str>> = match &translation.answer {
            Answer::Written(written) => written.tables.clone(),
            _ => query.tables().into_iter().map(Arc::from).collect(),
        };
        let is_written = matches!(translation.answer, Answer::Written(_));
        let given = is_written.then(|| name_indexes(&statistics.layout)).into_iter().flatten();
        let given_indexes = given.map(|index| Index { name: Arc::default(), ..index }).collect();
        let mut hasher = FxHasher::default();
        (version, &printed.text, fixed.to_bits(), sources, for_each_row.to_bits(), format!("{parameters:?}"))
            .hash(&mut hasher);
        tables
            .iter()
            .filter_map(|name| statistics.table(name))
            .for_each(|table| table.fingerprint.hash(&mut hasher));
        // Strict types add conditions for values that do not fit their columns, which are too rare to cost.
        let query =
            if statistics.layout.capabilities().has_strict_types { query.for_usual_values() } else { query };
        let analysis = Analysis::new(statistics, parameters, skew, &query);
        Self {
            rows: analysis.blocks.last().map_or(0.0, |block| block.rows),
            loops: loops_by_table(&analysis),
            analysis,
            prices,
            printed,
            can_be_planned,
            is_written,
            given_indexes,
            parameters: parameters.to_vec(),
            tables,
            trigrams,
            is_plain,
            refreshes: None,
            keyed_view: None,
            reads_general_storage: translation.reads_general_storage,
            rebuilds_leaves: matches!(&translation.answer, Answer::Nodes(fetch) if has_only_leaves(fetch, &statistics.layout)),
            version,
            unpacked: nodes.map(|nodes| nodes.table.name.clone()),
            fixed: prices.statement + prices.round_trip + fixed,
            for_each_row,
            handing_over: if is_fetch { prices.output_row + prices.output_cell } else { output },
            planning,
            fetch_sources,
            fingerprint: hasher.finish(),
        }
    }

    /// What `estimate` gives for `indexes` and those that the statement has anyway, which the result does not list.
    pub(super) fn with_given_indexes(
        &self,
        indexes: &[Index],
        estimate: impl FnOnce(&[Index]) -> crate::Result<Estimate>,
    ) -> crate::Result<Estimate> {
        let missing =
            || self.given_indexes.iter().filter(|index| !indexes.contains(index) && self.can_use(index));
        if missing().next().is_none() {
            return estimate(indexes);
        }
        let mut estimate = estimate(&indexes.iter().chain(missing()).cloned().collect::<Vec<_>>())?;
        estimate.indexes.retain(|index| indexes.contains(index));
        Ok(estimate)
    }

    /// Overrides the estimated cardinality.
    pub fn with_cardinality(self, rows: f64) -> Self {
        Self { rows, fingerprint: self.fingerprint.rotate_left(2) ^ rows.to_bits(), ..self }
    }

    /// The statement as a materialised view, with `writes` writes per read.
    pub fn materialised(self, writes: f64) -> Self {
        let refreshes = writes + MIN_REFRESHES;
        Self {
            refreshes: Some(refreshes),
            fingerprint: self.fingerprint.rotate_left(1) ^ refreshes.to_bits(),
            ..self
        }
    }

    pub(super) fn through_view(self, view: Arc<KeyedViewCost>, refresh: f64) -> Self {
        let mut hasher = FxHasher::default();
        [view.read, view.bytes, refresh].map(f64::to_bits).hash(&mut hasher);
        Self {
            rows: view.answer_rows,
            fingerprint: hasher.finish(),
            keyed_view: Some((view, refresh)),
            ..self
        }
    }

    /// The total cost, given the cost of the plan and the share of the runs for which that is made anew.
    pub(super) fn estimate(&self, planned: f64, replanned: f64) -> Estimate {
        if let Some((view, refresh)) = &self.keyed_view {
            return Estimate {
                nanoseconds: view.read + refresh,
                refresh: *refresh,
                rows: self.rows,
                ..Estimate::default()
            };
        }
        let (finding, refresh) = self.refreshes.map_or((planned, 0.0), |refreshes| {
            (
                self.rows * self.prices.selecting.visit(self.width()),
                refreshes * (planned + self.rows * self.prices.write_row),
            )
        });
        let nanoseconds =
            self.fixed + replanned * self.planning + self.rows * self.for_each_row + finding + refresh;
        Estimate { nanoseconds, refresh, rows: self.rows, ..Estimate::default() }
    }

    /// The share of its runs that are planned anew, for when no server is asked.
    pub(super) fn usually_replanned(&self) -> f64 {
        // A server cannot tell what a trigram index is worth without seeing the text.
        if self.trigrams.is_empty() { REPLANNED } else { 1.0 }
    }

    /// The cost of filling its view once, if it has one.
    pub fn view_filling(&self, estimate: &Estimate) -> f64 {
        let whole = self.refreshes.map(|refreshes| estimate.refresh / refreshes);
        whole.or(self.keyed_view.as_ref().map(|(view, _)| view.fill)).unwrap_or(0.0)
    }

    /// The size of its view, if it has one.
    pub fn view_bytes(&self) -> f64 {
        let whole = self.refreshes.map(|_| PAGE + self.rows * (self.width() + ROW_OVERHEAD) * PAGE_OVERHEAD);
        whole.or(self.keyed_view.as_ref().map(|(view, _)| view.bytes)).unwrap_or(0.0)
    }

    fn width(&self) -> f64 {
        self.analysis.blocks.iter().map(|block| block.width).fold(0.0, f64::max)
    }

    /// Whether some plan could use `index`: to search on its first column, as a partial index, or as a covering index.
    pub fn can_use(&self, index: &Index) -> bool {
        if !index.is_ordered() {
            return self.trigrams.contains(&index.name);
        }
        let Some(loops) = self.loops.get(&index.table) else { return false };
        let serves = |scan: &Loop| {
            let all = || {
                scan.conditions
                    .iter()
                    .flat_map(|condition| condition.alternatives.iter().flatten().chain([condition]))
            };
            let has = |name: &Arc<str>| **name == *"xml_id" || index.holds(name);
            match &index.only[..] {
                [] => {
                    all().any(|condition| {
                        condition.term.as_ref().map(|term| &term.column) == index.columns.first()
                    }) || scan.needed.iter().all(has)
                }
                only => only
                    .iter()
                    .all(|restriction| all().any(|condition| condition.implies.contains(restriction))),
            }
        };
        let is_gone = self.unpacked.as_ref() == Some(&index.table)
            && !index.columns.iter().all(|name| name.starts_with("xml_parent"));
        !is_gone
            && loops.iter().any(|&[block, selection, at]| {
                serves(&self.analysis.blocks[block].selections[selection].loops[at])
            })
    }

    /// The first typical value of each parameter.
    pub fn arguments(&self) -> Arguments {
        self.parameters
            .iter()
            .filter_map(|parameter| Some((parameter.name.clone(), parameter.typical.first()?.clone())))
            .collect()
    }
}

fn loops_by_table(analysis: &Analysis) -> FxHashMap<Arc<str>, Vec<[usize; 3]>> {
    let mut found: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (block, Block { selections, .. }) in analysis.blocks.iter().enumerate() {
        for (selection, Selection { loops, .. }) in selections.iter().enumerate() {
            for (at, table) in
                loops.iter().enumerate().filter_map(|(at, scan)| Some((at, scan.table.clone()?)))
            {
                found.entry(table).or_default().push([block, selection, at]);
            }
        }
    }
    found
}

/// The lists of subqueries and of parameters.
fn count_lists(query: &Query) -> usize {
    fn count(expr: &Expr) -> usize {
        let is_list = match expr {
            Expr::InList(_, values) => values.iter().any(|value| matches!(value, Expr::Parameter { .. })),
            other => matches!(other, Expr::InQuery(..)),
        };
        usize::from(is_list) + expr.operands().into_iter().map(count).sum::<usize>()
    }
    let mut lists = 0;
    query.each_select(&mut |select| lists += select.expressions().map(count).sum::<usize>());
    lists
}

fn count_sources(query: &Query) -> usize {
    let mut sources = 0;
    query.each_select(&mut |select| sources += select.from.len());
    sources
}

/// Whether the results that have columns are elements of a simple type, and there are some.
fn has_only_leaves(fetch: &Fetch, layout: &Layout) -> bool {
    let results = fetch
        .shapes
        .iter()
        .flat_map(|shape| if let RowShape::Row { result, .. } = shape { &result[..] } else { &[] });
    let mut results = results.filter(|&&slot| layout[slot].role == Role::Element).peekable();
    fetch.pieces.is_empty() && results.peek().is_some() && results.all(|&slot| layout.type_of(slot).is_leaf())
}

/// The fixed cost and the cost per result of fetching whole elements. Each `SELECT` of the fetch does one look-up per
/// result, and the rows are sorted and merged.
fn content_costs(statistics: &Statistics, fetch: &Fetch, query: &Query) -> (f64, f64) {
    let (layout, prices) = (&statistics.layout, statistics.prices);
    let results = fetch
        .shapes
        .iter()
        .flat_map(|shape| if let RowShape::Row { result, .. } = shape { &result[..] } else { &[] });
    let results: Vec<SlotId> = results.copied().collect();
    let count = |slots: &[SlotId]| {
        slots.iter().map(|&slot| elements_of(statistics, slot)).sum::<f64>() * statistics.scale
    };
    let copies = |shape: &RowShape| if let RowShape::Xml(slots) = shape { count(slots) } else { 0.0 };
    let copied: f64 = fetch.shapes.iter().map(copies).sum();
    let elements = (count(&results) + copied).max(1e-9);
    let rebuilt = 1.0 - copied / elements;
    let passing = prices.output_row
        + prices.output_cell * query.selects[0].columns.len() as f64
        + prices.fetching.spool * (query.selects.len() as f64 + 1.0).log2();
    let mut for_each = prices.fetching.spool + passing * (1.0 - rebuilt);
    for (shape, select) in fetch.shapes.iter().zip(&query.selects) {
        for_each += prices.fetching.visit(0.0);
        let RowShape::Row { result, .. } = shape else { continue };
        for table in
            Query::from(select.clone()).tables().into_iter().filter_map(|name| statistics.table(name))
        {
            let is_inside = |slot: SlotId, is_loose: bool| {
                results.iter().any(|&outer| layout.contains(outer, slot) || (is_loose && outer == slot))
            };
            let inside = table
                .strata
                .iter()
                .filter(|stratum| is_inside(stratum.slot, stratum.label.is_some()))
                .map(|stratum| stratum.rows);
            let rows = if result.is_empty() { inside.sum::<f64>() } else { count(result) } / elements;
            for_each += prices.fetching.seek(table.rows) * if result.is_empty() { rebuilt } else { rows }
                + rows * (prices.fetching.visit(table.width) + passing);
        }
    }
    (
        prices.fetching.temporary
            + query.selects.len() as f64 * (prices.fetching.select + prices.fetching.temporary),
        for_each,
    )
}

/// The number of elements that the sample has in a slot. General storage has no such count. Its results are assumed to
/// be the elements without a value, since those contain the other rows.
fn elements_of(statistics: &Statistics, slot: SlotId) -> f64 {
    let layout = &statistics.layout;
    if layout[slot].role != Role::General {
        return layout[slot].count;
    }
    let strata = statistics
        .table(&layout[Layout::NODES].tables[0].name)
        .into_iter()
        .flat_map(|table| &table.strata)
        .filter(|stratum| stratum.slot == slot && matches!(stratum.label, Some((NodeKind::Element, _))));
    let all: f64 = strata.clone().map(|stratum| stratum.rows).sum();
    let holders: f64 =
        strata.map(|stratum| stratum.rows * (1.0 - stratum.columns[ColumnId::VALUE.index()].non_null)).sum();
    (if holders > 0.0 { holders } else { all }) / statistics.scale
}
