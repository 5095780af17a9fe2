//! Lets measurement choose among a search's finalists and the baseline.

use serde::Serialize;

use super::timing::{Contender, Entrant, measure};
use crate::Result;
use crate::engine::Target;
use crate::search::evaluate::Evaluator;
use crate::search::refine::Finalist;

/// Two timings of one design differ by this much, so a smaller lead does not overturn the estimate.
const NOISE: f64 = 0.05;

#[derive(Debug, Clone)]
pub struct Verification {
    /// The first is the one that the estimates favour.
    pub contenders: Vec<Contender>,
    /// Which of them the advice is.
    pub recommended: usize,
    /// For each contender that is clearly faster than that one: why it is not the advice.
    pub objections: Vec<Option<Objection>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Objection {
    /// The user has named a fixed strategy.
    Fixed,
    /// It is over the space limit.
    Space,
    /// Its writes and the renewal of its views use up its lead.
    Writing,
}

/// `finalists` have the search's own choice first. Unless `may_overrule`, it stays whatever is measured.
pub fn verify(
    evaluator: &Evaluator<'_>,
    arena: &Target,
    mut finalists: Vec<(String, Finalist)>,
    may_overrule: bool,
) -> Result<(Finalist, Verification)> {
    let mut number = 1;
    while number < finalists.len() {
        let own = &finalists[number].1.outcome;
        match finalists[..number].iter().any(|(_, other)| other.outcome.is_same_as(own)) {
            true => _ = finalists.remove(number),
            false => number += 1,
        }
    }
    let entrants = finalists.iter().map(|(name, own)| Entrant::new(evaluator, name.clone(), &own.outcome));
    let contenders = measure(evaluator.input, arena, entrants.collect::<Result<_>>()?, evaluator.progress)?;
    let bar = |number: usize| match may_overrule {
        true => {
            (finalists[number].1.outcome.bytes > evaluator.input.space_limit()).then_some(Objection::Space)
        }
        false => Some(Objection::Fixed),
    };
    let verification = Verification::new(contenders, &evaluator.weights, bar);
    Ok((finalists.swap_remove(verification.recommended).1, verification))
}

impl Verification {
    /// `bar` tells what keeps a contender from overturning the first. Writes are not run, and count as estimated.
    fn new(contenders: Vec<Contender>, weights: &[f64], bar: impl Fn(usize) -> Option<Objection>) -> Self {
        let reading = |number: usize| -> f64 {
            let times = contenders[number].measured.queries.iter().zip(weights);
            times.map(|(time, weight)| time.as_nanos() as f64 * weight).sum()
        };
        let total = |number: usize| reading(number) + contenders[number].estimated.writing;
        let outruns = |number: usize, other: usize| reading(number) < reading(other) * (1.0 - NOISE);
        let ahead = (1..contenders.len())
            .filter(|&number| outruns(number, 0) && bar(number).is_none() && total(number) < total(0));
        let recommended = ahead.min_by(|&a, &b| total(a).total_cmp(&total(b))).unwrap_or(0);
        let objection =
            |number: usize| outruns(number, recommended).then(|| bar(number).unwrap_or(Objection::Writing));
        Self { objections: (0..contenders.len()).map(objection).collect(), contenders, recommended }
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

    fn choice(all: &[Contender], bar: Option<Objection>) -> (usize, Vec<Option<Objection>>) {
        let Verification { recommended, objections, .. } =
            Verification::new(all.into(), &[0.9, 0.1], |_| bar);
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
        for bar in [Objection::Fixed, Objection::Space] {
            assert_eq!(choice(&pair(0.0, 0.0), Some(bar)), (0, vec![None, Some(bar)]));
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
