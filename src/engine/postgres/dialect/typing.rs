//! Gives a tree the casts that PostgreSQL needs: one type for each column, and doubles for arithmetic.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::types::{SqlType, from_template, in_code_order};
use crate::sql::{Alias, ColumnType, DatePart, Expr, Function, Join, Origin, Query, Select};

pub fn typed(query: &Query) -> Query {
    let mut query = query.clone();
    Typing::default().query(&mut query);
    query
}

type Columns = Vec<(Arc<str>, SqlType)>;

#[derive(Default)]
pub(super) struct Typing {
    ctes: FxHashMap<Arc<str>, Columns>,
    sources: FxHashMap<Alias, Columns>,
}

impl Typing {
    fn query(&mut self, query: &mut Query) -> Columns {
        for cte in &mut query.with {
            let columns = self.query(&mut cte.query);
            self.ctes.insert(cte.name.clone(), columns);
        }
        let mut columns = Columns::new();
        for select in &mut query.selects {
            let selected = self.select(select);
            columns.iter_mut().zip(&selected).for_each(|(all, selected)| all.1 = all.1.max(selected.1));
            columns.extend(selected.into_iter().skip(columns.len()));
        }
        for select in &mut query.selects {
            for (place, ((value, _), &(_, kind))) in select.columns.iter_mut().zip(&columns).enumerate() {
                // A union is typed pair by pair, and two bare NULLs make text.
                if *value == Expr::Null && !matches!(kind, SqlType::Null | SqlType::Text) {
                    *value = kind.cast(Expr::Null);
                } else if kind == SqlType::Text && query.order.contains(&place) {
                    *value = in_code_order(take(value));
                }
            }
        }
        columns
    }

    fn select(&mut self, select: &mut Select) -> Columns {
        for source in &mut select.from {
            let columns = match &mut source.origin {
                Origin::Table(_) => Columns::new(),
                Origin::Cte(name) => self.ctes.get(name).cloned().unwrap_or_default(),
                Origin::Query(query) => self.query(query),
            };
            self.sources.insert(source.alias, columns);
            match &mut source.join {
                Join::Left(on) => _ = self.all(on),
                // The planner orders joins itself.
                join => *join = Join::Inner,
            }
        }
        self.all(&mut select.filter);
        for key in &mut select.group {
            if self.expr(key) == SqlType::Null {
                *key = SqlType::Text.cast(Expr::Null);
            }
        }
        for order in &mut select.order {
            let kind = self.expr(&mut order.key);
            // Whole numbers are ids, which are never NULL and may come in order from an index.
            if kind > SqlType::Whole {
                let key = take(&mut order.key);
                let is_descending = std::mem::take(&mut order.descending);
                order.key = from_template(
                    if is_descending { "{0} DESC NULLS LAST" } else { "{0} NULLS FIRST" },
                    [if kind == SqlType::Text { in_code_order(key) } else { key }],
                );
            }
        }
        let column = |(value, heading): &mut (Expr, Arc<str>)| {
            let name = match &value {
                Expr::Column(column) if heading.is_empty() => column.name.clone(),
                _ => heading.clone(),
            };
            (name, self.expr(value))
        };
        select.columns.iter_mut().map(column).collect()
    }

    fn all<'a>(&mut self, exprs: impl IntoIterator<Item = &'a mut Expr>) -> SqlType {
        exprs.into_iter().map(|expr| self.expr(expr)).max().unwrap_or(SqlType::Null)
    }

    /// What is always NULL becomes a bare one, which fits anywhere.
    pub fn expr(&mut self, expr: &mut Expr) -> SqlType {
        let kind = match expr {
            Expr::Null => SqlType::Null,
            Expr::Integer(_) | Expr::Code(..) => SqlType::Whole,
            Expr::Number(number) => SqlType::of_number(*number),
            Expr::Parameter { numeric: true, .. } => SqlType::Decimal,
            Expr::Text(_) | Expr::Parameter { .. } => SqlType::Text,
            Expr::Column(column) => {
                let mut known = self.sources.get(&column.alias).into_iter().flatten();
                let found = known.find(|(name, _)| *name == column.name).map(|(_, kind)| *kind);
                found.or(column.column_type.map(SqlType::of_column)).unwrap_or(SqlType::Unknown)
            }
            Expr::Scalar(query) => self.query(query).first().map_or(SqlType::Null, |column| column.1),
            Expr::Case(arms, otherwise) => {
                self.all(arms.iter_mut().map(|(condition, _)| condition));
                self.all(arms.iter_mut().map(|(_, result)| result).chain([&mut **otherwise]))
            }
            Expr::Compare(operator, left, right) => {
                *expr = self.compare(*operator, take(left), take(right));
                SqlType::Boolean
            }
            Expr::InQuery(values, query) => {
                self.all(values);
                let is_void = self.query(query).iter().any(|column| column.1 == SqlType::Null);
                if is_void { SqlType::Null } else { SqlType::Boolean }
            }
            Expr::Call(function, arguments) => {
                let (call, kind) = self.call(function.clone(), std::mem::take(arguments));
                *expr = call;
                kind
            }
            _ => {
                self.all(expr.operands_mut());
                expr.subquery_mut().map(|query| self.query(query));
                SqlType::Boolean
            }
        };
        if kind == SqlType::Null {
            *expr = Expr::Null;
        }
        kind
    }

    fn call(&mut self, function: Function, mut arguments: Vec<Expr>) -> (Expr, SqlType) {
        use Function::*;
        if function == StoredNumber {
            return self.call(Coalesce, arguments);
        }
        let kinds: Vec<SqlType> = arguments.iter_mut().map(|argument| self.expr(argument)).collect();
        let widest = kinds.iter().copied().max().unwrap_or(SqlType::Null);
        let (doubles, kind) = match &function {
            Untyped => return (spelled(arguments, widest), SqlType::Text),
            Member(key) => {
                arguments.push(Expr::Text(key.clone()));
                (0..0, SqlType::Text)
            }
            Coalesce | Plus | StoredNumber | Template(_) => (0..0, widest),
            First | Last => (0..0, widest.max(SqlType::Whole)),
            OrderKey
            | Item(_)
            | Length
            | FirstCodePoint
            | CountRows
            | CountTotal
            | NumberInGroup { .. }
            | RowNumber { .. }
            | Ordinal { .. }
            | Position { .. }
            | GroupSize => (0..0, SqlType::Whole),
            Truth | Contains | ContainsIndexed { .. } | StartsWith | EndsWith => (0..0, SqlType::Boolean),
            Add | Subtract | Multiply | Divide | Modulo | RoundDecimal => (0..2, SqlType::Double),
            ToDouble | Negate | Absolute | Floor | Ceiling | Round | Sum | Least | Greatest | Mean => {
                (0..1, SqlType::Double)
            }
            ToText => (0..1, SqlType::Text),
            Slice => (1..3, SqlType::Text),
            ToNumber(_) => (0..0, SqlType::Double),
            ToExactNumber(_) => (0..0, SqlType::Decimal),
            ReadLong | Unindexed | IntegerColumn => (0..0, SqlType::Whole),
            ReadDay(_) | DayNear(_) => (0..0, SqlType::Date),
            Date(_, DatePart::Text | DatePart::Sortable | DatePart::Zone) => (0..0, SqlType::Text),
            Date(_, DatePart::Seconds) => (0..0, SqlType::Double),
            Date(..) => (0..0, SqlType::Whole),
            Read(column_type) | Parse(column_type, _) | Cast(column_type) => {
                (0..0, SqlType::of_column(*column_type))
            }
            Spell(_)
            | Concat
            | Before
            | After
            | NormalizeSpace
            | Translate
            | LowerAscii
            | LowerCase
            | UpperCase
            | Inflate
            | CodePoints
            | Join
            | JoinSorted { .. }
            | NullIf
            | PathAbove(_) => (0..0, SqlType::Text),
        };
        // Some operands can neither overflow nor make NaN, and need no guard.
        let is_modest = |index: usize| {
            kinds[index] == SqlType::Whole || arguments[index].as_number().is_some_and(|x| x.abs() < 1e290)
        };
        let function = match function {
            Add if is_modest(0) || is_modest(1) => Template("({0} + {1})"),
            Subtract if is_modest(0) || is_modest(1) => Template("({0} - {1})"),
            Multiply if widest == SqlType::Whole => Template("({0} * {1})"),
            Modulo if widest == SqlType::Whole => {
                Template("(sign({0}) * abs({0}::bigint % nullif({1}::bigint, 0)))")
            }
            other => other,
        };
        for (index, (argument, &found)) in arguments.iter_mut().zip(&kinds).enumerate() {
            let wanted = match function {
                _ if doubles.contains(&index) => (found != SqlType::Double).then_some(SqlType::Double),
                // The cast of a bare literal is made while parsing, before any guard.
                ToNumber(_) | ToExactNumber(_) | Read(_) | ReadLong | ReadDay(_) | DayNear(_) | Date(..) => {
                    matches!(argument, Expr::Text(_) | Expr::Null).then_some(SqlType::Text)
                }
                _ if found != SqlType::Null => None,
                First | Last | Plus | OrderKey | CountTotal => Some(SqlType::Whole),
                Item(_) | Member(_) => Some(SqlType::Json),
                Spell(column_type) => Some(SqlType::of_column(column_type)),
                Coalesce | Truth | Cast(_) | IntegerColumn => None,
                _ => Some(SqlType::Text),
            };
            if let Some(wanted) = wanted {
                *argument = wanted.cast(take(argument));
            } else if found == SqlType::Text && matches!(function, First | Last) {
                *argument = in_code_order(take(argument));
            }
        }
        (Expr::Call(function, arguments), kind)
    }
}

fn spelled(mut arguments: Vec<Expr>, kind: SqlType) -> Expr {
    let column_type = match kind {
        SqlType::Null | SqlType::Text => return arguments.pop().unwrap_or(Expr::Null),
        SqlType::Date => ColumnType::Date,
        SqlType::Timestamp => ColumnType::Timestamp,
        SqlType::LocalTimestamp => ColumnType::LocalTimestamp,
        _ => ColumnType::Text,
    };
    Expr::Call(Function::Spell(column_type), arguments)
}

fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::Null)
}
