//! A database that describes itself: its design is in the table `xml_design`.

use std::cmp::Reverse;

use super::Design;
use crate::engine::{Access, Arguments, Database, Target};
use crate::mapping::{ColumnId, Layout};
use crate::sql::ddl::{self, ColumnDefinition, Table};
use crate::sql::{Alias, Batch, ColumnType, Datum, Dialect, Expr, Query, Select, Source};
use crate::{Error, Result};

const DESIGN_TABLE: &str = "xml_design";

/// An open database, and the design of its tables.
pub struct Store {
    pub(super) database: Box<dyn Database>,
    pub(super) design: Design,
}

/// A loaded document, and the numbers of its nodes.
pub(super) struct Entry {
    pub name: String,
    pub first: i64,
    pub last: i64,
}

impl Store {
    /// Opens a loaded database for reading.
    pub fn open(target: &Target) -> Result<Self> {
        let mut database = target.open(Access::Read)?;
        let missing = || {
            Error::input(format!("nothing has been loaded into {target}")).remedy("run `advise load` first")
        };
        let design =
            stored_design(&mut *database).map_err(|error| error.context(target))?.ok_or_else(missing)?;
        Ok(Self { database, design })
    }

    pub fn design(&self) -> &Design {
        &self.design
    }

    /// Opens a database for writing, and gives it the tables of `design` unless it has them. The statements
    /// complete new tables, and are quicker once those have their rows.
    pub(super) fn prepare(target: &Target, design: &Design) -> Result<(Self, Vec<String>)> {
        if target.dialect() != design.layout.dialect {
            let (wanted, found) = (design.layout.dialect.name(), target.dialect().name());
            return Err(Error::input(format!("the design is for {wanted}, and {target} is {found}"))
                .remedy("advise again with this --db"));
        }
        let mut database = target.open(Access::Write)?;
        let dialect = database.dialect();
        let (tables, mut foreign_keys) = (design.definitions(), Vec::new());
        match stored_design(&mut *database)? {
            Some(stored) if !same_tables(&stored, design) => {
                return Err(Error::input(format!("{target} holds another design"))
                    .remedy("load with the design that it was made with, or into a new database"));
            }
            Some(_) => database.execute(&tables[0].delete_between(0, i64::MAX))?,
            // The user has run schema.sql.
            None if database.has(DESIGN_TABLE)? => {
                let all =
                    |table: &Table| select(&table.name, table.columns.iter().map(|column| &*column.name));
                for statement in
                    tables.iter().map(|table| Query::from(all(table).limited(1, 0)).print(dialect))
                {
                    let differs = |error: Error| {
                        error.context(format!("the tables of {target} are not the empty ones of this design"))
                    };
                    database
                        .query(&statement, &Arguments::new(), &mut |_| Err(Error::input("one has rows")))
                        .map_err(differs)?;
                }
            }
            None => {
                for name in tables
                    .iter()
                    .map(|table| &table.name)
                    .chain(design.indexes.iter().map(|index| &index.name))
                {
                    if database.has(name)? {
                        return Err(Error::input(format!("{target} already has something named {name}"))
                            .remedy(
                                "load into a new database, or rename the table with a `table` annotation",
                            ));
                    }
                }
                database.execute(&create_all(&tables, dialect))?;
                database.expect_new_tables();
                foreign_keys.extend(tables.iter().flat_map(|table| table.foreign_keys(dialect)));
            }
        }
        // Paths say nothing away from the design's folder.
        let design = Design { documents: Vec::new(), schema_folders: Vec::new(), ..design.clone() };
        let mut batch = Batch::default();
        batch.push(0, [Datum::Integer(design.format_version.into()), Datum::Text(&design.to_json()?)]);
        database.insert(&tables, &batch)?;
        Ok((Self { database, design }, foreign_keys))
    }

    /// The highest number that a node has, or 0.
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
    pub(super) fn entries(&mut self) -> Result<Vec<Entry>> {
        let relation = &self.design.layout[Layout::DOCUMENTS];
        let columns = [ColumnId::NAME, ColumnId::ID, ColumnId::LAST].map(|column| &*relation[column].name);
        let statement = Query { order: vec![1], ..select(&relation.tables[0].name, columns).into() }
            .print(self.database.dialect());
        let mut entries = Vec::new();
        self.database.query(&statement, &Arguments::new(), &mut |row| {
            let number = |index: usize| row[index].as_integer().unwrap_or(0);
            entries.push(Entry {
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
    /// Every table of a database with this design: that of the design itself, then those of the layout.
    pub fn definitions(&self) -> Vec<Table> {
        let columns = [("format_version", ColumnType::Integer), ("design", ColumnType::Text)];
        let columns = columns.map(|(name, column_type)| ColumnDefinition {
            not_null: true,
            ..ColumnDefinition::new(name, column_type)
        });
        let about =
            "The design as JSON, which `advise load` stores so that the database describes itself.".into();
        [Table { name: DESIGN_TABLE.into(), about, columns: columns.into(), key_length: 1 }]
            .into_iter()
            .chain(self.layout.definitions())
            .collect()
    }

    /// The text of `schema.sql`.
    pub fn schema_sql(&self) -> String {
        let (tables, dialect) = (self.definitions(), self.layout.dialect);
        let keys = script(tables.iter().flat_map(|table| table.foreign_keys(dialect)));
        create_all(&tables, dialect) + if keys.is_empty() { "" } else { "\n" } + &keys
    }

    /// The text of `indexes.sql`.
    pub fn indexes_sql(&self) -> String {
        script(self.indexes.iter().filter_map(|index| self.create_index(index)))
    }

    /// `None` if the layout lacks its table.
    pub(super) fn create_index(&self, index: &ddl::Index) -> Option<String> {
        Some(index.create(self.layout.dialect, &self.layout.definition_of(&index.table)?))
    }
}

fn create_all(tables: &[Table], dialect: Dialect) -> String {
    let mut tables: Vec<&Table> = tables.iter().collect();
    // PostgreSQL names the key of `a` `a_pkey`, unless a table has that name by then.
    tables.sort_by_key(|table| Reverse(table.name.matches("_pkey").count()));
    let create = |table: &&Table| script([table.create(dialect)].into_iter().chain(table.comments(dialect)));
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
        let statement = Query::from(select(DESIGN_TABLE, ["design"])).print(database.dialect());
        database.query(&statement, &Arguments::new(), &mut |row| {
            design = Some(Design::from_json(row[0].as_text().unwrap_or_default())?);
            Ok(())
        })?;
    }
    Ok(design)
}

/// Designs that differ only in their queries can share a database.
fn same_tables(a: &Design, b: &Design) -> bool {
    a.indexes == b.indexes && serde_json::to_value(&a.layout).ok() == serde_json::to_value(&b.layout).ok()
}
