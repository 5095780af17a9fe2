//! Runs a translated query, and turns its rows into the items of the answer.

use super::Prepared;
use super::construct::Constructor;
use super::rows::{Content, decode};
use crate::Result;
use crate::shred::Fragments;
use crate::sql::Datum;
use crate::store::Store;
use crate::translate::{Answer, Forms, ValueKind};

/// One value of an answer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Item<'a> {
    /// A column that selected no node.
    Missing,
    Text(&'a str),
    Number(f64),
    Boolean(bool),
    /// An element, as XML text. With [`super::QueryCall::marks_markup`], also a comment or instruction.
    Xml(&'a str),
}

impl Store {
    /// The engine's plan for the query.
    pub fn explain(&mut self, query: &Prepared) -> Result<String> {
        let staged = self.stage(query)?;
        self.database.explain(&staged.statement, &query.arguments)
    }

    /// Streams the answer to `each`: one item for a result, or one for each of its columns.
    pub fn run(&mut self, query: &Prepared, each: &mut dyn FnMut(&[Item<'_>]) -> Result<()>) -> Result<()> {
        let Prepared { statement, arguments, translation, forms, .. } = &*self.stage(query)?;
        let each = &mut |items: &[Item<'_>]| match items {
            [Item::Text(text)] if forms.marks_markup && is_marked(text) => each(&[Item::Xml(&text[1..])]),
            _ => each(items),
        };
        let kinds: Vec<ValueKind> = match &translation.answer {
            Answer::Number => vec![ValueKind::Number],
            Answer::List(kind) => vec![*kind],
            Answer::Table(columns) => columns.iter().map(|(_, kind)| *kind).collect(),
            Answer::Written(written) => return self.run_written(statement, arguments, written, each),
            Answer::Nodes(fetch) => {
                let output = std::cell::RefCell::new(Constructor::new(&fetch.pieces, each));
                let mut deliver = |xml: &str| output.borrow_mut().stored(xml);
                let layout = self.design.layout.version(forms.version).unwrap_or(&self.design.layout);
                let unpacked = translation.unpacks.then(|| layout.unpacked());
                let mut fragments = Fragments::new(unpacked.as_ref().unwrap_or(layout), &mut deliver);
                self.database.query(statement, arguments, &mut |row| match decode(fetch, row)? {
                    (_, Content::Value(text)) => {
                        fragments.finish().and_then(|()| output.borrow_mut().value(text))
                    }
                    (_, Content::Xml(xml)) => {
                        fragments.finish().and_then(|()| output.borrow_mut().stored(xml))
                    }
                    (_, Content::Item(item)) => {
                        fragments.finish().and_then(|()| output.borrow_mut().item(&item))
                    }
                    (result, Content::Inherited(declaration)) => fragments.inherit(result, declaration),
                    (result, Content::Row(row)) => fragments.row(result, row),
                })?;
                return fragments.finish().and_then(|()| output.borrow_mut().finish());
            }
        };
        self.database.query(statement, arguments, &mut |row| {
            each(&kinds.iter().zip(row).map(|(kind, datum)| item(*kind, *datum)).collect::<Vec<_>>())
        })
    }
}

/// Whether it is one marked comment or instruction. A parameter may begin with the mark too, and is no markup.
fn is_marked(text: &str) -> bool {
    let is_one = |text: &str, start: &str, end: &str| {
        text.strip_prefix(start)
            .and_then(|rest| rest.split_once(end))
            .is_some_and(|(_, after)| after.is_empty())
    };
    text.strip_prefix(Forms::MARKUP)
        .is_some_and(|text| is_one(text, "<!--", "-->") || is_one(text, "<?", "?>"))
}

fn item(kind: ValueKind, datum: Datum<'_>) -> Item<'_> {
    match kind {
        ValueKind::Text => datum.as_text().map_or(Item::Missing, Item::Text),
        ValueKind::Xml => datum.as_text().map_or(Item::Missing, Item::Xml),
        ValueKind::Number => Item::Number(datum.as_number().unwrap_or(f64::NAN)),
        ValueKind::Boolean => Item::Boolean(datum.as_integer() == Some(1)),
    }
}
