//! Measures the elements around the values that queries look for, since the records asked about are seldom of mean size.

use super::PathId;
use super::tree::Tree;

/// The element that has the value, and those above it that are measured too.
pub const LEVELS_AROUND: usize = 4;

/// The sightings inside the open elements, the outermost element's first.
#[derive(Default)]
pub(super) struct Sightings(Vec<Sighting>);

/// Where a watched value is counted.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Sought {
    pub path: PathId,
    /// Among the path's attributes, or `None` for its text.
    pub attribute: Option<usize>,
    pub hash: u64,
}

struct Sighting {
    sought: Sought,
    /// How far the open element is above the one with the value.
    level: usize,
    count: u64,
}

impl Sightings {
    /// Where those of an element that opens now begin.
    pub fn mark(&self) -> usize {
        self.0.len()
    }

    /// In the innermost open element.
    pub fn add(&mut self, sought: Sought) {
        self.0.push(Sighting { sought, level: 0, count: 1 });
    }

    /// The element that began at the mark `own` ends with so many `bytes`. Its sightings pass to its parent, where
    /// equal ones become one, so that memory does not grow with the number of children.
    pub fn close(&mut self, (parent, own): (usize, usize), bytes: u64, tree: &mut Tree<'_>) {
        let mut end = own;
        for index in own..self.0.len() {
            let Sighting { sought, level, count } = self.0[index];
            let node = &mut tree.nodes[sought.path.index()];
            let values =
                sought.attribute.map_or(&mut node.profile.text, |at| &mut node.attributes.entries[at].1);
            values.add_around(sought.hash, level, count.saturating_mul(bytes));
            let level = level + 1;
            match self.0[parent..end].iter_mut().find(|known| (known.sought, known.level) == (sought, level))
            {
                Some(known) => known.count += count,
                None if level < LEVELS_AROUND => {
                    self.0[end] = Sighting { sought, level, count };
                    end += 1;
                }
                None => {}
            }
        }
        self.0.truncate(end);
    }
}
