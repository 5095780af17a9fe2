//! The characteristics of one element, from those of its children.

use super::Element;
use crate::schema::Occurs;

/// What stands in for `unbounded`: lists in real documents are mostly short.
const TYPICAL_REPEATS: u32 = 3;
/// And for the depth of a recursion, which in real documents is mostly low.
const TYPICAL_RECURSION: u32 = 3;

#[derive(Debug, Clone)]
pub struct Traits {
    pub element: Element,
    pub content: Content,
    pub pattern: Pattern,
    pub recursion: Recursion,
    /// Distinct children; the trivial, the required and the repeatable ones; and the most in an element.
    pub fan_out: u32,
    pub simple_fan_out: u32,
    pub least_fan_out: u32,
    pub repeated: u32,
    pub most_fan_out: u32,
    /// Levels below it: through required children only, at most, and to its leaves on average.
    pub least_depth: u32,
    pub most_depth: u32,
    pub mean_depth: u32,
    /// A recursion lies in it, so its depth has no bound.
    pub is_unbounded: bool,
    leaves: u32,
    leaf_depths: u32,
    /// How many levels above it the farthest stub in it leads, if one leads to it or beyond.
    reach: Option<u32>,
    /// Whether an element in it that is no stub is recursive.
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
    /// One such child.
    Shallow,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Recursion {
    None,
    /// It holds nothing but itself, once.
    Trivial,
    /// It holds itself once, and no other recursive element.
    Linear,
    /// The same, any number of times.
    Pure,
    General,
}

impl Traits {
    /// `had_children` tells an element whose children were all contracted from a leaf.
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
        let own_depth = element.recurs.map_or(0, |_| TYPICAL_RECURSION - 1);
        let leaves = each().map(|child| child.leaves).sum::<u32>().max(1);
        let leaf_depths = own_depth + each().map(|child| child.leaf_depths + child.leaves).sum::<u32>();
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
            most_depth: each().map(|child| child.most_depth + 1).max().unwrap_or(own_depth),
            mean_depth: (leaf_depths + leaves / 2) / leaves,
            is_unbounded: element.recurs.is_some() || each().any(|child| child.is_unbounded),
            leaves,
            leaf_depths,
            reach: element.recurs.or(reach),
            holds_recursive: holds_recursive || reach.is_some(),
            element,
        }
    }

    /// It has no child element.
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
