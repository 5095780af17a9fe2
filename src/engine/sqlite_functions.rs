//! The mathematical functions of a stock SQLite, which the bundled one is compiled without, and sums that
//! round after each addition as XPath's do.

use rusqlite::Connection;
use rusqlite::functions::{Aggregate, Context, FunctionFlags};

type Function = fn(f64, f64) -> f64;

pub(super) fn add_missing(connection: &Connection) -> rusqlite::Result<()> {
    let functions: [(&str, i32, Function); 4] = [
        ("floor", 1, |x, _| x.floor()),
        ("ceil", 1, |x, _| x.ceil()),
        ("mod", 2, |x, y| x % y),
        ("atan2", 2, f64::atan2),
    ];
    let flags =
        FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_DETERMINISTIC | FunctionFlags::SQLITE_INNOCUOUS;
    connection.create_aggregate_function("total", 1, flags, Total { is_mean: false })?;
    connection.create_aggregate_function("avg", 1, flags, Total { is_mean: true })?;
    functions.into_iter().try_for_each(|(name, arity, function)| {
        connection.create_scalar_function(name, arity, flags, move |call| {
            let (x, y): (Option<f64>, Option<f64>) = (call.get(0)?, call.get(call.len() - 1)?);
            Ok(x.zip(y).map(|(x, y)| function(x, y)))
        })
    })
}

struct Total {
    is_mean: bool,
}

/// The state is the sum and the count of the numbers so far.
impl Aggregate<(f64, f64), Option<f64>> for Total {
    fn init(&self, _: &mut Context<'_>) -> rusqlite::Result<(f64, f64)> {
        Ok((0.0, 0.0))
    }

    fn step(&self, call: &mut Context<'_>, (sum, count): &mut (f64, f64)) -> rusqlite::Result<()> {
        if let Some(number) = call.get::<Option<f64>>(0)? {
            (*sum, *count) = (*sum + number, *count + 1.0);
        }
        Ok(())
    }

    fn finalize(&self, _: &mut Context<'_>, state: Option<(f64, f64)>) -> rusqlite::Result<Option<f64>> {
        let (sum, count) = state.unwrap_or_default();
        Ok(Some(if self.is_mean { sum / count } else { sum }).filter(|number| !number.is_nan()))
    }
}
