//! The gain without stored answers, for a design that has materialised views.

use serde::Serialize;

use crate::report::text::figures::{change, time, whole};
use crate::report::{MeasuredDesign, Query, Report};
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

    /// The weighted time of the queries that have no view, from each one's name, weight and time. `None` if all have one.
    fn of_the_others<'a>(&self, queries: impl Iterator<Item = (&'a String, f64, u64)>) -> Option<u64> {
        let others = queries.filter(|(name, ..)| !self.queries.contains(name));
        let (weights, total) = others.fold((0.0, 0.0), |(weights, total), (_, weight, time)| {
            (weights + weight, total + weight * time as f64)
        });
        (weights > 0.0).then(|| whole(total / weights))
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
            "{stored}. Without stored answers, an operation on these tables takes an estimated {} against {} on {}: {} \
             (--no-stored-answers may find better ones).",
            time(without.estimated_ns),
            time(without.baseline_ns),
            self.baseline.strategy,
            change(without.baseline_ns, without.estimated_ns),
        );
        let more = [self.estimated_for_the_others(without), self.measured_for_the_others(without)];
        Some(more.into_iter().flatten().fold(estimated, |text, sentence| text + " " + &sentence))
    }

    fn estimated_for_the_others(&self, without: &WithoutViews) -> Option<String> {
        let mean = |time: fn(&Query) -> u64| {
            without.of_the_others(self.queries.iter().map(|query| (&query.name, query.weight, time(query))))
        };
        let change = change(mean(|query| query.baseline_ns)?, mean(|query| query.estimated_ns)?);
        Some(format!("The other queries alone are {change}."))
    }

    fn measured_for_the_others(&self, without: &WithoutViews) -> Option<String> {
        let mean = |design: &MeasuredDesign| {
            without.of_the_others(
                design.queries.iter().map(|query| (&query.name, query.weight, query.measured_ns.0)),
            )
        };
        let (recommended, other) = self.verification.as_ref()?.rivals();
        let change = change(mean(other?)?, mean(recommended)?);
        Some(format!("Measured against {}, they are {change}.", other?.name))
    }
}
