//! The gain without stored answers, for a design that has materialised views.

use serde::Serialize;

use crate::report::text::figures::{change, time, whole};
use crate::report::{MeasuredDesign, Report};
use crate::search::Advice;
use crate::wording::some_of;

const QUERIES_SHOWN: usize = 5;

/// One operation on the same tables, with every query computed on each run and the indexes selected for that.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct WithoutViews {
    /// The queries that the design answers from a view.
    pub queries: Vec<String>,
    pub estimated_ns: u64,
    pub baseline_ns: u64,
}

impl WithoutViews {
    pub(in crate::report) fn new(advice: &Advice) -> Option<Self> {
        let costs = advice.without_views?;
        Some(Self {
            queries: advice.chosen.views.iter().map(|cost| cost.view.query.to_string()).collect(),
            estimated_ns: whole(costs.cost),
            baseline_ns: whole(costs.baseline_cost),
        })
    }

    /// The weighted time of the queries that have no view. `None` if all have one.
    fn measured_on(&self, design: &MeasuredDesign) -> Option<u64> {
        let computed = || design.queries.iter().filter(|query| !self.queries.contains(&query.name));
        let weight: f64 = computed().map(|query| query.weight).sum();
        let total: f64 = computed().map(|query| query.weight * query.measured_ns.0 as f64).sum();
        (weight > 0.0).then(|| whole(total / weight))
    }
}

impl Report {
    /// How much of the gain is left without the views.
    pub(in crate::report) fn gain_without_views(&self) -> Option<String> {
        let without = self.without_views.as_ref()?;
        let names: Vec<&str> = without.queries.iter().map(String::as_str).collect();
        let stored = match names[..] {
            [name] => format!("The answer of {name} is stored in a materialised view"),
            _ => {
                format!("The answers of {} are stored in materialised views", some_of(&names, QUERIES_SHOWN))
            }
        };
        let estimated = format!(
            "{stored}. Without stored answers, an operation takes an estimated {} against {} on {}: {}.",
            time(without.estimated_ns),
            time(without.baseline_ns),
            self.baseline.strategy,
            change(without.baseline_ns, without.estimated_ns),
        );
        Some(estimated + &self.measured_without_views(without).unwrap_or_default())
    }

    fn measured_without_views(&self, without: &WithoutViews) -> Option<String> {
        let (recommended, other) = self.verification.as_ref()?.rivals();
        let change = change(without.measured_on(other?)?, without.measured_on(recommended)?);
        Some(format!(" Measured against {} on the other queries alone, it is {change}.", other?.name))
    }
}
