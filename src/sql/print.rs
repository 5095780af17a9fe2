//! Prints a tree as formatted SQL. What differs between engines is asked of the [`Dialect`].

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::lines::{LONGEST_LIST, bracket, chain, fill, indent, list};
use super::{Alias, Dialect, Expr, Function, Join, Operator, Origin, Query, Select, Source, quote};

/// The text of a statement, and the names of its parameters in the order of their numbers.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Printed {
    pub text: String,
    pub parameters: Vec<Arc<str>>,
}

/// If a template repeats an argument of this length, the argument is computed once in a subquery. Otherwise nested
/// calls would multiply its text.
const LONGEST_REPEATED: usize = 160;

impl Printed {
    /// The bytes of the text, less the comments that name path codes.
    pub fn code_length(&self) -> usize {
        let comments = self.text.split(" /* ").skip(1).filter_map(|rest| rest.find(" */"));
        self.text.len() - comments.map(|length| " /*  */".len() + length).sum::<usize>()
    }
}

impl Query {
    pub fn print(&self, dialect: &dyn Dialect) -> Printed {
        let mut printer = Printer::new(dialect);
        let mut text = printer.query(&dialect.adapt(self));
        for cte in printer.ctes {
            text = match text.strip_prefix("WITH ") {
                Some(rest) => format!("WITH {cte}\n, {rest}"),
                None => format!("WITH {cte}\n{text}"),
            };
        }
        Printed { text, parameters: printer.parameters }
    }
}

pub(super) struct Printer<'d> {
    dialect: &'d dyn Dialect,
    names: FxHashMap<Alias, Arc<str>>,
    parameters: Vec<Arc<str>>,
    /// The CTEs that the templates used so far read.
    ctes: BTreeSet<&'static str>,
}

impl<'d> Printer<'d> {
    pub(super) fn new(dialect: &'d dyn Dialect) -> Self {
        Self { dialect, names: FxHashMap::default(), parameters: Vec::new(), ctes: BTreeSet::new() }
    }

    fn query(&mut self, query: &Query) -> String {
        let mut text = String::new();
        for (index, cte) in query.with.iter().enumerate() {
            let how = if cte.materialized { "MATERIALIZED" } else { "NOT MATERIALIZED" };
            let body = indent(&self.query(&cte.query));
            text +=
                &format!("{}{} AS {how} (\n  {body}\n)", if index == 0 { "WITH " } else { ", " }, cte.name);
        }
        if !text.is_empty() {
            text.push('\n');
        }
        let alone = query.selects.len() == 1;
        let union = if query.distinct { "\nUNION\n" } else { "\nUNION ALL\n" };
        let mut selects: Vec<String> =
            query.selects.iter().map(|s| self.select(s, alone && query.distinct)).collect();
        while selects.len() > LONGEST_LIST {
            let nested = |part: &[String]| format!("SELECT * FROM {} AS part", bracket(&part.join(union)));
            selects = selects.chunks(LONGEST_LIST).map(nested).collect();
        }
        text += &selects.join(union);
        if !query.order.is_empty() {
            let places: Vec<String> = query.order.iter().map(|place| (place + 1).to_string()).collect();
            text += &format!("\nORDER BY {}", places.join(", "));
        }
        text
    }

    fn select(&mut self, select: &Select, distinct: bool) -> String {
        self.names.extend(select.from.iter().map(|source| (source.alias, source.name.clone())));
        let columns = select.columns.iter().map(|(column, heading)| match column {
            Expr::Column(plain) if plain.name == *heading => self.expr(column),
            _ if heading.is_empty() => self.expr(column),
            _ => format!("{} AS {}", self.expr(column), quote(heading)),
        });
        let columns = if passes_all_on(select) { "*".into() } else { list(columns.collect(), ",") };
        let mut text = format!("SELECT {}{columns}", if distinct { "DISTINCT " } else { "" });
        let mut filter: Vec<&Expr> = select.filter.iter().collect();
        for (index, source) in select.from.iter().enumerate() {
            let table = self.source(source);
            text += &match &source.join {
                Join::Left(on) => {
                    let before = if index == 0 { "\nFROM (SELECT 1) AS one" } else { "" };
                    format!("{before}\nLEFT JOIN {table} ON {}", self.outer_join_condition(on))
                }
                _ if index == 0 => format!("\nFROM {table}"),
                Join::After => format!("\nCROSS JOIN {table}"),
                Join::Inner => {
                    let (on, rest) = filter.iter().partition(|condition| links(condition, select, index));
                    filter = rest;
                    let on: Vec<&Expr> = on;
                    format!("\nJOIN {table} ON {}", self.conditions(on.into_iter()))
                }
            };
        }
        if !filter.is_empty() {
            text += &format!("\nWHERE {}", self.conditions(filter.into_iter()));
        }
        if !select.group.is_empty() {
            text += &format!("\nGROUP BY {}", self.exprs(&select.group).join(", "));
        }
        // A constant orders nothing, and an integer would be read as the position of a column.
        let keys = select.order.iter().filter(|order| !order.key.is_constant());
        let keys: Vec<_> =
            keys.map(|o| self.expr(&o.key) + if o.descending { " DESC" } else { "" }).collect();
        if !keys.is_empty() {
            text += &format!("\nORDER BY {}", keys.join(", "));
        }
        match select.limit {
            Some((rows, 0)) => text + &format!("\nLIMIT {rows}"),
            Some((rows, skip)) => text + &format!("\nLIMIT {rows} OFFSET {skip}"),
            None => text,
        }
    }

    fn source(&mut self, source: &Source) -> String {
        let alias = quote(&source.name);
        match &source.origin {
            Origin::Table(name) | Origin::Cte(name) if *name == source.name => alias.into_owned(),
            Origin::Table(name) | Origin::Cte(name) => format!("{} AS {alias}", quote(name)),
            Origin::Query(query) => format!("{} AS {alias}", self.subquery(query)),
        }
    }

    fn subquery(&mut self, query: &Query) -> String {
        bracket(&self.query(query))
    }

    pub(super) fn conditions<'a>(&mut self, conditions: impl Iterator<Item = &'a Expr>) -> String {
        let parts = conditions.map(|part| match part {
            Expr::Or(_) => self.operand(part),
            _ => self.expr(part),
        });
        let parts: Vec<String> = parts.collect();
        if parts.is_empty() { "TRUE".into() } else { chain(parts, "AND") }
    }

    /// The `ON` of an outer join.
    fn outer_join_condition(&mut self, on: &[Expr]) -> String {
        let is_parent_key =
            |side: &Expr| matches!(side, Expr::Column(column) if *column.name == *"xml_parent");
        let part = |part: &Expr| match (part, self.conditions([part].into_iter())) {
            (Expr::Compare(Operator::Equal, left, _), text) if is_parent_key(left) => {
                self.dialect.parent_join(text)
            }
            (_, text) => text,
        };
        if on.is_empty() { "TRUE".into() } else { chain(on.iter().map(part).collect(), "AND") }
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Vec<String> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// The expression, in brackets unless it binds more tightly than every operator.
    fn operand(&mut self, expr: &Expr) -> String {
        let text = self.expr(expr);
        let closed = match expr {
            Expr::Call(function, _) => !is_infix(function),
            Expr::Integer(number) => *number >= 0,
            Expr::Number(number) => number.is_sign_positive(),
            Expr::Null | Expr::Boolean(_) | Expr::Text(_) | Expr::Code(..) | Expr::Parameter { .. } => true,
            Expr::Column(_) | Expr::Scalar(_) | Expr::Case(..) => true,
            _ => false,
        };
        if closed { text } else { format!("({})", indent(&text)) }
    }

    /// An operand of a comparison, which binds less tightly than arithmetic.
    fn term(&mut self, expr: &Expr) -> String {
        match expr {
            Expr::Integer(_) | Expr::Number(_) | Expr::Call(Function::Plus, _) => self.expr(expr),
            _ => self.operand(expr),
        }
    }

    pub(super) fn expr(&mut self, expr: &Expr) -> String {
        match expr {
            Expr::Null => "NULL".into(),
            Expr::Boolean(value) => if *value { "TRUE" } else { "FALSE" }.into(),
            Expr::Integer(number) => number.to_string(),
            Expr::Number(number) => self.dialect.number_literal(*number),
            Expr::Text(text) => self.dialect.text_literal(text),
            Expr::Code(code, label) => format!("{code} /* {} */", label.replace('*', "any")),
            Expr::Parameter { name, numeric } => {
                let index = self.parameters.iter().position(|known| known == name).unwrap_or_else(|| {
                    self.parameters.push(name.clone());
                    self.parameters.len() - 1
                });
                self.dialect.parameter(name, index + 1, *numeric)
            }
            Expr::Column(column) => match self.names.get(&column.alias) {
                Some(alias) => format!("{}.{}", quote(alias), quote(&column.name)),
                None => quote(&column.name).into_owned(),
            },
            Expr::And(parts) => self.conditions(parts.iter()),
            Expr::Or(parts) => {
                let parts = parts
                    .iter()
                    .map(|p| if matches!(p, Expr::And(_)) { self.operand(p) } else { self.expr(p) });
                chain(parts.collect(), "OR")
            }
            Expr::Not(inner) if matches!(**inner, Expr::Exists(_)) => format!("NOT {}", self.expr(inner)),
            Expr::Not(inner) => format!("{} IS NOT TRUE", self.operand(inner)),
            Expr::Compare(operator, left, right) => {
                format!("{} {} {}", self.term(left), self.operator(*operator), self.term(right))
            }
            Expr::Between(parts) => {
                let [value, low, high] = parts.each_ref().map(|part| self.term(part));
                format!("{value} BETWEEN {low} AND {high}")
            }
            Expr::IsNull(inner) => format!("{} IS NULL", self.operand(inner)),
            Expr::NotNull(inner) => format!("{} IS NOT NULL", self.operand(inner)),
            Expr::InList(value, values) => {
                // The comments of a long list would bury the query.
                let bare = |value: &Expr| {
                    if let Expr::Code(code, _) = value { Some(code.to_string()) } else { None }
                };
                let codes =
                    values.iter().map(bare).collect::<Option<Vec<_>>>().filter(|codes| codes.len() > 3);
                format!(
                    "{} IN ({})",
                    self.term(value),
                    codes.unwrap_or_else(|| self.exprs(values)).join(", ")
                )
            }
            Expr::InQuery(values, query) => match &values[..] {
                [value] => format!("{} IN {}", self.term(value), self.subquery(query)),
                _ => format!("({}) IN {}", self.exprs(values).join(", "), self.subquery(query)),
            },
            Expr::Exists(query) => format!("EXISTS {}", self.subquery(query)),
            Expr::Scalar(query) => self.subquery(query),
            Expr::Case(arms, otherwise) => {
                let mut parts = vec!["CASE".to_owned()];
                parts
                    .extend(arms.iter().map(|(a, b)| format!("WHEN {} THEN {}", self.expr(a), self.expr(b))));
                parts.extend((**otherwise != Expr::Null).then(|| format!("ELSE {}", self.expr(otherwise))));
                list(parts, "") + " END"
            }
            Expr::Call(function, arguments) => self.call(function, arguments),
        }
    }

    fn operator(&self, operator: Operator) -> &'static str {
        match operator {
            Operator::Equal => "=",
            Operator::NotEqual => "<>",
            Operator::Less => "<",
            Operator::LessOrEqual => "<=",
            Operator::Greater => ">",
            Operator::GreaterOrEqual => ">=",
            Operator::Same => self.dialect.null_safe_equals(),
        }
    }

    /// Fills the dialect's template, in which `{0}` is the first argument.
    fn call(&mut self, function: &Function, arguments: &[Expr]) -> String {
        if *function == Function::Coalesce {
            let mut parts = self.exprs(arguments);
            // A function takes at most 127 arguments in SQLite and 100 in PostgreSQL.
            while parts.len() > 100 {
                let last = parts.split_off(parts.len() - 100);
                parts.push(format!("coalesce({})", last.join(", ")));
            }
            return format!("coalesce({})", list(parts, ","));
        }
        let mut texts: Vec<String> = arguments.iter().map(|argument| self.operand(argument)).collect();
        match function {
            Function::Concat => return chain(texts, "||"),
            Function::Plus => return chain(texts, "+"),
            _ => {}
        }
        let template = self.dialect.template(function);
        self.ctes.extend(self.dialect.helper_cte(function));
        let mut named = Vec::new();
        for (index, text) in texts.iter_mut().enumerate() {
            let repeated = template.matches(&format!("{{{index}}}")).count() > 1;
            let costly = text.len() > LONGEST_REPEATED || arguments[index].has_subquery();
            if repeated && costly && !function.is_aggregate() {
                named.push(format!("{} AS v{index}", std::mem::replace(text, format!("xml_let.v{index}"))));
            }
        }
        let filled = fill(&template, &texts);
        if named.is_empty() {
            return filled;
        }
        // A planner that inlined the subquery would put the arguments back in every place.
        let fence = self.dialect.optimisation_fence();
        bracket(&format!(
            "SELECT {filled}\nFROM {} AS xml_let",
            bracket(&format!("SELECT {}{fence}", list(named, ",")))
        ))
    }
}

/// Whether it selects just the columns of a `SELECT DISTINCT`, under their own names.
fn passes_all_on(select: &Select) -> bool {
    let [source] = &select.from[..] else { return false };
    let inner = source.subquery().filter(|query| query.distinct).map(|query| &query.selects[..]);
    let Some([inner]) = inner else { return false };
    let passed = inner.columns.iter().map(|(_, name)| (Expr::field(source.alias, name), name.clone()));
    select.columns.len() == inner.columns.len() && select.columns.iter().cloned().eq(passed)
}

/// Whether the function may be printed with an operator outermost.
fn is_infix(function: &Function) -> bool {
    use Function::*;
    matches!(
        function,
        Plus | OrderKey
            | Item(_)
            | Member(_)
            | Truth
            | Add
            | Subtract
            | Multiply
            | Negate
            | Concat
            | Contains
            | ContainsIndexed { .. }
            | StartsWith
            | EndsWith
    )
}

/// Whether the condition belongs in the `ON` of the source at `index`: it joins that one to earlier ones.
fn links(condition: &Expr, select: &Select, index: usize) -> bool {
    let aliases = condition.free_aliases();
    let uses = |sources: &[Source]| sources.iter().any(|source| aliases.contains(&source.alias));
    aliases.contains(&select.from[index].alias)
        && uses(&select.from[..index])
        && !uses(&select.from[index + 1..])
}
