//! How well the estimated costs rank the measured times.

use std::time::Duration;

use super::timing::Contender;

/// Spearman's coefficient between the estimated and the measured time of each query on each design. `None` if either
/// series is constant, or has fewer than three values.
pub fn rank_correlation(contenders: &[Contender]) -> Option<f64> {
    let estimated =
        ranks(contenders.iter().flat_map(|contender| &contender.estimated.queries).copied().collect());
    let measured = ranks(
        contenders
            .iter()
            .flat_map(|contender| &contender.measured.queries)
            .map(Duration::as_secs_f64)
            .collect(),
    );
    let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let norm = (product(&estimated, &estimated) * product(&measured, &measured)).sqrt();
    (estimated.len() > 2 && norm > 0.0).then(|| product(&estimated, &measured) / norm)
}

/// The rank of each figure, minus the mean rank. Ties share a rank.
fn ranks(figures: Vec<f64>) -> Vec<f64> {
    let mut sorted = figures.clone();
    sorted.sort_by(f64::total_cmp);
    let rank = |figure: &f64| {
        let ends =
            sorted.partition_point(|other| other < figure) + sorted.partition_point(|other| other <= figure);
        (ends as f64 - sorted.len() as f64) / 2.0
    };
    figures.iter().map(rank).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::{Measurement, Prediction};

    fn correlation(estimated: &[f64], measured: &[u64]) -> Option<f64> {
        let estimated = Prediction { queries: estimated.to_vec(), writing: 0.0, bytes: 0.0 };
        let queries = measured.iter().copied().map(Duration::from_nanos).collect();
        let measured = Measurement { queries, load: Duration::ZERO, bytes: 0 };
        rank_correlation(&[Contender { name: String::new(), tables: 0, indexes: 0, estimated, measured }])
    }

    #[test]
    fn only_ranks_count_and_equal_figures_share_one() {
        assert_eq!(correlation(&[1.0, 2.0, 900.0], &[5, 60, 61]), Some(1.0));
        assert_eq!(correlation(&[3.0, 2.0, 1.0], &[5, 60, 61]), Some(-1.0));
        assert_eq!(correlation(&[1.0, 2.0, 3.0, 4.0], &[1, 3, 2, 4]), Some(0.8));
        assert_eq!(correlation(&[1.0, 1.0, 2.0], &[1, 2, 3]), Some(1.5 / 3.0_f64.sqrt()));
        assert_eq!(correlation(&[1.0, 1.0, 1.0], &[1, 2, 3]), None);
    }
}
