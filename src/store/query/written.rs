//! Runs a user's own SQL as it was written.

use std::sync::Arc;

use super::call::BoundQuery;
use super::{Item, Prepared};
use crate::engine::{Arguments, Description, ResultKind};
use crate::schema::ValueType;
use crate::select::Select;
use crate::sql::Datum;
use crate::store::{Design, Store};
use crate::translate::{Answer, Forms, SqlRequest, Translation, Written};
use crate::{Error, Result};

impl Design {
    /// Whether the statement compares the parameter with a column that is neither a number nor a truth value.
    pub(super) fn compares_with_text(&self, select: &Arc<Select>, parameter: &str) -> bool {
        let views = self.element_views.clone().unwrap_or_default();
        SqlRequest::on(select.clone(), views, &|_| false).is_ok_and(|sql| {
            match sql.compared_with(parameter) {
                Some((column, _)) => {
                    !column.value_type.is_numeric() && column.value_type != ValueType::Boolean
                }
                None => sql
                    .compared_name(parameter)
                    .is_some_and(|name| name == "xml_document" || name == "xml_path"),
            }
        })
    }

    pub(super) fn prepare_sql(
        &self,
        select: &Select,
        BoundQuery { request, arguments }: BoundQuery,
    ) -> Prepared {
        let statement = select.print(self.layout.dialect());
        let written =
            Written { statement: statement.clone(), planned: None, tables: Vec::new(), columns: Vec::new() };
        let translation =
            Translation { answer: Answer::Written(Arc::new(written)), ..Translation::nothing() };
        Prepared { request, forms: Forms::default(), costs: Vec::new(), translation, statement, arguments }
    }
}

impl Store {
    /// Asks the database for the columns of a user's statement, and for a form of it whose values can all be read.
    pub(super) fn describe(&mut self, mut query: Prepared) -> Result<Prepared> {
        if let Answer::Written(written) = &mut query.translation.answer {
            let Description { columns, statement } = self.database.describe(&query.statement)?;
            if columns.is_empty() {
                return Err(Error::input("the SELECT has no column").remedy("name what it should give"));
            }
            (Arc::make_mut(written).columns, query.statement) = (columns, statement);
        }
        Ok(query)
    }

    /// A number that a double would change comes as text.
    pub(super) fn run_written(
        &mut self,
        statement: &crate::sql::Printed,
        arguments: &Arguments,
        written: &Written,
        each: &mut dyn FnMut(&[Item<'_>]) -> Result<()>,
    ) -> Result<()> {
        self.database.query(statement, arguments, &mut |row| {
            let digits = |datum: &Datum<'_>| match datum {
                Datum::Integer(number) if number.unsigned_abs() > 1 << f64::MANTISSA_DIGITS => {
                    number.to_string()
                }
                _ => String::new(),
            };
            let long: Vec<String> = row.iter().map(digits).collect();
            let cells = row.iter().zip(&long).zip(&written.columns);
            let items = cells.map(|((datum, digits), (_, kind))| match (*datum, kind) {
                (Datum::Null, _) => Item::Missing,
                (Datum::Integer(truth), ResultKind::Boolean) => Item::Boolean(truth != 0),
                (Datum::Integer(_), _) if !digits.is_empty() => Item::Text(digits),
                (Datum::Integer(number), _) => Item::Number(number as f64),
                (Datum::Number(number), _) => Item::Number(number),
                (Datum::Text(text), ResultKind::Decimal) => {
                    exact_number(text).map_or(Item::Text(text), Item::Number)
                }
                (Datum::Text(text), _) => Item::Text(text),
            });
            each(&items.collect::<Vec<_>>())
        })
    }
}

fn exact_number(decimal: &str) -> Option<f64> {
    let shortest =
        if decimal.contains('.') { decimal.trim_end_matches('0').trim_end_matches('.') } else { decimal };
    decimal.parse().ok().filter(|number: &f64| number.to_string() == shortest)
}
