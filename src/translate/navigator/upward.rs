//! The parent and ancestor axes, from one node.

use super::Navigator;
use super::axes::self_axis;
use crate::mapping::{ColumnId, Layout, RelationId, SlotId};
use crate::plan::{Expr, Plan};
use crate::sql::{Function, Operator};
use crate::translate::nodes::{
    Branch, Element, Node, Part, Row, StepTest, group_by, heads, only, parent_join, range_join, sorted,
};

impl<'a> Navigator<'a> {
    pub fn parent(self, node: &Node<'a>) -> Vec<Branch<'a>> {
        let (layout, element) = (self.layout, &node.element);
        if node.part != Part::Element {
            return vec![Branch::at(element.clone())];
        } else if let Some(parent) = &element.parent {
            return vec![Branch::at(Element::clone(parent))];
        }
        let parents = sorted(element.slots.iter().flat_map(|&slot| layout[slot].parents.iter().copied()));
        let mut branches = Vec::new();
        for (_, slots) in group_by(parents, |&slot| layout[slot].binding) {
            if element.binding().position.is_some() {
                let filter = element.row.path_filter(&heads(layout, &slots), element.heads());
                branches.extend(Branch::at(Element::new(element.row, slots)).only(filter));
            } else {
                branches.extend(self.parents_in_other_rows(element, &slots));
            }
        }
        branches
    }

    pub fn ancestors(self, node: &Node<'a>, test: &StepTest) -> Vec<Branch<'a>> {
        let (layout, mut branches) = (self.layout, Vec::new());
        let mut pending = vec![Branch::at(node.clone())];
        while let Some(below) = pending.pop() {
            let element = &below.node.element;
            let is_above = |slot: SlotId| element.slots.iter().any(|&inner| layout.contains(slot, inner));
            let targets: Vec<SlotId> =
                layout.slot_ids().filter(|&slot| is_above(slot) && test.may_pass(layout, slot)).collect();
            let is_element = below.node.part == Part::Element;
            if is_element && targets.is_empty() {
                continue;
            }
            // No fixed number of parent joins leads out of a recursion.
            let needs_join = is_element && element.parent.is_none() && element.binding().position.is_none();
            if needs_join && element.slots.iter().any(|&slot| layout.contains(slot, slot)) {
                let found =
                    self.enclosing(element, targets).into_iter().filter_map(|found| found.passing(test));
                branches.extend(found.map(|found| below.then(found)));
                continue;
            }
            for parent in self.parent(&below.node).into_iter().map(|parent| below.then(parent)) {
                branches.extend(self_axis(&parent.node, test).into_iter().map(|found| parent.then(found)));
                pending.push(parent);
            }
        }
        branches
    }

    /// The id of the last row on one of `paths` that starts before the node `id`. `None` unless such rows never nest,
    /// which makes that row the only one that can enclose the node.
    pub(super) fn last_row_before(self, id: Expr, relation: RelationId, paths: &[SlotId]) -> Option<Expr> {
        let layout = self.layout;
        let mut tables = layout[relation].main_tables();
        let ((table, _), None) = (tables.next()?, tables.next()) else { return None };
        if !layout.are_disjoint(paths) || relation == Layout::NODES {
            return None;
        }
        let other = self.state.new_row(relation, table);
        let nested = layout[relation].heads.iter().copied();
        let nested = nested.filter(|&inner| paths.iter().any(|&head| layout.contains(head, inner)));
        let earlier = Expr::all([other.id().compare(Operator::Less, id), other.path_filter(paths, nested)]);
        let earlier = Plan::Scan(other.source()).filter(earlier.conjuncts());
        Some(earlier.aggregate(Vec::new(), Expr::strict(Function::Last, [other.id()])).scalar())
    }

    /// The parents in `slots`, which share their columns, of an element that heads a row. The parent key finds the
    /// parent's row, and the paths of both rows tell which element of it is meant.
    fn parents_in_other_rows(self, element: &Element<'a>, slots: &[SlotId]) -> Vec<Branch<'a>> {
        let (layout, relation, mut branches) =
            (self.layout, self.layout[slots[0]].binding.relation, Vec::new());
        let is_child = |&slot: &SlotId| layout[slot].parents.iter().any(|parent| slots.contains(parent));
        let is_in_relation = |&parent: &SlotId| layout[parent].binding.relation == relation;
        let children: Vec<SlotId> = element.slots.iter().copied().filter(is_child).collect();
        let joining =
            element.slots.iter().copied().filter(|&slot| layout[slot].parents.iter().any(is_in_relation));
        let filter = element.row.path_filter(&children, joining);
        // A recursive slot has several parents, so it needs a branch to itself.
        for (_, group) in
            group_by(children.iter().copied(), |&child| (layout[child].parents.len() > 1).then_some(child))
        {
            let possible = sorted(
                group.iter().flat_map(|&child| layout[child].parents.iter().copied()).filter(is_in_relation),
            );
            let wanted: Vec<SlotId> =
                possible.iter().copied().filter(|parent| slots.contains(parent)).collect();
            let filter =
                if group.len() == children.len() { filter.clone() } else { element.row.path_in(&group) };
            let link = |row| Expr::all([parent_join(element.row, row), filter.clone()]);
            branches.extend(self.join_rows(&wanted, &heads(layout, &possible), link));
        }
        branches
    }

    /// The elements in `targets` whose range of ids encloses the row that `element` heads.
    fn enclosing(self, element: &Element<'a>, targets: Vec<SlotId>) -> Vec<Branch<'a>> {
        let (id, mut branches) = (element.row.id(), Vec::new());
        for (binding, slots) in group_by(targets, |&slot| self.layout[slot].binding) {
            let nearest = self.last_row_before(id.clone(), binding.relation, &heads(self.layout, &slots));
            let earlier = |row: Row<'a>| match &nearest {
                Some(nearest) => row.id().equals(nearest.clone()),
                None => range_join(row, self.document_column(element.row, ColumnId::ID), id.clone()),
            };
            branches.extend(only(
                self.join_rows(&slots, &self.layout[binding.relation].heads, earlier),
                |outer| {
                    Expr::all([
                        outer.id().compare(Operator::Less, id.clone()),
                        outer.last().compare(Operator::GreaterOrEqual, id.clone()),
                    ])
                },
            ));
        }
        branches
    }
}
