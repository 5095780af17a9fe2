//! The syntax tree of a query.
//!
//! Conditions have two values: NULL counts as false, so [`Expr::Not`] of NULL is true. A [`Function`] names a meaning,
//! and each dialect spells it in its own way.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// One or more `SELECT`s whose rows are put together.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Query {
    pub with: Vec<Cte>,
    pub selects: Vec<Select>,
    /// Whether equal rows count once.
    pub distinct: bool,
    /// For a union: the positions of the columns that order its rows, counted from 0.
    pub order: Vec<usize>,
}

/// A common table expression.
#[derive(Debug, Clone, PartialEq)]
pub struct Cte {
    pub name: Arc<str>,
    pub query: Query,
    /// Whether it is computed once, or again wherever it is used.
    pub materialized: bool,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Select {
    /// Each with its heading, which may be empty.
    pub columns: Vec<(Expr, Arc<str>)>,
    pub from: Vec<Source>,
    pub filter: Vec<Expr>,
    pub group: Vec<Expr>,
    pub order: Vec<Order>,
    /// `LIMIT` and `OFFSET`.
    pub limit: Option<(u64, u64)>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Order {
    pub key: Expr,
    pub descending: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Source {
    pub alias: Alias,
    /// The alias as it is printed.
    pub name: Arc<str>,
    pub origin: Origin,
    pub join: Join,
}

/// Stands for the rows of one [`Source`]. An inner source hides an outer one of the same alias.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Alias(pub u32);

#[derive(Debug, Clone, PartialEq)]
pub enum Origin {
    Table(Arc<str>),
    Cte(Arc<str>),
    Query(Box<Query>),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Join {
    Inner,
    /// An inner join that the engine should run after the sources before it.
    After,
    Left(Vec<Expr>),
}

pub type Expr = Expression<Query>;

/// A scalar expression. `Q` is the type of its subqueries: SQL here, and plans in the logical plan.
#[derive(Debug, Clone, PartialEq)]
pub enum Expression<Q> {
    Null,
    Boolean(bool),
    Integer(i64),
    Number(f64),
    Text(Arc<str>),
    /// A path code, which is printed with its path in a comment.
    Code(i64, Arc<str>),
    Parameter {
        name: Arc<str>,
        numeric: bool,
    },
    Column(Column),
    And(Vec<Self>),
    Or(Vec<Self>),
    Not(Box<Self>),
    Compare(Operator, Box<Self>, Box<Self>),
    /// A value, its lower bound and its upper bound.
    Between(Box<[Self; 3]>),
    IsNull(Box<Self>),
    NotNull(Box<Self>),
    InList(Box<Self>, Vec<Self>),
    InQuery(Vec<Self>, Box<Q>),
    Exists(Box<Q>),
    /// The first column of the only row, or NULL.
    Scalar(Box<Q>),
    /// Pairs of condition and result, and the result otherwise.
    Case(Vec<(Self, Self)>, Box<Self>),
    Call(Function, Vec<Self>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Column {
    pub alias: Alias,
    pub name: Arc<str>,
    /// `None` for a column of a subquery.
    pub column_type: Option<ColumnType>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ColumnType {
    Text,
    Integer,
    /// With this many decimals, or as many as the value needs.
    Decimal(Option<u8>),
    Boolean,
    Date,
    Timestamp,
    /// With no time zone.
    LocalTimestamp,
    Json,
    /// Text, which SQLite has as a zlib stream where that is shorter.
    Compressed,
}

/// Which spellings count as numbers. Each kind includes those before it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Numerals {
    /// `-12.5`. Designs of formats 1 and 2 know no others.
    #[default]
    Plain,
    /// `1.5E3`
    Untyped,
    /// `+5`, `INF` and `-INF`, for what the schema declares to be a number.
    Declared,
}

/// `xs:date` or `xs:dateTime`. Text of either type can be read as the other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateType {
    Date,
    DateTime,
}

/// What a query wants of a date. The fields are those of its own time zone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DatePart {
    /// Its canonical spelling.
    Text,
    /// Microseconds from 1970 to its start. With no time zone it is in UTC.
    Instant,
    /// Text that sorts as the instant does: that in a fixed number of digits, and then the spelling.
    Sortable,
    Year,
    Month,
    Day,
    Hours,
    Minutes,
    Seconds,
    /// Its time zone as the text of a duration, such as `-PT5H`. NULL if it has none.
    Zone,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// Equal, or both NULL.
    Same,
}

/// Numbers are doubles, with NULL for NaN. A function of text gives NULL for NULL.
#[derive(Debug, Clone, PartialEq)]
pub enum Function {
    Coalesce,
    /// Of whole numbers: node ids and counts.
    Plus,
    /// The one number that orders nodes, from an id and a rank.
    OrderKey,
    /// The number at this index of a JSON array.
    Item(usize),
    /// The text under this key of a JSON object.
    Member(Arc<str>),
    /// The canonical text of a value of this type.
    Spell(ColumnType),
    /// The value of this type that text plainly spells. NULL for other text, even if a column has a value for it.
    Read(ColumnType),
    /// The same for a column of integers that holds all 64 bits.
    ReadLong,
    /// The date that text begins with, plus this many days. NULL if it begins with none.
    ReadDay(i8),
    /// The same as a bound for a column of dates. An engine that stores those as text gives no NULL, but a bound that
    /// lets every date pass.
    DayNear(i8),
    /// A part of the date that text spells, with a year from -9999 to 9999. NULL for other text.
    Date(DateType, DatePart),
    /// The value that the loader puts into a column of this type for the text.
    Parse(ColumnType, Numerals),
    /// A value of this type, or NULL, declared as a column of the type is.
    Cast(ColumnType),
    /// The same for what a column of integers holds, which may be a fraction where types are not strict.
    IntegerColumn,
    /// The first argument, or NULL if it equals the second.
    NullIf,
    /// The steps that this view lists for a row's id and for those of its ancestors, followed by the second argument.
    PathAbove(Arc<str>),
    /// A column, in a form that no index is used for.
    Unindexed,
    /// A strict column of integers, or else the second argument: the number of its spelling.
    StoredNumber,
    /// The text in a compressed column. Only our own connections have this function.
    Inflate,
    /// Literal SQL, in which `{0}` is the first argument. Only [`super::Dialect::adapt`] makes these.
    Template(&'static str),
    /// A condition as a value that is never NULL.
    Truth,
    /// A value of any type in the form that lets it share a result column with other types.
    Untyped,

    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Negate,
    Absolute,
    /// The first argument, rounded at the 15th digit of the second, which is at least as large.
    RoundDecimal,
    Floor,
    Ceiling,
    Round,
    /// XPath's `number()` of text.
    ToNumber(Numerals),
    /// The same, but a whole number of up to 64 bits keeps all its digits.
    ToExactNumber(Numerals),
    /// The double nearest to a number that may have more digits.
    ToDouble,
    /// XPath's `string()` of a number.
    ToText,

    Concat,
    Contains,
    /// The same through a trigram index on the first argument, a column, which is empty where it is NULL. The
    /// third is the id of its row.
    ContainsIndexed {
        index: Arc<str>,
        table: Arc<str>,
    },
    StartsWith,
    EndsWith,
    Length,
    /// The code point that text begins with. It is 0 or NULL for the empty text.
    FirstCodePoint,
    Before,
    After,
    /// The characters from one position, counted from 1, up to but without another. Either may be infinite.
    Slice,
    NormalizeSpace,
    Translate,
    LowerAscii,
    LowerCase,
    UpperCase,

    CountRows,
    /// The sum of counts, of which there is at least one.
    CountTotal,
    /// The aggregates give NULL if any number is NaN. Of no rows, the sum is 0 and the others are NULL.
    Sum,
    Least,
    Greatest,
    Mean,
    /// SQL's own `min` and `max`, for ids.
    First,
    Last,
    /// Joins the texts of the first argument in the order of the second, in which the rows must come.
    Join,
    /// The same, in the order of all the other arguments, each in its own direction.
    JoinSorted {
        descending: Vec<bool>,
    },
    /// The row's number among those with the same first argument, ordered by the second.
    RowNumber {
        descending: bool,
    },
    /// The row's number among those with the same first `keys` arguments, ordered by the `order` others.
    NumberInGroup {
        keys: usize,
        order: usize,
    },
    /// The number of rows with the same argument.
    GroupSize,
    /// The row's number when all are ordered by the arguments, each in its own direction.
    Ordinal {
        descending: Vec<bool>,
    },
    /// The same among the rows that agree in the first so many arguments, ordered by the others.
    Position {
        partitions: usize,
        descending: Vec<bool>,
    },
    /// Text that is compared and sorted by code point, whatever the database's collation.
    CodePoints,
}

impl Alias {
    /// While a statement is built, each row reserves this many aliases: one for its main table, and the rest for side
    /// tables.
    pub const STRIDE: u32 = 8;

    /// The alias of one of the row's side tables, which is joined once the statement is complete.
    pub fn side(self, number: usize) -> Self {
        Self(self.main().0 + 1 + number as u32)
    }

    /// The alias of the row's main table.
    pub fn main(self) -> Self {
        Self(self.0 - self.0 % Self::STRIDE)
    }
}

impl ColumnType {
    /// Whether columns of the two types have the same SQL type on every engine.
    pub fn is_declared_as(self, other: Self) -> bool {
        self == other || matches!((self, other), (Self::Decimal(_), Self::Decimal(_)))
    }
}

impl DatePart {
    /// Adding this to the instant of any year from -9999 to 9999 gives a number of [`Self::SORTABLE_DIGITS`] digits.
    pub const SORTABLE_SHIFT: i64 = 500_000_000_000_000_000;
    pub const SORTABLE_DIGITS: i64 = 18;
}

impl Numerals {
    pub fn is_plain(&self) -> bool {
        *self == Self::Plain
    }
}

impl Function {
    pub fn is_aggregate(&self) -> bool {
        use Function::*;
        matches!(
            self,
            CountRows | CountTotal | Sum | Least | Greatest | Mean | First | Last | Join | JoinSorted { .. }
        )
    }
}

impl Operator {
    /// The operator that says the same with its operands exchanged.
    pub fn flipped(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            other => other,
        }
    }

    pub fn holds<T: PartialOrd + ?Sized>(self, left: &T, right: &T) -> bool {
        match self {
            Self::Equal | Self::Same => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::LessOrEqual => left <= right,
            Self::Greater => left > right,
            Self::GreaterOrEqual => left >= right,
        }
    }
}
