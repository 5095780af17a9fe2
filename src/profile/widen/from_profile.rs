//! Widens a schema until it admits the profiled documents. From the empty schema, that is inference.
//!
//! Profile and schema are both graphs. They are walked side by side, and each type is widened for each
//! path that can meet it.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::violations::{finding, warnings};
use super::widening::Widening;
use crate::error::Notice;
use crate::profile::{Finding, Link, PathId, Profile};
use crate::schema::{ElementType, Occurs, Schema, TypeId, Wildcard};
use crate::xml::{Name, XSI_NAMESPACE};

/// Widens `schema`, and warns of each way in which the documents break what it declared.
///
/// Declared elements that the profile had no room for are taken to be valid.
pub fn fit(schema: &mut Schema, profile: &Profile) -> Vec<Notice> {
    warnings(&widen(schema, profile))
}

/// Like [`fit`], but returns every violation.
pub(in crate::profile) fn widen(schema: &mut Schema, profile: &Profile) -> Vec<Finding> {
    if profile.assumed {
        schema.types.iter_mut().for_each(|element| element.is_indented = false);
        return Vec::new();
    }
    let folded_links = profile.paths.iter().enumerate().flat_map(|(at, path)| {
        path.children.iter().map(|link| link.path).filter(move |target| target.index() <= at)
    });
    let mut fitting = Fitting {
        profile,
        declared: schema.clone(),
        schema,
        violations: Vec::new(),
        fold_targets: folded_links.collect(),
        types: vec![None; profile.paths.len()],
        inferred: FxHashMap::default(),
        met: FxHashSet::default(),
        queue: VecDeque::new(),
        had_blanks: FxHashSet::default(),
        overflowed: Vec::new(),
    };
    fitting.meet(Profile::DOCUMENT, Schema::DOCUMENT);
    while let Some((path, type_id)) = fitting.queue.pop_front() {
        fitting.children(path, type_id);
        fitting.attributes(path, type_id);
        fitting.text(path, type_id);
        if profile[path].overflowed {
            fitting.overflowed.push(type_id);
        }
    }
    fitting.settle_empty_types();
    fitting.open_overflowed_types();
    fitting.mark_indented_types();
    fitting.violations
}

struct Fitting<'a> {
    profile: &'a Profile,
    /// The schema before any widening.
    declared: Schema,
    schema: &'a mut Schema,
    violations: Vec<Finding>,
    fold_targets: FxHashSet<PathId>,
    /// The first type that each path met.
    types: Vec<Option<TypeId>>,
    /// The type inferred for each path, outside and under a wildcard. Reusing it makes the walk terminate.
    inferred: FxHashMap<(PathId, bool), TypeId>,
    met: FxHashSet<(PathId, TypeId)>,
    queue: VecDeque<(PathId, TypeId)>,
    /// Types of which some childless element held white space.
    had_blanks: FxHashSet<TypeId>,
    overflowed: Vec<TypeId>,
}

impl Fitting<'_> {
    fn meet(&mut self, path: PathId, type_id: TypeId) {
        self.types[path.index()].get_or_insert(type_id);
        if self.met.insert((path, type_id)) {
            self.queue.push_back((path, type_id));
        }
    }

    fn children(&mut self, path: PathId, type_id: TypeId) {
        let (profile, seen) = (self.profile, &self.profile[path]);
        let indexes = indexes(self.schema[type_id].children.iter().map(|child| &child.name));
        let known = self.schema[type_id].children.len();
        let (mut parents_with, mut positions, mut next) = (vec![0.0; known], Vec::new(), 0);
        for link in &seen.children {
            let name = &profile[link.path].name;
            let Some(&index) = indexes.get(name) else {
                positions.push(next);
                self.add_child(path, type_id, link);
                continue;
            };
            let child = &self.schema[type_id].children[index];
            let child_type = child.type_id;
            (parents_with[index], next) = (link.repeats.parents_with_at_least(1), index + 1);
            if link.repeats.most() > 1 && !child.occurs.repeats() {
                let is_declared =
                    self.declaration(type_id).is_some_and(|declared| declared.child(name).is_some());
                let violators = is_declared.then(|| link.repeats.parents_with_at_least(2));
                self.apply(path, type_id, Widening::RepeatChild(index), violators);
            }
            self.meet(link.path, child_type);
        }
        for (index, parents) in parents_with.into_iter().enumerate() {
            if self.schema[type_id].children[index].occurs.is_required() && parents < seen.count {
                let violators = (!seen.overflowed).then_some(seen.count - parents);
                self.apply(path, type_id, Widening::OptionalChild(index), violators);
            }
        }
        interleave(&mut self.schema[type_id].children, positions);
    }

    fn add_child(&mut self, path: PathId, parent: TypeId, link: &Link) {
        let name = self.profile[link.path].name.clone();
        let is_wild = self.schema[parent].any_child.as_ref().is_some_and(|any| any.admits(&name));
        let global = self.declared[Schema::DOCUMENT]
            .child(&name)
            .map(|root| root.type_id)
            .filter(|&global| is_wild && self.conforms(link.path, global));
        let type_id = global.or_else(|| self.recurring_type(link.path, is_wild)).unwrap_or_else(|| {
            let any = is_wild.then_some(Wildcard::ANY);
            let inferred = ElementType {
                any_child: any.clone(),
                any_attribute: any,
                inferred: true,
                ..ElementType::default()
            };
            *self.inferred.entry((link.path, is_wild)).or_insert_with(|| self.schema.add(inferred))
        });
        self.meet(link.path, type_id);
        let repeats = link.repeats.most() > 1 || (is_wild && parent != Schema::DOCUMENT);
        let violators = (!is_wild).then(|| link.repeats.parents_with_at_least(1));
        self.apply(path, parent, Widening::AddChild { name, type_id, repeats }, violators);
    }

    /// Whether a declared type describes what is at `path`. A wildcard that skips validation admits an element
    /// that only shares the name of a global one, and that must not widen the real one's type.
    fn conforms(&self, path: PathId, type_id: TypeId) -> bool {
        let (mut pending, mut met) = (vec![(path, type_id)], FxHashSet::default());
        while let Some((path, type_id)) = pending.pop() {
            let (seen, declared) = (&self.profile[path], &self.declared[type_id]);
            let is_admitted = |link: &Link| declared.admits_child(&self.profile[link.path].name);
            if (seen.holds_text && !declared.holds_text()) || !seen.children.iter().all(is_admitted) {
                return false;
            }
            let children = seen
                .children
                .iter()
                .filter_map(|link| Some((link.path, declared.child(&self.profile[link.path].name)?.type_id)));
            pending.extend(children.filter(|&pair| met.insert(pair)));
        }
        true
    }

    /// The type that the path already has, or that of an ancestor which is evidently the same kind of element.
    fn recurring_type(&self, path: PathId, is_wild: bool) -> Option<TypeId> {
        let profile = self.profile;
        let child_names = |path: PathId| profile[path].children.iter().map(|link| &profile[link.path].name);
        let names: FxHashSet<&Name> = child_names(path).collect();
        let is_alike = |&other: &PathId| {
            profile[other].name == profile[path].name
                && (other == path
                    || self.fold_targets.contains(&path)
                    || child_names(other).any(|name| names.contains(name)))
        };
        let mut types = profile.lineage(path).filter(is_alike).filter_map(|other| self.types[other.index()]);
        let is_open =
            |id: &TypeId| self.schema[*id].inferred && self.schema[*id].any_child == Some(Wildcard::ANY);
        // Anything is valid under a wildcard, so there only a type that admits anything will do.
        types.find(|id| !is_wild || is_open(id))
    }

    fn attributes(&mut self, path: PathId, type_id: TypeId) {
        let (seen, known) = (&self.profile[path], self.schema[type_id].attributes.len());
        let indexes = indexes(self.schema[type_id].attributes.iter().map(|attribute| &attribute.name));
        let (mut counts, mut positions, mut next) = (vec![0.0; known], Vec::new(), 0);
        for (name, values) in &seen.attributes {
            if let Some(&index) = indexes.get(name) {
                (counts[index], next) = (values.count(), index + 1);
                continue;
            }
            // An XML Schema allows xsi:schemaLocation and its like without declaring them.
            let is_wild = self.schema[type_id].any_attribute.as_ref().is_some_and(|any| any.admits(name));
            let violators = (!is_wild && &*name.namespace != XSI_NAMESPACE).then(|| values.count());
            self.apply(path, type_id, Widening::AddAttribute(name.clone()), violators);
            positions.push(next);
        }
        for (index, count) in counts.into_iter().enumerate() {
            if self.schema[type_id].attributes[index].required && count < seen.count {
                let violators = (!seen.overflowed).then_some(seen.count - count);
                self.apply(path, type_id, Widening::OptionalAttribute(index), violators);
            }
        }
        interleave(&mut self.schema[type_id].attributes, positions);
    }

    fn text(&mut self, path: PathId, type_id: TypeId) {
        let seen = &self.profile[path];
        if seen.holds_text && !self.schema[type_id].holds_text() {
            self.apply(path, type_id, Widening::AllowText, Some(seen.text.count()));
        } else if seen.text.widest() > 0 {
            self.had_blanks.insert(type_id);
        }
    }

    /// Where no schema says whether white space is data, the sample does.
    fn mark_indented_types(&mut self) {
        let indented = self.profile.indented_types(self.met.iter().copied());
        let mixed = self.schema.mixed_types();
        for (id, element) in (0..).map(TypeId).zip(&mut self.schema.types) {
            element.is_indented =
                indented.contains(&id) && !mixed.contains(&id) && element.holds_text() && !element.is_leaf();
        }
    }

    /// An element that never had a child is taken for a field, unless all that it ever had is attributes.
    /// Under a wildcard, any element may hold text.
    fn settle_empty_types(&mut self) {
        for (at, added) in self.schema.types.iter_mut().enumerate().skip(self.declared.types.len()) {
            let is_field = added.attributes.is_empty() || self.had_blanks.contains(&TypeId(at as u32));
            if added.any_child.is_some() || (added.children.is_empty() && is_field) {
                Widening::AllowText.apply(added);
            }
        }
    }

    /// An unprofiled element may have the name of one that was profiled in another place or file. So what
    /// was inferred below a type that overflowed is not to be trusted, and must admit anything.
    fn open_overflowed_types(&mut self) {
        let mut opened = FxHashSet::default();
        while let Some(type_id) = self.overflowed.pop() {
            if !opened.insert(type_id) {
                continue;
            }
            let mut children = std::mem::take(&mut self.schema[type_id].children);
            for child in children.iter_mut().filter(|_| type_id != Schema::DOCUMENT) {
                if self.declaration(type_id).is_none_or(|declared| declared.child(&child.name).is_none()) {
                    child.occurs = Occurs::Any;
                }
            }
            for child in &children {
                let below = &mut self.schema[child.type_id];
                if below.inferred {
                    Widening::AllowText.apply(below);
                    self.overflowed.push(child.type_id);
                }
            }
            let open = &mut self.schema[type_id];
            open.children = children;
            Widening::AnyChild.apply(open);
            open.any_attribute = (type_id != Schema::DOCUMENT).then_some(Wildcard::ANY);
        }
    }

    /// What a schema file said of this type, if any did.
    fn declaration(&self, type_id: TypeId) -> Option<&ElementType> {
        let declared = self.declared.types.get(type_id.0 as usize).filter(|declared| !declared.inferred)?;
        let has_declared_root = || declared.children.iter().any(|root| !self.declared[root.type_id].inferred);
        (type_id != Schema::DOCUMENT || has_declared_root()).then_some(declared)
    }

    /// Widens a type. If it is declared and `violators` counts the elements on `path` that break it, reports them.
    fn apply(&mut self, path: PathId, type_id: TypeId, widening: Widening, violators: Option<f64>) {
        if let Some(elements) = violators.filter(|_| self.declaration(type_id).is_some()) {
            self.violations.extend(finding(self.profile, path, elements, &self.schema[type_id], &widening));
        }
        widening.apply(&mut self.schema[type_id]);
    }
}

fn indexes<'a>(names: impl Iterator<Item = &'a Name>) -> FxHashMap<Name, usize> {
    names.cloned().zip(0..).collect()
}

/// Moves the newly appended items to their `positions`. Each goes before the older item with that index.
fn interleave<T>(items: &mut Vec<T>, positions: Vec<usize>) {
    let added = items.split_off(items.len() - positions.len());
    let mut all: Vec<(usize, T)> =
        positions.into_iter().zip(added).chain(items.drain(..).enumerate()).collect();
    all.sort_by_key(|(position, _)| *position);
    items.extend(all.into_iter().map(|(_, item)| item));
}
