//! The counts that a design carries with it, so that a later query can be costed too. It has no values.

use serde::{Deserialize, Serialize};

use super::strata::{Stratum, strata};
use crate::mapping::{Layout, Places};

/// Figures for the sample.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Census {
    /// The elements of each slot.
    pub(super) counts: Vec<f64>,
    /// The strata of each relation.
    pub(super) strata: Vec<Vec<Stratum>>,
    /// One for each of the layout's.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) copies: Vec<Census>,
}

impl Census {
    pub fn new(layout: &Layout, places: &Places) -> Self {
        Self {
            counts: layout.slots.iter().map(|slot| slot.count).collect(),
            strata: strata(layout, places),
            copies: layout.copies.iter().map(|copy| Self::new(copy, places)).collect(),
        }
    }

    /// About how many numbers the sample's nodes take.
    pub fn nodes(&self) -> f64 {
        let loose = self.strata.get(Layout::NODES.0 as usize).into_iter().flatten();
        self.counts.iter().sum::<f64>() + loose.map(|stratum| stratum.rows).sum::<f64>()
    }

    /// Whether it is a census of `layout`.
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
            && self.copies.iter().zip(&layout.copies).all(|(own, copy)| own.fits(copy))
            && self.counts.len() == layout.slots.len()
            && self.strata.len() == layout.relations.len()
            && self
                .strata
                .iter()
                .zip(&layout.relations)
                .all(|(own, relation)| own.iter().all(|stratum| is_sound(stratum, relation.columns.len())))
    }
}
