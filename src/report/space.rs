//! The part of the report on cost against space.

use serde::Serialize;

use super::Report;
use super::figures::{change, counted, size, whole};
use crate::search::{Advice, Tables, Tradeoff};

/// A design that is faster than every smaller one that was costed, or else the advice.
#[derive(Debug, Clone, Serialize)]
pub struct SpacePoint {
    pub estimated_bytes: u64,
    pub estimated_ns: u64,
    pub is_advice: bool,
    /// Whose tables it has: `advice` or `baseline`.
    pub tables: &'static str,
    /// A change to those tables.
    pub change: Option<String>,
    /// Beyond those that the tables bring along.
    pub indexes: Vec<String>,
}

impl SpacePoint {
    /// The smallest first. None if no other design was costed.
    pub(super) fn all(Advice { chosen, tradeoffs, .. }: &Advice) -> Vec<Self> {
        let Some(tradeoffs) = tradeoffs else { return Vec::new() };
        let point = |Tradeoff { bytes, cost, tables, indexes }: &Tradeoff| Self {
            estimated_bytes: whole(*bytes),
            estimated_ns: whole(*cost),
            is_advice: false,
            tables: if *tables == Tables::Baseline { "baseline" } else { "advice" },
            change: if let Tables::Moved(change) = tables { Some(change.clone()) } else { None },
            indexes: indexes.clone(),
        };
        let indexes = chosen.indexes.iter().filter(|own| !own.is_key);
        let indexes = indexes.map(|own| chosen.layout.index_target(&own.index)).collect();
        let advised = Tradeoff { bytes: chosen.bytes, cost: chosen.cost, tables: Tables::Advised, indexes };
        let mut all: Vec<Self> = tradeoffs.iter().map(point).collect();
        all.push(Self { is_advice: true, ..point(&advised) });
        all.sort_by_key(|own| own.estimated_bytes);
        all
    }

    pub(super) fn summary(&self) -> String {
        let indexes = match self.indexes.len() {
            0 => "only their keys indexed".into(),
            count => counted(count as u64, "index") + " beyond the keys",
        };
        match (&self.change, self.tables) {
            _ if self.is_advice => format!("This design, with {indexes}"),
            (Some(change), _) => format!("{change}; with {indexes}"),
            (None, "baseline") => format!("The baseline's tables, with {indexes}"),
            (None, _) => format!("The same tables, with {indexes}"),
        }
    }
}

impl Report {
    /// `None` unless the limit keeps a faster design out.
    pub(super) fn more_space(&self) -> Option<String> {
        let own = &self.design;
        let fastest = self.space.last().filter(|last| last.estimated_bytes > self.space_limit_bytes)?;
        (!fastest.is_advice && fastest.estimated_ns < own.estimated_ns).then(|| {
            let gain = change(own.estimated_ns, fastest.estimated_ns);
            format!(
                "The limit holds the design back: in {} it could be {gain}.",
                size(fastest.estimated_bytes)
            )
        })
    }

    pub(super) fn less_space(&self) -> Option<String> {
        let smallest = self.space.first().filter(|first| !first.is_advice)?;
        let loss = change(self.design.estimated_ns, smallest.estimated_ns);
        Some(format!("The smallest design costed takes {}, and is {loss}.", size(smallest.estimated_bytes)))
    }
}
