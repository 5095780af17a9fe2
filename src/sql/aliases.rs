//! Gives every source in a statement an alias of its own, so that a line of a plan names one source.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Alias, Expr, MAX_NAME_BYTES, Origin, Query, Select};

impl Query {
    pub fn make_aliases_unique(&mut self) {
        Renamer::default().query(self);
    }

    pub fn rename_table(&mut self, from: &Arc<str>, to: &Arc<str>) {
        self.each_select_mut(&mut |select| {
            let readers =
                select.from.iter_mut().filter(|source| source.origin == Origin::Table(from.clone()));
            readers.for_each(|source| source.origin = Origin::Table(to.clone()));
        });
    }

    fn repoint(&mut self, from: Alias, to: Alias) {
        for select in &mut self.selects {
            for source in &mut select.from {
                if let Origin::Query(inner) = &mut source.origin {
                    inner.repoint(from, to);
                }
            }
            if !select.binds(from) {
                select.repoint(from, to);
            }
        }
    }
}

#[derive(Default)]
struct Renamer {
    /// Old and new alias of the sources in scope, innermost last.
    scope: Vec<(Alias, Alias)>,
    taken: FxHashSet<Arc<str>>,
    uses: FxHashMap<Arc<str>, u32>,
}

impl Renamer {
    fn query(&mut self, query: &mut Query) {
        query.with.iter_mut().for_each(|cte| self.query(&mut cte.query));
        for select in &mut query.selects {
            // A subquery in FROM does not see its siblings.
            for source in &mut select.from {
                if let Origin::Query(inner) = &mut source.origin {
                    self.query(inner);
                }
            }
            let outer = self.scope.len();
            for source in &mut select.from {
                let fresh = Alias(self.taken.len() as u32);
                self.scope.push((std::mem::replace(&mut source.alias, fresh), fresh));
                source.name = self.name(&source.name);
            }
            select.expressions_mut().for_each(|expr| self.expr(expr));
            self.scope.truncate(outer);
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        if let Expr::Column(column) = expr {
            let bound = self.scope.iter().rev().find(|(old, _)| *old == column.alias);
            column.alias = bound.map_or(column.alias, |(_, new)| *new);
            return;
        }
        expr.operands_mut().into_iter().for_each(|operand| self.expr(operand));
        if let Some(query) = expr.subquery_mut() {
            self.query(query);
        }
    }

    /// A unique alias that needs no quotes, so that a plan prints it unchanged.
    fn name(&mut self, wish: &Arc<str>) -> Arc<str> {
        let uses = self.uses.entry(wish.clone()).or_default();
        let letters =
            wish.chars().map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' });
        let stem: String = letters.take(MAX_NAME_BYTES - 8).collect();
        loop {
            *uses += 1;
            let name: Arc<str> =
                if *uses == 1 { stem.as_str().into() } else { format!("{stem}{uses}").into() };
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}

impl Select {
    /// Makes the columns that it has of one source those of another.
    pub fn repoint(&mut self, from: Alias, to: Alias) {
        self.expressions_mut().for_each(|expr| expr.repoint(from, to));
    }
}

impl Expr {
    pub fn repoint(&mut self, from: Alias, to: Alias) {
        if let Self::Column(column) = self
            && column.alias == from
        {
            column.alias = to;
        }
        self.operands_mut().into_iter().for_each(|operand| operand.repoint(from, to));
        self.subquery_mut().into_iter().for_each(|query| query.repoint(from, to));
    }
}
