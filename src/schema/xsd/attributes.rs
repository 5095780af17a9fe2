//! Attribute uses and attribute groups.

use std::rc::Rc;

use super::compile::Compiler;
use super::components::{Item, Space};
use super::facts;
use super::particles::wildcard;
use super::shape::Shape;
use crate::Result;
use crate::schema::{AttributeUse, ValueType};
use crate::xml::{Name, XSI_NAMESPACE};

impl<'a> Compiler<'a> {
    /// The attributes that the children of `parent` allow.
    ///
    /// Several wildcards are united, where XML Schema intersects them: that only admits more.
    pub fn attributes(&mut self, parent: Item<'a>) -> Result<Shape> {
        let mut parts = Vec::new();
        for item in parent.children() {
            parts.push(match item.kind() {
                "attribute" if item.value("use") == Some("prohibited") => continue,
                "attribute" => Rc::new(Shape { attributes: vec![self.attribute(item)?], ..Shape::default() }),
                "attributeGroup" => self.shape(self.components.referred(Space::AttributeGroup, item)?)?,
                "anyAttribute" => Rc::new(Shape { any_attribute: Some(wildcard(item)), ..Shape::default() }),
                _ if parent.kind() == "attributeGroup" => return Err(item.misplaced()),
                _ => continue,
            });
        }
        self.combine(parent, &parts, Shape::all_of)
    }

    /// What a restriction keeps of the attributes of `base`, with its `own` in their places.
    pub fn restrict_attributes(&self, base: &Shape, restriction: Item<'a>, own: &mut Shape) -> Result<()> {
        let prohibited = restriction.children().filter(|item| item.value("use") == Some("prohibited"));
        let prohibited = prohibited.map(attribute_name).collect::<Result<rustc_hash::FxHashSet<_>>>()?;
        let mut restated: rustc_hash::FxHashMap<_, _> =
            own.attributes.iter().map(|attribute| (&attribute.name, attribute)).collect();
        let mut kept = Vec::new();
        for inherited in &base.attributes {
            let unchanged = (!prohibited.contains(&inherited.name)).then_some(inherited);
            kept.extend(restated.remove(&inherited.name).or(unchanged).cloned());
        }
        kept.extend(own.attributes.iter().filter(|new| restated.contains_key(&new.name)).cloned());
        own.attributes = kept;
        Ok(())
    }

    fn attribute(&mut self, item: Item<'a>) -> Result<AttributeUse> {
        let name = attribute_name(item)?;
        let is_reference = item.value("ref").is_some() && &*name.namespace != XSI_NAMESPACE;
        let declaration = if is_reference { self.components.referred(Space::Attribute, item)? } else { item };
        let value_type = match self.type_of(declaration, "type")? {
            Some(declared) => Some(self.simple(declared)?.value_type),
            None => (!self.exact).then_some(ValueType::Text),
        };
        let required = item.value("use") == Some("required");
        facts::attribute(item, AttributeUse { name, required, value_type, is_id: false })
    }
}

fn attribute_name(item: Item) -> Result<Name> {
    match item.value("ref") {
        Some(written) => item.resolve(written),
        None => item.local_name("attributeFormDefault"),
    }
}
