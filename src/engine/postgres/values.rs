//! Parameters on their way to the server, and cells on their way back.

use bytes::BytesMut;
use postgres::types::{Format, FromSql, IsNull, ToSql, Type, to_sql_checked};
use postgres::{Column, Row};

use super::failure::failure;
use super::numeric;
use crate::engine::{Description, ResultKind, Value};
use crate::sql::{Datum, Printed};
use crate::{Error, Result};

/// PostgreSQL counts from 2000-01-01, and a [`Datum`] from 1970-01-01.
pub(super) const EPOCH_DAYS: i64 = 10_957;
pub(super) const EPOCH_MICROSECONDS: i64 = EPOCH_DAYS * 86_400_000_000;
/// Binary `jsonb` is this byte and then the text.
pub(super) const JSONB_VERSION: u8 = 1;

type Fault = Box<dyn std::error::Error + Sync + Send>;

/// Sent as text, which the server reads as the type that it found for the parameter.
#[derive(Debug)]
pub(super) struct Parameter<'a>(pub &'a Value);

/// The server spells the values that no [`Datum`] holds as they are, such as dates and long numbers.
pub(super) fn describe(statement: &Printed, columns: &[Column]) -> Description {
    let is_plain = |column: &Column| {
        [Type::BOOL, Type::INT2, Type::INT4, Type::INT8, Type::FLOAT8, Type::TEXT].contains(column.type_())
    };
    let kind = |column: &Column| match *column.type_() {
        Type::BOOL => ResultKind::Boolean,
        Type::NUMERIC | Type::FLOAT4 => ResultKind::Decimal,
        _ => ResultKind::Itself,
    };
    let mut statement = statement.clone();
    if !columns.iter().all(is_plain) {
        let names: Vec<String> = (1..=columns.len()).map(|number| format!("c{number}")).collect();
        let cast =
            |(name, column): (&String, _)| format!("{name}{}", if is_plain(column) { "" } else { "::text" });
        let cells: Vec<String> = names.iter().zip(columns).map(cast).collect();
        statement.text =
            format!("SELECT {} FROM ({}) AS answer({})", cells.join(", "), statement.text, names.join(", "));
    }
    Description {
        columns: columns.iter().map(|column| (column.name().to_owned(), kind(column))).collect(),
        statement,
    }
}

pub(super) fn cells(row: &Row) -> Result<Vec<Datum<'_>>> {
    let cell = |index: usize| {
        let Raw(Some(bytes)) = row.try_get(index).map_err(failure)? else { return Ok(Datum::Null) };
        let column_type = row.columns()[index].type_();
        datum(column_type, bytes)
            .ok_or_else(|| Error::unsupported(format!("a result of type {column_type} cannot be read")))
    };
    (0..row.len()).map(cell).collect()
}

fn datum<'a>(column_type: &Type, bytes: &'a [u8]) -> Option<Datum<'a>> {
    let int4 = || bytes.try_into().ok().map(|bytes| i64::from(i32::from_be_bytes(bytes)));
    let int8 = || bytes.try_into().ok().map(i64::from_be_bytes);
    Some(match *column_type {
        Type::BOOL => Datum::Integer((*bytes.first()? != 0).into()),
        Type::INT2 => Datum::Integer(i16::from_be_bytes(bytes.try_into().ok()?).into()),
        Type::INT4 => Datum::Integer(int4()?),
        Type::INT8 => Datum::Integer(int8()?),
        Type::OID => Datum::Integer(u32::from_be_bytes(bytes.try_into().ok()?).into()),
        Type::FLOAT4 => Datum::Number(f32::from_be_bytes(bytes.try_into().ok()?).into()),
        Type::FLOAT8 => Datum::Number(f64::from_be_bytes(bytes.try_into().ok()?)),
        Type::NUMERIC => Datum::Number(numeric::decode(bytes)?),
        Type::DATE => Datum::Integer(int4()? + EPOCH_DAYS),
        Type::TIMESTAMP | Type::TIMESTAMPTZ => Datum::Integer(int8()?.checked_add(EPOCH_MICROSECONDS)?),
        Type::TEXT
        | Type::VARCHAR
        | Type::BPCHAR
        | Type::CHAR
        | Type::NAME
        | Type::UNKNOWN
        | Type::JSON
        | Type::XML => Datum::Text(str::from_utf8(bytes).ok()?),
        Type::JSONB => Datum::Text(str::from_utf8(bytes.strip_prefix(&[JSONB_VERSION])?).ok()?),
        Type::VOID => Datum::Null,
        _ => return None,
    })
}

impl ToSql for Parameter<'_> {
    fn to_sql(&self, wanted: &Type, out: &mut BytesMut) -> Result<IsNull, Fault> {
        let text = match self.0 {
            Value::Text(text) => text,
            Value::Long(number) => &number.to_string(),
            // These are XPath's spellings, which the numeric types read too. Only a float has two zeros.
            Value::Number(0.0) if !matches!(*wanted, Type::FLOAT4 | Type::FLOAT8) => "0",
            Value::Number(number) => &number.to_string().replace("inf", "Infinity"),
        };
        out.extend_from_slice(text.as_bytes());
        Ok(IsNull::No)
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    fn encode_format(&self, _: &Type) -> Format {
        Format::Text
    }

    to_sql_checked!();
}

struct Raw<'a>(Option<&'a [u8]>);

impl<'a> FromSql<'a> for Raw<'a> {
    fn from_sql(_: &Type, bytes: &'a [u8]) -> Result<Self, Fault> {
        Ok(Self(Some(bytes)))
    }

    fn from_sql_null(_: &Type) -> Result<Self, Fault> {
        Ok(Self(None))
    }

    fn accepts(_: &Type) -> bool {
        true
    }
}
