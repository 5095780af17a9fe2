//! What a mapping would cost once it is tuned, guessed from the indexes that each query wants for itself.

use super::evaluator::{Candidate, Evaluator, Score};
use super::menu::Dish;
use crate::sql::ddl::Index;

impl Evaluator<'_> {
    /// A quick guess, by the model alone, at what tuning would reach: within the space limit, and with none.
    /// Each index is charged `toll`.
    pub fn rough(&self, candidate: &Candidate, toll: f64) -> [Score; 2] {
        let mut cost = self.writing(candidate, &[]);
        let mut gains: Vec<(&Index, f64)> = Vec::new();
        for (menu, weight) in candidate.menus.iter().zip(&self.weights) {
            let charge = |index: &Index| toll + self.upkeep(candidate, index);
            let tolled = |dish: &Dish| {
                weight * dish.ideal
                    + dish.wanted.iter().map(|(index, gain)| charge(index).min(weight * gain)).sum::<f64>()
            };
            let bare = menu.dishes.iter().map(|dish| weight * dish.bare).fold(f64::INFINITY, f64::min);
            let best = menu
                .dishes
                .iter()
                .map(|dish| (tolled(dish), dish))
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|(tolled, _)| *tolled < bare);
            cost += best.map_or(bare, |(tolled, _)| tolled);
            for (index, gain) in best
                .iter()
                .flat_map(|(_, dish)| &dish.wanted)
                .filter(|(index, gain)| weight * gain > charge(index))
            {
                match gains.iter_mut().find(|(known, _)| *known == index) {
                    Some((_, sum)) => (*sum, cost) = (*sum + weight * gain, cost - charge(index)),
                    None => gains.push((index, weight * gain - charge(index))),
                }
            }
        }
        let size = |index: &Index| candidate.statistics.index_bytes(index);
        gains.sort_by(|a, b| (b.1 / size(b.0)).total_cmp(&(a.1 / size(a.0))));
        let mut roomy = Score { cost, bytes: self.bytes(candidate, &[]) };
        let (mut within, limit) = (roomy, self.study.space_limit());
        for (index, gain) in gains {
            let bytes = size(index);
            roomy.bytes += bytes;
            if within.bytes + bytes <= limit { within.bytes += bytes } else { within.cost += gain }
        }
        [within, roomy]
    }
}
