//! Counts the values that their columns cannot hold exactly, so that a load can warn about them.

use std::collections::BTreeMap;

use crate::error::Notice;
use crate::mapping::{ColumnId, Layout, RelationId};
use crate::schema::ValueType;

/// In characters.
const EXAMPLE_LENGTH: usize = 40;

/// For each column: how many such values it has had, and the first of them.
#[derive(Debug, Default)]
pub struct Approximations(BTreeMap<(RelationId, ColumnId), (u64, String)>);

impl Approximations {
    pub(super) fn add(&mut self, relation: RelationId, column: ColumnId, text: &str) {
        let example = || (0, text.trim_ascii().chars().take(EXAMPLE_LENGTH).collect());
        self.0.entry((relation, column)).or_insert_with(example).0 += 1;
    }

    pub fn merge(&mut self, other: Self) {
        for (column, (count, example)) in other.0 {
            self.0.entry(column).or_insert((0, example)).0 += count;
        }
    }

    pub fn warnings(&self, layout: &Layout) -> Vec<Notice> {
        let warning = |(&(relation, column), (count, example)): (&(RelationId, ColumnId), &(u64, String))| {
            let (relation, value_type) = (&layout[relation], layout[relation][column].value_type);
            let fate = match value_type {
                ValueType::Timestamp => "is NULL for a time with no zone, and keeps six decimals",
                ValueType::LocalTimestamp => "holds a time with a zone in UTC, and keeps six decimals",
                ValueType::Date => "holds only the day, and is NULL for a year out of its range",
                _ => "is rounded or NULL",
            };
            Notice::new(format!(
                "{}.{} is not exact for {count} of the values, such as \"{example}\": it {fate}. \
                 {} has their text, which export and string comparisons use",
                relation.name,
                relation[column].name,
                relation[ColumnId::SPELLINGS].name
            ))
            .remedy("advise again with these documents in the sample, or annotate the path with `type: text`; then migrate")
        };
        self.0.iter().map(warning).collect()
    }
}
