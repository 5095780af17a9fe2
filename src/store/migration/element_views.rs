//! What a migration does to the element views.
//!
//! No view is ever dropped, since the user's own views and grants rest on it. One that reads a table which changes is
//! *detached*: it keeps its columns and reads nothing, until the tables are ready for its new definition.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::mapping::ElementViews;
use crate::sql::alter;
use crate::sql::views::View;
use crate::store::Design;
use crate::store::element_views::{create_catalogue, fill_catalogue};
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct ViewChanges {
    /// All views of the old design.
    pub old: Vec<Arc<str>>,
    /// The views of the old design that get another definition, and the helper views that go.
    pub replaced: Vec<Arc<str>>,
    /// The new views, and `xml_columns` if it is new.
    pub created: Vec<Arc<str>>,
    /// The statements that come before the tables change.
    pub detach: Vec<String>,
    /// Those that come after.
    pub define: Vec<String>,
}

impl ViewChanges {
    /// `is_touched` tells the old tables that are renamed, or lose or change a column or their rows.
    pub fn new(old: &Design, new: &Design, is_touched: impl Fn(&str) -> bool) -> Self {
        let (Some(catalogue), dialect) = (&new.element_views, new.layout.dialect()) else {
            return Self::default();
        };
        let (before, after, mut changes) =
            (old.element_views_sql().views, new.element_views_sql().views, Self::default());
        changes.old = before.iter().map(|view| view.name.clone()).collect();
        let reads_touched = |view: &View| view.query.tables().into_iter().any(&is_touched);
        changes.detach =
            before.iter().filter(|view| reads_touched(view)).flat_map(|view| view.detach(dialect)).collect();

        let mut known: FxHashMap<&str, &View> = before.iter().map(|view| (&*view.name, view)).collect();
        for view in &after {
            match known.remove(&*view.name) {
                Some(old) if old == view && !reads_touched(old) => {}
                Some(old) => {
                    changes.define.extend(view.replace(old.columns.len(), dialect));
                    changes.replaced.push(view.name.clone());
                }
                None => {
                    changes.define.extend(view.create(dialect));
                    changes.created.push(view.name.clone());
                }
            }
        }
        for helper in before.iter().rev().filter(|view| known.contains_key(&*view.name)) {
            changes.define.push(helper.drop());
            changes.replaced.push(helper.name.clone());
        }
        match &old.element_views {
            Some(listed) if listed == catalogue => {}
            Some(_) => {
                changes.define.push(alter::delete_all(ElementViews::TABLE));
                changes.define.extend(fill_catalogue(catalogue, dialect));
            }
            None => {
                changes.define.extend(create_catalogue(catalogue, dialect));
                changes.created.push(ElementViews::TABLE.into());
            }
        }
        changes
    }
}

impl Design {
    /// This design with every view and column that `old` has, followed by its own.
    pub(super) fn keeping_views_of(self, old: &Self) -> Result<Self> {
        let Some(kept) = &old.element_views else { return Ok(self.with_element_views()) };
        let tables = self.layout.stored_tables().map(|stored| &stored.table.name);
        let names: Vec<&Arc<str>> =
            tables.chain(self.physical.structures().map(|structure| structure.name())).collect();
        if let Some(name) = names.iter().find(|name| kept.named(name).is_some()) {
            return Err(Error::input(format!(
                "the new design has a table {name}, and the old one has a view of that name"
            ))
            .remedy("give the table another name with a `table` annotation, and advise again"));
        }
        let views =
            self.element_views.as_ref().map_or_else(|| kept.clone(), |own| kept.extended(own, names).into());
        Ok(Self { element_views: Some(views), ..self })
    }
}
