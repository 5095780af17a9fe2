//! The functions and variables that a prolog declares. `types.rs` has their types.
//!
//! A function is inlined. Its body is parsed again at each call, where its parameters are like `let` variables that
//! hold the arguments. So it cannot call itself.

mod types;

pub(super) use types::{Atomic, is_integer_cast};

use std::collections::BTreeMap;

use self::types::SequenceType;
use super::parser::Parser;
use super::scanner::Scanner;
use super::{Expr, Kind};
use crate::xml::Name;
use crate::{Error, Result};

/// The namespace of the prefix `local`, unless the query binds that itself.
const LOCAL_FUNCTIONS: &str = "http://www.w3.org/2005/xquery-local-functions";

#[derive(Default)]
pub(super) struct Functions<'a> {
    declared: Vec<Declared<'a>>,
    /// The functions whose calls are being inlined, outermost first.
    active: Vec<usize>,
    /// A body is being read only to find its end. Its parameters and calls have no types yet.
    pub is_declaring: bool,
    /// The calls in such bodies, each with its offset. They may be of functions that are declared later.
    forward_calls: Vec<(String, usize, usize)>,
}

#[derive(Clone)]
struct Declared<'a> {
    name: Name,
    parameters: Vec<(String, SequenceType)>,
    result: SequenceType,
    /// Just after the `{` of its body.
    body: Scanner<'a>,
    namespaces: BTreeMap<String, String>,
    default_namespace: String,
}

impl<'a> Parser<'a> {
    /// Parses what follows `declare variable`.
    pub fn declare_variable(&mut self) -> Result<()> {
        let (name, declared_type) = (self.variable_name()?, self.declared_type()?);
        let start = self.scanner.offset();
        let value = if self.scanner.take("external") {
            self.converted(Expr::Variable(name.clone()), declared_type, start)?
        } else {
            self.scanner.expect(":=")?;
            self.expression()?
        };
        self.variables.declare_global(name, value);
        Ok(())
    }

    /// Parses what follows `declare function`.
    pub fn declare_function(&mut self) -> Result<()> {
        let (start, written) = (self.scanner.offset(), self.qualified_name("the name of a function")?);
        let name = self.declared_name(&written).ok_or_else(|| {
            let error = Error::input(format!("the function {written}() needs a prefix of its own"));
            self.scanner.locate(start, error.remedy("begin its name with `local:`"))
        })?;
        let parameters = self.parameter_list()?;
        if self.find_function(&name, parameters.len()).is_some() {
            let error = Error::input(format!("the function {written}() is declared twice"));
            return Err(self.scanner.locate(start, error));
        }
        let result = self.declared_type()?;
        if self.scanner.take("external") {
            return Err(self.unsupported(
                start,
                &format!("the external function {written}()"),
                "give it a body",
            ));
        }
        self.scanner.expect("{")?;
        let (namespaces, default_namespace) = (self.namespaces.clone(), self.default_namespace.clone());
        let function =
            Declared { name, parameters, result, body: self.scanner, namespaces, default_namespace };
        let unknown = function.parameters.iter().map(|(name, _)| (name.clone(), unknown_value()));
        self.functions.is_declaring = true;
        self.body(unknown.collect())?;
        self.functions.is_declaring = false;
        self.functions.declared.push(function);
        Ok(())
    }

    /// At the end of the prolog, refuses a body that calls a function which was never declared.
    pub fn check_forward_calls(&mut self) -> Result<()> {
        let calls = std::mem::take(&mut self.functions.forward_calls);
        calls
            .into_iter()
            .try_for_each(|(written, arity, start)| self.called(&written, arity, start).map(drop))
    }

    /// Parses the rest of a call and gives the function's body, if `written` is a name that a query may declare.
    pub fn declared_call(&mut self, written: &str, start: usize) -> Result<Option<Expr>> {
        if self.declared_name(written).is_none() {
            return Ok(None);
        }
        let arguments = self.arguments()?;
        if self.functions.is_declaring {
            self.functions.forward_calls.push((written.into(), arguments.len(), start));
            return Ok(Some(unknown_value()));
        }
        let number = self.called(written, arguments.len(), start)?;
        if self.functions.active.contains(&number) {
            let remedy = "follow a tree with `//` or `ancestor::`, or write each level out";
            return Err(self.unsupported(start, &format!("the recursive function {written}()"), remedy));
        }
        let Declared { parameters, result, mut body, namespaces, default_namespace, .. } =
            self.functions.declared[number].clone();
        let mut values = Vec::new();
        for ((name, wanted), (start, argument)) in parameters.into_iter().zip(arguments) {
            values.push((name, self.converted(argument, wanted, start)?));
        }
        let body_start = body.offset();
        let outer = (
            std::mem::replace(&mut self.scanner, body),
            std::mem::replace(&mut self.namespaces, namespaces),
            std::mem::replace(&mut self.default_namespace, default_namespace),
        );
        self.functions.active.push(number);
        let value = self.body(values)?;
        self.functions.active.pop();
        (self.scanner, self.namespaces, self.default_namespace) = outer;
        self.count_inlined(&value)?;
        self.converted(value, result, body_start).map(Some)
    }

    /// Parses a body through its `}`. It sees only its parameters and the prolog's variables, and has no context node.
    fn body(&mut self, parameters: Vec<(String, Expr)>) -> Result<Expr> {
        let predicates = std::mem::take(&mut self.predicates);
        let outer = self.variables.enter_function(parameters, predicates > 0);
        let value =
            if self.scanner.peek() == Some('}') { Expr::Sequence(Vec::new()) } else { self.sequence()? };
        self.scanner.expect("}")?;
        let value = if value.kind() == Kind::Sequence { self.with_one_value_each(value) } else { value };
        self.variables.leave_function(outer);
        self.predicates = predicates;
        Ok(value)
    }

    fn parameter_list(&mut self) -> Result<Vec<(String, SequenceType)>> {
        let mut parameters: Vec<(String, SequenceType)> = Vec::new();
        self.scanner.expect("(")?;
        while !self.scanner.take(")") {
            if !parameters.is_empty() {
                self.scanner.expect(",")?;
            }
            let (start, name) = (self.scanner.offset(), self.variable_name()?);
            if parameters.iter().any(|(earlier, _)| *earlier == name) {
                return Err(self.scanner.locate(start, Error::input(format!("${name} is declared twice"))));
            }
            parameters.push((name, self.declared_type()?));
        }
        Ok(parameters)
    }

    /// The number of the function that a call means.
    fn called(&self, written: &str, arity: usize, start: usize) -> Result<usize> {
        self.declared_name(written).and_then(|name| self.find_function(&name, arity)).ok_or_else(|| {
            let arguments = if arity == 1 { "1 argument".into() } else { format!("{arity} arguments") };
            let error = Error::unsupported(format!("no function {written}() of {arguments} is declared"));
            self.scanner.locate(start, error.remedy("declare it before the query, with `declare function`"))
        })
    }

    fn find_function(&self, name: &Name, arity: usize) -> Option<usize> {
        self.functions
            .declared
            .iter()
            .position(|known| known.name == *name && known.parameters.len() == arity)
    }

    /// `None` for a name of the standard library, and for a prefix that is not bound.
    fn declared_name(&self, written: &str) -> Option<Name> {
        let (prefix, local) = written.split_once(':').filter(|(prefix, _)| !["fn", "xs"].contains(prefix))?;
        let bound = self.namespaces.get(prefix).map(String::as_str);
        Some(Name::new(bound.or((prefix == "local").then_some(LOCAL_FUNCTIONS))?, local))
    }
}

/// Stands for a value while a body is first read. A node is allowed nearly everywhere.
fn unknown_value() -> Expr {
    Expr::Bound(String::new())
}
