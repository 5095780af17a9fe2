//! Checks the engine limits that a fixed strategy can exceed. The searches never exceed them.

use crate::mapping::{Layout, Mapping, SchemaPaths, Scheme};
use crate::sql::MAX_VALUE_BYTES;
use crate::{Error, Result};

impl Layout {
    /// Refuses a layout if the engine's limits keep it from storing what its fixed strategies ask for.
    pub fn check_limits(&self, paths: &SchemaPaths, mapping: &Mapping) -> Result<()> {
        let (engine, most) = (self.engine.name(), self.capabilities().max_columns);
        for slot in &self.slots {
            let (path, relation) = (&paths[slot.schema_path], &self[slot.binding.relation]);
            if mapping[slot.schema_path].scheme == Some(Scheme::Universal) && relation.columns.len() >= most {
                let limit = self.capabilities().column_limit;
                return Err(Error::unsupported(format!(
                    "the universal table needs more than the {most} columns that a table gets on {engine}: {limit}"
                ))
                .remedy("use `attribute`, which has a table for each name, or store less by `universal`"));
            }
            if slot.packed.is_some() && path.bytes > path.count * MAX_VALUE_BYTES as f64 {
                return Err(Error::unsupported(format!(
                    "{} is too long for `clob`: a value has at most 1 GB on {engine}",
                    path.display
                ))
                .remedy("keep the records inside it as `clob` instead"));
            }
        }
        Ok(())
    }
}
