//! Elements in general storage as rows of a view.

use super::branches::ViewBranch;
use super::helpers::Helper;
use super::lookups::has_name;
use super::planner::{ViewPlanner, output, typed};
use crate::mapping::{ColumnId, Layout, NodeKind, Role, SlotId};
use crate::plan::{Expr, JoinGraph, Plan};
use crate::sql::ColumnType;
use crate::translate::nodes::{Element, Row, parent_join};
use crate::xml::Name;

impl<'a> ViewPlanner<'a> {
    /// The elements of this name in general storage, if it can have any.
    pub fn general_branch(self, name: &Name) -> Option<ViewBranch<'a>> {
        let layout = self.layout;
        let slots = self.general_slots().filter(|&slot| layout.general_may_hold(slot, name));
        let (packed, slots): (Vec<SlotId>, Vec<SlotId>) = slots.partition(|&slot| layout.is_packed(slot));
        if !packed.is_empty() {
            self.note_gap(None, false);
        }
        let (slot, row) = (*slots.first()?, self.navigator.state.new_row(Layout::NODES, 0));
        let has_plain_parent = slots.iter().map(|&slot| layout[slot].parents[0]).all(|parent| {
            (parent != Layout::DOCUMENT && layout[parent].is_head()) || !layout.is_general_child(parent, name)
        });
        let (source, filter) = match has_plain_parent {
            true => (row.source(), is_element(row)),
            false => (self.helper_source(Helper::GeneralElements, row.alias), self.is_member(row.alias)),
        };
        let rows = JoinGraph::of([source.inner()], Expr::all([filter, has_name(row, name)]));
        // All general slots have the same columns, so one stands for all.
        Some(ViewBranch {
            rows,
            element: Element::new(row, [slot]),
            parent: row.column(ColumnId::PARENT),
            is_stored: false,
        })
    }

    /// The plan of [`Helper::GeneralElements`]: those whose parent key is their parent, the children of inlined elements,
    /// and the roots.
    pub fn general_elements(self) -> Plan {
        let layout = self.layout;
        let parent_of = |slot: SlotId| layout[slot].parents[0];
        let below_inlined: Vec<SlotId> =
            self.general_slots().filter(|&slot| !layout[parent_of(slot)].is_head()).collect();
        let roots: Vec<SlotId> = layout[Layout::DOCUMENT].general.into_iter().collect();
        let block = |slots: &[SlotId], is_outermost: bool, parent: &dyn Fn(Row<'a>) -> Expr| {
            let row = self.navigator.state.new_row(Layout::NODES, 0);
            let filter = Expr::all([row.path_in(slots), self.has_general_parent(row).negated()]);
            let filter = Expr::all([is_element(row), if is_outermost { filter } else { filter.negated() }]);
            let stored = |column: ColumnId| output(&row.relation()[column].name, row.column(column));
            let mut cells =
                vec![stored(ColumnId::ID), output("xml_parent", typed(parent(row), ColumnType::Integer))];
            cells.extend([ColumnId::LAST, ColumnId::NAMESPACE, ColumnId::NAME, ColumnId::VALUE].map(stored));
            (!filter.is_false()).then(|| (JoinGraph::of([row.source().inner()], filter), cells))
        };
        let blocks = [
            block(&[&roots[..], &below_inlined].concat(), false, &|row| row.column(ColumnId::PARENT)),
            block(&below_inlined, true, &|row| self.inlined_parent(row, &below_inlined, true)),
            block(&roots, true, &|_| Expr::Null),
        ];
        self.union(blocks.into_iter().flatten().collect())
    }

    /// The condition that the parent of an element in general storage is there too.
    pub fn has_general_parent(self, row: Row<'a>) -> Expr {
        let above = self.navigator.state.new_row(Layout::NODES, 0);
        let filter = vec![parent_join(row, above), above.kind_in(&[NodeKind::Element])];
        Expr::Exists(Box::new(Plan::Scan(above.source()).filter(filter)))
    }

    pub fn general_slots(self) -> impl Iterator<Item = SlotId> {
        self.layout.slot_ids().filter(move |&slot| self.layout[slot].role == Role::General)
    }
}

/// As the index of [`super::name_indexes`] states it.
fn is_element(row: Row<'_>) -> Expr {
    Expr::all([row.kind_in(&[NodeKind::Element]), row.column(ColumnId::RANK).equals(Expr::Integer(0))])
}
