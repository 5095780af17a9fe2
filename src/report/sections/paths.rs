//! Each path in use, with the table and column that hold it.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::mapping::{
    ColumnId, Derivation, DerivedColumn, Field, Layout, Relation, Role, SchemaPathId, SchemaPaths, SlotId,
};

/// One node of the schema tree. A list of them is in preorder.
#[derive(Debug, Clone, Serialize)]
pub struct StoredPath {
    pub path: String,
    /// Its last step.
    pub name: String,
    /// 0 for a root element.
    pub depth: usize,
    pub storage: Storage,
    /// Several if they divide the rows between them.
    pub tables: Vec<String>,
    pub column: Option<String>,
    #[serde(rename = "type")]
    pub value_type: Option<String>,
    pub in_sample: bool,
    /// The number of its elements in the sample. The HTML view unfolds the most frequent paths.
    #[serde(skip)]
    pub(in crate::report) elements: f64,
    /// If it is recursive, the ancestor path whose storage it shares.
    pub recurs: Option<String>,
    /// The tables of redundant copies that have it too.
    pub copies: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Storage {
    /// Each element is a row of a table.
    Table,
    Column,
    /// It is inlined in an ancestor's row, and needs no column.
    Inline,
    /// A derived column, which duplicates data that is stored elsewhere.
    Derived,
    Nodes,
    Xml,
}

impl StoredPath {
    pub(in crate::report) fn all(layout: &Layout, paths: &SchemaPaths) -> Vec<Self> {
        let mut copies: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for copied in layout.copies.iter().flat_map(|layout| Walk { layout, paths }.run()) {
            let further = copied.tables.into_iter().filter(|table| layout.table(table).is_none());
            copies.entry(copied.path).or_default().extend(further);
        }
        let with_copies =
            |stored: Self| Self { copies: copies.remove(&stored.path).unwrap_or_default(), ..stored };
        Walk { layout, paths }.run().into_iter().map(with_copies).collect()
    }

    /// A child path that is stored in the same way.
    fn child(&self, name: String, in_sample: bool) -> Self {
        let path = format!("{}/{name}", self.path);
        Self { path, name, depth: self.depth + 1, in_sample, recurs: None, ..self.clone() }
    }

    fn attribute(&self, field: &Field) -> Self {
        self.child(format!("@{}", field.name.local), self.in_sample && field.values.count > 0.0)
    }

    fn in_column(self, storage: Storage, relation: &Relation, column: ColumnId) -> Self {
        let tables = relation.tables.iter().filter(|table| table.columns.contains(&column));
        Self {
            storage,
            tables: tables.map(|table| table.name.to_string()).collect(),
            column: Some(relation[column].name.to_string()),
            value_type: Some(relation[column].value_type.to_string()),
            ..self
        }
    }
}

struct Walk<'a> {
    layout: &'a Layout,
    paths: &'a SchemaPaths,
}

/// What lies under a path.
enum Inside {
    Slot(SlotId),
    /// The children of a schema path that has no slot.
    WithoutSlot(SchemaPathId),
    Nothing,
}

type Branch = (StoredPath, Inside);

impl Walk<'_> {
    /// Lists the paths in preorder. It uses an explicit stack, because documents may be deep.
    fn run(&self) -> Vec<StoredPath> {
        let document =
            StoredPath { path: String::new(), in_sample: true, ..self.element(Layout::DOCUMENT, 0) };
        let (mut all, mut pending) = (Vec::new(), self.in_slot(&document, Layout::DOCUMENT));
        pending.reverse();
        while let Some((stored, inside)) = pending.pop() {
            let children = match inside {
                Inside::Slot(slot) => self.in_slot(&stored, slot),
                Inside::WithoutSlot(path) => self.in_path(&stored, path),
                Inside::Nothing => Vec::new(),
            };
            pending.extend(children.into_iter().rev());
            all.push(StoredPath { depth: stored.depth - 1, ..stored });
        }
        all
    }

    fn element(&self, id: SlotId, depth: usize) -> StoredPath {
        let (slot, relation) = (&self.layout[id], self.layout.relation_of(id));
        let edge = slot.parents.first().and_then(|&parent| self.layout[parent].edge(&slot.name));
        let path = match edge.filter(|edge| edge.rest == Some(id)).map(|edge| edge.inlined.len()) {
            Some(inlined @ 1..) => format!("{}[position() > {inlined}]", slot.path),
            _ => slot.path.to_string(),
        };
        let stored = StoredPath {
            name: path.rsplit('/').next().unwrap_or_default().into(),
            path,
            depth,
            storage: if slot.is_head() { Storage::Table } else { Storage::Inline },
            tables: relation.main_tables().map(|(_, table)| table.name.to_string()).collect(),
            column: None,
            value_type: None,
            in_sample: slot.count > 0.0,
            elements: slot.count,
            recurs: None,
            copies: Vec::new(),
        };
        match (slot.packed, slot.binding.text.column().or(slot.binding.presence.flag())) {
            (Some(column), _) => stored.in_column(Storage::Xml, relation, column),
            _ if slot.binding.relation == Layout::NODES => self.among_nodes(stored, 0),
            (_, Some(column)) if slot.is_head() => stored.in_column(Storage::Table, relation, column),
            (_, Some(column)) => stored.in_column(Storage::Column, relation, column),
            (_, None) => stored,
        }
    }

    fn among_nodes(&self, stored: StoredPath, table: usize) -> StoredPath {
        let nodes = &self.layout[Layout::NODES];
        StoredPath {
            tables: vec![nodes.tables[table].name.to_string()],
            ..stored.in_column(Storage::Nodes, nodes, ColumnId::VALUE)
        }
    }

    fn in_slot(&self, stored: &StoredPath, id: SlotId) -> Vec<Branch> {
        let Self { layout, paths } = *self;
        let (slot, relation) = (&layout[id], layout.relation_of(id));
        // The storage of anything here that has no column or slot.
        let loose = if slot.packed.is_some() { stored.clone() } else { self.among_nodes(stored.clone(), 0) };
        let attributes = paths[slot.schema_path].attributes.iter().filter_map(|field| {
            match (slot.attribute(&field.name), slot.attribute_table(&field.name)) {
                (Some(content), _) => {
                    Some(stored.attribute(field).in_column(Storage::Column, relation, content.column))
                }
                (None, 0) => field.used.then(|| loose.attribute(field)),
                (None, table) => Some(self.among_nodes(stored.attribute(field), table)),
            }
        });
        let derived = slot.derived.iter().filter(|derived| Some(derived.column) != slot.packed);
        let derived = derived.map(|DerivedColumn { derivation, column }| {
            let (name, path) = match derivation {
                Derivation::Xml => ("the element as XML".into(), format!("{} as XML", stored.path)),
                _ => (derivation.in_short(), format!("{} of {}", derivation.in_short(), stored.path)),
            };
            StoredPath { path, ..stored.child(name, stored.in_sample) }.in_column(
                Storage::Derived,
                relation,
                *column,
            )
        });
        let mut branches: Vec<Branch> =
            attributes.chain(derived).map(|attribute| (attribute, Inside::Nothing)).collect();
        for child in layout.children(id).filter(|&child| layout[child].role == Role::Element) {
            let element = self.element(child, stored.depth + 1);
            branches.push(match layout[child].parents[0] == id {
                true => (element, Inside::Slot(child)),
                false => {
                    let path = format!("{}/{}", stored.path, element.name);
                    (StoredPath { path, recurs: Some(element.path.clone()), ..element }, Inside::Nothing)
                }
            });
        }
        if slot.general.is_some() {
            let links = paths[slot.schema_path].links.iter().map(|link| link.path);
            let general = links.filter(|&child| layout.is_general_child(id, &paths[child].name));
            branches.extend(general.map(|child| self.without_slot(&loose, slot.schema_path, child)));
            let element = layout.type_of(id);
            if element.any_child.is_some() || element.children.len() > paths[slot.schema_path].links.len() {
                branches.push((loose.child("*".into(), false), Inside::Nothing));
            }
        }
        branches
    }

    fn in_path(&self, stored: &StoredPath, id: SchemaPathId) -> Vec<Branch> {
        let path = &self.paths[id];
        let attributes = path.attributes.iter().filter(|field| field.used);
        (attributes.map(|field| (stored.attribute(field), Inside::Nothing)))
            .chain(path.links.iter().map(|link| self.without_slot(stored, id, link.path)))
            .collect()
    }

    fn without_slot(&self, like: &StoredPath, parent: SchemaPathId, id: SchemaPathId) -> Branch {
        let path = &self.paths[id];
        let stored = like.child(path.name.local.to_string(), path.count > 0.0);
        match path.parent == Some(parent) {
            true => (stored, Inside::WithoutSlot(id)),
            false => (StoredPath { recurs: Some(path.display.to_string()), ..stored }, Inside::Nothing),
        }
    }
}
