//! Complex types and their content models.

use std::rc::Rc;
use std::sync::Arc;

use super::compile::Compiler;
use super::components::{Item, Space};
use super::facts;
use super::missing::left_out;
use super::shape::{Member, Shape};
use super::simple::{ANY_TYPE, Type};
use crate::Result;
use crate::schema::{Constructs, Content, Declaration, Occurs, Target, Wildcard};

impl<'a> Compiler<'a> {
    /// The shape of a complex type, a named group or an attribute group.
    pub fn shape(&mut self, item: Item<'a>) -> Result<Rc<Shape>> {
        if let Some(known) = self.definitions.get(&item) {
            return Ok(known.clone());
        }
        let shape = Rc::new(self.inside(item, |compiler| match item.kind() {
            "complexType" => compiler.complex(item),
            "attributeGroup" => compiler.attributes(item),
            _ => compiler.group(item),
        })?);
        self.definitions.insert(item, shape.clone());
        Ok(shape)
    }

    fn complex(&mut self, item: Item<'a>) -> Result<Shape> {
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
                parts.push(self.shape(self.components.find(
                    Space::AttributeGroup,
                    name,
                    item.schema(),
                )?)?);
            }
        }
        if !is_simple {
            self.content_model(parent, &mut parts)?;
        }
        let mut own = self.combine(item, &parts, Shape::all_of)?;
        if item.is("mixed") || body.is_some_and(|body| body.is("mixed")) {
            (own.content, own.mixed) = (Content::Text(None), !is_simple);
        }
        let Some(derivation) = derivation else { return Ok(own) };
        let base = match self.base(derivation)? {
            base if base == ANY_TYPE => Rc::new(Shape::anything()),
            Type::Defined(base) if base.kind() == "complexType" => self.shape(base)?,
            base => Rc::new(Shape::text(self.simple(base)?.value_type)),
        };
        if derivation.kind() == "extension" {
            let content = if is_simple { Content::Elements } else { own.content };
            return self.combine(item, &[base, Rc::new(Shape { content, ..own })], Shape::all_of);
        }
        self.charge(item, base.attributes.len())?;
        self.restrict_attributes(&base, derivation, &mut own)?;
        if is_simple {
            own.content = match derivation.child(&["simpleType"]) {
                Some(inline) => Content::Text(Some(self.simple(Type::Defined(inline))?.value_type)),
                None if base.content == Content::Elements => Content::Text(None),
                None => base.content,
            };
        }
        Ok(own)
    }

    fn content_model(&mut self, parent: Item<'a>, parts: &mut Vec<Rc<Shape>>) -> Result<()> {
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

    fn group(&mut self, group: Item<'a>) -> Result<Shape> {
        let parts = group.children().filter_map(|item| self.particle(item).transpose());
        let parts = parts.collect::<Result<Vec<_>>>()?;
        let mut shape = self.combine(
            group,
            &parts,
            if group.kind() == "choice" { Shape::one_of } else { Shape::all_of },
        )?;
        // A generated schema has `all` wherever it does not know the order.
        if group.kind() == "all" && !self.exact {
            let constructs = Constructs { unordered: 1, ..Constructs::default() };
            shape.declarations.push(Arc::new(Declaration { constructs, ..Declaration::of(Target::Itself) }));
        }
        Ok(shape)
    }

    /// `None` for a particle that may not occur at all.
    fn particle(&mut self, item: Item<'a>) -> Result<Option<Rc<Shape>>> {
        let (least, most) = (bound(item, "minOccurs")?, bound(item, "maxOccurs")?);
        if most == 0 {
            return Ok(None);
        }
        let target = || match (item.kind(), item.value("ref")) {
            ("element", Some(written)) => item.resolve(written).map(Target::Child),
            ("element", None) => item.local_name("elementFormDefault").map(Target::Child),
            _ => Ok(Target::Itself),
        };
        if let Some(stand_in) = self.missing.stand_in(item, target)? {
            return Ok(Some(Rc::new(stand_in)));
        }
        let mut shape = match item.kind() {
            "element" => Rc::new(self.element(item)?),
            "sequence" | "choice" | "all" => Rc::new(self.inside(item, |compiler| compiler.group(item))?),
            "group" => self.shape(self.components.referred(Space::Group, item)?)?,
            "any" => Rc::new(Shape {
                any_child: Some(wildcard(item)),
                unchecked: item.value("processContents") == Some("skip"),
                ..Shape::default()
            }),
            _ => return Err(item.misplaced()),
        };
        self.charge(item, shape.size())?;
        if (least, most) != (1, 1) {
            for Member { occurs, .. } in &mut Rc::make_mut(&mut shape).children {
                *occurs = Occurs::new(occurs.is_required() && least > 0, occurs.repeats() || most > 1);
            }
        }
        Ok(Some(shape))
    }

    /// One occurrence of an element, or of a substitute for it.
    fn element(&mut self, item: Item<'a>) -> Result<Shape> {
        let (mut children, mut declarations) = (Vec::new(), Vec::new());
        if item.value("ref").is_some() {
            let head = self.components.referred(Space::Element, item)?;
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
                children.push(Member::new(name, self.shapes_of(member)?, occurs));
            }
        } else {
            let member =
                Member::new(item.local_name("elementFormDefault")?, self.shapes_of(item)?, Occurs::Once);
            let declared = Some(self.declared_type(item)?);
            declarations.extend(self.declaration(Target::Child(member.name.clone()), &[item], declared));
            children.push(Member { stated: facts::occurs(item)?, ..member });
        }
        Ok(Shape { children, declarations, ..Shape::default() })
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
