//! Attribute uses and attribute groups.

use std::rc::Rc;

use super::compile::Compiler;
use super::components::{Item, Space};
use super::facts;
use super::particles::wildcard;
use super::shape::Shape;
use crate::Result;
use crate::schema::{AttributeUse, Target, ValueType};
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
                "attribute" => Rc::new(self.attribute(item)?),
                "attributeGroup" => match self.missing.stand_in(item, || Ok(Target::Itself))? {
                    Some(stand_in) => Rc::new(stand_in),
                    None => self.shape(self.components.referred(Space::AttributeGroup, item)?)?,
                },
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
        let is_inherited = |target: &Target| matches!(target, Target::Attribute(name) if own.attributes.iter().all(|own| own.name != *name));
        own.declarations.extend(base.declarations.iter().filter(|said| is_inherited(&said.target)).cloned());
        own.attributes = kept;
        Ok(())
    }

    fn attribute(&mut self, item: Item<'a>) -> Result<Shape> {
        let name = attribute_name(item)?;
        if let Some(stand_in) = self.missing.stand_in(item, || Ok(Target::Attribute(name.clone())))? {
            return Ok(stand_in);
        }
        let is_reference = item.value("ref").is_some() && &*name.namespace != XSI_NAMESPACE;
        let declaration = if is_reference { self.components.referred(Space::Attribute, item)? } else { item };
        let declared = self.type_of(declaration, "type")?;
        let value_type = match declared {
            Some(declared) => Some(self.simple(declared)?.value_type),
            None => (!self.exact).then_some(ValueType::Text),
        };
        let required = item.value("use") == Some("required");
        let items = if is_reference { &[item, declaration][..] } else { &[item] };
        Ok(Shape {
            declarations: self
                .declaration(Target::Attribute(name.clone()), items, declared)
                .into_iter()
                .collect(),
            attributes: vec![facts::attribute(
                item,
                AttributeUse { name, required, value_type, is_id: false },
            )?],
            ..Shape::default()
        })
    }
}

fn attribute_name(item: Item) -> Result<Name> {
    match item.value("ref") {
        Some(written) => item.resolve(written),
        None => item.local_name("attributeFormDefault"),
    }
}
