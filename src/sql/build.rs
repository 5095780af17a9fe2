//! Constructors that fold constants, so that impossible branches vanish and the SQL stays short.

use std::sync::Arc;

use super::{
    Alias, Column, ColumnType, Expr, Expression, Function, Join, Operator, Order, Origin, Query, Select,
    Source, Subquery,
};

impl<Q: Subquery> Expression<Q> {
    pub const TRUE: Self = Self::Boolean(true);
    pub const FALSE: Self = Self::Boolean(false);

    pub fn text(text: &str) -> Self {
        Self::Text(text.into())
    }

    /// A double, with NULL for NaN.
    pub fn number(number: f64) -> Self {
        if number.is_nan() { Self::Null } else { Self::Number(number) }
    }

    /// A column of a subquery.
    pub fn field(alias: Alias, name: &str) -> Self {
        Self::Column(Column { alias, name: name.into(), column_type: None })
    }

    pub fn all(conditions: impl IntoIterator<Item = Self>) -> Self {
        let mut kept = Vec::new();
        for condition in conditions.into_iter().flat_map(Self::conjuncts) {
            if condition.is_false() {
                return Self::FALSE;
            } else if !kept.contains(&condition) {
                kept.push(condition);
            }
        }
        if kept.len() > 1 { Self::And(kept) } else { kept.pop().unwrap_or(Self::TRUE) }
    }

    pub fn any(conditions: impl IntoIterator<Item = Self>) -> Self {
        let mut kept = Vec::new();
        for condition in conditions {
            match condition {
                Self::Boolean(true) => return Self::TRUE,
                Self::Or(parts) => kept.extend(parts),
                condition if condition.is_false() || kept.contains(&condition) => {}
                condition => kept.push(condition),
            }
        }
        if kept.len() > 1 { Self::Or(kept) } else { kept.pop().unwrap_or(Self::FALSE) }
    }

    pub fn conjuncts(self) -> Vec<Self> {
        match self {
            Self::And(parts) => parts,
            Self::Boolean(true) => Vec::new(),
            other => vec![other],
        }
    }

    pub fn is_false(&self) -> bool {
        matches!(self, Self::Boolean(false) | Self::Null)
    }

    /// Whether it has one value throughout a statement.
    pub fn is_constant(&self) -> bool {
        match self {
            Self::Call(function, arguments) => {
                !function.is_aggregate() && arguments.iter().all(Self::is_constant)
            }
            Self::Null | Self::Boolean(_) => true,
            other => other.is_plain_value(),
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Null => Self::TRUE,
            Self::Boolean(value) => Self::Boolean(!value),
            Self::Not(inner) => *inner,
            Self::IsNull(inner) => Self::NotNull(inner),
            Self::NotNull(inner) => Self::IsNull(inner),
            Self::Or(parts) => Self::all(parts.into_iter().map(Self::negated)),
            other => Self::Not(Box::new(other)),
        }
    }

    pub fn compare(self, operator: Operator, right: Self) -> Self {
        match (&self, &right) {
            (Self::Null, _) if operator == Operator::Same => right.is_null(),
            (_, Self::Null) if operator == Operator::Same => self.is_null(),
            (Self::Null, _) | (_, Self::Null) => Self::FALSE,
            (Self::Text(a), Self::Text(b)) => Self::Boolean(operator.holds(a, b)),
            _ => match (self.as_number(), right.as_number()) {
                (Some(a), Some(b)) => Self::Boolean(operator.holds(&a, &b)),
                _ => Self::Compare(operator, Box::new(self), Box::new(right)),
            },
        }
    }

    pub fn equals(self, right: Self) -> Self {
        self.compare(Operator::Equal, right)
    }

    pub fn between(self, low: Self, high: Self) -> Self {
        Self::Between(Box::new([self, low, high]))
    }

    pub fn is_null(self) -> Self {
        self.not_null().negated()
    }

    pub fn not_null(self) -> Self {
        match self {
            Self::Null => Self::FALSE,
            value if value.is_plain_value() => Self::TRUE,
            value => Self::NotNull(Box::new(value)),
        }
    }

    pub fn one_of(self, mut values: Vec<Self>) -> Self {
        match values.len() {
            0 => Self::FALSE,
            1 => self.equals(values.remove(0)),
            _ => Self::InList(Box::new(self), values),
        }
    }

    pub fn coalesce(values: impl IntoIterator<Item = Self>) -> Self {
        let mut kept = Vec::new();
        for value in values {
            let never_null = value.is_plain_value();
            match value {
                Self::Null => {}
                Self::Call(Function::Coalesce, inner) => kept.extend(inner),
                value => kept.push(value),
            }
            if never_null {
                break;
            }
        }
        if kept.len() > 1 { Self::Call(Function::Coalesce, kept) } else { kept.pop().unwrap_or(Self::Null) }
    }

    pub fn when(condition: Self, then: Self, otherwise: Self) -> Self {
        Self::case([(condition, then)], otherwise)
    }

    pub fn case(arms: impl IntoIterator<Item = (Self, Self)>, mut otherwise: Self) -> Self {
        let mut kept = Vec::new();
        for (condition, then) in arms.into_iter().filter(|(condition, _)| !condition.is_false()) {
            if condition == Self::TRUE {
                otherwise = then;
                break;
            }
            kept.push((condition, then));
        }
        if kept.iter().all(|(_, then)| *then == otherwise) {
            otherwise
        } else {
            Self::Case(kept, Box::new(otherwise))
        }
    }

    /// A call of a function that gives NULL when any argument is NULL.
    pub fn strict<const N: usize>(function: Function, arguments: [Self; N]) -> Self {
        if arguments.contains(&Self::Null) { Self::Null } else { Self::Call(function, arguments.into()) }
    }

    pub fn plus(self, right: Self) -> Self {
        match (self, right) {
            (Self::Integer(a), Self::Integer(b)) => Self::Integer(a + b),
            (Self::Integer(0), other) | (other, Self::Integer(0)) => other,
            (Self::Call(Function::Plus, mut terms), right) => {
                terms.push(right);
                Self::Call(Function::Plus, terms)
            }
            (left, right) => Self::strict(Function::Plus, [left, right]),
        }
    }

    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Integer(number) | Self::Code(number, _) => Some(number as f64),
            Self::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The same number as a double. A column or a subquery may hold more digits than that.
    pub fn to_double(self) -> Self {
        if self.is_double() { self } else { Self::Call(Function::ToDouble, vec![self]) }
    }

    /// The column, if this is the double nearest to a column of decimals.
    pub fn decimal_as_double(&self) -> Option<&Self> {
        let Self::Call(Function::ToDouble, arguments) = self else { return None };
        arguments.first().filter(|value| value.is_decimal_column())
    }

    pub fn is_decimal_column(&self) -> bool {
        matches!(self, Self::Column(Column { column_type: Some(ColumnType::Decimal(_)), .. }))
    }

    /// A column of decimals counts, since one that holds more digits is always read through [`Function::ToDouble`].
    fn is_double(&self) -> bool {
        use Function::*;
        match self {
            Self::Null | Self::Number(_) => true,
            Self::Integer(number) => number.unsigned_abs() < 1 << 53,
            Self::Call(Coalesce | Least | Greatest | Floor | Ceiling | Round, values) => {
                values.iter().all(Self::is_double)
            }
            Self::Call(function, _) => matches!(
                function,
                Add | Subtract
                    | Multiply
                    | Divide
                    | Modulo
                    | Negate
                    | RoundDecimal
                    | Sum
                    | Mean
                    | ToNumber(_)
                    | ToDouble
            ),
            Self::Case(arms, otherwise) => {
                arms.iter().all(|(_, then)| then.is_double()) && otherwise.is_double()
            }
            Self::Scalar(query) => query.first_columns().into_iter().all(Self::is_double),
            other => other.is_decimal_column(),
        }
    }

    fn is_plain_value(&self) -> bool {
        matches!(
            self,
            Self::Integer(_) | Self::Number(_) | Self::Text(_) | Self::Code(..) | Self::Parameter { .. }
        )
    }
}

impl Select {
    /// Columns with no headings.
    pub fn of(columns: impl IntoIterator<Item = Expr>, from: Vec<Source>, filter: Vec<Expr>) -> Self {
        let columns = columns.into_iter().map(|column| (column, Arc::default())).collect();
        Self { columns, from, filter, ..Self::default() }
    }

    pub fn headed<'a>(mut self, headings: impl IntoIterator<Item = &'a str>) -> Self {
        self.columns.iter_mut().zip(headings).for_each(|(column, heading)| column.1 = heading.into());
        self
    }

    pub fn ordered_by(mut self, key: Expr, descending: bool) -> Self {
        self.order.push(Order { key, descending });
        self
    }

    pub fn limited(mut self, rows: u64, skip: u64) -> Self {
        self.limit = Some((rows, skip));
        self
    }

    pub fn scalar(self) -> Expr {
        Expr::Scalar(Box::new(self.into()))
    }
}

impl Query {
    pub fn union(selects: Vec<Select>, distinct: bool) -> Self {
        Self { selects, distinct, ..Self::default() }
    }
}

impl From<Select> for Query {
    fn from(select: Select) -> Self {
        Self::union(vec![select], false)
    }
}

impl Source {
    pub fn table(alias: Alias, table: &Arc<str>) -> Self {
        Self { alias, name: table.clone(), origin: Origin::Table(table.clone()), join: Join::Inner }
    }
}
