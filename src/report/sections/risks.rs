//! What to look at before deploying.

use std::path::Path;

use super::evidence;
use super::slow_queries::slow_queries;
use crate::error::Notice;
use crate::report::text::figures::{change, size, speedup};
use crate::report::{ElementView, Report, Warning};
use crate::schema::Origin;
use crate::search::Advice;
use crate::workload::Workload;

/// A smaller sample has too few records to show the distribution of values and repetitions, if it is scaled up.
const THIN_SAMPLE_BYTES: u64 = 1_000_000;
/// A query that is this many times slower than on the baseline is reported, whatever its weight.
const MARKED_LOSS: f64 = 1.5;
/// Estimates are rough, but one that is wrong by this factor may have misled the search.
const MARKED_ERROR: f64 = 10.0;

/// The notice with its paths relative to the workload's folder, so that it reads the same on any machine.
pub fn portable(notice: &Notice, workload: &Workload) -> Warning {
    let absolute = |file: &Path| std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
    let base = absolute(&workload.file).with_file_name("");
    let local = |file: &Path| pathdiff::diff_paths(absolute(file), &base).unwrap_or_else(|| file.to_owned());
    let files = || workload.schemas.iter().chain(&workload.documents);
    let rewrite = |text: &String| {
        files().fold(text.clone(), |text, file| {
            text.replace(&*file.to_string_lossy(), &local(file).to_string_lossy())
        })
    };
    let location = notice.location.clone().map(|mut location| {
        location.file = local(&location.file);
        location.to_string()
    });
    Warning { message: rewrite(&notice.message), location, remedy: notice.remedy.as_ref().map(rewrite) }
}

pub fn risks(report: &Report, advice: &Advice) -> Vec<String> {
    let Report { input, design, baseline, .. } = report;
    let mut risks = Vec::new();
    if design.estimated_bytes > report.space_limit_bytes {
        let (needed, limit) = (size(design.estimated_bytes), size(report.space_limit_bytes));
        risks.push(format!("The design takes about {needed}, which is over the limit of {limit}."));
    }
    if report.search.cut_short {
        risks.push("The search was cut short; a whole one may find a better design.".into());
    }
    if input.documents > 0 && input.sample_bytes < THIN_SAMPLE_BYTES {
        let (sample, whole) = (size(input.sample_bytes), size(input.xml_bytes));
        risks.push(match input.scale > 1.0 {
            true => format!(
                "The sample is thin: {sample} stands for {whole}. A larger one may change the advice."
            ),
            false => {
                format!("The design is tuned for just {whole} of XML. If there will be more, set scale.")
            }
        });
    }
    if report.verification.as_ref().is_some_and(|verification| verification.has_overturned())
        && input.scale > 1.0
    {
        risks.push(format!(
            "The measured winner is that of the sample. At {} times its size the estimates favour another design.",
            input.scale
        ));
    }
    for query in report.verification.iter().flat_map(|verification| &verification.rivals().0.queries) {
        if speedup(query.measured_ns.0, query.estimated_ns) >= MARKED_ERROR {
            let error = change(query.estimated_ns, query.measured_ns.0);
            risks.push(format!("Measured, the query {} is {error} than estimated.", query.name));
        }
    }
    risks.extend(multiplying_views(advice));
    risks.extend(ElementView::risks(&report.element_views));
    risks.extend(evidence::empty_queries(advice));
    risks.extend(evidence::ill_typed_values(advice));
    risks.extend(evidence::narrow_sample(advice));
    risks.extend(slow_queries(report, advice));
    if advice.input.schema.origin == Origin::Inferred {
        risks.push(
            "The schema is inferred: a later document is refused if it has a name, a repetition or text where the sample has none.".into(),
        );
    }
    // A fixed strategy without indexes is slower on every query, which the verdict already says.
    if design.estimated_ns <= baseline.estimated_ns {
        for query in report
            .queries
            .iter()
            .filter(|query| speedup(query.estimated_ns, query.baseline_ns) >= MARKED_LOSS)
        {
            let loss = change(query.baseline_ns, query.estimated_ns);
            risks.push(format!("The query {} is {loss} than on {}.", query.name, baseline.strategy));
        }
    }
    risks
}

/// The keyed views in which a node has a row for each combination of several repeatable values.
fn multiplying_views(advice: &Advice) -> impl Iterator<Item = String> {
    let queries = advice.input.workload.queries.iter().zip(&advice.input.requests);
    queries.filter_map(|(query, request)| {
        let stored = advice.chosen.views.iter().find(|cost| *cost.view.query == *query.name)?;
        let mut columns = stored.view.definition(request)?.columns;
        columns.retain(|column| !column.is_single);
        columns.dedup_by_key(|column| column.variable);
        let names: Vec<&str> = columns.iter().map(|column| &*column.name).collect();
        (names.len() > 1).then(|| {
            let (view, names) = (&stored.view.name, names.join(" and "));
            format!("{view} has a row for each combination of {names}. A record with many of each makes it much larger.")
        })
    })
}
