//! The answer to a query, a row at a time.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::batch::Batch;
use super::pool::{Pool, Stream};
use super::{Cancellation, Query};
use crate::store::{Prepared, Store};
use crate::translate::{Answer, ValueKind};
use crate::{Error, Result};

/// Rows cross between threads in batches. The first has one row, so that it comes at once, and each has twice as many
/// as the one before, up to these limits.
const MOST_BATCH_ROWS: usize = 1024;
const MOST_BATCH_BYTES: usize = 1 << 16;

/// The rows of an answer, read from the database as they are wanted. After an error there are no more.
///
/// They all come from one state of the database, whose transaction stays open until the last row is read or this is
/// dropped. Dropping it stops the query. It cannot be sent to another thread.
pub struct Rows {
    stream: Stream<Part>,
    shape: Shape,
    batch: Batch,
    not_send: PhantomData<*const ()>,
}

/// What the rows of an answer hold.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// One row with one number: an aggregate over all documents. XQuery's `min`, `max` and `avg` of nothing have no row.
    Number,
    /// One value in each row.
    List,
    /// A value in each row for each of the `columns` that the workload gives the query, or for each column of SQL.
    Table(Vec<Column>),
}

/// A column of a workload's query.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// Its heading in the workload.
    pub name: String,
    /// Whether each of its values is a [`Value::Number`].
    pub is_number: bool,
}

/// One value of an answer.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A column that selected no node.
    Missing,
    /// A string, or a node's value as the document spells it.
    Text(String),
    /// It may be NaN or infinite.
    Number(f64),
    /// The value of a condition.
    Boolean(bool),
    /// An element, as XML text with the namespaces that it needs.
    Xml(String),
}

/// What the connection's thread sends: first the shape, and then the batches.
enum Part {
    Shape(Shape),
    Batch(Batch),
}

impl Rows {
    /// What each row holds. It is known even if there is none.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    pub(super) fn start(pool: &Arc<Pool>, cancellation: &Cancellation, query: &Query) -> Result<Self> {
        let Query { call, log } = query.clone();
        let mut stream = pool.stream(cancellation, move |store, send| {
            store.with_prepared(&call, |store, prepared| {
                if let Some(log) = log {
                    call.log_entry(store.design(), prepared).append_to(&log)?;
                }
                send(Part::Shape(Shape::of(&prepared.translation.answer)))?;
                send_rows(store, prepared, send)
            })
        })?;
        let Some(Part::Shape(shape)) = stream.next()? else {
            return Err(Error::bug("an answer does not begin with its shape"));
        };
        Ok(Self { stream, shape, batch: Batch::default(), not_send: PhantomData })
    }

    fn next_row(&mut self) -> Result<Option<Vec<Value>>> {
        self.stream.check_cancellation().inspect_err(|_| self.batch = Batch::default())?;
        if self.batch.is_empty()
            && let Some(Part::Batch(rows)) = self.stream.next()?
        {
            self.batch = rows;
        }
        Ok(self.batch.pop())
    }
}

impl Iterator for Rows {
    type Item = Result<Vec<Value>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_row().transpose()
    }
}

impl fmt::Debug for Rows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows").field("shape", &self.shape).finish_non_exhaustive()
    }
}

impl Shape {
    fn of(answer: &Answer) -> Self {
        let column = |(name, kind): &(String, ValueKind)| Column {
            name: name.clone(),
            is_number: *kind == ValueKind::Number,
        };
        match answer {
            Answer::Number => Self::Number,
            Answer::List(_) | Answer::Nodes(_) => Self::List,
            Answer::Table(columns) => Self::Table(columns.iter().map(column).collect()),
            Answer::Written(written) => {
                let column = |(name, _): &(String, _)| Column { name: name.clone(), is_number: false };
                Self::Table(written.columns.iter().map(column).collect())
            }
        }
    }
}

impl Value {
    /// The text of a string, node or element.
    pub fn as_str(&self) -> Option<&str> {
        if let Self::Text(text) | Self::Xml(text) = self { Some(text) } else { None }
    }

    /// The number, if it is one. Text is not converted.
    pub fn as_number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }
}

impl fmt::Display for Value {
    /// As XPath's `string()` spells it, but an element as XML.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing => "".fmt(f),
            Self::Text(text) | Self::Xml(text) => text.fmt(f),
            Self::Boolean(truth) => truth.fmt(f),
            Self::Number(f64::INFINITY) => "Infinity".fmt(f),
            Self::Number(f64::NEG_INFINITY) => "-Infinity".fmt(f),
            // Adding zero turns a negative zero into the plain one.
            Self::Number(number) => (number + 0.0).fmt(f),
        }
    }
}

/// Runs the query and sends its rows. No batch is empty, and the rows before an error are sent too.
fn send_rows(store: &mut Store, query: &Prepared, send: &dyn Fn(Part) -> Result<()>) -> Result<()> {
    let (mut batch, mut rows, mut most_rows) = (Batch::default(), 0, 1);
    let outcome = store.run(query, &mut |items| {
        batch.push(items);
        rows += 1;
        if rows < most_rows && batch.text_bytes() < MOST_BATCH_BYTES {
            return Ok(());
        }
        (rows, most_rows) = (0, MOST_BATCH_ROWS.min(most_rows * 2));
        send(Part::Batch(std::mem::take(&mut batch)))
    });
    if !batch.is_empty() {
        send(Part::Batch(batch))?;
    }
    outcome
}
