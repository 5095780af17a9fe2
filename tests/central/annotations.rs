//! Random annotations, and a random fixed strategy around them.

use shredwise::annotate::{Placed, pin};
use shredwise::error::{ErrorKind, Location};
use shredwise::mapping::{Mapping, Numbering, PlaceId, Places, Scheme, Spot};
use shredwise::schema::ValueType;
use shredwise::search::AdvisorInput;
use shredwise::workload::{Annotation, Store};

use crate::random::Random;

pub struct Annotated {
    pub places: Places,
    pub mapping: Mapping,
    /// Each with the kind of thing that it is.
    pub choices: Vec<(String, String)>,
}

/// An annotation that cannot meet the earlier ones is left out.
pub fn annotate(random: &mut Random, input: &AdvisorInput) -> Annotated {
    let apply = |placed: &[Placed]| {
        let (mut places, mut mapping) = (input.places.clone(), input.start.clone());
        pin(placed, &mut places, &mut mapping).map(|()| (places, mapping))
    };
    let (mut placed, mut choices) = (Vec::new(), Vec::new());
    for _ in 0..random.pick(&[0, 0, 0, 1, 2, 4, 6]) {
        let (new, kind) = annotation(random, &input.places);
        let Annotation { store, redundant, numbering, table, column, value_type, .. } = &new.annotation;
        let text =
            format!("{:?}", (&input.places[new.spot.place].path, new.spot.attribute, store, redundant));
        let text = format!("{text} {:?}", (numbering, table, column, value_type));
        placed.push(new);
        match apply(&placed) {
            Ok(_) => choices.push((kind, text)),
            Err(error) if error.kind() == ErrorKind::Input => _ = placed.pop(),
            Err(error) => panic!("{error}"),
        }
    }
    let (places, mut mapping) = apply(&placed).unwrap();
    if random.percent(20) {
        let (name, scheme) = random.pick(&Scheme::NAMES);
        mapping.impose_on_rest(&places, scheme);
        choices.push((name.into(), format!("the rest by {name}")));
    }
    Annotated { places, mapping, choices }
}

fn annotation(random: &mut Random, places: &Places) -> (Placed, String) {
    // The first places are the frequent ones, whose fragments the queries reach.
    let all: Vec<PlaceId> = places.elements().take(random.pick(&[4, 12, usize::MAX])).collect();
    let mut spot = Spot::element(random.pick(&all));
    let mut annotation = Annotation {
        text: String::new(),
        path: crate::queries::parse("/"),
        store: None,
        redundant: false,
        numbering: None,
        table: None,
        column: None,
        value_type: None,
        is_final: false,
        location: Location::default(),
    };
    let (name, scheme) =
        if random.percent(15) { ("clob", Scheme::Clob) } else { random.pick(&Scheme::NAMES) };
    let kind = match random.below(12) {
        0 => {
            annotation.store = Some(random.pick(&[Store::Inline, Store::Outline]));
            "inline or outline"
        }
        1 => {
            annotation.numbering = Some(random.pick(&[Numbering::Interval, Numbering::Dewey]));
            "numbering"
        }
        2 => {
            spot.attribute = random.below(places[spot.place].attributes.len() + 1).checked_sub(1);
            annotation.column = random.percent(50).then(|| "given".into());
            annotation.value_type = Some(random.pick(&[ValueType::Text, ValueType::Integer]));
            "column"
        }
        3..=5 => {
            (annotation.store, annotation.redundant) = (Some(Store::Fixed(scheme)), true);
            "redundant"
        }
        _ => {
            annotation.store = Some(Store::Fixed(scheme));
            annotation.table = random.percent(10).then(|| "given".into());
            name
        }
    };
    (Placed { spot, annotation }, kind.into())
}
