//! Lets measurement choose among a search's finalists and the baseline.

use serde::Serialize;

use super::timing::{Contender, TrialDesign, measure};
use crate::Result;
use crate::engine::{Target, UnitPrices};
use crate::search::evaluate::Evaluator;
use crate::search::refine::Finalist;

/// Two timings of one design can differ by this share, so a smaller lead does not overturn the estimates.
const NOISE: f64 = 0.05;

#[derive(Debug, Clone)]
pub struct Verification {
    /// The first is the design with the lowest estimated cost.
    pub contenders: Vec<Contender>,
    /// The position of the recommended design in `contenders`.
    pub recommended: usize,
    /// For each design that is clearly faster than the recommended one, why it was not recommended.
    pub objections: Vec<Option<Objection>>,
    /// What the estimates of the contenders are based on.
    pub prices: Option<UnitPrices>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Objection {
    /// The user has named a fixed strategy.
    Fixed,
    /// It is over the space limit.
    Space,
    /// The estimated cost of its writes and view refreshes outweighs its lead.
    Writing,
}

/// Measures the `finalists` and returns the winner. The first is the search's choice, and always wins unless
/// `may_overrule`.
pub fn verify(
    evaluator: &Evaluator<'_>,
    database: &Target,
    mut finalists: Vec<(String, Finalist)>,
    may_overrule: bool,
) -> Result<(Finalist, Verification)> {
    let mut number = 1;
    while number < finalists.len() {
        let outcome = &finalists[number].1.outcome;
        match finalists[..number].iter().any(|(_, other)| other.outcome.is_same_as(outcome)) {
            true => _ = finalists.remove(number),
            false => number += 1,
        }
    }
    let trial = |(name, finalist): &(String, Finalist)| {
        TrialDesign::new(evaluator.input, name.clone(), finalist.outcome.clone())
    };
    let (contenders, prices) = measure(evaluator, database, finalists.iter().map(trial).collect())?;
    let veto = |number: usize| match may_overrule {
        true => {
            (finalists[number].1.outcome.bytes > evaluator.input.space_limit()).then_some(Objection::Space)
        }
        false => Some(Objection::Fixed),
    };
    let verification = Verification { prices, ..Verification::new(contenders, &evaluator.weights, veto) };
    Ok((finalists.swap_remove(verification.recommended).1, verification))
}

impl Verification {
    /// `veto` gives the reason, if any, why a design may not replace the first. Writes count at their estimated cost.
    fn new(contenders: Vec<Contender>, weights: &[f64], veto: impl Fn(usize) -> Option<Objection>) -> Self {
        let reading = |number: usize| -> f64 {
            let times = contenders[number].measured.queries.iter().zip(weights);
            times.map(|(time, weight)| time.as_nanos() as f64 * weight).sum()
        };
        let total = |number: usize| reading(number) + contenders[number].estimated.writing;
        let is_faster = |number: usize, other: usize| reading(number) < reading(other) * (1.0 - NOISE);
        let ahead = (1..contenders.len())
            .filter(|&number| is_faster(number, 0) && veto(number).is_none() && total(number) < total(0));
        let recommended = ahead.min_by(|&a, &b| total(a).total_cmp(&total(b))).unwrap_or(0);
        let objection = |number: usize| {
            is_faster(number, recommended).then(|| veto(number).unwrap_or(Objection::Writing))
        };
        Self {
            objections: (0..contenders.len()).map(objection).collect(),
            contenders,
            recommended,
            prices: None,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::search::{Measurement, Prediction};

    fn contender(times: [u64; 2], writing: f64) -> Contender {
        let estimated = Prediction { queries: Vec::new(), writing, bytes: 0.0 };
        let measured =
            Measurement { queries: times.map(Duration::from_nanos).into(), load: Duration::ZERO, bytes: 0 };
        Contender { name: String::new(), tables: 0, indexes: 0, estimated, measured }
    }

    fn choice(all: &[Contender], veto: Option<Objection>) -> (usize, Vec<Option<Objection>>) {
        let Verification { recommended, objections, .. } =
            Verification::new(all.into(), &[0.9, 0.1], |_| veto);
        (recommended, objections)
    }

    #[test]
    fn a_clear_lead_in_weighted_time_overturns_the_estimate() {
        let all = [[100, 100], [80, 100], [50, 200], [90, 10]].map(|times| contender(times, 0.0));
        assert_eq!(choice(&all, None), (2, vec![None; 4]));
        assert_eq!(choice(&[contender([100, 100], 0.0), contender([97, 97], 0.0)], None), (0, vec![None; 2]));
    }

    #[test]
    fn an_estimate_that_both_share_does_not_hide_a_measured_lead() {
        assert_eq!(choice(&[contender([100, 100], 900.0), contender([90, 90], 900.0)], None).0, 1);
    }

    #[test]
    fn a_faster_design_that_loses_has_its_reason() {
        let pair = |first: f64, second: f64| [contender([100, 100], first), contender([50, 50], second)];
        for veto in [Objection::Fixed, Objection::Space] {
            assert_eq!(choice(&pair(0.0, 0.0), Some(veto)), (0, vec![None, Some(veto)]));
        }
        assert_eq!(choice(&pair(0.0, 60.0), None), (0, vec![None, Some(Objection::Writing)]));
    }

    #[test]
    fn an_estimate_alone_overturns_nothing() {
        assert_eq!(
            choice(&[contender([50, 50], 900.0), contender([60, 60], 800.0)], None),
            (0, vec![None; 2])
        );
    }
}
