//! The engines, and what each can do.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Dialect {
    Sqlite,
    Postgres,
}

impl Dialect {
    /// The longest text that both engines take, give or take a few per cent.
    pub const MOST_VALUE_BYTES: usize = 1_000_000_000;

    pub fn name(self) -> &'static str {
        match self {
            Self::Sqlite => "SQLite",
            Self::Postgres => "PostgreSQL",
        }
    }

    /// The columns that a table gets at most, with room to spare under the engine's limit.
    pub fn most_columns(self) -> usize {
        match self {
            Self::Sqlite => 1000,
            // A row must fit in 8,160 bytes, and a value of up to 27 is never moved out of it.
            Self::Postgres => 250,
        }
    }

    /// How SQLite's statements write a parameter.
    pub fn sqlite_parameter(name: &str) -> String {
        super::sqlite::parameter(name)
    }

    /// Whether a migration drops and creates a table whose rows it replaces. Otherwise it deletes them, so that a
    /// reader with an older snapshot still finds them.
    pub fn recreates_tables(self) -> bool {
        self == Self::Sqlite
    }

    pub fn has_dates(self) -> bool {
        self == Self::Postgres
    }

    /// Whether a column of decimals keeps every digit, and not only those of a double.
    pub fn has_exact_decimals(self) -> bool {
        self == Self::Postgres
    }

    /// Whether a column holds values of its own type alone, so that one of integers holds no fraction.
    pub fn is_strict(self) -> bool {
        self == Self::Postgres
    }
}
