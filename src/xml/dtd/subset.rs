//! The outer grammar of a DTD: its DOCTYPE, subsets and conditional sections.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::External;
use super::scanner::Scanner;
use crate::xml::cursor::{Cursor, Halt, Scan};
use crate::xml::limits::MAX_GROUP_DEPTH;
use crate::{Error, Result};

pub struct DtdParser<'a> {
    pub scanner: Scanner<'a>,
    pub declared_elements: FxHashSet<String>,
    /// Pairs of element name and attribute name.
    pub declared_attributes: FxHashSet<(String, String)>,
}

impl<'a> DtdParser<'a> {
    pub fn new(scanner: Scanner<'a>) -> Self {
        Self { scanner, declared_elements: FxHashSet::default(), declared_attributes: FxHashSet::default() }
    }

    /// Reads a DOCTYPE up to its internal subset, and returns the external subset that it names.
    pub fn doctype_head(&mut self) -> Result<Option<External>> {
        self.scanner.expect("<!DOCTYPE")?;
        self.scanner.require_space()?;
        let root = self.scanner.name("the name of the root element")?;
        self.scanner.dtd.root.get_or_insert(root);
        self.scanner.skip_space()?;
        if self.scanner.rest().starts_with(['[', '>']) { Ok(None) } else { self.external_id().map(Some) }
    }

    /// Reads the rest of a DOCTYPE, and then its external subset: the first declaration of a name counts.
    pub fn doctype_body(&mut self, external_subset: Option<&Path>) -> Result<()> {
        self.scanner.skip_space()?;
        if self.scanner.eat("[") {
            self.declarations()?;
            if !self.scanner.eat("]") {
                return Err(self.scanner.expected("a declaration or `]`"));
            }
        }
        self.scanner.expect(">")?;
        external_subset.map_or(Ok(()), |path| self.file(path))
    }

    /// Reads a file of declarations, which may be wrapped in a DOCTYPE.
    pub fn file(&mut self, path: &Path) -> Result<()> {
        if !self.scanner.open_subset(path)? {
            return Ok(());
        }
        self.declarations()?;
        if self.scanner.rest().starts_with("<!DOCTYPE") {
            let subset = self.doctype_head()?.map(|external| self.scanner.find(&external)).transpose()?;
            self.doctype_body(subset.as_deref())?;
            self.declarations()?;
        }
        if !self.scanner.rest().is_empty() {
            return Err(self.scanner.expected("a declaration, such as `<!ELEMENT`,"));
        }
        self.scanner.close();
        Ok(())
    }

    /// Reads up to the first thing that is not a declaration.
    fn declarations(&mut self) -> Result<()> {
        let mut open_sections = 0;
        loop {
            self.scanner.skip_space()?;
            if self.scanner.eat("<!--") {
                self.scanner.scan(|cursor, _| cursor.comment())?;
            } else if self.scanner.eat("<?") {
                self.scanner.scan(|cursor, _| cursor.instruction())?;
            } else if self.scanner.eat("<![") {
                open_sections += usize::from(self.conditional_section()?);
                if open_sections > MAX_GROUP_DEPTH {
                    return Err(too_deep("conditional sections"));
                }
            } else if open_sections > 0 && self.scanner.eat("]]>") {
                open_sections -= 1;
            } else if !self.declaration()? {
                return if open_sections == 0 {
                    Ok(())
                } else {
                    Err(self.scanner.expected("a declaration or `]]>`"))
                };
            }
        }
    }

    /// Enters an included section and returns `true`, or skips an ignored one.
    fn conditional_section(&mut self) -> Result<bool> {
        self.scanner.skip_space()?;
        let included = self.scanner.eat("INCLUDE");
        if !included && !self.scanner.eat("IGNORE") {
            return Err(self.scanner.expected("`INCLUDE` or `IGNORE`"));
        }
        self.scanner.expect("[")?;
        if !included {
            self.scanner.scan(|cursor, _| skip_ignored(cursor))?;
        }
        Ok(included)
    }
}

pub fn too_deep(what: &str) -> Error {
    Error::input(format!("{what} are nested over the limit of {MAX_GROUP_DEPTH} levels"))
}

fn skip_ignored(cursor: &mut Cursor<'_>) -> Scan<()> {
    let mut depth = 1usize;
    while depth > 0 {
        cursor.offset += memchr::memchr2(b'<', b']', cursor.bytes()).ok_or(Halt::Incomplete)?;
        if cursor.eat("<![")? {
            depth += 1;
        } else if cursor.eat("]]>")? {
            depth -= 1;
        } else {
            cursor.offset += 1;
        }
    }
    Ok(())
}
