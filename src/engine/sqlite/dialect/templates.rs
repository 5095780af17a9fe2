//! Literals, type names, and a template for each function.

use std::borrow::Cow;

use super::{dates, numbers, trigrams};
use crate::sql::{ColumnType, Function, number_in_group_template, quote, row_number_template};

/// Control characters are spelled as calls, so that a literal stays on one line.
pub(super) fn text(text: &str) -> String {
    let quoted = format!("'{}'", text.replace('\'', "''"));
    let mut controls: Vec<char> = text.chars().filter(char::is_ascii_control).collect();
    controls.sort_unstable();
    controls.dedup();
    // Each is written as a character of private use that the text does not have, and put back by `replace`.
    let spare = ('\u{E000}'..=char::MAX).filter(|&spare| !text.contains(spare));
    controls.into_iter().zip(spare).fold(quoted, |sql, (control, spare)| {
        let (from, to) = (u32::from(spare), u32::from(control));
        format!("replace({}, char({from}), char({to}))", sql.replace(control, spare.encode_utf8(&mut [0; 4])))
    })
}

/// XPath allows `-` and `.` in a variable's name, and SQLite does not. `$` is the other way round.
pub fn parameter(name: &str) -> String {
    format!(":{}", name.replace('-', "$").replace('.', "$_$"))
}

/// Dates and times are text in SQLite: a column declared `DATE` would turn `2024` into a number.
pub(super) fn type_name(column_type: ColumnType) -> &'static str {
    match column_type {
        ColumnType::Text | ColumnType::Json => "TEXT",
        ColumnType::Date | ColumnType::Timestamp | ColumnType::LocalTimestamp => "TEXT",
        ColumnType::Compressed => "BLOB",
        ColumnType::Integer => "INTEGER",
        ColumnType::Decimal(_) => "REAL",
        ColumnType::Boolean => "BOOLEAN",
    }
}

pub(super) fn template(function: &Function) -> Cow<'static, str> {
    use Function::*;
    match function {
        // The printer joins the arguments of these.
        Coalesce | Concat | Plus => "",
        Item(index) => return format!("{{0}} ->> {index}").into(),
        Member(key) => return format!("{{0}} ->> {}", text(&format!("$.\"{key}\""))).into(),
        Spell(ColumnType::Integer) => "CAST({0} AS TEXT)",
        Spell(ColumnType::Decimal(scale)) => {
            let format = scale.map_or("%.15g".into(), |scale| format!("%.{scale}f"));
            return format!("CASE WHEN {{0}} IS NOT NULL THEN printf('{format}', {{0}}) END").into();
        }
        Spell(ColumnType::Boolean) => "CASE {0} WHEN 1 THEN 'true' WHEN 0 THEN 'false' END",
        Unindexed => "+{0}",
        Spell(_) | Read(_) | ReadLong | ReadDay(_) | StoredNumber | Untyped => "{0}",
        DayNear(days) => return dates::day_near(*days).into(),
        Date(date_type, part) => return dates::template(*date_type, *part).into(),
        Parse(ColumnType::Integer, numerals) => return numbers::to_number(*numerals, "NUMERIC").into(),
        Parse(ColumnType::Decimal(_), numerals) => return numbers::to_number(*numerals, "REAL").into(),
        Parse(ColumnType::Boolean, _) => {
            "CASE trim({0}, char(32, 9, 10, 13)) WHEN 'true' THEN 1 WHEN '1' THEN 1 WHEN 'false' THEN 0 WHEN '0' THEN 0 END"
        }
        Parse(..) => "{0}",
        Cast(column_type) => return format!("CAST({{0}} AS {})", type_name(*column_type)).into(),
        // A cast would cut off a fraction. A subquery has the value of its first row, and the affinity of its last.
        IntegerColumn => "(SELECT {0} UNION ALL SELECT CAST(NULL AS INTEGER))",
        NullIf => "nullif({0}, {1})",
        PathAbove(steps) => return path_above(&quote(steps)).into(),
        Template(template) => template,
        Inflate => "xml_inflate({0})",
        Truth => "{0} IS TRUE",
        OrderKey => "{0} * 1073741824 + {1}",

        // Whole numbers would be added exactly, and XPath adds doubles.
        Add => "CAST({0} AS REAL) + {1}",
        Subtract => "CAST({0} AS REAL) - {1}",
        Multiply => "CAST({0} AS REAL) * {1}",
        // SQLite's quotient by zero is NULL; XPath's is infinite, with the sign that `atan2` finds in a zero too.
        Divide => "CASE WHEN {1} = 0 THEN {0} * 9e999 * (1 - atan2(0, {1})) ELSE CAST({0} AS REAL) / {1} END",
        Modulo => "mod({0}, {1})",
        Negate => "-1.0 * {0}",
        Absolute => "abs(CAST({0} AS REAL))",
        RoundDecimal => {
            "CASE WHEN abs({1}) BETWEEN 1e-7 AND 1e14\n  \
             THEN floor({0} * power(10, 14 - floor(log10(abs({1})))) + 0.5) / power(10, 14 - floor(log10(abs({1}))))\n  \
             ELSE {0} END"
        }
        Floor => "floor({0})",
        Ceiling => "ceil({0})",
        Round => "CASE WHEN {0} - floor({0}) >= 0.5 THEN ceil({0}) ELSE floor({0}) END",
        ToNumber(numerals) => return numbers::to_number(*numerals, "REAL").into(),
        ToExactNumber(numerals) => return numbers::to_number(*numerals, "NUMERIC").into(),
        ToDouble => "CAST({0} AS REAL)",
        ToText => return numbers::to_text().into(),

        Contains => "instr({0}, {1}) > 0",
        ContainsIndexed { index, table } => return trigrams::template(index, table).into(),
        // A range, which an index serves. No UTF-8 text has the byte FF.
        StartsWith => "{0} >= {1} AND {0} < {1} || x'FF'",
        EndsWith => "substr({0}, max(length({0}) - length({1}), 0) + 1) = {1}",
        FirstCodePoint => "unicode({0})",
        Length => "length({0})",
        Before => "substr({0}, 1, max(instr({0}, {1}) - 1, 0))",
        After => "CASE WHEN instr({0}, {1}) > 0 THEN substr({0}, instr({0}, {1}) + length({1})) END",
        Slice => "substr({0}, min(max({1}, 1), 1e9), max(min({2}, 1e9) - min(max({1}, 1), 1e9), 0))",
        // Each space becomes a pair of characters that XML forbids, and pairs that meet cancel.
        NormalizeSpace => {
            "trim(replace(replace(replace(replace(replace(replace({0}, char(9), ' '), char(10), ' '), char(13), ' '),\n  \
             ' ', char(1, 2)), char(2, 1), ''), char(1, 2), ' '))"
        }
        Translate => {
            let mapped = "CASE instr({1}, substr(rest, 1, 1)) WHEN 0 THEN substr(rest, 1, 1) \
                          ELSE substr({2}, instr({1}, substr(rest, 1, 1)), 1) END";
            return each_character(mapped, "").into();
        }
        LowerAscii => "lower({0})",
        LowerCase => return change_case("lower").into(),
        UpperCase => return change_case("upper").into(),

        CountRows => "count(*)",
        CountTotal => "sum({0})",
        Sum => "CASE WHEN count({0}) = count(*) THEN total({0}) END",
        Least => "CASE WHEN count({0}) = count(*) THEN min({0}) END",
        Greatest => "CASE WHEN count({0}) = count(*) THEN max({0}) END",
        Mean => "CASE WHEN count({0}) = count(*) THEN avg({0}) END",
        First => "min({0})",
        Last => "max({0})",
        Join | JoinSorted { .. } => "group_concat({0}, '')",
        RowNumber { descending: false } => "row_number() OVER (PARTITION BY {0} ORDER BY {1})",
        RowNumber { descending: true } => "row_number() OVER (PARTITION BY {0} ORDER BY {1} DESC)",
        NumberInGroup { keys, order } => return number_in_group_template(*keys, *order).into(),
        GroupSize => "count(*) OVER (PARTITION BY {0})",
        Ordinal { descending } => return row_number_template(0, descending).into(),
        Position { partitions, descending } => return row_number_template(*partitions, descending).into(),
        CodePoints => "{0}",
    }
    .into()
}

/// A recursive query that joined a `UNION ALL` would compute all of it, so each step has two subqueries.
fn path_above(steps: &str) -> String {
    format!(
        "(WITH RECURSIVE xml_above(id, path) AS (SELECT {{0}}, {{1}}\n  \
         UNION ALL SELECT (SELECT xml_parent FROM {steps} WHERE xml_id = xml_above.id),\n    \
         (SELECT step FROM {steps} WHERE xml_id = xml_above.id) || path FROM xml_above WHERE id IS NOT NULL)\n  \
         SELECT path FROM xml_above WHERE path IS NOT NULL ORDER BY length(path) DESC LIMIT 1)"
    )
}

/// The first argument with `mapped` in the place of each character, which is the first of `rest`.
fn each_character(mapped: &str, more_tables: &str) -> String {
    format!(
        "(WITH RECURSIVE xml_text(done, rest) AS (SELECT '', {{0}}\n  \
         UNION ALL SELECT done || {mapped}, substr(rest, 2) FROM xml_text{more_tables} WHERE rest <> '')\n  \
         SELECT done FROM xml_text WHERE rest = '')"
    )
}

/// Text beyond ASCII goes through the CTE of [`crate::sql::case_mapping`].
fn change_case(built_in: &str) -> String {
    let mapped = format!(
        "coalesce(rtrim(substr(pairs, nullif(instr(pairs, '|' || substr(rest, 1, 1)), 0) + 2, 3)), \
         {built_in}(substr(rest, 1, 1)))"
    );
    let changed = each_character(&mapped, &format!(", xml_{built_in}"));
    format!("CASE WHEN {{0}} GLOB '*[^ -~]*' THEN {changed} ELSE {built_in}({{0}}) END")
}
