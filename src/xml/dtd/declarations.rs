//! The grammar of the four kinds of declaration.

use super::subset::{DtdParser, too_deep};
use super::{
    AttributeDeclaration, AttributeKind, ContentModel, ElementDeclaration, Entity, External, Particle, Term,
};
use crate::xml::characters::check_name_length;
use crate::xml::cursor::Cursor;
use crate::xml::expansion::collapse_spaces;
use crate::xml::limits::MAX_GROUP_DEPTH;
use crate::{Error, Result};

/// A keyword comes before any keyword that is a prefix of it.
const TOKEN_TYPES: [&str; 6] = ["IDREFS", "IDREF", "ENTITIES", "ENTITY", "NMTOKENS", "NMTOKEN"];

impl DtdParser<'_> {
    /// Reads a declaration, if one comes next.
    pub fn declaration(&mut self) -> Result<bool> {
        let keywords = ["<!ELEMENT", "<!ATTLIST", "<!ENTITY", "<!NOTATION"];
        let readers = [Self::element, Self::attribute_list, Self::entity, Self::notation];
        let Some(kind) = keywords.iter().position(|keyword| self.scanner.eat(keyword)) else {
            return Ok(false);
        };
        self.scanner.require_space()?;
        readers[kind](self)?;
        self.scanner.expect(">").map(|()| true)
    }

    pub fn external_id(&mut self) -> Result<External> {
        let public_id = self.public_id()?;
        self.scanner.require_space()?;
        Ok(External { base: self.scanner.base(), public_id, system_id: self.scanner.quoted()? })
    }

    /// Reads `SYSTEM`, or `PUBLIC` and its identifier.
    fn public_id(&mut self) -> Result<Option<String>> {
        if self.scanner.eat("SYSTEM") {
            return Ok(None);
        }
        if !self.scanner.eat("PUBLIC") {
            return Err(self.scanner.expected("`SYSTEM` or `PUBLIC`"));
        }
        self.scanner.require_space()?;
        self.scanner.quoted().map(Some)
    }

    fn element(&mut self) -> Result<()> {
        let name = self.scanner.name("the name of an element")?;
        self.scanner.require_space()?;
        let content = self.content_model()?;
        if self.declared_elements.insert(name.clone()) {
            self.scanner.dtd.elements.push(ElementDeclaration { name, content });
        }
        Ok(())
    }

    fn content_model(&mut self) -> Result<ContentModel> {
        if self.scanner.eat("EMPTY") {
            return Ok(ContentModel::Empty);
        }
        if self.scanner.eat("ANY") {
            return Ok(ContentModel::Any);
        }
        if !self.scanner.eat("(") {
            return Err(self.scanner.expected("`EMPTY`, `ANY` or `(`"));
        }
        self.scanner.skip_space()?;
        if !self.scanner.eat("#PCDATA") {
            return self.group(1).map(ContentModel::Children);
        }
        let mut names = Vec::new();
        while self.another_alternative()? {
            names.push(self.scanner.name("the name of an element")?);
        }
        if !self.scanner.eat("*") && !names.is_empty() {
            return Err(self.scanner.expected("`*` after mixed content"));
        }
        Ok(ContentModel::Mixed(names))
    }

    /// Skips `|` and returns `true`, or skips `)` and returns `false`.
    fn another_alternative(&mut self) -> Result<bool> {
        self.scanner.skip_space()?;
        if self.scanner.eat("|") {
            self.scanner.skip_space().map(|_| true)
        } else if self.scanner.eat(")") {
            Ok(false)
        } else {
            Err(self.scanner.expected("`|` or `)`"))
        }
    }

    /// A sequence or choice, after its `(`.
    fn group(&mut self, depth: usize) -> Result<Particle> {
        if depth > MAX_GROUP_DEPTH {
            return Err(too_deep("the brackets of a content model"));
        }
        self.scanner.count_word()?;
        let mut parts = Vec::new();
        let mut separator = None;
        loop {
            self.scanner.skip_space()?;
            parts.push(if self.scanner.eat("(") {
                self.group(depth + 1)?
            } else {
                let name = self.scanner.name("the name of an element, or `(`,")?;
                self.with_repetition(Term::Element(name))
            });
            self.scanner.skip_space()?;
            if self.scanner.eat(")") {
                let term = if separator == Some("|") { Term::Choice(parts) } else { Term::Sequence(parts) };
                return Ok(self.with_repetition(term));
            }
            match separator {
                None => match [",", "|"].into_iter().find(|mark| self.scanner.eat(mark)) {
                    None => return Err(self.scanner.expected("`,`, `|` or `)`")),
                    found => separator = found,
                },
                Some(mark) if self.scanner.eat(mark) => {}
                Some(mark) => return Err(self.scanner.expected(&format!("`{mark}` or `)`"))),
            }
        }
    }

    fn with_repetition(&mut self, term: Term) -> Particle {
        let mark = ["?", "+", "*"].into_iter().find(|mark| self.scanner.eat(mark));
        Particle { term, optional: matches!(mark, Some("?" | "*")), repeats: matches!(mark, Some("+" | "*")) }
    }

    fn attribute_list(&mut self) -> Result<()> {
        let element = self.scanner.name("the name of an element")?;
        while self.scanner.skip_space()? && !self.scanner.rest().starts_with('>') {
            let attribute = self.attribute()?;
            // The element's name is stored once for each attribute, so it counts as expansion.
            self.scanner.expansion.charge(element.len() as u64)?;
            if self.declared_attributes.insert((element.clone(), attribute.name.clone())) {
                self.scanner.dtd.attributes.entry(element.clone()).or_default().push(attribute);
            }
        }
        Ok(())
    }

    fn attribute(&mut self) -> Result<AttributeDeclaration> {
        let name = self.scanner.name("the name of an attribute, or `>`,")?;
        self.scanner.require_space()?;
        let kind = self.attribute_kind()?;
        self.scanner.require_space()?;
        let required = self.scanner.eat("#REQUIRED");
        if required || self.scanner.eat("#IMPLIED") {
            return Ok(AttributeDeclaration { name, kind, required, default: None });
        }
        if self.scanner.eat("#FIXED") {
            self.scanner.require_space()?;
        } else if !self.scanner.at_quote() {
            return Err(self.scanner.expected("`#REQUIRED`, `#IMPLIED`, `#FIXED` or a default in quotes"));
        }
        let mut value = String::new();
        self.scanner.scan(|cursor, scanner| {
            let (start, length) = (cursor.offset + 1, cursor.quoted()?.len());
            let at = Cursor { offset: start, ..*cursor };
            scanner.expansion.attribute_value(at, length, Some(&scanner.dtd), &mut value)
        })?;
        if name.starts_with("xmlns") {
            check_name_length(&value)?;
        }
        if kind != AttributeKind::Text {
            collapse_spaces(&mut value);
        }
        Ok(AttributeDeclaration { name, kind, required, default: Some(value) })
    }

    fn attribute_kind(&mut self) -> Result<AttributeKind> {
        if self.scanner.eat("CDATA") {
            return Ok(AttributeKind::Text);
        }
        if TOKEN_TYPES.iter().any(|word| self.scanner.eat(word)) {
            return Ok(AttributeKind::Tokens);
        }
        if self.scanner.eat("ID") {
            return Ok(AttributeKind::Id);
        }
        if self.scanner.eat("NOTATION") {
            self.scanner.require_space()?;
        }
        if !self.scanner.eat("(") {
            return Err(self.scanner.expected("the type of the attribute, such as `CDATA`,"));
        }
        self.scanner.skip_space()?;
        loop {
            self.scanner.token("a value of the enumeration")?;
            if !self.another_alternative()? {
                return Ok(AttributeKind::Tokens);
            }
        }
    }

    fn entity(&mut self) -> Result<()> {
        let is_parameter = self.scanner.eat("%");
        if is_parameter {
            self.scanner.require_space()?;
        }
        let name = self.scanner.name("the name of an entity")?;
        self.scanner.require_space()?;
        let entity = if self.scanner.at_quote() {
            Entity::Internal(self.scanner.entity_value()?.into())
        } else {
            let external = self.external_id()?;
            if self.scanner.skip_space()? && self.scanner.eat("NDATA") {
                if is_parameter {
                    return Err(Error::input("a parameter entity may not have NDATA"));
                }
                self.scanner.require_space()?;
                self.scanner.name("the name of a notation").map(|_| Entity::Unparsed)?
            } else {
                Entity::External(external)
            }
        };
        let entities =
            if is_parameter { &mut self.scanner.parameters } else { &mut self.scanner.dtd.entities };
        entities.entry(name.into()).or_insert(entity);
        Ok(())
    }

    fn notation(&mut self) -> Result<()> {
        self.scanner.name("the name of a notation")?;
        self.scanner.require_space()?;
        let is_public = self.public_id()?.is_some();
        self.scanner.skip_space()?;
        if !is_public || self.scanner.at_quote() {
            self.scanner.quoted()?;
        }
        Ok(())
    }
}
