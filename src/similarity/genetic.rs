//! Tunes the weights by a genetic algorithm. A weighting with fewer mistakes is fitter.

use super::matchers::COUNT;
use super::tuning::{Problem, Weighting, mutate};
use crate::profile::Random;

/// With these sizes it tries as many weightings as annealing does, so that the two can be compared.
const POPULATION: usize = 24;
const GENERATIONS: usize = 80;
/// The fittest pass on unchanged, so that the best is never lost.
const SURVIVORS: usize = 4;
/// The probability of crossover in percent, which Mlýnková's thesis found best.
const CROSSOVER: usize = 50;
/// An offspring has up to this many mutations.
const MUTATIONS: usize = 4;

/// Starts from variations of `first`, which the thesis found better than a random population.
pub fn evolve(problem: &Problem, first: Weighting, random: &mut Random) -> Weighting {
    let mut population = vec![first];
    for _ in 0..GENERATIONS {
        let mut offspring: Vec<Weighting> =
            (SURVIVORS..POPULATION).map(|_| breed(problem, &population, random)).collect();
        population.truncate(SURVIVORS);
        population.append(&mut offspring);
        population.sort_by_key(|weighting| weighting.mistakes);
        if population[0].mistakes == 0 {
            break;
        }
    }
    population.swap_remove(0)
}

/// `population` has the fittest first.
fn breed(problem: &Problem, population: &[Weighting], random: &mut Random) -> Weighting {
    let mut tournament = || &population[random.below(population.len()).min(random.below(population.len()))];
    let (parent, mate) = (tournament(), tournament());
    let mut weights = parent.weights;
    if random.below(100) < CROSSOVER {
        let (a, b) = (random.below(COUNT + 1), random.below(COUNT + 1));
        let portion = a.min(b)..a.max(b);
        weights[portion.clone()].copy_from_slice(&mate.weights[portion]);
    }
    (0..=random.below(MUTATIONS)).for_each(|_| mutate(&mut weights, random));
    problem.weighting(weights, parent)
}
