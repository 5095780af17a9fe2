//! The child, attribute and descendant axes, from one element.

use std::rc::Rc;

use super::Navigator;
use crate::mapping::{ColumnId, Layout, NodeKind, SlotId};
use crate::plan::Expr;
use crate::sql::Operator;
use crate::translate::SemiJoin;
use crate::translate::nodes::{
    Branch, Element, Part, Row, StepTest, group_by, heads, parent_join, range_join, sorted,
};

impl<'a> Navigator<'a> {
    pub fn children(self, element: &Element<'a>, test: &StepTest) -> Vec<Branch<'a>> {
        let elements = self.children_in(element, &test.child_slots(self.layout, &element.slots));
        elements
            .into_iter()
            .filter_map(|child| child.passing(test))
            .chain(self.leaves(element, test))
            .collect()
    }

    /// The element's children that have one of the slots in `targets`, which is sorted.
    pub fn children_in(self, element: &Element<'a>, targets: &[SlotId]) -> Vec<Branch<'a>> {
        let (layout, paths) = (self.layout, element.heads());
        let is_element = |slot: &SlotId| element.slots.binary_search(slot).is_ok();
        let is_in_row = |slot: &SlotId| paths.binary_search(&layout[*slot].head).is_ok();
        let children =
            targets.iter().copied().filter(|&target| layout[target].parents.iter().any(is_element));
        // Through recursion, a row's child in one slot may belong to another element of that row.
        let is_ambiguous = |&slot: &SlotId| {
            layout[slot].parents.iter().any(|parent| !is_element(parent) && is_in_row(parent))
        };
        let mut branches = Vec::new();
        for ((binding, ambiguous), slots) in
            group_by(children, |slot| (layout[*slot].binding, is_ambiguous(slot).then_some(*slot)))
        {
            if binding.position.is_some() {
                branches.extend(self.element_in(element.row, slots, &paths));
                continue;
            }
            let parents =
                ambiguous.map(|slot| sorted(layout[slot].parents.iter().copied().filter(is_element)));
            let parent_filter = parents.map_or(Expr::TRUE, |parents| {
                element.row.path_filter(&heads(layout, &parents), paths.clone())
            });
            // An `IN` subquery is computed without the parent, so a path filter keeps other parents' rows out of it.
            let is_decorrelated = self.form(|_| {}).semi_join == SemiJoin::In;
            let possible = layout[binding.relation].heads.iter().copied();
            let possible: Vec<_> = possible
                .filter(|&head| is_decorrelated || layout[head].parents.iter().any(is_in_row))
                .collect();
            let link = |row| Expr::all([parent_join(row, element.row), parent_filter.clone()]);
            branches.extend(self.join_rows(&slots, &possible, link));
        }
        let parent = Rc::new(element.clone());
        for branch in &mut branches {
            (branch.node.element.parent, branch.implies_context) = (Some(parent.clone()), true);
        }
        branches
    }

    pub fn attributes(self, element: &Element<'a>, test: &StepTest) -> Vec<Branch<'a>> {
        if !test.attributes {
            return Vec::new();
        }
        let (layout, paths, name) = (self.layout, element.heads(), test.name());
        let in_row = |row: Row<'a>, link: Expr| {
            let branch = Branch::joining(row.source().inner(), element.part(Part::AttributeRow(row)));
            branch.implying_context().only(Expr::all([link, row.name_passes(test)]))
        };
        let mut branches = Vec::new();

        let columns =
            element.slots.iter().flat_map(|&slot| layout[slot].attributes.iter().map(move |a| (slot, a)));
        for (column, users) in group_by(columns.filter(|(_, a)| test.admits(&a.name)), |(_, a)| a.column) {
            let slots: Vec<SlotId> = users.iter().map(|(slot, _)| *slot).collect();
            let filter =
                [element.row.shared_column_filter(column, &slots, &paths), element.row.has_value(column)];
            let owner = Element { slots: slots.into(), ..element.clone() };
            let branch = Branch::at(owner.part(Part::Attribute(users[0].1.name.clone(), column)));
            branches.extend(branch.implying_context().only(Expr::all(filter)));
        }

        let rows =
            element.slots.iter().flat_map(|&slot| layout[slot].attribute_rows.iter().map(move |a| (slot, a)));
        for (table, users) in group_by(rows.filter(|(_, a)| test.admits(&a.name)), |(_, a)| a.table) {
            let row = self.state.new_row(Layout::NODES, table);
            // The key is enough, but with the path an index can start from the attribute.
            let path_filter = match row.table().columns.contains(&ColumnId::PATH) {
                true => row.path_in(&sorted(users.iter().map(|(slot, _)| *slot))),
                false => Expr::TRUE,
            };
            branches.extend(
                in_row(row, parent_join(row, element.row)).and_then(|branch| branch.only(path_filter)),
            );
        }

        if element.slots.iter().any(|&slot| layout.has_general_attribute(slot, name.as_ref())) {
            let (row, link) = self.node_table_child(element, &[NodeKind::Attribute]);
            branches.extend(in_row(row, link));
        }
        branches
    }

    pub fn descendants(self, element: &Element<'a>, test: &StepTest) -> Vec<Branch<'a>> {
        let elements = self.descendants_in(element, &test.descendant_slots(self.layout, &element.slots));
        // In a range of ids, a name alone finds the elements in general storage. The list of their paths is long.
        let by_name = |branch: Branch<'a>| {
            let Element { row, slots, .. } = &branch.node.element;
            let is_in_range =
                |condition: &Expr| matches!(condition, Expr::Between(parts) if parts[0] == row.id());
            match row.relation == Layout::NODES && branch.rows.conditions.iter().any(is_in_range) {
                true => branch.clone().without(&row.path_in(slots)),
                false => branch,
            }
        };
        let mut branches: Vec<_> =
            elements.into_iter().filter_map(|branch| by_name(branch).passing(test)).collect();
        if !test.leaves.is_empty() {
            let inner =
                self.by_range(element, &StepTest::containers().descendant_slots(self.layout, &element.slots));
            for parent in [Branch::at(element.clone())].into_iter().chain(inner) {
                branches.extend(
                    self.leaves(&parent.node.element, test).into_iter().map(|leaf| parent.then(leaf)),
                );
            }
        }
        branches
    }

    /// The descendants in `targets`: by their columns in the element's row, and by a range join in other rows.
    pub fn by_range(self, element: &Element<'a>, targets: &[SlotId]) -> Vec<Branch<'a>> {
        let (layout, paths) = (self.layout, element.heads());
        let is_inside = |slot: SlotId| element.slots.iter().any(|&outer| layout.contains(outer, slot));
        let is_in_row = |&slot: &SlotId| {
            let mut above =
                std::iter::successors(Some(slot), |&s| (!layout[s].is_head()).then(|| layout[s].parents[0]));
            above.any(|above| above != slot && element.slots.binary_search(&above).is_ok())
        };
        let mut branches = Vec::new();
        for (_, slots) in group_by(targets.iter().copied().filter(is_in_row), |&slot| layout[slot].binding) {
            branches.extend(self.element_in(element.row, slots, &paths).map(Branch::implying_context));
        }
        let in_other_rows = targets.iter().copied().filter(|&slot| is_inside(layout[slot].head));
        for (binding, slots) in group_by(in_other_rows, |&slot| layout[slot].binding) {
            let possible: Vec<SlotId> =
                layout[binding.relation].heads.iter().copied().filter(|&head| is_inside(head)).collect();
            let first = element.id().plus(Expr::Integer((binding.relation == element.row.relation).into()));
            let range = |row| range_join(row, first.clone(), element.last());
            for branch in self.join_rows(&slots, &possible, range) {
                let row = branch.node.element.row;
                match self.nearest_ancestor_join(row, &slots, element) {
                    Some(equality) if self.form(|site| site.has_ancestor_lookup = true).from_below => {
                        branches.extend(branch.without(&range(row)).only(equality));
                    }
                    Some(equality) => branches.push(branch.with_equi_join(range(row), equality)),
                    None => branches.push(branch),
                }
            }
        }
        branches
    }

    /// The element's text nodes, comments and instructions.
    fn leaves(self, element: &Element<'a>, test: &StepTest) -> Vec<Branch<'a>> {
        let (mut kinds, mut branches) = (test.leaves.clone(), Vec::new());
        if element.binding().text.column().is_some() && kinds.contains(&NodeKind::Text) {
            kinds.retain(|&kind| kind != NodeKind::Text);
            let (piece, on) = self.node_table_child(element, &[NodeKind::Text]);
            let branch =
                Branch::joining(piece.source().left_outer(on.conjuncts()), element.part(Part::Text(piece)));
            let is_filled = self.string_value(&branch.node).compare(Operator::NotEqual, Expr::text(""));
            branches.extend(branch.only(is_filled));
        }
        if !kinds.is_empty() {
            let (row, link) = self.node_table_child(element, &kinds);
            let branch =
                Branch::joining(row.source().inner(), element.part(Part::LeafRow(row))).implying_context();
            branches.extend(branch.only(Expr::all([link, row.name_passes(test)])));
        }
        branches
    }

    /// A new row of the node table, and the condition that it is a child of `element` of one of these kinds.
    fn node_table_child(self, element: &Element<'a>, kinds: &[NodeKind]) -> (Row<'a>, Expr) {
        self.state.reads_node_rows_of(element.slots.iter().copied());
        let row = self.state.new_row(Layout::NODES, 0);
        let is_alone_in_row = element.row.relation().positions.is_empty();
        let path_filter = if is_alone_in_row { Expr::TRUE } else { row.path_in(&element.slots) };
        (row, Expr::all([parent_join(row, element.row), path_filter, row.kind_in(kinds)]))
    }

    /// The descendants in `targets`, which is sorted: by a chain of parent joins or by range joins, as the form says.
    fn descendants_in(self, element: &Element<'a>, targets: &[SlotId]) -> Vec<Branch<'a>> {
        let (layout, by_range) = (self.layout, self.by_range(element, targets));
        let leads_to_target =
            |&slot: &SlotId| targets.iter().any(|&target| target == slot || layout.contains(slot, target));
        let between: Vec<SlotId> = StepTest::containers()
            .descendant_slots(layout, &element.slots)
            .into_iter()
            .filter(leads_to_target)
            .collect();
        if !by_range.iter().any(Branch::has_joins) || between.iter().any(|&slot| layout.contains(slot, slot))
        {
            return by_range;
        }
        let (mut by_parent, mut pending) = (Vec::new(), vec![Branch::at(element.clone())]);
        while let Some(parent) = pending.pop() {
            for child in
                self.children_in(&parent.node.element, &between).into_iter().map(|child| parent.then(child))
            {
                let found = child
                    .node
                    .element
                    .slots
                    .iter()
                    .copied()
                    .filter(|slot| targets.binary_search(slot).is_ok());
                by_parent.extend(child.node.element.narrowed(found.collect()).map(|found| child.then(found)));
                pending.push(child);
            }
            // One range join replaces many chains that lead to the same table.
            if by_parent.len() > by_range.len() + 1 {
                return by_range;
            }
        }
        if self.form(|site| site.has_range = true).by_range { by_range } else { by_parent }
    }

    /// A range join as an equality. `row` has an element in `slots`.
    fn nearest_ancestor_join(self, row: Row<'a>, slots: &[SlotId], ancestor: &Element<'a>) -> Option<Expr> {
        let nearest = self.last_row_before(row.id(), ancestor.row.relation, &ancestor.heads())?;
        let path_filter = row.path_filter(&heads(self.layout, slots), row.relation().heads.iter().copied());
        Some(Expr::all([nearest.equals(ancestor.row.id()), path_filter]))
    }
}
