//! Builds the report model from the advice.

use super::sections::{decisions, risks, tables};
use super::text::figures::whole;
use super::{Choice, Estimate, Input, Query, Report, Search, Write};
use crate::search::{Advice, Outcome, Strategy};
use crate::translate::{Forms, Translation};
use crate::workload::{Workload, WriteKind};
use crate::xpath::Expr;

impl Report {
    pub fn new(advice: &Advice) -> Self {
        let Advice { input, chosen, .. } = advice;
        let workload = &input.workload;
        let mut report = Self {
            format_version: Self::FORMAT_VERSION,
            workload: workload.name.clone(),
            engine: chosen.layout.engine.name(),
            input: Input {
                schema: input.schema.origin.to_string(),
                documents: workload.documents.len() as u64,
                sample_bytes: if input.profile.assumed { 0 } else { input.profile.bytes },
                scale: workload.scale,
                xml_bytes: whole(input.xml_bytes()),
                prices: chosen.layout.engine.prices(&workload.prices).units,
            },
            families: super::Family::all(advice),
            space_limit_bytes: whole(input.space_limit()),
            design: estimate(advice.strategy, chosen),
            baseline: estimate(Strategy::BASELINE, &advice.baseline),
            without_views: super::WithoutViews::new(advice),
            search: Search {
                candidates: advice.candidates,
                cut_short: advice.cut_short,
                refused: decisions::refused(advice),
            },
            decisions: decisions::made(advice),
            annotations: super::Annotations::new(advice),
            verification: super::Verification::new(advice),
            revision: super::Revision::new(advice, &writes(advice)),
            queries: queries(advice),
            writes: writes(advice),
            element_views: super::ElementView::all(advice),
            tables: tables::tables(advice),
            paths: super::StoredPath::all(&chosen.layout, &input.paths),
            indexes: tables::indexes(advice),
            space: super::SpacePoint::all(advice),
            risks: Vec::new(),
            warnings: input.warnings.iter().map(|notice| risks::portable(notice, workload)).collect(),
        };
        report.risks = risks::risks(&report, advice);
        report
    }
}

impl Choice {
    /// One choice for each site of `translation` that can be written in several ways.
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
        indexes: outcome.physical_design().structures().count(),
    }
}

fn queries(advice: &Advice) -> Vec<Query> {
    let costs = advice.chosen.queries.iter().zip(&advice.baseline.queries);
    let total = weighted_total(advice);
    (advice.input.workload.queries.iter().zip(costs))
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
            sql: cost.translation.print(advice.chosen.layout.dialect()).text,
            plan: cost.plan.clone(),
            choices: Choice::all(&cost.translation, &cost.forms),
            rewrites: cost.translation.rules.iter().map(ToString::to_string).collect(),
        })
        .collect()
}

fn writes(advice: &Advice) -> Vec<Write> {
    let costs = advice.chosen.writes.iter().zip(&advice.baseline.writes);
    let total = weighted_total(advice);
    (advice.input.workload.writes.iter().zip(costs))
        .map(|(write, (&cost, &baseline))| Write {
            kind: match write.kind {
                WriteKind::Insert => "insert",
                WriteKind::Delete => "delete",
                WriteKind::Update => "update",
            },
            path: with_prefixes(&write.path, &advice.input.workload),
            weight: write.weight,
            estimated_ns: whole(cost),
            baseline_ns: whole(baseline),
            share: share(write.weight * cost, total),
        })
        .collect()
}

/// The path with the workload's prefixes in place of namespace URIs.
fn with_prefixes(path: &Expr, workload: &Workload) -> String {
    workload.namespaces.iter().fold(path.to_string(), |text, (prefix, namespace)| {
        text.replace(&format!("Q{{{namespace}}}"), &format!("{prefix}:"))
    })
}

fn weighted_total(advice: &Advice) -> f64 {
    let (workload, chosen) = (&advice.input.workload, &advice.chosen);
    let queries = workload.queries.iter().zip(&chosen.queries).map(|(query, cost)| query.weight * cost.cost);
    queries.chain(workload.writes.iter().zip(&chosen.writes).map(|(write, cost)| write.weight * cost)).sum()
}

fn share(part: f64, total: f64) -> f64 {
    if total > 0.0 { (part / total * 1000.0).round() / 1000.0 } else { 0.0 }
}
