//! Finds the places that a path names.

use std::collections::BTreeSet;

use crate::mapping::{PlaceId, Places};
use crate::xml::Name;
use crate::xpath::{Axis, Expr, NodeTest, Start, Step};
use crate::{Error, Result};

/// A place, or with an index one of its attributes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Spot {
    pub place: PlaceId,
    pub attribute: Option<usize>,
}

/// The places of the nodes that `path` can select. Predicates are passed over.
pub fn select(places: &Places, path: &Expr) -> Result<BTreeSet<Spot>> {
    from(places, path, &BTreeSet::from([Spot::element(Places::DOCUMENT)]))
}

impl Spot {
    pub fn element(place: PlaceId) -> Self {
        Self { place, attribute: None }
    }
}

fn from(places: &Places, expr: &Expr, context: &BTreeSet<Spot>) -> Result<BTreeSet<Spot>> {
    let path = match expr {
        Expr::Path(path) => path,
        Expr::Union(parts) => {
            return parts
                .iter()
                .try_fold(BTreeSet::new(), |all, part| Ok(&all | &from(places, part, context)?));
        }
        other => return Err(Error::input(format!("`{other}` is not a path"))),
    };
    let mut spots = match &path.start {
        Start::Root => BTreeSet::from([Spot::element(Places::DOCUMENT)]),
        Start::Context => context.clone(),
        Start::Filter(nodes, _) => from(places, nodes, context)?,
    };
    for step in &path.steps {
        spots = match step {
            Step::Group { nodes, .. } => from(places, nodes, &spots)?,
            Step::Axis { axis, test, .. } => {
                let found =
                    spots.iter().map(|&spot| along(places, spot, *axis)).collect::<Result<Vec<_>>>()?;
                found.into_iter().flatten().filter(|&spot| passes(places, spot, test)).collect()
            }
        };
    }
    Ok(spots)
}

fn along(places: &Places, spot: Spot, axis: Axis) -> Result<Vec<Spot>> {
    let Spot { place, attribute } = spot;
    let children = |place: PlaceId| places[place].links.iter().map(|link| link.place);
    let elements = |found: Vec<PlaceId>| found.into_iter().map(Spot::element).collect();
    Ok(match (axis, attribute) {
        (Axis::Itself, _) | (Axis::DescendantOrSelf, Some(_)) => vec![spot],
        (Axis::Parent, _) => {
            elements(attribute.map_or(places[place].parent, |_| Some(place)).into_iter().collect())
        }
        (Axis::Child | Axis::Descendant | Axis::Attribute, Some(_)) => Vec::new(),
        (Axis::Child, None) => elements(children(place).collect()),
        (Axis::Descendant, None) => elements(places.subtree(place).into_iter().flat_map(children).collect()),
        (Axis::DescendantOrSelf, None) => elements(places.subtree(place)),
        (Axis::Attribute, None) => {
            (0..places[place].attributes.len()).map(|index| Spot { place, attribute: Some(index) }).collect()
        }
        _ => {
            return Err(Error::unsupported(format!("the {axis} axis cannot name a place"))
                .remedy("use `/`, `//` and `@`"));
        }
    })
}

fn passes(places: &Places, spot: Spot, test: &NodeTest) -> bool {
    let place = &places[spot.place];
    let name: &Name = spot.attribute.map_or(&place.name, |index| &place.attributes[index].name);
    match test {
        NodeTest::Name(wanted) => wanted == name,
        NodeTest::AnyName => spot.place != Places::DOCUMENT,
        NodeTest::Namespace(namespace) => *namespace == name.namespace,
        NodeTest::Node => true,
        NodeTest::Text | NodeTest::Comment | NodeTest::Instruction(_) => false,
    }
}
