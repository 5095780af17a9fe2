//! Tracks which of XML Schema's built-in types all the values so far belong to.
//!
//! Unlike the choice of a column's type, this allows no exception, so every value is looked at. That is
//! cheap: most paths rule out all types with their first value.

use crate::schema::ValueType;
use crate::sql::Numerals;

/// XML Schema requires every validator to support this many digits.
const PORTABLE_DIGITS: usize = 18;

type Test = fn(&str) -> bool;

/// The narrowest first.
const TYPES: [(&str, Test); 5] = [
    ("boolean", |text| matches!(text, "true" | "false")),
    ("integer", |text| !text.contains('.') && is_numeral(text)),
    ("decimal", is_numeral),
    ("date", |text| text.len() == 10 && ValueType::Date.read(text, Numerals::Plain).keeps_spelling),
    ("dateTime", is_date_time),
];

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Lexical {
    /// A bit for each of `TYPES`.
    ruled_out: u8,
}

impl Lexical {
    const ALL: u8 = (1 << TYPES.len()) - 1;

    pub fn add(&mut self, text: &str) {
        if self.ruled_out == Self::ALL {
            return;
        }
        for (at, (_, test)) in TYPES.iter().enumerate() {
            if self.ruled_out & 1 << at == 0 && !test(text) {
                self.ruled_out |= 1 << at;
            }
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.ruled_out |= other.ruled_out;
    }

    /// The narrowest type that is not ruled out. With no values, it is `string`.
    pub fn narrowest(self) -> &'static str {
        let first = TYPES.get(self.ruled_out.trailing_ones() as usize).filter(|_| self.ruled_out != 0);
        first.map_or("string", |(name, _)| name)
    }
}

/// Whether it is a plain number. With a leading zero it is taken to be a code.
fn is_numeral(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let whole = digits.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let ends_well = match &digits[whole..] {
        [] => true,
        [b'.', fraction @ ..] => !fraction.is_empty() && fraction.iter().all(u8::is_ascii_digit),
        _ => false,
    };
    ends_well && whole > 0 && digits.len() <= PORTABLE_DIGITS && (whole == 1 || digits[0] != b'0')
}

fn is_date_time(text: &str) -> bool {
    let Some((date, time)) = text.split_at_checked(10) else { return false };
    let below = |tens: u8, units: u8, limit: u8| {
        tens.is_ascii_digit() && units.is_ascii_digit() && (tens - b'0') * 10 + (units - b'0') < limit
    };
    let &[b'T', h1, h2, b':', m1, m2, b':', s1, s2, ref rest @ ..] = time.as_bytes() else { return false };
    let decimals =
        rest.strip_prefix(b".").map_or(0, |rest| rest.iter().take_while(|b| b.is_ascii_digit()).count());
    let has_valid_zone = match rest[decimals + usize::from(decimals > 0)..] {
        [] | [b'Z'] => true,
        [b'+' | b'-', h1, h2, b':', m1, m2] => below(h1, h2, 14) && below(m1, m2, 60),
        _ => false,
    };
    has_valid_zone
        && decimals <= 9
        && below(h1, h2, 24)
        && below(m1, m2, 60)
        && below(s1, s2, 60)
        && date.parse::<jiff::civil::Date>().is_ok_and(|date| date.year() > 0)
        && date.as_bytes()[4] == b'-'
}
