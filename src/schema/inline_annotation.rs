//! Inline annotations: mapping decisions written as attributes in an XSD, in the vocabulary of UserMap,
//! XCacheDB, ShreX or Shredwise.

use super::ValueType;
use super::xsd::MAPPING_NAMESPACE;
use crate::error::{Location, nearest};
use crate::{Error, Result};

/// One annotating attribute.
#[derive(Debug, Clone)]
pub struct InlineAnnotation {
    /// As it is written, with its value.
    pub text: String,
    pub directive: Directive,
    pub vocabulary: Vocabulary,
    pub location: Location,
}

/// What an inline annotation asks for. The strings are values of the workload's `store` and `numbering`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Directive {
    Store(&'static str),
    /// Stored this way too.
    AlsoStore(&'static str),
    /// Not stored this way, whatever its declaration or type says.
    NotStore(&'static str),
    /// `None` means keys and sibling order, which every design has.
    Numbering(Option<&'static str>),
    Table(String),
    Column(String),
    /// The name of its table if it has one, or else of its column.
    Name(String),
    /// The flag says that a length or precision was given. Columns have neither, so it is ignored.
    Type(ValueType, bool),
    Final(bool),
    Redundant(bool),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Vocabulary {
    UserMap,
    XCacheDb,
    ShreX,
    Shredwise,
}

/// How an attribute's value is read.
#[derive(Clone, Copy)]
enum ValueSyntax {
    Store(&'static [&'static str]),
    Numbering(&'static [&'static str]),
    /// The meanings of true and of false.
    Flag(fn(bool) -> Directive),
    /// The same, and an empty value is true.
    Presence(fn(bool) -> Directive),
    Name(fn(String) -> Directive),
    Type,
}

const SHREX_NAMESPACES: [&str; 2] = ["http://www.cse.ogi.edu/shrex", "http://www.cse.ogi.edu/xs"];

/// The attributes of our namespace that correct a generated schema, and are not annotations.
const CORRECTIONS: [&str; 12] = [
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

const USERMAP: [(&str, ValueSyntax); 5] = [
    ("INOUT", ValueSyntax::Store(&["inline", "outline"])),
    ("GENERIC", ValueSyntax::Store(&["edge", "attribute", "universal"])),
    ("SCHEMA", ValueSyntax::Store(&["basic", "shared", "hybrid"])),
    ("TOCLOB", ValueSyntax::Flag(|on| store("clob", on))),
    ("INTERVAL", ValueSyntax::Flag(|on| Directive::Numbering(on.then_some("interval")))),
];

const XCACHEDB: [(&str, ValueSyntax); 6] = [
    ("INLINE", ValueSyntax::Presence(|on| store("inline", on))),
    ("TABLE", ValueSyntax::Presence(|on| store("outline", on))),
    (
        "STORE_BLOB",
        ValueSyntax::Presence(|on| if on { Directive::AlsoStore("clob") } else { store("clob", on) }),
    ),
    ("BLOB_ONLY", ValueSyntax::Presence(|on| store("clob", on))),
    ("RENAME", ValueSyntax::Name(Directive::Name)),
    ("DATATYPE", ValueSyntax::Type),
];

const SHREX: [(&str, ValueSyntax); 9] = [
    ("outline", ValueSyntax::Flag(|on| Directive::Store(if on { "outline" } else { "inline" }))),
    ("tablename", ValueSyntax::Name(Directive::Table)),
    ("columnname", ValueSyntax::Name(Directive::Column)),
    ("fieldname", ValueSyntax::Name(Directive::Column)),
    ("sqltype", ValueSyntax::Type),
    ("maptoclob", ValueSyntax::Flag(|on| store("clob", on))),
    ("edgemapping", ValueSyntax::Flag(|on| store("edge", on))),
    ("structurescheme", ValueSyntax::Numbering(&["KFO", "interval", "dewey"])),
    ("identityscheme", ValueSyntax::Numbering(&["KFO", "interval", "dewey"])),
];

const SHREDWISE: [(&str, ValueSyntax); 7] = [
    ("store", ValueSyntax::Store(&STORES)),
    ("redundant", ValueSyntax::Flag(Directive::Redundant)),
    ("numbering", ValueSyntax::Numbering(&["interval", "dewey"])),
    ("table", ValueSyntax::Name(Directive::Table)),
    ("column", ValueSyntax::Name(Directive::Column)),
    ("type", ValueSyntax::Type),
    ("final", ValueSyntax::Flag(Directive::Final)),
];

impl Vocabulary {
    /// The vocabulary of a namespace. UserMap and XCacheDB published no namespace, so they are matched by name.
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

    /// UserMap or XCacheDB, if one of them has an attribute of exactly this name.
    pub(super) fn of_name(name: &str) -> Option<Self> {
        let has = |vocabulary: &Self| vocabulary.attributes().iter().any(|(known, _)| *known == name);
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

    /// `None` for an attribute that is not an annotation.
    pub(super) fn read(self, name: &str, value: &str) -> Result<Option<Directive>> {
        if self == Self::Shredwise && CORRECTIONS.contains(&name) {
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
            ValueSyntax::Store(words) => Directive::Store(choice(words)?),
            ValueSyntax::Numbering(words) => {
                Directive::Numbering(Some(choice(words)?).filter(|word| *word != "KFO"))
            }
            ValueSyntax::Flag(directive) => directive(flag()?),
            ValueSyntax::Presence(directive) => {
                directive(value.is_empty() || value.eq_ignore_ascii_case(name) || flag()?)
            }
            ValueSyntax::Name(_) if value.is_empty() || value.contains(char::is_control) => {
                return Err(wrong("give a name, with no control character".into()));
            }
            ValueSyntax::Name(directive) => directive(value.to_owned()),
            ValueSyntax::Type => self.value_type(value).ok_or_else(|| {
                wrong("use VARCHAR, CLOB, INTEGER, NUMERIC(12,2), FLOAT, BOOLEAN, DATE or TIMESTAMP".into())
            })?,
        }))
    }

    fn attributes(self) -> &'static [(&'static str, ValueSyntax)] {
        match self {
            Self::UserMap => &USERMAP,
            Self::XCacheDb => &XCACHEDB,
            Self::ShreX => &SHREX,
            Self::Shredwise => &SHREDWISE,
        }
    }

    /// In SQL, the one number of `NUMBER(10)` counts digits. In our `decimal(2)`, it counts decimals.
    fn value_type(self, written: &str) -> Option<Directive> {
        if self == Self::Shredwise {
            return Some(Directive::Type(written.parse().ok()?, false));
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
        Some(Directive::Type(value_type, !sizes.is_empty()))
    }
}

fn store(word: &'static str, is_on: bool) -> Directive {
    if is_on { Directive::Store(word) } else { Directive::NotStore(word) }
}

fn suggestion(word: &str, known: &[&str]) -> String {
    let all = format!("use one of: {}", known.join(", "));
    nearest(word, known.iter().copied()).map_or(all, |near| format!("did you mean `{near}`?"))
}
