//! The report's lists of tables and indexes.

use std::collections::BTreeSet;

use crate::cost::PATH_TABLE_BYTES;
use crate::mapping::{ColumnId, Layout, Part, SlotId, StoredTable};
use crate::report::text::figures::whole;
use crate::report::{Column, Index, Table};
use crate::search::{Advice, IndexCost};
use crate::sql::ddl::{ColumnDefinition, IndexKind};
use crate::store::Structure;

pub fn tables(Advice { input, chosen, .. }: &Advice) -> Vec<Table> {
    let layout = &chosen.layout;
    let read: Vec<_> = chosen.queries.iter().map(|cost| cost.translation.query.tables()).collect();
    (layout.stored_tables().zip(layout.definitions()).zip(&chosen.tables))
        .map(|((stored, definition), size)| {
            let (relation, name) = (&stored.layout[stored.relation], &*stored.table.name);
            let paths = stored.layout.column_paths(stored.relation);
            let column = |(at, (&id, column)): (usize, (&ColumnId, &ColumnDefinition))| Column {
                name: column.name.to_string(),
                value_type: relation[id].value_type.to_string(),
                not_null: column.not_null,
                in_primary_key: at < definition.key_length,
                references: column.references.as_deref().map(String::from),
                paths: paths[id.index()].clone(),
            };
            let users = input.workload.queries.iter().zip(&read).filter(|(_, read)| read.contains(&name));
            Table {
                name: name.into(),
                kind: match stored.relation {
                    _ if layout.table(name).is_none() => "copy",
                    Layout::DOCUMENTS => "documents",
                    Layout::NODES => "nodes",
                    _ if stored.table.is_side() => "side",
                    _ => "elements",
                },
                estimated_rows: whole(size.rows),
                estimated_bytes: whole(size.bytes),
                parents: parents(stored),
                users: users.map(|(query, _)| query.name.clone()).collect(),
                columns: stored
                    .table
                    .columns
                    .iter()
                    .zip(&definition.columns)
                    .enumerate()
                    .map(column)
                    .collect(),
                about: definition.about,
            }
        })
        .collect()
}

/// The tables that hold the parents of a table's rows. None is listed for the node table, which serves all tables.
fn parents(StoredTable { layout, relation, table }: StoredTable<'_>) -> Vec<String> {
    let owns = |&slot: &SlotId| {
        layout[slot]
            .attribute_rows
            .iter()
            .any(|attribute| layout[relation].tables[attribute.table].name == table.name)
    };
    let heads = layout[relation].heads.iter();
    let owners: BTreeSet<_> = match table.part {
        _ if table.is_side() => [relation].into(),
        Part::Attributes => {
            layout.slot_ids().filter(owns).map(|slot| layout[slot].binding.relation).collect()
        }
        _ if relation == Layout::NODES => [].into(),
        _ => {
            heads.flat_map(|&head| &layout[head].parents).map(|&slot| layout[slot].binding.relation).collect()
        }
    };
    let tables = owners.into_iter().flat_map(|owner| layout[owner].main_tables());
    tables
        .filter(|(_, owner)| owner.part != Part::Attributes)
        .map(|(_, owner)| owner.name.to_string())
        .collect()
}

pub fn indexes(Advice { input, chosen, .. }: &Advice) -> Vec<Index> {
    let layout = &chosen.layout;
    let describe = |IndexCost { index, bytes, is_key, users }: &IndexCost| Index {
        name: index.name.to_string(),
        table: index.table.to_string(),
        kind: match index.kind {
            IndexKind::Plain => {
                let table = layout.definition_of(&index.table);
                if table.is_none_or(|table| layout.dialect().is_b_tree(index, &table)) {
                    "b-tree"
                } else {
                    "hash"
                }
            }
            IndexKind::Expression(_) => "expression",
            IndexKind::Clustering => "clustering",
            IndexKind::Trigram => "trigram",
        },
        definition: layout.index_target(index),
        is_key: *is_key && index.is_ordered(),
        estimated_bytes: whole(*bytes),
        users: users.iter().map(|&user| input.workload.queries[user].name.clone()).collect(),
    };
    // The report lists views and path tables among the indexes, as being on the table of documents.
    let derived_table = |name: &str, kind, definition: String, bytes: f64, users| Index {
        name: name.into(),
        table: layout[Layout::DOCUMENTS].name.to_string(),
        kind,
        definition,
        is_key: false,
        estimated_bytes: whole(bytes),
        users,
    };
    let (physical, mut indexes, mut views) =
        (chosen.physical_design(), chosen.indexes.iter(), chosen.views.iter());
    let entry = |structure: Structure<'_>| match structure {
        Structure::Index(_) => indexes.next().map(describe),
        Structure::View(view) => {
            let (definition, users) =
                (format!("the answer of the query {}", view.query), vec![view.query.to_string()]);
            Some(derived_table(&view.name, "view", definition, views.next()?.bytes, users))
        }
        Structure::PathTable(table) => Some(derived_table(
            &table.name,
            "listing",
            "the paths of the design".into(),
            PATH_TABLE_BYTES,
            Vec::new(),
        )),
    };
    physical.structures().filter_map(entry).collect()
}
