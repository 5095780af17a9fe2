//! An engine has neither indexes nor statistics for a common table, so each step on the table of every node
//! would read all of it for each node. Where it may, a query therefore keeps that table as a temporary one.

use std::borrow::Cow;

use super::{Prepared, Store};
use crate::Result;
use crate::sql::{Dialect, Printed};

/// The axes go by id and by parent.
const KEYS: [&str; 2] = ["xml_id", "xml_parent"];
/// With fewer nodes than this, SQLite reads them again and again sooner than it makes a table.
const FEW_NODES: i64 = 1000;

impl Store {
    /// The statement to run for the query.
    pub(super) fn stage<'q>(&mut self, query: &'q Prepared) -> Result<Cow<'q, Printed>> {
        let dialect = self.design.layout.dialect;
        if let Some((nodes, rest)) = query.translation.apart_from_every_node()
            && (dialect == Dialect::Postgres || self.last_number()? > FEW_NODES)
            && self.database.stage(&nodes.name, &nodes.query.print(dialect), &KEYS)?
        {
            return Ok(Cow::Owned(rest.print(dialect)));
        }
        Ok(Cow::Borrowed(&query.statement))
    }
}
