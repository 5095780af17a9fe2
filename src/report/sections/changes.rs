//! How the workload and the data differ from those of a deployed design.

use std::collections::BTreeMap;

use indicatif::HumanCount;
use serde::{Deserialize, Serialize};

use crate::report::text::figures::{size, whole};
use crate::report::{Report, Write};
use crate::search::{AdvisorInput, Revision};
use crate::store::NamedQuery;
use crate::workload::{Parameter, Workload};

const ABSENT: &str = "none";
/// A query's share of the weight, or an amount of data, is listed only if it changes by more than this factor.
const LISTED: f64 = 1.02;

#[derive(Debug, Clone, Serialize)]
pub struct Change {
    pub subject: String,
    pub before: String,
    pub after: String,
}

/// The facts that are in the previous `report.json` but not in `design.json`. The file may be missing.
#[derive(Deserialize)]
struct EarlierReport {
    input: EarlierInput,
    space_limit_bytes: u64,
    writes: Vec<EarlierWrite>,
}

#[derive(Deserialize)]
struct EarlierInput {
    xml_bytes: u64,
}

#[derive(Deserialize)]
struct EarlierWrite {
    kind: String,
    path: String,
    weight: f64,
}

pub fn workload_changes(workload: &Workload, revision: &Revision, writes: &[Write]) -> Vec<Change> {
    let old = &revision.previous.queries;
    let new: Vec<NamedQuery> =
        workload.queries.iter().map(|query| NamedQuery::new(query, Default::default())).collect();
    let share = |query: &NamedQuery, all: &[NamedQuery]| {
        query.weight / all.iter().map(|other| other.weight).sum::<f64>()
    };
    let weight = |query: &NamedQuery, all: &[NamedQuery]| {
        format!("weight {} ({:.1}%)", query.weight, share(query, all) * 100.0)
    };
    let mut changes = Vec::new();
    for query in &new {
        let Some(before) = old.iter().find(|old| old.name == query.name) else {
            changes.push(Change::new(format!("{} is new", query.name), ABSENT, weight(query, &new)));
            continue;
        };
        if text(before) != text(query) {
            changes.push(Change::new(format!("{} is rewritten", query.name), text(before), text(query)));
        }
        if before.weight != query.weight && differ(share(before, old), share(query, &new)) {
            changes.push(Change::new(
                format!("{} has another weight", query.name),
                weight(before, old),
                weight(query, &new),
            ));
        }
        if before.parameters != query.parameters {
            let (then, now) = (values(&before.parameters), values(&query.parameters));
            changes.push(Change::new(format!("{} has other typical values", query.name), then, now));
        }
    }
    let gone = old.iter().filter(|before| new.iter().all(|query| query.name != before.name));
    changes.extend(
        gone.map(|before| Change::new(format!("{} is gone", before.name), weight(before, old), ABSENT)),
    );
    let Some(report) = earlier_report(revision) else { return changes };
    let mut weights: BTreeMap<String, (f64, f64)> = BTreeMap::new();
    report.writes.iter().for_each(|write| {
        weights.entry(format!("{} {}", write.kind, write.path)).or_default().0 += write.weight
    });
    writes.iter().for_each(|write| {
        weights.entry(format!("{} {}", write.kind, write.path)).or_default().1 += write.weight
    });
    let spell = |weight: f64| if weight > 0.0 { format!("weight {weight}") } else { ABSENT.into() };
    let changed = weights.into_iter().filter(|(_, (then, now))| differ(*then, *now));
    changes.extend(changed.map(|(write, (then, now))| Change::new(write, spell(then), spell(now))));
    changes
}

pub fn data_changes(input: &AdvisorInput, revision: &Revision) -> Vec<Change> {
    let mut changes = Vec::new();
    if let Some(report) = earlier_report(revision) {
        let limit = input.workload.space_limit.map(|limit| ("Space limit", report.space_limit_bytes, limit));
        let sizes = [("XML in production", report.input.xml_bytes, whole(input.xml_bytes()))]
            .into_iter()
            .chain(limit);
        let changed = sizes.filter(|&(_, then, now)| differ(then as f64, now as f64));
        changes.extend(changed.map(|(subject, then, now)| Change::new(subject, size(then), size(now))));
    }
    let Some(drift) = &revision.drift else { return changes };
    if differ(drift.elements.0, drift.elements.1) {
        let [then, now] =
            [drift.elements.0, drift.elements.1].map(|count| HumanCount(whole(count)).to_string());
        changes.push(Change::new("Elements in the sample", then, now));
    }
    let spell = |frequency: f64| match frequency {
        0.0 => ABSENT.into(),
        ..0.01 => format!("1 in {:.0} parents", 1.0 / frequency),
        _ => format!("{frequency:.2} for each parent"),
    };
    changes.extend(
        drift
            .shifts
            .iter()
            .map(|shift| Change::new(&*shift.path, spell(shift.frequency.0), spell(shift.frequency.1))),
    );
    changes
}

impl Change {
    fn new(subject: impl Into<String>, before: impl Into<String>, after: impl Into<String>) -> Self {
        Self { subject: subject.into(), before: before.into(), after: after.into() }
    }
}

fn earlier_report(revision: &Revision) -> Option<EarlierReport> {
    serde_json::from_str(&crate::xml::read_text(&revision.folder.join(Report::FILE_NAME)).ok()?).ok()
}

fn differ(a: f64, b: f64) -> bool {
    a.max(b) > LISTED * a.min(b)
}

fn text(query: &NamedQuery) -> String {
    let columns = query.columns.iter().map(|(heading, xpath)| format!("\n{heading}: {xpath}"));
    query.xpath.clone() + &columns.collect::<String>() + if query.ordered { "" } else { "\nin any order" }
}

fn values(parameters: &[Parameter]) -> String {
    let line = |parameter: &Parameter| {
        format!(
            "${}: {}",
            parameter.name,
            parameter.typical.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
        )
    };
    if parameters.is_empty() {
        ABSENT.into()
    } else {
        parameters.iter().map(line).collect::<Vec<_>>().join("\n")
    }
}
