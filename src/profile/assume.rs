//! Makes up a profile for a schema that comes with no documents.

use super::{Link, PathId, PathProfile, Profile, Repeats, Sample, Survey, Values};
use crate::schema::{Child, Content, ElementType, Schema, TypeId, ValueType};

/// What [`Profile::assume`] takes for granted, to be shown to the user.
pub const ASSUMPTIONS: &str = "1,000 documents, each with 100 \
    of its outermost repeated elements; 3 of any other repeated element; optional parts present at most half \
    the time; text 20 bytes wide; and each value occurring 10 times, or once if it is an ID.";

/// With `RECORDS`, enough rows for an index to matter, whether a record is a document or a child of its root.
const DOCUMENTS: f64 = 1000.0;

/// The number of records, divided among the repeated children of an element that does not itself repeat.
const RECORDS: f64 = 100.0;

/// Lists inside a record, such as authors or lines, are mostly short.
const REPEATS: f64 = 3.0;

const OPTIONAL_SHARE: f64 = 0.5;

/// However many optional parts a schema offers, an element uses about this many.
const OPTIONAL_PARTS: f64 = 8.0;

/// The share of elements that have a recursive child. It is low because real recursion is shallow.
const RECURSIVE_SHARE: f64 = 0.05;

/// Nested repetition stops multiplying here, or depth alone would decide the design.
const MAX_ELEMENTS: f64 = 1_000_000.0;

/// A name or a short title.
const TEXT_WIDTH: u64 = 20;

/// Selective enough for an index, without taking every value for a key.
const OCCURRENCES: f64 = 10.0;

/// At most this many paths are unfolded. A large schema has millions.
const PATH_BUDGET: usize = 400;

impl Profile {
    /// Unfolds the schema breadth first from its first root. A path whose children are not all unfolded is
    /// `overflowed`. The few elements that recursion folds onto a path are not in that path's count.
    pub fn assume(schema: &Schema) -> Profile {
        let document = PathProfile { count: DOCUMENTS, ..PathProfile::default() };
        let profile = Profile {
            paths: vec![document],
            documents: DOCUMENTS as u64,
            bytes: 0,
            sample: Sample::default(),
            survey: Survey::default(),
            families: Vec::new(),
            assumed: true,
        };
        let mut unfolding = Unfolding { schema, profile, types: vec![Schema::DOCUMENT] };
        if let Some(root) = schema[Schema::DOCUMENT].children.first() {
            unfolding.link(Self::DOCUMENT, root, None, Repeats::assumed(DOCUMENTS, 1.0, 1.0));
        }
        let mut next = 1;
        while next < unfolding.types.len() {
            unfolding.children(PathId(next as u32));
            next += 1;
        }
        let mut profile = unfolding.profile;
        add_up_sizes(&mut profile.paths);
        profile.bytes = profile[Self::DOCUMENT].subtree_bytes as u64;
        profile
    }
}

struct Unfolding<'a> {
    schema: &'a Schema,
    profile: Profile,
    /// The type of each path.
    types: Vec<TypeId>,
}

impl Unfolding<'_> {
    fn children(&mut self, parent: PathId) {
        let children = &self.schema[self.types[parent.index()]].children;
        let parents = self.profile[parent].count;
        let optional = children.iter().filter(|child| !child.occurs.is_required()).count();
        let repeating = children.iter().filter(|child| child.occurs.repeats()).count();
        let in_record = self.profile.lineage(parent).any(|path| self.profile[path].count > DOCUMENTS);
        for child in children {
            let alike: Vec<PathId> = (self.profile.lineage(parent))
                .filter(|&path| {
                    self.types[path.index()] == child.type_id && self.profile[path].name == child.name
                })
                .collect();
            let folded = alike.first().copied().filter(|_| alike.len() > 1);
            if folded.is_none() && self.types.len() >= PATH_BUDGET {
                self.profile.paths[parent.index()].overflowed = true;
                continue;
            }
            let share = match (child.occurs.is_required(), alike.is_empty()) {
                (true, _) => 1.0,
                (false, true) => optional_share(optional),
                (false, false) => RECURSIVE_SHARE,
            };
            let mean = match (child.occurs.repeats(), in_record || !alike.is_empty()) {
                (false, _) => 1.0,
                (true, true) => REPEATS,
                (true, false) => REPEATS.max(RECORDS / repeating as f64 / share),
            };
            let mean = mean.min(MAX_ELEMENTS / (parents * share)).max(1.0);
            self.link(parent, child, folded, Repeats::assumed(parents, share, mean));
        }
    }

    fn link(&mut self, parent: PathId, child: &Child, folded: Option<PathId>, repeats: Repeats) {
        let path = folded.unwrap_or_else(|| {
            let content = content(&self.schema[child.type_id], repeats.total());
            self.profile.paths.push(PathProfile {
                name: child.name.clone(),
                parent: Some(parent),
                ..content
            });
            self.types.push(child.type_id);
            PathId(self.types.len() as u32 - 1)
        });
        self.profile.paths[parent.index()].children.push(Link { path, repeats });
    }
}

fn optional_share(optional_parts: usize) -> f64 {
    OPTIONAL_SHARE.min(OPTIONAL_PARTS / optional_parts.max(1) as f64)
}

fn content(element_type: &ElementType, count: f64) -> PathProfile {
    let share =
        optional_share(element_type.attributes.iter().filter(|attribute| !attribute.required).count());
    let attributes = element_type.attributes.iter().map(|attribute| {
        let count = if attribute.required { count } else { count * share };
        (attribute.name.clone(), values(count, attribute.value_type, attribute.is_id))
    });
    PathProfile {
        count,
        attributes: attributes.collect(),
        text: match element_type.content {
            Content::Text(value_type) => values(count, value_type, false),
            Content::Elements => Values::default(),
        },
        holds_text: element_type.holds_text(),
        loose_nodes: if element_type.holds_text() && !element_type.is_leaf() { count } else { 0.0 },
        ..PathProfile::default()
    }
}

fn values(count: f64, value_type: Option<ValueType>, is_id: bool) -> Values {
    let repeated = (count / OCCURRENCES).max(1.0);
    let (width, distinct) = match value_type.unwrap_or(ValueType::Text) {
        ValueType::Text => (TEXT_WIDTH, repeated),
        ValueType::Integer | ValueType::Decimal(_) | ValueType::Double | ValueType::LongDecimal => {
            ("1234.56".len() as u64, repeated)
        }
        ValueType::Boolean => ("false".len() as u64, 2.0),
        ValueType::Date => ("2024-02-29".len() as u64, repeated),
        ValueType::Timestamp | ValueType::LocalTimestamp => ("2024-02-29T23:59:00Z".len() as u64, repeated),
    };
    Values::assumed(count, width, if is_id { count } else { distinct })
}

/// Children come after their parents, so one pass from the end sees each subtree whole.
fn add_up_sizes(paths: &mut [PathProfile]) {
    for at in (0..paths.len()).rev() {
        let path = &mut paths[at];
        let bytes = |values: &Values, markup: usize| values.count() * (values.mean_width() + markup as f64);
        let attributes: f64 =
            path.attributes.iter().map(|(name, values)| bytes(values, name.local.len() + " =''".len())).sum();
        let tags = if at == 0 { 0 } else { 2 * path.name.local.len() + "<></>".len() };
        path.subtree_bytes += path.count * tags as f64 + attributes + bytes(&path.text, 0);
        path.widest_subtree = (path.subtree_bytes / path.count).ceil() as u64;
        if let (Some(parent), bytes) = (path.parent, path.subtree_bytes) {
            paths[parent.index()].subtree_bytes += bytes;
        }
    }
}
