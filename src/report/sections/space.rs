//! The part of the report on cost against space.

use serde::Serialize;

use crate::report::Report;
use crate::report::text::figures::{change, counted, size, whole};
use crate::search::{Advice, Tables, Tradeoff};

/// A point on the Pareto frontier of cost and size, or the advice itself.
#[derive(Debug, Clone, Serialize)]
pub struct SpacePoint {
    pub estimated_bytes: u64,
    pub estimated_ns: u64,
    pub is_advice: bool,
    /// Whose tables it has: `advice` or `baseline`.
    pub tables: &'static str,
    /// A change to those tables.
    pub change: Option<String>,
    /// Its indexes, apart from those that the mapping requires.
    pub indexes: Vec<String>,
}

impl SpacePoint {
    /// The points, smallest first. Empty if no other design was costed.
    pub(in crate::report) fn all(Advice { chosen, tradeoffs, .. }: &Advice) -> Vec<Self> {
        let Some(tradeoffs) = tradeoffs else { return Vec::new() };
        let point = |Tradeoff { bytes, cost, tables, indexes }: &Tradeoff| Self {
            estimated_bytes: whole(*bytes),
            estimated_ns: whole(*cost),
            is_advice: false,
            tables: if *tables == Tables::Baseline { "baseline" } else { "advice" },
            change: if let Tables::Moved(change) = tables { Some(change.clone()) } else { None },
            indexes: indexes.clone(),
        };
        let indexes = chosen.indexes.iter().filter(|cost| !cost.is_key);
        let indexes = indexes.map(|cost| chosen.layout.index_target(&cost.index)).collect();
        let advised = Tradeoff { bytes: chosen.bytes, cost: chosen.cost, tables: Tables::Advised, indexes };
        let mut all: Vec<Self> = tradeoffs.iter().map(point).collect();
        all.push(Self { is_advice: true, ..point(&advised) });
        all.sort_by_key(|point| point.estimated_bytes);
        all
    }

    pub(in crate::report) fn summary(&self) -> String {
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
    /// A sentence on what more space would gain. `None` unless the limit rules out a faster design.
    pub(in crate::report) fn more_space(&self) -> Option<String> {
        let design = &self.design;
        let fastest = self.space.last().filter(|last| last.estimated_bytes > self.space_limit_bytes)?;
        (!fastest.is_advice && fastest.estimated_ns < design.estimated_ns).then(|| {
            let gain = change(design.estimated_ns, fastest.estimated_ns);
            format!(
                "The limit holds the design back: in {} it could be {gain}.",
                size(fastest.estimated_bytes)
            )
        })
    }

    pub(in crate::report) fn less_space(&self) -> Option<String> {
        let smallest = self.space.first().filter(|first| !first.is_advice)?;
        let loss = change(self.design.estimated_ns, smallest.estimated_ns);
        Some(format!("The smallest design costed takes {}, and is {loss}.", size(smallest.estimated_bytes)))
    }
}
