//! Opens a database, and creates its tables. A database describes itself: its design is in the table `xml_design`.

use std::cmp::Reverse;

use super::query::PreparedCache;
use super::{Design, Migration, Structure};
use crate::engine::{Access, Arguments, Database, Interrupt, Target};
use crate::mapping::{ColumnId, ElementViews, Layout};
use crate::sql::comment;
use crate::sql::ddl::{ColumnDefinition, DESIGN_TABLE, Table};
use crate::sql::{Alias, Batch, ColumnType, Datum, Dialect, Expr, Query, Select, Source, alter};
use crate::{Error, Result};

/// An open database, and the design of its tables.
pub struct Store {
    pub(super) database: Box<dyn Database>,
    pub(super) design: Design,
    pub(super) prepared: PreparedCache,
}

/// A loaded document, and the range of its node ids.
pub(super) struct StoredDocument {
    pub name: String,
    pub first: i64,
    pub last: i64,
}

impl Store {
    /// Opens a loaded database for reading.
    pub fn open(target: &Target) -> Result<Self> {
        Self::open_for(target, Access::Read, &Interrupt::default())
    }

    pub fn design(&self) -> &Design {
        &self.design
    }

    pub fn open_for(target: &Target, access: Access, interrupt: &Interrupt) -> Result<Self> {
        let mut database = target.open_interruptible(access, interrupt)?;
        if let Some(design) = stored_design(&mut *database).map_err(|error| error.context(target))? {
            return Ok(Self { database, design, prepared: PreparedCache::new() });
        }
        Err(Error::input(format!("nothing has been loaded into {target}")).remedy("run `advise load` first"))
    }

    /// Opens a database for writing, and creates the tables of `design` unless it has them. `widen` may replace the
    /// design with a wider one. Also returns the statements that add the foreign keys of new tables, which are quicker
    /// once the rows are in. The caller must [write the design](Self::write_design) before it commits.
    pub(super) fn prepare(
        target: &Target,
        design: &Design,
        interrupt: &Interrupt,
        widen: &mut dyn FnMut(&Design) -> Result<Option<Design>>,
    ) -> Result<(Self, Vec<String>)> {
        design.check_engine(target)?;
        let mut database = target.open_interruptible(Access::Write, interrupt)?;
        let (mut design, mut foreign_keys) = (design.without_paths(), Vec::new());
        let (has_tables, mut is_new) = (database.has(DESIGN_TABLE)?, true);
        match stored_design(&mut *database)? {
            Some(stored) if stored.derives_from(&design.fingerprint()) => {
                design =
                    Design { element_views: stored.element_views.clone(), ..design.on_tables_of(&stored) };
                is_new = false;
            }
            Some(_) => {
                return Err(Error::input(format!("{target} holds another design")).remedy(
                    "load with the design that it has, give it this one with `advise migrate`, or load into a new database",
                ));
            }
            // The user has run schema.sql.
            None if has_tables => check_empty(&mut *database, &design.definitions()).map_err(|error| {
                error.context(format!("the tables of {target} are not the empty ones of this design"))
            })?,
            None => {}
        }
        if is_new {
            design = design.with_element_views();
            // The schema.sql of an earlier release has no views.
            if has_tables && !database.has(ElementViews::TABLE)? {
                design.create_element_views(&mut *database)?;
            }
        }
        if let Some(widened) = widen(&design)? {
            if has_tables {
                Migration::widening(&design, widened.clone())?.run(&mut *database, &design, &|_, _| {})?;
            }
            design = widened;
        }
        let (tables, dialect) = (design.definitions(), database.dialect());
        if !has_tables {
            for name in tables
                .iter()
                .map(|table| &table.name)
                .chain(design.physical.structures().map(Structure::name))
                .chain(design.physical.views.iter().flat_map(|view| view.table_names().skip(1)))
            {
                if database.has(name)? {
                    return Err(Error::input(format!("{target} already has something named {name}"))
                        .remedy("load into a new database, or rename the table with a `table` annotation"));
                }
            }
            database.execute(&create_all(&tables, dialect))?;
            design.create_element_views(&mut *database)?;
            database.expect_new_tables(true);
            foreign_keys.extend(tables.iter().flat_map(|table| table.foreign_keys(dialect)));
        }
        Ok((Self { database, design, prepared: PreparedCache::new() }, foreign_keys))
    }

    /// Records the design in the database, in the place of any earlier one.
    pub(super) fn write_design(&mut self) -> Result<()> {
        self.database.execute(&alter::delete_all(DESIGN_TABLE))?;
        let mut batch = Batch::default();
        batch.push(0, [Datum::Integer(self.design.format().into()), Datum::Text(&self.design.to_line()?)]);
        self.database.insert(&[Design::design_table()], &batch)
    }

    /// The highest node id, or 0.
    pub(super) fn last_number(&mut self) -> Result<i64> {
        let (relation, mut last) = (&self.design.layout[Layout::DOCUMENTS], 0);
        let newest = select(&relation.name, [&*relation[ColumnId::LAST].name])
            .ordered_by(Expr::field(Alias(0), &relation[ColumnId::ID].name), true);
        self.database.query(
            &Query::from(newest.limited(1, 0)).print(self.database.dialect()),
            &Arguments::new(),
            &mut |row| {
                last = row[0].as_integer().unwrap_or(0);
                Ok(())
            },
        )?;
        Ok(last)
    }

    /// In load order.
    pub(super) fn stored_documents(&mut self) -> Result<Vec<StoredDocument>> {
        let relation = &self.design.layout[Layout::DOCUMENTS];
        let columns = [ColumnId::NAME, ColumnId::ID, ColumnId::LAST].map(|column| &*relation[column].name);
        let statement = Query { order: vec![1], ..select(&relation.tables[0].name, columns).into() }
            .print(self.database.dialect());
        let mut entries = Vec::new();
        self.database.query(&statement, &Arguments::new(), &mut |row| {
            let number = |index: usize| row[index].as_integer().unwrap_or(0);
            entries.push(StoredDocument {
                name: row[0].as_text().unwrap_or_default().into(),
                first: number(1),
                last: number(2),
            });
            Ok(())
        })?;
        Ok(entries)
    }
}

impl Design {
    /// The design's table `xml_design`, followed by the tables of the layout.
    pub fn definitions(&self) -> Vec<Table> {
        [Self::design_table()].into_iter().chain(self.layout.definitions()).collect()
    }

    pub(super) fn design_table() -> Table {
        let columns = [("format_version", ColumnType::Integer), ("design", ColumnType::Text)];
        let columns = columns.map(|(name, column_type)| ColumnDefinition {
            not_null: true,
            ..ColumnDefinition::new(name, column_type)
        });
        let about =
            "The design as JSON, which `advise load` stores so that the database describes itself.".into();
        Table { name: DESIGN_TABLE.into(), about, columns: columns.into(), key_length: 1 }
    }

    pub(super) fn check_engine(&self, target: &Target) -> Result<()> {
        let (wanted, found) = (self.layout.engine, target.engine());
        if wanted == found {
            return Ok(());
        }
        Err(Error::input(format!("the design is for {}, and {target} is {}", wanted.name(), found.name()))
            .remedy("advise again with this --db"))
    }

    /// The text of `schema.sql`.
    pub fn schema_sql(&self) -> String {
        let (tables, dialect) = (self.definitions(), self.layout.dialect());
        let keys = script(tables.iter().flat_map(|table| table.foreign_keys(dialect)));
        let path_tables = self.script_of(self.physical.path_tables.iter().map(Structure::PathTable));
        let views =
            self.create_element_views_sql().into_iter().map(|(_, statements)| script(statements.into_iter()));
        [create_all(&tables, dialect), path_tables, keys]
            .into_iter()
            .chain(views)
            .chain([comment(&self.layout.path_codes())])
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// The text of `indexes.sql`.
    pub fn indexes_sql(&self) -> String {
        let structures =
            self.physical.structures().filter(|structure| !matches!(structure, Structure::PathTable(_)));
        self.script_of(structures.chain(self.element_view_indexes().iter().map(Structure::Index)))
    }

    fn script_of<'a>(&self, structures: impl Iterator<Item = Structure<'a>>) -> String {
        script(structures.filter_map(|structure| self.create_sql(structure)))
    }
}

fn create_all(tables: &[Table], dialect: &dyn Dialect) -> String {
    let mut tables: Vec<&Table> = tables.iter().collect();
    // An engine may name the primary key of `a` `a_pkey`, unless that name is taken. So a table of that name comes
    // first.
    tables.sort_by_key(|table| Reverse(table.name.matches("_pkey").count()));
    let create = |table: &&Table| script([table.create(dialect)].into_iter().chain(dialect.comments(table)));
    tables.iter().map(create).collect::<Vec<_>>().join("\n")
}

fn script(statements: impl Iterator<Item = String>) -> String {
    statements.map(|statement| statement + ";\n").collect()
}

fn select<'a>(table: &str, columns: impl IntoIterator<Item = &'a str>) -> Select {
    let columns = columns.into_iter().map(|column| Expr::field(Alias(0), column));
    Select::of(columns, vec![Source::table(Alias(0), &table.into())], Vec::new())
}

fn stored_design(database: &mut dyn Database) -> Result<Option<Design>> {
    let mut design = None;
    if database.has(DESIGN_TABLE)? {
        let dialect = database.dialect();
        let column = |name| Query::from(select(DESIGN_TABLE, [name])).print(dialect);
        // The version is read first, because a later format may have other columns.
        database.query(&column("format_version"), &Arguments::new(), &mut |row| {
            Design::check_format(row[0].as_integer().unwrap_or(0))
        })?;
        database.query(&column("design"), &Arguments::new(), &mut |row| {
            design = Some(Design::from_json(row[0].as_text().unwrap_or_default())?);
            Ok(())
        })?;
    }
    Ok(design)
}

fn check_empty(database: &mut dyn Database, tables: &[Table]) -> Result<()> {
    tables.iter().try_for_each(|table| {
        let all = select(&table.name, table.columns.iter().map(|column| &*column.name));
        let statement = Query::from(all.limited(1, 0)).print(database.dialect());
        database.query(&statement, &Arguments::new(), &mut |_| Err(Error::input("one has rows")))
    })
}
