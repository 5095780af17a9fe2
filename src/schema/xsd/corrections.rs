//! Reads the `sw:` attributes and elements of a generated schema. They correct the graph where XML Schema cannot
//! express it exactly.

use roxmltree::Node;
use serde::de::DeserializeOwned;

use super::MAPPING_NAMESPACE;
use super::compile::Compiler;
use super::components::Item;
use super::flat_type::{FlatChild, FlatType};
use crate::schema::{AttributeUse, Content, Occurs, ValueType};
use crate::xml::Name;
use crate::{Error, Result};

pub fn occurs(item: Item) -> Result<Option<Occurs>> {
    decode(item, "occurs", |word| serde_json::from_value(word.into()).ok())
}

/// Applies the corrections on `item` to `declared`.
pub fn attribute(item: Item, declared: AttributeUse) -> Result<AttributeUse> {
    Ok(AttributeUse {
        required: declared.required || value(item, "required") == Some("true"),
        value_type: value_type(item)?.or(declared.value_type),
        is_id: value(item, "id") == Some("true"),
        ..declared
    })
}

/// The value of the attribute `sw:name`.
pub fn value<'a>(item: Item<'a>, name: &str) -> Option<&'a str> {
    item.node.attribute((MAPPING_NAMESPACE, name))
}

impl<'a> Compiler<'a> {
    /// Applies the corrections on the complex type `item`, and in its annotation, to its flat type.
    pub fn apply_corrections(&mut self, item: Item<'a>, flat: &mut FlatType) -> Result<()> {
        flat.inferred = value(item, "inferred") == Some("true");
        flat.mixed &= value(item, "indented") != Some("true");
        flat.any_child = decode(item, "anyChild", json)?;
        flat.any_attribute = decode(item, "anyAttribute", json)?;
        if let Some(value_type) = value_type(item)? {
            flat.content = Content::Text(Some(value_type));
        }
        flat.children.iter_mut().for_each(|child| child.occurs = child.stated.unwrap_or(child.occurs));
        let inside = |node: Node<'a, 'a>, name: &'static str| {
            node.children().filter(move |child| child.tag_name().name() == name)
        };
        let notes = inside(item.node, "annotation").flat_map(|node| inside(node, "appinfo"));
        let listed = notes.flat_map(|node| node.children());
        for node in listed.filter(|node| node.tag_name().namespace() == Some(MAPPING_NAMESPACE)) {
            let entry = Item { node, ..item };
            let name = Name::new(node.attribute("namespace").unwrap_or(""), entry.required("name")?);
            let is_child = entry.kind() == "child";
            if is_child && flat.children.iter().all(|child| child.name != name) {
                let occurs = occurs(entry)?.unwrap_or(Occurs::Any);
                flat.children.push(FlatChild::new(name, self.flat_types_of(entry)?, occurs));
            } else if !is_child && flat.attributes.iter().all(|attribute| attribute.name != name) {
                let position = decode(entry, "position", json)?.unwrap_or(usize::MAX);
                let bare = AttributeUse { name, required: false, value_type: None, is_id: false };
                flat.attributes.insert(position.min(flat.attributes.len()), attribute(entry, bare)?);
            }
        }
        Ok(())
    }
}

fn value_type(item: Item) -> Result<Option<ValueType>> {
    decode(item, "value", |word| word.parse().ok())
}

fn json<T: DeserializeOwned>(text: &str) -> Option<T> {
    serde_json::from_str(text).ok()
}

fn decode<T>(item: Item, name: &str, read: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
    let wrong = |text: &str| -> Error { item.error(format!("`sw:{name}` cannot be \"{text}\"")) };
    value(item, name).map(|text| read(text).ok_or_else(|| wrong(text))).transpose()
}
