//! Creates keyed views and keeps them up. A document's rows depend on that document alone, so a load adds those of the
//! new documents, and a removal deletes a range of ids.

use std::cell::Cell;

use super::query::rows::{Content, decode};
use super::spool::Spool;
use super::{Design, MaterialisedView};
use crate::engine::{Arguments, Database};
use crate::mapping::Layout;
use crate::shred::Fragments;
use crate::sql::ddl::{Index, Table};
use crate::sql::{ColumnType, Datum, Dialect, alter, derived_tables};
use crate::translate::{Answer, Forms, KeyedView, Translation};
use crate::{Error, Result};

/// The documents that a load or a removal has changed, by the ids of their nodes.
#[derive(Default)]
pub(super) struct Change {
    pub removed: Vec<(i64, i64)>,
    /// The nodes from this one on are new.
    pub first_added: Option<i64>,
}

/// A keyed view with all that is needed to fill it.
pub(super) struct StoredView<'a> {
    layout: &'a Layout,
    forms: &'a Forms,
    view: KeyedView,
    pub tables: Vec<Table>,
    pub index: Option<&'a Index>,
}

impl Design {
    /// `None` for a view of a whole answer, and for one that the design's query does not define.
    pub(super) fn keyed_view<'a>(&'a self, stored: &'a MaterialisedView) -> Option<StoredView<'a>> {
        let storage = stored.keyed.as_ref()?;
        let query = self.queries.iter().find(|query| *query.name == *stored.query)?;
        let view = stored.definition(&query.request(&self.namespaces).ok()?)?;
        Some(StoredView {
            layout: &self.layout,
            forms: &query.forms,
            tables: view.tables(&stored.name, storage, &self.namespaces),
            index: storage.index.as_ref(),
            view,
        })
    }

    /// Refuses to take over a table that has one of the view's names.
    pub(super) fn create_keyed_view(
        &self,
        database: &mut dyn Database,
        stored: &MaterialisedView,
    ) -> Result<()> {
        for name in stored.table_names() {
            if database.has(name)? {
                return Err(Error::input(format!(
                    "the database has a {name} already, which its design does not know"
                ))
                .remedy("rename it, or drop it if indexes.sql made it"));
            }
        }
        self.maintain_keyed_view(database, stored, &Change::default())
    }

    pub(super) fn maintain_keyed_view(
        &self,
        database: &mut dyn Database,
        stored: &MaterialisedView,
        change: &Change,
    ) -> Result<()> {
        let drop = stored.drop_sql(self.layout.dialect());
        let Some(view) = self.keyed_view(stored) else { return execute(database, drop) };
        let mut exists = true;
        for table in &view.tables {
            exists &= database.has(&table.name)?;
        }
        // One that indexes.sql has made beside loaded documents lacks their rows.
        let is_filled = exists && database.number(&alter::has_rows(&stored.name))? == 1;
        if exists {
            let ranges = change.removed.iter();
            execute(
                database,
                ranges.flat_map(|&(first, last)| {
                    view.tables.iter().map(move |table| table.delete_between(first, last))
                }),
            )?;
        } else {
            execute(database, drop.into_iter().chain(view.create_tables()))?;
        }
        if let Some(first) = if is_filled { change.first_added } else { Some(0) } {
            view.fill(database, first)?;
        }
        if let Some(index) = view.index
            && !database.has(&index.name)?
        {
            execute(database, view.create_index_on_rows())?;
        }
        database.analyze(&view.tables)
    }
}

impl MaterialisedView {
    /// The statements that drop whatever there is of it.
    pub(super) fn drop_sql(&self, dialect: &dyn Dialect) -> Vec<String> {
        let index = self.index().map(|index| index.drop(dialect));
        index.into_iter().chain(self.table_names().map(|name| derived_tables::drop(name))).collect()
    }
}

impl StoredView<'_> {
    pub fn create_tables(&self) -> Vec<String> {
        let dialect = self.layout.dialect();
        self.tables
            .iter()
            .flat_map(|table| [table.create(dialect)].into_iter().chain(dialect.comments(table)))
            .collect()
    }

    /// The statement that creates the index while the view has no rows.
    pub fn create_index(&self) -> Option<String> {
        self.index.map(|index| index.create(self.layout.dialect(), &self.tables[0]))
    }

    pub fn create_index_on_rows(&self) -> Option<String> {
        self.layout
            .dialect()
            .create_index_by_rows(self.index?, &self.tables[0])
            .or_else(|| self.create_index())
    }

    /// Adds the rows of the documents from the node `first` on. A connection cannot insert while it reads, so they wait
    /// in a file.
    pub fn fill(&self, database: &mut dyn Database, first: i64) -> Result<()> {
        let mut spool = Spool::new()?;
        self.read_rows(database, first, &mut spool)?;
        if self.tables.len() > 1 {
            self.read_elements(database, first, &mut spool)?;
        }
        database.expect_indexes(self.index.map_or(&[], std::slice::from_ref))?;
        spool.drain(&mut |batch| database.insert(&self.tables, batch))?;
        database.end_inserts()
    }

    fn read_rows(&self, database: &mut dyn Database, first: i64, spool: &mut Spool) -> Result<()> {
        let (mut previous, mut rank) = (None, 0);
        let has_rank = !self.view.has_one_row_a_node();
        self.run(database, &self.view.rows(self.layout, self.forms, first)?, &mut |row| {
            let id = row[0].as_integer().ok_or_else(|| Error::database("a stored node has no number"))?;
            rank = if previous.replace(id) == Some(id) { rank + 1 } else { 1 };
            let key = [Datum::Integer(id)].into_iter().chain(has_rank.then_some(Datum::Integer(rank)));
            let cells = self
                .view
                .columns
                .iter()
                .zip(&row[1..])
                .map(|(column, &cell)| converted(cell, column.column_type()));
            if id < first { Ok(()) } else { spool.push(0, key.chain(cells)) }
        })
    }

    fn read_elements(&self, database: &mut dyn Database, first: i64, spool: &mut Spool) -> Result<()> {
        let translation = self.view.elements(self.layout, self.forms, first)?;
        let Answer::Nodes(fetch) = &translation.answer else { return Ok(()) };
        let (id, spool) = (Cell::new(0), std::cell::RefCell::new(spool));
        let keep = |xml: &str| match id.get() {
            id if id < first => Ok(()),
            id => spool.borrow_mut().push(1, [Datum::Integer(id), Datum::Text(xml)].into_iter()),
        };
        let mut deliver = keep;
        let layout = self.layout.version(self.forms.version).unwrap_or(self.layout);
        let mut fragments = Fragments::new(layout, &mut deliver);
        self.run(database, &translation, &mut |row| {
            let (result, content) = decode(fetch, row)?;
            if result != id.get() {
                fragments.finish()?;
                id.set(result);
            }
            match content {
                Content::Xml(xml) => keep(xml),
                Content::Inherited(declaration) => fragments.inherit(result, declaration),
                Content::Row(row) => fragments.row(result, row),
                Content::Value(_) | Content::Item(_) => {
                    Err(Error::bug("a view of elements has another node"))
                }
            }
        })?;
        fragments.finish()
    }

    fn run(
        &self,
        database: &mut dyn Database,
        translation: &Translation,
        each: &mut dyn FnMut(&[Datum<'_>]) -> Result<()>,
    ) -> Result<()> {
        if translation.unpacks {
            return Err(Error::unsupported("its query looks inside elements that are stored as XML text")
                .remedy("advise again, and migrate"));
        }
        database.query(&translation.query.print(self.layout.dialect()), &Arguments::new(), each)
    }
}

/// An engine may give a whole number for a double, and the other way round.
fn converted(cell: Datum<'_>, column_type: ColumnType) -> Datum<'_> {
    let number = cell.as_number().filter(|number| !number.is_nan());
    match column_type {
        ColumnType::Integer | ColumnType::Boolean => {
            number.map_or(Datum::Null, |number| Datum::Integer(number as i64))
        }
        ColumnType::Decimal(_) => number.map_or(Datum::Null, Datum::Number),
        _ => cell,
    }
}

fn execute(database: &mut dyn Database, statements: impl IntoIterator<Item = String>) -> Result<()> {
    statements.into_iter().try_for_each(|statement| database.execute(&statement))
}
