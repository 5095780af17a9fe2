//! Templates that read text as the loader does for a typed column. A cast raises an error on text that is no value of
//! its type, so a pattern picks out the value first.

use crate::sql::{ColumnType, Numerals};

const BLANKS: &str = "[ \\t\\n\\r]*";

/// A day that exists. Before the year 1, that is only one that every year has.
const DAY: &str = "(?!-?0000|-?[0-9]+-(?:02-(?:29|3)|(?:0[469]|11)-31))\
                   (?:-[0-3]|[1-9]?[0-9])[0-9]{3}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12][0-9]|3[01])\
                   |(?!0000)[1-9]?(?:[0-9]{2}(?:0[48]|[2468][048]|[13579][26])|(?:[02468][048]|[13579][26])00)-02-29";
const TIME: &str = "T(?:(?:[01][0-9]|2[0-3])(?::[0-5][0-9]){2}(?:[.][0-9]+)?|24:00:00(?:[.]0+)?)";
const ZONE: &str = "(?:Z|[-+](?:0[0-9]|1[0-3]):[0-5][0-9]|[-+]14:00)";

pub fn parse(column_type: ColumnType, numerals: Numerals) -> String {
    match column_type {
        ColumnType::Decimal(_) => numeric(numerals),
        ColumnType::Integer => format!(
            "(SELECT number::bigint FROM (SELECT {} AS number OFFSET 0) AS xml_number\n  \
             WHERE number = floor(number) AND number BETWEEN -9223372036854775808 AND 9223372036854775807)",
            numeric(numerals)
        ),
        ColumnType::Boolean => format!("{}::boolean", matched("(true|false|1|0)")),
        ColumnType::Date => format!("{}::date", with_era(&matched(&format!("({DAY})(?:{TIME})?{ZONE}?")))),
        ColumnType::Timestamp => instant(&matched(&format!("((?:{DAY}){TIME}{ZONE})"))),
        ColumnType::LocalTimestamp => {
            let time = matched(&format!("((?:{DAY}){TIME}{ZONE}?)"));
            format!(
                "({} AT TIME ZONE 'UTC')",
                instant(&format!("regexp_replace({time}, '(T[^-+Z]*)$', E'\\\\1Z')"))
            )
        }
        ColumnType::Text | ColumnType::Json | ColumnType::Compressed => "{0}".into(),
    }
}

fn numeric(numerals: Numerals) -> String {
    let (sign, exponent, infinity) = match numerals {
        Numerals::Plain => ("-", "", ""),
        Numerals::Untyped => ("-", "(?:[eE][-+]?0*[0-9]{1,3})?", ""),
        Numerals::Declared => ("[-+]", "(?:[eE][-+]?0*[0-9]{1,3})?", "|INF"),
    };
    format!(
        "{}::numeric",
        matched(&format!("({sign}?(?:(?:[0-9]+[.]?|[.][0-9])[0-9]*{exponent}{infinity}))"))
    )
}

/// The first group of `pattern`, if the argument is that pattern between white space.
fn matched(pattern: &str) -> String {
    format!("substring({{0}}, E'^{BLANKS}{pattern}{BLANKS}$')")
}

/// The cast would round a fraction of a microsecond, which the loader cuts off.
fn instant(text: &str) -> String {
    format!("{}::timestamptz", with_era(&format!("regexp_replace({text}, '(?<=[.][0-9]{{6}})[0-9]+', '')")))
}

fn with_era(text: &str) -> String {
    format!("regexp_replace({text}, '^-(.*)', E'\\\\1 BC')")
}
