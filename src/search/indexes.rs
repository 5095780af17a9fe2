//! Chooses the indexes of one mapping, and with them each query's translation.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::evaluator::{Candidate, Costing, Evaluator, LEAST_GAIN};
use crate::Result;
use crate::sql::ddl::Index;

/// What an addition is worth for: each index that it takes, or each byte.
#[derive(Clone, Copy)]
enum Measure {
    Index,
    Byte,
}

impl Evaluator<'_> {
    /// The best set of indexes that greedy steps find within the space limit.
    pub fn tune(&self, candidate: &Candidate) -> Result<Costing> {
        let (plain, is_cramped) = self.grow(candidate, Measure::Index)?;
        let plain = self.prune(candidate, plain)?;
        if !is_cramped {
            return Ok(plain);
        }
        let thrifty = self.prune(candidate, self.grow(candidate, Measure::Byte)?.0)?;
        Ok(if thrifty.score.cost < plain.score.cost { thrifty } else { plain })
    }

    /// Adds indexes while they pay. Also tells whether one that would have paid did not fit.
    fn grow(&self, candidate: &Candidate, measure: Measure) -> Result<(Costing, bool)> {
        let (mut current, mut is_cramped) = (self.cost(candidate, Vec::new())?, false);
        // Each with its worth when it was last tried, which rarely grows.
        let mut offers: Vec<(f64, Vec<Index>)> =
            bundles(candidate).into_iter().map(|bundle| (f64::INFINITY, bundle)).collect();
        loop {
            let trial = |bundle: &[Index]| -> Result<(f64, Costing)> {
                let after = self.cost(candidate, [&current.indexes[..], bundle].concat())?;
                let (gain, added) = (
                    current.score.cost - after.score.cost,
                    (after.indexes.len() - current.indexes.len()).max(1) as f64,
                );
                let worth = match measure {
                    _ if gain < LEAST_GAIN * added * current.score.cost => 0.0,
                    Measure::Index => gain / added,
                    Measure::Byte => gain / (after.score.bytes - current.score.bytes).max(1.0),
                };
                Ok((worth, after))
            };
            offers.sort_by(|a, b| b.0.total_cmp(&a.0));
            let mut best: Option<(f64, Costing)> = None;
            // The size is fixed, so that the choice does not depend on the number of threads.
            for group in offers.chunks_mut(4) {
                if best.as_ref().is_some_and(|(worth, _)| *worth >= group[0].0) {
                    break;
                }
                let trials = group.par_iter().map(|(_, bundle)| trial(bundle)).collect::<Result<Vec<_>>>()?;
                for ((known, _), (worth, after)) in group.iter_mut().zip(trials) {
                    let fits = after.score.bytes <= self.study.space_limit();
                    is_cramped |= worth > 0.0 && !fits;
                    *known = if fits { worth } else { 0.0 };
                    if *known > best.as_ref().map_or(0.0, |(worth, _)| *worth) {
                        best = Some((worth, after));
                    }
                }
            }
            let Some((_, after)) = best else { return Ok((current, is_cramped)) };
            // An index that no plan uses any more gives its space back.
            let is_used =
                |index: &&Index| after.queries.iter().any(|(_, estimate)| estimate.indexes.contains(index));
            let lighter = self.cost(candidate, after.indexes.iter().filter(is_used).cloned().collect())?;
            current = if lighter.score.cost <= after.score.cost { lighter } else { after };
        }
    }

    /// Drops, least useful first, the indexes that later ones have left with too little to do.
    fn prune(&self, candidate: &Candidate, mut current: Costing) -> Result<Costing> {
        loop {
            let without = |gone: &Index| {
                self.cost(candidate, current.indexes.iter().filter(|index| *index != gone).cloned().collect())
            };
            let trials = current.indexes.par_iter().map(without).collect::<Result<Vec<_>>>()?;
            match trials.into_iter().min_by(|a, b| a.score.cost.total_cmp(&b.score.cost)) {
                Some(lighter) if current.score.cost > lighter.score.cost * (1.0 - LEAST_GAIN) => {
                    current = lighter
                }
                _ => return Ok(current),
            }
        }
    }
}

/// Single indexes, and all those of one translation together, since an `OR` needs one for each alternative.
fn bundles(candidate: &Candidate) -> BTreeSet<Vec<Index>> {
    let mut bundles = BTreeSet::new();
    for dish in candidate.menus.iter().flat_map(|menu| &menu.dishes) {
        let mut wanted: Vec<&(Index, f64)> = dish.wanted.iter().collect();
        bundles
            .extend(wanted.iter().map(|(index, _)| index).chain(&dish.lean).map(|index| vec![index.clone()]));
        wanted.sort_by(|a, b| b.1.total_cmp(&a.1));
        let first = |count: usize| {
            wanted[..count]
                .iter()
                .map(|(index, _)| index.clone())
                .collect::<BTreeSet<_>>()
                .into_iter()
                .collect()
        };
        bundles.extend((2..=wanted.len()).filter(|&count| count <= 4 || count == wanted.len()).map(first));
    }
    bundles
}
