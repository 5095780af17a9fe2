//! One XML node, as a place in a row.

use std::rc::Rc;
use std::sync::Arc;

use super::{Branch, Row, heads};
use crate::mapping::{ColumnBinding, ColumnId, SlotId, Text};
use crate::plan::Expr;
use crate::xml::Name;

/// An element, or the document, that heads a row or is inlined in it.
#[derive(Clone)]
pub struct Element<'a> {
    pub row: Row<'a>,
    /// The slots that it may have, sorted. They share their columns, and the row is known to have one of their paths.
    pub slots: Rc<[SlotId]>,
    /// Its parent, if the query came from there. The parent axis then needs no join.
    pub parent: Option<Rc<Element<'a>>>,
    /// The condition that the row has the element, if finding any child of it makes that condition redundant.
    pub presence: Option<Expr>,
}

#[derive(Clone)]
pub struct Node<'a> {
    /// The node itself, or else its parent.
    pub element: Element<'a>,
    pub part: Part<'a>,
    /// Its local name, if the step that found it has a name test.
    pub local_name: Option<Arc<str>>,
    /// Its position in the sequence, if a `for` with `at` has bound it.
    pub position: Option<Expr>,
}

/// Which part of its element a node is.
#[derive(Clone, PartialEq)]
pub enum Part<'a> {
    Element,
    /// An attribute in a column.
    Attribute(Name, ColumnId),
    /// A text node of an element that has a text column: this outer-joined row of the node table, or else the column.
    Text(Row<'a>),
    /// An attribute in the node table.
    AttributeRow(Row<'a>),
    /// A text node, comment or instruction in the node table.
    LeafRow(Row<'a>),
    /// A row of the flat table. It may be a container (an element or a document), another kind of node, or either.
    FlatRow {
        containers: bool,
        others: bool,
    },
}

impl<'a> Element<'a> {
    pub fn new(row: Row<'a>, slots: impl Into<Rc<[SlotId]>>) -> Self {
        Self { row, slots: slots.into(), parent: None, presence: None }
    }

    pub fn part(&self, part: Part<'a>) -> Node<'a> {
        Node { element: self.clone(), part, local_name: None, position: None }
    }

    pub fn binding(&self) -> ColumnBinding {
        self.row.layout[self.slots[0]].binding
    }

    /// The paths that its row may have.
    pub fn heads(&self) -> Vec<SlotId> {
        heads(self.row.layout, &self.slots)
    }

    /// The element, where it has one of `slots`, which are some of its slots.
    pub fn narrowed(&self, slots: Vec<SlotId>) -> Option<Branch<'a>> {
        if slots.is_empty() {
            return None;
        }
        let filter = self.row.path_filter(&heads(self.row.layout, &slots), self.heads());
        Branch::at(Self { slots: slots.into(), ..self.clone() }).only(filter)
    }
}

impl<'a> From<Element<'a>> for Node<'a> {
    fn from(element: Element<'a>) -> Self {
        Self { element, part: Part::Element, local_name: None, position: None }
    }
}

impl<'a> Node<'a> {
    pub fn as_element(&self) -> Option<&Element<'a>> {
        (self.part == Part::Element).then_some(&self.element)
    }

    pub fn is_attribute(&self) -> bool {
        matches!(self.part, Part::Attribute(..) | Part::AttributeRow(_))
    }

    /// The column that holds exactly its string value, if one does.
    pub fn value_column(&self) -> Option<(Row<'a>, ColumnId)> {
        match (&self.part, self.element.binding().text) {
            (Part::Element, Text::Column(column)) | (&Part::Attribute(_, column), _) => {
                Some((self.element.row, column))
            }
            (Part::LeafRow(row) | Part::AttributeRow(row), _) => Some((*row, ColumnId::VALUE)),
            (Part::FlatRow { containers: false, .. }, _) => Some((self.element.row, ColumnId::VALUE)),
            _ => None,
        }
    }

    /// Its row of the node table or the flat table, unless it is an element or in a column.
    pub fn node_table_row(&self) -> Option<Row<'a>> {
        match self.part {
            Part::Text(row) | Part::LeafRow(row) | Part::AttributeRow(row) => Some(row),
            Part::FlatRow { .. } => Some(self.element.row),
            Part::Element | Part::Attribute(..) => None,
        }
    }
}
