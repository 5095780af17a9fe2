//! References to types, and the values of simple types.

use std::rc::Rc;

use super::XSD_NAMESPACE;
use super::compile::Compiler;
use super::components::{Item, SymbolSpace};
use super::flat_type::wider;
use crate::Result;
use crate::error::nearest;
use crate::schema::ValueType;
use crate::xml::Name;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Type<'a> {
    BuiltIn(&'static str),
    Defined(Item<'a>),
}

#[derive(Clone)]
pub struct Simple<'a> {
    pub value_type: ValueType,
    /// The members of a union, which `xsi:type` may name in its place.
    pub members: Rc<[Type<'a>]>,
}

pub const ANY_TYPE: Type<'static> = Type::BuiltIn("anyType");

/// Each built-in type, with those that restrict it.
pub const BUILT_IN: &[(&str, &[&str])] = &[
    ("anyType", &["anySimpleType"]),
    ("anySimpleType", &["anyAtomicType", "NMTOKENS", "IDREFS", "ENTITIES", "error"]),
    ("anyAtomicType", &["string", "boolean", "decimal", "float", "double", "anyURI", "QName", "NOTATION"]),
    ("anyAtomicType", &["duration", "dateTime", "time", "date", "hexBinary", "base64Binary"]),
    ("anyAtomicType", &["gYearMonth", "gYear", "gMonthDay", "gDay", "gMonth"]),
    ("duration", &["yearMonthDuration", "dayTimeDuration"]),
    ("dateTime", &["dateTimeStamp"]),
    ("string", &["normalizedString"]),
    ("normalizedString", &["token"]),
    ("token", &["language", "Name", "NMTOKEN"]),
    ("Name", &["NCName"]),
    ("NCName", &["ID", "IDREF", "ENTITY"]),
    ("decimal", &["integer"]),
    ("integer", &["nonPositiveInteger", "nonNegativeInteger", "long"]),
    ("nonPositiveInteger", &["negativeInteger"]),
    ("nonNegativeInteger", &["positiveInteger", "unsignedLong"]),
    ("long", &["int"]),
    ("int", &["short"]),
    ("short", &["byte"]),
    ("unsignedLong", &["unsignedInt"]),
    ("unsignedInt", &["unsignedShort"]),
    ("unsignedShort", &["unsignedByte"]),
];

pub fn built_in_names() -> impl Iterator<Item = &'static str> {
    BUILT_IN.iter().flat_map(|(_, derived)| *derived).copied().chain(["anyType"])
}

impl<'a> Type<'a> {
    /// The definition, if it is of a complex type.
    pub fn complex(self) -> Option<Item<'a>> {
        match self {
            Self::Defined(item) if item.kind() == "complexType" => Some(item),
            _ => None,
        }
    }
}

impl<'a> Compiler<'a> {
    /// The type that `from` refers to as `written`.
    pub fn named_type(&self, written: &str, from: Item<'a>) -> Result<Type<'a>> {
        self.type_called(from.resolve(written)?, from)
    }

    pub fn type_called(&self, name: Name, from: Item<'a>) -> Result<Type<'a>> {
        if &*name.namespace != XSD_NAMESPACE {
            return self.components.find(SymbolSpace::Type, name, from).map(Type::Defined);
        }
        if let Some(known) = built_in_names().find(|known| **known == *name.local) {
            return Ok(Type::BuiltIn(known));
        }
        let found = self.components.find(SymbolSpace::Type, name.clone(), from).map(Type::Defined);
        found.map_err(|error| match nearest(&name.local, built_in_names()) {
            Some(known) => error.remedy(format!("did you mean `{known}`?")),
            None => error,
        })
    }

    /// The type that `item` names in `attribute` or else defines inside itself.
    pub fn type_of(&self, item: Item<'a>, attribute: &str) -> Result<Option<Type<'a>>> {
        match item.value(attribute) {
            Some(written) => self.named_type(written, item).map(Some),
            None => Ok(item.child(&["complexType", "simpleType"]).map(Type::Defined)),
        }
    }

    /// The type that a `restriction` or `extension` starts from.
    pub fn base(&self, derivation: Item<'a>) -> Result<Type<'a>> {
        let missing = || derivation.error(format!("`{}` needs the attribute `base`", derivation.kind()));
        self.type_of(derivation, "base")?.ok_or_else(missing)
    }

    pub fn simple(&mut self, simple_type: Type<'a>) -> Result<Simple<'a>> {
        let item = match simple_type {
            Type::BuiltIn(name) => return Ok(Simple { value_type: built_in(name), members: [].into() }),
            Type::Defined(item) => item,
        };
        if let Some(known) = self.simple_types.get(&item) {
            return Ok(known.clone());
        }
        let simple = self.inside(item, |compiler| compiler.define_simple(item))?;
        self.simple_types.insert(item, simple.clone());
        Ok(simple)
    }

    fn define_simple(&mut self, item: Item<'a>) -> Result<Simple<'a>> {
        if item.kind() != "simpleType" {
            return Err(item.error("this complex type is used where only a simple type can be"));
        }
        let empty = || item.error("a simple type needs a `restriction`, `list` or `union`");
        let body = item.children().next().ok_or_else(empty)?;
        match body.kind() {
            "restriction" => self.simple(self.base(body)?),
            "list" => {
                self.type_of(body, "itemType")?;
                Ok(Simple { value_type: ValueType::Text, members: [].into() })
            }
            "union" => {
                let named = body.value("memberTypes").unwrap_or("").split_whitespace();
                let inline = body.children().map(|member| Ok(Type::Defined(member)));
                let members: Rc<[_]> = named
                    .map(|written| self.named_type(written, body))
                    .chain(inline)
                    .collect::<Result<_>>()?;
                let types = members.iter().map(|&member| Ok(self.simple(member)?.value_type));
                let value_type = types.collect::<Result<Vec<_>>>()?.into_iter().reduce(wider);
                Ok(Simple { value_type: value_type.unwrap_or(ValueType::Text), members })
            }
            _ => Err(body.misplaced()),
        }
    }
}

fn built_in(name: &str) -> ValueType {
    match name {
        "integer" => ValueType::Integer,
        "decimal" => ValueType::Decimal(None),
        "float" | "double" => ValueType::Double,
        "boolean" => ValueType::Boolean,
        "date" => ValueType::Date,
        "dateTime" => ValueType::Timestamp,
        _ => match BUILT_IN.iter().find(|(_, derived)| derived.contains(&name)) {
            Some((base, _)) => built_in(base),
            None => ValueType::Text,
        },
    }
}
