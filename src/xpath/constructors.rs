//! The grammar of direct element constructors.

use super::parser::{MAX_NESTING, Parser};
use super::scanner::collapse_space;
use super::{ConstructorPart, Expr};
use crate::xml::{Declaration, Name, QualifiedName, XML_NAMESPACE};
use crate::{Error, Result};

const SPACES: [char; 4] = [' ', '\t', '\r', '\n'];

/// A name as written. It is resolved at the end of its tag, which may still declare its prefix.
struct UnresolvedName<'a> {
    offset: usize,
    prefix: &'a str,
    local: &'a str,
}

impl<'a> Parser<'a> {
    /// Parses the element whose `<` has just been consumed.
    pub fn element(&mut self, parts: &mut Vec<ConstructorPart>) -> Result<()> {
        self.check_limit(self.nesting, MAX_NESTING, "brackets open at once")?;
        self.nesting += 1;
        let outer = (self.namespaces.clone(), self.default_namespace.clone());
        let name = self.written_name()?;
        self.start_tag(&name, parts)?;
        if !self.scanner.take_adjacent("/>") {
            self.scanner.expect(">")?;
            self.content(parts)?;
            let end = self.written_name()?;
            if (end.prefix, end.local) != (name.prefix, name.local) {
                let error = Error::input(format!("this end tag does not match <{}>", name.local));
                return Err(self.scanner.locate(end.offset, error));
            }
            self.scanner.expect(">")?;
        }
        parts.push(ConstructorPart::End);
        (self.namespaces, self.default_namespace) = outer;
        self.nesting -= 1;
        Ok(())
    }

    fn start_tag(&mut self, name: &UnresolvedName<'a>, parts: &mut Vec<ConstructorPart>) -> Result<()> {
        let (mut declarations, mut attributes) =
            (Vec::<Declaration>::new(), Vec::<(UnresolvedName<'a>, Vec<ConstructorPart>)>::new());
        while !matches!(self.scanner.peek(), Some('/' | '>')) {
            let name = self.written_name()?;
            self.scanner.expect("=")?;
            let value = self.attribute_value()?;
            let (("xmlns", prefix) | (prefix @ "", "xmlns")) = (name.prefix, name.local) else {
                attributes.push((name, value));
                continue;
            };
            let namespace = match &value[..] {
                [] if prefix.is_empty() => String::new(),
                [ConstructorPart::Text(namespace)] if !["xml", "xmlns"].contains(&prefix) => {
                    collapse_space(namespace)
                }
                _ => {
                    return Err(self
                        .scanner
                        .locate(name.offset, Error::input("this is no namespace declaration")));
                }
            };
            if declarations.iter().any(|earlier| *earlier.prefix == *prefix) {
                return Err(self.scanner.locate(name.offset, Error::input("this prefix is declared twice")));
            } else if attributes
                .iter()
                .flat_map(|(_, value)| value)
                .any(|part| matches!(part, ConstructorPart::Enclosed(_)))
            {
                let what = "a namespace declaration after a computed attribute";
                return Err(self.unsupported(name.offset, what, "put it first"));
            }
            match prefix {
                "" => self.default_namespace = namespace.clone(),
                _ => _ = self.namespaces.insert(prefix.into(), namespace.clone()),
            }
            declarations.push(Declaration { prefix: prefix.into(), namespace: namespace.into() });
        }
        parts.push(ConstructorPart::Start(self.resolved(name, &self.default_namespace)?, declarations));
        let mut seen = Vec::new();
        for (written, value) in attributes {
            let name = self.resolved(&written, "")?;
            if seen.contains(&name.name) {
                return Err(self
                    .scanner
                    .locate(written.offset, Error::input("this attribute is given twice")));
            }
            seen.push(name.name.clone());
            parts.push(ConstructorPart::Attribute(name));
            parts.extend(value);
        }
        parts.push(ConstructorPart::Content);
        Ok(())
    }

    fn attribute_value(&mut self) -> Result<Vec<ConstructorPart>> {
        let quote = ["\"", "'"].into_iter().find(|quote| self.scanner.take(quote));
        let quote = quote.ok_or_else(|| self.scanner.unexpected("a value in quotes"))?;
        let (mut parts, mut text) = (Vec::new(), String::new());
        loop {
            let plain = self.scanner.take_while(|c| !"{}<&".contains(c) && !quote.starts_with(c));
            text += &plain.replace("\r\n", " ").replace(SPACES, " ");
            if let Some(escaped) = self.escape()? {
                text.push(escaped);
            } else if self.scanner.take_adjacent(&quote.repeat(2)) {
                text += quote;
            } else {
                parts.extend((!text.is_empty()).then(|| ConstructorPart::Text(std::mem::take(&mut text))));
                if self.scanner.take_adjacent(quote) {
                    return Ok(parts);
                }
                let (start, value) = (self.scanner.offset(), self.enclosed(quote)?);
                parts.push(ConstructorPart::Enclosed(self.atomized(value, start)?));
            }
        }
    }

    /// Parses content through the `</` of the end tag. Boundary white space, between tags and braces, is dropped.
    fn content(&mut self, parts: &mut Vec<ConstructorPart>) -> Result<()> {
        let (mut text, mut is_kept) = (String::new(), false);
        let lines = |text: &str| text.replace("\r\n", "\n").replace('\r', "\n");
        loop {
            let plain = self.scanner.take_while(|c| !"{}<&".contains(c));
            is_kept |= !plain.trim_matches(SPACES).is_empty();
            text += &lines(plain);
            if let Some(escaped) = self.escape()? {
                text.push(escaped);
                is_kept = true;
            } else if self.scanner.take_adjacent("<![CDATA[") {
                text += &lines(self.scanner.take_through("]]>")?);
                is_kept = true;
            } else {
                let text = std::mem::take(&mut text);
                parts.extend(std::mem::take(&mut is_kept).then_some(ConstructorPart::Text(text)));
                if self.scanner.take_adjacent("</") {
                    return Ok(());
                } else if self.scanner.take_adjacent("<") {
                    self.element(parts)?;
                } else {
                    parts.push(ConstructorPart::Enclosed(self.enclosed("an end tag")?));
                }
            }
        }
    }

    pub fn enclosed(&mut self, otherwise: &str) -> Result<Expr> {
        if !self.scanner.take_adjacent("{") {
            return Err(self.scanner.unexpected(otherwise));
        }
        let expr =
            if self.scanner.peek() == Some('}') { Expr::Sequence(Vec::new()) } else { self.sequence()? };
        self.scanner.expect("}")?;
        Ok(expr)
    }

    fn escape(&mut self) -> Result<Option<char>> {
        let brace =
            [("{{", '{'), ("}}", '}')].into_iter().find(|(twice, _)| self.scanner.take_adjacent(twice));
        brace.map_or_else(|| self.scanner.reference(), |(_, brace)| Ok(Some(brace)))
    }

    fn written_name(&mut self) -> Result<UnresolvedName<'a>> {
        let offset = self.scanner.offset();
        if matches!(self.scanner.peek(), Some('!' | '?')) {
            return Err(self.unsupported(offset, "constructing a comment or an instruction", "leave it out"));
        }
        let first = self.scanner.name().ok_or_else(|| self.scanner.unexpected("a name"))?;
        if !self.scanner.take_adjacent(":") {
            return Ok(UnresolvedName { offset, prefix: "", local: first });
        }
        let local =
            self.scanner.adjacent_name().ok_or_else(|| self.scanner.unexpected("a name after the prefix"))?;
        Ok(UnresolvedName { offset, prefix: first, local })
    }

    fn resolved(&self, written: &UnresolvedName<'_>, default: &str) -> Result<QualifiedName> {
        let namespace = match written.prefix {
            "" => default,
            "xml" => XML_NAMESPACE,
            prefix => self.namespace(prefix).map_err(|error| self.scanner.locate(written.offset, error))?,
        };
        Ok(QualifiedName { name: Name::new(namespace, written.local), prefix: written.prefix.into() })
    }
}
