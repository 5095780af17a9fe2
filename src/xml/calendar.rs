//! The spellings of XML Schema's `date` and `dateTime`.

const DAY: i64 = 86_400_000_000;
const MINUTE: i64 = 60_000_000;

/// The years that PostgreSQL's dates and times can hold, counting 1 BC as 0.
const YEARS: std::ops::RangeInclusive<i64> = -4711..=294_000;

/// A `date` or a `dateTime`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Moment {
    /// Days since 1970-01-01, or `None` for a year that no column can hold.
    pub day: Option<i32>,
    /// Microseconds since the start of that day, or `None` for a `date`.
    pub time: Option<i64>,
    /// Minutes east of UTC, if it has a time zone.
    pub zone: Option<i64>,
    /// It has a fraction of a microsecond, which `time` leaves out.
    pub is_rounded: bool,
}

impl Moment {
    /// `text` has no white space around it.
    pub fn parse(text: &str) -> Option<Self> {
        let (is_bc, text) = text.strip_prefix('-').map_or((false, text), |text| (true, text));
        let (year, rest) = text.split_once('-')?;
        if year.len() < 4 || (year.len() > 4 && year.starts_with('0')) {
            return None;
        }
        // XML Schema 1.0 has no year 0: the year before 0001 is -0001.
        let year = digits(year).filter(|&year| year > 0).map(|year| if is_bc { 1 - year } else { year })?;
        let ([month, day], rest) = fields(rest, '-')?;
        let days = days(year, month, day)?;
        let (time, is_rounded, rest) = match rest.strip_prefix('T') {
            Some(rest) => time(rest).map(|(time, is_rounded, rest)| (Some(time), is_rounded, rest))?,
            None => (None, false, rest),
        };
        let zone = if rest.is_empty() { None } else { Some(zone(rest)?) };
        Some(Self { day: YEARS.contains(&year).then_some(days as i32), time, zone, is_rounded })
    }

    /// Microseconds since 1970-01-01T00:00:00: in UTC if it has a zone, and otherwise as written.
    pub fn microseconds(self) -> Option<i64> {
        Some(i64::from(self.day?) * DAY + self.time? - self.zone.unwrap_or(0) * MINUTE)
    }

    /// The same, where a date counts from its start.
    pub fn instant(self) -> Option<i64> {
        Self { time: self.time.or(Some(0)), ..self }.microseconds()
    }

    /// The start of its day, in its own zone. 24:00:00 is in the next day.
    pub fn start_of_day(self) -> Self {
        Self { time: self.time.map(|time| time - time % DAY), ..self }
    }
}

fn digits(text: &str) -> Option<i64> {
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

/// Numbers of two digits each with a separator between them, and the text after them.
fn fields<const N: usize>(mut text: &str, separator: char) -> Option<([i64; N], &str)> {
    let mut numbers = [0; N];
    for (index, number) in numbers.iter_mut().enumerate() {
        let (field, rest) =
            if index > 0 { text.strip_prefix(separator)? } else { text }.split_at_checked(2)?;
        (*number, text) = (digits(field)?, rest);
    }
    Some((numbers, text))
}

/// The calendar repeats every 400 years, so any year can be moved into the range of `jiff`.
fn days(year: i64, month: i64, day: i64) -> Option<i64> {
    const DAYS_IN_CYCLE: i64 = 146_097;
    let date = jiff::civil::Date::new(year.rem_euclid(400) as i16, month as i8, day as i8).ok()?;
    let in_cycle = (date - jiff::civil::date(1970, 1, 1)).get_days();
    Some(year.div_euclid(400).saturating_mul(DAYS_IN_CYCLE).saturating_add(in_cycle.into()))
}

/// The microseconds of a time of day, whether it has finer digits, and the text after it.
fn time(text: &str) -> Option<(i64, bool, &str)> {
    let ([hour, minute, second], rest) = fields(text, ':')?;
    let (fraction, rest) = match rest.strip_prefix('.') {
        Some(rest) => Some(rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count()))
            .filter(|(fraction, _)| !fraction.is_empty())?,
        None => ("", rest),
    };
    let padded = fraction.bytes().chain(std::iter::repeat(b'0')).take(6);
    let micro = padded.fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0'));
    let time = (hour * 60 + minute) * MINUTE + second * 1_000_000 + micro;
    // 24:00:00 is the end of the day.
    (minute < 60 && second < 60 && time <= DAY)
        .then(|| (time, fraction.trim_end_matches('0').len() > 6, rest))
}

fn zone(text: &str) -> Option<i64> {
    if text == "Z" {
        return Some(0);
    }
    let ([hours, minutes], rest) = fields(text.strip_prefix(['+', '-'])?, ':')?;
    let offset =
        Some(hours * 60 + minutes).filter(|&offset| rest.is_empty() && minutes < 60 && offset <= 14 * 60)?;
    Some(if text.starts_with('-') { -offset } else { offset })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn valid_spellings_have_their_values() {
        let seconds =
            |text| Moment::parse(text).and_then(Moment::microseconds).map(|micro| micro as f64 / 1e6);
        assert_eq!(seconds("1970-01-02T00:00:00.5"), Some(86_400.5));
        assert_eq!(seconds("1970-01-01T24:00:00Z"), Some(86_400.0));
        assert_eq!(seconds("1970-01-01T00:00:00-01:30"), Some(5400.0));
        let day = |text| Moment::parse(text).unwrap().day;
        assert_eq!(day("2024-02-29+14:00"), Some(19_782));
        assert_eq!(day("-0001-12-31"), day("0001-01-01").map(|first| first - 1));
        assert_eq!(day("10000-01-01"), day("9999-12-31").map(|last| last + 1));
        assert_eq!(day("9000000000000000000-01-01"), None);
        let is_rounded = |text| Moment::parse(text).unwrap().is_rounded;
        assert!(is_rounded("2024-01-01T00:00:00.1234567") && !is_rounded("2024-01-01T00:00:00.1234560"));
    }

    #[test]
    fn other_text_is_no_date() {
        let dates = ["2023-02-29", "0000-01-01", "02024-01-01", "2024-1-01", "2024-01-01 x", "2024-01-é"];
        let times = ["24:00:01", "23:59:60", "12:00", "12:00:00.", "12:00:00+15:00", "12:00:00z"];
        for text in dates.map(String::from).into_iter().chain(times.map(|time| format!("2024-01-01T{time}")))
        {
            assert_eq!(Moment::parse(&text), None, "{text}");
        }
    }
}
