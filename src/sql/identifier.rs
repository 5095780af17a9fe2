//! Quotes names and writes comments, so that a user's text can never be read as SQL.

use std::borrow::Cow;

/// PostgreSQL cuts a longer name short.
pub const MAX_NAME_BYTES: usize = 63;

/// The prefixes that the engines, and we, reserve for system tables and columns.
pub const SYSTEM_PREFIXES: [&str; 3] = ["sqlite_", "pg_", "xml_"];

/// The words that SQLite or PostgreSQL will not take as a bare name everywhere, sorted.
const KEYWORDS: &[&str] = &[
    "add",
    "all",
    "alter",
    "analyse",
    "analyze",
    "and",
    "any",
    "array",
    "as",
    "asc",
    "asymmetric",
    "authorization",
    "autoincrement",
    "between",
    "binary",
    "both",
    "case",
    "cast",
    "check",
    "collate",
    "collation",
    "column",
    "commit",
    "concurrently",
    "constraint",
    "create",
    "cross",
    "current_catalog",
    "current_date",
    "current_role",
    "current_schema",
    "current_time",
    "current_timestamp",
    "current_user",
    "default",
    "deferrable",
    "delete",
    "desc",
    "distinct",
    "do",
    "drop",
    "else",
    "end",
    "escape",
    "except",
    "exists",
    "false",
    "fetch",
    "filter",
    "for",
    "foreign",
    "freeze",
    "from",
    "full",
    "grant",
    "group",
    "having",
    "if",
    "ilike",
    "in",
    "index",
    "indexed",
    "initially",
    "inner",
    "insert",
    "intersect",
    "into",
    "is",
    "isnull",
    "join",
    "lateral",
    "leading",
    "left",
    "like",
    "limit",
    "localtime",
    "localtimestamp",
    "natural",
    "not",
    "nothing",
    "notnull",
    "null",
    "offset",
    "on",
    "only",
    "or",
    "order",
    "outer",
    "over",
    "overlaps",
    "placing",
    "primary",
    "raise",
    "recursive",
    "references",
    "returning",
    "right",
    "select",
    "session_user",
    "set",
    "similar",
    "some",
    "symmetric",
    "system_user",
    "table",
    "tablesample",
    "then",
    "to",
    "trailing",
    "transaction",
    "true",
    "union",
    "unique",
    "update",
    "user",
    "using",
    "values",
    "variadic",
    "verbose",
    "when",
    "where",
    "window",
    "with",
];

pub fn is_keyword(name: &str) -> bool {
    KEYWORDS.binary_search(&name).is_ok()
}

/// The name, in quotes if it needs them.
pub fn quote(name: &str) -> Cow<'_, str> {
    let plain = name.starts_with(|c: char| c.is_ascii_lowercase() || c == '_')
        && name.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'_');
    if plain && !is_keyword(name) { name.into() } else { format!("\"{}\"", name.replace('"', "\"\"")).into() }
}

/// `text` as `--` comments, with a line break after each.
pub fn comment(text: &str) -> String {
    let lines = text.split(|c: char| c.is_control() && c != '\t');
    lines.filter(|line| !line.trim().is_empty()).map(|line| format!("-- {}\n", line.trim_end())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keywords_are_sorted_for_the_search() {
        assert!(KEYWORDS.is_sorted());
    }

    #[test]
    fn text_cannot_leave_a_name_or_a_comment() {
        assert_eq!(quote("x\"; DROP TABLE t"), "\"x\"\"; DROP TABLE t\"");
        assert_eq!(quote("order"), "\"order\"");
        assert_eq!(comment("a\rDROP TABLE t;\n\0b"), "-- a\n-- DROP TABLE t;\n-- b\n");
    }
}
