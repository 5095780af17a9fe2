//! `xs:date` and `xs:dateTime`: their casts, the functions that give their parts, and where they may stand.

use super::parser::Parser;
use super::{Expr, Function, Kind};
use crate::sql::{DatePart, DateType};
use crate::xml::Moment;
use crate::{Error, Result};

pub(super) const FUNCTIONS: [(&str, DateType, DatePart); 13] = [
    ("xs:date", DateType::Date, DatePart::Text),
    ("year-from-date", DateType::Date, DatePart::Year),
    ("month-from-date", DateType::Date, DatePart::Month),
    ("day-from-date", DateType::Date, DatePart::Day),
    ("timezone-from-date", DateType::Date, DatePart::Zone),
    ("xs:dateTime", DateType::DateTime, DatePart::Text),
    ("year-from-dateTime", DateType::DateTime, DatePart::Year),
    ("month-from-dateTime", DateType::DateTime, DatePart::Month),
    ("day-from-dateTime", DateType::DateTime, DatePart::Day),
    ("hours-from-dateTime", DateType::DateTime, DatePart::Hours),
    ("minutes-from-dateTime", DateType::DateTime, DatePart::Minutes),
    ("seconds-from-dateTime", DateType::DateTime, DatePart::Seconds),
    ("timezone-from-dateTime", DateType::DateTime, DatePart::Zone),
];

/// The name of the function that gives this part.
pub(super) fn function_name(date_type: DateType, part: DatePart) -> &'static str {
    FUNCTIONS.iter().find(|known| (known.1, known.2) == (date_type, part)).map_or("", |known| known.0)
}

/// The date or time that text spells, if a query can use it. A query's years have four digits.
pub fn read_date(text: &str) -> Option<Moment> {
    let text = text.trim_matches([' ', '\t', '\r', '\n']);
    let has_short_year = text.strip_prefix('-').unwrap_or(text).find('-') == Some(4);
    Moment::parse(text).filter(|_| has_short_year)
}

impl Expr {
    /// The type of its value, or of any of its items, if that is a date or a time. [`Expr::kind`] calls those text.
    pub fn date_type(&self) -> Option<DateType> {
        self.items().into_iter().find_map(|item| match item.unmarked() {
            Self::Date(date_type, DatePart::Text, _) => Some(*date_type),
            Self::Call(Function::Earliest | Function::Latest, items) => items[0].date_type(),
            _ => None,
        })
    }
}

impl Parser<'_> {
    /// Parses the rest of a call of a function of dates, if `name` is one.
    pub fn date_call(&mut self, name: &str) -> Result<Option<Expr>> {
        let Some(&(_, date_type, part)) = FUNCTIONS.iter().find(|known| known.0 == name) else {
            return Ok(None);
        };
        let (start, argument) = (self.scanner.offset(), self.expression()?);
        self.scanner.expect(")")?;
        self.date(date_type, part, argument, start).map(Some)
    }

    /// A part of `value`, which only a cast may take from the other type of date.
    pub fn date(&self, date_type: DateType, part: DatePart, value: Expr, start: usize) -> Result<Expr> {
        let value = self.operand(value, start)?;
        if part != DatePart::Text || value.date_type().is_none() {
            self.require_date(date_type, &value, start)?;
        }
        Ok(match value {
            Expr::Date(inner, DatePart::Text, value) if inner == date_type && value.date_type().is_none() => {
                Expr::Date(date_type, part, value)
            }
            value => Expr::Date(date_type, part, Box::new(value)),
        })
    }

    /// Refuses what cannot be a value of this type: a number, the other type of date, or a misspelt constant.
    pub fn require_date(&self, date_type: DateType, value: &Expr, start: usize) -> Result<()> {
        let name = function_name(date_type, DatePart::Text);
        let is_spelled = |text: &str| {
            read_date(text).is_some_and(|moment| moment.time.is_some() == (date_type == DateType::DateTime))
        };
        let other_type =
            value.items().into_iter().filter_map(Expr::date_type).find(|&found| found != date_type);
        let error = match (value, other_type) {
            (_, Some(other)) => {
                Error::input(format!("this needs an {name}, not an {}", function_name(other, DatePart::Text)))
                    .remedy(format!("cast it with {name}(...)"))
            }
            (Expr::Literal(text), _) if read_date(text).is_none() && Moment::parse(text.trim()).is_some() => {
                Error::unsupported(format!("the year of {value} is not supported"))
                    .remedy("use a year from -9999 to 9999")
            }
            (Expr::Literal(text), _) if !is_spelled(text) => Error::input(format!("{value} is no {name}"))
                .remedy(match date_type {
                    DateType::Date => "write it as 2024-01-31, or with a zone as 2024-01-31+01:00",
                    DateType::DateTime => {
                        "write it as 2024-01-31T23:59:00, or with a zone such as Z or +01:00"
                    }
                }),
            _ if matches!(value.kind(), Kind::Number | Kind::Boolean) => {
                Error::input(format!("this needs an {name}, not {}", value.kind()))
                    .remedy(format!("write a date as {name}(\"...\"), or take a part such as its year"))
            }
            _ => return Ok(()),
        };
        Err(self.scanner.locate(start, error))
    }

    /// Refuses a date where a number is needed. As text that is no number, it would silently be NaN.
    pub fn refuse_as_number(&self, value: &Expr, start: usize) -> Result<()> {
        if value.date_type().is_some() {
            let remedy = "compare the dates, or compute with parts such as year-from-date(...)";
            return Err(self.unsupported(start, "arithmetic on dates", remedy));
        }
        self.refuse_duration(value, start)
    }

    /// Refuses a time zone where it would be ordered or computed with. It is a duration, of which only the text is known.
    pub fn refuse_duration(&self, value: &Expr, start: usize) -> Result<()> {
        if value.items().iter().any(|item| matches!(item, Expr::Date(_, DatePart::Zone, _))) {
            let remedy = "compare it for equality with text such as \"PT1H\"";
            return Err(self.unsupported(start, "ordering or computing with a time zone", remedy));
        }
        Ok(())
    }

    /// `min` or `max` of a sequence that has dates. All its items are cast to their type.
    pub fn extreme_date(&mut self, function: Function, items: Expr, start: usize) -> Result<Expr> {
        let Some(date_type) = items.date_type() else { return Ok(Expr::Call(function, vec![items])) };
        self.require_date(date_type, &items, start)?;
        let dates =
            self.each_value(items, &|parser, item| parser.date(date_type, DatePart::Text, item, start))?;
        let function = if function == Function::Min { Function::Earliest } else { Function::Latest };
        Ok(Expr::Call(function, vec![dates]))
    }
}
