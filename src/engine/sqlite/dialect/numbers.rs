//! Numbers to and from text, in SQL that gives the same double in every version of SQLite.
//!
//! SQLite's own conversion of `173.1384805` is off by one bit in some versions and not in others. But all of them
//! convert integers and powers of ten exactly, and the quotient of two exact doubles is correctly rounded. So a numeral
//! of up to 15 digits is computed as its digits divided by a power of ten.

use crate::sql::Numerals;

/// Some versions misread a numeral that lies almost halfway between two doubles, so that one gets 19 digits.
pub(super) fn literal(number: f64) -> String {
    match number {
        f64::INFINITY => "9e999".into(),
        f64::NEG_INFINITY => "-9e999".into(),
        _ if is_nearly_halfway(number) => format!("{number:.18e}"),
        _ if number.abs() < 1e15 => number.to_string(),
        _ => format!("{number:e}"),
    }
}

/// The template for XPath's `number()`. With `NUMERIC` as the type, a long integer stays exact.
pub(super) fn to_number(numerals: Numerals, type_name: &str) -> String {
    // Comparing with a number converts text only if all of it is a numeral.
    let no_numeral = match numerals {
        // Indexes of earlier formats are defined by exactly this text.
        Numerals::Plain => {
            return format!(
                "CASE WHEN CAST({{0}} AS NUMERIC) = {{0}} AND {{0}} NOT GLOB '*[+eE]*' THEN CAST({{0}} AS {type_name}) END"
            );
        }
        Numerals::Untyped => "OR ' ' || {0} GLOB '*[^eE]+*' THEN NULL",
        Numerals::Declared => {
            "THEN CASE trim({0}, char(32, 9, 10, 13)) WHEN 'INF' THEN 9e999 WHEN '+INF' THEN 9e999 WHEN '-INF' THEN -9e999 END"
        }
    };
    let digits = digits("{0}");
    // The cast would round a long integer that has zeros after a point.
    let whole = match type_name {
        "NUMERIC" => {
            "WHEN rtrim({0}, char(48, 32, 9, 10, 13)) GLOB '*.'\n  \
             THEN CAST(substr({0}, 1, instr({0}, '.') - 1) AS NUMERIC)\n  "
        }
        _ => "",
    };
    format!(
        "CASE WHEN CAST({{0}} AS NUMERIC) <> {{0}} {no_numeral}\n  \
         WHEN {digits} / CAST({{0}} AS REAL) BETWEEN 5 AND 2e22 AND {digits} BETWEEN -9e15 AND 9e15\n  \
         THEN {}\n  {whole}ELSE CAST({{0}} AS {type_name}) END",
        quotient(&digits, "CAST({0} AS REAL)")
    )
}

/// The template for XPath's `string()`: the fewest digits that identify the double, with no exponent.
pub(super) fn to_text() -> String {
    let short = "printf('%.15g', {0})";
    let read_back = format!(
        "CASE WHEN abs({{0}} + 0.0) BETWEEN 1e-7 AND 999999999999999 THEN {} ELSE CAST({short} AS REAL) END",
        quotient(&digits(short), "{0}")
    );
    let more_digits = format!(
        "CASE CAST({{0}} AS REAL) WHEN {read_back} THEN 14\n    WHEN CAST(printf('%!.16g', {{0}}) AS REAL) THEN 15 ELSE 16 END"
    );
    // Large and small numbers are padded with zeros by hand, since `%f` loses their last digits in some versions.
    let rounded = format!("printf('%!.*e', {more_digits}, {{0}})");
    let exponent = format!("CAST(ltrim(ltrim({rounded}, '-.0123456789'), 'e') AS INTEGER)");
    format!(
        "CASE WHEN {{0}} IS NULL THEN 'NaN' WHEN {{0}} = 9e999 THEN 'Infinity' WHEN {{0}} = -9e999 THEN '-Infinity'\n  \
         WHEN {{0}} = 0 THEN '0' WHEN {{0}} NOT BETWEEN -9e15 AND 9e15\n  \
         THEN substr(replace(rtrim(rtrim({rounded}, '0123456789'), 'e+'), '.', '') || printf('%.308c', '0'),\n    \
         1, 1 + ({{0}} < 0) + {exponent})\n  \
         WHEN {{0}} = floor({{0}}) THEN printf('%.0f', {{0}})\n  \
         WHEN {{0}} NOT BETWEEN -0.001 AND 0.001 THEN printf('%!.*g', {more_digits} + 1, {{0}})\n  \
         ELSE substr('-0.' || printf('%.323c', '0'), 1 + ({{0}} > 0), ({{0}} < 0) + 1 - {exponent})\n    \
         || replace(trim(rtrim({rounded}, '0123456789'), '-e0'), '.', '') END"
    )
}

/// The digits of a numeral as an integer. The cast stops at an exponent.
fn digits(numeral: &str) -> String {
    format!("CAST(replace({numeral}, '.', '') AS INTEGER)")
}

/// `digits` divided by the power of ten that brings it close to `roughly`.
fn quotient(digits: &str, roughly: &str) -> String {
    format!("{digits} / CAST(printf('%.0e', {digits} / {roughly}) AS REAL)")
}

/// Whether a relative change of 2^-59 to its shortest digits gives another double.
fn is_nearly_halfway(number: f64) -> bool {
    const PADDING: u32 = 20;
    let shortest = format!("{:e}", number.abs());
    let Some((mantissa, exponent)) = shortest.split_once('e') else { return false };
    let (digits, exponent) = (mantissa.replace('.', ""), exponent.parse().unwrap_or(0));
    let exponent: i32 = exponent + 1 - digits.len() as i32 - PADDING as i32;
    let padded = digits.parse().unwrap_or(0) * 10u128.pow(PADDING);
    let is_other = |digits: u128| format!("{digits}e{exponent}").parse() != Ok(number.abs());
    is_other(padded - (padded >> 59)) || is_other(padded + (padded >> 59))
}
