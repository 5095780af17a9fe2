//! The functions that our connections register: the mathematical ones, which the bundled SQLite is compiled without;
//! sums that round after each addition, as XPath's do; and two that compress and expand text.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use rusqlite::Connection;
use rusqlite::functions::{Aggregate, Context, FunctionFlags};
use rusqlite::types::{Value, ValueRef};

use crate::sql::MAX_VALUE_BYTES;

type Function = fn(f64, f64) -> f64;

pub(super) fn add_missing(connection: &Connection) -> rusqlite::Result<()> {
    let functions: [(&str, i32, Function); 6] = [
        ("floor", 1, |x, _| x.floor()),
        ("ceil", 1, |x, _| x.ceil()),
        ("mod", 2, |x, y| x % y),
        ("atan2", 2, f64::atan2),
        ("power", 2, f64::powf),
        ("log10", 1, |x, _| x.log10()),
    ];
    let flags =
        FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_DETERMINISTIC | FunctionFlags::SQLITE_INNOCUOUS;
    connection.create_aggregate_function("total", 1, flags, Total { is_mean: false })?;
    connection.create_aggregate_function("avg", 1, flags, Total { is_mean: true })?;
    connection
        .create_scalar_function("xml_deflate", 1, flags, |call| deflate(call.get_raw(0)).map_err(failed))?;
    connection
        .create_scalar_function("xml_inflate", 1, flags, |call| inflate(call.get_raw(0)).map_err(failed))?;
    functions.into_iter().try_for_each(|(name, arity, function)| {
        connection.create_scalar_function(name, arity, flags, move |call| {
            let (x, y): (Option<f64>, Option<f64>) = (call.get(0)?, call.get(call.len() - 1)?);
            Ok(x.zip(y).map(|(x, y)| function(x, y)))
        })
    })
}

/// Shorter text gains nothing from compression.
const SHORTEST_COMPRESSED: usize = 128;

fn deflate(value: ValueRef<'_>) -> std::io::Result<Value> {
    let ValueRef::Text(text) = value else { return Ok(Value::Null) };
    if text.len() >= SHORTEST_COMPRESSED {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(text)?;
        let stream = encoder.finish()?;
        if stream.len() < text.len() {
            return Ok(Value::Blob(stream));
        }
    }
    Ok(Value::Text(String::from_utf8_lossy(text).into_owned()))
}

fn inflate(value: ValueRef<'_>) -> std::io::Result<Option<String>> {
    let mut text = String::new();
    match value {
        ValueRef::Blob(stream) => {
            ZlibDecoder::new(stream).take(MAX_VALUE_BYTES as u64).read_to_string(&mut text)?
        }
        ValueRef::Text(mut plain) => plain.read_to_string(&mut text)?,
        _ => return Ok(None),
    };
    Ok(Some(text))
}

fn failed(cause: std::io::Error) -> rusqlite::Error {
    rusqlite::Error::UserFunctionError(cause.into())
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
