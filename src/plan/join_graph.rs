//! The sources and conditions of a block, as lists. That is the easiest form in which to add to them.

use std::rc::Rc;

use super::{Expr, JoinKind, Plan, Source};
use crate::sql::Alias;

#[derive(Debug, Clone, Default)]
pub struct JoinGraph {
    pub sources: Vec<Joined>,
    pub conditions: Vec<Expr>,
    /// Range conditions, each with an equality that means the same. Only an equality can be decorrelated.
    pub equi_joins: Vec<Rc<(Expr, Expr)>>,
}

/// A source, and how it is joined to those before it.
#[derive(Debug, Clone)]
pub struct Joined {
    pub source: Source,
    pub kind: JoinKind,
    /// Only an outer join has conditions here.
    pub on: Vec<Expr>,
}

impl JoinGraph {
    pub fn of(sources: impl IntoIterator<Item = Joined>, condition: Expr) -> Self {
        Self {
            sources: sources.into_iter().collect(),
            conditions: condition.conjuncts(),
            equi_joins: Vec::new(),
        }
    }

    pub fn binds(&self, alias: Alias) -> bool {
        self.sources.iter().any(|joined| joined.source.alias == alias)
    }

    /// Adds the other's sources, and those of its conditions that are new.
    pub fn join(&mut self, other: Self) {
        let known = self.conditions.len();
        for condition in other.conditions {
            if !self.conditions[..known].contains(&condition) {
                self.conditions.push(condition);
            }
        }
        self.sources.extend(other.sources);
        self.equi_joins.extend(other.equi_joins);
    }

    /// One filter over the product of the sources.
    pub fn into_plan(self) -> Plan {
        self.sources.into_iter().fold(Plan::SingleRow, Plan::join).filter(self.conditions)
    }
}

impl Plan {
    pub fn join(self, Joined { source, kind, on }: Joined) -> Self {
        match self {
            Self::SingleRow if kind == JoinKind::Inner && on.is_empty() => Self::Scan(source),
            left => Self::Join { left: Box::new(left), right: source, kind, on },
        }
    }

    /// Takes the scans, joins and filters of a block apart. Any operators above them are dropped.
    pub fn into_join_graph(self) -> JoinGraph {
        let (input, joined, conditions) = match self {
            Self::Scan(source) => return JoinGraph::of([source.inner()], Expr::TRUE),
            Self::Filter { input, conditions } => (input, None, conditions),
            Self::Join { left, right, kind: JoinKind::LeftOuter, on } => {
                (left, Some(right.left_outer(on)), Vec::new())
            }
            Self::Join { left, right, kind, on } => (left, Some(right.joined(kind)), on),
            Self::SemiJoin { left, right, keys, is_anti } => {
                let has_match =
                    if keys.is_empty() { Expr::Exists(right) } else { Expr::InQuery(keys, right) };
                (left, None, vec![if is_anti { has_match.negated() } else { has_match }])
            }
            Self::Sort { input, .. }
            | Self::Project { input, .. }
            | Self::Aggregate { input, .. }
            | Self::Limit { input, .. } => return input.into_join_graph(),
            Self::SingleRow | Self::Union { .. } | Self::With { .. } => return JoinGraph::default(),
        };
        let mut graph = input.into_join_graph();
        graph.sources.extend(joined);
        graph.conditions.extend(conditions);
        graph
    }

    /// The topmost of a block's scans, joins and filters.
    pub fn join_tree_mut(&mut self) -> &mut Self {
        match self {
            Self::Sort { input, .. }
            | Self::Project { input, .. }
            | Self::Aggregate { input, .. }
            | Self::Limit { input, .. } => input.join_tree_mut(),
            other => other,
        }
    }
}

impl Source {
    pub fn joined(self, kind: JoinKind) -> Joined {
        Joined { source: self, kind, on: Vec::new() }
    }

    pub fn inner(self) -> Joined {
        self.joined(JoinKind::Inner)
    }

    pub fn ordered(self) -> Joined {
        self.joined(JoinKind::Ordered)
    }

    pub fn left_outer(self, on: Vec<Expr>) -> Joined {
        Joined { source: self, kind: JoinKind::LeftOuter, on }
    }
}
