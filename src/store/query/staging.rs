//! Runs a query in several statements where one would be slow.
//!
//! An engine that copies a CTE for each use forces a wide query onto the table of every node. With its CTEs stored as
//! temporary tables, the query can use the design's tables instead. If it still cannot, the table of every node is
//! stored, so that it has the indexes and statistics that a CTE lacks.

use std::borrow::Cow;

use super::Prepared;
use crate::Result;
use crate::error::ErrorKind;
use crate::store::Store;
use crate::translate::translate_directly;

/// The columns that XPath's axes join on.
const KEYS: [&str; 2] = ["xml_id", "xml_parent"];
/// With fewer nodes than this, reading them all again and again is quicker than a long statement.
const FEW_NODES: i64 = 1000;

impl Store {
    /// Fills any temporary tables that the query needs, and returns the statement that is left to run.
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

    /// Translates the query onto the design's tables, and stores its CTEs if the engine would copy them.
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
