//! The grammar of expressions, by recursive descent. Paths are parsed in `steps.rs`.

use std::collections::BTreeMap;

use super::declarations::Functions;
use super::flwor::{Variables, XPATH_MARK, is_xquery};
use super::operators::Written;
use super::scanner::Scanner;
use super::signatures::{FUNCTIONS, Signature};
use super::{Arithmetic, Comparison, Expr, Function, Kind, NodeComparison, SetOperator, dates};
use crate::error::nearest;
use crate::{Error, Result};

/// Brackets and parentheses open at once. Real queries seldom pass five.
pub const MAX_NESTING: usize = 40;

/// The depth of a tree, where each operator, call, step and predicate of a chain counts as a level.
/// Consumers may recurse this far.
pub const MAX_DEPTH: usize = 200;

/// Operands of one `or`, `and`, `|` or call. SQLite allows 500 terms in a compound `SELECT`.
pub const MAX_OPERANDS: usize = 500;

/// Parses XPath 1.0, and the parts of later versions that `docs/queries.md` lists.
///
/// `namespaces` binds prefixes; `xml` is always bound. An error is located in `text`, with no file.
pub fn parse(text: &str, namespaces: &BTreeMap<String, String>) -> Result<Expr> {
    let mut parser = Parser::new(text, namespaces, false);
    parser.scanner.take(XPATH_MARK);
    parser.refuse_xquery()?;
    let expr = parser.expression()?;
    parser.end(expr)
}

/// Parses the part of XQuery that `docs/queries.md` describes.
pub fn parse_xquery(text: &str, namespaces: &BTreeMap<String, String>) -> Result<Expr> {
    let mut parser = Parser::new(text, namespaces, true);
    parser.prolog()?;
    parser.check_forward_calls()?;
    let expr = parser.sequence()?;
    let expr = if expr.kind() == Kind::Sequence { parser.with_one_value_each(expr) } else { expr };
    parser.end(expr)
}

/// Parses XQuery or XPath, as the start of the text suggests.
pub fn parse_query(text: &str, namespaces: &BTreeMap<String, String>) -> Result<Expr> {
    if is_xquery(text) { parse_xquery(text, namespaces) } else { parse(text, namespaces) }
}

pub(super) struct Parser<'a> {
    pub scanner: Scanner<'a>,
    pub namespaces: BTreeMap<String, String>,
    /// The namespace of element names that have no prefix.
    pub default_namespace: String,
    pub nesting: usize,
    pub is_xquery: bool,
    /// How many predicates and `/(...)` steps are open. Outside them XQuery's context is the document.
    pub predicates: usize,
    pub variables: Variables,
    pub functions: Functions<'a>,
    /// Whether `collection()` or `doc()` has come up.
    pub crosses_documents: bool,
}

type Rule<'a> = fn(&mut Parser<'a>) -> Result<Expr>;
type Join<'a, Operator> = fn(&Parser<'a>, Operator, Expr, Expr, usize) -> Result<Expr>;

impl<'a> Parser<'a> {
    fn new(text: &'a str, namespaces: &BTreeMap<String, String>, is_xquery: bool) -> Self {
        let scanner = if is_xquery { Scanner::for_xquery(text) } else { Scanner::new(text) };
        let (default_namespace, nesting, predicates, variables, crosses_documents) = Default::default();
        Self {
            scanner,
            namespaces: namespaces.clone(),
            default_namespace,
            nesting,
            is_xquery,
            predicates,
            variables,
            functions: Functions::default(),
            crosses_documents,
        }
    }

    fn end(&mut self, expr: Expr) -> Result<Expr> {
        match self.scanner.peek() {
            None => Ok(expr),
            Some(_) => Err(self.scanner.unexpected("an operator or the end of the query")),
        }
    }

    pub fn expression(&mut self) -> Result<Expr> {
        let start = self.scanner.offset();
        self.check_limit(self.nesting, MAX_NESTING, "brackets open at once")?;
        self.nesting += 1;
        let expr = match if self.is_xquery { self.keyword_expression()? } else { None } {
            Some(expr) => expr,
            None => self.disjunction()?,
        };
        self.nesting -= 1;
        if expr.depth() > MAX_DEPTH {
            return Err(self.scanner.locate(start, limit_error(MAX_DEPTH, LEVELS)));
        }
        Ok(expr)
    }

    /// A literal, number, variable, call or expression in parentheses, if one comes next.
    pub fn primary(&mut self) -> Result<Option<Expr>> {
        Ok(Some(if let Some(literal) = self.scanner.literal()? {
            Expr::Literal(literal)
        } else if self.scanner.at_number() {
            match self.scanner.number()? {
                (number, _) if number < (1u64 << f64::MANTISSA_DIGITS) as f64 => Expr::Number(number),
                // A double would lose digits that a comparison with a long key needs.
                (_, numeral) => Expr::Call(Function::Number, vec![Expr::Literal(numeral.into())]),
            }
        } else if self.scanner.take("$") {
            let name = self.scanner.adjacent_name();
            let name = name.ok_or_else(|| self.scanner.unexpected("a name after `$`"))?;
            self.variable(name)?
        } else if self.is_xquery && self.scanner.take("<") {
            let mut parts = Vec::new();
            self.element(&mut parts)?;
            Expr::Element(parts)
        } else if self.scanner.take("(") {
            self.parenthesized()?
        } else if self.is_xquery && self.take_ordering() {
            self.enclosed("`{`")?
        } else {
            let start = self.scanner.offset();
            let Some(name) = self.function_name() else { return Ok(None) };
            self.call(&name, start)?
        }))
    }

    /// Parses what follows a `(`, through its `)`.
    pub fn parenthesized(&mut self) -> Result<Expr> {
        let expr = match (self.is_xquery, self.scanner.peek()) {
            (true, Some(')')) => Expr::Sequence(Vec::new()),
            (true, _) => self.sequence()?,
            (false, _) => self.expression()?,
        };
        self.scanner.expect(")")?;
        Ok(expr)
    }

    /// Consumes a function's name and its `(`, if they come next.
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

    /// Refuses an expression that is not a node set. A sequence passes here, and is checked by [`Self::operand`].
    pub fn require_nodes(&self, expr: &Expr, start: usize, user: &str) -> Result<()> {
        match expr.kind() {
            Kind::Nodes | Kind::Sequence => Ok(()),
            kind => {
                Err(self.scanner.locate(start, Error::input(format!("{user} needs a node set, not {kind}"))))
            }
        }
    }

    /// Parses a name that may have a prefix, as it is written.
    pub fn qualified_name(&mut self, wanted: &str) -> Result<String> {
        let first = self.scanner.name().ok_or_else(|| self.scanner.unexpected(wanted))?;
        if !self.scanner.take_adjacent(":") {
            return Ok(first.into());
        }
        let local = self.scanner.adjacent_name();
        Ok(format!("{first}:{}", local.ok_or_else(|| self.scanner.unexpected("a name after the prefix"))?))
    }

    /// Parses the arguments of a call through its `)`, each with its offset.
    pub fn arguments(&mut self) -> Result<Vec<(usize, Expr)>> {
        let arguments =
            if self.scanner.peek() == Some(')') { Vec::new() } else { self.list(",", Self::expression)? };
        self.scanner.expect(")").map(|()| arguments)
    }

    fn disjunction(&mut self) -> Result<Expr> {
        let operands = self.list("or", Self::conjunction)?;
        self.joined(operands, Expr::Or)
    }

    fn conjunction(&mut self) -> Result<Expr> {
        let operands = self.list("and", Self::equality)?;
        self.joined(operands, Expr::And)
    }

    fn equality(&mut self) -> Result<Expr> {
        let operators = Written::all(&[Comparison::Equal, Comparison::NotEqual]);
        self.chain(&operators, Self::take_comparison, Self::relation, Self::comparison)
    }

    fn relation(&mut self) -> Result<Expr> {
        use Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let operators = Written::all(&[LessOrEqual, Less, GreaterOrEqual, Greater]);
        self.chain(&operators, Self::take_comparison, Self::node_order, Self::comparison)
    }

    fn take_comparison(&mut self, Written { comparison, is_of_values }: Written) -> bool {
        match is_of_values {
            true => self.is_xquery && self.scanner.take(comparison.word()),
            false => self.scanner.take(comparison.symbol()),
        }
    }

    fn node_order(&mut self) -> Result<Expr> {
        let operators = [NodeComparison::Is, NodeComparison::Precedes, NodeComparison::Follows];
        let take = |parser: &mut Self, operator: NodeComparison| parser.scanner.take(operator.symbol());
        self.chain(&operators, take, Self::sum, Self::node_comparison)
    }

    fn sum(&mut self) -> Result<Expr> {
        self.chain(&[Arithmetic::Add, Arithmetic::Subtract], Self::take_sign, Self::product, Self::arithmetic)
    }

    fn product(&mut self) -> Result<Expr> {
        let operators = [Arithmetic::Multiply, Arithmetic::Divide, Arithmetic::Modulo];
        self.chain(&operators, Self::take_sign, Self::negation, Self::arithmetic)
    }

    fn take_sign(&mut self, operator: Arithmetic) -> bool {
        self.scanner.take(operator.symbol())
    }

    fn negation(&mut self) -> Result<Expr> {
        let (start, mut signs) = (self.scanner.offset(), 0);
        while self.scanner.take("-") {
            signs += 1;
            self.check_limit(signs, MAX_DEPTH, LEVELS)?;
        }
        let operand = self.union()?;
        self.refuse_operator()?;
        (0..signs).try_fold(operand, |operand, _| self.negated(operand, start))
    }

    fn union(&mut self) -> Result<Expr> {
        let mut operands = self.list("|", Self::intersection)?;
        while self.scanner.take("union") {
            operands.extend(self.list("|", Self::intersection)?);
            self.check_limit(operands.len(), MAX_OPERANDS, "operands in one list")?;
        }
        if operands.len() > 1 {
            operands.iter().try_for_each(|(start, operand)| self.require_nodes(operand, *start, "`|`"))?;
        }
        self.joined(operands, Expr::Union)
    }

    fn intersection(&mut self) -> Result<Expr> {
        let take = |parser: &mut Self, operator: SetOperator| parser.scanner.take(operator.word());
        self.chain(&[SetOperator::Intersect, SetOperator::Except], take, Self::path, Self::combination)
    }

    fn call(&mut self, name: &str, start: usize) -> Result<Expr> {
        use Function::{Lang, Last, Position};
        let name = name.strip_prefix("fn:").filter(|_| self.is_xquery).unwrap_or(name);
        if let Some(expr) = self.document_call(name, start)? {
            return Ok(expr);
        }
        if self.is_xquery
            && let Some(expr) = self.xquery_call(name, start)?
        {
            return Ok(expr);
        } else if let Some(expr) = self.date_call(name)? {
            return Ok(expr);
        }
        let Some(signature) = xpath_functions().find(|signature| signature.name == name) else {
            return Err(self.scanner.locate(start, unknown_function(name)));
        };
        let arguments = self.arguments()?;
        if !(signature.min_arguments..=signature.max_arguments).contains(&arguments.len()) {
            return Err(self.scanner.locate(start, wrong_arity(signature, arguments.len())));
        }
        let uses_context = matches!(signature.function, Last | Position | Lang)
            || (arguments.is_empty() && signature.max_arguments > 0);
        if self.is_xquery && self.predicates == 0 && uses_context {
            return Err(self.unsupported(
                start,
                &format!("{name}() of the context outside a predicate"),
                "name a variable",
            ));
        }
        if signature.function == Function::Id && self.predicates == 0 {
            self.require_current_document(start, "id()")?;
        }
        self.library_call(signature, arguments)
    }

    /// Checks and converts the arguments of a function of [`FUNCTIONS`].
    fn library_call(&mut self, signature: &Signature, arguments: Vec<(usize, Expr)>) -> Result<Expr> {
        use Function::{Avg, Boolean, Ceiling, Count, Floor, Max, Min, Not, Number, Round, StringJoin, Sum};
        let (function, mut converted) = (signature.function, Vec::new());
        for (start, argument) in arguments {
            if matches!(function, Sum | Min | Max | Avg) && self.is_xquery {
                self.refuse_first_node_only(function, &argument, start)?;
            }
            if matches!(function, Min | Max) && self.is_xquery && argument.date_type().is_some() {
                let call = self.extreme_date(function, argument.into_sequence(), start)?;
                return Ok(self.optional(call));
            } else if matches!(function, Sum | Min | Max | Avg | Floor | Ceiling | Round) {
                self.refuse_as_number(&argument, start)?;
            }
            let takes_items = self.is_xquery && argument.kind() != Kind::Nodes;
            converted.push(match function {
                Count if takes_items => argument.into_sequence(),
                Sum | Min | Max | Avg if takes_items => self.atomized(argument.into_sequence(), start)?,
                StringJoin if converted.is_empty() && argument.kind() == Kind::Sequence => {
                    self.atomized(argument, start)?
                }
                Not | Boolean => self.operand(argument, start)?.with_false_for_nothing(),
                Number => self.operand(argument, start)?.with_nan_for_nothing(),
                _ if signature.takes_nodes => {
                    self.require_nodes(&argument, start, &format!("{}()", signature.name))?;
                    self.operand(argument, start)?
                }
                _ => self.operand(argument, start)?,
            });
        }
        let call = Expr::Call(function, converted);
        Ok(if matches!(function, Min | Max | Avg | Floor | Ceiling | Round) {
            self.optional(call)
        } else {
            call
        })
    }

    fn joined(&self, mut operands: Vec<(usize, Expr)>, join: fn(Vec<Expr>) -> Expr) -> Result<Expr> {
        if operands.len() == 1 {
            return Ok(operands.remove(0).1);
        }
        Ok(join(
            operands
                .into_iter()
                .map(|(start, operand)| self.operand(operand, start).map(Expr::with_false_for_nothing))
                .collect::<Result<_>>()?,
        ))
    }

    /// One or more operands with a separator between them, each with its offset.
    pub fn list(&mut self, separator: &str, operand: Rule<'a>) -> Result<Vec<(usize, Expr)>> {
        let mut operands = vec![(self.scanner.offset(), operand(self)?)];
        while self.scanner.take(separator) {
            self.check_limit(operands.len() + 1, MAX_OPERANDS, "operands in one list")?;
            operands.push((self.scanner.offset(), operand(self)?));
        }
        Ok(operands)
    }

    /// Operators of one precedence, which associate to the left.
    fn chain<Operator: Copy>(
        &mut self,
        operators: &[Operator],
        take: fn(&mut Self, Operator) -> bool,
        operand: Rule<'a>,
        join: Join<'a, Operator>,
    ) -> Result<Expr> {
        let (start, mut left, mut length) = (self.scanner.offset(), operand(self)?, 0);
        while let Some(&operator) = operators.iter().find(|&&operator| take(self, operator)) {
            length += 1;
            self.check_limit(length, MAX_DEPTH, LEVELS)?;
            let right = operand(self)?;
            left = join(self, operator, left, right, start)?;
        }
        Ok(left)
    }

    pub fn check_limit(&mut self, found: usize, limit: usize, what: &str) -> Result<()> {
        if found <= limit {
            return Ok(());
        }
        let offset = self.scanner.offset();
        Err(self.scanner.locate(offset, limit_error(limit, what)))
    }

    fn refuse_xquery(&mut self) -> Result<()> {
        let start = self.scanner.offset();
        let mut ahead = self.scanner;
        match ahead.name() {
            Some(word @ ("for" | "let" | "some" | "every")) if ahead.take("$") => {
                let error = Error::unsupported(format!("`{word}` expressions are not XPath 1.0"));
                Err(self.scanner.locate(start, error.remedy("give the query as `xquery`")))
            }
            _ => Ok(()),
        }
    }
}

/// Node tests, which look like function calls.
const NODE_TYPES: [&str; 4] = ["node", "text", "comment", "processing-instruction"];

const LEVELS: &str = "steps, predicates and operators in one chain";

fn xpath_functions() -> impl Iterator<Item = &'static Signature> {
    FUNCTIONS.iter().take(Function::Data as usize)
}

fn limit_error(limit: usize, what: &str) -> Error {
    Error::unsupported(format!("the query has more than {limit} {what}"))
        .remedy("split it into simpler queries")
}

fn unknown_function(name: &str) -> Error {
    let error = Error::unsupported(format!("the function {name}() is not supported"));
    let local = name.rsplit(':').next().unwrap_or(name);
    let names = xpath_functions().map(|signature| signature.name);
    match nearest(local, names.chain(NODE_TYPES).chain(dates::FUNCTIONS.map(|(name, ..)| name))) {
        Some(known) => error.remedy(format!("the nearest supported name is {known}()")),
        None => error.remedy("use the functions of XPath 1.0"),
    }
}

fn wrong_arity(signature: &Signature, found: usize) -> Error {
    let wanted = match (signature.min_arguments, signature.max_arguments) {
        (0, 0) => "no arguments".to_owned(),
        (1, 1) => "1 argument".to_owned(),
        (min, usize::MAX) => format!("at least {min} arguments"),
        (min, max) if min == max => format!("{max} arguments"),
        (min, max) => format!("{min} or {max} arguments"),
    };
    Error::input(format!("{}() takes {wanted}, not {found}", signature.name))
}
