//! Tuning as an optimisation: the weights under which the fewest pairs are matched wrongly or missed.
//!
//! Weights and scores are whole numbers here, so that a seed gives the same result on every machine.

use super::matchers::COUNT;
use super::{Examples, Measure, annealing, genetic};
use crate::profile::Random;

/// The greatest weight. The least is 1 and not 0, so that only equal characteristics give a similarity of 1.
const MAX_WEIGHT: u32 = 100;
/// The integer that stands for a matcher's score of 1.
const FULL_SCORE: u32 = 1000;
/// The thresholds that are tried are the multiples of one over this number.
const STEPS: u32 = 200;
/// The initial weight. It is low, so that one mutation can make a matcher count far more than the rest.
const FIRST_WEIGHT: u32 = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// Equal weights: only the threshold is tuned.
    Equal,
    Genetic,
    Annealing,
}

/// The best weights that `method` finds for `examples`, with the best threshold for them.
pub fn tune(examples: &Examples, method: Method, seed: u64) -> Measure {
    let (problem, mut random) = (Problem::new(examples), Random::new(seed, method as u64));
    let equal = problem.equal();
    let best = match method {
        Method::Equal => equal,
        Method::Genetic => genetic::evolve(&problem, equal, &mut random),
        Method::Annealing => annealing::anneal(&problem, equal, &mut random),
    };
    Measure { weights: best.weights.map(f64::from), threshold: f64::from(best.threshold) / f64::from(STEPS) }
}

pub(super) struct Problem {
    /// For each matcher, its score of each pair.
    scores: Vec<Vec<u32>>,
    is_similar: Vec<bool>,
    pub similar_pairs: u32,
}

#[derive(Clone)]
pub(super) struct Weighting {
    pub weights: [u32; COUNT],
    /// False and missed matches at the best threshold.
    pub mistakes: u32,
    threshold: u32,
    /// The weighted sum of the scores, for each pair.
    sums: Vec<u32>,
}

impl Problem {
    /// Evaluates `weights` incrementally from `near`. The fewer weights differ, the quicker it is.
    pub fn weighting(&self, weights: [u32; COUNT], near: &Weighting) -> Weighting {
        let mut sums = near.sums.clone();
        for ((scores, new), old) in self.scores.iter().zip(weights).zip(near.weights) {
            if new != old {
                let change = new.wrapping_sub(old);
                for (sum, score) in sums.iter_mut().zip(scores) {
                    *sum = sum.wrapping_add(change.wrapping_mul(*score));
                }
            }
        }
        let step = weights.iter().sum::<u32>() * (FULL_SCORE / STEPS);
        let mut counts = [[0_u32; 2]; STEPS as usize + 1];
        for (sum, &is_similar) in sums.iter().zip(&self.is_similar) {
            counts[(sum / step) as usize][usize::from(is_similar)] += 1;
        }
        // Go from the strictest threshold down, so that the stricter one wins a tie.
        let (mut mistakes, mut best) = (self.similar_pairs, (u32::MAX, STEPS));
        for (threshold, [others, similar]) in (0..STEPS + 1).zip(counts).rev() {
            mistakes = mistakes + others - similar;
            if mistakes < best.0 {
                best = (mistakes, threshold);
            }
        }
        Weighting { weights, mistakes: best.0, threshold: best.1, sums }
    }

    fn new(examples: &Examples) -> Self {
        let (mut scores, mut is_similar) = (vec![Vec::new(); COUNT], Vec::new());
        for (similar, a, b) in examples.pairs() {
            is_similar.push(similar);
            for (column, score) in scores.iter_mut().zip(a.scores(b)) {
                column.push((score * f64::from(FULL_SCORE)).round() as u32);
            }
        }
        let similar_pairs = is_similar.iter().filter(|&&similar| similar).count() as u32;
        Self { scores, is_similar, similar_pairs }
    }

    fn equal(&self) -> Weighting {
        let sums = vec![0; self.is_similar.len()];
        self.weighting(
            [FIRST_WEIGHT; COUNT],
            &Weighting { weights: [0; COUNT], mistakes: 0, threshold: 0, sums },
        )
    }
}

/// Gives one matcher a new random weight. Low weights are likelier.
pub(super) fn mutate(weights: &mut [u32; COUNT], random: &mut Random) {
    let bound = 1 + random.below(MAX_WEIGHT as usize);
    weights[random.below(COUNT)] = 1 + random.below(bound) as u32;
}
