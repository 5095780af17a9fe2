//! The types that a column can have, and which spellings each can reproduce.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The type of a value in the database. Any text may be offered to any type: see [`ValueType::read`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ValueType {
    Text,
    Integer,
    /// Spelled with exactly this many decimals, or with `None` as many as it needs.
    Decimal(Option<u8>),
    /// Spelled `true` or `false`.
    Boolean,
    /// Spelled `2024-02-29`.
    Date,
    /// Spelled `2024-02-29T23:59:00Z`.
    Timestamp,
}

/// What a typed column makes of some text.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reading<'a> {
    /// `None` if the text is no value of the type. In a numeric type this is XPath's `number()` of it.
    pub value: Option<Typed<'a>>,
    /// Whether printing `value` gives the text back. If not, the spelling must be kept beside it.
    pub exact: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Typed<'a> {
    Text(&'a str),
    Integer(i64),
    Number(f64),
    Boolean(bool),
    /// Days since 1970-01-01.
    Date(i32),
    /// Microseconds since 1970-01-01T00:00:00Z.
    Timestamp(i64),
}

/// A double keeps this many decimal digits, whoever prints it.
const EXACT_DIGITS: usize = 15;

impl ValueType {
    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Integer | Self::Decimal(_))
    }

    pub fn read(self, text: &str) -> Reading<'_> {
        let (value, exact) = match self {
            Self::Text => (Some(Typed::Text(text)), true),
            Self::Integer => (xpath_number(text).map(whole_if_possible), decimals(text) == Some(0)),
            Self::Decimal(scale) => {
                let exact = decimals(text).is_some_and(|found| match scale {
                    Some(scale) => found == usize::from(scale),
                    // C's `%g`, which prints these, turns to an exponent below 0.0001.
                    None => found == 0 || !(text.ends_with('0') || unsigned(text).starts_with("0.0000")),
                });
                (xpath_number(text).map(Typed::Number), exact)
            }
            Self::Boolean => match trim(text) {
                "true" | "1" => (Some(Typed::Boolean(true)), text == "true"),
                "false" | "0" => (Some(Typed::Boolean(false)), text == "false"),
                _ => (None, false),
            },
            Self::Date => {
                let date = trim(text).get(..10).and_then(date);
                let days = date.map(|date| (date - jiff::civil::date(1970, 1, 1)).get_days());
                (days.map(Typed::Date), date.is_some() && text.len() == 10)
            }
            Self::Timestamp => {
                let instant = instant(trim(text));
                let exact = text.len() == 20 && instant.is_some_and(|instant| instant.to_string() == text);
                (instant.map(|instant| Typed::Timestamp(instant.as_microsecond())), exact)
            }
        };
        Reading { value, exact }
    }
}

/// XPath 1.0's `number()` of a string, with `None` for NaN. It knows no `+` and no exponent.
pub fn xpath_number(text: &str) -> Option<f64> {
    let text = trim(text);
    unsigned(text).bytes().all(|byte| byte.is_ascii_digit() || byte == b'.').then(|| text.parse().ok())?
}

fn trim(text: &str) -> &str {
    text.trim_matches([' ', '\t', '\r', '\n'])
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix('-').unwrap_or(text)
}

fn whole_if_possible(number: f64) -> Typed<'static> {
    /// Up to here every integer is a double.
    const LIMIT: f64 = (1u64 << 53) as f64;
    if number.fract() == 0.0 && number.abs() <= LIMIT {
        Typed::Integer(number as i64)
    } else {
        Typed::Number(number)
    }
}

/// The number of decimals of a numeral as a database prints it: no padding, no negative zero.
fn decimals(text: &str) -> Option<usize> {
    let digits = unsigned(text);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let all = || whole.bytes().chain(fraction.bytes());
    let plain = !whole.is_empty()
        && !digits.ends_with('.')
        && whole.len() + fraction.len() <= EXACT_DIGITS
        && all().all(|byte| byte.is_ascii_digit())
        && (whole.len() == 1 || !whole.starts_with('0'))
        && (digits.len() == text.len() || all().any(|byte| byte != b'0'));
    plain.then_some(fraction.len())
}

fn date(text: &str) -> Option<jiff::civil::Date> {
    let shaped = text
        .bytes()
        .enumerate()
        .all(|(at, b)| if at == 4 || at == 7 { b == b'-' } else { b.is_ascii_digit() });
    shaped.then(|| text.parse().ok())?.filter(|date: &jiff::civil::Date| date.year() > 0)
}

/// A time with no zone is taken as UTC; its spelling is kept, so nothing is lost by the guess.
fn instant(text: &str) -> Option<jiff::Timestamp> {
    date(text.get(..10)?)?;
    if text.as_bytes().get(10) != Some(&b'T') {
        return None;
    }
    text.parse().ok().or_else(|| format!("{text}Z").parse().ok())
}

impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text => f.write_str("text"),
            Self::Integer => f.write_str("integer"),
            Self::Decimal(None) => f.write_str("decimal"),
            Self::Decimal(Some(scale)) => write!(f, "decimal({scale})"),
            Self::Boolean => f.write_str("boolean"),
            Self::Date => f.write_str("date"),
            Self::Timestamp => f.write_str("timestamp"),
        }
    }
}

impl std::str::FromStr for ValueType {
    type Err = ();

    /// Reads our own names, and the SQL types that users write in annotations.
    fn from_str(text: &str) -> Result<Self, ()> {
        let text = text.trim().to_lowercase();
        let (word, size) =
            text.split_once('(').map_or((&*text, None), |(word, size)| (word.trim(), Some(size)));
        Ok(match word {
            "text" | "string" | "varchar" | "char" | "character varying" | "clob" => Self::Text,
            "integer" | "int" | "bigint" | "smallint" => Self::Integer,
            "decimal" | "numeric" | "number" | "real" | "double" | "double precision" | "float" => {
                let scale = size.and_then(|size| size.trim_end_matches(')').rsplit(',').next());
                let scale: Option<u8> =
                    scale.map(|scale| scale.trim().parse()).transpose().map_err(|_| ())?;
                Self::Decimal(scale.filter(|&scale| usize::from(scale) < EXACT_DIGITS))
            }
            "boolean" | "bool" => Self::Boolean,
            "date" => Self::Date,
            "timestamp" | "timestamptz" | "datetime" => Self::Timestamp,
            _ => return Err(()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_spellings_that_print_back_are_exact() {
        let cases: [(ValueType, &[&str], &[&str]); 6] = [
            (
                ValueType::Integer,
                &["0", "-7", "152374743"],
                &["-0", "007", "+7", " 4", "1.0", "", "9007199254740993"],
            ),
            (ValueType::Decimal(Some(2)), &["10.10", "-0.50"], &["10.1", ".50", "-0.00", "10"]),
            (ValueType::Decimal(None), &["10.1", "10", "0.0001"], &["10.10", "0.00001", "1.", "1e3"]),
            (ValueType::Boolean, &["true", "false"], &["1", " true", "yes"]),
            (ValueType::Date, &["2024-02-29"], &["2023-02-29", "2024-02-29Z", "0000-01-01", "20240229"]),
            (
                ValueType::Timestamp,
                &["2024-02-29T23:59:00Z"],
                &["2024-02-29T23:59:00", "2016-12-31T23:59:60Z"],
            ),
        ];
        for (value_type, exact, inexact) in cases {
            exact.iter().for_each(|text| assert!(value_type.read(text).exact, "{value_type} {text}"));
            inexact.iter().for_each(|text| assert!(!value_type.read(text).exact, "{value_type} {text}"));
        }
    }

    #[test]
    fn numbers_follow_xpath() {
        assert_eq!([" 4 ", ".5", "-1.", "0012"].map(xpath_number), [4.0, 0.5, -1.0, 12.0].map(Some));
        assert_eq!(["+7", "1e5", "-", ".", "", "1.2.3", "inf"].map(xpath_number), [None; 7]);
    }
}
