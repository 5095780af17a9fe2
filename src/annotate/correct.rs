//! Corrects the candidate set: drops what is meaningless, and says what is rejected, forbidden or second best.

use super::spread::{Spread, covers_fragment};
use super::{Placed, intersect};
use crate::mapping::{Mapping, PlaceId, Places, Spot, Storage};
use crate::workload::{Annotation, Store};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Objection {
    /// It cannot stand beside a proposal that is more similar. The user may prefer it all the same.
    Outranked,
    /// With the reason.
    Forbidden(&'static str),
    Rejected,
}

pub(super) struct Corrector<'a> {
    places: &'a Places,
    /// By place: the user's annotations of it and of its attributes, and the proposals admitted so far.
    users: Vec<Vec<&'a Placed>>,
    admitted: Vec<Vec<Placed>>,
    is_rejected: Vec<bool>,
}

impl<'a> Corrector<'a> {
    pub fn new(Spread { places, placed, propagation, .. }: &Spread<'a>) -> Self {
        let (mut users, mut is_rejected) = (vec![Vec::new(); places.count()], vec![false; places.count()]);
        placed.iter().for_each(|own| users[index(own.spot.place)].push(own));
        for spot in propagation.rejected.iter().flat_map(|(path, _)| places.select(path)) {
            is_rejected[index(spot.place)] |= spot.attribute.is_none();
        }
        Self { places, users, admitted: vec![Vec::new(); places.count()], is_rejected }
    }

    /// By place: the user has not annotated it, and it lies in no fragment that is final or has a strategy.
    pub fn open_places(&self) -> Vec<bool> {
        let mut is_sealed = vec![false; self.places.count()];
        let mut is_open = is_sealed.clone();
        for id in self.places.elements() {
            let place = &self.places[id];
            let mut own = self.users[index(id)].iter().filter(|own| own.spot.attribute.is_none());
            let is_annotated = own.clone().next().is_some();
            is_sealed[index(id)] = place.pins.all
                || own.any(|own| matches!(own.annotation.store, Some(Store::Fixed(_))))
                || place.parent.is_some_and(|parent| is_sealed[index(parent)]);
            is_open[index(id)] = !is_annotated && !is_sealed[index(id)];
        }
        is_open
    }

    /// Whether `mapping`, or a proposal at the place or around it, gives all that `annotations` ask for.
    pub fn is_idle(&self, place: PlaceId, annotations: &[Annotation], mapping: &Mapping) -> bool {
        let decision = &mapping[place];
        let is_given = |own: &Annotation| {
            let is_same = |other: &Placed| {
                let other = &other.annotation;
                (other.store, other.redundant, other.numbering) == (own.store, own.redundant, own.numbering)
            };
            let reach = if own.is_inline().is_none() { usize::MAX } else { 1 };
            let nearest =
                self.places.lineage(place).take(reach).find(|&at| !self.admitted[index(at)].is_empty());
            let is_stored = match own.store {
                Some(Store::Inline) => decision.storage == Storage::Inline || decision.copies > 0,
                Some(Store::Outline) => decision.storage == Storage::Table && decision.copies == 0,
                _ => false,
            };
            (is_stored && !covers_fragment(own))
                || nearest.is_some_and(|at| self.admitted[index(at)].iter().any(is_same))
        };
        annotations.iter().all(is_given)
    }

    /// Takes the proposal into the set, unless there is an objection. Better proposals must come first.
    pub fn admit(&mut self, place: PlaceId, annotations: &[Annotation]) -> Option<Objection> {
        if self.is_rejected[index(place)] {
            return Some(Objection::Rejected);
        }
        let own: Vec<Placed> = annotations
            .iter()
            .map(|own| Placed { spot: Spot::element(place), annotation: own.clone() })
            .collect();
        let below = self.places.subtree(place);
        let related = || self.places.lineage(place).skip(1).chain(below.iter().copied()).map(index);
        let cannot_meet = |placed: &[Placed]| intersect::check(placed, self.places).is_err();
        let mut all = own.clone();
        if cannot_meet(&all) {
            return Some(Objection::Forbidden(
                "a root, or an element that contains itself, cannot be inlined",
            ));
        }
        let is_intrusive = annotations.iter().any(|own| own.scheme().is_some() || own.numbering.is_some());
        if is_intrusive && below.iter().any(|&inner| self.is_exposed(inner)) {
            return Some(Objection::Forbidden("it would change a final element inside it"));
        }
        all.extend(related().flat_map(|at| self.users[at].iter().map(|&placed| placed.clone())));
        if cannot_meet(&all) {
            return Some(Objection::Forbidden("it would undo an annotation inside it"));
        }
        all.extend(related().flat_map(|at| self.admitted[at].iter().cloned()));
        if cannot_meet(&all) {
            return Some(Objection::Outranked);
        }
        self.admitted[index(place)].extend(own);
        None
    }

    /// Whether the place is final, and no strategy of the user's shields it from one around it.
    fn is_exposed(&self, place: PlaceId) -> bool {
        self.places[place].pins.all
            && self.places.lineage(place).all(|above| !self.places[above].pins.fragment)
    }
}

fn index(place: PlaceId) -> usize {
    place.0 as usize
}
