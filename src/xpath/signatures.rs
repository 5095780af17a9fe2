//! The names of axes and operators, and the signatures of functions.

use super::{Arithmetic, Axis, Comparison, Function, Kind, NodeComparison, SetOperator};

impl Function {
    pub fn name(self) -> &'static str {
        self.signature().name
    }

    pub(super) fn signature(self) -> &'static Signature {
        &FUNCTIONS[self as usize]
    }
}

impl Axis {
    pub fn name(self) -> &'static str {
        AXES[self as usize].1
    }
}

impl Comparison {
    /// The equivalent comparison with its operands exchanged.
    pub fn flipped(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
        }
    }

    /// Its spelling as one of XQuery's value comparisons.
    pub(super) fn word(self) -> &'static str {
        ["eq", "ne", "lt", "le", "gt", "ge"][self as usize]
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        }
    }
}

impl NodeComparison {
    pub fn symbol(self) -> &'static str {
        ["is", "<<", ">>"][self as usize]
    }
}

impl SetOperator {
    pub fn word(self) -> &'static str {
        ["intersect", "except"][self as usize]
    }
}

impl Arithmetic {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "div",
            Self::Modulo => "mod",
        }
    }
}

pub(super) struct Signature {
    pub function: Function,
    pub name: &'static str,
    pub min_arguments: usize,
    pub max_arguments: usize,
    pub takes_nodes: bool,
    pub result: Kind,
}

/// In the order of [`Axis`].
pub(super) const AXES: [(Axis, &str); 12] = [
    (Axis::Ancestor, "ancestor"),
    (Axis::AncestorOrSelf, "ancestor-or-self"),
    (Axis::Attribute, "attribute"),
    (Axis::Child, "child"),
    (Axis::Descendant, "descendant"),
    (Axis::DescendantOrSelf, "descendant-or-self"),
    (Axis::Following, "following"),
    (Axis::FollowingSibling, "following-sibling"),
    (Axis::Parent, "parent"),
    (Axis::Preceding, "preceding"),
    (Axis::PrecedingSibling, "preceding-sibling"),
    (Axis::Itself, "self"),
];

/// In the order of [`Function`].
pub(super) static FUNCTIONS: [Signature; 47] = [
    of_values(Function::Last, "last", 0, 0, Kind::Number),
    of_values(Function::Position, "position", 0, 0, Kind::Number),
    of_nodes(Function::Count, "count", 1, Kind::Number),
    of_values(Function::Id, "id", 1, 1, Kind::Nodes),
    of_nodes(Function::LocalName, "local-name", 0, Kind::Text),
    of_nodes(Function::NamespaceUri, "namespace-uri", 0, Kind::Text),
    of_nodes(Function::Name, "name", 0, Kind::Text),
    of_values(Function::String, "string", 0, 1, Kind::Text),
    of_values(Function::Concat, "concat", 2, usize::MAX, Kind::Text),
    of_values(Function::StartsWith, "starts-with", 2, 2, Kind::Boolean),
    of_values(Function::Contains, "contains", 2, 2, Kind::Boolean),
    of_values(Function::SubstringBefore, "substring-before", 2, 2, Kind::Text),
    of_values(Function::SubstringAfter, "substring-after", 2, 2, Kind::Text),
    of_values(Function::Substring, "substring", 2, 3, Kind::Text),
    of_values(Function::StringLength, "string-length", 0, 1, Kind::Number),
    of_values(Function::NormalizeSpace, "normalize-space", 0, 1, Kind::Text),
    of_values(Function::Translate, "translate", 3, 3, Kind::Text),
    of_values(Function::Boolean, "boolean", 1, 1, Kind::Boolean),
    of_values(Function::Not, "not", 1, 1, Kind::Boolean),
    of_values(Function::True, "true", 0, 0, Kind::Boolean),
    of_values(Function::False, "false", 0, 0, Kind::Boolean),
    of_values(Function::Lang, "lang", 1, 1, Kind::Boolean),
    of_values(Function::Number, "number", 0, 1, Kind::Number),
    of_nodes(Function::Sum, "sum", 1, Kind::Number),
    of_values(Function::Floor, "floor", 1, 1, Kind::Number),
    of_values(Function::Ceiling, "ceiling", 1, 1, Kind::Number),
    of_values(Function::Round, "round", 1, 1, Kind::Number),
    of_values(Function::EndsWith, "ends-with", 2, 2, Kind::Boolean),
    of_values(Function::LowerCase, "lower-case", 1, 1, Kind::Text),
    of_values(Function::UpperCase, "upper-case", 1, 1, Kind::Text),
    of_nodes(Function::Min, "min", 1, Kind::Number),
    of_nodes(Function::Max, "max", 1, Kind::Number),
    of_nodes(Function::Avg, "avg", 1, Kind::Number),
    of_nodes(Function::DistinctValues, "distinct-values", 1, Kind::Nodes),
    of_values(Function::StringJoin, "string-join", 1, 2, Kind::Text),
    of_values(Function::Collection, "collection", 0, 0, Kind::Nodes),
    of_values(Function::Doc, "doc", 1, 1, Kind::Nodes),
    of_nodes(Function::Root, "root", 0, Kind::Nodes),
    of_nodes(Function::BaseUri, "base-uri", 0, Kind::Text),
    of_nodes(Function::DocumentUri, "document-uri", 0, Kind::Text),
    of_nodes(Function::Data, "data", 1, Kind::Nodes),
    of_values(Function::Exists, "exists", 1, 1, Kind::Boolean),
    of_values(Function::Decimal, "xs:decimal", 1, 1, Kind::Number),
    of_values(Function::Earliest, "min", 1, 1, Kind::Text),
    of_values(Function::Latest, "max", 1, 1, Kind::Text),
    of_values(Function::Numbered, "numbered", 1, 1, Kind::Nodes),
    of_values(Function::Ordinal, "position", 1, 1, Kind::Number),
];

const fn of_values(
    function: Function,
    name: &'static str,
    min_arguments: usize,
    max_arguments: usize,
    result: Kind,
) -> Signature {
    Signature { function, name, min_arguments, max_arguments, takes_nodes: false, result }
}

const fn of_nodes(function: Function, name: &'static str, min_arguments: usize, result: Kind) -> Signature {
    Signature { function, name, min_arguments, max_arguments: 1, takes_nodes: true, result }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_are_in_the_order_of_their_enums() {
        assert!(FUNCTIONS.iter().enumerate().all(|(at, signature)| signature.function as usize == at));
        assert!(AXES.iter().enumerate().all(|(at, (axis, _))| *axis as usize == at));
    }
}
