//! The child, attribute and descendant axes, from one element.

use super::Probe;
use super::node::{Branch, Element, Part, Row, group_by, sorted};
use super::test::Test;
use super::translator::Translator;
use crate::mapping::{ColumnId, Layout, NodeKind, Role, SlotId};
use crate::sql::{Expr, Function, Join, Operator, Select, Source};

impl Translator<'_> {
    pub fn children(&self, element: &Element, test: &Test) -> Vec<Branch> {
        let elements = self.children_in(element, &self.child_slots(&element.slots, test));
        self.passing(elements, test).into_iter().chain(self.leaves(element, test)).collect()
    }

    /// The slots of the children of `parents` that may pass.
    pub fn child_slots(&self, parents: &[SlotId], test: &Test) -> Vec<SlotId> {
        let (layout, name) = (self.layout, test.name());
        let passes = |parent: SlotId, child: SlotId| match (layout[child].role, &name) {
            (Role::General, Some(name)) => test.elements && layout.is_general_child(parent, name),
            _ => self.may_pass(child, test),
        };
        sorted(
            parents
                .iter()
                .flat_map(|&parent| layout.children(parent).filter(move |&child| passes(parent, child))),
        )
    }

    /// The element's children that have one of the slots in `targets`, which is sorted.
    pub fn children_in(&self, element: &Element, targets: &[SlotId]) -> Vec<Branch> {
        let (layout, heads) = (self.layout, self.heads(&element.slots));
        let is_own = |slot: &SlotId| element.slots.binary_search(slot).is_ok();
        let is_in_row = |slot: &SlotId| heads.binary_search(&layout[*slot].head).is_ok();
        let own = targets.iter().copied().filter(|&target| layout[target].parents.iter().any(is_own));
        // Through recursion, a row's child in one slot may belong to another element of that row.
        let is_ambiguous =
            |&slot: &SlotId| layout[slot].parents.iter().any(|parent| !is_own(parent) && is_in_row(parent));
        let mut branches = Vec::new();
        for ((binding, ambiguous), slots) in
            group_by(own, |slot| (layout[*slot].binding, is_ambiguous(slot).then_some(*slot)))
        {
            if binding.position.is_some() {
                branches.extend(self.element_in(element.row, slots, &heads));
                continue;
            }
            let parents = ambiguous.map(|slot| sorted(layout[slot].parents.iter().copied().filter(is_own)));
            let guard = parents
                .map_or(Expr::TRUE, |parents| self.among(element.row, &self.heads(&parents), heads.clone()));
            // Under `IN` the parent is out of sight, and the other parents' rows are best left out at once.
            let is_alone = self.form(|_| {}).probe == Probe::In;
            let possible = layout[binding.relation].heads.iter().copied();
            let possible: Vec<_> =
                possible.filter(|&head| is_alone || layout[head].parents.iter().any(is_in_row)).collect();
            let link = |row| {
                Expr::all([
                    self.column(row, ColumnId::PARENT).equals(self.row_id(element.row)),
                    guard.clone(),
                ])
            };
            branches.extend(self.rows_of(&slots, &possible, link));
        }
        for branch in &mut branches {
            branch.node.element = branch.node.element.clone().under(element);
            branch.implies_context = true;
        }
        branches
    }

    /// The elements in `slots`, which have one column binding, of new rows that meet `link`.
    pub fn rows_of(&self, slots: &[SlotId], possible: &[SlotId], link: impl Fn(Row) -> Expr) -> Vec<Branch> {
        let branch = |(row, source): (Row, Source)| {
            let found = self.element_in(row, slots.to_vec(), possible)?;
            Branch::reading(source, found.node).only(link(row))?.only(Expr::all(found.filter))
        };
        self.rows(self.layout[slots[0]].binding.relation).into_iter().filter_map(branch).collect()
    }

    /// A new row of the table of nodes, and the condition that it is a part of `element` of these kinds.
    fn loose_row(&self, element: &Element, kinds: &[NodeKind]) -> (Row, Source, Expr) {
        self.look_into(element.slots.iter().copied());
        let (row, source) = self.row(Layout::NODES, 0);
        let link = self.column(row, ColumnId::PARENT).equals(self.row_id(element.row));
        let is_alone_in_row = self.layout[element.row.relation].positions.is_empty();
        let guard = if is_alone_in_row { Expr::TRUE } else { self.path_is(row, &element.slots) };
        (row, source, Expr::all([link, guard, self.kind_is(row, kinds)]))
    }

    /// The element's text nodes, comments and instructions.
    pub fn leaves(&self, element: &Element, test: &Test) -> Vec<Branch> {
        let (mut kinds, mut branches) = (test.leaves.clone(), Vec::new());
        if self.binding(element).text.column().is_some() && kinds.contains(&NodeKind::Text) {
            kinds.retain(|&kind| kind != NodeKind::Text);
            let (piece, source, on) = self.loose_row(element, &[NodeKind::Text]);
            let branch =
                Branch::reading(source.joined(Join::Left(on.conjuncts())), element.part(Part::Text(piece)));
            let is_filled =
                self.plain_text(&branch.node).map(|text| text.compare(Operator::NotEqual, Expr::text("")));
            branches.extend(is_filled.and_then(|is_filled| branch.only(is_filled)));
        }
        if !kinds.is_empty() {
            let (row, source, link) = self.loose_row(element, &kinds);
            let branch = Branch::reading(source, element.part(Part::Loose(row))).implying_context();
            branches.extend(branch.only(Expr::all([link, self.name_passes(row, test)])));
        }
        branches
    }

    pub fn attributes(&self, element: &Element, test: &Test) -> Vec<Branch> {
        if !test.attributes {
            return Vec::new();
        }
        let (layout, heads, name) = (self.layout, self.heads(&element.slots), test.name());
        let columns =
            element.slots.iter().flat_map(|&slot| layout[slot].attributes.iter().map(move |a| (slot, a)));
        let mut branches = Vec::new();
        for (column, users) in group_by(columns.filter(|(_, a)| test.admits(&a.name)), |(_, a)| a.column) {
            let slots: Vec<SlotId> = users.iter().map(|(slot, _)| *slot).collect();
            let (guard, filled) = self.fills(element.row, column, &slots, &heads);
            let owner = Element { slots: slots.into(), ..element.clone() };
            let branch = Branch::at(owner.part(Part::Attribute(users[0].1.name.clone(), column)));
            branches.extend(branch.implying_context().only(Expr::all([guard, filled])));
        }
        let rows =
            element.slots.iter().flat_map(|&slot| layout[slot].attribute_rows.iter().map(move |a| (slot, a)));
        for (table, users) in group_by(rows.filter(|(_, a)| test.admits(&a.name)), |(_, a)| a.table) {
            let (row, source) = self.row(Layout::NODES, table);
            let link = self.row_id(row).equals(self.row_id(element.row));
            // The key is enough, but with the path an index can start from the attribute.
            let has_path = layout[Layout::NODES].tables[table].columns.contains(&ColumnId::PATH);
            let guard = has_path.then(|| self.path_is(row, &sorted(users.iter().map(|(slot, _)| *slot))));
            let branch = Branch::reading(source, element.part(Part::LooseAttribute(row))).implying_context();
            branches
                .extend(branch.only(Expr::all([link, self.name_passes(row, test)].into_iter().chain(guard))));
        }
        if element.slots.iter().any(|&slot| layout.has_general_attribute(slot, name.as_ref())) {
            let (row, source, link) = self.loose_row(element, &[NodeKind::Attribute]);
            let branch = Branch::reading(source, element.part(Part::LooseAttribute(row))).implying_context();
            branches.extend(branch.only(Expr::all([link, self.name_passes(row, test)])));
        }
        branches
    }

    pub fn descendant_slots(&self, ancestors: &[SlotId], test: &Test) -> Vec<SlotId> {
        let mut is_below = vec![false; self.layout.slots.len()];
        ancestors
            .iter()
            .flat_map(|&slot| self.layout.descendants(slot))
            .for_each(|slot| is_below[slot.0 as usize] = true);
        self.layout
            .slot_ids()
            .filter(|&slot| is_below[slot.0 as usize] && self.may_pass(slot, test))
            .collect()
    }

    pub fn descendants(&self, element: &Element, test: &Test) -> Vec<Branch> {
        let elements = self.descendants_in(element, &self.descendant_slots(&element.slots, test));
        let mut branches = self.passing(elements, test);
        if !test.leaves.is_empty() {
            let inner = self.by_range(element, &self.descendant_slots(&element.slots, &Test::containers()));
            for parent in [Branch::at(element.clone())].into_iter().chain(inner) {
                branches.extend(
                    self.leaves(&parent.node.element, test).into_iter().map(|leaf| parent.then(leaf)),
                );
            }
        }
        branches
    }

    /// The element's descendants that have one of the slots in `targets`, which is sorted.
    pub fn descendants_in(&self, element: &Element, targets: &[SlotId]) -> Vec<Branch> {
        let layout = self.layout;
        let by_range = self.by_range(element, targets);
        let is_on_way =
            |slot: SlotId| targets.iter().any(|&target| target == slot || layout.contains(slot, target));
        let way: Vec<SlotId> = self
            .descendant_slots(&element.slots, &Test::containers())
            .into_iter()
            .filter(|&s| is_on_way(s))
            .collect();
        if by_range.iter().all(|branch| branch.from.is_empty())
            || way.iter().any(|&slot| layout.contains(slot, slot))
        {
            return by_range;
        }
        let (mut by_keys, mut pending) = (Vec::new(), vec![Branch::at(element.clone())]);
        while let Some(parent) = pending.pop() {
            for child in
                self.children_in(&parent.node.element, &way).into_iter().map(|child| parent.then(child))
            {
                let found = child
                    .node
                    .element
                    .slots
                    .iter()
                    .copied()
                    .filter(|slot| targets.binary_search(slot).is_ok());
                by_keys.extend(
                    self.narrowed(&child.node.element, found.collect()).map(|found| child.then(found)),
                );
                pending.push(child);
            }
            // Many ways to the same tables are one range.
            if by_keys.len() > by_range.len() + 1 {
                return by_range;
            }
        }
        if self.form(|site| site.has_route = true).by_range { by_range } else { by_keys }
    }

    /// Descendants in the element's own row are found by their columns, and the others by their numbers.
    pub fn by_range(&self, element: &Element, targets: &[SlotId]) -> Vec<Branch> {
        let (layout, heads) = (self.layout, self.heads(&element.slots));
        let is_inside = |slot: SlotId| element.slots.iter().any(|&own| layout.contains(own, slot));
        let is_in_row = |&slot: &SlotId| {
            let mut above =
                std::iter::successors(Some(slot), |&s| (!layout[s].is_head()).then(|| layout[s].parents[0]));
            above.any(|above| above != slot && element.slots.binary_search(&above).is_ok())
        };
        let mut branches = Vec::new();
        for (_, slots) in group_by(targets.iter().copied().filter(is_in_row), |&slot| layout[slot].binding) {
            branches.extend(self.element_in(element.row, slots, &heads).map(Branch::implying_context));
        }
        let in_other_rows = targets.iter().copied().filter(|&slot| is_inside(layout[slot].head));
        for (binding, slots) in group_by(in_other_rows, |&slot| layout[slot].binding) {
            let possible: Vec<SlotId> =
                layout[binding.relation].heads.iter().copied().filter(|&head| is_inside(head)).collect();
            branches.extend(self.rows_of(&slots, &possible, |row| self.is_within(row, &slots, element)));
        }
        branches
    }

    /// That a row, which will be required to have an element in `slots`, lies inside `element`.
    fn is_within(&self, row: Row, slots: &[SlotId], element: &Element) -> Expr {
        let (layout, owner, heads) = (self.layout, element.row, self.heads(&element.slots));
        let first = self.element_id(element).plus(Expr::Integer((row.relation == owner.relation).into()));
        let range = self.row_id(row).between(first, self.element_last(element));
        // Where the ancestor's rows never nest, it is in the last of them that starts before the row.
        if layout.are_disjoint(&heads)
            && layout[owner.relation].main_tables().count() == 1
            && owner.relation != Layout::NODES
        {
            let (other, source) = self.row(owner.relation, owner.table);
            let between = layout[owner.relation].heads.iter().copied();
            let between = between.filter(|&inner| heads.iter().any(|&head| layout.contains(head, inner)));
            let earlier = self.row_id(other).compare(Operator::Less, self.row_id(row));
            let filter = Expr::all([earlier, self.among(other, &heads, between)]).conjuncts();
            let nearest =
                Select::of([Expr::strict(Function::Last, [self.row_id(other)])], vec![source], filter)
                    .scalar();
            let guard = self.among(row, &self.heads(slots), layout[row.relation].heads.iter().copied());
            self.offer_equality(&range, Expr::all([nearest.equals(self.row_id(owner)), guard]));
        }
        range
    }
}
