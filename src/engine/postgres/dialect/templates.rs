//! Literals, and a template for each function.
//!
//! PostgreSQL raises an error where XPath gives an infinity or NaN, so a `CASE` guards each such operation.
//! The planner computes constants even in an arm that no row reaches, unless the arm's condition is constant
//! too. So a guard reads only the arguments of what it guards, and calls only immutable functions.

use std::borrow::Cow;

use super::types::{LARGEST_WHOLE, SqlType};
use super::{dates, definitions, parsing, trigrams};
use crate::sql::{ColumnType, Function, Numerals, number_in_group_template, quote, row_number_template};

/// The range of a double's magnitude, less a margin for the 15 digits that its cast to `numeric` keeps.
const IN_RANGE: &str = "BETWEEN 2.5e-324 AND 1.7976931348623e308";

const BLANKS: &str = "[ \\t\\n\\r]*";

/// A day that exists, in a year from 0001 to 9998.
const DAY: &str = "((?!0000|9999|....-(02-(29|3)|(0[469]|11)-31))[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])\
                   |([0-9]{2}(0[48]|[2468][048]|[13579][26])|2000)-02-29)";
const ZONE: &str = "Z|[-+](0[0-9]|1[0-3]):[0-5][0-9]|[-+]14:00";
const DATE: &str = "make_date(left({0}, 4)::int, substr({0}, 6, 2)::int, substr({0}, 9, 2)::int)";

pub fn number(number: f64) -> String {
    match SqlType::of_number(number) {
        SqlType::Double => "'-0'::float8".into(),
        _ if number.is_infinite() => format!("'{}Infinity'::numeric", if number < 0.0 { "-" } else { "" }),
        _ if number.abs() < LARGEST_WHOLE => number.to_string(),
        _ => format!("{number:e}"),
    }
}

/// Escapes keep a literal on one line, and mean the same under any `standard_conforming_strings`.
pub fn text(text: &str) -> String {
    let is_escaped = |c: char| c == '\\' || c.is_ascii_control();
    let mut literal = String::from(if text.contains(is_escaped) { "E'" } else { "'" });
    for character in text.chars() {
        match character {
            '\'' | '\\' => literal.extend([character; 2]),
            _ if is_escaped(character) => literal += &format!("\\x{:02x}", u32::from(character)),
            _ => literal.push(character),
        }
    }
    literal + "'"
}

/// The arguments of arithmetic have been cast to doubles.
pub fn template(function: &Function) -> Cow<'static, str> {
    use Function::*;
    match function {
        // The printer joins the arguments of the first three, and typing replaces the others.
        Coalesce | Concat | Plus | Untyped | StoredNumber => "",
        Template(template) => template,
        Item(index) => return format!("({{0}} ->> {index})::bigint").into(),
        Member(_) => "{0} ->> {1}",
        Spell(ColumnType::Date) => "to_char({0}::timestamp, 'YYYY-MM-DD')",
        Spell(ColumnType::Timestamp) => "to_char({0} AT TIME ZONE 'UTC', 'YYYY-MM-DD\"T\"HH24:MI:SS\"Z\"')",
        Spell(ColumnType::LocalTimestamp) => "to_char({0}, 'YYYY-MM-DD\"T\"HH24:MI:SS')",
        Spell(_) => "{0}::text",
        ReadDay(0) => return format!("CASE WHEN {{0}} ~ '^{DAY}'\n  THEN {DATE} END").into(),
        ReadDay(days) | DayNear(days) => {
            let sign = if *days < 0 { '-' } else { '+' };
            return format!("CASE WHEN {{0}} ~ '^{DAY}'\n  THEN {DATE} {sign} {} END", days.unsigned_abs()).into();
        }
        Date(date_type, part) => return dates::template(*date_type, *part).into(),
        Unindexed => "({0} + 0)",
        ReadLong => {
            "CASE WHEN {0} ~ '^-?[0-9]{1,19}$' THEN CASE WHEN abs({0}::numeric) <= 9223372036854775807 THEN {0}::bigint END END"
        }
        Read(column_type) => return read(*column_type),
        Parse(column_type, numerals) => return parsing::parse(*column_type, *numerals).into(),
        Cast(column_type) => return format!("({{0}}::{})", definitions::type_name(*column_type)).into(),
        IntegerColumn => "{0}::bigint",
        NullIf => "nullif({0}, {1})",
        PathAbove(steps) => return path_above(&quote(steps)).into(),
        Inflate => "{0}",
        Truth => "{0} IS TRUE",
        OrderKey => "{0} * 1073741824::bigint + {1}",

        Add => return sum('+').into(),
        Subtract => return sum('-').into(),
        Multiply => {
            return format!(
                "CASE WHEN {{0}} = 0 OR {{1}} = 0 OR abs({{0}}::numeric * {{1}}::numeric) {IN_RANGE}\n  \
                 THEN nullif({{0}} * {{1}}, 'NaN')\n  \
                 ELSE sign({{0}}) * sign({{1}}) * CASE WHEN abs({{0}}) > 1 THEN 'Infinity'::float8 \
                 WHEN abs({{1}}) > 1 THEN 'Infinity' ELSE 0 END END"
            )
            .into();
        }
        // `atan2` finds the sign of a zero.
        Divide => {
            return format!(
                "CASE WHEN {{1}} = 0 THEN nullif({{0}} * 'Infinity' * (1 - atan2(0, {{1}})), 'NaN')\n  \
                 WHEN {{0}} = 0 OR abs({{1}}) = 'Infinity' OR abs({{0}}::numeric / {{1}}::numeric) {IN_RANGE}\n  \
                 THEN nullif({{0}} / {{1}}, 'NaN')\n  \
                 ELSE sign({{0}}) * sign({{1}}) * CASE WHEN abs({{0}}) > abs({{1}}) THEN 'Infinity'::float8 ELSE 0 END END"
            )
            .into();
        }
        // Doubles have no remainder here, so it is taken of their mantissas and exponents, which is exact.
        Modulo => {
            "CASE WHEN abs({0}) < abs({1}) THEN {0} WHEN {1} <> 0 AND abs({0}) < 'Infinity' THEN sign({0}) * (\n  \
             SELECT mod((a - (m - 1 << 52)) * 2::numeric ^ (m - n), b - (n - 1 << 52))::float8 * 2::float8 ^ (n - 1075)\n  \
             FROM (SELECT a, b, greatest(a >> 52, 1) AS m, greatest(b >> 52, 1) AS n FROM (\n    \
             SELECT ('x' || encode(float8send(abs({0})), 'hex'))::bit(64)::bigint AS a,\n      \
             ('x' || encode(float8send(abs({1})), 'hex'))::bit(64)::bigint AS b OFFSET 0) AS xml_bits) AS xml_parts) END"
        }
        Negate => "- {0}",
        Absolute => "abs({0})",
        RoundDecimal => {
            "CASE WHEN abs({1}) BETWEEN 1e-7 AND 1e14\n  \
             THEN floor({0} * power(10, 14 - floor(log10(abs({1})))) + 0.5) / power(10, 14 - floor(log10(abs({1}))))\n  \
             ELSE {0} END"
        }
        Floor => "floor({0})",
        Ceiling => "ceil({0})",
        Round => "CASE WHEN {0} - floor({0}) >= 0.5 THEN ceil({0}) ELSE floor({0}) END",
        ToNumber(numerals) => return to_number(*numerals).into(),
        ToExactNumber(numerals) => {
            let (sign, double) = (sign(*numerals), to_number(*numerals));
            return format!(
                "CASE WHEN {{0}} ~ E'^{BLANKS}{sign}0*[0-9]{{1,19}}([.]0*)?{BLANKS}$' THEN {{0}}::numeric\n  \
                 ELSE ({double})::text::numeric END"
            )
            .into();
        }
        ToDouble => "{0}",
        ToText => "coalesce({0}::text::numeric::text, 'NaN')",

        Contains => "strpos({0}, {1}) > 0",
        ContainsIndexed { .. } => return trigrams::template().into(),
        StartsWith => "{0} ^@ {1}",
        EndsWith => "right({0}, length({1})) = {1}",
        FirstCodePoint => "ascii({0})",
        Length => "length({0})",
        Before => "left({0}, greatest(strpos({0}, {1}) - 1, 0))",
        After => "CASE WHEN strpos({0}, {1}) > 0 THEN substr({0}, strpos({0}, {1}) + length({1})) END",
        Slice => {
            "CASE WHEN {1} < {2} THEN \
             substr(left({0}, least(greatest({2}, 1), 1e9)::int - 1), least(greatest({1}, 1), 1e9)::int) END"
        }
        NormalizeSpace => "btrim(regexp_replace({0}, E'[ \\t\\n\\r]+', ' ', 'g'), ' ')",
        Translate => "translate({0}, {1}, {2})",
        LowerAscii => "lower({0} COLLATE \"C\")",
        LowerCase => return change_case("lower").into(),
        UpperCase => return change_case("upper").into(),

        CountRows => "count(*)",
        CountTotal => "sum({0})::bigint",
        Sum => "CASE WHEN count({0}) = count(*) THEN nullif(coalesce(sum({0}), 0) + 0, 'NaN') END",
        Least => "CASE WHEN count({0}) = count(*) THEN min({0}) END",
        Greatest => "CASE WHEN count({0}) = count(*) THEN max({0}) END",
        // `avg` also adds up squares, which overflow sooner.
        Mean => "CASE WHEN count({0}) = count(*) THEN nullif((sum({0}) + 0) / count(*), 'NaN') END",
        First => "min({0})",
        Last => "max({0})",
        Join => "string_agg({0}, '' ORDER BY {1})",
        JoinSorted { descending } => {
            let key = |(index, &down): (usize, &bool)| format!("{{{index}}}{}", if down { " DESC" } else { "" });
            let keys: Vec<String> = (1..).zip(descending).map(key).collect();
            let order = if keys.is_empty() { "" } else { " ORDER BY " };
            return format!("string_agg({{0}}, ''{order}{})", keys.join(", ")).into();
        }
        RowNumber { descending: false } => "row_number() OVER (PARTITION BY {0} ORDER BY {1})",
        RowNumber { descending: true } => "row_number() OVER (PARTITION BY {0} ORDER BY {1} DESC)",
        NumberInGroup { keys, order } => return number_in_group_template(*keys, *order).into(),
        GroupSize => "count(*) OVER (PARTITION BY {0})",
        Ordinal { descending } => return row_number_template(0, descending).into(),
        Position { partitions, descending } => return row_number_template(*partitions, descending).into(),
        CodePoints => "({0} COLLATE \"C\")",
    }
    .into()
}

/// Each step has one row. Without the limits, the planner would expect hundreds and turn to JIT compilation.
fn path_above(steps: &str) -> String {
    format!(
        "(WITH RECURSIVE xml_above(id, path) AS (SELECT {{0}}, {{1}} COLLATE \"C\"\n  \
         UNION ALL SELECT xml_next.xml_parent, xml_next.step || path FROM (SELECT * FROM xml_above LIMIT 1) AS xml_here,\n    \
         LATERAL (SELECT * FROM {steps} WHERE xml_id = xml_here.id LIMIT 1) AS xml_next)\n  \
         SELECT path FROM xml_above ORDER BY length(path) DESC LIMIT 1)"
    )
}

fn sign(numerals: Numerals) -> &'static str {
    if numerals == Numerals::Declared { "[-+]?" } else { "-?" }
}

/// The cast refuses a numeral that is too large or too small for a double, so its magnitude is tested first.
fn to_number(numerals: Numerals) -> String {
    // Indexes of earlier formats are defined by exactly the text for plain numerals.
    let (exponent, magnitude) = match numerals {
        Numerals::Plain => ("", "left('0' || ltrim({0}, E' \\t\\n\\r-0'), 999)"),
        _ => (
            "([eE][-+]?[0-9]+)?",
            "(left('0' || ltrim(substring({0}, '[.0-9]+'), '0'), 999)\n    \
             || regexp_replace(coalesce(substring({0}, '[eE].*'), ''), '[1-9][0-9]{4,}', '9999'))",
        ),
    };
    let infinite = match numerals {
        Numerals::Declared => &format!("\n  WHEN {{0}} ~ E'^{BLANKS}[-+]?INF{BLANKS}$' THEN {{0}}::float8"),
        _ => "",
    };
    format!(
        "CASE WHEN {{0}} ~ E'^{BLANKS}{}([0-9]+[.]?|[.][0-9])[0-9]*{exponent}{BLANKS}$'\n  \
         THEN CASE width_bucket({magnitude}::numeric, '{{2.5e-324,1.7976931348623158e308}}')\n    \
         WHEN 0 THEN regexp_replace({{0}}, '[.0-9].*', '0') WHEN 1 THEN {{0}} \
         ELSE regexp_replace({{0}}, '[.0-9].*', 'inf') END::float8{infinite} END",
        sign(numerals)
    )
}

fn sum(sign: char) -> String {
    let exact = format!("{{0}}::numeric {sign} {{1}}::numeric");
    format!(
        "CASE WHEN abs({exact}) > 1.7976931348623e308\n  \
         THEN nullif(sign({exact})::float8 * 'Infinity', 'NaN') ELSE {{0}} {sign} {{1}} END"
    )
}

/// A cast to a date would raise an error on other text, and the planner would not compute it beforehand.
fn read(column_type: ColumnType) -> Cow<'static, str> {
    match column_type {
        ColumnType::Integer => "CASE WHEN {0} ~ '^-?[0-9]{1,15}$' THEN {0}::bigint END".into(),
        ColumnType::Decimal(_) => {
            "CASE WHEN {0} ~ '^-?(?=.{1,15}$)[0-9]+([.][0-9]+)?$' THEN {0}::numeric END".into()
        }
        ColumnType::Boolean => "CASE {0} WHEN 'true' THEN TRUE WHEN 'false' THEN FALSE END".into(),
        ColumnType::Date => format!("CASE WHEN {{0}} ~ '^{DAY}({ZONE})?$'\n  THEN {DATE} END").into(),
        ColumnType::Timestamp | ColumnType::LocalTimestamp => {
            let (optional, shift) =
                if column_type == ColumnType::Timestamp { ("", " AT TIME ZONE 'UTC'") } else { ("?", "") };
            format!(
                "CASE WHEN {{0}} ~ '^{DAY}T([01][0-9]|2[0-3])(:[0-5][0-9]){{2}}([.][0-9]{{1,6}})?({ZONE}){optional}$'\n  \
                 THEN ({DATE}\n  \
                 + make_time(substr({{0}}, 12, 2)::int, substr({{0}}, 15, 2)::int, substring({{0}}, ':..:([.0-9]+)')::float8)\n  \
                 - make_interval(mins => coalesce(substring({{0}}, '([-+]..):..$')::int * 60\n    \
                 + (substring({{0}}, '([-+])..:..$') || right({{0}}, 2))::int, 0))){shift} END"
            )
            .into()
        }
        ColumnType::Text | ColumnType::Json | ColumnType::Compressed => "{0}".into(),
    }
}

/// Text beyond ASCII goes through the CTE of [`crate::sql::case_mapping`].
fn change_case(built_in: &str) -> String {
    format!(
        "CASE WHEN octet_length({{0}}) > length({{0}}) THEN (\n  \
         SELECT string_agg(coalesce(pairs ->> letter, {built_in}(letter COLLATE \"C\")), '' ORDER BY place)\n  \
         FROM xml_{built_in}, unnest(string_to_array({{0}}, NULL)) WITH ORDINALITY AS xml_text(letter, place))\n  \
         ELSE {built_in}({{0}} COLLATE \"C\") END"
    )
}
