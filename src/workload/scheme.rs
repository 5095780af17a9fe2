//! The names of the fixed strategies and of the numberings.

use std::fmt;

/// A fixed mapping strategy from the literature.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Scheme {
    Basic,
    Shared,
    Hybrid,
    Xregion,
    Edge,
    Attribute,
    Universal,
    XParent,
    XRel,
    Monet,
    Clob,
}

/// A node labelling scheme, which encodes ancestry and document order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Numbering {
    /// Every row has both ends of its range, also in a table of leaves.
    Interval,
    /// Every row has the sibling positions of its ancestors and itself: `1.3.2`.
    Dewey,
}

impl Scheme {
    pub const NAMES: [(&str, Self); 11] = [
        ("basic", Self::Basic),
        ("shared", Self::Shared),
        ("hybrid", Self::Hybrid),
        ("xregion", Self::Xregion),
        ("edge", Self::Edge),
        ("attribute", Self::Attribute),
        ("universal", Self::Universal),
        ("xparent", Self::XParent),
        ("xrel", Self::XRel),
        ("monet", Self::Monet),
        ("clob", Self::Clob),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(known, _)| *known == name).map(|(_, scheme)| *scheme)
    }

    /// Whether its tables follow from the schema, and not from the documents alone.
    pub fn follows_schema(self) -> bool {
        matches!(self, Self::Basic | Self::Shared | Self::Hybrid)
    }
}

impl Numbering {
    pub const NAMES: [(&str, Self); 2] = [("interval", Self::Interval), ("dewey", Self::Dewey)];
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize].0)
    }
}

impl fmt::Display for Numbering {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize].0)
    }
}
