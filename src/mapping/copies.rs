//! Redundant storage. A copy is a whole layout of its own, which shares every table that it has in common with
//! an earlier one. So a query runs on one layout, and needs to know nothing of the others.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Layout, Namer, RelationId, Table, TableMeaning, Trigrams};

/// A table of the database, with the first layout that has it.
#[derive(Clone, Copy)]
pub struct Stored<'a> {
    pub layout: &'a Layout,
    pub relation: RelationId,
    pub table: &'a Table,
}

impl Layout {
    /// This layout for 0, and then its copies.
    pub fn version(&self, number: usize) -> Option<&Self> {
        number.checked_sub(1).map_or(Some(self), |index| self.copies.get(index))
    }

    pub fn versions(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(&self.copies)
    }

    /// Every table that holds rows of documents, once: [`Self::tables`], then those that only copies have.
    /// Loaders know a table by its place in this order.
    pub fn stored_tables(&self) -> impl Iterator<Item = Stored<'_>> {
        let mut seen = FxHashSet::default();
        self.versions()
            .flat_map(|layout| {
                layout.tables().map(move |(relation, table)| Stored { layout, relation, table })
            })
            .filter(move |stored| self.copies.is_empty() || seen.insert(&stored.table.name))
    }

    pub fn stored_table(&self, name: &str) -> Option<Stored<'_>> {
        self.versions()
            .find_map(|layout| layout.table(name).map(|(relation, table)| Stored { layout, relation, table }))
    }

    /// For each stored table, a text that is equal for those with the same columns and rows.
    pub(super) fn signatures(&self) -> Vec<String> {
        let signature = |(Stored { layout, relation, table }, meaning): (Stored<'_>, TableMeaning)| {
            let columns = table.columns.iter().map(|&column| &layout[relation][column]);
            let columns: Vec<_> = columns.map(|own| (&own.name, own.not_null)).collect();
            format!("{columns:?} {meaning:?}")
        };
        self.stored_tables().zip(self.meanings()).map(signature).collect()
    }

    /// Renames the tables of `copy` to those that hold the same rows, or else apart from all.
    pub(super) fn add_copy(&mut self, mut copy: Self) {
        let (mut namer, mut known) = (Namer::default(), FxHashMap::default());
        for (Stored { table, .. }, signature) in self.stored_tables().zip(self.signatures()) {
            namer.reserve(&table.name);
            table.trigrams.iter().for_each(|own| _ = namer.reserve(&own.name));
            known.insert(signature, table.clone());
        }
        self.versions().flat_map(|own| &own.listings).for_each(|listing| _ = namer.reserve(&listing.name));
        let mut apart = |name: &Arc<str>| match name.strip_prefix("xml_") {
            Some(_) => format!("{name}_{}", self.copies.len() + 2).into(),
            None => namer.name([vec![&**name], vec![name, "copy"]]),
        };
        let signatures = copy.signatures();
        let tables = copy.relations.iter_mut().flat_map(|relation| &mut relation.tables);
        for (table, signature) in tables.zip(signatures) {
            let Some(twin) = known.get(&signature) else {
                table.name = apart(&table.name);
                table.trigrams.iter_mut().for_each(|own| own.name = apart(&own.name));
                continue;
            };
            // The two may number their columns differently, but have them in one order.
            let place = |own: &Trigrams| twin.columns.iter().position(|&column| column == own.column);
            let index = |own: &Trigrams| Some(Trigrams { column: table.columns[place(own)?], ..own.clone() });
            (table.name, table.trigrams) =
                (twin.name.clone(), twin.trigrams.iter().filter_map(index).collect());
        }
        copy.listings.iter_mut().for_each(|listing| listing.name = apart(&listing.name));
        for relation in &mut copy.relations {
            relation.name = relation.tables[0].name.clone();
        }
        self.copies.push(copy);
    }
}
