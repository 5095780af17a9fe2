//! The stages of translation: plan, rewrite, lower.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::navigator::Navigator;
use super::output::{self, Answer, AnswerPlan};
use super::planner::Planner;
use super::state::{PlanState, most_blocks};
use super::{Forms, Rule, Site, SqlRequest, flat, packed, rules};
use crate::error::ErrorKind;
use crate::mapping::Layout;
use crate::plan::Plan;
use crate::select::Select;
use crate::sql::{Dialect, Printed, Query};
use crate::{Error, Result, workload, xpath};

/// A query, apart from any design.
#[derive(Debug, Clone)]
pub struct Request {
    /// For SQL, this only names the nodes that the statement reads.
    pub expr: xpath::Expr,
    pub sql: Option<Arc<SqlRequest>>,
    pub columns: Vec<(String, xpath::Expr)>,
    pub parameters: BTreeMap<String, workload::ParameterType>,
    /// Whether results must come in document order.
    pub ordered: bool,
}

/// A query as SQL, or with `Q = Plan` as the logical plan from which that is made.
#[derive(Debug, Clone)]
pub struct Translation<Q = Query> {
    pub query: Q,
    pub answer: Answer,
    /// The layout has no place for anything that the query selects.
    pub is_empty: bool,
    /// It reads [`super::UNPACKED`], so it is no plain SQL.
    pub unpacks: bool,
    /// It has branches for elements in general storage.
    pub reads_general_storage: bool,
    pub sites: Vec<Site>,
    pub rules: BTreeSet<Rule>,
}

/// What is to be planned: a query, or a statement of a materialised view.
pub(super) struct Task<'t> {
    /// The expressions whose predicates and clauses are the sites of the forms.
    pub roots: Vec<&'t xpath::Expr>,
    pub parameters: &'t BTreeMap<String, workload::ParameterType>,
    pub answer: &'t dyn Fn(&Planner<'_>) -> Result<AnswerPlan>,
    /// A last change to the whole plan, before it is normalised.
    pub rewrite: &'t dyn Fn(&mut Plan),
}

/// Translates `request`, making at each site the choice that `forms` has for it.
pub fn translate(layout: &Layout, request: &Request, forms: &Forms) -> Result<Translation> {
    match &request.sql {
        Some(sql) => sql.translate(layout, forms),
        None => request.as_task(|task| task.translate(layout, forms)),
    }
}

/// The same, but never on the flat table, however often SQLite would copy the statement's CTEs.
pub fn translate_directly(layout: &Layout, request: &Request, forms: &Forms) -> Result<Translation> {
    request.as_task(|task| task.plan(layout, forms, false)).map(Translation::lower)
}

/// The plan that [`translate`] lowers to SQL.
pub fn logical_plan(layout: &Layout, request: &Request, forms: &Forms) -> Result<Plan> {
    let is_flat = translate(layout, request, forms)?.apart_from_every_node().is_some();
    Ok(request.as_task(|task| task.plan(layout, forms, is_flat))?.query)
}

impl Request {
    /// It has no parameters yet.
    pub fn of_sql(select: Select) -> Self {
        let (sql, (columns, parameters)) = (Some(SqlRequest::new(select.into()).into()), Default::default());
        Self { expr: xpath::Expr::Number(0.0), sql, columns, parameters, ordered: false }
    }

    /// The names of the parameters that it uses.
    pub fn variables(&self) -> Vec<&str> {
        let expressions = [&self.expr].into_iter().chain(self.columns.iter().map(|(_, expr)| expr));
        let in_xpath = || expressions.flat_map(xpath::Expr::variables).collect();
        self.sql.as_ref().map_or_else(in_xpath, |sql| sql.select.parameters())
    }

    fn as_task<T>(&self, work: impl FnOnce(Task<'_>) -> T) -> T {
        work(Task {
            roots: [&self.expr].into_iter().chain(self.columns.iter().map(|(_, expr)| expr)).collect(),
            parameters: &self.parameters,
            answer: &|planner| output::answer(planner, self),
            rewrite: &|_| {},
        })
    }
}

impl Task<'_> {
    pub fn translate(&self, layout: &Layout, forms: &Forms) -> Result<Translation> {
        let most = most_blocks(version(layout, forms)?);
        match self.plan(layout, forms, false).map(Translation::lower) {
            Ok(direct) if direct.query.expanded_weight() <= most => Ok(direct),
            Err(error) if error.kind() != ErrorKind::Unsupported => Err(error),
            _ => self.plan(layout, forms, true).map(Translation::lower),
        }
    }

    fn plan(&self, layout: &Layout, forms: &Forms, is_flat: bool) -> Result<Translation<Plan>> {
        let stored = version(layout, forms)?;
        let flat_layout = is_flat.then(|| flat::layout(stored));
        let state = PlanState::new(flat_layout.as_ref().unwrap_or(stored), forms, &self.roots);
        let AnswerPlan { mut plan, answer, is_empty } =
            (self.answer)(&Planner::new(Navigator::new(&state), self.parameters))?;
        rules::late_sort::apply(Navigator::new(&state), &mut plan);
        let (mut plan, mut notes) = state.finish(plan);
        if is_flat {
            plan = flat::attach(stored, plan);
            notes.reads_packed = stored.slots.iter().any(|slot| slot.packed.is_some());
        }
        let unpacks = notes.reads_packed && packed::read_unpacked(stored, &mut plan);
        (self.rewrite)(&mut plan);
        Ok(Translation {
            query: rules::normalize(plan),
            answer,
            is_empty,
            unpacks,
            reads_general_storage: notes.reads_general_storage,
            sites: notes.sites,
            rules: notes.rules,
        })
    }
}

fn version<'l>(layout: &'l Layout, forms: &Forms) -> Result<&'l Layout> {
    layout
        .version(forms.version)
        .ok_or_else(|| Error::input("the design lacks the copy that the query reads"))
}

impl Translation {
    /// The statement that a client runs.
    pub fn print(&self, dialect: &dyn Dialect) -> Printed {
        match &self.answer {
            Answer::Written(written) => written.statement.clone(),
            _ => self.query.print(dialect),
        }
    }

    /// A statement that reads no table.
    pub fn nothing() -> Self {
        let query = Plan::SingleRow.project([crate::plan::Expr::Integer(1)]).into_query();
        let (is_empty, unpacks, reads_general_storage, sites, rules) = Default::default();
        Self { query, answer: Answer::Number, is_empty, unpacks, reads_general_storage, sites, rules }
    }
}

impl Translation<Plan> {
    fn lower(self) -> Translation {
        let Self { query, answer, is_empty, unpacks, reads_general_storage, sites, rules } = self;
        Translation {
            query: query.into_query(),
            answer,
            is_empty,
            unpacks,
            reads_general_storage,
            sites,
            rules,
        }
    }
}

impl From<&workload::Query> for Request {
    fn from(query: &workload::Query) -> Self {
        Self {
            expr: query.expr.clone(),
            sql: query.sql.clone().map(|select| SqlRequest::new(select).into()),
            columns: query.columns.iter().map(|(heading, _, expr)| (heading.clone(), expr.clone())).collect(),
            parameters: query
                .parameters
                .iter()
                .map(|parameter| (parameter.name.clone(), parameter.parameter_type()))
                .collect(),
            ordered: query.ordered,
        }
    }
}
