//! Names for a second source on one table, from what its block says about it: `parent_project`, `name_tag`.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Expr, Plan, Source};
use crate::sql::{Alias, Operator};

/// A shorter word says nothing, and a longer one makes a clumsy name.
const WORD_LENGTHS: RangeInclusive<usize> = 2..=24;

/// The names that tell the role of `source` in `block`, the most telling first. `label_of` knows the other sources.
pub fn names(block: &Plan, source: &Source, label_of: &dyn Fn(Alias) -> Option<Arc<str>>) -> Vec<String> {
    let mut roles = Roles { source, label_of, found: Vec::new() };
    for operator in block.operators() {
        match operator {
            Plan::Filter { conditions, .. } | Plan::Join { on: conditions, .. } => {
                conditions.iter().for_each(|condition| roles.condition(condition));
            }
            Plan::Sort { keys, .. } if matches!(block, Plan::Limit { rows: 1, skip: 0, .. }) => {
                if let Some(key) = keys.first().filter(|key| roles.column(&key.value) == Some("xml_id")) {
                    roles.prefix(Rank::Position, if key.descending { "last" } else { "first" });
                }
            }
            _ => {}
        }
    }
    roles.found.sort_by_key(|(rank, _)| *rank);
    roles.found.into_iter().map(|(_, name)| name).collect()
}

/// What a name is taken from, the most telling first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// A text that it is searched for.
    Constant,
    /// These three are its relation to another row of its table.
    Kinship,
    Order,
    Child,
    Position,
    Parameter,
    /// The other table that it is joined to.
    Partner,
    /// The name of its parent element.
    Path,
}

struct Roles<'a> {
    source: &'a Source,
    label_of: &'a dyn Fn(Alias) -> Option<Arc<str>>,
    found: Vec<(Rank, String)>,
}

impl Roles<'_> {
    fn condition(&mut self, condition: &Expr) {
        match condition {
            Expr::And(parts) => parts.iter().for_each(|part| self.condition(part)),
            Expr::Compare(operator, left, right) => self.comparison(left, *operator, right),
            Expr::Between(parts) => self.comparison(&parts[0], Operator::LessOrEqual, &parts[2]),
            Expr::InList(value, list) if list.len() == 1 => self.comparison(value, Operator::Equal, &list[0]),
            _ => {}
        }
    }

    fn comparison(&mut self, left: &Expr, operator: Operator, right: &Expr) {
        let (column, operator, other) = match (self.column(left), self.column(right)) {
            (Some(column), None) => (column, operator, right),
            (None, Some(column)) => (column, operator.flipped(), left),
            _ => return,
        };
        match (column, operator, other) {
            ("kind", Operator::Equal, Expr::Text(kind)) => self.prefix(Rank::Parameter, kind),
            (_, Operator::Equal, Expr::Text(text)) => self.prefix(Rank::Constant, text),
            (_, _, Expr::Parameter { name, .. }) => self.prefix(Rank::Parameter, name),
            (_, Operator::Equal, Expr::Code(_, path)) => {
                self.prefix(Rank::Path, path.rsplit('/').nth(1).unwrap_or_default())
            }
            (_, _, Expr::Column(other)) => match (self.label_of)(other.alias) {
                Some(label) if label != self.source.label => {
                    self.prefix(Rank::Partner, label.trim_start_matches("xml_"))
                }
                _ => kinship(column, operator, &other.name)
                    .into_iter()
                    .for_each(|(rank, word)| self.prefix(rank, word)),
            },
            _ => {}
        }
    }

    /// The name of `value`, if it is a column of the source.
    fn column<'e>(&self, value: &'e Expr) -> Option<&'e str> {
        match value {
            Expr::Column(column) if column.alias == self.source.alias => Some(&column.name),
            _ => None,
        }
    }

    /// Proposes `word` before the source's label, if it reads as a word and says something new.
    fn prefix(&mut self, rank: Rank, word: &str) {
        let label = self.source.label.trim_start_matches("xml_");
        let is_word = word.starts_with(|first: char| first.is_ascii_alphabetic())
            && WORD_LENGTHS.contains(&word.len())
            && word.chars().all(|c| c.is_ascii_alphanumeric() || "_-:".contains(c));
        if is_word && !word.eq_ignore_ascii_case(label) {
            self.found.push((rank, format!("{}_{label}", word.trim_end_matches('_'))));
        }
    }
}

/// What a row is to another, if its column compares so with the other's.
fn kinship(column: &str, operator: Operator, other: &str) -> Option<(Rank, &'static str)> {
    use Operator::*;
    Some(match (column, operator, other) {
        ("xml_id", Equal, "xml_parent") => (Rank::Kinship, "parent"),
        ("xml_parent", Equal, "xml_parent") => (Rank::Kinship, "sibling"),
        ("xml_id", Less | LessOrEqual, "xml_last") => (Rank::Kinship, "descendant"),
        ("xml_last", Greater | GreaterOrEqual, "xml_id") => (Rank::Kinship, "ancestor"),
        ("xml_id", Greater, "xml_last" | "xml_id") => (Rank::Order, "later"),
        ("xml_last" | "xml_id", Less, "xml_id") => (Rank::Order, "earlier"),
        ("xml_parent", Equal, "xml_id") => (Rank::Child, "child"),
        _ => return None,
    })
}
