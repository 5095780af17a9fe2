//! Values that are stored twice, so that a query need not compute them.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::xml::Name;
use crate::xpath::{Axis, Comparison, Expr, Function, NodeTest, Path, Start, Step};

/// What a derived column says of its element. The loader works it out while the element streams by.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Derivation {
    /// The string value of the first node on a route.
    First(Route),
    Count(Route),
    /// The element as XML text.
    Xml,
    /// The positions among sibling elements on the way down to it: `1.3.2`.
    Dewey,
}

/// Child steps, and perhaps an attribute after them: `tag[@k = "name"]/@v`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Route {
    pub steps: Vec<(Name, Sieve)>,
    pub attribute: Option<Name>,
}

/// Which of the children with a step's name it takes.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Sieve {
    All,
    /// From 1.
    Nth(u32),
    /// Only in the first step.
    Last,
    Keyed(Name, String),
}

impl Derivation {
    /// The derivation whose value is that of `expr`, where a node set means its first node.
    pub fn of(expr: &Expr) -> Option<Self> {
        match expr {
            Expr::Call(Function::Count, arguments) => Route::of(arguments.first()?).map(Self::Count),
            _ => Route::of(expr).map(Self::First),
        }
    }

    pub fn route(&self) -> Option<&Route> {
        match self {
            Self::First(route) | Self::Count(route) => Some(route),
            Self::Xml | Self::Dewey => None,
        }
    }

    /// For people: as XPath, but with local names alone.
    pub fn in_short(&self) -> String {
        let local = |name: &Name| Name::plain(&name.local);
        let step = |(name, sieve): &(Name, Sieve)| match sieve {
            Sieve::Keyed(attribute, key) => (local(name), Sieve::Keyed(local(attribute), key.clone())),
            other => (local(name), other.clone()),
        };
        let short = |route: &Route| Route {
            steps: route.steps.iter().map(step).collect(),
            attribute: route.attribute.as_ref().map(local),
        };
        match self {
            Self::First(route) => Self::First(short(route)),
            Self::Count(route) => Self::Count(short(route)),
            other => other.clone(),
        }
        .to_string()
    }

    /// What to name its column after.
    pub(super) fn words(&self) -> Vec<String> {
        let Some(route) = self.route() else {
            return vec![if *self == Self::Xml { "as_xml" } else { "dewey" }.into()];
        };
        let is_count = matches!(self, Self::Count(_));
        let mut words: Vec<String> = Vec::new();
        for (name, sieve) in &route.steps {
            words.extend(match sieve {
                Sieve::All => vec![name.local.to_string()],
                Sieve::Nth(1) => vec!["first".into(), name.local.to_string()],
                Sieve::Nth(position) => vec![name.local.to_string(), position.to_string()],
                Sieve::Last => vec!["last".into(), name.local.to_string()],
                Sieve::Keyed(_, key) => vec![name.local.to_string(), key.clone()],
            });
        }
        let is_keyed = matches!(route.steps.last(), Some((_, Sieve::Keyed(..))));
        words.extend(route.attribute.iter().filter(|_| !is_keyed).map(|name| name.local.to_string()));
        words.extend(is_count.then(|| "count".into()));
        if !is_count && route.steps.iter().all(|(_, sieve)| *sieve == Sieve::All) {
            words.insert(0, "first".into());
        }
        words
    }
}

impl Route {
    fn of(expr: &Expr) -> Option<Self> {
        let mut route = Self { steps: Vec::new(), attribute: None };
        for step in relative_steps(expr)? {
            let Step::Axis { axis, test: NodeTest::Name(name), predicates } = step else { return None };
            match (axis, &predicates[..], &route.attribute) {
                (Axis::Child, [], None) => route.steps.push((name.clone(), Sieve::All)),
                (Axis::Child, [only], None) => {
                    route.steps.push((name.clone(), Sieve::of(only, route.steps.is_empty())?))
                }
                (Axis::Attribute, [], None) => route.attribute = Some(name.clone()),
                _ => return None,
            }
        }
        (!route.steps.is_empty()).then_some(route)
    }

    fn expr(&self) -> Expr {
        let children = self
            .steps
            .iter()
            .map(|(name, sieve)| step(Axis::Child, name, sieve.predicate().into_iter().collect()));
        let steps = children.chain(self.attribute.iter().map(|name| step(Axis::Attribute, name, Vec::new())));
        Expr::Path(Path { start: Start::Context, steps: steps.collect() })
    }
}

impl Sieve {
    fn of(predicate: &Expr, is_first_step: bool) -> Option<Self> {
        match predicate {
            Expr::Number(position) if position.fract() == 0.0 && (1.0..1e9).contains(position) => {
                Some(Self::Nth(*position as u32))
            }
            Expr::Call(Function::Last, _) if is_first_step => Some(Self::Last),
            Expr::Compare(Comparison::Equal, attribute, key) => match (relative_steps(attribute)?, &**key) {
                (
                    [Step::Axis { axis: Axis::Attribute, test: NodeTest::Name(name), predicates }],
                    Expr::Literal(key),
                ) if predicates.is_empty() && !key.contains(char::is_control) => {
                    Some(Self::Keyed(name.clone(), key.clone()))
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn predicate(&self) -> Option<Expr> {
        match self {
            Self::All => None,
            Self::Nth(position) => Some(Expr::Number(f64::from(*position))),
            Self::Last => Some(Expr::Call(Function::Last, Vec::new())),
            Self::Keyed(name, key) => {
                let attribute =
                    Path { start: Start::Context, steps: vec![step(Axis::Attribute, name, Vec::new())] };
                Some(Expr::Compare(
                    Comparison::Equal,
                    Box::new(Expr::Path(attribute)),
                    Box::new(Expr::Literal(key.clone())),
                ))
            }
        }
    }
}

fn relative_steps(expr: &Expr) -> Option<&[Step]> {
    if let Expr::Path(Path { start: Start::Context, steps }) = expr { Some(steps) } else { None }
}

fn step(axis: Axis, name: &Name, predicates: Vec<Expr>) -> Step {
    Step::Axis { axis, test: NodeTest::Name(name.clone()), predicates }
}

impl fmt::Display for Derivation {
    /// As XPath, with `.` for the XML text.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::First(route) => route.expr().fmt(f),
            Self::Count(route) => write!(f, "count({})", route.expr()),
            Self::Xml => f.write_str("."),
            Self::Dewey => f.write_str("the Dewey label"),
        }
    }
}
