//! What the plan of one statement collects while it is built. All other parts of translation are immutable.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::nodes::Row;
use super::rules::{Rule, unused_ctes, vertical_partitions};
use super::{Form, Forms, Site, flat};
use crate::mapping::{Layout, RelationId, SlotId};
use crate::plan::{Cte, Plan};
use crate::sql::Alias;
use crate::xpath::{self, Clause, Start, Step};
use crate::{Error, Result};

/// SQLite takes 50,000 tables in a statement, and the printer adds some subqueries of its own.
const MOST_BLOCKS: usize = 20_000;
/// A statement may have this many blocks, and so many more for each slot. More come only from branches that multiply.
const BLOCKS_ANYWAY: usize = 800;
const BLOCKS_PER_SLOT: usize = 100;

pub struct PlanState<'a> {
    pub layout: &'a Layout,
    pub forms: &'a Forms,
    /// Whether the query has `collection()` or `doc()`.
    pub crosses_documents: bool,
    /// Whether it has several absolute paths.
    pub has_join: bool,
    /// The expression of each site, which is recognised by its address.
    sites: Vec<&'a xpath::Expr>,
    /// Only ever added to, so that no part of the plan depends on the order in which the parts are built.
    log: RefCell<Log>,
}

#[derive(Default)]
struct Log {
    /// For each alias so far: its relation and table, if it is that of a row.
    aliases: Vec<Option<(RelationId, usize)>>,
    ctes: Vec<Cte>,
    /// The names of the CTEs that stand for an expression.
    shared: Vec<(xpath::Expr, Arc<str>)>,
    blocks: usize,
    notes: Notes,
}

/// What came up while a plan was built.
#[derive(Default)]
pub struct Notes {
    /// For each site, the choices that made a difference.
    pub sites: Vec<Site>,
    pub rules: BTreeSet<Rule>,
    /// The plan asks for nodes that are stored only as XML text.
    pub reads_packed: bool,
    /// It looks for elements in general storage.
    pub reads_general_storage: bool,
}

impl<'a> PlanState<'a> {
    /// `roots` are the query and its columns. They are the first sites, and their predicates and clauses follow.
    pub fn new(layout: &'a Layout, forms: &'a Forms, roots: &[&'a xpath::Expr]) -> Self {
        let mut sites = roots.to_vec();
        roots.iter().for_each(|root| add_sites(root, &mut sites));
        let notes = Notes { sites: vec![Site::default(); sites.len().max(1)], ..Notes::default() };
        let crosses_documents = roots.iter().any(|root| root.crosses_documents());
        let mut paths = 0;
        let mut count = |part: &xpath::Expr| {
            paths += usize::from(matches!(part, xpath::Expr::Path(path) if path.start.is_absolute()))
        };
        roots.iter().for_each(|root| root.walk(&mut count));
        Self {
            layout,
            forms,
            crosses_documents,
            has_join: paths > 1,
            sites,
            log: RefCell::new(Log { notes, ..Log::default() }),
        }
    }

    pub fn site_of(&self, expr: &xpath::Expr) -> Option<usize> {
        self.sites.iter().position(|site| std::ptr::eq(*site, expr))
    }

    /// The form at a site. `note` records which of its choices matters there.
    pub fn form(&self, site: usize, note: impl FnOnce(&mut Site)) -> Form {
        note(&mut self.log.borrow_mut().notes.sites[site]);
        self.forms.at(site)
    }

    pub fn fired(&self, rule: Rule) {
        self.log.borrow_mut().notes.rules.insert(rule);
    }

    /// Notes that the plan needs the rows that the elements of these slots have in the node table.
    pub fn reads_node_rows_of(&self, slots: impl IntoIterator<Item = SlotId>) {
        let is_packed = slots.into_iter().any(|slot| self.layout.is_packed(slot));
        self.log.borrow_mut().notes.reads_packed |= is_packed;
    }

    pub fn reads_general_storage(&self) {
        self.log.borrow_mut().notes.reads_general_storage = true;
    }

    /// Counts more blocks towards the size of the statement, and fails if that is too large.
    pub fn count_blocks(&self, blocks: usize) -> Result<()> {
        let mut log = self.log.borrow_mut();
        log.blocks += blocks;
        if log.blocks <= if flat::is_flat(self.layout) { MOST_BLOCKS } else { most_blocks(self.layout) } {
            return Ok(());
        }
        Err(Error::unsupported("the query needs more SQL on this design than one statement can hold")
            .remedy("name the elements in place of `*` and `//`, or use fewer nested predicates"))
    }

    pub fn new_alias(&self) -> Alias {
        self.add_alias(None)
    }

    pub fn new_row(&self, relation: RelationId, table: usize) -> Row<'a> {
        Row { layout: self.layout, alias: self.add_alias(Some((relation, table))), relation, table }
    }

    /// A new row of each table that holds rows of the relation.
    pub fn new_rows(&self, relation: RelationId) -> Vec<Row<'a>> {
        self.layout[relation].main_tables().map(|(table, _)| self.new_row(relation, table)).collect()
    }

    /// The row that an alias, or the alias of one of its side tables, stands for.
    pub fn row_of(&self, alias: Alias) -> Option<Row<'a>> {
        let (relation, table) = (*self.log.borrow().aliases.get((alias.0 / Alias::STRIDE) as usize)?)?;
        Some(Row { layout: self.layout, alias: alias.main(), relation, table })
    }

    /// Makes an uncorrelated plan a CTE, and gives its name.
    pub fn add_cte(&self, purpose: &str, plan: Plan) -> Arc<str> {
        let (ctes, stem) = (&mut self.log.borrow_mut().ctes, format!("xml_{purpose}"));
        let taken = ctes.iter().filter(|cte| cte.name.starts_with(&stem)).count();
        let name: Arc<str> = if taken == 0 { stem } else { format!("{stem}_{}", taken + 1) }.into();
        ctes.push(Cte { name: name.clone(), plan });
        name
    }

    /// The CTE of `expr`. If there is none yet, it is made of the plan that `make` may give.
    pub fn cte_of(
        &self,
        expr: &xpath::Expr,
        purpose: &str,
        make: impl FnOnce() -> Result<Option<Plan>>,
    ) -> Result<Option<Arc<str>>> {
        if let Some((_, name)) = self.log.borrow().shared.iter().find(|(known, _)| known == expr) {
            return Ok(Some(name.clone()));
        }
        let name = make()?.map(|plan| self.add_cte(purpose, plan));
        self.log.borrow_mut().shared.extend(name.clone().map(|name| (expr.clone(), name)));
        Ok(name)
    }

    /// Completes a plan with its CTEs and the joins to its side tables.
    pub fn finish(&self, plan: Plan) -> (Plan, Notes) {
        let Log { ctes, mut notes, .. } = self.log.take();
        let mut plan = unused_ctes::apply(ctes, plan);
        vertical_partitions::apply(self.layout, &mut plan);
        for (site, expr) in
            notes.sites.iter_mut().zip(&self.sites).filter(|(site, _)| **site != Site::default())
        {
            site.text = expr.to_string();
        }
        (plan, notes)
    }

    fn add_alias(&self, row: Option<(RelationId, usize)>) -> Alias {
        let aliases = &mut self.log.borrow_mut().aliases;
        aliases.push(row);
        Alias((aliases.len() as u32 - 1) * Alias::STRIDE)
    }
}

pub fn most_blocks(layout: &Layout) -> usize {
    (BLOCKS_ANYWAY + BLOCKS_PER_SLOT * layout.slots.len()).min(MOST_BLOCKS)
}

/// Adds every predicate and clause inside `expr`, outer ones first.
fn add_sites<'a>(expr: &'a xpath::Expr, sites: &mut Vec<&'a xpath::Expr>) {
    match expr {
        xpath::Expr::Flwor(flwor) => {
            sites.extend(flwor.clauses.iter().flat_map(Clause::parts).map(|(_, part)| part));
            expr.for_each_child(&mut |part| add_sites(part, sites));
        }
        xpath::Expr::Path(path) => {
            let start = match &path.start {
                Start::Filter(nodes, predicates) => Some((Some(nodes), predicates)),
                _ => None,
            };
            let steps = path.steps.iter().map(|step| match step {
                Step::Axis { predicates, .. } => (None, predicates),
                Step::Group { nodes, predicates } => (Some(nodes), predicates),
            });
            for (nodes, predicates) in start.into_iter().chain(steps) {
                nodes.iter().for_each(|nodes| add_sites(nodes, sites));
                sites.extend(predicates);
                predicates.iter().for_each(|predicate| add_sites(predicate, sites));
            }
        }
        other => other.for_each_child(&mut |part| add_sites(part, sites)),
    }
}
