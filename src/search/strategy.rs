//! The ways to arrive at a design, by name.

use std::fmt;
use std::str::FromStr;

use crate::error::nearest;
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// The integrated search with greedy pruning.
    #[default]
    ItGp,
    /// Hybrid inlining, with keys and parent keys indexed, or with the whole index search too.
    Hybrid { indexes: bool },
}

impl Strategy {
    /// What every claim is measured against.
    pub const BASELINE: Self = Self::Hybrid { indexes: true };
    pub const ALL: [Self; 3] = [Self::ItGp, Self::Hybrid { indexes: false }, Self::BASELINE];
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ItGp => "it-gp",
            Self::Hybrid { indexes: false } => "hybrid",
            Self::Hybrid { indexes: true } => "hybrid+indexes",
        })
    }
}

impl FromStr for Strategy {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let names = Self::ALL.map(|strategy| strategy.to_string());
        let found = names.iter().position(|known| known == name).map(|index| Self::ALL[index]);
        found.or((name == "default").then(Self::default)).ok_or_else(|| {
            let near = nearest(name, names.iter().map(String::as_str))
                .map_or(String::new(), |near| format!("did you mean {near}? "));
            Error::input(format!("there is no strategy named {name}"))
                .remedy(format!("{near}The strategies are {}", names.join(", ")))
        })
    }
}
