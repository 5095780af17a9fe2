//! The value of a view's column in one branch: a column of the branch's row, or else a lookup in other rows.

use super::branches::ViewBranch;
use super::planner::{ViewPlanner, typed};
use crate::mapping::{ColumnId, ElementColumn, Layout, NodeName, Role, SlotId, Target, Text};
use crate::plan::{Expr, JoinGraph, Plan};
use crate::sql::{ColumnType, Function, Numerals};
use crate::translate::nodes::{Branch, Element, Node, StepTest, sorted};
use crate::translate::rules::subquery_flattening::Projection;
use crate::xml::{Name, XSI_NAMESPACE};
use crate::xpath::{Axis, NodeTest};

/// How the elements of one slot store the value of a view's column.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Storage {
    /// This column of their row is the value, with the same type.
    Column(ColumnId),
    /// They cannot have the value.
    Absent,
    /// It has to be converted or looked up.
    Elsewhere,
}

/// One place where the nodes on a column's path can lie.
pub(super) struct Candidate {
    /// The joins and conditions that find them from the branch's row.
    pub rows: JoinGraph,
    pub id: Expr,
    /// It has the column's type.
    pub value: Expr,
}

impl<'a> ViewPlanner<'a> {
    pub fn value(self, branch: &ViewBranch<'a>, column: &ElementColumn) -> Expr {
        let (element, column_type) = (&branch.element, column.column_type(self.layout.engine));
        let mut places: Vec<Storage> = element.slots.iter().map(|&slot| self.storage(slot, column)).collect();
        places.retain(|place| *place != Storage::Absent);
        places.dedup();
        let value = match places[..] {
            [] if column.target == Target::Presence => Expr::FALSE,
            [] => Expr::Null,
            [Storage::Column(stored)] => element.row.column(stored),
            _ if column.target == Target::Presence => {
                let exists = |Candidate { rows, .. }| match rows.sources.is_empty() {
                    true => Expr::all(rows.conditions),
                    false => Expr::Exists(Box::new(rows.into_plan())),
                };
                Expr::Call(
                    Function::Truth,
                    vec![Expr::any(self.candidates(element, column).into_iter().map(exists))],
                )
            }
            _ => self.first(element, self.candidates(element, column), column),
        };
        if reads_compressed(&value) {
            self.note_gap(Some(column), true);
            return typed(Expr::Null, column_type);
        }
        match (&value, column_type) {
            (Expr::Null | Expr::Column(_), _) => typed(value, column_type),
            (_, ColumnType::Integer) => Expr::Call(Function::IntegerColumn, vec![value]),
            _ => typed(value, column_type),
        }
    }

    pub fn storage(self, mut slot: SlotId, column: &ElementColumn) -> Storage {
        let layout = self.layout;
        for (index, name) in column.steps.iter().enumerate() {
            if layout[slot].role == Role::General {
                return Storage::Elsewhere;
            }
            let Some(edge) = layout[slot].edge(name) else {
                return if layout.is_general_child(slot, name) {
                    Storage::Elsewhere
                } else {
                    Storage::Absent
                };
            };
            match edge.inlined[..] {
                [only] if edge.rest.is_none() => slot = only,
                [first, ..] if ends_at_first(column, index) => slot = first,
                _ => return Storage::Elsewhere,
            }
        }
        let found = &layout[slot];
        let stored = match (&column.target, found.binding.text) {
            _ if found.role == Role::General => None,
            (Target::Attribute(name), _) if !layout.type_of(slot).admits_attribute(name) => {
                return Storage::Absent;
            }
            (Target::Attribute(name), _) => found.attribute(name).map(|attribute| attribute.column),
            (Target::Text, Text::Column(stored)) => Some(stored),
            _ => None,
        };
        stored.filter(|&stored| self.fits(slot, stored, column)).map_or(Storage::Elsewhere, Storage::Column)
    }

    /// Whether a column of the slot's relation has the values of a view's column as they are.
    fn fits(self, slot: SlotId, stored: ColumnId, column: &ElementColumn) -> bool {
        let (stored, wanted) =
            (&self.layout.relation_of(slot)[stored], column.column_type(self.layout.engine));
        stored.value_type.column_type().is_declared_as(wanted)
            && (stored.has_spellings()
                || !column.is_nillable
                || !self.layout.type_of(slot).admits_attribute(&nil()))
    }

    /// The value of the first node in document order that any of the candidates has.
    fn first(self, element: &Element<'a>, candidates: Vec<Candidate>, column: &ElementColumn) -> Expr {
        let (mut in_row, mut elsewhere): (Vec<_>, Vec<_>) =
            candidates.into_iter().partition(|candidate| candidate.rows.sources.is_empty());
        // An inlined first occurrence precedes all that is in other rows, but a later one may not.
        if !elsewhere.is_empty() && element.slots.iter().any(|&slot| self.has_later_occurrence(slot, column))
        {
            elsewhere.append(&mut in_row);
        }
        let lookup =
            |Candidate { rows, id, value }| rows.into_plan().project([value, id]).named(["value", "xml_key"]);
        let rest = match elsewhere.len() {
            0 => Expr::Null,
            // An element has at most one attribute of a name.
            1 if column.steps.is_empty() => {
                let Candidate { rows, value, .. } = elsewhere.remove(0);
                rows.into_plan().project([value]).scalar()
            }
            _ => {
                let found = Plan::union(elsewhere.into_iter().map(lookup), false);
                Projection::sorted(self.navigator.state, found, 1, false)
                    .truncated(1)
                    .into_plan()
                    .limit(1, 0)
                    .scalar()
            }
        };
        Expr::case(in_row.into_iter().map(|found| (Expr::all(found.rows.conditions), found.value)), rest)
    }

    /// Whether the column's path passes through a name of which several occurrences are inlined.
    fn has_later_occurrence(self, slot: SlotId, column: &ElementColumn) -> bool {
        let mut edge_of = Some(slot);
        column.steps.iter().enumerate().any(|(index, name)| {
            let inlined =
                edge_of.and_then(|slot| self.layout[slot].edge(name)).map_or(&[][..], |edge| &edge.inlined);
            edge_of = inlined.first().copied();
            inlined.len() > 1 && !ends_at_first(column, index)
        })
    }

    /// Those that are in the element's row come in document order.
    fn candidates(self, element: &Element<'a>, column: &ElementColumn) -> Vec<Candidate> {
        let (layout, mut found) = (self.layout, Vec::new());
        if element.row.relation == Layout::NODES {
            return vec![self.look_up(element.row, &[], &column.steps, column)];
        }
        let mut reached = vec![Branch::at(Element { presence: None, ..element.clone() })];
        for (index, name) in column.steps.iter().enumerate() {
            let mut next = Vec::new();
            for branch in reached {
                let parent = &branch.node.element;
                let mut targets = Vec::new();
                for &slot in parent.slots.iter() {
                    let edge = layout[slot].edge(name);
                    let children =
                        edge.into_iter().flat_map(|edge| edge.inlined.iter().copied().chain(edge.rest));
                    let general = layout[slot]
                        .general
                        .filter(|_| edge.is_none() && layout.is_general_child(slot, name));
                    targets.extend(children.chain(general).take(if ends_at_first(column, index) {
                        1
                    } else {
                        usize::MAX
                    }));
                }
                let (mut general, mapped): (Vec<_>, Vec<_>) =
                    sorted(targets).into_iter().partition(|&slot| layout[slot].role == Role::General);
                if general.iter().any(|&slot| layout.is_packed(slot)) {
                    self.note_gap(Some(column), false);
                    general.retain(|&slot| !layout.is_packed(slot));
                }
                if !general.is_empty() {
                    found.push(self.look_up_below(&branch, &general, &column.steps[index..], column));
                }
                next.extend(
                    self.navigator.children_in(parent, &mapped).into_iter().map(|child| branch.then(child)),
                );
            }
            reached = next;
        }
        for branch in reached {
            let Some(branch) =
                self.readable(&branch.node.element, column).map(|readable| branch.then(readable))
            else {
                continue;
            };
            let (element, Target::Attribute(name)) = (&branch.node.element, &column.target) else {
                found.push(self.candidate(branch, column));
                continue;
            };
            let is_mapped =
                |attribute: &Branch<'a>| attribute.node.node_table_row().is_none_or(|row| row.table != 0);
            let mapped = self.attributes(element, name).into_iter().filter(is_mapped);
            found.extend(mapped.map(|attribute| self.candidate(branch.then(attribute), column)));
            let general =
                element.slots.iter().copied().filter(|&slot| layout.has_general_attribute(slot, Some(name)));
            let general: Vec<SlotId> = general.collect();
            found.extend((!general.is_empty()).then(|| self.look_up_below(&branch, &general, &[], column)));
        }
        found
    }

    /// Continues a branch into general storage.
    fn look_up_below(
        self,
        branch: &Branch<'a>,
        slots: &[SlotId],
        steps: &[Name],
        column: &ElementColumn,
    ) -> Candidate {
        let (parent, mut rows) = (&branch.node.element, branch.rows.clone());
        let found = self.look_up(parent.row, slots, steps, column);
        // Rows below an element show that it exists.
        rows.conditions.retain(|condition| Some(condition) != parent.presence.as_ref());
        rows.join(found.rows);
        Candidate { rows, ..found }
    }

    /// The element at the end of a column's steps, where plain SQL can read what the column wants of it.
    fn readable(self, element: &Element<'a>, column: &ElementColumn) -> Option<Branch<'a>> {
        let layout = self.layout;
        let is_packed = |&slot: &SlotId| match &column.target {
            Target::Presence => false,
            Target::Attribute(name) => layout.is_packed(slot) && layout.type_of(slot).admits_attribute(name),
            Target::Text => {
                !matches!(layout[slot].binding.text, Text::Column(_))
                    && layout.descendants(slot).chain([slot]).any(|inner| layout.is_packed(inner))
            }
        };
        let readable: Vec<SlotId> = element.slots.iter().copied().filter(|slot| !is_packed(slot)).collect();
        if readable.len() < element.slots.len() {
            self.note_gap(Some(column), false);
        }
        element.narrowed(readable)
    }

    fn candidate(self, branch: Branch<'a>, column: &ElementColumn) -> Candidate {
        let node = &branch.node;
        let stored = node.value_column().filter(|&(row, stored)| {
            row.relation != Layout::NODES
                && node.element.slots.iter().all(|&slot| self.fits(slot, stored, column))
        });
        let (column_type, numerals) = self.reading(column);
        let value = match stored {
            _ if column.target == Target::Presence => Expr::Null,
            Some((row, stored)) => row.column(stored),
            None => parsed(self.text(node, column), column_type, numerals),
        };
        Candidate { id: node.id(), value, rows: branch.rows }
    }

    /// The string value of a node, or NULL for a nil element if the column is nillable.
    fn text(self, node: &Node<'a>, column: &ElementColumn) -> Expr {
        let text = self.navigator.string_value(node);
        if !self.shows_nil(column) {
            return text;
        }
        let is_set = |branch: Branch<'a>| {
            let condition = is_true(self.navigator.string_value(&branch.node));
            branch.only(condition).map(|branch| match branch.has_joins() {
                true => Expr::Exists(Box::new(branch.plan())),
                false => Expr::all(branch.rows.conditions),
            })
        };
        unless_nil(text, Expr::any(self.attributes(&node.element, &nil()).into_iter().filter_map(is_set)))
    }

    /// Whether nil text needs a test. In a column of another type, the empty text is NULL anyway.
    pub fn shows_nil(self, column: &ElementColumn) -> bool {
        column.is_nillable && column.column_type(self.layout.engine) == ColumnType::Text
    }

    fn attributes(self, element: &Element<'a>, name: &Name) -> Vec<Branch<'a>> {
        self.navigator.attributes(element, &StepTest::new(Axis::Attribute, &NodeTest::Name(name.clone())))
    }

    /// The column's type, and the spellings that count as numbers in it.
    pub fn reading(self, column: &ElementColumn) -> (ColumnType, Numerals) {
        let name = match &column.target {
            Target::Attribute(name) => Some(NodeName::Attribute(&name.local)),
            _ => column.steps.last().or(self.element).map(|name| NodeName::Element(&name.local)),
        };
        (column.column_type(self.layout.engine), self.layout.numerals(name))
    }
}

/// What the loader would put into a column of this type for `text`.
pub(super) fn parsed(text: Expr, column_type: ColumnType, numerals: Numerals) -> Expr {
    if column_type == ColumnType::Text {
        text
    } else {
        Expr::strict(Function::Parse(column_type, numerals), [text])
    }
}

/// Whether only the first child of this step can matter, because it is the last step and has all that is wanted.
fn ends_at_first(column: &ElementColumn, step: usize) -> bool {
    step + 1 == column.steps.len() && !matches!(column.target, Target::Attribute(_))
}

pub(super) fn nil() -> Name {
    Name::new(XSI_NAMESPACE, "nil")
}

pub(super) fn is_true(text: Expr) -> Expr {
    parsed(text, ColumnType::Boolean, Numerals::Plain)
}

pub(super) fn unless_nil(text: Expr, is_nil: Expr) -> Expr {
    match Expr::when(is_nil, Expr::text(""), Expr::Null) {
        Expr::Null => text,
        empty => Expr::Call(Function::NullIf, vec![text, empty]),
    }
}

/// Only our own connections can expand compressed text.
fn reads_compressed(value: &Expr) -> bool {
    let in_plan = |plan: &Plan| {
        let mut found = false;
        plan.each_block(&mut |block| {
            found |= block.operators().flat_map(Plan::expressions).any(calls_inflate);
        });
        found
    };
    fn calls_inflate(value: &Expr) -> bool {
        matches!(value, Expr::Call(Function::Inflate, _)) || value.operands().into_iter().any(calls_inflate)
    }
    let mut found = calls_inflate(value);
    value.each_subquery(&mut |plan| found |= in_plan(plan));
    found
}
