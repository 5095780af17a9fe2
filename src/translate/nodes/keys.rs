//! The keys of nodes. Only this file knows how nodes are numbered.
//!
//! A node's *id* is its number in document order, and *last* is the id of the last node inside it. An attribute, or
//! text that is all its element's content, shares the element's id and is told apart by a *rank*.

use super::{Branch, Element, Node, Part, heads, sorted};
use crate::mapping::{ColumnId, rank};
use crate::plan::Expr;
use crate::sql::Function;

impl Element<'_> {
    pub fn id(&self) -> Expr {
        let offset =
            self.binding().position.map(|at| self.position_item(self.row.relation().position(at).offset));
        self.row.id().plus(offset.unwrap_or(Expr::Integer(0)))
    }

    pub fn last(&self) -> Expr {
        let (row, relation) = (self.row, self.row.relation());
        match self.binding().position {
            Some(at) => self.id().plus(self.position_item(relation.position(at).extent)),
            None if relation.is_leaf => Expr::coalesce([row.column(ColumnId::LAST), row.id()]),
            None => row.column(ColumnId::LAST),
        }
    }

    /// An item of `xml_positions`, which leaves out those that have their usual value.
    fn position_item(&self, index: usize) -> Expr {
        let stated = Expr::strict(Function::Item(index), [self.row.column(ColumnId::POSITIONS)]);
        Expr::coalesce([stated, Expr::Integer(self.row.relation().usual[index])])
    }
}

impl Node<'_> {
    pub fn id(&self) -> Expr {
        match self.part {
            Part::Element | Part::Attribute(..) | Part::FlatRow { .. } => self.element.id(),
            Part::Text(piece) => Expr::coalesce([piece.id(), self.element.id()]),
            Part::LeafRow(row) | Part::AttributeRow(row) => row.id(),
        }
    }

    pub fn last(&self) -> Expr {
        match self.part {
            Part::Element | Part::FlatRow { .. } => self.element.last(),
            _ => self.id(),
        }
    }

    pub fn rank(&self) -> Expr {
        match self.part {
            Part::Element => Expr::Integer(0),
            Part::Attribute(_, column) => Expr::Integer(column.0.into()),
            Part::Text(piece) => Expr::coalesce([piece.column(ColumnId::RANK), Expr::Integer(rank::TEXT)]),
            Part::LeafRow(row) | Part::AttributeRow(row) => row.column(ColumnId::RANK),
            Part::FlatRow { .. } => self.element.row.column(ColumnId::RANK),
        }
    }
}

/// One number that tells nodes apart and puts them in document order.
#[derive(Clone, Copy, PartialEq)]
pub enum NodeKey {
    Id,
    IdAndRank,
}

impl NodeKey {
    /// The cheapest key for all these nodes: the id alone, unless two of them can share one.
    pub fn for_nodes<'n, 'a: 'n>(nodes: impl IntoIterator<Item = &'n Node<'a>>) -> Self {
        let mut classes = nodes.into_iter().map(|node| match &node.part {
            Part::Element => Some((0, None)),
            Part::Text(_) | Part::LeafRow(_) => Some((1, None)),
            Part::Attribute(name, _) => Some((2, Some(name))),
            Part::AttributeRow(_) | Part::FlatRow { .. } => None,
        });
        match classes.next() {
            Some(first) if first.is_none() || classes.any(|class| class != first) => Self::IdAndRank,
            _ => Self::Id,
        }
    }

    pub fn for_branches<'n, 'a: 'n>(branches: impl IntoIterator<Item = &'n Branch<'a>>) -> Self {
        Self::for_nodes(branches.into_iter().map(|branch| &branch.node))
    }

    pub fn of(self, node: &Node<'_>) -> Expr {
        match self {
            Self::Id => node.id(),
            Self::IdAndRank => Expr::strict(Function::OrderKey, [node.id(), node.rank()]),
        }
    }
}

/// For each branch, the cheapest key that orders the nodes of all. A row's id is best, since it is the primary key.
pub fn order_keys(branches: &[Branch<'_>]) -> Vec<Expr> {
    let in_columns = |branch: &Branch<'_>| matches!(branch.node.part, Part::Element | Part::Attribute(..));
    let key = NodeKey::for_branches(branches);
    let by_row = key == NodeKey::Id && branches.iter().all(in_columns) && are_in_row_order(branches);
    branches
        .iter()
        .map(|branch| if by_row { branch.node.element.row.id() } else { key.of(&branch.node) })
        .collect()
}

/// The sort keys of a branch that is the whole result.
pub fn order_keys_of_branch(branch: &Branch<'_>) -> Vec<Expr> {
    let branches = std::slice::from_ref(branch);
    match branch.node.part {
        Part::Text(piece) if are_in_row_order(branches) => vec![branch.node.element.row.id(), piece.id()],
        _ => order_keys(branches),
    }
}

/// Whether no row has two of the branches' elements, and no such row lies inside another.
fn are_in_row_order(branches: &[Branch<'_>]) -> bool {
    let Some(layout) = branches.first().map(|branch| branch.node.element.row.layout) else { return true };
    let slots = sorted(branches.iter().flat_map(|branch| branch.node.element.slots.to_vec()));
    let heads = heads(layout, &slots);
    heads.len() == slots.len() && layout.are_disjoint(&heads)
}
