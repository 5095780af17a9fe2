//! A plan as text, one operator a line with its inputs below it. `--explain`, the tests and the docs share it.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Expr, JoinKind, Origin, Output, Plan, Source};
use crate::sql::{Alias, Function, Operator};

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut writer = Writer::default();
        self.each_block(&mut |block| {
            writer.labels.extend(block.sources().map(|source| (source.alias, source.label.clone())));
        });
        let mut text = String::new();
        writer.plan(self).write("", "", &mut text);
        f.write_str(text.trim_end())
    }
}

struct Line {
    text: String,
    children: Vec<Line>,
}

#[derive(Default)]
struct Writer {
    labels: FxHashMap<Alias, Arc<str>>,
    subplans: usize,
    /// The subqueries in the expressions of the operator in hand. They are printed below its inputs.
    pending: Vec<Line>,
}

impl Line {
    fn write(&self, first: &str, rest: &str, text: &mut String) {
        text.extend([first, &self.text, "\n"]);
        for (index, child) in self.children.iter().enumerate() {
            let (branch, stem) =
                if index + 1 == self.children.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            child.write(&format!("{rest}{branch}"), &format!("{rest}{stem}"), text);
        }
    }
}

impl Writer {
    fn plan(&mut self, plan: &Plan) -> Line {
        let outer = std::mem::take(&mut self.pending);
        let text = match plan {
            Plan::SingleRow => "Single row".into(),
            Plan::Scan(source) => scan(source),
            Plan::Filter { conditions, .. } => format!("Filter: {}", self.list(conditions, " AND ")),
            Plan::Join { kind, on, .. } => {
                let name = match kind {
                    JoinKind::Inner => "Join",
                    JoinKind::Ordered => "Ordered join",
                    JoinKind::LeftOuter => "Left join",
                };
                with_detail(name, &self.list(on, " AND "))
            }
            Plan::SemiJoin { keys, is_anti, .. } => {
                let name = if *is_anti { "Anti-join" } else { "Semi-join" };
                if keys.is_empty() {
                    format!("{name}: correlated")
                } else {
                    format!("{name}: on {}", self.list(keys, ", "))
                }
            }
            Plan::Sort { keys, .. } => {
                let keys =
                    keys.iter().map(|key| self.expr(&key.value) + if key.descending { " DESC" } else { "" });
                format!("Sort: {}", keys.collect::<Vec<_>>().join(", "))
            }
            Plan::Project { columns, .. } => format!("Project: {}", self.outputs(columns)),
            Plan::Aggregate { groups, columns, .. } => {
                let by = if groups.is_empty() { "" } else { " by " };
                format!("Aggregate: {}{by}{}", self.outputs(columns), self.list(groups, ", "))
            }
            Plan::Limit { rows, skip: 0, .. } => format!("Limit: {rows}"),
            Plan::Limit { rows, skip, .. } => format!("Limit: {rows} after {skip}"),
            Plan::Union { distinct, sorted_by, .. } => {
                let positions: Vec<String> =
                    sorted_by.iter().map(|position| (position + 1).to_string()).collect();
                let order = if positions.is_empty() { "" } else { "sorted by column " };
                with_detail(
                    if *distinct { "Union" } else { "Union all" },
                    &(order.to_owned() + &positions.join(", ")),
                )
            }
            Plan::With { .. } => "With".into(),
        };
        let subqueries = std::mem::replace(&mut self.pending, outer);
        let mut children: Vec<Line> = plan.input().map(|input| self.plan(input)).into_iter().collect();
        let subplans = plan.subplans().into_iter().map(|subplan| self.plan(subplan));
        match plan {
            Plan::Join { right, .. } => {
                children.push(Line { text: scan(right), children: subplans.collect() })
            }
            Plan::With { ctes, .. } => {
                children.extend(subplans.enumerate().map(|(index, line)| match ctes.get(index) {
                    Some(cte) => Line { text: format!("CTE: {}", cte.name), children: vec![line] },
                    None => line,
                }))
            }
            _ => children.extend(subplans),
        }
        children.extend(subqueries);
        Line { text, children }
    }

    fn outputs(&mut self, columns: &[Output]) -> String {
        let output = |Output { value, heading }: &Output| match value {
            Expr::Column(column) if column.name == *heading => self.expr(value),
            _ if heading.is_empty() => self.expr(value),
            _ => format!("{} AS {heading}", self.expr(value)),
        };
        columns.iter().map(output).collect::<Vec<_>>().join(", ")
    }

    fn list(&mut self, exprs: &[Expr], separator: &str) -> String {
        exprs.iter().map(|expr| self.expr(expr)).collect::<Vec<_>>().join(separator)
    }

    fn expr(&mut self, expr: &Expr) -> String {
        match expr {
            Expr::Null => "NULL".into(),
            Expr::Boolean(value) => if *value { "TRUE" } else { "FALSE" }.into(),
            Expr::Integer(number) => number.to_string(),
            Expr::Number(number) => number.to_string(),
            Expr::Text(text) => format!("{text:?}"),
            Expr::Code(_, path) => path.to_string(),
            Expr::Parameter { name, .. } => format!("${name}"),
            Expr::Column(column) => {
                format!("{}.{}", self.labels.get(&column.alias).map_or("?", |label| label), column.name)
            }
            Expr::And(parts) => format!("({})", self.list(parts, " AND ")),
            Expr::Or(parts) => format!("({})", self.list(parts, " OR ")),
            Expr::Not(inner) => format!("NOT({})", self.expr(inner)),
            Expr::Compare(operator, left, right) => {
                format!("{} {} {}", self.expr(left), symbol(*operator), self.expr(right))
            }
            Expr::Between(parts) => {
                format!("{} BETWEEN {}", self.expr(&parts[0]), self.list(&parts[1..], " AND "))
            }
            Expr::IsNull(inner) => format!("{} IS NULL", self.expr(inner)),
            Expr::NotNull(inner) => format!("{} IS NOT NULL", self.expr(inner)),
            Expr::InList(value, list) => format!("{} IN ({})", self.expr(value), self.list(list, ", ")),
            Expr::InQuery(keys, plan) => format!("({}) IN {}", self.list(keys, ", "), self.subplan(plan)),
            Expr::Exists(plan) => format!("EXISTS {}", self.subplan(plan)),
            Expr::Scalar(plan) => self.subplan(plan),
            Expr::Case(arms, otherwise) => {
                let arms = arms
                    .iter()
                    .map(|(when, then)| format!("WHEN {} THEN {} ", self.expr(when), self.expr(then)));
                format!("CASE {}ELSE {} END", arms.collect::<String>(), self.expr(otherwise))
            }
            Expr::Call(Function::Plus, terms) => self.list(terms, " + "),
            Expr::Call(Function::Untyped, value) => self.list(value, ""),
            Expr::Call(Function::Member(key), object) => format!("{}[{key:?}]", self.list(object, "")),
            Expr::Call(Function::Item(index), array) => format!("{}[{index}]", self.list(array, "")),
            Expr::Call(function, arguments) => {
                format!("{}({})", snake_case(function), self.list(arguments, ", "))
            }
        }
    }

    fn subplan(&mut self, plan: &Plan) -> String {
        self.subplans += 1;
        let number = self.subplans;
        let line = Line { text: format!("Subplan {number}"), children: vec![self.plan(plan)] };
        self.pending.push(line);
        format!("(subplan {number})")
    }
}

fn scan(source: &Source) -> String {
    match &source.origin {
        Origin::Table(name) | Origin::Cte(name) if *name == source.label => format!("Scan: {name}"),
        Origin::Table(name) | Origin::Cte(name) => format!("Scan: {name} AS {}", source.label),
        Origin::Subquery(_) => format!("Subquery: {}", source.label),
    }
}

fn with_detail(name: &str, detail: &str) -> String {
    if detail.is_empty() { name.into() } else { format!("{name}: {detail}") }
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Equal => "=",
        Operator::NotEqual => "<>",
        Operator::Less => "<",
        Operator::LessOrEqual => "<=",
        Operator::Greater => ">",
        Operator::GreaterOrEqual => ">=",
        Operator::Same => "IS",
    }
}

/// `to_number` for `ToNumber(…)`.
fn snake_case(function: &Function) -> String {
    let mut name = String::new();
    for letter in format!("{function:?}").chars().take_while(char::is_ascii_alphabetic) {
        name.extend((letter.is_ascii_uppercase() && !name.is_empty()).then_some('_'));
        name.push(letter.to_ascii_lowercase());
    }
    name
}
