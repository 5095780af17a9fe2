//! Translates a query into SQL for a design.

use std::collections::BTreeMap;

use super::call::BoundQuery;
use super::{QueryCall, QuerySource};
use crate::Result;
use crate::cost::{Alternatives, Estimator, Model, Purpose, Skew, Statement, Statistics};
use crate::engine::Arguments;
use crate::sql::Printed;
use crate::store::{Design, Store};
use crate::translate::{Forms, Request, Translation, translate};
use crate::workload::{Parameter, ParameterType};

/// When a connection has this many translated queries, it forgets them all.
const MAX_CACHED: usize = 256;

/// A query as SQL, with the values of its parameters.
#[derive(Debug, Clone)]
pub struct Prepared {
    pub request: Request,
    pub forms: Forms,
    /// If the forms were chosen just now: all that were tried, cheapest first, with their estimated nanoseconds.
    pub costs: Vec<(Forms, f64)>,
    pub translation: Translation,
    pub statement: Printed,
    pub arguments: Arguments,
}

pub(in crate::store) type PreparedCache = BTreeMap<CacheKey, Prepared>;

/// All that decides what a call's SQL means. The arguments' values only decide which equivalent form is cheapest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::store) struct CacheKey {
    source: QuerySource,
    namespaces: BTreeMap<String, String>,
    marks_markup: bool,
    parameter_types: Vec<ParameterType>,
}

impl Store {
    /// Translates a query. An ad hoc one is costed at the database's present size.
    pub fn prepare_call(&mut self, call: &QueryCall) -> Result<Prepared> {
        let bound = call.bind(&self.design)?;
        self.prepare_bound(call, bound)
    }

    /// Runs `work` with the translated query, which is reused for later calls whose arguments have the same types.
    pub fn with_prepared<T>(
        &mut self,
        call: &QueryCall,
        work: impl FnOnce(&mut Self, &Prepared) -> Result<T>,
    ) -> Result<T> {
        let bound = call.bind(&self.design)?;
        let key = CacheKey {
            source: call.source.clone(),
            namespaces: call.namespaces.clone(),
            marks_markup: call.marks_markup,
            parameter_types: bound.request.parameters.values().copied().collect(),
        };
        let prepared = match self.prepared.remove(&key) {
            Some(cached) => Prepared { arguments: bound.arguments, ..cached },
            None => self.prepare_bound(call, bound)?,
        };
        let outcome = work(self, &prepared);
        if self.prepared.len() >= MAX_CACHED {
            self.prepared.clear();
        }
        self.prepared.insert(key, prepared);
        outcome
    }

    /// Translates a query in the given forms.
    pub fn prepare_request(&self, request: Request, forms: Forms, arguments: Arguments) -> Result<Prepared> {
        self.design.prepare_request(request, forms, arguments)
    }

    fn prepare_bound(&mut self, call: &QueryCall, bound: BoundQuery) -> Result<Prepared> {
        let is_ad_hoc = matches!(call.source, QuerySource::Text(_));
        let nodes = is_ad_hoc.then(|| self.last_number()).transpose()?;
        self.describe(self.design.prepare_bound(call, bound, nodes.map(|nodes| nodes as f64))?)
    }
}

impl Design {
    /// Translates a query with no database. An ad hoc one is costed at the size that the design was advised for.
    pub fn prepare(&self, call: &QueryCall) -> Result<Prepared> {
        self.prepare_bound(call, call.bind(self)?, None)
    }

    /// A named query has the forms that the advice chose, and reads its materialised view if it has one.
    fn prepare_bound(&self, call: &QueryCall, bound: BoundQuery, nodes: Option<f64>) -> Result<Prepared> {
        if let Some(sql) = bound.request.sql.clone() {
            return Ok(self.prepare_sql(&sql.select, bound));
        }
        let mut named = call.named_query(self);
        if let Some(stored) = named.and_then(|query| self.view_of(query))
            && let Some(storage) = &stored.keyed
        {
            if let Some(view) = stored.definition(&bound.request) {
                let translation = view.read(&self.layout, &stored.name, storage)?;
                let (statement, BoundQuery { request, arguments }) =
                    (translation.query.print(self.layout.dialect()), bound);
                return Ok(Prepared {
                    request,
                    forms: Forms::default(),
                    costs: Vec::new(),
                    translation,
                    statement,
                    arguments,
                });
            }
            // The view cannot serve an argument of this type, and the query's forms are those that fill the view.
            named = None;
        }
        let costs = if named.is_none() { self.cost_forms(&bound, nodes)? } else { Vec::new() };
        let forms = named.map(|query| &query.forms).or(costs.first().map(|(forms, _)| forms));
        let forms = forms.cloned().unwrap_or_default();
        let mut prepared = Prepared { costs, ..self.prepare_request(bound.request, forms, bound.arguments)? };
        if call.marks_markup {
            let forms = Forms { marks_markup: true, ..prepared.forms.clone() };
            let marked = self.prepare_request(prepared.request.clone(), forms, prepared.arguments.clone())?;
            // A view has no marks, so it serves only an answer that can have no comment or instruction.
            if marked.statement != prepared.statement {
                return Ok(Prepared { costs: prepared.costs, ..marked });
            }
        }
        let view = named
            .and_then(|query| self.view_of(query))
            // Before format 3, `doc()` ignored its name, and a view may still hold the answer of that time.
            .filter(|_| self.format_version >= 3 || !prepared.request.expr.crosses_documents())
            .filter(|_| prepared.translation.can_be_materialised());
        if let Some(view) = view {
            prepared.translation = prepared.translation.through_view(&view.name);
            prepared.statement = prepared.translation.query.print(self.layout.dialect());
        }
        Ok(prepared)
    }

    fn prepare_request(&self, request: Request, forms: Forms, arguments: Arguments) -> Result<Prepared> {
        let translation = translate(&self.layout, &request, &forms)?;
        let statement = translation.query.print(self.layout.dialect());
        Ok(Prepared { request, forms, costs: Vec::new(), translation, statement, arguments })
    }

    /// The forms that give different SQL, cheapest first. The built-in model prices them on the stored statistics,
    /// scaled to `nodes`.
    fn cost_forms(&self, bound: &BoundQuery, nodes: Option<f64>) -> Result<Vec<(Forms, f64)>> {
        let Self { layout, sample_statistics: stored, physical, .. } = self;
        if !stored.fits(layout) {
            return Ok(Vec::new());
        }
        let scale = nodes.map_or(1.0, |nodes| nodes / stored.nodes().max(1.0));
        let statistics = Statistics::from_stored(layout.clone(), stored, scale);
        let parameters: Vec<Parameter> = (bound.arguments.iter())
            .map(|(name, value)| Parameter { name: name.clone(), typical: vec![value.clone()] })
            .collect();
        let alternatives = Alternatives {
            statistics: &statistics,
            request: &bound.request,
            parameters: &parameters,
            skew: &Skew::default(),
            purpose: Purpose::AdHoc,
            rows: None,
        };
        let price = |statement: &Statement| {
            Ok((Model.estimate(&statistics, &physical.indexes, statement)?.nanoseconds, ()))
        };
        let all = alternatives.explore(alternatives.draft(Forms::default())?, None, price)?;
        Ok(all.into_iter().map(|alternative| (alternative.forms, alternative.cost)).collect())
    }
}
