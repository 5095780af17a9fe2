//! The ways to arrive at a design, by name.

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
    /// A classic mapping, with keys and parent keys indexed, or with the whole index search too.
    Fixed { scheme: Scheme, indexes: bool },
}

impl Strategy {
    /// What every claim is measured against.
    pub const BASELINE: Self = Self::Fixed { scheme: Scheme::Hybrid, indexes: true };

    pub fn all() -> Vec<Self> {
        let fixed = |(_, scheme)| [false, true].map(|indexes| Self::Fixed { scheme, indexes });
        [Self::ItGp].into_iter().chain(Scheme::NAMES.into_iter().flat_map(fixed)).collect()
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ItGp => f.write_str("it-gp"),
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
