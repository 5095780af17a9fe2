//! Unfolds the schema graph into [`SchemaPaths`] along the paths that the sample and the workload use.

use std::collections::{BTreeSet, BinaryHeap};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::mapping::decision::can_inline;
use crate::mapping::{Field, Link, Pins, SchemaPath, SchemaPathId, SchemaPaths, ValueSummary};
use crate::profile::{PathId, Profile, Values};
use crate::schema::{Child, Content, Occurs, Schema, TypeId, ValueType};
use crate::xml::{Name, XSI_NAMESPACE};
use crate::xpath::{Axis, Expr, NodeTest, Start, Step};

/// Only this many of the most frequent paths are mapped, because the search's time grows with their number.
const MAX_PATHS: usize = 2500;
/// Below this depth, column names become meaningless.
const MAX_DEPTH: usize = 48;
/// A schema is mapped completely if that adds at most this many unused paths. A larger one is mapped only where it is
/// used.
const MAX_UNUSED_PATHS: usize = 400;
/// Mixed content gets a column for its string value, unless a subtree has more bytes than this.
const MAX_MIXED_BYTES: u64 = 256 << 10;

/// The element and attribute names that occur in a workload.
#[derive(Debug, Clone, Default)]
pub struct WorkloadNames {
    elements: BTreeSet<Name>,
    /// Parent and child, where one step follows the other.
    pairs: BTreeSet<(Name, Name)>,
    attributes: BTreeSet<Name>,
    /// The names of elements and of attributes that are asked for in any namespace, as `*:name`.
    local_elements: BTreeSet<Arc<str>>,
    local_attributes: BTreeSet<Arc<str>>,
    roots: BTreeSet<Name>,
    /// The paths of an annotated schema: the elements from the root down, and perhaps an attribute.
    noted: Vec<(Vec<Name>, Option<Name>)>,
}

impl WorkloadNames {
    pub fn is_root(&self, name: &Name) -> bool {
        self.roots.contains(name)
    }

    /// Requests exactly this path. Paths are created in the order of the requests, which determines the order of their
    /// columns.
    pub fn add_noted(&mut self, expr: &Expr) {
        let Expr::Path(path) = expr else { return };
        let names = |wanted: Axis| {
            path.steps.iter().filter_map(move |step| match step {
                Step::Axis { axis, test: NodeTest::Name(name), .. } if *axis == wanted => Some(name.clone()),
                _ => None,
            })
        };
        self.roots.extend(names(Axis::Child).next());
        self.noted.push((names(Axis::Child).collect(), names(Axis::Attribute).next()));
    }

    pub fn add(&mut self, expr: &Expr) {
        // The element that each `for` variable stands for, if its path ends in a name.
        let mut variables = FxHashMap::default();
        expr.walk(&mut |part| {
            if let Expr::Flwor(flwor) = part {
                variables.extend(flwor.variables().filter_map(|(variable, source)| match source {
                    Expr::Path(path) => match path.steps.last()? {
                        Step::Axis { test: NodeTest::Name(name), .. } => Some((variable, name.clone())),
                        _ => None,
                    },
                    _ => None,
                }));
            }
            let Expr::Path(path) = part else { return };
            if let [Step::Axis { axis: Axis::Child, test: NodeTest::Name(root), .. }, ..] = &path.steps[..]
                && path.start.is_absolute()
            {
                self.roots.insert(root.clone());
            }
            let mut before = None;
            if let Start::Filter(nodes, _) = &path.start
                && let Expr::Bound(variable) = &**nodes
            {
                before = variables.get(variable.as_str()).cloned();
            }
            for step in &path.steps {
                match (step, before.take()) {
                    (Step::Axis { axis: Axis::Attribute, test: NodeTest::Name(name), .. }, _) => {
                        self.attributes.insert(name.clone());
                    }
                    (Step::Axis { axis, test: NodeTest::Name(name), .. }, parent) => {
                        self.elements.insert(name.clone());
                        self.pairs.extend(
                            parent.filter(|_| *axis == Axis::Child).map(|parent| (parent, name.clone())),
                        );
                        before = Some(name.clone());
                    }
                    (Step::Axis { axis: Axis::Attribute, test: NodeTest::LocalName(local), .. }, _) => {
                        self.local_attributes.insert(local.clone());
                    }
                    (Step::Axis { test: NodeTest::LocalName(local), .. }, _) => {
                        self.local_elements.insert(local.clone());
                    }
                    _ => {}
                }
            }
        });
    }

    fn has_element(&self, name: &Name) -> bool {
        self.elements.contains(name) || self.local_elements.contains(&name.local)
    }

    fn has_attribute(&self, name: &Name) -> bool {
        self.attributes.contains(name) || self.local_attributes.contains(&name.local)
    }
}

impl SchemaPaths {
    /// `schema` must admit the documents of `profile`.
    pub fn unfold(schema: Schema, profile: &Profile, workload_names: &WorkloadNames) -> Self {
        let schema = Arc::new(schema);
        let paths = SchemaPaths {
            schema: schema.clone(),
            exact_values: true,
            paths: Vec::new(),
            reach: Arc::default(),
        };
        let mut unfolder = Unfolder { schema: &schema, profile, paths, sampled_paths: Vec::new() };
        unfolder.add(None, Name::default(), Schema::DOCUMENT, Occurs::Once);
        unfolder.follow_sample();
        let noted: FxHashSet<(SchemaPathId, &Name)> = (workload_names.noted.iter())
            .filter_map(|(elements, attribute)| unfolder.follow(elements).zip(attribute.as_ref()))
            .collect();

        let sampled: FxHashSet<&Name> = profile.paths.iter().map(|path| &path.name).collect();
        unfolder.extend(MAX_UNUSED_PATHS, |parent, child| {
            let unseen = workload_names.has_element(&child.name) && !sampled.contains(&child.name);
            (if parent.parent.is_some() {
                unseen
            } else {
                profile.assumed && workload_names.is_root(&child.name)
            }) || workload_names.pairs.contains(&(parent.name.clone(), child.name.clone()))
        });

        // Markup that recurs in every order would unfold into thousands of schema paths that nothing uses.
        let (recursive, outermost) = (schema.recursive_types(), schema.outermost_types());
        let mut whole = unfolder.clone();
        let is_whole = whole.extend(MAX_UNUSED_PATHS, |parent, child| {
            let is_root = outermost.contains(&child.type_id) && !schema[child.type_id].is_leaf();
            !recursive.contains(&child.type_id) && (parent.parent.is_some() || is_root)
        });
        if is_whole { whole } else { unfolder }.finish(workload_names, &noted, is_whole)
    }
}

#[derive(Clone)]
struct Unfolder<'a> {
    schema: &'a Schema,
    profile: &'a Profile,
    paths: SchemaPaths,
    /// For each schema path, the profile's paths that it covers.
    sampled_paths: Vec<Vec<PathId>>,
}

impl Unfolder<'_> {
    fn add(
        &mut self,
        parent: Option<SchemaPathId>,
        name: Name,
        type_id: TypeId,
        occurs: Occurs,
    ) -> SchemaPathId {
        let display =
            parent.map_or(String::new(), |parent| format!("{}/{}", self.paths[parent].display, name.local));
        self.paths.paths.push(SchemaPath {
            name,
            type_id,
            parent,
            display: display.into(),
            occurs,
            links: Vec::new(),
            closes_cycle: false,
            text: None,
            attributes: Vec::new(),
            count: 0.0,
            loose_nodes: 0.0,
            bytes: 0.0,
            elements: 0.0,
            pins: Pins::default(),
        });
        self.sampled_paths.push(Vec::new());
        SchemaPathId(self.sampled_paths.len() as u32 - 1)
    }

    fn existing(&self, parent: SchemaPathId, name: &Name) -> Option<usize> {
        self.paths[parent].links.iter().position(|link| self.paths[link.path].name == *name)
    }

    /// The ancestor that `child` repeats, if it is recursive.
    fn earlier(&self, parent: SchemaPathId, child: &Child) -> Option<SchemaPathId> {
        let same = |&above: &SchemaPathId| {
            self.paths[above].type_id == child.type_id && self.paths[above].name == child.name
        };
        self.paths.lineage(parent).find(same)
    }

    /// The index of the link from `parent` to `child`. It is created if the limits allow.
    fn link(&mut self, parent: SchemaPathId, child: &Child) -> Option<usize> {
        if let Some(index) = self.existing(parent, &child.name) {
            return Some(index);
        }
        let path = if let Some(above) = self.earlier(parent, child) {
            self.paths[above].closes_cycle = true;
            self.paths[parent].closes_cycle = true;
            above
        } else if self.sampled_paths.len() < MAX_PATHS && self.paths.lineage(parent).count() <= MAX_DEPTH {
            self.add(Some(parent), child.name.clone(), child.type_id, child.occurs)
        } else {
            return None;
        };
        let links = &mut self.paths[parent].links;
        links.push(Link { path, occurs: child.occurs, total: 0.0, more_than: [0.0; Link::COUNTED] });
        Some(links.len() - 1)
    }

    /// The path with these names, if the schema has it and the limits allow.
    fn follow(&mut self, names: &[Name]) -> Option<SchemaPathId> {
        let schema = self.schema;
        names.iter().try_fold(SchemaPaths::DOCUMENT, |path, name| {
            let link = self.link(path, schema[self.paths[path].type_id].child(name)?)?;
            Some(self.paths[path].links[link].path)
        })
    }

    /// Adds the sample's paths, the most frequent first, so that the limits exclude only rare ones.
    fn follow_sample(&mut self) {
        let (schema, profile) = (self.schema, self.profile);
        let mut counted = FxHashSet::default();
        let mut seen = FxHashSet::default();
        let mut pending = BinaryHeap::from([(0, std::cmp::Reverse((0, SchemaPaths::DOCUMENT)))]);
        while let Some((_, std::cmp::Reverse((sampled, path)))) = pending.pop() {
            let is_new = counted.insert(sampled);
            self.sampled_paths[path.0 as usize].extend(is_new.then_some(PathId(sampled)));
            for step in &profile[PathId(sampled)].children {
                let child = schema[self.paths[path].type_id].child(&profile[step.path].name);
                let Some(index) = child.and_then(|child| self.link(path, child)) else { continue };
                let link = &mut self.paths[path].links[index];
                if is_new {
                    link.total += step.repeats.total();
                    (1..)
                        .zip(&mut link.more_than)
                        .for_each(|(k, sum)| *sum += step.repeats.parents_with_at_least(k));
                }
                if seen.insert((step.path.0, link.path)) {
                    pending
                        .push((profile[step.path].count as u64, std::cmp::Reverse((step.path.0, link.path))));
                }
            }
        }
    }

    /// Adds the children that `wanted` picks, and tells whether `budget` was enough for all of them.
    fn extend(&mut self, budget: usize, wanted: impl Fn(&SchemaPath, &Child) -> bool) -> bool {
        let (schema, limit) = (self.schema, self.sampled_paths.len() + budget);
        let mut next = 0;
        while next < self.sampled_paths.len() {
            let parent = SchemaPathId(next as u32);
            for child in &schema[self.paths[parent].type_id].children {
                if self.sampled_paths.len() >= limit {
                    return false;
                } else if wanted(&self.paths[parent], child) || self.earlier(parent, child).is_some() {
                    self.link(parent, child);
                }
            }
            next += 1;
        }
        true
    }

    /// For each path, the first with the same element type. Inference makes a type for each path, so inferred ones count
    /// as the same if hybrid inlining gives them the same columns.
    fn same_types(&self) -> Vec<usize> {
        let (paths, mut first) = (&self.paths, FxHashMap::default());
        let same_type = |index: usize| {
            let path = SchemaPathId(index as u32);
            let key = match paths.kind(path) {
                (_, Some(declared)) => (Some(declared), Vec::new()),
                (_, None) => {
                    let steps = paths.lineage(path).position(|above| !can_inline(paths, above)).unwrap_or(0);
                    (None, paths.lineage(path).take(steps + 1).map(|above| paths.kind(above)).collect())
                }
            };
            *first.entry(key).or_insert(index)
        };
        (0..paths.count()).map(same_type).collect()
    }

    /// Gives each path its counts and fields. A field's type is chosen from the values on all paths with the same
    /// element type.
    fn finish(
        mut self,
        workload_names: &WorkloadNames,
        noted: &FxHashSet<(SchemaPathId, &Name)>,
        is_whole: bool,
    ) -> SchemaPaths {
        let (schema, profile) = (self.schema, self.profile);
        let mut by_path: FxHashMap<(usize, Option<&Name>), Values> = FxHashMap::default();
        let mut by_type: FxHashMap<(usize, Option<&Name>), Values> = FxHashMap::default();
        let same_types = self.same_types();
        for (index, (path, sampled_paths)) in self.paths.paths.iter_mut().zip(&self.sampled_paths).enumerate()
        {
            for sampled in sampled_paths.iter().map(|&sampled| &profile[sampled]) {
                path.count += sampled.count;
                path.loose_nodes += sampled.loose_nodes;
                path.bytes = path.bytes.max(sampled.subtree_bytes);
                path.elements += sampled.subtree_elements;
                let attributes = sampled.attributes.iter().map(|(name, values)| (Some(name), values));
                for (name, values) in attributes.chain([(None, &sampled.text)]) {
                    by_path.entry((index, name)).or_default().merge(values);
                    by_type.entry((same_types[index], name)).or_default().merge(values);
                }
            }
        }
        let uses = self.paths.paths.iter().zip(&self.sampled_paths);
        let indented =
            profile.indented_types(uses.flat_map(|(path, sampled_paths)| {
                sampled_paths.iter().map(|&sampled| (sampled, path.type_id))
            }));
        let (nothing, nil) = (Values::default(), Name::new(XSI_NAMESPACE, "nil"));
        let is_nillable = |(path, same_type): (&SchemaPath, &usize)| {
            let declared =
                path.parent.and_then(|parent| schema[self.paths[parent].type_id].child(&path.name));
            declared.is_some_and(|child| child.nillable) || by_type.contains_key(&(*same_type, Some(&nil)))
        };
        let nillable: Vec<bool> = self.paths.paths.iter().zip(&same_types).map(is_nillable).collect();
        for (index, (path, sampled_paths)) in self.paths.paths.iter_mut().zip(&self.sampled_paths).enumerate()
        {
            let field = |name: Option<&Name>, declared: Option<ValueType>, required: bool| {
                let all = by_type.get(&(same_types[index], name)).unwrap_or(&nothing);
                Field {
                    name: name.cloned().unwrap_or_default(),
                    value_type: all.best_type(declared),
                    required,
                    is_nillable: name.is_none() && nillable[index],
                    used: all.count() > 0.0 || name.is_some_and(|name| workload_names.has_attribute(name)),
                    values: Arc::new(by_path.get(&(index, name)).map(ValueSummary::from).unwrap_or_default()),
                    column: None,
                    pinned: false,
                }
            };
            let element = &schema[path.type_id];
            let attributes =
                element.attributes.iter().map(|a| field(Some(&a.name), a.value_type, a.required));
            let is_noted = |field: &Field| noted.contains(&(SchemaPathId(index as u32), &field.name));
            let attributes = attributes.filter(|field| field.used || is_whole || is_noted(field)).collect();
            let is_compact =
                sampled_paths.iter().all(|&sampled| profile[sampled].widest_subtree <= MAX_MIXED_BYTES);
            // Where the schema admits text and the sample has none, a column would only repeat the children's.
            let is_container = element.is_indented
                || indented.contains(&path.type_id)
                || (element.inferred
                    && !element.children.is_empty()
                    && sampled_paths.iter().all(|&sampled| !profile[sampled].holds_text));
            path.text = match element.content {
                Content::Text(declared) if element.is_leaf() => Some(field(None, declared, false)),
                Content::Text(_)
                    if is_compact && !is_container && path.parent != Some(SchemaPaths::DOCUMENT) =>
                {
                    Some(field(None, Some(ValueType::Text), false))
                }
                _ => None,
            };
            path.attributes = attributes;
        }
        self.paths
    }
}
