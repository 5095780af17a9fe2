//! The grammar of paths: steps, axes, node tests and predicates.

use super::parser::Parser;
use super::signatures::AXES;
use super::{Axis, Expr, Kind, NodeTest, Path, Start, Step};
use crate::error::nearest;
use crate::xml::{Name, XML_NAMESPACE};
use crate::{Error, Result};

impl Parser<'_> {
    /// A path, or a primary expression that nothing follows.
    pub fn path(&mut self) -> Result<Expr> {
        let offset = self.scanner.offset();
        let mut steps = Vec::new();
        let primary = self.primary()?;
        let is_continued = primary.is_some();
        let start = if let Some(primary) = primary {
            match self.scanner.peek() {
                Some('[') => self.require_nodes(&primary, offset, "a predicate")?,
                Some('/') => self
                    .require_nodes(&primary, offset, "`/`")
                    .map_err(|error| error.remedy("division is written `div`"))?,
                _ => return Ok(primary),
            }
            let mut predicates = self.predicates()?;
            let primary = self.filter_members(primary, &mut predicates);
            if predicates.is_empty() && self.scanner.peek() != Some('/') {
                return Ok(primary);
            }
            let path = self.path_from(primary, predicates, offset)?;
            steps = path.steps;
            path.start
        } else if self.scanner.peek() == Some('/') {
            self.take_lone_root();
            Start::Root
        } else {
            steps.push(self.step("an expression")?);
            if self.is_xquery && self.predicates == 0 { Start::Root } else { Start::Context }
        };
        if start == Start::Root && self.predicates == 0 && !is_continued {
            self.require_current_document(offset, "a path from `/`")?;
        }
        while self.scanner.take("/") {
            if self.scanner.take_adjacent("/") {
                steps.push(Step::Axis {
                    axis: Axis::DescendantOrSelf,
                    test: NodeTest::Node,
                    predicates: Vec::new(),
                });
            }
            steps.push(self.step("a step after `/`")?);
        }
        Ok(Expr::Path(Path { start, steps }))
    }

    /// Consumes the `/` that comes next if no step follows it.
    fn take_lone_root(&mut self) {
        let mut ahead = self.scanner;
        ahead.take("/");
        let after = ahead;
        if ahead.name().is_none() && !matches!(ahead.peek(), Some('/' | '.' | '@' | '*' | '(')) {
            self.scanner = after;
        }
    }

    fn step(&mut self, wanted: &str) -> Result<Step> {
        let offset = self.scanner.offset();
        if let Some(name) = self.function_name() {
            let remedy = match self.is_xquery {
                true => format!("call it for each node: for $x in PATH return {name}($x)"),
                false => "put the path inside the call, or make the call one of the query's `columns`".into(),
            };
            let error = Error::unsupported(format!("{name}() as a step is not supported")).remedy(remedy);
            return Err(self.scanner.locate(offset, error));
        }
        if self.scanner.take("(") {
            self.predicates += 1;
            let nodes = self.parenthesized()?;
            self.predicates -= 1;
            self.require_nodes(&nodes, offset, "a step")?;
            let predicates = self.predicates()?;
            if nodes.kind() == Kind::Sequence && !predicates.is_empty() {
                return Err(self.unsupported(offset, "a predicate on a sequence", "join paths with `|`"));
            }
            return Ok(Step::Group { nodes: Box::new(self.operand(nodes, offset)?), predicates });
        }
        let (axis, test) = if self.scanner.take("..") {
            (Axis::Parent, NodeTest::Node)
        } else if self.scanner.take(".") {
            (Axis::Itself, NodeTest::Node)
        } else if let Some(axis) = self.axis()? {
            (axis, self.node_test(axis, "a name or `*`")?)
        } else {
            (Axis::Child, self.node_test(Axis::Child, wanted)?)
        };
        Ok(Step::Axis { axis, test, predicates: self.predicates()? })
    }

    fn axis(&mut self) -> Result<Option<Axis>> {
        if self.scanner.take("@") {
            return Ok(Some(Axis::Attribute));
        }
        let offset = self.scanner.offset();
        let mut ahead = self.scanner;
        let Some(name) = ahead.name().filter(|_| ahead.take("::")) else { return Ok(None) };
        self.scanner = ahead;
        if let Some((axis, _)) = AXES.iter().find(|(_, known)| *known == name) {
            return Ok(Some(*axis));
        }
        let error = if name == "namespace" {
            Error::unsupported("the namespace axis is not supported")
                .remedy("namespace-uri() gives the namespace of a node")
        } else {
            let error = Error::input(format!("there is no axis `{name}`"));
            match nearest(name, AXES.map(|(_, known)| known)) {
                Some(known) => error.remedy(format!("did you mean `{known}`?")),
                None => error,
            }
        };
        Err(self.scanner.locate(offset, error))
    }

    fn node_test(&mut self, axis: Axis, wanted: &str) -> Result<NodeTest> {
        let offset = self.scanner.offset();
        if self.scanner.take("*:") {
            let local = self.scanner.adjacent_name();
            let local = local.ok_or_else(|| self.scanner.unexpected("a name right after `*:`"))?;
            return Ok(NodeTest::LocalName(local.into()));
        }
        if self.scanner.take("*") {
            return Ok(NodeTest::AnyName);
        }
        let name = self.scanner.name().ok_or_else(|| self.scanner.unexpected(wanted))?;
        let namespace = if name == "Q" && self.scanner.take_adjacent("{") {
            self.scanner.braced_namespace()?
        } else if self.scanner.take_adjacent(":") {
            self.namespace(name).map_err(|error| self.scanner.locate(offset, error))?.to_owned()
        } else {
            return self.node_type(axis, name);
        };
        if self.scanner.take_adjacent("*") {
            return Ok(NodeTest::Namespace(namespace.into()));
        }
        let local = self.scanner.adjacent_name();
        let local = local.ok_or_else(|| self.scanner.unexpected("a name or `*` right after the prefix"))?;
        Ok(NodeTest::Name(Name::new(&namespace, local)))
    }

    /// Parses a node type test such as `text()`, or else an element or attribute of that name.
    fn node_type(&mut self, axis: Axis, name: &str) -> Result<NodeTest> {
        let test = match name {
            "node" if self.scanner.take("(") => NodeTest::Node,
            "text" if self.scanner.take("(") => NodeTest::Text,
            "comment" if self.scanner.take("(") => NodeTest::Comment,
            "processing-instruction" if self.scanner.take("(") => {
                NodeTest::Instruction(self.scanner.literal()?)
            }
            _ if axis == Axis::Attribute => return Ok(NodeTest::Name(Name::plain(name))),
            _ => return Ok(NodeTest::Name(Name::new(&self.default_namespace, name))),
        };
        self.scanner.expect(")")?;
        Ok(test)
    }

    pub fn namespace(&self, prefix: &str) -> Result<&str> {
        if prefix == "xml" {
            return Ok(XML_NAMESPACE);
        }
        self.namespaces.get(prefix).map(String::as_str).ok_or_else(|| {
            let bind = format!("bind it under `namespaces` in the workload, or with --ns {prefix}=URI");
            let remedy = match nearest(prefix, self.namespaces.keys().map(String::as_str)) {
                Some(known) => format!("write `{known}`, or {bind}"),
                None => bind,
            };
            Error::input(format!("the prefix `{prefix}` is not bound to a namespace")).remedy(remedy)
        })
    }

    fn predicates(&mut self) -> Result<Vec<Expr>> {
        let mut predicates = Vec::new();
        while self.scanner.take("[") {
            self.predicates += 1;
            predicates.push(self.single_value()?);
            self.predicates -= 1;
            self.scanner.expect("]")?;
        }
        Ok(predicates)
    }
}
