//! The parent and ancestor axes, from one node.

use super::node::{Branch, Element, Node, Part, group_by, sorted};
use super::test::Test;
use super::translator::Translator;
use crate::mapping::{ColumnId, SlotId};
use crate::sql::{Expr, Operator};

impl Translator<'_> {
    pub fn parent(&self, node: &Node) -> Vec<Branch> {
        let (layout, element) = (self.layout, &node.element);
        if node.part != Part::Itself {
            return vec![Branch::at(element.clone())];
        }
        if let Some(above) = &element.above {
            return vec![Branch::at(Element::clone(above))];
        }
        let parents = sorted(element.slots.iter().flat_map(|&slot| layout[slot].parents.iter().copied()));
        let mut branches = Vec::new();
        for (binding, slots) in group_by(parents.iter().copied(), |&slot| layout[slot].binding) {
            if self.binding(element).position.is_some() {
                let guard = self.among(element.row, &self.heads(&slots), self.heads(&element.slots));
                branches.extend(Branch::at(Element::new(element.row, slots)).only(guard));
                continue;
            }
            // The parent key finds the row. Which element of it is meant follows from both rows' paths.
            let is_child = |&slot: &SlotId| layout[slot].parents.iter().any(|parent| slots.contains(parent));
            let is_rival = |&parent: &SlotId| layout[parent].binding.relation == binding.relation;
            let children: Vec<SlotId> = element.slots.iter().copied().filter(is_child).collect();
            let rivals =
                element.slots.iter().copied().filter(|&slot| layout[slot].parents.iter().any(is_rival));
            let guard = self.among(element.row, &children, rivals);
            for (_, children) in group_by(children.iter().copied(), |&child| {
                (layout[child].parents.len() > 1).then_some(child)
            }) {
                let all = sorted(
                    children.iter().flat_map(|&child| layout[child].parents.iter().copied()).filter(is_rival),
                );
                let own: Vec<SlotId> = all.iter().copied().filter(|parent| slots.contains(parent)).collect();
                let is_whole = children.len() == element.slots.iter().filter(|slot| is_child(slot)).count();
                let guard = if is_whole { guard.clone() } else { self.path_is(element.row, &children) };
                for (row, source) in self.rows(binding.relation) {
                    let link = self.row_id(row).equals(self.column(element.row, ColumnId::PARENT));
                    let Some(found) = self.element_in(row, own.clone(), &self.heads(&all)) else { continue };
                    let branch = Branch::reading(source, found.node);
                    branches.extend(branch.only(Expr::all([link, guard.clone(), Expr::all(found.filter)])));
                }
            }
        }
        branches
    }

    pub fn ancestors(&self, node: &Node, test: &Test) -> Vec<Branch> {
        let (layout, mut branches) = (self.layout, Vec::new());
        let mut pending = vec![Branch::at(node.clone())];
        while let Some(below) = pending.pop() {
            let element = &below.node.element;
            let is_above = |slot: SlotId| element.slots.iter().any(|&own| layout.contains(slot, own));
            let targets: Vec<SlotId> =
                layout.slot_ids().filter(|&slot| is_above(slot) && self.may_pass(slot, test)).collect();
            let is_element = below.node.part == Part::Itself;
            if is_element && targets.is_empty() {
                continue;
            }
            let is_lost = is_element && element.above.is_none() && self.binding(element).position.is_none();
            if is_lost && element.slots.iter().any(|&slot| layout.contains(slot, slot)) {
                branches.extend(
                    self.passing(self.around(element, targets), test)
                        .into_iter()
                        .map(|found| below.then(found)),
                );
                continue;
            }
            for parent in self.parent(&below.node).into_iter().map(|parent| below.then(parent)) {
                branches.extend(self.itself(&parent.node, test).into_iter().map(|found| parent.then(found)));
                pending.push(parent);
            }
        }
        branches
    }

    /// The elements in `targets` whose range of numbers encloses the row that `element` heads.
    fn around(&self, element: &Element, targets: Vec<SlotId>) -> Vec<Branch> {
        let (id, mut branches) = (self.row_id(element.row), Vec::new());
        for (binding, slots) in group_by(targets, |&slot| self.layout[slot].binding) {
            let earlier =
                |row| self.row_id(row).between(self.of_document(element.row, ColumnId::ID), id.clone());
            for branch in self.rows_of(&slots, &self.layout[binding.relation].heads, earlier) {
                let starts = self.element_id(&branch.node.element).compare(Operator::Less, id.clone());
                let ends =
                    self.element_last(&branch.node.element).compare(Operator::GreaterOrEqual, id.clone());
                branches.extend(branch.only(Expr::all([starts, ends])));
            }
        }
        branches
    }
}
