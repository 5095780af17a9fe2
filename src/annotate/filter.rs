//! Filters the candidate annotations: drops those without effect, and marks those that are rejected, forbidden or
//! outranked.

use super::propagate::{Propagator, covers_fragment};
use super::{ResolvedAnnotation, intersect};
use crate::mapping::{Mapping, NodePath, SchemaPathId, SchemaPaths, Storage};
use crate::workload::{Annotation, Store};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Objection {
    /// It conflicts with a proposal of higher similarity. The user may still prefer it.
    Outranked,
    /// It can never be applied, for this reason.
    Forbidden(&'static str),
    Rejected,
}

pub(super) struct ProposalFilter<'a> {
    paths: &'a SchemaPaths,
    /// For each schema path, the user's annotations on it and its attributes. `admitted` has the proposals accepted so
    /// far.
    users: Vec<Vec<&'a ResolvedAnnotation>>,
    admitted: Vec<Vec<ResolvedAnnotation>>,
    is_rejected: Vec<bool>,
}

impl<'a> ProposalFilter<'a> {
    pub fn new(Propagator { paths, resolved, propagation, .. }: &Propagator<'a>) -> Self {
        let (mut users, mut is_rejected) = (vec![Vec::new(); paths.count()], vec![false; paths.count()]);
        resolved.iter().for_each(|user| users[index(user.node.path)].push(user));
        for node in propagation.rejected.iter().flat_map(|(path, _)| paths.select(path)) {
            is_rejected[index(node.path)] |= node.attribute.is_none();
        }
        Self { paths, users, admitted: vec![Vec::new(); paths.count()], is_rejected }
    }

    /// For each schema path, whether it may get a proposal: the user has not annotated it, and it is not inside a
    /// fragment that is final or has a fixed strategy.
    pub fn open_paths(&self) -> Vec<bool> {
        let mut is_sealed = vec![false; self.paths.count()];
        let mut is_open = is_sealed.clone();
        for id in self.paths.elements() {
            let path = &self.paths[id];
            let mut on_element = self.users[index(id)].iter().filter(|user| user.node.attribute.is_none());
            let is_annotated = on_element.clone().next().is_some();
            is_sealed[index(id)] = path.pins.all
                || on_element.any(|user| matches!(user.annotation.store, Some(Store::Fixed(_))))
                || path.parent.is_some_and(|parent| is_sealed[index(parent)]);
            is_open[index(id)] = !is_annotated && !is_sealed[index(id)];
        }
        is_open
    }

    /// Whether `annotations` would change nothing, because `mapping` or a proposal at or above the schema path
    /// satisfies them.
    pub fn has_no_effect(&self, path: SchemaPathId, annotations: &[Annotation], mapping: &Mapping) -> bool {
        let decision = &mapping[path];
        let is_given = |annotation: &Annotation| {
            let is_same = |other: &ResolvedAnnotation| {
                let other = &other.annotation;
                (other.store, other.redundant, other.numbering)
                    == (annotation.store, annotation.redundant, annotation.numbering)
            };
            let reach = if annotation.is_inline().is_none() { usize::MAX } else { 1 };
            let nearest =
                self.paths.lineage(path).take(reach).find(|&at| !self.admitted[index(at)].is_empty());
            let is_stored = match annotation.store {
                Some(Store::Inline) => decision.storage == Storage::Inline || decision.copies > 0,
                Some(Store::Outline) => decision.storage == Storage::Table && decision.copies == 0,
                _ => false,
            };
            (is_stored && !covers_fragment(annotation))
                || nearest.is_some_and(|at| self.admitted[index(at)].iter().any(is_same))
        };
        annotations.iter().all(is_given)
    }

    /// Accepts the proposal, or returns the objection to it. Call it with the better proposals first.
    pub fn admit(&mut self, path: SchemaPathId, annotations: &[Annotation]) -> Option<Objection> {
        if self.is_rejected[index(path)] {
            return Some(Objection::Rejected);
        }
        let proposed: Vec<ResolvedAnnotation> = annotations
            .iter()
            .map(|annotation| ResolvedAnnotation {
                node: NodePath::element(path),
                annotation: annotation.clone(),
            })
            .collect();
        let below = self.paths.subtree(path);
        let related = || self.paths.lineage(path).skip(1).chain(below.iter().copied()).map(index);
        let conflict = |resolved: &[ResolvedAnnotation]| intersect::check(resolved, self.paths).is_err();
        let mut all = proposed.clone();
        if conflict(&all) {
            return Some(Objection::Forbidden(
                "a root, or an element that contains itself, cannot be inlined",
            ));
        }
        let is_intrusive = annotations
            .iter()
            .any(|annotation| annotation.scheme().is_some() || annotation.numbering.is_some());
        if is_intrusive && below.iter().any(|&inner| self.is_exposed(inner)) {
            return Some(Objection::Forbidden("it would change a final element inside it"));
        }
        all.extend(related().flat_map(|at| self.users[at].iter().map(|&resolved| resolved.clone())));
        if conflict(&all) {
            return Some(Objection::Forbidden("it would undo an annotation inside it"));
        }
        all.extend(related().flat_map(|at| self.admitted[at].iter().cloned()));
        if conflict(&all) {
            return Some(Objection::Outranked);
        }
        self.admitted[index(path)].extend(proposed);
        None
    }

    /// Whether the schema path is final and outside all the user's fixed strategies, so that a proposal above it would
    /// change it.
    fn is_exposed(&self, path: SchemaPathId) -> bool {
        self.paths[path].pins.all && self.paths.lineage(path).all(|above| !self.paths[above].pins.fragment)
    }
}

fn index(path: SchemaPathId) -> usize {
    path.0 as usize
}
