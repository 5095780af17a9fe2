//! Screening: a quick estimate of what a mapping would cost after index selection, from each query's ideal indexes.

use super::candidate::Candidate;
use super::evaluator::{Evaluator, Score};
use super::translations::CandidateTranslation;
use crate::sql::ddl::Index;

impl Evaluator<'_> {
    /// Estimates the tuned score with the model alone. Returns it within the space limit, and without the limit. Each
    /// index is charged `penalty` nanoseconds.
    pub fn screen(&self, candidate: &Candidate, penalty: f64) -> [Score; 2] {
        let mut cost = self.writing(candidate, &[]);
        let mut gains: Vec<(&Index, f64)> = Vec::new();
        for (set, weight) in candidate.translation_sets.iter().zip(&self.weights) {
            let charge = |index: &Index| penalty + self.upkeep(candidate, index);
            let penalised = |translation: &CandidateTranslation| {
                let charges =
                    translation.useful_indexes.iter().map(|(index, gain)| charge(index).min(weight * gain));
                weight * translation.ideal_cost + charges.sum::<f64>()
            };
            let options = || set.translations.iter();
            let bare = options().map(|option| weight * option.bare_cost).fold(f64::INFINITY, f64::min);
            let best = options()
                .map(|translation| (penalised(translation), translation))
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|(penalised, _)| *penalised < bare);
            cost += best.map_or(bare, |(penalised, _)| penalised);
            let useful = best.iter().flat_map(|(_, translation)| &translation.useful_indexes);
            for (index, gain) in useful.filter(|(index, gain)| weight * gain > charge(index)) {
                match gains.iter_mut().find(|(known, _)| *known == index) {
                    Some((_, sum)) => (*sum, cost) = (*sum + weight * gain, cost - charge(index)),
                    None => gains.push((index, weight * gain - charge(index))),
                }
            }
        }
        let size = |index: &Index| candidate.statistics.index_bytes(index);
        gains.sort_by(|a, b| (b.1 / size(b.0)).total_cmp(&(a.1 / size(a.0))));
        let mut unlimited = Score { cost, bytes: self.bytes(candidate, &[]) };
        let (mut within, limit) = (unlimited, self.input.space_limit());
        for (index, gain) in gains {
            let bytes = size(index);
            unlimited.bytes += bytes;
            if within.bytes + bytes <= limit { within.bytes += bytes } else { within.cost += gain }
        }
        [within, unlimited]
    }
}
