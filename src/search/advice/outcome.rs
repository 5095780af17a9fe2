//! Turns a search's internal design into the [`Outcome`] that is reported.

use super::clustering::cluster;
use super::model::{IndexCost, Outcome, QueryCost, TableSize, ViewCost};
use crate::cost::{Estimate, Fill, Purpose, StoredStatistics, cheapest_fill};
use crate::search::evaluate::{Candidate, CostSource, CostedDesign, Evaluator};
use crate::search::{AdvisorInput, Strategy};
use crate::sql::ddl::{Index, IndexKind};
use crate::store::{Design, MaterialisedView, NamedQuery, PhysicalDesign};
use crate::translate::{Translation, translate};
use crate::{Error, Result};

pub fn outcome(
    evaluator: &Evaluator<'_>,
    CostedDesign { candidate, costing }: &CostedDesign,
) -> Result<Outcome> {
    let (statistics, layout) = (&candidate.statistics, &candidate.statistics.layout);
    let all: Vec<Index> = evaluator.all_indexes(candidate, &costing.indexes).cloned().collect();
    // The search costs incrementally, which is approximate. The reported figures come from a full costing.
    let costing = &evaluator.cost(candidate, costing.indexes.clone(), CostSource::Engine)?;
    let deployed = evaluator.input.deployed.as_ref();
    let physical = evaluator.physical_design(candidate, &costing.indexes);
    let views: Vec<_> = candidate.views.iter().copied().zip(physical.views).collect();
    // A plan knows the indexes by these names, and not by the deployed ones.
    let planned = layout.name_indexes(all.clone());
    let mut queries = Vec::new();
    for (number, (set, (position, estimate))) in
        candidate.translation_sets.iter().zip(&costing.queries).enumerate()
    {
        let view = views.iter().find(|(query, _)| *query == number);
        if let Some((_, view)) = view.filter(|(_, view)| view.keyed.is_some()) {
            queries.push(through_keyed_view(evaluator, candidate, (number, view), &all, estimate)?);
            continue;
        }
        let request = &evaluator.input.requests[number];
        let chosen = &set.translations[*position];
        let (translation, plan) = (
            translate(layout, request, &chosen.forms)?,
            evaluator.final_plan(candidate, &chosen.statement, &all)?,
        );
        let (computed, prices) = (view.is_none().then_some(&chosen.statement), &statistics.prices);
        let needless_scan = computed.and_then(|statement| {
            statement.needless_scan(&layout.engine.scans(&plan), &planned, prices, estimate.nanoseconds)
        });
        let (translation, plan) = match view {
            Some((_, view)) => (
                translation.through_view(&view.name),
                format!("The view is read whole. It is filled by:\n{plan}"),
            ),
            None => (translation, plan),
        };
        queries.push(QueryCost {
            forms: chosen.forms.clone(),
            translation,
            cost: estimate.nanoseconds,
            rows: estimate.rows,
            plan,
            floor: computed.map(|statement| statement.floor(prices)),
            needless_scan,
        });
    }
    let index_cost = |(plain, index): (&Index, Index)| IndexCost {
        bytes: statistics.index_bytes(plain),
        is_key: candidate.keys.contains(plain),
        users: costing
            .queries
            .iter()
            .enumerate()
            .filter(|(_, (_, estimate))| estimate.indexes.contains(plain))
            .map(|(query, _)| query)
            .collect(),
        index,
    };
    let mut outcome = Outcome {
        mapping: candidate.mapping.clone(),
        layout: layout.clone(),
        tables: statistics
            .stored_tables()
            .map(|stored| TableSize {
                name: stored.table.name.clone(),
                rows: stored.stored_rows(),
                bytes: stored.bytes(),
            })
            .collect(),
        indexes: all.iter().zip(physical.indexes).map(index_cost).collect(),
        views: views
            .into_iter()
            .map(|(query, view)| ViewCost {
                view,
                bytes: candidate.view_bytes(query),
                filling: candidate.view_filling(costing, query),
            })
            .collect(),
        queries,
        writes: costing.writes.clone(),
        cost: costing.score.cost,
        bytes: costing.score.bytes,
    };
    cluster(&mut outcome, deployed.map_or(&[], |deployed| &deployed.design().physical.indexes));
    Ok(outcome)
}

/// Its forms are those of the statement that fills the view.
fn through_keyed_view(
    evaluator: &Evaluator<'_>,
    candidate: &Candidate,
    (number, stored): (usize, &MaterialisedView),
    indexes: &[Index],
    estimate: &Estimate,
) -> Result<QueryCost> {
    let (statistics, request) = (&candidate.statistics, &evaluator.input.requests[number]);
    let (view, storage) = stored
        .definition(request)
        .zip(stored.keyed.as_ref())
        .ok_or_else(|| Error::bug("a view does not fit its query"))?;
    let alternatives = evaluator.alternatives(statistics, (number, Purpose::AdHoc), None);
    let Fill { forms, statement, is_empty, .. } =
        cheapest_fill(&view, &alternatives, evaluator.estimator, indexes)?;
    let reading =
        storage.index.as_ref().map_or("read whole".into(), |index| format!("searched by {}", index.name));
    Ok(QueryCost {
        forms,
        translation: Translation { is_empty, ..view.read(&statistics.layout, &stored.name, storage)? },
        cost: estimate.nanoseconds,
        rows: estimate.rows,
        plan: format!(
            "The view is {reading}. It is filled by:\n{}",
            evaluator.final_plan(candidate, &statement, indexes)?
        ),
        floor: None,
        needless_scan: None,
    })
}

impl Outcome {
    pub fn physical_design(&self) -> PhysicalDesign {
        let indexes = self.indexes.iter().map(|cost| cost.index.clone()).collect();
        PhysicalDesign::new(&self.layout, indexes, self.views.iter().map(|cost| cost.view.clone()).collect())
    }

    pub(in crate::search) fn design(&self, input: &AdvisorInput, strategy: Strategy) -> Design {
        let AdvisorInput { workload, schema_folders, .. } = input;
        let queries = workload.queries.iter().zip(&self.queries);
        Design {
            name: workload.name.clone(),
            strategy: strategy.to_string(),
            documents: workload.documents.clone(),
            schema_folders: schema_folders.clone(),
            namespaces: workload.namespaces.clone(),
            type_names: input.schema.type_names.clone(),
            typed_roots: input.schema.typed_roots.clone(),
            queries: queries.map(|(query, cost)| NamedQuery::new(query, cost.forms.clone())).collect(),
            physical: self.physical_design(),
            element_views: Some(input.element_views.clone()),
            sample_statistics: StoredStatistics::new(&self.layout, &input.paths),
            ..Design::bare(self.layout.clone())
        }
    }

    pub(in crate::search) fn rows(&self, table: &str) -> Option<f64> {
        self.tables.iter().find(|size| *size.name == *table).map(|size| size.rows)
    }

    pub(in crate::search) fn view_filling(&self, query: &str) -> Option<f64> {
        self.views.iter().find(|cost| *cost.view.query == *query).map(|cost| cost.filling)
    }

    /// The indexes that index selection chose, without their names.
    pub(in crate::search) fn chosen_indexes(&self) -> Vec<Index> {
        self.indexes.iter().filter(|cost| !cost.is_key).map(|cost| unnamed(&cost.index)).collect()
    }

    pub(in crate::search) fn is_same_as(&self, other: &Self) -> bool {
        self.mapping == other.mapping
            && self.chosen_indexes() == other.chosen_indexes()
            && self.queries.iter().zip(&other.queries).all(|(a, b)| a.forms == b.forms)
    }
}

/// The index as a search sees it: unnamed and not clustering.
pub fn unnamed(index: &Index) -> Index {
    let kind = if index.kind == IndexKind::Clustering { IndexKind::Plain } else { index.kind.clone() };
    Index { name: Default::default(), kind, ..index.clone() }
}
