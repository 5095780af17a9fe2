//! Traversals of the tree.

use super::{Alias, Column, Expr, Function, Join, Origin, Query, Select, Source};

/// Writes a shared and a mutable version of the functions that list a node's direct parts.
macro_rules! parts {
    ($operands:ident, $subquery:ident, $expressions:ident, $iter:ident, $($mutable:tt)?) => {
        impl Expr {
            /// The expressions directly inside this one, but not those in a subquery.
            pub fn $operands(& $($mutable)? self) -> Vec<& $($mutable)? Expr> {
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

            pub fn $subquery(& $($mutable)? self) -> Option<& $($mutable)? Query> {
                match self {
                    Self::InQuery(_, query) | Self::Exists(query) | Self::Scalar(query) => Some(query),
                    _ => None,
                }
            }
        }

        impl Select {
            /// The expressions of its own clauses.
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

impl Expr {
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

    fn each_select<'a>(&'a self, visit: &mut dyn FnMut(&'a Select)) {
        self.operands().into_iter().for_each(|operand| operand.each_select(visit));
        if let Some(query) = self.subquery() {
            query.each_select(visit);
        }
    }

    fn each_select_mut(&mut self, visit: &mut dyn FnMut(&mut Select)) {
        self.operands_mut().into_iter().for_each(|operand| operand.each_select_mut(visit));
        if let Some(query) = self.subquery_mut() {
            query.each_select_mut(visit);
        }
    }

    /// How many selects it holds.
    pub fn weight(&self) -> usize {
        let mut selects = 0;
        self.each_select(&mut |_| selects += 1);
        selects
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

impl Query {
    pub fn each_free_column<'a>(&'a self, visit: &mut dyn FnMut(&'a Column)) {
        for select in &self.selects {
            let own = |column: &Column| select.binds(column.alias);
            select.expressions().for_each(|e| {
                e.each_free_column(&mut |c| {
                    if !own(c) {
                        visit(c)
                    }
                })
            });
            select.from.iter().filter_map(Source::subquery).for_each(|query| query.each_free_column(visit));
        }
    }

    pub fn is_correlated(&self) -> bool {
        let mut found = false;
        self.each_free_column(&mut |_| found = true);
        found
    }

    /// Visits every select at any depth, outer ones first.
    pub fn each_select<'a>(&'a self, visit: &mut dyn FnMut(&'a Select)) {
        self.with.iter().for_each(|cte| cte.query.each_select(visit));
        self.each_own_select(visit);
    }

    /// Leaves out those of its CTEs.
    fn each_own_select<'a>(&'a self, visit: &mut dyn FnMut(&'a Select)) {
        for select in &self.selects {
            visit(select);
            select.from.iter().filter_map(Source::subquery).for_each(|query| query.each_select(visit));
            select.expressions().for_each(|expr| expr.each_select(visit));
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
            select.expressions_mut().for_each(|expr| expr.each_select_mut(visit));
        }
    }

    /// The query without what only serves values that do not fit their columns, which are too rare to cost.
    pub fn for_usual_values(mut self) -> Self {
        fn simplify(expr: &mut Expr) {
            if let Expr::Or(parts) = expr {
                let is_unread = |part: &Expr| matches!(part, Expr::IsNull(value) if matches!(**value, Expr::Call(Function::Read(_) | Function::ReadLong, _)));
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
            if let Expr::Call(Function::StoredNumber | Function::Read(_) | Function::ReadLong, arguments) =
                expr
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
            query.each_own_select(&mut |select| {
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
