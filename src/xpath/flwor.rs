//! The grammar of XQuery's prolog, FLWOR, quantifiers and `if`.
//!
//! A `let` is inlined: its value is copied to each use of its variable.

use super::parser::{MAX_OPERANDS, Parser};
use super::positional::filter_before_numbering;
use super::scanner::{Scanner, collapse_space};
use super::{Clause, Expr, Flwor, Function, Kind, OrderKey};
use crate::{Error, Result};

/// Inlining can double the tree at each `let`. Real queries copy a few hundred nodes.
const MAX_INLINED_NODES: usize = 20_000;

/// Put before XPath that starts like XQuery and would mean something else as that.
pub const XPATH_MARK: &str = "(: XPath 1.0 :)";

/// The variables in scope at the parser's position.
#[derive(Default)]
pub(super) struct Variables {
    /// Innermost last.
    pub scope: Vec<(String, Expr)>,
    /// The name of every `for` variable so far, made unique.
    declared: Vec<String>,
    /// How many FLWOR expressions and quantifiers around the position have had a `for`.
    pub loops: usize,
    /// After a `group by` over all documents: how many of the variables were bound before its first `for`.
    pub before_groups: Option<usize>,
    copied: usize,
    /// How many of the first variables in `scope` the prolog has declared.
    globals: usize,
}

impl Variables {
    /// A name for a `for` variable that no other has.
    pub fn unique(&mut self, name: &str) -> String {
        let is_taken = self.declared.iter().any(|known| known == name);
        let unique = if is_taken { format!("{name}#{}", self.declared.len()) } else { name.to_owned() };
        self.declared.push(unique.clone());
        unique
    }

    pub fn declare_global(&mut self, name: String, value: Expr) {
        self.scope.push((name, value));
        self.globals += 1;
    }

    /// Hides the names of all but the prolog's variables, and adds a function's parameters. Gives the earlier names.
    pub fn enter_function(&mut self, parameters: Vec<(String, Expr)>, in_predicate: bool) -> Vec<String> {
        let names = self.scope.iter().map(|(name, _)| name.clone()).collect();
        let locals = self.scope[self.globals..].iter_mut();
        locals.filter(|(name, _)| !name.starts_with('$')).for_each(|(name, _)| name.clear());
        // Like a `for`, a predicate is evaluated for one node at a time.
        self.scope.extend(in_predicate.then(|| (String::new(), Expr::Bound(String::new()))));
        self.scope.extend(parameters);
        names
    }

    pub fn leave_function(&mut self, names: Vec<String>) {
        self.scope.truncate(names.len());
        self.scope.iter_mut().zip(names).for_each(|((hidden, _), name)| *hidden = name);
    }
}

/// Whether the text starts with a construct that only XQuery has, after any opening calls and parentheses.
pub fn is_xquery(text: &str) -> bool {
    let mut scanner = Scanner::new(text);
    if scanner.take(XPATH_MARK) {
        return false;
    }
    loop {
        if scanner.take("(:") || scanner.take("<") {
            return true;
        }
        let mut word = scanner.name().unwrap_or_default().to_lowercase();
        if word == "fn" && scanner.take_adjacent(":") {
            word = scanner.name().unwrap_or_default().into();
        }
        match (word.as_str(), scanner.peek()) {
            ("for" | "let" | "some" | "every", Some('$')) => return true,
            ("if" | "doc" | "document" | "data" | "empty" | "exists" | "unordered", Some('(')) => {
                return true;
            }
            ("ordered" | "unordered", Some('{')) => return true,
            ("xquery" | "declare" | "import", _) if starts_declaration(scanner) => return true,
            _ if scanner.take("(:") => return true,
            _ if scanner.take("(") => {}
            _ => return false,
        }
    }
}

/// Whether the next word is not an operator. If so, the word before it was a keyword and not a name test.
fn starts_declaration(mut scanner: Scanner<'_>) -> bool {
    scanner.name().is_some_and(|word| {
        !["and", "or", "div", "mod", "is", "union", "intersect", "except"].contains(&word)
    })
}

impl Parser<'_> {
    pub fn prolog(&mut self) -> Result<()> {
        loop {
            let (start, mut ahead) = (self.scanner.offset(), self.scanner);
            let (Some(verb @ ("xquery" | "declare" | "import")), true) =
                (ahead.name(), starts_declaration(ahead))
            else {
                return Ok(());
            };
            self.scanner = ahead;
            let what = format!("{verb} {}", self.scanner.name().unwrap_or_default());
            match what.as_str() {
                "xquery version" => _ = self.quoted()?,
                "declare namespace" => {
                    let prefix = self.scanner.name().ok_or_else(|| self.scanner.unexpected("a prefix"))?;
                    self.scanner.expect("=")?;
                    let namespace = collapse_space(&self.quoted()?);
                    self.namespaces.insert(prefix.into(), namespace);
                }
                "declare default" if self.scanner.take("element") => {
                    self.scanner.expect("namespace")?;
                    self.default_namespace = collapse_space(&self.quoted()?);
                }
                "declare variable" => self.declare_variable()?,
                "declare function" => self.declare_function()?,
                "declare ordering" if self.scanner.take("ordered") || self.scanner.take("unordered") => {}
                _ => {
                    return Err(self.unsupported(
                        start,
                        &format!("this `{what}`"),
                        "write it into the query itself",
                    ));
                }
            }
            self.scanner.expect(";")?;
        }
    }

    /// Parses a comma-separated list of expressions.
    pub fn sequence(&mut self) -> Result<Expr> {
        let mut parts: Vec<Expr> =
            self.list(",", Self::expression)?.into_iter().map(|(_, part)| part).collect();
        Ok(if parts.len() == 1 { parts.remove(0) } else { Expr::Sequence(parts) })
    }

    /// An expression that starts with a keyword, if one comes next.
    pub fn keyword_expression(&mut self) -> Result<Option<Expr>> {
        let (start, mut ahead) = (self.scanner.offset(), self.scanner);
        let word = ahead.name().unwrap_or_default().to_lowercase();
        let Variables { loops, before_groups, .. } = self.variables;
        let outer = self.variables.scope.len();
        let expr = match (word.as_str(), ahead.peek()) {
            ("for" | "let", Some('$')) => self.flwor()?,
            ("some" | "every", Some('$')) => {
                self.scanner = ahead;
                self.quantified(word == "every")?
            }
            ("if", Some('(')) => {
                self.scanner = ahead;
                self.conditional()?
            }
            ("typeswitch" | "switch", Some('(')) | ("try" | "validate", Some('{')) => {
                return Err(self.unsupported(start, &format!("`{word}`"), "use `if` and FLWOR expressions"));
            }
            ("element" | "attribute" | "text" | "comment" | "document" | "processing-instruction", _)
                if ahead.take("{") || (ahead.name().is_some() && ahead.take("{")) =>
            {
                let remedy = "write the element itself, as in <a b=\"{...}\">{...}</a>";
                return Err(self.unsupported(start, &format!("the computed constructor `{word}`"), remedy));
            }
            _ => return Ok(None),
        };
        self.variables.scope.truncate(outer);
        (self.variables.loops, self.variables.before_groups) = (loops, before_groups);
        Ok(Some(expr))
    }

    /// Resolves `$name` to a `for` variable, the value of a `let`, or else a parameter.
    pub fn variable(&mut self, name: &str) -> Result<Expr> {
        let Some(index) = self.variables.scope.iter().rposition(|(known, _)| known == name) else {
            return Ok(Expr::Variable(name.into()));
        };
        let mut value = self.variables.scope[index].1.clone();
        if self.variables.before_groups.is_some_and(|count| index < count) && value.uses_current_document() {
            let start = self.scanner.offset();
            self.require_current_document(start, &format!("${name}, which starts at `/`,"))?;
        }
        let may_move = self.crosses_documents && self.predicates > 0;
        // Only a function's argument can depend on a context node, and here that would be another.
        let is_argument =
            self.variables.scope.iter().any(|(_, marker)| *marker == Expr::Bound(String::new()));
        let needs_root =
            may_move && is_argument && !self.functions.is_declaring && value.uses_current_document();
        if needs_root || (self.predicates > 0 && value.uses_focus()) {
            let (start, what) =
                (self.scanner.offset(), format!("using ${name} in a predicate, when it comes from another,"));
            return Err(self.unsupported(start, &what, "call the function in a `where` clause"));
        }
        if may_move {
            value.anchor();
        }
        self.count_inlined(&value).map(|()| value)
    }

    /// Counts a copy of a variable's value or a function's body towards the size of the query.
    pub fn count_inlined(&mut self, value: &Expr) -> Result<()> {
        value.walk(&mut |_| self.variables.copied += 1);
        let what = "parts once its `let` variables and functions are written out";
        self.check_limit(self.variables.copied, MAX_INLINED_NODES, what)
    }

    /// `result`, made to run for each document if that is how its variables can each have one value.
    pub fn with_one_value_each(&self, result: Expr) -> Expr {
        if !self.reuses_aggregate(&result) {
            return result;
        }
        let clauses = vec![Clause::Where(Expr::Call(Function::True, Vec::new()))];
        Expr::Flwor(Box::new(Flwor { clauses, order: Vec::new(), result }))
    }

    pub fn unsupported(&self, offset: usize, what: &str, remedy: &str) -> Error {
        self.scanner.locate(offset, Error::unsupported(format!("{what} is not supported")).remedy(remedy))
    }

    fn flwor(&mut self) -> Result<Expr> {
        let (mut clauses, mut first_for, is_outermost) = (Vec::new(), None, self.variables.loops == 0);
        // The keys by which the source of the first `for` is sorted. They break the ties of `order by`.
        let mut inherited = Vec::new();
        loop {
            let start = self.scanner.offset();
            if self.scanner.take_keyword("group") {
                if !inherited.is_empty() {
                    return Err(self.unsupported(
                        start,
                        "grouping a sorted sequence",
                        "sort after `group by`",
                    ));
                }
                self.group_by(&mut clauses, first_for.unwrap_or_default(), is_outermost, start)?;
            } else if self.scanner.take_keyword("for") {
                self.variables.loops += usize::from(first_for.is_none());
                first_for.get_or_insert(self.variables.scope.len());
                inherited.extend(self.bindings("in", &mut clauses)?);
            } else if self.scanner.take_keyword("let") {
                self.bindings(":=", &mut clauses)?;
            } else if self.scanner.take_keyword("where") {
                match self.single_value()? {
                    Expr::And(parts) => clauses.extend(parts.into_iter().map(Clause::Where)),
                    condition => clauses.push(Clause::Where(condition)),
                }
            } else {
                break;
            }
        }
        let order = [self.order()?, inherited].concat();
        let start = self.scanner.offset();
        if let Some(word) = ["group", "count"].into_iter().find(|word| self.scanner.take_keyword(word)) {
            let remedy = if word == "group" { "put it before `order by`" } else { "leave it out" };
            return Err(self.unsupported(start, &format!("the `{word}` clause here"), remedy));
        }
        self.keyword("return")?;
        let result = self.expression()?;
        if clauses.is_empty() {
            return Ok(self.with_one_value_each(result));
        }
        filter_before_numbering(&mut clauses);
        let mut flwor = Flwor { clauses, order, result };
        flwor.bind_first_members();
        Ok(Expr::Flwor(Box::new(flwor)))
    }

    /// Whether `result` uses an aggregate `let` variable twice, outside any `for`.
    ///
    /// A top-level aggregate covers all documents, but one inside an expression is computed per document. Inlining
    /// could give the two uses different values, so the caller makes the whole expression run per document.
    fn reuses_aggregate(&self, result: &Expr) -> bool {
        let uses = |within: &Expr, is_it: &dyn Fn(&Expr) -> bool| {
            let mut found = 0;
            within.walk(&mut |part| found += usize::from(is_it(part)));
            found
        };
        let mut values = self.variables.scope.iter().map(|(_, value)| value);
        values.clone().all(|value| uses(value, &|part| matches!(part, Expr::Bound(..))) == 0)
            && values.any(|value| value.is_aggregate() && uses(result, &|part| part == value.unmarked()) > 1)
    }

    /// Gives the keys by which the first source is sorted, if it is.
    fn bindings(&mut self, sign: &str, clauses: &mut Vec<Clause>) -> Result<Vec<OrderKey>> {
        let mut order = Vec::new();
        loop {
            let name = self.variable_name()?;
            // Here a type converts nothing, and is only there to be checked.
            self.declared_type()?;
            let start = self.scanner.offset();
            if self.scanner.take_keyword("allowing") {
                return Err(self.unsupported(start, "`allowing` after a variable", "leave it out"));
            } else if sign == "in" {
                order.extend(self.for_binding(name, clauses)?);
            } else {
                self.keyword(sign)?;
                let (start, value) = (self.scanner.offset(), self.expression()?);
                let value = self.check_inlinable(value, start)?;
                self.variables.scope.push((name, value));
            }
            self.check_limit(clauses.len(), MAX_OPERANDS, "clauses in one FLWOR expression")?;
            if !self.scanner.take(",") {
                return Ok(order);
            }
        }
    }

    /// Adds the clauses that iterate over `source`, and returns the expression for its current item.
    pub fn bind_for(
        &mut self,
        name: &str,
        source: Expr,
        start: usize,
        clauses: &mut Vec<Clause>,
    ) -> Result<Expr> {
        match (source.kind(), source) {
            (_, Expr::Flwor(inner)) if inner.order.is_empty() => {
                let names: Vec<String> = inner.variables().map(|(name, _)| format!("${name}")).collect();
                if self.would_shadow(&inner) {
                    let what = "going twice at once through the values of one `let`";
                    return Err(self.unsupported(start, what, "write its FLWOR expression out again"));
                }
                clauses.extend(inner.clauses);
                let item = self.bind_for(name, inner.result, start, clauses)?;
                // The item's expression uses these variables, so a second copy of the clauses must not shadow them.
                if item.kind() != Kind::Nodes {
                    self.variables
                        .scope
                        .extend(names.into_iter().map(|name| (name, Expr::Sequence(Vec::new()))));
                }
                Ok(item)
            }
            (_, Expr::Flwor(_)) => Err(self.unsupported(
                start,
                "`for` over a sorted sequence, after another clause,",
                "put `return` before this `for`, or move `order by` to the outer expression",
            )),
            (_, element @ Expr::Element(_)) => self.check_inlinable(element, start),
            (Kind::Sequence, _) => {
                Err(self.unsupported(start, "`for` over a list or an `if`", "join paths with `|`"))
            }
            (Kind::Nodes, source) => {
                let unique = self.variables.unique(name);
                let node = Expr::Bound(unique.clone());
                let item = if source.is_atomized() { Expr::Call(Function::Data, vec![node]) } else { node };
                clauses.push(Clause::For(unique, source));
                Ok(item)
            }
            (_, value) => {
                if value.may_be_nothing() {
                    clauses.push(Clause::Where(Expr::Call(Function::Exists, vec![value.clone()])));
                }
                self.check_inlinable(value, start)
            }
        }
    }

    /// Whether the clauses of `flwor` would hide variables that the item of a `for` still needs.
    pub fn would_shadow(&self, flwor: &Flwor) -> bool {
        let is_held =
            |name: &str| self.variables.scope.iter().any(|(held, _)| held.strip_prefix('$') == Some(name));
        flwor.variables().any(|(name, _)| is_held(name))
    }

    /// Refuses to bind a value inside a predicate: it may depend on the context node, which differs where it is used.
    fn check_inlinable(&self, value: Expr, start: usize) -> Result<Expr> {
        match self.predicates {
            0 => Ok(value),
            _ => Err(self.unsupported(
                start,
                "naming a value inside a predicate",
                "move the condition to `where`",
            )),
        }
    }

    fn order(&mut self) -> Result<Vec<OrderKey>> {
        let mut keys = Vec::new();
        self.scanner.take_keyword("stable");
        if !self.scanner.take_keyword("order") {
            return Ok(keys);
        }
        self.keyword("by")?;
        loop {
            let value = self.sort_key()?;
            let descending =
                !self.scanner.take_keyword("ascending") && self.scanner.take_keyword("descending");
            let mut empty_greatest = false;
            if self.scanner.take_keyword("empty") {
                empty_greatest = self.scanner.take_keyword("greatest");
                if !empty_greatest {
                    self.keyword("least")?;
                }
            }
            let start = self.scanner.offset();
            if self.scanner.take_keyword("collation") {
                return Err(self.unsupported(
                    start,
                    "`collation`",
                    "leave it out: text is sorted by code point",
                ));
            }
            keys.push(OrderKey { value, descending, empty_greatest });
            self.check_limit(keys.len(), MAX_OPERANDS, "keys in one `order by`")?;
            if !self.scanner.take(",") {
                return Ok(keys);
            }
        }
    }

    /// Rewrites `some` to `exists(...)`, and `every` to `not(exists(...))` of the negated condition.
    fn quantified(&mut self, every: bool) -> Result<Expr> {
        let negated = |expr: Expr| if every { Expr::Call(Function::Not, vec![expr]) } else { expr };
        let mut clauses = Vec::new();
        self.variables.loops += 1;
        self.bindings("in", &mut clauses)?;
        self.keyword("satisfies")?;
        clauses.push(Clause::Where(negated(self.single_value()?)));
        let examples = Flwor { clauses, order: Vec::new(), result: Expr::Number(1.0) };
        Ok(negated(Expr::Call(Function::Exists, vec![Expr::Flwor(Box::new(examples))])))
    }

    fn conditional(&mut self) -> Result<Expr> {
        self.scanner.expect("(")?;
        let condition = self.single_value()?;
        self.scanner.expect(")")?;
        self.keyword("then")?;
        let then = self.expression()?;
        self.keyword("else")?;
        Ok(Expr::If(Box::new([condition, then, self.expression()?])))
    }

    pub fn variable_name(&mut self) -> Result<String> {
        self.scanner.expect("$")?;
        Ok(self.scanner.adjacent_name().ok_or_else(|| self.scanner.unexpected("a name after `$`"))?.into())
    }

    pub fn keyword(&mut self, word: &str) -> Result<()> {
        if self.scanner.take_keyword(word) { Ok(()) } else { self.scanner.expect(word) }
    }

    fn quoted(&mut self) -> Result<String> {
        self.scanner.literal()?.ok_or_else(|| self.scanner.unexpected("a string"))
    }
}
