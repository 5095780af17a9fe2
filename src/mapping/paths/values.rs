//! The statistics of a field's values that costing needs, extracted once from the profile's sketches.

use rustc_hash::FxHashMap;

use crate::profile::Values;
use crate::schema::xpath_number;

#[derive(Debug, Clone, Default)]
pub struct ValueSummary {
    pub count: f64,
    pub distinct: f64,
    pub mean_width: f64,
    pub widest: u64,
    /// Some value is a number.
    pub has_number: bool,
    /// Some value is a time with no zone.
    pub has_local_time: bool,
    /// Some value is a long number, or has an exponent or a plus sign.
    pub has_unusual_number: bool,
    /// How often the most frequent values occur.
    pub frequent: FxHashMap<String, f64>,
    /// For each constant in the workload: the total subtree size, in elements, of the nodes with that value, then of
    /// their parents, and so on.
    pub around: FxHashMap<String, Vec<f64>>,
    /// A random sample of the values, each with its numeric value if it has one.
    pub sample: Vec<(String, Option<f64>)>,
}

impl From<&Values> for ValueSummary {
    fn from(values: &Values) -> Self {
        Self {
            count: values.count(),
            distinct: values.distinct().clamp(1.0, values.count().max(1.0)),
            mean_width: values.mean_width(),
            widest: values.widest(),
            has_number: values.has_number(),
            has_local_time: values.has_local_time(),
            has_unusual_number: values.has_unusual_number(),
            frequent: values
                .frequent()
                .into_iter()
                .map(|(value, count)| (value.to_string(), count))
                .collect(),
            around: values
                .around()
                .map(|(value, sums)| (value.into(), sums.map(|sum| sum as f64).into()))
                .collect(),
            sample: values.sample().iter().map(|value| (value.clone(), xpath_number(value))).collect(),
        }
    }
}
