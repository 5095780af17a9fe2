//! The types that a column can have, and which spellings each can reproduce.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::numerals::{
    EXACT_DIGITS, FIRST_LONG, decimals, is_rounded, read_integer, read_number, trim, without_zero_fraction,
};
use crate::sql::{ColumnType, Numerals};
use crate::xml::Moment;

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
    /// An instant, spelled `2024-02-29T23:59:00Z`.
    Timestamp,
    /// A time with no zone, spelled `2024-02-29T23:59:00`.
    LocalTimestamp,
    /// Declared `xs:float` or `xs:double`, so that the nearest double is its exact value. Its column is a `Decimal`.
    Double,
    /// Numbers with more digits than a double keeps. Their column is a `Decimal` if that is exact, and otherwise text.
    LongDecimal,
}

/// What a typed column makes of some text.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reading<'a> {
    /// `None` if the text is no value of the type. In a numeric type this is XPath's `number()` of it.
    pub value: Option<Typed<'a>>,
    /// Whether printing `value` gives the text back. If not, the spelling must be kept beside it.
    pub keeps_spelling: bool,
    /// The text is a value of the type, but `value` is rounded, shifted to UTC or missing.
    pub loses_value: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Typed<'a> {
    Text(&'a str),
    Integer(i64),
    Number(f64),
    Boolean(bool),
    /// Days since 1970-01-01.
    Date(i32),
    /// Microseconds since 1970-01-01T00:00:00.
    Timestamp(i64),
}

impl ValueType {
    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Integer | Self::Decimal(_) | Self::Double | Self::LongDecimal)
    }

    pub fn is_temporal(self) -> bool {
        matches!(self, Self::Date | Self::Timestamp | Self::LocalTimestamp)
    }

    pub fn column_type(self) -> ColumnType {
        match self {
            Self::Text => ColumnType::Text,
            Self::Integer => ColumnType::Integer,
            Self::Decimal(scale) => ColumnType::Decimal(scale),
            Self::Double | Self::LongDecimal => ColumnType::Decimal(None),
            Self::LocalTimestamp => ColumnType::LocalTimestamp,
            Self::Boolean => ColumnType::Boolean,
            Self::Date => ColumnType::Date,
            Self::Timestamp => ColumnType::Timestamp,
        }
    }

    /// `numerals` matters only to the numeric types.
    pub fn read(self, text: &str, numerals: Numerals) -> Reading<'_> {
        let exactly = |value, keeps_spelling| Reading { value, keeps_spelling, loses_value: false };
        match self {
            Self::Text => exactly(Some(Typed::Text(text)), true),
            Self::Integer => read_whole(text, numerals),
            Self::Decimal(scale) => read_decimal(text, scale, numerals),
            Self::Double | Self::LongDecimal => read_decimal(text, None, numerals),
            Self::Boolean => match trim(text) {
                "true" | "1" => exactly(Some(Typed::Boolean(true)), text == "true"),
                "false" | "0" => exactly(Some(Typed::Boolean(false)), text == "false"),
                _ => exactly(None, false),
            },
            Self::Date | Self::Timestamp | Self::LocalTimestamp => match Moment::parse(trim(text)) {
                Some(moment) => self.read_moment(text, moment),
                None => exactly(None, false),
            },
        }
    }

    fn read_moment(self, text: &str, moment: Moment) -> Reading<'static> {
        let (value, usual, is_changed) = match self {
            Self::Date => (moment.day.map(Typed::Date), "2024-02-29", moment.time.is_some()),
            // A time with no zone is no instant, and no zone is guessed for it.
            Self::Timestamp => {
                (moment.zone.and(moment.microseconds()).map(Typed::Timestamp), "2024-02-29T23:59:00Z", false)
            }
            _ => (moment.microseconds().map(Typed::Timestamp), "2024-02-29T23:59:00", moment.zone.is_some()),
        };
        let is_shaped = text.len() == usual.len()
            && text
                .bytes()
                .zip(usual.bytes())
                .all(|(a, b)| a == b || (a.is_ascii_digit() && b.is_ascii_digit()));
        Reading {
            value,
            keeps_spelling: is_shaped && !text.contains("T24"),
            loses_value: value.is_none() || is_changed || moment.is_rounded,
        }
    }
}

fn read_whole(text: &str, numerals: Numerals) -> Reading<'static> {
    let is_plain = decimals(text) == Some(0);
    let is_short = text.trim_start_matches('-').len() <= EXACT_DIGITS;
    // Designs of formats 1 and 2 hold long integers as doubles.
    let holds_long = numerals != Numerals::Plain;
    if let Some(number) = text.parse().ok().filter(|_| is_plain && (is_short || holds_long)) {
        return Reading { value: Some(Typed::Integer(number)), keeps_spelling: true, loses_value: false };
    }
    let number = read_number(text, numerals);
    let integer = match number {
        Some(number) if !holds_long => {
            (number.fract() == 0.0 && number.abs() <= FIRST_LONG).then_some(number as i64)
        }
        _ => read_integer(text, numerals),
    };
    let has_all_digits = integer.is_some() && without_zero_fraction(text).parse().ok() == integer;
    Reading {
        value: integer.map(Typed::Integer).or(number.map(Typed::Number)),
        keeps_spelling: false,
        loses_value: !has_all_digits && number.is_some_and(|number| is_rounded(text, number)),
    }
}

fn read_decimal(text: &str, scale: Option<u8>, numerals: Numerals) -> Reading<'static> {
    let digits = text.trim_start_matches('-');
    let is_short = |found: &usize| digits.len() - usize::from(*found > 0) <= EXACT_DIGITS;
    let keeps_spelling = decimals(text).filter(is_short).is_some_and(|found| match scale {
        Some(scale) => found == usize::from(scale),
        // C's `%g`, which prints these, turns to an exponent below 0.0001.
        None => found == 0 || !(text.ends_with('0') || digits.starts_with("0.0000")),
    });
    let number = read_number(text, numerals);
    let loses_value = !keeps_spelling && number.is_some_and(|number| is_rounded(text, number));
    Reading { value: number.map(Typed::Number), keeps_spelling, loses_value }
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
            Self::LocalTimestamp => f.write_str("local timestamp"),
            Self::Double => f.write_str("double"),
            Self::LongDecimal => f.write_str("long decimal"),
        }
    }
}

impl std::str::FromStr for ValueType {
    type Err = ();

    /// Reads the names that `Display` prints, and the SQL types that users write in annotations.
    fn from_str(text: &str) -> Result<Self, ()> {
        let text = text.trim().to_lowercase();
        let (word, size) =
            text.split_once('(').map_or((&*text, None), |(word, size)| (word.trim(), Some(size)));
        Ok(match word {
            "text" | "string" | "varchar" | "char" | "character varying" | "clob" => Self::Text,
            "integer" | "int" | "bigint" | "smallint" => Self::Integer,
            "double" if size.is_none() => Self::Double,
            "long decimal" => Self::LongDecimal,
            "decimal" | "numeric" | "number" | "real" | "double" | "double precision" | "float" => {
                let scale = size.and_then(|size| size.trim_end_matches(')').rsplit(',').next());
                let scale: Option<u8> =
                    scale.map(|scale| scale.trim().parse()).transpose().map_err(|_| ())?;
                Self::Decimal(scale.filter(|&scale| usize::from(scale) < EXACT_DIGITS))
            }
            "boolean" | "bool" => Self::Boolean,
            "date" => Self::Date,
            "timestamp" | "timestamptz" | "datetime" => Self::Timestamp,
            "local timestamp" | "timestamp without time zone" => Self::LocalTimestamp,
            _ => return Err(()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_spellings_that_print_back_are_exact() {
        let cases: [(ValueType, &[&str], &[&str]); 7] = [
            (
                ValueType::Integer,
                &["0", "-7", "152374743", "9007199254740993", "-9223372036854775808"],
                &["-0", "007", "+7", " 4", "1.0", "", "9223372036854775808"],
            ),
            (ValueType::Decimal(Some(2)), &["10.10", "-0.50"], &["10.1", ".50", "-0.00", "10"]),
            (ValueType::Decimal(None), &["10.1", "10", "0.0001"], &["10.10", "0.00001", "1.", "1e3"]),
            (ValueType::Boolean, &["true", "false"], &["1", " true", "yes"]),
            (ValueType::Date, &["2024-02-29"], &["2023-02-29", "2024-02-29Z", "0000-01-01", "20240229"]),
            (
                ValueType::Timestamp,
                &["2024-02-29T23:59:00Z"],
                &["2024-02-29T23:59:00", "2016-12-31T23:59:60Z", "2024-02-29T24:00:00Z"],
            ),
            (ValueType::LocalTimestamp, &["2024-02-29T23:59:00"], &["2024-02-29T23:59:00Z", "2024-02-29"]),
        ];
        for (value_type, exact, inexact) in cases {
            exact.iter().for_each(|text| {
                assert!(value_type.read(text, Numerals::Declared).keeps_spelling, "{value_type} {text}")
            });
            inexact.iter().for_each(|text| {
                assert!(!value_type.read(text, Numerals::Declared).keeps_spelling, "{value_type} {text}")
            });
        }
    }

    #[test]
    fn a_design_of_an_earlier_format_rounds_long_integers_as_it_always_has() {
        let reading = ValueType::Integer.read("1234567890123456789", Numerals::Plain);
        let value = Some(Typed::Number(1234567890123456789.0));
        assert_eq!(reading, Reading { value, keeps_spelling: false, loses_value: true });
    }
}
