//! The values that are bound to a statement's parameters.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::schema::{FIRST_LONG, long_integer};

/// The values of a statement's parameters, by name.
pub type Arguments = BTreeMap<String, Value>;

/// The value of a parameter.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Value {
    /// A whole number that is too long for a double, such as a 19-digit key.
    #[serde(deserialize_with = "deserialize_long")]
    Long(i64),
    Number(f64),
    Text(String),
}

/// What a statement must know of a parameter before it has the value.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ParameterType {
    /// It is a number, and not text.
    pub is_number: bool,
    /// It may be, or spell, a whole number that is too long for a double.
    pub is_long: bool,
}

impl Value {
    /// The value of a finite numeral. Digits beyond 64 bits stay text, so that they still tell keys apart.
    pub fn from_numeral(text: &str) -> Option<Self> {
        let text = text.trim();
        let number = text.parse().ok().filter(|number: &f64| number.is_finite())?;
        let text = text.trim_start_matches('+');
        let is_huge = number.abs() >= FIRST_LONG && !text.contains(['.', 'e', 'E']);
        Some(match long_integer(text) {
            Some(long) => Self::Long(long),
            None if is_huge => Self::Text(text.into()),
            None => Self::Number(number),
        })
    }

    /// The nearest double, if it is a number.
    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Long(number) => Some(number as f64),
            Self::Number(number) => Some(number),
            Self::Text(_) => None,
        }
    }

    pub fn parameter_type(&self) -> ParameterType {
        match self {
            Self::Long(_) => ParameterType { is_number: true, is_long: true },
            Self::Number(_) => ParameterType { is_number: true, is_long: false },
            Self::Text(text) => ParameterType { is_number: false, is_long: long_integer(text).is_some() },
        }
    }
}

/// Fails for a shorter integer, which is then read as a double.
fn deserialize_long<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<i64, D::Error> {
    let number = Some(i64::deserialize(deserializer)?).filter(|&number| (number as f64).abs() >= FIRST_LONG);
    number.ok_or_else(|| serde::de::Error::custom("a double can hold this integer"))
}

impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Long(number) => number.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}
