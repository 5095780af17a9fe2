//! Adapts a design to a widened schema, for a load or a migration whose documents need one.

use super::Design;
use super::replay::DocumentSink;
use crate::Result;
use crate::profile::Widener;

impl Design {
    /// The design with the widener's schema, and a sentence for each change. Without changes it stays as it is.
    pub(super) fn widened(&self, widener: Widener) -> (Self, Vec<String>) {
        let (mut widened, (schema, changes)) = (self.clone(), widener.finish());
        if !changes.is_empty() {
            widened.widened_from.get_or_insert_with(|| self.fingerprint());
            widened.layout = self.layout.widened(&schema);
            let keys = widened.layout.name_indexes(widened.layout.parent_indexes());
            widened
                .physical
                .indexes
                .extend(keys.into_iter().filter(|key| self.layout.stored_table(&key.table).is_none()));
        }
        (widened, changes)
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
