//! Prints a syntax tree as abbreviated XPath, which parses back to the same tree without namespace bindings.
//! XQuery constructs are printed for people to read, and may not parse back.

use std::fmt::{Display, Formatter, Result};

use super::dates::function_name;
use super::{
    Arithmetic, Axis, Clause, Comparison, ConstructorPart, Expr, Flwor, Function, NodeTest, Path, Start, Step,
};
use crate::xml::XML_NAMESPACE;

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let outer = precedence(self);
        match self {
            Self::Or(operands) => list(f, operands, " or ", outer),
            Self::And(operands) => list(f, operands, " and ", outer),
            Self::Union(operands) => list(f, operands, " | ", outer),
            Self::Compare(operator, left, right)
            | Self::Collate(operator, left, right)
            | Self::CompareDates(_, operator, left, right) => binary(f, left, operator, right, outer),
            Self::CompareNodes(operator, left, right) => binary(f, left, &operator.symbol(), right, outer),
            Self::Combine(operator, left, right) => binary(f, left, &operator.word(), right, outer),
            Self::Date(date_type, part, value) => write!(f, "{}({value})", function_name(*date_type, *part)),
            Self::Optional(inner) => match &**inner {
                Self::Compare(operator, left, right)
                | Self::Collate(operator, left, right)
                | Self::CompareDates(_, operator, left, right) => {
                    binary(f, left, &operator.word(), right, outer)
                }
                Self::Call(Function::String, value) => write!(f, "xs:string({})", value[0]),
                Self::Call(Function::Number, value) => write!(f, "xs:double({})", value[0]),
                other => other.fmt(f),
            },
            Self::Arithmetic(operator, left, right) => binary(f, left, operator, right, outer),
            Self::Negate(negated) => {
                f.write_str("-")?;
                operand(f, negated, precedence(negated) < outer)
            }
            Self::Path(path) => path.fmt(f),
            Self::Literal(text) => literal(f, text),
            Self::Number(number) => write!(f, "{number}"),
            Self::Variable(name) => write!(f, "${name}"),
            Self::Bound(name) => write!(f, "${}", source_name(name)),
            Self::If(parts) => write!(f, "if ({}) then {} else {}", parts[0], parts[1], parts[2]),
            Self::Sequence(parts) => {
                f.write_str("(")?;
                list(f, parts, ", ", Precedence::Root)?;
                f.write_str(")")
            }
            Self::Flwor(flwor) => flwor.fmt(f),
            Self::Element(parts) => match parts.first() {
                Some(ConstructorPart::Start(name, _)) => write!(f, "<{name}>...</{name}>"),
                _ => Ok(()),
            },
            Self::Call(Function::Ordinal, node) => write!(f, "{}.at", node[0]),
            Self::Call(function, arguments) => {
                write!(f, "{function}(")?;
                for (at, argument) in arguments.iter().enumerate() {
                    write!(f, "{}{argument}", if at == 0 { "" } else { ", " })?;
                }
                f.write_str(")")
            }
        }
    }
}

impl Display for Clause {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::For(name, source) => match source.numbered() {
                Some(sequence) => write!(f, "for ${0} at ${0}.at in {sequence}", source_name(name)),
                None => write!(f, "for ${} in {source}", source_name(name)),
            },
            Self::Where(condition) => write!(f, "where {condition}"),
            Self::Groups(grouping) => {
                grouping.clauses.iter().try_for_each(|clause| write!(f, "{clause} "))?;
                f.write_str("group by ")?;
                list(f, &grouping.keys, ", ", Precedence::Root)
            }
            Self::Members(_) => f.write_str("for each member"),
        }
    }
}

impl Display for Flwor {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        // The variable of a group is shown as it was written.
        if let ([Clause::Members(_)], []) = (&self.clauses[..], &self.order[..]) {
            return self.result.fmt(f);
        }
        self.clauses.iter().try_for_each(|clause| write!(f, "{clause} "))?;
        for (at, key) in self.order.iter().enumerate() {
            write!(f, "{} {} ", if at == 0 { "order by" } else { "," }, key.value)?;
            f.write_str(if key.descending { "descending " } else { "" })?;
            f.write_str(if key.empty_greatest { "empty greatest " } else { "" })?;
        }
        write!(f, "return {}", self.result)
    }
}

impl Display for Path {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match &self.start {
            Start::Root if self.steps.is_empty() => return f.write_str("/"),
            Start::Context if self.steps.is_empty() => return f.write_str("."),
            Start::Root | Start::Context => {}
            Start::Filter(nodes, filters) => {
                let shown = nodes.as_members().filter(|(_, flwor)| flwor.clauses.len() == 1);
                let shown = shown.map_or(&**nodes, |(_, flwor)| &flwor.result);
                operand(f, nodes, !matches!(shown, Expr::Call(..) | Expr::Bound(_) | Expr::Sequence(_)))?;
                predicates(f, filters)?;
            }
        }
        let mut after_double_slash = false;
        for (at, step) in self.steps.iter().enumerate() {
            let has_slash = at > 0 || self.start != Start::Context;
            if has_slash {
                f.write_str("/")?;
            }
            let is_any_depth = matches!(step, Step::Axis { axis: Axis::DescendantOrSelf, test: NodeTest::Node, predicates } if predicates.is_empty());
            after_double_slash =
                is_any_depth && has_slash && !after_double_slash && at + 1 < self.steps.len();
            if !after_double_slash {
                step.fmt(f)?;
            }
        }
        Ok(())
    }
}

impl Display for Step {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let is_bare = self.predicates().is_empty();
        match self {
            Self::Group { nodes, .. } => write!(f, "({nodes})"),
            Self::Axis { axis: Axis::Itself, test: NodeTest::Node, .. } if is_bare => f.write_str("."),
            Self::Axis { axis: Axis::Parent, test: NodeTest::Node, .. } if is_bare => f.write_str(".."),
            Self::Axis { axis: Axis::Child, test, .. } => write!(f, "{test}"),
            Self::Axis { axis: Axis::Attribute, test, .. } => write!(f, "@{test}"),
            Self::Axis { axis, test, .. } => write!(f, "{axis}::{test}"),
        }?;
        predicates(f, self.predicates())
    }
}

impl Display for NodeTest {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Name(name) if &*name.namespace == XML_NAMESPACE => write!(f, "xml:{}", name.local),
            Self::Name(name) => f.write_str(&name.in_xpath()),
            Self::AnyName => f.write_str("*"),
            Self::Namespace(namespace) => write!(f, "Q{{{namespace}}}*"),
            Self::LocalName(local) => write!(f, "*:{local}"),
            Self::Node => f.write_str("node()"),
            Self::Text => f.write_str("text()"),
            Self::Comment => f.write_str("comment()"),
            Self::Instruction(target) => {
                f.write_str("processing-instruction(")?;
                target.iter().try_for_each(|target| literal(f, target))?;
                f.write_str(")")
            }
        }
    }
}

impl Display for Axis {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(self.name())
    }
}

impl Display for Function {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(self.name())
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(self.symbol())
    }
}

impl Display for Arithmetic {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(self.symbol())
    }
}

/// Operator precedence, lowest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    /// A lone `/` always needs parentheses, or a following `*` or `or` would be parsed as a step.
    Root,
    Or,
    And,
    Equality,
    Relation,
    NodeOrder,
    Sum,
    Product,
    Negation,
    Union,
    Intersection,
    Primary,
}

fn precedence(expr: &Expr) -> Precedence {
    match expr {
        Expr::Path(Path { start: Start::Root, steps }) if steps.is_empty() => Precedence::Root,
        Expr::If(_) | Expr::Flwor(_) => Precedence::Root,
        Expr::Or(_) => Precedence::Or,
        Expr::And(_) => Precedence::And,
        Expr::Optional(inner) => precedence(inner),
        Expr::Compare(Comparison::Equal | Comparison::NotEqual, ..)
        | Expr::CompareDates(_, Comparison::Equal | Comparison::NotEqual, ..) => Precedence::Equality,
        Expr::Compare(..) | Expr::Collate(..) | Expr::CompareDates(..) => Precedence::Relation,
        Expr::CompareNodes(..) => Precedence::NodeOrder,
        Expr::Combine(..) => Precedence::Intersection,
        Expr::Arithmetic(Arithmetic::Add | Arithmetic::Subtract, ..) => Precedence::Sum,
        Expr::Arithmetic(..) => Precedence::Product,
        Expr::Negate(_) => Precedence::Negation,
        Expr::Union(_) => Precedence::Union,
        _ => Precedence::Primary,
    }
}

/// A variable's name as written, without the `#N` that makes it unique.
fn source_name(name: &str) -> &str {
    name.split('#').next().unwrap_or(name)
}

fn operand(f: &mut Formatter<'_>, expr: &Expr, in_parentheses: bool) -> Result {
    if in_parentheses { write!(f, "({expr})") } else { expr.fmt(f) }
}

fn list(f: &mut Formatter<'_>, operands: &[Expr], separator: &str, outer: Precedence) -> Result {
    operands.iter().enumerate().try_for_each(|(at, expr)| {
        f.write_str(if at == 0 { "" } else { separator })?;
        operand(f, expr, precedence(expr) <= outer)
    })
}

fn binary(
    f: &mut Formatter<'_>,
    left: &Expr,
    operator: &dyn Display,
    right: &Expr,
    outer: Precedence,
) -> Result {
    operand(f, left, precedence(left) < outer)?;
    write!(f, " {operator} ")?;
    operand(f, right, precedence(right) <= outer)
}

fn predicates(f: &mut Formatter<'_>, predicates: &[Expr]) -> Result {
    predicates.iter().try_for_each(|predicate| write!(f, "[{predicate}]"))
}

fn literal(f: &mut Formatter<'_>, text: &str) -> Result {
    if text.contains('"') && !text.contains('\'') {
        write!(f, "'{text}'")
    } else {
        write!(f, "\"{}\"", text.replace('"', "\"\""))
    }
}
