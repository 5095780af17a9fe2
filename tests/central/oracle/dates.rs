//! The oracle's dates. It shares no code with the product's.

use shredwise::sql::{DatePart, DateType};
use shredwise::xpath::{Comparison, Expr};

use super::{Focus, NOTHING, Oracle, Value};

#[derive(Clone)]
pub struct Date {
    date_type: DateType,
    /// The year, with 1 BC as 0, the month and the day.
    day: [i64; 3],
    /// Hours, minutes, seconds and microseconds.
    time: [i64; 4],
    /// Minutes east of UTC.
    zone: Option<i64>,
}

impl Oracle<'_> {
    pub fn date(&self, date_type: DateType, value: &Value) -> Option<Date> {
        Date::read(&self.text(value), date_type)
    }

    pub fn compare_dates(
        &self,
        date_type: DateType,
        how: Comparison,
        sides: [&Expr; 2],
        focus: Focus,
    ) -> bool {
        let [left, right] = sides.map(|side| {
            let values = match self.value(side, focus) {
                Value::Nodes(nodes) => nodes.into_iter().map(|node| Value::Nodes(vec![node])).collect(),
                other => vec![other],
            };
            values.iter().filter_map(|value| Some(self.date(date_type, value)?.instant())).collect::<Vec<_>>()
        });
        let holds = |left: &i64, right: &i64| {
            self.compare(how, &Value::Number((left - right).signum() as f64), &Value::Number(0.0))
        };
        left.iter().any(|left| right.iter().any(|right| holds(left, right)))
    }
}

impl Date {
    pub fn read(text: &str, date_type: DateType) -> Option<Self> {
        let text = text.trim_matches([' ', '\t', '\r', '\n']);
        let (is_bc, text) = text.strip_prefix('-').map_or((false, text), |text| (true, text));
        let ([year, month, day], mut rest) = fields(text, "9999-99-99")?;
        let mut time = [0; 4];
        if let Some(([hours, minutes, seconds], after)) = fields(rest, "T99:99:99") {
            (time, rest) = ([hours, minutes, seconds, 0], after);
            if let Some(after) = after.strip_prefix('.') {
                rest = after.trim_start_matches(|c: char| c.is_ascii_digit());
                let digits = Some(&after[..after.len() - rest.len()]).filter(|digits| !digits.is_empty())?;
                time[3] = format!("{digits:0<6}")[..6].parse().ok()?;
            }
        }
        let zone = match (rest, fields(rest, "+99:99"), fields(rest, "-99:99")) {
            ("", ..) => None,
            ("Z", ..) => Some(0),
            (_, Some(([hours, minutes @ ..60], "")), _) => Some(hours * 60 + minutes),
            (_, _, Some(([hours, minutes @ ..60], ""))) => Some(-hours * 60 - minutes),
            _ => return None,
        };
        let is_valid = year > 0 && (1..=12).contains(&month) && zone.is_none_or(|zone| zone.abs() <= 14 * 60);
        let year = if is_bc { 1 - year } else { year };
        let is_time = (time[0] < 24 && time[1] < 60 && time[2] < 60) || time == [24, 0, 0, 0];
        if !(is_valid && is_time && (1..=days_in(year, month)).contains(&day)) {
            return None;
        }
        let day = match time[0] {
            ..24 => [year, month, day],
            _ if day < days_in(year, month) => [year, month, day + 1],
            _ if month < 12 => [year, month + 1, 1],
            _ => [year + 1, 1, 1],
        };
        let time = if time[0] == 24 || date_type == DateType::Date { [0; 4] } else { time };
        Some(Self { date_type, day, time, zone })
    }

    /// Microseconds from a day before the year -9999.
    pub fn instant(&self) -> i64 {
        let ([year, month, day], [hours, minutes, seconds, micro]) = (self.day, self.time);
        let years = year + 10_399;
        let days = 365 * years + years / 4 - years / 100
            + years / 400
            + (1..month).map(|month| days_in(year, month)).sum::<i64>()
            + day;
        (((days * 24 + hours) * 60 + minutes - self.zone.unwrap_or(0)) * 60 + seconds) * 1_000_000 + micro
    }

    pub fn part(&self, part: DatePart) -> Value {
        let ([year, month, day], [hours, minutes, seconds, micro]) = (self.day, self.time);
        let year = if year < 1 { year - 1 } else { year };
        let minus = |number: i64| if number < 0 { "-" } else { "" };
        match (part, self.zone) {
            (DatePart::Year, _) => Value::Number(year as f64),
            (DatePart::Month, _) => Value::Number(month as f64),
            (DatePart::Day, _) => Value::Number(day as f64),
            (DatePart::Hours, _) => Value::Number(hours as f64),
            (DatePart::Minutes, _) => Value::Number(minutes as f64),
            (DatePart::Seconds, _) => Value::Number(format!("{seconds}.{micro:06}").parse().unwrap()),
            (DatePart::Zone, None) => NOTHING,
            (DatePart::Zone, Some(0)) => Value::Text("PT0S".into()),
            (DatePart::Zone, Some(zone)) => {
                let units = [(zone.abs() / 60, 'H'), (zone.abs() % 60, 'M')].into_iter();
                let units =
                    units.filter(|(count, _)| *count > 0).map(|(count, unit)| format!("{count}{unit}"));
                Value::Text(format!("{}PT{}", minus(zone), units.collect::<String>()))
            }
            (DatePart::Text, zone) => {
                let mut text = format!("{}{:04}-{month:02}-{day:02}", minus(year), year.abs());
                if self.date_type == DateType::DateTime {
                    text += &format!("T{hours:02}:{minutes:02}:{seconds:02}");
                    text += format!(".{micro:06}").trim_end_matches(['0', '.']);
                }
                Value::Text(match zone {
                    None => text,
                    Some(0) => text + "Z",
                    Some(zone) => {
                        let sign = if zone < 0 { '-' } else { '+' };
                        format!("{text}{sign}{:02}:{:02}", zone.abs() / 60, zone.abs() % 60)
                    }
                })
            }
            (DatePart::Instant | DatePart::Sortable, _) => panic!("no function gives {part:?}"),
        }
    }
}

/// The numbers at the start of `text`, if that has this shape, in which `9` is any digit. Then the rest of the text.
fn fields<'t, const N: usize>(text: &'t str, shape: &str) -> Option<([i64; N], &'t str)> {
    let (start, rest) = text.split_at_checked(shape.len())?;
    let fits =
        start.chars().zip(shape.chars()).all(|(c, like)| c == like || (like == '9' && c.is_ascii_digit()));
    let numbers: Vec<i64> =
        start.split(|c: char| !c.is_ascii_digit()).filter_map(|part| part.parse().ok()).collect();
    Some((numbers.try_into().ok().filter(|_| fits)?, rest))
}

fn days_in(year: i64, month: i64) -> i64 {
    match month {
        2 => 28 + i64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}
