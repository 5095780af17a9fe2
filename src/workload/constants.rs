//! Turns the constants of a logged query into parameters, and keeps the rest of its text as written.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Value;
use crate::xpath::{self, Expr, Function, NodeTest, Path, Start, Step};

/// The query is parsed again for each constant, so only this many are considered.
const MAX_CONSTANTS: usize = 32;
/// A variable that replaces a constant, so that the constant can be found in the syntax tree.
const MARKER: &str = "shredwise.constant";

/// A constant that could be a parameter.
#[derive(Debug, Clone)]
pub(super) struct Constant {
    pub span: Range<usize>,
    pub value: Value,
    /// The name of the node that it is compared with, which becomes the parameter's name.
    pub name: String,
    /// It stands in a predicate inside a predicate, as the key in `way[tag[@k = "name"]/@v = "Strand"]` does.
    pub is_nested: bool,
}

/// The constants that the query compares with data, in the order of the text.
pub(super) fn constants(text: &str, namespaces: &BTreeMap<String, String>) -> Vec<Constant> {
    let classify = |(span, value): (Range<usize>, Value)| {
        let trial = format!("{} ${MARKER} {}", &text[..span.start], &text[span.end..]);
        let (name, depth) = find_marker(&xpath::parse_query(&trial, namespaces).ok()?, 0)?;
        Some(Constant { span, value, name, is_nested: depth > 1 })
    };
    literals(text).into_iter().take(MAX_CONSTANTS).filter_map(classify).collect()
}

/// Replaces each constant in `text` by a variable of the given name.
pub(super) fn replace<'a>(text: &str, constants: impl Iterator<Item = (&'a Constant, String)>) -> String {
    let (mut replaced, mut end) = (String::new(), 0);
    for (Constant { span, .. }, name) in constants {
        let runs_on = text[span.end..].starts_with(is_in_name);
        replaced += &format!("{}${name}{}", &text[end..span.start], if runs_on { " " } else { "" });
        end = span.end;
    }
    replaced + &text[end..]
}

/// The last name test in an expression, made safe as a file name and a parameter name.
pub(super) fn last_name(expr: &Expr) -> Option<String> {
    let named = |step: &Step| match step {
        Step::Axis { test: NodeTest::Name(name), .. } => {
            Some(name.local.replace(|c: char| !c.is_alphanumeric(), "_"))
        }
        _ => None,
    };
    let mut found = if let Expr::Path(path) = expr { path.steps.iter().rev().find_map(named) } else { None };
    expr.for_each_child(&mut |part| found = found.take().or_else(|| last_name(part)));
    found
}

/// Everything that looks like a string or a number. [`constants`] checks each with the parser.
fn literals(text: &str) -> Vec<(Range<usize>, Value)> {
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let (start, rest) = (at, &text[at + first.len_utf8()..]);
        let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        at += first.len_utf8();
        if first == '"' || first == '\'' {
            let Some(length) = closing_quote(rest, first) else { continue };
            at += length + 1;
            // In XQuery, `&` begins a reference.
            if !(rest[..length].contains('&') && xpath::is_xquery(text)) {
                found.push((
                    start..at,
                    Value::Text(rest[..length].replace(&format!("{first}{first}"), &first.to_string())),
                ));
            }
        } else if first.is_ascii_digit() || first == '.' {
            at += run(|c| c.is_ascii_digit() || c == '.');
            at += xpath::exponent_length(&text[at..]);
            found.extend(Value::from_numeral(&text[start..at]).map(|number| (start..at, number)));
        } else if first.is_alphabetic() || first == '_' {
            at += run(is_in_name);
        }
    }
    found
}

/// The offset of the quote that ends a string. A doubled quote is part of it.
fn closing_quote(text: &str, quote: char) -> Option<usize> {
    let mut at = text.find(quote)?;
    while text[at + 1..].starts_with(quote) {
        at += 2 + text[at + 2..].find(quote)?;
    }
    Some(at)
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '-' | '.')
}

/// If the marker is compared with data: a name for it, and how many predicates lie around it.
fn find_marker(expr: &Expr, depth: usize) -> Option<(String, usize)> {
    let is_marker = |operand: &Expr| {
        let operand =
            if let Expr::Negate(inner) | Expr::Date(_, _, inner) = operand { inner } else { operand };
        matches!(operand, Expr::Variable(name) if name == MARKER)
    };
    let other = match expr {
        Expr::Compare(_, a, b) | Expr::Collate(_, a, b) | Expr::CompareDates(_, _, a, b) => {
            [(a, b), (b, a)].into_iter().find(|(operand, _)| is_marker(operand)).map(|(_, other)| &**other)
        }
        Expr::Call(Function::Contains | Function::StartsWith | Function::EndsWith, arguments) => {
            arguments.first().filter(|_| arguments.last().is_some_and(is_marker))
        }
        Expr::Call(Function::Id, arguments) if arguments.iter().any(is_marker) => {
            return Some(("id".into(), depth));
        }
        Expr::Call(Function::Doc, arguments) if arguments.iter().any(is_marker) => {
            return Some(("document".into(), depth));
        }
        _ => None,
    };
    if let Some(other) = other {
        return is_data(other).then(|| (last_name(other).unwrap_or("value".into()), depth));
    }
    let mut found = None;
    expr.for_each_child(&mut |part| {
        let is_start = matches!(expr, Expr::Path(Path { start: Start::Filter(nodes, _), .. }) if std::ptr::eq(&**nodes, part));
        let is_predicate = matches!(expr, Expr::Path(_)) && !is_start;
        found = found.take().or_else(|| find_marker(part, depth + usize::from(is_predicate)));
    });
    found
}

/// Whether `operand` is a value from the documents. A constant that is compared with a position or a node's
/// name stays a constant, because the mapping depends on it.
fn is_data(operand: &Expr) -> bool {
    use Function::{Last, LocalName, Name, NamespaceUri, Position};
    let mut is_data = !matches!(operand, Expr::Literal(_) | Expr::Number(_) | Expr::Variable(_));
    match operand {
        Expr::Call(Position | Last | Name | LocalName | NamespaceUri, _) => return false,
        Expr::Date(_, _, inner) => return self::is_data(inner),
        Expr::Arithmetic(..) => {
            operand.for_each_child(&mut |part| is_data &= !matches!(part, Expr::Call(Position | Last, _)))
        }
        _ => {}
    }
    is_data
}
