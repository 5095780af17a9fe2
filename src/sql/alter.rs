//! The statements of a migration: they change definitions, move rows between tables, and check the outcome.

use std::sync::Arc;

use super::ddl::{ColumnDefinition, Table, names};
use super::{Dialect, quote};

/// The old column that a new column gets its values from, and how they are converted.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ColumnSource {
    pub table: Arc<str>,
    pub column: Arc<str>,
    pub conversion: Conversion,
}

/// A change of the labels that a column holds. Each pair is an old label and the new one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Conversion {
    None,
    Codes(Vec<(i64, i64)>),
    /// The keys of a JSON object.
    Keys(Vec<(Arc<str>, Arc<str>)>),
}

/// The temporary table whose `CHECK` constraints stop a script that has gone wrong.
pub const CHECKS: &str = "xml_check";

/// What a script verifies: that it starts from the right design, that the user has added nothing that would be lost,
/// and that all rows have arrived.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Check {
    Start,
    NoAdditions,
    Rows,
}

pub fn rename_table(old: &str, new: &str) -> String {
    format!("ALTER TABLE {} RENAME TO {}", quote(old), quote(new))
}

pub fn rename_column(table: &str, old: &str, new: &str) -> String {
    format!("ALTER TABLE {} RENAME COLUMN {} TO {}", quote(table), quote(old), quote(new))
}

pub fn drop_column(table: &str, column: &str) -> String {
    format!("ALTER TABLE {} DROP COLUMN {}", quote(table), quote(column))
}

pub fn add_column(table: &str, column: &ColumnDefinition, dialect: &dyn Dialect) -> String {
    let (name, type_name) = (quote(&column.name), dialect.type_name(column.column_type));
    let required = if column.not_null { " NOT NULL" } else { "" };
    format!("ALTER TABLE {} ADD COLUMN {name} {type_name}{required}", quote(table))
}

pub fn set_not_null(table: &str, column: &ColumnDefinition) -> String {
    let verb = if column.not_null { "SET" } else { "DROP" };
    format!("ALTER TABLE {} ALTER COLUMN {} {verb} NOT NULL", quote(table), quote(&column.name))
}

/// `grant` is a role, a privilege, and the clause that follows them.
pub fn grant(table: &str, [role, privilege, clause]: &[String; 3]) -> String {
    format!("GRANT {privilege} ON {} TO {role}{clause}", quote(table))
}

/// The condition that a statement which lists the additions to a table lists only columns.
pub fn lists_only_columns(additions: &str) -> String {
    is_empty(&format!(
        "WITH xml_added (kind, name, away, back) AS ({additions})\n  SELECT 1 FROM xml_added WHERE kind <> 'column'"
    ))
}

pub fn count(table: &str) -> String {
    format!("SELECT count(*) FROM {}", quote(table))
}

/// It gives 1 or 0.
pub fn has_rows(table: &str) -> String {
    format!("SELECT EXISTS (SELECT 1 FROM {})", quote(table))
}

pub fn ask(condition: &str) -> String {
    format!("SELECT {condition}")
}

/// The condition that a statement gives no row.
pub fn is_empty(statement: &str) -> String {
    format!("NOT EXISTS ({statement})")
}

pub fn delete_all(table: &str) -> String {
    format!("DELETE FROM {}", quote(table))
}

pub fn insert_design(table: &Table, version: u32, json: &str, dialect: &dyn Dialect) -> String {
    let columns = names(table.columns.iter().map(|column| &column.name));
    format!(
        "INSERT INTO {} ({columns}) VALUES ({version}, {})",
        quote(&table.name),
        dialect.text_literal(json)
    )
}

/// Gathers the rows of `table` in the temporary table `stage`. The tables of all `origins` have the same keys.
pub fn gather(stage: &str, table: &Table, origins: &[ColumnSource], dialect: &dyn Dialect) -> String {
    let mut sources: Vec<&str> = Vec::new();
    let mut columns = Vec::new();
    for (column, origin) in table.columns.iter().zip(origins) {
        if !sources.contains(&&*origin.table) {
            sources.push(&origin.table);
        }
        let stored = format!("{}.{}", quote(&origin.table), quote(&origin.column));
        columns.push(format!("{} AS {}", origin.conversion.of(&stored, dialect), quote(&column.name)));
    }
    let key = names(table.columns[..table.key_length].iter().map(|column| &column.name));
    let joins: String =
        sources[1..].iter().map(|more| format!(" JOIN {} USING ({key})", quote(more))).collect();
    let (stage, first) = (quote(stage), quote(sources[0]));
    format!("CREATE TEMP TABLE {stage} AS SELECT\n  {}\nFROM {first}{joins}", columns.join(",\n  "))
}

/// Fills `table` from what [`gather`] made.
pub fn fill(table: &Table, stage: &str) -> String {
    let columns = names(table.columns.iter().map(|column| &column.name));
    format!("INSERT INTO {} ({columns}) SELECT * FROM {}", quote(&table.name), quote(stage))
}

/// Converts a column in place.
pub fn convert(table: &str, column: &str, conversion: &Conversion, dialect: &dyn Dialect) -> String {
    let (table, column) = (quote(table), quote(column));
    let value = conversion.of(&format!("{table}.{column}"), dialect);
    format!("UPDATE {table} SET {column} = {value} WHERE {column} IS NOT NULL")
}

/// The condition that two tables have the same number of rows.
pub fn are_as_many(a: &str, b: &str) -> String {
    format!("({}) = ({})", count(a), count(b))
}

/// The condition that `table` has the rows of `stage`, and no others.
pub fn is_filled(table: &Table, stage: &str) -> String {
    let (name, columns) = (quote(&table.name), names(table.columns.iter().map(|column| &column.name)));
    let missing = format!("SELECT * FROM {} EXCEPT SELECT {columns} FROM {name}", quote(stage));
    format!("{}\n  AND NOT EXISTS ({missing})", are_as_many(&table.name, stage))
}

/// The member of a stored design that has the fingerprint of its element views, if it has any.
pub const VIEWS_FINGERPRINT: &str = "views_fingerprint";

/// The condition that the design in `table` and its element views have these fingerprints.
pub fn has_fingerprints(table: &str, design: &str, views: Option<&str>, dialect: &dyn Dialect) -> String {
    let [of_design, of_views] =
        ["fingerprint", VIEWS_FINGERPRINT].map(|key| dialect.json_member("design", key));
    let [design, views] = [design, views.unwrap_or_default()].map(|text| dialect.text_literal(text));
    format!(
        "EXISTS (SELECT 1 FROM {} WHERE {of_design} = {design}\n  AND coalesce({of_views}, '') = {views})",
        quote(table)
    )
}

impl Check {
    /// A client reports the constraint that fails by its name, so the name is the message.
    const ALL: [(Self, &str, &str); 3] = [
        (Self::Start, "is_start", "this plan starts from another design: use advise migrate"),
        (Self::NoAdditions, "is_ours", "a table has additions of yours: use advise migrate"),
        (Self::Rows, "is_whole", "the rows are not all there: nothing is changed"),
    ];

    pub fn create_table() -> String {
        let define = |(_, column, message): (Self, &str, &str)| {
            format!("  {column} boolean CONSTRAINT {} CHECK ({column})", quote(message))
        };
        format!("CREATE TEMP TABLE {CHECKS} (\n{}\n)", Self::ALL.map(define).join(",\n"))
    }

    pub fn drop_table() -> String {
        format!("DROP TABLE {CHECKS}")
    }

    /// Fails unless `condition` holds.
    pub fn statement(self, condition: &str) -> String {
        format!("INSERT INTO {CHECKS} ({}) SELECT {condition}", Self::ALL[self as usize].1)
    }
}

pub const COMMIT: &str = "COMMIT;\n";

/// A statement that fails on every engine, with the remedy in its message.
pub const NEEDS_TOOL: &str = "SELECT * FROM \"this migration needs the tool: run advise migrate\";\n";

impl Conversion {
    fn of(&self, value: &str, dialect: &dyn Dialect) -> String {
        match self {
            Self::None => value.into(),
            Self::Codes(pairs) => {
                let cases: String =
                    pairs.iter().map(|(old, new)| format!(" WHEN {old} THEN {new}")).collect();
                format!("CASE {value}{cases} ELSE {value} END")
            }
            Self::Keys(pairs) => {
                let text = |key: &str| dialect.text_literal(key);
                let cases: String = pairs
                    .iter()
                    .map(|(old, new)| format!(" WHEN {} THEN {}", text(old), text(new)))
                    .collect();
                let (unite, members) = dialect.json_object_functions();
                let object = format!(
                    "SELECT {unite}(CASE xml_member.key{cases} ELSE xml_member.key END, xml_member.value) \
                     FROM {members}({value}) AS xml_member"
                );
                format!("CASE WHEN {value} IS NOT NULL THEN ({object}) END")
            }
        }
    }
}
