//! The few figures that open the page.

use crate::report::Report;
use crate::report::text::figures::{change, counted, size, time};

pub(super) struct Tile {
    pub heading: &'static str,
    pub figure: String,
    pub note: String,
    /// How full a meter is, in percent.
    pub fill: Option<u64>,
}

pub(super) fn tiles(report: &Report) -> Vec<Tile> {
    let Report { design, baseline, space_limit_bytes: limit, .. } = report;
    let tile = |heading, figure, note| Tile { heading, figure, note, fill: None };
    let speed = |heading, nanoseconds: u64, unit: &str, other: Option<(&str, u64)>| match other {
        Some((name, other)) => tile(
            heading,
            change(other, nanoseconds),
            format!("{} per {unit}\n{name}: {}", time(nanoseconds), time(other)),
        ),
        None => tile(heading, time(nanoseconds), format!("per {unit}")),
    };
    let other = match &report.revision {
        Some(revision) => revision.recommends_change.then_some(("deployed", revision.before_ns)),
        None => {
            (design.strategy != baseline.strategy).then_some((&*baseline.strategy, baseline.estimated_ns))
        }
    };
    let estimated =
        (!report.queries.is_empty()).then(|| speed("Estimated", design.estimated_ns, "operation", other));
    let computed = report.without_views.as_ref().map(|without| {
        let other = Some((&*baseline.strategy, without.baseline_ns));
        speed("Without stored answers", without.estimated_ns, "operation", other)
    });
    let measured = match report.verification.as_ref().map(|verification| verification.rivals()) {
        Some((recommended, other)) => {
            let other = other.map(|other| (&*other.name, other.measured_ns.0));
            speed("Measured", recommended.measured_ns.0, "query on the sample", other)
        }
        None => tile("Measured", "not yet".into(), "run with --verify to time it".into()),
    };
    let note = format!("of {} allowed\nbaseline: {}", size(*limit), size(baseline.estimated_bytes));
    let fill = (design.estimated_bytes.saturating_mul(100) / limit.max(&1)).min(100);
    let space = Tile { fill: Some(fill), ..tile("Estimated size", size(design.estimated_bytes), note) };
    let keys = report.indexes.iter().filter(|index| index.is_key).count();
    let indexes = format!("{}\n{keys} on parent keys", counted(design.indexes as u64, "index"));
    let shape = tile("Design", counted(design.tables as u64, "table"), indexes);
    estimated.into_iter().chain(computed).chain([measured, space, shape]).collect()
}
