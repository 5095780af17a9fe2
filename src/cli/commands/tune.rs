//! `advise tune`: weights for the similarity measure.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use shredwise::error::Location;
use shredwise::report::Grid;
use shredwise::search::labelled_examples;
use shredwise::similarity::{self, Examples, Measure, Method};
use shredwise::workload::Labels;
use shredwise::{Error, Result};

use crate::cli::output::Console;

/// Tune the similarity measure by which annotations are propagated
///
/// It prints a `propagate` block to paste into a workload, after comments that compare the weights with equal ones.
/// With no options, it repeats the run that gave the default weights.
#[derive(Args)]
#[command(after_long_help = "\
Examples:
  advise tune
  advise tune --method annealing --seed 7
  advise tune --labels ours.yaml --test others.yaml

Labels file:
  # Workloads, each with paths by kind. Fragments of one kind are similar.
  - workload: shop.yaml
    kinds: {address: [//shipTo, //billTo], prose: [//note, //review]}")]
pub struct Tune {
    /// How to search for the weights
    #[arg(long, value_name = "NAME", default_value = "genetic")]
    method: Search,
    /// Seed for the search and for the generated fragments
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The labelled fragments to tune on [default: generated ones]
    #[arg(long, value_name = "FILE")]
    labels: Option<PathBuf>,
    /// The labelled fragments to measure on [default: generated ones, from the next seed]
    #[arg(long, value_name = "FILE")]
    test: Option<PathBuf>,
    /// The folder that a labels file's workloads are in [default: that of the file]
    #[arg(long, value_name = "DIR")]
    workloads: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Search {
    /// A genetic algorithm
    #[value(alias = "ga")]
    Genetic,
    /// Simulated annealing
    #[value(alias = "sa")]
    Annealing,
}

/// Pairs grow with its square, and each takes some hundred bytes.
const MOST_FRAGMENTS: usize = 1500;

pub fn tune(arguments: Tune, console: &mut Console) -> Result<()> {
    let Tune { method, seed, labels, test, workloads } = arguments;
    let read = |file: Option<PathBuf>, seed: u64| match file {
        Some(file) => Ok((labelled(&file, workloads.as_deref())?, "labelled")),
        None => Ok::<_, Error>((similarity::generated(seed), "generated")),
    };
    let sets = [("tuning", read(labels, seed)?), ("test", read(test, seed.wrapping_add(1))?)];
    let method = match method {
        Search::Genetic => Method::Genetic,
        Search::Annealing => Method::Annealing,
    };
    let [equal, tuned] = [Method::Equal, method].map(|method| similarity::tune(&sets[0].1.0, method, seed));

    let mut grid = Grid::new(&["Set", "Weights", "Threshold", "Precision", "Recall", "Overall"], 2..6);
    let mut comments = String::new();
    for (set, (examples, origin)) in &sets {
        let (fragments, kinds) = (examples.fragments(), examples.kinds());
        comments += &format!("The {set} set has {fragments} {origin} fragments of {kinds} kinds.\n");
        for (name, measure) in [("equal", &equal), ("tuned", &tuned)] {
            let quality = examples.quality(measure);
            let shares = [Some(measure.threshold), quality.precision(), quality.recall(), quality.overall()];
            let figures = shares.map(|share| share.map_or("-".into(), |share| format!("{share:.3}")));
            grid.push([(*set).to_owned(), name.to_owned()].into_iter().chain(figures));
        }
    }
    let comments: String =
        (comments + &grid.to_terminal()).lines().map(|line| format!("# {line}\n")).collect();
    console.print(&(comments + &block(&tuned)))
}

fn labelled(file: &Path, workloads: Option<&Path>) -> Result<Examples> {
    let examples = labelled_examples(Labels::read(file, workloads)?)?;
    let (fault, remedy) = match (examples.fragments(), examples.kinds()) {
        (_, ..2) => ("all fragments are of one kind".into(), "label some that are not similar to them"),
        (fragments, kinds) if fragments == kinds => {
            ("no kind has two fragments".into(), "label similar ones alike")
        }
        (fragments, _) if fragments > MOST_FRAGMENTS => {
            (format!("there are more than {MOST_FRAGMENTS} fragments"), "a few dozen of each kind are enough")
        }
        _ => return Ok(examples),
    };
    Err(Error::input(fault).at(Location::file(file)).remedy(remedy))
}

fn block(measure: &Measure) -> String {
    let weights: String = measure.weights().map(|(name, weight)| format!("    {name}: {weight}\n")).collect();
    format!("propagate:\n  threshold: {}\n  weights:\n{weights}", measure.threshold)
}
