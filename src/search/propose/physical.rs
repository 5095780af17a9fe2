//! Proposals for structures beside the tables: trigram indexes, materialised views and compression.

use std::collections::{BTreeMap, BTreeSet};

use super::heuristics::Proposal;
use crate::mapping::moves::Move;
use crate::mapping::{ColumnContent, Derivation, NodePath, NodePaths, SchemaPathId, SchemaPaths, Visit};
use crate::search::AdvisorInput;
use crate::xpath::{Expr, Function};

/// Text is worth compressing if its values average this many bytes, and make up at least [`BULKY`] of the XML.
const LONG_TEXT: f64 = 200.0;
const BULKY: f64 = 0.03;

/// These proposals depend only on the workload, not on the mapping. Those that do not apply to a mapping are skipped
/// later.
pub fn physical_proposals(input: &AdvisorInput, named: &NodePaths) -> BTreeSet<Proposal> {
    let (paths, mut found) = (&input.paths, BTreeSet::new());
    for (query, request) in input.workload.queries.iter().zip(&input.requests) {
        let mut visit = |visit: Visit<'_>| {
            for predicate in visit.step.predicates() {
                searches(predicate, &mut |text| found.extend(for_search(paths, text, visit.nodes)));
            }
        };
        let results = paths.trace(&request.expr, &NodePath::document(), &mut visit);
        if query.parameters.is_empty() && query.sql.is_none() && input.workload.stores_answers {
            let (materialise, elements) =
                (Move::Materialise(query.name.as_str().into()), NodePath::elements(&results));
            if request.columns.is_empty() && !elements.is_empty() {
                found.insert(Proposal(vec![materialise.clone(), Move::Derive(elements, Derivation::Xml)]));
            }
            found.extend(
                [materialise, Move::Recompute(query.name.as_str().into())].map(|one| Proposal(vec![one])),
            );
        }
    }
    found.extend(for_cold_text(paths, named, input.workload.space_limit.is_some()));
    found
}

/// Proposes compression for long text that no query names. The element views cannot read such text, so only the user's
/// own space limit may call for it.
fn for_cold_text(paths: &SchemaPaths, named: &NodePaths, may_compress: bool) -> Vec<Proposal> {
    let mut groups: BTreeMap<_, (f64, Vec<SchemaPathId>)> = BTreeMap::new();
    for path in paths.elements() {
        let attributes = paths[path].attributes.iter().enumerate().map(|(index, field)| (Some(index), field));
        for (attribute, field) in attributes.chain(paths[path].text.iter().map(|field| (None, field))) {
            let (node, values) = (NodePath { path, attribute }, &field.values);
            if values.mean_width >= LONG_TEXT && !named.contains(&node) {
                let (bytes, group) = groups.entry((paths.kind(path), content(paths, &node))).or_default();
                *bytes += values.count * values.mean_width;
                group.push(path);
            }
        }
    }
    let all: f64 = paths.children(SchemaPaths::DOCUMENT).map(|root| paths[root].bytes).sum();
    let bulky = groups.into_iter().filter(|(_, (bytes, _))| *bytes >= BULKY * all);
    let moves = bulky.flat_map(|((_, content), (_, group))| {
        let compress = may_compress.then(|| Move::Compress(group.clone(), content.clone()));
        compress.into_iter().chain([Move::Expand(group, content)])
    });
    moves.map(|one| Proposal(vec![one])).collect()
}

fn content(paths: &SchemaPaths, node: &NodePath) -> ColumnContent {
    node.attribute.map_or(ColumnContent::Text, |index| {
        ColumnContent::Attribute(paths[node.path].attributes[index].name.clone())
    })
}

/// Calls `each` with the first argument of every `contains()` that searches for a constant or a parameter.
fn searches(predicate: &Expr, each: &mut dyn FnMut(&Expr)) {
    match predicate {
        Expr::Call(Function::Contains, arguments)
            if matches!(arguments[1], Expr::Literal(_) | Expr::Variable(_)) =>
        {
            each(&arguments[0]);
        }
        Expr::And(parts) | Expr::Or(parts) => parts.iter().for_each(|part| searches(part, each)),
        _ => {}
    }
}

/// Proposes a trigram index on the column that holds the text, or on a column derived for it.
fn for_search(paths: &SchemaPaths, text: &Expr, context: &NodePaths) -> Vec<Proposal> {
    let content = |node: &NodePath| content(paths, node);
    let (targets, mut options) = (paths.trace(text, context, &mut |_| {}), Vec::new());
    let is_sampled = |node: &&NodePath| paths[node.path].count > 0.0;
    for value in targets.iter().map(content).collect::<BTreeSet<_>>() {
        let group = targets.iter().filter(is_sampled).filter(|node| content(node) == value);
        options.push((None, group.map(|node| node.path).collect::<Vec<_>>(), value));
    }
    let is_below =
        |derivation: &Derivation| matches!(derivation, Derivation::First(route) if !route.steps.is_empty());
    if let Some(derivation) = Derivation::of(text).filter(is_below) {
        let derive = Move::Derive(NodePath::elements(context), derivation.clone());
        options.push((Some(derive), NodePath::elements(context), ColumnContent::Derived(derivation)));
    }
    let mut physical_proposals = Vec::new();
    for (first, group, content) in options {
        let index = Move::IndexTrigrams(group.clone(), content.clone());
        physical_proposals.extend(first.map(|first| Proposal(vec![first, index.clone()])));
        physical_proposals.extend([index, Move::DropTrigrams(group, content)].map(|one| Proposal(vec![one])));
    }
    physical_proposals
}
