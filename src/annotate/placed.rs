//! Resolves each annotation's path to the elements and attributes that it selects.

use crate::error::nearest;
use crate::mapping::{Places, Spot};
use crate::workload::Annotation;
use crate::xpath::{Expr, Start};
use crate::{Error, Result};

/// An annotation at one element or attribute.
#[derive(Debug, Clone)]
pub struct Placed {
    pub spot: Spot,
    pub annotation: Annotation,
}

/// An annotation whose path names nothing is an error.
pub fn place(annotations: &[Annotation], places: &Places) -> Result<Vec<Placed>> {
    let mut placed = Vec::new();
    for annotation in annotations {
        let spots = spots(places, annotation).map_err(|error| error.at(annotation.location.clone()))?;
        placed.extend(spots.into_iter().map(|spot| Placed { spot, annotation: annotation.clone() }));
    }
    Ok(placed)
}

fn spots(places: &Places, annotation: &Annotation) -> Result<Vec<Spot>> {
    let mut has_predicate = false;
    annotation.path.walk(&mut |part| {
        if let Expr::Path(path) = part {
            has_predicate |= path.steps.iter().any(|step| !step.predicates().is_empty());
            has_predicate |= matches!(&path.start, Start::Filter(_, predicates) if !predicates.is_empty());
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
