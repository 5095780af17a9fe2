//! Chooses the kind of answer, and plans those that have one row for each result.

use super::{Answer, AnswerPlan, ValueKind, fetch, sequence};
use crate::mapping::{ColumnId, NodeKind};
use crate::plan::{Expr, Plan};
use crate::sql::Function;
use crate::translate::navigator::{Navigator, split_by_kind};
use crate::translate::nodes::{Branch, Node, Part, order_keys, order_keys_of_branch};
use crate::translate::planner::{Focus, Planner, never_null};
use crate::translate::rules::same_prefix_merge;
use crate::translate::rules::subquery_flattening::Projection;
use crate::translate::{Forms, Request};
use crate::xpath::{self, Kind};
use crate::{Error, Result};

pub fn answer(planner: &Planner<'_>, request: &Request) -> Result<AnswerPlan> {
    use xpath::Function::{Avg, Count, Max, Min, Sum};
    let expr = &request.expr;
    match (expr.unmarked(), planner.kind(expr)) {
        (_, Kind::Nodes) => nodes(planner, request),
        _ if !request.columns.is_empty() => Err(Error::input("a query with columns must select nodes")),
        (_, Kind::Sequence) => sequence::plan(planner, expr, request.ordered),
        (xpath::Expr::Call(function @ (Count | Sum | Min | Max | Avg), _), _) => {
            let value = planner.number(expr, &Focus::TOP)?;
            let is_empty = value.is_constant();
            let plan = match (value, planner.is_something(expr, &Focus::TOP)?) {
                (Expr::Scalar(plan), Expr::Boolean(true)) => *plan,
                (value, is_there) => Plan::SingleRow.filter(is_there.conjuncts()).project([value]),
            };
            Ok(AnswerPlan { plan: plan.named([&*function.to_string()]), answer: Answer::Number, is_empty })
        }
        _ if expr.may_be_nothing() => sequence::plan(planner, expr, request.ordered),
        _ => {
            let (navigator, kind) = (planner.navigator, value_kind(planner, expr));
            let plan = match planner.current_documents(expr)? {
                Some(branches) => Results { navigator, branches, has_duplicates: false, ordered: true }
                    .rows(&["value"], &|node| Ok(vec![cell(planner, expr, node)?]))?,
                None => {
                    Plan::SingleRow.project([value_as(planner, kind, expr, &Focus::TOP)?]).named(["value"])
                }
            };
            Ok(AnswerPlan { plan, answer: Answer::List(kind), is_empty: false })
        }
    }
}

pub(super) fn value_kind(planner: &Planner<'_>, expr: &xpath::Expr) -> ValueKind {
    match planner.kind(expr) {
        Kind::Number => ValueKind::Number,
        Kind::Boolean => ValueKind::Boolean,
        _ => ValueKind::Text,
    }
}

pub(super) fn value_as<'a>(
    planner: &Planner<'a>,
    kind: ValueKind,
    expr: &xpath::Expr,
    focus: &Focus<'a>,
) -> Result<Expr> {
    match kind {
        ValueKind::Number => planner.number(expr, focus),
        ValueKind::Boolean => Ok(Expr::Call(Function::Truth, vec![planner.condition(expr, focus)?])),
        ValueKind::Text | ValueKind::Xml => Ok(never_null(planner.text(expr, focus)?)),
    }
}

/// A result that is no element: a comment or instruction as XML, and any other node as its value.
pub(super) fn leaf_text<'a>(navigator: Navigator<'a>, node: &Node<'a>) -> Expr {
    let text = navigator.string_value(node);
    let row = match node.part {
        Part::LeafRow(row) => row,
        Part::FlatRow { .. } => node.element.row,
        _ => return text,
    };
    let mark = if navigator.state.forms.marks_markup { Forms::MARKUP.to_string() } else { String::new() };
    let gap = Expr::when(text.clone().equals(Expr::text("")), Expr::text(""), Expr::text(" "));
    let comment = vec![Expr::text(&format!("{mark}<!--")), text.clone(), Expr::text("-->")];
    let instruction = vec![
        Expr::text(&format!("{mark}<?")),
        row.column(ColumnId::NAME),
        gap,
        text.clone(),
        Expr::text("?>"),
    ];
    let markup = [(NodeKind::Comment, comment), (NodeKind::Instruction, instruction)];
    Expr::case(markup.map(|(kind, parts)| (row.kind_in(&[kind]), Expr::Call(Function::Concat, parts))), text)
}

fn nodes<'a>(planner: &Planner<'a>, Request { expr, columns, ordered, .. }: &Request) -> Result<AnswerPlan> {
    let (navigator, set) = (planner.navigator, planner.nodes(expr, &Focus::TOP)?);
    let set = if columns.is_empty() { set } else { same_prefix_merge::apply(navigator, set)? };
    let (has_duplicates, mut branches) = (set.has_duplicates, navigator.branches(set));
    if columns.is_empty() && !expr.is_atomized() {
        branches = branches.into_iter().flat_map(split_by_kind).collect();
    }
    let results = Results { navigator, branches, has_duplicates, ordered: *ordered };
    let (branches, texts) = (&results.branches, Answer::List(ValueKind::Text));
    let (plan, answer) = if !columns.is_empty() {
        let headings: Vec<&str> = columns.iter().map(|(heading, _)| heading.as_str()).collect();
        let plan = results.rows(&headings, &|node| {
            columns.iter().map(|(_, column)| cell(planner, column, node)).collect()
        })?;
        (
            plan,
            Answer::Table(
                columns
                    .iter()
                    .map(|(heading, column)| (heading.clone(), value_kind(planner, column)))
                    .collect(),
            ),
        )
    } else if expr.is_atomized() {
        (results.rows(&["value"], &|node| Ok(vec![navigator.string_value(node)]))?, texts)
    } else if !branches.is_empty() && branches.iter().all(|branch| planner.xml_column(&branch.node).is_some())
    {
        (
            results.rows(&["xml"], &|node| Ok(planner.xml_column(node).into_iter().collect()))?,
            Answer::List(ValueKind::Xml),
        )
    } else if branches.iter().any(|branch| branch.node.part == Part::Element) {
        let (plan, fetch) = fetch::elements(planner, branches, order_keys(branches), has_duplicates)?;
        (plan, Answer::Nodes(fetch))
    } else {
        (results.rows(&["value"], &|node| Ok(vec![leaf_text(navigator, node)]))?, texts)
    };
    Ok(AnswerPlan { plan, answer, is_empty: branches.is_empty() })
}

/// The value of a column for one result. It is NULL if the column selects no node.
pub fn cell<'a>(planner: &Planner<'a>, expr: &xpath::Expr, node: &Node<'a>) -> Result<Expr> {
    let (planner, focus) = (planner.at_site(expr), Focus::on(node));
    match planner.kind(expr) {
        Kind::Text if expr.may_be_nothing() => planner.text(expr, &focus),
        Kind::Nodes => planner.text(expr, &focus),
        _ => value_as(&planner, value_kind(&planner, expr), expr, &focus),
    }
}

/// The nodes that a query selects.
struct Results<'a> {
    navigator: Navigator<'a>,
    branches: Vec<Branch<'a>>,
    has_duplicates: bool,
    ordered: bool,
}

impl<'a> Results<'a> {
    /// One row of `cells` for each node.
    fn rows(&self, headings: &[&str], cells: &dyn Fn(&Node<'a>) -> Result<Vec<Expr>>) -> Result<Plan> {
        let named = |plan: Plan| plan.named(headings.iter().copied());
        let mut cells = self.branches.iter().map(|branch| cells(&branch.node)).collect::<Result<Vec<_>>>()?;
        Ok(match (&self.branches[..], self.has_duplicates, self.ordered) {
            ([], ..) => {
                named(Plan::SingleRow.filter(vec![Expr::FALSE]).project(headings.iter().map(|_| Expr::Null)))
            }
            (branches, false, false) => Plan::union(
                branches.iter().zip(cells).map(|(branch, cells)| named(branch.project(cells))),
                false,
            ),
            ([branch], false, true) => {
                let sorted = order_keys_of_branch(branch)
                    .into_iter()
                    .fold(branch.plan(), |plan, key| plan.sort(key, false));
                named(sorted.project(cells.remove(0)))
            }
            (branches, ..) => {
                // The user's headings may differ only in case, so the subquery has others.
                let inner: Vec<String> = (1..=headings.len())
                    .map(|number| format!("cell_{number}"))
                    .chain(["xml_key".into()])
                    .collect();
                cells.iter_mut().zip(order_keys(branches)).for_each(|(cells, key)| cells.push(key));
                let keyed = branches
                    .iter()
                    .zip(cells)
                    .map(|(branch, cells)| branch.project(cells).named(inner.iter().map(String::as_str)));
                let (state, keyed) = (self.navigator.state, Plan::union(keyed, self.has_duplicates));
                let rows = match self.ordered {
                    true => Projection::sorted(state, keyed, headings.len(), false),
                    false => Projection::of_subquery(state, keyed),
                };
                named(rows.truncated(headings.len()).into_plan())
            }
        })
    }
}
