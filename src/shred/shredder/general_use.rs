//! Counts the elements that go to general storage, so that a load can warn if the design does not suit its documents.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use crate::error::Notice;
use crate::mapping::{Layout, SlotId};

/// A load is reported if this much more of its elements go to general storage than of the sample's.
const NOTABLE_SHARE: f64 = 0.05;
/// Fewer elements slow no query.
const NOTABLE_COUNT: u64 = 20;
/// Bounds the memory, whatever names the documents have.
const MAX_PATHS: usize = 1000;
const PATHS_SHOWN: usize = 3;

/// Where a subtree enters general storage: the slot of its parent, and the local name of its top element.
type Entrance = (SlotId, Arc<str>);

#[derive(Debug, Default)]
pub struct GeneralUse {
    elements: u64,
    general: u64,
    /// The elements of the subtrees at each entrance.
    entrances: BTreeMap<Entrance, u64>,
    /// The entrance of the latest subtree, and its elements so far.
    latest: Option<(Entrance, u64)>,
}

impl GeneralUse {
    /// Counts an element that has a slot of its own, or lies in XML text.
    pub(super) fn add_mapped(&mut self) {
        self.elements += 1;
    }

    /// Counts an element in general storage. `parent` is `None` if its parent is there too.
    pub(super) fn add_general(&mut self, parent: Option<SlotId>, name: &Arc<str>) {
        if let Some(parent) = parent {
            self.end_subtree();
            self.latest = Some(((parent, name.clone()), 0));
        }
        self.latest.iter_mut().for_each(|(_, count)| *count += 1);
        (self.elements, self.general) = (self.elements + 1, self.general + 1);
    }

    pub fn merge(&mut self, other: Self) {
        (self.elements, self.general) = (self.elements + other.elements, self.general + other.general);
        other.entrances.into_iter().chain(other.latest).for_each(|subtrees| self.record(subtrees));
    }

    /// `planned` is the share of the sample's elements that the design keeps in general storage on purpose.
    pub fn warning(&self, layout: &Layout, planned: f64) -> Option<Notice> {
        let share = self.general as f64 / self.elements.max(1) as f64;
        if self.general < NOTABLE_COUNT || share < planned + NOTABLE_SHARE {
            return None;
        }
        let mut entrances: Vec<_> = self.entrances.iter().collect();
        entrances.sort_by_key(|(_, count)| Reverse(**count));
        let describe = |((parent, name), count): &(&Entrance, &u64)| {
            format!("{}/{name} ({count})", layout[*parent].path)
        };
        let largest: Vec<String> = entrances.iter().take(PATHS_SHOWN).map(describe).collect();
        let message = format!(
            "{} of the {} elements ({:.0}%, against {:.0}% of the design's sample) went to general storage, where \
             queries are right but slower. The largest parts are {}",
            self.general,
            self.elements,
            100.0 * share,
            100.0 * planned,
            largest.join(", ")
        );
        Some(Notice::new(message).remedy(
            "if queries read them, add some of these documents to the workload, advise again with --baseline, and migrate",
        ))
    }

    fn end_subtree(&mut self) {
        if let Some(subtree) = self.latest.take() {
            self.record(subtree);
        }
    }

    fn record(&mut self, (entrance, count): (Entrance, u64)) {
        if self.entrances.len() < MAX_PATHS || self.entrances.contains_key(&entrance) {
            *self.entrances.entry(entrance).or_default() += count;
        }
    }
}
