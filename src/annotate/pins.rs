//! Applies the workload's annotations to the mapping that a search starts from, and pins them there.

use std::collections::BTreeMap;

use crate::error::nearest;
use crate::mapping::{Mapping, Namer, PlaceId, Places, Spot, Storage};
use crate::workload::{Annotation, Store};
use crate::xpath::Expr;
use crate::{Error, Result};

/// Two annotations that disagree about a place are an error that names both.
pub fn pin(annotations: &[Annotation], places: &mut Places, mapping: &mut Mapping) -> Result<()> {
    let mut seen: BTreeMap<Spot, Vec<&Annotation>> = BTreeMap::new();
    for annotation in annotations {
        let located = |error: Error| error.at(annotation.location.clone());
        for spot in spots(places, annotation).map_err(located)? {
            let earlier = seen.entry(spot).or_default();
            if let Some(other) = earlier.iter().find(|other| clash(other, annotation)) {
                let message = format!(
                    "this annotation and the one at {} disagree about {}",
                    other.location, places[spot.place].path
                );
                return Err(located(Error::input(message).remedy("narrow one of the paths")));
            }
            earlier.push(annotation);
            apply(annotation, spot, places, mapping).map_err(located)?;
        }
    }
    for (spot, annotations) in seen.iter().filter(|(spot, _)| !is_kept(places, mapping, **spot)) {
        if let Some(lost) = annotations.iter().find(|annotation| annotation.store != Some(Store::Edge)) {
            let message = format!(
                "{} has no columns, for another annotation keeps it in the table of nodes",
                places[spot.place].path
            );
            return Err(Error::input(message).at(lost.location.clone()).remedy("remove one of the two"));
        }
    }
    share_named_tables(places, mapping);
    Ok(())
}

fn is_kept(places: &Places, mapping: &Mapping, spot: Spot) -> bool {
    mapping.is_live(places, spot.place) && mapping[spot.place].storage != Storage::Nodes
}

/// Places that were given one table's name share it, and with no other place.
pub(super) fn share_named_tables(places: &Places, mapping: &mut Mapping) {
    let mut groups: BTreeMap<String, Vec<PlaceId>> = BTreeMap::new();
    for place in places.elements() {
        places[place]
            .pins
            .table
            .iter()
            .for_each(|name| groups.entry(name.to_lowercase()).or_default().push(place));
    }
    groups.values().for_each(|group| mapping.share_table(group));
}

fn spots(places: &Places, annotation: &Annotation) -> Result<Vec<Spot>> {
    let mut has_predicate = false;
    annotation.path.walk(&mut |part| {
        if let Expr::Path(path) = part {
            has_predicate |= path.steps.iter().any(|step| !step.predicates().is_empty());
            has_predicate |= matches!(&path.start, crate::xpath::Start::Filter(_, own) if !own.is_empty());
        }
    });
    if has_predicate {
        return Err(Error::unsupported("an annotation's path cannot have a predicate")
            .remedy("it decides for every node on a path"));
    }
    let spots: Vec<Spot> =
        places.select(&annotation.path).into_iter().filter(|spot| spot.place != Places::DOCUMENT).collect();
    if !spots.is_empty() {
        return Ok(spots);
    }
    let word = annotation.text.rsplit(['/', ':', '@']).next().unwrap_or_default();
    let names = places
        .elements()
        .flat_map(|place| places[place].attributes.iter().map(|a| &a.name).chain([&places[place].name]));
    let remedy = match nearest(word, names.map(|name| &*name.local)) {
        Some(near) if near != word => format!("did you mean {near}?"),
        _ => "check its steps, and that names in a namespace have a prefix".into(),
    };
    Err(Error::input(format!("`{}` names nothing in the schema", annotation.text)).remedy(remedy))
}

fn clash(a: &Annotation, b: &Annotation) -> bool {
    fn differ<T: PartialEq>(a: &Option<T>, b: &Option<T>) -> bool {
        a.is_some() && b.is_some() && a != b
    }
    differ(&store(a), &store(b))
        || differ(&a.table, &b.table)
        || differ(&a.column, &b.column)
        || differ(&a.value_type, &b.value_type)
}

/// Naming a table asks for one.
fn store(annotation: &Annotation) -> Option<Store> {
    annotation.store.or(annotation.table.as_ref().map(|_| Store::Outline))
}

fn apply(annotation: &Annotation, spot: Spot, places: &mut Places, mapping: &mut Mapping) -> Result<()> {
    let path = places[spot.place].path.clone();
    for name in annotation.table.iter().chain(&annotation.column) {
        Namer::objection(name).map_or(Ok(()), |reason| {
            Err(Error::input(format!("{name:?} cannot be a name")).remedy(reason))
        })?;
    }
    if annotation.table.is_some() && store(annotation) != Some(Store::Outline) {
        return Err(Error::input("only `store: outline` gives an element a table to name"));
    }
    match (store(annotation), spot.attribute) {
        (None, _) | (Some(Store::Inline), Some(_)) => {}
        (Some(_), Some(_)) => {
            return Err(
                Error::input("an attribute is always stored with its element").remedy("annotate the element")
            );
        }
        (Some(Store::Inline), None) if places.needs_rows(spot.place) => {
            return Err(Error::input(format!("{path} cannot be inlined: it is a root, or contains itself")));
        }
        (Some(store), None) => {
            let repeats = places[spot.place].occurs.repeats();
            let decision = &mut mapping[spot.place];
            (decision.storage, decision.copies) = match store {
                // What the sample never shows must have a place too.
                Store::Inline if repeats => {
                    (Storage::Table, places.link(spot.place).map_or(1, |link| link.most().max(1)))
                }
                Store::Inline => (Storage::Inline, 0),
                Store::Outline => (Storage::Table, 0),
                Store::Edge => (Storage::Nodes, 0),
            };
            places[spot.place].pins.storage = true;
        }
    }
    let place = &mut places[spot.place];
    place.pins.all |= annotation.is_final;
    place.pins.table = annotation.table.clone().or(place.pins.table.take());
    if annotation.column.is_none() && annotation.value_type.is_none() {
        return Ok(());
    }
    let is_mixed = spot.attribute.is_none() && !places.schema[places[spot.place].type_id].is_leaf();
    let field = places[spot.place].field_mut(spot.attribute);
    let field = field.ok_or_else(|| {
        Error::input(format!("{path} has no column of text to name or type"))
            .remedy("annotate one of its children or attributes")
    })?;
    if is_mixed && annotation.value_type.is_some_and(|wanted| wanted != field.value_type) {
        return Err(Error::input(format!("{path} can hold elements, so its column is text")));
    }
    field.column = annotation.column.clone().or(field.column.take());
    field.value_type = annotation.value_type.unwrap_or(field.value_type);
    (field.pinned, field.used) = (true, true);
    Ok(())
}
