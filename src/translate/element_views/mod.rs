//! The SQL of the element views on a layout.
//!
//! A view of the catalogue and a layout go in, and a SQL tree comes out. A view is a `UNION ALL` with a *branch* for
//! each place where its elements can lie. Read `planner.rs` first, then `branches.rs`.
//!
//! | File | Job |
//! |---|---|
//! | `planner.rs` | Plans a whole view, and unites its branches |
//! | `branches.rs` | The rows of a view, and the parent of each |
//! | `values.rs` | The value of a column in a branch |
//! | `general.rs` | The rows of a view that are in general storage |
//! | `lookups.rs` | The values that are in general storage |
//! | `paths.rs` | The column `xml_path` |
//! | `helpers.rs` | The views that those three share |

mod branches;
mod general;
mod helpers;
mod lookups;
mod paths;
mod planner;
mod values;

pub use planner::{ElementViewSql, Gap, element_view_query, element_views_sql, name_indexes};
