//! XPath and XQuery expressions to plans: a node set becomes branches, and any other value a scalar expression.
//!
//! Read `path.rs` first, then `step.rs` and `predicate.rs`. `functions.rs` has the conversions between types.

mod aggregate;
mod alternatives;
mod compare;
mod dates;
mod derived;
mod documents;
mod functions;
mod grouping;
mod identity;
mod node_operators;
mod nothing;
mod numbers;
mod order;
mod path;
mod positions;
mod predicate;
mod step;
mod tuples;
mod value_join;

pub use functions::never_null;
pub use tuples::{Tuple, Tuples};

use std::collections::BTreeMap;
use std::rc::Rc;

use super::navigator::Navigator;
use super::nodes::{Node, Row};
use crate::plan::Expr;
use crate::workload::ParameterType;
use crate::xpath::{self, Kind};
use crate::{Error, Result};

/// Plans the expressions of one scope. It never changes: an inner scope has a planner of its own.
#[derive(Clone)]
pub struct Planner<'a> {
    pub navigator: Navigator<'a>,
    parameters: &'a BTreeMap<String, ParameterType>,
    /// The nodes of the `for` variables, innermost last.
    variables: Rc<[(String, Node<'a>)]>,
    /// The groups whose first tuples those are, innermost last.
    groups: Rc<[Rc<grouping::Group<'a>>]>,
    /// What stands for some of the parameters.
    values: Rc<[(String, Expr)]>,
    /// The expression is a divisor, in which the sign of a zero counts.
    is_divisor: bool,
}

/// XPath's focus: the context node, with its position among the nodes of its step.
#[derive(Clone)]
pub struct Focus<'a> {
    /// `None` at the top of a query, which is about every document.
    pub node: Option<Node<'a>>,
    pub position: Expr,
    pub size: Expr,
}

impl<'a> Planner<'a> {
    pub fn new(navigator: Navigator<'a>, parameters: &'a BTreeMap<String, ParameterType>) -> Self {
        let (variables, groups, values) = Default::default();
        Self { navigator, parameters, variables, groups, values, is_divisor: false }
    }

    /// The planner for the inside of `expr`, which has a form of its own if it is a site.
    pub fn at_site(&self, expr: &xpath::Expr) -> Self {
        Self { navigator: self.navigator.at_site(expr), ..self.clone() }
    }

    /// The planner for the expressions in the scope of a tuple's variables.
    pub fn in_tuple(&self, tuple: &Tuple<'a>) -> Self {
        Self {
            groups: self.groups.iter().chain(&tuple.groups).cloned().collect(),
            ..self.with_variables(&tuple.bound)
        }
    }

    fn with_variables(&self, more: &[(String, Node<'a>)]) -> Self {
        Self { variables: self.variables.iter().chain(more).cloned().collect(), ..self.clone() }
    }

    /// The type of an expression's value.
    pub fn kind(&self, expr: &xpath::Expr) -> Kind {
        expr.kind_with(&|name| self.parameter_type(name).is_number)
    }

    /// The planner in which these expressions stand for the parameters of these names.
    pub fn with_values(&self, values: impl IntoIterator<Item = (String, Expr)>) -> Self {
        Self { values: values.into_iter().collect(), ..self.clone() }
    }

    fn with_divisor(&self, is_divisor: bool) -> Self {
        Self { is_divisor, ..self.clone() }
    }

    fn parameter_type(&self, name: &str) -> ParameterType {
        self.parameters.get(name).copied().unwrap_or_default()
    }

    fn parameter(&self, name: &str) -> Result<Expr> {
        if let Some((_, value)) = self.values.iter().find(|(known, _)| known == name) {
            return Ok(value.clone());
        }
        let known = self.parameters.get(name).ok_or_else(|| {
            Error::input(format!("the parameter ${name} has no value"))
                .remedy(format!("give it one: --param {name}=VALUE"))
        })?;
        Ok(Expr::Parameter { name: name.into(), numeric: known.is_number })
    }

    fn variable(&self, name: &str) -> Option<&Node<'a>> {
        self.variables.iter().rev().find(|(known, _)| known == name).map(|(_, node)| node)
    }

    /// Whether `expr` uses a variable in scope, and so cannot be computed once for the whole statement.
    fn uses_variable(&self, expr: &xpath::Expr) -> bool {
        let mut found = false;
        if !self.variables.is_empty() {
            expr.walk(&mut |part| {
                found |= matches!(part, xpath::Expr::Bound(name) if self.variable(name).is_some())
            });
        }
        found
    }

    /// Counts the subqueries of an expression towards the size of the statement.
    fn counted(&self, expr: Expr) -> Result<Expr> {
        self.navigator.state.count_blocks(expr.block_count()).map(|()| expr)
    }
}

impl<'a> Focus<'a> {
    pub const TOP: Self = Self { node: None, position: Expr::Integer(1), size: Expr::Integer(1) };

    /// A node that is alone in its context.
    pub fn on(node: &Node<'a>) -> Self {
        Self { node: Some(node.clone()), ..Self::TOP }
    }

    /// A row of the current document, if there is one.
    fn row(&self) -> Option<Row<'a>> {
        self.node.as_ref().map(|node| node.element.row)
    }
}
