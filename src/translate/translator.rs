//! The state of one translation.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::node::{Node, Row};
use super::{Form, Forms, Rule, Site};
use crate::mapping::{Layout, RelationId, SlotId};
use crate::sql::{Alias, Cte, Expr, Origin, Query, Source};
use crate::workload::ParameterType;
use crate::xpath::{self, Clause, Kind, Start, Step};
use crate::{Error, Result};

/// SQLite takes 50,000 tables in a statement, and the printer adds some subqueries of its own.
const MOST_SELECTS: usize = 20_000;
/// A statement may have this many selects, and so many more for each slot. More come only from
/// branches that multiply.
const SELECTS_ANYWAY: usize = 800;
const SELECTS_PER_SLOT: usize = 100;

pub(super) struct Translator<'a> {
    pub layout: &'a Layout,
    parameters: &'a BTreeMap<String, ParameterType>,
    pub forms: &'a Forms,
    /// The expression of each site, known by its address.
    anchors: Vec<&'a xpath::Expr>,
    site: Cell<usize>,
    sites: RefCell<Vec<Site>>,
    rules: RefCell<BTreeSet<Rule>>,
    /// For each alias so far, its row if it has one.
    aliases: RefCell<Vec<Option<Row>>>,
    spent: Cell<usize>,
    /// It has asked for rows that lie in XML text.
    unpacks: Cell<bool>,
    /// It is at work on a divisor, in which the sign of a zero counts.
    in_divisor: Cell<bool>,
    commons: RefCell<Vec<Cte>>,
    /// The names of those that stand for an expression.
    shared: RefCell<Vec<(xpath::Expr, Arc<str>)>>,
    /// Conditions on a range of ids, each with an equal one that `IN` can use.
    equalities: RefCell<Vec<(Expr, Expr)>>,
    /// The nodes of the `for` variables in scope, innermost last.
    bound: RefCell<Vec<(String, Node)>>,
}

/// A complete statement.
pub(super) struct Finished {
    pub query: Query,
    pub sites: Vec<Site>,
    pub rules: BTreeSet<Rule>,
    pub unpacks: bool,
}

impl<'a> Translator<'a> {
    pub fn new(
        layout: &'a Layout,
        parameters: &'a BTreeMap<String, ParameterType>,
        forms: &'a Forms,
        roots: &[&'a xpath::Expr],
    ) -> Self {
        let mut anchors = roots.to_vec();
        roots.iter().for_each(|root| predicates(root, &mut anchors));
        Self {
            layout,
            parameters,
            forms,
            site: Cell::new(0),
            sites: RefCell::new(vec![Site::default(); anchors.len().max(1)]),
            anchors,
            rules: RefCell::default(),
            aliases: RefCell::default(),
            spent: Cell::new(0),
            unpacks: Cell::new(false),
            in_divisor: Cell::new(false),
            commons: RefCell::default(),
            shared: RefCell::default(),
            equalities: RefCell::default(),
            bound: RefCell::default(),
        }
    }

    /// The type of an expression's value.
    pub fn kind(&self, expr: &xpath::Expr) -> Kind {
        match expr {
            xpath::Expr::Variable(name) if self.parameter_type(name).is_number => Kind::Number,
            xpath::Expr::Variable(_) => Kind::Text,
            other => other.kind(),
        }
    }

    pub fn parameter_type(&self, name: &str) -> ParameterType {
        self.parameters.get(name).copied().unwrap_or_default()
    }

    pub fn parameter(&self, name: &str) -> Result<Expr> {
        let missing = || {
            Error::input(format!("the parameter ${name} has no value"))
                .remedy(format!("give it one: --param {name}=VALUE"))
        };
        self.parameters
            .get(name)
            .map(|known| Expr::Parameter { name: name.into(), numeric: known.is_number })
            .ok_or_else(missing)
    }

    /// Runs `work` with more variables in scope.
    pub fn under<T>(&self, bound: &[(String, Node)], work: impl FnOnce() -> T) -> T {
        let outer = self.bound.borrow().len();
        self.bound.borrow_mut().extend_from_slice(bound);
        let result = work();
        self.bound.borrow_mut().truncate(outer);
        result
    }

    /// Runs `work` on a divisor, or on a part of one from which no sign comes out.
    pub fn dividing<T>(&self, is_on: bool, work: impl FnOnce() -> T) -> T {
        let outer = self.in_divisor.replace(is_on);
        let result = work();
        self.in_divisor.set(outer);
        result
    }

    pub fn is_dividing(&self) -> bool {
        self.in_divisor.get()
    }

    pub fn has_variables(&self) -> bool {
        !self.bound.borrow().is_empty()
    }

    pub fn bound_node(&self, name: &str) -> Option<Node> {
        self.bound.borrow().iter().rev().find(|(known, _)| known == name).map(|(_, node)| node.clone())
    }

    /// Whether `expr` uses a variable in scope, and so cannot be computed once for the whole statement.
    pub fn uses_variable(&self, expr: &xpath::Expr) -> bool {
        let (bound, mut found) = (self.bound.borrow(), false);
        if !bound.is_empty() {
            expr.walk(&mut |part| {
                found |=
                    matches!(part, xpath::Expr::Bound(name) if bound.iter().any(|(known, _)| known == name))
            });
        }
        found
    }

    /// Runs `work` under the form of the site that `expr` is, if it is one.
    pub fn at_site<T>(&self, expr: &xpath::Expr, work: impl FnOnce() -> T) -> T {
        let site = self.anchors.iter().position(|anchor| std::ptr::eq(*anchor, expr));
        let outer = self.site.replace(site.unwrap_or(self.site.get()));
        let result = work();
        self.site.set(outer);
        result
    }

    /// The form in force, after `note` has said which of its choices matters here.
    pub fn form(&self, note: impl FnOnce(&mut Site)) -> Form {
        note(&mut self.sites.borrow_mut()[self.site.get()]);
        self.forms.at(self.site.get())
    }

    pub fn fired(&self, rule: Rule) {
        self.rules.borrow_mut().insert(rule);
    }

    /// Notes that the statement needs what the elements of these slots have in the table of nodes.
    pub fn look_into(&self, slots: impl IntoIterator<Item = SlotId>) {
        self.unpacks.set(self.unpacks.get() || slots.into_iter().any(|slot| self.layout.is_packed(slot)));
    }

    /// Counts `selects` against what one statement may hold.
    pub fn spend(&self, selects: usize) -> Result<()> {
        self.spent.set(self.spent.get() + selects);
        if self.spent.get() <= if self.is_flat() { MOST_SELECTS } else { most_selects(self.layout) } {
            return Ok(());
        }
        Err(Error::unsupported("the query needs more SQL on this design than one statement can hold")
            .remedy("name the elements in place of `*` and `//`, or use fewer nested predicates"))
    }

    pub fn alias(&self) -> Alias {
        let mut aliases = self.aliases.borrow_mut();
        aliases.push(None);
        Alias((aliases.len() as u32 - 1) * Alias::STRIDE)
    }

    /// The row that an alias, or one of its side tables, stands for.
    pub fn row_of(&self, alias: Alias) -> Option<Row> {
        *self.aliases.borrow().get((alias.0 / Alias::STRIDE) as usize)?
    }

    pub fn row(&self, relation: RelationId, table: usize) -> (Row, Source) {
        let row = Row { alias: self.alias(), relation, table };
        self.aliases.borrow_mut()[(row.alias.0 / Alias::STRIDE) as usize] = Some(row);
        (row, Source::table(row.alias, &self.layout[relation].tables[table].name))
    }

    /// A new row of each table that holds the relation's rows.
    pub fn rows(&self, relation: RelationId) -> Vec<(Row, Source)> {
        self.layout[relation].main_tables().map(|(table, _)| self.row(relation, table)).collect()
    }

    /// Puts a query that refers to no outer row at the head of the statement.
    pub fn share(&self, purpose: &str, query: Query, materialized: bool) -> Arc<str> {
        let mut commons = self.commons.borrow_mut();
        let taken =
            commons.iter().filter(|common| common.name.starts_with(&format!("xml_{purpose}"))).count();
        let name: Arc<str> =
            if taken == 0 { format!("xml_{purpose}") } else { format!("xml_{purpose}_{}", taken + 1) }.into();
        commons.push(Cte { name: name.clone(), query, materialized });
        name
    }

    /// The same for the query that `make` may give, unless `expr` has been shared already.
    pub fn share_once(
        &self,
        expr: &xpath::Expr,
        purpose: &str,
        make: impl FnOnce() -> Result<Option<Query>>,
    ) -> Result<Option<Arc<str>>> {
        if let Some((_, name)) = self.shared.borrow().iter().find(|(known, _)| known == expr) {
            return Ok(Some(name.clone()));
        }
        let name = make()?.map(|query| self.share(purpose, query, true));
        self.shared.borrow_mut().extend(name.clone().map(|name| (expr.clone(), name)));
        Ok(name)
    }

    pub fn offer_equality(&self, range: &Expr, equality: Expr) {
        self.equalities.borrow_mut().push((range.clone(), equality));
    }

    pub fn equality_for(&self, range: &Expr) -> Option<Expr> {
        self.equalities
            .borrow()
            .iter()
            .rev()
            .find(|(known, _)| known == range)
            .map(|(_, equality)| equality.clone())
    }

    /// Completes a statement, and tells which choices it had and which rules fired.
    pub fn finish(self, mut query: Query) -> Finished {
        for common in self.commons.take().into_iter().rev() {
            let mut is_used = false;
            query.each_select(&mut |select| {
                is_used |= select.from.iter().any(|s| s.origin == Origin::Cte(common.name.clone()))
            });
            if is_used {
                query.with.insert(0, common);
            }
        }
        self.join_side_tables(&mut query);
        query.make_aliases_unique();
        let mut sites = self.sites.take();
        for (site, anchor) in
            sites.iter_mut().zip(&self.anchors).filter(|(site, _)| **site != Site::default())
        {
            site.text = anchor.to_string();
        }
        Finished { query, sites, rules: self.rules.take(), unpacks: self.unpacks.get() }
    }
}

pub(super) fn most_selects(layout: &Layout) -> usize {
    (SELECTS_ANYWAY + SELECTS_PER_SLOT * layout.slots.len()).min(MOST_SELECTS)
}

/// Adds every predicate and clause inside `expr`, outer ones first.
fn predicates<'a>(expr: &'a xpath::Expr, found: &mut Vec<&'a xpath::Expr>) {
    match expr {
        xpath::Expr::Flwor(flwor) => {
            found.extend(flwor.clauses.iter().map(|(Clause::For(_, part) | Clause::Where(part))| part));
            expr.for_each_child(&mut |part| predicates(part, found));
        }
        xpath::Expr::Path(path) => {
            let start =
                if let Start::Filter(nodes, own) = &path.start { Some((Some(nodes), own)) } else { None };
            let steps = path.steps.iter().map(|step| match step {
                Step::Axis { predicates, .. } => (None, predicates),
                Step::Group { nodes, predicates } => (Some(nodes), predicates),
            });
            for (nodes, own) in start.into_iter().chain(steps) {
                nodes.iter().for_each(|nodes| predicates(nodes, found));
                found.extend(own);
                own.iter().for_each(|predicate| predicates(predicate, found));
            }
        }
        other => other.for_each_child(&mut |part| predicates(part, found)),
    }
}
