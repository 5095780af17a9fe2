//! Reads an `xs:date` or `xs:dateTime` from text.
//!
//! A cast would raise an error on other text, and depend on the session. So a pattern splits the text into fields that
//! are safe to compute with. The calendar repeats every 400 years, so `day` is moved to near the year 2000.

use crate::sql::{DatePart, DateType};

/// The fields in `f` are the year, month, day, time, fraction and zone. They are NULL for text that is no date.
const PARTS: &str = "regexp_match({0}, E'^[ \\t\\n\\r]*(-?[0-9]{4})-(0[1-9]|1[0-2])-([0-3][0-9])\
    (?:T((?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]|24:00:00)(?:[.]([0-9]+))?)?\
    (Z|[-+](?:0[0-9]|1[0-3]):[0-5][0-9]|[-+]14:00)?[ \\t\\n\\r]*$') AS xml_fields(f),\n    \
    LATERAL (SELECT f[1]::int + (f[1]::int < 0)::int) AS xml_year(y),\n    \
    LATERAL (SELECT make_date(2000 + y % 400, f[2]::int, 1) + (f[3]::int - 1)) AS xml_day(day)";

const IS_VALID: &str = "f[1]::int <> 0 AND date_part('day', day) = f[3]::int \
    AND (f[4] = '24:00:00' AND f[5] ~ '[1-9]') IS NOT TRUE";

/// Minutes east of UTC.
const OFFSET: &str =
    "coalesce(left(nullif(f[6], 'Z'), 3)::int * 60 + (left(nullif(f[6], 'Z'), 1) || right(f[6], 2))::int, 0)";

pub(super) fn template(date_type: DateType, part: DatePart) -> String {
    let time = "(day + coalesce(f[4], '00:00')::time)";
    let (time, micro) = match date_type {
        DateType::Date => (format!("date_trunc('day', {time})"), "0"),
        DateType::DateTime => (time.into(), "rpad(coalesce(f[5], ''), 6, '0')::int"),
    };
    let field = |name: &str| format!("date_part('{name}', {time})::bigint");
    let instant =
        format!("({} + (y / 400 - 5) * 12622780800 - {OFFSET} * 60) * 1000000 + {micro}", field("epoch"));
    // There is no year 0, and 24:00:00 on the last day of a year is in the next.
    let counted = format!("{} - 2000 + y / 400 * 400", field("year"));
    let year = format!("({counted} - ({counted} < 1)::int)");
    let rest = match date_type {
        DateType::Date => format!("to_char({time}, '-MM-DD')"),
        DateType::DateTime => {
            format!(
                "to_char({time}, '-MM-DD\"T\"HH24:MI:SS') || rtrim('.' || left(coalesce(f[5], ''), 6), '0.')"
            )
        }
    };
    let text = format!(
        "to_char({year}, 'FM90000')\n    || {rest} || CASE WHEN f[6] LIKE '_00:00' THEN 'Z' ELSE coalesce(f[6], '') END"
    );
    let value = match part {
        DatePart::Instant => instant,
        DatePart::Text => text,
        DatePart::Sortable => format!("({instant} + {})::text\n    || {text}", DatePart::SORTABLE_SHIFT),
        DatePart::Year => year,
        DatePart::Month => field("month"),
        DatePart::Day => field("day"),
        DatePart::Hours => field("hour"),
        DatePart::Minutes => field("minute"),
        DatePart::Seconds => format!("({} * 1000000 + {micro})::float8 / 1000000", field("second")),
        DatePart::Zone => format!(
            "CASE WHEN f[6] IS NULL THEN NULL WHEN {OFFSET} = 0 THEN 'PT0S'\n    \
             ELSE concat(substring(f[6], '-'), 'PT', nullif(substr(f[6], 2, 2)::int, 0) || 'H', \
             nullif(substr(f[6], 5, 2)::int, 0) || 'M') END"
        ),
    };
    format!("(SELECT {value}\n  FROM {PARTS}\n  WHERE {IS_VALID})")
}
