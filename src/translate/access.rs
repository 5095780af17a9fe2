//! The SQL for what a row says of a node: its number, its value, whether it is there.

use super::node::{Branch, Element, Node, Part, Row, sorted};
use super::translator::Translator;
use crate::mapping::{self, ColumnBinding, ColumnId, Layout, NodeKind, Presence, SlotId, Table, Text, rank};
use crate::schema::ValueType;
use crate::sql::{Column, Expr, Function, Operator, Select};

impl Translator<'_> {
    pub fn binding(&self, element: &Element) -> ColumnBinding {
        self.layout[element.slots[0]].binding
    }

    pub fn heads(&self, slots: &[SlotId]) -> Vec<SlotId> {
        sorted(slots.iter().map(|&slot| self.layout[slot].head))
    }

    /// NULL if the row's table has no such column.
    pub fn column(&self, row: Row, column: ColumnId) -> Expr {
        let cell = self.cell_of(row, column);
        if self.layout[row.relation][column].is_compressed {
            Expr::strict(Function::Inflate, [cell])
        } else {
            cell
        }
    }

    /// The same as it is stored.
    fn cell_of(&self, row: Row, column: ColumnId) -> Expr {
        let relation = &self.layout[row.relation];
        let table = &relation.tables[row.table];
        let alias = if table.columns.contains(&column) {
            row.alias
        } else if let Some((number, _)) = relation.side_of(column) {
            row.alias.side(number)
        } else if table.part == mapping::Part::Attributes {
            return self.implied(row, table, column);
        } else {
            return Expr::Null;
        };
        Expr::Column(Column {
            alias,
            name: relation[column].name.clone(),
            column_type: Some(relation.column_type(column)),
        })
    }

    /// What goes without saying in a table of attributes.
    fn implied(&self, row: Row, table: &Table, column: ColumnId) -> Expr {
        match (column, &table.attribute) {
            (ColumnId::PARENT | ColumnId::LAST, _) => self.row_id(row),
            (ColumnId::KIND, _) => Expr::text(NodeKind::Attribute.name()),
            (ColumnId::NAME, Some(name)) => Expr::Text(name.local.clone()),
            (ColumnId::NAMESPACE, Some(name)) if !name.namespace.is_empty() => {
                Expr::Text(name.namespace.clone())
            }
            _ => Expr::Null,
        }
    }

    pub fn row_id(&self, row: Row) -> Expr {
        self.column(row, ColumnId::ID)
    }

    /// The text of a typed column's value where the column cannot reproduce it.
    pub fn spelling(&self, row: Row, column: ColumnId) -> Expr {
        let relation = &self.layout[row.relation];
        if !relation[column].has_spellings() || self.column(row, column) == Expr::Null {
            return Expr::Null;
        }
        Expr::strict(Function::Member(relation.spelling_key(column)), [self.column(row, ColumnId::SPELLINGS)])
    }

    /// A column's value as the document spelled it.
    pub fn spelled(&self, row: Row, column: ColumnId) -> Expr {
        let relation = &self.layout[row.relation];
        if relation[column].value_type == ValueType::Text {
            return Expr::coalesce([self.column(row, column), self.spelling(row, column)]);
        }
        let usual = Expr::strict(Function::Spell(relation.column_type(column)), [self.column(row, column)]);
        Expr::coalesce([self.spelling(row, column), usual])
    }

    pub fn has_value(&self, row: Row, column: ColumnId) -> Expr {
        if self.layout[row.relation][column].not_null {
            return Expr::TRUE;
        }
        Expr::any([self.cell_of(row, column).not_null(), self.spelling(row, column).not_null()])
    }

    /// The column that holds exactly the node's string value, if one does.
    pub fn stored(&self, node: &Node) -> Option<(Row, ColumnId)> {
        match (&node.part, self.binding(&node.element).text) {
            (Part::Itself, Text::Column(column)) | (&Part::Attribute(_, column), _) => {
                Some((node.element.row, column))
            }
            (Part::Loose(row) | Part::LooseAttribute(row), _) => Some((*row, ColumnId::VALUE)),
            (Part::Any { containers: false, .. }, _) => Some((node.element.row, ColumnId::VALUE)),
            _ => None,
        }
    }

    /// Drops the condition that the node is there, for a use in which its value's being NULL says as much.
    pub fn assume_present(&self, branch: &mut Branch) {
        if let Some((row, column)) = self.stored(&branch.node) {
            let present = self.has_value(row, column);
            branch.filter.retain(|condition| *condition != present);
        }
    }

    pub fn path_is(&self, row: Row, slots: &[SlotId]) -> Expr {
        let code = |&slot: &SlotId| Expr::Code(self.layout[slot].code, self.layout[slot].path.clone());
        self.column(row, ColumnId::PATH).one_of(slots.iter().map(code).collect())
    }

    pub fn kind_is(&self, row: Row, kinds: &[NodeKind]) -> Expr {
        self.column(row, ColumnId::KIND).one_of(kinds.iter().map(|kind| Expr::text(kind.name())).collect())
    }

    /// That a row which has one of the `possible` heads has one of the `wanted`, which are sorted.
    pub fn among(&self, row: Row, wanted: &[SlotId], possible: impl IntoIterator<Item = SlotId>) -> Expr {
        let is_certain = possible.into_iter().all(|head| wanted.binary_search(&head).is_ok());
        if is_certain { Expr::TRUE } else { self.path_is(row, wanted) }
    }

    /// That a row which has one of the `possible` heads, sorted, is of those of `slots` and fills `column`.
    pub fn fills(&self, row: Row, column: ColumnId, slots: &[SlotId], possible: &[SlotId]) -> (Expr, Expr) {
        let fillers = self.layout[row.relation][column].heads.iter().copied();
        let guard =
            self.among(row, &self.heads(slots), fillers.filter(|head| possible.binary_search(head).is_ok()));
        (guard, self.has_value(row, column))
    }

    /// The element that a row has in one of `slots`, which have one column binding. Its head is one of `possible`.
    pub fn element_in(&self, row: Row, slots: Vec<SlotId>, possible: &[SlotId]) -> Option<Branch> {
        let (binding, heads) = (self.layout[slots[0]].binding, self.heads(&slots));
        let guard = self.among(row, &heads, possible.iter().copied());
        let part = self.layout[row.relation].tables[row.table].part;
        let (needed, presence) = match (binding.presence, part) {
            (_, mapping::Part::Without(divider)) if binding.position == Some(divider) => return None,
            (_, mapping::Part::With(divider)) if binding.position == Some(divider) => {
                (guard.clone(), Expr::TRUE)
            }
            (_, mapping::Part::Attributes) => return None,
            _ if row.relation == Layout::NODES => {
                self.look_into(slots.iter().copied());
                (self.kind_is(row, &[NodeKind::Element]), guard.clone())
            }
            (Presence::Implied, _) => (guard.clone(), Expr::TRUE),
            (Presence::Value(column), _) => self.fills(row, column, &slots, possible),
            (Presence::Flag(column), _) => {
                (self.fills(row, column, &slots, possible).0, self.column(row, column).not_null())
            }
        };
        let element =
            Element { presence: (needed == guard).then(|| presence.clone()), ..Element::new(row, slots) };
        Branch::at(element).only(needed)?.only(presence)
    }

    fn position_item(&self, row: Row, index: usize) -> Expr {
        let stated = Expr::strict(Function::Item(index), [self.column(row, ColumnId::POSITIONS)]);
        Expr::coalesce([stated, Expr::Integer(self.layout[row.relation].usual[index])])
    }

    pub fn element_id(&self, element: &Element) -> Expr {
        let (row, relation) = (element.row, &self.layout[element.row.relation]);
        let offset =
            self.binding(element).position.map(|at| self.position_item(row, relation.position(at).offset));
        self.row_id(row).plus(offset.unwrap_or(Expr::Integer(0)))
    }

    /// The number of the last node in the element.
    pub fn element_last(&self, element: &Element) -> Expr {
        let (row, relation) = (element.row, &self.layout[element.row.relation]);
        match self.binding(element).position {
            Some(at) => self.element_id(element).plus(self.position_item(row, relation.position(at).extent)),
            None if relation.is_leaf => Expr::coalesce([self.column(row, ColumnId::LAST), self.row_id(row)]),
            None => self.column(row, ColumnId::LAST),
        }
    }

    pub fn id(&self, node: &Node) -> Expr {
        match node.part {
            Part::Itself | Part::Attribute(..) | Part::Any { .. } => self.element_id(&node.element),
            Part::Text(piece) => Expr::coalesce([self.row_id(piece), self.element_id(&node.element)]),
            Part::Loose(row) | Part::LooseAttribute(row) => self.row_id(row),
        }
    }

    pub fn last(&self, node: &Node) -> Expr {
        match node.part {
            Part::Itself | Part::Any { .. } => self.element_last(&node.element),
            _ => self.id(node),
        }
    }

    /// A number that tells nodes apart and orders them. The id is enough unless nodes may share one.
    pub fn key(&self, node: &Node, with_rank: bool) -> Expr {
        if with_rank {
            Expr::strict(Function::OrderKey, [self.id(node), self.rank(node)])
        } else {
            self.id(node)
        }
    }

    /// What orders the nodes that share an id.
    pub fn rank(&self, node: &Node) -> Expr {
        match node.part {
            Part::Itself => Expr::Integer(0),
            Part::Attribute(_, column) => Expr::Integer(column.0.into()),
            Part::Text(piece) => {
                Expr::coalesce([self.column(piece, ColumnId::RANK), Expr::Integer(rank::TEXT)])
            }
            Part::Loose(row) | Part::LooseAttribute(row) => self.column(row, ColumnId::RANK),
            Part::Any { .. } => self.column(node.element.row, ColumnId::RANK),
        }
    }

    /// A column of the document that a row is in: the last one that starts at or before it.
    pub fn of_document(&self, row: Row, column: ColumnId) -> Expr {
        if row.relation == Layout::DOCUMENTS {
            return self.column(row, column);
        }
        self.of_document_at(self.row_id(row), column)
    }

    pub fn of_document_at(&self, id: Expr, column: ColumnId) -> Expr {
        let (document, source) = self.row(Layout::DOCUMENTS, 0);
        let started = self.row_id(document).compare(Operator::LessOrEqual, id);
        let select = Select::of([self.column(document, column)], vec![source], vec![started]);
        select.ordered_by(self.row_id(document), true).limited(1, 0).scalar()
    }

    /// The document node above a row.
    pub fn document(&self, row: Row) -> Branch {
        if row.relation == Layout::DOCUMENTS {
            return Branch::at(Element::new(row, [Layout::DOCUMENT]));
        }
        let (document, source) = self.row(Layout::DOCUMENTS, 0);
        let filter = vec![self.row_id(document).equals(self.of_document(row, ColumnId::ID))];
        Branch { filter, ..Branch::reading(source, Element::new(document, [Layout::DOCUMENT])) }
    }

    pub fn same_document(&self, inner: Row, outer: Row) -> Expr {
        let (start, end) = (self.of_document(outer, ColumnId::ID), self.of_document(outer, ColumnId::LAST));
        let range = self.row_id(inner).between(start.clone(), end);
        self.offer_equality(&range, self.of_document(inner, ColumnId::ID).equals(start));
        range
    }
}

/// Whether two nodes of these branches can have the same id.
pub(super) fn may_share_ids<'a>(branches: impl IntoIterator<Item = &'a Branch>) -> bool {
    let sort = |branch: &'a Branch| match &branch.node.part {
        Part::Itself => Some((0, None)),
        Part::Text(_) | Part::Loose(_) => Some((1, None)),
        Part::Attribute(name, _) => Some((2, Some(name))),
        Part::LooseAttribute(_) | Part::Any { .. } => None,
    };
    let sorts: Vec<_> = branches.into_iter().map(sort).collect();
    sorts.iter().any(|sort| sort.is_none() || *sort != sorts[0])
}
