//! The classic fixed strategies, expressed as decisions about the paths of a fragment. docs/strategies.md shows their
//! tables.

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
    pub fn impose(&mut self, places: &Places, scheme: Scheme, tops: &[PlaceId]) {
        if tops.is_empty() {
            return;
        }
        let strategy = FixedStrategy::new(places, scheme);
        let mut pending: Vec<(PlaceId, bool)> = tops.iter().map(|&top| (top, true)).collect();
        while let Some((place, is_top)) = pending.pop() {
            if is_top || !places[place].pins.fragment {
                self[place] = strategy.decide(place, self[place].table);
                pending.extend(places.children(place).map(|child| (child, false)));
            }
        }
        self.share_by_scheme(places, scheme);
    }

    /// Applies `scheme` wherever the user has not chosen the storage. Numbering and redundant data are kept.
    pub fn impose_on_rest(&mut self, places: &Places, scheme: Scheme) {
        let strategy = FixedStrategy::new(places, scheme);
        let is_free = |&place: &PlaceId| {
            let pins = &places[place].pins;
            !pins.storage && !(pins.all && (self[place].scheme.is_some() || pins.noted))
        };
        for place in places.elements().filter(is_free).collect::<Vec<_>>() {
            let Decision { table, numbering, duplicates, derived, .. } = self[place].clone();
            self[place] = Decision { numbering, duplicates, derived, ..strategy.decide(place, table) };
        }
        self.share_by_scheme(places, scheme);
    }

    /// The mappings of the redundant copies. Fragments that do not nest share one copy. A copy follows its strategy
    /// alone, because the annotations inside the fragment apply to the primary storage.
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

    /// Groups the paths of `scheme` into tables. Tables that the user has named are left as they are.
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

struct FixedStrategy<'a> {
    places: &'a Places,
    scheme: Scheme,
    /// For each path, whether the user has asked for a table or column at or below it, which rules out general storage.
    is_needed: Vec<bool>,
    /// The kinds of element that Shared gives a table: those with several parents, or that repeat in any.
    shared_kinds: FxHashSet<(&'a Name, Option<TypeId>)>,
}

impl<'a> FixedStrategy<'a> {
    fn new(places: &'a Places, scheme: Scheme) -> Self {
        let mut is_needed = vec![false; places.count()];
        for place in places.elements().rev() {
            is_needed[place.0 as usize] |= places[place].has_pinned_columns() || places[place].pins.rows;
            let is_kept = is_needed[place.0 as usize] || places[place].pins.apart || places[place].pins.noted;
            places[place].parent.iter().for_each(|parent| is_needed[parent.0 as usize] |= is_kept);
        }
        let (schema, mut parents) = (&places.schema, FxHashMap::<_, usize>::default());
        for child in
            schema.types.iter().filter(|_| scheme == Scheme::Shared).flat_map(|element| &element.children)
        {
            let kind = (&child.name, (!schema[child.type_id].inferred).then_some(child.type_id));
            *parents.entry(kind).or_default() += if child.occurs.repeats() { 2 } else { 1 };
        }
        let shared_kinds =
            parents.into_iter().filter(|(_, count)| *count > 1).map(|(kind, _)| kind).collect();
        Self { places, scheme, is_needed, shared_kinds }
    }

    fn decide(&self, id: PlaceId, table: u32) -> Decision {
        let (places, place) = (self.places, &self.places[id]);
        let (is_needed, is_single) = (self.is_needed[id.0 as usize], can_inline(places, id));
        let inlined = if is_single { Storage::Inline } else { Storage::Table };
        let has_first = !places.needs_rows(id) && !is_single;
        let (storage, copies) = match self.scheme {
            Scheme::Shared if self.shared_kinds.contains(&places.kind(id)) => (Storage::Table, 0),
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
