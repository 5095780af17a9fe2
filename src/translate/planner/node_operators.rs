//! The operators on the identity and order of nodes: `is`, `<<`, `>>`, `intersect` and `except`.

use super::{Focus, Planner};
use crate::Result;
use crate::plan::Expr;
use crate::sql::Operator;
use crate::translate::nodes::{Node, NodeKey, NodeSet};
use crate::xpath::{self, NodeComparison, SetOperator};

impl<'a> Planner<'a> {
    /// The condition that some node of `left` is, precedes or follows some node of `right`.
    pub(super) fn compare_nodes(
        &self,
        comparison: NodeComparison,
        left: &xpath::Expr,
        right: &xpath::Expr,
        focus: &Focus<'a>,
    ) -> Result<Expr> {
        let others = self.nodes(right, focus)?;
        self.exists(self.nodes(left, focus)?, false, &|node| {
            self.exists(others.clone(), false, &|other| {
                let key = NodeKey::for_nodes([node, other]);
                Ok(match comparison {
                    NodeComparison::Is => self.is_same(other, node),
                    NodeComparison::Precedes => key.of(other).compare(Operator::Greater, key.of(node)),
                    NodeComparison::Follows => key.of(other).compare(Operator::Less, key.of(node)),
                })
            })
        })
    }

    /// The nodes of `left` that are in `right`, or that are not: a semi-join or an anti-join on their keys.
    pub(super) fn combine(
        &self,
        operator: SetOperator,
        left: &xpath::Expr,
        right: &xpath::Expr,
        focus: &Focus<'a>,
    ) -> Result<NodeSet<'a>> {
        let (set, others) = (self.nodes(left, focus)?, self.nodes(right, focus)?);
        let mut kept = NodeSet {
            has_duplicates: set.has_duplicates,
            is_singleton: set.is_singleton,
            is_uncorrelated: set.is_uncorrelated && others.is_uncorrelated,
            ..NodeSet::default()
        };
        for branch in self.navigator.branches(set) {
            let is_in = self.exists(others.clone(), false, &|other| Ok(self.is_same(other, &branch.node)))?;
            let condition = if operator == SetOperator::Except { is_in.negated() } else { is_in };
            kept.branches.extend(branch.only(self.counted(condition)?));
        }
        Ok(kept)
    }

    /// Ids and ranks are compared apart, so that the primary key can serve.
    fn is_same(&self, node: &Node<'a>, other: &Node<'a>) -> Expr {
        let in_columns = |node: &Node<'a>| node.node_table_row().is_none();
        let shares_slot = node.element.slots.iter().any(|slot| other.element.slots.contains(slot));
        if in_columns(node) && in_columns(other) && !shares_slot {
            return Expr::FALSE;
        }
        let same_rank = match NodeKey::for_nodes([node, other]) {
            NodeKey::Id => Expr::TRUE,
            NodeKey::IdAndRank => node.rank().equals(other.rank()),
        };
        Expr::all([node.id().equals(other.id()), same_rank])
    }
}
