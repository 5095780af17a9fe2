//! Whether elements of different names are alike enough for one table to mean something.
//!
//! ```text
//! alike:      article(key, author, title, journal)   book(key, author, title, publisher)
//! not alike:  rom(name, size, crc, sha1)             feature(name, value)
//! ```

use std::collections::{BTreeMap, BTreeSet};

use crate::mapping::{Field, SchemaPathId, SchemaPaths};
use crate::xml::Name;

/// Texts are comparable if they have one type, and their mean widths differ by no more than this factor.
const WIDTH_FACTOR: f64 = 2.0;
/// Elements that are little more than a text show little of their meaning. At most this many names of them are taken to
/// be alike, since a table with more is a list of names and values.
const MAX_PLAIN_NAMES: usize = 3;

/// What the elements of one name contain in the sample.
#[derive(Default)]
struct Content<'a> {
    parts: BTreeSet<Part<'a>>,
    /// The text of the schema path that has the most values.
    text: Option<&'a Field>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Part<'a> {
    Text,
    Attribute(&'a Name),
    Child(&'a Name),
}

/// Whether the elements of every two names in `group` have most of their attributes and children in common, and
/// comparable texts.
pub fn are_alike(paths: &SchemaPaths, group: &[SchemaPathId]) -> bool {
    let mut by_name: BTreeMap<&Name, Content<'_>> = BTreeMap::new();
    group.iter().for_each(|&path| by_name.entry(&paths[path].name).or_default().add(paths, path));
    let all: Vec<Content<'_>> = by_name.into_values().collect();
    all.iter().filter(|content| content.is_plain()).count() <= MAX_PLAIN_NAMES
        && all.iter().enumerate().all(|(at, one)| all[..at].iter().all(|other| one.is_like(other)))
}

impl<'a> Content<'a> {
    fn add(&mut self, paths: &'a SchemaPaths, path: SchemaPathId) {
        let occurs = |field: &&Field| field.values.count > 0.0;
        let (element, text) = (&paths[path], paths[path].text.iter().find(occurs));
        let children = element.links.iter().filter(|link| link.total > 0.0);
        self.parts.extend(children.map(|link| Part::Child(&paths[link.path].name)));
        self.parts.extend(element.attributes.iter().filter(occurs).map(|field| Part::Attribute(&field.name)));
        self.parts.extend(text.map(|_| Part::Text));
        self.text =
            self.text.into_iter().chain(text).max_by(|a, b| a.values.count.total_cmp(&b.values.count));
    }

    /// Whether it is a text with at most one other part, such as `xml:lang`.
    fn is_plain(&self) -> bool {
        self.text.is_some() && self.parts.len() <= 2
    }

    fn is_like(&self, other: &Self) -> bool {
        let are_comparable = |(a, b): (&Field, &Field)| {
            let (one, two) = (a.values.mean_width, b.values.mean_width);
            a.value_type == b.value_type && one.max(two) <= WIDTH_FACTOR * one.min(two)
        };
        let shared = 2 * self.parts.intersection(&other.parts).count();
        2 * shared > self.parts.len() + other.parts.len()
            && self.text.zip(other.text).is_none_or(are_comparable)
    }
}
