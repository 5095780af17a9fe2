//! The list of moves, each followed by its inverse.

use std::sync::Arc;

use super::{compress, derive, generalise, inline, repetition, trigrams, types, union, vertical};
use crate::mapping::{ColumnContent, Derivation, Mapping, NodePath, SchemaPathId, SchemaPaths};
use crate::wording;

/// A move applies to several schema paths at once where they share a table or a purpose.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Move {
    Inline(Vec<SchemaPathId>),
    Outline(Vec<SchemaPathId>),
    /// With the number of occurrences to inline.
    RepetitionSplit(Vec<SchemaPathId>, u8),
    RepetitionMerge(Vec<SchemaPathId>),
    TypeSplit(Vec<SchemaPathId>),
    TypeMerge(Vec<SchemaPathId>),
    UnionDistribution(Vec<SchemaPathId>),
    UnionFactorisation(Vec<SchemaPathId>),
    /// Partitions a table horizontally, by whether a row has this optional element.
    OptionDistribution(SchemaPathId),
    OptionFactorisation(SchemaPathId),
    VerticalPartition(Vec<Member>),
    VerticalMerge(Vec<Member>),
    Generalise(Vec<SchemaPathId>),
    Specialise(Vec<SchemaPathId>),
    Derive(Vec<SchemaPathId>, Derivation),
    Compute(Vec<SchemaPathId>, Derivation),
    IndexTrigrams(Vec<SchemaPathId>, ColumnContent),
    DropTrigrams(Vec<SchemaPathId>, ColumnContent),
    Compress(Vec<SchemaPathId>, ColumnContent),
    Expand(Vec<SchemaPathId>, ColumnContent),
    /// Stores a query's result as a materialised view, which each load refreshes. It applies if the query has no
    /// parameters and its SQL gives the final result.
    Materialise(Arc<str>),
    Recompute(Arc<str>),
}

/// An inlined element, or an attribute.
pub type Member = NodePath;

impl Move {
    /// The mapping after the move, or `None` if the move does not apply or changes nothing.
    pub fn apply(&self, paths: &SchemaPaths, before: &Mapping) -> Option<Mapping> {
        let targets = self.paths();
        let is_about_query = matches!(self, Self::Materialise(_) | Self::Recompute(_));
        // An annotated schema pins the views too.
        let is_open = is_about_query && !paths[SchemaPaths::DOCUMENT].pins.noted;
        if (targets.is_empty() && !is_open) || targets.iter().any(|&path| paths[path].pins.all) {
            return None;
        }
        let mut after = before.clone();
        let mapping = &mut after;
        match self {
            Self::Inline(group) => inline::inline(paths, mapping, group),
            Self::Outline(group) => inline::outline(paths, mapping, group),
            Self::RepetitionSplit(group, copies) => repetition::split(paths, mapping, group, *copies),
            Self::RepetitionMerge(group) => repetition::merge(paths, mapping, group),
            Self::TypeSplit(group) => types::split(paths, mapping, group),
            Self::TypeMerge(group) => types::merge(paths, mapping, group),
            Self::UnionDistribution(group) => union::distribute(paths, mapping, group),
            Self::UnionFactorisation(group) => union::factorise(paths, mapping, group),
            Self::OptionDistribution(option) => union::distribute_option(paths, mapping, *option),
            Self::OptionFactorisation(option) => union::factorise_option(paths, mapping, *option),
            Self::VerticalPartition(members) => vertical::partition(paths, mapping, members, true),
            Self::VerticalMerge(members) => vertical::partition(paths, mapping, members, false),
            Self::Generalise(group) => generalise::generalise(paths, mapping, group),
            Self::Specialise(group) => generalise::specialise(paths, mapping, group),
            Self::Derive(group, derivation) => derive::derive(paths, mapping, group, derivation),
            Self::Compute(group, derivation) => derive::compute(paths, mapping, group, derivation),
            Self::IndexTrigrams(group, content) => trigrams::set(paths, mapping, group, content, true),
            Self::DropTrigrams(group, content) => trigrams::set(paths, mapping, group, content, false),
            Self::Compress(group, content) => compress::set(paths, mapping, group, content, true),
            Self::Expand(group, content) => compress::set(paths, mapping, group, content, false),
            Self::Materialise(query) => mapping.views.insert(query.clone()).then_some(()),
            Self::Recompute(query) => mapping.views.remove(query).then_some(()),
        }?;
        // One schema path of a group may bring another out of general storage.
        let is_live = |&path: &SchemaPathId| before.is_live(paths, path) || after.is_live(paths, path);
        (after != *before && targets.iter().all(is_live)).then_some(after)
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Inline(_) => "inline",
            Self::Outline(_) => "outline",
            Self::RepetitionSplit(..) => "repetition split",
            Self::RepetitionMerge(_) => "repetition merge",
            Self::TypeSplit(_) => "type split",
            Self::TypeMerge(_) => "type merge",
            Self::UnionDistribution(_) | Self::OptionDistribution(_) => "union distribution",
            Self::UnionFactorisation(_) | Self::OptionFactorisation(_) => "union factorisation",
            Self::VerticalPartition(_) => "regroup",
            Self::VerticalMerge(_) => "ungroup",
            Self::Generalise(_) => "generalise",
            Self::Specialise(_) => "specialise",
            Self::Derive(..) => "derive",
            Self::Compute(..) => "compute",
            Self::IndexTrigrams(..) => "index trigrams",
            Self::DropTrigrams(..) => "drop trigrams",
            Self::Compress(..) => "compress",
            Self::Expand(..) => "expand",
            Self::Materialise(_) => "materialise",
            Self::Recompute(_) => "recompute",
        }
    }

    pub fn paths(&self) -> Vec<SchemaPathId> {
        match self {
            Self::OptionDistribution(option) | Self::OptionFactorisation(option) => vec![*option],
            Self::VerticalPartition(members) | Self::VerticalMerge(members) => {
                members.iter().map(|member| member.path).collect()
            }
            Self::Materialise(_) | Self::Recompute(_) => Vec::new(),
            Self::Inline(group)
            | Self::IndexTrigrams(group, _)
            | Self::DropTrigrams(group, _)
            | Self::Compress(group, _)
            | Self::Expand(group, _)
            | Self::Outline(group)
            | Self::RepetitionSplit(group, _)
            | Self::RepetitionMerge(group)
            | Self::TypeSplit(group)
            | Self::TypeMerge(group)
            | Self::UnionDistribution(group)
            | Self::UnionFactorisation(group)
            | Self::Generalise(group)
            | Self::Specialise(group)
            | Self::Derive(group, _)
            | Self::Compute(group, _) => group.clone(),
        }
    }

    /// Describes the move in a sentence without its full stop.
    pub fn describe(&self, paths: &SchemaPaths) -> String {
        let what = match self {
            Self::VerticalPartition(members) | Self::VerticalMerge(members) => {
                let name = |member: &Member| match member.attribute {
                    Some(index) => format!("@{}", paths[member.path].attributes[index].name.local),
                    None => paths[member.path].name.local.to_string(),
                };
                some_of(members.iter().map(name).collect())
            }
            Self::IndexTrigrams(group, content)
            | Self::DropTrigrams(group, content)
            | Self::Compress(group, content)
            | Self::Expand(group, content) => match content {
                ColumnContent::Text => subject(paths, group),
                ColumnContent::Attribute(name) => format!("@{} of {}", name.local, subject(paths, group)),
                ColumnContent::Derived(derivation) => {
                    format!("{} of {}", derivation.in_short(), subject(paths, group))
                }
            },
            _ => subject(paths, &self.paths()),
        };
        match self {
            Self::Inline(_) => format!("Keep {what} in the row of its parent"),
            Self::Outline(_) | Self::Specialise(_) => format!("Give {what} rows of its own"),
            Self::RepetitionSplit(_, 1) => format!("Keep the first {what} in the row of its parent"),
            Self::RepetitionSplit(_, copies) => {
                format!("Keep the first {copies} of {what} in the row of their parent")
            }
            Self::RepetitionMerge(_) => format!("Keep all of {what} in one table"),
            Self::TypeSplit(_) | Self::UnionDistribution(_) => format!("Give {what} a separate table"),
            Self::TypeMerge(_) | Self::UnionFactorisation(_) => format!("Keep {what} in one table"),
            Self::OptionDistribution(_) => format!("Separate the rows that have {what} from the others"),
            Self::OptionFactorisation(_) => format!("Keep the rows with and without {what} together"),
            Self::Derive(_, Derivation::Xml) => format!("Keep {what} as XML text too"),
            Self::Derive(_, derivation) => format!("Keep {} as a column of {what}", derivation.in_short()),
            Self::Compute(_, Derivation::Xml) => format!("Rebuild {what} from its rows"),
            Self::Compute(_, derivation) => {
                format!("Compute {} of {what} when it is asked for", derivation.in_short())
            }
            Self::IndexTrigrams(..) => format!("Index the trigrams of {what}"),
            Self::DropTrigrams(..) => format!("Search {what} without an index"),
            Self::Compress(..) => format!("Compress {what}"),
            Self::Expand(..) => format!("Keep {what} as plain text"),
            Self::Materialise(query) => format!("Keep the answer of {query} as a view"),
            Self::Recompute(query) => format!("Compute {query} when it is asked for"),
            Self::VerticalPartition(_) => format!("Move {what} to a side table"),
            Self::VerticalMerge(_) => format!("Bring {what} back from the side table"),
            Self::Generalise(_) => format!("Keep the rows of {what} in the general table of nodes"),
        }
    }
}

/// The path if there is only one, and otherwise the elements' names.
fn subject(paths: &SchemaPaths, group: &[SchemaPathId]) -> String {
    match group {
        [path] => paths[*path].display.to_string(),
        _ => some_of(group.iter().map(|&path| paths[path].name.local.to_string()).collect()),
    }
}

fn some_of(all: Vec<String>) -> String {
    const SHOWN: usize = 5;
    let names: Vec<&str> = all
        .iter()
        .enumerate()
        .filter(|(at, name)| !all[..*at].contains(name))
        .map(|(_, name)| &**name)
        .collect();
    // One more name is as short as "and 1 more".
    wording::some_of(&names, if names.len() == SHOWN + 1 { names.len() } else { SHOWN })
}
