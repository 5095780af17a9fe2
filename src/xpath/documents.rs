//! `collection()` and `doc()`: their grammar, and which documents an expression reads.

use super::parser::Parser;
use super::{Clause, Expr, Function, Kind, Path, Start, Step};
use crate::Result;

/// The variable for a node of the current document, where `/` would mean another. No query can spell this name.
pub const CURRENT_DOCUMENT: &str = "/";

/// How often an expression is evaluated where no document is current yet.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scope<'e> {
    EachDocument,
    /// In the document of this name or, if there is none, in each.
    Named(&'e Expr),
    Once,
}

impl Expr {
    /// Whether it has `collection()` or `doc()` anywhere.
    pub fn crosses_documents(&self) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= matches!(part, Self::Call(Function::Collection | Function::Doc, _)));
        found
    }

    /// The argument of each `doc()`, once.
    pub fn document_names(&self) -> Vec<&Expr> {
        let mut names = Vec::new();
        self.walk(&mut |part| match part {
            Self::Call(Function::Doc, name) if !names.contains(&&name[0]) => names.push(&name[0]),
            _ => {}
        });
        names
    }

    /// An expression that never starts at `/`, but at `collection()` or `doc()`, is not repeated for each document.
    pub fn scope(&self) -> Scope<'_> {
        let mut starts = Vec::new();
        self.add_starts(&mut starts);
        if starts.is_empty() || starts.contains(&Scope::EachDocument) {
            return Scope::EachDocument;
        }
        starts.into_iter().find(|start| *start != Scope::Once).unwrap_or(Scope::Once)
    }

    /// The calls of `collection()` and `doc()` from which its nodes can come. Those in conditions do not count.
    pub fn sources(&self) -> Vec<&Expr> {
        let parts: Vec<&Expr> = match self {
            Self::Call(Function::Collection | Function::Doc, _) => return vec![self],
            Self::Call(Function::Id, _) => Vec::new(),
            Self::Path(path) => {
                let start = if let Start::Filter(nodes, _) = &path.start { Some(&**nodes) } else { None };
                start.into_iter().chain(path.steps.iter().filter_map(Step::group)).collect()
            }
            Self::Flwor(flwor) => {
                flwor.variables().map(|(_, source)| source).chain([&flwor.result]).collect()
            }
            Self::If(parts) => parts[1..].iter().collect(),
            other => {
                let mut parts = Vec::new();
                other.for_each_child(&mut |part| parts.push(part));
                parts
            }
        };
        parts.into_iter().flat_map(Self::sources).collect()
    }

    pub fn uses_bound(&self, name: &str) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= matches!(part, Self::Bound(known) if known == name));
        found
    }

    /// Whether a path of it starts at `/`, outside predicates.
    pub(super) fn uses_current_document(&self) -> bool {
        let mut starts = Vec::new();
        self.add_starts(&mut starts);
        starts.contains(&Scope::EachDocument)
    }

    /// Where its paths start, outside predicates. The first `for` of a FLWOR expression decides for the rest of that.
    fn add_starts<'e>(&'e self, starts: &mut Vec<Scope<'e>>) {
        match self {
            Self::Path(Path { start: Start::Filter(nodes, _), .. }) => nodes.add_starts(starts),
            Self::Path(_) | Self::Call(Function::Id | Function::Lang, _) => starts.push(Scope::EachDocument),
            Self::Call(Function::Collection, _) => starts.push(Scope::Once),
            Self::Call(Function::Doc, name) => starts.push(Scope::Named(&name[0])),
            Self::Call(function, arguments) if arguments.is_empty() => {
                starts.extend((function.signature().max_arguments > 0).then_some(Scope::EachDocument));
            }
            Self::Flwor(flwor) => match (&flwor.clauses[0], flwor.variables().next()) {
                (Clause::Members(_), _) => {}
                (Clause::For(..) | Clause::Groups(_), Some((_, source))) => source.add_starts(starts),
                _ => self.for_each_child(&mut |part| part.add_starts(starts)),
            },
            other => other.for_each_child(&mut |part| part.add_starts(starts)),
        }
    }

    /// Makes `/` and `id()` outside its predicates start from [`CURRENT_DOCUMENT`], so that it keeps its value when it
    /// is copied into a predicate on the nodes of another document.
    pub(super) fn anchor(&mut self) {
        let current = || {
            let root = Self::Call(Function::Root, vec![Self::Bound(CURRENT_DOCUMENT.into())]);
            Start::Filter(Box::new(root), Vec::new())
        };
        match self {
            Self::Path(Path { start: Start::Filter(nodes, _), .. }) => nodes.anchor(),
            Self::Path(path) => path.start = current(),
            // The members of a group bring their own.
            members if members.as_members().is_some() => {}
            Self::Call(Function::Id, _) => {
                let step = Step::Group { nodes: Box::new(self.clone()), predicates: Vec::new() };
                *self = Self::Path(Path { start: current(), steps: vec![step] });
            }
            other => other.for_each_child_mut(&mut Self::anchor),
        }
    }
}

impl Start {
    /// Whether it is `/`, `doc()` or `collection()`.
    pub fn is_absolute(&self) -> bool {
        match self {
            Self::Filter(nodes, _) => matches!(**nodes, Expr::Call(Function::Collection | Function::Doc, _)),
            start => *start == Self::Root,
        }
    }
}

impl Parser<'_> {
    /// Parses the rest of a call of `collection()` or `doc()`, if `function` is one of them.
    pub fn document_call(&mut self, function: &str, start: usize) -> Result<Option<Expr>> {
        let call = match function {
            "collection" if self.scanner.peek() != Some(')') => {
                let remedy = "a database is one collection; choose from it with collection()[starts-with(base-uri(), ...)]";
                return Err(self.unsupported(start, "an argument of collection()", remedy));
            }
            "collection" => Expr::Call(Function::Collection, Vec::new()),
            "doc" => Expr::Call(Function::Doc, vec![self.document_name(start)?]),
            "document" if self.is_xquery => Expr::Call(Function::Doc, vec![self.document_name(start)?]),
            _ => return Ok(None),
        };
        self.scanner.expect(")")?;
        self.crosses_documents = true;
        Ok(Some(call))
    }

    fn document_name(&mut self, start: usize) -> Result<Expr> {
        // Early drafts of XQuery wrote the name without quotes.
        let mut ahead = self.scanner;
        if let Some(name) = ahead.name().filter(|_| self.is_xquery && ahead.peek() == Some(')')) {
            self.scanner = ahead;
            return Ok(Expr::Literal(name.into()));
        }
        let name = self.single_value()?;
        let mut is_constant = true;
        name.walk(&mut |part| {
            let uses_context = match part {
                Expr::Call(function, arguments) => arguments.is_empty() || *function == Function::Lang,
                _ => false,
            };
            is_constant &= !uses_context && !matches!(part.kind(), Kind::Nodes | Kind::Sequence);
        });
        if is_constant || self.functions.is_declaring {
            return Ok(name);
        }
        let remedy = "join by the name: for $d in collection() where base-uri($d) = ...";
        Err(self.unsupported(start, "doc() of a name that is read from a document", remedy))
    }
}
