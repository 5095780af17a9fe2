//! The operations that timing a design needs.

use super::{Design, Prepared, Store};
use crate::Result;

impl Store {
    /// Fetches every row of the query's statement as a stock client would, and does nothing with them. A query that
    /// no stock client can run is answered in full.
    pub fn fetch(&mut self, query: &Prepared) -> Result<()> {
        if query.translation.unpacks {
            return self.run(query, &mut |_| Ok(()));
        }
        let staged = self.stage(query)?;
        self.database.query(&staged.statement, &staged.arguments, &mut |_| Ok(()))
    }

    /// The size of the tables and indexes, without `xml_design`.
    pub fn bytes(&mut self) -> Result<u64> {
        self.database.bytes(&Design::design_table().name)
    }
}
