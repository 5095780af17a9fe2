//! Runs a query in several statements where one would be slow.
//!
//! SQLite copies a common table for each use, which is what drives a wide query to the table of every node.
//! With its common tables kept as temporary ones, it can do without. Where it cannot, that table at least
//! gets the indexes and statistics that no engine has for a common table.

use std::borrow::Cow;

use super::Prepared;
use crate::Result;
use crate::error::ErrorKind;
use crate::store::Store;
use crate::translate::translate_directly;

/// The axes go by id and by parent.
const KEYS: [&str; 2] = ["xml_id", "xml_parent"];
/// With fewer nodes than this, reading them all again and again is quicker than a long statement.
const FEW_NODES: i64 = 1000;

impl Store {
    /// What is left to run of the query.
    pub(in crate::store) fn stage<'q>(&mut self, query: &'q Prepared) -> Result<Cow<'q, Prepared>> {
        let (dialect, capabilities) = (self.design.layout.dialect(), self.design.layout.capabilities());
        if query.translation.unpacks {
            self.unpack(query.forms.version)?;
        }
        let Some((nodes, rest)) = query.translation.apart_from_every_node() else {
            return Ok(Cow::Borrowed(query));
        };
        if self.last_number()? > FEW_NODES {
            match self.in_steps(query) {
                Err(error) if error.kind() == ErrorKind::Unsupported => {}
                direct => return direct.map(Cow::Owned),
            }
        } else if capabilities.copies_ctes {
            return Ok(Cow::Borrowed(query));
        }
        if !self.database.stage(&nodes.name, &nodes.query.print(dialect), &query.arguments, &KEYS)? {
            return Ok(Cow::Borrowed(query));
        }
        Ok(Cow::Owned(Prepared { statement: rest.print(dialect), ..query.clone() }))
    }

    /// On the design's own tables.
    fn in_steps(&mut self, query: &Prepared) -> Result<Prepared> {
        let (dialect, capabilities) = (self.design.layout.dialect(), self.design.layout.capabilities());
        let mut translation = translate_directly(&self.design.layout, &query.request, &query.forms)?;
        if translation.unpacks && !query.translation.unpacks {
            self.unpack(query.forms.version)?;
        }
        if capabilities.copies_ctes {
            for common in std::mem::take(&mut translation.query.with) {
                self.database.stage(&common.name, &common.query.print(dialect), &query.arguments, &[])?;
            }
        }
        Ok(Prepared { statement: translation.query.print(dialect), translation, ..query.clone() })
    }
}
