//! Adapts XQuery's sequences to XPath's operators and functions, and parses the functions that XQuery adds.

use super::declarations::Atomic;
use super::parser::Parser;
use super::{Clause, Expr, Flwor, Function, Kind, Path, Start};
use crate::{Error, Result};

const OPERATORS: [&str; 6] = ["to", "idiv", "instance", "cast", "castable", "treat"];

impl Expr {
    /// A single value as a sequence of one item.
    pub(super) fn into_sequence(self) -> Self {
        if self.kind() == Kind::Sequence { self } else { Self::Sequence(vec![self]) }
    }
}

impl Parser<'_> {
    /// Parses a condition or a predicate.
    pub fn single_value(&mut self) -> Result<Expr> {
        let (start, expr) = (self.scanner.offset(), self.expression()?);
        self.operand(expr, start).map(Expr::with_false_for_nothing)
    }

    /// Parses a key of `order by`, which sorts NaN as it does nothing.
    pub fn sort_key(&mut self) -> Result<Expr> {
        let (start, expr) = (self.scanner.offset(), self.expression()?);
        self.refuse_duration(&expr, start)?;
        self.operand(expr, start).map(Expr::with_nan_for_nothing)
    }

    /// Consumes `ordered` or `unordered` if a `{` follows. Results keep their order under both.
    pub fn take_ordering(&mut self) -> bool {
        let mut ahead = self.scanner;
        let found = (ahead.take("ordered") || ahead.take("unordered")) && ahead.peek() == Some('{');
        if found {
            self.scanner = ahead;
        }
        found
    }

    /// A sequence of stored nodes becomes a node set. No other sequence can be an operand.
    pub fn operand(&self, expr: Expr, start: usize) -> Result<Expr> {
        if expr.kind() != Kind::Sequence {
            return Ok(expr);
        } else if expr.has_grouped_items() {
            let remedy = "it can be returned, counted, added up, or gone through with `for`";
            return Err(self.unsupported(start, "the result of a `group by` in this place", remedy));
        } else if self.functions.is_declaring || expr.items().iter().all(|item| item.kind() == Kind::Nodes) {
            return Ok(Expr::Path(Path {
                start: Start::Filter(Box::new(expr), Vec::new()),
                steps: Vec::new(),
            }));
        }
        let what = "a sequence of computed values or constructed elements in this place";
        Err(self.unsupported(
            start,
            what,
            "it can be returned, counted, added up, or gone through with `for`",
        ))
    }

    /// Starts a path from a filter expression. The caller adds the steps that follow.
    pub fn path_from(&self, primary: Expr, predicates: Vec<Expr>, start: usize) -> Result<Path> {
        let is_set = match &primary {
            Expr::Flwor(flwor) => is_filter(flwor),
            other => other.kind() != Kind::Sequence,
        };
        if !is_set && !predicates.is_empty() {
            return Err(self.unsupported(
                start,
                "a predicate on a sequence",
                "use `where`, or join paths with `|`",
            ));
        }
        Ok(match self.operand(primary, start)? {
            Expr::Path(path) if self.is_xquery && predicates.is_empty() => path,
            nodes => Path { start: Start::Filter(Box::new(nodes), predicates), steps: Vec::new() },
        })
    }

    /// Refuses `max(xs:date(//day))` and its like. The cast takes one node, so the others would silently not count.
    pub fn refuse_first_node_only(&self, aggregate: Function, argument: &Expr, start: usize) -> Result<()> {
        let mut has_path = false;
        argument.walk(&mut |part| has_path |= matches!(part, Expr::Path(_)));
        if !has_path || argument.is_aggregate() || matches!(argument.kind(), Kind::Nodes | Kind::Sequence) {
            return Ok(());
        }
        let error =
            Error::input(format!("{aggregate}() needs a node set or a sequence, not one computed value"));
        let remedy = format!("compute a value for each node: {aggregate}(for $x in PATH return ...)");
        Err(self.scanner.locate(start, error.remedy(remedy)))
    }

    pub fn refuse_operator(&mut self) -> Result<()> {
        let start = self.scanner.offset();
        match OPERATORS.into_iter().find(|word| self.is_xquery && self.scanner.take(word)) {
            Some(word) => Err(self.unsupported(
                start,
                &format!("the operator `{word}`"),
                "use the operators of XPath 1.0",
            )),
            None => Ok(()),
        }
    }

    /// Parses the rest of a call of a function that only XQuery has, if `name` is one.
    pub fn xquery_call(&mut self, name: &str, start: usize) -> Result<Option<Expr>> {
        let call = |function, argument| Expr::Call(function, vec![argument]);
        let exists = |argument: Expr| match argument.kind() {
            Kind::Nodes => call(Function::Boolean, argument),
            _ => call(Function::Exists, argument),
        };
        let expr = match name {
            "zero-or-one" | "exactly-one" | "one-or-more" | "unordered" => self.expression()?,
            "exists" => exists(self.expression()?),
            "empty" => call(Function::Not, exists(self.expression()?)),
            "data" => self.expression().and_then(|argument| self.atomized(argument, start))?,
            _ => match Atomic::named(name) {
                Some(wanted) => {
                    let (start, value) = (self.scanner.offset(), self.expression()?);
                    self.cast(wanted, value, start)?
                }
                None => return self.declared_call(name, start),
            },
        };
        self.scanner.expect(")")?;
        Ok(Some(expr))
    }

    /// Atomises a sequence: replaces each node by its value.
    pub fn atomized(&self, expr: Expr, start: usize) -> Result<Expr> {
        Ok(match expr {
            Expr::Element(_) => {
                return Err(self.unsupported(start, "the value of a constructed element", "use its content"));
            }
            Expr::Sequence(parts) => Expr::Sequence(
                parts.into_iter().map(|part| self.atomized(part, start)).collect::<Result<_>>()?,
            ),
            Expr::Flwor(flwor) => {
                Expr::Flwor(Box::new(Flwor { result: self.atomized(flwor.result, start)?, ..*flwor }))
            }
            Expr::If(parts) => {
                let [condition, then, otherwise] = *parts;
                Expr::If(Box::new([condition, self.atomized(then, start)?, self.atomized(otherwise, start)?]))
            }
            nodes if nodes.kind() == Kind::Nodes && !nodes.is_atomized() => {
                Expr::Call(Function::Data, vec![nodes])
            }
            value => value,
        })
    }
}

/// Whether it only filters one node set, so that its result is distinct and in document order.
fn is_filter(flwor: &Flwor) -> bool {
    flwor.order.is_empty()
        && flwor.variables().count() == 1
        && flwor.variables().all(|(_, source)| !matches!(source.numbered(), Some(Expr::Flwor(_))))
        && flwor.variables().all(|(name, _)| matches!(&flwor.result, Expr::Bound(result) if name == result))
        && !matches!(flwor.clauses[0], Clause::Where(_))
}
