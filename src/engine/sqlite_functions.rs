//! The mathematical functions of a stock SQLite, which the bundled one is compiled without.

use rusqlite::Connection;
use rusqlite::functions::FunctionFlags;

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
    functions.into_iter().try_for_each(|(name, arity, function)| {
        connection.create_scalar_function(name, arity, flags, move |call| {
            let (x, y): (Option<f64>, Option<f64>) = (call.get(0)?, call.get(call.len() - 1)?);
            Ok(x.zip(y).map(|(x, y)| function(x, y)))
        })
    })
}
