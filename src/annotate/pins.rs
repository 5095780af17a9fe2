//! Applies annotations to the mapping that a search starts from, and pins them there.

use std::collections::BTreeMap;

use super::{Placed, intersect};
use crate::mapping::{Decision, Derivation, Mapping, PlaceId, Places, Scheme, Spot, Storage};
use crate::workload::{Annotation, Store};
use crate::{Error, Result};

/// Applies and pins the annotations. If two conflict, the error names both.
pub fn pin(placed: &[Placed], places: &mut Places, mapping: &mut Mapping) -> Result<()> {
    let placed = intersect::check(placed, places)?;
    // Imposing a strategy depends on the pins inside its fragment, so all pins are set first.
    let mut fragments: Vec<(PlaceId, Scheme)> = Vec::new();
    for Placed { spot, annotation } in &placed {
        let is_text =
            placed.iter().any(|other| other.spot == *spot && other.annotation.scheme() == Some(Scheme::Clob));
        mark(annotation, *spot, is_text, places).map_err(|error| error.at(annotation.location.clone()))?;
        fragments.extend(annotation.scheme().map(|scheme| (spot.place, scheme)));
    }
    fragments.dedup();
    for &(place, scheme) in &fragments {
        // A fragment inside another with the same strategy needs no separate slot.
        let outer = |above| {
            fragments.binary_search_by_key(&above, |fragment| fragment.0).ok().map(|at| fragments[at].1)
        };
        let is_other = places.lineage(place).skip(1).find_map(outer) != Some(scheme);
        places[place].pins.apart |= is_other;
    }
    for (_, scheme) in Scheme::NAMES {
        let tops: Vec<PlaceId> =
            fragments.iter().filter(|fragment| fragment.1 == scheme).map(|fragment| fragment.0).collect();
        mapping.impose(places, scheme, &tops);
    }
    for place in fragments.iter().flat_map(|&(top, _)| places.subtree(top)).collect::<Vec<_>>() {
        places[place].pins.all = true;
    }
    placed.iter().for_each(|Placed { spot, annotation }| influence(annotation, *spot, places, mapping));
    share_named_tables(places, mapping);
    Ok(())
}

/// Places with the same pinned table name share one table, which no other place uses.
pub(super) fn share_named_tables(places: &Places, mapping: &mut Mapping) {
    let mut groups: BTreeMap<String, Vec<PlaceId>> = BTreeMap::new();
    for place in places.elements() {
        places[place]
            .pins
            .table
            .iter()
            .for_each(|name| groups.entry(name.to_lowercase()).or_default().push(place));
    }
    mapping.share_tables(groups.values().map(Vec::as_slice));
}

/// Sets the place's pins for one annotation. With `is_text`, the element is stored only as XML text.
fn mark(annotation: &Annotation, spot: Spot, is_text: bool, places: &mut Places) -> Result<()> {
    let is_mixed = spot.attribute.is_none() && !places.schema[places[spot.place].type_id].is_leaf();
    let place = &mut places[spot.place];
    let (path, pins) = (place.path.clone(), &mut place.pins);
    pins.all |= annotation.is_final;
    pins.table = annotation.table.clone().or(pins.table.take());
    if spot.attribute.is_none() {
        pins.fragment |= annotation.scheme().is_some();
        pins.storage |= annotation.scheme().is_some() || annotation.is_inline().is_some();
        pins.apart |= annotation.is_inline().is_some() || annotation.redundant;
        pins.rows |= annotation.is_inline().is_some() || (annotation.redundant && is_clob(annotation));
    }
    if is_text {
        pins.column = annotation.column.clone().or(pins.column.take());
    }
    if is_text || (annotation.column.is_none() && annotation.value_type.is_none()) {
        return Ok(());
    }
    let field = place.field_mut(spot.attribute).ok_or_else(|| {
        Error::input(format!("{path} has no column of text to name or type"))
            .remedy("annotate one of its children or attributes")
    })?;
    if is_mixed && annotation.value_type.is_some_and(|wanted| wanted != field.value_type) {
        return Err(Error::input(format!("{path} can hold elements, so its column is text")));
    }
    field.column = annotation.column.clone().or(field.column.take());
    field.set_type(annotation.value_type.unwrap_or(field.value_type));
    (field.pinned, field.used) = (true, true);
    Ok(())
}

fn is_clob(annotation: &Annotation) -> bool {
    annotation.store == Some(Store::Fixed(Scheme::Clob))
}

/// Applies the settings that modify the enclosing strategy without replacing it.
fn influence(annotation: &Annotation, spot: Spot, places: &mut Places, mapping: &mut Mapping) {
    let id = spot.place;
    if let Some(is_inline) = annotation.is_inline().filter(|_| spot.attribute.is_none()) {
        let (storage, copies) = match is_inline {
            // The table stays, for more occurrences than the sample has.
            true if places[id].occurs.repeats() => {
                (Storage::Table, places.link(id).map_or(1, |link| link.most().max(1)))
            }
            true => (Storage::Inline, 0),
            false => (Storage::Table, 0),
        };
        mapping[id] = Decision { storage, copies, ..mapping[id].clone() };
        // It moves out of its strategy's single table, into one that it shares only with elements of its kind.
        if !is_inline && mapping[id].scheme.is_some_and(Scheme::has_one_table) {
            let is_mate = |&other: &PlaceId| {
                other <= id
                    && places.kind(other) == places.kind(id)
                    && places[other].pins.rows
                    && mapping[other].scheme.is_none()
            };
            let mates: Vec<PlaceId> = places.elements().filter(is_mate).chain([id]).collect();
            mapping[id].scheme = None;
            mapping.share_table(&mates);
        }
    }
    match annotation.store.filter(|_| annotation.redundant) {
        Some(Store::Fixed(Scheme::Clob)) => {
            mapping[id].derived.insert(Derivation::Xml);
            places[id].pins.xml = true;
        }
        Some(Store::Fixed(scheme)) if !mapping[id].duplicates.contains(&scheme) => {
            mapping[id].duplicates.push(scheme)
        }
        _ => {}
    }
    if annotation.numbering.is_some() {
        places.subtree(id).into_iter().for_each(|inner| mapping[inner].numbering = annotation.numbering);
    }
}
