//! Writes the documents back.

use std::cell::RefCell;
use std::io::{BufWriter, Write};
use std::path::{Component, Path};

use super::Store;
use super::query::rows::{Content, decode};
use crate::engine::Arguments;
use crate::shred::Documents;
use crate::{Error, Result, translate};

impl Store {
    /// Writes each document into `folder` under its own name, and tells `written` of it.
    pub fn export(&mut self, folder: &Path, written: &mut dyn FnMut(&Path)) -> Result<()> {
        let unwritable = |cause: std::io::Error| Error::unwritable(folder, &cause);
        std::fs::create_dir_all(folder).map_err(unwritable)?;
        let destination = RefCell::new(folder.to_owned());
        // A file appears whole or not at all, and replaces a link of its name without following it.
        let mut open = |name: &str| {
            if !matches!(Path::new(name).components().collect::<Vec<_>>()[..], [Component::Normal(only)] if only == name)
            {
                return Err(Error::database(format!(
                    "a stored document's name, {name:?}, is not a plain file name"
                )));
            }
            destination.replace(folder.join(name));
            let file = tempfile::Builder::new()
                .make_in(folder, |path| std::fs::File::create_new(path))
                .map_err(unwritable)?;
            Ok(BufWriter::with_capacity(1 << 16, file))
        };
        let mut close = |file: BufWriter<tempfile::NamedTempFile>| {
            let (file, path) =
                (file.into_inner().map_err(|error| unwritable(error.into_error()))?, destination.borrow());
            file.persist(&*path).map_err(|error| Error::unwritable(&path, &error.error))?;
            written(&path);
            Ok(())
        };
        self.each_document(&mut open, &mut close)
    }

    /// In load order.
    pub fn document_names(&mut self) -> Result<Vec<String>> {
        Ok(self.stored_documents()?.into_iter().map(|entry| entry.name).collect())
    }

    /// Writes each document, in load order, to what `open` gives for its name, and hands that to `close`.
    pub fn each_document<W: Write>(
        &mut self,
        open: &mut dyn FnMut(&str) -> Result<W>,
        close: &mut dyn FnMut(W) -> Result<()>,
    ) -> Result<()> {
        let layout = &self.design.layout;
        let (query, fetch) = translate::export(layout);
        let mut documents = Documents::new(layout, open, close);
        self.database.query(&query.print(layout.dialect()), &Arguments::new(), &mut |row| match decode(
            &fetch, row,
        )?
        .1
        {
            Content::Row(row) => documents.row(row),
            Content::Value(_) | Content::Xml(_) | Content::Item(_) | Content::Inherited(_) => {
                Err(Error::bug("an export has only rows"))
            }
        })?;
        documents.finish()
    }
}
