//! The model of a keyed view. It follows from the query alone, so its rows are the same on every layout.
//!
//! ```text
//! /shop[@city = $city]//book[price < $limit]/title/text()
//!
//! variables   $0 in /shop,  $1 in $0/@city,  $2 in $0//book,  $3 in $2/title/text()
//! columns     city: . of $1,  least_price: min(price[. = number(.)]) of $2,  value: . of $3
//! filters     city = $city,  least_price < $limit
//! ```

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::mapping::digest;
use crate::translate::ValueKind;
use crate::workload::ParameterType;
use crate::xpath::{Clause, Expr, Flwor, Function, Kind, NodeTest, Path, Start, Step};

#[derive(Debug, Clone)]
pub struct KeyedView {
    /// They bind the variables, which are named by their numbers, and have no parameters. The view has a row for each
    /// distinct combination of the result's node and the columns' values.
    pub clauses: Vec<Clause>,
    /// The variable of the nodes that the query selects.
    pub result: usize,
    /// Their path, with any predicates that have no parameters.
    pub about: String,
    pub columns: Vec<ViewColumn>,
    /// The query selects the nodes that have a row which passes all of these.
    pub filters: Vec<Filter>,
    pub output: Output,
    pub parameters: BTreeMap<String, ParameterType>,
    pub ordered: bool,
}

#[derive(Debug, Clone)]
pub struct ViewColumn {
    pub name: Arc<str>,
    /// It holds `value`, evaluated on the node of this variable, as a query's column would.
    pub variable: usize,
    pub value: Expr,
    pub kind: ValueKind,
    /// Whether it has one value for each selected node. If not, the node has a row for each.
    pub is_single: bool,
    pub about: String,
}

#[derive(Debug, Clone)]
pub struct Filter {
    /// A condition on parameters and columns. A column is the variable that [`KeyedView::column_variable`] names.
    pub condition: Expr,
    /// The column that an index could search, and how.
    pub search: Option<(usize, Test)>,
    /// The same condition as a predicate on the node of a variable, from which its selectivity is estimated.
    pub source: (usize, Expr),
}

/// What a filter asks of a column. The expressions have only constants and parameters.
#[derive(Debug, Clone)]
pub enum Test {
    OneOf(Vec<Expr>),
    Range,
    StartsWith(Expr),
    Contains(Expr),
}

#[derive(Debug, Clone)]
pub enum Output {
    /// The heading and the column of each cell.
    Table(Vec<(String, usize)>),
    Values(usize),
    /// The elements as XML text, which is in a second table.
    Elements,
    /// With the column of the numbers, unless it is a count.
    Aggregate(Function, Option<usize>),
}

impl KeyedView {
    /// No parameter can have this name.
    pub(super) fn column_variable(column: usize) -> String {
        format!("#{column}")
    }

    /// Whether a node has at most one row.
    pub fn has_one_row_a_node(&self) -> bool {
        self.columns.iter().all(|column| column.is_single)
    }

    /// Whether several rows of one node can pass the filters.
    pub fn needs_distinct(&self) -> bool {
        let is_fixed = |column: usize| {
            self.searches().any(
                |search| matches!(search, (of, Test::OneOf(values)) if *of == column && values.len() == 1),
            )
        };
        self.columns.iter().enumerate().any(|(number, column)| !column.is_single && !is_fixed(number))
    }

    pub fn searches(&self) -> impl Iterator<Item = &(usize, Test)> {
        self.filters.iter().filter_map(|filter| filter.search.as_ref())
    }

    /// The nodes of a variable, as one expression.
    pub fn nodes_of(&self, variable: usize) -> Expr {
        let result = Expr::Bound(variable.to_string());
        Expr::Flwor(Box::new(Flwor { clauses: self.clauses.clone(), order: Vec::new(), result }))
    }

    /// Relative paths to elements or attributes, each of which must select something from a node for that to have a row.
    pub fn required_below_result(&self) -> impl Iterator<Item = Expr> {
        let start = from_variable(self.result, Vec::new(), Vec::new()).start;
        let is_named = |step: &Step| matches!(step, Step::Axis { test: NodeTest::Name(_), .. });
        self.clauses.iter().filter_map(move |clause| match clause {
            Clause::For(_, Expr::Path(path))
                if path.start == start && path.steps.last().is_some_and(is_named) =>
            {
                Some(Expr::Path(Path { start: Start::Context, steps: path.steps.clone() }))
            }
            _ => None,
        })
    }

    /// Equal for views with the same rows and columns.
    pub fn digest(&self) -> Arc<str> {
        let clauses = self.clauses.iter().map(|clause| match clause {
            Clause::For(name, source) => format!("for {name} in {source}"),
            other => other.to_string(),
        });
        let columns = self.columns.iter().map(|c| format!("{}={} of {}", c.name, c.value, c.variable));
        // XQuery's `<` is printed like XPath's.
        let mut collates = 0;
        let sources = self.clauses.iter().flat_map(Clause::parts).map(|(_, part)| part);
        sources.for_each(|source| {
            source.walk(&mut |part| collates += usize::from(matches!(part, Expr::Collate(..))))
        });
        let end = format!("{} {} {collates}", self.result, matches!(self.output, Output::Elements));
        digest(&clauses.chain(columns).chain([end]).collect::<Vec<_>>().join("\n")).into()
    }
}

impl ViewColumn {
    /// Only a path that selects nothing, and a number that is NaN, leave it NULL.
    pub fn is_never_null(&self) -> bool {
        match &self.value {
            value if is_context(value) => true,
            value => self.holds_counts() || self.kind != ValueKind::Number && value.kind() != Kind::Nodes,
        }
    }

    pub fn holds_counts(&self) -> bool {
        matches!(self.value, Expr::Call(Function::Count | Function::StringLength, _))
    }
}

/// The nodes of a variable that pass `predicates`, and the `steps` from them.
pub(super) fn from_variable(variable: usize, predicates: Vec<Expr>, steps: Vec<Step>) -> Path {
    Path { start: Start::Filter(Box::new(Expr::Bound(variable.to_string())), predicates), steps }
}

/// Whether it is `.`.
pub(super) fn is_context(expr: &Expr) -> bool {
    matches!(expr, Expr::Path(Path { start: Start::Context, steps }) if steps.iter().all(Step::is_itself))
}
