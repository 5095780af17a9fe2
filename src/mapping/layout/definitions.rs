//! Turns a layout into table and index definitions, with comments that give the paths in each column.

use std::collections::BTreeSet;

use crate::mapping::{
    ColumnId, Derivation, DerivedColumn, Layout, Namer, Part, PathTable, Presence, Relation, RelationId,
    Role, Slot, SlotId, StoredTable, Table,
};
use crate::schema::ValueType;
use crate::sql::ColumnType;
use crate::sql::ddl::{self, ColumnDefinition, Index, IndexKind, Restriction};
use crate::wording::some_of;

/// A comment lists this many paths, and counts the rest.
const PATHS_SHOWN: usize = 3;

/// The rows of the node relation can have any code, so their legend stands apart.
const NODE_CODES: &str =
    "The path of the element that the node is or belongs to. The end of schema.sql lists the codes.";

impl Layout {
    /// Every table with its relation.
    pub fn tables(&self) -> impl Iterator<Item = (RelationId, &Table)> {
        (0..)
            .zip(&self.relations)
            .flat_map(|(id, relation)| relation.tables.iter().map(move |table| (RelationId(id), table)))
    }

    pub fn table(&self, name: &str) -> Option<(RelationId, &Table)> {
        self.tables().find(|(_, table)| *table.name == *name)
    }

    /// The definitions of [`Self::stored_tables`], with comments.
    pub fn definitions(&self) -> Vec<ddl::Table> {
        let describe = |StoredTable { layout, relation, table }: StoredTable<'_>| {
            let (mut definition, paths) =
                (layout.definition(relation, table), layout.column_comments(relation));
            let preface = if std::ptr::eq(layout, self) { "" } else { "A second copy: " };
            definition.about = format!("{preface}{}", layout.about(relation, table));
            for (column, id) in definition.columns.iter_mut().zip(&table.columns) {
                column.about = match *id {
                    ColumnId::PATH if relation == Self::NODES => NODE_CODES.into(),
                    ColumnId::PATH => layout.legend(layout[relation].heads.iter().copied()),
                    _ => shorten(&paths[id.index()]),
                };
            }
            definition
        };
        self.stored_tables().map(describe).collect()
    }

    /// What every code in `xml_path` means, one a line.
    pub fn path_codes(&self) -> String {
        let legend = |(version, layout): (usize, &Self)| {
            let title = if version == 0 { String::new() } else { format!(" in redundant copy {version}") };
            format!("The codes of xml_path{title}:\n{}", layout.legend(layout.slot_ids()))
        };
        self.versions().enumerate().map(legend).collect::<Vec<_>>().join("\n")
    }

    fn legend(&self, slots: impl Iterator<Item = SlotId>) -> String {
        let mut slots: Vec<_> = slots.map(|slot| &self[slot]).collect();
        slots.sort_by_key(|slot| (slot.code < 0, slot.code.abs()));
        let line = |slot: &&Slot| match slot.role {
            Role::Document => format!("{} = /", slot.code),
            Role::Element => format!("{} = {}", slot.code, slot.path),
            Role::General => format!("{} = general storage below {}/", slot.code, self[slot.parents[0]].path),
        };
        slots.iter().map(line).collect::<Vec<_>>().join("\n")
    }

    /// The definition of one table, without comments.
    pub fn definition(&self, id: RelationId, table: &Table) -> ddl::Table {
        let relation = &self[id];
        let define = |&column: &ColumnId| ColumnDefinition {
            not_null: relation[column].not_null,
            unique: id == Self::DOCUMENTS && column == ColumnId::NAME,
            references: match column {
                ColumnId::PARENT if id != Self::NODES => self.sole_parent(relation).and_then(only_table),
                ColumnId::ID if table.is_side() => only_table(relation),
                _ => None,
            },
            ..ColumnDefinition::new(&relation[column].name, relation.column_type(column))
        };
        ddl::Table {
            name: table.name.clone(),
            about: String::new(),
            columns: table.columns.iter().map(define).collect(),
            key_length: if id == Self::NODES { 2 } else { 1 },
        }
    }

    /// The definition of the named table, in this layout or a copy.
    pub fn definition_of(&self, name: &str) -> Option<ddl::Table> {
        self.stored_table(name).map(|stored| stored.layout.definition(stored.relation, stored.table))
    }

    /// What follows `ON` in the definition of an index on one of the tables.
    pub fn index_target(&self, index: &Index) -> String {
        self.definition_of(&index.table).map(|table| index.target(self.dialect(), &table)).unwrap_or_default()
    }

    /// The indexes that every design has: one on the parent key of each table. They have no names yet.
    pub fn parent_indexes(&self) -> Vec<Index> {
        let key = &self[Self::NODES][ColumnId::PARENT].name;
        let children = self.stored_tables().filter(|stored| stored.table.columns.contains(&ColumnId::PARENT));
        children.map(|stored| Index::on(&stored.table.name, vec![key.clone()])).collect()
    }

    /// The indexes that the layout needs: those on parent keys, and its trigram indexes.
    pub fn required_indexes(&self) -> Vec<Index> {
        let mut indexes = self.parent_indexes();
        for StoredTable { layout, relation, table } in self.stored_tables() {
            indexes.extend(table.trigrams.iter().map(|index| Index {
                name: index.name.clone(),
                kind: IndexKind::Trigram,
                ..Index::on(&table.name, vec![layout[relation][index.column].name.clone()])
            }));
        }
        indexes
    }

    /// The path tables of all versions of the layout, each with its version.
    pub fn all_path_tables(&self) -> impl Iterator<Item = (&Self, &PathTable)> {
        self.versions().flat_map(|layout| layout.path_tables.iter().map(move |table| (layout, table)))
    }

    /// A namer for indexes and views. It avoids the names of the layout's tables and trigram indexes.
    pub fn namer(&self) -> Namer {
        let mut namer = Namer::for_tables();
        self.stored_tables().for_each(|stored| _ = namer.reserve(&stored.table.name));
        self.all_path_tables().for_each(|(_, table)| _ = namer.reserve(&table.name));
        let trigrams = self.stored_tables().flat_map(|stored| &stored.table.trigrams);
        trigrams.for_each(|index| _ = namer.reserve(&index.name));
        namer
    }

    /// Names each index after its table and columns. Trigram indexes have their names already.
    pub fn name_indexes(&self, mut indexes: Vec<Index>) -> Vec<Index> {
        let mut namer = self.namer();
        for index in indexes.iter_mut().filter(|index| index.kind != IndexKind::Trigram) {
            // Two columns usually tell it from the others. If not, its condition or its further columns do.
            let columns = index.columns.iter().map(|column| column.trim_start_matches("xml_"));
            let named = |count| ["idx", &index.table].into_iter().chain(columns.clone().take(count));
            let usual = named(2).collect::<Vec<_>>().join("_");
            let conditions = index.only.iter().map(|only| match only {
                Restriction::NotNull(column) => format!("with_{column}"),
                Restriction::Null(column) => format!("without_{column}"),
                Restriction::Text(_, value) => format!("for_{value}"),
                Restriction::Integer(column, value) => {
                    format!("{}_{value}", column.trim_start_matches("xml_"))
                }
            });
            let further = columns.clone().skip(2).map(String::from);
            index.name = namer.name_with_ending(&usual, conditions.chain(further));
        }
        indexes
    }

    /// For each column of a relation, the paths whose values it holds.
    pub fn column_paths(&self, id: RelationId) -> Vec<Vec<String>> {
        self.column_sources(id, |slot| &slot.path)
    }

    /// The same, but in a table of several paths they start at the row's element, and so are mostly one.
    fn column_comments(&self, id: RelationId) -> Vec<Vec<String>> {
        if self[id].heads.len() == 1 {
            return self.column_paths(id);
        }
        let mut paths = self.column_sources(id, |slot| {
            let above_row = self[slot.head].path.rfind('/').map_or(0, |slash| slash + 1);
            slot.path.get(above_row..).unwrap_or(&slot.path)
        });
        for of_column in &mut paths {
            let mut seen = BTreeSet::new();
            of_column.retain(|path| seen.insert(path.clone()));
        }
        paths
    }

    fn column_sources<'s>(
        &'s self,
        id: RelationId,
        path_of: impl Fn(&'s Slot) -> &'s str,
    ) -> Vec<Vec<String>> {
        let mut paths = vec![Vec::new(); self[id].columns.len()];
        for slot in self.slots.iter().filter(|slot| slot.binding.relation == id && slot.role == Role::Element)
        {
            if let Some(column) = slot.binding.text.column() {
                paths[column.index()].push(path_of(slot).to_string());
            }
            if let Presence::Flag(column) = slot.binding.presence {
                paths[column.index()].push(format!("boolean({})", path_of(slot)));
            }
            for DerivedColumn { derivation, column } in &slot.derived {
                paths[column.index()].push(match derivation {
                    Derivation::Xml => format!("{} as XML", path_of(slot)),
                    _ => format!("{} of {}", derivation.in_short(), path_of(slot)),
                });
            }
            for attribute in &slot.attributes {
                paths[attribute.column.index()].push(format!("{}/@{}", path_of(slot), attribute.name.local));
            }
        }
        paths
    }

    fn sole_parent(&self, relation: &Relation) -> Option<&Relation> {
        let mut parents = relation
            .heads
            .iter()
            .flat_map(|&head| &self[head].parents)
            .map(|&parent| self[parent].binding.relation);
        let first = parents.next()?;
        parents.all(|other| other == first).then(|| &self[first])
    }

    fn about(&self, id: RelationId, table: &Table) -> String {
        let paths =
            || shorten(&self[id].heads.iter().map(|&head| self[head].path.to_string()).collect::<Vec<_>>());
        let option = |position| {
            let slot = self
                .slots
                .iter()
                .find(|slot| slot.binding.relation == id && slot.binding.position == Some(position));
            slot.map_or("", |slot| &slot.name.local)
        };
        match (id, table.part) {
            (Self::DOCUMENTS, _) => "The loaded documents.".into(),
            (_, Part::Attributes) => {
                let is_here =
                    |rows: &&crate::mapping::AttributeRows| self[id].tables[rows.table].name == table.name;
                let paths = self.slots.iter().flat_map(|slot| {
                    slot.attribute_rows
                        .iter()
                        .filter(is_here)
                        .map(|rows| format!("{}/@{}", slot.path, rows.name.local))
                });
                shorten(&paths.collect::<Vec<_>>())
            }
            (Self::NODES, _) => {
                "What no column holds: comments, pieces of mixed text, namespaces, rare elements.".into()
            }
            (_, Part::Whole) => paths(),
            (_, Part::With(position)) => format!("{} with {}", paths(), option(position)),
            (_, Part::Without(position)) => format!("{} without {}", paths(), option(position)),
            (_, Part::Texts) => format!("The text of {}", paths()),
            (_, Part::Vertical) => format!("More columns of {}", paths()),
        }
    }
}

impl Relation {
    pub fn column_type(&self, column: ColumnId) -> ColumnType {
        match self[column].value_type {
            _ if column == ColumnId::POSITIONS || column == ColumnId::SPELLINGS => ColumnType::Json,
            ValueType::Text if self[column].is_compressed => ColumnType::Compressed,
            other => other.column_type(),
        }
    }
}

fn only_table(relation: &Relation) -> Option<std::sync::Arc<str>> {
    relation.tables.iter().find(|table| table.part == Part::Whole).map(|table| table.name.clone())
}

fn shorten(paths: &[String]) -> String {
    some_of(paths, PATHS_SHOWN)
}
