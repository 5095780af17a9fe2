//! Traversals of the tree.

use std::sync::Arc;

use super::{Alias, Column, Expr, Expression, Function, Join, Origin, Query, Select, Source};

/// What an [`Expression`] needs to know of its subqueries.
pub trait Subquery: Clone + PartialEq {
    /// Visits each column that is not of one of its sources.
    fn each_free_column<'a>(&'a self, visit: &mut dyn FnMut(&'a Column));

    /// The first output column of each select.
    fn first_columns(&self) -> Vec<&Expression<Self>>;

    fn is_correlated(&self) -> bool {
        let mut found = false;
        self.each_free_column(&mut |_| found = true);
        found
    }
}

/// Writes a shared and a mutable version of the functions that list a node's direct parts.
macro_rules! parts {
    ($operands:ident, $subquery:ident, $expressions:ident, $iter:ident, $($mutable:tt)?) => {
        impl<Q> Expression<Q> {
            /// The expressions directly inside this one, but not those in a subquery.
            pub fn $operands(& $($mutable)? self) -> Vec<& $($mutable)? Self> {
                match self {
                    Self::And(parts) | Self::Or(parts) | Self::Call(_, parts) | Self::InQuery(parts, _) => {
                        parts.$iter().collect()
                    }
                    Self::Not(inner) | Self::IsNull(inner) | Self::NotNull(inner) => vec![inner],
                    Self::Compare(_, left, right) => vec![left, right],
                    Self::Between(parts) => parts.$iter().collect(),
                    Self::InList(value, list) => [& $($mutable)? **value].into_iter().chain(list).collect(),
                    Self::Case(arms, otherwise) => {
                        arms.$iter().flat_map(|(a, b)| [a, b]).chain([& $($mutable)? **otherwise]).collect()
                    }
                    _ => Vec::new(),
                }
            }

            pub fn $subquery(& $($mutable)? self) -> Option<& $($mutable)? Q> {
                match self {
                    Self::InQuery(_, query) | Self::Exists(query) | Self::Scalar(query) => Some(query),
                    _ => None,
                }
            }
        }

        impl Select {
            /// The expressions in its clauses, without those inside subqueries.
            pub fn $expressions(& $($mutable)? self) -> impl Iterator<Item = & $($mutable)? Expr> {
                let joins = self.from.$iter().filter_map(|source| match & $($mutable)? source.join {
                    Join::Left(on) => Some(on),
                    _ => None,
                });
                let columns = self.columns.$iter().map(|(column, _)| column);
                let order = self.order.$iter().map(|order| & $($mutable)? order.key);
                columns.chain(joins.flatten()).chain(self.filter.$iter()).chain(self.group.$iter()).chain(order)
            }
        }
    };
}

parts!(operands, subquery, expressions, iter,);
parts!(operands_mut, subquery_mut, expressions_mut, iter_mut, mut);

impl<Q: Subquery> Expression<Q> {
    /// Visits each column that is not of a source inside the expression.
    pub fn each_free_column<'a>(&'a self, visit: &mut dyn FnMut(&'a Column)) {
        if let Self::Column(column) = self {
            return visit(column);
        }
        self.operands().into_iter().for_each(|operand| operand.each_free_column(visit));
        if let Some(query) = self.subquery() {
            query.each_free_column(visit);
        }
    }

    pub fn free_aliases(&self) -> Vec<Alias> {
        let mut aliases = Vec::new();
        self.each_free_column(&mut |column| {
            if !aliases.contains(&column.alias) {
                aliases.push(column.alias);
            }
        });
        aliases
    }

    pub fn has_subquery(&self) -> bool {
        self.subquery().is_some() || self.operands().into_iter().any(Self::has_subquery)
    }

    /// Visits its subqueries, but not those inside them.
    pub fn each_subquery<'a>(&'a self, visit: &mut dyn FnMut(&'a Q)) {
        self.operands().into_iter().for_each(|operand| operand.each_subquery(visit));
        self.subquery().into_iter().for_each(visit);
    }

    pub fn each_subquery_mut(&mut self, visit: &mut dyn FnMut(&mut Q)) {
        self.operands_mut().into_iter().for_each(|operand| operand.each_subquery_mut(visit));
        self.subquery_mut().into_iter().for_each(visit);
    }

    /// The same expression with subqueries of another type.
    pub fn map_subqueries<R>(self, convert: fn(Q) -> R) -> Expression<R> {
        let one = |expr: Self| expr.map_subqueries(convert);
        let (boxed, all) =
            (|expr: Self| Box::new(one(expr)), |exprs: Vec<Self>| exprs.into_iter().map(one).collect());
        match self {
            Self::Null => Expression::Null,
            Self::Boolean(value) => Expression::Boolean(value),
            Self::Integer(number) => Expression::Integer(number),
            Self::Number(number) => Expression::Number(number),
            Self::Text(text) => Expression::Text(text),
            Self::Code(code, path) => Expression::Code(code, path),
            Self::Parameter { name, numeric } => Expression::Parameter { name, numeric },
            Self::Column(column) => Expression::Column(column),
            Self::And(parts) => Expression::And(all(parts)),
            Self::Or(parts) => Expression::Or(all(parts)),
            Self::Not(inner) => Expression::Not(boxed(*inner)),
            Self::Compare(operator, left, right) => {
                Expression::Compare(operator, boxed(*left), boxed(*right))
            }
            Self::Between(parts) => Expression::Between(Box::new(parts.map(one))),
            Self::IsNull(inner) => Expression::IsNull(boxed(*inner)),
            Self::NotNull(inner) => Expression::NotNull(boxed(*inner)),
            Self::InList(value, list) => Expression::InList(boxed(*value), all(list)),
            Self::InQuery(keys, query) => Expression::InQuery(all(keys), Box::new(convert(*query))),
            Self::Exists(query) => Expression::Exists(Box::new(convert(*query))),
            Self::Scalar(query) => Expression::Scalar(Box::new(convert(*query))),
            Self::Case(arms, otherwise) => Expression::Case(
                arms.into_iter().map(|(when, then)| (one(when), one(then))).collect(),
                boxed(*otherwise),
            ),
            Self::Call(function, arguments) => Expression::Call(function, all(arguments)),
        }
    }
}

impl Select {
    /// Visits each column that it uses, of its own sources and of outer ones.
    pub fn each_column<'a>(&'a self, visit: &mut dyn FnMut(&'a Column)) {
        self.expressions().for_each(|expr| expr.each_free_column(visit));
        self.from.iter().filter_map(Source::subquery).for_each(|query| query.each_free_column(visit));
    }

    pub fn binds(&self, alias: Alias) -> bool {
        self.from.iter().any(|source| source.alias == alias)
    }
}

impl Source {
    pub fn subquery(&self) -> Option<&Query> {
        if let Origin::Query(query) = &self.origin { Some(query) } else { None }
    }
}

impl Subquery for Query {
    fn each_free_column<'a>(&'a self, visit: &mut dyn FnMut(&'a Column)) {
        for select in &self.selects {
            for expr in select.expressions() {
                expr.each_free_column(&mut |column| {
                    if !select.binds(column.alias) {
                        visit(column);
                    }
                });
            }
            select.from.iter().filter_map(Source::subquery).for_each(|query| query.each_free_column(visit));
        }
    }

    fn first_columns(&self) -> Vec<&Expr> {
        self.selects.iter().map(|select| &select.columns[0].0).collect()
    }
}

impl Query {
    pub fn rename_table(&mut self, from: &Arc<str>, to: &Arc<str>) {
        self.each_select_mut(&mut |select| {
            let readers =
                select.from.iter_mut().filter(|source| source.origin == Origin::Table(from.clone()));
            readers.for_each(|source| source.origin = Origin::Table(to.clone()));
        });
    }

    /// Visits every select at any depth, outer ones first.
    pub fn each_select<'a>(&'a self, visit: &mut dyn FnMut(&'a Select)) {
        self.with.iter().for_each(|cte| cte.query.each_select(visit));
        self.each_select_outside_ctes(visit);
    }

    /// Visits every select that is not part of one of its CTEs.
    fn each_select_outside_ctes<'a>(&'a self, visit: &mut dyn FnMut(&'a Select)) {
        for select in &self.selects {
            visit(select);
            select.from.iter().filter_map(Source::subquery).for_each(|query| query.each_select(visit));
            select.expressions().for_each(|expr| expr.each_subquery(&mut |query| query.each_select(visit)));
        }
    }

    pub fn each_select_mut(&mut self, visit: &mut dyn FnMut(&mut Select)) {
        self.with.iter_mut().for_each(|cte| cte.query.each_select_mut(visit));
        for select in &mut self.selects {
            visit(select);
            for source in &mut select.from {
                if let Origin::Query(query) = &mut source.origin {
                    query.each_select_mut(visit);
                }
            }
            select
                .expressions_mut()
                .for_each(|expr| expr.each_subquery_mut(&mut |query| query.each_select_mut(visit)));
        }
    }

    /// The query without the conditions for values that do not fit their columns, which are too rare to cost.
    pub fn for_usual_values(mut self) -> Self {
        fn is_read(expr: &Expr) -> bool {
            use Function::{DayNear, Read, ReadDay, ReadLong};
            matches!(expr, Expr::Call(Read(_) | ReadLong | ReadDay(_) | DayNear(_), _))
        }
        fn simplify(expr: &mut Expr) {
            if let Expr::Or(parts) = expr {
                let is_unread = |part: &Expr| matches!(part, Expr::IsNull(value) if is_read(value));
                if parts.iter().any(is_unread) {
                    *expr = Expr::any(std::mem::take(parts).into_iter().filter(|part| !is_unread(part)));
                }
            }
            if let Expr::Compare(_, left, right) = expr {
                let (value, other) = if left.is_constant() { (right, left) } else { (left, right) };
                if let Some(column) = value.decimal_as_double().filter(|_| other.is_constant()) {
                    **value = column.clone();
                }
            }
            if (is_read(expr) || matches!(expr, Expr::Call(Function::StoredNumber | Function::CodePoints, _)))
                && let Expr::Call(_, arguments) = expr
            {
                *expr = arguments.swap_remove(0);
            }
            expr.operands_mut().into_iter().for_each(simplify);
        }
        self.each_select_mut(&mut |select| select.expressions_mut().for_each(simplify));
        self
    }

    /// How many tables its selects read once each use of a CTE has its own copy, as SQLite makes them.
    pub fn expanded_weight(&self) -> usize {
        let mut weights: Vec<(&str, usize)> = Vec::new();
        let weigh = |query: &Query, weights: &[(&str, usize)]| {
            let mut sum = 0usize;
            query.each_select_outside_ctes(&mut |select| {
                let copied = |source: &Source| match &source.origin {
                    Origin::Cte(name) => weights.iter().find(|known| *known.0 == **name).map(|known| known.1),
                    _ => None,
                };
                sum = select
                    .from
                    .iter()
                    .filter_map(copied)
                    .fold(sum.saturating_add(select.from.len().max(1)), usize::saturating_add);
            });
            sum
        };
        for cte in &self.with {
            weights.push((&cte.name, weigh(&cte.query, &weights)));
        }
        weigh(self, &weights)
    }

    /// Visits the function of every call at any depth.
    pub fn each_function<'a>(&'a self, visit: &mut dyn FnMut(&'a Function)) {
        fn find<'a>(expr: &'a Expr, visit: &mut dyn FnMut(&'a Function)) {
            if let Expr::Call(function, _) = expr {
                visit(function);
            }
            expr.operands().into_iter().for_each(|operand| find(operand, visit));
        }
        self.each_select(&mut |select| select.expressions().for_each(|expr| find(expr, visit)));
    }

    /// The tables that it reads, each once, sorted.
    pub fn tables(&self) -> Vec<&str> {
        let mut tables = Vec::new();
        self.each_select(&mut |select| {
            tables.extend(select.from.iter().filter_map(|source| match &source.origin {
                Origin::Table(table) => Some(&**table),
                _ => None,
            }));
        });
        tables.sort_unstable();
        tables.dedup();
        tables
    }
}
