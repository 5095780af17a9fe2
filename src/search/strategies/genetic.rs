//! The adjustable and adaptable method (AAM, in Mlýnková's thesis): a genetic algorithm over one bit for each
//! edge of the schema graph, which says whether the child has a table. Here each move that IT-GP considers for the
//! starting mapping has a bit too. The indexes come afterwards.
//!
//! Fitness is the cost of the queries plus a charge for space. All draws are made on one thread.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::history::{SearchHistory, remember};
use crate::Result;
use crate::mapping::moves::Move;
use crate::mapping::{Mapping, SchemaPathId, SchemaPaths};
use crate::profile::Random;
use crate::search::AdvisorInput;
use crate::search::evaluate::{CostedDesign, Evaluator, IndexChoice, Score, hash};
use crate::search::propose::{Proposal, Usage, max_copies, proposals};

const POPULATION: usize = 24;
/// This many of the fittest survive unchanged, and the fitter half breeds.
const SURVIVORS: usize = 2;
const PARENTS: usize = POPULATION / 2;
/// The search ends after this many generations, or after [`PATIENCE`] generations without improvement.
const MAX_GENERATIONS: usize = 60;
const PATIENCE: usize = 8;

/// For each gene, whether its moves are made.
type Genome = Vec<bool>;

pub fn search(evaluator: &Evaluator<'_>, start: Mapping) -> Result<SearchHistory> {
    let (paths, genes) = (&evaluator.input.paths, genes(evaluator.input, &start));
    let (start, mut random) =
        (evaluator.design(start, IndexChoice::KeysOnly)?, Random::new(evaluator.seed, 0));
    let mut population: Vec<Genome> =
        (1..POPULATION).map(|_| random_genome(genes.len(), &mut random)).collect();
    population.insert(0, vec![false; genes.len()]);
    let mut fitness: BTreeMap<Genome, Option<Score>> = BTreeMap::new();
    fitness.insert(population[0].clone(), Some(start.costing.score));
    let (mut found, mut best, mut idle) = (Vec::new(), start.costing.score, 0);
    for generation in 1..=MAX_GENERATIONS {
        let new: BTreeSet<&Genome> =
            population.iter().filter(|genome| !fitness.contains_key(*genome)).collect();
        evaluator.progress.round(generation, new.len());
        let grow = |genome: &Genome| -> Result<(Genome, Option<CostedDesign>)> {
            if evaluator.deadline.has_passed() {
                return Ok((genome.clone(), None));
            }
            evaluator.count();
            let mapping = express(paths, &start.candidate.mapping, &genes, genome);
            Ok((genome.clone(), evaluator.try_design(mapping, IndexChoice::KeysOnly)?))
        };
        idle += 1;
        for (genome, tuned) in new.into_par_iter().map(grow).collect::<Result<Vec<_>>>()? {
            let score = tuned.as_ref().map(|tuned| evaluator.penalised(&start, tuned));
            fitness.insert(genome, score);
            if let Some((score, tuned)) =
                score.zip(tuned).filter(|(score, _)| evaluator.order(*score, best).is_lt())
            {
                (best, idle) = (score, 0);
                remember(&mut found, tuned);
            }
        }
        if idle >= PATIENCE || evaluator.deadline.has_passed() {
            break;
        }
        let distinct: BTreeSet<Genome> = population.into_iter().collect();
        let mut ranked: Vec<(Score, Genome)> =
            distinct.into_iter().filter_map(|genome| Some((fitness[&genome]?, genome))).collect();
        ranked.sort_by(|a, b| evaluator.order(a.0, b.0));
        let parents: Vec<Genome> = ranked.into_iter().take(PARENTS).map(|(_, genome)| genome).collect();
        population = parents.iter().take(SURVIVORS).cloned().collect();
        population.resize_with(POPULATION, || child(&parents, &mut random));
    }
    SearchHistory::new(start).jump_to(paths, "genetic search", found).index(evaluator)
}

/// For each edge that can be either inlined or outlined, the move that flips it. Inlining a repeating element inlines
/// as many occurrences as the sample has. After those come the heuristics' proposals, unless they give the same mapping.
fn genes(input: &AdvisorInput, start: &Mapping) -> Vec<Proposal> {
    let paths = &input.paths;
    let mut edges: BTreeMap<_, Vec<SchemaPathId>> = BTreeMap::new();
    for path in paths.elements().filter(|&path| !paths[path].pins.all && !paths[path].pins.storage) {
        let parent = paths[path].parent.map(|parent| paths.kind(parent));
        edges.entry((parent, paths.kind(path))).or_default().push(path);
    }
    let flip = |edge: Vec<SchemaPathId>| {
        let split = Move::RepetitionSplit(edge.clone(), max_copies(paths, &edge));
        let moves =
            [Move::Outline(edge.clone()), Move::Inline(edge.clone()), Move::RepetitionMerge(edge), split];
        moves.into_iter().find(|flip| flip.apply(paths, start).is_some())
    };
    let flips = edges.into_values().filter_map(flip).map(|flip| Proposal(vec![flip]));
    let mut seen = BTreeSet::new();
    let is_new =
        |gene: &Proposal| gene.apply(paths, start).is_some_and(|(after, _)| seen.insert(hash(after)));
    flips.chain(proposals(paths, &Usage::new(input), start)).filter(is_new).collect()
}

fn express(paths: &SchemaPaths, start: &Mapping, genes: &[Proposal], genome: &Genome) -> Mapping {
    let flipped = genes.iter().zip(genome).filter(|(_, is_flipped)| **is_flipped);
    flipped.fold(start.clone(), |mapping, (flip, _)| {
        flip.apply(paths, &mapping).map_or(mapping, |(after, _)| after)
    })
}

/// Each genome draws its density at random, so that some lie near the start and some far from it.
fn random_genome(length: usize, random: &mut Random) -> Genome {
    let density = random.draw().min(random.draw());
    (0..length).map(|_| random.draw() < density).collect()
}

/// Uniform crossover of two parents, each the fitter of two, and on average one mutation.
fn child(parents: &[Genome], random: &mut Random) -> Genome {
    let mut below = |count: usize| random.below(count);
    let [mother, father] = [(); 2].map(|()| &parents[below(parents.len()).min(below(parents.len()))]);
    let bit =
        |(a, b): (&bool, &bool)| (if below(2) == 0 { *a } else { *b }) != (below(mother.len().max(2)) == 0);
    mother.iter().zip(father).map(bit).collect()
}
