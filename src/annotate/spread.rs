//! Spreads the user's annotations to the fragments that are like theirs.

use std::collections::{BTreeMap, BTreeSet};

use super::correct::{Corrector, Objection};
use super::{Placed, fragments};
use crate::mapping::{Mapping, PlaceId, Places, Spot};
use crate::schema::Declared;
use crate::similarity::{Match, Measure, Spreader};
use crate::workload::{Annotation, Propagation, Store};

/// Testing a proposal takes a run of the index search. Past so many, those of one source become one.
const MOST_APART: usize = 20;

/// The annotations of a fragment, for similar elements of one name.
#[derive(Debug, Clone)]
pub struct Proposal {
    pub places: Vec<PlaceId>,
    /// The annotated element that they are like.
    pub source: PlaceId,
    /// They keep the locations of the user's, and have no names or types.
    pub annotations: Vec<Annotation>,
    /// The least among its places.
    pub similarity: f64,
    /// How many contractions it took to find them.
    pub round: u32,
    /// Why it is no candidate, if it is none.
    pub objection: Option<Objection>,
}

/// All that spreading goes by.
pub struct Spread<'a> {
    pub places: &'a Places,
    pub declared: &'a [Declared],
    /// The user's annotations, which `places` has pinned.
    pub placed: &'a [Placed],
    pub propagation: &'a Propagation,
    pub measure: &'a Measure,
}

/// The elements that have the same annotations from one place in the user's files.
struct Source {
    annotations: Vec<Annotation>,
    nodes: Vec<usize>,
}

impl Proposal {
    pub fn placed(&self) -> impl Iterator<Item = Placed> {
        self.places.iter().flat_map(|&place| {
            self.annotations
                .iter()
                .map(move |own| Placed { spot: Spot::element(place), annotation: own.clone() })
        })
    }
}

impl Spread<'_> {
    /// What would change `mapping`, candidates first. Among them, those about a place in `wanted` go first.
    pub fn proposals(&self, mapping: &Mapping, wanted: &BTreeSet<PlaceId>) -> Vec<Proposal> {
        let sources = self.sources();
        if sources.is_empty() {
            return Vec::new();
        }
        let tree = fragments(self.places, self.declared);
        let mut corrector = Corrector::new(self);
        let mut is_open = corrector.open_places();
        is_open.resize(tree.count(), false);
        let nodes: Vec<Vec<usize>> = sources.iter().map(|source| source.nodes.clone()).collect();
        let mut matches = Spreader::new(&tree, self.measure, &nodes, is_open).run(self.propagation.strategy);
        matches.sort_by(|a, b| {
            a.round.cmp(&b.round).then(b.similarity.total_cmp(&a.similarity)).then(a.node.cmp(&b.node))
        });

        let mut groups: BTreeMap<_, Proposal> = BTreeMap::new();
        for Match { source, like, node, similarity, round } in matches {
            let (place, annotations) = (PlaceId(node as u32), &sources[source].annotations);
            if corrector.is_idle(place, annotations, mapping) {
                continue;
            }
            let objection = corrector.admit(place, annotations);
            let key = (source, &self.places[place].name, similarity.to_bits(), round, objection.clone());
            let (source, annotations) = (PlaceId(like as u32), annotations.clone());
            let new = Proposal { places: Vec::new(), source, annotations, similarity, round, objection };
            groups.entry(key).or_insert(new).places.push(place);
        }
        let mut ranked: Vec<(usize, Proposal)> = groups.into_iter().map(|(key, own)| (key.0, own)).collect();
        let class =
            |own: &Proposal| (own.objection.is_some(), !own.places.iter().any(|at| wanted.contains(at)));
        ranked.sort_by(|(_, a), (_, b)| {
            class(a).cmp(&class(b)).then(b.similarity.total_cmp(&a.similarity)).then(a.places.cmp(&b.places))
        });
        merge_rest(ranked)
    }

    fn sources(&self) -> Vec<Source> {
        let mut by_place: BTreeMap<PlaceId, Vec<Annotation>> = BTreeMap::new();
        for Placed { spot, annotation } in self.placed.iter().filter(|own| own.spot.attribute.is_none()) {
            if annotation.store.is_some() || annotation.numbering.is_some() {
                let hint = Annotation {
                    table: None,
                    column: None,
                    value_type: None,
                    is_final: false,
                    ..annotation.clone()
                };
                by_place.entry(spot.place).or_default().push(hint);
            }
        }
        let mut sources: Vec<Source> = Vec::new();
        for (&place, own) in &by_place {
            let mut annotations = own.clone();
            if self.propagation.inherits && own.iter().all(|own| own.scheme().is_none()) {
                let around = self.places.lineage(place).skip(1).filter_map(|above| by_place.get(&above));
                annotations.extend(around.flatten().find(|outer| outer.scheme().is_some()).cloned());
            }
            let is_same = |known: &&mut Source| {
                known
                    .annotations
                    .iter()
                    .map(|own| &own.location)
                    .eq(annotations.iter().map(|own| &own.location))
            };
            match sources.iter_mut().find(is_same) {
                Some(known) => known.nodes.push(place.0 as usize),
                None => sources.push(Source { annotations, nodes: vec![place.0 as usize] }),
            }
        }
        sources
    }
}

/// Whether it decides for all that lies in the element.
pub(super) fn covers_fragment(annotation: &Annotation) -> bool {
    matches!(annotation.store, Some(Store::Fixed(_))) || annotation.numbering.is_some()
}

/// `ranked` has each proposal with the number of its source.
fn merge_rest(mut ranked: Vec<(usize, Proposal)>) -> Vec<Proposal> {
    let mut rest: BTreeMap<_, Proposal> = BTreeMap::new();
    for (source, own) in ranked.split_off(MOST_APART.min(ranked.len())) {
        let merged = rest
            .entry((own.objection.clone(), source))
            .or_insert_with(|| Proposal { places: Vec::new(), ..own.clone() });
        merged.places.extend(own.places);
        (merged.similarity, merged.round) =
            (merged.similarity.min(own.similarity), merged.round.max(own.round));
    }
    ranked.into_iter().map(|(_, own)| own).chain(rest.into_values()).collect()
}
