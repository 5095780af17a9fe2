//! Which places the workload's queries read, and how.

use std::collections::BTreeSet;

use super::heuristics::Proposal;
use super::physical::physical_proposals;
use crate::mapping::{Derivation, PlaceId, Places, Spot, Spots, Visit};
use crate::schema::ValueType;
use crate::search::AdvisorInput;
use crate::xpath::{Expr, Function, Kind};

#[derive(Debug, Default)]
pub struct Usage {
    /// For each step of any path, the places that it can lead to.
    pub steps: BTreeSet<Vec<PlaceId>>,
    /// For each query that returns whole elements, their places.
    pub fetched: BTreeSet<Vec<PlaceId>>,
    /// Every element and attribute that some step names.
    pub named: Spots,
    /// The named places and their ancestors.
    pub reached: BTreeSet<PlaceId>,
    /// For each query, the values that it computes from children, each with its context places.
    pub computed: BTreeSet<Vec<(Vec<PlaceId>, Derivation)>>,
    /// The trigram indexes, views and compression that could pay.
    pub physical: BTreeSet<Proposal>,
}

impl Usage {
    pub fn new(input: &AdvisorInput) -> Self {
        let (places, mut usage) = (&input.places, Self::default());

        for request in &input.requests {
            let mut computed = Vec::new();
            let mut visit = |visit: Visit<'_>| {
                visit.step.predicates().iter().for_each(|predicate| {
                    derivations(predicate, true, &Spot::elements(visit.spots), &mut computed)
                });
                if visit.reads() {
                    usage.steps.insert(Spot::elements(visit.spots));
                    usage.named.extend(visit.spots);
                }
            };
            let results = places.trace(&request.expr, &Spot::document(), &mut visit);
            request.columns.iter().for_each(|(_, column)| _ = places.trace(column, &results, &mut visit));
            request
                .columns
                .iter()
                .for_each(|(_, column)| derivations(column, true, &Spot::elements(&results), &mut computed));
            // An attribute already has a column, so deriving it again can only save formatting a result as text.
            let is_printed = |derivation: &Derivation| {
                request.columns.iter().any(|(_, column)| Derivation::of(column).as_ref() == Some(derivation))
            };
            computed.retain(|(context, derivation)| {
                derivation.route().is_some_and(|route| !route.steps.is_empty())
                    || is_printed(derivation)
                        && context.iter().any(|&place| is_converted(places, place, derivation))
            });
            usage.computed.insert(computed);
            usage.fetched.extend(request.columns.is_empty().then(|| Spot::elements(&results)));
        }
        usage.reached = usage.named.iter().flat_map(|spot| places.lineage(spot.place)).collect();
        usage.physical = physical_proposals(input, &usage.named);
        usage
    }

    /// The reached places, and everything inside a fetched element.
    pub fn touched(&self, places: &Places) -> BTreeSet<PlaceId> {
        let fetched = self.fetched.iter().flatten().flat_map(|&result| places.subtree(result));
        fetched.chain(self.reached.iter().copied()).collect()
    }
}

/// Whether the derivation formats a decimal as text or parses text as a number. Either takes the engine far longer
/// than reading a column.
pub fn is_converted(places: &Places, owner: PlaceId, derivation: &Derivation) -> bool {
    let Some(route) = derivation.route() else { return false };
    let end = route.steps.iter().try_fold(owner, |place, (name, _)| {
        places.children(place).find(|&child| places[child].name == *name)
    });
    let field = end.and_then(|end| places[end].field_named(route.attribute.as_ref()));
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
    context: &[PlaceId],
    found: &mut Vec<(Vec<PlaceId>, Derivation)>,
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
            use Function::{Avg, Count, Max, Min, Sum};
            let takes_sets = matches!(expr, Expr::Call(Avg | Count | Max | Min | Sum, _));
            expr.for_each_child(&mut |part| derivations(part, !takes_sets, context, found));
        }
    }
}
