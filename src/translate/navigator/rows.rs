//! Finds the elements of given slots in the rows that hold them.

use super::Navigator;
use crate::mapping::{self, Layout, NodeKind, Presence, SlotId};
use crate::plan::Expr;
use crate::translate::nodes::{Branch, Element, NodeSet, Row, heads};
use crate::translate::rules::{join_elimination, same_postfix_merge};

impl<'a> Navigator<'a> {
    /// Branches that yield every element of `slots`.
    pub fn scan(self, slots: &[SlotId]) -> Vec<Branch<'a>> {
        let merged = same_postfix_merge::apply(self.state, slots);
        merged.iter().flat_map(|slots| join_elimination::apply(self, slots)).collect()
    }

    /// A whole set as branches.
    pub fn branches(self, set: NodeSet<'a>) -> Vec<Branch<'a>> {
        self.scan(&set.scans).into_iter().chain(set.branches).collect()
    }

    /// Joins each table of `slots`, which share their columns, on the condition `link`. The rows that meet it have one
    /// of the `possible` paths.
    pub fn join_rows(
        self,
        slots: &[SlotId],
        possible: &[SlotId],
        link: impl Fn(Row<'a>) -> Expr,
    ) -> Vec<Branch<'a>> {
        let branch = |row: Row<'a>| {
            let found = self.element_in(row, slots.to_vec(), possible)?;
            Branch::joining(row.source().inner(), found.node)
                .only(link(row))?
                .only(Expr::all(found.rows.conditions))
        };
        self.state.new_rows(self.layout[slots[0]].binding.relation).into_iter().filter_map(branch).collect()
    }

    /// The element that a row has in one of `slots`, which share their columns. The row has one of the `possible` paths.
    pub fn element_in(self, row: Row<'a>, slots: Vec<SlotId>, possible: &[SlotId]) -> Option<Branch<'a>> {
        let binding = self.layout[slots[0]].binding;
        let path_filter = row.path_filter(&heads(self.layout, &slots), possible.iter().copied());
        let (filter, presence) = match (binding.presence, row.table().part) {
            (_, mapping::Part::Without(divider)) if binding.position == Some(divider) => return None,
            (_, mapping::Part::With(divider)) if binding.position == Some(divider) => {
                (path_filter.clone(), Expr::TRUE)
            }
            (_, mapping::Part::Attributes) => return None,
            _ if row.relation == Layout::NODES => {
                self.state.reads_node_rows_of(slots.iter().copied());
                self.state.reads_general_storage();
                (row.kind_in(&[NodeKind::Element]), path_filter.clone())
            }
            (Presence::Implied, _) => (path_filter.clone(), Expr::TRUE),
            (Presence::Value(column), _) => {
                (row.shared_column_filter(column, &slots, possible), row.has_value(column))
            }
            (Presence::Flag(column), _) => {
                (row.shared_column_filter(column, &slots, possible), row.column(column).not_null())
            }
        };
        // If the presence test also stands in for a part of the path filter, no child can replace it.
        let element = Element {
            presence: (filter == path_filter).then(|| presence.clone()),
            ..Element::new(row, slots)
        };
        Branch::at(element).only(filter)?.only(presence)
    }
}
