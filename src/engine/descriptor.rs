//! The list of engines, and the parts that each one supplies.

use serde::{Deserialize, Serialize};

use super::{Capabilities, Migrator, Planning, Prices, Target, Unit, postgres, sqlite};
use crate::sql::Dialect;
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Engine {
    #[default]
    Sqlite,
    Postgres,
}

/// The alias of a source that is read from end to end, and the index that is read in its place, if any.
pub type Scan<'a> = (&'a str, Option<&'a str>);

/// All that the rest of the program knows of an engine, apart from its connections.
pub(super) struct Descriptor {
    pub name: &'static str,
    /// The beginning of a server's URL, for messages. `None` for an engine that runs in our process.
    pub url: Option<&'static str>,
    pub dialect: &'static dyn Dialect,
    pub capabilities: Capabilities,
    /// Its prices, given those that were measured.
    pub prices: fn(&[(Unit, f64)]) -> Prices,
    pub planning: Planning,
    /// Reads one line of a plan, for [`Engine::scans`].
    pub scan: fn(&str) -> Option<Scan<'_>>,
    pub migrator: &'static dyn Migrator,
}

impl Engine {
    /// The values of `engine` in a workload.
    pub const KEYWORDS: [(&str, Self); 3] =
        [("sqlite", Self::Sqlite), ("postgres", Self::Postgres), ("postgresql", Self::Postgres)];

    pub fn name(self) -> &'static str {
        self.descriptor().name
    }

    pub fn dialect(self) -> &'static dyn Dialect {
        self.descriptor().dialect
    }

    pub fn capabilities(self) -> &'static Capabilities {
        &self.descriptor().capabilities
    }

    /// Its prices, with the `measured` ones in the place of the built-in ones.
    pub fn prices(self, measured: &[(Unit, f64)]) -> Prices {
        (self.descriptor().prices)(measured)
    }

    pub fn planning(self) -> Planning {
        self.descriptor().planning
    }

    /// The scans in the text of a plan.
    pub fn scans(self, plan: &str) -> Vec<Scan<'_>> {
        plan.lines().filter_map(self.descriptor().scan).collect()
    }

    pub fn migrator(self) -> &'static dyn Migrator {
        self.descriptor().migrator
    }

    /// The remedy for a command that lacks a server. `None` if the engine needs none.
    pub fn how_to_name_a_server(self) -> Option<String> {
        self.descriptor().url.map(|url| format!("pass --db {url}…"))
    }

    /// A temporary database to measure designs in, for a user who has named none.
    pub fn scratch(self) -> Result<Target> {
        match self {
            Self::Sqlite => Ok(Target::Scratch),
            Self::Postgres => Err(Error::input(format!("measuring on {} takes a server", self.name()))
                .remedy(self.how_to_name_a_server().unwrap_or_default())),
        }
    }

    fn descriptor(self) -> &'static Descriptor {
        match self {
            Self::Sqlite => &sqlite::DESCRIPTOR,
            Self::Postgres => &postgres::DESCRIPTOR,
        }
    }
}
