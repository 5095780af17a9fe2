//! Plans the statements that give the rows of a keyed view, from the tables of a layout.
//!
//! These have a branch for every place where the schema allows a node, so they can be long. Only the loader runs them.

use super::keyed::from_variable;
use super::{Filter, KeyedView};
use crate::mapping::Layout;
use crate::plan::{Expr, Origin, Plan};
use crate::sql::{Operator, Subquery};
use crate::translate::navigator::split_by_kind;
use crate::translate::nodes::{Branch, Node};
use crate::translate::output::{self, AnswerPlan};
use crate::translate::planner::{Focus, Planner, Tuple, Tuples};
use crate::translate::translation::Task;
use crate::translate::{Answer, Forms, Translation, ValueKind};
use crate::xpath::{self, Clause};
use crate::{Error, Result};

impl KeyedView {
    /// The id of the node and then the columns, in the order of the ids. The statement may leave out the documents
    /// before the node `first`.
    pub fn rows(&self, layout: &Layout, forms: &Forms, first: i64) -> Result<Translation> {
        self.translate(layout, forms, &self.clauses, first, &|planner, tuples| {
            let block = |tuple: &Tuple<'_>| -> Result<Plan> {
                let mut cells = vec![node(tuple, self.result)?.id()];
                for column in &self.columns {
                    cells.push(output::cell(planner, &column.value, node(tuple, column.variable)?)?);
                }
                Ok(tuple.rows.clone().into_plan().project(cells))
            };
            let inputs: Vec<Plan> = tuples.all.iter().map(block).collect::<Result<_>>()?;
            // Nodes with equal values give equal rows.
            let distinct = tuples.has_duplicates || tuples.width() > 1;
            let columns = self.columns.iter().map(|column| (column.name.to_string(), column.kind));
            let answer =
                Answer::Table([(Self::ID.into(), ValueKind::Number)].into_iter().chain(columns).collect());
            Ok(united(inputs, distinct, answer))
        })
    }

    /// The content of the selected elements, with each one's id as the key of its result.
    pub fn elements(&self, layout: &Layout, forms: &Forms, first: i64) -> Result<Translation> {
        self.translate(layout, forms, &self.clauses, first, &|planner, tuples| {
            let mut branches = Vec::new();
            for tuple in &tuples.all {
                let result = Branch::at(node(tuple, self.result)?.clone());
                branches.extend(split_by_kind(Branch { rows: tuple.rows.clone(), ..result }));
            }
            if branches.is_empty() {
                return Ok(united(Vec::new(), false, Answer::List(ValueKind::Xml)));
            }
            let keys = branches.iter().map(|branch| branch.node.id()).collect();
            let has_duplicates = tuples.has_duplicates || tuples.width() > 1;
            let (plan, fetch) = output::elements(planner, &branches, keys, has_duplicates)?;
            Ok(AnswerPlan { plan, answer: Answer::Nodes(fetch), is_empty: false })
        })
    }

    /// A statement with about as many rows as pass `filters` in the view. It serves only to estimate that number.
    pub fn passing<'f>(
        &self,
        layout: &Layout,
        filters: impl Iterator<Item = &'f Filter>,
    ) -> Result<Translation> {
        let conditions = filters.map(|Filter { source: (variable, predicate), .. }| {
            Clause::Where(xpath::Expr::Path(from_variable(*variable, vec![predicate.clone()], Vec::new())))
        });
        let clauses: Vec<Clause> = self.clauses.iter().cloned().chain(conditions).collect();
        self.translate(layout, &Forms::default(), &clauses, 0, &|_, tuples| {
            let block = |tuple: &Tuple<'_>| tuple.rows.clone().into_plan().project([Expr::Integer(1)]);
            Ok(united(tuples.all.iter().map(block).collect(), false, Answer::List(ValueKind::Number)))
        })
    }

    fn translate(
        &self,
        layout: &Layout,
        forms: &Forms,
        clauses: &[Clause],
        first: i64,
        answer: &dyn for<'a> Fn(&Planner<'a>, Tuples<'a>) -> Result<AnswerPlan>,
    ) -> Result<Translation> {
        let sources = clauses.iter().flat_map(Clause::parts).map(|(_, part)| part);
        let task = Task {
            roots: sources.chain(self.columns.iter().map(|column| &column.value)).collect(),
            parameters: &self.parameters,
            answer: &|planner| answer(planner, planner.clauses(clauses, None, Tuples::start(&Focus::TOP))?),
            rewrite: &|plan| start_at(plan, first),
        };
        task.translate(layout, forms)
    }
}

impl Translation {
    /// Whether it is plain SQL on the design's tables. Any other way would make each load read the whole database.
    pub fn can_fill_keyed_view(&self) -> bool {
        !self.unpacks && self.apart_from_every_node().is_none()
    }
}

fn node<'t, 'a>(tuple: &'t Tuple<'a>, variable: usize) -> Result<&'t Node<'a>> {
    let name = variable.to_string();
    let bound = tuple.bound.iter().find(|(known, _)| *known == name);
    bound.map(|(_, node)| node).ok_or_else(|| Error::bug(format!("the view's variable {name} is not bound")))
}

fn united(mut inputs: Vec<Plan>, distinct: bool, answer: Answer) -> AnswerPlan {
    let is_empty = inputs.is_empty();
    inputs.extend(is_empty.then(|| Plan::SingleRow.filter(vec![Expr::FALSE]).project([Expr::Integer(0)])));
    AnswerPlan { plan: Plan::Union { inputs, distinct, sorted_by: vec![0] }, answer, is_empty }
}

/// Makes each block that runs once start at the node `first`, where a document begins. A query never looks from one
/// document into another, so the rows before it cannot matter to those after.
fn start_at(plan: &mut Plan, first: i64) {
    if first <= 1 {
        return;
    }
    plan.each_block_mut(&mut |block| {
        if block.is_correlated() {
            return;
        }
        let mut bottom = block;
        while bottom.input().is_some() {
            let Some(input) = bottom.input_mut() else { return };
            bottom = input;
        }
        if let Plan::Scan(source) = bottom
            && matches!(source.origin, Origin::Table(_))
        {
            let is_new = Expr::field(source.alias, KeyedView::ID)
                .compare(Operator::GreaterOrEqual, Expr::Integer(first));
            *bottom = std::mem::take(bottom).filter(vec![is_new]);
        }
    });
}
