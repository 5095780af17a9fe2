//! Propagates the user's annotations to similar fragments, as proposals.

use std::collections::{BTreeMap, BTreeSet};

use super::filter::{Objection, ProposalFilter};
use super::{ResolvedAnnotation, fragments};
use crate::mapping::{Mapping, NodePath, SchemaPathId, SchemaPaths};
use crate::schema::Declared;
use crate::similarity::{Match, Measure, SimilaritySearch};
use crate::workload::{Annotation, Propagation, Store};

/// Testing a proposal takes one index selection, so only this many are tested separately. The rest are merged into one
/// proposal per source.
const MAX_SEPARATE: usize = 20;

/// A fragment's annotations, proposed for similar elements that have the same name.
#[derive(Debug, Clone)]
pub struct Proposal {
    pub paths: Vec<SchemaPathId>,
    /// The annotated element that they resemble.
    pub source: SchemaPathId,
    /// Copies of the user's annotations, with their locations but without names and types.
    pub annotations: Vec<Annotation>,
    /// The lowest similarity among its schema paths.
    pub similarity: f64,
    /// The number of GAS's contraction rounds before they were found.
    pub round: u32,
    /// Why it cannot be applied. `None` for a viable proposal.
    pub objection: Option<Objection>,
}

/// The input of propagation.
pub struct Propagator<'a> {
    pub paths: &'a SchemaPaths,
    pub declared: &'a [Declared],
    /// The user's annotations, which are already pinned in `paths`.
    pub resolved: &'a [ResolvedAnnotation],
    pub propagation: &'a Propagation,
    pub measure: &'a Measure,
}

/// The elements whose annotations come from the same locations in the user's files.
struct Source {
    annotations: Vec<Annotation>,
    nodes: Vec<usize>,
}

impl Proposal {
    pub fn resolved(&self) -> impl Iterator<Item = ResolvedAnnotation> {
        self.paths.iter().flat_map(|&path| {
            self.annotations.iter().map(move |annotation| ResolvedAnnotation {
                node: NodePath::element(path),
                annotation: annotation.clone(),
            })
        })
    }
}

impl Propagator<'_> {
    /// The proposals that would change `mapping`. Those without an objection come first, and among them those about a
    /// schema path in `wanted`.
    pub fn proposals(&self, mapping: &Mapping, wanted: &BTreeSet<SchemaPathId>) -> Vec<Proposal> {
        let sources = self.sources();
        if sources.is_empty() {
            return Vec::new();
        }
        let tree = fragments(self.paths, self.declared);
        let mut filter = ProposalFilter::new(self);
        let mut is_open = filter.open_paths();
        is_open.resize(tree.count(), false);
        let nodes: Vec<Vec<usize>> = sources.iter().map(|source| source.nodes.clone()).collect();
        let mut matches =
            SimilaritySearch::new(&tree, self.measure, &nodes, is_open).run(self.propagation.strategy);
        matches.sort_by(|a, b| {
            a.round.cmp(&b.round).then(b.similarity.total_cmp(&a.similarity)).then(a.node.cmp(&b.node))
        });

        let mut groups: BTreeMap<_, Proposal> = BTreeMap::new();
        for Match { source, like, node, similarity, round } in matches {
            let (path, annotations) = (SchemaPathId(node as u32), &sources[source].annotations);
            if filter.has_no_effect(path, annotations, mapping) {
                continue;
            }
            let objection = filter.admit(path, annotations);
            let key = (source, &self.paths[path].name, similarity.to_bits(), round, objection.clone());
            let (source, annotations) = (SchemaPathId(like as u32), annotations.clone());
            let new = Proposal { paths: Vec::new(), source, annotations, similarity, round, objection };
            groups.entry(key).or_insert(new).paths.push(path);
        }
        let mut ranked: Vec<(usize, Proposal)> =
            groups.into_iter().map(|(key, proposal)| (key.0, proposal)).collect();
        let class = |proposal: &Proposal| {
            (proposal.objection.is_some(), !proposal.paths.iter().any(|at| wanted.contains(at)))
        };
        ranked.sort_by(|(_, a), (_, b)| {
            class(a).cmp(&class(b)).then(b.similarity.total_cmp(&a.similarity)).then(a.paths.cmp(&b.paths))
        });
        merge_rest(ranked)
    }

    fn sources(&self) -> Vec<Source> {
        let mut by_path: BTreeMap<SchemaPathId, Vec<Annotation>> = BTreeMap::new();
        for ResolvedAnnotation { node, annotation } in
            self.resolved.iter().filter(|resolved| resolved.node.attribute.is_none())
        {
            if annotation.store.is_some() || annotation.numbering.is_some() {
                let hint = Annotation {
                    table: None,
                    column: None,
                    value_type: None,
                    is_final: false,
                    ..annotation.clone()
                };
                by_path.entry(node.path).or_default().push(hint);
            }
        }
        let mut sources: Vec<Source> = Vec::new();
        for (&path, given) in &by_path {
            let mut annotations = given.clone();
            if self.propagation.inherits && given.iter().all(|annotation| annotation.scheme().is_none()) {
                let around = self.paths.lineage(path).skip(1).filter_map(|above| by_path.get(&above));
                annotations.extend(around.flatten().find(|outer| outer.scheme().is_some()).cloned());
            }
            let is_same = |known: &&mut Source| {
                known
                    .annotations
                    .iter()
                    .map(|annotation| &annotation.location)
                    .eq(annotations.iter().map(|annotation| &annotation.location))
            };
            match sources.iter_mut().find(is_same) {
                Some(known) => known.nodes.push(path.0 as usize),
                None => sources.push(Source { annotations, nodes: vec![path.0 as usize] }),
            }
        }
        sources
    }
}

/// Whether the annotation applies to the element's whole subtree.
pub(super) fn covers_fragment(annotation: &Annotation) -> bool {
    matches!(annotation.store, Some(Store::Fixed(_))) || annotation.numbering.is_some()
}

/// Merges the proposals beyond [`MAX_SEPARATE`] by source. `ranked` has each proposal with the number of its source.
fn merge_rest(mut ranked: Vec<(usize, Proposal)>) -> Vec<Proposal> {
    let mut rest: BTreeMap<_, Proposal> = BTreeMap::new();
    for (source, proposal) in ranked.split_off(MAX_SEPARATE.min(ranked.len())) {
        let merged = rest
            .entry((proposal.objection.clone(), source))
            .or_insert_with(|| Proposal { paths: Vec::new(), ..proposal.clone() });
        merged.paths.extend(proposal.paths);
        (merged.similarity, merged.round) =
            (merged.similarity.min(proposal.similarity), merged.round.max(proposal.round));
    }
    ranked.into_iter().map(|(_, proposal)| proposal).chain(rest.into_values()).collect()
}
