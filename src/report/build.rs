//! From the advice to the report model.

use super::figures::NOTICEABLE;
use super::{
    Alternative, Choice, Column, Decision, Effect, Estimate, Index, Input, Query, Report, Search, Table,
    Write, risks,
};
use crate::mapping::{ColumnId, Stored};
use crate::search::{Advice, Outcome, Step, Strategy};
use crate::translate::{Forms, Translation};
use crate::workload::{Workload, WriteKind};
use crate::xpath::Expr;

impl Report {
    pub fn new(advice: &Advice) -> Self {
        let Advice { study, chosen, .. } = advice;
        let workload = &study.workload;
        let mut report = Self {
            format_version: Self::FORMAT_VERSION,
            workload: workload.name.clone(),
            engine: chosen.layout.dialect.name(),
            input: Input {
                schema: study.schema.origin.to_string(),
                documents: workload.documents.len() as u64,
                sample_bytes: if study.profile.assumed { 0 } else { study.profile.bytes },
                scale: workload.scale,
                xml_bytes: whole(study.xml_bytes()),
            },
            families: super::Family::all(advice),
            space_limit_bytes: whole(study.space_limit()),
            design: estimate(advice.strategy, chosen),
            baseline: estimate(Strategy::BASELINE, &advice.baseline),
            search: Search { candidates: advice.candidates, cut_short: advice.cut_short },
            decisions: advice.steps.iter().map(|step| decision(step, workload)).collect(),
            annotations: super::Annotations::new(advice),
            verification: super::Verification::new(advice),
            revision: super::Revision::new(advice, &writes(advice)),
            queries: queries(advice),
            writes: writes(advice),
            tables: tables(chosen),
            indexes: indexes(chosen, workload),
            risks: Vec::new(),
            warnings: study.warnings.iter().map(|notice| risks::portable(notice, workload)).collect(),
        };
        report.risks = risks::risks(&report, study.schema.origin);
        report
    }
}

impl Choice {
    /// One for each site of `translation` that had a choice.
    pub fn all(translation: &Translation, forms: &Forms) -> Vec<Self> {
        let sites = translation.sites.iter().enumerate();
        sites
            .map(|(index, site)| Self { site: site.text.clone(), form: site.describe(forms.at(index)) })
            .filter(|choice| !choice.form.is_empty())
            .chain((forms.version > 0).then(|| Self {
                site: "the query".into(),
                form: format!("redundant copy {}", forms.version),
            }))
            .collect()
    }
}

fn estimate(strategy: Strategy, outcome: &Outcome) -> Estimate {
    Estimate {
        strategy: strategy.to_string(),
        estimated_ns: whole(outcome.cost),
        estimated_bytes: whole(outcome.bytes),
        tables: outcome.tables.len(),
        indexes: outcome.indexes.len(),
    }
}

fn decision(step: &Step, workload: &Workload) -> Decision {
    let effects = |factor: fn(f64, f64) -> f64| {
        let mut changed: Vec<_> = (workload.queries.iter().zip(&step.queries))
            .map(|(query, &(before, after))| (factor(before, after), query, before, after))
            .filter(|(factor, ..)| *factor >= NOTICEABLE)
            .collect();
        changed.sort_by(|a, b| b.0.total_cmp(&a.0));
        let effect = |(_, query, before, after): (f64, &crate::workload::Query, f64, f64)| Effect {
            query: query.name.clone(),
            before_ns: whole(before),
            after_ns: whole(after),
        };
        changed.into_iter().map(effect).collect()
    };
    Decision {
        name: step.name,
        description: step.description.clone(),
        before_ns: whole(step.cost.0),
        after_ns: whole(step.cost.1),
        estimated_bytes: whole(step.bytes.1),
        helps: effects(|before, after| before / after),
        hurts: effects(|before, after| after / before),
        rejected: (step.runner_up.clone())
            .map(|(description, cost)| Alternative { description, estimated_ns: whole(cost) }),
    }
}

fn queries(advice: &Advice) -> Vec<Query> {
    let costs = advice.chosen.queries.iter().zip(&advice.baseline.queries);
    let total = weighted_total(advice);
    (advice.study.workload.queries.iter().zip(costs))
        .map(|(query, (cost, baseline))| Query {
            name: query.name.clone(),
            xpath: query.text.clone(),
            columns: query.columns.iter().map(|(heading, text, _)| (heading.clone(), text.clone())).collect(),
            parameters: query.parameters.clone(),
            weight: query.weight,
            estimated_ns: whole(cost.cost),
            baseline_ns: whole(baseline.cost),
            share: share(query.weight * cost.cost, total),
            estimated_rows: whole(cost.rows),
            sql: cost.translation.query.print(advice.chosen.layout.dialect).text,
            plan: cost.plan.clone(),
            choices: Choice::all(&cost.translation, &cost.forms),
            rewrites: cost.translation.rules.iter().map(ToString::to_string).collect(),
        })
        .collect()
}

fn writes(advice: &Advice) -> Vec<Write> {
    let costs = advice.chosen.writes.iter().zip(&advice.baseline.writes);
    let total = weighted_total(advice);
    (advice.study.workload.writes.iter().zip(costs))
        .map(|(write, (&cost, &baseline))| Write {
            kind: match write.kind {
                WriteKind::Insert => "insert",
                WriteKind::Delete => "delete",
                WriteKind::Update => "update",
            },
            path: with_prefixes(&write.path, &advice.study.workload),
            weight: write.weight,
            estimated_ns: whole(cost),
            baseline_ns: whole(baseline),
            share: share(write.weight * cost, total),
        })
        .collect()
}

fn tables(outcome: &Outcome) -> Vec<Table> {
    let layout = &outcome.layout;
    (layout.stored_tables().zip(layout.definitions()).zip(&outcome.tables))
        .map(|((Stored { layout, relation, table }, definition), size)| {
            let paths = layout.column_paths(relation);
            let column = |(&id, column): (&ColumnId, &crate::sql::ddl::ColumnDefinition)| Column {
                name: column.name.to_string(),
                value_type: layout[relation][id].value_type.to_string(),
                not_null: column.not_null,
                references: column.references.as_deref().map(String::from),
                paths: paths[id.index()].clone(),
            };
            Table {
                name: table.name.to_string(),
                estimated_rows: whole(size.rows),
                estimated_bytes: whole(size.bytes),
                columns: table.columns.iter().zip(&definition.columns).map(column).collect(),
                about: definition.about,
            }
        })
        .collect()
}

fn indexes(outcome: &Outcome, workload: &Workload) -> Vec<Index> {
    (outcome.indexes.iter())
        .map(|cost| Index {
            name: cost.index.name.to_string(),
            table: cost.index.table.to_string(),
            definition: outcome.layout.index_target(&cost.index),
            is_key: cost.is_key && cost.index.is_ordered(),
            estimated_bytes: whole(cost.bytes),
            users: cost.users.iter().map(|&user| workload.queries[user].name.clone()).collect(),
        })
        .collect()
}

/// The path as the user would write it, and not with each namespace spelled out.
fn with_prefixes(path: &Expr, workload: &Workload) -> String {
    workload.namespaces.iter().fold(path.to_string(), |text, (prefix, namespace)| {
        text.replace(&format!("Q{{{namespace}}}"), &format!("{prefix}:"))
    })
}

fn weighted_total(advice: &Advice) -> f64 {
    let (workload, chosen) = (&advice.study.workload, &advice.chosen);
    let queries = workload.queries.iter().zip(&chosen.queries).map(|(query, cost)| query.weight * cost.cost);
    queries.chain(workload.writes.iter().zip(&chosen.writes).map(|(write, cost)| write.weight * cost)).sum()
}

fn share(part: f64, total: f64) -> f64 {
    if total > 0.0 { (part / total * 1000.0).round() / 1000.0 } else { 0.0 }
}

/// Fractions of an estimate say nothing, and their last digits differ between machines.
fn whole(figure: f64) -> u64 {
    figure.round() as u64
}
