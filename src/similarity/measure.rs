//! The composite measure: a weighted mean of the matchers, and the threshold from which fragments are similar.

use super::matchers::{COUNT, Description, MATCHERS};
use crate::error::nearest;
use crate::workload::{Propagation, Weights};
use crate::{Error, Result};

/// The weights that `advise tune` prints without options. A test checks that they still are.
const TUNED: [u8; COUNT] = [
    7, 10, 2, 39, 65, 86, 60, 1, 10, 3, 4, 4, 12, 2, 3, 74, 6, 1, 10, 7, 13, 3, 10, 6, 6, 11, 9, 5, 18, 10,
    5, 19, 47, 20, 11, 10, 3, 27, 14, 10, 6, 10, 4, 3, 30, 2, 13, 38, 14, 4, 15, 15, 19, 12, 10, 8, 10, 42,
    1, 2,
];
const TUNED_THRESHOLD: f64 = 0.93;
/// The best threshold for equal weights in the same run.
const EQUAL_THRESHOLD: f64 = 0.985;

#[derive(Debug, Clone, PartialEq)]
pub struct Measure {
    /// One for each matcher. Only their proportions matter.
    pub(super) weights: [f64; COUNT],
    pub threshold: f64,
}

impl Measure {
    /// The measure that a workload asks for.
    pub fn of(propagation: &Propagation) -> Result<Self> {
        let mut measure = Self::default();
        match &propagation.weights {
            Weights::Tuned => {}
            Weights::Equal => measure = Self { weights: [1.0; COUNT], threshold: EQUAL_THRESHOLD },
            Weights::Named(named) => {
                measure.weights = [0.0; COUNT];
                for (name, weight, location) in named {
                    measure.weights[position(name).map_err(|error| error.at(location.clone()))?] = *weight;
                }
            }
        }
        measure.threshold = propagation.threshold.unwrap_or(measure.threshold);
        Ok(measure)
    }

    /// Each matcher's name and weight.
    pub fn weights(&self) -> impl Iterator<Item = (&'static str, f64)> {
        MATCHERS.iter().map(|matcher| matcher.name).zip(self.weights)
    }

    /// The similarity from 0 to 1. Equal structures get exactly 1.
    pub(super) fn similarity(&self, a: &Description, b: &Description) -> f64 {
        let sum: f64 = a.scores(b).zip(&self.weights).map(|(score, weight)| score * weight).sum();
        sum / self.weights.iter().sum::<f64>()
    }
}

impl Default for Measure {
    fn default() -> Self {
        Self { weights: TUNED.map(f64::from), threshold: TUNED_THRESHOLD }
    }
}

fn position(name: &str) -> Result<usize> {
    MATCHERS.iter().position(|matcher| matcher.name == name).ok_or_else(|| {
        let near = nearest(name, MATCHERS.iter().map(|matcher| matcher.name));
        Error::input(format!("there is no matcher named `{name}`")).remedy(
            near.map_or("`advise tune` prints them all".into(), |near| format!("did you mean `{near}`?")),
        )
    })
}
