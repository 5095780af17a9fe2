//! Complex types and their content models.

use std::rc::Rc;
use std::sync::Arc;

use super::compile::Compiler;
use super::components::{Item, SymbolSpace};
use super::corrections;
use super::flat_type::{FlatChild, FlatType};
use super::missing::left_out;
use super::simple::{ANY_TYPE, Type};
use crate::Result;
use crate::schema::{Constructs, Content, Declaration, Occurs, Target, Wildcard};

impl<'a> Compiler<'a> {
    /// Flattens a complex type, a named group or an attribute group.
    pub fn flatten(&mut self, item: Item<'a>) -> Result<Rc<FlatType>> {
        if let Some(known) = self.definitions.get(&item) {
            return Ok(known.clone());
        }
        let flat = Rc::new(self.inside(item, |compiler| match item.kind() {
            "complexType" => compiler.complex(item),
            "attributeGroup" => compiler.attributes(item),
            _ => compiler.group(item),
        })?);
        self.definitions.insert(item, flat.clone());
        Ok(flat)
    }

    fn complex(&mut self, item: Item<'a>) -> Result<FlatType> {
        let (body, derivation) = (item.child(CONTENTS), derivation(item));
        if let (Some(body), None) = (body, derivation) {
            return Err(body.error(format!("`{}` needs an `extension` or a `restriction`", body.kind())));
        }
        let parent = derivation.unwrap_or(item);
        let is_simple = body.is_some_and(|body| body.kind() == "simpleContent");
        let mut parts = vec![Rc::new(self.attributes(parent)?)];
        if let Some(written) = item.schema().value("defaultAttributes") {
            let name = item.schema().resolve(written)?;
            if !matches!(item.value("defaultAttributesApply"), Some("false" | "0")) {
                parts.push(self.flatten(self.components.find(
                    SymbolSpace::AttributeGroup,
                    name,
                    item.schema(),
                )?)?);
            }
        }
        if !is_simple {
            self.content_model(parent, &mut parts)?;
        }
        let mut derived = self.combine(item, &parts, FlatType::all_of)?;
        if item.is("mixed") || body.is_some_and(|body| body.is("mixed")) {
            (derived.content, derived.mixed) = (Content::Text(None), !is_simple);
        }
        let Some(derivation) = derivation else { return Ok(derived) };
        let base = match self.base(derivation)? {
            base if base == ANY_TYPE => Rc::new(FlatType::anything()),
            Type::Defined(base) if base.kind() == "complexType" => self.flatten(base)?,
            base => Rc::new(FlatType::text(self.simple(base)?.value_type)),
        };
        if derivation.kind() == "extension" {
            let content = if is_simple { Content::Elements } else { derived.content };
            return self.combine(item, &[base, Rc::new(FlatType { content, ..derived })], FlatType::all_of);
        }
        self.charge(item, base.attributes.len())?;
        self.restrict_attributes(&base, derivation, &mut derived)?;
        if is_simple {
            derived.content = match derivation.child(&["simpleType"]) {
                Some(inline) => Content::Text(Some(self.simple(Type::Defined(inline))?.value_type)),
                None if base.content == Content::Elements => Content::Text(None),
                None => base.content,
            };
        }
        Ok(derived)
    }

    fn content_model(&mut self, parent: Item<'a>, parts: &mut Vec<Rc<FlatType>>) -> Result<()> {
        for item in parent.children() {
            match item.kind() {
                "sequence" | "choice" | "all" | "group" => parts.extend(self.particle(item)?),
                "attribute" | "attributeGroup" | "anyAttribute" | "assert" | "openContent" => {}
                _ => return Err(item.misplaced()),
            }
        }
        let open = parent.child(&["openContent"]).or_else(|| self.default_open_content(parent));
        if let Some(any) = open.and_then(|open| open.child(&["any"])) {
            parts.extend(self.particle(any)?);
        }
        Ok(())
    }

    fn group(&mut self, group: Item<'a>) -> Result<FlatType> {
        let parts = group.children().filter_map(|item| self.particle(item).transpose());
        let parts = parts.collect::<Result<Vec<_>>>()?;
        let mut flat = self.combine(
            group,
            &parts,
            if group.kind() == "choice" { FlatType::one_of } else { FlatType::all_of },
        )?;
        // A generated schema has `all` wherever it does not know the order.
        if group.kind() == "all" && !self.exact {
            let constructs = Constructs { unordered: 1, ..Constructs::default() };
            flat.declarations.push(Arc::new(Declaration { constructs, ..Declaration::of(Target::Itself) }));
        }
        Ok(flat)
    }

    /// `None` for a particle that may not occur at all.
    fn particle(&mut self, item: Item<'a>) -> Result<Option<Rc<FlatType>>> {
        let (least, most) = (bound(item, "minOccurs")?, bound(item, "maxOccurs")?);
        if most == 0 {
            return Ok(None);
        }
        let target = || match (item.kind(), item.value("ref")) {
            ("element", Some(written)) => item.resolve(written).map(Target::Child),
            ("element", None) => item.local_name("elementFormDefault").map(Target::Child),
            _ => Ok(Target::Itself),
        };
        if let Some(placeholder) = self.missing.placeholder(item, target)? {
            return Ok(Some(Rc::new(placeholder)));
        }
        let mut flat = match item.kind() {
            "element" => Rc::new(self.element(item)?),
            "sequence" | "choice" | "all" => Rc::new(self.inside(item, |compiler| compiler.group(item))?),
            "group" => self.flatten(self.components.referred(SymbolSpace::Group, item)?)?,
            "any" => Rc::new(FlatType {
                any_child: Some(wildcard(item)),
                unchecked: item.value("processContents") == Some("skip"),
                ..FlatType::default()
            }),
            _ => return Err(item.misplaced()),
        };
        self.charge(item, flat.size())?;
        if (least, most) != (1, 1) {
            for FlatChild { occurs, .. } in &mut Rc::make_mut(&mut flat).children {
                *occurs = Occurs::new(occurs.is_required() && least > 0, occurs.repeats() || most > 1);
            }
        }
        Ok(Some(flat))
    }

    /// One occurrence of an element, or of a substitute for it.
    fn element(&mut self, item: Item<'a>) -> Result<FlatType> {
        let (mut children, mut declarations) = (Vec::new(), Vec::new());
        if item.value("ref").is_some() {
            let head = self.components.referred(SymbolSpace::Element, item)?;
            self.referenced.insert(head);
            let members = self.substitutes(head)?;
            let occurs = Occurs::new(members.len() == 1, false);
            for member in members {
                if let Some(error) = self.missing.needed_by(member) {
                    declarations.push(left_out(Target::Child(member.global_name()?), error));
                    continue;
                }
                let (name, declared) = (member.global_name()?, Some(self.declared_type(member)?));
                declarations.extend(self.declaration(Target::Child(name.clone()), &[item, member], declared));
                children.push(FlatChild::new(name, self.flat_types_of(member)?, occurs));
            }
        } else {
            let member = FlatChild::new(
                item.local_name("elementFormDefault")?,
                self.flat_types_of(item)?,
                Occurs::Once,
            );
            let declared = Some(self.declared_type(item)?);
            declarations.extend(self.declaration(Target::Child(member.name.clone()), &[item], declared));
            children.push(FlatChild { stated: corrections::occurs(item)?, ..member });
        }
        Ok(FlatType { children, declarations, ..FlatType::default() })
    }
}

const CONTENTS: &[&str] = &["simpleContent", "complexContent"];

/// The `extension` or `restriction` that defines a type.
pub fn derivation(definition: Item) -> Option<Item> {
    definition.child(CONTENTS).unwrap_or(definition).child(&["extension", "restriction"])
}

/// The namespaces of an `any` or `anyAttribute`.
pub fn wildcard(item: Item) -> Wildcard {
    let target = item.unit.namespace;
    let namespace = |word| match word {
        "##targetNamespace" => target.to_owned(),
        "##local" => String::new(),
        word => word.to_owned(),
    };
    match item.value("namespace").unwrap_or("##any") {
        "##any" => Wildcard::ANY,
        "##other" if target.is_empty() => Wildcard::Except(vec![String::new()]),
        "##other" => Wildcard::Except(vec![target.to_owned(), String::new()]),
        list => Wildcard::Only(list.split_whitespace().map(namespace).collect()),
    }
}

/// `minOccurs` or `maxOccurs`, where 2 stands for anything more than 1.
fn bound(item: Item, attribute: &str) -> Result<u8> {
    let written = item.value(attribute).unwrap_or("1");
    let digits = written.strip_prefix('+').unwrap_or(written);
    if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        Ok(digits.parse().unwrap_or(2).min(2))
    } else if (attribute, written) == ("maxOccurs", "unbounded") {
        Ok(2)
    } else {
        Err(item.error(format!("`{attribute}` must be a whole number, not \"{written}\"")))
    }
}
