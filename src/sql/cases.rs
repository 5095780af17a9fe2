//! Lower and upper case beyond ASCII, as a common table in the statement.
//!
//! SQLite's own functions know only ASCII, and PostgreSQL's follow its locale.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::{Dialect, Function, postgres};

/// The common table that the function's template reads: `xml_lower` or `xml_upper`, with one value, `pairs`.
pub(super) fn common_table(function: &Function, dialect: Dialect) -> Option<&'static str> {
    static TABLES: [[OnceLock<String>; 2]; 2] = [const { [const { OnceLock::new() }; 2] }; 2];
    let (number, name, change): (usize, &str, fn(char) -> String) = match function {
        Function::LowerCase => (0, "lower", |c| c.to_lowercase().collect()),
        Function::UpperCase => (1, "upper", |c| c.to_uppercase().collect()),
        _ => return None,
    };
    let table = || {
        let changed =
            ('\u{80}'..'\u{1F000}').map(|c| (c.to_string(), change(c))).filter(|(from, to)| from != to);
        let pairs = match dialect {
            Dialect::Sqlite => {
                format!("'{}'", changed.map(|(from, to)| format!("|{from}{to:3}")).collect::<String>())
            }
            Dialect::Postgres => {
                let object = serde_json::json!(changed.collect::<BTreeMap<_, _>>());
                format!("{}::jsonb", postgres::text(&object.to_string()))
            }
        };
        format!("xml_{name}(pairs) AS (VALUES ({pairs}))")
    };
    Some(TABLES[dialect as usize][number].get_or_init(table))
}
