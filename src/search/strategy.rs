//! The strategies that `--strategy` can name.

use std::fmt;
use std::str::FromStr;

use crate::error::nearest;
use crate::mapping::Scheme;
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// The integrated search with greedy pruning.
    #[default]
    ItGp,
    /// The integrated search, greedy and without pruning.
    ItGr,
    /// The integrated search by brute force.
    ItBt,
    /// Mapping, translation and indexes one after the other, each greedily.
    NvGr,
    /// Mapping, translation and indexes one after the other, each by brute force.
    NvBt,
    /// As IT-GP, with no choice of translation.
    Chaudhuri,
    /// FlexMap's search: the best move in each round, with the indexes afterwards.
    Greedy,
    /// The first move that pays, with the indexes afterwards.
    HillClimb,
    /// A genetic algorithm over what is inlined and IT-GP's moves, with the indexes afterwards.
    Genetic,
    /// Fragments of little significance as XML text.
    Significance,
    /// A classic mapping, with keys and parent keys indexed, or with full index selection too.
    Fixed { scheme: Scheme, indexes: bool },
}

impl Strategy {
    /// Hybrid inlining with index selection. Every gain is stated relative to this.
    pub const BASELINE: Self = Self::Fixed { scheme: Scheme::Hybrid, indexes: true };

    pub const SEARCHES: [Self; 10] = [
        Self::ItGp,
        Self::ItGr,
        Self::ItBt,
        Self::NvGr,
        Self::NvBt,
        Self::Chaudhuri,
        Self::Greedy,
        Self::HillClimb,
        Self::Genetic,
        Self::Significance,
    ];

    pub fn is_exhaustive(self) -> bool {
        matches!(self, Self::ItBt | Self::NvBt)
    }

    pub fn all() -> Vec<Self> {
        let fixed = |(_, scheme)| [false, true].map(|indexes| Self::Fixed { scheme, indexes });
        Self::SEARCHES.into_iter().chain(Scheme::NAMES.into_iter().flat_map(fixed)).collect()
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ItGp => f.write_str("it-gp"),
            Self::ItGr => f.write_str("it-gr"),
            Self::ItBt => f.write_str("it-bt"),
            Self::NvGr => f.write_str("nv-gr"),
            Self::NvBt => f.write_str("nv-bt"),
            Self::Chaudhuri => f.write_str("chaudhuri"),
            Self::Greedy => f.write_str("greedy"),
            Self::HillClimb => f.write_str("hill-climb"),
            Self::Genetic => f.write_str("genetic"),
            Self::Significance => f.write_str("significance"),
            Self::Fixed { scheme, indexes } => {
                write!(f, "{scheme}{}", if *indexes { "+indexes" } else { "" })
            }
        }
    }
}

impl FromStr for Strategy {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let names: Vec<String> = Self::all().iter().map(Self::to_string).collect();
        let found = names.iter().position(|known| known == name).map(|index| Self::all()[index]);
        found.or((name == "default").then(Self::default)).ok_or_else(|| {
            let near = nearest(name, names.iter().map(String::as_str))
                .map_or(String::new(), |near| format!("did you mean {near}? "));
            Error::input(format!("there is no strategy named {name}"))
                .remedy(format!("{near}The strategies are {}", names.join(", ")))
        })
    }
}
