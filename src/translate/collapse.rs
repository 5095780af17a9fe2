//! Computes a node set once, at the head of the statement, and goes on with one branch for each column binding.
//!
//! Without this the branches of a path would multiply at every step.

use std::mem::Discriminant;

use super::Rule;
use super::access::may_share_ids;
use super::node::{Branch, Element, Focus, Part, Row, Set, group_by, sorted};
use super::translator::Translator;
use crate::Result;
use crate::mapping::{ColumnBinding, ColumnId, Layout};
use crate::sql::{Alias, Expr, Function, Join, Query, Select, Source};
use crate::xpath::{Axis, Step};

/// More branches than this are worth merging, if that halves them.
const FEW_BRANCHES: usize = 6;

const HEADINGS: [&str; 6] = ["xml_context", "xml_key", "xml_home", "xml_row", "xml_id", "xml_rank"];

impl Translator<'_> {
    /// The same set, without the repeats and the surplus of branches that the next step would multiply.
    pub fn tidy(&self, set: Set) -> Result<Set> {
        let bindings = || group_by(&set.branches, |branch| self.sort(branch)).len();
        let is_bushy = set.branches.len() > FEW_BRANCHES && set.branches.len() >= 2 * bindings();
        // With one column binding a common table is used once, so it adds nothing to the size of the statement.
        let is_repetitive = set.repeats && self.is_flat();
        if set.standalone && (is_bushy || is_repetitive) { self.computed_once(set) } else { Ok(set) }
    }

    /// The same set, ready for `step`. Some planners take a join by document order for one that keeps a row or two, and
    /// then do it first and repeat all the rest for each row that it really keeps. A common table forbids that.
    pub fn fenced(&self, set: Set, step: &Step) -> Result<Set> {
        use Axis::{Following, FollowingSibling, Preceding, PrecedingSibling};
        let is_sideways = matches!(
            step,
            Step::Axis { axis: Following | FollowingSibling | Preceding | PrecedingSibling, .. }
        );
        let is_costly = |branch: &Branch| branch.filter.iter().any(Expr::has_subquery);
        let is_at_risk = self.layout.capabilities().underestimates_range_joins
            && is_sideways
            && set.branches.iter().any(is_costly);
        if set.standalone && is_at_risk { self.computed_once(set) } else { Ok(set) }
    }

    fn computed_once(&self, set: Set) -> Result<Set> {
        let numbered = self.branches(set).into_iter().map(|branch| (Expr::Integer(0), branch));
        let branches: Vec<Branch> =
            self.collapse(numbered.collect(), None).into_iter().map(|(_, branch, _)| branch).collect();
        self.spend(branches.len())?;
        Ok(Set { branches, standalone: true, ..Set::default() })
    }

    /// Takes each node with the key of its context, and gives each pair once. With `window`, which says
    /// whether to count backwards, the focus has the node's position among those of its context.
    pub fn collapse(
        &self,
        numbered: Vec<(Expr, Branch)>,
        window: Option<bool>,
    ) -> Vec<(Expr, Branch, Focus)> {
        if numbered.is_empty() {
            return Vec::new();
        }
        self.fired(Rule::SamePrefixMerge);
        let with_rank = may_share_ids(numbered.iter().map(|(_, branch)| branch));
        let has_loose = numbered.iter().any(|(_, branch)| loose_row(branch).is_some());
        let headings = &HEADINGS[..if has_loose { 6 } else { 4 }];
        let groups = group_by(numbered, |(_, branch)| self.sort(branch));
        let mut selects = Vec::new();
        for (number, (_, members)) in (0..).zip(&groups) {
            for (context, branch) in members {
                let node = &branch.node;
                let loose =
                    |column| loose_row(branch).map_or(Expr::Integer(0), |row| self.column(row, column));
                let columns = [
                    context.clone(),
                    self.key(node, with_rank),
                    Expr::Integer(number),
                    self.row_id(node.element.row),
                ];
                let columns = columns
                    .into_iter()
                    .chain([loose(ColumnId::ID), loose(ColumnId::RANK)])
                    .take(headings.len());
                selects.push(branch.select(columns).headed(headings.iter().copied()));
            }
        }
        let mut query = Query::union(selects, true);
        if let Some(descending) = window {
            let alias = self.alias();
            let [context, key] = ["xml_context", "xml_key"].map(|name| Expr::field(alias, name));
            let position = Expr::Call(Function::RowNumber { descending }, vec![context.clone(), key]);
            let columns = headings
                .iter()
                .map(|name| Expr::field(alias, name))
                .chain([position, Expr::Call(Function::GroupSize, vec![context])]);
            let select = Select::of(columns, vec![Source::query(alias, "candidate", query)], Vec::new());
            query = select.headed(headings.iter().copied().chain(["xml_position", "xml_size"])).into();
        }
        let name = self.share("step", query, true);
        let resume = |(number, (_, members)): (i64, &(_, Vec<(Expr, Branch)>))| {
            let alias = self.alias();
            let mut branch = self.resume(alias, members);
            branch.from.insert(0, Source::cte(alias, &name));
            branch.filter.extend(
                (groups.len() > 1).then(|| Expr::field(alias, "xml_home").equals(Expr::Integer(number))),
            );
            let [context, position, size] =
                ["xml_context", "xml_position", "xml_size"].map(|name| Expr::field(alias, name));
            let focus = Focus { position, size, ..Focus::on(&branch.node) };
            (context, branch, focus)
        };
        (0..).zip(&groups).map(resume).collect()
    }

    /// Finds again the rows of the nodes that `members` put into the table known as `saved`.
    fn resume(&self, saved: Alias, members: &[(Expr, Branch)]) -> Branch {
        let model = &members[0].1.node;
        let (row, source) = self.row(model.element.row.relation, model.element.row.table);
        let slots = sorted(members.iter().flat_map(|(_, branch)| branch.node.element.slots.to_vec()));
        let mut branch =
            Branch::reading(source.joined(Join::After), Element::new(row, slots).part(model.part.clone()));
        branch.filter.push(self.row_id(row).equals(Expr::field(saved, "xml_row")));
        let mut rank = Expr::Integer(0);
        if let Part::Any { containers, others } = &mut branch.node.part {
            rank = Expr::field(saved, "xml_rank");
            *containers =
                members.iter().any(|(_, b)| matches!(b.node.part, Part::Any { containers: true, .. }));
            *others = members.iter().any(|(_, b)| matches!(b.node.part, Part::Any { others: true, .. }));
        }
        branch
            .filter
            .extend((row.relation == Layout::NODES).then(|| self.column(row, ColumnId::RANK).equals(rank)));
        if let Part::Text(loose) | Part::Loose(loose) | Part::LooseAttribute(loose) = &mut branch.node.part {
            let (row, source) = self.row(Layout::NODES, loose.table);
            *loose = row;
            let link = [(ColumnId::ID, "xml_id"), (ColumnId::RANK, "xml_rank")];
            let link = link.map(|(column, name)| self.column(row, column).equals(Expr::field(saved, name)));
            if matches!(model.part, Part::Text(_)) {
                branch.from.push(source.joined(Join::Left(link.into())));
            } else {
                branch.from.push(source.joined(Join::After));
                branch.filter.extend(link);
            }
        }
        branch
    }

    /// Equal for branches whose nodes are read by the same SQL.
    pub fn sort(&self, branch: &Branch) -> (ColumnBinding, [usize; 2], Discriminant<Part>, Option<ColumnId>) {
        let column = if let Part::Attribute(_, column) = branch.node.part { Some(column) } else { None };
        (
            self.binding(&branch.node.element),
            [branch.node.element.row.table, loose_row(branch).map_or(0, |row| row.table)],
            std::mem::discriminant(&branch.node.part),
            column,
        )
    }
}

fn loose_row(branch: &Branch) -> Option<Row> {
    match branch.node.part {
        Part::Text(row) | Part::Loose(row) | Part::LooseAttribute(row) => Some(row),
        Part::Any { .. } => Some(branch.node.element.row),
        Part::Itself | Part::Attribute(..) => None,
    }
}
