//! Divides a stream of rebuilt rows into results, or into documents.

use std::io::Write;

use super::rebuilder::damaged;
use crate::Result;
use crate::mapping::{ColumnId, Layout};
use crate::shred::scope::with_declarations;
use crate::shred::{FetchedRow, Rebuilder};
use crate::xml::{Declaration, Writer};

/// Rebuilds one result after another as XML text.
pub struct Fragments<'a> {
    rebuilder: Rebuilder<'a>,
    /// The key of the current result, and its text so far.
    current: Option<(i64, Writer<Vec<u8>>)>,
    deliver: &'a mut dyn FnMut(&str) -> Result<()>,
}

impl<'a> Fragments<'a> {
    pub fn new(layout: &'a Layout, deliver: &'a mut dyn FnMut(&str) -> Result<()>) -> Self {
        Self { rebuilder: Rebuilder::new(layout, false), current: None, deliver }
    }

    pub fn inherit(&mut self, result: i64, declaration: Declaration) -> Result<()> {
        self.turn_to(result)?;
        self.rebuilder.inherit(declaration);
        Ok(())
    }

    pub fn row(&mut self, result: i64, row: FetchedRow<'_>) -> Result<()> {
        self.turn_to(result)?;
        self.current.iter_mut().try_for_each(|(_, writer)| self.rebuilder.row(row, writer))
    }

    /// Delivers the current result.
    pub fn finish(&mut self) -> Result<()> {
        let Some((_, mut writer)) = self.current.take() else { return Ok(()) };
        let needed = self.rebuilder.finish(&mut writer)?;
        (self.deliver)(&with_declarations(writer, &needed)?)
    }

    fn turn_to(&mut self, result: i64) -> Result<()> {
        if self.current.as_ref().is_none_or(|(current, _)| *current != result) {
            self.finish()?;
            self.current = Some((result, Writer::new(Vec::new())));
        }
        Ok(())
    }
}

/// Rebuilds whole documents, each into the output that `open` gives for its name.
pub struct Documents<'a, W: Write> {
    rebuilder: Rebuilder<'a>,
    current: Option<Writer<W>>,
    open: &'a mut dyn FnMut(&str) -> Result<W>,
    close: &'a mut dyn FnMut(W) -> Result<()>,
}

impl<'a, W: Write> Documents<'a, W> {
    pub fn new(
        layout: &'a Layout,
        open: &'a mut dyn FnMut(&str) -> Result<W>,
        close: &'a mut dyn FnMut(W) -> Result<()>,
    ) -> Self {
        Self { rebuilder: Rebuilder::new(layout, true), current: None, open, close }
    }

    pub fn row(&mut self, row: FetchedRow<'_>) -> Result<()> {
        if row.relation != Layout::DOCUMENTS {
            return self.rebuilder.row(row, self.current.as_mut().ok_or_else(damaged)?);
        }
        self.finish()?;
        let writer = self
            .current
            .insert(Writer::new((self.open)(row.cell(ColumnId::NAME).as_text().ok_or_else(damaged)?)?));
        writer.write_declaration()?;
        self.rebuilder.begin_document(row.cell(ColumnId::DOCTYPE).as_text(), writer)
    }

    /// Ends the current document.
    pub fn finish(&mut self) -> Result<()> {
        let Some(mut writer) = self.current.take() else { return Ok(()) };
        self.rebuilder.finish(&mut writer)?;
        (self.close)(writer.into_inner())
    }
}
