//! Finds the queries that stay slow under the advice: far above their floor, with a needless scan, or with a vast answer.

use crate::report::text::figures::{counted, percent, time, whole};
use crate::report::{Query, Report};
use crate::search::{Advice, QueryCost};
use crate::wording::some_of;

/// Estimates are off by a few times, and a join or two above the floor is normal.
const FAR_ABOVE_FLOOR: f64 = 20.0;
/// A query matters if it reaches one of these pairs of nanoseconds and share of the workload's time. A person waits for
/// the first kind. The last kind is quick, but holds the whole workload back.
const NOTICEABLE: [(f64, f64); 3] = [(1e8, 0.0), (1e6, 0.01), (1e5, 0.05)];
/// A query that takes this many nanoseconds is named even if no design could do much better.
const SLOW: f64 = 1e9;
/// This many queries get a sentence each, and the rest are listed.
const QUERIES_SHOWN: usize = 5;

/// A sentence for each slow query, that with most of the workload's time first.
pub fn slow_queries(report: &Report, advice: &Advice) -> Vec<String> {
    let matters = |(query, cost): &(&Query, &QueryCost)| {
        NOTICEABLE.iter().any(|&(time, share)| cost.cost >= time && query.share >= share)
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
    let gap = match cost.floor {
        Some(floor) if cost.cost >= FAR_ABOVE_FLOOR * floor => {
            Some(format!(" Its floor, the time to read a finished answer, is {}.", time(whole(floor))))
        }
        Some(floor) if cost.cost >= SLOW => Some(format!(
            " Its answer is large: just reading its {} takes {}.",
            counted(query.estimated_rows, "row"),
            time(whole(floor))
        )),
        None if cost.cost >= SLOW => Some(format!(
            " That is the time to read the {} of its view, and to renew it after any writes.",
            counted(query.estimated_rows, "row")
        )),
        _ => None,
    };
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
