//! The sources of a `SELECT`, and the columns that names stand for.

use std::sync::Arc;

use sqlparser::ast::{self, JoinConstraint, JoinOperator, Spanned, TableFactor};

use super::model::{Modeller, Reference, with_headings};
use super::statement::range;
use crate::error::nearest;
use crate::sql::{self, Alias, Column, Expr, Join, Origin, Query, Source};
use crate::{Error, Result};

/// Every element view's name begins so.
const VIEW_PREFIX: &str = "v_";

/// A source, by the name that the statement has for it.
pub(super) struct Relation {
    name: String,
    alias: Alias,
    columns: Vec<Arc<str>>,
    /// Its position among the references, if it is an element view.
    reference: Option<usize>,
}

impl Relation {
    /// Among the columns, this stands for any whose names are not known.
    pub const ANY: &str = "?";

    fn has(&self, column: &str) -> bool {
        self.columns.iter().any(|known| **known == *column)
    }
}

/// SQLite ignores the case of every name, and no view or column has a capital letter.
pub(super) fn folded(name: &ast::Ident) -> String {
    name.value.to_ascii_lowercase()
}

impl Modeller<'_> {
    pub(super) fn joins(&mut self, tables: &ast::TableWithJoins, model: &mut sql::Select) -> Result<()> {
        self.source(&tables.relation, model)?;
        for join in &tables.joins {
            use JoinOperator::{CrossJoin, FullOuter, Inner, Left, LeftOuter, Right, RightOuter};
            self.source(&join.relation, model)?;
            let conditions = match &join.join_operator {
                JoinOperator::Join(on) | Inner(on) | CrossJoin(on) | Left(on) | LeftOuter(on) => {
                    self.constraint(on)?
                }
                Right(on) | RightOuter(on) | FullOuter(on) => {
                    self.gaps.insert("a RIGHT or FULL JOIN");
                    self.constraint(on)?
                }
                _ => {
                    self.gaps.insert("a kind of join");
                    Vec::new()
                }
            };
            match (&join.join_operator, model.from.last_mut()) {
                (Left(_) | LeftOuter(_), Some(last)) => last.join = Join::Left(conditions),
                _ => model.filter.extend(conditions),
            }
        }
        Ok(())
    }

    fn constraint(&mut self, constraint: &JoinConstraint) -> Result<Vec<Expr>> {
        let scope = self.scopes.len() - 1;
        let last = self.scopes[scope].len() - 1;
        let shared: Vec<String> = match constraint {
            JoinConstraint::On(condition) => return Ok(self.expr(condition)?.conjuncts()),
            JoinConstraint::Using(names) | JoinConstraint::UsingAlias(names, _) => {
                names.iter().filter_map(|name| Some(folded(name.0.last()?.as_ident()?))).collect()
            }
            JoinConstraint::Natural => {
                self.scopes[scope][last].columns.iter().map(|name| name.to_string()).collect()
            }
            JoinConstraint::None => Vec::new(),
        };
        let equality = |name: &String| {
            let first = self.scopes[scope][..last].iter().position(|relation| relation.has(name))?;
            Some(self.read(scope, first, name).equals(self.read(scope, last, name)))
        };
        Ok(shared.iter().filter_map(equality).collect())
    }

    fn source(&mut self, factor: &TableFactor, model: &mut sql::Select) -> Result<()> {
        let unknown = |value: Expr| {
            Query::from(sql::Select {
                columns: vec![(value, Relation::ANY.into())],
                ..sql::Select::default()
            })
        };
        let (query, name, alias) = match factor {
            TableFactor::NestedJoin { table_with_joins, alias } => {
                self.joins(table_with_joins, model)?;
                let Some(alias) = alias else { return Ok(()) };
                self.gaps.insert("a join with a name of its own");
                (unknown(Expr::Null), String::new(), Some(alias))
            }
            TableFactor::Derived { subquery, alias, .. } => {
                (self.query(subquery)?, String::new(), alias.as_ref())
            }
            TableFactor::Table { name: path, alias, args, .. } => {
                let name = path.0.last().and_then(|part| part.as_ident()).map(folded).unwrap_or_default();
                let cte = self.ctes.iter().rev().find(|(known, _)| *known == name && path.0.len() == 1);
                let query = match cte.map(|(_, query)| query.clone()) {
                    _ if args.is_some() => unknown(self.parts_of(args)?),
                    Some(Some(query)) => query,
                    Some(None) => {
                        self.gaps.insert("recursion");
                        unknown(Expr::Null)
                    }
                    None if name.starts_with(VIEW_PREFIX) && self.views.columns(&name).is_some() => {
                        self.view(path, &name, alias.as_ref(), model);
                        return Ok(());
                    }
                    None => {
                        self.foreign_table(&name)?;
                        unknown(Expr::Null)
                    }
                };
                (query, name, alias.as_ref())
            }
            _ => {
                self.gaps.insert("a function in FROM");
                (unknown(self.parts_of(factor)?), Relation::ANY.into(), None)
            }
        };
        let query = alias.into_iter().fold(query, with_headings);
        let columns = query.selects[0].columns.iter().map(|(_, heading)| heading.clone());
        let relation = Relation {
            name: alias.map_or(name, |alias| folded(&alias.name)),
            alias: self.fresh_alias(),
            columns: columns.filter(|heading| !heading.is_empty()).collect(),
            reference: None,
        };
        self.add(relation, Origin::Query(Box::new(query)), model);
        Ok(())
    }

    fn view(
        &mut self,
        path: &ast::ObjectName,
        view: &str,
        alias: Option<&ast::TableAlias>,
        model: &mut sql::Select,
    ) {
        let name: Arc<str> = format!("xml_view_{}", self.references.len() + 1).into();
        let span = range(&self.select.text, path.span());
        let renamed =
            if alias.is_some() { name.to_string() } else { format!("{name} AS {}", sql::quote(view)) };
        self.renamings.push((span, renamed));
        let mut relation = Relation {
            name: alias.map_or(view.into(), |alias| folded(&alias.name)),
            alias: self.fresh_alias(),
            columns: self.views.columns(view).unwrap_or_default(),
            reference: Some(self.references.len()),
        };
        let mut reference = Reference { name: name.clone(), view: view.into(), columns: Default::default() };
        if alias.is_some_and(|alias| !alias.columns.is_empty()) {
            self.gaps.insert("new names for a view's columns");
            reference.columns.extend(relation.columns.iter().cloned());
            relation.columns.push(Relation::ANY.into());
        }
        self.references.push(reference);
        self.add(relation, Origin::Table(name), model);
    }

    /// A name that is nearly that of an element view is taken for a slip.
    fn foreign_table(&mut self, name: &str) -> Result<()> {
        if let Some(near) = nearest(name, self.views.names()).filter(|_| name.starts_with(VIEW_PREFIX)) {
            return Err(Error::input(format!("there is no element view {name}"))
                .remedy(format!("did you mean {near}?")));
        }
        self.foreign_tables.insert(name.into());
        Ok(())
    }

    fn fresh_alias(&mut self) -> Alias {
        self.aliases += Alias::STRIDE;
        Alias(self.aliases)
    }

    fn add(&mut self, relation: Relation, origin: Origin, model: &mut sql::Select) {
        model.from.push(Source {
            alias: relation.alias,
            name: relation.name.as_str().into(),
            origin,
            join: Join::Inner,
        });
        self.scopes.last_mut().into_iter().zip([relation]).for_each(|(scope, relation)| scope.push(relation));
    }

    /// The columns of `*`, or of `name.*`.
    pub(super) fn all_columns(&mut self, name: Option<&str>) -> Vec<(Expr, Arc<str>)> {
        let scope = self.scopes.len() - 1;
        let relations = self.scopes[scope].iter().enumerate();
        let wanted: Vec<(usize, Arc<str>)> = relations
            .filter(|(_, relation)| name.is_none_or(|name| relation.name == name))
            .flat_map(|(at, relation)| relation.columns.iter().map(move |column| (at, column.clone())))
            .collect();
        wanted.into_iter().map(|(at, column)| (self.read(scope, at, &column), column)).collect()
    }

    /// `None` if the name is not known, and may be a column that the model lacks or a word of the engine's.
    pub(super) fn column(
        &mut self,
        source: Option<&ast::Ident>,
        column: &ast::Ident,
    ) -> Result<Option<Expr>> {
        let (source, name) = (source.map(folded), folded(column));
        let is_meant = |relation: &Relation| source.as_ref().is_none_or(|source| relation.name == *source);
        for wanted in [&name, Relation::ANY] {
            for scope in (0..self.scopes.len()).rev() {
                if let Some(at) =
                    self.scopes[scope].iter().position(|relation| is_meant(relation) && relation.has(wanted))
                {
                    return Ok(Some(self.read(scope, at, wanted)));
                }
            }
        }
        let relations = || self.scopes.iter().flatten();
        if source.is_none() {
            if let Some((value, _)) = self.outputs.iter().find(|(_, heading)| **heading == name) {
                return Ok(Some(value.clone()));
            }
            // PostgreSQL lets a source's name stand for its whole row.
            if relations().any(|relation| relation.name == name) {
                return Ok(None);
            }
        }
        let candidates = || relations().filter(|relation| is_meant(relation));
        if candidates().next().is_none() {
            return Ok(None);
        }
        let view = |relation: &Relation| {
            relation.reference.map_or(relation.name.clone(), |at| self.references[at].view.to_string())
        };
        let views: Vec<String> = candidates().map(view).collect();
        let remedy = match nearest(&name, candidates().flat_map(|relation| &relation.columns).map(|known| &**known)) {
            Some(near) => format!("did you mean {near}?"),
            None => "the report and the table xml_columns list the columns of each view; put text in single quotes".into(),
        };
        Err(Error::input(format!("there is no column {name} in {}", views.join(" or "))).remedy(remedy))
    }

    fn read(&mut self, scope: usize, at: usize, name: &str) -> Expr {
        let relation = &self.scopes[scope][at];
        if let Some(reference) = relation.reference.filter(|_| name != Relation::ANY) {
            self.references[reference].columns.insert(name.into());
        }
        Expr::Column(Column { alias: relation.alias, name: name.into(), column_type: None })
    }
}
