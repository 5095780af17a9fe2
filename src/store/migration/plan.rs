//! A migration as a value: its steps, and the rows that they move.

use std::fmt;
use std::sync::Arc;

use super::matching::Matching;
use super::steps::{self, Requirements};
use crate::engine::Engine;
use crate::sql::alter::Check;
use crate::sql::ddl::Table;
use crate::store::{Design, MaterialisedView};
use crate::{Error, Result};

/// How a database with one design gets another.
#[derive(Debug, Clone)]
pub struct Migration {
    pub engine: Engine,
    /// The fingerprints of the two designs.
    pub from: String,
    pub to: String,
    /// In order. The last records the new design, and is the only one if tables and indexes stay as they are.
    pub steps: Vec<Step>,
    /// The old tables whose rows or columns go, as they are named once the steps that prepare are done.
    pub(super) changed_tables: Vec<ChangedTable>,
    /// The new tables that continue no old one, views among them.
    pub(super) created: Vec<Arc<str>>,
    /// The old tables that queries cannot read while it runs, on an engine that locks tables.
    pub(super) locked: Vec<Arc<str>>,
    /// The tables that keep their rows: the place of each in the new layout's definitions, and its old name.
    pub(super) kept: Vec<(usize, Arc<str>)>,
    /// Whether it makes an index again that both designs have.
    pub(super) rebuilds: bool,
    /// The views and tables of paths that go, perhaps to be made again.
    pub(super) dropped_derived_tables: Vec<Arc<str>>,
    /// The design's own indexes on those.
    pub(super) dropped_view_indexes: Vec<Arc<str>>,
    /// The element views of the old design, with their helper views.
    pub(super) old_views: Vec<Arc<str>>,
    /// Those of them that get another definition, or go.
    pub(super) replaced_views: Vec<Arc<str>>,
    /// The new element views, their new helper views, and `xml_columns` if it is new.
    pub(super) created_views: Vec<Arc<str>>,
    /// The tables that the shredder fills, by their place in the new layout's definitions.
    pub(super) shredded: Vec<usize>,
    /// Whether anything but indexes and the stored design changes.
    pub(super) changes_tables: bool,
    /// What the database holds as its design afterwards.
    pub(super) stored: Design,
}

#[derive(Debug, Clone)]
pub struct Step {
    /// A sentence without its full stop.
    pub description: String,
    pub effect: Effect,
    /// The table of the new design whose rows it writes, if it does.
    pub table: Option<Arc<str>>,
    /// The number of rows that it writes, if that is known.
    pub rows: Option<u64>,
    pub(super) stage: Stage,
    pub(super) work: Work,
}

/// What a step costs the database's other users.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// It only reads, or writes what nobody else sees.
    None,
    /// It locks a table until the commit, and moves no row.
    Locks,
    /// It also writes the table's rows anew.
    Rewrites,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// Nothing is lost yet: rows are set aside, and what stays gets its new name.
    Prepare,
    Change,
    /// The tables are those of the new design.
    Finish,
}

#[derive(Debug, Clone)]
pub(super) enum Work {
    Sql(Vec<String>),
    /// Conditions that must hold.
    Checks(Check, Vec<String>),
    /// Reads every document through the new design, and sets the rows of the shredded tables aside.
    Shred,
    /// Inserts the rows that were set aside for one table.
    Fill,
    /// Computes the rows of a keyed view.
    FillView(MaterialisedView),
    /// Renews the planner's statistics for whole tables, and for single indexes.
    Analyze(Vec<Table>, Vec<Arc<str>>),
}

#[derive(Debug, Clone)]
pub(super) struct ChangedTable {
    /// The table with the names that it and its columns have after the renames.
    pub table: Table,
    pub old_name: Arc<str>,
    pub change: TableChange,
    /// The columns that are dropped from a table that stays.
    pub lost_columns: Vec<Arc<str>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum TableChange {
    /// It keeps its rows, but not every column or value.
    Altered,
    Refilled,
    Dropped,
}

impl Migration {
    pub const FILE_NAME: &str = "migration.sql";

    pub fn between(old: &Design, new: &Design) -> Result<Self> {
        Self::rebuilding(old, new, &[])
    }

    /// The same without the element views, which are slow to plan and quick to replace. It is only for costing.
    pub fn of_tables(old: &Design, new: &Design) -> Result<Self> {
        Self::to_stored(old, Design { element_views: None, ..new.succeeding(old) }, &[])
    }

    /// Like [`Self::between`], but the indexes with these names are made again even if both designs have them.
    pub(super) fn rebuilding(old: &Design, new: &Design, rebuilt: &[Arc<str>]) -> Result<Self> {
        Self::to_stored(old, new.succeeding(old).keeping_views_of(old)?, rebuilt)
    }

    fn to_stored(old: &Design, new: Design, rebuilt: &[Arc<str>]) -> Result<Self> {
        if old.layout.engine != new.layout.engine {
            let (old, new) = (old.layout.engine.name(), new.layout.engine.name());
            return Err(Error::input(format!("the old design is for {old}, and the new one for {new}"))
                .remedy("to change engines, export the documents and load them into the other"));
        }
        let requirements = Requirements {
            may_not_hold: old.layout.schema != new.layout.schema,
            rebuilt,
            precedes_load: false,
        };
        let matching = Matching::new(&old.layout, &new.layout);
        steps::plan(old, new, &matching, requirements)
    }

    /// From a database's design to the same design widened.
    pub(in crate::store) fn widening(old: &Design, widened: Design) -> Result<Self> {
        let matching = Matching::by_name(&old.layout, &widened.layout);
        steps::plan(
            old,
            widened,
            &matching,
            Requirements { may_not_hold: false, rebuilt: &[], precedes_load: true },
        )
    }

    /// Whether tables, indexes and views stay as they are.
    pub fn is_empty(&self) -> bool {
        self.from == self.to
            && !self.rebuilds
            && self.replaced_views.is_empty()
            && self.created_views.is_empty()
    }

    /// Whether a stock client can run all of it.
    pub fn is_plain(&self) -> bool {
        !self.steps.iter().any(Step::needs_tool)
    }

    /// Whether `advise migrate` reads every document for it, which takes about as long as two exports.
    pub fn reads_documents(&self) -> bool {
        self.changes_tables || self.shreds()
    }

    pub(super) fn shreds(&self) -> bool {
        self.steps.iter().any(|step| matches!(step.work, Work::Shred))
    }

    /// Tells each step how many rows it writes. `rows` gives those of a table of the new design.
    pub fn count_rows(&mut self, rows: impl Fn(&str) -> Option<u64>) {
        self.steps.iter_mut().for_each(|step| step.rows = step.table.as_deref().and_then(&rows));
    }

    /// The rows to be moved, as far as they are counted.
    pub fn rows(&self) -> u64 {
        self.steps.iter().filter_map(|step| step.rows).sum()
    }
}

impl Step {
    /// Whether plain SQL cannot do it.
    pub fn needs_tool(&self) -> bool {
        matches!(self.work, Work::Shred | Work::Fill | Work::FillView(_))
    }

    /// Whether it only makes sure of something, or sets rows aside, so that a summary may leave it out.
    pub fn is_auxiliary(&self) -> bool {
        self.effect == Effect::None
    }
}

impl fmt::Display for Step {
    /// The description, with what the step needs and costs in brackets.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let notes = [
            self.needs_tool().then(|| "needs advise migrate".into()),
            (self.effect >= Effect::Locks).then(|| "locks".into()),
            (self.effect == Effect::Rewrites).then(|| "rewrites".into()),
            self.rows.map(|rows| format!("{rows} {}", if rows == 1 { "row" } else { "rows" })),
        ];
        match notes.into_iter().flatten().collect::<Vec<String>>().join(", ") {
            notes if notes.is_empty() => f.write_str(&self.description),
            notes => write!(f, "{} [{notes}]", self.description),
        }
    }
}
