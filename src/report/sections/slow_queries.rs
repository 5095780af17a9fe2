//! Finds the queries that stay slow under the advice: far above their floor, or with a needless scan.

use crate::report::text::figures::{counted, percent, time, whole};
use crate::report::{Query, Report};
use crate::search::{Advice, QueryCost};
use crate::wording::some_of;

/// Estimates are off by a few times, and a join or two above the floor is normal.
const FAR_ABOVE_FLOOR: f64 = 20.0;
/// In nanoseconds. Nobody notices a faster query, whatever its floor.
const NOTICEABLE_TIME: f64 = 1e6;
/// A query with a smaller share of the workload's time is named only if a person would wait for it.
const NOTICEABLE_SHARE: f64 = 0.05;
const WAITING_TIME: f64 = 1e8;
/// This many queries get a sentence each, and the rest are listed.
const QUERIES_SHOWN: usize = 5;

/// A sentence for each slow query, that with most of the workload's time first.
pub fn slow_queries(report: &Report, advice: &Advice) -> Vec<String> {
    let matters = |(query, cost): &(&Query, &QueryCost)| {
        cost.cost >= NOTICEABLE_TIME && (query.share >= NOTICEABLE_SHARE || cost.cost >= WAITING_TIME)
    };
    let queries = report.queries.iter().zip(&advice.chosen.queries).filter(matters);
    let mut slow: Vec<_> =
        queries.filter_map(|(query, cost)| Some((query, describe(query, cost)?))).collect();
    slow.sort_by(|a, b| b.0.share.total_cmp(&a.0.share));
    let rest: Vec<&str> = slow.iter().skip(QUERIES_SHOWN).map(|(query, _)| &*query.name).collect();
    let rest =
        (!rest.is_empty()).then(|| format!("Further slow queries: {}.", some_of(&rest, QUERIES_SHOWN)));
    slow.into_iter().take(QUERIES_SHOWN).map(|(_, sentence)| sentence).chain(rest).collect()
}

fn describe(query: &Query, cost: &QueryCost) -> Option<String> {
    let floor = cost.floor?;
    let gap = (cost.cost >= FAR_ABOVE_FLOOR * floor)
        .then(|| format!(" Its floor, the time to read a finished answer, is {}.", time(whole(floor))));
    let scan = cost.needless_scan.as_ref().map(|scan| {
        let (rows, kept) = (counted(whole(scan.rows), "row"), counted(whole(scan.kept).max(1), "row"));
        format!(" It scans all {rows} of {} to keep about {kept}: no index serves its condition.", scan.table)
    });
    (gap.is_some() || scan.is_some()).then(|| {
        format!(
            "The query {} takes an estimated {}, {} of the workload's time.{}{}",
            query.name,
            time(query.estimated_ns),
            percent(query.share),
            gap.unwrap_or_default(),
            scan.unwrap_or_default()
        )
    })
}
