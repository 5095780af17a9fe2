//! Which places the workload's queries read, and how.

use std::collections::BTreeSet;

use super::heuristics::Proposal;
use super::{Study, physical};
use crate::mapping::{Derivation, PlaceId, Places, Spot, Spots};
use crate::xpath::{Axis, Expr, Function, NodeTest, Step};

#[derive(Debug, Default)]
pub(super) struct Usage {
    /// For each step of any path, the places that it can lead to.
    pub steps: BTreeSet<Vec<PlaceId>>,
    /// For each query that gives whole elements, their places.
    pub fetched: BTreeSet<Vec<PlaceId>>,
    /// All that some step names.
    pub named: Spots,
    /// Those places, and all above them.
    pub reached: BTreeSet<PlaceId>,
    /// For each query, the values that it computes from children, with the places that it computes them at.
    pub computed: BTreeSet<Vec<(Vec<PlaceId>, Derivation)>>,
    /// The trigram indexes, views and compression that could pay.
    pub physical: BTreeSet<Proposal>,
}

impl Usage {
    pub fn new(study: &Study) -> Self {
        let (places, mut usage) = (&study.places, Self::default());
        let elements = |spots: &Spots| -> Vec<PlaceId> {
            spots
                .iter()
                .filter(|spot| spot.attribute.is_none() && spot.place != Places::DOCUMENT)
                .map(|spot| spot.place)
                .collect()
        };
        for request in &study.requests {
            let mut computed = Vec::new();
            let mut visit = |visit: crate::mapping::Visit<'_>| {
                visit.step.predicates().iter().for_each(|predicate| {
                    derivations(predicate, true, &elements(visit.spots), &mut computed)
                });
                // `//` by itself reads nothing.
                if !matches!(
                    visit.step,
                    Step::Axis { axis: Axis::DescendantOrSelf, test: NodeTest::Node, .. }
                ) {
                    usage.steps.insert(elements(visit.spots));
                    usage.named.extend(visit.spots);
                }
            };
            let results =
                places.trace(&request.expr, &Spots::from([Spot::element(Places::DOCUMENT)]), &mut visit);
            request.columns.iter().for_each(|(_, column)| _ = places.trace(column, &results, &mut visit));
            request
                .columns
                .iter()
                .for_each(|(_, column)| derivations(column, true, &elements(&results), &mut computed));
            usage.computed.insert(computed);
            usage.fetched.extend(request.columns.is_empty().then(|| elements(&results)));
        }
        usage.reached = usage.named.iter().flat_map(|spot| places.lineage(spot.place)).collect();
        usage.physical = physical::proposals(study, &usage.named);
        usage
    }
}

/// Adds the parts of `expr` that a column could hold. With `is_value`, a node set means its first node, or
/// whether there is one.
fn derivations(
    expr: &Expr,
    is_value: bool,
    context: &[PlaceId],
    found: &mut Vec<(Vec<PlaceId>, Derivation)>,
) {
    match (expr, Derivation::of(expr)) {
        (Expr::Path(_), _) if !is_value => {}
        (_, Some(derivation)) => found.push((context.to_vec(), derivation)),
        (Expr::Path(_) | Expr::Union(_), None) => {}
        _ => {
            use Function::{Avg, Count, Max, Min, Sum};
            let takes_sets = matches!(expr, Expr::Compare(..) | Expr::Call(Avg | Count | Max | Min | Sum, _));
            expr.each_part(&mut |part| derivations(part, !takes_sets, context, found));
        }
    }
}
