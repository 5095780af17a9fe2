//! Translation: a query and a layout go in, and a SQL tree comes out, by way of a logical plan.
//!
//! Read `translation.rs` first. It runs these parts, each of which uses those above it:
//!
//! | Folder | Job |
//! |---|---|
//! | `nodes/` | XML nodes as rows, keys and joins. A node set is a union of *branches* |
//! | `navigator/` | From one node along an axis, and to its name and text |
//! | `planner/` | Paths, predicates, functions and FLWOR clauses |
//! | `output/` | The rows of the answer |
//!
//! The exception is `string-join()`, for which `planner/` has `output/` put a sequence in order.
//!
//! `rules/` has the rewrites, and `forms.rs` the choices that the cost model makes. `view/` plans materialised views,
//! `element_views/` the views that every design has, and `written/` a user's own SQL on those.

mod diagnose;
mod element_views;
mod flat;
mod forms;
mod impossible;
mod local_joins;
mod navigator;
mod nodes;
mod output;
mod packed;
mod planner;
mod rules;
mod state;
mod translation;
mod view;
mod written;

pub use diagnose::{diagnose, unknown_document};
pub use element_views::{ElementViewSql, Gap, element_view_query, element_views_sql, name_indexes};
pub use forms::{Form, Forms, SemiJoin, Site};
pub use local_joins::LocalJoin;
pub use output::{Answer, Fetch, Piece, RowShape, ValueKind, export};
pub use packed::{PackedRows, UNPACKED, packed_rows};
pub use rules::Rule;
pub use translation::{Request, Translation, logical_plan, translate, translate_directly};
pub use view::{Filter, KeyedView, Output, Test, ViewColumn, ViewStorage};
pub use written::{SqlRequest, Written};
