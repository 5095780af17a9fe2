//! A deployed design, expressed as a mapping over the schema paths of the current input.

use std::collections::BTreeMap;

use super::adjust::{with_possible_views, with_readable_text};
use super::names::{Names, name_indexes};
use super::previous::PreviousAdvice;
use super::recover::{recover, with_notes};
use crate::mapping::{Derivation, Layout, Mapping, SchemaPathId, SchemaPaths};
use crate::search::AdvisorInput;
use crate::search::advice::unnamed;
use crate::sql::ddl::Index;
use crate::store::{Design, Migration};

#[derive(Clone)]
pub struct Deployed {
    pub previous: PreviousAdvice,
    pub mapping: Mapping,
    /// `mapping` adjusted to the current annotations, and without compression of text that a query now reads.
    pub start: Mapping,
    names: Names,
    /// The new design has exact values, so its statements cannot use an index on plain numerals.
    exact_values: bool,
}

impl Deployed {
    pub fn new(previous: PreviousAdvice, input: &AdvisorInput) -> Self {
        let paths = &input.paths;
        let (mapping, names) =
            (recover(&previous.design, paths, &input.workload), Names::new(&previous.design.layout, paths));
        let mut deployed =
            Self { previous, start: mapping.clone(), mapping, names, exact_values: paths.exact_values };
        let plan =
            Migration::of_tables(deployed.design(), &Design::bare(deployed.layout(paths, &deployed.mapping)));
        if !plan.is_ok_and(|plan| !plan.reads_documents())
            && let Some(noted) = with_notes(
                &deployed.previous,
                input.decisions.free.as_ref().unwrap_or(paths),
                &deployed.mapping,
            )
        {
            deployed.mapping = noted;
        }
        let engine = deployed.design().layout.engine;
        let start = with_readable_text(with_pins(deployed.mapping.clone(), input), input, engine);
        let [mapping, start] =
            [deployed.mapping, start].map(|mapping| with_possible_views(mapping, input, engine));
        Self { mapping, start, ..deployed }
    }

    pub fn design(&self) -> &Design {
        &self.previous.design
    }

    /// The layout of any mapping, with the deployed names and codes.
    pub fn layout(&self, paths: &SchemaPaths, mapping: &Mapping) -> Layout {
        self.names.layout(&self.design().layout, paths, mapping)
    }

    pub fn name_indexes(&self, layout: &Layout, indexes: Vec<Index>) -> Vec<Index> {
        name_indexes(&self.design().physical.indexes, layout, indexes)
    }

    /// The deployed indexes that came from index selection, without their names.
    pub fn indexes(&self) -> Vec<Index> {
        let (design, keys) = (self.design(), self.design().layout.parent_indexes());
        design
            .physical
            .indexes
            .iter()
            .filter(|index| index.is_ordered())
            .filter(|index| {
                !(self.exact_values && design.layout.capabilities().is_legacy_number_index(index))
            })
            .map(unnamed)
            .filter(|index| !keys.contains(index))
            .collect()
    }
}

/// Copies the user's decisions from the input's starting mapping into `mapping`. Numbering and redundant copies can
/// only come from annotations, so they are always copied.
fn with_pins(mut mapping: Mapping, AdvisorInput { paths, start, .. }: &AdvisorInput) -> Mapping {
    let is_wholly_pinned = |path: SchemaPathId| paths[path].pins.noted || start[path].scheme.is_some();
    for path in paths.elements() {
        let (pins, wanted) = (&paths[path].pins, &start[path]);
        let decision = &mut mapping[path];
        if pins.all || is_wholly_pinned(path) {
            *decision = crate::mapping::Decision { table: decision.table, ..wanted.clone() };
        } else if pins.storage {
            // How many occurrences `inline` takes depends on the sample.
            decision.copies =
                if wanted.copies > 0 && decision.copies > 0 { decision.copies } else { wanted.copies };
            (decision.storage, decision.in_side_table, decision.packed, decision.scheme) =
                (wanted.storage, false, false, None);
        }
        if pins.table.is_some() {
            decision.distribute_by = wanted.distribute_by;
        }
        (decision.numbering, decision.duplicates) = (wanted.numbering, wanted.duplicates.clone());
        decision.derived.extend(pins.xml.then_some(Derivation::Xml));
        if paths[path].is_annotated() {
            for above in paths.lineage(path) {
                if !mapping[above].has_slot() || mapping[above].packed {
                    let (decision, wanted) = (&mut mapping[above], &start[above]);
                    (decision.storage, decision.copies, decision.packed, decision.scheme) =
                        (wanted.storage, wanted.copies, wanted.packed, wanted.scheme);
                }
            }
        }
    }
    let mut tables: BTreeMap<(bool, u32), Vec<SchemaPathId>> = BTreeMap::new();
    for path in paths.elements() {
        let is_pinned = paths[path].pins.table.is_some() || is_wholly_pinned(path);
        let table = if is_pinned { start[path].table } else { mapping[path].table };
        tables.entry((is_pinned, table)).or_default().push(path);
    }
    mapping.share_tables(tables.values().map(Vec::as_slice));
    mapping
}
