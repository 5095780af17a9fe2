//! The classic fixed mappings, as decisions about the places of a fragment. docs/strategies.md has their tables.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::decision::can_inline;
use super::{Decision, Mapping, PlaceId, Places, Storage};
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

    /// Whether values get the types that suit them, or are all text.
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

    /// The name of the table that holds their text apart from them.
    pub(super) fn text_table(self) -> Option<&'static str> {
        match self {
            Self::XParent => Some("data"),
            Self::XRel => Some("text"),
            _ => None,
        }
    }

    /// The name of the table that holds their parent keys apart from them.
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
    /// Stores the fragments under `tops` by `scheme`, down to where the user starts another.
    pub fn impose(&mut self, places: &Places, scheme: Scheme, tops: &[PlaceId]) {
        if tops.is_empty() {
            return;
        }
        let imposer = Imposer::new(places, scheme);
        let mut pending: Vec<(PlaceId, bool)> = tops.iter().map(|&top| (top, true)).collect();
        while let Some((place, is_top)) = pending.pop() {
            if is_top || !places[place].pins.fragment {
                self[place] = imposer.decide(place, self[place].table);
                pending.extend(places.children(place).map(|child| (child, false)));
            }
        }
        self.share_by_scheme(places, scheme);
    }

    /// Stores by `scheme` all that the user has not decided, and keeps what they have asked for beside it.
    pub fn impose_on_rest(&mut self, places: &Places, scheme: Scheme) {
        let imposer = Imposer::new(places, scheme);
        let is_free = |&place: &PlaceId| {
            let pins = &places[place].pins;
            !pins.storage && !(pins.all && (self[place].scheme.is_some() || pins.noted))
        };
        for place in places.elements().filter(is_free).collect::<Vec<_>>() {
            let Decision { table, numbering, duplicates, derived, .. } = self[place].clone();
            self[place] = Decision { numbering, duplicates, derived, ..imposer.decide(place, table) };
        }
        self.share_by_scheme(places, scheme);
    }

    /// The copies that `duplicates` ask for. Fragments that do not nest share one. It follows its strategy alone:
    /// what the user has decided inside the fragment is about the first storage.
    pub(super) fn copies(&self, places: &Places) -> Vec<(Places, Self)> {
        let mut layers: Vec<Vec<(Scheme, PlaceId)>> = Vec::new();
        for place in places.elements().filter(|&place| !self[place].duplicates.is_empty()) {
            let outer: usize = places.lineage(place).skip(1).map(|above| self[above].duplicates.len()).sum();
            for (layer, &scheme) in (outer..).zip(&self[place].duplicates) {
                layers.resize_with(layers.len().max(layer + 1), Vec::new);
                layers[layer].push((scheme, place));
            }
        }
        let copy = |layer: Vec<(Scheme, PlaceId)>| {
            let (mut places, mut copy) = (places.clone(), self.clone());
            places.elements().for_each(|place| places[place].pins.table = None);
            for (scheme, top) in layer {
                places.subtree(top).into_iter().for_each(|place| places[place].unpin());
                copy.impose(&places, scheme, &[top]);
            }
            (places, copy)
        };
        layers.into_iter().map(copy).collect()
    }

    /// A table that the user has named keeps its places.
    fn share_by_scheme(&mut self, places: &Places, scheme: Scheme) {
        let mut groups: BTreeMap<_, Vec<PlaceId>> = BTreeMap::new();
        let is_member =
            |&place: &PlaceId| self[place].scheme == Some(scheme) && places[place].pins.table.is_none();
        for place in places.elements().filter(is_member) {
            let (name, type_id) = places.kind(place);
            let key = match scheme.element_tables() {
                Sharing::All => (None, None, None),
                Sharing::Name => (Some(name), None, None),
                Sharing::Kind => (Some(name), type_id, None),
                Sharing::Path => (None, None, Some(place)),
            };
            groups.entry(key).or_default().push(place);
        }
        self.share_tables(groups.values().map(Vec::as_slice));
    }
}

struct Imposer<'a> {
    places: &'a Places,
    scheme: Scheme,
    /// By place: the user has asked for tables or columns at it or under it, so it cannot be general storage.
    is_needed: Vec<bool>,
    /// The kinds of element that Shared gives a table: those with several parents, or that repeat in any.
    popular: FxHashSet<(&'a Name, Option<TypeId>)>,
}

impl<'a> Imposer<'a> {
    fn new(places: &'a Places, scheme: Scheme) -> Self {
        let mut is_needed = vec![false; places.count()];
        for place in places.elements().rev() {
            is_needed[place.0 as usize] |= places[place].has_pinned_columns() || places[place].pins.rows;
            let is_kept = is_needed[place.0 as usize] || places[place].pins.apart || places[place].pins.noted;
            places[place].parent.iter().for_each(|parent| is_needed[parent.0 as usize] |= is_kept);
        }
        let (schema, mut parents) = (&places.schema, FxHashMap::<_, usize>::default());
        for child in schema.types.iter().filter(|_| scheme == Scheme::Shared).flat_map(|own| &own.children) {
            let kind = (&child.name, (!schema[child.type_id].inferred).then_some(child.type_id));
            *parents.entry(kind).or_default() += if child.occurs.repeats() { 2 } else { 1 };
        }
        let popular = parents.into_iter().filter(|(_, count)| *count > 1).map(|(kind, _)| kind).collect();
        Self { places, scheme, is_needed, popular }
    }

    fn decide(&self, id: PlaceId, table: u32) -> Decision {
        let (places, place) = (self.places, &self.places[id]);
        let (is_needed, is_single) = (self.is_needed[id.0 as usize], can_inline(places, id));
        let inlined = if is_single { Storage::Inline } else { Storage::Table };
        let has_first = !places.needs_rows(id) && !is_single;
        let (storage, copies) = match self.scheme {
            Scheme::Shared if self.popular.contains(&places.kind(id)) => (Storage::Table, 0),
            Scheme::Basic | Scheme::Shared | Scheme::Hybrid => (inlined, 0),
            Scheme::Clob if place.pins.table.is_none() && !is_needed => (inlined, 0),
            Scheme::Clob => (Storage::Table, 0),
            Scheme::Edge if !is_needed => (Storage::Nodes, 0),
            // The other strategies know only the paths that documents have.
            _ if place.count == 0.0 && !is_needed => (Storage::Nodes, 0),
            Scheme::Xregion if has_first && places.link(id).is_some_and(|link| link.most() == 1) => {
                (if is_needed { Storage::Table } else { Storage::Nodes }, 1)
            }
            Scheme::Xregion => (inlined, 0),
            Scheme::Universal if place.links.is_empty() => (inlined, u8::from(has_first)),
            _ => (Storage::Table, 0),
        };
        let packed = self.scheme == Scheme::Clob && (place.pins.fragment || !is_needed);
        Decision { copies, packed, scheme: Some(self.scheme), ..Decision::new(storage, table) }
    }
}
