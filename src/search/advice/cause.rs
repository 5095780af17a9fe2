//! Why a step was taken.

use crate::mapping::moves::Move;

#[derive(Debug, Clone)]
pub enum StepCause {
    /// The first of the moves that were made together.
    Move(Move),
    /// A whole search that does not proceed move by move, by its name.
    WholeSearch(&'static str),
    IndexSearch,
    FamilyOutline,
    FamilySplit,
    DnaPattern,
    /// An annotation that was propagated to a similar fragment.
    Proposal,
    /// An annotation, or a fixed strategy, that the deployed design does not follow.
    Annotation,
    Strategy,
    /// A search that did not start from the deployed design.
    Redesign,
}

impl StepCause {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Move(first) => first.name(),
            Self::WholeSearch(name) => name,
            Self::IndexSearch => "index search",
            Self::FamilyOutline => "family outline",
            Self::FamilySplit => "family split",
            Self::DnaPattern => "DNA pattern",
            Self::Proposal => "proposal",
            Self::Annotation => "annotation",
            Self::Strategy => "strategy",
            Self::Redesign => "redesign",
        }
    }
}
