//! XQuery's casts, and the types that it declares with `as`, to which a function's arguments and result are converted.

use crate::sql::{DatePart, DateType};
use crate::xpath::parser::Parser;
use crate::xpath::{Clause, Expr, Flwor, Function, Kind};
use crate::{Error, Result};

const NODE_TYPES: [&str; 7] =
    ["node", "element", "attribute", "text", "comment", "processing-instruction", "document-node"];

/// An atomic type that a query can cast to.
#[derive(Clone, Copy, PartialEq)]
pub enum Atomic {
    String,
    Decimal,
    Double,
    Integer,
    Date(DateType),
}

#[derive(Clone, Copy, Default)]
pub struct SequenceType {
    item: ItemType,
    /// It ends in `*` or `+`.
    is_many: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum ItemType {
    #[default]
    Any,
    Node,
    AnyAtomic,
    Boolean,
    Atomic(Atomic),
}

impl Atomic {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "xs:string" => Self::String,
            "xs:decimal" => Self::Decimal,
            "xs:double" => Self::Double,
            "xs:integer" | "xs:int" | "xs:long" => Self::Integer,
            "xs:date" => Self::Date(DateType::Date),
            "xs:dateTime" => Self::Date(DateType::DateTime),
            _ => return None,
        })
    }
}

/// Whether it is the tree that [`Parser::cast`] makes for an integer.
pub fn is_integer_cast(expr: &Expr) -> bool {
    let Expr::If(parts) = expr else { return false };
    matches!(&parts[0], Expr::Call(Function::Contains, arguments) if arguments[1] == Expr::Literal(".".into()))
        && parts[1] == Expr::Call(Function::Number, vec![Expr::Literal(String::new())])
}

impl Parser<'_> {
    pub fn cast(&self, wanted: Atomic, value: Expr, start: usize) -> Result<Expr> {
        let call = |function, argument| self.optional(Expr::Call(function, vec![argument]));
        let value = self.operand(value, start)?;
        if !matches!(wanted, Atomic::String | Atomic::Date(_)) {
            self.refuse_as_number(&value, start)?;
        }
        Ok(match (wanted, value) {
            (Atomic::Date(date_type), value) => self.date(date_type, DatePart::Text, value, start)?,
            (Atomic::String, value) => call(Function::String, value),
            (Atomic::Decimal, value) if matches!(value.unmarked(), Expr::Call(Function::Decimal, _)) => value,
            (Atomic::Decimal, value) => call(Function::Decimal, self.number_operand(value, start)?),
            (Atomic::Double, value) => call(Function::Number, value),
            (Atomic::Integer, number) if matches!(number.kind(), Kind::Number | Kind::Variable) => {
                let what = "casting a number to xs:integer, xs:int or xs:long";
                return Err(self.unsupported(start, what, "use floor() or round()"));
            }
            // A plain constant can be compared exactly with a long key.
            (Atomic::Integer, Expr::Literal(text)) if !text.contains('.') => {
                call(Function::Number, Expr::Literal(text))
            }
            (Atomic::Integer, text) => {
                let has_point = Expr::Call(Function::Contains, vec![text.clone(), Expr::Literal(".".into())]);
                let not_a_number = call(Function::Number, Expr::Literal(String::new()));
                Expr::If(Box::new([has_point, not_a_number, call(Function::Number, text)]))
            }
        })
    }

    /// Parses `as` and a type, if they come next. Without them any value is allowed.
    pub fn declared_type(&mut self) -> Result<SequenceType> {
        if !self.scanner.take_keyword("as") {
            return Ok(SequenceType::default());
        }
        let start = self.scanner.offset();
        let name = self.qualified_name("a type")?;
        let item = match name.as_str() {
            "item" if self.scanner.take("(") => self.scanner.expect(")").map(|()| ItemType::Any)?,
            name if NODE_TYPES.contains(&name) && self.scanner.take("(") => {
                // The names in it would only be checked.
                self.scanner.take_while(|c| !"()".contains(c));
                if self.scanner.take("(") {
                    self.scanner.take_through(")")?;
                }
                self.scanner.expect(")").map(|()| ItemType::Node)?
            }
            "xs:anyAtomicType" | "xs:untypedAtomic" => ItemType::AnyAtomic,
            "xs:boolean" => ItemType::Boolean,
            name => ItemType::Atomic(Atomic::named(name).ok_or_else(|| {
                let remedy =
                    "use xs:string, xs:decimal, xs:double, xs:integer, xs:boolean, xs:date or xs:dateTime";
                self.unsupported(start, &format!("the type {name}"), remedy)
            })?),
        };
        let is_many = !self.scanner.take("?") && (self.scanner.take("*") || self.scanner.take("+"));
        Ok(SequenceType { item, is_many })
    }

    /// XQuery's function conversion: nodes and parameters are cast to an atomic type, and other values must have it.
    pub fn converted(&mut self, value: Expr, wanted: SequenceType, start: usize) -> Result<Expr> {
        let convert = |parser: &Self, item: Expr| parser.converted_item(item, wanted.item, start);
        let are_nodes = value.items().iter().all(|item| item.kind() == Kind::Nodes);
        match wanted.item {
            ItemType::Any => Ok(value),
            ItemType::Node => {
                let is_value =
                    |item: &&Expr| item.is_atomized() || !matches!(item.kind(), Kind::Nodes | Kind::Sequence);
                match value.items().into_iter().find(is_value) {
                    Some(item) => Err(self.mismatch("a node", item, start)),
                    None => Ok(value),
                }
            }
            ItemType::AnyAtomic => self.atomized(value, start),
            ItemType::Atomic(Atomic::String) if wanted.is_many && are_nodes => self.atomized(value, start),
            _ if wanted.is_many => self.each_value(value, &convert),
            _ if are_nodes => convert(self, self.operand(value, start)?),
            _ => self.map_items(value, &mut |parser, item| convert(parser, item)),
        }
    }

    /// Replaces each item of a sequence by what `change` makes of it, also each node of a node set.
    pub fn each_value(&mut self, items: Expr, change: &dyn Fn(&Self, Expr) -> Result<Expr>) -> Result<Expr> {
        self.map_items(items, &mut |parser, item| {
            if item.kind() != Kind::Nodes || !item.may_be_nothing() {
                return change(parser, item);
            }
            let name = parser.variables.unique("item");
            let result = change(parser, Expr::Bound(name.clone()))?;
            Ok(Expr::Flwor(Box::new(Flwor {
                clauses: vec![Clause::For(name, item)],
                order: Vec::new(),
                result,
            })))
        })
    }

    /// Replaces each of [`Expr::items`].
    fn map_items(
        &mut self,
        expr: Expr,
        change: &mut dyn FnMut(&mut Self, Expr) -> Result<Expr>,
    ) -> Result<Expr> {
        Ok(match expr {
            Expr::Sequence(parts) => Expr::Sequence(
                parts.into_iter().map(|part| self.map_items(part, change)).collect::<Result<_>>()?,
            ),
            Expr::Flwor(flwor) => {
                Expr::Flwor(Box::new(Flwor { result: self.map_items(flwor.result, change)?, ..*flwor }))
            }
            Expr::If(parts) => {
                let [condition, then, otherwise] = *parts;
                Expr::If(Box::new([
                    condition,
                    self.map_items(then, change)?,
                    self.map_items(otherwise, change)?,
                ]))
            }
            item => change(self, item)?,
        })
    }

    fn converted_item(&self, item: Expr, wanted: ItemType, start: usize) -> Result<Expr> {
        let is_untyped = matches!(item.kind(), Kind::Nodes | Kind::Sequence | Kind::Variable);
        let ItemType::Atomic(wanted) = wanted else {
            return match item.kind() {
                Kind::Boolean => Ok(item),
                _ if is_untyped => Err(self.unsupported(
                    start,
                    "converting a node or a parameter to xs:boolean",
                    "compare it with \"true\"",
                )),
                _ => Err(self.mismatch("a boolean", &item, start)),
            };
        };
        match (wanted, item.kind()) {
            (Atomic::Integer, Kind::Variable) => self.cast(Atomic::Double, item, start),
            (Atomic::Date(date_type), _) => {
                self.require_date(date_type, &item, start)?;
                self.cast(wanted, item, start)
            }
            (Atomic::Decimal, Kind::Number) => self.cast(wanted, item, start),
            _ if is_untyped => self.cast(wanted, item, start),
            (Atomic::String, Kind::Text) if item.date_type().is_none() => Ok(item),
            (Atomic::String, _) => Err(self.mismatch("text", &item, start)),
            (Atomic::Double, Kind::Number) if !matches!(item, Expr::Number(_)) => {
                self.cast(wanted, item, start)
            }
            (_, Kind::Number) => Ok(item),
            _ => Err(self.mismatch("a number", &item, start)),
        }
    }

    fn mismatch(&self, wanted: &str, found: &Expr, start: usize) -> Error {
        let found = match found.date_type() {
            Some(_) => "a date".into(),
            None if found.is_atomized() => "the value of one".into(),
            None => found.kind().to_string(),
        };
        let error = Error::input(format!("the declared type is {wanted}, and this is {found}"));
        self.scanner.locate(start, error.remedy("convert the value, or change the type after `as`"))
    }
}
