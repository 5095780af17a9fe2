//! Mapping annotations as attributes in an XSD: UserMap's, XCacheDB's, ShreX's and our own.

use super::ValueType;
use super::xsd::MAPPING_NAMESPACE;
use crate::error::{Location, nearest};
use crate::{Error, Result};

/// One annotating attribute.
#[derive(Debug, Clone)]
pub struct Mark {
    /// As it is written, with its value.
    pub text: String,
    pub meaning: Meaning,
    pub system: System,
    pub location: Location,
}

/// Words are those of the workload's annotations.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Meaning {
    Store(&'static str),
    /// Stored this way too.
    AlsoStore(&'static str),
    /// Not stored this way, whatever its declaration or type says.
    NotStore(&'static str),
    /// `None` is keys and sibling order, which every design has.
    Numbering(Option<&'static str>),
    Table(String),
    Column(String),
    /// The name of its table if it has one, or else of its column.
    Name(String),
    /// With whether a length or precision was given, which no column has.
    Type(ValueType, bool),
    Final(bool),
    Redundant(bool),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum System {
    UserMap,
    XCacheDb,
    ShreX,
    Shredwise,
}

/// How an attribute's value is read.
#[derive(Clone, Copy)]
enum Value {
    Store(&'static [&'static str]),
    Numbering(&'static [&'static str]),
    /// The meanings of true and of false.
    Flag(fn(bool) -> Meaning),
    /// The same, and an empty value is true.
    Presence(fn(bool) -> Meaning),
    Name(fn(String) -> Meaning),
    Type,
}

const SHREX_NAMESPACES: [&str; 2] = ["http://www.cse.ogi.edu/shrex", "http://www.cse.ogi.edu/xs"];

/// The attributes of our namespace that are facts of a generated schema.
const FACTS: [&str; 12] = [
    "document",
    "schemas",
    "occurs",
    "value",
    "required",
    "id",
    "inferred",
    "indented",
    "nillable",
    "anyChild",
    "anyAttribute",
    "position",
];

const STORES: [&str; 13] = [
    "inline",
    "outline",
    "clob",
    "basic",
    "shared",
    "hybrid",
    "xregion",
    "edge",
    "attribute",
    "universal",
    "xparent",
    "xrel",
    "monet",
];

const USERMAP: [(&str, Value); 5] = [
    ("INOUT", Value::Store(&["inline", "outline"])),
    ("GENERIC", Value::Store(&["edge", "attribute", "universal"])),
    ("SCHEMA", Value::Store(&["basic", "shared", "hybrid"])),
    ("TOCLOB", Value::Flag(|on| store("clob", on))),
    ("INTERVAL", Value::Flag(|on| Meaning::Numbering(on.then_some("interval")))),
];

const XCACHEDB: [(&str, Value); 6] = [
    ("INLINE", Value::Presence(|on| store("inline", on))),
    ("TABLE", Value::Presence(|on| store("outline", on))),
    ("STORE_BLOB", Value::Presence(|on| if on { Meaning::AlsoStore("clob") } else { store("clob", on) })),
    ("BLOB_ONLY", Value::Presence(|on| store("clob", on))),
    ("RENAME", Value::Name(Meaning::Name)),
    ("DATATYPE", Value::Type),
];

const SHREX: [(&str, Value); 9] = [
    ("outline", Value::Flag(|on| Meaning::Store(if on { "outline" } else { "inline" }))),
    ("tablename", Value::Name(Meaning::Table)),
    ("columnname", Value::Name(Meaning::Column)),
    ("fieldname", Value::Name(Meaning::Column)),
    ("sqltype", Value::Type),
    ("maptoclob", Value::Flag(|on| store("clob", on))),
    ("edgemapping", Value::Flag(|on| store("edge", on))),
    ("structurescheme", Value::Numbering(&["KFO", "interval", "dewey"])),
    ("identityscheme", Value::Numbering(&["KFO", "interval", "dewey"])),
];

const SHREDWISE: [(&str, Value); 7] = [
    ("store", Value::Store(&STORES)),
    ("redundant", Value::Flag(Meaning::Redundant)),
    ("numbering", Value::Numbering(&["interval", "dewey"])),
    ("table", Value::Name(Meaning::Table)),
    ("column", Value::Name(Meaning::Column)),
    ("type", Value::Type),
    ("final", Value::Flag(Meaning::Final)),
];

impl System {
    /// The system that a namespace belongs to. UserMap and XCacheDB published none, so their names tell.
    pub(super) fn of_namespace(namespace: &str, prefix: &str) -> Option<Self> {
        let has = |word: &str| namespace.to_lowercase().contains(word) || prefix.eq_ignore_ascii_case(word);
        match namespace {
            MAPPING_NAMESPACE => Some(Self::Shredwise),
            _ if SHREX_NAMESPACES.contains(&namespace.trim_end_matches('/')) => Some(Self::ShreX),
            _ if has("usermap") => Some(Self::UserMap),
            _ if has("xcachedb") => Some(Self::XCacheDb),
            _ => None,
        }
    }

    /// Of those two, the one that has an attribute of just this name.
    pub(super) fn of_name(name: &str) -> Option<Self> {
        let has = |system: &Self| system.attributes().iter().any(|(known, _)| *known == name);
        [Self::UserMap, Self::XCacheDb].into_iter().find(has)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::UserMap => "UserMap",
            Self::XCacheDb => "XCacheDB",
            Self::ShreX => "ShreX",
            Self::Shredwise => "Shredwise",
        }
    }

    /// `None` for an attribute that is no annotation.
    pub(super) fn read(self, name: &str, value: &str) -> Result<Option<Meaning>> {
        if self == Self::Shredwise && FACTS.contains(&name) {
            return Ok(None);
        }
        let Some((_, kind)) = self.attributes().iter().find(|(known, _)| known.eq_ignore_ascii_case(name))
        else {
            let names: Vec<&str> = self.attributes().iter().map(|(known, _)| *known).collect();
            let error = Error::input(format!("{} has no annotation `{name}`", self.name()));
            return Err(error.remedy(suggestion(name, &names)));
        };
        let value = value.trim();
        let wrong = |remedy: String| Error::input(format!("`{name}` cannot be \"{value}\"")).remedy(remedy);
        let choice = |words: &[&'static str]| {
            let found = words.iter().copied().find(|word| word.eq_ignore_ascii_case(value));
            found.ok_or_else(|| wrong(suggestion(value, words)))
        };
        let flag = || match value {
            "1" | "0" => Ok(value == "1"),
            _ => choice(&["true", "false"]).map(|word| word == "true"),
        };
        Ok(Some(match *kind {
            Value::Store(words) => Meaning::Store(choice(words)?),
            Value::Numbering(words) => Meaning::Numbering(Some(choice(words)?).filter(|word| *word != "KFO")),
            Value::Flag(meaning) => meaning(flag()?),
            Value::Presence(meaning) => {
                meaning(value.is_empty() || value.eq_ignore_ascii_case(name) || flag()?)
            }
            Value::Name(_) if value.is_empty() || value.contains(char::is_control) => {
                return Err(wrong("give a name, with no control character".into()));
            }
            Value::Name(meaning) => meaning(value.to_owned()),
            Value::Type => self.value_type(value).ok_or_else(|| {
                wrong("use VARCHAR, CLOB, INTEGER, NUMERIC(12,2), FLOAT, BOOLEAN, DATE or TIMESTAMP".into())
            })?,
        }))
    }

    fn attributes(self) -> &'static [(&'static str, Value)] {
        match self {
            Self::UserMap => &USERMAP,
            Self::XCacheDb => &XCACHEDB,
            Self::ShreX => &SHREX,
            Self::Shredwise => &SHREDWISE,
        }
    }

    /// In SQL, the one number of `NUMBER(10)` counts digits. In our `decimal(2)`, it counts decimals.
    fn value_type(self, written: &str) -> Option<Meaning> {
        if self == Self::Shredwise {
            return Some(Meaning::Type(written.parse().ok()?, false));
        }
        let written = written.to_lowercase();
        let (word, sizes) = match written.split_once('(') {
            Some((word, rest)) => (word.trim(), rest.strip_suffix(')')?.split(',').collect()),
            None => (&*written, Vec::new()),
        };
        let sizes: Vec<u32> = sizes.iter().map(|size| size.trim().parse().ok()).collect::<Option<_>>()?;
        let value_type = match (word, &sizes[..]) {
            ("varchar2" | "nvarchar" | "nvarchar2" | "nchar" | "character" | "nclob", [] | [_]) => {
                ValueType::Text
            }
            ("tinyint", [] | [_]) | ("decimal" | "numeric" | "number", [_] | [_, 0]) => ValueType::Integer,
            ("decimal" | "numeric" | "number", [_, _]) => written.parse().ok()?,
            (_, [] | [_]) => word.parse().ok()?,
            _ => return None,
        };
        Some(Meaning::Type(value_type, !sizes.is_empty()))
    }
}

fn store(word: &'static str, is_on: bool) -> Meaning {
    if is_on { Meaning::Store(word) } else { Meaning::NotStore(word) }
}

fn suggestion(word: &str, known: &[&str]) -> String {
    let all = format!("use one of: {}", known.join(", "));
    nearest(word, known.iter().copied()).map_or(all, |near| format!("did you mean `{near}`?"))
}
