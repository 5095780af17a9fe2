//! Lets measurement choose among a search's finalists and the baseline.

use super::evaluator::Evaluator;
use super::measure::{Contender, Entrant, measure};
use super::run::Finalist;
use crate::Result;
use crate::engine::Target;

/// Two timings of one design differ by this much, so a smaller lead does not overturn the estimate.
const NOISE: f64 = 0.05;

#[derive(Debug, Clone)]
pub struct Verification {
    /// The first is the one that the estimates favour.
    pub contenders: Vec<Contender>,
    /// Which of them the advice is.
    pub recommended: usize,
}

/// `finalists` have the search's own choice first. Unless `may_overrule`, it stays whatever is measured.
pub(super) fn verify(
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
    let contenders = measure(evaluator.study, arena, entrants.collect::<Result<_>>()?, evaluator.progress)?;
    let fits =
        |number: usize| may_overrule && finalists[number].1.outcome.bytes <= evaluator.study.space_limit();
    let recommended = winner(&contenders, &evaluator.weights, fits);
    Ok((finalists.swap_remove(recommended).1, Verification { contenders, recommended }))
}

/// The writes are not run, so they count as estimated.
fn winner(contenders: &[Contender], weights: &[f64], is_eligible: impl Fn(usize) -> bool) -> usize {
    let time = |number: usize| {
        let Contender { measured, estimated, .. } = &contenders[number];
        let queries =
            measured.queries.iter().zip(weights).map(|(time, weight)| time.as_nanos() as f64 * weight);
        queries.sum::<f64>() + estimated.writing
    };
    let ahead =
        (1..contenders.len()).filter(|&number| is_eligible(number) && time(number) < time(0) * (1.0 - NOISE));
    ahead.min_by(|&a, &b| time(a).total_cmp(&time(b))).unwrap_or(0)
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

    #[test]
    fn a_clear_lead_in_weighted_time_overturns_the_estimate() {
        let (favourite, weights) = (|| contender([100, 100], 0.0), [0.9, 0.1]);
        let all =
            [favourite(), contender([80, 100], 0.0), contender([50, 200], 0.0), contender([90, 10], 0.0)];
        assert_eq!(winner(&all, &weights, |_| true), 2);
        assert_eq!(winner(&all, &weights, |_| false), 0);
        assert_eq!(winner(&[favourite(), contender([97, 97], 0.0)], &weights, |_| true), 0);
        assert_eq!(winner(&[favourite(), contender([50, 50], 60.0)], &weights, |_| true), 0);
    }
}
