//! Redundant storage. A copy is a complete second layout, which shares the tables that are equal in an earlier one. So
//! a query runs on a single layout, and can ignore the others.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::mapping::{Layout, Namer, RelationId, Table, TableMeaning, Trigrams};

/// A table of the database, with the first layout that has it.
#[derive(Clone, Copy)]
pub struct StoredTable<'a> {
    pub layout: &'a Layout,
    pub relation: RelationId,
    pub table: &'a Table,
}

impl Layout {
    /// Version 0 is this layout, and the following versions are its copies.
    pub fn version(&self, number: usize) -> Option<&Self> {
        number.checked_sub(1).map_or(Some(self), |index| self.copies.get(index))
    }

    pub fn versions(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(&self.copies)
    }

    /// Every table that holds document data, once: [`Self::tables`], then those that only copies have. Loaders identify
    /// a table by its position in this order.
    pub fn stored_tables(&self) -> impl Iterator<Item = StoredTable<'_>> {
        let mut seen = FxHashSet::default();
        self.versions()
            .flat_map(|layout| {
                layout.tables().map(move |(relation, table)| StoredTable { layout, relation, table })
            })
            .filter(move |stored| self.copies.is_empty() || seen.insert(&stored.table.name))
    }

    pub fn stored_table(&self, name: &str) -> Option<StoredTable<'_>> {
        self.versions().find_map(|layout| {
            layout.table(name).map(|(relation, table)| StoredTable { layout, relation, table })
        })
    }

    /// A signature for each stored table. Tables with the same columns and rows have equal signatures.
    pub(super) fn signatures(&self) -> Vec<String> {
        let signature =
            |(StoredTable { layout, relation, table }, meaning): (StoredTable<'_>, TableMeaning)| {
                let columns = table.columns.iter().map(|&column| &layout[relation][column]);
                let columns: Vec<_> = columns.map(|column| (&column.name, column.not_null)).collect();
                format!("{columns:?} {meaning:?}")
            };
        self.stored_tables().zip(self.meanings()).map(signature).collect()
    }

    /// Adds a copy. A table that equals an existing one takes its name, and any other gets an unused name.
    pub(in crate::mapping) fn add_copy(&mut self, mut copy: Self) {
        let (mut namer, mut known) = (Namer::for_tables(), FxHashMap::default());
        for (StoredTable { table, .. }, signature) in self.stored_tables().zip(self.signatures()) {
            namer.reserve(&table.name);
            table.trigrams.iter().for_each(|index| _ = namer.reserve(&index.name));
            known.insert(signature, table.clone());
        }
        self.versions()
            .flat_map(|version| &version.path_tables)
            .for_each(|table| _ = namer.reserve(&table.name));
        let mut unused_name = |name: &Arc<str>| match name.strip_prefix("xml_") {
            Some(_) => format!("{name}_{}", self.copies.len() + 2).into(),
            None => namer.name([vec![&**name], vec![name, "copy"]]),
        };
        let signatures = copy.signatures();
        let tables = copy.relations.iter_mut().flat_map(|relation| &mut relation.tables);
        for (table, signature) in tables.zip(signatures) {
            let Some(twin) = known.get(&signature) else {
                table.name = unused_name(&table.name);
                table.trigrams.iter_mut().for_each(|index| index.name = unused_name(&index.name));
                continue;
            };
            // The two tables may have different column ids, but their columns are in the same order.
            let position = |index: &Trigrams| twin.columns.iter().position(|&column| column == index.column);
            let translate = |index: &Trigrams| {
                Some(Trigrams { column: table.columns[position(index)?], ..index.clone() })
            };
            (table.name, table.trigrams) =
                (twin.name.clone(), twin.trigrams.iter().filter_map(translate).collect());
        }
        copy.path_tables.iter_mut().for_each(|table| table.name = unused_name(&table.name));
        for relation in &mut copy.relations {
            relation.name = relation.tables[0].name.clone();
        }
        self.copies.push(copy);
    }
}
