//! A profile as people read it. Serialised, it is what `advise profile --format json` prints.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use crate::profile::{
    Findings, Link, MAX_DISTINCT, PathId, Prefixes, Profile, SchemaStatistics, Shapes, Spread, Survey, Values,
};
use crate::schema::{LoadedSchema, Origin};
use crate::xml::Name;

/// Enough to tell what the values are like.
const TYPICAL_VALUES: usize = 5;

/// This many of the elements with most parents are listed.
const HUBS: usize = 5;

#[derive(Debug, Clone, Serialize)]
pub struct Overview<'a> {
    /// It rises when a member goes or changes its meaning, not when one is added.
    pub format_version: u32,
    pub documents: u64,
    pub bytes: u64,
    pub elements: u64,
    pub attributes: u64,
    pub text_nodes: u64,
    pub paths: usize,
    pub names: usize,
    pub recursive_names: usize,
    pub depth: usize,
    /// There are more paths, names or attributes than the profile has room for.
    pub is_partial: bool,
    /// The prefixes that names are written with here.
    pub namespaces: BTreeMap<String, String>,
    pub families: Vec<FamilyOverview>,
    /// Each path before those below it.
    pub structure: Vec<PathOverview<'a>>,
    #[serde(flatten)]
    pub survey: &'a Survey,
    pub fan_in: FanIn,
    pub schema: Option<SchemaOverview>,
}

#[derive(Debug, Clone, Serialize)]
pub struct FamilyOverview {
    pub root: String,
    pub documents: u64,
    pub bytes: u64,
    pub paths: usize,
    pub example: String,
}

#[derive(Debug, Clone, Serialize)]
pub struct PathOverview<'a> {
    pub path: String,
    pub name: String,
    pub level: usize,
    pub count: u64,
    /// The minimum and maximum number in one parent.
    pub least: u32,
    pub most: u32,
    /// The share of parents that have at least one.
    pub share_of_parents: f64,
    /// Where recursion is folded: the path above that counts these elements and their content.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub continues_at: Option<String>,
    #[serde(flatten)]
    pub content: Option<PathContent<'a>>,
}

#[derive(Debug, Clone, Serialize)]
pub struct PathContent<'a> {
    pub documents: u64,
    pub shapes: &'a Shapes,
    pub text: Option<ValuesOverview<'a>>,
    pub attributes: Vec<ValuesOverview<'a>>,
}

#[derive(Debug, Clone, Serialize)]
pub struct ValuesOverview<'a> {
    /// The attribute's name. Absent for text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    pub count: u64,
    /// The type that most values have, which a column would get if no schema gave it one.
    #[serde(rename = "type")]
    pub value_type: String,
    pub distinct: u64,
    pub mean_bytes: f64,
    pub max_bytes: u64,
    /// The most frequent, then some drawn at random.
    pub typical: Vec<&'a str>,
}

#[derive(Debug, Clone, Serialize)]
pub struct SchemaOverview {
    pub language: String,
    #[serde(flatten)]
    pub declared: SchemaStatistics,
    #[serde(flatten)]
    pub findings: Findings,
}

/// For each element name, the number of different names that its parents have.
#[derive(Debug, Clone, Serialize)]
pub struct FanIn {
    #[serde(flatten)]
    pub spread: Spread,
    pub hubs: Vec<Hub>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Hub {
    pub name: String,
    pub parents: u64,
}

impl<'a> Overview<'a> {
    pub const FORMAT_VERSION: u32 = 1;

    pub fn new(profile: &'a Profile, loaded: &LoadedSchema) -> Self {
        let (survey, prefixes, whole) = (&profile.survey, Prefixes::new(profile), profile.survey.whole());
        let pairs =
            profile.paths.iter().skip(1).flat_map(|parent| {
                parent.children.iter().map(|link| (&parent.name, &profile[link.path].name))
            });
        let families = profile.families.iter().map(|family| FamilyOverview {
            root: prefixes.spell(&profile[family.root()].name),
            documents: family.documents,
            bytes: family.bytes,
            paths: family.paths.len(),
            example: family.example.display().to_string(),
        });
        Self {
            format_version: Self::FORMAT_VERSION,
            documents: profile.documents,
            bytes: profile.bytes,
            elements: whole.elements,
            attributes: whole.attributes,
            text_nodes: whole.text_nodes,
            paths: survey.paths(),
            names: survey.names(),
            recursive_names: survey.recursive_names(),
            depth: survey.levels.len(),
            is_partial: survey.paths() == MAX_DISTINCT || profile.paths.iter().any(|path| path.overflowed),
            namespaces: prefixes.bindings(),
            families: families.collect(),
            structure: structure(profile, &prefixes),
            survey,
            fan_in: FanIn::new(pairs),
            schema: (loaded.origin != Origin::Inferred).then(|| SchemaOverview {
                language: loaded.origin.to_string(),
                declared: SchemaStatistics::new(&loaded.schema, profile),
                findings: Findings::new(&loaded.schema, profile),
            }),
        }
    }
}

impl FanIn {
    /// From pairs of a parent's name and a child's.
    pub(in crate::profile) fn new<'a>(pairs: impl Iterator<Item = (&'a Name, &'a Name)>) -> Self {
        let mut parents: BTreeMap<&Name, BTreeSet<&Name>> = BTreeMap::new();
        pairs.for_each(|(parent, child)| _ = parents.entry(child).or_default().insert(parent));
        let hub = |(name, parents): (&Name, BTreeSet<_>)| Hub {
            name: name.local.to_string(),
            parents: parents.len() as u64,
        };
        let mut hubs: Vec<Hub> = parents.into_iter().map(hub).collect();
        let spread = hubs.iter().map(|hub| hub.parents).collect();
        hubs.retain(|hub| hub.parents > 1);
        hubs.sort_by_key(|hub| std::cmp::Reverse(hub.parents));
        hubs.truncate(HUBS);
        Self { spread, hubs }
    }
}

impl<'a> ValuesOverview<'a> {
    fn new(name: Option<String>, values: &'a Values) -> Self {
        Self {
            name,
            count: values.count() as u64,
            value_type: values.best_type(None).to_string(),
            distinct: values.distinct().round() as u64,
            mean_bytes: values.mean_width(),
            max_bytes: values.widest(),
            typical: values.typical().take(TYPICAL_VALUES).collect(),
        }
    }
}

/// A file's name need not be Unicode.
pub(super) fn lossy_path<S: Serializer>(path: &Option<Arc<Path>>, serializer: S) -> Result<S::Ok, S::Error> {
    path.as_deref().map(Path::to_string_lossy).serialize(serializer)
}

fn structure<'a>(profile: &'a Profile, prefixes: &Prefixes) -> Vec<PathOverview<'a>> {
    let links = |parent: PathId, level: usize| {
        profile[parent].children.iter().rev().map(move |link| (parent, link, level))
    };
    let mut pending: Vec<(PathId, &Link, usize)> = links(Profile::DOCUMENT, 0).collect();
    let mut rows = Vec::new();
    while let Some((parent, Link { path, repeats }, level)) = pending.pop() {
        let (seen, is_folded, parents) = (&profile[*path], *path <= parent, profile[parent].count);
        let name = prefixes.spell(&seen.name);
        let attribute =
            |(name, values): &'a (Name, Values)| ValuesOverview::new(Some(prefixes.spell(name)), values);
        rows.push(PathOverview {
            path: format!("{}/{name}", prefixes.path(profile, parent)),
            name,
            level,
            count: repeats.total() as u64,
            least: repeats.least(),
            most: repeats.most(),
            share_of_parents: repeats.parents_with_at_least(1) / parents,
            continues_at: is_folded.then(|| prefixes.path(profile, *path)),
            content: (!is_folded).then(|| PathContent {
                documents: seen.documents,
                shapes: &seen.shapes,
                text: seen.holds_text.then(|| ValuesOverview::new(None, &seen.text)),
                attributes: seen.attributes.iter().map(attribute).collect(),
            }),
        });
        if !is_folded {
            pending.extend(links(*path, level + 1));
        }
    }
    rows
}
