//! Computes the structural characteristics of an element from those of its children.

use super::Element;
use crate::schema::Occurs;

/// The number that stands in for `unbounded`. Lists in real documents are mostly short.
const TYPICAL_REPEATS: u32 = 3;
/// The depth that stands in for a recursion. Recursion in real documents is mostly shallow.
const TYPICAL_RECURSION: u32 = 3;

#[derive(Debug, Clone)]
pub struct Traits {
    pub element: Element,
    pub content: Content,
    pub pattern: Pattern,
    pub recursion: Recursion,
    /// In order: the numbers of distinct, trivial, required and repeatable children, and the most children that an
    /// element can have.
    pub fan_out: u32,
    pub simple_fan_out: u32,
    pub least_fan_out: u32,
    pub repeated: u32,
    pub most_fan_out: u32,
    /// In order: the depth below it through required children only, the greatest depth, and the mean depth of its
    /// leaves.
    pub least_depth: u32,
    pub most_depth: u32,
    pub mean_depth: u32,
    /// Whether it contains a recursion, so that its depth is unbounded.
    pub is_unbounded: bool,
    leaves: u32,
    leaf_depths: u32,
    /// How many levels above it the farthest stub inside it points. `None` if no stub points to it or above.
    reach: Option<u32>,
    /// Whether it contains a recursive element, other than a stub.
    holds_recursive: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Empty,
    Text,
    Elements,
    Unordered,
    Mixed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pattern {
    None,
    /// Trivial children, and one other that does not repeat.
    Dna,
    /// Trivial children that all repeat.
    Relational,
    /// A single trivial child, which repeats.
    Shallow,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Recursion {
    None,
    /// Its only child is itself, which does not repeat.
    Trivial,
    /// It contains itself once, and no other recursive element.
    Linear,
    /// It contains itself repeatedly, and no other recursive element.
    Pure,
    General,
}

impl Traits {
    /// `had_children` distinguishes an element whose children were all contracted from a leaf.
    pub fn new(element: Element, had_children: bool, children: &[(Occurs, &Traits)]) -> Self {
        let count = |test: fn(Occurs, &Traits) -> bool| {
            children.iter().filter(|(occurs, child)| test(*occurs, child)).count() as u32
        };
        let each = || children.iter().map(|(_, child)| *child);
        let (fan_out, repeated) = (children.len() as u32, count(|occurs, _| occurs.repeats()));
        let simple_fan_out = count(|_, child| child.is_trivial());
        let content = match (had_children || element.recurs.is_some(), element.text) {
            (false, None) => Content::Empty,
            (false, Some(_)) => Content::Text,
            (true, Some(_)) => Content::Mixed,
            (true, None) if element.constructs.unordered > 0 => Content::Unordered,
            (true, None) => Content::Elements,
        };
        let reach = each().filter_map(|child| child.reach?.checked_sub(1)).max();
        let holds_recursive = each().any(|child| child.holds_recursive);
        let recursion = match reach {
            None => Recursion::None,
            Some(0) if !holds_recursive => {
                match count(|occurs, child| occurs.repeats() && child.reach.is_some()) {
                    0 if fan_out == 1 => Recursion::Trivial,
                    0 => Recursion::Linear,
                    _ => Recursion::Pure,
                }
            }
            Some(_) => Recursion::General,
        };
        let branches = count(|occurs, child| !child.is_trivial() && !occurs.repeats() && !child.is_unbounded);
        let pattern = match (simple_fan_out, fan_out - simple_fan_out) {
            _ if content == Content::Mixed => Pattern::None,
            (1, 0) if repeated == 1 => Pattern::Shallow,
            (2.., 0) if repeated == fan_out => Pattern::Relational,
            (1.., 1) if branches == 1 => Pattern::Dna,
            _ => Pattern::None,
        };
        let stub_depth = element.recurs.map_or(0, |_| TYPICAL_RECURSION - 1);
        let leaves = each().map(|child| child.leaves).sum::<u32>().max(1);
        let leaf_depths = stub_depth + each().map(|child| child.leaf_depths + child.leaves).sum::<u32>();
        let required = children.iter().filter(|(occurs, _)| occurs.is_required());
        Self {
            content,
            pattern,
            recursion,
            fan_out,
            simple_fan_out,
            least_fan_out: required.clone().count() as u32,
            repeated,
            most_fan_out: fan_out + repeated * (TYPICAL_REPEATS - 1),
            least_depth: required.map(|(_, child)| child.least_depth + 1).max().unwrap_or(0),
            most_depth: each().map(|child| child.most_depth + 1).max().unwrap_or(stub_depth),
            mean_depth: (leaf_depths + leaves / 2) / leaves,
            is_unbounded: element.recurs.is_some() || each().any(|child| child.is_unbounded),
            leaves,
            leaf_depths,
            reach: element.recurs.or(reach),
            holds_recursive: holds_recursive || reach.is_some(),
            element,
        }
    }

    /// Whether it has no child elements.
    pub fn is_trivial(&self) -> bool {
        matches!(self.content, Content::Empty | Content::Text)
    }

    pub fn is_mixed(&self) -> bool {
        self.content == Content::Mixed
    }

    pub fn is_dna(&self) -> bool {
        self.pattern == Pattern::Dna
    }

    pub fn is_relational(&self) -> bool {
        matches!(self.pattern, Pattern::Relational | Pattern::Shallow)
    }
}
