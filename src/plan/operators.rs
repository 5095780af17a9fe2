//! The operators, and the methods that put one on top of another.
//!
//! An expression names a column by the alias of its source. A *block* is the operators that share those aliases, and
//! it becomes one `SELECT`. From the bottom up, a block has its scans, joins and filters, then a sort, a projection or
//! an aggregate, and a limit. To go on from there, read the block as a [`Source::subquery`].

use std::sync::Arc;

use crate::sql::{Alias, Expression};

/// A scalar expression whose subqueries are plans.
pub type Expr = Expression<Plan>;

#[derive(Debug, Clone, Default, PartialEq)]
pub enum Plan {
    /// One row with no columns.
    #[default]
    SingleRow,
    Scan(Source),
    /// The rows that meet every condition.
    Filter {
        input: Box<Plan>,
        conditions: Vec<Expr>,
    },
    /// Joins are left-deep. The engine may reorder the inner ones.
    Join {
        left: Box<Plan>,
        right: Source,
        kind: JoinKind,
        on: Vec<Expr>,
    },
    /// The rows of `left` whose `keys` are a row of `right`. With no keys, `right` is correlated and must have any row.
    /// An anti-join keeps the other rows.
    SemiJoin {
        left: Box<Plan>,
        right: Box<Plan>,
        keys: Vec<Expr>,
        is_anti: bool,
    },
    Sort {
        input: Box<Plan>,
        keys: Vec<SortKey>,
    },
    Project {
        input: Box<Plan>,
        columns: Vec<Output>,
    },
    /// One row for each group, or one in all if there are no `groups`.
    Aggregate {
        input: Box<Plan>,
        groups: Vec<Expr>,
        columns: Vec<Output>,
    },
    Limit {
        input: Box<Plan>,
        rows: u64,
        skip: u64,
    },
    /// The rows of several blocks, sorted by the output columns at the positions `sorted_by`, which count from 0.
    Union {
        inputs: Vec<Plan>,
        distinct: bool,
        sorted_by: Vec<usize>,
    },
    /// Common table expressions, each computed once before `input`.
    With {
        ctes: Vec<Cte>,
        input: Box<Plan>,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub struct Source {
    /// A source in a subquery hides an outer one with the same alias.
    pub alias: Alias,
    /// What the alias is called when it is printed.
    pub label: Arc<str>,
    pub origin: Origin,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Origin {
    Table(Arc<str>),
    Cte(Arc<str>),
    Subquery(Box<Plan>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum JoinKind {
    Inner,
    /// An inner join that the engine should run after the sources on its left.
    Ordered,
    LeftOuter,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Output {
    pub value: Expr,
    /// May be empty.
    pub heading: Arc<str>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct SortKey {
    pub value: Expr,
    pub descending: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Cte {
    pub name: Arc<str>,
    pub plan: Plan,
}

impl Plan {
    pub fn filter(self, conditions: Vec<Expr>) -> Self {
        if conditions.is_empty() { self } else { Self::Filter { input: Box::new(self), conditions } }
    }

    /// Sorts by `value`, after the keys that it is sorted by already.
    pub fn sort(self, value: Expr, descending: bool) -> Self {
        let (input, mut keys) = match self {
            Self::Sort { input, keys } => (input, keys),
            other => (Box::new(other), Vec::new()),
        };
        keys.push(SortKey { value, descending });
        Self::Sort { input, keys }
    }

    pub fn project(self, columns: impl IntoIterator<Item = impl Into<Output>>) -> Self {
        Self::Project { input: Box::new(self), columns: columns.into_iter().map(Into::into).collect() }
    }

    pub fn aggregate(self, groups: Vec<Expr>, column: impl Into<Output>) -> Self {
        Self::Aggregate { input: Box::new(self), groups, columns: vec![column.into()] }
    }

    pub fn limit(self, rows: u64, skip: u64) -> Self {
        Self::Limit { input: Box::new(self), rows, skip }
    }

    pub fn union(inputs: impl IntoIterator<Item = Self>, distinct: bool) -> Self {
        let mut inputs: Vec<Self> = inputs.into_iter().collect();
        match inputs.len() {
            1 if !distinct => inputs.remove(0),
            _ => Self::Union { inputs, distinct, sorted_by: Vec::new() },
        }
    }

    /// Gives a block's first output columns these headings.
    pub fn named<'h>(mut self, headings: impl IntoIterator<Item = &'h str>) -> Self {
        match &mut self {
            Self::Project { columns, .. } | Self::Aggregate { columns, .. } => {
                columns
                    .iter_mut()
                    .zip(headings)
                    .for_each(|(column, heading)| column.heading = heading.into());
            }
            Self::Limit { input, .. } => **input = std::mem::take(&mut **input).named(headings),
            _ => {}
        }
        self
    }

    /// The first column of its only row as a value, which is NULL if there is no row.
    pub fn scalar(self) -> Expr {
        Expr::Scalar(Box::new(self))
    }

    /// The output columns. A union has those of its first input.
    pub fn columns(&self) -> &[Output] {
        match self {
            Self::Project { columns, .. } | Self::Aggregate { columns, .. } => columns,
            Self::Limit { input, .. } | Self::With { input, .. } => input.columns(),
            Self::Union { inputs, .. } => inputs.first().map_or(&[], Self::columns),
            _ => &[],
        }
    }
}

impl Source {
    pub fn table(alias: Alias, name: &Arc<str>) -> Self {
        Self { alias, label: name.clone(), origin: Origin::Table(name.clone()) }
    }

    pub fn cte(alias: Alias, name: &Arc<str>) -> Self {
        Self { alias, label: name.clone(), origin: Origin::Cte(name.clone()) }
    }

    pub fn subquery(alias: Alias, label: &str, plan: Plan) -> Self {
        Self { alias, label: label.into(), origin: Origin::Subquery(Box::new(plan)) }
    }

    /// The plan of a subquery.
    pub fn plan(&self) -> Option<&Plan> {
        if let Origin::Subquery(plan) = &self.origin { Some(plan) } else { None }
    }

    pub fn plan_mut(&mut self) -> Option<&mut Plan> {
        if let Origin::Subquery(plan) = &mut self.origin { Some(plan) } else { None }
    }
}

impl From<Expr> for Output {
    fn from(value: Expr) -> Self {
        Self { value, heading: Arc::default() }
    }
}
