//! Finds, for each table of a new design, the old table that it continues and where its rows come from.

use std::sync::Arc;

use crate::engine::Engine;
use crate::mapping::{ColumnMeaning, Labels, Layout, TableMeaning};
use crate::sql::alter::{ColumnSource, Conversion};
use crate::sql::ddl::{ColumnDefinition, Table};

pub(super) struct Matching {
    pub engine: Engine,
    pub old: Vec<Table>,
    pub new: Vec<Table>,
    /// For each new table.
    pub origins: Vec<TableMatch>,
}

/// What a new table takes over from the old design.
pub(super) struct TableMatch {
    /// The old table that it continues, which is renamed to it and hands on the user's additions.
    pub table: Option<usize>,
    /// For each column, the old table's column that it continues.
    pub columns: Vec<Option<usize>>,
    pub rows: Rows,
}

pub(super) enum Rows {
    /// They stay in the old table. The values of some columns may need converting.
    Kept(Vec<Conversion>),
    /// Plain SQL gathers them from old tables.
    Copied(Vec<ColumnSource>),
    /// Only the shredder can make them.
    Shredded,
}

/// A table's definition, with the meaning of its rows and columns.
#[derive(Clone, Copy)]
struct Described<'a>(&'a Table, &'a TableMeaning);

impl Matching {
    pub fn new(old: &Layout, new: &Layout) -> Self {
        Self::by(old, new, Layout::meanings)
    }

    /// Matches a layout with its widened version, in which a table or column of the same name holds the same data.
    pub fn by_name(old: &Layout, new: &Layout) -> Self {
        let column = |column: &ColumnDefinition| ColumnMeaning {
            values: column.name.to_string(),
            labels: Labels::None,
        };
        let table = |table: &Table| TableMeaning {
            rows: table.name.to_string(),
            columns: table.columns.iter().map(column).collect(),
        };
        Self::by(old, new, |layout| layout.definitions().iter().map(table).collect())
    }

    /// The new table that continues an old one.
    pub fn successor(&self, old: usize) -> Option<usize> {
        self.origins.iter().position(|origin| origin.table == Some(old))
    }

    /// The new table that continues the old one of this name.
    pub fn successor_of(&self, old: &str) -> Option<usize> {
        self.successor(self.old.iter().position(|table| *table.name == *old)?)
    }

    pub fn is_kept(&self, new: usize) -> bool {
        matches!(self.origins[new].rows, Rows::Kept(_))
    }

    /// The pairs of an old column and the new column that continues it.
    pub fn pairs(&self, new: usize) -> impl Iterator<Item = (&ColumnDefinition, &ColumnDefinition)> {
        let origin = &self.origins[new];
        let pair = |(old, new): (&Option<usize>, _)| Some((&self.old[origin.table?].columns[(*old)?], new));
        origin.columns.iter().zip(&self.new[new].columns).filter_map(pair)
    }

    /// The columns of its old table that a new one lacks.
    pub fn dropped_columns(&self, new: usize) -> Vec<usize> {
        let origin = &self.origins[new];
        let all = origin.table.iter().flat_map(|&old| 0..self.old[old].columns.len());
        all.filter(|&index| !origin.columns.contains(&Some(index))).collect()
    }

    /// Whether a column's foreign key, if it has one, is the same once the tables have their new names.
    pub fn refer_alike(&self, old: &ColumnDefinition, new: &ColumnDefinition) -> bool {
        let renamed = |parent: &Arc<str>| self.successor_of(parent).map(|table| &self.new[table].name);
        old.references.as_ref().map(renamed) == new.references.as_ref().map(Some)
    }

    fn by(old: &Layout, new: &Layout, meanings: impl Fn(&Layout) -> Vec<TableMeaning>) -> Self {
        let (old_tables, new_tables) = (old.definitions(), new.definitions());
        let (old_meanings, new_meanings) = (meanings(old), meanings(new));
        let before: Vec<Described> =
            old_tables.iter().zip(&old_meanings).map(|(a, b)| Described(a, b)).collect();
        let after: Vec<Described> =
            new_tables.iter().zip(&new_meanings).map(|(a, b)| Described(a, b)).collect();
        let tables = pair_up(&before, &after, |old, new| {
            let shared = || new.1.columns.iter().filter(|column| old.column(column).is_some()).count();
            let (has_rows, has_name) = (old.1.rows == new.1.rows, old.0.name == new.0.name);
            let is_successor =
                old.key().eq(new.key()) && (has_name || (has_rows && shared() > new.0.key_length));
            is_successor.then(|| (has_rows && has_name, has_rows, shared()))
        });
        let origins = after.iter().zip(tables).map(|(&new, table)| origin(&before, table, new)).collect();
        let mut matching = Self { engine: new.engine, old: old_tables, new: new_tables, origins };
        for table in 0..matching.new.len() {
            if new.engine.migrator().recreates_tables()
                && matching.is_kept(table)
                && !matching.is_alterable(table)
            {
                matching.copy(table);
            }
        }
        matching
    }

    /// Whether an engine that recreates tables can alter this one in place. It alters no constraint, and may misread a
    /// comment before a last column that it drops.
    fn is_alterable(&self, new: usize) -> bool {
        let last = self.origins[new].table.map(|old| self.old[old].columns.len() - 1);
        self.origins[new].columns.contains(&last)
            && self.pairs(new).all(|(old, new)| old.not_null == new.not_null && self.refer_alike(old, new))
    }

    fn copy(&mut self, new: usize) {
        let TableMatch { table: Some(old), rows: Rows::Kept(conversions), .. } = &self.origins[new] else {
            return;
        };
        let source = |((column, _), conversion): ((&ColumnDefinition, _), &Conversion)| ColumnSource {
            table: self.old[*old].name.clone(),
            column: column.name.clone(),
            conversion: conversion.clone(),
        };
        self.origins[new].rows = Rows::Copied(self.pairs(new).zip(conversions).map(source).collect());
    }
}

fn origin(before: &[Described<'_>], table: Option<usize>, new: Described<'_>) -> TableMatch {
    let predecessor = table.map(|old| before[old]);
    let columns = pair_up(&predecessor.map_or(Vec::new(), Described::columns), &new.columns(), |old, new| {
        let (has_values, has_name) = (old.1.values == new.1.values, old.0.name == new.0.name);
        (old.0.column_type == new.0.column_type && (has_values || has_name)).then_some((has_values, has_name))
    });
    let has_rows = |old: &Described| old.1.rows == new.1.rows && old.key().eq(new.key());
    let kept = predecessor.filter(has_rows).and_then(|old| {
        let convert = |(wanted, index): (&ColumnMeaning, &Option<usize>)| {
            let found = &old.1.columns[(*index)?];
            (found.values == wanted.values).then(|| conversion(found, wanted))
        };
        new.1.columns.iter().zip(&columns).map(convert).collect()
    });
    let source = |wanted: &ColumnMeaning| {
        predecessor.into_iter().chain(before.iter().copied()).filter(has_rows).find_map(|old| {
            let index = old.column(wanted)?;
            let (table, column) = (old.0.name.clone(), old.0.columns[index].name.clone());
            Some(ColumnSource { table, column, conversion: conversion(&old.1.columns[index], wanted) })
        })
    };
    let copied = || new.1.columns.iter().map(source).collect::<Option<_>>().map(Rows::Copied);
    TableMatch { table, rows: kept.map(Rows::Kept).or_else(copied).unwrap_or(Rows::Shredded), columns }
}

/// The old partner of each new item, if `similarity` allows any. The most similar pairs are matched first.
fn pair_up<T, L: Ord>(old: &[T], new: &[T], similarity: impl Fn(&T, &T) -> Option<L>) -> Vec<Option<usize>> {
    let all = (0..new.len()).flat_map(|to| (0..old.len()).map(move |from| (to, from)));
    let mut pairs: Vec<_> = all
        .filter_map(|(to, from)| Some((std::cmp::Reverse(similarity(&old[from], &new[to])?), to, from)))
        .collect();
    pairs.sort_unstable();
    let (mut found, mut is_taken) = (vec![None; new.len()], vec![false; old.len()]);
    for (_, to, from) in pairs {
        if found[to].is_none() && !std::mem::replace(&mut is_taken[from], true) {
            found[to] = Some(from);
        }
    }
    found
}

fn conversion(old: &ColumnMeaning, new: &ColumnMeaning) -> Conversion {
    fn changes<T: Clone + PartialEq>(old: &[T], new: &[T]) -> Vec<(T, T)> {
        old.iter().cloned().zip(new.iter().cloned()).filter(|(old, new)| old != new).collect()
    }
    match (&old.labels, &new.labels) {
        (Labels::Codes(old), Labels::Codes(new)) if old != new => Conversion::Codes(changes(old, new)),
        (Labels::Keys(old), Labels::Keys(new)) if old != new => Conversion::Keys(changes(old, new)),
        _ => Conversion::None,
    }
}

impl<'a> Described<'a> {
    fn key(self) -> impl Iterator<Item = &'a Arc<str>> {
        self.0.columns[..self.0.key_length].iter().map(|column| &column.name)
    }

    fn columns(self) -> Vec<(&'a ColumnDefinition, &'a ColumnMeaning)> {
        self.0.columns.iter().zip(&self.1.columns).collect()
    }

    fn column(self, wanted: &ColumnMeaning) -> Option<usize> {
        self.1.columns.iter().position(|column| column.values == wanted.values)
    }
}
