//! Labelled fragments, and how well a measure finds those of one kind.

use super::matchers::Description;
use super::shapes::Shapes;
use super::{Measure, Tree};

/// Labelled fragments. Two are similar if and only if they have the same kind.
#[derive(Default)]
pub struct Examples {
    kinds: Vec<String>,
    fragments: Vec<(usize, Description)>,
}

/// Counts of pairs of fragments.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Quality {
    /// The similar pairs that the measure matches.
    pub found: u32,
    pub false_matches: u32,
    pub missed: u32,
}

impl Examples {
    /// Adds the fragments of `tree` at the given nodes, each with its kind.
    pub fn add<'k>(&mut self, tree: &Tree, labels: impl IntoIterator<Item = (usize, &'k str)>) {
        let mut shapes = Shapes::default();
        let ids = shapes.of(tree, |_| false);
        for (node, kind) in labels {
            let number = self.kinds.iter().position(|known| known == kind).unwrap_or_else(|| {
                self.kinds.push(kind.to_owned());
                self.kinds.len() - 1
            });
            self.fragments.push((number, shapes.description(ids[node]).clone()));
        }
    }

    pub fn fragments(&self) -> usize {
        self.fragments.len()
    }

    pub fn kinds(&self) -> usize {
        self.kinds.len()
    }

    /// How well `measure` classifies all pairs of fragments.
    pub fn quality(&self, measure: &Measure) -> Quality {
        let mut quality = Quality::default();
        for (is_similar, a, b) in self.pairs() {
            let is_found = measure.similarity(a, b) >= measure.threshold;
            quality.found += u32::from(is_found && is_similar);
            quality.false_matches += u32::from(is_found && !is_similar);
            quality.missed += u32::from(!is_found && is_similar);
        }
        quality
    }

    /// Each pair once, with whether both fragments have the same kind.
    pub(super) fn pairs(&self) -> impl Iterator<Item = (bool, &Description, &Description)> {
        self.fragments.iter().enumerate().flat_map(|(index, (kind, a))| {
            self.fragments[..index].iter().map(move |(other, b)| (kind == other, a, b))
        })
    }
}

impl Quality {
    /// The share of the matches that are right; `None` if there is no match.
    pub fn precision(self) -> Option<f64> {
        share(f64::from(self.found), self.found + self.false_matches)
    }

    /// The share of the similar pairs that are found.
    pub fn recall(self) -> Option<f64> {
        share(f64::from(self.found), self.found + self.missed)
    }

    /// The share of manual matching work that is saved, after correcting the mistakes. It can be negative.
    pub fn overall(self) -> Option<f64> {
        share(f64::from(self.found) - f64::from(self.false_matches), self.found + self.missed)
    }
}

fn share(part: f64, whole: u32) -> Option<f64> {
    (whole > 0).then(|| part / f64::from(whole))
}
