//! The classic fixed strategies, expressed as decisions about the paths of a fragment. docs/strategies.md shows their
//! tables.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::decision::can_inline;
use super::{Decision, Mapping, SchemaPathId, SchemaPaths, Storage};
use crate::schema::TypeId;
use crate::workload::Scheme;
use crate::xml::Name;

/// Which nodes share a table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sharing {
    All,
    Name,
    /// The same name and type.
    Kind,
    Path,
}

impl Scheme {
    /// Whether all its elements share one table.
    pub fn has_one_table(self) -> bool {
        self.element_tables() == Sharing::All
    }

    /// Whether values get suitable column types. Otherwise they are all text.
    pub fn is_typed(self) -> bool {
        self.follows_schema() || self == Self::Xregion
    }

    pub(super) fn attribute_tables(self) -> Option<Sharing> {
        match self {
            Self::XParent | Self::XRel => Some(Sharing::All),
            Self::Attribute => Some(Sharing::Name),
            Self::Monet => Some(Sharing::Path),
            _ => None,
        }
    }

    /// The name of the one table that holds all its elements.
    pub(super) fn element_table(self) -> Option<&'static str> {
        match self {
            Self::Edge => Some("edge"),
            Self::Universal => Some("universal"),
            Self::XParent | Self::XRel => Some("element"),
            _ => None,
        }
    }

    /// The name of the separate table for the elements' text, if there is one.
    pub(super) fn text_table(self) -> Option<&'static str> {
        match self {
            Self::XParent => Some("data"),
            Self::XRel => Some("text"),
            _ => None,
        }
    }

    /// The name of the separate table for the elements' parent keys, if there is one.
    pub(super) fn parent_table(self) -> Option<&'static str> {
        (self == Self::XParent).then_some("data_path")
    }

    fn element_tables(self) -> Sharing {
        match self {
            Self::Shared | Self::Hybrid | Self::Clob => Sharing::Kind,
            Self::Basic | Self::Xregion | Self::Monet => Sharing::Path,
            Self::Attribute => Sharing::Name,
            Self::Edge | Self::Universal | Self::XParent | Self::XRel => Sharing::All,
        }
    }
}

impl Mapping {
    /// Applies `scheme` to the fragments under `tops`, down to where the user starts another strategy.
    pub fn impose(&mut self, paths: &SchemaPaths, scheme: Scheme, tops: &[SchemaPathId]) {
        if tops.is_empty() {
            return;
        }
        let strategy = FixedStrategy::new(paths, scheme);
        let mut pending: Vec<(SchemaPathId, bool)> = tops.iter().map(|&top| (top, true)).collect();
        while let Some((path, is_top)) = pending.pop() {
            if is_top || !paths[path].pins.fragment {
                self[path] = strategy.decide(path, self[path].table);
                pending.extend(paths.children(path).map(|child| (child, false)));
            }
        }
        self.share_by_scheme(paths, scheme);
    }

    /// Applies `scheme` wherever the user has not chosen the storage. Numbering and redundant data are kept.
    pub fn impose_on_rest(&mut self, paths: &SchemaPaths, scheme: Scheme) {
        let strategy = FixedStrategy::new(paths, scheme);
        let is_free = |&path: &SchemaPathId| {
            let pins = &paths[path].pins;
            !pins.storage && !(pins.all && (self[path].scheme.is_some() || pins.noted))
        };
        for path in paths.elements().filter(is_free).collect::<Vec<_>>() {
            let Decision { table, numbering, duplicates, derived, .. } = self[path].clone();
            self[path] = Decision { numbering, duplicates, derived, ..strategy.decide(path, table) };
        }
        self.share_by_scheme(paths, scheme);
    }

    /// The mappings of the redundant copies. Fragments that do not nest share one copy. A copy follows its strategy
    /// alone, because the annotations inside the fragment apply to the primary storage.
    pub(super) fn copies(&self, paths: &SchemaPaths) -> Vec<(SchemaPaths, Self)> {
        let mut layers: Vec<Vec<(Scheme, SchemaPathId)>> = Vec::new();
        for path in paths.elements().filter(|&path| !self[path].duplicates.is_empty()) {
            let outer: usize = paths.lineage(path).skip(1).map(|above| self[above].duplicates.len()).sum();
            for (layer, &scheme) in (outer..).zip(&self[path].duplicates) {
                layers.resize_with(layers.len().max(layer + 1), Vec::new);
                layers[layer].push((scheme, path));
            }
        }
        let copy = |layer: Vec<(Scheme, SchemaPathId)>| {
            let (mut paths, mut copy) = (paths.clone(), self.clone());
            paths.elements().for_each(|path| paths[path].pins.table = None);
            for (scheme, top) in layer {
                paths.subtree(top).into_iter().for_each(|path| paths[path].unpin());
                copy.impose(&paths, scheme, &[top]);
            }
            (paths, copy)
        };
        layers.into_iter().map(copy).collect()
    }

    /// Groups the paths of `scheme` into tables. Tables that the user has named are left as they are.
    fn share_by_scheme(&mut self, paths: &SchemaPaths, scheme: Scheme) {
        let mut groups: BTreeMap<_, Vec<SchemaPathId>> = BTreeMap::new();
        let is_member =
            |&path: &SchemaPathId| self[path].scheme == Some(scheme) && paths[path].pins.table.is_none();
        for path in paths.elements().filter(is_member) {
            let (name, type_id) = paths.kind(path);
            let key = match scheme.element_tables() {
                Sharing::All => (None, None, None),
                Sharing::Name => (Some(name), None, None),
                Sharing::Kind => (Some(name), type_id, None),
                Sharing::Path => (None, None, Some(path)),
            };
            groups.entry(key).or_default().push(path);
        }
        self.share_tables(groups.values().map(Vec::as_slice));
    }
}

struct FixedStrategy<'a> {
    paths: &'a SchemaPaths,
    scheme: Scheme,
    /// For each path, whether the user has asked for a table or column at or below it, which rules out general storage.
    is_needed: Vec<bool>,
    /// The kinds of element that Shared gives a table: those with several parents, or that repeat in any.
    shared_kinds: FxHashSet<(&'a Name, Option<TypeId>)>,
}

impl<'a> FixedStrategy<'a> {
    fn new(paths: &'a SchemaPaths, scheme: Scheme) -> Self {
        let mut is_needed = vec![false; paths.count()];
        for path in paths.elements().rev() {
            is_needed[path.0 as usize] |= paths[path].has_pinned_columns() || paths[path].pins.rows;
            let is_kept = is_needed[path.0 as usize] || paths[path].pins.apart || paths[path].pins.noted;
            paths[path].parent.iter().for_each(|parent| is_needed[parent.0 as usize] |= is_kept);
        }
        let (schema, mut parents) = (&paths.schema, FxHashMap::<_, usize>::default());
        for child in
            schema.types.iter().filter(|_| scheme == Scheme::Shared).flat_map(|element| &element.children)
        {
            let kind = (&child.name, (!schema[child.type_id].inferred).then_some(child.type_id));
            *parents.entry(kind).or_default() += if child.occurs.repeats() { 2 } else { 1 };
        }
        let shared_kinds =
            parents.into_iter().filter(|(_, count)| *count > 1).map(|(kind, _)| kind).collect();
        Self { paths, scheme, is_needed, shared_kinds }
    }

    fn decide(&self, id: SchemaPathId, table: u32) -> Decision {
        let (paths, path) = (self.paths, &self.paths[id]);
        let (is_needed, is_single) = (self.is_needed[id.0 as usize], can_inline(paths, id));
        let inlined = if is_single { Storage::Inline } else { Storage::Table };
        let has_first = !paths.needs_rows(id) && !is_single;
        let (storage, copies) = match self.scheme {
            Scheme::Shared if self.shared_kinds.contains(&paths.kind(id)) => (Storage::Table, 0),
            Scheme::Basic | Scheme::Shared | Scheme::Hybrid => (inlined, 0),
            Scheme::Clob if path.pins.table.is_none() && !is_needed => (inlined, 0),
            Scheme::Clob => (Storage::Table, 0),
            Scheme::Edge if !is_needed => (Storage::Nodes, 0),
            // The other strategies know only the paths that documents have.
            _ if path.count == 0.0 && !is_needed => (Storage::Nodes, 0),
            Scheme::Xregion if has_first && paths.link(id).is_some_and(|link| link.most() == 1) => {
                (if is_needed { Storage::Table } else { Storage::Nodes }, 1)
            }
            Scheme::Xregion => (inlined, 0),
            Scheme::Universal if path.links.is_empty() => (inlined, u8::from(has_first)),
            _ => (Storage::Table, 0),
        };
        let packed = self.scheme == Scheme::Clob && (path.pins.fragment || !is_needed);
        Decision { copies, packed, scheme: Some(self.scheme), ..Decision::new(storage, table) }
    }
}
