//! Which schema paths the workload's queries read, and how.

use std::collections::BTreeSet;

use super::heuristics::Proposal;
use super::physical::physical_proposals;
use crate::mapping::{Derivation, NodePath, NodePaths, SchemaPathId, SchemaPaths, Visit};
use crate::schema::ValueType;
use crate::search::AdvisorInput;
use crate::xpath::{Expr, Function, Kind};

#[derive(Debug, Default)]
pub struct Usage {
    /// For each step of any query, the schema paths that it can reach.
    pub steps: BTreeSet<Vec<SchemaPathId>>,
    /// For each query that returns whole elements, their schema paths.
    pub fetched: BTreeSet<Vec<SchemaPathId>>,
    /// Every element and attribute that some step names.
    pub named: NodePaths,
    /// The named schema paths and their ancestors.
    pub reached: BTreeSet<SchemaPathId>,
    /// For each query, the values that it computes from children, each with its context schema paths.
    pub computed: BTreeSet<Vec<(Vec<SchemaPathId>, Derivation)>>,
    /// For each SQL query, the schema paths of each element view that it reads.
    pub viewed: BTreeSet<Vec<Vec<SchemaPathId>>>,
    /// The trigram indexes, views and compression that could pay.
    pub physical: BTreeSet<Proposal>,
}

impl Usage {
    pub fn new(input: &AdvisorInput) -> Self {
        let (paths, mut usage) = (&input.paths, Self::default());

        for request in &input.requests {
            let of_view = |elements: Expr| NodePath::elements(&paths.select(&elements));
            usage.viewed.extend(request.sql.iter().map(|sql| sql.elements().map(of_view).collect()));
            let mut computed = Vec::new();
            let mut visit = |visit: Visit<'_>| {
                visit.step.predicates().iter().for_each(|predicate| {
                    derivations(predicate, true, &NodePath::elements(visit.nodes), &mut computed)
                });
                if visit.reads() {
                    usage.steps.insert(NodePath::elements(visit.nodes));
                    usage.named.extend(visit.nodes);
                }
            };
            let results = paths.trace(&request.expr, &NodePath::document(), &mut visit);
            request.columns.iter().for_each(|(_, column)| _ = paths.trace(column, &results, &mut visit));
            request.columns.iter().for_each(|(_, column)| {
                derivations(column, true, &NodePath::elements(&results), &mut computed)
            });
            // An attribute already has a column, so deriving it again can only save formatting a result as text.
            let is_printed = |derivation: &Derivation| {
                request.columns.iter().any(|(_, column)| Derivation::of(column).as_ref() == Some(derivation))
            };
            computed.retain(|(context, derivation)| {
                derivation.route().is_some_and(|route| !route.steps.is_empty())
                    || is_printed(derivation)
                        && context.iter().any(|&path| is_converted(paths, path, derivation))
            });
            usage.computed.insert(computed);
            usage.fetched.extend(request.columns.is_empty().then(|| NodePath::elements(&results)));
        }
        usage.reached = usage.named.iter().flat_map(|node| paths.lineage(node.path)).collect();
        usage.physical = physical_proposals(input, &usage.named);
        usage
    }

    /// The reached schema paths, and everything inside a fetched element.
    pub fn touched(&self, paths: &SchemaPaths) -> BTreeSet<SchemaPathId> {
        let fetched = self.fetched.iter().flatten().flat_map(|&result| paths.subtree(result));
        fetched.chain(self.reached.iter().copied()).collect()
    }
}

/// Whether the derivation formats a decimal as text or parses text as a number. Either takes the engine far longer
/// than reading a column.
pub fn is_converted(paths: &SchemaPaths, owner: SchemaPathId, derivation: &Derivation) -> bool {
    let Some(route) = derivation.route() else { return false };
    let end = route
        .steps
        .iter()
        .try_fold(owner, |path, (name, _)| paths.children(path).find(|&child| paths[child].name == *name));
    let field = end.and_then(|end| paths[end].field_named(route.attribute.as_ref()));
    field.is_some_and(|field| {
        matches!(
            (derivation, field.value_type),
            (Derivation::First(_), ValueType::Decimal(_)) | (Derivation::Total(..), ValueType::Text)
        )
    })
}

/// Collects the subexpressions of `expr` that a derived column could hold. With `is_value`, a node set stands for its
/// first node, or for whether it has one.
fn derivations(
    expr: &Expr,
    is_value: bool,
    context: &[SchemaPathId],
    found: &mut Vec<(Vec<SchemaPathId>, Derivation)>,
) {
    match (expr, Derivation::of(expr)) {
        (Expr::Path(_), _) if !is_value => {}
        (_, Some(derivation)) => found.push((context.to_vec(), derivation)),
        (Expr::Path(_) | Expr::Union(_), None) => {}
        (Expr::Compare(comparison, left, right), None) => {
            for (comparison, side, other) in [(*comparison, left, right), (comparison.flipped(), right, left)]
            {
                let bound = Derivation::bound(comparison, side).filter(|_| other.kind() != Kind::Nodes);
                found.extend(bound.map(|bound| (context.to_vec(), bound)));
                derivations(side, false, context, found);
            }
        }
        _ => {
            let takes_sets = expr.is_aggregate()
                || matches!(
                    expr,
                    Expr::Call(Function::StringJoin, _)
                        | Expr::Combine(..)
                        | Expr::CompareNodes(..)
                        | Expr::CompareDates(..)
                );
            expr.for_each_child(&mut |part| derivations(part, !takes_sets, context, found));
        }
    }
}
