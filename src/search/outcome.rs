//! From a search's own view of a design to the one that is reported.

use super::evaluator::{Evaluator, Judge, Tuned};
use super::{IndexCost, Outcome, QueryCost, Strategy, Study, TableSize};
use crate::Result;
use crate::cost::Census;
use crate::sql::ddl::{Index, IndexKind};
use crate::store::{Design, NamedQuery};
use crate::translate::translate;

pub(super) fn outcome(evaluator: &Evaluator<'_>, Tuned { candidate, costing }: &Tuned) -> Result<Outcome> {
    let (statistics, layout) = (&candidate.statistics, &candidate.statistics.layout);
    let all: Vec<Index> = candidate.keys.iter().chain(&costing.indexes).cloned().collect();
    // The search took shortcuts, and the figures that are reported must have none.
    let costing = &evaluator.cost(candidate, costing.indexes.clone(), Judge::Engine)?;
    let deployed = evaluator.study.deployed.as_ref();
    let named = match deployed {
        Some(deployed) => deployed.name_indexes(layout, all.clone()),
        None => layout.name_indexes(all.clone()),
    };
    let mut queries = Vec::new();
    for (number, (menu, (dish, estimate))) in candidate.menus.iter().zip(&costing.queries).enumerate() {
        let request = &evaluator.study.requests[number];
        let dish = &menu.dishes[*dish];
        let (translation, plan) = (
            translate(layout, request, &dish.forms)?,
            evaluator.final_plan(candidate, &dish.statement, &all)?,
        );
        let (translation, plan) = match named.iter().find(|own| evaluator.query_of_view(own) == Some(number))
        {
            Some(view) => (
                translation.through_view(&view.name),
                format!("The view is read whole. It is filled by:\n{plan}"),
            ),
            None => (translation, plan),
        };
        queries.push(QueryCost {
            forms: dish.forms.clone(),
            translation,
            cost: estimate.nanoseconds,
            rows: estimate.rows,
            plan,
        });
    }
    let index_cost = |(plain, index): (&Index, Index)| IndexCost {
        bytes: evaluator.index_bytes(candidate, plain),
        is_key: candidate.keys.contains(plain),
        users: costing
            .queries
            .iter()
            .enumerate()
            .filter(|(query, (_, estimate))| {
                estimate.indexes.contains(plain) || evaluator.query_of_view(plain) == Some(*query)
            })
            .map(|(query, _)| query)
            .collect(),
        index,
    };
    let mut outcome = Outcome {
        mapping: candidate.mapping.clone(),
        layout: layout.clone(),
        tables: statistics
            .stored_tables()
            .map(|own| TableSize {
                name: own.table.name.clone(),
                rows: own.stored_rows(),
                bytes: own.bytes(),
            })
            .collect(),
        indexes: all.iter().zip(named).map(index_cost).collect(),
        queries,
        writes: costing.writes.clone(),
        cost: costing.score.cost,
        bytes: costing.score.bytes,
    };
    super::clustering::cluster(&mut outcome, deployed.map_or(&[], |own| &own.design().indexes));
    Ok(outcome)
}

impl Outcome {
    pub(super) fn design(&self, study: &Study, strategy: Strategy) -> Design {
        let Study { workload, schema_folders, .. } = study;
        let queries = workload.queries.iter().zip(&self.queries);
        Design {
            name: workload.name.clone(),
            strategy: strategy.to_string(),
            documents: workload.documents.clone(),
            schema_folders: schema_folders.clone(),
            namespaces: workload.namespaces.clone(),
            queries: queries.map(|(query, cost)| NamedQuery::new(query, cost.forms.clone())).collect(),
            indexes: self.indexes.iter().map(|cost| cost.index.clone()).collect(),
            census: Census::new(&self.layout, &study.places),
            ..Design::bare(self.layout.clone())
        }
    }

    pub(super) fn rows(&self, table: &str) -> Option<f64> {
        self.tables.iter().find(|own| *own.name == *table).map(|own| own.rows)
    }

    /// The indexes beyond the keys, as a search knows them.
    pub(super) fn chosen_indexes(&self) -> Vec<Index> {
        self.indexes.iter().filter(|cost| !cost.is_key).map(|cost| nameless(&cost.index)).collect()
    }

    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        self.mapping == other.mapping
            && self.chosen_indexes() == other.chosen_indexes()
            && self.queries.iter().zip(&other.queries).all(|(a, b)| a.forms == b.forms)
    }
}

pub(super) fn nameless(index: &Index) -> Index {
    let kind = if index.kind == IndexKind::Clustering { IndexKind::Plain } else { index.kind.clone() };
    Index { name: Default::default(), kind, ..index.clone() }
}
