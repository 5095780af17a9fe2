//! Simulated annealing. A state is a setting of the weights, and its energy is its mistakes.

use super::tuning::{Problem, Setting, mutate};
use crate::profile::Random;

/// A few dozen tries for each weight.
const STEPS: usize = 1600;
/// The first temperature, as a share of the similar pairs: about what one changed weight does to the mistakes.
const HEAT: f64 = 0.005;
/// It leaves a hundredth of the heat at the end.
const COOLING: f64 = 0.997;
/// Chances are drawn in steps of one in so many.
const CHANCES: usize = 1 << 20;

pub fn anneal(problem: &Problem, first: Setting, random: &mut Random) -> Setting {
    let mut temperature = HEAT * f64::from(problem.similar_pairs.max(1));
    let (mut best, mut current) = (first.clone(), first);
    for _ in 0..STEPS {
        if best.mistakes == 0 {
            break;
        }
        let mut weights = current.weights;
        mutate(&mut weights, random);
        let neighbour = problem.setting(weights, &current);
        if neighbour.mistakes < best.mistakes {
            best = neighbour.clone();
        }
        let gain = f64::from(current.mistakes) - f64::from(neighbour.mistakes);
        if (random.below(CHANCES) as f64) < (gain / temperature).exp() * CHANCES as f64 {
            current = neighbour;
        }
        temperature *= COOLING;
    }
    best
}
