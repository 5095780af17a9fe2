//! `or`. Alternatives that compare one path with several values, as `author = $a or author = $b` does, share one semi-join.

use super::functions::context;
use super::{Focus, Planner};
use crate::Result;
use crate::plan::Expr;
use crate::sql::{ColumnType, Operator};
use crate::xpath::{self, Comparison};

impl<'a> Planner<'a> {
    pub(super) fn any_of(&self, parts: &[xpath::Expr], focus: &Focus<'a>) -> Result<Expr> {
        let searches: Vec<_> = parts.iter().map(|part| sought_value(part)).collect();
        let mut alternatives = Vec::new();
        for (at, part) in parts.iter().enumerate() {
            let path = searches[at].map(|(path, _)| path);
            let is_alike = |search: &&(&xpath::Expr, &xpath::Expr)| Some(search.0) == path;
            let values: Vec<_> = searches.iter().flatten().filter(is_alike).map(|(_, value)| value).collect();
            match path.filter(|_| values.len() > 1) {
                None => alternatives.push(self.condition(part, focus)?),
                Some(_) if searches[..at].iter().flatten().any(|earlier| is_alike(&earlier)) => {}
                Some(path) => alternatives.push(self.exists(self.nodes(path, focus)?, true, &|node| {
                    let test = |value| self.compare(Comparison::Equal, &context(), value, &Focus::on(node));
                    Ok(as_list(values.iter().copied().copied().map(test).collect::<Result<_>>()?))
                })?),
            }
        }
        Ok(Expr::any(alternatives))
    }
}

/// The path and the value of `path = value`, if the value is a constant or a parameter.
fn sought_value(part: &xpath::Expr) -> Option<(&xpath::Expr, &xpath::Expr)> {
    use xpath::Expr::{Compare, Literal, Number, Path, Variable};
    let Compare(Comparison::Equal, left, right) = part else { return None };
    [(&**left, &**right), (right, left)]
        .into_iter()
        .find(|sides| matches!(sides, (Path(_), Literal(_) | Number(_) | Variable(_))))
}

/// The disjunction of `tests`. It is an `IN` if they all compare one text column with plain values.
fn as_list(tests: Vec<Expr>) -> Expr {
    let (mut subject, mut values) = (None, Vec::new());
    for test in &tests {
        match test {
            Expr::Compare(Operator::Equal, left, value)
                if matches!(&**left, Expr::Column(column) if column.column_type == Some(ColumnType::Text))
                    && matches!(**value, Expr::Text(_) | Expr::Parameter { numeric: false, .. })
                    && *subject.get_or_insert(left) == left =>
            {
                values.push(Expr::clone(value));
            }
            _ => return Expr::any(tests),
        }
    }
    subject.map_or(Expr::FALSE, |column| Expr::InList(column.clone(), values))
}
