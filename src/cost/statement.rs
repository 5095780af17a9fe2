//! A translation, made ready to be priced under many sets of indexes.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHasher;

use super::analysis::{Analysis, Loop};
use super::constants::{
    BRANCH, LEAST_RENEWAL, OUTPUT_CELL, OUTPUT_ROW, PAGE, PAGE_OVERHEAD, ROW_OVERHEAD, SPOOL, STATEMENT,
    TEMPORARY, UNPACK_ROW, WRITE_ROW, seek, visit,
};
use super::{Estimate, Skew, Statistics};
use crate::engine::Arguments;
use crate::mapping::{ColumnId, Layout, NodeKind, Role, SlotId};
use crate::sql::ddl::Index;
use crate::sql::{Dialect, Function, Printed, Query};
use crate::translate::{Answer, Fetch, RowShape, Translation, UNPACKED};
use crate::workload::Parameter;

/// What a statement costs a server beyond an embedded engine: two messages, and setting up the plan.
const ROUND_TRIP: f64 = 40_000.0;
/// On a server, a row that is handed over costs so many times as much, and so does the work of a fetch for each of its
/// selects, which the server plans anew for every run.
const SERVER_ROW: f64 = 2.5;
const SERVER_SELECT: f64 = 25.0;

/// Of a statement that fetches content, only the selection is planned: no index changes the rest.
#[derive(Debug, Clone)]
pub struct Statement {
    pub(super) analysis: Analysis,
    /// The rows that it yields.
    pub rows: f64,
    pub printed: Printed,
    pub parameters: Vec<Parameter>,
    pub tables: Vec<Arc<str>>,
    /// It calls no function of ours.
    pub is_plain: bool,
    /// The trigram indexes that it names.
    pub trigrams: Vec<Arc<str>>,
    /// If a view keeps its answer: how often the statement is run to renew that, for each time that it is read.
    renewals: Option<f64>,
    /// The version of the layout that it reads.
    pub version: usize,
    /// A table that it reads only through a temporary one, which has no index of ours but its keys.
    unpacked: Option<Arc<str>>,
    /// What it costs beyond what is planned: in all, and for each of its rows.
    pub fixed: f64,
    pub for_each_row: f64,
    /// Equal for statements that cost alike under equal indexes, whatever their layout.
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
        let output = OUTPUT_ROW + OUTPUT_CELL * query.selects[0].columns.len() as f64;
        let (fixed, for_each_row) = match &translation.answer {
            Answer::Nodes(fetch) if !query.with.is_empty() => {
                let costs = content_costs(statistics, fetch, &query);
                let selection = query.with.pop().map(|common| common.query).unwrap_or_default();
                query = Query { with: query.with, ..selection };
                costs
            }
            _ => (0.0, output),
        };
        let (fixed, for_each_row) = match statistics.layout.dialect {
            Dialect::Sqlite => (fixed + unpacking, for_each_row),
            Dialect::Postgres => (fixed * SERVER_SELECT + unpacking, for_each_row * SERVER_ROW),
        };
        let printed = query.print(statistics.layout.dialect);
        let tables: Vec<Arc<str>> = query.tables().into_iter().map(Arc::from).collect();
        let mut hasher = FxHasher::default();
        (version, &printed.text, fixed.to_bits(), for_each_row.to_bits(), format!("{parameters:?}"))
            .hash(&mut hasher);
        tables
            .iter()
            .filter_map(|name| statistics.table(name))
            .for_each(|table| table.fingerprint.hash(&mut hasher));
        let (query, round_trip) = match statistics.layout.dialect {
            Dialect::Sqlite => (query, 0.0),
            Dialect::Postgres => (query.for_usual_values(), ROUND_TRIP),
        };
        let analysis = Analysis::new(statistics, parameters, skew, &query);
        Self {
            rows: analysis.blocks.last().map_or(0.0, |block| block.rows),
            analysis,
            printed,
            parameters: parameters.to_vec(),
            tables,
            trigrams,
            is_plain,
            renewals: None,
            version,
            unpacked: nodes.map(|nodes| nodes.table.name.clone()),
            fixed: STATEMENT + round_trip + fixed,
            for_each_row,
            fingerprint: hasher.finish(),
        }
    }

    /// The same, if it is known to yield so many rows.
    pub fn yielding(self, rows: f64) -> Self {
        Self { rows, fingerprint: self.fingerprint.rotate_left(2) ^ rows.to_bits(), ..self }
    }

    /// The same, if a view keeps its answer and `writes` come for each reading of it.
    pub fn kept(self, writes: f64) -> Self {
        let renewals = writes + LEAST_RENEWAL;
        Self {
            renewals: Some(renewals),
            fingerprint: self.fingerprint.rotate_left(1) ^ renewals.to_bits(),
            ..self
        }
    }

    /// What it costs in all, given what its plan does.
    pub(super) fn estimate(&self, planned: f64) -> Estimate {
        let (finding, renewal) = self.renewals.map_or((planned, 0.0), |renewals| {
            (self.rows * visit(self.width()), renewals * (planned + self.rows * WRITE_ROW))
        });
        let nanoseconds = self.fixed + self.rows * self.for_each_row + finding + renewal;
        Estimate { nanoseconds, renewal, rows: self.rows, ..Estimate::default() }
    }

    /// The size of its view, if it has one.
    pub fn view_bytes(&self) -> f64 {
        self.renewals.map_or(0.0, |_| PAGE + self.rows * (self.width() + ROW_OVERHEAD) * PAGE_OVERHEAD)
    }

    fn width(&self) -> f64 {
        self.analysis.blocks.iter().map(|block| block.width).fold(0.0, f64::max)
    }

    /// Whether some plan could read `index`: by its first column, for its restrictions, or in the table's stead.
    pub fn can_use(&self, index: &Index) -> bool {
        if !index.is_ordered() {
            return self.trigrams.contains(&index.name);
        }
        let serves = |own: &Loop| {
            let all = || {
                own.conditions
                    .iter()
                    .flat_map(|condition| condition.alternatives.iter().flatten().chain([condition]))
            };
            let has = |name: &Arc<str>| **name == *"xml_id" || index.holds(name);
            match &index.only[..] {
                [] => {
                    all().any(|condition| {
                        condition.term.as_ref().map(|term| &term.column) == index.columns.first()
                    }) || own.needed.iter().all(has)
                }
                only => only
                    .iter()
                    .all(|restriction| all().any(|condition| condition.implies.contains(restriction))),
            }
        };
        let is_gone = self.unpacked.as_ref() == Some(&index.table)
            && !index.columns.iter().all(|name| name.starts_with("xml_parent"));
        !is_gone
            && self.tables.contains(&index.table)
            && self.analysis.loops().any(|own| own.table.as_ref() == Some(&index.table) && serves(own))
    }

    /// The first typical value of each parameter.
    pub fn arguments(&self) -> Arguments {
        self.parameters
            .iter()
            .filter_map(|parameter| Some((parameter.name.clone(), parameter.typical.first()?.clone())))
            .collect()
    }
}

/// Each select of a fetch looks once for each result, and sorts and merges what it finds.
fn content_costs(statistics: &Statistics, fetch: &Fetch, query: &Query) -> (f64, f64) {
    let layout = &statistics.layout;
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
    let passing = OUTPUT_ROW
        + OUTPUT_CELL * query.selects[0].columns.len() as f64
        + SPOOL * (query.selects.len() as f64 + 1.0).log2();
    let mut for_each = SPOOL + passing * (1.0 - rebuilt);
    for (shape, select) in fetch.shapes.iter().zip(&query.selects) {
        for_each += visit(0.0);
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
            for_each += seek(table.rows) * if result.is_empty() { rebuilt } else { rows }
                + rows * (visit(table.width) + passing);
        }
    }
    (TEMPORARY + query.selects.len() as f64 * (BRANCH + TEMPORARY), for_each)
}

/// Those of the sample. General storage has no count of its own, and a result from it is taken to be one of the
/// elements that hold no value, since those hold the other rows.
fn elements_of(statistics: &Statistics, slot: SlotId) -> f64 {
    let layout = &statistics.layout;
    if layout[slot].role != Role::General {
        return layout[slot].count;
    }
    let strata = statistics
        .table(&layout[Layout::NODES].tables[0].name)
        .into_iter()
        .flat_map(|table| &table.strata)
        .filter(|own| own.slot == slot && matches!(own.label, Some((NodeKind::Element, _))));
    let all: f64 = strata.clone().map(|own| own.rows).sum();
    let holders: f64 = strata.map(|own| own.rows * (1.0 - own.columns[ColumnId::VALUE.index()].filled)).sum();
    (if holders > 0.0 { holders } else { all }) / statistics.scale
}
