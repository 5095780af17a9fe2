//! Tunes the weights by simulated annealing. The energy of a weighting is its number of mistakes.

use super::tuning::{Problem, Weighting, mutate};
use crate::profile::Random;

/// A few dozen tries for each weight.
const STEPS: usize = 1600;
/// The initial temperature, as a share of the similar pairs. It is about the effect of one changed weight on the
/// mistakes.
const INITIAL_TEMPERATURE: f64 = 0.005;
/// The cooling factor per step. It leaves a hundredth of the initial temperature at the end.
const COOLING: f64 = 0.997;
/// The resolution with which probabilities are drawn.
const RESOLUTION: usize = 1 << 20;

pub fn anneal(problem: &Problem, first: Weighting, random: &mut Random) -> Weighting {
    let mut temperature = INITIAL_TEMPERATURE * f64::from(problem.similar_pairs.max(1));
    let (mut best, mut current) = (first.clone(), first);
    for _ in 0..STEPS {
        if best.mistakes == 0 {
            break;
        }
        let mut weights = current.weights;
        mutate(&mut weights, random);
        let neighbour = problem.weighting(weights, &current);
        if neighbour.mistakes < best.mistakes {
            best = neighbour.clone();
        }
        let gain = f64::from(current.mistakes) - f64::from(neighbour.mistakes);
        if (random.below(RESOLUTION) as f64) < (gain / temperature).exp() * RESOLUTION as f64 {
            current = neighbour;
        }
        temperature *= COOLING;
    }
    best
}
