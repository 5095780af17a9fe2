//! The statistics that are stored in `design.json`, so that ad hoc queries can be costed later. They contain counts and
//! widths, but no values from the documents.

use serde::{Deserialize, Serialize};

use super::strata::{Stratum, strata};
use crate::mapping::{Layout, NodeKind, SchemaPaths};

/// All figures are for the sample, unscaled.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct StoredStatistics {
    /// The number of elements in each slot.
    pub(in crate::cost) counts: Vec<f64>,
    /// The strata of each relation.
    pub(in crate::cost) strata: Vec<Vec<Stratum>>,
    /// The statistics of each redundant copy of the layout.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(in crate::cost) copies: Vec<StoredStatistics>,
}

impl StoredStatistics {
    pub fn new(layout: &Layout, paths: &SchemaPaths) -> Self {
        Self {
            counts: layout.slots.iter().map(|slot| slot.count).collect(),
            strata: strata(layout, paths),
            copies: layout.copies.iter().map(|copy| Self::new(copy, paths)).collect(),
        }
    }

    /// Gives the slots of `layout`, which these statistics must fit, their counts.
    pub fn restore_counts(&self, layout: &mut Layout) {
        layout.slots.iter_mut().zip(&self.counts).for_each(|(slot, count)| slot.count = *count);
        layout.copies.iter_mut().zip(&self.copies).for_each(|(copy, stored)| stored.restore_counts(copy));
    }

    /// The approximate number of node ids that the sample uses.
    pub fn nodes(&self) -> f64 {
        let loose = self.strata.get(Layout::NODES.0 as usize).into_iter().flatten();
        self.counts.iter().sum::<f64>() + loose.map(|stratum| stratum.rows).sum::<f64>()
    }

    /// The share of the sample's elements that are in general storage. `None` if the design has no statistics.
    pub fn general_share(&self) -> Option<f64> {
        let nodes = self.strata.get(Layout::NODES.0 as usize)?.iter();
        let elements = nodes.filter(|stratum| matches!(stratum.label, Some((NodeKind::Element, _))));
        let general = elements.fold(0.0, |sum, stratum| sum + stratum.rows);
        // The first slot counts the documents.
        Some(general / (general + self.counts.iter().skip(1).sum::<f64>()).max(1.0))
    }

    /// Whether these statistics have the shape of `layout`.
    pub fn fits(&self, layout: &Layout) -> bool {
        let is_sound = |stratum: &Stratum, columns: usize| {
            stratum.columns.len() == columns
                && stratum
                    .owner
                    .iter()
                    .chain([&stratum.slot])
                    .all(|slot| (slot.0 as usize) < layout.slots.len())
        };
        self.copies.len() == layout.copies.len()
            && self.copies.iter().zip(&layout.copies).all(|(stored, copy)| stored.fits(copy))
            && self.counts.len() == layout.slots.len()
            && self.strata.len() == layout.relations.len()
            && self.strata.iter().zip(&layout.relations).all(|(strata, relation)| {
                strata.iter().all(|stratum| is_sound(stratum, relation.columns.len()))
            })
    }
}
