//! Derived columns: redundant values that are computed at load time, so that a query need not compute them.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Route, StepPredicate};
use crate::schema::ValueType;
use crate::xpath::{self, Comparison, Expr, Function};

/// A predicate that keeps only the nodes whose values are numbers.
const NUMBERS: &str = "[. = number(.)]";

/// What a derived column holds for its element. The loader computes it from the element's events.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Derivation {
    /// The string value of the first node on a route.
    First(Route),
    Count(Route),
    /// An aggregate over the nodes on a route. The route has only child steps.
    Total(Total, Route),
    /// The element as XML text.
    Xml,
    /// Its Dewey label: the position of each ancestor among its sibling elements, as in `1.3.2`.
    Dewey,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Total {
    /// `Sum`, `Min` and `Max` are the XPath functions, and give NaN if any node is not a number.
    Sum,
    Min,
    Max,
    /// `Least` and `Greatest` ignore nodes that are not numbers. So they can answer a comparison: some node is below a
    /// bound exactly if the least one is.
    Least,
    Greatest,
}

impl Derivation {
    /// The derivation whose value is that of `expr`, where a node set means its first node.
    pub fn of(expr: &Expr) -> Option<Self> {
        let Expr::Call(function, arguments) = expr else { return Route::of(expr).map(Self::First) };
        let nodes = arguments.first()?;
        match function {
            Function::Count => Route::of(nodes).map(Self::Count),
            Function::Sum => Self::total(Total::Sum, nodes),
            Function::Min => Self::total(Total::Min, nodes),
            Function::Max => Self::total(Total::Max, nodes),
            _ => None,
        }
    }

    /// The aggregate that can replace `nodes` on the left of `<`, `<=`, `>` or `>=`.
    pub fn bound(comparison: Comparison, nodes: &Expr) -> Option<Self> {
        match comparison {
            Comparison::Less | Comparison::LessOrEqual => Self::total(Total::Least, nodes),
            Comparison::Greater | Comparison::GreaterOrEqual => Self::total(Total::Greatest, nodes),
            Comparison::Equal | Comparison::NotEqual => None,
        }
    }

    /// Reads what `Display` writes.
    pub fn parse(text: &str) -> Option<Self> {
        let of = |text: &str| Self::of(&xpath::parse(text, &Default::default()).ok()?);
        match text.strip_suffix(&format!("{NUMBERS})")).map(|start| of(&format!("{start})"))) {
            _ if text == "." => Some(Self::Xml),
            Some(Some(Self::Total(Total::Min, route))) => Some(Self::Total(Total::Least, route)),
            Some(Some(Self::Total(Total::Max, route))) => Some(Self::Total(Total::Greatest, route)),
            _ => of(text),
        }
    }

    pub fn route(&self) -> Option<&Route> {
        match self {
            Self::First(route) | Self::Count(route) | Self::Total(_, route) => Some(route),
            Self::Xml | Self::Dewey => None,
        }
    }

    pub fn value_type(&self) -> ValueType {
        match self {
            Self::Count(_) => ValueType::Integer,
            Self::Total(..) => ValueType::Decimal(None),
            Self::First(_) | Self::Xml | Self::Dewey => ValueType::Text,
        }
    }

    /// Whether a design of format 1 can have it.
    pub fn is_of_first_format(&self) -> bool {
        let is_old = |(_, predicate): &(_, StepPredicate)| {
            !matches!(predicate, StepPredicate::Has(_) | StepPredicate::Lacks(_) | StepPredicate::Chain(_))
        };
        match self {
            Self::First(route) | Self::Count(route) => {
                !route.is_deep && !route.steps.is_empty() && route.steps.iter().all(is_old)
            }
            Self::Xml => true,
            Self::Total(..) | Self::Dewey => false,
        }
    }

    /// A short form for display: XPath with local names only.
    pub fn in_short(&self) -> String {
        match self {
            Self::First(route) => Self::First(route.local()),
            Self::Count(route) => Self::Count(route.local()),
            Self::Total(total, route) => Self::Total(*total, route.local()),
            other => other.clone(),
        }
        .to_string()
    }

    /// The words from which its column's name is made.
    pub(super) fn words(&self) -> Vec<String> {
        let (before, after) = match self {
            Self::Xml => (None, Some("as_xml")),
            Self::Dewey => (None, Some("dewey")),
            Self::First(route) if route.steps.is_empty() => (None, Some("text")),
            Self::First(route) => {
                (route.steps.iter().all(|step| step.1 == StepPredicate::All).then_some("first"), None)
            }
            Self::Count(_) => (None, Some("count")),
            Self::Total(Total::Sum, _) => (None, Some("sum")),
            Self::Total(Total::Min, _) => (Some("min"), None),
            Self::Total(Total::Max, _) => (Some("max"), None),
            Self::Total(Total::Least, _) => (Some("least"), None),
            Self::Total(Total::Greatest, _) => (Some("greatest"), None),
        };
        let middle = self.route().into_iter().flat_map(Route::words);
        before.map(String::from).into_iter().chain(middle).chain(after.map(String::from)).collect()
    }

    fn total(total: Total, nodes: &Expr) -> Option<Self> {
        Route::of(nodes).filter(|route| !route.is_deep).map(|route| Self::Total(total, route))
    }
}

impl Total {
    /// Adds one node's number, which may be NaN. `None` is the total of no nodes.
    pub fn add(self, so_far: Option<f64>, number: f64) -> Option<f64> {
        match (self, so_far) {
            (Self::Least | Self::Greatest, _) if number.is_nan() => so_far,
            (Self::Sum, _) => Some(so_far.unwrap_or(0.0) + number),
            (_, None) => Some(number),
            (_, Some(other)) if other.is_nan() || number.is_nan() => Some(f64::NAN),
            (Self::Min | Self::Least, Some(other)) => Some(other.min(number)),
            (Self::Max | Self::Greatest, Some(other)) => Some(other.max(number)),
        }
    }
}

impl fmt::Display for Derivation {
    /// As XPath, with `.` for the XML text.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::First(route) => route.expr().fmt(f),
            Self::Count(route) => write!(f, "count({})", route.expr()),
            Self::Total(Total::Sum, route) => write!(f, "sum({})", route.expr()),
            Self::Total(Total::Min, route) => write!(f, "min({})", route.expr()),
            Self::Total(Total::Max, route) => write!(f, "max({})", route.expr()),
            Self::Total(Total::Least, route) => write!(f, "min({}{NUMBERS})", route.expr()),
            Self::Total(Total::Greatest, route) => write!(f, "max({}{NUMBERS})", route.expr()),
            Self::Xml => f.write_str("."),
            Self::Dewey => f.write_str("the Dewey label"),
        }
    }
}
