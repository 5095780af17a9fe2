//! An element between its row and its start tag. Its buffers serve the next element of the same slot, which has
//! the same names, so that rebuilding neither allocates nor counts references.

use std::sync::Arc;

use crate::mapping::SlotId;
use crate::xml::{Attribute, Declaration, Name, QualifiedName};

/// A buffer is used again only up to this size, so that rare long values do not add up.
const MOST_KEPT_BYTES: usize = 4096;

/// Boxed, since it is moved from list to list.
pub(super) type Item = Box<Parts>;

#[derive(Default)]
pub(super) struct Parts {
    pub id: i64,
    pub last: i64,
    pub name: QualifiedName,
    /// The first `attribute_count` are in use.
    pub attributes: Vec<Attribute>,
    pub attribute_count: usize,
    pub declarations: Vec<Declaration>,
    /// Unusual prefixes: of an attribute, or of the element itself.
    pub prefixes: Vec<(Option<Name>, Arc<str>)>,
    pub text: String,
    pub may_indent: bool,
    /// `text` is the whole element as XML.
    pub is_packed: bool,
    shelf: usize,
}

/// The items that are done with: first those of general storage, then those of each slot.
#[derive(Default)]
pub(super) struct Spare(Vec<Vec<Item>>);

impl Spare {
    /// An item that has only these.
    pub fn take(&mut self, slot: Option<SlotId>, name: &Name, id: i64, last: i64) -> Item {
        let shelf = slot.map_or(0, |slot| slot.0 as usize + 1);
        if self.0.len() <= shelf {
            self.0.resize_with(shelf + 1, Vec::new);
        }
        let mut item = self.0[shelf].pop().unwrap_or_default();
        rename(&mut item.name, name);
        (item.id, item.last, item.shelf) = (id, last, shelf);
        item
    }

    pub fn put(&mut self, mut item: Item) {
        let used = std::mem::take(&mut item.attribute_count);
        item.attributes[..used].iter_mut().for_each(|attribute| empty(&mut attribute.value));
        empty(&mut item.text);
        item.prefixes.clear();
        self.0[item.shelf].push(item);
    }
}

impl Parts {
    /// Gives its empty value.
    pub fn add_attribute(&mut self, name: &Name) -> &mut String {
        if self.attributes.len() == self.attribute_count {
            self.attributes.push(Attribute::default());
        }
        let attribute = &mut self.attributes[self.attribute_count];
        self.attribute_count += 1;
        rename(&mut attribute.name, name);
        &mut attribute.value
    }
}

/// It gets no prefix.
fn rename(own: &mut QualifiedName, name: &Name) {
    if !Arc::ptr_eq(&own.name.local, &name.local) {
        own.name.local = name.local.clone();
    }
    if !(own.name.namespace.is_empty() && name.namespace.is_empty()) {
        own.name.namespace = name.namespace.clone();
    }
    if !own.prefix.is_empty() {
        own.prefix = Arc::default();
    }
}

fn empty(buffer: &mut String) {
    buffer.clear();
    buffer.shrink_to(MOST_KEPT_BYTES);
}
