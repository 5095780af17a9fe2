//! The physical design: what is built on top of a layout's tables, and holds no data of its own.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::mapping::{Layout, PathTable};
use crate::sql::ddl::{Index, IndexKind};
use crate::translate::{KeyedView, Request, ViewStorage};

/// `design.json` has all of it in one list, under `indexes`.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(from = "Vec<Entry>", into = "Vec<Entry>")]
pub struct PhysicalDesign {
    pub indexes: Vec<Index>,
    pub views: Vec<MaterialisedView>,
    pub path_tables: Vec<PathTableVersion>,
}

/// A table from which one query of the workload reads its answer. Every load and removal keeps it up.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct MaterialisedView {
    pub name: Arc<str>,
    /// The name of the query.
    pub query: Arc<str>,
    /// It changes when the query does.
    pub digest: Arc<str>,
    /// Present for a [`KeyedView`], and absent if the table is the whole answer.
    pub keyed: Option<ViewStorage>,
}

/// One of the layout's [path tables](PathTable), as it was advised.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct PathTableVersion {
    pub name: Arc<str>,
    /// It changes when the table's rows do.
    pub digest: Arc<str>,
}

/// Any one part of a physical design.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Structure<'a> {
    Index(&'a Index),
    View(&'a MaterialisedView),
    PathTable(&'a PathTableVersion),
}

impl PhysicalDesign {
    /// These indexes and views, with the path tables of `layout`.
    pub fn new(layout: &Layout, indexes: Vec<Index>, views: Vec<MaterialisedView>) -> Self {
        let version = |(layout, table): (_, &PathTable)| PathTableVersion {
            name: table.name.clone(),
            digest: table.digest(layout).into(),
        };
        Self { indexes, views, path_tables: layout.all_path_tables().map(version).collect() }
    }

    /// In the order of `design.json`, the scripts and the report: the indexes that the layout needs, the path tables, the
    /// views, and then the indexes that were chosen.
    pub fn structures(&self) -> impl Iterator<Item = Structure<'_>> {
        let is_required = |index: &&Index| match &index.columns[..] {
            [column] if index.kind == IndexKind::Plain => **column == *"xml_parent" && index.only.is_empty(),
            _ => index.kind == IndexKind::Trigram,
        };
        let (required, chosen) = self.indexes.split_at(self.indexes.iter().take_while(is_required).count());
        let required = required.iter().map(Structure::Index);
        required.chain(self.derived_tables()).chain(chosen.iter().map(Structure::Index))
    }

    /// The path tables and the views.
    pub fn derived_tables(&self) -> impl Iterator<Item = Structure<'_>> {
        self.path_tables.iter().map(Structure::PathTable).chain(self.views.iter().map(Structure::View))
    }

    pub fn has_trigram_index(&self) -> bool {
        let of_views = self.views.iter().filter_map(MaterialisedView::index);
        self.indexes.iter().chain(of_views).any(|index| index.kind == IndexKind::Trigram)
    }

    /// Whether both have the same structures, in any order.
    pub fn is_same_as(&self, other: &Self) -> bool {
        BTreeSet::from_iter(self.structures()) == other.structures().collect()
    }

    /// The stored form in the order that a design's fingerprint has.
    pub(super) fn sorted_entries(&self) -> impl Serialize {
        let mut entries = Vec::<Entry>::from(self.clone());
        entries.sort_by_cached_key(|entry| match entry {
            Entry::Index(index) => index.clone(),
            Entry::Table { table, name, .. } => Index { name: name.clone(), ..Index::on(table, Vec::new()) },
        });
        entries
    }
}

impl MaterialisedView {
    pub fn table_names(&self) -> impl Iterator<Item = &Arc<str>> {
        [&self.name].into_iter().chain(self.keyed.iter().flat_map(|storage| &storage.xml_table))
    }

    pub fn index(&self) -> Option<&Index> {
        self.keyed.as_ref()?.index.as_ref()
    }

    /// The keyed view of `request`, if that has the rows of this one. It has not if a parameter's type has changed.
    pub fn definition(&self, request: &Request) -> Option<KeyedView> {
        KeyedView::of(request).filter(|view| self.keyed.is_some() && view.digest() == self.digest)
    }
}

impl<'a> Structure<'a> {
    pub fn name(self) -> &'a Arc<str> {
        match self {
            Self::Index(Index { name, .. })
            | Self::View(MaterialisedView { name, .. })
            | Self::PathTable(PathTableVersion { name, .. }) => name,
        }
    }
}

/// An item of the stored list. The format writes a derived table as an index with no columns on the table of documents.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Entry {
    Index(Index),
    Table { table: Arc<str>, columns: Vec<Arc<str>>, name: Arc<str>, kind: TableKind },
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum TableKind {
    View {
        query: Arc<str>,
        meaning: Arc<str>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        keyed: Option<ViewStorage>,
    },
    Listing {
        meaning: Arc<str>,
    },
}

impl From<PhysicalDesign> for Vec<Entry> {
    fn from(design: PhysicalDesign) -> Self {
        let entry = |structure: Structure<'_>| {
            let kind = match structure {
                Structure::Index(index) => return Entry::Index(index.clone()),
                Structure::View(view) => TableKind::View {
                    query: view.query.clone(),
                    meaning: view.digest.clone(),
                    keyed: view.keyed.clone(),
                },
                Structure::PathTable(table) => TableKind::Listing { meaning: table.digest.clone() },
            };
            Entry::Table {
                table: "xml_document".into(),
                columns: Vec::new(),
                name: structure.name().clone(),
                kind,
            }
        };
        design.structures().map(entry).collect()
    }
}

impl From<Vec<Entry>> for PhysicalDesign {
    fn from(entries: Vec<Entry>) -> Self {
        let mut design = Self::default();
        for entry in entries {
            match entry {
                Entry::Index(index) => design.indexes.push(index),
                Entry::Table { name, kind: TableKind::View { query, meaning, keyed }, .. } => {
                    design.views.push(MaterialisedView { name, query, digest: meaning, keyed });
                }
                Entry::Table { name, kind: TableKind::Listing { meaning }, .. } => {
                    design.path_tables.push(PathTableVersion { name, digest: meaning });
                }
            }
        }
        design
    }
}
