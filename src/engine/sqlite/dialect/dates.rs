//! Reads an `xs:date` or `xs:dateTime` from text.
//!
//! SQLite's own functions accept more than XML Schema does, keep only milliseconds and know no year before 0000. So the
//! text is split and checked here. The calendar repeats every 400 years, so `day` is moved to near the year 2000.

use crate::sql::{DatePart, DateType};

/// Each step is a CTE, because nested subqueries would soon fill the parser's stack in SQLite 3.40.
const PARTS: &str = "WITH xml_text(t) AS (SELECT trim({0}, char(9, 10, 13, 32))),\n  \
    xml_year(y, rest, zone) AS (SELECT CAST(t AS INTEGER) + (t < '0'), substr(t, 5 + (t < '0')),\n    \
    CASE WHEN t GLOB '*Z' THEN 'Z' WHEN t GLOB '*[+-][01][0-9]:[0-5][0-9]' THEN substr(t, -6) ELSE '' END\n    \
    FROM xml_text WHERE substr(t, 1 + (t GLOB '-*')) GLOB '[0-9][0-9][0-9][0-9]-*' AND CAST(t AS INTEGER) <> 0 LIMIT 1),\n  \
    xml_date(y, day, time, zone) AS (SELECT y, (2000 + y % 400) || substr(rest, 1, 6),\n    \
    substr(rest, 7, length(rest) - 6 - length(zone)), zone FROM xml_year LIMIT 1)";

const IS_VALID: &str = "day = date(julianday(day)) AND substr(zone, 2) <= '14:00' AND rtrim(time, '0.') <= 'T24:00:'\n    \
    AND (time = '' OR time GLOB 'T[0-2][0-9]:[0-5][0-9]:[0-5][0-9]'\n    \
    OR time GLOB 'T[0-2][0-9]:[0-5][0-9]:[0-5][0-9].?*' AND substr(time, 11) NOT GLOB '*[^0-9]*')";

/// Minutes east of UTC.
const OFFSET: &str = "(substr(zone, 1, 3) * 60 + (substr(zone, 1, 1) || substr(zone, 5)))";

pub(super) fn template(date_type: DateType, part: DatePart) -> String {
    let (seconds, micro) = match date_type {
        DateType::Date => ("unixepoch(day) + (time GLOB 'T24*') * 86400", "0"),
        DateType::DateTime => (
            "unixepoch(day) + substr(time, 2, 2) * 3600 + substr(time, 5, 2) * 60 + substr(time, 8, 2)",
            "substr(substr(time, 11) || '000000', 1, 6)",
        ),
    };
    let printed = |format: &str| format!("strftime('{format}', {seconds}, 'unixepoch')");
    let field = |format: &str| format!("CAST({} AS INTEGER)", printed(format));
    let instant = format!("({seconds} + (y / 400 - 5) * 12622780800 - {OFFSET} * 60) * 1000000 + {micro}");
    // There is no year 0, and 24:00:00 on the last day of a year is in the next.
    let next = "(day GLOB '*12-31' AND time GLOB 'T24*')";
    let year = format!("(y + {next} - (y + {next} < 1))");
    let rest = match date_type {
        DateType::Date => printed("-%m-%d"),
        DateType::DateTime => format!("{} || rtrim('.' || {micro}, '0.')", printed("-%m-%dT%H:%M:%S")),
    };
    let text = format!(
        "printf(iif({year} < 0, '%05d', '%04d'), {year})\n    || {rest} || iif(zone GLOB '?00:00', 'Z', zone)"
    );
    let value = match part {
        DatePart::Instant => instant,
        DatePart::Text => text,
        DatePart::Sortable => format!("({instant} + {})\n    || {text}", DatePart::SORTABLE_SHIFT),
        DatePart::Year => year,
        DatePart::Month => field("%m"),
        DatePart::Day => field("%d"),
        DatePart::Hours => field("%H"),
        DatePart::Minutes => field("%M"),
        DatePart::Seconds => format!("(substr(time, 8, 2) * 1000000 + {micro}) / 1e6"),
        DatePart::Zone => format!(
            "CASE WHEN zone = '' THEN NULL WHEN {OFFSET} = 0 THEN 'PT0S'\n    \
             ELSE iif(zone GLOB '-*', '-PT', 'PT') || coalesce(nullif(substr(zone, 2, 2) + 0, 0) || 'H', '')\n    \
             || coalesce(nullif(substr(zone, 5) + 0, 0) || 'M', '') END"
        ),
    };
    format!("({PARTS}\n  SELECT {value}\n  FROM xml_date WHERE {IS_VALID})")
}

/// Where the text begins with no day that can be moved, this is before or after every date that begins with a digit.
pub(super) fn day_near(days: i8) -> String {
    format!("coalesce(date(substr({{0}}, 1, 10), '{days:+} days'), '{}')", if days < 0 { "" } else { ":" })
}
