//! The binary form of `numeric`: a count of digits, the weight of the first, a sign and a display scale,
//! then the digits, each of 16 bits and in base 10,000.

use std::fmt::Write;
use std::iter::repeat_n;

const NEGATIVE: u16 = 0x4000;
const NAN: u16 = 0xC000;
const INFINITY: u16 = 0xD000;
const NEGATIVE_INFINITY: u16 = 0xF000;

/// Appends `numeral`, which is as Rust prints a number, to be shown with at least `scale` decimals.
pub(super) fn encode(numeral: &str, scale: u8, out: &mut Vec<u8>) {
    let (sign, digits) = match numeral {
        "NaN" => (NAN, ""),
        "inf" => (INFINITY, ""),
        "-inf" => (NEGATIVE_INFINITY, ""),
        _ => numeral.strip_prefix('-').map_or((0, numeral), |digits| (NEGATIVE, digits)),
    };
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let (before, after) = (whole.len().div_ceil(4), fraction.len().div_ceil(4));
    let scale = fraction.len().max(scale.into());
    for word in [(before + after) as u16, (before as u16).wrapping_sub(1), sign, scale as u16] {
        out.extend(word.to_be_bytes());
    }
    // The server drops the zeros at either end, and the sign of a zero.
    let mut padded = repeat_n(b'0', before * 4 - whole.len()).chain(whole.bytes()).chain(fraction.bytes());
    for _ in 0..before + after {
        let digit =
            (0..4).fold(0, |sum, _| sum * 10 + u16::from(padded.next().map_or(0, |byte| byte - b'0')));
        out.extend(digit.to_be_bytes());
    }
}

/// The nearest double.
pub(super) fn decode(bytes: &[u8]) -> Option<f64> {
    let mut words = bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair));
    let (count, weight, sign, _) = (words.next()?, words.next()? as i16, words.next()?, words.next()?);
    let mut numeral = String::from(match sign {
        NAN => return Some(f64::NAN),
        INFINITY => return Some(f64::INFINITY),
        NEGATIVE_INFINITY => return Some(f64::NEG_INFINITY),
        NEGATIVE => "-0",
        _ => "0",
    });
    words.try_for_each(|digit| write!(numeral, "{digit:04}")).ok()?;
    write!(numeral, "e{}", 4 * (i32::from(weight) + 1 - i32::from(count))).ok()?;
    numeral.parse().ok()
}
