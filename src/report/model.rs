//! The report model. Serialised, it is `report.json`, which `docs/report.md` documents.
//!
//! Times are in nanoseconds and sizes in bytes. All those in this file are estimates at the workload's `scale`.

use serde::Serialize;

use crate::engine::UnitPrices;
use crate::workload::Parameter;

#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Report {
    pub format_version: u32,
    pub workload: String,
    pub engine: &'static str,
    pub input: Input,
    /// Absent if the documents are all of one family.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub families: Vec<super::Family>,
    pub space_limit_bytes: u64,
    pub design: Estimate,
    pub baseline: Estimate,
    /// Absent if the design has no materialised view.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub without_views: Option<super::WithoutViews>,
    pub search: Search,
    /// In the order in which they were made.
    pub decisions: Vec<Decision>,
    /// Absent if the user has made no decisions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub annotations: Option<super::Annotations>,
    /// Only with `--verify`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verification: Option<super::Verification>,
    /// Only with `--baseline`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub revision: Option<super::Revision>,
    pub queries: Vec<Query>,
    pub writes: Vec<Write>,
    pub element_views: Vec<super::ElementView>,
    pub tables: Vec<Table>,
    pub paths: Vec<super::StoredPath>,
    pub indexes: Vec<Index>,
    pub space: Vec<super::SpacePoint>,
    /// What to look at before deploying, a sentence each.
    pub risks: Vec<String>,
    pub warnings: Vec<Warning>,
}

/// The input on which the estimates are based.
#[derive(Debug, Clone, Serialize)]
pub struct Input {
    /// Where the schema came from.
    pub schema: String,
    /// The number of sample documents. If it is zero, the statistics are assumed.
    pub documents: u64,
    pub sample_bytes: u64,
    pub scale: f64,
    pub xml_bytes: u64,
    /// The workload's `prices` with the built-in ones that it leaves out. `None` if the engine takes none.
    pub prices: Option<UnitPrices>,
}

/// The estimates for a whole design.
#[derive(Debug, Clone, Serialize)]
pub struct Estimate {
    pub strategy: String,
    /// The weighted mean over the queries and writes.
    pub estimated_ns: u64,
    pub estimated_bytes: u64,
    pub tables: usize,
    pub indexes: usize,
}

#[derive(Debug, Clone, Serialize)]
pub struct Search {
    /// How many mappings were costed.
    pub candidates: usize,
    /// The time limit or an interrupt ended it.
    pub cut_short: bool,
    /// The last moves that were refused, each described as if it had been made.
    pub refused: Vec<Decision>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Decision {
    #[serde(rename = "move")]
    pub name: &'static str,
    pub description: String,
    pub reason: String,
    /// For one operation of the workload.
    pub before_ns: u64,
    pub after_ns: u64,
    /// The design's size before and after it.
    pub before_bytes: u64,
    pub estimated_bytes: u64,
    /// How many mappings had been costed by then.
    pub candidates: usize,
    /// The largest effect first.
    pub helps: Vec<Effect>,
    pub hurts: Vec<Effect>,
    /// The next best move at that point.
    pub rejected: Option<Alternative>,
}

/// What a decision does to one query.
#[derive(Debug, Clone, Serialize)]
pub struct Effect {
    pub query: String,
    pub before_ns: u64,
    pub after_ns: u64,
}

#[derive(Debug, Clone, Serialize)]
pub struct Alternative {
    pub description: String,
    /// For one operation of the workload, had it been taken instead.
    pub estimated_ns: u64,
    /// If a later decision made this move after all, its number, counted from 1.
    pub made_later: Option<usize>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Query {
    pub name: String,
    pub xpath: String,
    /// Heading and XPath.
    pub columns: Vec<(String, String)>,
    pub parameters: Vec<Parameter>,
    pub weight: f64,
    pub estimated_ns: u64,
    pub baseline_ns: u64,
    /// Its share of the workload's time, from 0 to 1.
    pub share: f64,
    /// The rows of the SQL statement. A query for whole elements has several rows per result.
    pub estimated_rows: u64,
    pub sql: String,
    pub plan: String,
    pub choices: Vec<Choice>,
    pub rewrites: Vec<String>,
}

/// The form of SQL that cost chose for one path, predicate or column.
#[derive(Debug, Clone, Serialize)]
pub struct Choice {
    pub site: String,
    pub form: String,
}

#[derive(Debug, Clone, Serialize)]
pub struct Write {
    pub kind: &'static str,
    pub path: String,
    pub weight: f64,
    pub estimated_ns: u64,
    pub baseline_ns: u64,
    pub share: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct Table {
    pub name: String,
    /// `documents`, `elements`, `side`, `nodes` or `copy`.
    pub kind: &'static str,
    /// A description of its rows.
    pub about: String,
    pub estimated_rows: u64,
    pub estimated_bytes: u64,
    /// The tables that hold the parents of its rows.
    pub parents: Vec<String>,
    /// The queries that read it.
    pub users: Vec<String>,
    pub columns: Vec<Column>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Column {
    pub name: String,
    #[serde(rename = "type")]
    pub value_type: String,
    pub not_null: bool,
    pub in_primary_key: bool,
    /// The table whose key it holds.
    pub references: Option<String>,
    /// The paths whose values it holds. Empty for a structural column.
    pub paths: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Index {
    pub name: String,
    pub table: String,
    /// `b-tree`, `hash`, `expression`, `clustering`, `trigram`, `view` or `listing`.
    pub kind: &'static str,
    /// What follows `ON` in its statement.
    pub definition: String,
    /// Whether it is on a parent key. Every design has those.
    pub is_key: bool,
    pub estimated_bytes: u64,
    /// The queries whose plans use it.
    pub users: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Warning {
    pub message: String,
    /// `file:line:column`, relative to the workload's folder.
    pub location: Option<String>,
    pub remedy: Option<String>,
}

impl Report {
    pub const FILE_NAME: &str = "report.json";

    /// It increases when a member is removed or changes its meaning, but not when one is added.
    pub const FORMAT_VERSION: u32 = 1;

    pub fn to_json(&self) -> crate::Result<String> {
        super::to_json(self)
    }
}
