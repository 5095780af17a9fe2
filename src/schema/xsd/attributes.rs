//! Attribute uses and attribute groups.

use std::rc::Rc;

use super::compile::Compiler;
use super::components::{Item, SymbolSpace};
use super::corrections;
use super::flat_type::FlatType;
use super::particles::wildcard;
use crate::Result;
use crate::schema::{AttributeUse, Target, ValueType};
use crate::xml::{Name, XSI_NAMESPACE};

impl<'a> Compiler<'a> {
    /// The attributes that the children of `parent` allow.
    ///
    /// Several wildcards are united, where XML Schema intersects them: that only admits more.
    pub fn attributes(&mut self, parent: Item<'a>) -> Result<FlatType> {
        let mut parts = Vec::new();
        for item in parent.children() {
            parts.push(match item.kind() {
                "attribute" if item.value("use") == Some("prohibited") => continue,
                "attribute" => Rc::new(self.attribute(item)?),
                "attributeGroup" => match self.missing.placeholder(item, || Ok(Target::Itself))? {
                    Some(placeholder) => Rc::new(placeholder),
                    None => self.flatten(self.components.referred(SymbolSpace::AttributeGroup, item)?)?,
                },
                "anyAttribute" => {
                    Rc::new(FlatType { any_attribute: Some(wildcard(item)), ..FlatType::default() })
                }
                _ if parent.kind() == "attributeGroup" => return Err(item.misplaced()),
                _ => continue,
            });
        }
        self.combine(parent, &parts, FlatType::all_of)
    }

    /// Adds to `derived` the attributes that it inherits from `base`: those that are not prohibited or redeclared.
    pub fn restrict_attributes(
        &self,
        base: &FlatType,
        restriction: Item<'a>,
        derived: &mut FlatType,
    ) -> Result<()> {
        let prohibited = restriction.children().filter(|item| item.value("use") == Some("prohibited"));
        let prohibited = prohibited.map(attribute_name).collect::<Result<rustc_hash::FxHashSet<_>>>()?;
        let mut restated: rustc_hash::FxHashMap<_, _> =
            derived.attributes.iter().map(|attribute| (&attribute.name, attribute)).collect();
        let mut kept = Vec::new();
        for inherited in &base.attributes {
            let unchanged = (!prohibited.contains(&inherited.name)).then_some(inherited);
            kept.extend(restated.remove(&inherited.name).or(unchanged).cloned());
        }
        kept.extend(derived.attributes.iter().filter(|new| restated.contains_key(&new.name)).cloned());
        let is_inherited = |target: &Target| matches!(target, Target::Attribute(name) if derived.attributes.iter().all(|each| each.name != *name));
        derived
            .declarations
            .extend(base.declarations.iter().filter(|each| is_inherited(&each.target)).cloned());
        derived.attributes = kept;
        Ok(())
    }

    fn attribute(&mut self, item: Item<'a>) -> Result<FlatType> {
        let name = attribute_name(item)?;
        if let Some(placeholder) = self.missing.placeholder(item, || Ok(Target::Attribute(name.clone())))? {
            return Ok(placeholder);
        }
        let is_reference = item.value("ref").is_some() && &*name.namespace != XSI_NAMESPACE;
        let declaration =
            if is_reference { self.components.referred(SymbolSpace::Attribute, item)? } else { item };
        let declared = self.type_of(declaration, "type")?;
        let value_type = match declared {
            Some(declared) => Some(self.simple(declared)?.value_type),
            None => (!self.exact).then_some(ValueType::Text),
        };
        let required = item.value("use") == Some("required");
        let items = if is_reference { &[item, declaration][..] } else { &[item] };
        Ok(FlatType {
            declarations: self
                .declaration(Target::Attribute(name.clone()), items, declared)
                .into_iter()
                .collect(),
            attributes: vec![corrections::attribute(
                item,
                AttributeUse { name, required, value_type, is_id: false },
            )?],
            ..FlatType::default()
        })
    }
}

fn attribute_name(item: Item) -> Result<Name> {
    match item.value("ref") {
        Some(written) => item.resolve(written),
        None => item.local_name("attributeFormDefault"),
    }
}
