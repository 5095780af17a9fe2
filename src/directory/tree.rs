//! The directory's balanced tree. A leaf is a basic schema with its documents, and an inner entry is the merger of its
//! children.
//!
//! Opening a directory reads only the links between entries. Each schema is read when it is first needed.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::split::{divide, relative_distance};
use super::{DirectoryStorage, Document, DocumentSummary, EntryId, Structure, edit_distance, may_answer};
use crate::xpath::Expr;
use crate::{Error, Result};

/// The bounds on the children of a merger. The maximum is low because a query that matches a merger examines all its
/// children. The minimum is low so that a split need not group dissimilar schemas.
pub const MAX_ENTRIES: usize = 6;
pub const MIN_ENTRIES: usize = 2;

pub struct Directory<S> {
    pub(super) storage: S,
    pub(super) entries: BTreeMap<EntryId, Entry>,
    /// The root is always a merger, even if there is only one schema.
    pub(super) root: Option<EntryId>,
    /// The entries that were added, changed or removed since the directory was opened.
    changed: BTreeSet<EntryId>,
}

#[derive(Default)]
pub(super) struct Entry {
    parent: Option<EntryId>,
    /// Sorted by id.
    pub children: Vec<EntryId>,
    schema: Option<Rc<Structure>>,
}

#[derive(Debug, Clone, Default)]
pub struct Matches {
    /// In the order of their keys.
    pub documents: Vec<Document>,
    /// The number of schemas that the query was evaluated on, including mergers.
    pub examined: usize,
}

impl<S: DirectoryStorage> Directory<S> {
    pub fn open(mut storage: S) -> Result<Self> {
        let links = storage.entries()?;
        let entry = |&(id, parent): &(EntryId, _)| (id, Entry { parent, ..Entry::default() });
        let mut entries: BTreeMap<EntryId, Entry> = links.iter().map(entry).collect();
        for (id, parent) in links.iter().filter_map(|&(id, parent)| Some((id, parent?))) {
            entries.get_mut(&parent).ok_or_else(damaged)?.children.push(id);
        }
        entries.values_mut().for_each(|entry| entry.children.sort_unstable());
        let root = links.iter().find(|(_, parent)| parent.is_none()).map(|(id, _)| *id);
        let directory = Self { storage, entries, root, changed: BTreeSet::new() };
        if directory.is_balanced() { Ok(directory) } else { Err(damaged()) }
    }

    /// Adds a document. Returns whether it replaced one with the same key.
    pub fn add(&mut self, document: &Document, summary: &DocumentSummary) -> Result<bool> {
        let earlier = self.storage.remove_document(&document.key)?;
        let leaf = match self.find(&summary.structure)? {
            Some(leaf) => leaf,
            None => self.insert(&summary.structure)?,
        };
        self.storage.add_document(document, leaf, summary)?;
        earlier.map_or(Ok(false), |earlier| self.delete_if_unused(earlier).map(|()| true))
    }

    /// Removes a document. Returns whether it existed.
    pub fn remove(&mut self, key: &str) -> Result<bool> {
        let leaf = self.storage.remove_document(key)?;
        leaf.map_or(Ok(false), |leaf| self.delete_if_unused(leaf).map(|()| true))
    }

    /// The documents whose structure allows an answer to `query`.
    pub fn matches(&mut self, query: &Expr) -> Result<Matches> {
        let (mut pending, mut matches) = (Vec::from_iter(self.root), Matches::default());
        while let Some(entry) = pending.pop() {
            matches.examined += 1;
            if may_answer(&*self.schema(entry)?, query) {
                match &self.entries[&entry].children[..] {
                    [] => matches.documents.extend(self.storage.documents(Some(entry))?),
                    children => pending.extend(children),
                }
            }
        }
        matches.documents.sort_unstable();
        Ok(matches)
    }

    pub fn storage(&mut self) -> &mut S {
        &mut self.storage
    }

    /// Writes and commits all changes. They are lost unless this is called.
    pub fn save(mut self) -> Result<()> {
        for &id in &self.changed {
            let Some(Entry { parent, schema, .. }) = self.entries.get(&id) else {
                self.storage.remove_entry(id)?;
                continue;
            };
            self.storage.put_entry(id, *parent, schema.as_ref().map(|schema| schema.encode()).as_deref())?;
        }
        self.storage.commit()
    }

    pub(super) fn schema(&mut self, id: EntryId) -> Result<Rc<Structure>> {
        let entry = self.entries.get_mut(&id).ok_or_else(damaged)?;
        if entry.schema.is_none() {
            entry.schema = self.storage.schema(id)?.as_deref().and_then(Structure::decode).map(Rc::new);
        }
        entry.schema.clone().ok_or_else(damaged)
    }

    /// The entries at each distance from the root.
    pub(super) fn levels(&self) -> impl Iterator<Item = Vec<EntryId>> {
        let below = |level: &Vec<EntryId>| {
            Some(level.iter().flat_map(|id| &self.entries[id].children).copied().collect())
        };
        std::iter::successors(Some(Vec::from_iter(self.root)), below).take_while(|level| !level.is_empty())
    }

    /// Whether the root leads to every entry, all leaves lie on one level, and no node is too full or too empty.
    fn is_balanced(&self) -> bool {
        let levels: Vec<Vec<EntryId>> = self.levels().collect();
        let is_in_bounds = |(depth, level): (usize, &Vec<EntryId>)| {
            let least = if levels.len() == 2 && depth == 0 { 1 } else { MIN_ENTRIES };
            level.iter().all(|id| (least..=MAX_ENTRIES).contains(&self.entries[id].children.len()))
        };
        levels.len() != 1
            && levels.iter().map(Vec::len).sum::<usize>() == self.entries.len()
            && levels.iter().enumerate().rev().skip(1).all(is_in_bounds)
    }

    /// The leaf with exactly this schema.
    fn find(&mut self, schema: &Structure) -> Result<Option<EntryId>> {
        let mut pending = Vec::from_iter(self.root);
        while let Some(entry) = pending.pop() {
            let stored = self.schema(entry)?;
            match &self.entries[&entry].children[..] {
                [] if *stored == *schema => return Ok(Some(entry)),
                children @ [_, ..] if stored.contains(schema) => pending.extend(children),
                _ => {}
            }
        }
        Ok(None)
    }

    fn insert(&mut self, schema: &Structure) -> Result<EntryId> {
        let mut node = self.root.unwrap_or_else(|| self.create(Structure::default()));
        self.root = Some(node);
        loop {
            let merged = self.schema(node)?.merge(schema);
            self.change(node).schema = Some(Rc::new(merged));
            let children = self.entries[&node].children.clone();
            if children.iter().all(|child| self.entries[child].children.is_empty()) {
                break;
            }
            node = self.most_alike(&children, schema)?;
        }
        let leaf = self.create(schema.clone());
        self.attach(leaf, node);
        self.split_upwards(node)?;
        Ok(leaf)
    }

    /// The merger that would grow least, with ties broken by edit distance. By distance alone, a small unrelated merger
    /// would beat a large one that already has every path.
    fn most_alike(&mut self, mergers: &[EntryId], schema: &Structure) -> Result<EntryId> {
        let schemas = self.schemas(mergers)?;
        let growths: Vec<usize> = schemas.iter().map(|merger| merger.lacks(schema)).collect();
        let tied: Vec<usize> =
            (0..mergers.len()).filter(|&at| growths.iter().min() == Some(&growths[at])).collect();
        let distance = |at: &usize| if tied.len() > 1 { edit_distance(&schemas[*at], schema) } else { 0 };
        tied.iter().copied().min_by_key(distance).map(|at| mergers[at]).ok_or_else(damaged)
    }

    fn split_upwards(&mut self, mut node: EntryId) -> Result<()> {
        while self.entries[&node].children.len() > MAX_ENTRIES {
            let parent = match self.entries[&node].parent {
                Some(parent) => parent,
                None => {
                    let whole = Structure::clone(&*self.schema(node)?);
                    let root = self.create(whole);
                    self.attach(node, root);
                    *self.root.insert(root)
                }
            };
            let children = self.entries[&node].children.clone();
            let schemas = self.schemas(&children)?;
            let leaving = divide(&schemas.iter().map(|schema| &**schema).collect::<Vec<_>>());
            let sibling = self.create(Structure::default());
            self.attach(sibling, parent);
            for (child, _) in children.into_iter().zip(leaving).filter(|(_, leaves)| *leaves) {
                self.attach(child, sibling);
            }
            self.merge_children(node)?;
            self.merge_children(sibling)?;
            node = parent;
        }
        Ok(())
    }

    fn delete_if_unused(&mut self, leaf: EntryId) -> Result<()> {
        if self.storage.has_documents(leaf)? {
            return Ok(());
        }
        let schema = self.schema(leaf)?;
        let parent = |id: &EntryId| self.entries[id].parent;
        let ancestors: Vec<EntryId> = std::iter::successors(parent(&leaf), parent).collect();
        self.destroy(leaf);
        for &ancestor in &ancestors {
            let rest = self.schema(ancestor)?.separate(&schema).ok_or_else(damaged)?;
            self.change(ancestor).schema = Some(Rc::new(rest));
        }
        for pair in ancestors.windows(2) {
            if self.entries[&pair[0]].children.len() < MIN_ENTRIES {
                self.join_sibling(pair[0], pair[1])?;
            }
        }
        self.shorten();
        Ok(())
    }

    /// Moves the children of an underfull node to its most similar sibling.
    fn join_sibling(&mut self, node: EntryId, parent: EntryId) -> Result<()> {
        let mut siblings = self.entries[&parent].children.clone();
        siblings.retain(|&sibling| sibling != node);
        let (underfull, schemas) = (self.schema(node)?, self.schemas(&siblings)?);
        let distances = schemas.iter().map(|schema| relative_distance(schema, &underfull)).zip(siblings);
        let (_, sibling) = distances.min_by(|a, b| a.0.total_cmp(&b.0)).ok_or_else(damaged)?;
        self.entries[&node].children.clone().into_iter().for_each(|child| self.attach(child, sibling));
        self.destroy(node);
        self.merge_children(sibling)?;
        self.split_upwards(sibling)
    }

    /// Removes the root if it has no children, or if its only child is a merger.
    fn shorten(&mut self) {
        let Some(root) = self.root else { return };
        match self.entries[&root].children[..] {
            [] => self.root = None,
            [only] if !self.entries[&only].children.is_empty() => {
                self.change(only).parent = None;
                self.root = Some(only);
            }
            _ => return,
        }
        self.destroy(root);
    }

    fn schemas(&mut self, entries: &[EntryId]) -> Result<Vec<Rc<Structure>>> {
        entries.iter().map(|&entry| self.schema(entry)).collect()
    }

    fn merge_children(&mut self, node: EntryId) -> Result<()> {
        let schemas = self.schemas(&self.entries[&node].children.clone())?;
        let merged = schemas.iter().fold(Structure::default(), |merged, schema| merged.merge(schema));
        self.change(node).schema = Some(Rc::new(merged));
        Ok(())
    }

    fn change(&mut self, id: EntryId) -> &mut Entry {
        self.changed.insert(id);
        self.entries.entry(id).or_default()
    }

    fn create(&mut self, schema: Structure) -> EntryId {
        let id = EntryId(self.entries.last_key_value().map_or(1, |(last, _)| last.0.saturating_add(1)));
        self.change(id).schema = Some(Rc::new(schema));
        id
    }

    fn attach(&mut self, child: EntryId, parent: EntryId) {
        self.detach(child);
        self.change(child).parent = Some(parent);
        let children = &mut self.change(parent).children;
        children.insert(children.partition_point(|&other| other < child), child);
    }

    fn detach(&mut self, child: EntryId) {
        if let Some(parent) = self.change(child).parent.take() {
            self.change(parent).children.retain(|&other| other != child);
        }
    }

    fn destroy(&mut self, id: EntryId) {
        self.detach(id);
        self.entries.remove(&id);
    }
}

pub(super) fn damaged() -> Error {
    Error::input("the schema directory is damaged").remedy("delete its file, and add the documents again")
}
