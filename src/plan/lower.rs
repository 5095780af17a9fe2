//! Lowers a plan to a SQL tree: each block becomes a `SELECT`.

use super::{Expr, JoinKind, Joined, Origin, Output, Plan};
use crate::sql::{self, Query, Select};

impl Plan {
    pub fn into_query(self) -> Query {
        match self {
            Self::With { ctes, input } => {
                let cte = |cte: super::Cte| sql::Cte {
                    name: cte.name,
                    query: cte.plan.into_query(),
                    materialized: true,
                };
                Query { with: ctes.into_iter().map(cte).collect(), ..input.into_query() }
            }
            Self::Union { inputs, distinct, sorted_by } => {
                Query { order: sorted_by, ..Query::union(inputs.into_iter().map(select).collect(), distinct) }
            }
            block => select(block).into(),
        }
    }
}

fn select(block: Plan) -> Select {
    let outputs = |columns: Vec<Output>| columns.into_iter().map(|c| (expr(c.value), c.heading)).collect();
    match block {
        Plan::Limit { input, rows, skip } => Select { limit: Some((rows, skip)), ..select(*input) },
        Plan::Project { input, columns } => Select { columns: outputs(columns), ..select(*input) },
        Plan::Aggregate { input, groups, columns } => {
            Select { columns: outputs(columns), group: exprs(groups), ..select(*input) }
        }
        Plan::Sort { input, keys } => {
            let order =
                keys.into_iter().map(|key| sql::Order { key: expr(key.value), descending: key.descending });
            Select { order: order.collect(), ..select(*input) }
        }
        joins => {
            let graph = joins.into_join_graph();
            let from = graph.sources.into_iter().map(source).collect();
            // A block with no projection, as under EXISTS, selects a constant.
            Select::of([sql::Expr::Integer(1)], from, exprs(graph.conditions))
        }
    }
}

fn source(Joined { source, kind, on }: Joined) -> sql::Source {
    let origin = match source.origin {
        Origin::Table(name) => sql::Origin::Table(name),
        Origin::Cte(name) => sql::Origin::Cte(name),
        Origin::Subquery(plan) => sql::Origin::Query(Box::new(plan.into_query())),
    };
    let join = match kind {
        JoinKind::Inner => sql::Join::Inner,
        JoinKind::Ordered => sql::Join::After,
        JoinKind::LeftOuter => sql::Join::Left(exprs(on)),
    };
    sql::Source { alias: source.alias, name: source.label, origin, join }
}

fn expr(expr: Expr) -> sql::Expr {
    expr.map_subqueries(Plan::into_query)
}

fn exprs(all: Vec<Expr>) -> Vec<sql::Expr> {
    all.into_iter().map(expr).collect()
}
