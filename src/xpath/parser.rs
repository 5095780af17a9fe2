//! The grammar of expressions, by recursive descent. That of paths is in `steps`.

use std::collections::BTreeMap;

use super::library::{FUNCTIONS, Signature};
use super::scanner::Scanner;
use super::{Arithmetic, Comparison, Expr, Kind};
use crate::error::nearest;
use crate::{Error, Result};

/// Brackets and parentheses open at once. Written queries seldom pass five.
pub const MAX_NESTING: usize = 40;

/// The depth of a tree, where each operator, call, step and predicate of a chain counts as a level.
/// Consumers may recurse this far.
pub const MAX_DEPTH: usize = 200;

/// Operands of one `or`, `and`, `|` or call. SQLite allows 500 terms in a compound `SELECT`.
pub const MAX_OPERANDS: usize = 500;

/// Parses XPath 1.0, the functions of [`Function`](super::Function), `a/(b|c)` and `Q{namespace}local`.
///
/// `namespaces` binds prefixes; `xml` is always bound. An error is located in `text`, with no file.
pub fn parse(text: &str, namespaces: &BTreeMap<String, String>) -> Result<Expr> {
    let mut parser = Parser { scanner: Scanner::new(text), namespaces, nesting: 0 };
    parser.refuse_xquery()?;
    let expr = parser.expression()?;
    match parser.scanner.peek() {
        None => Ok(expr),
        Some(_) => Err(parser.scanner.unexpected("an operator or the end of the query")),
    }
}

pub(super) struct Parser<'a> {
    pub scanner: Scanner<'a>,
    pub namespaces: &'a BTreeMap<String, String>,
    nesting: usize,
}

type Rule<'a> = fn(&mut Parser<'a>) -> Result<Expr>;
type Join<Operator> = fn(Operator, Box<Expr>, Box<Expr>) -> Expr;

impl<'a> Parser<'a> {
    pub fn expression(&mut self) -> Result<Expr> {
        let start = self.scanner.offset();
        self.within(self.nesting, MAX_NESTING, "brackets open at once")?;
        self.nesting += 1;
        let expr = joined(self.list("or", Self::conjunction)?, Expr::Or);
        self.nesting -= 1;
        if expr.depth() > MAX_DEPTH {
            return Err(self.scanner.place(start, past_limit(MAX_DEPTH, LEVELS)));
        }
        Ok(expr)
    }

    /// A literal, number, variable, call or expression in parentheses, if one comes next.
    pub fn primary(&mut self) -> Result<Option<Expr>> {
        Ok(Some(if let Some(literal) = self.scanner.literal()? {
            Expr::Literal(literal)
        } else if self.scanner.at_number() {
            Expr::Number(self.scanner.number()?)
        } else if self.scanner.take("$") {
            let name = self.scanner.adjacent_name();
            Expr::Variable(name.ok_or_else(|| self.scanner.unexpected("a name after `$`"))?.to_owned())
        } else if self.scanner.take("(") {
            let expr = self.expression()?;
            self.scanner.expect(")")?;
            expr
        } else {
            let start = self.scanner.offset();
            let Some(name) = self.function_name() else { return Ok(None) };
            self.call(&name, start)?
        }))
    }

    /// Takes a function's name and its `(`, if they come next.
    pub fn function_name(&mut self) -> Option<String> {
        let mut ahead = self.scanner;
        let mut name = ahead.name()?.to_owned();
        if ahead.take_adjacent(":") {
            name = format!("{name}:{}", ahead.adjacent_name()?);
        }
        (!NODE_TYPES.contains(&name.as_str()) && ahead.take("(")).then(|| {
            self.scanner = ahead;
            name
        })
    }

    pub fn require_nodes(&self, expr: &Expr, start: usize, user: &str) -> Result<()> {
        match expr.kind() {
            Kind::Nodes => Ok(()),
            kind => {
                Err(self.scanner.place(start, Error::input(format!("{user} needs a node set, not {kind}"))))
            }
        }
    }

    fn conjunction(&mut self) -> Result<Expr> {
        Ok(joined(self.list("and", Self::equality)?, Expr::And))
    }

    fn equality(&mut self) -> Result<Expr> {
        let operators = [Comparison::Equal, Comparison::NotEqual];
        self.chain(&operators, Comparison::symbol, Self::relation, Expr::Compare)
    }

    fn relation(&mut self) -> Result<Expr> {
        use Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};
        self.chain(
            &[LessOrEqual, Less, GreaterOrEqual, Greater],
            Comparison::symbol,
            Self::sum,
            Expr::Compare,
        )
    }

    fn sum(&mut self) -> Result<Expr> {
        self.chain(
            &[Arithmetic::Add, Arithmetic::Subtract],
            Arithmetic::symbol,
            Self::product,
            Expr::Arithmetic,
        )
    }

    fn product(&mut self) -> Result<Expr> {
        let operators = [Arithmetic::Multiply, Arithmetic::Divide, Arithmetic::Modulo];
        self.chain(&operators, Arithmetic::symbol, Self::negation, Expr::Arithmetic)
    }

    fn negation(&mut self) -> Result<Expr> {
        let mut signs = 0;
        while self.scanner.take("-") {
            signs += 1;
            self.within(signs, MAX_DEPTH, LEVELS)?;
        }
        Ok((0..signs).fold(self.union()?, |operand, _| Expr::Negate(Box::new(operand))))
    }

    fn union(&mut self) -> Result<Expr> {
        let operands = self.list("|", Self::path)?;
        if operands.len() > 1 {
            operands.iter().try_for_each(|(start, operand)| self.require_nodes(operand, *start, "`|`"))?;
        }
        Ok(joined(operands, Expr::Union))
    }

    fn call(&mut self, name: &str, start: usize) -> Result<Expr> {
        let Some(signature) = FUNCTIONS.iter().find(|signature| signature.name == name) else {
            return Err(self.scanner.place(start, unknown_function(name)));
        };
        let arguments =
            if self.scanner.peek() == Some(')') { Vec::new() } else { self.list(",", Self::expression)? };
        self.scanner.expect(")")?;
        if !(signature.fewest..=signature.most).contains(&arguments.len()) {
            return Err(self.scanner.place(start, wrong_arity(signature, arguments.len())));
        }
        if let (true, Some((start, argument))) = (signature.takes_nodes, arguments.first()) {
            self.require_nodes(argument, *start, &format!("{name}()"))?;
        }
        Ok(Expr::Call(signature.function, arguments.into_iter().map(|(_, argument)| argument).collect()))
    }

    /// One or more operands with a separator between them, each with its offset.
    fn list(&mut self, separator: &str, operand: Rule<'a>) -> Result<Vec<(usize, Expr)>> {
        let mut operands = vec![(self.scanner.offset(), operand(self)?)];
        while self.scanner.take(separator) {
            self.within(operands.len() + 1, MAX_OPERANDS, "operands in one list")?;
            operands.push((self.scanner.offset(), operand(self)?));
        }
        Ok(operands)
    }

    /// Operators of one precedence, which associate to the left.
    fn chain<Operator: Copy>(
        &mut self,
        operators: &[Operator],
        symbol: fn(Operator) -> &'static str,
        operand: Rule<'a>,
        join: Join<Operator>,
    ) -> Result<Expr> {
        let (mut left, mut length) = (operand(self)?, 0);
        while let Some(&operator) = operators.iter().find(|&&operator| self.scanner.take(symbol(operator))) {
            length += 1;
            self.within(length, MAX_DEPTH, LEVELS)?;
            left = join(operator, Box::new(left), Box::new(operand(self)?));
        }
        Ok(left)
    }

    fn within(&mut self, found: usize, limit: usize, what: &str) -> Result<()> {
        if found <= limit {
            return Ok(());
        }
        let offset = self.scanner.offset();
        Err(self.scanner.place(offset, past_limit(limit, what)))
    }

    fn refuse_xquery(&mut self) -> Result<()> {
        let start = self.scanner.offset();
        let mut ahead = self.scanner;
        match ahead.name() {
            Some(word @ ("for" | "let" | "some" | "every")) if ahead.take("$") => {
                let error = Error::unsupported(format!("`{word}` expressions are not supported"));
                Err(self.scanner.place(start, error.remedy("write the query as a path with predicates")))
            }
            _ => Ok(()),
        }
    }
}

/// These are followed by `(` and yet are no functions.
const NODE_TYPES: [&str; 4] = ["node", "text", "comment", "processing-instruction"];

const LEVELS: &str = "steps, predicates and operators in one chain";

fn joined(mut operands: Vec<(usize, Expr)>, join: fn(Vec<Expr>) -> Expr) -> Expr {
    match operands.len() {
        1 => operands.remove(0).1,
        _ => join(operands.into_iter().map(|(_, operand)| operand).collect()),
    }
}

fn past_limit(limit: usize, what: &str) -> Error {
    Error::unsupported(format!("the query has more than {limit} {what}"))
        .remedy("split it into simpler queries")
}

fn unknown_function(name: &str) -> Error {
    let error = Error::unsupported(format!("the function {name}() is not supported"));
    let local = name.rsplit(':').next().unwrap_or(name);
    match nearest(local, FUNCTIONS.iter().map(|signature| signature.name).chain(NODE_TYPES)) {
        Some(known) => error.remedy(format!("the nearest supported name is {known}()")),
        None => error.remedy("use the functions of XPath 1.0"),
    }
}

fn wrong_arity(signature: &Signature, found: usize) -> Error {
    let wanted = match (signature.fewest, signature.most) {
        (0, 0) => "no arguments".to_owned(),
        (1, 1) => "1 argument".to_owned(),
        (fewest, usize::MAX) => format!("at least {fewest} arguments"),
        (fewest, most) if fewest == most => format!("{most} arguments"),
        (fewest, most) => format!("{fewest} or {most} arguments"),
    };
    Error::input(format!("{}() takes {wanted}, not {found}", signature.name))
}
