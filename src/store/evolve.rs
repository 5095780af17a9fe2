//! Adapts a design to a widened schema, for a load or a migration whose documents need one.

use super::replay::DocumentSink;
use super::{Design, NamedQuery, QueryCall, QuerySource};
use crate::Result;
use crate::error::Notice;
use crate::profile::Widener;

impl Design {
    /// The design with the widener's schema, and a sentence for each change. Without changes it stays as it is.
    pub(super) fn widened(&self, widener: Widener) -> (Self, Vec<String>) {
        let (mut widened, (schema, changes)) = (self.clone(), widener.finish());
        if !changes.is_empty() {
            widened.widened_from.get_or_insert_with(|| self.fingerprint());
            widened.layout = self.layout.widened(&schema);
            widened.element_views =
                self.element_views.as_ref().map(|views| views.widened(&self.layout, &widened.layout).into());
            let keys = widened.layout.name_indexes(widened.layout.parent_indexes());
            widened
                .physical
                .indexes
                .extend(keys.into_iter().filter(|key| self.layout.stored_table(&key.table).is_none()));
        }
        (widened, changes)
    }

    /// A warning that names each file of `queries/` whose statement is another on the `widened` design. Such a file may
    /// still run, and leave out rows.
    pub(super) fn outdated_sql(&self, widened: &Self) -> Option<Notice> {
        let outdated = self.queries.iter().filter(|query| self.sql_of(query) != widened.sql_of(query));
        let files: Vec<String> = outdated.map(|query| format!("queries/{}.sql", query.name)).collect();
        (!files.is_empty()).then(|| {
            let files = files.join(", ");
            Notice::new(format!(
                "these files do not read what the widening added, and may give wrong answers: {files}"
            ))
            .remedy("replace each with the output of `advise query --db DATABASE --name NAME --sql`")
        })
    }

    /// The statement of a workload's query. `None` if it has none.
    fn sql_of(&self, query: &NamedQuery) -> Option<String> {
        let call = QueryCall::new(QuerySource::Named(query.name.clone())).with_typical_values(self);
        Some(self.prepare(&call).ok()?.statement.text)
    }
}

impl DocumentSink for Widener {
    fn begin(&mut self, _: &str, _: i64, _: i64) -> Result<()> {
        self.restart();
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}
