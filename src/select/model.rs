//! The statement as a SQL tree, for costing. The tree is never run, so it keeps only what decides a plan: the sources,
//! the columns that are read, the conditions, the order and the limit.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use sqlparser::ast::{self, SelectItem, SetExpr};

use super::Select;
use super::sources::{Relation, folded};
use crate::Result;
use crate::sql::{self, Expr, Function, Order, Query};

/// The rows that a `LIMIT` with a parameter is taken to keep.
const USUAL_LIMIT: u64 = 10;

/// What the statement may name.
pub trait Views {
    fn names(&self) -> Vec<&str>;

    /// `None` if there is no such view.
    fn columns(&self, view: &str) -> Option<Vec<Arc<str>>>;
}

#[derive(Debug, Clone)]
pub struct Model {
    /// Each element view in it is a table with the name of its [`Reference`].
    pub query: Query,
    pub references: Vec<Reference>,
    /// The statement with those names in place of the views'.
    pub renamed: Select,
    /// The tables and views of the user's own that it reads. No engine can plan it while advising.
    pub foreign_tables: BTreeSet<String>,
    /// What the tree lacks, such as `a FULL JOIN`.
    pub gaps: BTreeSet<&'static str>,
}

/// One place where the statement names an element view.
#[derive(Debug, Clone)]
pub struct Reference {
    pub name: Arc<str>,
    pub view: Arc<str>,
    pub columns: BTreeSet<Arc<str>>,
}

pub(super) struct Modeller<'a> {
    pub select: &'a Select,
    pub views: &'a dyn Views,
    pub is_numeric: &'a dyn Fn(&str) -> bool,
    /// The sources of each open `SELECT`, the innermost last.
    pub scopes: Vec<Vec<Relation>>,
    /// The common tables in scope. One has no query while its own is read.
    pub ctes: Vec<(String, Option<Query>)>,
    pub aliases: u32,
    pub references: Vec<Reference>,
    pub renamings: Vec<(Range<usize>, String)>,
    pub foreign_tables: BTreeSet<String>,
    pub gaps: BTreeSet<&'static str>,
    /// The headings and expressions of the innermost `SELECT`, which its later clauses may name.
    pub outputs: Vec<(Expr, Arc<str>)>,
    pub has_aggregate: bool,
}

impl Select {
    /// Fails if it names a view or a column that is not there.
    pub fn model(&self, views: &dyn Views, is_numeric: &dyn Fn(&str) -> bool) -> Result<Model> {
        let (scopes, ctes, aliases, references, renamings, foreign_tables, gaps, outputs, has_aggregate) =
            Default::default();
        let mut modeller = Modeller {
            select: self,
            views,
            is_numeric,
            scopes,
            ctes,
            aliases,
            references,
            renamings,
            foreign_tables,
            gaps,
            outputs,
            has_aggregate,
        };
        let query = modeller.query(&self.tree)?;
        let Modeller { references, mut renamings, foreign_tables, gaps, .. } = modeller;
        renamings.sort_by_key(|(span, _)| span.start);
        let renamed = Self::parse(&Self::parse(&self.replaced(renamings))?.canonical_form())?;
        Ok(Model { query, references, renamed, foreign_tables, gaps })
    }
}

impl Modeller<'_> {
    pub fn query(&mut self, query: &ast::Query) -> Result<Query> {
        let known = self.ctes.len();
        for cte in query.with.iter().flat_map(|with| &with.cte_tables) {
            let name = folded(&cte.alias.name);
            let is_recursive = query.with.as_ref().is_some_and(|with| with.recursive);
            self.ctes.extend(is_recursive.then(|| (name.clone(), None)));
            let body = self.query(&cte.query)?;
            self.ctes.push((name, Some(with_headings(body, &cte.alias))));
        }
        let order = match query.order_by.as_ref().map(|order| &order.kind) {
            Some(ast::OrderByKind::Expressions(keys)) => &keys[..],
            _ => &[],
        };
        let mut model = self.body(&query.body, order)?;
        self.ctes.truncate(known);
        if let [select] = &mut model.selects[..] {
            select.limit = limit(query).or(select.limit);
        } else if !order.is_empty() {
            model.order = vec![0];
        }
        Ok(model)
    }

    fn body(&mut self, body: &SetExpr, order: &[ast::OrderByExpr]) -> Result<Query> {
        Ok(match body {
            SetExpr::Select(select) => {
                let distinct =
                    matches!(select.distinct, Some(ast::Distinct::Distinct | ast::Distinct::On(_)));
                let outer = (std::mem::take(&mut self.outputs), std::mem::take(&mut self.has_aggregate));
                self.scopes.push(Vec::new());
                let select = self.select(select, order)?;
                self.scopes.pop();
                (self.outputs, self.has_aggregate) = outer;
                Query { distinct, ..select.into() }
            }
            SetExpr::Query(query) => self.query(query)?,
            // `EXCEPT` and `INTERSECT` read and sort both sides, as `UNION` does.
            SetExpr::SetOperation { left, right, set_quantifier, .. } => {
                let (mut left, right) = (self.body(left, &[])?, self.body(right, &[])?);
                left.distinct |= right.distinct || *set_quantifier != ast::SetQuantifier::All;
                left.selects.extend(right.selects);
                left
            }
            other => {
                self.gaps.extend((!matches!(other, SetExpr::Values(_))).then_some("a TABLE command"));
                sql::Select { columns: vec![(Expr::Null, Relation::ANY.into())], ..sql::Select::default() }
                    .into()
            }
        })
    }

    fn select(&mut self, select: &ast::Select, order: &[ast::OrderByExpr]) -> Result<sql::Select> {
        let mut model = sql::Select::default();
        select.from.iter().try_for_each(|tables| self.joins(tables, &mut model))?;
        for item in &select.projection {
            match item {
                SelectItem::UnnamedExpr(value) | SelectItem::ExprWithAliases { expr: value, .. } => {
                    model.columns.push((self.expr(value)?, heading(value).into()));
                }
                SelectItem::ExprWithAlias { expr, alias } => {
                    model.columns.push((self.expr(expr)?, folded(alias).into()))
                }
                SelectItem::Wildcard(_) => model.columns.extend(self.all_columns(None)),
                SelectItem::QualifiedWildcard(ast::SelectItemQualifiedWildcardKind::ObjectName(name), _) => {
                    let name = name.0.last().and_then(|part| part.as_ident()).map(folded);
                    model.columns.extend(self.all_columns(name.as_deref()));
                }
                SelectItem::QualifiedWildcard(..) => model.columns.push((Expr::Null, Relation::ANY.into())),
            }
        }
        self.outputs = model.columns.clone();
        if let Some(condition) = &select.selection {
            model.filter.extend(self.expr(condition)?.conjuncts());
        }
        if let ast::GroupByExpr::Expressions(keys, _) = &select.group_by {
            model.group = keys.iter().map(|key| self.key(key)).collect::<Result<_>>()?;
        }
        for key in order {
            let descending = key.options.sort == Some(ast::OrderBySort::Desc);
            model.order.push(Order { key: self.key(&key.expr)?, descending });
        }
        // These are computed beside the output, and have no heading.
        let distinct_on = select.distinct.iter().flat_map(|distinct| match distinct {
            ast::Distinct::On(keys) => &keys[..],
            _ => &[],
        });
        for value in select.having.iter().chain(distinct_on) {
            model.columns.push((self.expr(value)?, "".into()));
        }
        for window in &select.named_window {
            model.columns.push((self.parts_of(window)?, "".into()));
        }
        if self.has_aggregate || model.columns.is_empty() {
            let marker =
                if self.has_aggregate { Expr::Call(Function::CountRows, Vec::new()) } else { Expr::Null };
            model.columns.push((marker, "".into()));
        }
        Ok(model)
    }

    /// A key of `GROUP BY` or `ORDER BY`, which may be the position or the heading of an output column.
    fn key(&mut self, key: &ast::Expr) -> Result<Expr> {
        let output = match key {
            ast::Expr::Identifier(name) => self.outputs.iter().find(|(_, heading)| **heading == folded(name)),
            _ => whole_number(key).and_then(|position| self.outputs.get(position.checked_sub(1)? as usize)),
        };
        output.map(|(value, _)| value.clone()).map_or_else(|| self.expr(key), Ok)
    }
}

/// The query with the column names that an alias such as `t(a, b)` gives it.
pub(super) fn with_headings(mut query: Query, alias: &ast::TableAlias) -> Query {
    for select in &mut query.selects {
        let missing = alias.columns.len().saturating_sub(select.columns.len());
        select.columns.extend(vec![(Expr::Null, "".into()); missing]);
        for ((_, heading), column) in select.columns.iter_mut().zip(&alias.columns) {
            *heading = folded(&column.name).into();
        }
    }
    query
}

/// Each engine has its own way to name a computed column.
fn heading(value: &ast::Expr) -> String {
    match value {
        ast::Expr::Identifier(name) => folded(name),
        ast::Expr::CompoundIdentifier(names) => names.last().map(folded).unwrap_or_default(),
        _ => Relation::ANY.into(),
    }
}

fn limit(query: &ast::Query) -> Option<(u64, u64)> {
    let (rows, skip) = match &query.limit_clause {
        Some(ast::LimitClause::LimitOffset { limit, offset, .. }) => {
            (limit.as_ref(), offset.as_ref().map(|offset| &offset.value))
        }
        Some(ast::LimitClause::OffsetCommaLimit { offset, limit }) => (Some(limit), Some(offset)),
        None => (None, None),
    };
    let rows = rows.or(query.fetch.as_ref().and_then(|fetch| fetch.quantity.as_ref()))?;
    let capped = |number: u64| number.min(u32::MAX.into());
    Some((whole_number(rows).map_or(USUAL_LIMIT, capped), skip.and_then(whole_number).map_or(0, capped)))
}

fn whole_number(expr: &ast::Expr) -> Option<u64> {
    let ast::Expr::Value(ast::ValueWithSpan { value: ast::Value::Number(numeral, _), .. }) = expr else {
        return None;
    };
    numeral.parse().ok()
}
