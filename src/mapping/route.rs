//! Routes: the relative paths that are simple enough to evaluate on a stream of events.

use serde::{Deserialize, Serialize};

use super::NodeName;
use crate::xml::Name;
use crate::xpath::{Axis, Comparison, Expr, Function, NodeTest, Path, Start, Step};

/// Child steps, and perhaps an attribute after them: `tag[@k = "name"]/@v`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Route {
    pub steps: Vec<(Name, StepPredicate)>,
    pub attribute: Option<Name>,
    /// Whether it is a single descendant step without a positional predicate: `.//reading`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_deep: bool,
}

/// The predicate of a step, which selects among the children that have the step's name.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum StepPredicate {
    All,
    /// A position, counted from 1.
    Nth(u32),
    /// `[last()]`, which is allowed only in the first step.
    Last,
    Keyed(Name, String),
    /// `[@name]`. The next variant is `[not(@name)]`.
    Has(Name),
    Lacks(Name),
    /// A sequence of two or more predicates, of which only the last may be positional.
    Chain(Vec<StepPredicate>),
}

impl Route {
    pub(super) fn of(expr: &Expr) -> Option<Self> {
        let (steps, is_deep) = match relative_steps(expr)? {
            [itself, any, rest @ ..] if [itself, any] == any_depth().each_ref() => (rest, true),
            all => (all, false),
        };
        let mut route = Self { steps: Vec::new(), attribute: None, is_deep };
        for step in steps {
            let Step::Axis { axis, test: NodeTest::Name(name), predicates } = step else { return None };
            match (axis, &route.attribute) {
                (Axis::Child, None) => {
                    route.steps.push((name.clone(), StepPredicate::of(predicates, route.steps.is_empty())?))
                }
                (Axis::Attribute, None) if predicates.is_empty() => route.attribute = Some(name.clone()),
                _ => return None,
            }
        }
        let is_whole = match (&route.steps[..], is_deep) {
            ([(_, predicate)], true) => !predicate.parts().iter().any(StepPredicate::is_position),
            (_, true) => false,
            (steps, false) => !steps.is_empty() || route.attribute.is_some(),
        };
        is_whole.then_some(route)
    }

    /// The name of the nodes that it leads to, unless it stays where it is.
    pub fn last_name(&self) -> Option<NodeName<'_>> {
        let element = || self.steps.last().map(|(name, _)| NodeName::Element(&name.local));
        self.attribute.as_ref().map(|name| NodeName::Attribute(&name.local)).or_else(element)
    }

    pub(super) fn expr(&self) -> Expr {
        let child = |(name, predicate): &(Name, StepPredicate)| {
            step(Axis::Child, name, predicate.parts().iter().filter_map(StepPredicate::predicate).collect())
        };
        let start = any_depth().into_iter().filter(|_| self.is_deep);
        let end = self.attribute.iter().map(|name| step(Axis::Attribute, name, Vec::new()));
        path(start.chain(self.steps.iter().map(child)).chain(end).collect())
    }

    /// The route without namespaces.
    pub(super) fn local(&self) -> Self {
        Self {
            steps: self.steps.iter().map(|(name, predicate)| (local(name), predicate.local())).collect(),
            attribute: self.attribute.as_ref().map(local),
            is_deep: self.is_deep,
        }
    }

    /// The words from which a column's name is made.
    pub(super) fn words(&self) -> Vec<String> {
        let mut words = Vec::new();
        for (name, predicate) in &self.steps {
            let mut step_words = vec![name.local.to_string()];
            for part in predicate.parts() {
                match part {
                    StepPredicate::Nth(1) => step_words.insert(0, "first".into()),
                    StepPredicate::Last => step_words.insert(0, "last".into()),
                    StepPredicate::Nth(position) => step_words.push(position.to_string()),
                    StepPredicate::Keyed(_, key) => step_words.push(key.clone()),
                    StepPredicate::Has(name) => step_words.push(format!("with_{}", name.local)),
                    StepPredicate::Lacks(name) => step_words.push(format!("without_{}", name.local)),
                    StepPredicate::All | StepPredicate::Chain(_) => {}
                }
            }
            words.extend(step_words);
        }
        let is_keyed = matches!(self.steps.last(), Some((_, StepPredicate::Keyed(..))));
        words.extend(self.attribute.iter().filter(|_| !is_keyed).map(|name| name.local.to_string()));
        words
    }
}

impl StepPredicate {
    /// The single predicates, in the order in which they apply.
    pub fn parts(&self) -> &[StepPredicate] {
        if let Self::Chain(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    fn is_position(&self) -> bool {
        matches!(self, Self::Nth(_) | Self::Last)
    }

    fn of(predicates: &[Expr], is_first_step: bool) -> Option<Self> {
        let mut parts: Vec<Self> = Vec::new();
        for predicate in predicates {
            match predicate {
                _ if parts.last().is_some_and(Self::is_position) => return None,
                Expr::Number(position) if position.fract() == 0.0 && (1.0..1e9).contains(position) => {
                    parts.push(Self::Nth(*position as u32))
                }
                Expr::Call(Function::Last, _) if is_first_step => parts.push(Self::Last),
                Expr::And(tests) => parts.extend(tests.iter().map(Self::test).collect::<Option<Vec<_>>>()?),
                test => parts.push(Self::test(test)?),
            }
        }
        Some(if parts.len() > 1 { Self::Chain(parts) } else { parts.pop().unwrap_or(Self::All) })
    }

    fn test(predicate: &Expr) -> Option<Self> {
        let attribute = |expr: &Expr| match relative_steps(expr)? {
            [Step::Axis { axis: Axis::Attribute, test: NodeTest::Name(name), predicates }] => {
                predicates.is_empty().then(|| name.clone())
            }
            _ => None,
        };
        match predicate {
            Expr::Compare(Comparison::Equal, name, key) => match &**key {
                Expr::Literal(key) if !key.contains(char::is_control) => {
                    Some(Self::Keyed(attribute(name)?, key.clone()))
                }
                _ => None,
            },
            Expr::Call(Function::Not, arguments) => attribute(arguments.first()?).map(Self::Lacks),
            other => attribute(other).map(Self::Has),
        }
    }

    fn predicate(&self) -> Option<Expr> {
        let attribute = |name: &Name| path(vec![step(Axis::Attribute, name, Vec::new())]);
        Some(match self {
            Self::All | Self::Chain(_) => return None,
            Self::Nth(position) => Expr::Number(f64::from(*position)),
            Self::Last => Expr::Call(Function::Last, Vec::new()),
            Self::Keyed(name, key) => {
                Expr::Compare(Comparison::Equal, attribute(name).into(), Expr::Literal(key.clone()).into())
            }
            Self::Has(name) => attribute(name),
            Self::Lacks(name) => Expr::Call(Function::Not, vec![attribute(name)]),
        })
    }

    fn local(&self) -> Self {
        match self {
            Self::Keyed(name, key) => Self::Keyed(local(name), key.clone()),
            Self::Has(name) => Self::Has(local(name)),
            Self::Lacks(name) => Self::Lacks(local(name)),
            Self::Chain(parts) => Self::Chain(parts.iter().map(Self::local).collect()),
            Self::All | Self::Nth(_) | Self::Last => self.clone(),
        }
    }
}

fn local(name: &Name) -> Name {
    Name::plain(&name.local)
}

fn relative_steps(expr: &Expr) -> Option<&[Step]> {
    if let Expr::Path(Path { start: Start::Context, steps }) = expr { Some(steps) } else { None }
}

fn path(steps: Vec<Step>) -> Expr {
    Expr::Path(Path { start: Start::Context, steps })
}

fn step(axis: Axis, name: &Name, predicates: Vec<Expr>) -> Step {
    Step::Axis { axis, test: NodeTest::Name(name.clone()), predicates }
}

/// `.//`
fn any_depth() -> [Step; 2] {
    [Axis::Itself, Axis::DescendantOrSelf].map(|axis| Step::Axis {
        axis,
        test: NodeTest::Node,
        predicates: Vec::new(),
    })
}
