//! Builds the attribute tables of the fixed strategies that store attributes as rows. They belong to the node relation.

use rustc_hash::FxHashMap;

use crate::mapping::scheme::Sharing;
use crate::mapping::{AttributeRows, ColumnId, Namer, Part, SchemaPathId, SchemaPaths, Table};
use crate::xml::Name;

/// What the attributes in one table have in common, if anything: their element's path, and their name.
type Key = (Option<SchemaPathId>, Option<Name>);

#[derive(Default)]
pub(super) struct AttributeTables {
    keys: Vec<Key>,
    numbers: FxHashMap<Key, usize>,
}

impl AttributeTables {
    pub fn add(&mut self, sharing: Sharing, path: SchemaPathId, name: &Name) -> AttributeRows {
        let key =
            ((sharing == Sharing::Path).then_some(path), (sharing != Sharing::All).then(|| name.clone()));
        let table = *self.numbers.entry(key).or_insert_with_key(|key| {
            self.keys.push(key.clone());
            // Table 0 is the node table, so these are numbered from 1.
            self.keys.len()
        });
        AttributeRows { name: name.clone(), table }
    }

    pub fn finish(self, paths: &SchemaPaths, namer: &mut Namer) -> Vec<Table> {
        let table = |(path, attribute): Key| {
            let local = attribute.iter().map(|name| &*name.local);
            let name = match path {
                Some(path) => {
                    let words: Vec<&str> = paths[path].display.split('/').skip(1).chain(local).collect();
                    namer.name((0..words.len() - 1).rev().take(3).map(|start| words[start..].to_vec()))
                }
                None => namer.name([local.chain(["attribute"]).collect()]),
            };
            let mut columns = vec![ColumnId::ID, ColumnId::RANK];
            columns.extend(path.is_none().then_some(ColumnId::PATH));
            columns.extend([ColumnId::NAMESPACE, ColumnId::NAME].into_iter().filter(|_| attribute.is_none()));
            columns.push(ColumnId::VALUE);
            Table { attribute, ..Table::new(name, Part::Attributes, columns) }
        };
        self.keys.into_iter().map(table).collect()
    }
}
