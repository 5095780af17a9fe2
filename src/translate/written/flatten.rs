//! Merges subqueries in `FROM` into their `SELECT`, as far as engines do, so that costing sees the joins that they run.
//!
//! A union makes one `SELECT` of each branch. Under an aggregate, `DISTINCT` or an outer join it is computed first, and
//! only the conditions on it alone are pushed into its branches.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::sql::{Alias, Expr, Join, Origin, Query, Select};

/// A join of unions is split into at most this many `SELECT`s.
const MAX_BRANCHES: usize = 64;

pub(super) fn flatten(query: &mut Query) {
    for mut select in std::mem::take(&mut query.selects) {
        select.expressions_mut().for_each(|expr| expr.each_subquery_mut(&mut flatten));
        let may_split = !query.distinct && !is_grouped(&select);
        let sources: Vec<Alias> = select.from.iter().map(|source| source.alias).collect();
        let mut variants = vec![select];
        for alias in sources {
            let Some((inner, is_outer_join)) = flattened_source(&mut variants, alias) else { continue };
            let is_alone = inner.selects.len() == 1;
            let fits = match is_outer_join {
                true => is_alone && inner.selects[0].from.len() == 1,
                false => is_alone || may_split && variants.len() * inner.selects.len() <= MAX_BRANCHES,
            };
            if fits && !inner.distinct && inner.with.is_empty() && inner.selects.iter().all(is_simple) {
                let branches = |outer: &Select| -> Vec<Select> {
                    (0..inner.selects.len())
                        .map(|branch| merged(outer.clone(), alias, &inner, branch))
                        .collect()
                };
                variants = variants.iter().flat_map(branches).collect();
            } else if inner.selects.iter().all(is_simple) {
                variants.iter_mut().for_each(|outer| push_down(outer, alias, &inner));
            }
        }
        query.selects.extend(variants);
    }
}

/// An engine's plan names a source once for each copy of it. The later copies get the names `a#2`, `a#3` and so on.
pub(super) fn number_copies(query: &mut Query) {
    let mut counts: BTreeMap<Arc<str>, usize> = BTreeMap::new();
    query.each_select_mut(&mut |select| {
        for source in &mut select.from {
            let count = counts.entry(source.name.clone()).or_default();
            *count += 1;
            source.name = crate::engine::TableAccess::alias_of_copy(&source.name, *count).into();
        }
    });
}

/// Flattens the subquery that `alias` stands for, in each variant. Gives it, and whether it is outer-joined.
fn flattened_source(variants: &mut [Select], alias: Alias) -> Option<(Query, bool)> {
    let mut found = None;
    for source in
        variants.iter_mut().flat_map(|select| &mut select.from).filter(|source| source.alias == alias)
    {
        let Origin::Query(inner) = &mut source.origin else { return None };
        flatten(inner);
        found = Some((Query::clone(inner), matches!(source.join, Join::Left(_))));
    }
    found.filter(|(inner, _)| !inner.selects.is_empty())
}

fn is_grouped(select: &Select) -> bool {
    !select.group.is_empty() || select.columns.iter().any(|(column, _)| has_aggregate(column))
}

fn has_aggregate(expr: &Expr) -> bool {
    matches!(expr, Expr::Call(function, _) if function.is_aggregate())
        || expr.operands().into_iter().any(has_aggregate)
}

fn is_simple(select: &Select) -> bool {
    select.limit.is_none() && !is_grouped(select) && !select.from.is_empty()
}

/// `outer`, with the sources and conditions of one branch of `inner` in place of `alias`.
fn merged(outer: Select, alias: Alias, inner: &Query, branch: usize) -> Select {
    let mut whole = Query::from(outer);
    whole.each_select_mut(&mut |select| {
        select.expressions_mut().for_each(|expr| substitute(expr, alias, inner, branch))
    });
    let (mut outer, Select { mut from, filter, .. }) =
        (whole.selects.remove(0), inner.selects[branch].clone());
    let Some(at) = outer.from.iter().position(|source| source.alias == alias) else { return outer };
    match outer.from[at].join.clone() {
        Join::Left(on) => from[0].join = Join::Left([on, filter].concat()),
        _ => outer.filter.extend(filter),
    }
    outer.from.splice(at..=at, from);
    outer.filter = Expr::all(outer.filter).conjuncts();
    outer
}

/// Moves the conditions on `alias` alone into each branch of its subquery, `inner`.
fn push_down(outer: &mut Select, alias: Alias, inner: &Query) {
    let Some(source) = outer.from.iter_mut().find(|source| source.alias == alias) else { return };
    let conditions = if let Join::Left(on) = &mut source.join { on } else { &mut outer.filter };
    let is_local = |condition: &mut Expr| condition.free_aliases() == [alias] && !condition.has_subquery();
    let mut pushed = inner.clone();
    for condition in conditions.extract_if(.., is_local) {
        for (branch, select) in pushed.selects.iter_mut().enumerate() {
            let mut condition = condition.clone();
            substitute(&mut condition, alias, inner, branch);
            select.filter.extend(condition.conjuncts());
        }
    }
    source.origin = Origin::Query(Box::new(pushed));
}

/// Replaces the columns of `alias` by what one branch of `inner` gives for them. The first branch has the headings.
fn substitute(expr: &mut Expr, alias: Alias, inner: &Query, branch: usize) {
    match expr {
        Expr::Column(column) if column.alias == alias => {
            let is_it = |(value, heading): &(Expr, Arc<str>)| match value {
                Expr::Column(plain) if heading.is_empty() => plain.name == column.name,
                _ => *heading == column.name,
            };
            let position = inner.selects[0].columns.iter().position(is_it);
            let value = position.and_then(|position| inner.selects[branch].columns.get(position));
            *expr = value.map_or(Expr::Null, |(value, _)| value.clone());
        }
        _ => expr.operands_mut().into_iter().for_each(|operand| substitute(operand, alias, inner, branch)),
    }
}
