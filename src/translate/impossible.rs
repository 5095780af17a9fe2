//! Finds comparisons that can never hold, because they compare as numbers what is no number, or as dates what is no date.

use std::collections::BTreeMap;

use super::Request;
use crate::error::Notice;
use crate::mapping::{Layout, Role};
use crate::schema::{ValueType, xpath_number};
use crate::workload::Value;
use crate::xml::Name;
use crate::xpath::{Axis, Comparison, Expr, Function, Kind, NodeTest, Step, read_date};

const REMEDY: &str = "to compare dates, cast one side: day >= xs:date(\"2024-01-31\"). \
                      In plain XPath 1.0, compare the digits: translate(day, \"-\", \"\") >= 20240131";

/// `values` are those that the parameters have, or typically have.
pub(super) fn impossible_comparisons(
    layout: &Layout,
    request: &Request,
    values: &BTreeMap<String, Vec<Value>>,
) -> Vec<Notice> {
    let is_number = |expr: &Expr| match expr {
        Expr::Variable(name) => request.parameters.get(name).is_some_and(|known| known.is_number),
        other => other.kind() == Kind::Number,
    };
    let is_no_number = |value: &Value| matches!(value, Value::Text(text) if xpath_number(text).is_none());
    let cause = |side: &Expr| match unconverted(side) {
        side @ Expr::Literal(text) if xpath_number(text).is_none() => Some(format!("{side} is no number")),
        side @ Expr::Variable(name) => {
            let all = values.get(name).filter(|all| all.iter().all(is_no_number))?;
            Some(format!("{side} is \"{}\", which is no number", all.first()?))
        }
        Expr::Path(path) => match path.steps.iter().rfind(|step| !keeps_value(step))? {
            Step::Axis { axis, test: NodeTest::Name(name), .. } if holds_dates(layout, *axis, name) => {
                Some(format!("{} holds dates, which are no numbers", name.local))
            }
            _ => None,
        },
        _ => None,
    };
    let mut warnings = Vec::new();
    for expr in [&request.expr].into_iter().chain(request.columns.iter().map(|(_, expr)| expr)) {
        expr.walk(&mut |part| {
            warnings.extend(misspelt_date(part, values));
            let (Expr::Compare(comparison, left, right) | Expr::Collate(comparison, left, right)) = part
            else {
                return;
            };
            let is_order = matches!(part, Expr::Compare(..)) && *comparison != Comparison::Equal;
            let has_truth = [left, right].iter().any(|side| side.kind() == Kind::Boolean);
            if *comparison != Comparison::NotEqual
                && !has_truth
                && (is_order || is_number(left) || is_number(right))
                && let Some(cause) = cause(right).or_else(|| cause(left))
            {
                let message = format!("`{part}` is never true: it compares numbers, and {cause}");
                warnings.push(Notice::new(message).remedy(REMEDY));
            }
        });
    }
    warnings
}

/// The warning if `expr` reads as a date a parameter that is none.
fn misspelt_date(expr: &Expr, values: &BTreeMap<String, Vec<Value>>) -> Option<Notice> {
    let operands = match expr {
        Expr::Date(_, _, value) => vec![value],
        Expr::CompareDates(_, _, left, right) => vec![left, right],
        _ => return None,
    };
    operands.into_iter().find_map(|operand| {
        let Expr::Variable(name) = &**operand else { return None };
        let value = values.get(name)?.iter().find(|value| read_date(&value.to_string()).is_none())?;
        let notice = Notice::new(format!("`{expr}` gives nothing: ${name} is \"{value}\", which is no date"));
        Some(notice.remedy("write it as 2024-01-31 or 2024-01-31T23:59:00"))
    })
}

/// The expression inside any `string()`, `number()` or `data()`.
fn unconverted(expr: &Expr) -> &Expr {
    match expr.unmarked() {
        Expr::Call(Function::String | Function::Number | Function::Decimal | Function::Data, arguments) => {
            arguments.first().map_or(expr, unconverted)
        }
        _ => expr,
    }
}

/// Whether the step is `.` or `text()`, which lead from a leaf to the same value.
fn keeps_value(step: &Step) -> bool {
    matches!(
        step,
        Step::Axis { axis: Axis::Itself, test: NodeTest::Node, .. }
            | Step::Axis { axis: Axis::Child, test: NodeTest::Text, .. }
    )
}

/// Whether the schema or the sample shows dates or times wherever the name occurs.
fn holds_dates(layout: &Layout, axis: Axis, name: &Name) -> bool {
    let (schema, is_attribute) = (&layout.schema, axis == Axis::Attribute);
    let declared = schema.types.iter().filter_map(|element| match is_attribute {
        true => Some(element.attribute(name)?.value_type),
        false => Some(schema[element.child(name)?.type_id].declared_type(None)),
    });
    let stored = layout.slots.iter().filter(|slot| slot.role == Role::Element).filter_map(|slot| {
        let column = match is_attribute {
            true => slot.attribute(name)?.column,
            false => slot.binding.text.column().filter(|_| slot.name == *name)?,
        };
        Some(layout[slot.binding.relation][column].holds_dates)
    });
    let is_unanimous = |votes: Vec<bool>| !votes.is_empty() && !votes.contains(&false);
    is_unanimous(declared.map(|declared| declared.is_some_and(ValueType::is_temporal)).collect())
        || is_unanimous(stored.collect())
}
