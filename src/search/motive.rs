//! What a step of the advice comes from.

use crate::mapping::moves::Move;

#[derive(Debug, Clone)]
pub enum Motive {
    /// The first of the moves that were made together.
    Move(Move),
    /// The search of this name, which takes no steps on its way.
    Leap(&'static str),
    IndexSearch,
    FamilyOutline,
    FamilySplit,
    RelationalPattern,
    DnaPattern,
    /// An annotation that has spread.
    Proposal,
    /// An annotation or a fixed strategy that a deployed design does not follow.
    Annotation,
    Strategy,
    /// A search that did not start from the deployed design.
    Redesign,
}

impl Motive {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Move(first) => first.name(),
            Self::Leap(name) => name,
            Self::IndexSearch => "index search",
            Self::FamilyOutline => "family outline",
            Self::FamilySplit => "family split",
            Self::RelationalPattern => "relational pattern",
            Self::DnaPattern => "DNA pattern",
            Self::Proposal => "proposal",
            Self::Annotation => "annotation",
            Self::Strategy => "strategy",
            Self::Redesign => "redesign",
        }
    }
}
