//! Finds the fragments that resemble annotated ones, by Mlýnková's single, multiple, basic and global annotation
//! strategies (SAS, MAS, BAS and GAS).

use rustc_hash::{FxHashMap, FxHashSet};

use super::shapes::{ShapeId, Shapes};
use super::{Measure, Tree};
use crate::workload::PropagationStrategy;

/// BAS stops climbing towards the root once this many of a fragment's three sizes exceed those of the source.
const OUTGROWN: usize = 2;

/// The fragments that carry one annotation. The similarity to a source is that to its most similar fragment.
pub type Source = Vec<usize>;

#[derive(Debug, Clone, PartialEq)]
pub struct Match {
    /// The index of the source. `like` is the source's node that is most similar to `node`.
    pub source: usize,
    pub like: usize,
    pub node: usize,
    pub similarity: f64,
    /// The number of GAS's contraction rounds before it was found.
    pub round: u32,
}

pub struct SimilaritySearch<'a> {
    tree: &'a Tree,
    measure: &'a Measure,
    sources: &'a [Source],
    shapes: Shapes,
    /// The shape of each node in the whole tree, and in the contracted one.
    whole: Vec<ShapeId>,
    current: Vec<ShapeId>,
    contracted: Vec<bool>,
    is_open: Vec<bool>,
    scores: FxHashMap<(ShapeId, ShapeId), f64>,
}

/// A source, prepared for the search.
struct Pattern {
    source: usize,
    /// One of its nodes for each distinct shape and type.
    nodes: Vec<usize>,
    /// Marks its nodes, their ancestors and their descendants, where the annotation would intersect itself.
    is_related: Vec<bool>,
    size: [u32; 3],
}

impl<'a> SimilaritySearch<'a> {
    /// `is_open` marks the nodes that may be annotated.
    pub fn new(tree: &'a Tree, measure: &'a Measure, sources: &'a [Source], is_open: Vec<bool>) -> Self {
        let mut shapes = Shapes::default();
        let whole = shapes.of(tree, |_| false);
        let (current, contracted) = (whole.clone(), vec![false; tree.count()]);
        Self {
            tree,
            measure,
            sources,
            shapes,
            whole,
            current,
            contracted,
            is_open,
            scores: FxHashMap::default(),
        }
    }

    /// How many different pairs of structures have been compared.
    pub fn comparisons(&self) -> usize {
        self.scores.len()
    }

    pub fn run(&mut self, strategy: PropagationStrategy) -> Vec<Match> {
        let patterns: Vec<Pattern> = (0..self.sources.len()).map(|source| self.pattern(source)).collect();
        let each = patterns.iter();
        match strategy {
            PropagationStrategy::Single => self.single(&patterns),
            PropagationStrategy::Multiple => each.flat_map(|pattern| self.multiple(pattern)).collect(),
            PropagationStrategy::Basic => each.flat_map(|pattern| self.basic(pattern, 0)).collect(),
            PropagationStrategy::Global => self.global(&patterns),
        }
    }

    /// SAS: each fragment matches only the source to which it is most similar.
    fn single(&mut self, patterns: &[Pattern]) -> Vec<Match> {
        let nodes = 0..self.tree.count();
        let best = |node: usize| {
            let matches = patterns.iter().filter_map(|pattern| self.compare(pattern, node, 0));
            matches.reduce(|best, other| if other.similarity > best.similarity { other } else { best })
        };
        nodes.filter_map(best).collect()
    }

    /// MAS: a fragment matches each source, unless an ancestor or a descendant is more similar to that source.
    fn multiple(&mut self, pattern: &Pattern) -> Vec<Match> {
        let tree = self.tree;
        let matches: Vec<Match> =
            (0..tree.count()).filter_map(|node| self.compare(pattern, node, 0)).collect();
        let (mut at_node, mut below) = (vec![0.0_f64; tree.count()], vec![0.0_f64; tree.count()]);
        for found in &matches {
            at_node[found.node] = found.similarity;
            tree.lineage(found.node).for_each(|above| below[above] = below[above].max(found.similarity));
        }
        let is_best = |found: &Match| {
            below[found.node] <= found.similarity
                && tree.lineage(found.node).all(|above| at_node[above] <= found.similarity)
        };
        matches.into_iter().filter(is_best).collect()
    }

    /// BAS: like MAS, but from the leaves up, and it stops climbing where the fragments have outgrown the source.
    fn basic(&mut self, pattern: &Pattern, round: u32) -> Vec<Match> {
        let tree = self.tree;
        let mut candidates: Vec<Vec<Match>> = vec![Vec::new(); tree.count()];
        let mut has_ended = vec![false; tree.count()];
        let mut found = Vec::new();
        for node in (0..tree.count()).rev() {
            if self.contracted[node] {
                continue;
            }
            let mut held = std::mem::take(&mut candidates[node]);
            // A fragment of the source's declared type may use more of that type, so it is compared however large it
            // is.
            if (!has_ended[node] || self.twin(pattern, node).is_some())
                && let Some(candidate) = self.compare(pattern, node, round)
            {
                held.retain(|inner| inner.similarity > candidate.similarity);
                if held.is_empty() {
                    held.push(candidate);
                }
            }
            let size = self.shapes.get(self.current[node]).size;
            let outgrown = size.iter().zip(&pattern.size).filter(|(size, source)| size > source).count();
            match tree.nodes[node].parent {
                Some(parent) => {
                    has_ended[parent] |= outgrown >= OUTGROWN;
                    candidates[parent].append(&mut held);
                }
                None => found.append(&mut held),
            }
        }
        found.sort_by_key(|found| found.node);
        found
    }

    /// GAS: runs BAS, contracts the annotated and the matched fragments, and repeats until it finds nothing new.
    fn global(&mut self, patterns: &[Pattern]) -> Vec<Match> {
        let mut all: Vec<Match> = Vec::new();
        for round in 0.. {
            let found: Vec<Match> = patterns.iter().flat_map(|pattern| self.basic(pattern, round)).collect();
            if round > 0 && found.is_empty() {
                break;
            }
            let annotated = self.sources.iter().flatten().chain(found.iter().map(|found| &found.node));
            annotated.for_each(|&node| self.contracted[node] = true);
            self.tree.mark_below(&mut self.contracted);
            self.current = self.shapes.of(self.tree, |node| self.contracted[node]);
            all.extend(found);
        }
        all
    }

    fn pattern(&self, source: usize) -> Pattern {
        let (tree, all) = (self.tree, &self.sources[source]);
        let mut is_related = vec![false; tree.count()];
        all.iter().for_each(|&node| is_related[node] = true);
        tree.mark_below(&mut is_related);
        all.iter().flat_map(|&node| tree.lineage(node)).for_each(|node| is_related[node] = true);
        let mut seen = FxHashSet::default();
        let is_new = |&node: &usize| seen.insert((self.whole[node], tree.nodes[node].declared));
        let nodes: Vec<usize> = all.iter().copied().filter(is_new).collect();
        let largest =
            |part: usize| nodes.iter().map(|&node| self.shapes.get(self.whole[node]).size[part]).max();
        let size = [0, 1, 2].map(|part| largest(part).unwrap_or(0));
        Pattern { source, nodes, is_related, size }
    }

    /// The node of `pattern` with the same declared type as `node`. `None` if part of `node` has been contracted.
    fn twin(&self, pattern: &Pattern, node: usize) -> Option<usize> {
        let declared = self.tree.nodes[node].declared.filter(|_| self.current[node] == self.whole[node])?;
        pattern.nodes.iter().copied().find(|&candidate| self.tree.nodes[candidate].declared == Some(declared))
    }

    /// `None` unless `node` may be annotated and is similar enough.
    fn compare(&mut self, pattern: &Pattern, node: usize, round: u32) -> Option<Match> {
        let shape = self.current[node];
        let traits = &self.shapes.get(shape).traits;
        // A wrapper whose children are all contracted has nothing left to compare.
        let is_hollow = traits.fan_out == 0 && !traits.is_trivial();
        if !self.is_open[node] || pattern.is_related[node] || is_hollow {
            return None;
        }
        let twin = self.twin(pattern, node);
        let Self { shapes, scores, measure, whole, .. } = self;
        let mut score = |like: usize| {
            *scores.entry((whole[like], shape)).or_insert_with(|| {
                measure.similarity(shapes.description(whole[like]), shapes.description(shape))
            })
        };
        let (like, similarity) = match twin {
            Some(twin) => (twin, 1.0),
            None => (pattern.nodes.iter().map(|&like| (like, score(like))))
                .reduce(|best, other| if other.1 > best.1 { other } else { best })?,
        };
        let source = pattern.source;
        (similarity >= measure.threshold).then_some(Match { source, like, node, similarity, round })
    }
}
