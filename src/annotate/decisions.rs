//! Collects the user's decisions from their three sources: the notes of an annotated schema, annotating attributes in
//! the XSD, and the workload's annotations.

use std::collections::BTreeSet;

use super::marked::place_marks;
use super::notes::{path, read_notes};
use super::{Placed, intersect, pin, place, views};
use crate::Result;
use crate::error::Notice;
use crate::mapping::{Derivation, Mapping, PlaceId, Places, Scheme, Storage};
use crate::schema::{LoadedSchema, Note};
use crate::similarity::Measure;
use crate::workload::{Store, Workload};

#[derive(Debug, Clone, Default)]
pub struct Decisions {
    pub placed: Vec<Placed>,
    /// The places as they were before any decision was pinned. `None` if there are no decisions.
    pub free: Option<Places>,
    pub measure: Measure,
}

impl Decisions {
    /// Applies the decisions to `mapping` and pins them in `places`. `notes` are the schema's notes about places.
    pub fn pin(
        workload: &Workload,
        (schema, notes): (&LoadedSchema, &[Note]),
        places: &mut Places,
        mapping: &mut Mapping,
        warnings: &mut Vec<Notice>,
    ) -> Result<Self> {
        let measure = Measure::of(&workload.propagation)?;
        let (mut placed, unread) = place_marks(&schema.declared, places);
        warnings.extend(unread);
        placed.extend(place(&workload.annotations, places)?);
        let ineffective =
            workload.propagation.rejected.iter().filter(|(path, _)| places.select(path).is_empty());
        warnings.extend(ineffective.map(|(_, location)| {
            Notice::new("this entry of `reject` names nothing in the schema").at(location.clone())
        }));
        if placed.is_empty() && notes.is_empty() {
            return Ok(Self { measure, ..Self::default() });
        }
        let free = Some(places.clone());
        intersect::check(&placed, places)?;
        warnings.extend(read_notes(notes, &|path| schema.locate_note(path), places, mapping)?);
        let unmet: Vec<&Placed> = placed.iter().filter(|placed| !is_met(placed, places, mapping)).collect();
        warnings.extend(overrulings(&unmet, schema, places));
        pin(&to_pin(&placed, &unmet, places), places, mapping)?;
        warnings.extend(views::read(
            notes,
            schema.locate_note(views::PATH),
            &workload.queries,
            places,
            mapping,
        ));
        Ok(Self { placed, free, measure })
    }
}

/// Whether the notes already satisfy the annotation. If so they are kept, with any edits inside its fragment.
fn is_met(Placed { spot, annotation }: &Placed, places: &Places, mapping: &Mapping) -> bool {
    fn agrees<T: PartialEq>(wish: Option<T>, fact: Option<T>) -> bool {
        wish.is_none() || wish == fact
    }
    let (place, decision) = (&places[spot.place], &mapping[spot.place]);
    let field = place.field(spot.attribute);
    let is_text = decision.packed && spot.attribute.is_none();
    let column =
        if is_text { place.pins.column.as_ref() } else { field.and_then(|field| field.column.as_ref()) };
    let is_inline = decision.storage == Storage::Inline || decision.copies > 0;
    let is_stored = match (annotation.store, annotation.redundant) {
        (Some(Store::Fixed(Scheme::Clob)), true) => decision.derived.contains(&Derivation::Xml),
        (Some(Store::Fixed(Scheme::Clob)), false) => decision.packed,
        (Some(Store::Fixed(scheme)), true) => decision.duplicates.contains(&scheme),
        (Some(Store::Fixed(scheme)), false) => decision.scheme == Some(scheme),
        _ => true,
    };
    let is_placed =
        |wish: bool| if wish { is_inline } else { !is_inline && decision.storage == Storage::Table };
    place.pins.noted
        && is_stored
        && annotation.is_inline().is_none_or(|wish| spot.attribute.is_some() || is_placed(wish))
        && agrees(annotation.numbering, decision.numbering)
        && agrees(annotation.table.as_ref(), place.pins.table.as_ref())
        && agrees(annotation.column.as_ref(), column)
        && agrees(annotation.value_type, field.map(|field| field.value_type))
}

/// The annotations to pin: the `unmet` ones, and all those inside a fixed strategy that has to be imposed again.
fn to_pin(placed: &[Placed], unmet: &[&Placed], places: &Places) -> Vec<Placed> {
    let tops: BTreeSet<PlaceId> = unmet.iter().map(|placed| placed.spot.place).collect();
    let around: BTreeSet<PlaceId> = tops.iter().flat_map(|&top| places.lineage(top)).collect();
    let is_redone =
        |placed: &&Placed| placed.annotation.scheme().is_some() && around.contains(&placed.spot.place);
    let redone: BTreeSet<PlaceId> = placed.iter().filter(is_redone).map(|placed| placed.spot.place).collect();
    let is_due = |placed: &&Placed| {
        tops.contains(&placed.spot.place)
            || places.lineage(placed.spot.place).any(|above| redone.contains(&above))
    };
    placed.iter().filter(is_due).cloned().collect()
}

/// One warning for each annotation that a note contradicts.
fn overrulings(unmet: &[&Placed], schema: &LoadedSchema, places: &Places) -> Vec<Notice> {
    let mut warnings: Vec<Notice> = Vec::new();
    for Placed { spot, annotation } in unmet.iter().filter(|placed| places[placed.spot.place].pins.noted) {
        if warnings.iter().any(|known| known.location.as_ref() == Some(&annotation.location)) {
            continue;
        }
        let Some(note) = schema.locate_note(&path(places, *spot)) else { continue };
        let message =
            format!("this annotation holds for {}, and not the decision at {note}", places[spot.place].path);
        let notice = Notice::new(message).at(annotation.location.clone());
        warnings.push(notice.remedy("to let that decision hold, remove the annotation"));
    }
    warnings
}
