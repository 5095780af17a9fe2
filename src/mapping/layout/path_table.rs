//! Path tables, in which some fixed strategies describe their layout. Loading documents adds no rows to them.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::mapping::{Layout, Mapping, Namer, Role, SchemaPaths, Scheme, Slot, digest};
use crate::sql::ddl::{ColumnDefinition, Table};
use crate::sql::{Batch, ColumnType, Datum};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PathTable {
    pub name: Arc<str>,
    pub of: PathTableKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PathTableKind {
    /// Each code of `xml_path`, with its path.
    Paths,
    /// Each path, with its table and column.
    Columns,
}

impl PathTable {
    /// The path tables that the strategies in `mapping` need.
    pub(in crate::mapping) fn all(paths: &SchemaPaths, mapping: &Mapping, namer: &mut Namer) -> Vec<Self> {
        let table_of = |scheme| match scheme {
            Scheme::XParent => Some((PathTableKind::Paths, "label_path")),
            Scheme::XRel => Some((PathTableKind::Paths, "path")),
            Scheme::Xregion => Some((PathTableKind::Columns, "meta_table")),
            _ => None,
        };
        let live = paths
            .elements()
            .filter(|&path| mapping[path].scheme.is_some_and(|scheme| table_of(scheme).is_some()));
        let live = live.filter(|&path| mapping.is_live(paths, path));
        let tables: BTreeSet<_> = live.filter_map(|path| table_of(mapping[path].scheme?)).collect();
        tables.into_iter().map(|(of, name)| Self { name: namer.name([vec![name]]), of }).collect()
    }

    pub fn definition(&self) -> Table {
        use ColumnType::{Integer, Text};
        let (about, columns): (_, &[_]) = match self.of {
            PathTableKind::Paths => (
                "What each code in xml_path means.",
                &[("code", Integer), ("depth", Integer), ("path", Text)],
            ),
            PathTableKind::Columns => (
                "Where the nodes of each path are.",
                &[
                    ("number", Integer),
                    ("path", Text),
                    ("table_name", Text),
                    ("column_name", Text),
                    ("parent_table", Text),
                ],
            ),
        };
        let columns = columns.iter().map(|&(name, column_type)| ColumnDefinition::new(name, column_type));
        Table { name: self.name.clone(), about: about.into(), columns: columns.collect(), key_length: 1 }
    }

    /// A digest of its rows for `layout`.
    pub fn digest(&self, layout: &Layout) -> String {
        let mut rows = Batch::default();
        self.rows(layout, &mut rows);
        digest(&rows.rows().flat_map(|(_, row)| row).map(|cell| format!("{cell:?}")).collect::<String>())
    }

    /// Adds its rows for `layout` to `batch`.
    pub fn rows(&self, layout: &Layout, batch: &mut Batch) {
        let mut numbers = 1..;
        for slot in layout.slots.iter().filter(|slot| slot.role == Role::Element) {
            if self.of == PathTableKind::Paths {
                let depth = slot.path.matches('/').count() as i64;
                batch.push(0, [Datum::Integer(slot.code), Datum::Integer(depth), Datum::Text(&slot.path)]);
                continue;
            }
            let (relation, above) = (&layout[slot.binding.relation], layout[slot.head].parents[0]);
            let attributes = slot.attributes.iter().map(|attribute| {
                (format!("{}/@{}", slot.path, attribute.name.local), Some(attribute.column))
            });
            for (path, column) in
                [(slot.path.to_string(), content_column(slot))].into_iter().chain(attributes)
            {
                let holder = column.and_then(|column| relation.side_of(column));
                batch.push(
                    0,
                    [
                        Datum::Integer(numbers.next().unwrap_or_default()),
                        Datum::Text(&path),
                        Datum::Text(holder.map_or(&relation.name, |(_, side)| &side.name)),
                        column.map_or(Datum::Null, |column| Datum::Text(&relation[column].name)),
                        Datum::Text(&layout.relation_of(above).name),
                    ],
                );
            }
        }
    }
}

fn content_column(slot: &Slot) -> Option<crate::mapping::ColumnId> {
    slot.binding.text.column().or(slot.packed)
}
