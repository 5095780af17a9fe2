//! Elements in general storage as rows of a view, and the lookups of values that lie there.

use super::branches::ViewBranch;
use super::planner::{Helper, ViewPlanner, output, typed};
use super::values::{Candidate, is_true, nil, unless_nil};
use crate::mapping::{ColumnId, ElementColumn, Layout, NodeKind, Role, SlotId, Target};
use crate::plan::{Expr, JoinGraph, Plan};
use crate::sql::ColumnType;
use crate::translate::nodes::{Element, Row, StepTest, parent_join};
use crate::xml::Name;
use crate::xpath::{Axis, NodeTest};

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
        Some(ViewBranch { rows, element: Element::new(row, [slot]), parent: row.column(ColumnId::PARENT) })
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

    /// The nodes on a column's path from an element in general storage.
    pub fn below_general(self, element: &Element<'a>, column: &ElementColumn) -> Candidate {
        self.follow(JoinGraph::default(), element.row, element.slots[0], &column.steps, column)
    }

    /// The nodes on a column's path, whose step at `index` leads from `parent` into one of these general slots.
    pub fn in_general_storage(
        self,
        parent: Row<'a>,
        slots: &[SlotId],
        index: usize,
        column: &ElementColumn,
    ) -> Candidate {
        let (mut rows, child) = self.child(parent, &column.steps[index]);
        // Each element of the parent's row has a general slot of its own.
        if !parent.relation().positions.is_empty() {
            rows.conditions.push(child.path_in(slots));
        }
        self.follow(rows, child, slots[0], &column.steps[index + 1..], column)
    }

    fn follow(
        self,
        mut rows: JoinGraph,
        mut row: Row<'a>,
        slot: SlotId,
        steps: &[Name],
        column: &ElementColumn,
    ) -> Candidate {
        for name in steps {
            let (join, child) = self.child(row, name);
            rows.join(join);
            row = child;
        }
        let text = match &column.target {
            Target::Presence => Expr::Null,
            Target::Attribute(name) => {
                let (join, attribute) = self.attribute(row, name);
                rows.join(join);
                attribute.column(ColumnId::VALUE)
            }
            Target::Text => {
                let is_nil = self.shows_nil(column).then(|| {
                    let (join, attribute) = self.attribute(row, &nil());
                    Expr::Exists(Box::new(
                        join.into_plan().filter(vec![is_true(attribute.column(ColumnId::VALUE))]),
                    ))
                });
                unless_nil(
                    self.navigator.string_value(&Element::new(row, [slot]).into()),
                    is_nil.unwrap_or(Expr::FALSE),
                )
            }
        };
        Candidate { rows, id: row.id(), text, stored: None }
    }

    fn child(self, parent: Row<'a>, name: &Name) -> (JoinGraph, Row<'a>) {
        let row = self.navigator.state.new_row(Layout::NODES, 0);
        let filter = [parent_join(row, parent), row.kind_in(&[NodeKind::Element]), has_name(row, name)];
        (JoinGraph::of([row.source().inner()], Expr::all(filter)), row)
    }

    fn attribute(self, owner: Row<'a>, name: &Name) -> (JoinGraph, Row<'a>) {
        let row = self.navigator.state.new_row(Layout::NODES, 0);
        let filter = [row.id().equals(owner.id()), row.kind_in(&[NodeKind::Attribute]), has_name(row, name)];
        (JoinGraph::of([row.source().inner()], Expr::all(filter)), row)
    }

    fn general_slots(self) -> impl Iterator<Item = SlotId> {
        self.layout.slot_ids().filter(move |&slot| self.layout[slot].role == Role::General)
    }
}

/// As the index of [`super::name_indexes`] states it.
fn is_element(row: Row<'_>) -> Expr {
    Expr::all([row.kind_in(&[NodeKind::Element]), row.column(ColumnId::RANK).equals(Expr::Integer(0))])
}

fn has_name(row: Row<'_>, name: &Name) -> Expr {
    row.name_passes(&StepTest::new(Axis::Child, &NodeTest::Name(name.clone())))
}
