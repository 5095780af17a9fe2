//! The composite measure: a weighted mean of the matchers, and the threshold from which fragments are similar.

use super::matchers::{COUNT, Description, MATCHERS};
use crate::error::nearest;
use crate::workload::{Propagation, Weights};
use crate::{Error, Result};

/// What `advise tune` prints with no options. A test holds it to that.
const TUNED: [u8; COUNT] = [1; COUNT];
const TUNED_THRESHOLD: f64 = 0.9;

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
        measure.threshold = propagation.threshold.unwrap_or(measure.threshold);
        match &propagation.weights {
            Weights::Tuned => {}
            Weights::Equal => measure.weights = [1.0; COUNT],
            Weights::Named(named) => {
                measure.weights = [0.0; COUNT];
                for (name, weight, location) in named {
                    measure.weights[position(name).map_err(|error| error.at(location.clone()))?] = *weight;
                }
            }
        }
        Ok(measure)
    }

    /// Each matcher's name and weight.
    pub fn weights(&self) -> impl Iterator<Item = (&'static str, f64)> {
        MATCHERS.iter().map(|matcher| matcher.name).zip(self.weights)
    }

    /// From 0 to 1, which equal structures reach exactly.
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
