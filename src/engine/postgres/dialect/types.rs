//! The types that PostgreSQL gives to expressions.

use crate::sql::{ColumnType, Expr, Function};

/// Where two types meet in a `CASE` or a `UNION`, both become the later one in this list.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SqlType {
    /// It is always NULL, and takes the type of its surroundings.
    Null,
    /// A column of a table that the tree says nothing about.
    Unknown,
    Whole,
    /// A `numeric` with the shortest digits of a double, so that the two compare alike.
    Decimal,
    Double,
    Boolean,
    Date,
    LocalTimestamp,
    Timestamp,
    Json,
    Text,
}

/// Below this a whole number is printed as one.
pub(super) const LARGEST_WHOLE: f64 = 1e15;

impl SqlType {
    pub fn of_column(column_type: ColumnType) -> Self {
        match column_type {
            ColumnType::Text | ColumnType::Compressed => Self::Text,
            ColumnType::Integer => Self::Whole,
            ColumnType::Decimal(_) => Self::Decimal,
            ColumnType::Boolean => Self::Boolean,
            ColumnType::Date => Self::Date,
            ColumnType::Timestamp => Self::Timestamp,
            ColumnType::LocalTimestamp => Self::LocalTimestamp,
            ColumnType::Json => Self::Json,
        }
    }

    pub fn of_number(number: f64) -> Self {
        match number {
            0.0 if number.is_sign_negative() => Self::Double,
            _ if number.fract() == 0.0 && number.abs() < LARGEST_WHOLE => Self::Whole,
            _ => Self::Decimal,
        }
    }

    pub fn cast(self, value: Expr) -> Expr {
        let template = match self {
            Self::Whole => "{0}::bigint",
            Self::Decimal => "{0}::numeric",
            Self::Double => "{0}::float8",
            Self::Boolean => "{0}::boolean",
            Self::Date => "{0}::date",
            Self::Timestamp => "{0}::timestamptz",
            Self::LocalTimestamp => "{0}::timestamp",
            Self::Json => "{0}::jsonb",
            Self::Text | Self::Null | Self::Unknown => "{0}::text",
        };
        from_template(template, [value])
    }
}

pub(super) fn from_template(template: &'static str, arguments: impl Into<Vec<Expr>>) -> Expr {
    Expr::Call(Function::Template(template), arguments.into())
}

/// Text that is ordered by code point. Columns are declared so.
pub(super) fn in_code_order(text: Expr) -> Expr {
    match &text {
        Expr::Column(column) if column.column_type.is_some() => text,
        Expr::Call(Function::CodePoints, _) => text,
        _ => from_template("({0} COLLATE \"C\")", [text]),
    }
}
