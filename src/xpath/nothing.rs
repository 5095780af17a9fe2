//! XQuery's empty sequence as an operand: `max(())`, `() + 1` and `() eq 1` are nothing, and not NaN or false.

use super::parser::Parser;
use super::{Comparison, Expr, Function, Kind};

impl Expr {
    /// Whether its value can be the empty sequence.
    pub fn may_be_nothing(&self) -> bool {
        match self {
            Self::Optional(_) | Self::Date(..) => true,
            Self::Bound(_) | Self::Element(_) => false,
            Self::Call(Function::Data, nodes) => nodes[0].may_be_nothing(),
            Self::If(parts) => parts[1..].iter().any(Self::may_be_nothing),
            other => matches!(other.kind(), Kind::Nodes | Kind::Sequence),
        }
    }

    /// Whether it is one value, or else nothing.
    pub fn is_optional_value(&self) -> bool {
        !matches!(self.kind(), Kind::Nodes | Kind::Sequence) && self.may_be_nothing()
    }

    /// The expression inside any [`Expr::Optional`], which has the same value unless that is nothing.
    pub fn unmarked(&self) -> &Self {
        if let Self::Optional(inner) = self { inner } else { self }
    }

    /// For the inside of an [`Expr::Optional`]: the operands without which it is nothing. A whole tree of arithmetic
    /// counts as one operation.
    pub fn required_operands(&self) -> Vec<&Self> {
        let mut operands = Vec::new();
        self.for_each_child(&mut |part| match part {
            _ if self.is_arithmetic() && part.is_arithmetic() => operands.extend(part.required_operands()),
            _ => operands.extend(part.may_be_nothing().then_some(part)),
        });
        operands
    }

    /// The expression for a place where NaN has the effect of nothing, in the simpler form that XPath would give it.
    pub(super) fn with_nan_for_nothing(self) -> Self {
        use Function::{Ceiling, Decimal, Floor, Number, Round};
        let inside = |operand: Box<Self>| Box::new(operand.with_nan_for_nothing());
        let each = |operands: Vec<Self>| operands.into_iter().map(Self::with_nan_for_nothing).collect();
        match self {
            other if other.kind() != Kind::Number => other,
            Self::Optional(inner) => inner.with_nan_for_nothing(),
            Self::Arithmetic(operator, left, right) => {
                Self::Arithmetic(operator, inside(left), inside(right))
            }
            Self::Negate(operand) => Self::Negate(inside(operand)),
            Self::Call(Decimal, operands) if !operands[0].is_arithmetic() => {
                Self::Call(Number, each(operands))
            }
            Self::Call(function @ (Ceiling | Decimal | Floor | Number | Round), operands) => {
                Self::Call(function, each(operands))
            }
            Self::If(parts) => {
                let [condition, then, otherwise] = *parts;
                Self::If(Box::new([condition, then.with_nan_for_nothing(), otherwise.with_nan_for_nothing()]))
            }
            other => other,
        }
    }

    /// The same for a place where false has the effect of nothing: a condition or a predicate.
    pub(super) fn with_false_for_nothing(self) -> Self {
        match self {
            Self::Optional(inner) if inner.kind() == Kind::Boolean => inner.with_false_for_nothing(),
            Self::Compare(comparison, left, right) if is_false_for_nan(comparison, &left, &right) => {
                let [left, right] = [left, right].map(|side| Box::new(side.with_nan_for_nothing()));
                Self::Compare(comparison, left, right)
            }
            other => other.with_nan_for_nothing(),
        }
    }

    pub(super) fn is_arithmetic(&self) -> bool {
        match self {
            Self::Arithmetic(..) | Self::Negate(_) => true,
            Self::Call(Function::Decimal, operands) => operands[0].is_arithmetic(),
            _ => false,
        }
    }
}

/// Whether the comparison fails if a side is NaN, as it must if that side is nothing.
pub fn is_false_for_nan(comparison: Comparison, left: &Expr, right: &Expr) -> bool {
    comparison != Comparison::NotEqual && left.kind() != Kind::Boolean && right.kind() != Kind::Boolean
}

impl Parser<'_> {
    /// In XQuery, marks an operation that gives nothing if an operand is nothing.
    pub fn optional(&self, operation: Expr) -> Expr {
        if self.is_xquery && !operation.required_operands().is_empty() {
            Expr::Optional(Box::new(operation))
        } else {
            operation
        }
    }
}
