//! Compares a schema with its documents: where they violate it, and where it allows more than they use.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::overview::lossy_path;
use crate::profile::widen::widen;
use crate::profile::{PathId, Profile, Values};
use crate::schema::{Content, Schema, TypeId, ValueType};
use crate::wording::some_of;
use crate::xml::Moment;
use crate::xml::Name;

/// A message names this many, and counts the rest.
const NAMES_SHOWN: usize = 8;

#[derive(Debug, Clone, Serialize)]
pub struct Finding {
    pub kind: &'static str,
    /// The path that it is about, or the first of those that share a type.
    pub path: String,
    pub message: String,
    /// A document that shows it.
    #[serde(serialize_with = "lossy_path")]
    pub example: Option<Arc<Path>>,
}

#[derive(Debug, Clone, Default, Serialize)]
pub struct Findings {
    /// What the documents have and the schema forbids.
    pub breaches: Vec<Finding>,
    /// What the schema allows and no document uses.
    pub slack: Vec<Finding>,
}

impl Findings {
    /// `schema` must be the declared one, before any widening.
    pub fn new(schema: &Schema, profile: &Profile) -> Self {
        let mut findings = Self { breaches: widen(&mut schema.clone(), profile), slack: Vec::new() };
        let recursive = schema.recursive_types();
        let mut uses: Vec<_> = paths_by_type(schema, profile).into_iter().collect();
        uses.sort_by_key(|(_, paths)| paths[0]);
        for (type_id, paths) in uses {
            let mut usage = TypeUsage { schema, profile, type_id, paths, findings: &mut findings };
            usage.values();
            // A path that overflowed the profile may use what seems unused.
            if usage.paths.iter().all(|&path| !profile[path].overflowed) {
                usage.children();
                usage.attributes();
                usage.content(recursive.contains(&type_id));
            }
        }
        findings
    }
}

/// The declared types that the documents use, each with its paths in order.
fn paths_by_type(schema: &Schema, profile: &Profile) -> BTreeMap<TypeId, Vec<PathId>> {
    let (mut pending, mut met) = (vec![(Profile::DOCUMENT, Schema::DOCUMENT)], FxHashSet::default());
    while let Some((path, type_id)) = pending.pop() {
        let children = profile[path]
            .children
            .iter()
            .filter_map(|link| Some((link.path, schema.child_type(type_id, &profile[link.path].name)?)));
        pending.extend(children.filter(|&pair| !schema[pair.1].inferred && met.insert(pair)));
    }
    let mut paths: BTreeMap<TypeId, Vec<PathId>> = BTreeMap::new();
    met.into_iter().for_each(|(path, type_id)| paths.entry(type_id).or_default().push(path));
    paths.values_mut().for_each(|paths| paths.sort_unstable());
    paths
}

/// Compares one type with all its elements.
struct TypeUsage<'a> {
    schema: &'a Schema,
    profile: &'a Profile,
    type_id: TypeId,
    paths: Vec<PathId>,
    findings: &'a mut Findings,
}

impl TypeUsage<'_> {
    fn elements(&self) -> f64 {
        self.paths.iter().map(|&path| self.profile[path].count).sum()
    }

    fn children(&mut self) {
        let (mut unused, mut constant, mut single) = (Vec::new(), Vec::new(), Vec::new());
        for child in &self.schema[self.type_id].children {
            let links = || self.paths.iter().filter_map(|&path| self.profile.child(path, &child.name));
            let parents: f64 = links().map(|link| link.repeats.parents_with_at_least(1)).sum();
            let name = || format!("<{}>", child.name.local);
            unused.extend((parents == 0.0).then(name));
            constant.extend((parents == self.elements() && !child.occurs.is_required()).then(name));
            let most = links().map(|link| link.repeats.most()).max();
            single.extend((most == Some(1) && child.occurs.repeats()).then(name));
        }
        self.slack_in("unused_child", "allowed and never there", unused);
        self.slack_in("constant_child", "optional and always there", constant);
        self.slack_in("single_child", "repeatable and never repeated", single);
    }

    fn attributes(&mut self) {
        let (mut unused, mut constant) = (Vec::new(), Vec::new());
        for attribute in self.schema[self.type_id].attributes.iter().filter(|attribute| !attribute.required) {
            let count: f64 = self.seen(Some(&attribute.name)).map(|(_, values)| values.count()).sum();
            let name = || format!("@{}", attribute.name.local);
            unused.extend((count == 0.0).then(name));
            constant.extend((count == self.elements()).then(name));
        }
        self.slack_in("unused_attribute", "allowed and never there", unused);
        self.slack_in("constant_attribute", "optional and always there", constant);
    }

    fn content(&mut self, is_recursive: bool) {
        let (declared, profile) = (&self.schema[self.type_id], self.profile);
        let seen = || self.paths.iter().map(|&path| &profile[path]);
        let is_declared = |path: PathId| declared.child(&profile[path].name).is_some();
        let unused = [
            (
                "unused_mixed_content",
                "may mix text with children, and never does",
                declared.holds_text() && !declared.is_leaf() && seen().all(|path| path.shapes.mixed() == 0),
            ),
            ("unused_recursion", "may contain its like, and never does", is_recursive && !self.recurs()),
            (
                "unused_wildcard",
                "admits children by a wildcard, and never has one",
                declared.any_child.is_some()
                    && seen().flat_map(|path| &path.children).all(|link| is_declared(link.path)),
            ),
        ];
        for (kind, message, _) in unused.into_iter().filter(|(.., applies)| *applies) {
            self.slack(kind, message.to_owned());
        }
    }

    /// Whether an element of the type lies in another, under any name.
    fn recurs(&self) -> bool {
        let has_type = |path: PathId| self.paths.binary_search(&path).is_ok();
        self.paths.iter().any(|&path| self.profile.lineage(path).skip(1).any(has_type))
    }

    fn values(&mut self) {
        let declared = &self.schema[self.type_id];
        let text = match declared.content {
            Content::Text(value_type) if declared.is_leaf() => Some((None, value_type)),
            _ => None,
        };
        let attributes =
            declared.attributes.iter().map(|attribute| (Some(&attribute.name), attribute.value_type));
        for (name, value_type) in text.into_iter().chain(attributes) {
            let Some(value_type) = value_type else { continue };
            let suffix = name.map_or(String::new(), |name| format!("/@{}", name.local));
            let (mut all, mut breaches) = (Values::default(), Vec::new());
            for (path, values) in self.seen(name) {
                all.merge(values);
                let frequent = values.frequent().into_iter().map(|(text, _)| text);
                let mut known = frequent.chain(values.sample().iter().map(String::as_str));
                breaches.extend(known.find(|text| is_surely_not(value_type, text)).map(|text| {
                    let path = self.profile.path_text(path) + &suffix;
                    let message =
                        format!("{path} has the value {text:?}, where the schema says {value_type}");
                    Finding { kind: "wrong_type", path, message, example: None }
                }));
            }
            self.findings.breaches.extend(breaches);
            if value_type == ValueType::Text && all.xsd_type() != "string" {
                let what = name.map_or("the content".into(), |name| format!("@{}", name.local));
                self.slack(
                    "narrower_type",
                    format!("{what} is declared text, and always {}", all.xsd_type()),
                );
            }
        }
    }

    /// The values of an attribute, or else of the text.
    fn seen(&self, attribute: Option<&Name>) -> impl Iterator<Item = (PathId, &Values)> {
        self.paths.iter().filter_map(move |&path| {
            let seen = &self.profile[path];
            Some((path, attribute.map_or(Some(&seen.text), |name| seen.attribute(name))?))
        })
    }

    fn slack_in(&mut self, kind: &'static str, what: &str, names: Vec<String>) {
        if !names.is_empty() {
            self.slack(kind, format!("{what}: {}", some_of(&names, NAMES_SHOWN)));
        }
    }

    fn slack(&mut self, kind: &'static str, message: String) {
        let path = self.profile.path_text(self.paths[0]);
        self.findings.slack.push(Finding { kind, path, message, example: None });
    }
}

/// Whether `text` is certainly invalid. Each of our types covers several of XML Schema's, so it must be invalid for all
/// of them. An empty element may be nil or have a default.
fn is_surely_not(value_type: ValueType, text: &str) -> bool {
    let text = text.trim();
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_possible = match value_type {
        ValueType::Text => true,
        ValueType::Integer => is_digits(unsigned),
        ValueType::Decimal(_) | ValueType::Double | ValueType::LongDecimal => text.parse::<f64>().is_ok(),
        ValueType::Boolean => value_type.read(text, Default::default()).value.is_some(),
        ValueType::Date | ValueType::Timestamp | ValueType::LocalTimestamp => Moment::parse(text).is_some(),
    };
    !text.is_empty() && !is_possible
}
