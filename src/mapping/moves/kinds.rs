//! The list of moves, each followed by its inverse.

use std::sync::Arc;

use super::{compress, derive, generalise, inline, repetition, trigrams, types, union, vertical};
use crate::mapping::{Derivation, Held, Mapping, PlaceId, Places, Spot};
use crate::wording;

/// A move applies to several places at once where they share a table or a purpose.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Move {
    Inline(Vec<PlaceId>),
    Outline(Vec<PlaceId>),
    /// With the number of occurrences to inline.
    RepetitionSplit(Vec<PlaceId>, u8),
    RepetitionMerge(Vec<PlaceId>),
    TypeSplit(Vec<PlaceId>),
    TypeMerge(Vec<PlaceId>),
    UnionDistribution(Vec<PlaceId>),
    UnionFactorisation(Vec<PlaceId>),
    /// Partitions a table horizontally, by whether a row has this optional element.
    OptionDistribution(PlaceId),
    OptionFactorisation(PlaceId),
    Regroup(Vec<Member>),
    Ungroup(Vec<Member>),
    Generalise(Vec<PlaceId>),
    Specialise(Vec<PlaceId>),
    Derive(Vec<PlaceId>, Derivation),
    Compute(Vec<PlaceId>, Derivation),
    IndexTrigrams(Vec<PlaceId>, Held),
    DropTrigrams(Vec<PlaceId>, Held),
    Compress(Vec<PlaceId>, Held),
    Expand(Vec<PlaceId>, Held),
    /// Stores a query's result as a materialised view, which each load refreshes. It applies if the query has no
    /// parameters and its SQL gives the final result.
    Materialise(Arc<str>),
    Recompute(Arc<str>),
}

/// An inlined element, or an attribute.
pub type Member = Spot;

impl Move {
    /// The mapping after the move, or `None` if the move does not apply or changes nothing.
    pub fn apply(&self, places: &Places, before: &Mapping) -> Option<Mapping> {
        let targets = self.places();
        let is_about_query = matches!(self, Self::Materialise(_) | Self::Recompute(_));
        // An annotated schema pins the views too.
        let is_open = is_about_query && !places[Places::DOCUMENT].pins.noted;
        if (targets.is_empty() && !is_open) || targets.iter().any(|&place| places[place].pins.all) {
            return None;
        }
        let mut after = before.clone();
        let mapping = &mut after;
        match self {
            Self::Inline(group) => inline::inline(places, mapping, group),
            Self::Outline(group) => inline::outline(places, mapping, group),
            Self::RepetitionSplit(group, copies) => repetition::split(places, mapping, group, *copies),
            Self::RepetitionMerge(group) => repetition::merge(places, mapping, group),
            Self::TypeSplit(group) => types::split(places, mapping, group),
            Self::TypeMerge(group) => types::merge(places, mapping, group),
            Self::UnionDistribution(group) => union::distribute(places, mapping, group),
            Self::UnionFactorisation(group) => union::factorise(places, mapping, group),
            Self::OptionDistribution(option) => union::distribute_option(places, mapping, *option),
            Self::OptionFactorisation(option) => union::factorise_option(places, mapping, *option),
            Self::Regroup(members) => vertical::partition(places, mapping, members, true),
            Self::Ungroup(members) => vertical::partition(places, mapping, members, false),
            Self::Generalise(group) => generalise::generalise(places, mapping, group),
            Self::Specialise(group) => generalise::specialise(places, mapping, group),
            Self::Derive(group, derivation) => derive::derive(places, mapping, group, derivation),
            Self::Compute(group, derivation) => derive::compute(places, mapping, group, derivation),
            Self::IndexTrigrams(group, held) => trigrams::set(places, mapping, group, held, true),
            Self::DropTrigrams(group, held) => trigrams::set(places, mapping, group, held, false),
            Self::Compress(group, held) => compress::set(places, mapping, group, held, true),
            Self::Expand(group, held) => compress::set(places, mapping, group, held, false),
            Self::Materialise(query) => mapping.views.insert(query.clone()).then_some(()),
            Self::Recompute(query) => mapping.views.remove(query).then_some(()),
        }?;
        // One place of a group may bring another out of general storage.
        let is_live = |&place: &PlaceId| before.is_live(places, place) || after.is_live(places, place);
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
            Self::Regroup(_) => "regroup",
            Self::Ungroup(_) => "ungroup",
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

    pub fn places(&self) -> Vec<PlaceId> {
        match self {
            Self::OptionDistribution(option) | Self::OptionFactorisation(option) => vec![*option],
            Self::Regroup(members) | Self::Ungroup(members) => {
                members.iter().map(|member| member.place).collect()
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
    pub fn describe(&self, places: &Places) -> String {
        let what = match self {
            Self::Regroup(members) | Self::Ungroup(members) => {
                let name = |member: &Member| match member.attribute {
                    Some(index) => format!("@{}", places[member.place].attributes[index].name.local),
                    None => places[member.place].name.local.to_string(),
                };
                some_of(members.iter().map(name).collect())
            }
            Self::IndexTrigrams(group, held)
            | Self::DropTrigrams(group, held)
            | Self::Compress(group, held)
            | Self::Expand(group, held) => match held {
                Held::Text => subject(places, group),
                Held::Attribute(name) => format!("@{} of {}", name.local, subject(places, group)),
                Held::Derived(derivation) => {
                    format!("{} of {}", derivation.in_short(), subject(places, group))
                }
            },
            _ => subject(places, &self.places()),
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
            Self::Regroup(_) => format!("Move {what} to a side table"),
            Self::Ungroup(_) => format!("Bring {what} back from the side table"),
            Self::Generalise(_) => format!("Keep the rows of {what} in the general table of nodes"),
        }
    }
}

/// A path for one place; for several, their names.
fn subject(places: &Places, group: &[PlaceId]) -> String {
    match group {
        [place] => places[*place].path.to_string(),
        _ => some_of(group.iter().map(|&place| places[place].name.local.to_string()).collect()),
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
