//! The engines, and what each can do.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Dialect {
    Sqlite,
}

impl Dialect {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sqlite => "SQLite",
        }
    }

    /// The columns that a table gets at most, with room to spare under the engine's limit.
    pub fn most_columns(self) -> usize {
        match self {
            Self::Sqlite => 1000,
        }
    }

    /// How SQLite's statements write a parameter.
    pub fn sqlite_parameter(name: &str) -> String {
        super::sqlite::parameter(name)
    }

    pub fn has_dates(self) -> bool {
        match self {
            Self::Sqlite => false,
        }
    }
}
