//! A deployed design in the terms of a new study.

use std::collections::BTreeMap;

use super::Earlier;
use super::asked::{with_possible_views, with_readable_text};
use super::names::{Names, name_indexes};
use super::recover::{recover, with_notes};
use crate::mapping::{Derivation, Layout, Mapping, PlaceId, Places};
use crate::search::Study;
use crate::search::outcome::nameless;
use crate::sql::ddl::Index;
use crate::store::{Design, Migration};

#[derive(Clone)]
pub struct Deployed {
    pub earlier: Earlier,
    pub mapping: Mapping,
    /// The same, but for what the user's annotations now say, and for text that a query now reads.
    pub start: Mapping,
    names: Names,
}

impl Deployed {
    pub fn new(earlier: Earlier, study: &Study) -> Self {
        let places = &study.places;
        let (mapping, names) =
            (recover(&earlier.design, places, &study.workload), Names::new(&earlier.design.layout, places));
        let mut deployed = Self { earlier, start: mapping.clone(), mapping, names };
        let plan =
            Migration::between(deployed.design(), &Design::bare(deployed.layout(places, &deployed.mapping)));
        if !plan.is_ok_and(|plan| !plan.reads_documents())
            && let Some(noted) = with_notes(
                &deployed.earlier,
                study.decisions.free.as_ref().unwrap_or(places),
                &deployed.mapping,
            )
        {
            deployed.mapping = noted;
        }
        let dialect = deployed.design().layout.dialect;
        let start = with_readable_text(with_pins(deployed.mapping.clone(), study), study, dialect);
        let [mapping, start] = [deployed.mapping, start].map(|own| with_possible_views(own, study, dialect));
        Self { mapping, start, ..deployed }
    }

    pub fn design(&self) -> &Design {
        &self.earlier.design
    }

    /// The layout of any mapping, with the deployed names and codes.
    pub fn layout(&self, places: &Places, mapping: &Mapping) -> Layout {
        let old = &self.design().layout;
        let mut layout = Layout::new(places, mapping, old.dialect);
        self.names.apply(old, places, &mut layout);
        layout
    }

    pub fn name_indexes(&self, layout: &Layout, indexes: Vec<Index>) -> Vec<Index> {
        name_indexes(&self.design().indexes, layout, indexes)
    }

    /// Those that the index search chose, as it knows them.
    pub fn indexes(&self) -> Vec<Index> {
        let (design, keys) = (self.design(), self.design().layout.parent_indexes());
        design
            .indexes
            .iter()
            .filter(|index| index.is_ordered())
            .map(nameless)
            .filter(|index| !keys.contains(index))
            .collect()
    }
}

/// Takes from the study's start all that the user has decided. Numbering and copies come from nowhere else.
fn with_pins(mut mapping: Mapping, Study { places, start, .. }: &Study) -> Mapping {
    let is_wholly_pinned = |place: PlaceId| places[place].pins.noted || start[place].scheme.is_some();
    for place in places.elements() {
        let (pins, wanted) = (&places[place].pins, &start[place]);
        let own = &mut mapping[place];
        if pins.all || is_wholly_pinned(place) {
            *own = crate::mapping::Decision { table: own.table, ..wanted.clone() };
        } else if pins.storage {
            // How many occurrences `inline` takes depends on the sample.
            own.copies = if wanted.copies > 0 && own.copies > 0 { own.copies } else { wanted.copies };
            (own.storage, own.aside, own.packed, own.scheme) = (wanted.storage, false, false, None);
        }
        if pins.table.is_some() {
            own.distribute_by = wanted.distribute_by;
        }
        (own.numbering, own.duplicates) = (wanted.numbering, wanted.duplicates.clone());
        own.derived.extend(pins.xml.then_some(Derivation::Xml));
        if places[place].is_annotated() {
            for above in places.lineage(place) {
                if !mapping[above].has_slot() || mapping[above].packed {
                    let (own, wanted) = (&mut mapping[above], &start[above]);
                    (own.storage, own.copies, own.packed, own.scheme) =
                        (wanted.storage, wanted.copies, wanted.packed, wanted.scheme);
                }
            }
        }
    }
    let mut tables: BTreeMap<(bool, u32), Vec<PlaceId>> = BTreeMap::new();
    for place in places.elements() {
        let is_pinned = places[place].pins.table.is_some() || is_wholly_pinned(place);
        let table = if is_pinned { start[place].table } else { mapping[place].table };
        tables.entry((is_pinned, table)).or_default().push(place);
    }
    mapping.share_tables(tables.values().map(Vec::as_slice));
    mapping
}
