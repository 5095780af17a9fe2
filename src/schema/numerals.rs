//! Numbers as documents write them, and whether a double keeps all their digits.

use crate::sql::Numerals;

/// From here on, a double cannot tell neighbouring whole numbers apart.
pub const FIRST_LONG: f64 = (1u64 << 53) as f64;

/// A double keeps this many decimal digits, whoever prints it.
pub(super) const EXACT_DIGITS: usize = 15;

/// The most digits that a `numeric` column is given, which leaves room for the value in an index entry.
const MOST_DIGITS: usize = 1000;

/// XPath's `number()` of a string, with `None` for NaN.
pub fn xpath_number(text: &str) -> Option<f64> {
    read_number(text, Numerals::Untyped)
}

/// The double nearest to the text, if `numerals` has that spelling.
pub fn read_number(text: &str, numerals: Numerals) -> Option<f64> {
    let text = trim(text);
    let is_declared = numerals == Numerals::Declared;
    let digits = text.strip_prefix('-').or(text.strip_prefix('+').filter(|_| is_declared)).unwrap_or(text);
    let is_allowed = |byte: u8| match byte {
        b'e' | b'E' | b'+' | b'-' => numerals != Numerals::Plain,
        _ => byte.is_ascii_digit() || byte == b'.',
    };
    let is_numeral = !digits.starts_with('+') && digits.bytes().all(is_allowed);
    (is_numeral || (is_declared && digits == "INF")).then(|| text.parse().ok())?
}

/// The text as a 64-bit integer, if it is a whole number in that range. Plain digits are read exactly.
pub fn read_integer(text: &str, numerals: Numerals) -> Option<i64> {
    /// 2^63
    const LIMIT: f64 = -(i64::MIN as f64);
    let number = read_number(text, numerals)?;
    without_zero_fraction(text)
        .parse()
        .ok()
        .or((number.fract() == 0.0 && number.abs() < LIMIT).then_some(number as i64))
}

/// The numeral without white space, and without a point that only zeros follow: `12` for `12.00`.
pub fn without_zero_fraction(numeral: &str) -> &str {
    trim(numeral).trim_end_matches('0').strip_suffix('.').unwrap_or(trim(numeral))
}

/// The text as an integer that is too long for a double, such as a 19-digit key.
pub fn long_integer(text: &str) -> Option<i64> {
    read_integer(text, Numerals::Untyped).filter(|&number| (number as f64).abs() >= FIRST_LONG)
}

/// Whether printing `number`, the double nearest to `text`, gives another value than `text`.
pub fn is_rounded(text: &str, number: f64) -> bool {
    let is_short = text.len() <= EXACT_DIGITS && number.is_normal();
    !is_short
        && !text.contains("INF")
        && (number.is_infinite() || Digits::of(text) != Digits::of(&format!("{number:e}")))
}

/// A numeral with all its digits and no exponent, unless it is out of a double's range or extremely long.
pub fn written_out(text: &str, number: f64) -> Option<String> {
    let Digits { digits, point } = Digits::of(text);
    if !number.is_normal() || digits.len() > MOST_DIGITS {
        return None;
    }
    let (sign, zeros) = (if number < 0.0 { "-" } else { "" }, |count: usize| "0".repeat(count));
    Some(match usize::try_from(point) {
        Ok(0) | Err(_) => format!("{sign}0.{}{digits}", zeros(point.unsigned_abs() as usize)),
        Ok(point) if point >= digits.len() => format!("{sign}{digits}{}", zeros(point - digits.len())),
        Ok(point) => format!("{sign}{}.{}", &digits[..point], &digits[point..]),
    })
}

/// The number of decimals of a numeral as a database prints it: no padding, no negative zero.
pub(super) fn decimals(text: &str) -> Option<usize> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let all = || whole.bytes().chain(fraction.bytes());
    let plain = !whole.is_empty()
        && !digits.ends_with('.')
        && all().all(|byte| byte.is_ascii_digit())
        && (whole.len() == 1 || !whole.starts_with('0'))
        && (digits.len() == text.len() || all().any(|byte| byte != b'0'));
    plain.then_some(fraction.len())
}

pub(super) fn trim(text: &str) -> &str {
    text.trim_matches([' ', '\t', '\r', '\n'])
}

/// The magnitude of a numeral: `0.digits` times ten to the power of `point`, with no zero at either end of the digits.
#[derive(PartialEq)]
struct Digits {
    digits: String,
    point: i64,
}

impl Digits {
    fn of(numeral: &str) -> Self {
        let unsigned = trim(numeral).trim_start_matches(['+', '-']);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all = format!("{whole}{fraction}");
        let significant = all.trim_start_matches('0');
        let point = (significant.len() as i64 - fraction.len() as i64)
            .saturating_add(exponent.parse().unwrap_or(i64::MAX));
        let digits = significant.trim_end_matches('0').to_owned();
        Self { point: if digits.is_empty() { 0 } else { point }, digits }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_numerals_adds_spellings() {
        let read =
            |text| [Numerals::Plain, Numerals::Untyped, Numerals::Declared].map(|n| read_number(text, n));
        for (text, number) in [(" 4 ", 4.0), (".5", 0.5), ("-1.", -1.0), ("0012", 12.0)] {
            assert_eq!(read(text), [Some(number); 3], "{text}");
        }
        for (text, number) in [("1.5E3", 1500.0), ("-2e-1", -0.2), ("1e+2", 100.0), ("1e999", f64::INFINITY)]
        {
            assert_eq!(read(text), [None, Some(number), Some(number)], "{text}");
        }
        for (text, number) in
            [("+5", 5.0), ("+1e+1", 10.0), ("INF", f64::INFINITY), (" -INF", -f64::INFINITY)]
        {
            assert_eq!(read(text), [None, None, Some(number)], "{text}");
        }
        for text in ["-", ".", "", "1.2.3", "inf", "NaN", "1e", "e1", "+-1", "-+1", "--1", "1-1", "0x10"] {
            assert_eq!(read(text), [None; 3], "{text}");
        }
    }

    #[test]
    fn only_digits_that_a_double_loses_count_as_rounded() {
        let is_lost = |text| is_rounded(text, read_number(text, Numerals::Declared).unwrap());
        for text in ["0.1", "0.30000000000000004", "1.50000000000000000000", "-0.0", "15E300", "INF", "0e999"]
        {
            assert!(!is_lost(text), "{text}");
        }
        for text in ["0.10000000000000001", "9007199254740993", "1e999", "1e-999", "1e99999999999999999999"] {
            assert!(is_lost(text), "{text}");
        }
    }

    #[test]
    fn an_exponent_is_written_out() {
        let out = |text| written_out(text, xpath_number(text).unwrap());
        let cases = [("1.25e1", "12.5"), ("-125e-4", "-0.0125"), ("1.25E4", "12500"), (" 00.50", "0.5")];
        cases.iter().for_each(|(text, plain)| assert_eq!(out(text).as_deref(), Some(*plain)));
        assert_eq!([out("1e999"), out("1e-999")], [None, None]);
    }
}
