//! Parses and checks the statement, and spells its parameters for an engine.

use std::ops::{ControlFlow, Range};
use std::path::Path;
use std::sync::Arc;

use sqlparser::ast::{self, Visit, Visitor};
use sqlparser::dialect::{Dialect as Grammar, PostgreSqlDialect, SQLiteDialect};
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Span, Token, Tokenizer};

use crate::error::Location;
use crate::sql::{Dialect, Printed};
use crate::{Error, Result};

/// A chain of operators is a tree of its own length, which is walked by recursion.
const MAX_TOKENS: usize = 4000;

#[derive(Debug, Clone)]
pub struct Select {
    /// As it was written, up to its last token. It has no semicolon.
    pub text: String,
    pub(super) tree: ast::Query,
    /// Each use of a parameter with its name, in the order of the text.
    pub(super) uses: Vec<(Range<usize>, String)>,
}

/// Whether a query in no stated language is SQL. XPath too may begin with `select`, so ask only if it is not XPath.
pub fn is_sql(text: &str) -> bool {
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '(');
        let comments = [("--", "\n"), ("/*", "*/")].into_iter();
        let mut after = comments.filter_map(|(start, end)| rest.strip_prefix(start)?.split_once(end));
        let Some((_, after)) = after.next() else { break };
        rest = after;
    }
    let (word, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len()));
    ["select", "with"].iter().any(|start| word.eq_ignore_ascii_case(start))
        && after.starts_with(char::is_whitespace)
}

impl Select {
    /// An error is located in `text`.
    pub fn parse(text: &str) -> Result<Self> {
        let select = Self::parse_with_any_parameters(text)?;
        let is_name = |name: &str| name.starts_with(|c: char| c.is_alphabetic() || c == '_');
        match select.uses.iter().find(|(_, name)| !is_name(name)) {
            Some((span, _)) => {
                Err(Error::input(format!("the parameter {} has no name", &text[span.clone()]))
                    .at(place(text, span.start))
                    .remedy("write it as :name"))
            }
            None => Ok(select),
        }
    }

    /// Also takes `$1` and `?`.
    pub fn parse_with_any_parameters(text: &str) -> Result<Self> {
        let (tree, end) = parse_as(&PostgreSqlDialect {}, text)
            .or_else(|error| parse_as(&SQLiteDialect {}, text).map_err(|_| error))?;
        let mut checker = Checker { text, uses: Vec::new() };
        if tree.visit(&mut checker).is_break() {
            return Err(not_a_select());
        }
        checker.uses.sort_by_key(|(span, _)| span.start);
        Ok(Self { text: text[..end].to_owned(), tree, uses: checker.uses })
    }

    /// The names of its parameters, each once, in order of first use.
    pub fn parameters(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for (_, name) in &self.uses {
            names.extend((!names.contains(&name.as_str())).then_some(name.as_str()));
        }
        names
    }

    /// The text, with the engine's placeholders for the parameters.
    pub fn print(&self, dialect: &dyn Dialect) -> Printed {
        let parameters: Vec<Arc<str>> = self.parameters().into_iter().map(Arc::from).collect();
        let placeholders = dialect.placeholders(&self.parameters(), &parameters);
        let spelled = self.uses.iter().filter_map(|(span, name)| {
            Some((span.clone(), placeholders.iter().find(|(_, known)| known == name)?.0.clone()))
        });
        Printed { text: self.replaced(spelled).trim_start().to_owned(), parameters }
    }

    /// The text with these parts replaced. They come in order, and do not overlap.
    pub fn replaced(&self, parts: impl IntoIterator<Item = (Range<usize>, String)>) -> String {
        let (mut text, mut end) = (String::new(), 0);
        for (span, part) in parts {
            text += &self.text[end..span.start];
            text += &part;
            end = span.end;
        }
        text + &self.text[end..]
    }

    /// A key that is equal for statements that differ only in spacing, comments and the case of keywords.
    pub fn canonical_form(&self) -> String {
        self.tree.to_string()
    }

    /// Whether its answer may depend on the order in which the engine reads the rows.
    pub fn may_vary(&self) -> bool {
        struct Finder;
        impl Visitor for Finder {
            type Break = ();

            fn pre_visit_query(&mut self, query: &ast::Query) -> ControlFlow<()> {
                stop_if(query.limit_clause.is_some() || query.fetch.is_some())
            }

            fn pre_visit_select(&mut self, select: &ast::Select) -> ControlFlow<()> {
                stop_if(matches!(select.distinct, Some(ast::Distinct::On(_))))
            }

            fn pre_visit_expr(&mut self, expr: &ast::Expr) -> ControlFlow<()> {
                let ast::Expr::Function(function) = expr else { return ControlFlow::Continue(()) };
                let name = function.name.to_string().to_ascii_lowercase();
                stop_if(
                    function.over.is_some()
                        || name.ends_with("_agg")
                        || name.contains("group_")
                        || name == "random",
                )
            }
        }
        self.tree.visit(&mut Finder).is_break()
    }
}

/// The tree, and where its last token ends.
fn parse_as(grammar: &dyn Grammar, text: &str) -> Result<(ast::Query, usize)> {
    let tokens = Tokenizer::new(grammar, text).tokenize_with_location().map_err(|cause| {
        Error::input(format!("the SQL cannot be read: {}", cause.message))
            .at(place(text, offset(text, cause.location.line, cause.location.column)))
    })?;
    let words = tokens.iter().filter(|word| !matches!(word.token, Token::Whitespace(_) | Token::SemiColon));
    if words.clone().count() > MAX_TOKENS {
        return Err(Error::unsupported(format!("the SQL has more than {MAX_TOKENS} words and signs"))
            .remedy("shorten it, or split it"));
    }
    let end = words.clone().next_back().map_or(0, |last| range(text, last.span).end);
    let statements = Parser::new(grammar).with_tokens_with_locations(tokens).parse_statements();
    let mut statements = statements.map_err(|cause| syntax_error(text, cause))?;
    match statements.pop() {
        Some(ast::Statement::Query(query)) if statements.is_empty() => Ok((*query, end)),
        _ => Err(not_a_select()),
    }
}

fn not_a_select() -> Error {
    Error::input("the SQL must be a single SELECT that changes and locks nothing")
        .remedy("give each statement a query of its own, and describe changes under `writes`")
}

/// The parser tells the place only in its message.
fn syntax_error(text: &str, cause: ParserError) -> Error {
    let (ParserError::ParserError(message) | ParserError::TokenizerError(message)) = cause else {
        return Error::unsupported("the SQL is nested too deeply").remedy("name its parts with WITH");
    };
    let located = message.rsplit_once(" at Line: ").and_then(|(message, place)| {
        let (line, column) = place.split_once(", Column: ")?;
        Some((message, offset(text, line.parse().ok()?, column.parse().ok()?)))
    });
    let (message, at) = located.unwrap_or((&message, text.trim_end().len()));
    let message = message.replacen("Expected:", "expected", 1).replacen("found:", "found", 1);
    Error::input(format!("the SQL cannot be read: {message}")).at(place(text, at))
}

fn place(text: &str, offset: usize) -> Location {
    Location::in_text(Path::new(""), text, offset)
}

/// The bytes of `text` in `span`.
pub(super) fn range(text: &str, span: Span) -> Range<usize> {
    offset(text, span.start.line, span.start.column)..offset(text, span.end.line, span.end.column)
}

/// Lines and columns count from 1, and columns count characters.
fn offset(text: &str, line: u64, column: u64) -> usize {
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1) as usize).map(str::len).sum();
    let found = text[start..].char_indices().nth(column.saturating_sub(1) as usize);
    found.map_or(text.len(), |(at, _)| start + at)
}

fn stop_if(condition: bool) -> ControlFlow<()> {
    if condition { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

/// Collects the parameters, and stops at anything that writes or locks.
struct Checker<'t> {
    text: &'t str,
    uses: Vec<(Range<usize>, String)>,
}

impl Visitor for Checker<'_> {
    type Break = ();

    fn pre_visit_statement(&mut self, _: &ast::Statement) -> ControlFlow<()> {
        ControlFlow::Break(())
    }

    fn pre_visit_query(&mut self, query: &ast::Query) -> ControlFlow<()> {
        stop_if(!query.locks.is_empty())
    }

    fn pre_visit_select(&mut self, select: &ast::Select) -> ControlFlow<()> {
        stop_if(select.into.is_some())
    }

    fn pre_visit_value(&mut self, value: &ast::ValueWithSpan) -> ControlFlow<()> {
        if let ast::Value::Placeholder(spelling) = &value.value {
            self.uses.push((range(self.text, value.span), spelling.chars().skip(1).collect()));
        }
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_single_select_is_taken() {
        for text in [
            "DELETE FROM v_a",
            "SELECT 1; SELECT 2",
            "WITH gone AS (DELETE FROM a RETURNING *) SELECT * FROM gone",
            "WITH a AS (SELECT 1) INSERT INTO b SELECT * FROM a",
            "SELECT * INTO b FROM v_a",
            "SELECT * FROM v_a FOR UPDATE",
            "",
        ] {
            assert!(Select::parse(text).unwrap_err().to_string().contains("single SELECT"), "{text}");
        }
    }

    #[test]
    fn parameters_are_found_outside_strings_comments_and_casts() {
        let select =
            Select::parse("SELECT 'é:a', b::text -- :c\nFROM t WHERE é = :d OR f IN (:e, :d); -- end")
                .unwrap();
        assert_eq!(select.parameters(), ["d", "e"]);
        let numbered = select.uses.iter().map(|(span, name)| (span.clone(), name.to_uppercase()));
        assert_eq!(
            select.replaced(numbered),
            "SELECT 'é:a', b::text -- :c\nFROM t WHERE é = D OR f IN (E, D)"
        );
        assert!(Select::parse("SELECT $1").unwrap_err().to_string().contains("has no name"));
    }
}
