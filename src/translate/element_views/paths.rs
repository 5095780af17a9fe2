//! The column `xml_path`, which has the names from the root down, whatever the layout.
//!
//! For most rows the path code tells it. Under recursion and in general storage it does not, and the path is *variable*:
//! it is put together from the row's ancestors, each of which has a row in the helper view `xml_path_step`.

use super::helpers::Helper;
use super::planner::{ViewPlanner, output, typed};
use crate::mapping::{ColumnId, Layout, NodeKind, RelationId, Role, SlotId};
use crate::plan::{Expr, JoinGraph, Plan};
use crate::sql::{ColumnType, Function};
use crate::translate::nodes::{Element, Row, group_by};

impl<'a> ViewPlanner<'a> {
    pub fn has_variable_path(self, slots: &[SlotId]) -> bool {
        slots.iter().any(|&slot| self.lineage(slot).any(|above| self.layout[above].parents.len() > 1))
    }

    /// The element's path. If that is variable, only the steps below the head of its row.
    pub fn known_path(self, element: &Element<'a>) -> Expr {
        let path = |&slot: &SlotId| (self.layout[slot].head, Expr::text(&self.steps_to(slot)));
        by_code(element.row, element.slots.iter().map(path))
    }

    /// The variable path of the row with the id `start`, followed by `rest`. It is `rest` alone for any other row.
    pub fn looked_up_path(self, start: Expr, rest: Expr) -> Expr {
        Expr::Call(Function::PathAbove(self.helper_name(Helper::PathSteps)), vec![start, rest])
    }

    /// The plan of [`Helper::PathSteps`]. The step of an outermost row is its whole path.
    pub fn path_steps(self) -> Plan {
        let (layout, mut blocks) = (self.layout, Vec::new());
        for (id, relation) in (0..).map(RelationId).zip(&layout.relations) {
            let variable: Vec<SlotId> =
                relation.heads.iter().copied().filter(|&head| self.has_variable_path(&[head])).collect();
            for row in self.navigator.state.new_rows(id).into_iter().filter(|_| !variable.is_empty()) {
                let (filter, step) = match id {
                    Layout::NODES => (row.kind_in(&[NodeKind::Element]), self.general_step(row, &variable)),
                    _ => (
                        row.path_filter(&variable, relation.heads.iter().copied()),
                        by_code(row, variable.iter().map(|&head| (head, self.step(row, head)))),
                    ),
                };
                let cells = [
                    output("xml_id", row.id()),
                    output("xml_parent", row.column(ColumnId::PARENT)),
                    output("step", typed(step, ColumnType::Text)),
                ];
                blocks.push(JoinGraph::of([row.source().inner()], filter).into_plan().project(cells));
            }
        }
        Plan::union(blocks, false)
    }

    fn step(self, row: Row<'a>, head: SlotId) -> Expr {
        let (slot, own) = (&self.layout[head], format!("/{}", self.layout[head].name.local));
        let from_first_parent = Expr::text(&(self.steps_to(slot.parents[0]) + &own));
        match slot.parents.len() {
            1 => from_first_parent,
            _ => Expr::when(self.is_below(row, slot.parents[0]), from_first_parent, Expr::text(&own)),
        }
    }

    fn general_step(self, row: Row<'a>, slots: &[SlotId]) -> Expr {
        let start = |&slot: &SlotId| (slot, Expr::text(&(self.steps_to(self.layout[slot].parents[0]) + "/")));
        let before =
            Expr::when(self.has_general_parent(row), Expr::text("/"), by_code(row, slots.iter().map(start)));
        Expr::Call(Function::Concat, vec![before, row.column(ColumnId::NAME)])
    }

    /// The steps that lead to a slot: from the head of its row if its path is variable, and otherwise from the document.
    fn steps_to(self, slot: SlotId) -> String {
        let (layout, is_variable) = (self.layout, self.has_variable_path(&[slot]));
        let is_step = |&above: &SlotId| {
            layout[above].role == Role::Element && !(is_variable && layout[above].is_head())
        };
        let slots: Vec<SlotId> = self.lineage(slot).take_while(is_step).collect();
        slots.iter().rev().map(|&slot| format!("/{}", layout[slot].name.local)).collect()
    }

    /// The slot and those above it, nearest first.
    fn lineage(self, slot: SlotId) -> impl Iterator<Item = SlotId> {
        std::iter::successors(Some(slot), move |&slot| self.layout[slot].parents.first().copied())
    }
}

/// The value for the row's head, which is one of those listed.
fn by_code(row: Row<'_>, values: impl Iterator<Item = (SlotId, Expr)>) -> Expr {
    let mut groups = group_by(values, |(_, value)| value.clone());
    let otherwise = groups.pop().map_or(Expr::Null, |(value, _)| value);
    let arm = |(value, heads): (Expr, Vec<(SlotId, Expr)>)| {
        // The value says what the codes mean, so they need no comments.
        let codes = heads.iter().map(|&(head, _)| Expr::Integer(row.layout[head].code));
        (row.column(ColumnId::PATH).one_of(codes.collect()), value)
    };
    Expr::case(groups.into_iter().map(arm), otherwise)
}
