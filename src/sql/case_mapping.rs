//! Lower and upper case beyond ASCII, as a CTE in the statement. An engine's built-in functions know only ASCII, or
//! depend on its locale.

use std::sync::OnceLock;

use super::Function;

/// One engine's CTEs `xml_lower` and `xml_upper`, each built at its first use. Each has one value, `pairs`.
pub struct CaseMappings {
    /// Spells the pairs of a character and its other case as one SQL value.
    literal: fn(Vec<(String, String)>) -> String,
    definitions: [OnceLock<String>; 2],
}

impl CaseMappings {
    pub const fn new(literal: fn(Vec<(String, String)>) -> String) -> Self {
        Self { literal, definitions: [const { OnceLock::new() }; 2] }
    }

    /// The definition of the CTE for a function that changes case, and `None` for any other.
    pub fn cte(&self, function: &Function) -> Option<&str> {
        let (number, name, change): (usize, &str, fn(char) -> String) = match function {
            Function::LowerCase => (0, "lower", |c| c.to_lowercase().collect()),
            Function::UpperCase => (1, "upper", |c| c.to_uppercase().collect()),
            _ => return None,
        };
        Some(self.definitions[number].get_or_init(|| {
            let pairs = ('\u{80}'..'\u{1F000}').map(|c| (c.to_string(), change(c)));
            let pairs = (self.literal)(pairs.filter(|(from, to)| from != to).collect());
            format!("xml_{name}(pairs) AS (VALUES ({pairs}))")
        }))
    }
}
