//! Reads a document's basic schema.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::structure::Node;
use super::{Label, Structure};
use crate::xml::{self, Event, QualifiedName, Resolver, Sink};
use crate::{Error, Result};

/// A document with more paths is refused. Its structure must fit in memory, and leaving paths out would make queries
/// miss it.
const MAX_PATHS: usize = 1_000_000;

/// What the directory stores about a document.
#[derive(Debug, Clone)]
pub struct DocumentSummary {
    pub structure: Structure,
    /// Each prefix that the document's names use, with its namespace.
    pub prefixes: BTreeSet<(Arc<str>, Arc<str>)>,
}

impl DocumentSummary {
    pub fn of_file(path: &Path, resolver: &Resolver, progress: &dyn Fn(u64)) -> Result<Self> {
        let mut collector = PathCollector::new();
        xml::read_document_with_progress(path, resolver, &mut collector, progress)?;
        Ok(collector.finish())
    }

    pub fn of_text(text: &str) -> Result<Self> {
        let mut collector = PathCollector::new();
        xml::read_str(text, &mut collector)?;
        Ok(collector.finish())
    }
}

struct PathCollector {
    /// The children of each path. The first path is the document itself.
    children: Vec<Children>,
    open: Vec<usize>,
    prefixes: BTreeSet<(Arc<str>, Arc<str>)>,
}

/// The child elements and the attributes of a path, each by name.
type Children = [FxHashMap<xml::Name, usize>; 2];

impl PathCollector {
    fn new() -> Self {
        Self { children: vec![Children::default()], open: Vec::new(), prefixes: BTreeSet::new() }
    }

    fn child(&mut self, parent: usize, is_attribute: bool, written: &QualifiedName) -> Result<usize> {
        let new = self.children.len();
        let siblings = &mut self.children[parent][usize::from(is_attribute)];
        if let Some(&known) = siblings.get(&written.name) {
            return Ok(known);
        }
        if new > MAX_PATHS {
            return Err(Error::unsupported(format!("the document has more than {MAX_PATHS} distinct paths"))
                .remedy("leave it out of the directory"));
        }
        siblings.insert(written.name.clone(), new);
        self.children.push(Children::default());
        if !written.prefix.is_empty() {
            self.prefixes.insert((written.prefix.clone(), written.name.namespace.clone()));
        }
        Ok(new)
    }

    fn finish(mut self) -> DocumentSummary {
        let mut below = |path: usize, level: u32| {
            let labelled = |(is_attribute, siblings): (bool, FxHashMap<_, _>)| {
                siblings.into_iter().map(move |(name, path)| {
                    (Node { level, label: Label { is_attribute, name }, references: 1 }, path)
                })
            };
            let children = [false, true].into_iter().zip(std::mem::take(&mut self.children[path]));
            let mut children: Vec<(Node, usize)> = children.flat_map(labelled).collect();
            children.sort_unstable_by(|a, b| b.cmp(a));
            children
        };
        let (mut pending, mut nodes) = (below(0, 0), Vec::new());
        while let Some((node, path)) = pending.pop() {
            pending.extend(below(path, node.level + 1));
            nodes.push(node);
        }
        DocumentSummary { structure: Structure { nodes }, prefixes: self.prefixes }
    }
}

impl Sink for PathCollector {
    fn event(&mut self, event: Event<'_>) -> Result<()> {
        match event {
            Event::Start(tag) => {
                let path = self.child(self.open.last().copied().unwrap_or(0), false, tag.name)?;
                self.open.push(path);
                tag.attributes
                    .iter()
                    .try_for_each(|attribute| self.child(path, true, &attribute.name).map(drop))?;
            }
            Event::End => _ = self.open.pop(),
            _ => {}
        }
        Ok(())
    }
}
