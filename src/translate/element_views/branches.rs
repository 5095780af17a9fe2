//! The rows of a view: a branch for each table and set of columns that can hold its element.
//!
//! An index serves only a plain column. So elements whose `xml_parent`, or indexed value, is a plain column get a
//! branch apart from those for which it is computed.

use super::planner::ViewPlanner;
use super::values::Storage;
use crate::mapping::{ColumnId, ElementColumn, Layout, Role, Slot, SlotId};
use crate::plan::{Expr, JoinGraph, Plan};
use crate::translate::nodes::{Element, Row, group_by, heads, parent_join, sorted};
use crate::xml::Name;

pub(super) struct ViewBranch<'a> {
    pub rows: JoinGraph,
    pub element: Element<'a>,
    /// The id of the parent element.
    pub parent: Expr,
    /// The engine is to compute its rows once for a statement: see [`ViewPlanner::must_store`].
    pub is_stored: bool,
}

/// Where the parent of an element lies.
#[derive(Clone, Copy, PartialEq)]
enum Parent {
    /// It is the document.
    None,
    /// It heads the row that the parent key names.
    HeadsRow,
    /// It may be inlined in that row.
    InlinedInRow,
    /// It is in the element's own row.
    SameRow,
}

impl<'a> ViewPlanner<'a> {
    pub fn branches(self, name: &Name, columns: &[&ElementColumn]) -> Vec<ViewBranch<'a>> {
        let layout = self.layout;
        let slots = layout
            .slot_ids()
            .filter(|&slot| layout[slot].role == Role::Element && layout[slot].name == *name);
        let mut branches = Vec::new();
        for (_, slots) in group_by(slots, |&slot| layout[slot].binding) {
            let is_plain =
                |slot, column| matches!(self.storage(slot, column), Storage::Column(_) | Storage::Absent);
            let indexed: Vec<_> = columns.iter().filter(|column| self.is_indexed(&slots, column)).collect();
            let cases = slots.iter().flat_map(|&slot| self.parents(slot).map(move |parent| (slot, parent)));
            let key = |&(slot, parent): &(SlotId, Parent)| {
                (parent, indexed.iter().map(|column| is_plain(slot, column)).collect::<Vec<_>>())
            };
            for ((parent, _), cases) in group_by(cases, key) {
                let slots = sorted(cases.into_iter().map(|(slot, _)| slot));
                let is_stored = slots.iter().any(|&slot| self.must_store(slot));
                for branch in self.navigator.scan(&slots) {
                    let element = branch.node.element.clone();
                    let (filter, parent) = self.parent(&element, parent);
                    branches.extend(branch.only(filter).map(|branch| ViewBranch {
                        rows: branch.rows,
                        element,
                        parent,
                        is_stored,
                    }));
                }
            }
        }
        branches.extend(self.general_branch(name));
        branches
    }

    /// The id of the parent of the element that heads `row`. `slots` are those of its possible slots whose first parent
    /// is inlined.
    pub fn inlined_parent(self, row: Row<'a>, slots: &[SlotId], has_other_slots: bool) -> Expr {
        let (layout, mut found) = (self.layout, Vec::new());
        let parent_of = |slot: SlotId| layout[slot].parents[0];
        let is_recursive =
            |slot: SlotId| layout[slot].role == Role::Element && layout[slot].parents.len() > 1;
        for (relation, slots) in
            group_by(slots.iter().copied(), |&slot| layout[parent_of(slot)].binding.relation)
        {
            let place = |&slot: &SlotId| {
                (layout[parent_of(slot)].binding.position, is_recursive(slot).then_some(slot))
            };
            let groups = group_by(slots, place);
            for above in self.navigator.state.new_rows(relation) {
                let arm = |((_, recursive), slots): &((_, Option<SlotId>), Vec<SlotId>)| {
                    let has_one_path = row.column(ColumnId::PATH) == Expr::Null;
                    let is_sole = has_one_path || (groups.len() == 1 && !has_other_slots);
                    let has_path = if is_sole { Expr::TRUE } else { row.path_in(slots) };
                    // Recursion may lead to the slot from another path of the same relation.
                    let has_parent =
                        recursive.map_or(Expr::TRUE, |slot| self.has_head_of(above, parent_of(slot)));
                    (Expr::all([has_path, has_parent]), Element::new(above, [parent_of(slots[0])]).id())
                };
                let id = Expr::case(groups.iter().map(arm), Expr::Null);
                found.push(
                    Plan::Scan(above.source()).filter(vec![parent_join(row, above)]).project([id]).scalar(),
                );
            }
        }
        Expr::coalesce(found.into_iter().chain([row.column(ColumnId::PARENT)]))
    }

    /// The condition that the parent key of `row` names a row that holds the slot `parent`.
    pub fn is_below(self, row: Row<'a>, parent: SlotId) -> Expr {
        let exists = |above: Row<'a>| {
            let filter = Expr::all([parent_join(row, above), self.has_head_of(above, parent)]);
            Expr::Exists(Box::new(Plan::Scan(above.source()).filter(filter.conjuncts())))
        };
        Expr::any(self.navigator.state.new_rows(self.layout[parent].binding.relation).into_iter().map(exists))
    }

    fn has_head_of(self, row: Row<'a>, slot: SlotId) -> Expr {
        row.path_filter(&heads(self.layout, &[slot]), row.relation().heads.iter().copied())
    }

    /// The id of an inlined element is computed, and so is the `xml_parent` of its children. An engine that joins only
    /// by index would compare every row of the one with every row of the other, unless it stores one side and indexes
    /// that. This is the child's side, unless that would hide a primary key which its own children join to.
    fn must_store(self, slot: SlotId) -> bool {
        let layout = self.layout;
        let parent_of = |slot: SlotId| layout[slot].parents[0];
        let has_view = |slot: SlotId| {
            let Slot { role, edges, attributes, .. } = &layout[slot];
            *role == Role::Element && (!edges.is_empty() || !attributes.is_empty() || self.repeats(slot))
        };
        // Where the parent repeats, its own plain `xml_parent` matters more.
        let yields_to_child = |child: SlotId| {
            layout[child].is_head() && layout.children(child).any(has_view) && !self.repeats(parent_of(child))
        };
        let is_as_child = !layout[parent_of(slot)].is_head() && !yields_to_child(slot);
        let mut children = layout.children(slot).filter(|&child| layout[child].role == Role::Element);
        layout.capabilities().joins_only_by_index
            && (is_as_child || (!layout[slot].is_head() && children.any(yields_to_child)))
    }

    fn repeats(self, slot: SlotId) -> bool {
        let slot = &self.layout[slot];
        self.layout[slot.parents[0]].edge(&slot.name).is_some_and(|edge| edge.occurs.repeats())
    }

    /// A root that contains itself is of two kinds.
    fn parents(self, slot: SlotId) -> impl Iterator<Item = Parent> {
        let slot = &self.layout[slot];
        let first = match slot.parents[0] {
            _ if !slot.is_head() => Parent::SameRow,
            Layout::DOCUMENT => Parent::None,
            parent if self.layout[parent].is_head() => Parent::HeadsRow,
            _ => Parent::InlinedInRow,
        };
        [first]
            .into_iter()
            .chain((first == Parent::None && slot.parents.len() > 1).then_some(Parent::HeadsRow))
    }

    /// The condition that the element has this kind of parent, and the parent's id.
    fn parent(self, element: &Element<'a>, kind: Parent) -> (Expr, Expr) {
        let (layout, row) = (self.layout, element.row);
        let is_recursive_root =
            |&slot: &SlotId| layout[slot].parents[0] == Layout::DOCUMENT && layout[slot].parents.len() > 1;
        let is_root =
            element.slots.iter().any(is_recursive_root).then(|| self.is_below(row, Layout::DOCUMENT));
        match kind {
            Parent::None => (is_root.unwrap_or(Expr::TRUE), Expr::Null),
            Parent::HeadsRow => (is_root.map_or(Expr::TRUE, Expr::negated), row.column(ColumnId::PARENT)),
            Parent::InlinedInRow => (Expr::TRUE, self.inlined_parent(row, &element.slots, false)),
            Parent::SameRow => (Expr::TRUE, Element::new(row, [layout[element.slots[0]].parents[0]]).id()),
        }
    }

    /// Whether the column is, for one of the slots, a column of a table that has an index.
    fn is_indexed(self, slots: &[SlotId], column: &ElementColumn) -> bool {
        slots.iter().any(|&slot| {
            let (Storage::Column(stored), relation) =
                (self.storage(slot, column), self.layout.relation_of(slot))
            else {
                return false;
            };
            relation.tables.iter().any(|table| (self.options.is_indexed)(&table.name, &relation[stored].name))
        })
    }
}
