//! The design's own foreign keys that must be out of the way while rows move.

use std::sync::Arc;

use super::matching::Matching;

#[derive(Default)]
pub(super) struct ForeignKeys {
    /// The statements that drop them, before any table is renamed.
    pub drop: Vec<String>,
    /// The old tables at both ends of those.
    pub tables: Vec<Arc<str>>,
    /// The statements that add the keys which the new design then lacks.
    pub add: Vec<String>,
}

impl ForeignKeys {
    pub fn new(matching: &Matching) -> Self {
        let (mut found, mut whole) = (Self::default(), Vec::new());
        let migrator = matching.engine.migrator();
        // On such an engine the keys are part of a table's definition, and come and go with it.
        if migrator.recreates_tables() {
            return found;
        }
        let kept = |name: &str| matching.successor_of(name).filter(|&new| matching.is_kept(new));
        for table in &matching.old {
            let keys = || {
                table.columns.iter().filter_map(|column| Some((&column.name, column.references.as_ref()?)))
            };
            let stays = |&new: &usize| {
                keys().all(|(_, parent)| kept(parent).is_some())
                    && matching.pairs(new).all(|(old, new)| matching.refer_alike(old, new))
            };
            if let Some(new) = kept(&table.name).filter(stays) {
                whole.push(new);
                continue;
            }
            for (column, parent) in keys() {
                found.drop.extend(migrator.drop_foreign_key(&table.name, column, parent));
                found.tables.extend([table.name.clone(), parent.clone()]);
            }
        }
        let others = matching.new.iter().enumerate().filter(|(new, _)| !whole.contains(new));
        found.add = others.flat_map(|(_, table)| table.foreign_keys(matching.engine.dialect())).collect();
        found
    }
}
