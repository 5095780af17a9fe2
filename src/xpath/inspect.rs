//! Static analysis of a syntax tree: result types, variables and traversal.

use std::fmt;

use super::{
    Axis, Clause, ConstructorPart, Expr, Flwor, Function, Grouping, NodeTest, OrderKey, Path, Start, Step,
};
use crate::sql::DatePart;

/// The type of an expression's value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Nodes,
    Number,
    Text,
    Boolean,
    /// A number or text, as the parameter is; never a node set.
    Variable,
    /// Items of any kind, not necessarily in document order, or a constructed element.
    Sequence,
}

/// Defines a method that visits the expressions directly inside this one.
macro_rules! child_visitor {
    ($name:ident, $iter:ident $(, $mutable:tt)?) => {
        pub fn $name<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(&'a $($mutable)? Expr)) {
            match self {
                Self::Or(parts)
                | Self::And(parts)
                | Self::Union(parts)
                | Self::Call(_, parts)
                | Self::Sequence(parts) => parts.$iter().for_each(visit),
                Self::Compare(_, left, right)
                | Self::Collate(_, left, right)
                | Self::CompareNodes(_, left, right)
                | Self::CompareDates(_, _, left, right)
                | Self::Combine(_, left, right)
                | Self::Arithmetic(_, left, right) => {
                    visit(left);
                    visit(right);
                }
                Self::Negate(operand) | Self::Optional(operand) | Self::Date(_, _, operand) => visit(operand),
                Self::Path(Path { start, steps }) => {
                    if let Start::Filter(nodes, predicates) = start {
                        visit(nodes);
                        predicates.$iter().for_each(&mut *visit);
                    }
                    for step in steps {
                        let predicates = match step {
                            Step::Axis { predicates, .. } => predicates,
                            Step::Group { nodes, predicates } => {
                                visit(nodes);
                                predicates
                            }
                        };
                        predicates.$iter().for_each(&mut *visit);
                    }
                }
                Self::If(parts) => parts.$iter().for_each(visit),
                Self::Flwor(flwor) => {
                    let Flwor { clauses, order, result } = & $($mutable)? **flwor;
                    let mut pending: Vec<_> = clauses.$iter().rev().collect();
                    let mut all_keys = Vec::new();
                    while let Some(clause) = pending.pop() {
                        match clause {
                            Clause::For(_, part) | Clause::Where(part) => visit(part),
                            Clause::Groups(Grouping { clauses, keys, .. })
                            | Clause::Members(Grouping { clauses, keys, .. }) => {
                                pending.extend(clauses.$iter().rev());
                                all_keys.extend(keys);
                            }
                        }
                    }
                    all_keys.into_iter().for_each(&mut *visit);
                    order.$iter().for_each(|OrderKey { value, .. }| visit(value));
                    visit(result);
                }
                Self::Element(parts) => {
                    for part in parts {
                        if let ConstructorPart::Enclosed(part) = part {
                            visit(part);
                        }
                    }
                }
                Self::Literal(_) | Self::Number(_) | Self::Variable(_) | Self::Bound(_) => {}
            }
        }
    };
}

impl Expr {
    pub fn kind(&self) -> Kind {
        match self {
            Self::Or(_) | Self::And(_) | Self::Compare(..) | Self::Collate(..) => Kind::Boolean,
            Self::Arithmetic(..) | Self::Negate(_) | Self::Number(_) => Kind::Number,
            Self::Union(_) | Self::Path(_) | Self::Bound(_) => Kind::Nodes,
            Self::Literal(_) | Self::Date(_, DatePart::Text | DatePart::Zone, _) => Kind::Text,
            Self::Date(..) => Kind::Number,
            Self::CompareNodes(..) | Self::CompareDates(..) => Kind::Boolean,
            Self::Combine(..) => Kind::Nodes,
            Self::Optional(inner) => inner.kind(),
            Self::Variable(_) => Kind::Variable,
            Self::Call(function, _) => function.signature().result,
            Self::If(parts) => match parts[1].kind() {
                kind @ (Kind::Number | Kind::Text | Kind::Boolean) if kind == parts[2].kind() => kind,
                _ => Kind::Sequence,
            },
            Self::Sequence(_) | Self::Flwor(_) | Self::Element(_) => Kind::Sequence,
        }
    }

    /// The same, where `is_number` tells the type of each parameter.
    pub fn kind_with(&self, is_number: &dyn Fn(&str) -> bool) -> Kind {
        match self {
            Self::Variable(name) if is_number(name) => Kind::Number,
            Self::Variable(_) => Kind::Text,
            other => other.kind(),
        }
    }

    /// Whether `position()` or `last()` is called with its own focus, and not that of a predicate inside it.
    pub fn uses_position(&self) -> bool {
        match self {
            Self::Call(Function::Position | Function::Last, _) => true,
            Self::Path(path) => matches!(&path.start, Start::Filter(nodes, _) if nodes.uses_position()),
            other => {
                let mut found = false;
                other.for_each_child(&mut |part| found |= part.uses_position());
                found
            }
        }
    }

    /// Whether its value depends on the context node or its position, and not only on the document.
    pub(super) fn uses_focus(&self) -> bool {
        match self {
            Self::Path(Path { start: Start::Filter(nodes, _), .. }) => nodes.uses_focus(),
            Self::Path(path) => path.start == Start::Context,
            Self::Call(Function::Lang, _) => true,
            Self::Call(function, arguments) if arguments.is_empty() => {
                !matches!(function, Function::True | Function::False | Function::Collection)
            }
            other => {
                let mut found = false;
                other.for_each_child(&mut |part| found |= part.uses_focus());
                found
            }
        }
    }

    /// Whether it is a call of an aggregate, which at the top of a query gives one value for all documents.
    pub fn is_aggregate(&self) -> bool {
        use Function::{Avg, Count, Earliest, Latest, Max, Min, Sum};
        matches!(self.unmarked(), Self::Call(Count | Sum | Min | Max | Avg | Earliest | Latest, _))
    }

    /// The subexpressions that produce its items: node sets, single values and constructors.
    pub fn items(&self) -> Vec<&Expr> {
        match self {
            Self::Sequence(parts) => parts.iter().flat_map(Self::items).collect(),
            Self::If(parts) => parts[1..].iter().flat_map(Self::items).collect(),
            Self::Flwor(flwor) => flwor.result.items(),
            item => vec![item],
        }
    }

    /// Whether it is a node set that is returned as the nodes' values.
    pub fn is_atomized(&self) -> bool {
        match self {
            Self::Call(function, _) => matches!(function, Function::Data | Function::DistinctValues),
            Self::Path(Path { start: Start::Filter(nodes, _), steps }) if steps.is_empty() => {
                nodes.items().iter().all(|item| item.is_atomized())
            }
            _ => false,
        }
    }

    /// Each parameter once, in the order of first use.
    pub fn variables(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.walk(&mut |expr| match expr {
            Self::Variable(name) if !names.contains(&name.as_str()) => names.push(name.as_str()),
            _ => {}
        });
        names
    }

    /// Visits this expression and then all those inside it, predicates too, in the order of the text.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        self.for_each_child(&mut |part| part.walk(visit));
    }

    /// The depth of the tree, where each operator, call, step and predicate counts as a level.
    pub(super) fn depth(&self) -> usize {
        let mut deepest = 0;
        self.for_each_child(&mut |part| deepest = deepest.max(part.depth()));
        let Self::Path(path) = self else { return deepest + 1 };
        let filters = match &path.start {
            Start::Filter(_, predicates) => 1 + predicates.len(),
            Start::Root | Start::Context => 0,
        };
        deepest + filters + path.steps.iter().map(|step| 1 + step.predicates().len()).sum::<usize>()
    }

    child_visitor!(for_each_child, iter);
    child_visitor!(for_each_child_mut, iter_mut, mut);
}

impl Flwor {
    /// Each `for` variable, with the node set that it iterates over.
    pub fn variables(&self) -> impl Iterator<Item = (&str, &Expr)> {
        self.clauses.iter().flat_map(Clause::variables)
    }
}

impl Grouping {
    pub fn variables(&self) -> impl Iterator<Item = (&str, &Expr)> {
        self.clauses.iter().flat_map(Clause::variables)
    }
}

impl Clause {
    /// Each `for` and `where` that it is or has: the variable of a `for`, and the expression.
    pub fn parts(&self) -> Vec<(Option<&str>, &Expr)> {
        match self {
            Self::For(name, source) => vec![(Some(name), source)],
            Self::Where(condition) => vec![(None, condition)],
            Self::Groups(grouping) | Self::Members(grouping) => {
                grouping.clauses.iter().flat_map(Self::parts).collect()
            }
        }
    }

    fn variables(&self) -> impl Iterator<Item = (&str, &Expr)> {
        self.parts().into_iter().filter_map(|(name, source)| Some((name?, source)))
    }
}

impl Step {
    pub fn predicates(&self) -> &[Expr] {
        let (Self::Axis { predicates, .. } | Self::Group { predicates, .. }) = self;
        predicates
    }

    /// What is in its parentheses, if it is such a step.
    pub fn group(&self) -> Option<&Expr> {
        if let Self::Group { nodes, .. } = self { Some(nodes) } else { None }
    }

    /// Whether it is `.`.
    pub fn is_itself(&self) -> bool {
        matches!(self, Self::Axis { axis: Axis::Itself, test: NodeTest::Node, predicates } if predicates.is_empty())
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Nodes => "a node set",
            Self::Number => "a number",
            Self::Text => "text",
            Self::Boolean => "a boolean",
            Self::Variable => "a parameter",
            Self::Sequence => "a sequence",
        })
    }
}
