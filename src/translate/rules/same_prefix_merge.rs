//! Same-prefix merge: a node set is computed once, as a CTE, and the query goes on with one branch for each table.
//!
//! ```text
//! Union all              ->    With
//! ├─ Join: A, then C           ├─ CTE: xml_step, the union of A and B
//! └─ Join: B, then C           └─ Join: xml_step, then C
//! ```
//!
//! It applies to an uncorrelated set whose branches the next step would multiply, and to one whose positions are
//! counted by a window function.

use std::mem::Discriminant;

use super::Rule;
use crate::Result;
use crate::mapping::{ColumnBinding, ColumnId, Layout};
use crate::plan::{Expr, Plan, Source};
use crate::sql::{Alias, Function};
use crate::translate::navigator::Navigator;
use crate::translate::nodes::{Branch, Element, NodeKey, NodeSet, Part, group_by, sorted};
use crate::translate::state::PlanState;
use crate::xpath::{Axis, Step};

/// More branches than this are worth merging, if that halves them.
const FEW_BRANCHES: usize = 6;

/// The last two are there only if some node is a row of the node table.
const HEADINGS: [&str; 6] = ["xml_context", "xml_key", "xml_home", "xml_row", "xml_id", "xml_rank"];

/// A branch that goes on from the CTE, and the CTE's alias in it.
pub struct Resumed<'a> {
    pub branch: Branch<'a>,
    cte: Alias,
}

/// Merges a set that has too many branches, or on the flat table one that has duplicates.
pub fn apply<'a>(navigator: Navigator<'a>, set: NodeSet<'a>) -> Result<NodeSet<'a>> {
    let is_bushy = set.branches.len() > FEW_BRANCHES
        && set.branches.len() >= 2 * group_by(&set.branches, |b| storage(b)).len();
    // The flat table gives one branch, so its CTE is read once and adds nothing to the size of the statement.
    let is_repetitive = set.has_duplicates && navigator.is_flat();
    if set.is_uncorrelated && (is_bushy || is_repetitive) { merge_set(navigator, set) } else { Ok(set) }
}

/// Merges a set as an optimisation fence before `step`. Some engines expect a join by document order to keep a row or
/// two. They then run that join first, and repeat the set's subqueries for each row that it really keeps.
pub fn fence<'a>(navigator: Navigator<'a>, set: NodeSet<'a>, step: &Step) -> Result<NodeSet<'a>> {
    use Axis::{Following, FollowingSibling, Preceding, PrecedingSibling};
    let is_by_order =
        matches!(step, Step::Axis { axis: Following | FollowingSibling | Preceding | PrecedingSibling, .. });
    let is_costly = |branch: &Branch<'_>| branch.rows.conditions.iter().any(Expr::has_subquery);
    let is_at_risk = navigator.layout.capabilities().underestimates_range_joins
        && is_by_order
        && set.branches.iter().any(is_costly);
    if set.is_uncorrelated && is_at_risk { merge_set(navigator, set) } else { Ok(set) }
}

/// Takes branches, each with the key of its context node, and yields each pair of context and node once. With
/// `window`, which says whether to count backwards, the CTE also numbers the nodes of each context.
pub fn merge<'a>(
    state: &PlanState<'a>,
    keyed: Vec<(Expr, Branch<'a>)>,
    window: Option<bool>,
) -> Vec<Resumed<'a>> {
    if keyed.is_empty() {
        return Vec::new();
    }
    state.fired(Rule::SamePrefixMerge);
    let key = NodeKey::for_branches(keyed.iter().map(|(_, branch)| branch));
    let has_node_rows = keyed.iter().any(|(_, branch)| branch.node.node_table_row().is_some());
    let headings = &HEADINGS[..if has_node_rows { 6 } else { 4 }];
    let groups = group_by(keyed, |(_, branch)| storage(branch));
    let mut inputs = Vec::new();
    for (number, (_, members)) in (0..).zip(&groups) {
        for (context, branch) in members {
            let node = &branch.node;
            let [id, rank] = [ColumnId::ID, ColumnId::RANK]
                .map(|column| node.node_table_row().map_or(Expr::Integer(0), |row| row.column(column)));
            let columns =
                [context.clone(), key.of(node), Expr::Integer(number), node.element.row.id(), id, rank];
            inputs.push(
                branch.project(columns.into_iter().take(headings.len())).named(headings.iter().copied()),
            );
        }
    }
    let mut plan = Plan::union(inputs, true);
    if let Some(descending) = window {
        let alias = state.new_alias();
        let [context, key] = ["xml_context", "xml_key"].map(|name| Expr::field(alias, name));
        let position = Expr::Call(Function::RowNumber { descending }, vec![context.clone(), key]);
        let size = Expr::Call(Function::GroupSize, vec![context]);
        let columns = headings.iter().map(|name| Expr::field(alias, name)).chain([position, size]);
        let numbered = Plan::Scan(Source::subquery(alias, "candidate", plan)).project(columns);
        plan = numbered.named(headings.iter().copied().chain(["xml_position", "xml_size"]));
    }
    let name = state.add_cte("step", plan);
    let resume = |(number, (_, members)): (i64, &(_, Vec<(Expr, Branch<'a>)>))| {
        let cte = state.new_alias();
        let mut branch = rejoin(state, cte, members);
        branch.rows.sources.insert(0, Source::cte(cte, &name).inner());
        branch
            .rows
            .conditions
            .extend((groups.len() > 1).then(|| Expr::field(cte, "xml_home").equals(Expr::Integer(number))));
        Resumed { branch, cte }
    };
    (0..).zip(&groups).map(resume).collect()
}

impl Resumed<'_> {
    /// The key of the node's context, its position among that context's nodes, and their number.
    pub fn context_position_and_size(&self) -> [Expr; 3] {
        ["xml_context", "xml_position", "xml_size"].map(|name| Expr::field(self.cte, name))
    }
}

fn merge_set<'a>(navigator: Navigator<'a>, set: NodeSet<'a>) -> Result<NodeSet<'a>> {
    let keyed = navigator.branches(set).into_iter().map(|branch| (Expr::Integer(0), branch)).collect();
    let branches: Vec<_> =
        merge(navigator.state, keyed, None).into_iter().map(|resumed| resumed.branch).collect();
    navigator.state.count_blocks(branches.len())?;
    Ok(NodeSet { is_uncorrelated: true, ..branches.into() })
}

/// Joins the CTE to the rows of the nodes that `members` put into it.
fn rejoin<'a>(state: &PlanState<'a>, cte: Alias, members: &[(Expr, Branch<'a>)]) -> Branch<'a> {
    let model = &members[0].1.node;
    let row = state.new_row(model.element.row.relation, model.element.row.table);
    let slots = sorted(members.iter().flat_map(|(_, branch)| branch.node.element.slots.to_vec()));
    let Branch { mut rows, mut node, .. } =
        Branch::joining(row.source().ordered(), Element::new(row, slots).part(model.part.clone()));
    rows.conditions.push(row.id().equals(Expr::field(cte, "xml_row")));
    let mut rank = Expr::Integer(0);
    if let Part::FlatRow { containers, others } = &mut node.part {
        rank = Expr::field(cte, "xml_rank");
        *containers =
            members.iter().any(|(_, b)| matches!(b.node.part, Part::FlatRow { containers: true, .. }));
        *others = members.iter().any(|(_, b)| matches!(b.node.part, Part::FlatRow { others: true, .. }));
    }
    rows.conditions.extend((row.relation == Layout::NODES).then(|| row.column(ColumnId::RANK).equals(rank)));
    if let Part::Text(inner) | Part::LeafRow(inner) | Part::AttributeRow(inner) = &mut node.part {
        *inner = state.new_row(Layout::NODES, inner.table);
        let link = [(ColumnId::ID, "xml_id"), (ColumnId::RANK, "xml_rank")];
        let link = link.map(|(column, name)| inner.column(column).equals(Expr::field(cte, name)));
        if matches!(model.part, Part::Text(_)) {
            rows.sources.push(inner.source().left_outer(link.into()));
        } else {
            rows.sources.push(inner.source().ordered());
            rows.conditions.extend(link);
        }
    }
    Branch { rows, ..Branch::at(node) }
}

/// Equal for branches whose nodes are in the same tables and columns.
fn storage<'a>(branch: &Branch<'a>) -> (ColumnBinding, [usize; 2], Discriminant<Part<'a>>, Option<ColumnId>) {
    let node = &branch.node;
    let column = if let Part::Attribute(_, column) = node.part { Some(column) } else { None };
    let tables = [node.element.row.table, node.node_table_row().map_or(0, |row| row.table)];
    (node.element.binding(), tables, std::mem::discriminant(&node.part), column)
}
