//! A design by itself, with no database.

use std::fmt;
use std::path::Path;

use super::threads::on_large_stack;
use super::{Query, Sql};
use crate::{Result, store};

/// The tables, indexes and queries that were advised. It comes from [`Advice::design`](crate::Advice::design), or from
/// a folder of advice.
#[derive(Clone)]
pub struct Design(pub(super) store::Design);

impl Design {
    /// Reads the design in a folder of advice.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        on_large_stack(|| store::Design::read(folder).map(Self))
    }

    /// Translates a query into SQL for a database that has this design.
    ///
    /// A named query takes the workload's first typical value for a parameter that is left out. If the database may have
    /// been widened, ask [`Database::sql`](crate::Database::sql) instead.
    pub fn sql(&self, query: &Query) -> Result<Sql> {
        on_large_stack(|| {
            let call = query.call.with_typical_values(&self.0);
            Ok(Sql::new(&self.0, &call, &self.0.prepare(&call)?))
        })
    }
}

impl fmt::Debug for Design {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Design").field("name", &self.0.name).finish_non_exhaustive()
    }
}
