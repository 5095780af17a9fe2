//! Unfolds the schema graph into [`Places`] along the paths that the sample and the workload use.

use std::collections::{BTreeSet, BinaryHeap};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Field, Link, Pins, Place, PlaceId, Places, Summary};
use crate::profile::{PathId, Profile, Values};
use crate::schema::{Child, Content, Occurs, Schema, TypeId, ValueType};
use crate::xml::{Name, XSI_NAMESPACE};
use crate::xpath::{Axis, Expr, NodeTest, Start, Step};

/// The most frequent paths get places; the search's time grows with their number.
const MOST_PLACES: usize = 2500;
/// Deeper than this, column names stop telling anything.
const DEEPEST_PLACE: usize = 48;
/// A schema is mapped whole if that adds no more places than this. A vaster one is mapped where it is used.
const MOST_UNUSED_PLACES: usize = 400;
/// Mixed content keeps a copy of its string value, unless it wraps this much and is a container at heart.
const WIDEST_MIXED: u64 = 256 << 10;

/// The names that a workload speaks of.
#[derive(Debug, Clone, Default)]
pub struct Mentions {
    elements: BTreeSet<Name>,
    /// Parent and child, where one step follows the other.
    pairs: BTreeSet<(Name, Name)>,
    attributes: BTreeSet<Name>,
    roots: BTreeSet<Name>,
    /// The paths of an annotated schema: the elements from the root down, and perhaps an attribute.
    noted: Vec<(Vec<Name>, Option<Name>)>,
}

impl Mentions {
    pub fn is_root(&self, name: &Name) -> bool {
        self.roots.contains(name)
    }

    /// Asks for a place for just this path. They are made in the order of asking, which is that of their columns.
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
            if let (Start::Root, [Step::Axis { axis: Axis::Child, test: NodeTest::Name(root), .. }, ..]) =
                (&path.start, &path.steps[..])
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
                    _ => {}
                }
            }
        });
    }
}

impl Places {
    /// `schema` must admit the documents of `profile`.
    pub fn unfold(schema: Schema, profile: &Profile, mentions: &Mentions) -> Self {
        let schema = Arc::new(schema);
        let places = Places { schema: schema.clone(), places: Vec::new(), reach: Arc::default() };
        let mut unfolder = Unfolder { schema: &schema, profile, places, paths: Vec::new() };
        unfolder.add(None, Name::default(), Schema::DOCUMENT, Occurs::Once);
        unfolder.follow_sample();
        let noted: FxHashSet<(PlaceId, &Name)> = (mentions.noted.iter())
            .filter_map(|(elements, attribute)| unfolder.follow(elements).zip(attribute.as_ref()))
            .collect();

        let sampled: FxHashSet<&Name> = profile.paths.iter().map(|path| &path.name).collect();
        unfolder.extend(MOST_UNUSED_PLACES, |parent, child| {
            let unseen = mentions.elements.contains(&child.name) && !sampled.contains(&child.name);
            (if parent.parent.is_some() { unseen } else { profile.assumed && mentions.is_root(&child.name) })
                || mentions.pairs.contains(&(parent.name.clone(), child.name.clone()))
        });

        // Markup that recurs in every order would unfold into thousands of places that nothing uses.
        let (recursive, outermost) = (schema.recursive_types(), schema.outermost_types());
        let mut whole = unfolder.clone();
        let is_whole = whole.extend(MOST_UNUSED_PLACES, |parent, child| {
            let is_root = outermost.contains(&child.type_id) && !schema[child.type_id].is_leaf();
            !recursive.contains(&child.type_id) && (parent.parent.is_some() || is_root)
        });
        if is_whole { whole } else { unfolder }.finish(mentions, &noted, is_whole)
    }
}

#[derive(Clone)]
struct Unfolder<'a> {
    schema: &'a Schema,
    profile: &'a Profile,
    places: Places,
    /// For each place, the paths of the profile that it stands for.
    paths: Vec<Vec<PathId>>,
}

impl Unfolder<'_> {
    fn add(&mut self, parent: Option<PlaceId>, name: Name, type_id: TypeId, occurs: Occurs) -> PlaceId {
        let path =
            parent.map_or(String::new(), |parent| format!("{}/{}", self.places[parent].path, name.local));
        self.places.places.push(Place {
            name,
            type_id,
            parent,
            path: path.into(),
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
        self.paths.push(Vec::new());
        PlaceId(self.paths.len() as u32 - 1)
    }

    fn existing(&self, parent: PlaceId, name: &Name) -> Option<usize> {
        self.places[parent].links.iter().position(|link| self.places[link.place].name == *name)
    }

    /// The place that `child` would recur to.
    fn earlier(&self, parent: PlaceId, child: &Child) -> Option<PlaceId> {
        let same = |&above: &PlaceId| {
            self.places[above].type_id == child.type_id && self.places[above].name == child.name
        };
        self.places.lineage(parent).find(same)
    }

    /// The index of the link from `parent` to `child`, which is made if there is room.
    fn link(&mut self, parent: PlaceId, child: &Child) -> Option<usize> {
        if let Some(index) = self.existing(parent, &child.name) {
            return Some(index);
        }
        let place = if let Some(above) = self.earlier(parent, child) {
            self.places[above].closes_cycle = true;
            self.places[parent].closes_cycle = true;
            above
        } else if self.paths.len() < MOST_PLACES && self.places.lineage(parent).count() <= DEEPEST_PLACE {
            self.add(Some(parent), child.name.clone(), child.type_id, child.occurs)
        } else {
            return None;
        };
        let links = &mut self.places[parent].links;
        links.push(Link { place, occurs: child.occurs, total: 0.0, more_than: [0.0; Link::COUNTED] });
        Some(links.len() - 1)
    }

    /// The place of the path with these names, if the schema has it and there is room.
    fn follow(&mut self, names: &[Name]) -> Option<PlaceId> {
        let schema = self.schema;
        names.iter().try_fold(Places::DOCUMENT, |place, name| {
            let link = self.link(place, schema[self.places[place].type_id].child(name)?)?;
            Some(self.places[place].links[link].place)
        })
    }

    /// The most frequent paths go first, so that it is the rare ones that find no room.
    fn follow_sample(&mut self) {
        let (schema, profile) = (self.schema, self.profile);
        let mut counted = FxHashSet::default();
        let mut seen = FxHashSet::default();
        let mut pending = BinaryHeap::from([(0, std::cmp::Reverse((0, Places::DOCUMENT)))]);
        while let Some((_, std::cmp::Reverse((path, place)))) = pending.pop() {
            let is_new = counted.insert(path);
            self.paths[place.0 as usize].extend(is_new.then_some(PathId(path)));
            for step in &profile[PathId(path)].children {
                let child = schema[self.places[place].type_id].child(&profile[step.path].name);
                let Some(index) = child.and_then(|child| self.link(place, child)) else { continue };
                let link = &mut self.places[place].links[index];
                if is_new {
                    link.total += step.repeats.total();
                    (1..)
                        .zip(&mut link.more_than)
                        .for_each(|(k, sum)| *sum += step.repeats.parents_with_at_least(k));
                }
                if seen.insert((step.path.0, link.place)) {
                    pending.push((
                        profile[step.path].count as u64,
                        std::cmp::Reverse((step.path.0, link.place)),
                    ));
                }
            }
        }
    }

    /// Adds the children that `wanted` picks, and tells whether `budget` was enough for all of them.
    fn extend(&mut self, budget: usize, wanted: impl Fn(&Place, &Child) -> bool) -> bool {
        let (schema, limit) = (self.schema, self.paths.len() + budget);
        let mut next = 0;
        while next < self.paths.len() {
            let parent = PlaceId(next as u32);
            for child in &schema[self.places[parent].type_id].children {
                if self.paths.len() >= limit {
                    return false;
                } else if wanted(&self.places[parent], child) || self.earlier(parent, child).is_some() {
                    self.link(parent, child);
                }
            }
            next += 1;
        }
        true
    }

    /// Gives each place its counts and fields. A field's type is chosen over all places of one element type.
    fn finish(mut self, mentions: &Mentions, noted: &FxHashSet<(PlaceId, &Name)>, is_whole: bool) -> Places {
        let (schema, profile) = (self.schema, self.profile);
        let mut by_place: FxHashMap<(usize, Option<&Name>), Values> = FxHashMap::default();
        let mut by_type: FxHashMap<(TypeId, Option<&Name>), Values> = FxHashMap::default();
        for (index, (place, paths)) in self.places.places.iter_mut().zip(&self.paths).enumerate() {
            for path in paths.iter().map(|&path| &profile[path]) {
                place.count += path.count;
                place.loose_nodes += path.loose_nodes;
                place.bytes = place.bytes.max(path.subtree_bytes);
                place.elements += path.subtree_elements;
                let attributes = path.attributes.iter().map(|(name, values)| (Some(name), values));
                for (name, values) in attributes.chain([(None, &path.text)]) {
                    by_place.entry((index, name)).or_default().merge(values);
                    by_type.entry((place.type_id, name)).or_default().merge(values);
                }
            }
        }
        let uses = self.places.places.iter().zip(&self.paths);
        let indented = profile
            .indented_types(uses.flat_map(|(place, paths)| paths.iter().map(|&path| (path, place.type_id))));
        let (nothing, nil) = (Values::default(), Name::new(XSI_NAMESPACE, "nil"));
        let is_nillable = |place: &Place| {
            let declared =
                place.parent.and_then(|parent| schema[self.places[parent].type_id].child(&place.name));
            declared.is_some_and(|child| child.nillable) || by_type.contains_key(&(place.type_id, Some(&nil)))
        };
        let nillable: Vec<bool> = self.places.places.iter().map(is_nillable).collect();
        for (index, (place, paths)) in self.places.places.iter_mut().zip(&self.paths).enumerate() {
            let field = |name: Option<&Name>, declared: Option<ValueType>, required: bool| {
                let all = by_type.get(&(place.type_id, name)).unwrap_or(&nothing);
                Field {
                    name: name.cloned().unwrap_or_default(),
                    value_type: all.best_type(declared),
                    required,
                    is_nillable: name.is_none() && nillable[index],
                    used: all.count() > 0.0 || name.is_some_and(|name| mentions.attributes.contains(name)),
                    values: Arc::new(by_place.get(&(index, name)).map(Summary::from).unwrap_or_default()),
                    column: None,
                    pinned: false,
                }
            };
            let element = &schema[place.type_id];
            let attributes =
                element.attributes.iter().map(|a| field(Some(&a.name), a.value_type, a.required));
            let is_noted = |field: &Field| noted.contains(&(PlaceId(index as u32), &field.name));
            let attributes = attributes.filter(|field| field.used || is_whole || is_noted(field)).collect();
            let is_compact = paths.iter().all(|&path| profile[path].widest_subtree <= WIDEST_MIXED);
            // Where the schema admits text and the sample has none, a column would only repeat the children's.
            let is_container = element.is_indented
                || indented.contains(&place.type_id)
                || (element.inferred
                    && !element.children.is_empty()
                    && paths.iter().all(|&path| !profile[path].holds_text));
            place.text = match element.content {
                Content::Text(declared) if element.is_leaf() => Some(field(None, declared, false)),
                Content::Text(_) if is_compact && !is_container && place.parent != Some(Places::DOCUMENT) => {
                    Some(field(None, Some(ValueType::Text), false))
                }
                _ => None,
            };
            place.attributes = attributes;
        }
        self.places
    }
}
