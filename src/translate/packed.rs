//! Queries that look inside elements which are stored as XML text.
//!
//! The content of such an element is general storage whose rows are not stored. A statement that needs them
//! reads a temporary table of nodes that has them too, which `advise query` makes first.

use std::collections::BTreeMap;

use super::node::group_by;
use super::translator::Translator;
use super::{Forms, Translation};
use crate::mapping::{ColumnId, Layout, SlotId};
use crate::sql::{Expr, Operator, Query};

/// The name of that table.
pub const UNPACKED: &str = "xml_unpacked";

/// Reads a page of the elements that some slots keep as text: the code of the row's path, the numbers of the row
/// and of the element, and the text.
pub struct PackedRows {
    pub slots: Vec<SlotId>,
    query: Query,
}

impl PackedRows {
    /// The page that begins after the row with this number.
    pub fn page(&self, after: i64) -> Query {
        let mut query = self.query.clone();
        let select = &mut query.selects[0];
        select.filter.push(select.columns[1].0.clone().compare(Operator::Greater, Expr::Integer(after)));
        query
    }
}

/// Roots are whole documents, and few of them fit in memory together.
const ROOTS_IN_PAGE: u64 = 8;
const ROWS_IN_PAGE: u64 = 2000;

pub fn packed_rows(layout: &Layout) -> Vec<PackedRows> {
    let (parameters, forms) = (BTreeMap::new(), Forms::default());
    let slots: Vec<SlotId> = layout.slot_ids().filter(|&slot| layout[slot].packed.is_some()).collect();
    let mut all = Vec::new();
    for ((_, column), slots) in group_by(slots, |&slot| (layout[slot].binding, layout[slot].packed)) {
        let is_root = slots.iter().any(|&slot| layout[slot].parents[0] == Layout::DOCUMENT);
        let translator = || Translator::new(layout, &parameters, &forms, &[]);
        for branch in translator().scan(&slots) {
            let (translator, row) = (translator(), branch.node.element.row);
            let [code, id, text] = [Some(ColumnId::PATH), Some(ColumnId::ID), column]
                .map(|column| column.map_or(Expr::Null, |column| translator.column(row, column)));
            let select = branch.select([code, id.clone(), translator.id(&branch.node), text]);
            let page =
                select.ordered_by(id, false).limited(if is_root { ROOTS_IN_PAGE } else { ROWS_IN_PAGE }, 0);
            all.push(PackedRows { slots: slots.clone(), query: translator.finish(page.into()).query });
        }
    }
    all
}

impl Translation {
    /// Makes it read the temporary table, if it reads the table of nodes.
    pub(super) fn unpack(&mut self, layout: &Layout) {
        let nodes = &layout[Layout::NODES].tables[0].name;
        self.unpacks = self.query.tables().contains(&&**nodes);
        self.query.rename_table(nodes, &UNPACKED.into());
    }
}

impl Layout {
    /// The layout as a statement sees it that reads the temporary table.
    pub fn unpacked(&self) -> Self {
        let mut layout = self.clone();
        layout.slots.iter_mut().for_each(|slot| slot.packed = None);
        layout
    }
}
