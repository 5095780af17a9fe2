//! What inserting, deleting or updating one node costs.

use std::sync::Arc;

use crate::cost::statistics::{Statistics, Stratum};
use crate::mapping::{Role, SchemaPathId, SchemaPaths, SlotId};
use crate::sql::ddl::Index;

/// The rows that one write touches in each table.
#[derive(Debug, Clone)]
pub struct WriteLoad {
    rows: Vec<(Arc<str>, f64)>,
    /// The cost without any index.
    pub nanoseconds: f64,
}

impl WriteLoad {
    /// The load of writing one node at one of `targets`. With `whole`, its subtree is written too.
    pub fn new(statistics: &Statistics, paths: &SchemaPaths, targets: &[SchemaPathId], whole: bool) -> Self {
        let prices = statistics.prices;
        let mut load = Self { rows: Vec::new(), nanoseconds: prices.statement + prices.write_row };
        for version in 0..=statistics.layout.copies.len() {
            load.add(statistics.version(version), paths, targets, whole);
        }
        load
    }

    fn add(&mut self, statistics: &Statistics, paths: &SchemaPaths, targets: &[SchemaPathId], whole: bool) {
        let (layout, prices) = (&statistics.layout, statistics.prices);
        let is_target = |&slot: &SlotId| {
            layout[slot].role != Role::General && targets.contains(&layout[slot].schema_path)
        };
        let slots: Vec<SlotId> = layout.slot_ids().filter(is_target).collect();
        let nodes = (targets.iter().map(|&path| paths[path].count).sum::<f64>() * statistics.scale).max(1e-9);
        for table in &statistics.tables {
            if self.rows.iter().any(|(name, _)| *name == table.table.name) {
                continue;
            }
            let written =
                |stratum: &Stratum| match slots.iter().find(|&&slot| layout[slot].head == stratum.slot) {
                    Some(&slot) if stratum.label.is_none() => {
                        stratum.rows * layout[slot].count / layout[stratum.slot].count.max(1e-9)
                    }
                    _ if whole
                        && slots
                            .iter()
                            .any(|&slot| slot == stratum.slot || layout.contains(slot, stratum.slot)) =>
                    {
                        stratum.rows
                    }
                    _ => 0.0,
                };
            let count = table.strata.iter().map(written).sum::<f64>() / nodes * table.stored_rows()
                / table.rows.max(1e-9);
            self.nanoseconds += count
                * (prices.write_row
                    + prices.selecting.seek(table.rows)
                    + prices.selecting.visit_byte * table.width);
            self.rows.extend((count > 0.0).then(|| (table.table.name.clone(), count)));
        }
    }

    /// The cost that maintaining `index` adds to the write.
    pub fn upkeep(&self, statistics: &Statistics, index: &Index) -> f64 {
        let prices = statistics.prices;
        let statistics = statistics.with_table(&index.table);
        let written =
            self.rows.iter().find(|(name, _)| *name == index.table).zip(statistics.table(&index.table));
        written.map_or(0.0, |((_, rows), table)| {
            if !index.is_ordered() {
                return rows * prices.write_trigram * statistics.indexed_text(index) / table.rows.max(1.0);
            }
            let entries = statistics.entries(table, index);
            rows * entries / table.rows.max(1.0) * (prices.write_entry + prices.selecting.seek(entries))
        })
    }
}
