//! The syntax tree of an XPath or XQuery expression. Prefixes are resolved and abbreviations written out.

use std::sync::Arc;

use crate::sql::{DatePart, DateType};
use crate::xml::{Declaration, Name, QualifiedName};

#[derive(Debug, Clone, PartialEq)]
pub enum Expr {
    Or(Vec<Expr>),
    And(Vec<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    Arithmetic(Arithmetic, Box<Expr>, Box<Expr>),
    Negate(Box<Expr>),
    Union(Vec<Expr>),
    Path(Path),
    Literal(String),
    Number(f64),
    /// A parameter.
    Variable(String),
    /// The number of arguments is right, and an argument that must be a node set is one.
    /// Only `exists` and the aggregates take a sequence.
    Call(Function, Vec<Expr>),

    /// `intersect` or `except` of two node sets.
    Combine(SetOperator, Box<Expr>, Box<Expr>),
    /// `is`, `<<` or `>>` of two node sets.
    CompareNodes(NodeComparison, Box<Expr>, Box<Expr>),
    /// A cast to a date, which gives its text, or a function such as `year-from-date`. Of what is no date it is nothing.
    Date(DateType, DatePart, Box<Expr>),
    /// A comparison with a date on one side. The other side is cast to the same type.
    CompareDates(DateType, Comparison, Box<Expr>, Box<Expr>),

    /// The node that a `for` has bound. Variables of the same name are renamed apart.
    Bound(String),
    /// XQuery's `<`, `<=`, `>` or `>=`, which compares text by code point unless one side is a number.
    Collate(Comparison, Box<Expr>, Box<Expr>),
    /// An operation of XQuery that gives nothing if an operand is nothing, where XPath's gives NaN, false or `""`.
    Optional(Box<Expr>),
    /// The condition, then the two results.
    If(Box<[Expr; 3]>),
    Sequence(Vec<Expr>),
    Flwor(Box<Flwor>),
    /// A direct element constructor, flattened with the constructors nested directly in it.
    Element(Vec<ConstructorPart>),
}

/// A FLWOR expression, with its `let` variables inlined.
#[derive(Debug, Clone, PartialEq)]
pub struct Flwor {
    /// At least one.
    pub clauses: Vec<Clause>,
    pub order: Vec<OrderKey>,
    pub result: Expr,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Clause {
    /// A variable, and the node set that it iterates over.
    For(String, Expr),
    Where(Expr),
    /// `group by`. It binds the grouping's variables as the first tuple of each group does.
    Groups(Grouping),
    /// Inside a group: binds them again as each of its tuples does.
    Members(Grouping),
}

/// The clauses before a `group by`, and its keys.
#[derive(Debug, Clone, PartialEq)]
pub struct Grouping {
    /// No other grouping of the query has it.
    pub name: String,
    pub clauses: Vec<Clause>,
    pub keys: Vec<Expr>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct OrderKey {
    pub value: Expr,
    pub descending: bool,
    pub empty_greatest: bool,
}

/// A part of a constructor, in the order of the text.
#[derive(Debug, Clone, PartialEq)]
pub enum ConstructorPart {
    Start(QualifiedName, Vec<Declaration>),
    /// The text and the enclosed expressions that follow are its value.
    Attribute(QualifiedName),
    /// The end of the start tag.
    Content,
    Text(String),
    Enclosed(Expr),
    End,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Path {
    pub start: Start,
    pub steps: Vec<Step>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Start {
    /// `/`
    Root,
    Context,
    /// A node set with predicates, which count in document order: `(//a)[1]`, `id("x")`.
    /// A sequence of stored nodes, with no predicate, is taken as a set.
    Filter(Box<Expr>, Vec<Expr>),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Step {
    /// `//` is `descendant-or-self::node()`, `.` is `self::node()` and `..` is `parent::node()`.
    Axis { axis: Axis, test: NodeTest, predicates: Vec<Expr> },
    /// `a/(b|c)[p]`: a node set found from each context node, with predicates that count in document order.
    Group { nodes: Box<Expr>, predicates: Vec<Expr> },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    Ancestor,
    AncestorOrSelf,
    Attribute,
    Child,
    Descendant,
    DescendantOrSelf,
    Following,
    FollowingSibling,
    Parent,
    Preceding,
    PrecedingSibling,
    Itself,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum NodeTest {
    Name(Name),
    /// `*`
    AnyName,
    /// `prefix:*`
    Namespace(Arc<str>),
    /// `*:name`
    LocalName(Arc<str>),
    Node,
    Text,
    Comment,
    /// With the target, if one is named.
    Instruction(Option<String>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NodeComparison {
    Is,
    Precedes,
    Follows,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SetOperator {
    Intersect,
    Except,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

/// The library of XPath 1.0, and after `Round` the functions taken from XPath 2.0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Function {
    Last,
    Position,
    Count,
    Id,
    LocalName,
    NamespaceUri,
    Name,
    String,
    Concat,
    StartsWith,
    Contains,
    SubstringBefore,
    SubstringAfter,
    Substring,
    StringLength,
    NormalizeSpace,
    Translate,
    Boolean,
    Not,
    True,
    False,
    Lang,
    Number,
    Sum,
    Floor,
    Ceiling,
    Round,
    EndsWith,
    LowerCase,
    UpperCase,
    Min,
    Max,
    Avg,
    DistinctValues,
    /// Its first argument gives values, and may be a sequence.
    StringJoin,
    Collection,
    /// Its argument has only constants and parameters.
    Doc,
    Root,
    BaseUri,
    DocumentUri,
    /// XQuery only. The nodes of a set, returned as their values.
    Data,
    /// XQuery only.
    Exists,
    /// XQuery only: `xs:decimal`. Around arithmetic it rounds away the error of computing in doubles.
    Decimal,
    /// XQuery only: `min` and `max` of a sequence of dates.
    Earliest,
    Latest,
    /// The source of a `for` with `at`: a node set, or a FLWOR expression that returns the `for`'s own variable.
    Numbered,
    /// The position of the node of such a variable.
    Ordinal,
}
