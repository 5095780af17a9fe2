//! The paths as nested lists. The shallowest and the most frequent are unfolded.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::report::{Storage, StoredPath};

/// About this many lines are visible before the reader unfolds anything.
const LINES_SHOWN: usize = 60;

pub(super) struct Line<'a> {
    pub path: &'a StoredPath,
    /// How many of its descendants are stored in each way.
    pub inside: BTreeMap<Storage, usize>,
    pub is_open: bool,
    /// How many lists end after it.
    pub closes: usize,
    parent: Option<usize>,
    children: usize,
}

pub(super) fn lines(paths: &[StoredPath]) -> Vec<Line<'_>> {
    let (mut lines, mut above): (Vec<Line<'_>>, Vec<usize>) = Default::default();
    for (number, path) in paths.iter().enumerate() {
        above.truncate(path.depth);
        above.iter().for_each(|&ancestor| *lines[ancestor].inside.entry(path.storage).or_default() += 1);
        let parent = above.last().copied();
        parent.iter().for_each(|&parent| lines[parent].children += 1);
        let closes = path.depth.saturating_sub(paths.get(number + 1).map_or(0, |next| next.depth));
        lines.push(Line { path, inside: BTreeMap::new(), is_open: false, closes, parent, children: 0 });
        above.push(number);
    }
    let mut order: Vec<usize> = (0..lines.len()).filter(|&number| paths[number].in_sample).collect();
    order.sort_by_key(|&number| (paths[number].depth, Reverse(paths[number].elements as u64)));
    let mut shown = paths.iter().filter(|path| path.depth == 0).count();
    for number in order {
        let Line { parent, children, .. } = lines[number];
        if parent.is_none_or(|parent| lines[parent].is_open) && shown + children <= LINES_SHOWN {
            (lines[number].is_open, shown) = (true, shown + children);
        }
    }
    lines
}

impl Storage {
    pub(super) const ALL: [Self; 6] =
        [Self::Table, Self::Column, Self::Inline, Self::Derived, Self::Nodes, Self::Xml];

    /// Its class in the style sheet.
    pub(super) fn class(&self) -> &'static str {
        ["table", "column", "inline", "derived", "nodes", "xml"][*self as usize]
    }

    pub(super) fn label(&self) -> &'static str {
        ["own rows", "column", "no column needed", "stored twice", "general nodes", "XML text"]
            [*self as usize]
    }
}
