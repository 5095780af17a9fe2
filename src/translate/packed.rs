//! Queries that look inside elements which are stored as XML text.
//!
//! The content of such an element is general storage whose rows are not stored. A statement that needs them
//! reads a temporary table of nodes that has them too, which `advise query` makes first.

use super::navigator::Navigator;
use super::nodes::group_by;
use super::state::PlanState;
use super::{Forms, rules};
use crate::mapping::{ColumnId, Layout, SlotId};
use crate::plan::{Origin, Plan};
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
    let forms = Forms::default();
    let slots = layout.slot_ids().filter_map(|slot| Some((slot, layout[slot].packed?)));
    let mut all = Vec::new();
    for ((_, column), slots) in group_by(slots, |&(slot, column)| (layout[slot].binding, column)) {
        let slots: Vec<SlotId> = slots.into_iter().map(|(slot, _)| slot).collect();
        let is_root = slots.iter().any(|&slot| layout[slot].parents[0] == Layout::DOCUMENT);
        let state = PlanState::new(layout, &forms, &[]);
        for branch in Navigator::new(&state).scan(&slots) {
            let row = branch.node.element.row;
            let columns = [row.column(ColumnId::PATH), row.id(), branch.node.id(), row.column(column)];
            let page = branch
                .plan()
                .sort(row.id(), false)
                .project(columns)
                .limit(if is_root { ROOTS_IN_PAGE } else { ROWS_IN_PAGE }, 0);
            all.push(PackedRows {
                slots: slots.clone(),
                query: rules::normalize(state.finish(page).0).into_query(),
            });
        }
    }
    all
}

/// Makes a plan read the temporary table in place of the node table. Tells whether it read that at all.
pub(super) fn read_unpacked(layout: &Layout, plan: &mut Plan) -> bool {
    let (nodes, mut is_read) = (Origin::Table(layout[Layout::NODES].tables[0].name.clone()), false);
    plan.each_source_mut(&mut |source| {
        if source.origin == nodes {
            (source.origin, is_read) = (Origin::Table(UNPACKED.into()), true);
        }
    });
    is_read
}

impl Layout {
    /// The layout as a statement sees it that reads the temporary table.
    pub fn unpacked(&self) -> Self {
        let mut layout = self.clone();
        layout.slots.iter_mut().for_each(|slot| slot.packed = None);
        layout
    }
}
